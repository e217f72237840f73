//! A band of one word that slides down a row with each column (Hyyrö 2003), for pairs with few edits.
//!
//! ```text
//! column  j   j+1
//!         ┌┐             Bit b of column j is row j + b + 1 − `above`.
//!         ││  ┌┐         The rows above the table start at their distance from row 0,
//!         └┘  ││         which leaves the table's own cells as they should be.
//!             └┘
//! ```
//!
//! Each column waits for the one before. So a group may fill two vectors, whose steps overlap.

use super::memory::LaneMemory;
use super::pair::{LanePair, PairGroup, PassResult, swapped_lanes};
use super::traceback;
use crate::engine::bitvector::planes::{differs, with_planes};
use crate::engine::bitvector::step::{Deltas, Step};
use crate::engine::bitvector::tile::{self, Moves};
use crate::engine::bitvector::transpose::fetch;
use crate::model::task::Task;
use crate::simd::{Backend, Lanes, Word, enter};

/// The columns that share one shift of the planes. The last ones may be padding. Tuned on `edit/short`.
const STRIDE: usize = 4;
/// The strides over which the next group is fetched.
const FETCHING_STRIDES: usize = 32;

/// How many of the band's diagonals are on or above the main one. It is over half, since the pattern is the shorter sequence.
const fn above(bits: usize) -> usize {
    bits / 2 + bits / 16 + 1
}

/// The most pairs of a group in 16-bit lanes, in vectors of `bytes`: two vectors' worth.
pub const fn most_pairs(bytes: usize) -> usize {
    bytes
}

/// The batch, and the pairs of the next groups. The sweep leaves the memory idle, so it fetches them meanwhile.
pub type NextPairs<'a> = (&'a [Task<'a>], &'a [LanePair]);

/// Fills in what the band finds of each lane. It reads one word of the patterns past the last column.
#[inline(always)]
pub fn run<V: Lanes, S: Step>(backend: V::Backend, group: &PairGroup<V>, upcoming: NextPairs, memory: &mut LaneMemory) {
    if const { V::BITS == 16 } && group.pairs.len() > V::COUNT {
        run_vectors::<V, S, 2>(backend, group, upcoming, memory);
    } else {
        run_vectors::<V, S, 1>(backend, group, upcoming, memory);
    }
}

/// The same for pairs that are dealt in turn to so many vectors.
#[inline(always)]
fn run_vectors<V: Lanes, S: Step, const VECTORS: usize>(
    backend: V::Backend,
    group: &PairGroup<V>,
    upcoming: NextPairs,
    memory: &mut LaneMemory,
) {
    let traced = group.traced;
    let recorded = if traced { group.columns.next_multiple_of(STRIDE) } else { 0 };
    let moves = memory.moves.vectors::<V>(backend, 2 * recorded * VECTORS).as_chunks_mut().0;
    let bands = with_planes!(group.sequences.planes, |PLANES| enter!(
        backend,
        sweep::<V, S, PLANES, VECTORS>(backend, group, upcoming, moves)
    ));
    for (index, (pair, result)) in group.pairs.iter().zip(&mut memory.results).enumerate() {
        let LastColumn { top, deltas } = &bands[index % VECTORS];
        let word = |vector: &V| -> u64 { vector.lanes()[index / VECTORS].into() };
        let column = Deltas { plus: word(&deltas.plus), minus: word(&deltas.minus) };
        *result = read_lane(pair, V::BITS, word(top), column, traced);
    }
    if traced {
        let mut cells = [V::of(backend, 0); VECTORS];
        for (index, (pair, result)) in group.pairs.iter().zip(&memory.results).enumerate() {
            memory.tracebacks[index].start(pair, result);
            if result.solves(pair) {
                cells[index % VECTORS].lanes_mut()[index / VECTORS] =
                    Word::truncate(1 << (pair.end_diagonal() + above(V::BITS) as i32 - 1));
            }
        }
        traceback::cross_band(cells, moves, &mut memory.tracebacks);
    }
}

