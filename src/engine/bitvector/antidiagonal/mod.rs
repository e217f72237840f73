//! One long pair at a time, its words staggered across the lanes.
//!
//! ```text
//! first rows ─► a guessed bound ─► pass ── reaches the corner ─────────────┐
//!                                   │ stuck, or too large to guess         ▼
//!               anchors ─► corridor ─► upper bound ─► seeds ─► pass ─► distance, checkpoints ─► walk
//! ```
//!
//! `search` takes these steps. Each moves down the `table` from `edge` to edge by a `stripe`, which one of the
//! kernels `sliced` and `words` computes. A `small` query needs none of this.

mod anchors;
mod corridor;
mod edge;
mod pass;
mod search;
mod seeds;
mod sketch;
mod sliced;
mod small;
mod stripe;
mod table;
#[cfg(test)]
mod tests;
mod walk;
mod words;

use self::search::Search;
use self::table::Table;
use self::walk::{Scratch, Walk};
use super::planes::Planes;
use crate::engine::UnitSetup;
use crate::model::cigar::Trace;
use crate::model::error::BadSymbol;
use crate::model::task::Task;
use crate::simd::Buffer;

/// The sizes at which the method changes. No result depends on them.
#[derive(Clone, Copy, Debug)]
struct Limits {
    /// A bound that is at most this beyond the difference in length is not worth tightening.
    plain_slack: i64,
    /// The rows from which the distance is guessed, in whole words.
    sampled_rows: i64,
    /// What any guess allows beyond the likely distance. At least 2.
    least_margin: i64,
    /// The largest bound that is guessed. Beyond it, a corridor costs less than a guess wastes.
    largest_guess: i64,
    /// From this far beyond the difference in length, seeds save more than they cost.
    seeded_slack: i64,
    /// The fewest rows for each edit at which seeds, which cannot overlap, tell more than the diagonals do.
    seeded_spacing: i64,
    /// The memory for the checkpoints of the exact pass.
    checkpoint_bytes: usize,
    /// The blocks of a stripe that are recorded at once.
    recorded_blocks: usize,
}

impl Limits {
    const TUNED: Self = Self {
        plain_slack: 1024,
        sampled_rows: 512,
        least_margin: 96,
        largest_guess: 5000,
        seeded_slack: 5000,
        seeded_spacing: 12,
        checkpoint_bytes: 32 << 20,
        recorded_blocks: 32,
    };
}

/// The bit-vector engine for a pair that has no lane-mates.
#[derive(Debug)]
pub struct AntiDiagonal {
    setup: UnitSetup,
    limits: Limits,
    store: Planes,
    search: Search,
    moves: Buffer,
    small_moves: Vec<u64>,
}

impl AntiDiagonal {
    /// An engine with no memory in use yet.
    pub fn new(setup: UnitSetup) -> Self {
        Self {
            setup,
            limits: Limits::TUNED,
            store: Planes::new(setup.cpu, setup.matching),
            search: Search::default(),
            moves: Buffer::default(),
            small_moves: Vec::new(),
        }
    }

    /// The global distance, if it is within the bound, and then the canonical alignment in `trace`.
    pub fn solve(&mut self, task: Task, trace: Option<&mut Trace>) -> Result<Option<u64>, BadSymbol> {
        self.store.clear();
        let (query, reference) = (self.store.push(task.query)?, self.store.push(task.reference)?);
        let table = &Table { setup: self.setup, store: &self.store, query, reference };
        let bound = task.bound.min(self.setup.metric.largest(query.length(), reference.length())) as i64;
        if table.corner().diagonal().abs() > bound {
            return Ok(None);
        }
        let cost = if small::suits(table, trace.is_some()) {
            let cost = small::distance(table, trace.is_some().then_some(&mut self.small_moves));
            if let Some(trace) = trace.filter(|_| cost <= bound) {
                Walk::new(table, cost, trace).through_moves(&self.small_moves, small::WORDS);
            }
            (cost <= bound).then_some(cost)
        } else {
            let cost = self.search.distance(table, &self.limits, bound, trace.is_some());
            if let (Some(cost), Some(trace), Some(checkpoints)) = (cost, trace, self.search.checkpoints.take()) {
                let scratch =
                    &mut Scratch { limits: &self.limits, front: &mut self.search.front, moves: &mut self.moves };
                Walk::new(table, cost, trace).through_checkpoints(checkpoints, scratch);
            }
            cost
        };
        Ok(cost.map(|cost| cost as u64))
    }
}
