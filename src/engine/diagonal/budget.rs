//! When to give up: the work that a distance takes, and the distance that the progress so far points to.

use super::half::FREE_POINT_WORK;
use crate::model::task::{Metric, Task};

/// The share of the budget that is spent before the progress is believed. Reads are often noisiest at their ends.
/// Tuned on `planner/nanopore`.
const TRIAL_SHARE: u64 = 32;
/// The same with free diagonals, where chance matches carry a false path far ahead of the true one at first.
/// Tuned on `sweep/ratio50`.
const FREE_TRIAL_SHARE: u64 = 3;

/// What is wanted of one search, and the work allowed for it.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// Whether an alignment is wanted.
    pub traced: bool,
    /// The last free diagonal.
    pub span: u64,
    /// The largest distance that is wanted and possible.
    pub bound: u64,
    points: u64,
    metric: Metric,
    /// The least and the largest distance of these lengths.
    least: u64,
    pub largest: u64,
    /// The rows that level 0 left, which says nothing of the rate of errors.
    rows_at_start: u64,
    next_review: u64,
}

impl Budget {
    /// About `points` for `task`, with the diagonals to `span` free, with or without an alignment.
    pub fn new(points: u64, metric: Metric, task: Task, span: u64, traced: bool) -> Self {
        let (query, reference) = (task.query.len(), task.reference.len());
        let largest = metric.largest(query, reference);
        let next_review = if points == u64::MAX { u64::MAX } else { 0 };
        Self {
            points,
            metric,
            traced,
            span,
            least: query.abs_diff(reference) as u64,
            largest,
            bound: task.bound.min(largest),
            rows_at_start: 0,
            next_review,
        }
    }

    /// The work of finding `distance`, or that the bound is passed, where extensions are short.
    fn work_for(&self, distance: u64) -> u64 {
        let levels = distance.min(self.bound) - self.span;
        let sweeps = 2 + if self.metric.substitutes() { levels } else { levels / 2 };
        let work = (levels * levels / 2).saturating_add((sweeps * self.span).saturating_mul(FREE_POINT_WORK));
        if self.traced && distance <= self.bound { work.saturating_add(work / 2) } else { work }
    }

    /// Whether the difference in length alone, which is within the bound, takes more than the budget.
    pub fn is_hopeless(&self) -> bool {
        self.work_for(self.least) > self.points
    }

    /// Whether it is time for a [review](Self::review).
    pub fn is_due(&self, work: u64) -> bool {
        work >= self.next_review
    }

    /// Whether the search should stop, having passed `levels` with `work`.
    pub fn review(&mut self, work: u64, levels: u64, rows_left: u64) -> bool {
        let share = if self.span == 0 { TRIAL_SHARE } else { FREE_TRIAL_SHARE };
        self.next_review = (work + work / 2).max(self.points / share);
        if levels == 0 {
            self.rows_at_start = rows_left;
            return false;
        }
        let passed = self.rows_at_start.saturating_sub(rows_left).max(1);
        let levels_left = levels as f64 * rows_left as f64 / passed as f64;
        // The errors seen so far are a sample: allow for one standard deviation of luck.
        let hoped_left = levels_left * (1.0 - (levels as f64).sqrt().recip());
        let hoped = (self.span + levels + 1).saturating_add(hoped_left as u64).clamp(self.least, self.largest);
        let work_left = self.work_for(hoped).saturating_sub(self.work_for(self.span + levels));
        work > self.points || work_left > self.points
    }
}
