//! `pairlane bench`: times each way to score the same pairs, on one core, and checks that all agree.
//!
//! | File | Job |
//! |---|---|
//! | `workload` | The pairs, and samples of them |
//! | `methods`, `plain` | What is timed in this process |
//! | `outside` | The user's commands |
//! | `timing` | The clock, the size of a sample, and the digest of its scores |
//! | `show` | The table and the chart |

mod methods;
mod outside;
mod plain;
mod show;
mod timing;
mod workload;

use anyhow::Result;
use pairlane::Config;

use self::methods::Method;
pub use self::outside::Outside;
pub use self::show::{chart, table};
use self::timing::Timing;
pub use self::workload::Workload;
use crate::command::output::Warnings;

/// The scores of a match, a mismatch and a gap in the BitPAl paper's experiment.
pub const PAPER_WEIGHTS: [[i32; 3]; 5] = [[0, -1, -1], [2, -3, -5], [3, -4, -6], [4, -5, -9], [4, -7, -11]];

/// One set of weights to time the methods with.
pub struct Trial {
    pub config: Config,
    /// Those of a match, a mismatch and a gap, where the weights are just these.
    pub scores: Option<[f64; 3]>,
}

/// What one method did in one trial.
pub struct MethodRow {
    pub method: String,
    /// Unknown for an outside command.
    simd: Option<&'static str>,
    scores: Option<[f64; 3]>,
    /// `None` for a method that is too slow for a single pair, and a command that failed.
    pub timing: Option<Timing>,
    /// Its time over that of the planner's choice on the same pairs.
    ratio: Option<f64>,
    /// Whether its scores are those of the planner's choice, if it gave any.
    pub agrees: Option<bool>,
}

/// The rows of all `trials`. A method takes as many pairs as fit about so many `seconds`.
pub fn run(
    workload: &Workload,
    trials: &[Trial],
    outside: &Outside,
    seconds: f64,
    warnings: &Warnings,
) -> Result<Vec<MethodRow>> {
    let whole = workload.whole();
    let mut rows = Vec::new();
    for trial in trials {
        warnings.show();
        let row = |method: &str, simd, timing: Option<Timing>, of_auto: Timing, agrees| MethodRow {
            method: method.into(),
            simd,
            scores: trial.scores,
            timing,
            ratio: timing.map(|timing| timing.seconds / of_auto.seconds),
            agrees,
        };
        let mut auto = Method::auto(&trial.config)?;
        let expected = timing::measure(&mut auto, &whole, seconds)?;
        for mut method in Method::others(&trial.config)? {
            let Some(sample) = timing::largest_sample(&mut method, workload, seconds)? else {
                warnings.add(
                    method.name,
                    method.name,
                    "one pair takes too long, so it has no time; raise --seconds",
                )?;
                rows.push(row(method.name, Some(method.simd), None, expected.timing, None));
                continue;
            };
            let found = timing::measure(&mut method, &sample, seconds)?;
            let is_whole = sample.pairs() == whole.pairs();
            let of_auto = if is_whole { expected } else { timing::measure(&mut auto, &sample, seconds)? };
            let agrees = Some(found.digest == of_auto.digest);
            rows.push(row(method.name, Some(method.simd), Some(found.timing), of_auto.timing, agrees));
        }
        rows.push(row(auto.name, Some(auto.simd), Some(expected.timing), expected.timing, Some(true)));
        for command in &outside.commands {
            let outcome = outside.run(command, trial, expected, warnings)?;
            rows.push(row(command, None, outcome.timing, expected.timing, outcome.agrees));
        }
    }
    warnings.show();
    Ok(rows)
}
