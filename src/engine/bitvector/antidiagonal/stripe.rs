//! A stripe: the rows from one edge down to the next, swept from left to right by one of the two kernels.
//!
//! Each part of a vector works a column behind the part above it, so a stripe is a parallelogram and no lane waits.
//! Along its left side costs rise by one for each move down or left. That is never below the truth, and left
//! of the table it reproduces the first column whatever the symbols.

use super::edge::{Edge, RISING};
use super::table::{Cell, Table, WORD};
use super::{sliced, words};
use crate::engine::bitvector::planes::with_planes;
use crate::engine::bitvector::step::with_step;
use crate::simd::dispatch;

/// The height and the kernel of a stripe.
#[derive(Clone, Copy, Debug)]
pub enum Stripe {
    /// So many words, at most those of one vector, by [`words`].
    Words(i64),
    /// 2, 4 or 8 vectors, by [`sliced`].
    Sliced(i64),
}

impl Stripe {
    /// The fastest stripe, of at most `rows`, for a band of `width` diagonals.
    /// A tall one takes fewer operations a cell, but wastes a larger triangle at each end.
    pub fn choose(table: &Table, rows: i64, width: i64) -> Self {
        let vector = table.vector_rows();
        let wanted = match width / vector {
            ..2 => 2,
            2..24 => 4,
            _ => 8,
        };
        match wanted.min(rows / vector) {
            0 | 1 => Self::Words(rows.min(vector) / WORD),
            vectors => Self::Sliced(1 << vectors.ilog2()),
        }
    }

    /// The number of rows.
    pub fn rows(self, table: &Table) -> i64 {
        match self {
            Self::Words(words) => words * WORD,
            Self::Sliced(vectors) => vectors * table.vector_rows(),
        }
    }

    /// The columns by which the last row is behind the first.
    fn lag(self, table: &Table) -> i64 {
        match self {
            Self::Words(words) => words - 1,
            Self::Sliced(_) => table.vector_rows() - 1,
        }
    }

    /// The blocks of steps after which the last row has reached `column`.
    pub fn blocks(self, table: &Table, top: &Edge, column: i64) -> usize {
        ((column - top.start.column + self.lag(table)).max(1) as usize).div_ceil(WORD as usize)
    }

    /// Computes the stripe below `top`, at least as far as `column`.
    pub fn sweep(self, table: &Table, top: &Edge, column: i64, bottom: &mut Edge) {
        let (rows, lag) = (self.rows(table), self.lag(table));
        bottom.start = Cell { row: top.start.row + rows, column: top.start.column - lag };
        bottom.first_cost = top.first_cost + rows + lag;
        bottom.blocks.resize(self.blocks(table, top, column), RISING);
        let blocks = &mut bottom.blocks[..];
        let rise = dispatch!(table.setup.cpu, |backend| with_step!(table.setup.metric, |S| {
            with_planes!(table.plane_count(), |PLANES| match self {
                Self::Words(count) => words::sweep::<_, S, PLANES>(backend, table, top, count as usize, blocks),
                Self::Sliced(2) => sliced::sweep::<_, S, PLANES, 2>(backend, table, top, blocks),
                Self::Sliced(4) => sliced::sweep::<_, S, PLANES, 4>(backend, table, top, blocks),
                Self::Sliced(_) => sliced::sweep::<_, S, PLANES, 8>(backend, table, top, blocks),
            })
        }));
        bottom.last_cost = bottom.first_cost + rise;
    }
}
