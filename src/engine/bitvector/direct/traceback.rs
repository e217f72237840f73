//! The canonical traceback of a [`Table`]. A match always lies on an optimal path, so only mismatches read the moves.

use super::compare::WORD;
use super::table::{Layout, MismatchMoves, Table};
use crate::engine::bitvector::{finish_trace, gaps};
use crate::model::cigar::{Op, Trace};
use crate::simd::Backend;

impl<B: Backend> Table<'_, B> {
    /// Puts the alignment of the whole pair in the empty `trace`.
    #[inline(always)]
    pub fn trace_back(&self, moves: &[MismatchMoves], layout: Layout, trace: &mut Trace) {
        let (up, left) = gaps(self.swapped);
        let mut column = self.start + self.width;
        let mut row = column + self.excess();
        trace.prepend(Op::Match, self.text.len() - column);
        while row > 0 && column > 0 && (row != column || row > self.start) {
            let (op, length) = if self.comparer.matches(self.pattern[row - 1], self.text[column - 1]) {
                (Op::Match, self.comparer.common_suffix(self.backend, &self.pattern[..row], &self.text[..column]))
            } else if row <= self.start || column <= self.start {
                // Here the shorter side is a prefix of the longer, so every optimal path has only matches and gaps in that.
                (if row > column { up } else { left }, 1)
            } else {
                let (row, column) = (row - 1 - self.start, column - 1 - self.start);
                let (MismatchMoves { diagonal, up: ups }, bit) = match layout {
                    Layout::Band { above } => (moves[column], row + above - column),
                    Layout::Whole { words } => (moves[column * words + row / WORD], row % WORD),
                };
                ([left, up, Op::Mismatch, Op::Mismatch][(2 * (diagonal >> bit & 1) + (ups >> bit & 1)) as usize], 1)
            };
            trace.prepend(op, length);
            row -= if op == left { 0 } else { length };
            column -= if op == up { 0 } else { length };
        }
        finish_trace(trace, row, column, self.swapped);
    }
}
