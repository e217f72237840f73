//! The choice of a kernel's instance: the back end, the source of gains, and whether moves are recorded.

use super::gains::{CODES, LaneGains};
use super::kernel::Pass;
use super::pack::Packing;
use super::sources::{Compared, FEW_CODES, Picked, SHORT_STRIP, Tabled};
use crate::simd::transpose::block_words;
use crate::simd::{Backend, Buffer, Cpu, Word, dispatch};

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

    /// Runs `pass` on sequences with codes up to `last_code`, and lets it record its moves if `traced`.
    pub fn launch(&self, last_code: u8, traced: bool, profile: &mut Buffer, pass: impl Pass<W>) {
        macro_rules! launch {
            ($backend:ident, $source:expr) => {
                if traced {
                    $backend.enter(
                        #[inline(always)]
                        || pass.run::<_, _, true>($backend, $source),
                    )
                } else {
                    $backend.enter(
                        #[inline(always)]
                        || pass.run::<_, _, false>($backend, $source),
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
