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
use super::pair::{Diagonals, LanePair, PairGroup, swapped_lanes};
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
    let traced = group.traced;
    let recorded = if traced { group.columns.next_multiple_of(STRIDE) } else { 0 };
    let moves = memory.moves.vectors::<V>(backend, 2 * recorded).as_chunks_mut().0;
    let LastColumn { top, deltas } = with_planes!(group.sequences.planes, |PLANES| enter!(
        backend,
        sweep::<V, S, PLANES>(backend, group, upcoming, moves)
    ));
    let highest = above(V::BITS) - 1;
    let diagonals = Diagonals { above: highest, below: V::BITS - 1 - highest };
    for (lane, (pair, result)) in group.pairs.iter().zip(&mut memory.results).enumerate() {
        let word = |vector: &V| -> u64 { vector.lanes()[lane].into() };
        let above_end = (1 << highest.saturating_sub(pair.length_difference() as usize)) - 1;
        let rises = word(&top) as u32 + (word(&deltas.plus) & above_end).count_ones();
        *result = diagonals.result(pair, rises - (word(&deltas.minus) & above_end).count_ones(), traced);
    }
    if traced {
        let mut cells = V::of(backend, 0);
        for (lane, (pair, result)) in group.pairs.iter().zip(&memory.results).enumerate() {
            memory.tracebacks[lane].start(pair, result);
            if result.solves(pair) {
                cells.lanes_mut()[lane] = Word::truncate(1 << (pair.end_diagonal() + highest as i32));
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

/// Sweeps all columns. Fills `moves`, which may be empty.
#[inline(always)]
fn sweep<V: Lanes, S: Step, const PLANES: usize>(
    backend: V::Backend,
    group: &PairGroup<V>,
    (tasks, mut upcoming): NextPairs,
    moves: &mut [Moves<V>],
) -> LastColumn<V> {
    let above = above(V::BITS);
    let below = V::BITS - above;
    let zero = V::of(backend, 0);
    let mut band = Band::<V, PLANES> {
        deltas: Deltas { plus: (!zero).shl(above - 1), minus: (!zero).shr(below + 1) },
        rises: zero,
        swapped: if group.traced { swapped_lanes(backend, group.pairs) } else { zero },
        window: group.sequences.pattern(0),
        incoming: [zero; PLANES],
        text: [zero; PLANES],
    };
    for plane in &mut band.window {
        *plane = plane.shl(above);
    }
    for word in 0..group.columns.div_ceil(V::BITS) {
        band.text = group.sequences.text(word);
        let rows = group.sequences.pattern::<PLANES>(word);
        let after = group.sequences.pattern::<PLANES>(word + 1);
        for plane in 0..PLANES {
            band.incoming[plane] = rows[plane].shr(below) | after[plane].shl(above);
        }
        let first = word * V::BITS;
        for first in (first..group.columns.min(first + V::BITS)).step_by(STRIDE) {
            if let Some(pair) = upcoming.split_off_first() {
                fetch(LanePair::sequences(tasks)(pair));
            }
            band.stride::<S>(moves.get_mut(first..).and_then(<[_]>::first_chunk_mut));
        }
    }
    let rise = band.rises.shl(S::RISE.ilog2() as usize);
    LastColumn { top: rise.add(V::of(backend, above as u64 - 1)), deltas: band.deltas }
}

/// The band of all lanes.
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
