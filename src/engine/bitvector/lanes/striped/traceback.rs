//! The canonical alignments, with a traceback in each lane.
//!
//! A traceback knows its cell and that cell's cost, so few columns of the stripe above it matter. In each round every lane
//! records those of one stripe, and crosses it.

use super::kernel::{LaneStripes, RUN, lag, moves_into};
use super::{Solved, blocks_to};
use crate::engine::bitvector::antidiagonal::pass::PassGoal;
use crate::engine::bitvector::antidiagonal::seeds::Seeds;
use crate::engine::bitvector::antidiagonal::table::TableCell;
use crate::engine::bitvector::antidiagonal::traceback::Walk;
use crate::engine::bitvector::planes::with_planes;
use crate::model::cigar::Trace;
use crate::model::task::{Metric, Outcomes};
use crate::simd::{Backend, Buffer, Lanes, apart};

/// One lane's traceback.
#[derive(Default)]
struct Climb<'a> {
    solved: Option<Solved<'a>>,
    walk: Walk,
    trace: Trace,
}

/// Records the alignment of each of `solved`, which is used up. They have at most `planes`.
pub fn run<V: Lanes, const N: usize>(
    backend: V::Backend,
    metric: Metric,
    planes: usize,
    solved: &mut Vec<Solved>,
    moves: &mut Buffer,
    outcomes: &mut Outcomes,
) {
    solved.sort_unstable_by_key(|solved| solved.checkpoints.len());
    let mut lanes = Vec::from_iter((0..V::COUNT).map(|_| Climb::default()));
    apart!(backend, {
        let mut stripes = LaneStripes::<V, N>::new(backend, metric, planes);
        loop {
            let mut blocks = 0;
            for (lane, climb) in lanes.iter_mut().enumerate() {
                climb.move_on(solved, outcomes);
                if let Some(Solved { table, checkpoints, .. }) = &mut climb.solved
                    && let Some(top) = checkpoints.last_mut()
                {
                    PassGoal { cell: climb.walk.cell, bound: climb.walk.cost, seeds: &Seeds::default() }.prune(top);
                    blocks = blocks.max(blocks_to(top, climb.walk.cell.column, lag::<V>()));
                    stripes.start(lane, table, top.start.row);
                }
            }
            if blocks == 0 {
                return;
            }
            for first in (0..blocks).step_by(RUN) {
                let count = RUN.min(blocks - first);
                for (lane, climb) in lanes.iter().enumerate() {
                    if let Some(Solved { table, checkpoints, .. }) = &climb.solved
                        && let Some(top) = checkpoints.last()
                    {
                        stripes.feed(lane, table, top, first, count);
                    }
                }
                stripes.sweep(count, Some((moves, first)));
            }
            let recorded = moves.as_vectors::<V>(backend);
            for (lane, Climb { solved, walk, trace }) in lanes.iter_mut().enumerate() {
                if let Some(Solved { table, checkpoints, .. }) = solved
                    && let Some(top) = checkpoints.pop()
                {
                    with_planes!(table.plane_count(), |PLANES| walk.follow::<PLANES>(
                        table,
                        top.start,
                        trace,
                        #[inline(always)]
                        |cell| Some(moves_into::<V, N>(recorded, lane, top.start, cell))
                    ));
                }
            }
        }
    });
}

impl<'a> Climb<'a> {
    /// Where the traceback has reached the first row, records its alignment and takes the next of `waiting`.
    fn move_on(&mut self, waiting: &mut Vec<Solved<'a>>, outcomes: &mut Outcomes) {
        if let Some(done) = self.solved.take_if(|solved| solved.checkpoints.is_empty()) {
            self.walk.finish(&mut self.trace);
            outcomes.set_trace(done.pair.task as usize, &self.trace);
        }
        if self.solved.is_none()
            && let Some(next) = waiting.pop()
        {
            let cell = TableCell { row: next.table.rows(), column: next.table.columns() };
            self.walk = Walk { cell, cost: next.distance };
            self.trace.clear();
            self.solved = Some(next);
        }
    }
}
