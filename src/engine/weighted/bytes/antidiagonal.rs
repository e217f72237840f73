//! One pair along an anti-diagonal: each lane takes a strip of rows, a column behind the strip above.
//!
//! ```text
//!   last lane   ░░░░░░█                A *stripe* is the strips of one vector. At each step, the
//!               ░░░░░█                 lower sides move on by one lane; the last lane takes
//!               ░░░░█                  its own from the stripe above, and the first lane gives one
//!   lane 0      ░░░█                   to the stripe below.
//! ```

use std::ops::Range;

use super::kernel::{CellSide, GainSource, GapWords, Strip, StripLoop};
use super::moves;
use super::pruning::MOST_LANES;
use super::setup::ByteSetup;
use crate::engine::weighted::encode::SymbolCoder;
use crate::engine::weighted::losses::{LAST_BASE, PairLosses};
use crate::model::error::BadSymbol;
use crate::model::task::Task;
use crate::simd::{Backend, Buffer, Lanes, Word, kernel};

/// The vectors that a sweep holds between two steps: the left side of each row, and then the lower side of the last.
pub type PausedSweep<W> = Vec<W>;

/// The codes of one pair.
#[derive(Debug, Default)]
pub struct Sweeper<W> {
    query: Vec<W>,
    query_length: usize,
    /// With [`MOST_LANES`] of padding before it.
    reference: Vec<W>,
    last_code: u8,
    /// The rows of a strip.
    pub strip_rows: usize,
    /// The rows of a stripe.
    pub stripe_rows: usize,
    profile: Buffer,
    /// Scratch space for seeds.
    kmers: Vec<u8>,
}

/// Some steps of one stripe. At step `s`, the last lane is in the column `s` places after `left`.
#[derive(Debug)]
pub struct Steps<'a, W> {
    pub top: usize,
    pub left: usize,
    pub steps: Range<usize>,
    /// The sides along the stripe's top, from `left` on, for each step: the differences, and the gaps of each piece.
    pub above: &'a [Vec<W>; 3],
    /// Takes what lane 0 gives at each of the steps.
    pub below: &'a mut [Vec<W>; 3],
    /// The state before the steps, and after them.
    pub paused: &'a mut PausedSweep<W>,
    /// Takes the moves of each of the steps, unless it is empty.
    pub record: &'a mut [u8],
}

impl<W: Word> Sweeper<W> {
    /// Takes the sequences of `task`.
    pub fn load(&mut self, setup: &ByteSetup<W>, task: Task) -> Result<(), BadSymbol> {
        self.query_length = task.query.len();
        self.query.clear();
        self.query.resize(task.query.len() + MOST_LANES, W::default());
        self.reference.clear();
        self.reference.resize(task.reference.len() + 2 * MOST_LANES, W::default());
        self.last_code = kernel!(setup.cpu, |backend| {
            let mut encoder = SymbolCoder::new(backend, &setup.gains.codes);
            encoder.encode(task.query, &mut self.query);
            encoder.encode(task.reference, &mut self.reference[MOST_LANES..]);
            encoder.last_code()
        })?;
        self.strip_rows = setup.strip_rows(self.last_code);
        self.stripe_rows = self.strip_rows * setup.lanes;
        self.query.resize(task.query.len().next_multiple_of(self.stripe_rows), W::default());
        Ok(())
    }

    /// The losses of the pair by its absent seeds, if it has only bases. Its reference has so many `columns`.
    pub fn losses(&mut self, setup: &ByteSetup<W>, columns: usize) -> PairLosses {
        if self.last_code > LAST_BASE {
            return PairLosses::default();
        }
        let query = &self.query[..self.query_length];
        PairLosses::by_seeds(setup.gains.for_seeds(), query, &self.reference[MOST_LANES..][..columns], &mut self.kmers)
    }

    /// The codes of the reference, and padding after them.
    pub fn reference(&self) -> &[W] {
        &self.reference[MOST_LANES..]
    }

    /// The codes of the query from the row `top` on, without padding.
    pub fn query(&self, top: usize) -> &[W] {
        &self.query[top..self.query_length]
    }

    /// Takes `steps`.
    pub fn sweep(&mut self, setup: &ByteSetup<W>, steps: Steps<W>) {
        let rows = &self.query[steps.top..];
        let codes = &self.reference[MOST_LANES + 1 - setup.lanes + steps.left..];
        let padded = steps.top + self.stripe_rows > self.query_length;
        setup.launch(self.last_code, !steps.record.is_empty(), &mut self.profile, Sweep { rows, codes, padded, steps });
    }
}

