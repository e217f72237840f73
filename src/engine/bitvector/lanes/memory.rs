//! What the kernels work in, and leave their results in.

use super::pair::PassResult;
use super::traceback::LaneTraceback;
use crate::engine::bitvector::tile::{LaneTile, TileMemory};
use crate::model::cigar::Run;
use crate::simd::Buffer;

/// The memory of the kernels.
#[derive(Debug, Default)]
pub struct LaneMemory {
    /// For each pair of the group at hand. They only grow.
    pub results: Vec<PassResult>,
    pub tracebacks: Vec<LaneTraceback>,
    pub column: Buffer,
    pub tile: TileMemory,
    pub moves: Buffer,
    /// The tiles of a traced pass, and the column before each.
    pub tiles: Vec<LaneTile>,
    pub checkpoints: Buffer,
    /// The edits of pairs that have a bit each, and their runs.
    pub notes: Buffer,
    pub runs: Vec<Run>,
}
