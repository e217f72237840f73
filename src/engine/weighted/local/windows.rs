//! A short sequence against a very long one, which is cut into overlapping windows.
//!
//! ```text
//!   window 0  ████████░░
//!   window 1          ████████░░          ░ the most symbols that an alignment can cover, if it is wanted
//!   window 2                  ██████
//! ```
//!
//! Every wanted alignment lies within some window, and every alignment of a window is one of the whole pair. So the best
//! of the windows' cells is the pair's. The windows fill the lanes, and memory does not grow with the long sequence.

use std::ops::Range;

use super::batch::{Goal, Search, Solver};
use super::scores::UnitScores;
use crate::engine::symbols;
use crate::engine::weighted::losses::Losses;
use crate::model::ends::Cell;
use crate::model::error::{BadSymbol, Side};
use crate::model::extent::{Overhang, Partial};
use crate::simd::Word;

// No benchmark covers these. They matter for a read or a probe against a chromosome.
/// A sequence is cut from this length on, if that gives it enough windows.
const SHORTEST_CUT: usize = 1 << 16;
const FEWEST_WINDOWS: usize = 4;
/// Windows start at least this far apart, and several times their overlap, which is computed twice.
const LEAST_STEP: usize = 4096;
const OVERLAPS_A_STEP: usize = 8;
/// About the symbols of the windows that are searched together.
const SYMBOLS_AT_ONCE: usize = 1 << 22;

/// How the long sequence of a search is cut.
#[derive(Clone, Copy)]
struct Cut {
    side: Side,
    length: usize,
    step: usize,
    overlap: usize,
}

/// A part of the long sequence of the search at `place`, and what may overhang in it.
struct Window {
    place: usize,
    side: Side,
    symbols: Range<usize>,
    extent: Partial,
}

impl Cut {
    fn of(scores: &UnitScores, extent: Partial, search: &Search) -> Option<Self> {
        let (query, reference) = (search.query.len(), search.reference.len());
        let side = if query > reference { Side::Query } else { Side::Reference };
        let (short, length) = (query.min(reference), query.max(reference));
        if length < SHORTEST_CUT || !(extent.start.frees(side) || extent.end.frees(side)) {
            return None;
        }
        // The short sequence can lie in one gap at the free end, so the best alignment scores no less than that.
        let least = scores.units_from(search.least_score).max(-scores.gap(short));
        let overlap = scores.longest_cover(short, least)?;
        let step = overlap.saturating_mul(OVERLAPS_A_STEP).max(LEAST_STEP);
        debug_assert!(
            scores.highest * short as i64 - scores.gap(overlap + 1 - short) < least,
            "a longer one scores less"
        );
        (step <= length / FEWEST_WINDOWS).then_some(Self { side, length, step, overlap })
    }

    /// The windows that can hold an alignment. At a cut, only the long sequence may overhang, unless the mode is local.
    fn windows(self, place: usize, extent: Partial) -> impl Iterator<Item = Window> {
        let Self { side, length, step, overlap } = self;
        let at_cut = move |overhang: Overhang| match (overhang, side) {
            (Overhang::Both, _) => Some(Overhang::Both),
            _ if !overhang.frees(side) => None,
            (_, Side::Query) => Some(Overhang::Query),
            (_, Side::Reference) => Some(Overhang::Reference),
        };
        (0..length - overlap).step_by(step).filter_map(move |first| {
            let symbols = first..length.min(first + step + overlap);
            let start = if first == 0 { extent.start } else { at_cut(extent.start)? };
            let end = if symbols.end == length { extent.end } else { at_cut(extent.end)? };
            Some(Window { place, side, symbols, extent: Partial { start, end } })
        })
    }
}

impl<W: Word> Solver<W> {
    /// Replaces `cells` with the best cell of each search.
    pub fn run(
        &mut self,
        extent: Partial,
        goal: Goal,
        searches: &[Search],
        cells: &mut Vec<Option<Cell>>,
    ) -> Result<(), BadSymbol> {
        let scores = &self.setup.scores;
        if searches.iter().all(|search| search.query.len().max(search.reference.len()) < SHORTEST_CUT) {
            return self.run_whole(extent, goal, searches, cells);
        }
        if goal == Goal::Start {
            let near_ends = Vec::from_iter(searches.iter().map(|search| near_end(scores, search)));
            return self.run_whole(extent, goal, &near_ends, cells);
        }
        let cuts = Vec::from_iter(searches.iter().map(|search| Cut::of(scores, extent, search)));
        let mut uncut = searches.to_vec();
        for (search, _) in uncut.iter_mut().zip(&cuts).filter(|(_, cut)| cut.is_some()) {
            // Some windows may be left out, so the symbols are checked here.
            symbols::check(self.setup.cpu, &scores.codes, search.query)?;
            symbols::check(self.setup.cpu, &scores.codes, search.reference)?;
            *search = Search::NONE;
        }
        self.run_whole(extent, goal, &uncut, cells)?;

        // A window's clue would not be its pair's.
        let goal = if goal == Goal::EndAndClue { Goal::End } else { goal };
        let mut waiting = Vec::new();
        let mut symbols = 0;
        for (place, cut) in cuts.into_iter().enumerate() {
            for window in cut.into_iter().flat_map(|cut| cut.windows(place, extent)) {
                symbols += window.symbols.len();
                waiting.push(window);
                if symbols >= SYMBOLS_AT_ONCE {
                    self.run_windows(goal, searches, &mut waiting, cells)?;
                    symbols = 0;
                }
            }
        }
        self.run_windows(goal, searches, &mut waiting, cells)
    }

    /// Searches `windows`, which it leaves empty, and lets each replace a worse one of `cells`.
    fn run_windows(
        &mut self,
        goal: Goal,
        searches: &[Search],
        windows: &mut Vec<Window>,
        cells: &mut [Option<Cell>],
    ) -> Result<(), BadSymbol> {
        let mut found = Vec::new();
        windows.sort_by_key(|window| (window.extent.start as u8, window.extent.end as u8));
        for alike in windows.chunk_by(|a, b| a.extent == b.extent) {
            let parts = Vec::from_iter(alike.iter().map(|window| {
                let mut part = searches[window.place];
                let long = if window.side == Side::Query { &mut part.query } else { &mut part.reference };
                *long = &long[window.symbols.clone()];
                Search { least_score: cells[window.place].map_or(part.least_score, |best| best.score), ..part }
            }));
            self.run_whole(alike[0].extent, goal, &parts, &mut found)?;
            for (window, cell) in alike.iter().zip(&found) {
                let Some(mut cell) = *cell else { continue };
                *(if window.side == Side::Query { &mut cell.query } else { &mut cell.reference }) +=
                    window.symbols.start;
                let best = &mut cells[window.place];
                if best.is_none_or(|best| cell.preference() < best.preference()) {
                    *best = Some(cell);
                }
            }
        }
        windows.clear();
        Ok(())
    }
}

/// The last symbols of each sequence: one more than an alignment of the known score can cover, so that none reaches the cut.
fn near_end<'a>(scores: &UnitScores, search: &Search<'a>) -> Search<'a> {
    let last = |own: &'a [u8], other: &[u8]| {
        let cover = scores.longest_cover(other.len(), scores.units_from(search.least_score)).unwrap_or(own.len());
        &own[own.len().saturating_sub(cover + 1)..]
    };
    let reference = last(search.reference, search.query);
    // Losses count from the reference's first symbol.
    let losses = if reference.len() == search.reference.len() { search.losses } else { Losses::NONE };
    Search { query: last(search.query, search.reference), reference, losses, ..*search }
}
