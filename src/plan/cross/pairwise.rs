//! The route of pairs that go to the planner, in batches that fill its lanes.

use std::ops::Range;

use super::call::{CHECKED, Call};
use crate::model::results::{Results, Row};
use crate::plan::planner::{Pair, Planner};

// Tuned on `local/protein-search` and `cross-scores/cross150`.
const MOST_PAIRS: usize = 4096;
/// A batch is full at this many symbols if it has the pairs to fill some vectors, and at 8 times as many anyway.
const ENOUGH_SYMBOLS: usize = 1 << 22;
const ENOUGH_PAIRS: usize = 64;

/// Under `--top`, how many references each query meets before its best so far first bounds the rest.
const FIRST_ROUND: usize = 32;
/// The same in the local, overlap and extend modes, where a bound saves less than full lanes do.
const FIRST_PARTIAL_ROUND: usize = 2048;

/// What a pair of a batch stands for.
#[derive(Clone, Debug)]
pub struct Origin {
    pub query: usize,
    pub reference: usize,
    /// The part of the reference that is searched.
    pub window: Range<usize>,
    /// The least score that is wanted.
    pub floor: i64,
}

/// The pairs that wait for the planner.
#[derive(Debug, Default)]
pub struct PendingPairs<'a> {
    pairs: Vec<Pair<'a>>,
    origins: Vec<Origin>,
    symbols: usize,
    placed: Results,
}

impl<'a> PendingPairs<'a> {
    /// Adds a pair, and tells whether the batch is full.
    #[inline]
    pub fn push(&mut self, (query, reference): Pair<'a>, origin: Origin) -> bool {
        self.pairs.push((query, &reference[origin.window.clone()]));
        self.symbols += query.len() + origin.window.len();
        self.origins.push(origin);
        let most_symbols = if self.pairs.len() < ENOUGH_PAIRS { 8 * ENOUGH_SYMBOLS } else { ENOUGH_SYMBOLS };
        self.pairs.len() >= MOST_PAIRS || self.symbols >= most_symbols
    }

    /// Empties the batch. Gives its rows, as rows of their origins, and the engines that made them.
    pub fn place(&mut self, planner: &mut Planner) -> &Results {
        self.placed.reset(planner.rules.report);
        if !self.pairs.is_empty() {
            planner.place(&self.pairs, |pair| self.origins[pair].floor, &mut self.placed).expect(CHECKED);
        }
        for row in &mut self.placed.rows {
            let origin = &self.origins[row.query];
            debug_assert!(
                origin.window.start == 0 || i64::from(row.in_reference.end) >= i64::from(row.in_query.end) - row.score,
                "a window holds the longest alignment that its row can have"
            );
            row.query = origin.query;
            row.reference = origin.reference;
            row.in_reference.end += origin.window.start as u32;
        }
        self.pairs.clear();
        self.origins.clear();
        self.symbols = 0;
        &self.placed
    }
}

impl Call<'_> {
    /// Answers `queries`. Rounds of doubling size let the best so far bound most pairs, and still fill their batches.
    pub(super) fn in_rounds(&mut self, queries: &[usize]) {
        let first_round = if self.planner.rules.extent.partial().is_some() { FIRST_PARTIAL_ROUND } else { FIRST_ROUND };
        let mut round = self.range.start..self.range.start;
        while round.end < self.range.end {
            let size = if self.ranking.tightens() { first_round.max(2 * round.len()) } else { self.range.len() };
            round = round.end..self.range.end.min(round.end + size);
            for &query in queries {
                self.pairwise(query, self.met(query).start.max(round.start)..round.end);
            }
            self.flush();
        }
    }

    /// Leaves `query` and each of `references` to the planner, unless their lengths rule the pair out.
    pub(super) fn pairwise(&mut self, query: usize, references: impl Iterator<Item = usize>) {
        let sequence = self.queries[query];
        // Under unit costs, a prefix of over twice the query's length costs more than the empty one.
        let is_prefix = self.planner.rules.extent.semi_global().is_some_and(|search| !search.free_start);
        let longest = if is_prefix && self.planner.rules.metric.is_some() { 2 * sequence.len() } else { usize::MAX };
        let mut ruled_out = 0;
        for reference in references {
            if self.is_stopped() {
                return;
            }
            let rules = &self.planner.rules;
            let text = self.references.sequence(reference);
            let floor = self.ranking.floor(query, reference);
            let least = rules.least_score(rules.largest_distance(sequence.len(), text.len())).max(floor);
            if self.length_bound.best_score(sequence.len(), text.len()).is_none_or(|best| best < least) {
                ruled_out += 1;
            } else if self
                .batch
                .push((sequence, text), Origin { query, reference, window: 0..text.len().min(longest), floor })
            {
                self.flush();
            }
        }
        self.count(ruled_out);
    }

    /// Ranks the pairs that wait.
    fn flush(&mut self) {
        let placed = self.batch.place(self.planner);
        let is_possible = |row: &Row| {
            let reference = self.references.sequence(row.reference);
            self.length_bound.best_score(self.queries[row.query].len(), reference.len()) >= Some(row.score)
        };
        debug_assert!(placed.rows.iter().all(is_possible), "no pair scores more than its lengths allow");
        self.engines.merge(&placed.engines);
        self.ranking.offer_pairs(&placed.rows);
    }
}
