//! `--summary`, `gather` and `report`, through the command.
#![cfg(feature = "cli")]

mod decimals;
mod folder;
mod gather;
mod report;
mod summary;
