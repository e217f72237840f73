//! The kernel for narrow stripes, short ones and those that the traceback crosses: a word of rows in each lane.
//!
//! ```text
//!        top boundary ─────────────────────►
//! lane 0            ░░░░░░░█          One step computes the words █, which do not depend on each
//! lane 1           ░░░░░░░█           other, and then moves each carry to the next lane.
//! lane 2          ░░░░░░░█
//!     bottom boundary ────────────────►
//! ```

use super::boundary::{Boundary, RISING, RowBlock, rise};
use super::table::{PairTable, WORD, WordVector};
use crate::engine::bitvector::planes::{differs, window, word_at};
use crate::engine::bitvector::step::{Carry, Deltas, Step};
use crate::simd::{Backend, Bits, Lanes, enter};

/// A stripe between two blocks.
#[derive(Clone, Copy, Debug)]
pub struct Paused {
    /// The number of the next block.
    pub block: usize,
    /// The differences down each lane's word, and the carries below it.
    vectors: [[u64; 8]; 4],
}

/// The state before the first block.
pub const UNSTARTED: Paused = Paused { block: 0, vectors: [[u64::MAX; 8], [0; 8], [u64::MAX; 8], [u64::MAX; 8]] };

/// Fills `bottom` with the next blocks of the boundary `rows` below `top`, and gives the sum of their differences.
///
/// `moves`, unless it is empty, gets two vectors for each step: the cells that a substitution reaches at their cost,
/// and those that an insertion does.
pub fn sweep<B: Backend, S: Step, const PLANES: usize>(
    backend: B,
    (table, top, rows): (&PairTable, &Boundary, i64),
    paused: &mut Paused,
    bottom: &mut [RowBlock],
    moves: &mut [u64],
) -> i64 {
    debug_assert!(top.start.row % WORD == 0 && (1..=table.vector_rows()).contains(&rows));
    enter!(backend, {
        let lanes = WordVector::<B>::COUNT;
        let last_lane = ((rows - 1) / WORD) as usize;
        let spare_bits = (-rows & 63) as usize;
        let mut pattern = [WordVector::<B>::of(backend, 0); PLANES];
        for (pattern, query) in pattern.iter_mut().zip(table.query.first::<PLANES>()) {
            for (lane, word) in pattern.lanes_mut().iter_mut().enumerate() {
                *word = word_at(query, top.start.row / WORD + lane as i64);
            }
        }
        let reference = table.reference.first::<PLANES>();
        let [plus, minus, not_rises, falls] = &paused.vectors;
        let mut deltas = Deltas { plus: WordVector::<B>::load(backend, plus), minus: Lanes::load(backend, minus) };
        let mut carry =
            Carry { not_plus: WordVector::<B>::load(backend, not_rises), minus: Lanes::load(backend, falls) };
        let mut total = 0;
        let mut moves = moves.chunks_exact_mut(2 * lanes);
        for (index, block) in (paused.block..).zip(&mut *bottom) {
            // In these words, the first column is in the top bit.
            let mut text = read_text(backend, &reference, top.start.column + index as i64 * WORD);
            let top = top.blocks.get(index).copied().unwrap_or(RISING);
            let mut top = Carry {
                not_plus: WordVector::<B>::of(backend, top.not_plus.reverse_bits()),
                minus: WordVector::<B>::of(backend, top.minus.reverse_bits()),
            };
            let mut below = top;
            for _ in 0..WORD {
                let above = Carry {
                    not_plus: backend.next_lane(carry.not_plus, top.not_plus),
                    minus: backend.next_lane(carry.minus, top.minus),
                };
                top = Carry { not_plus: top.not_plus.add(top.not_plus), minus: top.minus.add(top.minus) };
                let mut symbols = text;
                for plane in 0..PLANES {
                    symbols[plane] = text[plane].spread_top();
                    text[plane] = text[plane].add(text[plane]);
                }
                let stepped = S::advance(&mut deltas, differs(&pattern, &symbols), above);
                if let Some(moves) = moves.next() {
                    stepped.substitutes.store(moves);
                    deltas.plus.store(&mut moves[lanes..]);
                }
                carry = stepped.below;
                below.not_plus = below.not_plus.shift_up(carry.not_plus.shl(spare_bits));
                below.minus = below.minus.shift_up(carry.minus.shl(spare_bits));
            }
            let minus = below.minus.lanes()[last_lane].reverse_bits();
            let not_plus = if S::HAS_ZEROS { below.not_plus.lanes()[last_lane].reverse_bits() } else { minus };
            *block = RowBlock { not_plus, minus };
            total += rise(*block, WORD);
        }
        for (vector, words) in [deltas.plus, deltas.minus, carry.not_plus, carry.minus].iter().zip(&mut paused.vectors)
        {
            vector.store(words);
        }
        paused.block += bottom.len();
        total
    })
}

/// The 64 symbols from `column` for the first lane, and from a column earlier for each next one.
#[inline(always)]
fn read_text<B: Backend, const PLANES: usize>(
    backend: B,
    planes: &[&[u64]; PLANES],
    column: i64,
) -> [WordVector<B>; PLANES] {
    let mut text = [WordVector::<B>::of(backend, 0); PLANES];
    for (text, plane) in text.iter_mut().zip(planes) {
        let before = window(plane, column - WORD).reverse_bits();
        let next = window(plane, column).reverse_bits();
        for (lane, word) in text.lanes_mut().iter_mut().enumerate() {
            *word = next >> lane | before << 1 << (63 - lane);
        }
    }
    text
}
