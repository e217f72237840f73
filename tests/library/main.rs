//! The library's public API, on every back end, against the plain table.

mod batches;
#[path = "../common/mod.rs"]
mod common;
mod direct;
mod errors;
mod options;
#[cfg(feature = "parallel")]
mod parallel;
mod planner;
#[cfg(feature = "bio")]
mod with_bio;
