//! `--summary`, `gather` and `report`, through the command.
#![cfg(feature = "cli")]

mod accuracy;
mod decimals;
mod folder;
mod gather;
mod modes;
mod report;
mod summary;
