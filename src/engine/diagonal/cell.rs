//! A cell of the table, and the steps back from it in the canonical order.

use super::pair::{CodedPair, FIRST_ROW};
use crate::model::cigar::Op;
use crate::simd::Backend;

/// A cell of the table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct DiagonalCell {
    /// The symbols of the shorter sequence before it.
    pub row: isize,
    /// The symbols of the longer sequence before it, less `row`.
    pub diagonal: isize,
}

impl DiagonalCell {
    /// The table's last cell.
    pub fn last(pair: &CodedPair) -> Self {
        Self { row: pair.rows, diagonal: pair.last_diagonal() }
    }

    /// Moves back over matches, which is always optimal, and counts them.
    #[inline(always)]
    pub fn slide_back<B: Backend>(&mut self, backend: B, pair: &CodedPair) -> usize {
        let start = FIRST_ROW as usize + (pair.rows - self.row) as usize;
        let diagonal = pair.last_diagonal() - self.diagonal;
        let matches = pair.padded().extend_short::<B, true>(backend, start, diagonal) - start;
        self.row -= matches as isize;
        matches
    }

    /// For a cell of the first row or column: the gap that leads to it.
    #[inline(always)]
    pub fn leading_gap(self, pair: &CodedPair) -> Option<(Op, usize)> {
        let op = if (self.row == 0) == pair.swapped { Op::Insertion } else { Op::Deletion };
        (self.row == 0 || self.row + self.diagonal == 0).then_some((op, self.diagonal.unsigned_abs()))
    }

    /// The edits that can lead to any other cell, the preferred one first.
    #[inline(always)]
    pub fn edits(pair: &CodedPair) -> &'static [Op] {
        &[Op::Mismatch, Op::Insertion, Op::Deletion][usize::from(!pair.setup.metric.substitutes())..]
    }

    /// The cell that `edit` comes from.
    #[inline(always)]
    pub fn before(self, pair: &CodedPair, edit: Op) -> Self {
        let (query, reference) = (isize::from(edit != Op::Deletion), isize::from(edit != Op::Insertion));
        let (short, long) = if pair.swapped { (reference, query) } else { (query, reference) };
        Self { row: self.row - short, diagonal: self.diagonal + short - long }
    }
}
