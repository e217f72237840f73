//! The traceback of one pair, from the table's last cell.

use super::gains::LaneGains;
use super::moves::MoveMasks;
use crate::model::cigar::{Op, Trace};
use crate::model::task::Task;

/// A traceback in progress.
#[derive(Debug)]
pub struct Traceback<'a> {
    pub task: Task<'a>,
    trace: &'a mut Trace,
    /// How it reached its cell, as lane 0, if it goes by steps.
    reached: MoveMasks,
    /// How many symbols of the query lie before the cell.
    pub row: usize,
    /// How many of the reference do.
    pub column: usize,
}

impl<'a> Traceback<'a> {
    /// A traceback that replaces `trace`.
    pub fn new(task: Task<'a>, trace: &'a mut Trace) -> Self {
        trace.clear();
        let reached = MoveMasks { diagonal: 1, ..MoveMasks::default() };
        Self { task, trace, reached, row: task.query.len(), column: task.reference.len() }
    }

    /// Whether the path may be inside a gap, and so gain less than the cell.
    pub fn is_in_gap(&self) -> bool {
        self.reached.diagonal == 0
    }

    /// Makes one move. `record` starts with the cell's vector, whose planes have `size` bytes.
    pub fn step<const P: usize>(&mut self, gains: &LaneGains, record: &[u8], size: usize, lane: usize) {
        let pairing = self.pairing(gains, self.row);
        let plane = |plane: usize| u64::from(record[plane * size + lane / 8] >> (lane % 8));
        self.reached = self.reached.next::<P>(plane, |lanes| lanes & u64::from(pairing.is_some()));
        let gap = if self.reached.gaps()[0] == 0 { Op::Deletion } else { Op::Insertion };
        self.edit(self.row, pairing.filter(|_| self.reached.diagonal != 0).unwrap_or(gap));
    }

    /// The operation that aligns the symbols before the cell of its diagonal in `row`, unless two gaps always cost less.
    #[inline(always)]
    pub fn pairing(&self, gains: &LaneGains, row: usize) -> Option<Op> {
        gains.pairing(self.task.query[row - 1], self.task.reference[self.column + row - self.row - 1])
    }

    /// Follows matches back to `row`, and there makes the move `op`.
    #[inline(always)]
    pub fn edit(&mut self, row: usize, op: Op) {
        self.trace.prepend(Op::Match, self.row - row);
        self.trace.prepend(op, 1);
        self.column -= self.row - row + usize::from(op != Op::Insertion);
        self.row = row - usize::from(op != Op::Deletion);
    }

    /// Goes straight up the table's first column to the row `top`.
    pub fn climb(&mut self, top: usize) {
        assert!(self.column == 0 || self.row == top, "no best path follows the border of a pruned row");
        self.trace.prepend(Op::Insertion, self.row - top);
        self.row = top;
    }

    /// Follows matches to the first row or column, and that to the start.
    pub fn finish(&mut self) {
        let matches = self.row.min(self.column);
        self.trace.prepend(Op::Match, matches);
        self.trace.prepend(Op::Insertion, self.row - matches);
        self.trace.prepend(Op::Deletion, self.column - matches);
    }
}
