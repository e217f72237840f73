//! A bit-sliced stripe in each lane. Each lane is at its own place in its own table.
//!
//! The stripes are those of [`bit_sliced`](crate::engine::bitvector::antidiagonal::bit_sliced), one word wide.
//! They have `N` vectors: as many as give [`ROWS`] rows.

use crate::engine::bitvector::antidiagonal::bit_sliced::{self, SlicedRows, VECTORS, deal, even_bits};
use crate::engine::bitvector::antidiagonal::boundary::{Boundary, RISING, RowBlock, rise};
use crate::engine::bitvector::antidiagonal::table::{PairTable, TableCell, WORD};
use crate::engine::bitvector::antidiagonal::traceback::Moves;
use crate::engine::bitvector::planes::{MOST_PLANES, window, with_planes};
use crate::engine::bitvector::step::{Deltas, Step, with_step};
use crate::model::task::Metric;
use crate::simd::{Backend, Buffer, Lanes, Word, apart};

/// The rows of a stripe.
pub const ROWS: i64 = VECTORS as i64 * WORD;
/// The most blocks of one sweep.
pub const RUN: usize = 16;

/// The columns by which a stripe's last row is behind its first.
pub const fn lag<V: Lanes>() -> i64 {
    bit_sliced::lag(V::BITS as i64)
}

/// What the lanes read in as many steps as a word has bits. The sweep leaves the bottom boundary in place of the top one.
#[derive(Clone, Copy)]
struct LaneWords<V> {
    boundary: Deltas<V>,
    text: [V; MOST_PLANES],
}

/// The stripes of all lanes, between two sweeps.
pub struct LaneStripes<V: Lanes, const N: usize> {
    backend: V::Backend,
    metric: Metric,
    /// The most planes that a pair has needed.
    planes: usize,
    rows: SlicedRows<V, N>,
    pattern: [[V; MOST_PLANES]; N],
    /// What the upper halves saw of the text in the last step but one, and in the last.
    symbols: [[V; MOST_PLANES]; 2],
    words: [LaneWords<V>; 2 * RUN],
}

impl<V: Lanes, const N: usize> LaneStripes<V, N> {
    /// The words of a block.
    const PARTS: usize = WORD as usize / V::BITS;

    /// Idle lanes, for pairs of at most `planes`.
    #[inline(always)]
    pub fn new(backend: V::Backend, metric: Metric, planes: usize) -> Self {
        const { assert!(N * V::BITS == ROWS as usize && Self::PARTS <= 2) };
        let zero = V::of(backend, 0);
        Self {
            backend,
            metric,
            planes,
            rows: SlicedRows::new(backend),
            pattern: [[zero; _]; _],
            symbols: [[zero; _]; _],
            words: [LaneWords { boundary: Deltas { plus: zero, minus: zero }, text: [zero; _] }; _],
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
            for (vector, pattern) in self.pattern.iter_mut().enumerate() {
                let word = words[vector % VECTORS];
                // Words of half the width are dealt once more.
                let word = if N == VECTORS { word } else { even_bits(word >> (1 - vector / VECTORS)) };
                pattern[plane].lanes_mut()[lane] = Word::truncate(word);
            }
        }
    }

    /// Gives `lane` the `count` blocks of its next sweep, which start at block `first` of `top`.
    #[inline(always)]
    pub fn feed(&mut self, lane: usize, table: &PairTable, top: &Boundary, first: usize, count: usize) {
        let words = &mut self.words[..count * Self::PARTS];
        for (index, block) in (first..).zip(words.chunks_exact_mut(Self::PARTS)) {
            let above = top.blocks.get(index).copied().unwrap_or(RISING);
            for (part, LaneWords { boundary, .. }) in block.iter_mut().enumerate() {
                boundary.plus.lanes_mut()[lane] = Word::truncate(!above.not_plus >> (part * V::BITS));
                boundary.minus.lanes_mut()[lane] = Word::truncate(above.minus >> (part * V::BITS));
            }
        }
        for plane in 0..self.planes {
            let text = table.reference.plane(plane);
            for (index, block) in (first as i64..).zip(words.chunks_exact_mut(Self::PARTS)) {
                let bits = window(text, top.start.column + index * WORD);
                for (part, words) in block.iter_mut().enumerate() {
                    words.text[plane].lanes_mut()[lane] = Word::truncate(bits >> (part * V::BITS));
                }
            }
        }
    }

    /// Appends the `count` blocks that `lane` has just swept to `bottom`.
    #[inline(always)]
    pub fn collect(&self, lane: usize, count: usize, bottom: &mut Boundary) {
        for block in self.words[..count * Self::PARTS].chunks_exact(Self::PARTS) {
            let mut plus = 0;
            let mut minus = 0;
            for (part, LaneWords { boundary, .. }) in block.iter().enumerate() {
                plus |= Into::<u64>::into(boundary.plus.lanes()[lane]) << (part * V::BITS);
                minus |= Into::<u64>::into(boundary.minus.lanes()[lane]) << (part * V::BITS);
            }
            let block = RowBlock { not_plus: if self.metric.substitutes() { !plus } else { minus }, minus };
            bottom.last_cost += rise(block, WORD);
            bottom.blocks.push(block);
        }
    }

    /// Takes all lanes over the `count` blocks that they were fed. `record` gets their moves, from this block on.
    #[inline(always)]
    pub fn sweep(&mut self, count: usize, record: Option<(&mut Buffer, usize)>) {
        let per_block = WORD as usize * 2 * N;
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
    fn sweep_planes<S: Step, const PLANES: usize, const RECORDS: bool>(&mut self, count: usize, moves: &mut [V]) {
        let mut rows = self.rows;
        let mut pattern = [first_planes::<_, PLANES>(&self.pattern[0]); N];
        for (planes, all) in pattern.iter_mut().zip(&self.pattern) {
            *planes = first_planes(all);
        }
        let mut older = first_planes::<_, PLANES>(&self.symbols[0]);
        let mut newer = first_planes::<_, PLANES>(&self.symbols[1]);
        let mut moves = moves.as_chunks_mut::<2>().0.as_chunks_mut::<N>().0.iter_mut();
        for words in &mut self.words[..count * Self::PARTS] {
            let mut text = first_planes::<_, PLANES>(&words.text);
            let mut boundary = words.boundary;
            for _ in 0..V::BITS {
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
                    for vector in 0..N {
                        moves[vector] = [substitutes[vector], rows.down[vector].plus];
                    }
                }
            }
            words.boundary = boundary;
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
pub fn moves_into<V: Lanes, const N: usize>(recorded: &[V], lane: usize, start: TableCell, cell: TableCell) -> Moves {
    let row = (cell.row - 1 - start.row) as usize;
    let step = (cell.column - 1 - start.column) as usize + row / (N / 2);
    let vectors = &recorded[2 * (step * N + row % N)..][..2];
    let has = |vector: &V| Into::<u64>::into(vector.lanes()[lane]) >> (V::BITS - 1 - row / N) & 1 == 1;
    Moves { substitution: has(&vectors[0]), insertion: has(&vectors[1]) }
}
