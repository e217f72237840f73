//! All the pairs within one collection that are one edit apart, by halving the range in which the edit can lie.
//!
//! ```text
//! C A S S L G│G Y E Q Y F      One edit leaves one half of a range unchanged. So the sequences are grouped by each
//! C A S S L G│G T E Q Y F      half in turn, and those that agree in it are searched for an edit in the other, until
//! └─ equal ─┘ └─ search ─┘     a group is small enough to compare all its pairs.
//! ```
//!
//! The [index](super::index) cuts only once, and so has the thousands of variants of an abundant amplicon as each other's
//! candidates. It also visits a few far-apart buckets for each query, where this takes a whole group at a time.
//!
//! | File | Job |
//! |---|---|
//! | `classes` | The sequences, side by side in the order of their lengths |
//! | `groups` | Brings together those that have one hash |
//! | `halving` | The search |
//! | `neighbours` | Its pairs as a list for each sequence |

mod classes;
mod groups;
mod halving;
mod neighbours;

#[cfg(feature = "parallel")]
pub use classes::Classes;
#[cfg(feature = "parallel")]
pub use halving::{Halving, Share};
pub use neighbours::Neighbours;

/// The most sequences that can be searched at once.
pub const CAPACITY: usize = groups::PLACED as usize - 1;
