//! Every query against every reference.
//!
//! | Pairs | Route |
//! |---|---|
//! | Global edit, indel or Hamming distance within a small bound | [`indexed`]: only the candidates of an index |
//! | Global edit or indel distance, or weights that reduce to one, up to 8,192 symbols | [`profiled`]: the more numerous side in the lanes |
//! | Infix with a tight bound, several queries | [`filtered`]: the queries' suffixes in the lanes |
//! | All others | [`pairwise`]: batches for the planner, of the pairs that their [`lengths`] do not rule out |
//!
//! All routes hand their rows to a [`Ranking`], and only the rows that it keeps get a start and a CIGAR. A [`dense`]
//! matrix takes the distances of the profiles with no rows at all.

mod call;
#[cfg(feature = "parallel")]
mod dense;
mod filtered;
mod indexed;
mod lengths;
mod pairwise;
mod profiled;
mod ranking;
mod reach;
mod references;
mod selection;

use std::mem;
use std::sync::atomic::{AtomicBool, Ordering};

use super::planner::{Pair, Planner};
use crate::engine::bitvector::profile::Distances;
use crate::model::config::Strands;
use crate::model::error::{Error, Side};
use crate::model::results::{Results, Row};
use call::{CHECKED, Call};
#[cfg(feature = "parallel")]
pub use dense::Dense;
use indexed::Lookups;
use lengths::LengthBound;
use ranking::Ranking;
#[cfg(feature = "parallel")]
pub use ranking::merge;
pub use references::References;
pub use selection::Selection;

/// About how many rows are held before they are ranked, where the references stream past the queries.
const UNRANKED_ROWS: usize = 1 << 18;
/// A call that can be stopped finds the starts and CIGARs of about so many symbols at a time.
const FINISHED_SYMBOLS: usize = 1 << 22;

/// The arguments of one call of `cross`.
#[derive(Clone, Copy)]
pub struct Crossing<'a> {
    /// The queries, or with [`Selection::per_reference`] the references.
    pub streamed: &'a [&'a [u8]],
    /// The other side.
    pub held: &'a References,
    /// Which pairs are wanted.
    pub selection: &'a Selection,
    /// Once it is set, the call ends soon, with results that are of no use.
    pub stop: Option<&'a AtomicBool>,
}

impl<'a> Crossing<'a> {
    fn is_stopped(self) -> bool {
        self.stop.is_some_and(|stop| stop.load(Ordering::Relaxed))
    }

    /// The query and the reference of a row, whose own `query` is of the side that streams.
    fn pair(self, row: &Row) -> Pair<'a> {
        let streamed = self.streamed[row.query];
        let held = self.held.sequence(row.reference);
        if self.selection.per_reference { (held, streamed) } else { (streamed, held) }
    }
}

/// What `cross` keeps from one call to the next.
#[derive(Debug, Default)]
pub struct CrossPlanner {
    distances: Distances,
    lookups: Lookups,
    length_bound: Option<LengthBound>,
}

impl CrossPlanner {
    /// Replaces `results` with the finished rows: in the order of the streamed sequences, and then in that of the held
    /// ones or by rank.
    pub fn align(&mut self, planner: &mut Planner, crossing: Crossing, results: &mut Results) -> Result<(), Error> {
        let Crossing { streamed, held, selection, .. } = crossing;
        selection.check(streamed.len(), held.len())?;
        held.check_fit(&planner.rules, selection.range(held.len()))?;
        planner.rules.diagnose_all(if selection.per_reference { Side::Reference } else { Side::Query }, streamed)?;
        results.reset(planner.rules.report);
        if let Some(itself) = &selection.itself {
            // A query takes at most one place among its own best, so the best N others are among the best N + 1 of all.
            let one_more = Selection { top: selection.top.map(|top| top.saturating_add(1)), ..selection.clone() };
            self.place_either_way(planner, Crossing { selection: &one_more, ..crossing }, results)?;
            let mut others = mem::take(&mut results.rows);
            others.retain(|row| row.reference != itself[row.query]);
            let mut ranking = Ranking::new(&mut results.rows, streamed.len(), selection, &planner.rules);
            ranking.offer_pairs(&others);
            ranking.finish();
        } else {
            self.place_either_way(planner, crossing, results)?;
        }
        finish(planner, crossing, results);
        results.per_reference = selection.per_reference;
        Ok(())
    }

