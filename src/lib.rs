//! Fast, exact distances, scores and alignments for pairs of sequences.
//!
//! The batch is the main entry point: each pair gets a lane of a SIMD vector, and a planner sends
//! long or lopsided pairs to the algorithm that suits them.
//!
//! ```
//! use pairlane::{Aligner, Config, Results};
//!
//! let mut aligner = Aligner::new(&Config::default())?;
//! let mut results = Results::new();
//! aligner.align_batch(&[(b"GATTACA", b"GACTATA"), (b"kitten", b"SITTING")], &mut results)?;
//! let distances: Vec<_> = results.iter().filter_map(|pair| pair.distance()).collect();
//! assert_eq!(distances, [2, 3]);
//! # Ok::<(), pairlane::Error>(())
//! ```
//!
//! [`Config`] holds the scoring, mode, bound and strands. Depend on the crate with
//! `default-features = false` to leave out the command; the feature `matrices` adds BLOSUM and PAM.

#![warn(missing_docs)]

mod aligner;
mod dynamic;
mod engine;
mod model;
mod owned;
mod plan;
mod rotate;
mod simd;
#[cfg(feature = "bio")]
mod with_bio;

pub use aligner::Aligner;
pub use dynamic::{DynamicTable, TableOptions};
pub use engine::dynamic::TableForm;
pub use engine::dynamic::store::Edge;
pub use model::choice::{Engine, Simd};
pub use model::cigar::{Cigar, Op};
pub use model::config::{Bound, Config, Mode, Scoring, Strands};
pub use model::error::{Error, ErrorKind, Side, SymbolProblem};
pub use model::results::{Alignment, Results};
pub use model::weights::{Costs, Scores};
pub use owned::{OwnedAlignment, align, distance};
pub use plan::cross::{References, Selection};
pub use plan::rules::reverse_complement;
pub use rotate::Rotator;

/// The kernels, for this crate's benchmarks. Not a stable API.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub mod engine {
        pub use crate::engine::*;
    }
    pub mod model {
        pub use crate::model::*;
    }
    pub mod simd {
        pub use crate::simd::*;
    }
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
