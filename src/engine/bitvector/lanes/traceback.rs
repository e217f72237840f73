//! The traceback of all lanes at once through recorded [`Moves`], which gives the canonical alignments.
//!
//! A lane's cell is a single set bit among the words of a column, so a move is a few operations for all lanes.
//! What a lane does in a column is its *action*:
//!
//! ```text
//! action = 4 × the moves up  +  the move that leaves the column: 0 a match, 1 a mismatch, 3 left
//! ```
//!
//! Most actions are 0, and only the others are then read one by one, into each lane's CIGAR.

use std::hint::select_unpredictable;

use super::pair::{LanePair, PassResult};
use crate::engine::bitvector::gaps;
use crate::engine::bitvector::tile::{COLUMNS, Moves};
use crate::model::cigar::{Op, Trace};
use crate::simd::{Lanes, ternary};

/// The parts of an action: the move that leaves is an edit, it is to the left, and each move up. A move left sets both bits.
const EDIT_BIT: usize = 1;
const LEFT_BIT: usize = 2;
const PER_MOVE_UP: usize = 4;

/// One lane's alignment, as far back as its last edit.
#[derive(Debug, Default)]
pub struct LaneTraceback {
    swapped: bool,
    row: usize,
    column: usize,
    /// The value of the cell that it has reached.
    pub value: u32,
    /// The alignment from that cell on.
    pub trace: Trace,
}

impl LaneTraceback {
    /// Starts at the last cell of a pair that is solved. One that is not has nowhere to go.
    #[inline(always)]
    pub fn start(&mut self, pair: &LanePair, result: &PassResult) {
        (self.row, self.column) =
            if result.solves(pair) { (pair.rows as usize, pair.columns as usize) } else { (0, 0) };
        self.swapped = pair.swapped;
        self.value = result.upper_bound;
        self.trace.clear();
    }

    /// The row at which matches lead from `column`, unless the traceback is over by then.
    #[inline(always)]
    pub fn row_in(&self, column: usize) -> Option<usize> {
        (self.row + column).checked_sub(self.column).filter(|&row| row > 0 && self.row > 0)
    }

    /// Follows matches back to `column`, and there does what `action` says, leaving it by a run of `length` moves.
    #[inline(always)]
    fn edit(&mut self, column: usize, action: usize, length: usize) {
        let Some(row) = self.row_in(column) else { return };
        let (up, left) = gaps(self.swapped);
        let ups = action / PER_MOVE_UP;
        let diagonal = action & LEFT_BIT == 0;
        let row = row - ups;
        let length = select_unpredictable(action.is_multiple_of(PER_MOVE_UP) | (row == 0), 0, length);
        let length = select_unpredictable(diagonal, length.min(row), length);
        self.trace.prepend(Op::Match, self.column - column);
        self.trace.prepend(up, ups);
        self.trace.prepend(select_unpredictable(diagonal, Op::Mismatch, left), length);
        self.value -= (ups + length) as u32;
        self.row = select_unpredictable(diagonal, row - length.min(row), row);
        self.column = column - length;
    }

    /// Follows matches to the table's edge, and the edge to its corner.
    #[inline(always)]
    pub fn finish(&mut self) {
        debug_assert_eq!(self.value as usize, self.row.abs_diff(self.column), "only a gap is left to pay for");
        let (up, left) = gaps(self.swapped);
        let matches = self.row.min(self.column);
        self.trace.prepend(Op::Match, matches);
        self.trace.prepend(up, self.row - matches);
        self.trace.prepend(left, self.column - matches);
    }
}

