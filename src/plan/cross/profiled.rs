//! Global edit and indel distance through profiles. Both are symmetric, so either side can be in the lanes.

use std::ops::Range;

use super::call::{CHECKED, Call};
use crate::engine::bitvector::profile::{BLOCK, BlockCosts, LONGEST, Profile};
use crate::model::results::{Interval, Row};
use crate::model::task::{ANY_SCORE, BEYOND, Metric, UNBOUNDED};
use crate::plan::reduction::Reduction;
use crate::plan::rules::Rules;

// These matter where one side has few sequences. `cross/cross150` times the case of many on both.
/// With fewer sequences than this on both sides, a profile would leave most lanes empty.
const FEW: usize = 12;
/// With this many references, their stored profiles are used however many queries there are.
const MANY: usize = 64;

/// The distances of a block on the forward and on the reverse strand.
type StrandCosts = [BlockCosts; 2];

const NOT_MEASURED: u32 = u32::MAX;
const NO_COSTS: StrandCosts = [[NOT_MEASURED; BLOCK]; 2];

/// Whether so many `references` are the side to put in the lanes, against so many `queries`.
pub fn fills_lanes(references: usize, queries: usize) -> bool {
    references >= queries.clamp(FEW, MANY)
}

/// The number of each block that has some of `references`, and those.
pub fn blocks(references: Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> {
    let Range { start, end } = references;
    let members = move |block: usize| (block, start.max(block * BLOCK)..end.min((block + 1) * BLOCK));
    (start / BLOCK..end.div_ceil(BLOCK)).map(members).filter(|(_, members)| !members.is_empty())
}

impl Call<'_> {
    /// Answers those of the `open` queries that profiles suit, and gives the others.
    pub(super) fn profiled(&mut self, metric: Metric, open: Vec<usize>) -> Vec<usize> {
        let queries = open.len();
        if queries.max(self.range.len()) < FEW {
            return open;
        }
        let (suited, rest): (Vec<usize>, _) = open.into_iter().partition(|&query| self.queries[query].len() <= LONGEST);
        if fills_lanes(self.range.len(), queries) {
            let mut costs = NO_COSTS;
            suited.into_iter().for_each(|query| self.references_in_lanes(metric, query, &mut costs));
        } else {
            suited.chunks(BLOCK).for_each(|block| self.queries_in_lanes(metric, block));
        }
        rest
    }

    /// The `costs` of a strand that is not wanted stay unmeasured.
    fn references_in_lanes(&mut self, metric: Metric, query: usize, costs: &mut StrandCosts) {
        let references = self.references;
        let forward = self.queries[query];
        let strands = self.planner.rules.strands();
        let mut complemented = Vec::new();
        if strands.contains(&true) {
            self.planner.rules.reverse_complement(forward, &mut complemented).expect(CHECKED);
        }
        for (block, members) in blocks(self.met(query)) {
            if self.is_stopped() {
                return;
            }
            let lanes = members.start - block * BLOCK..members.end - block * BLOCK;
            let longest = references.longest(block);
            self.leave_long(query, members.clone(), longest);
            let Some(limit) = self.limit(query, members.start, longest.min(LONGEST)) else { continue };
            debug_assert!(self.covers(limit, query, members.end - 1));
            let distance = self.distance_within(limit, query, longest);
            let mut any_within = false;
            for &reverse in strands {
                let text = if reverse { &complemented } else { forward };
                let costs = &mut costs[usize::from(reverse)];
                any_within |= references.measure(self.distances, metric, members.clone(), text, distance, costs);
            }
            if any_within {
                let maker = RowMaker::new(&self.planner.rules, query, forward);
                let both = costs[0][lanes.clone()].iter().zip(&costs[1][lanes]);
                let pairs = members.clone().zip(references.lengths(members)).zip(both);
                let rows = pairs.map(move |((reference, length), (&a, &b))| maker.row(reference, length, [a, b]));
                // With no limit, every reference that has a profile has its row. Rows of a known number are written
                // with no checks, which counts for short sequences.
                if limit == UNBOUNDED && longest <= LONGEST {
                    self.ranking.extend(rows.inspect(|row| debug_assert_ne!(row.score, ANY_SCORE)));
                } else {
                    self.ranking.extend(rows.filter(|row| maker.is_wanted(&self.planner.rules, row, limit)));
                }
            }
        }
    }

    fn queries_in_lanes(&mut self, metric: Metric, block: &[usize]) {
        if self.is_stopped() {
            return;
        }
        let rules = &self.planner.rules;
        let references = self.references;
        let longest = references.lengths(self.range.clone()).max().unwrap_or(0);
        // The lanes share one limit, which is the widest of theirs.
        let limit = block.iter().filter_map(|&query| self.limit(query, 0, longest.min(LONGEST))).max().unwrap_or(0);
        let distance = block.iter().map(|&query| self.distance_within(limit, query, longest)).max().unwrap_or(0);
        let mut costs = vec![NO_COSTS; self.range.len()];
        for &reverse in rules.strands() {
            let mut complemented = Vec::new();
            let patterns = self.on_strand(block, reverse, &mut complemented);
            let profile = Profile::new(rules.cpu, references.alphabet(), patterns.into_iter().enumerate());
            for (reference, costs) in self.range.clone().zip(&mut costs) {
                let text = references.sequence(reference);
                if text.len() <= LONGEST {
                    let costs = &mut costs[usize::from(reverse)];
                    self.distances.measure((rules.cpu, metric), (&profile, 0..block.len()), text, distance, costs);
                }
            }
        }
        for (lane, &query) in block.iter().enumerate() {
            let met = self.met(query);
            debug_assert!(met.clone().all(|reference| self.covers(limit, query, reference)));
            self.leave_long(query, met.clone(), longest);
            let maker = RowMaker::new(&self.planner.rules, query, self.queries[query]);
            let both = costs[met.start - self.range.start..].iter().map(|[a, b]| [a[lane], b[lane]]);
            let pairs = met.clone().zip(references.lengths(met)).zip(both);
            let rows = pairs.map(|((reference, length), costs)| maker.row(reference, length, costs));
            self.ranking.extend(rows.filter(|row| maker.is_wanted(&self.planner.rules, row, limit)));
        }
    }

    /// Whether the `limit` of a block, as a cost and as a distance, is as wide as one pair of it needs.
    fn covers(&self, limit: u64, query: usize, reference: usize) -> bool {
        let length = self.references.sequence(reference).len();
        let longest = self.references.longest(reference / BLOCK);
        length > LONGEST
            || (self.limit(query, reference, length) <= Some(limit)
                && self.distance_within(limit, query, length) <= self.distance_within(limit, query, longest))
    }

    /// The largest distance whose cost can be within `limit`, with a reference of up to `longest` symbols.
    /// It is below the mark of a pattern that was not measured.
    fn distance_within(&self, limit: u64, query: usize, longest: usize) -> u32 {
        let distance = self.planner.rules.reduction.map_or(limit, |reduction| {
            // The bound is linear in the reference's length, so it is largest at one end.
            let with = |length| reduction.bound([self.queries[query].len(), length], limit);
            with(0).max(with(longest))
        });
        distance.min(u64::from(NOT_MEASURED - 1)) as u32
    }

    /// Leaves the references in `range` that no profile takes to the planner, and counts the others.
    fn leave_long(&mut self, query: usize, range: Range<usize>, longest: usize) {
        let mut profiled = range.len();
        if longest > LONGEST {
            let references = self.references;
            let long = range.filter(|&reference| references.sequence(reference).len() > LONGEST);
            self.pairwise(query, long.inspect(|_| profiled -= 1));
        }
        self.count(profiled);
    }
}

