//! A stripe: the rows from one boundary down to the next, swept from left to right by one of the two kernels.
//!
//! Each part of a vector works a column behind the part above it, so a stripe is a parallelogram and no lane waits.
//! Along its left side costs rise by one for each move down or left. That is never below the truth, and left
//! of the table it reproduces the first column whatever the symbols.

use super::bit_sliced::{self, Exchange, run_of};
use super::boundary::{Boundary, RISING, RowBlock};
use super::table::{PairTable, TableCell, WORD};
use super::words::{self, Paused, UNSTARTED};
use crate::engine::bitvector::planes::with_planes;
use crate::engine::bitvector::step::{FreeIndel, Step, with_step};
use crate::simd::dispatch;

/// The width of a band, in vectors, from which stripes of 4 vectors pay, and of 8.
/// Tuned on `edit/megabase` and `edit/strains`.
const WIDTH_FOR_4: i64 = 2;
const WIDTH_FOR_8: i64 = 24;
/// The most planes for which stripes of 8 vectors are compiled: those of nucleotide codes and proteins.
const PLANES_FOR_8: usize = 5;

/// Evaluates `$body` with the back end, the step and the number of planes that a table needs.
macro_rules! with_kernel {
    ($table:expr, |$backend:ident, $step:ident, $planes:ident| $body:expr) => {
        dispatch!($table.setup.cpu, |$backend| with_planes!($table.plane_count(), |$planes| {
            if $table.is_free_indel() {
                type $step = FreeIndel;
                $body
            } else {
                with_step!($table.setup.metric, |$step| $body)
            }
        }))
    };
}

/// The height and the kernel of a stripe.
#[derive(Clone, Copy, Debug)]
pub enum Stripe {
    /// This number of rows, up to the bits of one vector, by [`words`].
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

    /// The boundary below `top`, with no blocks yet.
    pub fn outline(self, table: &PairTable, top: &Boundary) -> Boundary {
        let (rows, lag) = (self.rows(table), self.lag(table));
        let start = TableCell { row: top.start.row + rows, column: top.start.column - lag };
        let cost = top.first_cost + rows + lag;
        Boundary { start, first_cost: cost, last_cost: cost, blocks: Vec::new() }
    }

    /// Computes the stripe below `top`, at least as far as `column`.
    pub fn sweep(self, table: &PairTable, top: &Boundary, column: i64, bottom: &mut Boundary) {
        *bottom = Boundary { blocks: std::mem::take(&mut bottom.blocks), ..self.outline(table, top) };
        bottom.blocks.resize(self.blocks(table, top, column), RISING);
        bottom.last_cost += match self {
            Self::Words(rows) => sweep_words((table, top, rows), &mut { UNSTARTED }, &mut bottom.blocks, &mut []),
            Self::BitSliced(_) => {
                self.sweep_sliced(table, top.start, &|done| run_of(&top.blocks, done.len()), &mut bottom.blocks)
            }
        };
    }

    /// [`bit_sliced::sweep`] for this stripe.
    pub fn sweep_sliced(self, table: &PairTable, start: TableCell, exchange: Exchange, bottom: &mut [RowBlock]) -> i64 {
        with_kernel!(table, |backend, S, PLANES| match self {
            Self::BitSliced(8) if const { PLANES <= PLANES_FOR_8 && (S::SUBSTITUTES || !S::HAS_ZEROS) } =>
                bit_sliced::sweep::<_, S, PLANES, 8>(backend, table, start, exchange, bottom),
            _ => {
                debug_assert!(matches!(self, Self::BitSliced(4)));
                bit_sliced::sweep::<_, S, PLANES, 4>(backend, table, start, exchange, bottom)
            }
        })
    }
}

/// [`words::sweep`] for a table, the boundary on top and a number of rows. Only this kernel can pause, or record `moves`.
pub fn sweep_words(
    stripe: (&PairTable, &Boundary, i64),
    paused: &mut Paused,
    bottom: &mut [RowBlock],
    moves: &mut [u64],
) -> i64 {
    with_kernel!(stripe.0, |backend, S, PLANES| words::sweep::<_, S, PLANES>(backend, stripe, paused, bottom, moves))
}
