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
use crate::engine::bitvector::tile::{COLUMNS, Moves};
use crate::engine::bitvector::{finish_trace, gaps};
use crate::model::cigar::{Op, Trace};
use crate::simd::{Lanes, lanes_of, ternary};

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

    /// Ends the traceback, once no edit is left inside the table.
    #[inline(always)]
    pub fn finish(&mut self) {
        debug_assert_eq!(self.value as usize, self.row.abs_diff(self.column), "only a gap is left to pay for");
        finish_trace(&mut self.trace, self.row, self.column, self.swapped);
    }
}

/// The actions of all lanes in at most a word's width of columns.
struct Actions<V> {
    by_column: [V; COLUMNS],
    /// A bit for each column whose action is not 0, and for each that only repeats the move of the column after it.
    edited: V,
    repeated: V,
    /// The move that left the latest column.
    leaving: V,
}

impl<V: Lanes> Actions<V> {
    #[inline(always)]
    fn new(backend: V::Backend) -> Self {
        let zero = V::of(backend, 0);
        Self { by_column: [zero; COLUMNS], edited: zero, repeated: zero, leaving: zero }
    }

    /// Notes the `action` of the column `at`, which is the one before the latest.
    #[inline(always)]
    fn note(&mut self, at: usize, action: V) {
        let backend = action.backend();
        self.edited = self.edited.shift_up(!action.equals(V::of(backend, 0)));
        self.repeated = self.repeated.shift_up(action.equals(self.leaving));
        self.by_column[at % COLUMNS] = action;
        self.leaving = action & V::of(backend, (EDIT_BIT | LEFT_BIT) as u64);
    }

    /// Adds the edits of the columns from `first` to the lanes' `tracebacks`, and forgets them.
    #[inline(always)]
    fn read(&mut self, first: usize, tracebacks: &mut [LaneTraceback]) {
        for lane in lanes_of(any_bits(self.edited)) {
            let edited: u64 = self.edited.lanes()[lane].into();
            let repeated = self.repeated.lanes()[lane].into() & edited;
            let mut runs = edited ^ repeated;
            while runs != 0 {
                let at = runs.ilog2() as usize;
                runs ^= 1 << at;
                // A run of mismatches, or a gap along the row, is read in one go.
                let length = 1 + (repeated << 1 << (63 - at)).leading_ones() as usize;
                let action = self.by_column[at % COLUMNS].lanes()[lane].into() as usize;
                tracebacks[lane].edit(first + at + 1, action, length);
            }
        }
        self.edited = V::of(self.edited.backend(), 0);
        self.leaving = self.edited;
    }
}

/// Traces back through the columns from `first`, at most a word's width of them, with each lane's cell in `cells`.
///
/// `moves` has those columns of each word of `cells`, [`COLUMNS`] apart.
#[inline(always)]
pub fn cross_columns<V: Lanes>(
    first: usize,
    count: usize,
    cells: &mut [V],
    moves: &[Moves<V>],
    tracebacks: &mut [LaneTraceback],
) {
    let mut actions = Actions::new(cells[0].backend());
    for at in (0..count.min(COLUMNS)).rev() {
        let moves = &moves[at..];
        actions.note(at, move_up(cells, moves) | leave_column(cells, moves));
    }
    actions.read(first, tracebacks);
}

/// Traces back through a band of one word that slides.
#[inline(always)]
pub fn cross_band<V: Lanes>(mut cell: V, moves: &[Moves<V>], tracebacks: &mut [LaneTraceback]) {
    let mut actions = Actions::new(cell.backend());
    for (word, moves) in moves.chunks(V::BITS).enumerate().rev() {
        for (at, &moves) in moves.iter().enumerate().rev() {
            actions.note(at, slide_back(&mut cell, moves));
        }
        actions.read(word * V::BITS, tracebacks);
    }
}

/// Moves each lane's `cell` to the column before, whose word starts a row higher. Gives the actions.
///
/// Some lane moves up in many columns, but seldom twice. So the first move up has no branch.
#[inline(always)]
fn slide_back<V: Lanes>(cell: &mut V, [low, high]: Moves<V>) -> V {
    let ups = !low & high;
    let mut action = V::of(cell.backend(), 0);
    loop {
        let up = *cell & ups;
        *cell = (*cell ^ up) | up.shr(1);
        action = action.add(where_any(up, PER_MOVE_UP));
        if any_bits(*cell & ups) == 0 {
            break;
        }
    }
    let left = *cell & high;
    action = action | where_any(*cell & low, EDIT_BIT) | where_any(left, LEFT_BIT);
    *cell = cell.add(left);
    action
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
        if any_bits(moved) == 0 {
            return action;
        }
        action = action.add(where_any(moved, PER_MOVE_UP));
    }
}

/// Moves each lane's cell to the column before, along a diagonal or a row. Gives that part of the actions.
#[inline(always)]
fn leave_column<V: Lanes>(cells: &mut [V], moves: &[Moves<V>]) -> V {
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
        *cell = diagonal.shift_down(from_below) | left;
        from_below = diagonal;
    }
    where_any(edits, EDIT_BIT) | where_any(lefts, LEFT_BIT)
}

/// `part` in the lanes that have any of `bits`, and 0 in the others.
#[inline(always)]
fn where_any<V: Lanes>(bits: V, part: usize) -> V {
    !bits.equals(V::of(bits.backend(), 0)) & V::of(bits.backend(), part as u64)
}

/// A bit for each lane that has any of `bits`.
#[inline(always)]
fn any_bits<V: Lanes>(bits: V) -> u64 {
    bits.equals(V::of(bits.backend(), 0)).top_bits() ^ u64::MAX >> (64 - V::COUNT)
}