/// The band after the last column.
#[derive(Clone, Copy)]
struct LastColumn<V> {
    /// The value of its first cell.
    top: V,
    /// The differences below that.
    deltas: Deltas<V>,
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

/// Sweeps all columns. Fills `moves`, which may be empty, with those of one vector after the other.
#[inline(always)]
fn sweep<V: Lanes, S: Step, const PLANES: usize, const VECTORS: usize>(
    backend: V::Backend,
    group: &PairGroup<V>,
    (tasks, mut upcoming): NextPairs,
    moves: &mut [Moves<V>],
) -> [LastColumn<V>; VECTORS] {
    let above = above(V::BITS);
    let below = V::BITS - above;
    let zero = V::of(backend, 0);
    let deltas = Deltas { plus: (!zero).shl(above - 1), minus: (!zero).shr(below + 1) };
    let none = [zero; PLANES];
    let mut bands = [Band { deltas, rises: zero, swapped: zero, window: none, incoming: none, text: none }; VECTORS];
    for (vector, band) in bands.iter_mut().enumerate() {
        if group.traced {
            band.swapped = swapped_lanes(backend, group.pairs[vector..].iter().step_by(VECTORS));
        }
        band.window = group.sequences.pattern(vector);
        for plane in &mut band.window {
            *plane = plane.shl(above);
        }
    }
    let recorded = moves.len() / VECTORS;
    for word in 0..group.columns.div_ceil(V::BITS) {
        for (vector, band) in bands.iter_mut().enumerate() {
            band.text = group.sequences.text(word * VECTORS + vector);
            let rows = group.sequences.pattern::<PLANES>(word * VECTORS + vector);
            let after = group.sequences.pattern::<PLANES>((word + 1) * VECTORS + vector);
            for plane in 0..PLANES {
                band.incoming[plane] = rows[plane].shr(below) | after[plane].shl(above);
            }
        }
        let first = word * V::BITS;
        for first in (first..group.columns.min(first + V::BITS)).step_by(STRIDE) {
            let fetched = (VECTORS * V::COUNT).div_ceil(FETCHING_STRIDES);
            for pair in upcoming.split_off(..fetched).unwrap_or_default() {
                let Task { query, reference, .. } = tasks[pair.task as usize];
                fetch([query, reference]);
            }
            // A loop over the vectors here would not be unrolled, which would leave the bands in memory.
            let record = |vector| vector * recorded + first;
            bands[0].stride::<S>(moves.get_mut(record(0)..).and_then(<[_]>::first_chunk_mut));
            if let Some(second) = bands.get_mut(1) {
                second.stride::<S>(moves.get_mut(record(1)..).and_then(<[_]>::first_chunk_mut));
            }
        }
    }
    let mut last = [LastColumn { top: zero, deltas }; VECTORS];
    for (last, Band { rises, deltas, .. }) in last.iter_mut().zip(bands) {
        let rise = rises.shl(S::RISE.ilog2() as usize);
        *last = LastColumn { top: rise.add(V::of(backend, above as u64 - 1)), deltas };
    }
    last
}

/// The band of one vector of pairs.
#[derive(Clone, Copy)]
struct Band<V, const PLANES: usize> {
    deltas: Deltas<V>,
    /// How often its first diagonal has risen.
    rises: V,
    swapped: V,
    /// The patterns' symbols in its rows, and those that come next.
    window: [V; PLANES],
    incoming: [V; PLANES],
    /// The texts' next symbols.
    text: [V; PLANES],
}

impl<V: Lanes, const PLANES: usize> Band<V, PLANES> {
    /// Slides over [`STRIDE`] columns. They are written out, so that every shift is by a constant.
    #[inline(always)]
    fn stride<S: Step>(&mut self, record: Option<&mut [Moves<V>; STRIDE]>) {
        if let Some(record) = record {
            *record = [self.column::<S>(0), self.column::<S>(1), self.column::<S>(2), self.column::<S>(3)];
        } else {
            let _: [_; STRIDE] = [self.column::<S>(0), self.column::<S>(1), self.column::<S>(2), self.column::<S>(3)];
        }
        for plane in 0..PLANES {
            self.window[plane] = self.rows(plane, STRIDE);
            self.incoming[plane] = self.incoming[plane].shr(STRIDE);
            self.text[plane] = self.text[plane].shr(STRIDE);
        }
    }

    /// One plane of the window, once it has moved down by `rows`.
    #[inline(always)]
    fn rows(&self, plane: usize, rows: usize) -> V {
        self.window[plane].shr(rows) | self.incoming[plane].shl(V::BITS - rows)
    }

    /// Slides over the column `at` of a stride, and gives its moves.
    #[inline(always)]
    fn column<S: Step>(&mut self, at: usize) -> Moves<V> {
        let mut window = self.window;
        let mut symbol = self.text;
        for plane in 0..PLANES {
            window[plane] = self.rows(plane, at + 1);
            symbol[plane] = self.text[plane].shl(V::BITS - 1 - at).spread_top();
        }
        let differs = differs(&window, &symbol);
        let before = self.deltas;
        let (stepped, column) = S::slide(&mut self.deltas, differs);
        self.rises = self.rises.add(S::rises(before, &stepped) & V::of(differs.backend(), 1));
        tile::moves(differs, &stepped, &column, self.swapped)
    }
}
