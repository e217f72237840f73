//! The record of moves, and the traceback through it.
//!
//! For each row of each column that a strip takes, the record has *planes* of a bit for each lane. They say which moves
//! gave the cell its gain and, unless gaps are linear, whether a gap that leaves the cell is best opened there.

use std::hint::select_unpredictable;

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

/// A move back, and the plane that tells where it ends if it is a gap that can run on.
#[derive(Clone, Copy, Debug)]
struct Move {
    op: Op,
    opens: u8,
}

/// The move that is preferred for each set of planes. The diagonal stands as a mismatch.
const fn preferred_moves(pieces: usize) -> [Move; 256] {
    let mut moves = [Move { op: Op::Mismatch, opens: 0 }; 256];
    let mut planes = 0;
    while planes < 256 {
        let (first, second) = (planes >> insertion(0) & 1 == 1, planes >> insertion(1) & 1 == 1);
        let is_first = first || (!second && (pieces < 2 || planes >> FIRST_DELETION & 1 == 1));
        if planes >> DIAGONAL & 1 == 0 {
            moves[planes].op = if first || second { Op::Insertion } else { Op::Deletion };
            moves[planes].opens = ((pieces > 0) as u8) << opens(first || second, !is_first as usize);
        }
        planes += 1;
    }
    moves
}

/// The canonical traceback from the table's last cell. Outside a gap it prefers the diagonal, then an insertion, then
/// a deletion, each by the first piece; a gap ends as soon as that is optimal.
#[derive(Debug)]
pub struct Traceback<'a> {
    task: Task<'a>,
    trace: &'a mut Trace,
    /// The move that led back to the cell.
    last: Move,
    /// How many symbols of the query lie before the cell.
    pub row: usize,
    /// How many of the reference do.
    pub column: usize,
}

/// How a record is read.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    pub gains: &'a LaneGains,
    /// The bytes of a plane.
    pub plane: usize,
    /// Whether equal symbols gain the most, so that aligning them is always optimal and needs no record.
    pub equal_is_best: bool,
}

impl<'a> Traceback<'a> {
    /// A traceback that replaces `trace`.
    pub fn new(task: Task<'a>, trace: &'a mut Trace) -> Self {
        trace.clear();
        Self {
            task,
            trace,
            last: Move { op: Op::Match, opens: 0 },
            row: task.query.len(),
            column: task.reference.len(),
        }
    }

    /// Whether the path may be inside a gap, and so gain less than the cell.
    pub fn is_in_gap(&self) -> bool {
        self.last.opens != 0
    }

    /// Makes one move, by the `record` of the cell's vector, or some through equal symbols up to the row `highest`.
    /// No branch depends on the moves, so the steps of several tracebacks overlap.
    #[inline(always)]
    pub fn step<const P: usize>(&mut self, reading: Reading, record: &[u8], lane: usize, highest: usize) {
        let (query, reference) = (&self.task.query[highest..self.row], &self.task.reference[..self.column]);
        let mut planes = 0;
        for plane in 0..2 << P {
            planes |= (record[plane * reading.plane + lane / 8] >> (lane % 8) & 1) << plane;
        }
        let (a, b) = (query[query.len() - 1], reference[reference.len() - 1]);
        let equal = match (query.last_chunk(), reference.last_chunk()) {
            (Some(a), Some(b)) => (u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b)).leading_zeros() as usize / 8,
            _ => usize::from(a == b),
        };
        let runs_on = self.last.opens & !planes != 0;
        let skips = reading.equal_is_best & (equal > 0) & !runs_on;
        // A gain that was raised may seem to tie.
        let pairing = reading.gains.pairing(a, b);
        let planes = planes & !(u8::from(pairing.is_none()) << DIAGONAL) | u8::from(skips) << DIAGONAL;
        let Move { op, opens } =
            select_unpredictable(runs_on, self.last, const { &preferred_moves(P) }[usize::from(planes)]);
        let op = select_unpredictable(op == Op::Mismatch, pairing.unwrap_or(op), op);
        let length = select_unpredictable(skips, equal, 1);
        self.trace.prepend(op, length);
        self.row -= length - usize::from(op == Op::Deletion);
        self.column -= length - usize::from(op == Op::Insertion);
        self.last = Move { op, opens };
    }

    /// Goes straight up the first column to the row `top`.
    pub fn climb(&mut self, top: usize) {
        self.trace.prepend(Op::Insertion, self.row - top);
        self.row = top;
    }

    /// Goes from the first row or column to the start.
    pub fn finish(&mut self) {
        self.climb(0);
        self.trace.prepend(Op::Deletion, self.column);
    }
}
