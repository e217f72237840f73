//! Tests of the `pairlane` binary, run as a user runs it.
#![cfg(feature = "cli")]

mod bam;
mod bench;
mod by_name;
mod cluster;
mod cross;
mod demux;
mod differences;
mod errors;
mod extension;
#[cfg(target_os = "linux")]
mod faults;
mod formats;
mod inputs;
mod letters;
mod listed;
mod marks;
mod modes;
mod names;
mod options;
mod pairing;
mod pairs;
mod realign;
mod rotate;
mod scoring;
mod support;
mod tables;
mod warnings;
mod workflow;
