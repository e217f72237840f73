//! The canonical alignment, by walking back from the corner through the checkpoints.
//!
//! The walk knows its cell and that cell's cost, so a pass from the checkpoint above with that goal is narrow.
//! Such passes divide the rows until one vector holds them. That stripe is recorded, and the walk crosses it.

use super::Limits;
use super::edge::Edge;
use super::pass::{Front, Goal};
use super::seeds::Seeds;
use super::stripe::Stripe;
use super::table::{Cell, Table, WORD, window};
use super::words::{self, UNSTARTED};
use crate::engine::bitvector::planes::{differs, with_planes};
use crate::engine::checkpoints::Checkpoints;
use crate::model::cigar::{Op, Trace};
use crate::simd::Buffer;

/// The memory for the passes and records of a walk.
pub struct Scratch<'a> {
    pub limits: &'a Limits,
    pub front: &'a mut Front,
    pub moves: &'a mut Buffer,
}

/// A walk in progress.
pub struct Walk<'a> {
    table: &'a Table<'a>,
    trace: &'a mut Trace,
    /// Where the walk is.
    cell: Cell,
    /// The cost of `cell`.
    cost: i64,
}

impl<'a> Walk<'a> {
    /// A walk that is at the corner, whose cost is `cost`.
    pub fn new(table: &'a Table<'a>, cost: i64, trace: &'a mut Trace) -> Self {
        Self { table, trace, cell: table.corner(), cost }
    }

    /// Walks to the table's first cell through the checkpoints of a pass.
    pub fn through_checkpoints(mut self, checkpoints: Checkpoints<Edge>, scratch: &mut Scratch) {
        checkpoints.trace_back(&mut |edge| self.climb(edge, scratch));
        self.trace.prepend(Op::Deletion, self.cell.column as usize);
    }

    /// Walks to the table's first cell through the moves of all its cells, recorded in so many `lanes`.
    pub fn through_moves(mut self, moves: &[u64], lanes: usize) {
        with_planes!(self.table.plane_count(), |PLANES| self.follow::<PLANES>(&Edge::default(), 0, moves, lanes));
        self.trace.prepend(Op::Deletion, self.cell.column as usize);
    }

    /// Walks up to the checkpoint `edge`, or gives finer checkpoints on the way there.
    fn climb(&mut self, mut edge: Edge, scratch: &mut Scratch) -> Option<Checkpoints<Edge>> {
        let goal = Goal { cell: self.cell, bound: self.cost, seeds: &Seeds::default() };
        let rows = self.cell.row - edge.start.row;
        if rows <= self.table.vector_rows() {
            goal.prune(&mut edge);
            self.cross(&edge, Stripe::Words(rows / WORD), scratch);
            return None;
        }
        let mut finer = Checkpoints::new(scratch.limits.checkpoint_bytes / 2);
        scratch.front.edge.copy(&edge);
        scratch.front.mark(self.table, &goal, &mut finer);
        Some(finer)
    }

    /// Walks up through the stripe below `top`. A wide one is recorded piece by piece.
    fn cross(&mut self, top: &Edge, stripe: Stripe, scratch: &mut Scratch) {
        let (blocks, piece) = (stripe.blocks(self.table, top, self.cell.column), scratch.limits.recorded_blocks);
        let (mut first, mut paused, mut earlier) = (0, UNSTARTED, Vec::new());
        while first + piece < blocks {
            earlier.push(paused);
            words::record(self.table, top, first..first + piece, &mut paused, scratch.moves);
            first += piece;
        }
        let lanes = (self.table.vector_rows() / WORD) as usize;
        loop {
            let recorded = words::record(self.table, top, first..blocks.min(first + piece), &mut paused, scratch.moves);
            with_planes!(self.table.plane_count(), |PLANES| self.follow::<PLANES>(top, first, recorded, lanes));
            let Some(before) = earlier.pop().filter(|_| self.cell.row > top.start.row) else { break };
            (first, paused) = (first - piece, before);
        }
    }

    /// Walks until it reaches `top`, or leaves the steps that are `recorded` from block `first` on.
    fn follow<const PLANES: usize>(&mut self, top: &Edge, first: usize, recorded: &[u64], lanes: usize) {
        let table = self.table;
        let (query, reference) = (table.planes::<PLANES>(table.query), table.planes::<PLANES>(table.reference));
        let leftmost = top.start.column.max(0);
        // The padding is all matches, and no part of the alignment.
        let (mut row, mut column) = (self.cell.row.min(table.rows()), self.cell.column.min(table.columns()));
        while row > top.start.row {
            let ours = query.map(|plane| window(plane, row - WORD));
            let theirs = reference.map(|plane| window(plane, column - WORD));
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
        self.cell = Cell { row, column };
    }
}
