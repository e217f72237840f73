//! From pairs to rows: strands, bounds and modes, and which engine gets which pair.
//!
//! A batch takes two stages, so that `cross` can choose among rows before it pays for the second:
//!
//! ```text
//! place    pair → a task for each strand → cost, and end → the better strand
//! finish   a free start, by a search back from the end; then the CIGAR of the placed substrings
//! ```

pub mod cross;
mod exact_ends;
mod finish;
mod hamming;
mod partial;
mod patterns;
mod planner;
mod reduction;
pub mod rules;
mod sample;
mod scorer;
mod short;
mod unit;
mod weighted;

pub use planner::{Pair, Planner};
pub use short::Shortcut;
