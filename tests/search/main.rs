//! The prefix and infix modes, and every query against every reference.

#[path = "../common/mod.rs"]
mod common;
mod cross;
mod exact_ends;
mod hamming;
mod index;
mod modes;
#[cfg(feature = "parallel")]
#[path = "../common/runner.rs"]
mod runner;
mod seeds;
