//! The canonical alignment, by a traceback from the corner through the checkpoints.
//!
//! The traceback knows its cell and that cell's cost, so a pass from the checkpoint above with that goal is narrow.
//! Such passes divide the rows until one vector holds them. That stripe is recorded, and the traceback crosses it.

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
    /// Where the traceback is.
    pub cell: TableCell,
    /// The cost of `cell`.
    pub cost: i64,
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
        debug_assert_eq!((self.cell.row, self.cell.column), (0, self.cost), "the path costs the distance");
        self.trace.prepend(Op::Deletion, self.cell.column as usize);
    }

    /// Goes up to the checkpoint `boundary`, or gives finer checkpoints on the way there.
    fn climb(&mut self, mut boundary: Boundary) -> Option<Checkpoints<Boundary>> {
        let goal = PassGoal { cell: self.cell, bound: self.cost, seeds: &Seeds::default() };
        let rows = self.cell.row - boundary.start.row;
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
        let blocks = Stripe::Words(rows).blocks(self.table, top, self.cell.column);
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
        while let Some(mut paused) = parts.pop().filter(|_| self.cell.row > top.start.row) {
            let first = paused.block;
            sweep_words((table, top, rows), &mut paused, &mut bottom[..part.min(blocks - first)], self.moves);
            with_planes!(table.plane_count(), |PLANES| self.follow::<PLANES>(top, first, lanes));
        }
    }

    /// Goes on until it reaches `top`, or leaves the moves, which are recorded `lanes` wide from block `first` on.
    fn follow<const PLANES: usize>(&mut self, top: &Boundary, first: usize, lanes: usize) {
        let table = self.table;
        let recorded = &self.moves[..];
        let (query, reference) = (table.query.first::<PLANES>(), table.reference.first::<PLANES>());
        let leftmost = top.start.column.max(0);
        // The padding is all matches, and no part of the alignment.
        let (mut row, mut column) = (self.cell.row.min(table.rows()), self.cell.column.min(table.columns()));
        while row > top.start.row {
            let (mut ours, mut theirs) = ([0; PLANES], [0; PLANES]);
            for plane in 0..PLANES {
                ours[plane] = window(query[plane], row - WORD);
                theirs[plane] = window(reference[plane], column - WORD);
            }
            let room = (row - top.start.row).min(column - leftmost);
            let matches = room.min(differs(&ours, &theirs).leading_zeros().into());
            self.trace.prepend(Op::Match, matches as usize);
            (row, column) = (row - matches, column - matches);
            if matches == WORD || row == top.start.row {
                continue;
            }
            let op = if column == leftmost {
                Op::Insertion
            } else {
                let word = (row - 1 - top.start.row) / WORD;
                let Ok(step) = usize::try_from(column - 1 - top.start.column + word - first as i64 * WORD) else {
                    break;
                };
                let has =
                    |vector: usize| recorded[(2 * step + vector) * lanes + word as usize] >> ((row - 1) % WORD) & 1;
                [Op::Deletion, Op::Mismatch, Op::Insertion, Op::Mismatch][(has(0) + 2 * has(1)) as usize]
            };
            self.trace.prepend(op, 1);
            row -= i64::from(op != Op::Deletion);
            column -= i64::from(op != Op::Insertion);
            self.cost -= 1;
        }
        self.cell = TableCell { row, column };
    }
}
