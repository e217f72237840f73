//! Patterns in lanes against one text that all lanes share.
//!
//! A [`Profile`] holds, for each symbol, the rows of its patterns that mismatch it. A column then costs one
//! load and the bare step, whatever the alphabet. [`Distances`] gives global distances that way, and
//! [`Filter`] the places where a pattern may end. The masks are the `Peq` of Myers (1999), inverted.
//! [`MismatchFilter`] does the job of the filter for Hamming distance, and [`PieceFilter`] for few edits, both with a
//! column of the text in each bit. [`VariantFilter`] looks the pieces up, for many patterns. [`Slices`] have a short
//! pattern in each bit. [`TextLanes`] turns the sides round, for a few patterns that would not repay a profile of their texts.
//!
//! Invariant: a cost within the limit is exact, and a filter passes every end within its bound.

mod distances;
mod filter;
mod masks;
mod mismatches;
mod pieces;
mod shifted;
mod slices;
mod text_lanes;
mod variants;

pub use distances::{BLOCK, BlockCosts, Distances, LONGEST};
pub use filter::{Filter, Passed, SoughtPattern};
pub use masks::{Alphabet, Profile};
pub use mismatches::MismatchFilter;
pub use pieces::PieceFilter;
pub use slices::Slices;
pub use text_lanes::{Comparison, LEFT, TextLanes};
pub use variants::VariantFilter;
