//! One pair, a stripe of rows at a time, with pruning and checkpoints.
//!
//! A cell is kept only while its gain, with the largest gain for each pair of symbols that is still to come, reaches
//! the target (Fickett 1984, Spouge 1989). So every path that reaches the target is kept, and exact. In the traceback
//! the target is the cell that it has reached, which prunes all but a sliver between two checkpoints.

use super::antidiagonal::{Paused, Steps, Sweeper};
use super::lanes::Deletions;
use super::pack::Shape;
use super::setup::Setup;
use super::traceback::{self, Traceback};
use crate::engine::checkpoints::Checkpoints;
use crate::model::error::BadSymbol;
use crate::model::task::Task;
use crate::simd::Word;

/// How many bytes the checkpoints of one pass may take for each symbol, and in all.
const CHECKPOINT_BYTES: [usize; 2] = [4, 16 << 20];

/// How many steps have their moves recorded at a time, so that the record stays in the second-level cache.
const RECORDED_STEPS: usize = 4096;

/// A stretch of one row of the table. The cells after it have the gain of its last.
#[derive(Clone, Debug, Default)]
pub struct GainRow<W> {
    /// How many symbols of the query lie above it.
    top: usize,
    /// Its first column.
    pub left: usize,
    /// The gain in that column.
    pub first: u64,
    /// The differences from there on.
    pub across: Vec<W>,
}

impl<W: Word> GainRow<W> {
    /// The gain in `column`, which is not before the first.
    pub fn gain(&self, column: usize) -> u64 {
        let across = &self.across[..self.across.len().min(column - self.left)];
        // Sums of 32 bits are twice as fast, and a chunk of narrower words cannot overflow one.
        let sum = |chunk: &[W]| u64::from(chunk.iter().map(|&word| word.into() as u32).sum::<u32>());
        self.first + across.chunks(if W::BITS < 32 { 1 << 16 } else { 1 }).map(sum).sum::<u64>()
    }

    /// Drops the cells that are outside the band, or cannot reach `target`. Gives the last column that
    /// the next `rows` can need, unless no cell is left.
    fn prune(&mut self, target: Target, largest: u64, rows: usize) -> Option<usize> {
        let (band, width) = (target.shape.columns_of(self.top..self.top + rows), target.shape.columns as usize);
        let rows_left = target.shape.rows as usize - self.top;
        let reaches = |column: usize, gain: u64| gain + largest * rows_left.min(width - column) as u64 >= target.gain;
        self.across.truncate(band.end.checked_sub(self.left)?);
        let (mut end, mut last) = (self.left + self.across.len(), self.gain(width));
        let mut start = band.start.clamp(self.left, end);
        let mut first = self.gain(start);
        while !reaches(start, first) {
            first += (*self.across.get(start - self.left)?).into();
            start += 1;
        }
        while !reaches(end, last) {
            end -= 1;
            last -= self.across[end - self.left].into();
        }
        self.across.truncate(end - self.left);
        self.across.drain(..start - self.left);
        (self.left, self.first) = (start, first);
        let pairs_needed = target.gain.saturating_sub(last).div_ceil(largest) as usize;
        Some(band.end.min(width - pairs_needed + rows))
    }
}

/// The paths that are wanted: those in the band of `shape` that reach its last cell with at least `gain`.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub shape: Shape,
    pub gain: u64,
}

fn checkpoints_for<W: Word>(target: Target) -> Checkpoints<GainRow<W>> {
    let symbols = target.shape.rows as usize + target.shape.columns as usize;
    Checkpoints::new((CHECKPOINT_BYTES[0] * symbols).min(CHECKPOINT_BYTES[1]))
}

/// The engine for one pair.
#[derive(Debug, Default)]
pub struct LonePair<W> {
    sweeper: Sweeper<W>,
    front: Paused<W>,
    below: Vec<W>,
    record: Vec<u8>,
}

impl<W: Word> LonePair<W> {
    /// The best gain that `target` wants, if any path has it. Also takes a `traceback` back along the path,
    /// if the gain is at least the one that comes with it.
    pub fn global(
        &mut self,
        setup: &Setup<W>,
        task: Task,
        target: Target,
        traceback: Option<(Traceback, u64)>,
    ) -> Result<Option<u64>, BadSymbol> {
        self.sweeper.load(setup, task)?;
        let mut checkpoints = traceback.is_some().then(|| checkpoints_for(target));
        let last = self.descend(setup, GainRow::default(), target, task.query.len(), checkpoints.as_mut());
        let gain = last.map(|row| row.gain(task.reference.len())).filter(|&gain| gain >= target.gain);
        if let (Some(mut gain), Some(checkpoints), Some((mut traceback, least))) = (gain, checkpoints, traceback)
            && gain >= least
        {
            checkpoints.trace_back(&mut |row| self.climb(setup, row, &mut gain, &mut traceback));
            traceback.finish();
        }
        Ok(gain)
    }

