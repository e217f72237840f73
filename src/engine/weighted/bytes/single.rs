//! One pair, a stripe of rows at a time, with pruning and checkpoints.
//!
//! In the traceback the target is the cell that it has reached, which prunes all but a sliver between two checkpoints.

use super::antidiagonal::{PausedSweep, Steps, Sweeper};
use super::pruning::NO_GAIN;
use super::row::{Border, GainRow, Target};
use super::setup::ByteSetup;
use super::traceback::Traceback;
use crate::engine::checkpoints::Checkpoints;
use crate::engine::weighted::losses::PairLosses;
use crate::engine::weighted::pack::BandedTable;
use crate::model::error::BadSymbol;
use crate::model::task::Task;
use crate::simd::Word;

// Tuned on `affine-cigar/nanopore` and `memory/ultralong:map-ont`.
/// How many bytes the checkpoints of one pass may take for each symbol, and in all.
const CHECKPOINT_BYTES_A_SYMBOL: usize = 16;
const MOST_CHECKPOINT_BYTES: usize = 16 << 20;

/// How many steps have their moves recorded at a time, so that the record stays near the second-level cache.
const RECORDED_STEPS: usize = 2048;

/// Seeds are looked up where a target leaves the gain of so many pairs of symbols to spare. It matters for `affine/nanopore`.
const LEAST_SEEDED_SLACK: i64 = 200;

fn checkpoints_for<W: Word>(target: Target) -> Checkpoints<GainRow<W>> {
    let symbols = target.shape.rows as usize + target.shape.columns as usize;
    Checkpoints::new((CHECKPOINT_BYTES_A_SYMBOL * symbols).min(MOST_CHECKPOINT_BYTES))
}

/// A traceback to take along the best path, if that has at least a gain.
pub struct TraceRequest<'a> {
    pub traceback: Traceback<'a>,
    pub least_gain: i64,
}

/// The engine for one pair.
#[derive(Debug, Default)]
pub struct SinglePair<W> {
    sweeper: Sweeper<W>,
    paused: PausedSweep<W>,
    below: [Vec<W>; 3],
    record: Vec<u8>,
}

impl<W: Word> SinglePair<W> {
    /// The best gain that `target` wants, if any path has it. Also serves a `request` for its alignment.
    pub fn global(
        &mut self,
        setup: &ByteSetup<W>,
        task: Task,
        target: Target,
        request: Option<TraceRequest>,
    ) -> Result<Option<i64>, BadSymbol> {
        self.sweeper.load(setup, task)?;
        let spare = setup.gains.largest * task.shorter() as i64 - target.gain;
        let has_seeds = target.gain != NO_GAIN && spare >= LEAST_SEEDED_SLACK * setup.gains.largest;
        let losses = if has_seeds { self.sweeper.losses(setup, task.reference.len()) } else { PairLosses::default() };
        let mut checkpoints = request.is_some().then(|| checkpoints_for(target));
        let Some(mut last) = self.descend(setup, GainRow::new(setup), target, &losses, checkpoints.as_mut()) else {
            return Ok(None);
        };
        last.end_at(setup, self.sweeper.reference(), task.reference.len());
        let gain = last.gain(setup, task.reference.len());
        debug_assert!(
            losses.allow(gain, setup.gains.largest, task.query.len(), task.reference.len()),
            "each absent seed costs a path its price"
        );
        if let Some((checkpoints, TraceRequest { mut traceback, least_gain })) = checkpoints.zip(request)
            && gain >= least_gain.max(target.gain)
        {
            let mut reached = gain;
            checkpoints.trace_back(&mut |row| self.climb(setup, row, &mut reached, &mut traceback));
            traceback.finish();
        }
        Ok((gain >= target.gain).then_some(gain))
    }

    /// The last row within the band of `shape`, and the codes of the reference. With `free_start`,
    /// alignments start at no cost.
    pub fn last_row(
        &mut self,
        setup: &ByteSetup<W>,
        task: Task,
        shape: BandedTable,
        free_start: bool,
    ) -> Option<(GainRow<W>, &[W])> {
        self.sweeper.load(setup, task).ok()?;
        let mut row = GainRow::new(setup);
        let first_row = shape.columns_of(0..1).end;
        if free_start {
            let deletions =
                self.sweeper.reference()[..first_row].iter().map(|&code| setup.deletions.of_code(code).into());
            let opens = [0, setup.gaps.opens[0].into(), setup.gaps.opens[1].into()];
            for (words, open) in row.sides[..=setup.pieces].iter_mut().zip(opens) {
                words.extend(deletions.clone().map(|deletion: u64| W::truncate(deletion.wrapping_sub(open))));
            }
        }
        row.end_at(setup, self.sweeper.reference(), first_row);
        let last = self.descend(setup, row, Target { shape, gain: NO_GAIN }, PairLosses::NONE, None)?;
        Some((last, self.sweeper.reference()))
    }

