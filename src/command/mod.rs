//! The `pairlane` command: all that only it needs. It is a client of the library above it.

pub mod args;
mod bench;
mod gather;
pub mod input;
pub mod output;
mod pipeline;
pub mod report;
pub mod summary;
mod workflow;
