//! One pair along an anti-diagonal: each lane takes a strip of rows, a column behind the strip above.
//!
//! ```text
//!   last lane   ░░░░░░█                A *stripe* is the strips of one vector. At each step, the
//!               ░░░░░█                 differences across slide by one lane; the last lane takes
//!               ░░░░█                  its own from the stripe above, and the first lane gives one
//!   lane 0      ░░░█                   to the stripe below.
//! ```

use std::ops::Range;

use super::encode::SymbolCoder;
use super::kernel::{Pass, Source};
use super::lanes::MOST_LANES;
use super::setup::Setup;
use super::traceback;
use crate::model::error::BadSymbol;
use crate::model::task::Task;
use crate::simd::{Backend, Buffer, Lanes, Word, kernel};

/// The vectors that a sweep holds between two steps: the differences down, and then those across.
pub type Paused<W> = Vec<W>;

/// The codes of one pair.
#[derive(Debug, Default)]
pub struct Sweeper<W> {
    query: Vec<W>,
    /// With [`MOST_LANES`] of padding before it.
    reference: Vec<W>,
    last_code: u8,
    /// The rows of a strip.
    pub strip_rows: usize,
    /// The rows of a stripe.
    pub stripe_rows: usize,
    profile: Buffer,
}

/// Some steps of one stripe. At step `s`, the last lane is in the column `s` places after `left`.
#[derive(Debug)]
pub struct Steps<'a, W> {
    pub top: usize,
    pub left: usize,
    pub steps: Range<usize>,
    /// The differences along the stripe's top, from `left` on, for each step.
    pub above: &'a [W],
    /// Takes what lane 0 gives at each of the steps.
    pub below: &'a mut [W],
    /// The state before the steps, and after them. Empty at step 0.
    pub front: &'a mut Paused<W>,
    /// Takes the moves of each of the steps, unless it is empty.
    pub record: &'a mut [u8],
}

impl<W: Word> Sweeper<W> {
    /// Takes the sequences of `task`.
    pub fn load(&mut self, setup: &Setup<W>, task: Task) -> Result<(), BadSymbol> {
        self.query.clear();
        self.query.resize(task.query.len() + MOST_LANES, W::default());
        self.reference.clear();
        self.reference.resize(task.reference.len() + 2 * MOST_LANES, W::default());
        self.last_code = kernel!(setup.cpu, |backend| {
            let mut encoder = SymbolCoder::new(backend, &setup.gains);
            encoder.encode(task.query, &mut self.query);
            encoder.encode(task.reference, &mut self.reference[MOST_LANES..]);
            encoder.last_code()
        })?;
        self.strip_rows = setup.strip_rows(self.last_code);
        self.stripe_rows = self.strip_rows * setup.lanes;
        self.query.resize(task.query.len().next_multiple_of(self.stripe_rows), W::default());
        Ok(())
    }

    /// The codes of the reference, and padding after them.
    pub fn reference(&self) -> &[W] {
        &self.reference[MOST_LANES..]
    }

    /// Takes `steps`.
    pub fn sweep(&mut self, setup: &Setup<W>, steps: Steps<W>) {
        let (rows, codes) = (&self.query[steps.top..], &self.reference[MOST_LANES + 1 - setup.lanes + steps.left..]);
        setup.launch(self.last_code, !steps.record.is_empty(), &mut self.profile, Sweep { rows, codes, steps });
    }
}

struct Sweep<'a, W> {
    rows: &'a [W],
    /// From the column of lane 0 at step 0.
    codes: &'a [W],
    steps: Steps<'a, W>,
}

impl<W: Word> Pass<W> for Sweep<'_, W> {
    #[inline(always)]
    fn run<B: Backend, S: Source<B, W>, const TRACED: bool>(self, backend: B, mut source: S) {
        let (lanes, zero) = (B::Lanes::<W>::COUNT, B::Lanes::<W>::of(backend, 0));
        let Steps { steps, above, below, front, record, .. } = self.steps;
        let mut rows = [zero; 16];
        for (lane, strip) in self.rows.chunks_exact(S::ROWS).take(lanes).rev().enumerate() {
            for (row, &code) in rows.iter_mut().zip(strip) {
                row.lanes_mut()[lane] = code;
            }
        }
        source.start(backend, &rows);

        front.resize((S::ROWS + 1) * lanes, W::default());
        let (mut down, mut across) = ([zero; 16], Lanes::load(backend, &front[S::ROWS * lanes..]));
        for row in 0..S::ROWS {
            down[row] = Lanes::load(backend, &front[row * lanes..]);
        }
        let (size, mut started) = (S::ROWS * traceback::vector_bytes(lanes), zero);
        let inputs = self.codes[steps.start..].windows(lanes).zip(&above[steps.clone()]);
        for (taken, ((codes, &above), below)) in inputs.zip(below).enumerate() {
            let record = if TRACED { &mut record[taken * size..][..size] } else { &mut [] };
            across = backend.previous_lane(across, Lanes::splat(backend, above));
            across = source.column::<TRACED>(codes, &mut down, across, record);
            // The lanes that have not reached the left edge yet must keep their differences of 0.
            if steps.start + taken < lanes {
                started = backend.previous_lane(started, !zero);
                across = across & started;
                for down in &mut down[..S::ROWS] {
                    *down = *down & started;
                }
            }
            *below = across.lanes()[0];
        }
        for row in 0..S::ROWS {
            down[row].store(&mut front[row * lanes..]);
        }
        across.store(&mut front[S::ROWS * lanes..]);
    }
}
