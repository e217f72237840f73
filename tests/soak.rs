//! The soak test: seeded rounds of every check, for as long as it is given. CI runs only the few rounds of `exact.rs`.
//!
//! ```sh
//! cargo test --test soak -- SECONDS SEED
//! ```
//!
//! Each round has the next seed, so `0 SEED` repeats one that failed. `--release` is quicker, but lacks the assertions
//! within the engines.

#[cfg(feature = "parallel")]
#[path = "common/clusters.rs"]
mod clusters;
mod common;
#[cfg(feature = "parallel")]
#[path = "common/runner.rs"]
mod runner;

use std::panic::catch_unwind;
use std::process::ExitCode;
use std::time::{Duration, Instant};

/// The symbols of a round on each side. It is enough for a pair past the longest that gets a lane.
const SYMBOLS: usize = 70_000;

fn round(seed: u64) -> usize {
    #[cfg(feature = "parallel")]
    match seed % 50 {
        44..=47 => return runner::borrowed_round(seed),
        48 => return runner::team_round(seed),
        49 => return clusters::cluster_round(seed),
        _ => {}
    }
    common::soak_round(seed, SYMBOLS)
}

fn main() -> ExitCode {
    let numbers = Vec::from_iter(std::env::args().skip(1).map(|argument| argument.parse::<u64>()));
    let [Ok(seconds), Ok(first_seed)] = numbers[..] else {
        eprintln!("usage: cargo test --test soak -- SECONDS SEED");
        return ExitCode::from(2);
    };
    let end = Instant::now() + Duration::from_secs(seconds);
    let mut pairs = 0;
    for seed in first_seed.. {
        let Ok(count) = catch_unwind(|| round(seed)) else {
            eprintln!("the round of seed {seed} failed, after {pairs} pairs");
            return ExitCode::FAILURE;
        };
        pairs += count;
        if Instant::now() >= end {
            println!("seeds {first_seed} to {seed}: {pairs} pairs, and no fault");
            break;
        }
    }
    ExitCode::SUCCESS
}
