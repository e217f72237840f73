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

use super::gains::{CODES, LaneGains};
use super::moves;
use super::pack::Packing;
use super::sources::{Compared, FEW_CODES, Picked, SHORT_STRIP, Tabled};
use crate::simd::transpose::{Square, block_words};
use crate::simd::{Backend, Bits, Buffer, Cpu, Lanes, Word, dispatch};

/// The back end, and the gains in lanes of words `W`.
#[derive(Debug)]
pub struct Setup<W> {
    pub cpu: Cpu,
    pub gains: LaneGains,
    /// The lanes of a vector.
    pub lanes: usize,
    /// The gain of each query code and reference code.
    table: Vec<W>,
}

impl<W: Word> Setup<W> {
    pub fn new(cpu: Cpu, gains: LaneGains) -> Self {
        let table = (0..CODES * CODES).map(|pair| W::truncate(gains.gain(pair / CODES, pair % CODES))).collect();
        Self { cpu, gains, lanes: cpu.vector_bytes() / size_of::<W>(), table }
    }

    /// The rows of a strip, for sequences with codes up to `last_code`.
    pub fn strip_rows(&self, last_code: u8) -> usize {
        let is_short = last_code <= self.gains.two.last_code || self.picks(last_code);
        if is_short { SHORT_STRIP } else { block_words::<W>() }
    }

    /// Whether the gains of codes up to `last_code` are [`Picked`]. The portable back end has no quick shuffle for that.
    fn picks(&self, last_code: u8) -> bool {
        W::BITS == 8 && last_code <= FEW_CODES && !matches!(self.cpu, Cpu::Portable(_))
    }

    /// What is needed to group pairs, before their codes are known.
    pub fn packing(&self, traced: bool) -> Packing {
        let last_code = if self.gains.is_for_proteins() { u8::MAX } else { FEW_CODES };
        Packing { lanes: self.lanes, strip_rows: self.strip_rows(last_code), traced }
    }

    /// Runs `job` on sequences with codes up to `last_code`, and lets it record its moves if `traced`.
    pub fn launch(&self, last_code: u8, traced: bool, profile: &mut Buffer, job: impl Job<W>) {
        macro_rules! launch {
            ($backend:ident, $source:expr) => {
                if traced {
                    $backend.enter(
                        #[inline(always)]
                        || job.run::<_, _, true>($backend, $source),
                    )
                } else {
                    $backend.enter(
                        #[inline(always)]
                        || job.run::<_, _, false>($backend, $source),
                    )
                }
            };
        }
        dispatch!(self.cpu, |backend| if last_code <= self.gains.two.last_code {
            launch!(backend, Compared::new(backend, &self.gains))
        } else if const { W::BITS == 8 } && self.picks(last_code) {
            launch!(backend, Picked::new(backend, &self.table))
        } else {
            launch!(backend, Tabled::new(backend, &self.table, last_code, profile))
        });
    }
}

/// A loop over strips and columns.
pub trait Job<W: Word> {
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
                moves::record(record, row, best.equals(gains[row]), best.equals(across));
            }
            (down[row], across) = (best.sub(across), best.sub(down[row]));
        }
        across
    }
}
