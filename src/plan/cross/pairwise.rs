//! The route of pairs that go to the planner, in batches that fill its lanes.

use std::ops::Range;

use super::call::{CHECKED, Call};
use crate::model::config::Bound;
use crate::model::results::Results;
use crate::model::task::ANY_SCORE;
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

/// Why a window holds every alignment that is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WindowKind {
    /// It is the whole reference, or all of it that the places of the seeds leave.
    Whole,
    /// It is a prefix of twice the query's length.
    Prefix,
    /// It starts as far before the ends that have passed a filter as the bound allows.
    Filtered,
}

/// What a pair of a batch stands for.
#[derive(Clone, Debug)]
pub struct Origin {
    pub query: usize,
    pub reference: usize,
    /// The part of the reference that is searched.
    pub window: Range<usize>,
    pub kind: WindowKind,
    /// The least score that is wanted.
    pub floor: i64,
    /// A score that the pair is trusted not to pass.
    pub ceiling: i64,
}

/// A reference that a query is to meet, unless the most that it can score is too little.
pub struct Candidate {
    pub reference: usize,
    pub ceiling: i64,
    /// The only part of it in which an alignment can be wanted, if that is known.
    pub window: Option<Range<usize>>,
}

/// The ceiling of a pair of which nothing is known.
pub const NO_CEILING: i64 = i64::MAX;

impl From<usize> for Candidate {
    fn from(reference: usize) -> Self {
        Self { reference, ceiling: NO_CEILING, window: None }
    }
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
            let wants_all = planner.rules.config.bound == Bound::None
                && planner.rules.aligns_any_pair()
                && self.origins.iter().all(|origin| origin.floor == ANY_SCORE);
            assert!(!wants_all || self.placed.len() == self.pairs.len(), "with no bound, every pair has a row");
        }
        for row in &mut self.placed.rows {
            let origin = &self.origins[row.query];
            debug_assert!(
                origin.kind != WindowKind::Filtered
                    || origin.window.start == 0
                    || i64::from(row.in_reference.end) >= i64::from(row.in_query.end) - row.score,
                "a window holds the longest alignment that its row can have"
            );
            debug_assert!(
                origin.kind != WindowKind::Prefix || -row.score <= i64::from(row.in_query.end),
                "a longer prefix would cost more than this row"
            );
            debug_assert!(row.score <= origin.ceiling, "no pair scores more than its lengths and its seeds allow");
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

    /// Leaves `query` and each of `candidates` to the planner, unless the pair's ceiling is below what is wanted.
    pub(super) fn pairwise(&mut self, query: usize, candidates: impl Iterator<Item: Into<Candidate>>) {
        let rules = &self.planner.rules;
        // Under unit costs, a prefix of over twice the query's length costs more than the empty one, if that is allowed.
        let is_prefix = rules.extent.semi_global().is_some_and(|search| !search.free_start);
        let cuts_prefixes = is_prefix && rules.edits().is_some() && !rules.has_exact_ends();
        let mut ruled_out = 0;
        for Candidate { reference, ceiling, window } in candidates.map(Into::into) {
            if self.is_stopped() {
                return;
            }
            let rules = &self.planner.rules;
            let pair @ (sequence, text) = self.pair(query, reference);
            let floor = self.ranking.floor(query, reference);
            let least = rules.least_score(rules.largest_distance(sequence.len(), text.len())).max(floor);
            let ceiling = self.length_bound.best_score(sequence.len(), text.len()).map(|best| best.min(ceiling));
            let Some(ceiling) = ceiling.filter(|&ceiling| ceiling >= least) else {
                ruled_out += 1;
                continue;
            };
            let is_cut = cuts_prefixes && text.len() > 2 * sequence.len();
            let kind = if is_cut { WindowKind::Prefix } else { WindowKind::Whole };
            let window = window.unwrap_or(0..if is_cut { 2 * sequence.len() } else { text.len() });
            if self.batch.push(pair, Origin { query, reference, window, kind, floor, ceiling }) {
                self.flush();
            }
        }
        self.count(ruled_out);
    }

    /// Ranks the pairs that wait.
    pub(super) fn flush(&mut self) {
        let placed = self.batch.place(self.planner);
        self.engines.merge(&placed.engines);
        self.ranking.offer_pairs(&placed.rows);
    }
}
