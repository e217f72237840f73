//! Each lane's place and scores between two steps, and the floors that turn scores into heights and back.

use super::height::{ceiling, height, shift, word};
use super::kernel::BestCell;
use super::scores::NO_SCORE;
use super::setup::{LocalPass, LocalSetup, MOST_LANES};
use crate::model::ends::Cell;
use crate::model::extent::Overhang;
use crate::simd::{Lanes, lanes_of};

/// The place of each lane in its table. Scores are in units.
#[derive(Debug)]
pub struct Cursors {
    /// The places among the codes of its next row, and of the end of its reference.
    pub row: [usize; MOST_LANES],
    pub last_row: [usize; MOST_LANES],
    /// The places of its first column, and of the end of its query.
    pub column: [usize; MOST_LANES],
    pub last_column: [usize; MOST_LANES],
    /// The score left of the first column, above the next row.
    pub corner: [i64; MOST_LANES],
    /// The least score that is wanted.
    pub least: [i64; MOST_LANES],
    /// The highest cell of the last step.
    pub peak: [i64; MOST_LANES],
    /// The lanes where the last step found a cell that is wanted, and the best, as places among the codes.
    pub found: u64,
    pub best: [Cell; MOST_LANES],
}

impl Default for Cursors {
    fn default() -> Self {
        let ([row, last_row, column, last_column], [corner, least, peak]) = ([[0; _]; 4], [[0; _]; 3]);
        let best = [Cell { score: 0, reference: 0, query: 0 }; _];
        Self { row, last_row, column, last_column, corner, least, peak, found: 0, best }
    }
}

impl Cursors {
    /// How many columns `lane` has after `column`, which may be past its last.
    #[inline(always)]
    pub fn columns_after(&self, lane: usize, column: usize) -> i64 {
        self.last_column[lane].wrapping_sub(self.column[lane] + column) as i64
    }

    /// Leaves every lane with padding alone, from the place of some.
    pub fn clear(&mut self, padding: usize) {
        [self.row, self.last_row, self.column, self.last_column] = [[padding; _]; 4];
    }
}

/// The floor of each lane.
pub struct Floors<V> {
    scores: [i64; MOST_LANES],
    /// The low bits of a score, less its word.
    pub shift: V,
}

impl<V: Lanes> Floors<V> {
    /// One `floor` for all lanes.
    #[inline(always)]
    pub fn shared(backend: V::Backend, floor: i64) -> Self {
        Self { scores: [floor; _], shift: V::splat(backend, shift(floor)) }
    }

    /// Lays them under a tile with these upper left `corners`.
    #[inline(always)]
    pub fn lay(&mut self, setup: &LocalSetup<V::Word>, pass: &LocalPass<V::Word>, corners: &[i64; MOST_LANES]) {
        let lowest = if pass.extent.start == Overhang::Both { 0 } else { NO_SCORE };
        for (lane, word) in self.shift.lanes_mut().iter_mut().enumerate() {
            self.scores[lane] = corners[lane].wrapping_sub(setup.tiling.fall).max(lowest);
            *word = shift(self.scores[lane]);
        }
    }

    /// The lanes among `lanes` whose floor lies below every score, and is not the 0 of a local table.
    #[inline(always)]
    pub fn below_all_scores(&self, pass: &LocalPass<V::Word>, lanes: u64) -> u64 {
        let is_zero = |&lane: &usize| pass.extent.start == Overhang::Both && self.scores[lane] == 0;
        lanes_of(lanes).filter(is_zero).fold(lanes, |lanes, lane| lanes ^ 1 << lane)
    }

    /// The scores that have these `low_bits`.
    #[inline(always)]
    pub fn scores_of(&self, low_bits: V) -> [i64; MOST_LANES] {
        let mut scores = [0; _];
        for (lane, &word) in low_bits.sub(self.shift).lanes().iter().enumerate() {
            scores[lane] = self.scores[lane].wrapping_add(height(word));
        }
        scores
    }

    /// The same in one `lane`.
    #[inline(always)]
    pub fn score_of(&self, lane: usize, low_bits: &V) -> i64 {
        self.scores[lane] + height(low_bits.sub(self.shift).lanes()[lane])
    }

    /// The least height that each lane wants. No cell reaches the ceiling, so that stands for any height beyond it.
    #[inline(always)]
    pub fn wanted(&self, cursors: &Cursors) -> V {
        self.heights_of(&cursors.least, 1)
    }

    /// The heights of these `scores`, or the `lowest` or the ceiling where they are beyond.
    #[inline(always)]
    pub fn heights_of(&self, scores: &[i64; MOST_LANES], lowest: i64) -> V {
        let mut heights = self.shift;
        for (lane, height) in heights.lanes_mut().iter_mut().enumerate() {
            *height = word(scores[lane].wrapping_sub(self.scores[lane]).clamp(lowest, ceiling::<V::Word>()));
        }
        heights
    }

    /// Gives the cursors of `lanes` what `best_cell` saw from the column `first` on.
    #[inline(always)]
    pub fn collect(&self, best_cell: &BestCell<V>, cursors: &mut Cursors, lanes: u64, first: usize) {
        for (lane, &peak) in best_cell.peak.lanes().iter().enumerate() {
            cursors.peak[lane] = cursors.peak[lane].max(self.scores[lane].wrapping_add(height(peak)));
        }
        for lane in lanes_of(best_cell.found().top_bits() & lanes) {
            let [row, low, high] = [&best_cell.row, &best_cell.column[0], &best_cell.column[1]]
                .map(|words| words.lanes()[lane].into() as usize);
            let cell = Cell {
                score: self.scores[lane] + height(best_cell.best.lanes()[lane]),
                reference: cursors.row[lane] + row + 1,
                query: cursors.column[lane] + first + (high << 8 | low).wrapping_sub(first) % (1 << 16) + 1,
            };
            if cursors.found >> lane & 1 == 0 || cell.preference() < cursors.best[lane].preference() {
                (cursors.best[lane], cursors.least[lane]) = (cell, cell.score);
                cursors.found |= 1 << lane;
            }
        }
    }
}