/// Makes the rows of one query.
#[derive(Clone, Copy)]
pub struct RowMaker {
    metric: Metric,
    /// For weights: how a distance becomes their cost.
    reduction: Option<Reduction>,
    best_score: i64,
    query: usize,
    length: usize,
}

impl RowMaker {
    /// For the `sequence` of `query`, under `rules` that have a [profiled metric](Rules::profiled_metric).
    pub fn new(rules: &Rules, query: usize, sequence: &[u8]) -> Self {
        let metric = rules.profiled_metric().expect("a distance gives the costs");
        Self {
            metric,
            reduction: rules.reduction,
            best_score: rules.best_score(sequence),
            query,
            length: sequence.len(),
        }
    }

    /// The row of the better strand with a reference of some length. It has [`ANY_SCORE`] where that is beyond the limit.
    #[inline(always)]
    pub fn row(self, reference: usize, length: usize, [forward, reverse]: [u32; 2]) -> Row {
        let distance = forward.min(reverse);
        let cost = match self.reduction {
            _ if distance == NOT_MEASURED => BEYOND,
            None => distance.into(),
            Some(reduction) => reduction.cost([self.length, length], distance.into()),
        };
        Row {
            query: self.query,
            reference,
            score: if cost == BEYOND { ANY_SCORE } else { self.best_score - cost as i64 },
            largest: self.metric.largest(self.length, length) as u32,
            in_query: Interval::prefix(self.length),
            in_reference: Interval::prefix(length),
            reverse: reverse < forward,
        }
    }

    /// Whether `row` is within the `limit` of its block and the bound of its own pair.
    #[inline(always)]
    fn is_wanted(self, rules: &Rules, row: &Row, limit: u64) -> bool {
        row.score >= self.best_score - limit as i64 && row.score >= rules.least_score(row.largest)
    }
}
