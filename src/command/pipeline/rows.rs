//! Turns the alignments of a batch into its rows and its counts, and the library's errors into messages.

use std::cmp::Reverse;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::{Result, anyhow};
use pairlane::{Alignment, Error, Results, Side};

use super::meter::Meter;
use super::request::Request;
use crate::command::input::{Record, locate};
use crate::command::output::{Hit, Layout, Purpose, Role, Row, Warnings};
use crate::command::summary::Tally;

/// The number of the output that gets the rows.
pub const TABLE: usize = 0;
/// The most room that the rows of a batch get before they are written.
const MOST_RESERVED: usize = 16 << 20;

/// How a run writes and counts its rows.
pub struct RowFormat {
    pub layout: Layout,
    scale: u32,
    /// What messages call the file of queries and that of references.
    files: [String; 2],
    has_roles: bool,
    has_summary: bool,
    has_aligned_lengths: bool,
    has_alignments: bool,
    is_case_sensitive: bool,
    /// The bytes of the latest batch's rows. The next has about as many, and gets their room at once.
    latest_bytes: AtomicUsize,
    meter: Arc<Meter>,
    warnings: Arc<Warnings>,
}

/// What a thread keeps from batch to batch. Its `scorer` makes the `results`.
pub struct Worker<S> {
    pub scorer: S,
    pub results: Results,
    pub tally: Option<Tally>,
}

/// What a batch has covered.
#[derive(Default)]
pub struct Counts {
    pub queries: u64,
    pub without_result: u64,
    pub pairs: u64,
}

impl Counts {
    /// Counts a query that has so many `pairs`.
    #[inline]
    pub fn add(&mut self, pairs: u64, has_result: bool) {
        self.queries += 1;
        self.without_result += u64::from(!has_result);
        self.pairs += pairs;
    }
}

/// The rows of one batch, while they are written.
pub struct RowWriter<'a> {
    format: &'a RowFormat,
    out: &'a mut Vec<u8>,
    tally: Option<&'a mut Tally>,
}

impl RowFormat {
    pub fn new(request: &Request, files: [String; 2], meter: Arc<Meter>) -> Self {
        Self {
            layout: request.layout.clone(),
            scale: request.scale(),
            files,
            has_roles: request.has_roles(),
            has_summary: request.summary.is_some(),
            has_aligned_lengths: request.summary.as_ref().is_some_and(|summary| summary.has_aligned_lengths),
            has_alignments: request.config.cigar,
            is_case_sensitive: request.config.case_sensitive,
            latest_bytes: AtomicUsize::new(0),
            meter,
            warnings: Arc::clone(&request.warnings),
        }
    }

    pub fn worker<S>(&self, scorer: S) -> Worker<S> {
        Worker { scorer, results: Results::new(), tally: self.tally() }
    }

    /// An empty tally of all that the run's summary counts, if it has one.
    pub fn tally(&self) -> Option<Tally> {
        let tally = self.has_summary.then(|| Tally::with_scale(self.scale))?;
        Some(if self.has_alignments { tally.with_differences(self.is_case_sensitive) } else { tally })
    }

    pub fn writer<'a>(&'a self, out: &'a mut Vec<u8>, tally: &'a mut Option<Tally>) -> RowWriter<'a> {
        out.reserve(self.latest_bytes.load(Relaxed) / 8 * 9);
        RowWriter { format: self, out, tally: tally.as_mut() }
    }

    pub fn file(&self, side: Side) -> &str {
        &self.files[usize::from(side == Side::Reference)]
    }

    pub fn place(&self, side: Side, record: Record) -> String {
        locate(self.file(side), record.index, record.name)
    }

    /// Says that this thread needs its memory for the batch whose `first` record is on `side`.
    pub fn purpose(&self, side: Side, first: Option<Record>) -> Purpose {
        Purpose::new(format!("aligning the batch that starts at {}", self.place(side, first.unwrap_or_default())))
    }

    /// Words `error` with the file and record at fault, which `find` looks up by its place in the batch.
    pub fn explain<'r>(&self, error: Error, find: impl FnOnce(Side, usize) -> Option<Record<'r>>) -> anyhow::Error {
        explain(error, |side, index| match find(side, index) {
            Some(record) => self.place(side, record),
            None => self.file(side).into(),
        })
    }
}

/// Words `error` with the `place` of the sequence at fault, by its side and its index.
pub fn explain(error: Error, place: impl FnOnce(Side, usize) -> String) -> anyhow::Error {
    let (side, index, cause) = match error {
        Error::Symbol { side, index, position, byte, problem, .. } => {
            (side, index, format!("'{}' at position {} {problem}", byte.escape_ascii(), position + 1))
        }
        Error::TooLong { side, index, .. } => (side, index, "the sequence is too long".into()),
        other => return other.into(),
    };
    anyhow!("{}: {cause}", place(side, index))
}

