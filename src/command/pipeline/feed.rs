//! Reads one input in chunks, and keeps the records of this run's shard.

use std::sync::Arc;

use anyhow::Result;

use super::checks::Checks;
use super::meter::Meter;
use super::request::Shard;
use super::roll_call::RollCall;
use crate::command::input::{BLOCK, Reader, Records};
use crate::command::summary::Fingerprint;

pub struct Feed {
    reader: Reader,
    checks: Checks,
    shard: Option<Shard>,
    /// 2 in an interleaved file, else 1.
    records_per_query: u64,
    /// Of every record in the file, if a summary needs it.
    pub fingerprint: Option<Fingerprint>,
    /// Told of the queries that are read.
    pub meter: Option<Arc<Meter>>,
    /// Told of every record, where a list names some.
    pub roll_call: Option<RollCall>,
    /// Chunks that were handed out, to be filled again once no job holds them.
    chunks: Vec<Arc<Records>>,
    unsharded: Records,
}

impl Feed {
    pub fn new(reader: Reader, checks: Checks, shard: Option<Shard>, interleaved: bool, summary: bool) -> Self {
        Self {
            reader,
            checks,
            shard,
            records_per_query: if interleaved { 2 } else { 1 },
            fingerprint: summary.then(|| Fingerprint::new(shard.is_some())),
            meter: None,
            roll_call: None,
            chunks: Vec::new(),
            unsharded: Records::default(),
        }
    }

    pub fn read(&mut self) -> (Arc<Records>, Option<Result<u64>>) {
        let free = self.chunks.iter().position(|chunk| Arc::strong_count(chunk) == 1);
        let reused = free.and_then(|at| Arc::into_inner(self.chunks.swap_remove(at)));
        let mut chunk = reused.unwrap_or_default();
        let end = match self.fill(&mut chunk) {
            Ok(true) => None,
            Ok(false) => Some(Ok(self.reader.count())),
            Err(fault) => Some(Err(fault)),
        };
        if let Some(meter) = &self.meter {
            meter.add_read(chunk.len() as u64 / self.records_per_query);
        }
        let chunk = Arc::new(chunk);
        if chunk.footprint() <= 8 * BLOCK {
            self.chunks.push(Arc::clone(&chunk));
        }
        (chunk, end)
    }

    fn fill(&mut self, chunk: &mut Records) -> Result<bool> {
        if self.shard.is_some() {
            chunk.clear();
        }
        loop {
            let all = if self.shard.is_some() { &mut self.unsharded } else { &mut *chunk };
            let more = self.reader.read(all, BLOCK);
            self.checks.review(&self.reader, all).inspect_err(|_| all.clear())?;
            if let Some(roll_call) = &mut self.roll_call {
                roll_call.review(self.reader.name(), all, matches!(more, Ok(false))).inspect_err(|_| all.clear())?;
            }
            if let Some(fingerprint) = &mut self.fingerprint {
                all.iter().for_each(|record| fingerprint.add(record.name, record.description, record.sequence));
            }
            if let Some(shard) = self.shard {
                let mine = self.unsharded.iter().filter(|record| shard.holds(record.index / self.records_per_query));
                mine.for_each(|record| chunk.push(record));
            }
            if !matches!(more, Ok(true)) || self.shard.is_none() || chunk.footprint() >= BLOCK {
                return Ok(more?);
            }
        }
    }
}
