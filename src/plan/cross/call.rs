//! One call of `cross`: what its routes share.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Crossing;
use super::lengths::LengthBound;
use super::pairwise::PendingPairs;
use super::ranking::Ranking;
use super::references::{IndexRequest, References};
use super::unprepared::Unprepared;
use crate::engine::bitvector::profile::Distances;
use crate::model::choice::Engine;
use crate::model::results::Results;
use crate::model::task::EngineCounts;
use crate::plan::planner::{Pair, Planner};

/// Why no engine refuses a symbol during a call.
pub const CHECKED: &str = "both sides have been checked";

/// What a call borrows from those before it.
#[derive(Debug, Default)]
pub struct CallMemory {
    distances: Distances,
    pub unprepared: Unprepared,
    length_bound: Option<LengthBound>,
}

/// One call's arguments and unfinished work.
pub struct Call<'a> {
    pub planner: &'a mut Planner,
    pub distances: &'a mut Distances,
    pub unprepared: &'a mut Unprepared,
    pub length_bound: LengthBound,
    pub queries: &'a [&'a [u8]],
    pub references: &'a References,
    /// Whether the planner is to take the `references` as its queries. Only the index and pairs know of that.
    pub is_swapped: bool,
    /// The references that are selected.
    pub range: Range<usize>,
    pub after: Option<&'a [usize]>,
    pub stop: Option<&'a AtomicBool>,
    pub batch: PendingPairs<'a>,
    pub ranking: Ranking<'a>,
    pub engines: &'a mut EngineCounts,
}

impl<'a> Call<'a> {
    /// A call whose rows end up in the empty `results`.
    pub fn new(
        planner: &'a mut Planner,
        memory: &'a mut CallMemory,
        crossing: Crossing<'a>,
        results: &'a mut Results,
    ) -> Self {
        Self {
            ranking: Ranking::new(&mut results.rows, crossing.streamed.len(), crossing.selection, &planner.rules),
            engines: &mut results.engines,
            length_bound: *memory.length_bound.get_or_insert_with(|| LengthBound::new(&planner.rules)),
            planner,
            distances: &mut memory.distances,
            unprepared: &mut memory.unprepared,
            queries: crossing.streamed,
            references: crossing.held,
            is_swapped: false,
            range: crossing.selection.range(crossing.held.len()),
            after: crossing.selection.after.as_deref(),
            stop: crossing.stop,
            batch: PendingPairs::default(),
        }
    }

    /// Answers the `open` queries by comparing them with every reference.
    pub fn sweep(&mut self, open: Vec<usize>) {
        let open = match self.planner.rules.profiled_metric() {
            Some(_) if open.is_empty() || self.unprepared(&open) => return,
            Some(metric) => self.profiled(metric, open),
            None if self.planner.rules.extent.is_infix() => self.filtered(open),
            None => open,
        };
        self.in_rounds(&open);
    }

    /// Leaves the rows in their order.
    pub fn finish(mut self) {
        self.flush();
        self.ranking.finish();
    }

    /// What it wants of an index.
    pub fn index_request(&self) -> IndexRequest<'_> {
        let ranks = self.ranking.top().is_some();
        IndexRequest { rules: &self.planner.rules, ranks, holds_queries: self.is_swapped, threads: 1 }
    }

    /// The sequences of `query` and `reference`, as the planner takes them.
    #[inline]
    pub fn pair(&self, query: usize, reference: usize) -> Pair<'a> {
        let streamed = self.queries[query];
        let held = self.references.sequence(reference);
        if self.is_swapped { (held, streamed) } else { (streamed, held) }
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
        let has_unit_costs = rules.edits().is_some() || rules.reduction.is_some();
        let engine = match rules.config.engine {
            Engine::Auto if has_unit_costs && rules.extent.partial().is_none() => Engine::Bitvector,
            Engine::Auto => Engine::Bytes,
            forced => forced,
        };
        self.engines.add(engine, pairs * rules.strands().len());
    }
}