impl RowWriter<'_> {
    #[inline(always)]
    pub fn row(&mut self, row: &Row) -> Result<()> {
        self.count(row);
        self.write(row)
    }

    /// The first half of [`row`](Self::row). The reference must be as it was given, not rotated or turned.
    #[inline(always)]
    pub fn count(&mut self, row: &Row) {
        #[inline(never)]
        fn count_alignment(tally: &mut Tally, row: Row) {
            tally.add_alignment(&row.pair(), row.reference);
        }
        if let (Some(tally), Some(hit)) = (&mut self.tally, &row.hit) {
            tally.add_result(row.query.sequence.len(), hit.value, hit.similarity);
            if self.format.has_aligned_lengths {
                tally.add_aligned_length(hit.query_end - hit.query_start);
            }
            if self.format.has_alignments {
                count_alignment(tally, *row);
            }
        }
    }

    /// The second half of [`row`](Self::row).
    #[inline(always)]
    pub fn write(&mut self, row: &Row) -> Result<()> {
        let written = self.format.layout.write(row, self.format.scale, self.out);
        written.map_err(|fault| anyhow!("{}: {}", self.format.place(fault.side, row.record(fault.side)), fault.reason))
    }

    /// Adds `text` to the end of the line that was written last.
    pub fn extend_row(&mut self, text: &[u8]) {
        let end = self.out.len() - 1;
        self.out.splice(end..end, text.iter().copied());
    }

    /// Writes the rows of so many `pairs` by [`write_defaults`](Self::write_defaults), if each has one alignment.
    #[inline(never)]
    pub fn default_rows<'r>(
        &mut self,
        mut pairs: impl Iterator<Item = [Record<'r>; 2]>,
        count: usize,
        results: &Results,
    ) -> Option<Counts> {
        let is_written = results.iter().map(Alignment::query).eq(0..count)
            && self.write_defaults(results, |_| pairs.next().unwrap_or_default());
        is_written.then_some(Counts { queries: count as u64, without_result: 0, pairs: count as u64 })
    }

    /// Writes all `results`, whose records `pair` gives, if nothing but the default columns is wanted. No [`Row`] is then
    /// made, which is half the work of writing one. Tells whether it has. Serves `command/tiny` and `small/cdr3:1`.
    #[inline(always)]
    pub fn write_defaults<'r>(
        &mut self,
        results: &Results,
        mut pair: impl FnMut(Alignment) -> [Record<'r>; 2],
    ) -> bool {
        let Layout::Tsv(table) = &self.format.layout else { return false };
        if !table.has_default_columns()
            || self.tally.is_some()
            || results.get(0).and_then(Alignment::similarity).is_none()
        {
            return false;
        }
        for alignment in results.iter() {
            table.write_default(
                pair(alignment),
                -alignment.score(),
                alignment.similarity().unwrap_or_default(),
                self.out,
            );
        }
        true
    }

    /// Writes all the alignments of one streamed record. `pair` gives the query and the reference of each.
    #[inline]
    pub fn alignments<'r>(
        &mut self,
        index: u64,
        alignments: impl Iterator<Item = Alignment<'r>> + Clone,
        mut pair: impl FnMut(Alignment) -> [Record<'r>; 2],
    ) -> Result<()> {
        // A mapped alignment comes before any that is not.
        let rank = |&(_, alignment): &(_, Alignment)| (!Hit::from(alignment).is_mapped(), Reverse(alignment.score()));
        let primary = self.format.has_roles.then(|| alignments.clone().enumerate().min_by_key(rank)).flatten();
        for (at, alignment) in alignments.enumerate() {
            let role = if primary.is_some_and(|(primary, _)| primary != at) { Role::Secondary } else { Role::Primary };
            let [query, reference] = pair(alignment);
            self.row(&Row { index, query, reference, rotation: None, hit: Some(Hit { role, ..alignment.into() }) })?;
        }
        Ok(())
    }

    /// Ends the batch whose rows were of these `results`.
    pub fn finish(self, results: &Results, counts: Counts) {
        if let Some(tally) = self.tally {
            results.engine_counts().for_each(|(engine, pairs)| tally.add_engine(engine.name(), pairs));
            tally.add_queries(counts.queries, counts.without_result, counts.pairs);
        }
        self.format.latest_bytes.store(self.out.len().min(MOST_RESERVED), Relaxed);
        self.format.warnings.show();
        self.format.meter.add_done(counts.queries);
    }
}
