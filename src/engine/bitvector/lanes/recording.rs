//! The moves of the tiles that the running lanes of a [stream](super::stream) have crossed.
//!
//! The lanes end at different tiles, so each is traced back by itself. The memory that was freed last is used first,
//! since it is still in the cache.

use std::collections::VecDeque;

use super::pair::LanePair;
use crate::engine::bitvector::gaps;
use crate::engine::bitvector::tile::{COLUMNS, LANE_WORD, Moves, WordMoves, moves_in};
use crate::model::cigar::{Op, Trace};
use crate::simd::{Backend, Buffer, Lanes, enter, prefetch};

/// The latest tiles.
#[derive(Debug, Default)]
pub struct Recording {
    tiles: VecDeque<Buffer>,
    spare: Vec<Buffer>,
    trace: Trace,
}

impl Recording {
    /// Forgets all but the last `tiles`.
    pub fn keep(&mut self, tiles: usize) {
        self.spare.extend(self.tiles.drain(..self.tiles.len().saturating_sub(tiles)));
    }

    /// Room for one more tile, which is `words` high.
    pub fn next_tile<V: Lanes>(&mut self, backend: V::Backend, words: usize) -> &mut [WordMoves<V>] {
        moves_in(self.tiles.push_back_mut(self.spare.pop().unwrap_or_default()), backend, words)
    }

    /// The canonical alignment of `pair`, which has ended in `lane` with the last tile.
    pub fn trace_back<B: Backend>(&mut self, backend: B, pair: &LanePair, lane: usize) -> &Trace {
        let trace = &mut self.trace;
        let (up, left) = gaps(pair.swapped);
        let (mut row, mut column) = (pair.rows as usize, pair.columns as usize);
        let first_tile = self.tiles.len() - column.div_ceil(COLUMNS);
        trace.clear();
        enter!(backend, {
            while row > 0 && column > 0 {
                let tile = first_tile + (column - 1) / COLUMNS;
                let word = (row - 1) / LANE_WORD;
                let moves = &self.tiles[tile].as_vectors::<B::Lanes<u32>>(backend).as_chunks().0[word * COLUMNS..];
                let next = self.tiles[tile.saturating_sub(1)].as_vectors(backend).as_chunks().0;
                let next = next.get(word * COLUMNS..).unwrap_or_default();
                let path = Path::through(&moves[..=(column - 1) % COLUMNS], next, lane, (row - 1) % LANE_WORD);
                path.prepend_to(trace, [Op::Match, Op::Mismatch, up, left]);
                row -= (path.length - (path.highs & path.lows).count_ones()) as usize;
                column -= (path.length - (path.highs & !path.lows).count_ones()) as usize;
            }
        });
        trace.prepend(up, row);
        trace.prepend(left, column);
        trace
    }
}

/// The low and the high bit of each move through one word of a tile. The last that was made is in the lowest bit.
struct Path {
    lows: u64,
    highs: u64,
    length: u32,
}

impl Path {
    /// From the row `bit` of the last of `moves`, until it leaves them. Meanwhile it fetches the `next` tile's.
    #[inline(always)]
    fn through<V: Lanes<Word = u32>>(mut moves: &[Moves<V>], next: &[Moves<V>], lane: usize, bit: usize) -> Self {
        // There are at most 63 moves, which leaves a bit above them in `highs` to count them by.
        let mut cell = 1 << bit;
        let mut lows = 0;
        let mut highs = 1;
        while let Some(([lows_here, highs_here], before)) = moves.split_last().filter(|_| cell != 0) {
            prefetch(next, before.len());
            let (low, high) = (lows_here.lanes()[lane % V::COUNT] & cell, highs_here.lanes()[lane % V::COUNT] & cell);
            // Moves up are rare, since the pattern is the shorter side. As a branch, they keep no load waiting.
            if high > low {
                std::hint::cold_path();
                cell >>= 1;
                lows *= 2;
                highs = 2 * highs + 1;
            } else {
                (lows, highs) = (2 * lows + u64::from(low != 0), 2 * highs + u64::from(high != 0));
                cell = high | (cell ^ high) >> 1;
                moves = before;
            }
        }
        let length = u64::ilog2(highs);
        Self { lows, highs: highs ^ 1 << length, length }
    }

    /// Puts its runs before `trace`, as the `ops` that the moves stand for.
    #[inline(always)]
    fn prepend_to(&self, trace: &mut Trace, ops: [Op; 4]) {
        let Self { lows, highs, mut length } = *self;
        let ends = lows ^ lows << 1 | highs ^ highs << 1 | 1;
        while length > 0 {
            let end = (ends & ((1 << length) - 1)).ilog2();
            trace.prepend(ops[(lows >> end & 1) as usize + 2 * (highs >> end & 1) as usize], (length - end) as usize);
            length = end;
        }
    }
}