struct Sweep<'a, W> {
    rows: &'a [W],
    /// From the column of lane 0 at step 0.
    codes: &'a [W],
    /// Whether some rows are padding.
    padded: bool,
    steps: Steps<'a, W>,
}

impl<W: Word> StripLoop<W> for Sweep<'_, W> {
    #[inline(always)]
    fn run<B: Backend, S: GainSource<B, W>, const P: usize, const TRACED: bool>(
        self,
        backend: B,
        mut source: S,
        gaps: &GapWords<W>,
    ) {
        let lanes = B::Lanes::<W>::COUNT;
        let zero = B::Lanes::<W>::of(backend, 0);
        let Steps { steps, above, below, paused, record, .. } = self.steps;
        let mut rows = [zero; 16];
        for (lane, strip) in self.rows.chunks_exact(S::ROWS).take(lanes).rev().enumerate() {
            for (row, &code) in rows.iter_mut().zip(strip) {
                row.lanes_mut()[lane] = code;
            }
        }
        source.start(backend, &rows);
        let mut strip = Strip::<B::Lanes<W>, P>::new(gaps, &rows, S::ROWS);
        let paused = &mut paused[..(S::ROWS + 1) * (1 + P) * lanes];
        for row in 0..S::ROWS {
            strip.left[row] = resume(backend, paused, row);
        }
        let mut lower: CellSide<B::Lanes<W>, P> = resume(backend, paused, S::ROWS);

        // The words of the pieces that the gaps do not have are the differences again, and are never used.
        let size = S::ROWS * moves::vector_bytes(lanes, P);
        let count = steps.len();
        let mut started = zero;
        let above = [&above[0][steps.clone()], &above[P.min(1)][steps.clone()], &above[P][steps.clone()]];
        let [differences, first, second] = below;
        let below = [&mut differences[..count], &mut first[..count * P.min(1)], &mut second[..count * (P / 2)]];
        let columns = self.codes[steps.start..].windows(lanes).zip(0..count);
        macro_rules! sweep {
            ($padded:expr) => {
                for (codes, taken) in columns {
                    let record = if TRACED { &mut record[taken * size..][..size] } else { &mut [] };
                    lower.difference = backend.previous_lane(lower.difference, Lanes::splat(backend, above[0][taken]));
                    for piece in 0..P {
                        let entering = Lanes::splat(backend, above[1 + piece][taken]);
                        lower.gaps[piece] = backend.previous_lane(lower.gaps[piece], entering);
                    }
                    lower = strip.column::<B, S, TRACED, $padded>(&source, codes, lower, record);
                    // The lanes that have not reached the left border yet must keep its sides.
                    if steps.start + taken < lanes {
                        started = backend.previous_lane(started, !zero);
                        for (row, left) in strip.left[..S::ROWS].iter_mut().enumerate() {
                            let border: CellSide<_, P> = resume(backend, paused, row);
                            left.difference = started.select(left.difference, border.difference);
                            for piece in 0..P {
                                left.gaps[piece] = started.select(left.gaps[piece], border.gaps[piece]);
                            }
                        }
                    }
                    below[0][taken] = lower.difference.lanes()[0];
                    for piece in 0..P {
                        below[1 + piece][taken] = lower.gaps[piece].lanes()[0];
                    }
                }
            };
        }
        // A traced stripe's lower sides are not read.
        if const { TRACED || (P > 0 && W::BITS == 8 && S::ROWS < 16) } && (TRACED || !self.padded) {
            sweep!(false);
        } else if const { !TRACED } {
            sweep!(true);
        }
        for row in 0..S::ROWS {
            pause(strip.left[row], paused, row);
        }
        pause(lower, paused, S::ROWS);
    }
}

/// The side at `place` of a [`PausedSweep`] state.
#[inline(always)]
fn resume<V: Lanes, const P: usize>(backend: V::Backend, paused: &[V::Word], place: usize) -> CellSide<V, P> {
    let words = &paused[place * (1 + P) * V::COUNT..];
    let mut side = CellSide { difference: V::load(backend, words), gaps: [V::of(backend, 0); P] };
    for piece in 0..P {
        side.gaps[piece] = V::load(backend, &words[(1 + piece) * V::COUNT..]);
    }
    side
}

/// Writes `side` at `place` of a [`PausedSweep`] state.
#[inline(always)]
fn pause<V: Lanes, const P: usize>(side: CellSide<V, P>, paused: &mut [V::Word], place: usize) {
    let words = &mut paused[place * (1 + P) * V::COUNT..];
    side.difference.store(words);
    for piece in 0..P {
        side.gaps[piece].store(&mut words[(1 + piece) * V::COUNT..]);
    }
}