    /// The last row within the band of `shape`, and the codes of the reference. With `free_start`,
    /// alignments start at no cost.
    pub fn last_row(
        &mut self,
        setup: &Setup<W>,
        task: Task,
        shape: Shape,
        free_start: Option<&Deletions<W>>,
    ) -> Option<(GainRow<W>, &[W])> {
        self.sweeper.load(setup, task).ok()?;
        let mut row = GainRow::default();
        if let Some(deletions) = free_start {
            let codes = &self.sweeper.reference()[..shape.columns_of(0..1).end];
            row.across.extend(codes.iter().map(|&code| deletions.of_code(code)));
        }
        let last = self.descend(setup, row, Target { shape, gain: 0 }, task.query.len(), None)?;
        Some((last, self.sweeper.reference()))
    }

    /// Computes stripes from `row` until they reach the row `bottom`, and offers the top of each to `checkpoints`.
    fn descend(
        &mut self,
        setup: &Setup<W>,
        mut row: GainRow<W>,
        target: Target,
        bottom: usize,
        mut checkpoints: Option<&mut Checkpoints<GainRow<W>>>,
    ) -> Option<GainRow<W>> {
        let (height, lag) = (self.sweeper.stripe_rows, setup.lanes - 1);
        while row.top < bottom {
            let right = row.prune(target, setup.gains.largest, height)?;
            if let Some(checkpoints) = &mut checkpoints {
                checkpoints.offer(&row, size_of_val(row.across.as_slice()));
            }
            let steps = right - row.left + lag;
            row.across.resize(steps, W::default());
            self.below.resize(steps, W::default());
            self.front.clear();
            let (above, below, front) = (&row.across, &mut self.below, &mut self.front);
            let steps = Steps { top: row.top, left: row.left, steps: 0..steps, above, below, front, record: &mut [] };
            self.sweeper.sweep(setup, steps);
            row.across.clear();
            row.across.extend_from_slice(&self.below[lag..]);
            row.top += height;
        }
        Some(row)
    }

    /// Takes `traceback`, whose cell has `gain`, up to the checkpoint `row`, or gives finer checkpoints on the way.
    fn climb(
        &mut self,
        setup: &Setup<W>,
        mut row: GainRow<W>,
        gain: &mut u64,
        traceback: &mut Traceback,
    ) -> Option<Checkpoints<GainRow<W>>> {
        const ON_THE_PATH: &str = "pruning keeps every optimal path";
        let height = self.sweeper.stripe_rows;
        let target = Target { shape: Shape::with_pairs(traceback.row, traceback.column, 0), gain: *gain };
        if traceback.row - row.top > height {
            let mut finer = checkpoints_for(target);
            self.descend(setup, row, target, traceback.row, Some(&mut finer)).expect(ON_THE_PATH);
            return Some(finer);
        }
        row.prune(target, setup.gains.largest, height).expect(ON_THE_PATH);
        self.trace_stripe(setup, &mut row, traceback);
        *gain = row.gain(traceback.column);
        None
    }

    /// Takes `traceback` up through the stripe below `row`.
    fn trace_stripe(&mut self, setup: &Setup<W>, row: &mut GainRow<W>, traceback: &mut Traceback) {
        let strip_rows = self.sweeper.strip_rows;
        let size = strip_rows * traceback::vector_bytes(setup.lanes);
        let (top, left) = (row.top, row.left);
        // The strip of the traceback's cell, and the step that computes it.
        let strip_of = |traceback: &Traceback| (traceback.row - 1 - top) / strip_rows;
        let step_of = |traceback: &Traceback| traceback.column - 1 - left + strip_of(traceback);
        let in_stripe = |traceback: &Traceback| traceback.row > top && traceback.column > left;
        let count = if in_stripe(traceback) { step_of(traceback) + 1 } else { 0 };
        row.across.resize(count.max(row.across.len()), W::default());
        self.below.resize(count.min(RECORDED_STEPS), W::default());
        if self.record.len() < self.below.len() * size {
            self.record.resize(self.below.len() * size, 0);
        }
        let mut sweep = |part: usize, front: &mut Paused<W>, record: &mut [u8]| {
            let steps = part * RECORDED_STEPS..count.min((part + 1) * RECORDED_STEPS);
            let (above, below) = (&row.across, &mut self.below);
            self.sweeper.sweep(setup, Steps { top, left, steps, above, below, front, record });
        };
        let mut fronts = vec![Paused::new()];
        for part in 1..count.div_ceil(RECORDED_STEPS) {
            fronts.push(fronts[part - 1].clone());
            sweep(part - 1, &mut fronts[part], &mut []);
        }
        while in_stripe(traceback) {
            let part = step_of(traceback) / RECORDED_STEPS;
            sweep(part, &mut fronts[part], &mut self.record);
            let first_step = part * RECORDED_STEPS;
            while in_stripe(traceback) && step_of(traceback) >= first_step {
                let strip = strip_of(traceback);
                let corner = [top + strip * strip_rows, left + first_step.saturating_sub(strip)];
                let record = &self.record[strip.saturating_sub(first_step) * size..];
                traceback.cross(record, setup.lanes - 1 - strip, corner, strip_rows);
            }
        }
        traceback.climb(top);
    }
}
