//! Times a method, and finds how many pairs it can take in a given time.

use std::time::Instant;

use anyhow::Result;

use super::methods::Method;
use super::workload::{Sample, Workload};

/// The most runs that a time is the median of.
const RUNS: usize = 5;
/// The first pair is tried at this length first, and then at twice the length, which may take four times as long.
const FIRST_LENGTH: usize = 256;
const GROWTH: f64 = 4.0;
/// A sample that takes one part in so many of the time tells a method's pace.
const PILOT_SHARE: f64 = 8.0;

#[derive(Clone, Copy)]
pub struct Timing {
    pub pairs: usize,
    pub cells: f64,
    pub seconds: f64,
}

impl Timing {
    /// Billions of cells of the whole tables a second, however few of them a method fills.
    pub fn gcups(self) -> f64 {
        self.cells / self.seconds / 1e9
    }
}

/// Stands for a list of scores, so that none need be kept.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Digest {
    pub count: usize,
    in_order: u64,
    pub in_any_order: u64,
}

impl Digest {
    pub fn add(&mut self, score: i64) {
        // The mixing function of SplitMix64, so that errors of opposite signs do not cancel.
        let mixed = [(30, 0xBF58_476D_1CE4_E5B9), (27, 0x94D0_49BB_1331_11EB), (31, 1)]
            .into_iter()
            .fold(score as u64, |bits, (shift, factor)| (bits ^ bits >> shift).wrapping_mul(factor));
        self.count += 1;
        self.in_any_order = self.in_any_order.wrapping_add(mixed);
        self.in_order = self.in_order.wrapping_add(self.in_any_order);
    }
}

#[derive(Clone, Copy)]
pub struct Measured {
    pub timing: Timing,
    pub digest: Digest,
}

fn run_once(method: &mut Method, sample: &Sample) -> Result<Measured> {
    let mut timing = Timing { pairs: sample.pairs(), cells: sample.cells(), seconds: 0.0 };
    let mut digest = Digest::default();
    let mut scores = Vec::new();
    sample.for_each_block(|block| {
        scores.clear();
        let start = Instant::now();
        (method.score)(block, &mut scores)?;
        timing.seconds += start.elapsed().as_secs_f64();
        scores.iter().for_each(|&score| digest.add(score));
        Ok(())
    })?;
    Ok(Measured { timing, digest })
}

/// The median of as many runs as fit about so many `seconds`, and of one at least.
pub fn measure(method: &mut Method, sample: &Sample, seconds: f64) -> Result<Measured> {
    let mut runs = vec![run_once(method, sample)?];
    while runs.len() < RUNS && runs[0].timing.seconds * (runs.len() + 1) as f64 <= seconds {
        runs.push(run_once(method, sample)?);
    }
    runs.sort_by(|a, b| a.timing.seconds.total_cmp(&b.timing.seconds));
    Ok(runs[(runs.len() - 1) / 2])
}

/// The pairs that `method` can score in about so many `seconds`, unless the first alone would take longer.
pub fn largest_sample<'a>(method: &mut Method, workload: &'a Workload, seconds: f64) -> Result<Option<Sample<'a>>> {
    let mut length = FIRST_LENGTH;
    while length < workload.queries[0].len().max(workload.references[0].len()) {
        if GROWTH * run_once(method, &workload.sample(1, length))?.timing.seconds > seconds {
            return Ok(None);
        }
        length *= 2;
    }
    let all = workload.whole().pairs();
    let mut pairs = 1;
    while pairs < all {
        let pilot = run_once(method, &workload.sample(pairs, usize::MAX))?.timing;
        if pilot.seconds * PILOT_SHARE > seconds {
            pairs = ((pilot.pairs as f64 * seconds / pilot.seconds) as usize).max(1);
            break;
        }
        pairs *= 2;
    }
    Ok(Some(workload.sample(pairs, usize::MAX)))
}
