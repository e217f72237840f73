//! A band of any width for hundreds of short pairs of about one length, with a pair in each *bit* of a vector.
//!
//! ```text
//!   ▓▓▓·····     A vector is one cell of all the tables. Nothing is shifted or added, and the band has only the
//!   ▓▓▓▓····     diagonals that the pairs are likely to need, where a word has 16 at least.
//!   ·▓▓▓▓···
//!   ··▓▓▓▓··     A cell beside the band counts as one more than its neighbour within, which is never too low.
//! ```
//!
//! The tables are square: each pattern is padded to the length of the longest text.

mod traceback;

use std::ops::Range;

use super::memory::LaneMemory;
use super::pair::{Diagonals, PairGroup};
use crate::engine::bitvector::antidiagonal::bit_sliced::cell;
use crate::engine::bitvector::planes::{differs, with_planes};
use crate::engine::bitvector::step::{Carry, Deltas, Step, Stepped};
use crate::engine::bitvector::sums::ColumnSums;
use crate::engine::bitvector::tile::{self, Moves, Stored};
use crate::model::task::Outcomes;
use crate::simd::{Backend, Lanes, apart};

/// The pairs of the widest vector.
const MOST_PAIRS: usize = 512;

type Vector<B> = <B as Backend>::Lanes<u32>;

/// The cells that `band` has in a `column` of a table of this `side`: their rows, and their places among its diagonals, the
/// highest first. Rows and columns are those of the symbols, from 0.
#[inline(always)]
fn cells_in(band: Diagonals, column: usize, side: usize) -> [Range<usize>; 2] {
    let rows = column.saturating_sub(band.above)..side.min(column + band.below + 1);
    [rows.clone(), rows.start + band.above - column..rows.end + band.above - column]
}

/// The table that the pair at `index` is among [`ColumnSums`], whose lanes are half as wide as the transposer's.
#[inline(always)]
fn table_of<V: Lanes<Word = u32>>(index: usize) -> usize {
    let half = 16 * V::COUNT;
    2 * (index % half) + index / half % 2
}

/// Sets the bit of the pair at `index` among `bits`, if it `is_marked`.
#[inline(always)]
fn mark<V: Lanes<Word = u32>>(bits: &mut V, index: usize, is_marked: bool) {
    let table = table_of::<V>(index);
    bits.lanes_mut()[table % V::COUNT] |= u32::from(is_marked) << (table / V::COUNT);
}

/// Fills in what `band` finds of each pair, and gives `outcomes` the alignments of those that it solves.
#[inline(always)]
pub fn run<B: Backend, S: Step>(
    backend: B,
    group: &PairGroup<Vector<B>>,
    band: Diagonals,
    memory: &mut LaneMemory,
    outcomes: &mut Outcomes,
) {
    let side = group.columns;
    let zero = Vector::<B>::of(backend, 0);
    let (down, ends) = memory.column.vectors(backend, 2 * side + band.width() + 1).split_at_mut(2 * side);
    let down = down.as_chunks_mut().0;
    let recorded = if group.traced { side * band.width() } else { 0 };
    let moves = memory.moves.vectors(backend, 2 * recorded).as_chunks_mut().0;
    with_planes!(group.sequences.planes, |PLANES| apart!(
        backend,
        sweep::<B, S, PLANES>(backend, group, band, down, moves)
    ));

    // For each diagonal, the pairs that end on it. Those that end above the band are on its first, and are not solved.
    ends.fill(zero);
    for (index, pair) in group.pairs.iter().enumerate() {
        let place = band.above.saturating_sub(pair.length_difference() as usize);
        mark(&mut ends[place], index, true);
    }
    // The way to a pair's last cell leads along the band's upper edge, and then down the last column.
    let mut sums = ColumnSums::new(backend, side);
    let mut own = !zero;
    for (row, &[plus, minus]) in down.iter().enumerate() {
        if let Some(place) = (row + band.above).checked_sub(side) {
            own = own & !ends[place];
        }
        sums.add::<S>(Deltas { plus, minus }, own);
    }
    let mut costs = [0; MOST_PAIRS];
    sums.write_out(side, &mut costs);
    for (index, (pair, result)) in group.pairs.iter().zip(&mut memory.results).enumerate() {
        *result = band.result(pair, costs[table_of::<Vector<B>>(index)], group.traced);
    }
    if group.traced {
        let notes = &mut memory.notes;
        let notes = apart!(backend, traceback::note_edits(backend, band, moves, ends, notes));
        apart!(backend, traceback::spell(notes, group.pairs, &memory.results, &mut memory.runs, outcomes));
    }
}

/// Sweeps all columns, and leaves in `down` the last difference of each row. Fills `moves`, which may be empty, with those of
/// the band's diagonals in each column.
#[inline(always)]
fn sweep<B: Backend, S: Step, const PLANES: usize>(
    backend: B,
    group: &PairGroup<Vector<B>>,
    band: Diagonals,
    down: &mut [Stored<Vector<B>>],
    moves: &mut [Moves<Vector<B>>],
) {
    let zero = Vector::<B>::of(backend, 0);
    let mut swapped = zero;
    for (index, pair) in group.pairs.iter().enumerate().filter(|_| group.traced) {
        mark(&mut swapped, index, pair.swapped);
    }
    let [patterns, _] = group.sequences.sides;
    let stride = group.sequences.stride;
    assert!(stride >= PLANES);
    down.fill([!zero, zero]);
    for column in 0..group.columns {
        let symbol = group.sequences.text::<PLANES>(column);
        let [rows, places] = cells_in(band, column, group.columns);
        let mut patterns = &patterns[rows.start * stride..];
        let mut across = Deltas { plus: !zero, minus: zero };
        let mut step = {
            #[inline(always)]
            |[plus, minus]: &mut Stored<Vector<B>>| {
                let pattern =
                    patterns.split_off(..stride).and_then(<[_]>::first_chunk).expect("the patterns are padded");
                let differs = differs(pattern, &symbol);
                let mut deltas = Deltas { plus: *plus, minus: *minus };
                let substitutes = cell::<S, _>(differs, &mut deltas, &mut across);
                *plus = deltas.plus;
                if S::HAS_ZEROS {
                    *minus = deltas.minus;
                }
                let not_plus = if S::HAS_ZEROS { !across.plus } else { across.minus };
                let stepped = Stepped { below: Carry { not_plus, minus: across.minus }, substitutes };
                tile::moves(differs, &stepped, &deltas, swapped)
            }
        };
        if group.traced {
            for (stored, moves) in down[rows].iter_mut().zip(&mut moves[column * band.width()..][places]) {
                *moves = step(stored);
            }
        } else {
            for stored in &mut down[rows] {
                step(stored);
            }
        }
    }
}
