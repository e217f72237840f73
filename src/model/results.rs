//! The results of a batch.

use std::fmt;
use std::ops::Range;

use super::choice::Engine;
use super::cigar::{Cigar, Run, Trace};
use super::task::EngineCounts;

/// How a score is reported.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Report {
    /// As a distance and a similarity.
    #[default]
    Similarity,
    /// As a distance alone.
    Distance,
    /// As it is.
    Score,
}

/// A substring of a sequence: 0-based and half-open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Interval {
    /// The symbols before it.
    pub start: u32,
    /// The symbols up to its end.
    pub end: u32,
}

impl Interval {
    /// The first `length` symbols.
    #[inline]
    pub fn prefix(length: usize) -> Self {
        Self { start: 0, end: length as u32 }
    }

    /// As indices.
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// One alignment of a query with a reference.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Row {
    /// The query's place in its batch.
    pub query: usize,
    /// The reference's place in its batch or collection.
    pub reference: usize,
    /// The score, or minus the distance.
    pub score: i64,
    /// For [`Report::Similarity`], the largest possible distance.
    pub largest: u32,
    /// The part of the query that is aligned: on the strand that is until the row is finished, and then on the forward one.
    pub in_query: Interval,
    /// The part of the reference.
    pub in_reference: Interval,
    /// Whether it is of the query's reverse complement.
    pub reverse: bool,
}

impl Row {
    /// The tie rule between rows of one query, the preferred one least: the higher score, then the earlier reference,
    /// then the forward strand. Among the ends on one strand, [`Pick`](super::ends::Pick) decides.
    #[inline]
    pub fn preference(&self) -> (i64, usize, bool) {
        (-self.score, self.reference, self.reverse)
    }
}

/// The share of the `largest` possible distance that `distance` leaves. Only exact ends can force a larger one, which
/// leaves nothing.
#[inline]
pub fn similarity(distance: u64, largest: u64) -> f64 {
    if largest == 0 { 1.0 } else { largest.saturating_sub(distance) as i64 as f64 / largest as i64 as f64 }
}

/// The alignments of one batch, in the order of its pairs. Reuse it, and its memory serves the next batch.
///
/// A pair that is beyond the bound has no alignment; with
/// [`Config::all_hits`](crate::Config::all_hits) a pair can have several, ordered by end.
#[derive(Clone, Debug, Default)]
pub struct Results {
    pub(crate) rows: Vec<Row>,
    pub(crate) engines: EngineCounts,
    /// The rotation of each row. Empty where the references are not circular.
    pub(crate) rotations: Vec<u32>,
    /// For each row, its list of mutations where that is of another cut of a circular query. Or else empty.
    pub(crate) mutations: Vec<Option<Vec<u8>>>,
    /// Whether the rows are by reference: each then has its reference as its `query`, and the other way round.
    pub(crate) per_reference: bool,
    report: Report,
    runs: Vec<Run>,
    /// Where the runs of each row end. Empty where no alignment was asked for.
    run_ends: Vec<usize>,
}

impl Results {
    /// An empty buffer.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many alignments there are.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The alignment at `index`, if there are that many.
    #[inline]
    pub fn get(&self, index: usize) -> Option<Alignment<'_>> {
        (index < self.len()).then_some(Alignment { results: self, index })
    }

    /// The alignments in order.
    #[inline]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Alignment<'_>> + ExactSizeIterator + Clone {
        (0..self.len()).map(|index| Alignment { results: self, index })
    }

    /// The alignments of pair `index` of the batch, or after `cross` those of query `index`. None if a bound dropped them.
    ///
    /// With [`Selection::per_reference`](crate::Selection::per_reference), they are those of reference `index`.
    pub fn of_query(&self, index: usize) -> impl DoubleEndedIterator<Item = Alignment<'_>> + ExactSizeIterator + Clone {
        let first = self.rows.partition_point(|row| row.query < index);
        let count = self.rows[first..].partition_point(|row| row.query == index);
        (first..first + count).map(|index| Alignment { results: self, index })
    }

    /// The best of [`of_query`](Self::of_query), and the first on a tie.
    pub fn best_of(&self, index: usize) -> Option<Alignment<'_>> {
        self.of_query(index).min_by_key(|alignment| -alignment.score())
    }

    /// How many pairs each engine answered. Each strand of a pair counts.
    pub fn engine_counts(&self) -> impl Iterator<Item = (Engine, u64)> + '_ {
        Engine::FORCED.iter().map(|&engine| (engine, self.engines.get(engine)))
    }

    #[inline]
    pub(crate) fn reset(&mut self, report: Report) {
        self.rows.clear();
        self.rotations.clear();
        self.mutations.clear();
        self.engines = EngineCounts::default();
        self.report = report;
        self.per_reference = false;
        self.runs.clear();
        self.run_ends.clear();
    }

    /// Appends a copy of `alignment`.
    pub(crate) fn push(&mut self, alignment: Alignment) {
        (self.report, self.per_reference) = (alignment.results.report, alignment.results.per_reference);
        self.rows.push(*alignment.row());
        self.rotations.extend(alignment.results.rotations.get(alignment.index));
        if let Some(cigar) = alignment.cigar() {
            self.push_cigar(cigar.0);
        }
    }

    /// Appends all of `part`, whose pairs are numbered from `first`.
    pub(crate) fn append(&mut self, part: &Self, first: usize) {
        self.report = part.report;
        self.per_reference = part.per_reference;
        self.engines.merge(&part.engines);
        let renumbered = |row: &Row| Row { query: first + row.query, reference: first + row.reference, ..*row };
        self.rows.extend(part.rows.iter().map(renumbered));
        self.run_ends.extend(part.run_ends.iter().map(|end| self.runs.len() + end));
        self.runs.extend_from_slice(&part.runs);
    }

    /// Keeps only the rows that are `wanted`, each with its CIGAR and its rotation.
    #[inline]
    pub(crate) fn retain(&mut self, wanted: impl Fn(&Row) -> bool) {
        if !self.rows.iter().all(&wanted) {
            let all = self.clone();
            self.reset(all.report);
            self.engines = all.engines;
            all.iter().filter(|alignment| wanted(alignment.row())).for_each(|alignment| self.push(alignment));
        }
    }

    /// Gives the first row that has no alignment yet its alignment.
    pub(crate) fn push_cigar(&mut self, runs: &[Run]) {
        self.runs.extend_from_slice(runs);
        self.run_ends.push(self.runs.len());
    }

    /// The same, from a traceback.
    pub(crate) fn push_trace(&mut self, trace: &Trace) {
        self.runs.extend(trace.runs());
        self.run_ends.push(self.runs.len());
    }
}

