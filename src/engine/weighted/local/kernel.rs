//! Gotoh's recurrence for one tile: a strip of rows against some columns, in each lane.
//!
//! ```text
//! H = max(diagonal + score, E, F)
//! E = max(E − extend, H − open − extend)      from the left, for each of the P pieces of a gap's cost
//! F = max(F − extend, H − open − extend)      from above
//! ```
//!
//! Sums stop at the floor, so where that is 0 this is Smith and Waterman's table.
//!
//! With one piece, gaps open from the cell without F, which halves the chain from row to row. A gap to the right then cannot
//! follow one downwards, but the two score the same in the other order. A strip's last row keeps the whole recurrence: the
//! bounds on a tile and on a band move gaps into that row.

use super::height::{higher, on_floor, plus, reaches, word, wraps};
use super::scores::ROWS;
use crate::simd::{Lanes, Word};

/// The scores of a strip's rows against any column.
pub trait ScoreSource<V> {
    fn scores(&self, column: usize) -> [V; ROWS];
}

/// What each piece adds to a cell for a gap's first symbol, and to a gap for each further one.
#[derive(Clone, Copy)]
pub struct GapScores<V> {
    pub first_symbol: [V; 2],
    pub extend: [V; 2],
}

/// The left side of a tile, which becomes its right side.
#[derive(Clone, Copy)]
pub struct LeftSide<V> {
    /// The low bits of the cell above the first row.
    pub corner: V,
    /// For each row, the low bits of its cell, and for each piece the gap that leaves it to the right, less the cell.
    pub sides: [[V; 3]; ROWS],
}

/// The cells of a strip where an alignment may end, if not all.
pub struct AllowedEnds<'a, V> {
    /// The code of each column, and of the one after.
    pub codes: &'a [V],
    pub rows: [EndMasks<V>; ROWS],
}

/// The masks of the lanes where an alignment may end in one row.
#[derive(Clone, Copy)]
pub struct EndMasks<V> {
    pub in_last_column: V,
    pub in_any_column: V,
}

/// The search for the best cell, in heights.
pub struct BestCell<V> {
    /// The highest of all cells.
    pub peak: V,
    /// The best cell that is wanted. Until there is one, the least height that is wanted and a `row` of all ones.
    pub best: V,
    pub row: V,
    /// Its column's low byte and next byte.
    pub column: [V; 2],
    /// The least height that can replace it.
    pub wanted: V,
}

impl<V: Lanes> BestCell<V> {
    #[inline(always)]
    pub fn new(wanted: V) -> Self {
        let zero = V::of(wanted.backend(), 0);
        Self { peak: V::splat(wanted.backend(), word(0)), best: wanted, row: !zero, column: [zero; 2], wanted }
    }

    /// The mask of the lanes that have a best cell.
    #[inline(always)]
    pub fn found(&self) -> V {
        !self.row.equals(V::splat(self.row.backend(), Word::MAX))
    }

    /// Takes the `cells` of a column. Of equal ones the first row wins, and then the first column.
    #[inline(always)]
    fn offer(&mut self, cells: &[V; ROWS], first_row: V, column: usize) {
        let backend = first_row.backend();
        let mut top = cells[0];
        for &cell in &cells[1..] {
            top = higher(top, cell);
        }
        let mut row = first_row.add(V::of(backend, ROWS as u64 - 1));
        let mut seen = V::of(backend, 0);
        for cell in &cells[..ROWS - 1] {
            seen = seen | cell.equals(top);
            row = row.add(seen);
        }
        let is_no_better = top.equals(self.best) & row.max(self.row).equals(row);
        let better = reaches(top, self.best) & !is_no_better;
        self.best = higher(self.best, top);
        self.row = better.select(row, self.row);
        self.wanted = higher(self.wanted, top);
        for (byte, kept) in self.column.iter_mut().enumerate() {
            *kept = better.select(V::of(backend, u64::from((column >> (8 * byte)) as u8)), *kept);
        }
    }
}

/// The most columns of a tile in which ends are looked for.
pub const MOST_WATCHED: usize = 128;

/// A tile and its surroundings.
pub struct Tile<'a, V> {
    /// For each column, the row above and then the tile's last: the low bits of its cell, and for each piece the
    /// gap that leaves it downwards, less the cell.
    pub slots: &'a mut [V],
    /// The number of its first column, and of its first row.
    pub first_column: usize,
    pub first_row: usize,
    /// The low bits of a score, less its word.
    pub shift: V,
    pub gaps: &'a GapScores<V>,
    pub left_side: &'a mut LeftSide<V>,
    pub best_cell: &'a mut BestCell<V>,
    /// The lanes that are watched, and the first column that is.
    pub lanes: u64,
    pub watched: usize,
    pub allowed_ends: Option<&'a AllowedEnds<'a, V>>,
    /// Scratch space for the columns that may have a better end.
    pub candidates: &'a mut [[V; ROWS]; MOST_WATCHED],
    /// The lanes whose floor is no local table's 0, so that no sum may stop at it. Only assertions read it.
    pub above_floor: u64,
}

