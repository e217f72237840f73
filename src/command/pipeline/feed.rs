//! Reads one input in chunks, has all its records checked, and keeps those of this run's shard.

use std::collections::VecDeque;
use std::sync::Arc;

use anyhow::Result;

use super::meter::Meter;
use super::request::Shard;
use crate::command::input::{BLOCK, ReadOptions, Reader, Records};
use crate::command::output::{Purpose, Warnings};
use crate::command::summary::Fingerprint;

/// Takes each chunk of an input, and whether it is the last. It sees the records of all shards, in order, so what it
/// finds is the same for any threads and shards.
type Check = Box<dyn FnMut(&Arc<Records>, bool) -> Result<()> + Send>;

/// Fills an empty chunk with the next records, and tells whether more follow.
type Replay = Box<dyn FnMut(&mut Records) -> bool + Send>;

/// Chunks that were handed out, to be filled again once nothing else holds them. Those need no new pages.
#[derive(Default)]
struct ChunkPool(VecDeque<Arc<Records>>);

impl ChunkPool {
    fn take(&mut self) -> Records {
        let free = self.0.iter().position(|chunk| Arc::strong_count(chunk) == 1);
        free.and_then(|at| Arc::into_inner(self.0.remove(at)?)).unwrap_or_default()
    }

    fn lend(&mut self, chunk: Records) -> Arc<Records> {
        let chunk = Arc::new(chunk);
        // The memory of a long record is not kept.
        self.0.extend((chunk.footprint() <= 8 * BLOCK).then(|| Arc::clone(&chunk)));
        chunk
    }
}

/// Reads an input whose records are more than sequences, as [`Reader`] does any other.
pub trait RecordSource: Send {
    fn count(&self) -> u64;
    fn read(&mut self, out: &mut Records, size: usize) -> Result<bool>;
}

pub struct Feed {
    reader: Reader,
    /// Where it is set, it gives the records in place of the `reader`.
    substitute: Option<Box<dyn RecordSource>>,
    warnings: Arc<Warnings>,
    checks: Vec<Check>,
    pub shard: Option<Shard>,
    /// 2 in an interleaved file, else 1.
    pub records_per_query: u64,
    /// Of every record in the file, if a summary needs it.
    pub fingerprint: Option<Fingerprint>,
    /// Told of the queries that are read.
    pub meter: Option<Arc<Meter>>,
    chunks: ChunkPool,
    shard_chunks: ChunkPool,
    /// The chunks that have been read ahead and not yet checked, each with whether more follow.
    ahead: VecDeque<(Records, Result<bool>)>,
    /// Set for an input that is given a second time.
    replayed: Option<Replay>,
}

impl Feed {
    pub fn new(reader: Reader, warnings: Arc<Warnings>) -> Self {
        Self {
            reader,
            substitute: None,
            warnings,
            checks: Vec::new(),
            shard: None,
            records_per_query: 1,
            fingerprint: None,
            meter: None,
            chunks: ChunkPool::default(),
            shard_chunks: ChunkPool::default(),
            ahead: VecDeque::new(),
            replayed: None,
        }
    }

    /// What messages call the input.
    pub fn name(&self) -> &str {
        self.reader.name()
    }

    pub fn options(&self) -> ReadOptions {
        self.reader.options()
    }

    pub fn reader(&self) -> &Reader {
        &self.reader
    }

    /// How many records have been read, in all shards.
    pub fn count(&self) -> u64 {
        self.substitute.as_ref().map_or(self.reader.count(), |source| source.count())
    }

    /// Takes the records from `source`, and drops the checks, which were for sequences.
    pub fn replace_reader(&mut self, source: impl RecordSource + 'static) {
        self.substitute = Some(Box::new(source));
        self.checks.clear();
    }

    pub fn add_check(&mut self, check: impl FnMut(&Arc<Records>, bool) -> Result<()> + Send + 'static) {
        self.checks.push(Box::new(check));
    }

    /// Whether the input, of which nothing has been read, has exactly one record. It reads ahead to see.
    pub fn has_one_record(&mut self) -> bool {
        loop {
            let read = self.read_unchecked();
            let has_more = read.1.as_ref().ok().copied();
            self.ahead.push_back(read);
            if has_more != Some(true) || self.count() > 1 {
                return has_more == Some(false) && self.count() == 1;
            }
        }
    }

    /// Gives `take` all the chunks that are left.
    pub fn read_all(&mut self, mut take: impl FnMut(Arc<Records>) -> Result<()>) -> Result<()> {
        let _purpose = Purpose::new(format!("holding all the records of {}", self.name()));
        loop {
            let (chunk, has_more) = self.read();
            take(chunk)?;
            if !has_more? {
                return Ok(());
            }
        }
    }

    /// Starts again with the records that it has given, from a [`Replay`]. They are not checked or counted a second time.
    pub fn replay(&mut self, replay: impl FnMut(&mut Records) -> bool + Send + 'static) {
        self.replayed = Some(Box::new(replay));
        self.meter = None;
    }

    /// The next records of the shard, and whether more follow.
    pub fn read(&mut self) -> (Arc<Records>, Result<bool>) {
        let _purpose = Purpose::new(format!("reading {}, from record {} on,", self.name(), self.count() + 1));
        let (mut chunk, has_more) = self.read_unsharded();
        if let Some(shard) = self.shard {
            let mut own = self.shard_chunks.take();
            own.clear();
            // The records of a chunk follow each other, so the shard's are found by steps.
            let step = self.records_per_query;
            let first = chunk.iter().next().map_or(0, |record| record.index);
            let held = first..first + chunk.len() as u64;
            let indices =
                shard.own(first / step..held.end.div_ceil(step)).flat_map(|query| query * step..(query + 1) * step);
            indices
                .filter(|index| held.contains(index))
                .for_each(|index| own.push(chunk.get((index - first) as usize)));
            chunk = self.shard_chunks.lend(own);
        }
        if let Some(meter) = &self.meter {
            meter.add_read(chunk.len() as u64 / self.records_per_query);
        }
        (chunk, has_more)
    }

    fn read_unsharded(&mut self) -> (Arc<Records>, Result<bool>) {
        if let Some(replay) = &mut self.replayed {
            let mut chunk = self.chunks.take();
            chunk.clear();
            let has_more = replay(&mut chunk);
            return (self.chunks.lend(chunk), Ok(has_more));
        }
        let (chunk, has_more) = self.ahead.pop_front().unwrap_or_else(|| self.read_unchecked());
        let chunk = self.chunks.lend(chunk);
        match self.check(&chunk, matches!(has_more, Ok(false))) {
            Ok(()) => (chunk, has_more),
            Err(fault) => (Arc::default(), Err(fault)),
        }
    }

    fn read_unchecked(&mut self) -> (Records, Result<bool>) {
        let mut chunk = self.chunks.take();
        let has_more = match &mut self.substitute {
            Some(source) => source.read(&mut chunk, BLOCK),
            None => self.reader.read(&mut chunk, BLOCK).map_err(Into::into),
        };
        (chunk, has_more)
    }

    fn check(&mut self, chunk: &Arc<Records>, is_last: bool) -> Result<()> {
        let file = self.reader.name();
        for warning in self.reader.warnings() {
            self.warnings.add(file, format_args!("{file}{}", warning.place), warning.cause)?;
        }
        if let Some(fingerprint) = &mut self.fingerprint {
            chunk.iter().for_each(|record| fingerprint.add(record));
        }
        self.checks.iter_mut().try_for_each(|check| check(chunk, is_last))
    }
}
