//! An infix query that the seed index leaves with many references is looked up by the places of shorter seeds. That
//! rules most of them out, and leaves a window of each of the others.

use std::ops::Range;

use super::call::Call;
use super::seeded::{GROWTH, Turn};
use crate::engine::seed_index::{Leeway, Places, SeedIndex, Seeding, Starts};

// These are tuned on `nearest/classify`.
/// In the time that a pair takes for so many symbols of its reference, a symbol gets its place or a line of places is read.
const SYMBOLS_FOR_A_PLACE: usize = 3;
/// A pair takes about so many times as long under weights as under unit costs.
const WEIGHTED_PAIR: usize = 8;

/// The part of a reference that holds every alignment within a query's limit.
pub struct Window {
    pub reference: usize,
    pub symbols: Range<usize>,
}

impl Call<'_> {
    /// The windows that the places of the seeds leave a query within `limit`, if looking them up is quicker than aligning
    /// its references that lack at `most` so many seeds.
    pub(super) fn windows(
        &self,
        index: &SeedIndex,
        seeding: Seeding,
        turn: &Turn,
        limit: u64,
        most: usize,
    ) -> Option<Vec<Window>> {
        let rules = &self.planner.rules;
        let references = self.references;
        let length = self.queries[turn.query].len();
        let leeway = Leeway::new(seeding, length, limit).filter(|_| rules.extent.is_infix())?;
        let symbols = references.symbol_count();
        let pair = symbols / references.len() * if rules.edits().is_some() { 1 } else { WEIGHTED_PAIR };
        let search = SYMBOLS_FOR_A_PLACE * Places::searching_work(symbols, length);
        // A turn that is much quicker may yet raise the floor.
        if turn.quota.saturating_mul(GROWTH * pair) < search {
            return None;
        }
        let saved = (turn.absences.count_within(rules.cpu, most) * pair).checked_sub(search)?;
        let share = saved as f64 / (SYMBOLS_FOR_A_PLACE * Places::building_work(symbols)) as f64;
        let places = index.places(references.symbols(), share)?;
        let mut starts = Starts::default();
        self.for_each_strand(turn.query, |strand| places.find_starts(rules.cpu, strand, leeway, &mut starts));
        let mut windows: Vec<Window> = Vec::new();
        for starts in starts.ranges() {
            for reference in references.at(&starts, self.met(turn.query)) {
                let own = references.places(reference..reference + 1);
                let end = own.end.min(starts.end - 1 + leeway.longest_cover(length)) - own.start;
                match windows.last_mut().filter(|last| last.reference == reference) {
                    Some(last) => last.symbols.end = end,
                    None => windows.push(Window { reference, symbols: starts.start.saturating_sub(own.start)..end }),
                }
            }
        }
        Some(windows)
    }

    /// Whether `windows` has the end of each row that `query` has kept so far, which were found without them.
    pub(super) fn has_its_best_in(&self, query: usize, windows: &[Window]) -> bool {
        let floor = self.ranking.floor(query, 0);
        self.ranking.kept(query).filter(|row| row.score >= floor).all(|row| {
            let end = row.in_reference.end as usize;
            windows
                .iter()
                .any(|own| own.reference == row.reference && (own.symbols.start..=own.symbols.end).contains(&end))
        })
    }
}