    /// See [`Bytes::sweep`](super::Bytes::sweep).
    pub fn sweep(
        &mut self,
        setup: &ByteSetup<W>,
        task: Task,
        shape: BandedTable,
        starts: &mut [i64],
        first_end: usize,
    ) -> Result<Vec<i64>, BadSymbol> {
        self.sweeper.load(setup, task)?;
        let unit = setup.gains.unit;
        // The kernel needs a first row that a table could have: no steeper than its lanes allow, and with no cell
        // below what a gap from another would give it.
        let mut row = GainRow::new(setup);
        for (column, &code) in (1..starts.len()).zip(self.sweeper.reference()) {
            let wanted = ((starts[column] - starts[column - 1]) / unit).min(setup.gains.steepest);
            let side = row.right.rise(setup, 1, code, wanted);
            row.sides[..=setup.pieces].iter_mut().zip(side).for_each(|(words, word)| words.push(word));
            starts[column] = starts[column - 1] + unit * setup.value(side[0]);
        }
        row.end_at(setup, self.sweeper.reference(), shape.columns_of(0..1).end);
        let last = self
            .descend(setup, row, Target { shape, gain: NO_GAIN }, PairLosses::NONE, None)
            .expect("only the band prunes");
        debug_assert!(setup.are_gentle(&last.sides[0]), "no difference has wrapped");
        let mut ends = vec![starts[0] + unit * last.gain(setup, first_end)];
        for &difference in &last.sides[0][first_end - last.left..] {
            ends.push(ends[ends.len() - 1] + unit * setup.value(difference));
        }
        Ok(ends)
    }

    /// Computes stripes from `row` until they reach the last row of `target`, and offers the top of each to `checkpoints`.
    fn descend(
        &mut self,
        setup: &ByteSetup<W>,
        mut row: GainRow<W>,
        target: Target,
        losses: &PairLosses,
        mut checkpoints: Option<&mut Checkpoints<GainRow<W>>>,
    ) -> Option<GainRow<W>> {
        let height = self.sweeper.stripe_rows;
        let lag = setup.lanes - 1;
        let parts = 1 + setup.pieces;
        while row.top < target.shape.rows as usize {
            let right = row.prune(setup, target, losses, height)?;
            if let Some(checkpoints) = &mut checkpoints {
                checkpoints.offer(&row, row.bytes());
            }
            let steps = self.start_stripe(setup, &mut row, right, usize::MAX);
            let above = &row.sides;
            let below = &mut self.below;
            let paused = &mut self.paused;
            let steps = Steps { top: row.top, left: row.left, steps: 0..steps, above, below, paused, record: &mut [] };
            self.sweeper.sweep(setup, steps);
            for (words, below) in row.sides[..parts].iter_mut().zip(&self.below) {
                below[lag..].clone_into(words);
            }
            let last_left = (self.sweeper.strip_rows - 1) * parts;
            row.right = Border::at_end_of(setup, |part| self.paused[(last_left + part) * setup.lanes]);
            row.top += height;
        }
        Some(row)
    }

    /// Readies `row` for the steps that take the stripe below it to the column `right`, at most `at_once` at a time,
    /// and gives their number. The left border becomes the paused state, and the row's first cell moves to its bottom.
    fn start_stripe(&mut self, setup: &ByteSetup<W>, row: &mut GainRow<W>, right: usize, at_once: usize) -> usize {
        let lanes = setup.lanes;
        let parts = 1 + setup.pieces;
        let strip_rows = self.sweeper.strip_rows;
        let steps = right - row.left + lanes - 1;
        row.end_at(setup, self.sweeper.reference(), right);
        for (above, below) in row.sides[..parts].iter_mut().zip(&mut self.below) {
            above.resize(steps, W::default());
            below.resize(steps.min(at_once), W::default());
        }
        self.paused.resize((strip_rows + 1) * parts * lanes, W::default());
        for (words, &word) in self.paused.chunks_exact_mut(lanes).zip(Border::flat(setup)[..parts].iter().cycle()) {
            words.fill(word);
        }
        for (place, &code) in self.sweeper.query(row.top).iter().take(self.sweeper.stripe_rows).enumerate() {
            let Some(side) = row.down.pass(setup, 0, code) else { break };
            let lane = lanes - 1 - place / strip_rows;
            let vector = place % strip_rows * parts;
            (0..parts).for_each(|part| self.paused[(vector + part) * lanes + lane] = side[part]);
            row.first += setup.value(side[0]);
        }
        steps
    }

