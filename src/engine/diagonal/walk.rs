//! The canonical alignment: the walk back from the last cell over stored levels.
//!
//! Where the levels do not fit in memory, the upper half of them is walked first, from a checkpoint in
//! the middle, and so on down. Only diagonals that can lead to where the walk stands are computed again.

use super::cell::Cell;
use super::front::{Goal, Side};
use super::history::{History, MOST_POINTS};
use super::pair::Pair;
use crate::model::cigar::{Op, Trace};
use crate::simd::{Backend, dispatch};

/// The levels that are stored together however wide they are.
const FEWEST_LEVELS: isize = 4;

/// A walk in progress.
pub struct Walk<'a> {
    pair: &'a Pair,
    history: &'a mut History,
    trace: &'a mut Trace,
    span: isize,
    cell: Cell,
    /// The cost of `cell`, or −1 once the walk is over.
    cost: isize,
}

impl<'a> Walk<'a> {
    /// Puts the alignment of `pair`, whose distance is known, before `trace`. `history` has been offered each level of `side`.
    pub fn run(pair: &'a Pair, distance: u64, side: &mut Side<false>, history: &'a mut History, trace: &'a mut Trace) {
        let cell = Cell::last(pair);
        let mut walk = Self { pair, history, trace, span: side.span, cell, cost: distance as isize };
        if walk.history.next_level() > side.level && walk.points_above(side.level) <= MOST_POINTS / 2 {
            walk.store_and_walk(side, 0);
        } else {
            side.restart(walk.span);
            walk.walk_down_to(side);
        }
    }

    #[inline(always)]
    fn level(&self, cost: isize, diagonal: isize) -> isize {
        cost - diagonal.max(0).min(self.span)
    }

    #[inline(always)]
    fn goal(&self) -> Goal {
        Goal { diagonal: self.cell.diagonal, level: self.level(self.cost, self.cell.diagonal) }
    }

    /// At most how many points lie between `level` and the walk.
    fn points_above(&self, level: isize) -> usize {
        let levels = (self.goal().level - level).max(0) as usize;
        let free = if self.span == 0 { 0 } else { self.cell.diagonal.max(self.span) - self.cell.diagonal.min(0) };
        levels.saturating_mul(levels + free as usize)
    }

    /// Walks until the level is at most that of `side`, which is used up.
    fn walk_down_to(&mut self, side: &mut Side<false>) {
        while self.goal().level - side.level > FEWEST_LEVELS && self.points_above(side.level) > MOST_POINTS {
            let (mut checkpoint, goal) = (side.clone(), self.goal());
            while checkpoint.level < side.level.midpoint(goal.level) {
                checkpoint.advance(self.pair, goal);
            }
            self.walk_down_to(&mut checkpoint);
        }
        // A step back looks up to two levels down.
        let first = (side.level - 1).max(0);
        self.history.restart(first);
        (first..=side.level).for_each(|level| self.history.push(side.front(level)));
        self.store_and_walk(side, side.level + 1);
    }

    /// Stores the levels from that of `side` up, and walks until the level is below `lowest`.
    fn store_and_walk(&mut self, side: &mut Side<false>, lowest: isize) {
        let goal = self.goal();
        while side.level < goal.level {
            side.advance(self.pair, goal);
            self.history.push(side.front(side.level));
        }
        dispatch!(self.pair.cpu(), |backend| backend.enter(
            #[inline(always)]
            || while self.goal().level >= lowest {
                self.step_back(backend);
            }
        ));
    }

    /// Walks over the matches before the cell and the edit before them, or to the first cell.
    #[inline(always)]
    fn step_back<B: Backend>(&mut self, backend: B) {
        self.trace.prepend(Op::Match, self.cell.slide_back(backend, self.pair));
        if let Some((op, length)) = self.cell.leading_gap(self.pair) {
            self.trace.prepend(op, length);
            (self.cell, self.cost) = (Cell::default(), -1);
            return;
        }
        self.cost -= 1;
        for &edit in Cell::edits(self.pair) {
            let cell = self.cell.before(self.pair, edit);
            if self.history.reaches(self.level(self.cost, cell.diagonal), cell) {
                self.trace.prepend(edit, 1);
                self.cell = cell;
                return;
            }
        }
        unreachable!("some edit leads to every cell of an optimal path");
    }
}