/// The result for one pair: a view into [`Results`].
#[derive(Clone, Copy)]
pub struct Alignment<'a> {
    results: &'a Results,
    index: usize,
}

impl<'a> Alignment<'a> {
    #[inline]
    pub(crate) fn row(self) -> &'a Row {
        &self.results.rows[self.index]
    }

    /// The query's place in its batch, from 0.
    #[inline]
    pub fn query(self) -> usize {
        if self.results.per_reference { self.row().reference } else { self.row().query }
    }

    /// The reference's place in its batch or in the [`References`](crate::References), from 0.
    #[inline]
    pub fn reference(self) -> usize {
        if self.results.per_reference { self.row().query } else { self.row().reference }
    }

    /// The distance, for every scoring but [`Scoring::Scores`](crate::Scoring::Scores).
    #[inline]
    pub fn distance(self) -> Option<u64> {
        (self.results.report != Report::Score).then_some(self.row().score.unsigned_abs())
    }

    /// The score. For a distance it is minus that distance, so higher is always better.
    #[inline]
    pub fn score(self) -> i64 {
        self.row().score
    }

    /// For edit, indel and Hamming distance, 1 − distance / the largest possible distance; 1 where that is 0.
    #[inline]
    pub fn similarity(self) -> Option<f64> {
        let Row { score, largest, .. } = *self.row();
        (self.results.report == Report::Similarity).then(|| similarity(score.unsigned_abs(), largest.into()))
    }

    /// Whether it is the query's reverse complement that is aligned.
    #[inline]
    pub fn is_reverse(self) -> bool {
        self.row().reverse
    }

    /// The substring of the query that is aligned: all of it in the global, prefix and infix modes.
    ///
    /// It counts along the query as given, on the reverse strand too. An empty alignment has both ranges `0..0`.
    #[inline]
    pub fn query_range(self) -> Range<usize> {
        self.row().in_query.range()
    }

    /// The substring of the reference that is aligned: all of it in global mode.
    #[inline]
    pub fn reference_range(self) -> Range<usize> {
        self.row().in_reference.range()
    }

    /// From a [`Rotator`](crate::Rotator), the `r` for which `reference[r..]` and then `reference[..r]` is aligned. Otherwise 0.
    #[inline]
    pub fn rotation(self) -> usize {
        self.results.rotations.get(self.index).map_or(0, |&rotation| rotation as usize)
    }

    /// The list of mutations, where it is not that of the CIGAR.
    #[inline]
    pub(crate) fn recut_mutations(self) -> Option<&'a Vec<u8>> {
        self.results.mutations.get(self.index)?.as_ref()
    }

    /// The alignment, where [`Config::cigar`](crate::Config::cigar) asked for one.
    ///
    /// Of the optimal alignments it is the one found by tracing back from the end and preferring the
    /// diagonal, then an insertion, then a deletion; with [`GapPlace::Right`](crate::GapPlace::Right), by doing so
    /// from the start. Only a forced engine may give another.
    #[inline]
    pub fn cigar(self) -> Option<Cigar<'a>> {
        let ends = &self.results.run_ends;
        let end = *ends.get(self.index)?;
        let start = self.index.checked_sub(1).map_or(0, |before| ends[before]);
        Some(Cigar(&self.results.runs[start..end]))
    }
}

impl fmt::Debug for Alignment<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Alignment")
            .field("query", &self.query())
            .field("reference", &self.reference())
            .field("score", &self.score())
            .field("is_reverse", &self.is_reverse())
            .field("query_range", &self.query_range())
            .field("reference_range", &self.reference_range())
            .field("cigar", &self.cigar())
            .finish()
    }
}
