//! A band of one word that slides down a row with each column (Hyyrö 2003), for pairs with few edits.
//!
//! ```text
//! column  j   j+1
//!         ┌┐             Bit b of column j is row j + b + 1 − `above`.
//!         ││  ┌┐         The rows above the table start at their distance from row 0,
//!         └┘  ││         which leaves the table's own cells as they should be.
//!             └┘
//! ```

use super::memory::LaneMemory;
use super::pair::{LanePair, PairGroup, PassResult};
use super::traceback;
use crate::engine::bitvector::planes::{differs, with_planes};
use crate::engine::bitvector::step::{Deltas, Step};
use crate::engine::bitvector::tile::{self, Moves};
use crate::engine::bitvector::transpose::fetch;
use crate::model::task::Task;
use crate::simd::{Backend, Lanes, Word, enter};

/// The columns that share one shift of the planes. The last ones may be padding. Tuned on `edit/short`.
const STRIDE: usize = 4;

/// How many of the band's diagonals are on or above the main one. It is over half, since the pattern is the shorter sequence.
const fn above(bits: usize) -> usize {
    bits / 2 + bits / 16 + 1
}

/// The batch, and the pairs of the next groups. The sweep leaves the memory idle, so it fetches them meanwhile.
pub type NextPairs<'a> = (&'a [Task<'a>], &'a [LanePair]);

/// Fills in what the band finds of each lane. It reads one word of the patterns past the last column.
#[inline(always)]
pub fn run<V: Lanes, S: Step>(backend: V::Backend, group: &PairGroup<V>, upcoming: NextPairs, memory: &mut LaneMemory) {
    let traced = group.traced.is_some();
    let recorded = if traced { group.columns.next_multiple_of(STRIDE) } else { 0 };
    let moves = memory.moves.vectors::<V>(backend, 2 * recorded).as_chunks_mut().0;
    let (top, column) = with_planes!(group.sequences.planes, |PLANES| enter!(
        backend,
        sweep::<V, S, PLANES>(backend, group, upcoming, moves)
    ));
    for (lane, (pair, result)) in group.pairs.iter().zip(&mut memory.results).enumerate() {
        let word = |vector: &V| -> u64 { vector.lanes()[lane].into() };
        *result = read_lane(
            pair,
            V::BITS,
            word(&top),
            Deltas { plus: word(&column.plus), minus: word(&column.minus) },
            traced,
        );
    }
    if traced {
        let mut cell = [V::of(backend, 0)];
        for (lane, (pair, result)) in group.pairs.iter().zip(&memory.results).enumerate() {
            memory.tracebacks[lane].start(pair, result);
            if result.solves(pair) {
                cell[0].lanes_mut()[lane] = Word::truncate(1 << (pair.end_diagonal() + above(V::BITS) as i32 - 1));
            }
        }
        for (word, moves) in moves.chunks(V::BITS).enumerate().rev() {
            traceback::cross_columns::<V, true>(word * V::BITS, moves.len(), &mut cell, moves, &mut memory.tracebacks);
        }
    }
}

/// What the last column, of `bits` cells from the value `top` down, tells of a pair.
#[inline(always)]
fn read_lane(pair: &LanePair, bits: usize, top: u64, column: Deltas<u64>, traced: bool) -> PassResult {
    let end_bit = pair.end_diagonal() + above(bits) as i32 - 1;
    let margin = end_bit.min((bits - above(bits)) as i32);
    if margin < 0 {
        return PassResult {
            exact_up_to: pair.length_difference() - 1,
            upper_bound: u32::MAX,
            estimate: pair.length_difference(),
        };
    }
    let above_end = (1 << end_bit) - 1;
    let upper_bound = top as u32 + (column.plus & above_end).count_ones() - (column.minus & above_end).count_ones();
    // A path that leaves the band costs this much. The canonical traceback needs *every* optimal path inside.
    let leaving = pair.length_difference() + 2 * (margin as u32 + 1);
    PassResult {
        exact_up_to: leaving - u32::from(traced || upper_bound != leaving),
        upper_bound,
        estimate: upper_bound,
    }
}

/// The last column: the value of its first cell, and the differences below that. Fills `moves`, which may be empty.
#[inline(always)]
fn sweep<V: Lanes, S: Step, const PLANES: usize>(
    backend: V::Backend,
    group: &PairGroup<V>,
    (tasks, upcoming): NextPairs,
    moves: &mut [Moves<V>],
) -> (V, Deltas<V>) {
    let (above, below) = (above(V::BITS), V::BITS - above(V::BITS));
    let (zero, one) = (V::of(backend, 0), V::of(backend, 1));
    let mut band = Deltas { plus: (!zero).shl(above - 1), minus: (!zero).shr(below + 1) };
    let mut rises = zero;
    let swapped = group.traced.unwrap_or(zero);
    let mut window = group.sequences.pattern::<PLANES>(0);
    for plane in &mut window {
        *plane = plane.shl(above);
    }
    for word in 0..group.columns.div_ceil(V::BITS) {
        let mut text = group.sequences.text::<PLANES>(word);
        let mut incoming = group.sequences.pattern::<PLANES>(word);
        let after = group.sequences.pattern::<PLANES>(word + 1);
        for plane in 0..PLANES {
            incoming[plane] = incoming[plane].shr(below) | after[plane].shl(above);
        }
        let first = word * V::BITS;
        for first in (first..group.columns.min(first + V::BITS)).step_by(STRIDE) {
            if let Some(&Task { query, reference, .. }) =
                upcoming.get(first / STRIDE).map(|pair| &tasks[pair.task as usize])
            {
                fetch([query, reference]);
            }
            let before = window;
            for at in 0..STRIDE {
                let mut symbol = text;
                for plane in 0..PLANES {
                    window[plane] = before[plane].shr(at + 1) | incoming[plane].shl(V::BITS - 1 - at);
                    symbol[plane] = text[plane].shl(V::BITS - 1 - at).spread_top();
                }
                let differs = differs(&window, &symbol);
                let plus_before = band.plus;
                let (stepped, column) = S::slide(&mut band, differs);
                rises = rises
                    .add(if S::SUBSTITUTES { stepped.substitutes } else { plus_before & !stepped.below.minus } & one);
                if let Some(slot) = moves.get_mut(first + at) {
                    *slot = tile::moves(differs, &stepped, &column, swapped);
                }
            }
            for plane in 0..PLANES {
                (incoming[plane], text[plane]) = (incoming[plane].shr(STRIDE), text[plane].shr(STRIDE));
            }
        }
    }
    // Without substitutions, a diagonal rises by 2 at a time.
    let rise = if S::SUBSTITUTES { rises } else { rises.add(rises) };
    (rise.add(V::of(backend, above as u64 - 1)), band)
}
