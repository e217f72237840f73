//! What `--summary` writes: counts and histograms of a run, as versioned JSON.
//!
//! ```text
//! results ─▶ Tally (one a worker) ─▶ Statistics ─┐
//! records ─▶ Fingerprint (one a file) ─▶ Input ──┴▶ Summary ◀─▶ JSON
//!                                       the Summary of each shard ─▶ join ─▶ Summary
//! ```
//!
//! All that is merged is an integer, so the result is the same for any split into workers or
//! shards. `docs/reference/summary.md` defines the format.

mod bins;
mod differences;
mod digest;
mod distribution;
mod document;
mod groups;
mod key;
mod positions;
mod shards;
mod statistics;
mod tally;

pub use differences::Differences;
pub use digest::{Fingerprint, Rows, digest, hash};
pub use distribution::{Bin, Distribution};
pub use document::{Measure, Run, Shard, Summary};
pub use groups::{BarcodeReads, ClusterCounts, DemuxCounts, Groups};
pub use key::{Key, KeyMap};
pub use positions::ByPosition;
pub use shards::join;
pub use statistics::{GridBin, MILLION, millionths};
pub use tally::Tally;
