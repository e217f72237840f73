//! Every query against every reference.
//!
//! | Pairs | Route |
//! |---|---|
//! | Global edit or indel distance, or weights that reduce to one, up to 8,192 symbols | [`profiled`]: the more numerous side in the lanes |
//! | Infix with a tight bound, several queries | [`filtered`]: the queries' suffixes in the lanes |
//! | All others | [`Call::pairwise`]: batches for the planner, as if they were listed |
//!
//! All routes hand their rows to a [`Ranking`], and only the rows that it keeps get a start and a CIGAR.

mod batch;
mod call;
mod filtered;
mod profiled;
mod ranking;
mod references;

use super::planner::Planner;
use super::reduction::Reduction;
use crate::engine::bitvector::profile::Distances;
use crate::model::choice::Engine;
use crate::model::ends::SemiGlobal;
use crate::model::error::{BadSymbol, Error, Side};
use crate::model::extent::Extent;
use crate::model::results::Results;
use batch::Batch;
use call::Call;
use ranking::Ranking;
pub use references::{References, Selection};

/// How many references each query meets before its best so far first bounds the rest.
const FIRST_ROUND: usize = 32;
/// The same for stretches, where a bound saves less than full lanes do. Set by `local/protein-search`.
const FIRST_ROUND_OF_STRETCHES: usize = 2048;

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
        let range = selection.checked_range(queries.len(), references.len())?;
        references.check_fit(&planner.rules, range.clone())?;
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
        call.run()
            .and_then(|()| planner.finish(|_, row| (queries[row.query], references.sequence(row.reference)), results))
            .map_err(|BadSymbol| unreachable!("the queries and the references have been checked"))
    }
}

impl Call<'_> {
    fn run(mut self) -> Result<(), BadSymbol> {
        let rules = &self.planner.rules;
        let by_bits = matches!(rules.config.engine, Engine::Auto | Engine::Bitvector);
        let first_round = if let Extent::Partial(_) = rules.extent { FIRST_ROUND_OF_STRETCHES } else { FIRST_ROUND };
        let rest = match (rules.extent, rules.metric, rules.reduction) {
            (Extent::Global, Some(metric), _) | (Extent::Global, _, Some(Reduction { metric, .. })) if by_bits => {
                self.profiled(metric)?
            }
            (Extent::SemiGlobal(SemiGlobal { free_start: true, .. }), Some(_), _) if by_bits => self.filtered()?,
            (Extent::Global | Extent::SemiGlobal(_) | Extent::Partial(_), ..) => (0..self.queries.len()).collect(),
        };
        // Rounds of doubling size let the best so far bound most pairs, and still fill their batches.
        let mut round = self.range.start..self.range.start;
        while round.end < self.range.end {
            let size = if self.ranking.tightens() { first_round.max(2 * round.len()) } else { self.range.len() };
            round = round.end..self.range.end.min(round.end + size);
            for &query in &rest {
                self.pairwise(query, self.first_reference(query).max(round.start)..round.end)?;
            }
            self.flush()?;
        }
        self.ranking.finish();
        Ok(())
    }
}
