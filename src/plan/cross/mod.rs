//! Every query against every reference.
//!
//! Each route answers the queries that it suits, and leaves the others to those below it.
//!
//! | Pairs | Route |
//! |---|---|
//! | A collection against itself, within one edit | [`within`]: lists of all its pairs |
//! | Global edit, indel or Hamming distance within a small bound, and barcodes in prefix mode | [`indexed`]: only the candidates of an index of parts |
//! | Any query that has come before | [`repeats`]: the same rows |
//! | The whole query, under a bound or for its best references | [`seeded`]: only the references that lack few of its seeds, and of those the windows where they are [`placed`] |
//! | Global edit or indel distance, until the queries repay profiles | [`unprepared`]: the references in the lanes, read where they lie |
//! | Global edit or indel distance, or weights that reduce to one, up to 8,192 symbols | [`profiled`]: the more numerous side in the lanes |
//! | Infix with a tight bound, several queries | [`filtered`]: only the places where their suffixes may end |
//! | All others | [`pairwise`]: batches for the planner, of the pairs that their [`lengths`] do not rule out |
//!
//! Where the side that streams is the better one to prepare, a call is answered from the [`other_side`]. One that repays
//! no preparation takes its references as they are [`borrowed`].
//!
//! All routes hand their rows to a [`Ranking`], and only the rows that it keeps get a start and a CIGAR. A [`dense`]
//! matrix takes the distances of the profiles with no rows at all.

#[cfg(feature = "parallel")]
mod borrowed;
mod call;
#[cfg(feature = "parallel")]
mod dense;
mod filtered;
mod indexed;
mod lengths;
mod other_side;
mod pairwise;
mod placed;
mod profiled;
mod ranking;
mod reach;
mod references;
mod repeats;
mod seeded;
mod selection;
mod unprepared;
mod within;

use std::mem;
use std::sync::atomic::{AtomicBool, Ordering};

use super::planner::{Pair, Planner};
use crate::model::config::Strands;
use crate::model::error::{Error, Side};
use crate::model::results::{Results, Row};
use crate::model::task::ANY_SCORE;
#[cfg(feature = "parallel")]
pub use borrowed::Borrowed;
use call::{CHECKED, Call, CallMemory};
#[cfg(feature = "parallel")]
pub use dense::Dense;
use indexed::Lookups;
#[cfg(feature = "parallel")]
pub use ranking::merge;
use ranking::{Ranking, same_pair};
#[cfg(feature = "parallel")]
pub use references::IndexRequest;
pub use references::References;
use repeats::Repeats;
pub use seeded::SeedSearch;
pub use selection::Selection;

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
    shared: CallMemory,
    lookups: Lookups,
    seeds: SeedSearch,
    repeats: Repeats,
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
            let is_itself = |row: &Row| row.reference == itself[row.query];
            let own_places = || others.chunk_by(same_pair).map(|rows| rows[0]).filter(is_itself);
            debug_assert!(own_places().is_sorted_by(|a, b| a.query < b.query), "a query takes at most one place");
            others.retain(|row| !is_itself(row));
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
        let is_symmetric = rules.edits().is_some() && rules.extent.is_global();
        if other_side::has_barcodes(rules, crossing) {
            let all = Vec::from_iter(0..crossing.streamed.len());
            self.place_from_other_side(planner, crossing, &all, ANY_SCORE, results)?;
        } else if !crossing.selection.per_reference {
            self.place(planner, crossing, ANY_SCORE, results);
        } else if is_symmetric && (rules.config.strands == Strands::Forward || are_reversible()) {
            self.place(planner, crossing, ANY_SCORE, results);
            results.rows.iter_mut().for_each(|row| mem::swap(&mut row.in_query, &mut row.in_reference));
            debug_assert!(is_placed_alike(planner, crossing, &results.rows), "the sides can change places");
        } else {
            self.place_per_reference(planner, crossing, results)?;
        }
        Ok(())
    }

    /// The same, with the streamed sequences as the queries. Rows below the `floor` are not needed.
    fn place(&mut self, planner: &mut Planner, crossing: Crossing, floor: i64, results: &mut Results) {
        let mut call = Call::new(planner, &mut self.shared, crossing, results);
        call.ranking.raise_floor(floor);
        if call.within_one_edit() {
            return call.finish();
        }
        let open = call.indexed(&mut self.lookups);
        let open_count = open.len();
        let sifted = self.repeats.sift(crossing, open);
        call.count((open_count - sifted.fresh.len()) * call.range.len());
        let open = call.seeded(&mut self.seeds, sifted.fresh.clone());
        call.sweep(open);
        call.finish();
        self.repeats.complete(crossing, sifted, &mut results.rows);
    }

    /// The same for those streamed references that an index of the held queries answers. Gives the others.
    fn look_up_references(&mut self, planner: &mut Planner, crossing: Crossing, results: &mut Results) -> Vec<usize> {
        if planner.rules.extent.is_global() {
            return Vec::from_iter(0..crossing.streamed.len());
        }
        let mut call = Call::new(planner, &mut self.shared, crossing, results);
        call.is_swapped = true;
        let open = call.indexed(&mut self.lookups);
        call.finish();
        open
    }
}

/// Whether the first of `rows` has the score and the strand that its pair has with each side in its own place.
fn is_placed_alike(planner: &mut Planner, crossing: Crossing, rows: &[Row]) -> bool {
    rows.first().is_none_or(|row| {
        let mut placed = Results::new();
        planner.place(&[crossing.pair(row)], |_| ANY_SCORE, &mut placed).expect(CHECKED);
        placed.rows.first().is_some_and(|own| own.score == row.score && own.reverse == row.reverse)
    })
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
