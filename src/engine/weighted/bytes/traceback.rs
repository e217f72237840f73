//! The record of moves, and the traceback through it.
//!
//! For each row of each column that a strip takes, the record has *planes* of a bit for each lane. They say which moves
//! gave the cell its gain and, unless gaps are linear, whether a gap that leaves the cell is best opened there.

use super::gains::LaneGains;
use crate::model::cigar::{Op, Trace};
use crate::model::task::Task;
use crate::simd::Lanes;

/// The plane of the cells that the diagonal reaches.
pub const DIAGONAL: usize = 0;
/// The plane of those that a deletion by the first of two pieces reaches.
pub const FIRST_DELETION: usize = 4;

/// The plane of the cells that an insertion by `piece` reaches.
pub const fn insertion(piece: usize) -> usize {
    1 + 4 * piece
}

/// The plane of the cells where an insertion, or else a deletion, by `piece` is best opened.
pub const fn opens(insertion: bool, piece: usize) -> usize {
    3 - insertion as usize + 4 * piece
}

/// The size of the record of one vector of cells.
pub const fn vector_bytes(lanes: usize, pieces: usize) -> usize {
    (2 << pieces) * lanes.div_ceil(8)
}

/// Writes the lanes where `a` equals `b` to one plane of one row in the record of a column.
#[inline(always)]
pub fn record<V: Lanes, const P: usize>(column: &mut [u8], row: usize, plane: usize, a: V, b: V) {
    let size = V::COUNT.div_ceil(8);
    let target = &mut column[row * vector_bytes(V::COUNT, P) + plane * size..][..size];
    target.copy_from_slice(&a.equals(b).top_bits().to_le_bytes()[..size]);
}

/// The record of one lane of a strip.
#[derive(Clone, Copy)]
pub struct StripRecord<'a> {
    /// From the column after `left`, with `rows` vectors for each.
    pub bytes: &'a [u8],
    pub lane: usize,
    pub top: usize,
    pub left: usize,
    pub rows: usize,
}

/// The canonical traceback from the table's last cell. Outside a gap it prefers the diagonal, then an insertion, then
/// a deletion, each by the first piece; a gap ends as soon as that is optimal.
#[derive(Debug)]
pub struct Traceback<'a> {
    gains: &'a LaneGains,
    task: Task<'a>,
    trace: &'a mut Trace,
    lanes: usize,
    pieces: usize,
    /// The gap that led back to the cell, and its piece.
    gap: Option<(Op, usize)>,
    /// How many symbols of the query lie before the cell.
    pub row: usize,
    /// How many of the reference do.
    pub column: usize,
}

impl<'a> Traceback<'a> {
    /// A traceback that replaces `trace`, by records of vectors with `lanes` and gaps of `pieces`.
    pub fn new(gains: &'a LaneGains, task: Task<'a>, [lanes, pieces]: [usize; 2], trace: &'a mut Trace) -> Self {
        trace.clear();
        Self { gains, task, trace, lanes, pieces, gap: None, row: task.query.len(), column: task.reference.len() }
    }

    /// Whether the path may be inside a gap, and so gain less than the cell.
    pub fn is_in_gap(&self) -> bool {
        self.gap.is_some()
    }

    /// Goes on until it leaves `strip`. Equal symbols need no record, and can take it further, up to the row `highest`.
    #[inline]
    pub fn cross(&mut self, strip: StripRecord, highest: usize) {
        let (size, plane_size) = (vector_bytes(self.lanes, self.pieces), self.lanes.div_ceil(8));
        let Task { query, reference, .. } = self.task;
        let (mut row, mut column, mut gap) = (self.row, self.column, self.gap);
        while row > strip.top && column > strip.left {
            let at = ((column - 1 - strip.left) * strip.rows + row - 1 - strip.top) * size + strip.lane / 8;
            let is_set = |plane: usize| strip.bytes[at + plane * plane_size] >> (strip.lane % 8) & 1 == 1;
            gap = gap.filter(|&(op, piece)| !is_set(opens(op == Op::Insertion, piece)));
            let (a, b) = (query[row - 1], reference[column - 1]);
            if gap.is_none() && a == b && self.gains.equal_is_best {
                let length = common_suffix(&query[highest..row], &reference[..column]);
                self.trace.prepend(Op::Match, length);
                (row, column) = (row - length, column - length);
                continue;
            }
            // A gain that was raised may seem to tie.
            let (op, piece) = gap.unwrap_or_else(|| match self.gains.pairing(a, b) {
                Some(op) if is_set(DIAGONAL) => (op, 0),
                _ if is_set(insertion(0)) => (Op::Insertion, 0),
                _ if self.pieces < 2 => (Op::Deletion, 0),
                _ if is_set(insertion(1)) => (Op::Insertion, 1),
                _ => (Op::Deletion, usize::from(!is_set(FIRST_DELETION))),
            });
            self.trace.prepend(op, 1);
            (row, column) = (row - usize::from(op != Op::Deletion), column - usize::from(op != Op::Insertion));
            gap = (self.pieces > 0 && matches!(op, Op::Insertion | Op::Deletion)).then_some((op, piece));
        }
        (self.row, self.column, self.gap) = (row, column, gap);
    }

    /// Goes straight up to the row `top`, along a left edge, unless it is there already.
    pub fn climb(&mut self, top: usize) {
        self.trace.prepend(Op::Insertion, self.row.saturating_sub(top));
        self.row = self.row.min(top);
    }

    /// Goes from the first row or column to the start.
    pub fn finish(mut self) {
        self.climb(0);
        self.trace.prepend(Op::Deletion, self.column);
    }
}

/// How many bytes at the ends of `a` and `b` are equal.
#[inline]
fn common_suffix(a: &[u8], b: &[u8]) -> usize {
    let mut length = 0;
    for (a, b) in a.as_rchunks().1.iter().rev().zip(b.as_rchunks().1.iter().rev()) {
        let differing = u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b);
        if differing != 0 {
            return length + differing.leading_zeros() as usize / 8;
        }
        length += 8;
    }
    length + a.iter().rev().zip(b.iter().rev()).skip(length).take_while(|(a, b)| a == b).count()
}
