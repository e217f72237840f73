//! The recurrence for one strip of rows, in each lane.
//!
//! ```text
//! T = min(diagonal + mismatch unless the symbols are equal, E, a fresh start)
//! H = min(T, F)
//! E = min(E, T + open) + across           for each of the P pieces of a gap's cost
//! F = min(F, T + open) + down
//! ```
//!
//! No gap opens to the right from a gap downwards, since the two cost the same in the other order. That keeps H out of the
//! chain from row to row. A word is 127 less the deficit, as a signed byte, so that sums stop at the cap.

use super::steps::{CAP, Steps};
use crate::simd::Lanes;

/// The rows of a strip. Tuned on `local/illumina:overlap` and `affine-cigar/short`.
pub const ROWS: usize = 4;

/// The vectors of a column's slot: the cell of the last row so far, and for each piece the gap that enters the next row.
pub const SLOT: usize = 3;

/// The word for `deficit`.
#[inline(always)]
pub fn word(deficit: i32) -> u8 {
    (127 - deficit.min(CAP)) as u8
}

/// The deficit of `word`.
#[inline(always)]
pub fn deficit(word: u8) -> i32 {
    127 - i32::from(word as i8)
}

/// What adds `step` to a word's deficit, in each lane.
#[inline(always)]
pub fn addend<V: Lanes<Word = u8>>(backend: V::Backend, step: i32) -> V {
    V::splat(backend, -step as u8)
}

/// The addends of the steps.
#[derive(Clone, Copy)]
pub struct Addends<V> {
    mismatch: V,
    open: [V; 2],
    across: [V; 2],
    down: [V; 2],
}

impl<V: Lanes<Word = u8>> Addends<V> {
    #[inline(always)]
    pub fn new(backend: V::Backend, steps: &Steps) -> Self {
        let [first, last] = steps.pieces;
        Self {
            mismatch: addend(backend, steps.mismatch),
            open: [addend(backend, first.open), addend(backend, last.open)],
            across: [addend(backend, first.across), addend(backend, last.across)],
            down: [addend(backend, first.down), addend(backend, last.down)],
        }
    }

    /// The slot of a `cell` through which no gap runs downwards.
    #[inline(always)]
    pub fn slot(&self, cell: V) -> [V; SLOT] {
        [
            cell,
            cell.add_saturating(self.open[0]).add_saturating(self.down[0]),
            cell.add_saturating(self.open[1]).add_saturating(self.down[1]),
        ]
    }
}

/// A strip and its surroundings.
pub struct Strip<'a, V> {
    /// The codes of its rows, and of its columns.
    pub rows: &'a [V; ROWS],
    pub columns: &'a [V],
    /// The cells left of its first column: the one above the first row, and that of each row.
    pub corner: V,
    pub left: [V; ROWS],
    pub slots: &'a mut [[V; SLOT]],
    /// Takes the cells of each column.
    pub cells: &'a mut [[V; ROWS]],
}

impl<V: Lanes<Word = u8>> Strip<'_, V> {
    /// Computes the strip for gaps of `P` pieces, which grow to the right for free unless `ACROSS`. If it is `LOCAL`, a
    /// path may start in any cell at the word that `starts` has for its row, and the best cell of each row is given.
    #[inline(always)]
    pub fn sweep<const P: usize, const ACROSS: bool, const LOCAL: bool>(
        self,
        addends: &Addends<V>,
        starts: &[V; ROWS],
    ) -> [V; ROWS] {
        let Self { rows, columns, mut corner, mut left, slots, cells } = self;
        let Addends { mismatch, open, across, down } = *addends;
        let mut tops = [V::splat(corner.backend(), word(CAP)); ROWS];
        let mut from_left = [[corner; P]; ROWS];
        for row in 0..ROWS {
            for piece in 0..P {
                from_left[row][piece] = left[row].add_saturating(open[piece]).add_saturating(across[piece]);
            }
        }
        for ((&code, slot), cells) in columns.iter().zip(slots).zip(cells) {
            let mut diagonal = std::mem::replace(&mut corner, slot[0]);
            let mut from_above = [slot[1], slot[P]];
            for row in 0..ROWS {
                let mut entered = diagonal.add_saturating(mismatch & !rows[row].equals(code));
                if LOCAL {
                    entered = entered.max_signed(starts[row]);
                    tops[row] = tops[row].max_signed(entered);
                }
                for &gap in &from_left[row] {
                    entered = entered.max_signed(gap);
                }
                diagonal = std::mem::replace(&mut left[row], entered);
                for piece in 0..P {
                    let opened = entered.add_saturating(open[piece]);
                    left[row] = left[row].max_signed(from_above[piece]);
                    from_above[piece] = from_above[piece].max_signed(opened).add_saturating(down[piece]);
                    from_left[row][piece] = from_left[row][piece].max_signed(opened);
                    if ACROSS {
                        from_left[row][piece] = from_left[row][piece].add_saturating(across[piece]);
                    }
                }
                cells[row] = left[row];
            }
            slot[0] = left[ROWS - 1];
            slot[1..=P].copy_from_slice(&from_above[..P]);
        }
        tops
    }
}
