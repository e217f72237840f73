//! The recurrence, for one column of a strip of rows.
//!
//! ```text
//!             across                  best   = max(gain, down, across)
//!           ·───────·                 down'   = best − across
//!      down │  best │ down'           across' = best − down
//!           ·───────·
//!             across'
//! ```
//!
//! A strip keeps `down` of each of its rows in a register, and hands `across` to the strip below.

use super::traceback;
use crate::simd::transpose::Square;
use crate::simd::{Backend, Bits, Lanes, Word};

/// A loop over strips and columns.
pub trait Pass<W: Word> {
    /// Runs the loop with the gains of `source`.
    fn run<B: Backend, S: Source<B, W>, const TRACED: bool>(self, backend: B, source: S);
}

/// The gains of a strip's rows against any column.
pub trait Source<B: Backend, W: Word> {
    /// The rows of a strip.
    const ROWS: usize;

    /// Starts a strip with these codes.
    fn start(&mut self, backend: B, rows: &[B::Lanes<W>]);

    /// For each row, the larger of `floors` and the gain against the first vector of `codes`.
    fn gains(&self, backend: B, codes: &[W], floors: &Square<B::Lanes<W>>) -> Square<B::Lanes<W>>;

    /// Takes a column with `across` from above, and gives that for below. If `TRACED`, writes the moves to `record`.
    #[inline(always)]
    fn column<const TRACED: bool>(
        &self,
        codes: &[W],
        down: &mut Square<B::Lanes<W>>,
        mut across: B::Lanes<W>,
        record: &mut [u8],
    ) -> B::Lanes<W> {
        let backend = across.backend();
        let gains = self.gains(backend, codes, &if TRACED { [Lanes::of(backend, 0); 16] } else { *down });
        for row in 0..Self::ROWS {
            let best = if TRACED { gains[row].max(down[row]) } else { gains[row] }.max(across);
            if TRACED {
                traceback::record(record, row, best.equals(gains[row]), best.equals(across));
            }
            (down[row], across) = (best.sub(across), best.sub(down[row]));
        }
        across
    }
}
