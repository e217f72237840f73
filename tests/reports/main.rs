//! `--summary`, `gather` and `report`, through the command.
#![cfg(feature = "cli")]

mod decimals;
mod folder;
mod gather;
mod modes;
mod report;
mod summary;
