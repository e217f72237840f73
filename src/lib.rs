//! Fast, exact distances, scores and alignments for pairs of sequences.
//!
//! ```
//! use pairlane::{Aligner, Config, Mode, Scores};
//!
//! assert_eq!(pairlane::distance("kitten", "SITTING")?, 3);
//!
//! let config = Config::new().with_scoring(Scores::uniform(2, -3, -5)?).with_mode(Mode::Infix);
//! let results = Aligner::new(&config)?.pairs([("GATTACA", "TTGATTACAGG"), ("ACGT", "ACCT")])?;
//! assert_eq!(Vec::from_iter(results.iter().map(|pair| pair.score())), [14, 3]);
//! # Ok::<(), pairlane::Error>(())
//! ```
//!
//! [`Config`] holds the scoring, mode, bound and strands. Speed comes from giving an [`Aligner`] batches: each pair
//! gets a lane of a SIMD vector, and a planner sends long or lopsided pairs to the algorithm that suits them.
//!
//! | Feature | Adds | Default |
//! |---|---|---|
//! | `cli` | The command | Yes |
//! | `parallel` | The module `parallel`, on rayon | With `cli` |
//! | `matrices` | The named substitution matrices | Yes |
//! | `bio` | Conversions to and from the types of the crate `bio` | No |

#![warn(missing_docs)]

// The command is a client of the library, and names it as any other does.
#[cfg(feature = "cli")]
extern crate self as pairlane;

mod aligner;
#[doc(hidden)]
pub mod columns;
#[cfg(feature = "cli")]
#[allow(missing_docs, reason = "no part of the API")]
mod command;
mod differences;
mod digits;
mod dynamic;
mod engine;
mod model;
#[doc(hidden)]
pub mod options;
mod owned;
#[cfg(feature = "parallel")]
pub mod parallel;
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
pub use model::config::{Bound, Config, FreeEnds, GapPlace, Mode, Scoring, Strands};
pub use model::error::{Error, ErrorKind, Side, SymbolProblem};
pub use model::results::{Alignment, Results};
pub use model::weights::{Costs, Scores};
pub use owned::{OwnedAlignment, align, distance};
pub use plan::cross::{References, Selection};
pub use plan::rules::reverse_complement;
pub use rotate::Rotator;

/// What this package's command, bindings, benchmarks and fuzz targets need beyond the API. Not stable.
#[doc(hidden)]
pub mod internals {
    macro_rules! open {
        ($($module:ident),*) => {$(
            #[cfg(feature = "internals")]
            pub mod $module {
                pub use crate::$module::*;
            }
        )*};
    }
    open!(engine, model, simd);

    #[cfg(feature = "cli")]
    pub use crate::command::{input, report, summary};

    pub use crate::model::choice::SIMDS;
    pub use crate::owned::short_distance;

    /// The command, which the binary and the Python package both start, and how both read a file of weights.
    #[cfg(feature = "cli")]
    pub use crate::command::args::{main as command, weights_text};

    /// What lets the command report a lack of memory.
    #[cfg(feature = "cli")]
    pub use crate::command::output::Allocator;

    /// The scheduler, for inputs and results that stream.
    #[cfg(feature = "parallel")]
    pub mod parallel {
        pub use crate::parallel::memory::{Runner, Take};
        pub use crate::parallel::stream::*;
        pub use crate::plan::cross::Borrowed;
    }
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