    /// Takes `traceback`, whose path has at least `gain`, up to the checkpoint `row`, or gives finer checkpoints on the way.
    fn climb(
        &mut self,
        setup: &ByteSetup<W>,
        mut row: GainRow<W>,
        gain: &mut i64,
        traceback: &mut Traceback,
    ) -> Option<Checkpoints<GainRow<W>>> {
        const ON_THE_PATH: &str = "pruning keeps every optimal path";
        let height = self.sweeper.stripe_rows;
        let target = Target { shape: BandedTable::with_pairs(traceback.row, traceback.column, 0), gain: *gain };
        if traceback.row - row.top > height {
            let mut finer = checkpoints_for(target);
            self.descend(setup, row, target, PairLosses::NONE, Some(&mut finer)).expect(ON_THE_PATH);
            return Some(finer);
        }
        row.prune(setup, target, PairLosses::NONE, height).expect(ON_THE_PATH);
        let first = row.first;
        self.trace_stripe(setup, &mut row, traceback);
        row.first = first;
        // A gap runs on through a cell only where that is better than to open it there.
        let open = setup.gaps.opens[0].max(setup.gaps.opens[1]).into() as i64;
        *gain = row.gain(setup, traceback.column) - if traceback.is_in_gap() { open } else { 0 };
        None
    }

    /// Takes `traceback` up through the stripe below `row`, recording a part of its steps at a time.
    fn trace_stripe(&mut self, setup: &ByteSetup<W>, row: &mut GainRow<W>, traceback: &mut Traceback) {
        let rows = self.sweeper.strip_rows;
        let top = row.top;
        let left = row.left;
        let size = rows * setup.record_bytes();
        let step = [Traceback::step::<0>, Traceback::step::<1>, Traceback::step::<2>][setup.pieces];
        // The strip of the traceback's cell, and the step that computes it.
        let strip_of = |traceback: &Traceback| (traceback.row - 1 - top) >> rows.ilog2();
        let step_of = |traceback: &Traceback| traceback.column - 1 - left + strip_of(traceback);
        let in_stripe = |traceback: &Traceback| traceback.row > top && traceback.column > left;
        self.start_stripe(setup, row, traceback.column, RECORDED_STEPS);
        let count = if in_stripe(traceback) { step_of(traceback) + 1 } else { 0 };
        if self.record.len() < count.min(RECORDED_STEPS) * size {
            self.record.resize(count.min(RECORDED_STEPS) * size, 0);
        }
        let mut sweep = |part: usize, paused: &mut PausedSweep<W>, record: &mut [u8]| {
            let steps = part * RECORDED_STEPS..count.min((part + 1) * RECORDED_STEPS);
            let above = &row.sides;
            let below = &mut self.below;
            self.sweeper.sweep(setup, Steps { top, left, steps, above, below, paused, record });
        };
        let mut paused = vec![self.paused.clone()];
        for part in 1..count.div_ceil(RECORDED_STEPS) {
            paused.push(paused[part - 1].clone());
            sweep(part - 1, &mut paused[part], &mut []);
        }
        while in_stripe(traceback) {
            let part = step_of(traceback) / RECORDED_STEPS;
            sweep(part, &mut paused[part], &mut self.record);
            let first_step = part * RECORDED_STEPS;
            while in_stripe(traceback) && step_of(traceback) >= first_step {
                let cell = (step_of(traceback) - first_step) * rows + (traceback.row - 1 - top) % rows;
                let lane = setup.lanes - 1 - strip_of(traceback);
                step(
                    traceback,
                    &setup.gains,
                    &self.record[cell * setup.record_bytes()..],
                    setup.lanes.div_ceil(8),
                    lane,
                );
            }
        }
        traceback.climb(top);
    }
}
