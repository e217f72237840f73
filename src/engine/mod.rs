//! The algorithms. They know nothing of files, strands or the planner. Only the indexes and `one_edit` start threads.

pub mod bitvector;
mod checkpoints;
pub mod combing;
pub mod credit;
pub mod diagonal;
pub mod dynamic;
pub mod estimate;
pub mod exact_ends;
pub mod hamming;
pub mod index;
pub mod one_edit;
pub mod repaid;
pub mod runs;
pub mod seed_index;
pub mod symbols;
pub mod team;
mod threads;
pub mod weighted;

use crate::model::alphabet::Matching;
use crate::model::task::Metric;
use crate::simd::Cpu;

/// What every unit-cost engine is made for.
#[derive(Clone, Copy, Debug)]
pub struct UnitSetup {
    /// The back end.
    pub cpu: Cpu,
    /// The distance.
    pub metric: Metric,
    /// Which symbols match.
    pub matching: Matching,
}