impl<V: Lanes> Tile<'_, V> {
    /// Computes the tile for gaps of `P` pieces. It looks for ends if it is `WATCHED`.
    #[inline(always)]
    pub fn sweep<const P: usize, const WATCHED: bool>(self, source: impl ScoreSource<V>) {
        let Self { slots, shift, left_side, best_cell, candidates, .. } = self;
        let GapScores { first_symbol, extend } = *self.gaps;
        // A vector in memory makes the compiler align the frame. Otherwise a spilled one may lie across two pages, and
        // about one run in eight takes half as long again with AVX2.
        std::hint::black_box(&[shift]);
        let mut peak = best_cell.peak;
        let wanted = best_cell.wanted;
        let mut candidate_columns = [0_u8; MOST_WATCHED];
        let mut count = 0;
        let mut corner = left_side.corner.sub(shift);
        let mut cells = [shift; ROWS];
        let mut across = [[shift; P]; ROWS];
        for (row, [cell, gaps @ ..]) in left_side.sides.iter().enumerate() {
            cells[row] = cell.sub(shift);
            debug_assert_eq!(wraps(if row == 0 { corner } else { cells[row - 1] }, cells[row]) & self.lanes, 0);
            for (own, &gap) in across[row].iter_mut().zip(gaps) {
                *own = plus(cells[row], gap);
            }
        }
        for (column, slot) in (self.first_column..).zip(slots.chunks_exact_mut(1 + P)) {
            let scores = source.scores(column);
            let mut diagonal = corner;
            let mut down = [shift; P];
            corner = slot[0].sub(shift);
            debug_assert_eq!(wraps(diagonal, corner) & self.lanes, 0, "the row above leaves the lanes' range");
            for piece in 0..P {
                down[piece] = plus(corner, slot[1 + piece]);
            }
            let mut top = corner;
            for row in 0..ROWS {
                let mut entered = plus(diagonal, scores[row]);
                for gap in across[row] {
                    entered = higher(entered, gap);
                }
                let cell = higher(entered, if P == 1 { down[0] } else { higher(down[0], down[P - 1]) });
                diagonal = std::mem::replace(&mut cells[row], cell);
                top = if row == 0 { cell } else { higher(top, cell) };
                if WATCHED {
                    candidates[count % MOST_WATCHED][row] = cell;
                }
                for piece in 0..P {
                    let opened = plus(if P == 1 && row < ROWS - 1 { entered } else { cell }, first_symbol[piece]);
                    debug_assert_eq!(
                        on_floor(plus(cell, first_symbol[piece])) & self.above_floor,
                        0,
                        "a gap falls to the floor"
                    );
                    across[row][piece] = higher(plus(across[row][piece], extend[piece]), opened);
                    down[piece] = higher(plus(down[piece], extend[piece]), opened);
                }
            }
            slot[0] = cells[ROWS - 1].add(shift);
            for piece in 0..P {
                slot[1 + piece] = down[piece].sub(cells[ROWS - 1]);
            }
            peak = higher(peak, top);
            if WATCHED {
                // A branch here would be hard to predict, and would cost the loop its registers.
                candidate_columns[count % MOST_WATCHED] = (column - self.first_column) as u8;
                count += usize::from((column >= self.watched) & (reaches(top, wanted).top_bits() & self.lanes != 0));
            }
        }
        best_cell.peak = peak;
        left_side.corner = corner.add(shift);
        for (row, [cell, gaps @ ..]) in left_side.sides.iter_mut().enumerate() {
            *cell = cells[row].add(shift);
            // A gap that has opened below the cell is raised, so that their difference fits a word.
            for ((gap, own), first_symbol) in gaps.iter_mut().zip(&across[row]).zip(first_symbol) {
                *gap = higher(*own, plus(cells[row], first_symbol)).sub(cells[row]);
            }
        }
        for (ends, &passed) in candidates[..count].iter().zip(&candidate_columns) {
            let column = self.first_column + usize::from(passed);
            let mut ends = *ends;
            if let Some(allowed_ends) = self.allowed_ends {
                allowed_ends.keep(&mut ends, column);
            }
            best_cell.offer(&ends, V::of(shift.backend(), self.first_row as u64), column);
        }
    }
}

impl<V: Lanes> AllowedEnds<'_, V> {
    /// Lowers to the floor those `cells` of a column where no alignment ends.
    #[inline(always)]
    fn keep(&self, cells: &mut [V; ROWS], column: usize) {
        let zero = V::of(cells[0].backend(), 0);
        let floor = V::splat(cells[0].backend(), word(0));
        let is_real = !self.codes[column].equals(zero);
        let is_last = is_real & self.codes[column + 1].equals(zero);
        for (cell, EndMasks { in_last_column, in_any_column }) in cells.iter_mut().zip(self.rows) {
            *cell = ((is_last & in_last_column) | (is_real & in_any_column)).select(*cell, floor);
        }
    }
}