/// Traces back through the columns from `first`, at most a word's width of them, with each lane's cell in `cells`.
///
/// `moves` has those columns of each word of `cells`, [`COLUMNS`] apart. In a band that
/// `SLIDES`, a column's words start one row below those of the column before. The lanes' `tracebacks` are `spacing` apart.
#[inline(always)]
pub fn cross_columns<V: Lanes, const SLIDES: bool>(
    first: usize,
    count: usize,
    cells: &mut [V],
    moves: &[Moves<V>],
    tracebacks: &mut [LaneTraceback],
    spacing: usize,
) {
    let backend = cells[0].backend();
    let zero = V::of(backend, 0);
    let all_lanes = u64::MAX >> (64 - V::COUNT);
    // A bit for each column whose action is not 0, and for each that only repeats the move of the column after it.
    let mut actions = [zero; COLUMNS];
    let mut edited = zero;
    let mut repeated = zero;
    let mut leaving = zero;
    for at in (0..count.min(COLUMNS)).rev() {
        let moves = &moves[at..];
        let action = move_up(cells, moves) | leave_column::<V, SLIDES>(cells, moves);
        edited = edited.shift_up(!action.equals(zero));
        repeated = repeated.shift_up(action.equals(leaving));
        actions[at] = action;
        leaving = action & V::of(backend, (EDIT_BIT | LEFT_BIT) as u64);
    }
    let mut lanes = !edited.at_most(zero) & all_lanes;
    while lanes != 0 {
        let lane = lanes.trailing_zeros() as usize;
        lanes &= lanes - 1;
        let (mut edited, repeated): (u64, u64) = (edited.lanes()[lane].into(), repeated.lanes()[lane].into());
        let repeated = repeated & edited;
        edited ^= repeated;
        while edited != 0 {
            let at = edited.ilog2() as usize;
            edited ^= 1 << at;
            // A run of mismatches, or a gap along the row, is read in one go.
            let length = 1 + (repeated << 1 << (63 - at)).leading_ones() as usize;
            tracebacks[lane * spacing].edit(
                first + at + 1,
                actions[at % COLUMNS].lanes()[lane].into() as usize,
                length,
            );
        }
    }
}

/// Moves each lane's cell up its column for as long as the moves say so. Gives that part of the actions.
#[inline(always)]
fn move_up<V: Lanes>(cells: &mut [V], moves: &[Moves<V>]) -> V {
    let zero = V::of(cells[0].backend(), 0);
    let mut action = zero;
    loop {
        let (mut moved, mut from_below) = (zero, zero);
        for (word, cell) in cells.iter_mut().enumerate().rev() {
            let here = *cell;
            let [low, high] = moves[word * COLUMNS];
            let up = ternary!(|here, low, high| here & !low & high);
            *cell = (here ^ up) | up.shift_down(from_below);
            moved = moved | up;
            from_below = up;
        }
        if moved.at_most(zero) == u64::MAX >> (64 - V::COUNT) {
            return action;
        }
        action = action.add(where_any(moved, PER_MOVE_UP));
    }
}

/// Moves each lane's cell to the column before, along a diagonal or a row. Gives that part of the actions.
#[inline(always)]
fn leave_column<V: Lanes, const SLIDES: bool>(cells: &mut [V], moves: &[Moves<V>]) -> V {
    let zero = V::of(cells[0].backend(), 0);
    let mut edits = zero;
    let mut lefts = zero;
    let mut from_below = zero;
    for (word, cell) in cells.iter_mut().enumerate().rev() {
        let [low, high] = moves[word * COLUMNS];
        let left = *cell & high;
        let diagonal = *cell & !high;
        edits = edits | (*cell & low);
        lefts = lefts | left;
        *cell = if SLIDES { diagonal | left.add(left) } else { diagonal.shift_down(from_below) | left };
        from_below = diagonal;
    }
    where_any(edits, EDIT_BIT) | where_any(lefts, LEFT_BIT)
}

/// `part` in the lanes that have any of `bits`, and 0 in the others.
#[inline(always)]
fn where_any<V: Lanes>(bits: V, part: usize) -> V {
    !bits.equals(V::of(bits.backend(), 0)) & V::of(bits.backend(), part as u64)
}
