//! A bit-sliced stripe in each 64-bit lane. Each lane is at its own place in its own table.
//!
//! The stripes are those of [`bit_sliced`](crate::engine::bitvector::antidiagonal::bit_sliced), one word wide.

use crate::engine::bitvector::antidiagonal::bit_sliced::{self, SlicedRows, VECTORS, deal};
use crate::engine::bitvector::antidiagonal::boundary::{Boundary, RISING, RowBlock, rise};
use crate::engine::bitvector::antidiagonal::table::{PairTable, TableCell, WORD, WordVector};
use crate::engine::bitvector::antidiagonal::traceback::Moves;
use crate::engine::bitvector::planes::{MOST_PLANES, window, with_planes};
use crate::engine::bitvector::step::{Deltas, Step, with_step};
use crate::model::task::Metric;
use crate::simd::{Backend, Bits, Buffer, Lanes, apart};

/// The rows of a stripe.
pub const ROWS: i64 = VECTORS as i64 * WORD;
/// The columns by which a stripe's last row is behind its first.
pub const LAG: i64 = bit_sliced::lag(WORD);
/// The most blocks of one sweep.
pub const RUN: usize = 16;

/// The vectors that each step records.
const RECORDED: usize = 2 * VECTORS;

/// What the lanes read in 64 steps. The sweep leaves the bottom boundary in place of the top one.
#[derive(Clone, Copy)]
struct LaneBlock<V> {
    boundary: Deltas<V>,
    text: [V; MOST_PLANES],
}

/// The stripes of all lanes, between two sweeps.
pub struct LaneStripes<B: Backend> {
    backend: B,
    metric: Metric,
    /// The most planes that a pair has needed.
    planes: usize,
    rows: SlicedRows<WordVector<B>>,
    pattern: [[WordVector<B>; MOST_PLANES]; VECTORS],
    /// What the upper halves saw of the text in the last step but one, and in the last.
    symbols: [[WordVector<B>; MOST_PLANES]; 2],
    blocks: [LaneBlock<WordVector<B>>; RUN],
}

impl<B: Backend> LaneStripes<B> {
    /// Idle lanes, for pairs of at most `planes`.
    #[inline(always)]
    pub fn new(backend: B, metric: Metric, planes: usize) -> Self {
        let zero = WordVector::<B>::of(backend, 0);
        Self {
            backend,
            metric,
            planes,
            rows: SlicedRows::new(backend),
            pattern: [[zero; _]; _],
            symbols: [[zero; _]; _],
            blocks: [LaneBlock { boundary: Deltas { plus: zero, minus: zero }, text: [zero; _] }; _],
        }
    }

    /// Starts the stripe below `row` of `table` in `lane`. The lane keeps its old symbols, since those left of a stripe's
    /// first column change no cost.
    #[inline(always)]
    pub fn start(&mut self, lane: usize, table: &PairTable, row: i64) {
        debug_assert!(table.plane_count() <= self.planes);
        self.rows.restart(lane);
        for plane in 0..self.planes {
            let words = deal(table.query.plane(plane), row / WORD);
            for (pattern, word) in self.pattern.iter_mut().zip(words) {
                pattern[plane].lanes_mut()[lane] = word;
            }
        }
    }

    /// Gives `lane` the `count` blocks of its next sweep, which start at block `first` of `top`.
    #[inline(always)]
    pub fn feed(&mut self, lane: usize, table: &PairTable, top: &Boundary, first: usize, count: usize) {
        let blocks = &mut self.blocks[..count];
        for (index, block) in (first..).zip(&mut *blocks) {
            let above = top.blocks.get(index).copied().unwrap_or(RISING);
            block.boundary.plus.lanes_mut()[lane] = !above.not_plus;
            block.boundary.minus.lanes_mut()[lane] = above.minus;
        }
        for plane in 0..self.planes {
            let text = table.reference.plane(plane);
            for (index, block) in (first as i64..).zip(&mut *blocks) {
                block.text[plane].lanes_mut()[lane] = window(text, top.start.column + index * WORD);
            }
        }
    }

