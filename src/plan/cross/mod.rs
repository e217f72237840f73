//! Every query against every reference.
//!
//! | Pairs | Route |
//! |---|---|
//! | Global edit, indel or Hamming distance within a small bound, many references | [`indexed`]: only the candidates of an index |
//! | Global edit or indel distance, or weights that reduce to one, up to 8,192 symbols | [`profiled`]: the more numerous side in the lanes |
//! | Infix with a tight bound, several queries | [`filtered`]: the queries' suffixes in the lanes |
//! | All others | [`Call::pairwise`]: batches for the planner, as if they were listed |
//!
//! All routes hand their rows to a [`Ranking`], and only the rows that it keeps get a start and a CIGAR.

mod batch;
mod call;
mod filtered;
mod indexed;
mod profiled;
mod ranking;
mod reach;
mod references;
mod selection;

use super::planner::Planner;
use super::reduction::Reduction;
use crate::engine::bitvector::profile::Distances;
use crate::model::choice::Engine;
use crate::model::config::Strands;
use crate::model::ends::SemiGlobal;
use crate::model::error::{BadSymbol, Error, Side};
use crate::model::extent::Extent;
use crate::model::results::{Results, Row};
use batch::PendingPairs;
use call::Call;
use indexed::Lookups;
use ranking::Ranking;
pub use references::References;
pub use selection::Selection;

// The rounds matter under `--top` with no index, and the unranked rows under `--per reference`.
/// How many references each query meets before its best so far first bounds the rest.
const FIRST_ROUND: usize = 32;
/// The same for stretches, where a bound saves less than full lanes do. Set by `local/protein-search`.
const FIRST_ROUND_OF_STRETCHES: usize = 2048;

/// About how many rows of references are held before they are ranked, where the queries stream past them.
const UNRANKED_ROWS: usize = 1 << 18;

/// The index is used where at least one reference in this many is selected. Time `small/barcodes:1`.
const SELECTED_FOR_INDEX: usize = 4;

/// What `cross` keeps from one call to the next.
#[derive(Debug, Default)]
pub struct CrossPlanner {
    distances: Distances,
    lookups: Lookups,
}

impl CrossPlanner {
    /// Replaces `results` with the finished rows of the `streamed` sequences with the `held` ones: in the order of
    /// the first, and then in that of the second or by rank.
    pub fn align(
        &mut self,
        planner: &mut Planner,
        streamed: &[&[u8]],
        held: &References,
        selection: &Selection,
        results: &mut Results,
    ) -> Result<(), Error> {
        let range = selection.checked_range(streamed.len(), held.len())?;
        held.check_fit(&planner.rules, range.clone())?;
        planner.rules.diagnose_all(if selection.per_reference { Side::Reference } else { Side::Query }, streamed)?;
        results.reset(planner.rules.report);
        let rules = &planner.rules;
        let is_symmetric = || {
            let are_reversible =
                || held.are_reversible() && streamed.iter().all(|sequence| rules.is_reversible(sequence));
            rules.edits().is_some() && (rules.config.strands == Strands::Forward || are_reversible())
        };
        if !selection.per_reference {
            self.place(planner, streamed, held, selection, results);
        } else if is_symmetric() {
            self.place(planner, streamed, held, selection, results);
            results.rows.iter_mut().for_each(|row| std::mem::swap(&mut row.in_query, &mut row.in_reference));
        } else {
            self.place_per_reference(planner, streamed, held, selection, results)?;
        }
        results.per_reference = selection.per_reference;
        let pair_of = |_, row: &Row| {
            let (own, other) = (streamed[row.query], held.sequence(row.reference));
            if selection.per_reference { (other, own) } else { (own, other) }
        };
        planner.finish(pair_of, results).map_err(|BadSymbol| unreachable!("both sides have been checked"))
    }

    /// Appends the ranked rows of checked `queries`, with no starts and no CIGARs.
    fn place(
        &mut self,
        planner: &mut Planner,
        queries: &[&[u8]],
        references: &References,
        selection: &Selection,
        results: &mut Results,
    ) {
        let call = Call {
            ranking: Ranking::new(&mut results.rows, queries.len(), selection, planner.rules.config.all_hits),
            engines: &mut results.engines,
            planner,
            distances: &mut self.distances,
            queries,
            references,
            range: selection.references.clone().unwrap_or(0..references.len()),
            after: selection.after.as_deref(),
            batch: PendingPairs::default(),
        };
        call.run(&mut self.lookups).expect("both sides have been checked");
    }

    /// The same for checked `references` that stream, where the sides cannot simply change places.
    fn place_per_reference(
        &mut self,
        planner: &mut Planner,
        references: &[&[u8]],
        queries: &References,
        selection: &Selection,
        results: &mut Results,
    ) -> Result<(), Error> {
        let mut prepared = References::with_rules(planner.rules.clone());
        references.iter().try_for_each(|reference| prepared.push(reference))?;
        let mut ranking = Ranking::new(&mut results.rows, references.len(), selection, planner.rules.config.all_hits);
        let (range, mut placed) = (selection.references.clone().unwrap_or(0..queries.len()), Results::new());
        let count = UNRANKED_ROWS.div_ceil(references.len().max(1));
        for first in range.clone().step_by(count) {
            let some = Vec::from_iter((first..range.end).take(count).map(|query| queries.sequence(query)));
            (first..).zip(&some).try_for_each(|(index, query)| planner.rules.diagnose(Side::Query, index, query))?;
            placed.reset(planner.rules.report);
            self.place(planner, &some, &prepared, &Selection::default(), &mut placed);
            results.engines.merge(&placed.engines);
            placed.rows.iter_mut().for_each(|row| (row.query, row.reference) = (row.reference, first + row.query));
            placed.rows.retain(|row| selection.after.as_ref().is_none_or(|after| row.reference > after[row.query]));
            ranking.offer_pairs(&placed.rows);
        }
        ranking.finish();
        Ok(())
    }
}

impl Call<'_> {
    fn run(mut self, lookups: &mut Lookups) -> Result<(), BadSymbol> {
        // An index finds the hits among all references, however few are selected.
        let is_most = SELECTED_FOR_INDEX * self.range.len() >= self.references.len();
        let index = is_most
            .then(|| self.references.index(&self.planner.rules, self.ranking.top().is_some(), self.queries.len(), 1));
        let open = match index.flatten() {
            Some(index) => self.indexed(index, lookups)?,
            None => Vec::from_iter(0..self.queries.len()),
        };
        let rules = &self.planner.rules;
        let by_bits = matches!(rules.config.engine, Engine::Auto | Engine::Bitvector);
        let first_round = if rules.extent.partial().is_some() { FIRST_ROUND_OF_STRETCHES } else { FIRST_ROUND };
        let rest = match (rules.extent, rules.metric, rules.reduction) {
            (Extent::Global, Some(metric), _) | (Extent::Global, _, Some(Reduction { metric, .. })) if by_bits => {
                self.profiled(metric, open)?
            }
            (Extent::SemiGlobal(SemiGlobal { free_start: true, .. }), Some(_), _) if by_bits => self.filtered()?,
            (Extent::Global | Extent::SemiGlobal(_) | Extent::Partial(_), ..) => open,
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