    /// Appends the ranked rows, with no starts and no CIGARs, whichever side streams.
    fn place_either_way(
        &mut self,
        planner: &mut Planner,
        crossing: Crossing,
        results: &mut Results,
    ) -> Result<(), Error> {
        let rules = &planner.rules;
        // A global distance of unit costs is the same with the sides swapped. On the reverse strand, that also takes the
        // reverse complement of both, which keeps the distance if it can be undone.
        let are_reversible =
            || crossing.held.are_reversible() && crossing.streamed.iter().all(|sequence| rules.is_reversible(sequence));
        if !crossing.selection.per_reference {
            self.place(planner, crossing, results);
        } else if rules.edits().is_some() && (rules.config.strands == Strands::Forward || are_reversible()) {
            self.place(planner, crossing, results);
            results.rows.iter_mut().for_each(|row| mem::swap(&mut row.in_query, &mut row.in_reference));
        } else {
            self.place_per_reference(planner, crossing, results)?;
        }
        Ok(())
    }

    /// The same, with the streamed sequences as the queries.
    fn place(&mut self, planner: &mut Planner, crossing: Crossing, results: &mut Results) {
        let call = Call {
            ranking: Ranking::new(&mut results.rows, crossing.streamed.len(), crossing.selection, &planner.rules),
            engines: &mut results.engines,
            length_bound: *self.length_bound.get_or_insert_with(|| LengthBound::new(&planner.rules)),
            planner,
            distances: &mut self.distances,
            queries: crossing.streamed,
            references: crossing.held,
            range: crossing.selection.range(crossing.held.len()),
            after: crossing.selection.after.as_deref(),
            stop: crossing.stop,
            batch: Default::default(),
        };
        call.run(&mut self.lookups);
    }

    /// The same for references that stream, where the sides cannot simply change places.
    fn place_per_reference(
        &mut self,
        planner: &mut Planner,
        Crossing { streamed, held, selection, stop }: Crossing,
        results: &mut Results,
    ) -> Result<(), Error> {
        let mut references = References::with_rules(planner.rules.clone());
        streamed.iter().try_for_each(|reference| references.push(reference))?;
        let mut ranking = Ranking::new(&mut results.rows, streamed.len(), selection, &planner.rules);
        let mut placed = Results::new();
        let range = selection.range(held.len());
        let count = UNRANKED_ROWS.div_ceil(streamed.len().max(1));
        for first in range.clone().step_by(count) {
            let queries = Vec::from_iter((first..range.end).take(count).map(|query| held.sequence(query)));
            (first..).zip(&queries).try_for_each(|(index, query)| planner.rules.diagnose(Side::Query, index, query))?;
            placed.reset(planner.rules.report);
            let all = Crossing { streamed: &queries, held: &references, selection: &Selection::default(), stop };
            self.place(planner, all, &mut placed);
            results.engines.merge(&placed.engines);
            placed.rows.iter_mut().for_each(|row| (row.query, row.reference) = (row.reference, first + row.query));
            placed.rows.retain(|row| selection.after.as_ref().is_none_or(|after| row.reference > after[row.query]));
            ranking.offer_pairs(&placed.rows);
        }
        ranking.finish();
        Ok(())
    }
}

/// Gives the rows their starts and CIGARs. That can take longer than placing them, so it can be stopped too.
fn finish(planner: &mut Planner, crossing: Crossing, results: &mut Results) {
    let is_slow = planner.rules.config.cigar || planner.rules.extent.partial().is_some();
    if crossing.stop.is_none() || !is_slow {
        return planner.finish(|_, row| crossing.pair(row), results).expect(CHECKED);
    }
    let mut placed = mem::take(&mut results.rows).into_iter();
    let mut some = Results::new();
    while placed.len() > 0 && !crossing.is_stopped() {
        some.reset(planner.rules.report);
        let mut symbols = 0;
        while symbols < FINISHED_SYMBOLS
            && let Some(row) = placed.next()
        {
            symbols += crossing.pair(&row).0.len();
            some.rows.push(row);
        }
        planner.finish(|_, row| crossing.pair(row), &mut some).expect(CHECKED);
        some.iter().for_each(|alignment| results.push(alignment));
    }
}
