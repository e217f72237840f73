//! A stripe: the rows from one boundary down to the next, swept from left to right by one of the two kernels.
//!
//! Each part of a vector works a column behind the part above it, so a stripe is a parallelogram and no lane waits.
//! Along its left side costs rise by one for each move down or left. That is never below the truth, and left
//! of the table it reproduces the first column whatever the symbols.

use super::bit_sliced::{self, Exchange, VECTORS, run_of};
use super::boundary::{Boundary, RISING, RowBlock};
use super::table::{PairTable, TableCell, WORD};
use super::words::{self, Paused, UNSTARTED};
use crate::engine::bitvector::planes::with_planes;
use crate::engine::bitvector::step::{FreeIndel, with_step};
use crate::simd::dispatch;

/// The width of a band, in vectors, from which a bit-sliced stripe pays wherever it is. Time `cigar/ultralong`.
const SLICED_WIDTH: i64 = 2;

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
    /// The bits of [`VECTORS`] vectors, by [`bit_sliced`].
    BitSliced,
}

impl Stripe {
    /// The fastest stripe, of at most `rows`, for a band of `width` diagonals.
    /// A tall one takes fewer operations a cell, but wastes a larger triangle at each end.
    pub fn choose(table: &PairTable, rows: i64, width: i64) -> Self {
        let vector = table.vector_rows();
        let is_sliced = rows >= Self::BitSliced.rows(table) && width >= SLICED_WIDTH * vector;
        if is_sliced { Self::BitSliced } else { Self::Words(rows.min(vector)) }
    }

    /// The number of rows.
    pub fn rows(self, table: &PairTable) -> i64 {
        match self {
            Self::Words(rows) => rows,
            Self::BitSliced => VECTORS as i64 * table.vector_rows(),
        }
    }

    /// The columns by which the last row is behind the first.
    fn lag(self, table: &PairTable) -> i64 {
        match self {
            Self::Words(rows) => (rows - 1) / WORD,
            Self::BitSliced => bit_sliced::lag(table.vector_rows()),
        }
    }

    /// The blocks of steps after which the last row has reached `column`.
    pub fn blocks(self, table: &PairTable, top: &Boundary, column: i64) -> usize {
        ((column - top.start.column + self.lag(table)).max(1) as usize).div_ceil(WORD as usize)
    }

    /// The boundary below `top`, with no blocks yet.
    pub fn outline(self, table: &PairTable, top: &Boundary) -> Boundary {
        let mut bottom = Boundary::default();
        bottom.start_below(top, self.rows(table), self.lag(table));
        bottom
    }

    /// Computes the stripe below `top`, at least as far as `column`.
    pub fn sweep(self, table: &PairTable, top: &Boundary, column: i64, bottom: &mut Boundary) {
        bottom.start_below(top, self.rows(table), self.lag(table));
        bottom.blocks.resize(self.blocks(table, top, column), RISING);
        bottom.last_cost += match self {
            Self::Words(rows) => sweep_words((table, top, rows), &mut { UNSTARTED }, &mut bottom.blocks, &mut []),
            Self::BitSliced => {
                sweep_sliced(table, top.start, &|done| run_of(&top.blocks, done.len()), &mut bottom.blocks)
            }
        };
    }
}

/// [`bit_sliced::sweep`] for a table.
pub fn sweep_sliced(table: &PairTable, start: TableCell, exchange: Exchange, bottom: &mut [RowBlock]) -> i64 {
    with_kernel!(table, |backend, S, PLANES| bit_sliced::sweep::<_, S, PLANES>(backend, table, start, exchange, bottom))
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
