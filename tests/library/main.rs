//! The library's public API, on every back end, against the plain table.

mod batches;
#[cfg(feature = "parallel")]
mod cluster;
#[cfg(feature = "parallel")]
#[path = "../common/clusters.rs"]
mod clusters;
#[path = "../common/mod.rs"]
mod common;
mod direct;
mod errors;
mod options;
#[cfg(feature = "parallel")]
mod parallel;
mod planner;
#[cfg(feature = "parallel")]
#[path = "../common/runner.rs"]
mod runner;
#[cfg(feature = "bio")]
mod with_bio;