    /// Appends the `count` blocks that `lane` has just swept to `bottom`.
    #[inline(always)]
    pub fn collect(&self, lane: usize, count: usize, bottom: &mut Boundary) {
        for LaneBlock { boundary, .. } in &self.blocks[..count] {
            let minus = boundary.minus.lanes()[lane];
            let not_plus = if self.metric.substitutes() { !boundary.plus.lanes()[lane] } else { minus };
            let block = RowBlock { not_plus, minus };
            bottom.last_cost += rise(block, WORD);
            bottom.blocks.push(block);
        }
    }

    /// Takes all lanes over the `count` blocks that they were fed. `record` gets their moves, from this block on.
    #[inline(always)]
    pub fn sweep(&mut self, count: usize, record: Option<(&mut Buffer, usize)>) {
        let per_block = WORD as usize * RECORDED;
        let moves = match record {
            Some((buffer, first)) => {
                &mut buffer.vectors(self.backend, (first + count) * per_block)[first * per_block..]
            }
            None => &mut [],
        };
        with_step!(self.metric, |S| with_planes!(self.planes, |PLANES| apart!(
            self.backend,
            match moves.is_empty() {
                true => self.sweep_planes::<S, PLANES, false>(count, moves),
                false => self.sweep_planes::<S, PLANES, true>(count, moves),
            }
        )));
    }

    #[inline(always)]
    fn sweep_planes<S: Step, const PLANES: usize, const RECORDS: bool>(
        &mut self,
        count: usize,
        moves: &mut [WordVector<B>],
    ) {
        let mut rows = self.rows;
        let mut pattern = [first_planes::<_, PLANES>(&self.pattern[0]); VECTORS];
        for (planes, all) in pattern.iter_mut().zip(&self.pattern) {
            *planes = first_planes(all);
        }
        let mut older = first_planes::<_, PLANES>(&self.symbols[0]);
        let mut newer = first_planes::<_, PLANES>(&self.symbols[1]);
        let mut moves = moves.as_chunks_mut::<RECORDED>().0.iter_mut();
        for block in &mut self.blocks[..count] {
            let mut text = first_planes::<_, PLANES>(&block.text);
            let mut boundary = block.boundary;
            for _ in 0..WORD {
                // Each bit is two columns behind the one above it, so it sees what that one saw two steps ago.
                let mut symbols = older;
                for plane in 0..PLANES {
                    symbols[plane] = older[plane].shift_down(text[plane]);
                    text[plane] = text[plane].shr(1);
                }
                let last = rows.last();
                let entering =
                    Deltas { plus: last.plus.shift_down(boundary.plus), minus: last.minus.shift_down(boundary.minus) };
                let substitutes = rows.step::<S, PLANES>(&pattern, [&symbols, &newer], entering);
                // The bottom boundary comes in at one end of the word as the top one leaves at the other.
                let last = rows.last();
                boundary =
                    Deltas { plus: boundary.plus.shift_down(last.plus), minus: boundary.minus.shift_down(last.minus) };
                older = newer;
                newer = symbols;
                if RECORDS && let Some(moves) = moves.next() {
                    for vector in 0..VECTORS {
                        moves[2 * vector] = substitutes[vector];
                        moves[2 * vector + 1] = rows.down[vector].plus;
                    }
                }
            }
            block.boundary = boundary;
        }
        self.rows = rows;
        self.symbols[0][..PLANES].copy_from_slice(&older);
        self.symbols[1][..PLANES].copy_from_slice(&newer);
    }
}

#[inline(always)]
fn first_planes<V: Copy, const PLANES: usize>(planes: &[V; MOST_PLANES]) -> [V; PLANES] {
    *planes.first_chunk().expect("no alphabet has more planes")
}

/// The moves into `cell` that `lane` has `recorded` in the stripe whose top boundary starts at `start`.
#[inline(always)]
pub fn moves_into<V: Lanes<Word = u64>>(recorded: &[V], lane: usize, start: TableCell, cell: TableCell) -> Moves {
    let row = (cell.row - 1 - start.row) as usize;
    let step = (cell.column - 1 - start.column) as usize + row / (VECTORS / 2);
    let vectors = &recorded[step * RECORDED + 2 * (row % VECTORS)..][..2];
    let has = |vector: &V| (vector.lanes()[lane] << (row / VECTORS)).cast_signed() < 0;
    Moves { substitution: has(&vectors[0]), insertion: has(&vectors[1]) }
}
