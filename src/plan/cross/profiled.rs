//! Global edit and indel distance through profiles. Both are symmetric, so either side can be in the lanes.

use std::ops::Range;

use super::call::Call;
use crate::engine::bitvector::profile::{BLOCK, BlockCosts, LONGEST, Profile};
use crate::model::error::BadSymbol;
use crate::model::results::{Interval, Row};
use crate::model::task::{ANY_SCORE, BEYOND, Metric, UNBOUNDED};
use crate::plan::reduction::Reduction;
use crate::plan::rules::Rules;

// These matter where one side has few sequences. `cross/cross150` times the case of many on both.
/// With fewer sequences than this on both sides, a profile would leave most lanes empty.
const FEW: usize = 12;
/// With this many references, their stored profiles are used however many queries there are.
const MANY: usize = 64;

/// The costs of a block on the forward and on the reverse strand.
type StrandCosts = [BlockCosts; 2];

const NOT_MEASURED: u32 = u32::MAX;
const NO_COSTS: StrandCosts = [[NOT_MEASURED; BLOCK]; 2];

impl Call<'_> {
    /// Answers those of the `open` queries that profiles suit, and gives the others.
    pub(super) fn profiled(&mut self, metric: Metric, open: Vec<usize>) -> Result<Vec<usize>, BadSymbol> {
        let (queries, references) = (open.len(), self.range.len());
        let suited = |&query: &usize| queries.max(references) >= FEW && self.queries[query].len() <= LONGEST;
        let (suited, rest): (Vec<usize>, _) = open.into_iter().partition(suited);
        if references >= MANY.min(queries) {
            suited.into_iter().try_for_each(|query| self.references_in_lanes(metric, query))?;
        } else {
            suited.chunks(BLOCK).try_for_each(|block| self.queries_in_lanes(metric, block))?;
        }
        Ok(rest)
    }

    fn references_in_lanes(&mut self, metric: Metric, query: usize) -> Result<(), BadSymbol> {
        let (forward, references) = (self.queries[query], self.references);
        let (kernel, strands) = ((self.planner.rules.cpu, metric), self.planner.rules.strands());
        let mut complemented = Vec::new();
        if strands.contains(&true) {
            self.planner.rules.reverse_complement(forward, &mut complemented)?;
        }
        let mut costs = NO_COSTS;
        let mut range = 0..self.first_reference(query);
        while range.end < self.range.end {
            let block = range.end / BLOCK;
            range = range.end..self.range.end.min((block + 1) * BLOCK);
            let wanted = range.start - block * BLOCK..range.end - block * BLOCK;
            let longest = references.longest(block);
            self.leave_long(query, range.clone(), longest)?;
            let Some(limit) = self.limit(query, range.start, longest.min(LONGEST)) else { continue };
            let distance = self.distance_within(limit, query, longest);
            let mut any = false;
            for &reverse in strands {
                let (text, costs) = (if reverse { &complemented } else { forward }, &mut costs[usize::from(reverse)]);
                any |=
                    self.distances.measure(kernel, (references.profile(block), wanted.clone()), text, distance, costs);
            }
            if any {
                let maker = self.row_maker(metric, query);
                let both = costs[0][wanted.clone()].iter().zip(&costs[1][wanted]);
                let pairs = range.clone().zip(references.lengths(range.clone())).zip(both);
                let rows = pairs.map(move |(reference, (&a, &b))| maker.row(reference, [a, b]));
                // Rows of a known number are written with no checks, which counts for short sequences.
                if limit == UNBOUNDED && longest <= LONGEST {
                    self.ranking.extend(rows);
                } else {
                    self.ranking.extend(rows.filter(|row| maker.is_wanted(&self.planner.rules, row, limit)));
                }
            }
        }
        Ok(())
    }

    fn queries_in_lanes(&mut self, metric: Metric, block: &[usize]) -> Result<(), BadSymbol> {
        let (rules, references) = (&self.planner.rules, self.references);
        let longest = references.lengths(self.range.clone()).max().unwrap_or(0);
        let limit_of = |query: usize| self.limit(query, 0, longest.min(LONGEST)).unwrap_or(0);
        let limit = block.iter().map(|&query| limit_of(query)).max().unwrap_or(0);
        let distance = block.iter().map(|&query| self.distance_within(limit, query, longest)).max().unwrap_or(0);
        let mut costs = vec![NO_COSTS; self.range.len()];
        for &reverse in rules.strands() {
            let mut complemented = Vec::new();
            let patterns = self.on_strand(block, reverse, &mut complemented)?;
            let profile = Profile::new(rules.cpu, references.alphabet(), patterns.into_iter().enumerate());
            for (reference, costs) in self.range.clone().zip(&mut costs) {
                let (text, costs) = (references.sequence(reference), &mut costs[usize::from(reverse)]);
                if text.len() <= LONGEST {
                    self.distances.measure((rules.cpu, metric), (&profile, 0..BLOCK), text, distance, costs);
                }
            }
        }
        for (number, &query) in block.iter().enumerate() {
            let range = self.first_reference(query)..self.range.end;
            self.leave_long(query, range.clone(), longest)?;
            let maker = self.row_maker(metric, query);
            let both = costs[range.start - self.range.start..].iter().map(|[a, b]| [a[number], b[number]]);
            let pairs = range.clone().zip(references.lengths(range)).zip(both);
            let rows = pairs.map(|(reference, costs)| maker.row(reference, costs));
            self.ranking.extend(rows.filter(|row| maker.is_wanted(&self.planner.rules, row, limit)));
        }
        Ok(())
    }

    /// The largest distance whose cost can be within `limit`, with a reference of up to `longest` symbols.
    /// It is below the mark of a pattern that was not measured.
    fn distance_within(&self, limit: u64, query: usize, longest: usize) -> u32 {
        let distance = self.planner.rules.reduction.map_or(limit, |reduction| {
            // The bound is linear in the reference's length, so it is largest at one end.
            let [shortest, longest] =
                [0, longest].map(|length| reduction.bound([self.queries[query].len(), length], limit));
            shortest.max(longest)
        });
        distance.min(u64::from(NOT_MEASURED - 1)) as u32
    }

    fn row_maker(&self, metric: Metric, query: usize) -> RowMaker {
        let (rules, sequence) = (&self.planner.rules, self.queries[query]);
        RowMaker {
            metric,
            reduction: rules.reduction,
            best_score: rules.best_score(sequence),
            query,
            length: sequence.len(),
        }
    }

    /// Leaves the references in `range` that no profile takes to the planner, and counts the others.
    fn leave_long(&mut self, query: usize, range: Range<usize>, longest: usize) -> Result<(), BadSymbol> {
        let mut profiled = range.len();
        if longest > LONGEST {
            let references = self.references;
            let long = range.filter(|&reference| references.sequence(reference).len() > LONGEST);
            self.pairwise(query, long.inspect(|_| profiled -= 1))?;
        }
        self.count(profiled);
        Ok(())
    }
}

/// Makes the rows of one query.
#[derive(Clone, Copy)]
struct RowMaker {
    metric: Metric,
    /// For weights: how a distance becomes their cost.
    reduction: Option<Reduction>,
    best_score: i64,
    query: usize,
    length: usize,
}

impl RowMaker {
    /// The row of the better strand with a reference of some length. It has [`ANY_SCORE`] where that is beyond the limit.
    #[inline(always)]
    fn row(self, (reference, length): (usize, usize), [forward, reverse]: [u32; 2]) -> Row {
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
