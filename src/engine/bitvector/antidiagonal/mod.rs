//! The global distance of one pair at a time, its rows spread over the lanes along an anti-diagonal.
//!
//! The method is QuickEd's (Doblas and others): an upper bound first, and then one exact pass under it, which
//! prunes by the lower bounds of A*PA2 (Groot Koerkamp).
//!
//! ```text
//! first rows ─► a guessed bound ─► pass ── reaches the corner ─────────────────────┐
//!                                   │ stuck, or too large to guess                 ▼
//!          anchors ─► a path along their chain ──► upper bound ─► seeds ─► pass ─► distance ─► traceback
//! ```
//!
//! `distance` takes these steps. A pass moves down the `table` from one `boundary` to the next by a `stripe`, which one of
//! the kernels `bit_sliced` and `words` computes. The two bounds are sums over short parts of the table, most of which take
//! a lane each. Idle threads share the anchors and the bounds by rows, a wide pass as a `relay`, and a narrow one in `halves`. A `small`
//! query needs none of this. Where the two bounds meet, a distance needs no pass.
//!
//! Invariant: no cost in a boundary is below the true one, and those on a best path within the bound are exact.

mod anchors;
pub(super) mod bit_sliced;
pub(super) mod boundary;
mod distance;
mod halves;
mod kmers;
pub(super) mod pass;
mod relay;
mod seed_index;
pub(super) mod seeds;
mod segments;
mod small;
pub(super) mod stripe;
pub(super) mod table;
#[cfg(test)]
mod tests;
mod thresholds;
pub(super) mod traceback;
mod upper_bound;
mod words;

use crate::engine::UnitSetup;
use crate::model::cigar::Trace;
use crate::model::error::BadSymbol;
use crate::model::task::Task;
use distance::DistanceSearch;
use table::PairTable;
use thresholds::Thresholds;
use traceback::{StripeTraceback, Walk};

/// The bit-vector engine for a pair that runs alone.
#[derive(Debug)]
pub struct AntiDiagonal {
    thresholds: Thresholds,
    table: PairTable,
    search: DistanceSearch,
    moves: Vec<u64>,
}

impl AntiDiagonal {
    /// An engine with no memory in use yet.
    pub fn new(setup: UnitSetup) -> Self {
        Self {
            thresholds: Thresholds::TUNED,
            table: PairTable::new(setup),
            search: DistanceSearch::default(),
            moves: Vec::new(),
        }
    }

    /// The global distance, if it is within the bound, and then the canonical alignment in `trace`.
    pub fn solve(&mut self, task: Task, trace: Option<&mut Trace>) -> Result<Option<u64>, BadSymbol> {
        self.table.load(task.query, task.reference)?;
        let Self { thresholds, table, search, moves } = self;
        let bound = task.bound.min(table.setup.metric.largest(task.query.len(), task.reference.len())) as i64;
        if table.corner().diagonal().abs() > bound {
            return Ok(None);
        }
        let cost = if small::suits(table, trace.is_some()) {
            Some(small::distance(table, trace.is_some().then_some(moves))).filter(|&cost| cost <= bound)
        } else {
            search.distance(table, Task { bound: bound as u64, ..task }, thresholds, trace.is_some())
        };
        if let (Some(cost), Some(trace)) = (cost, trace) {
            let walk = Walk { cell: table.corner(), cost };
            let traceback = StripeTraceback { table, thresholds, pass: &mut search.pass, moves, trace, walk };
            traceback.run(search.checkpoints.take().filter(|_| !small::suits(table, true)));
        }
        Ok(cost.map(|cost| cost as u64))
    }
}
