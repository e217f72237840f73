//! Calls that are answered with their sides in each other's place: the streamed sequences are prepared, and the held
//! ones stream past them. The rows are then ranked for the side that the caller streams.

use super::filtered::tried_bound;
use super::ranking::Ranking;
use super::reach::Reach;
use super::references::References;
use super::{CrossPlanner, Crossing, Selection};
use crate::model::config::Bound;
use crate::model::error::{Error, Side};
use crate::model::results::Results;
use crate::model::task::ANY_SCORE;
use crate::plan::planner::Planner;
use crate::plan::rules::Rules;

/// About how many rows are held before they are ranked.
const UNRANKED_ROWS: usize = 1 << 18;
/// With so many barcodes, looking up each read is quicker than aligning it to each.
const FEWEST_BARCODES: usize = 4;

/// Whether the queries of `crossing` are barcodes whose index the reads that are held should go through.
pub fn has_barcodes(rules: &Rules, crossing: Crossing) -> bool {
    let count = crossing.streamed.len();
    let symbols = || crossing.streamed.iter().map(|query| query.len()).sum();
    !crossing.selection.per_reference
        && rules.config.bound != Bound::None
        && (FEWEST_BARCODES..=crossing.selection.range(crossing.held.len()).len()).contains(&count)
        && Reach::of(rules, count, symbols()).is_some_and(|reach| reach.takes_prefixes() && reach.serves(rules, false))
}

impl CrossPlanner {
    /// Appends the ranked rows of references that stream, where the sides cannot simply change places.
    pub(super) fn place_per_reference(
        &mut self,
        planner: &mut Planner,
        crossing: Crossing,
        results: &mut Results,
    ) -> Result<(), Error> {
        let mut open = self.look_up_references(planner, crossing, results);
        let queries = crossing.selection.range(crossing.held.len()).map(|query| crossing.held.sequence(query));
        let tightens = crossing.selection.top.is_some() && !planner.rules.config.all_hits;
        if tightens
            && !open.is_empty()
            && let Some(bound) = tried_bound(&planner.rules, queries)
        {
            open = self.place_from_other_side(planner, crossing, &open, -(bound as i64), results)?;
        }
        if !open.is_empty() {
            self.place_from_other_side(planner, crossing, &open, ANY_SCORE, results)?;
        }
        Ok(())
    }

    /// Adds the ranked rows of the `open` streamed sequences. A `floor` makes it a try, which gives those that have too
    /// few rows that score as much, and adds none for them.
    pub(super) fn place_from_other_side(
        &mut self,
        planner: &mut Planner,
        Crossing { streamed, held, selection, stop }: Crossing,
        open: &[usize],
        floor: i64,
        results: &mut Results,
    ) -> Result<Vec<usize>, Error> {
        let mut prepared = References::with_rules(planner.rules.clone());
        open.iter().try_for_each(|&index| prepared.push(streamed[index]))?;
        let mut rows = Vec::new();
        let mut ranking = Ranking::new(&mut rows, streamed.len(), selection, &planner.rules);
        open.iter().for_each(|&index| ranking.restart(index, floor));
        let all = Selection { per_reference: !selection.per_reference, ..Selection::default() };
        let mut placed = Results::new();
        let range = selection.range(held.len());
        let count = UNRANKED_ROWS.div_ceil(open.len().max(1));
        for first in range.clone().step_by(count) {
            let sequences = Vec::from_iter((first..range.end).take(count).map(|index| held.sequence(index)));
            let crossing = Crossing { streamed: &sequences, held: &prepared, selection: &all, stop };
            placed.reset(planner.rules.report);
            if all.per_reference {
                self.place_per_reference(planner, crossing, &mut placed)?;
            } else {
                (first..)
                    .zip(&sequences)
                    .try_for_each(|(index, query)| planner.rules.diagnose(Side::Query, index, query))?;
                self.place(planner, crossing, floor, &mut placed);
            }
            results.engines.merge(&placed.engines);
            placed
                .rows
                .iter_mut()
                .for_each(|row| (row.query, row.reference) = (open[row.reference], first + row.query));
            placed.rows.retain(|row| selection.after.as_ref().is_none_or(|after| row.reference > after[row.query]));
            ranking.offer_pairs(&placed.rows);
        }
        let unanswered =
            Vec::from_iter(open.iter().copied().filter(|&index| floor != ANY_SCORE && !ranking.has_enough(index)));
        unanswered.iter().for_each(|&index| ranking.restart(index, ANY_SCORE));
        ranking.finish();
        results.rows.append(&mut rows);
        results.rows.sort_by_key(|row| row.query);
        Ok(unanswered)
    }
}
