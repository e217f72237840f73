//! The canonical alignment: the traceback from the last cell over stored levels.
//!
//! Where the levels do not fit in memory, they are computed again from [`Checkpoints`], and only on the diagonals
//! that can lead to where the traceback stands.

use super::cell::DiagonalCell;
use super::half::{HalfSearch, LevelGoal};
use super::history::{History, MOST_POINTS};
use super::pair::CodedPair;
use crate::engine::checkpoints::Checkpoints;
use crate::model::cigar::{Op, Trace};
use crate::simd::{Backend, kernel};

// Tuned on `memory/strains:cigar`.
/// The levels that are stored together however wide they are.
const FEWEST_LEVELS: isize = 4;
/// The memory for one set of checkpoints.
const CHECKPOINT_BYTES: usize = 4 << 20;

/// A traceback in progress.
struct LevelTraceback<'a> {
    pair: &'a CodedPair,
    history: &'a mut History,
    trace: &'a mut Trace,
    span: isize,
    cell: DiagonalCell,
    /// The cost of `cell`, or −1 once the traceback is over.
    cost: isize,
}

/// Puts the alignment of `pair`, whose distance is known, before `trace`. `history` has been offered each level of `half`.
pub fn run(pair: &CodedPair, distance: u64, half: &mut HalfSearch<false>, history: &mut History, trace: &mut Trace) {
    let mut traceback = LevelTraceback {
        pair,
        history,
        trace,
        span: half.span,
        cell: DiagonalCell::last(pair),
        cost: distance as isize,
    };
    if traceback.history.next_level() > half.level && traceback.points_above(half.level) <= MOST_POINTS / 2 {
        traceback.store_and_trace(half, 0);
    } else {
        half.restart(traceback.span);
        if let Some(checkpoints) = traceback.climb(half) {
            checkpoints.trace_back(&mut |mut half| traceback.climb(&mut half));
        }
    }
}

impl LevelTraceback<'_> {
    #[inline(always)]
    fn level(&self, cost: isize, diagonal: isize) -> isize {
        cost - diagonal.max(0).min(self.span)
    }

    #[inline(always)]
    fn goal(&self) -> LevelGoal {
        LevelGoal { diagonal: self.cell.diagonal, level: self.level(self.cost, self.cell.diagonal) }
    }

    /// At most how many points lie between `level` and the traceback.
    fn points_above(&self, level: isize) -> usize {
        let levels = (self.goal().level - level).max(0) as usize;
        let free = if self.span == 0 { 0 } else { self.cell.diagonal.max(self.span) - self.cell.diagonal.min(0) };
        levels.saturating_mul(levels + free as usize)
    }

    /// Goes back until the level is at most that of `half`, which is used up, or gives checkpoints on the way there.
    fn climb(&mut self, half: &mut HalfSearch<false>) -> Option<Checkpoints<HalfSearch<false>>> {
        let goal = self.goal();
        if goal.level - half.level > FEWEST_LEVELS && self.points_above(half.level) > MOST_POINTS {
            let mut checkpoints = Checkpoints::new(CHECKPOINT_BYTES);
            while half.level < goal.level {
                checkpoints.offer(half, half.bytes());
                half.advance(self.pair, goal);
            }
            return Some(checkpoints);
        }
        // A step back looks up to two levels down.
        let first = (half.level - 1).max(0);
        self.history.restart(first);
        (first..=half.level).for_each(|level| self.history.push(half.front(level)));
        self.store_and_trace(half, half.level + 1);
        None
    }

    /// Stores the levels from that of `half` up, and goes back until the level is below `lowest`.
    fn store_and_trace(&mut self, half: &mut HalfSearch<false>, lowest: isize) {
        let goal = self.goal();
        while half.level < goal.level {
            half.advance(self.pair, goal);
            self.history.push(half.front(half.level));
        }
        kernel!(self.pair.cpu(), |backend| while self.goal().level >= lowest {
            self.step_back(backend);
        });
    }

    /// Goes back over the matches before the cell and the edit before them, or to the first cell.
    #[inline(always)]
    fn step_back<B: Backend>(&mut self, backend: B) {
        self.trace.prepend(Op::Match, self.cell.slide_back(backend, self.pair));
        if let Some((op, length)) = self.cell.leading_gap(self.pair) {
            debug_assert_eq!(length as isize, self.cost, "the path costs the distance");
            self.trace.prepend(op, length);
            self.cell = DiagonalCell::default();
            self.cost = -1;
            return;
        }
        self.cost -= 1;
        for &edit in DiagonalCell::edits(self.pair) {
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
