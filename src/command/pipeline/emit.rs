//! Turns a job's results into its piece of output, and the library's errors into messages.

use std::cmp::Reverse;
use std::mem;
use std::sync::Arc;

use anyhow::{Result, anyhow};
use pairlane::{Aligner, Alignment, Config, Error, Results, Side};

use super::meter::Meter;
use super::request::Request;
use crate::command::input::{Record, locate};
use crate::command::output::{Compression, Hit, Layout, Piece, Role, Row, Warnings};
use crate::command::summary::Tally;

pub struct Emitter {
    layout: Layout,
    scale: u32,
    compression: Compression,
    /// What messages call the file of queries and that of references.
    files: [String; 2],
    summary: bool,
    aligned_lengths: bool,
    sharded: bool,
    meter: Arc<Meter>,
    warnings: Arc<Warnings>,
}

/// What a thread of `pairs` or `cross` keeps from job to job.
pub struct Worker {
    pub aligner: Aligner,
    pub results: Results,
    pub tally: Option<Tally>,
}

/// What a job has covered.
#[derive(Default)]
pub struct Counts {
    pub queries: u64,
    pub without_result: u64,
    pub pairs: u64,
}

/// The output of one job, while it is written.
pub struct Output<'a> {
    emitter: &'a Emitter,
    pub piece: &'a mut Piece,
    tally: Option<&'a mut Tally>,
}

impl Emitter {
    pub fn new(request: &Request, files: [String; 2], meter: Arc<Meter>) -> Self {
        Self {
            layout: request.layout.clone(),
            scale: request.scale(),
            compression: Compression::of(request.output.as_deref().filter(|_| !request.names_circles())),
            files,
            summary: request.summary.is_some(),
            aligned_lengths: request.summary.as_ref().is_some_and(|summary| summary.has_aligned_lengths),
            sharded: request.shard.is_some(),
            meter,
            warnings: Arc::clone(&request.warnings),
        }
    }

    pub fn tally(&self) -> Option<Tally> {
        self.summary.then(|| Tally::with_scale(self.scale))
    }

    pub fn worker(&self, config: &Config) -> Result<Worker> {
        Ok(Worker { aligner: Aligner::new(config)?, results: Results::new(), tally: self.tally() })
    }

    pub fn file(&self, side: Side) -> &str {
        &self.files[usize::from(side == Side::Reference)]
    }

    pub fn place(&self, side: Side, record: Record) -> String {
        locate(self.file(side), record.index, record.name)
    }

    /// Words `error` with the file and record at fault, which `find` looks up by its place in the batch.
    pub fn explain<'r>(&self, error: Error, find: impl FnOnce(Side, usize) -> Option<Record<'r>>) -> anyhow::Error {
        let (side, index, cause) = match error {
            Error::Symbol { side, index, position, byte, problem, .. } => {
                let cause = format!("'{}' at position {} {problem}", byte.escape_ascii(), position + 1);
                (side, index, cause)
            }
            Error::TooLong { side, index, .. } => (side, index, "the sequence is too long".into()),
            other => return other.into(),
        };
        let place = find(side, index).map(|record| self.place(side, record));
        anyhow!("{}: {cause}", place.as_deref().unwrap_or(self.file(side)))
    }

    pub fn output<'a>(&'a self, piece: &'a mut Piece, tally: &'a mut Option<Tally>) -> Output<'a> {
        Output { emitter: self, piece, tally: tally.as_mut() }
    }
}

impl Output<'_> {
    #[inline(always)]
    pub fn row(&mut self, row: &Row) -> Result<()> {
        if let (Some(tally), Some(hit)) = (&mut self.tally, &row.hit) {
            tally.add_result(row.query.sequence.len(), hit.value, hit.similarity);
            if self.emitter.aligned_lengths {
                tally.add_aligned_length(hit.query_end - hit.query_start);
            }
        }
        self.emitter.layout.write(row, self.emitter.scale, self.piece).map_err(|fault| {
            let record = if fault.side == Side::Query { row.query } else { row.reference };
            anyhow!("{}: {}", self.emitter.place(fault.side, record), fault.reason)
        })
    }

    /// Writes all the alignments of one streamed record. `pair` gives the query and the reference of each.
    #[inline]
    pub fn alignments<'r>(
        &mut self,
        index: u64,
        alignments: &[Alignment],
        mut pair: impl FnMut(Alignment) -> [Record<'r>; 2],
    ) -> Result<()> {
        let primary = match self.emitter.layout {
            // A mapped alignment comes before any that is not.
            Layout::Sam => (0..alignments.len())
                .min_by_key(|&at| (!Hit::from(alignments[at]).is_mapped(), Reverse(alignments[at].score()))),
            _ => None,
        };
        for (at, &alignment) in alignments.iter().enumerate() {
            let role = if primary.is_some_and(|primary| primary != at) { Role::Secondary } else { Role::Primary };
            let hit = Some(Hit { role, ..alignment.into() });
            let [query, reference] = pair(alignment);
            self.row(&Row { index, query, reference, rotation: None, hit })?;
        }
        Ok(())
    }

    pub fn count_engines(&mut self, results: &Results) {
        if let Some(tally) = &mut self.tally {
            for (engine, pairs) in results.engine_counts().filter(|&(_, pairs)| pairs > 0) {
                tally.add_engine(engine.name(), pairs);
            }
        }
    }

    pub fn finish(self, counts: Counts) -> Result<()> {
        if let Some(tally) = self.tally {
            tally.add_queries(counts.queries, counts.without_result, counts.pairs);
            if self.emitter.sharded {
                tally.add_rows(&self.piece.text);
            }
        }
        self.emitter.warnings.show();
        self.emitter.meter.add_done(counts.queries);
        if !self.piece.text.is_empty() {
            self.piece.text = self.emitter.compression.pack(mem::take(&mut self.piece.text))?;
        }
        Ok(())
    }
}
