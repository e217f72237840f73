//! Every query against every reference.
//!
//! | Pairs | Route |
//! |---|---|
//! | Global edit or indel distance, also after reduction, up to 8,192 symbols | [`profiled`]: the more numerous side in the lanes |
//! | Infix with a tight bound, several queries | [`filtered`]: the queries' suffixes in the lanes |
//! | All others | [`Call::pairwise`]: batches for the planner, as if they were listed |
//!
//! All routes hand their rows to a [`Ranking`], and only the rows that it keeps get a start and a CIGAR.

mod batch;
mod filtered;
mod profiled;
mod ranking;
mod references;

use std::ops::Range;

use super::Planner;
use super::reduction::Reduction;
use crate::engine::bitvector::profile::Distances;
use crate::model::config::{Engine, Mode};
use crate::model::error::{BadSymbol, Error, Side};
use crate::model::results::{Results, Row};
use crate::model::task::EngineCounts;
use batch::{Batch, Origin};
use ranking::Ranking;
pub use references::{References, Selection};

/// How many references each query meets before its best so far first bounds the rest.
const FIRST_ROUND: usize = 32;

/// What `cross` keeps from one call to the next.
#[derive(Debug, Default)]
pub struct CrossPlanner {
    distances: Distances,
}

impl CrossPlanner {
    /// Replaces `results` with the finished rows of `queries`, in query order and then reference order or rank.
    pub fn align(
        &mut self,
        planner: &mut Planner,
        queries: &[&[u8]],
        references: &References,
        selection: &Selection,
        results: &mut Results,
    ) -> Result<(), Error> {
        references.check_fit(&planner.rules)?;
        let range = selection.checked_range(queries.len(), references.len())?;
        for (index, query) in queries.iter().enumerate() {
            planner.rules.diagnose(Side::Query, index, query)?;
        }
        results.reset(planner.rules.report);
        let call = Call {
            ranking: Ranking::new(&mut results.rows, queries.len(), selection.top, planner.rules.config.all_hits),
            engines: &mut results.engines,
            planner,
            distances: &mut self.distances,
            queries,
            references,
            range,
            after: selection.after.as_deref(),
            batch: Batch::default(),
        };
        // The queries have been checked, and so have the references, but perhaps for another table of weights.
        call.run()
            .and_then(|()| planner.finish(|row| (queries[row.query], references.sequence(row.reference)), results))
            .map_err(|BadSymbol| references::other_settings())
    }
}

/// One call's arguments and unfinished work.
struct Call<'a> {
    planner: &'a mut Planner,
    distances: &'a mut Distances,
    queries: &'a [&'a [u8]],
    references: &'a References,
    range: Range<usize>,
    after: Option<&'a [usize]>,
    batch: Batch<'a>,
    ranking: Ranking<'a>,
    engines: &'a mut EngineCounts,
}

impl<'a> Call<'a> {
    fn run(mut self) -> Result<(), BadSymbol> {
        let rules = &self.planner.rules;
        let by_bits = matches!(rules.config.engine, Engine::Auto | Engine::Bitvector);
        let rest = match (rules.config.mode, rules.metric, rules.reduction) {
            (Mode::Global, Some(metric), _) | (Mode::Global, _, Some(Reduction { metric, .. })) if by_bits => {
                self.profiled(metric)?
            }
            (Mode::Infix, Some(_), _) if by_bits => self.filtered()?,
            _ => (0..self.queries.len()).collect(),
        };
        // Rounds of doubling size let the best so far bound most pairs, and still fill their batches.
        let mut round = self.range.start..self.range.start;
        while round.end < self.range.end {
            let size = if self.ranking.tightens() { FIRST_ROUND.max(2 * round.len()) } else { self.range.len() };
            round = round.end..self.range.end.min(round.end + size);
            for &query in &rest {
                self.pairwise(query, self.first_reference(query).max(round.start)..round.end)?;
            }
            self.flush()?;
        }
        self.ranking.finish();
        Ok(())
    }

    /// The first reference that `query` meets, or the end of the range.
    fn first_reference(&self, query: usize) -> usize {
        self.after.map_or(0, |after| after[query] + 1).clamp(self.range.start, self.range.end)
    }

    /// The largest cost that matters to `query` with the references from `first` on, of up to `length` symbols.
    #[inline]
    fn limit(&self, query: usize, first: usize, length: usize) -> Option<u64> {
        let rules = &self.planner.rules;
        Some(rules.bound(rules.scale(self.queries[query], length))?.min(self.ranking.ceiling(query, first)?))
    }

    /// The sequences of `queries` on one strand. Those of the reverse one are made in the empty `complemented`.
    fn on_strand<'b>(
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
    fn count(&mut self, pairs: usize) {
        self.engines.add(Engine::Bitvector, pairs * self.planner.rules.strands().len());
    }

    /// Leaves `query` and each of `references` to the planner.
    fn pairwise(&mut self, query: usize, references: impl Iterator<Item = usize>) -> Result<(), BadSymbol> {
        for reference in references {
            let (rules, pair) = (&self.planner.rules, (self.queries[query], self.references.sequence(reference)));
            // The planner applies the bound. Even a pair that cannot matter goes to it, to be counted for an engine.
            let ceiling = self.ranking.ceiling(query, reference).unwrap_or(0);
            let mut columns = 0..pair.1.len();
            if rules.config.mode == Mode::Prefix && rules.metric.is_some() {
                columns.end = columns.end.min(2 * pair.0.len());
            }
            if self.batch.push(pair, Origin { query, reference, columns, ceiling }) {
                self.flush()?;
            }
        }
        Ok(())
    }

    /// Ranks the whole pairs that wait.
    fn flush(&mut self) -> Result<(), BadSymbol> {
        let (rows, engines) = self.batch.place(self.planner)?;
        self.engines.merge(engines);
        rows.chunk_by(same_pair).for_each(|rows| self.ranking.offer(rows));
        Ok(())
    }
}

fn same_pair(a: &Row, b: &Row) -> bool {
    (a.query, a.reference) == (b.query, b.reference)
}
