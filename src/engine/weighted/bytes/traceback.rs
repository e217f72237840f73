//! The record of choices, and the traceback through it.
//!
//! For each row of each column that a strip takes, the record has two bits for each lane: whether
//! the diagonal gave the cell its value, and whether the cell above did.

use super::gains::LaneGains;
use crate::model::cigar::{Op, Trace};
use crate::model::task::Task;
use crate::simd::Lanes;

/// The size of the record of one vector of cells.
pub const fn vector_bytes(lanes: usize) -> usize {
    2 * lanes.div_ceil(8)
}

/// Writes the masks of one row to the record of a column.
#[inline(always)]
pub fn record<V: Lanes>(column: &mut [u8], row: usize, diagonal: V, above: V) {
    let size = vector_bytes(V::COUNT);
    let (first, second) = column[row * size..][..size].split_at_mut(size / 2);
    first.copy_from_slice(&diagonal.top_bits().to_le_bytes()[..size / 2]);
    second.copy_from_slice(&above.top_bits().to_le_bytes()[..size / 2]);
}

/// A traceback from the table's last cell, which prefers the diagonal, then an insertion, then a deletion.
#[derive(Debug)]
pub struct Traceback<'a> {
    gains: &'a LaneGains,
    task: Task<'a>,
    trace: &'a mut Trace,
    lanes: usize,
    /// How many symbols of the query lie before the traceback.
    pub row: usize,
    /// How many of the reference do.
    pub column: usize,
}

impl<'a> Traceback<'a> {
    /// A traceback that replaces `trace`, by records of vectors with `lanes`.
    pub fn new(gains: &'a LaneGains, task: Task<'a>, lanes: usize, trace: &'a mut Trace) -> Self {
        trace.clear();
        Self { gains, task, trace, lanes, row: task.query.len(), column: task.reference.len() }
    }

    /// Traces back through one lane of a strip, until the row is `top` or the column is `left`.
    /// `record` starts with the column after `left`, and has `strip_rows` for each.
    #[inline]
    pub fn cross(&mut self, record: &[u8], lane: usize, [top, left]: [usize; 2], strip_rows: usize) {
        let size = vector_bytes(self.lanes);
        let (mut row, mut column) = (self.row, self.column);
        while row > top && column > left {
            let at = ((column - 1 - left) * strip_rows + row - 1 - top) * size + lane / 8;
            let is_set = |at: usize| record[at] >> (lane % 8) & 1 == 1;
            // A pair that loses against two gaps has a gain of 0 in the kernels, and may seem to tie.
            let pairing = self.gains.pairing(self.task.query[row - 1], self.task.reference[column - 1]);
            if let Some(op) = pairing.filter(|_| is_set(at)) {
                self.trace.prepend(op, 1);
                (row, column) = (row - 1, column - 1);
            } else if is_set(at + size / 2) {
                self.trace.prepend(Op::Insertion, 1);
                row -= 1;
            } else {
                self.trace.prepend(Op::Deletion, 1);
                column -= 1;
            }
        }
        (self.row, self.column) = (row, column);
    }

    /// Goes straight up to the row `top`.
    pub fn climb(&mut self, top: usize) {
        self.trace.prepend(Op::Insertion, self.row - top);
        self.row = top;
    }

    /// Goes from the first row or column to the start.
    pub fn finish(mut self) {
        self.climb(0);
        self.trace.prepend(Op::Deletion, self.column);
    }
}
