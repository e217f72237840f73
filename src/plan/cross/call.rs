//! One call of `cross`: the choice of routes, and what they share.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::indexed::Lookups;
use super::lengths::LengthBound;
use super::pairwise::PendingPairs;
use super::ranking::Ranking;
use super::references::References;
use crate::engine::bitvector::profile::Distances;
use crate::model::choice::Engine;
use crate::model::extent::Extent;
use crate::model::task::EngineCounts;
use crate::plan::planner::Planner;

/// Why no engine refuses a symbol during a call.
pub const CHECKED: &str = "both sides have been checked";

/// The index is used where at least one reference in this many is selected, since a look-up finds the hits among all.
const SELECTED_FOR_INDEX: usize = 4;

/// One call's arguments and unfinished work.
pub struct Call<'a> {
    pub planner: &'a mut Planner,
    pub distances: &'a mut Distances,
    pub length_bound: LengthBound,
    pub queries: &'a [&'a [u8]],
    pub references: &'a References,
    /// The references that are selected.
    pub range: Range<usize>,
    pub after: Option<&'a [usize]>,
    pub stop: Option<&'a AtomicBool>,
    pub batch: PendingPairs<'a>,
    pub ranking: Ranking<'a>,
    pub engines: &'a mut EngineCounts,
}

impl<'a> Call<'a> {
    /// Ranks the rows of all queries. Each route answers the queries that it suits, and leaves the others open.
    pub fn run(mut self, lookups: &mut Lookups) {
        let mut open = Vec::from_iter(0..self.queries.len());
        if SELECTED_FOR_INDEX * self.range.len() >= self.references.len()
            && let Some(index) = self.references.index(&self.planner.rules, self.ranking.top().is_some(), open.len(), 1)
        {
            open = self.indexed(index, lookups);
        }
        let rules = &self.planner.rules;
        if matches!(rules.config.engine, Engine::Auto | Engine::Bitvector) {
            open = match (rules.extent, rules.metric.or(rules.reduction.map(|reduction| reduction.metric))) {
                (Extent::Global, Some(metric)) => self.profiled(metric, open),
                (Extent::SemiGlobal(search), _) if search.free_start && rules.metric.is_some() => self.filtered(open),
                (Extent::Global | Extent::SemiGlobal(_) | Extent::Partial(_), _) => open,
            };
        }
        self.in_rounds(&open);
        self.ranking.finish();
    }

    pub fn is_stopped(&self) -> bool {
        self.stop.is_some_and(|stop| stop.load(Ordering::Relaxed))
    }

    /// The references that `query` meets.
    pub fn met(&self, query: usize) -> Range<usize> {
        self.after.map_or(0, |after| after[query] + 1).clamp(self.range.start, self.range.end)..self.range.end
    }

    /// The largest cost that matters to `query` with the references from `first` on, of up to `length` symbols.
    /// `None` where none does.
    ///
    /// It covers all of those references: a bound on the similarity allows no fewer edits for a longer one, and the
    /// [floor](Ranking::floor) is no lower for a later one.
    #[inline]
    pub fn limit(&self, query: usize, first: usize, length: usize) -> Option<u64> {
        self.planner.rules.bound(self.queries[query], length, self.ranking.floor(query, first))
    }

    /// The sequences of `queries` on one strand. Those of the reverse one are made in the empty `complemented`.
    pub fn on_strand<'b>(&self, queries: &[usize], reverse: bool, complemented: &'b mut Vec<u8>) -> Vec<&'b [u8]>
    where
        'a: 'b,
    {
        let forward = queries.iter().map(|&query| self.queries[query]);
        if !reverse {
            return forward.collect();
        }
        for query in forward.clone() {
            self.planner.rules.reverse_complement(query, complemented).expect(CHECKED);
        }
        let mut unused = complemented.as_slice();
        forward.map(|query| unused.split_off(..query.len()).unwrap_or_default()).collect()
    }

    /// Counts pairs that were answered, or ruled out, without the planner: for the engine that is forced, if any is.
    pub fn count(&mut self, pairs: usize) {
        let rules = &self.planner.rules;
        let has_unit_costs = rules.metric.is_some() || rules.edits().is_some() || rules.reduction.is_some();
        let engine = match rules.config.engine {
            Engine::Auto if has_unit_costs && rules.extent.partial().is_none() => Engine::Bitvector,
            Engine::Auto => Engine::Bytes,
            forced => forced,
        };
        self.engines.add(engine, pairs * rules.strands().len());
    }
}
