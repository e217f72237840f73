//! The choice of a kernel's instance: the back end, the source of gains, the gap model, and whether moves are recorded.

use super::gains::LaneGains;
use super::kernel::{CodeCosts, GapWords, StripLoop};
use super::moves;
use super::sources::{Compared, Picked, SHORT_STRIP, Tabled};
use crate::engine::weighted::keys::Keys;
use crate::engine::weighted::pack::Packing;
use crate::engine::weighted::profiles::{WeightRows, weight_rows};
use crate::model::error::Side;
use crate::simd::transpose::block_words;
use crate::simd::{Backend, Buffer, Cpu, Word, dispatch, enter};

/// The back end, and the weights in lanes of words `W`.
#[derive(Debug)]
pub struct ByteSetup<W> {
    pub cpu: Cpu,
    pub gains: LaneGains,
    /// The lanes of a vector.
    pub lanes: usize,
    /// The pieces of a gap's cost in the kernels. Wide lanes are rare, so they take an affine gap as two equal pieces.
    pub pieces: usize,
    pub gaps: GapWords<W>,
    /// The cost of deleting each code, outside global mode.
    pub deletions: CodeCosts<W>,
    /// What makes a word's value never negative: 0 with linear gaps, and else the sign bit.
    pub bias: u64,
    /// How many differences between neighbours can be summed in a word.
    pub summable: usize,
    /// Set where the back end looks up words `W` by shuffles.
    keys: Option<Keys>,
    /// The gain of each query code and reference code. Padding gains nothing.
    table: WeightRows<W>,
}

impl<W: Word> ByteSetup<W> {
    pub fn new(cpu: Cpu, gains: LaneGains) -> Self {
        let model = &gains.weights.gaps.0;
        let in_units = |cost: u32| i64::from(cost) / gains.unit;
        let pieces = [model.first(), model.last()];
        let extras = |side| {
            pieces.map(|piece| {
                CodeCosts::new(&gains.symbols, |a| piece.map_or(0, |piece| in_units(piece.extra(side, a))))
            })
        };
        let opens = pieces.map(|piece| W::truncate(piece.map_or(0, |piece| in_units(piece.open) as u64)));
        Self {
            cpu,
            lanes: cpu.vector_bytes() / size_of::<W>(),
            pieces: if W::BITS > 8 && !model.is_empty() { 2 } else { model.len() },
            gaps: GapWords { opens, extras: [Side::Query, Side::Reference].map(extras) },
            deletions: CodeCosts::new(&gains.symbols, |symbol| in_units(gains.weights.deletion(symbol))),
            bias: u64::from(!model.is_empty()) << (W::BITS - 1),
            summable: ((W::MAX.into() >> u32::from(!model.is_empty())) / gains.steepest as u64) as usize,
            keys: Keys::new::<W>(cpu, |query, reference| gains.known_gain(query, reference)),
            table: weight_rows(|query, reference| W::truncate(gains.known_gain(query, reference).unwrap_or(0) as u64)),
            gains,
        }
    }

    /// The number that `word` stands for.
    #[inline(always)]
    pub fn value(&self, word: W) -> i64 {
        (word.into() ^ self.bias) as i64 - self.bias as i64
    }

    /// Whether each of `differences` between neighbouring cells is as small as the width of the lanes was chosen for.
    pub fn are_gentle(&self, differences: &[W]) -> bool {
        differences.iter().all(|&word| self.value(word).abs() <= self.gains.steepest)
    }

    /// The size of the record of moves of one vector of cells.
    pub fn record_bytes(&self) -> usize {
        moves::vector_bytes(self.lanes, self.pieces)
    }

    /// The rows of a strip, for sequences with codes up to `last_code`.
    pub fn strip_rows(&self, last_code: u8) -> usize {
        let is_short = last_code <= self.gains.two.last_code || self.picks(last_code);
        if is_short { SHORT_STRIP } else { block_words::<W>() }
    }

    /// Whether the gains of codes up to `last_code` are [`Picked`].
    fn picks(&self, last_code: u8) -> bool {
        self.keys.as_ref().is_some_and(|keys| last_code <= keys.last_code)
    }

    /// What is needed to group pairs, before their codes are known.
    pub fn packing(&self, traced: bool) -> Packing {
        let last_code = if self.gains.is_for_proteins() { u8::MAX } else { 1 };
        Packing {
            lanes: self.lanes,
            strip_rows: self.strip_rows(last_code),
            record_bytes: if traced { self.record_bytes() } else { 0 },
        }
    }

    /// Runs `pass` on sequences with codes up to `last_code`, and lets it record its moves if `traced`.
    pub fn launch(&self, last_code: u8, traced: bool, profile: &mut Buffer, pass: impl StripLoop<W>) {
        macro_rules! launch {
            ($backend:ident, $source:expr) => {
                match self.pieces {
                    0 => launch!($backend, $source, 0),
                    1 if const { W::BITS == 8 } => launch!($backend, $source, 1),
                    _ => launch!($backend, $source, 2),
                }
            };
            ($backend:ident, $source:expr, $pieces:tt) => {
                if traced {
                    enter!($backend, pass.run::<_, _, $pieces, true>($backend, $source, &self.gaps))
                } else {
                    enter!($backend, pass.run::<_, _, $pieces, false>($backend, $source, &self.gaps))
                }
            };
        }
        dispatch!(self.cpu, |backend| if last_code <= self.gains.two.last_code {
            launch!(backend, Compared::new(backend, &self.gains))
        } else if const { W::BITS == 8 }
            && let Some(keys) = self.keys.as_ref().filter(|_| self.picks(last_code))
        {
            launch!(backend, Picked::new(backend, keys))
        } else {
            launch!(backend, Tabled::new(backend, &self.table, last_code, profile))
        });
    }
}
