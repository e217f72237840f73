//! The canonical alignment, by a traceback from the corner through the checkpoints.
//!
//! The traceback knows its cell and that cell's cost, so a pass from the checkpoint above with that goal is narrow.
//! Such passes divide the rows until one vector holds them. That stripe is recorded, and the traceback crosses it.

use std::hint::select_unpredictable;

use super::boundary::{Boundary, RISING};
use super::pass::{Pass, PassGoal};
use super::seeds::Seeds;
use super::small;
use super::stripe::{Stripe, sweep_words};
use super::table::{PairTable, TableCell, WORD};
use super::thresholds::Thresholds;
use super::words::UNSTARTED;
use crate::engine::bitvector::planes::{differs, window, with_planes};
use crate::engine::checkpoints::Checkpoints;
use crate::model::cigar::{Op, Trace};

/// A traceback in progress.
pub struct StripeTraceback<'a> {
    pub table: &'a PairTable,
    pub thresholds: &'a Thresholds,
    pub pass: &'a mut Pass,
    /// The moves that were last recorded.
    pub moves: &'a mut Vec<u64>,
    pub trace: &'a mut Trace,
    pub walk: Walk,
}

impl StripeTraceback<'_> {
    /// Goes to the table's first cell through the checkpoints of a pass, or else through the moves of a [`small`] query.
    pub fn run(mut self, checkpoints: Option<Checkpoints<Boundary>>) {
        match checkpoints {
            Some(checkpoints) => checkpoints.trace_back(&mut |boundary| self.climb(boundary)),
            None => with_planes!(self.table.plane_count(), |PLANES| self.follow::<PLANES>(
                &Boundary::default(),
                0,
                small::WORDS
            )),
        }
        self.walk.finish(self.trace);
    }

    /// Goes up to the checkpoint `boundary`, or gives finer checkpoints on the way there.
    fn climb(&mut self, mut boundary: Boundary) -> Option<Checkpoints<Boundary>> {
        let goal = PassGoal { cell: self.walk.cell, bound: self.walk.cost, seeds: &Seeds::default() };
        let rows = self.walk.cell.row - boundary.start.row;
        if rows <= self.table.vector_rows() {
            goal.prune(&mut boundary);
            self.cross(&boundary, rows);
            return None;
        }
        let mut finer = Checkpoints::new(self.thresholds.checkpoint_bytes / 2);
        self.pass.boundary = boundary;
        self.pass.mark(self.table, &goal, &mut finer);
        Some(finer)
    }

    /// Goes up through the `rows` rows below `top`. A wide stripe is recorded part by part, from the right.
    fn cross(&mut self, top: &Boundary, rows: i64) {
        let table = self.table;
        let blocks = Stripe::Words(rows).blocks(self.table, top, self.walk.cell.column);
        let part = self.thresholds.recorded_blocks.min(blocks);
        let lanes = (table.vector_rows() / WORD) as usize;
        let mut paused = UNSTARTED;
        let mut parts = vec![UNSTARTED];
        let mut bottom = vec![RISING; part];
        while paused.block + part < blocks {
            sweep_words((table, top, rows), &mut paused, &mut bottom, &mut []);
            parts.push(paused);
        }
        self.moves.resize(self.moves.len().max(part * WORD as usize * 2 * lanes), 0);
        while let Some(mut paused) = parts.pop().filter(|_| self.walk.cell.row > top.start.row) {
            let first = paused.block;
            sweep_words((table, top, rows), &mut paused, &mut bottom[..part.min(blocks - first)], self.moves);
            with_planes!(table.plane_count(), |PLANES| self.follow::<PLANES>(top, first, lanes));
        }
    }

    /// Goes on until it reaches `top`, or leaves the moves, which are recorded `lanes` wide from block `first` on.
    fn follow<const PLANES: usize>(&mut self, top: &Boundary, first: usize, lanes: usize) {
        let recorded = &self.moves[..];
        self.walk.follow::<PLANES>(self.table, top.start, self.trace, |TableCell { row, column }| {
            let word = (row - 1 - top.start.row) / WORD;
            let step = usize::try_from(column - 1 - top.start.column + word - first as i64 * WORD).ok()?;
            let has =
                |vector: usize| recorded[(2 * step + vector) * lanes + word as usize] >> ((row - 1) % WORD) & 1 == 1;
            Some(Moves { substitution: has(0), insertion: has(1) })
        });
    }
}

/// Which edits reach a mismatch at its cost. Where neither does, a deletion does.
pub struct Moves {
    pub substitution: bool,
    pub insertion: bool,
}

/// Where a traceback is.
#[derive(Clone, Copy, Debug, Default)]
pub struct Walk {
    pub cell: TableCell,
    /// The cost of `cell`.
    pub cost: i64,
}

impl Walk {
    /// Goes up to the boundary that starts at `top`, or to a mismatch for which there are no `moves`.
    #[inline(always)]
    pub fn follow<const PLANES: usize>(
        &mut self,
        table: &PairTable,
        top: TableCell,
        trace: &mut Trace,
        moves: impl Fn(TableCell) -> Option<Moves>,
    ) {
        let query = table.query.first::<PLANES>();
        let reference = table.reference.first::<PLANES>();
        let leftmost = top.column.max(0);
        // The padding is all matches, and no part of the alignment.
        let mut row = self.cell.row.min(table.rows());
        let mut column = self.cell.column.min(table.columns());
        while row > top.row {
            let mut ours = [0; PLANES];
            let mut theirs = [0; PLANES];
            for plane in 0..PLANES {
                ours[plane] = window(query[plane], row - WORD);
                theirs[plane] = window(reference[plane], column - WORD);
            }
            let room = (row - top.row).min(column - leftmost);
            let matches = room.min(differs(&ours, &theirs).leading_zeros().into());
            trace.prepend(Op::Match, matches as usize);
            row -= matches;
            column -= matches;
            if matches == WORD || row == top.row {
                continue;
            }
            let op = if column == leftmost {
                Op::Insertion
            } else {
                let Some(Moves { substitution, insertion }) = moves(TableCell { row, column }) else { break };
                let gap = select_unpredictable(insertion, Op::Insertion, Op::Deletion);
                select_unpredictable(substitution, Op::Mismatch, gap)
            };
            trace.prepend(op, 1);
            row -= i64::from(op != Op::Deletion);
            column -= i64::from(op != Op::Insertion);
            self.cost -= 1;
        }
        self.cell = TableCell { row, column };
    }

    /// Goes along the first row to the first cell.
    pub fn finish(&self, trace: &mut Trace) {
        debug_assert_eq!((self.cell.row, self.cell.column), (0, self.cost), "the path costs the distance");
        trace.prepend(Op::Deletion, self.cell.column as usize);
    }
}
