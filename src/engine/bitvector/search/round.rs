//! What is searched in one round, and where its ends go.

use std::ops::Range;

use crate::engine::bitvector::antidiagonal::boundary::BlockCells;
use crate::engine::bitvector::transpose::Sequences;
use crate::model::ends::{End, EndPicker, Pick};
use crate::model::task::Task;

/// One task in one round.
#[derive(Debug)]
pub struct BoundedTask {
    pub task: usize,
    pub bound: usize,
    /// The bound of the next round, should this one find nothing.
    pub next_bound: usize,
    pub picker: EndPicker,
}

/// A part of one trial's reference.
#[derive(Clone, Debug)]
pub struct TextWindow {
    pub trial: usize,
    pub columns: Range<usize>,
    /// How many columns at its start only lead up to those that count: a multiple of a tile's.
    pub lead: usize,
    pub size: WindowSize,
}

/// What a window takes in a lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct WindowSize {
    /// The words of the query.
    pub words: usize,
    /// The columns of the trial's longest window.
    pub columns: usize,
}

/// What is searched in a round, and where the ends go.
pub struct Round<'a> {
    pub tasks: &'a [Task<'a>],
    pub free_start: bool,
    pub pick: Pick,
    pub trials: &'a mut [BoundedTask],
    pub ends: &'a mut Vec<End>,
}

impl<'a> Round<'a> {
    /// The query and the text of `window`.
    pub fn sequences(&self, window: &TextWindow) -> Sequences<'a> {
        let task = self.tasks[self.trials[window.trial].task];
        [task.query, &task.reference[window.columns.clone()]]
    }

    /// Offers the picker of `window` each end that costs at most `limit`, among the `count` cells after the first of `span`.
    #[inline(always)]
    pub fn offer(&mut self, window: &TextWindow, span: BlockCells, count: i64, limit: i64) {
        let picker = &mut self.trials[window.trial].picker;
        let mut cost = span.costs[0];
        for bit in 0..count.min(window.columns.len() as i64 - span.column) {
            cost += (!span.block.not_plus >> bit & 1) as i64 - (span.block.minus >> bit & 1) as i64;
            if cost <= limit && span.column + bit >= window.lead as i64 {
                picker.offer(window.columns.start + (span.column + bit + 1) as usize, cost as u64, self.ends);
            }
        }
    }
}
