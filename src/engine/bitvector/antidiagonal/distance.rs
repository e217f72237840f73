//! The search for a bound under which a pass is cheap and still reaches the corner.
//!
//! The margins on the guesses serve `sweep/equal`.

use super::anchors::Anchors;
use super::boundary::Boundary;
use super::pass::{Pass, PassGoal, Stuck};
use super::seeds::Seeds;
use super::table::{PairTable, TableCell};
use super::thresholds::Thresholds;
use super::{halves, upper_bound};
use crate::engine::checkpoints::Checkpoints;
use crate::engine::team;
use crate::model::task::Task;

/// Where the seeds leave less than one in this many of the bound to spare, the band is narrow. Tuned on `command/chromosome`.
const TIGHT: i64 = 8;

/// The memory of the search.
#[derive(Debug, Default)]
pub struct DistanceSearch {
    pub pass: Pass,
    /// The checkpoints of the last pass, if it was traced.
    pub checkpoints: Option<Checkpoints<Boundary>>,
    anchors: Anchors,
}

impl DistanceSearch {
    /// The distance of `task`, which `table` holds, if it is within the bound. That is at most the largest distance.
    pub fn distance(&mut self, table: &PairTable, task: Task, thresholds: &Thresholds, traced: bool) -> Option<i64> {
        let corner = table.corner();
        let bound = task.bound as i64;
        let length_difference = corner.diagonal().abs();
        let Self { pass, checkpoints, anchors } = self;
        let mut run = |table: &PairTable, pass: &mut Pass, seeds: &Seeds, bound| {
            *checkpoints = traced.then(|| Checkpoints::new(thresholds.checkpoint_bytes));
            pass.restart();
            pass.run(table, &PassGoal { cell: corner, bound, seeds }, thresholds, checkpoints.as_mut())
        };
        let mut seeds = Seeds::default();
        if bound - length_difference <= thresholds.plain_slack.max(length_difference / 8)
            || corner.row <= thresholds.sampled_rows
        {
            return run(table, pass, &seeds, bound).ok();
        }

        // The first rows tell the likely distance. A generous guess from them costs less than anchors do.
        let straight = [TableCell::default(), corner];
        let row = thresholds.sampled_rows;
        let sample = [straight[0], TableCell { row, column: upper_bound::crossing(&straight, row).0 }];
        let sampled = upper_bound::along(table, &straight, sample, bound, pass);
        let likely = (sampled * corner.row / thresholds.sampled_rows).max(length_difference);
        let mut guess = likely + likely / 4 + corner.row / 256 + thresholds.least_margin;
        while guess.min(bound) <= thresholds.largest_guess {
            match run(table, pass, &seeds, guess.min(bound)) {
                Ok(cost) => return Some(cost),
                Err(_) if guess >= bound => return None,
                Err(Stuck { row }) => {
                    guess = length_difference + (guess - length_difference) * corner.row / row * 3 / 2
                }
            }
        }

        let chain = anchors.chain(table, thresholds.threads(table.rows()));
        // Between unrelated sequences the cost grows so evenly that the guess can be close.
        let guess = likely + likely / 20;
        if chain.len() == straight.len() && 2 * likely > corner.row && guess <= 4 * thresholds.largest_guess {
            let found = run(table, pass, &seeds, guess.min(bound)).ok();
            if found.is_some() || guess >= bound {
                return found;
            }
        }

        let path = upper_bound::whole(table, task, chain, thresholds);
        let bound = path.total();
        if bound - length_difference >= thresholds.seeded_slack && thresholds.seeded_spacing * bound < corner.row {
            seeds = Seeds::new(table, chain, &path, bound, thresholds.segment);
        }
        // An upper bound that the task's has not cut short is never below the distance.
        if !traced && bound < task.bound as i64 && seeds.below(0) == bound {
            debug_assert_eq!(
                run(table, pass, &Seeds::default(), bound).ok(),
                Some(bound),
                "bounds that meet are the distance"
            );
            return Some(bound);
        }
        let distance = if !traced && team::size() > 1 && TIGHT * (bound - seeds.below(0)) < bound {
            halves::distance(table, &PassGoal { cell: corner, bound, seeds: &seeds }, thresholds)
        } else {
            run(table, pass, &seeds, bound).ok()
        };
        debug_assert!(distance.is_some() || bound == task.bound as i64, "a pass keeps the path that gave its bound");
        debug_assert!(distance.is_none_or(|distance| seeds.below(0) <= distance), "the seeds give a lower bound");
        distance
    }
}
