//! The search for a bound under which a pass is cheap and still reaches the corner.

use super::Limits;
use super::anchors::Anchors;
use super::corridor;
use super::edge::Edge;
use super::pass::{Front, Goal, Stuck};
use super::seeds::Seeds;
use super::table::{Cell, Table};
use crate::engine::checkpoints::Checkpoints;

/// The memory of the search.
#[derive(Debug, Default)]
pub struct Search {
    pub front: Front,
    /// Those of the last pass, if it was traced.
    pub checkpoints: Option<Checkpoints<Edge>>,
    anchors: Anchors,
    seeds: Seeds,
}

impl Search {
    /// The distance, if it is within `bound`.
    pub fn distance(&mut self, table: &Table, limits: &Limits, bound: i64, traced: bool) -> Option<i64> {
        let corner = table.corner();
        let gap = corner.diagonal().abs();
        let pass = |front: &mut Front, checkpoints: &mut Option<Checkpoints<Edge>>, seeds: &Seeds, bound| {
            *checkpoints = traced.then(|| Checkpoints::new(limits.checkpoint_bytes));
            front.restart();
            front.pass(table, &Goal { cell: corner, bound, seeds }, checkpoints.as_mut())
        };
        let Self { front, checkpoints, anchors, seeds } = self;
        seeds.clear();
        if bound - gap <= limits.plain_slack.max(gap / 8) || corner.row <= limits.sampled_rows {
            return pass(front, checkpoints, seeds, bound).ok();
        }

        // The first rows tell the likely distance. A generous guess from them costs less than a corridor.
        let straight = [Cell::default(), corner];
        let sampled = corridor::cost(table, &straight, limits.sampled_rows, bound, front);
        let likely = (sampled * corner.row / limits.sampled_rows).max(gap);
        let mut guess = likely + likely / 4 + corner.row / 256 + limits.least_margin;
        while guess.min(bound) <= limits.largest_guess {
            match pass(front, checkpoints, seeds, guess.min(bound)) {
                Ok(cost) => return Some(cost),
                Err(_) if guess >= bound => return None,
                Err(Stuck { row }) => guess = gap + (guess - gap) * corner.row / row * 3 / 2,
            }
        }

        let chain = anchors.chain(table);
        // Between unrelated sequences the cost grows so evenly that the guess can be close.
        let guess = likely + likely / 20;
        if chain.len() == straight.len() && 2 * likely > corner.row && guess <= 4 * limits.largest_guess {
            let found = pass(front, checkpoints, seeds, guess.min(bound)).ok();
            if found.is_some() || guess >= bound {
                return found;
            }
        }

        let bound = corridor::cost(table, chain, corner.row, bound, front);
        if bound - gap >= limits.seeded_slack && limits.seeded_spacing * bound < corner.row {
            seeds.count(table, bound);
        }
        pass(front, checkpoints, seeds, bound).ok()
    }
}
