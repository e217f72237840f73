//! An exact index of references for small distances: the pigeonhole filter of PassJoin (Li, Deng, Wang and Feng 2011).
//!
//! A reference is cut into one part more than the edits that are allowed, so a query that is near it has one of the
//! parts unchanged. Each part has a table, whose buckets hold the bit planes of short references side by side: a
//! bucket is verified where it lies, a vector at a time. Equal references share one entry.
//!
//! For the prefix mode it holds the barcodes, and is searched with the start of each read. So here a "reference" is
//! whatever it holds, and a "query" whatever is looked up.
//!
//! The invariant: every reference within the bound is a hit, and a hit's distance is exact unless it is unverified.
//!
//! | File | Job |
//! |---|---|
//! | `codes` | Symbols as codes, hashes and planes |
//! | `class`, `parts` | The references of about one length, where they are cut, and their tables |
//! | `build` | The classes of all references, made on several threads |
//! | `search` | Which buckets a query meets |
//! | `verify` | The distances within a bucket |
//! | `screen` | A quick test of the candidates that are left unverified |

mod build;
mod class;
mod codes;
mod parts;
mod screen;
mod search;
mod verify;

pub use build::{Index, IndexKind};
pub use codes::{hash, word_at};
pub use screen::{Screened, Verdict, judge, screen};
pub use search::{Pattern, Searcher};
pub use verify::{Edits, Hit};
