//! A stripe: the rows from one boundary down to the next, swept from left to right by one of the two kernels.
//!
//! Each part of a vector works a column behind the part above it, so a stripe is a parallelogram and no lane waits.
//! Along its left side costs rise by one for each move down or left. That is never below the truth, and left
//! of the table it reproduces the first column whatever the symbols.

use super::bit_sliced;
use super::boundary::{Boundary, RISING, RowBlock};
use super::table::{PairTable, TableCell, WORD};
use super::words::{self, Paused, UNSTARTED};
use crate::engine::bitvector::planes::with_planes;
use crate::engine::bitvector::step::{FreeIndel, Step, with_step};
use crate::simd::dispatch;

/// The width of a band, in vectors, from which stripes of 4 vectors pay, and of 8.
/// They serve `edit/megabase` and `edit/strains`.
const WIDTH_FOR_4: i64 = 2;
const WIDTH_FOR_8: i64 = 24;
/// The most planes for which stripes of 8 vectors are compiled: those of nucleotide codes and proteins.
const PLANES_FOR_8: usize = 5;

/// The height and the kernel of a stripe.
#[derive(Clone, Copy, Debug)]
pub enum Stripe {
    /// So many rows, at most those of one vector, by [`words`].
    Words(i64),
    /// 4 or 8 vectors, by [`bit_sliced`].
    BitSliced(i64),
}

impl Stripe {
    /// The fastest stripe, of at most `rows`, for a band of `width` diagonals.
    /// A tall one takes fewer operations a cell, but wastes a larger triangle at each end.
    pub fn choose(table: &PairTable, rows: i64, width: i64) -> Self {
        let vector = table.vector_rows();
        let has_8 = table.plane_count() <= PLANES_FOR_8 && !table.is_free_indel();
        match (rows / vector, width / vector) {
            (8.., WIDTH_FOR_8..) if has_8 => Self::BitSliced(8),
            (4.., WIDTH_FOR_4..) => Self::BitSliced(4),
            _ => Self::Words(rows.min(vector)),
        }
    }

    /// The number of rows.
    pub fn rows(self, table: &PairTable) -> i64 {
        match self {
            Self::Words(rows) => rows,
            Self::BitSliced(vectors) => vectors * table.vector_rows(),
        }
    }

    /// The columns by which the last row is behind the first.
    fn lag(self, table: &PairTable) -> i64 {
        match self {
            Self::Words(rows) => (rows - 1) / WORD,
            Self::BitSliced(_) => table.vector_rows() - 1,
        }
    }

    /// The blocks of steps after which the last row has reached `column`.
    pub fn blocks(self, table: &PairTable, top: &Boundary, column: i64) -> usize {
        ((column - top.start.column + self.lag(table)).max(1) as usize).div_ceil(WORD as usize)
    }

    /// Computes the stripe below `top`, at least as far as `column`.
    pub fn sweep(self, table: &PairTable, top: &Boundary, column: i64, bottom: &mut Boundary) {
        let (rows, lag) = (self.rows(table), self.lag(table));
        bottom.start = TableCell { row: top.start.row + rows, column: top.start.column - lag };
        bottom.first_cost = top.first_cost + rows + lag;
        bottom.blocks.resize(self.blocks(table, top, column), RISING);
        bottom.last_cost = bottom.first_cost + self.resume(table, top, &mut { UNSTARTED }, &mut bottom.blocks, &mut []);
    }

    /// Computes the next blocks of the bottom boundary, and gives their sum. Only [`words`] can pause, or record `moves`.
    pub fn resume(
        self,
        table: &PairTable,
        top: &Boundary,
        paused: &mut Paused,
        bottom: &mut [RowBlock],
        moves: &mut [u64],
    ) -> i64 {
        if table.is_free_indel() {
            return self.run::<FreeIndel>(table, top, paused, bottom, moves);
        }
        with_step!(table.setup.metric, |S| self.run::<S>(table, top, paused, bottom, moves))
    }

    fn run<S: Step>(
        self,
        table: &PairTable,
        top: &Boundary,
        paused: &mut Paused,
        bottom: &mut [RowBlock],
        moves: &mut [u64],
    ) -> i64 {
        dispatch!(table.setup.cpu, |backend| with_planes!(table.plane_count(), |PLANES| match self {
            Self::Words(rows) => words::sweep::<_, S, PLANES>(backend, (table, top, rows), paused, bottom, moves),
            Self::BitSliced(8) if const { PLANES <= PLANES_FOR_8 && (S::SUBSTITUTES || !S::HAS_ZEROS) } =>
                bit_sliced::sweep::<_, S, PLANES, 8>(backend, table, top, bottom),
            Self::BitSliced(vectors) => {
                debug_assert_eq!(vectors, 4);
                bit_sliced::sweep::<_, S, PLANES, 4>(backend, table, top, bottom)
            }
        }))
    }
}
