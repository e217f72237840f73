//! One call of `cross`: what its routes share, and the route of pairs that go to the planner one by one.

use std::ops::Range;

use super::batch::{Origin, PendingPairs};
use super::ranking::Ranking;
use super::references::References;
use crate::engine::bitvector::profile::Distances;
use crate::model::choice::Engine;
use crate::model::error::BadSymbol;
use crate::model::task::EngineCounts;
use crate::plan::planner::Planner;

/// One call's arguments and unfinished work.
pub struct Call<'a> {
    pub planner: &'a mut Planner,
    pub distances: &'a mut Distances,
    pub queries: &'a [&'a [u8]],
    pub references: &'a References,
    pub range: Range<usize>,
    pub after: Option<&'a [usize]>,
    pub batch: PendingPairs<'a>,
    pub ranking: Ranking<'a>,
    pub engines: &'a mut EngineCounts,
}

impl<'a> Call<'a> {
    /// The first reference that `query` meets, or the end of the range.
    pub fn first_reference(&self, query: usize) -> usize {
        self.after.map_or(0, |after| after[query] + 1).clamp(self.range.start, self.range.end)
    }

    /// The largest cost that matters to `query` with the references from `first` on, of up to `length` symbols.
    #[inline]
    pub fn limit(&self, query: usize, first: usize, length: usize) -> Option<u64> {
        self.planner.rules.bound(self.queries[query], length, self.ranking.floor(query, first))
    }

    /// The sequences of `queries` on one strand. Those of the reverse one are made in the empty `complemented`.
    pub fn on_strand<'b>(
        &self,
        queries: &[usize],
        reverse: bool,
        complemented: &'b mut Vec<u8>,
    ) -> Result<Vec<&'b [u8]>, BadSymbol>
    where
        'a: 'b,
    {
        let forward = queries.iter().map(|&query| self.queries[query]);
        if !reverse {
            return Ok(forward.collect());
        }
        forward.clone().try_for_each(|query| self.planner.rules.reverse_complement(query, complemented))?;
        let mut unused = complemented.as_slice();
        Ok(forward.map(|query| unused.split_off(..query.len()).unwrap_or_default()).collect())
    }

    /// Counts pairs that were answered, or ruled out, without the planner.
    pub fn count(&mut self, pairs: usize) {
        self.engines.add(Engine::Bitvector, pairs * self.planner.rules.strands().len());
    }

    /// Leaves `query` and each of `references` to the planner.
    pub fn pairwise(&mut self, query: usize, references: impl Iterator<Item = usize>) -> Result<(), BadSymbol> {
        for reference in references {
            let (rules, pair) = (&self.planner.rules, (self.queries[query], self.references.sequence(reference)));
            // The planner applies the bound. Even a pair that cannot matter goes to it, to be counted for an engine.
            let floor = self.ranking.floor(query, reference);
            let mut columns = 0..pair.1.len();
            if rules.metric.is_some() && rules.extent.semi_global().is_some_and(|search| !search.free_start) {
                columns.end = columns.end.min(2 * pair.0.len());
            }
            if self.batch.push(pair, Origin { query, reference, columns, floor }) {
                self.flush()?;
            }
        }
        Ok(())
    }

    /// Ranks the whole pairs that wait.
    pub fn flush(&mut self) -> Result<(), BadSymbol> {
        let (rows, engines) = self.batch.place(self.planner)?;
        self.engines.merge(engines);
        self.ranking.offer_pairs(rows);
        Ok(())
    }
}
