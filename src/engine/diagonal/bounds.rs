//! The distance of a near-identical pair from an upper and a lower bound, which mostly agree.
//!
//! Where they do not, one forward search follows. It drops each point that is too far behind to make
//! the edits still to come within the upper bound, and so stays a few diagonals wide. Tuned on `sweep/equal`.

use super::backtrack::Backtrack;
use super::half::LevelGoal;
use super::pair::CodedPair;
use super::search::BidirectionalSearch;
use super::seeds::{self, PathEdits};
use crate::model::cigar::Trace;
use crate::model::task::Attempt;
use crate::simd::{Backend, kernel};

/// The memory of the two bounds.
#[derive(Debug, Default)]
pub struct Bounds {
    greedy: PathEdits,
    backtrack: Backtrack,
}

impl Bounds {
    /// Tries for the distance in about `budget` points. Gives nothing where the pair is not of the kind.
    /// Takes `trace` where it has put the canonical alignment there, and otherwise leaves the levels for a traceback.
    pub fn run(
        &mut self,
        pair: &CodedPair,
        search: &mut BidirectionalSearch,
        bound: u64,
        budget: u64,
        trace: &mut Option<&mut Trace>,
    ) -> Option<Attempt> {
        let upcoming = &mut search.upcoming;
        let upper = self.greedy.follow(pair, bound, upcoming)?;
        if seeds::work(upper, &self.greedy.clusters) > budget {
            return Some(Attempt::GaveUp);
        }
        let is_optimal = self.greedy.prove_optimal(pair, upper, upcoming);
        let align = |trace| kernel!(pair.cpu(), |backend| self.backtrack.run(backend, pair, &self.greedy, trace));
        if is_optimal && trace.as_deref_mut().is_none_or(align) {
            *trace = None;
            return Some(Attempt::Exact(upper));
        }
        self.greedy.prove(pair, upper, upcoming);
        debug_assert!(self.greedy.edits.len() as u64 <= upper, "the greedy path makes the edits that no path avoids");
        let unproven = upper as usize - self.greedy.edits.len();
        (unproven <= self.greedy.edits.len() / 2).then(|| self.search(pair, search, unproven, budget, trace.is_some()))
    }

    /// The forward search, with an upper bound that is `unproven` above the lower.
    fn search(
        &self,
        pair: &CodedPair,
        search: &mut BidirectionalSearch,
        unproven: usize,
        budget: u64,
        traced: bool,
    ) -> Attempt {
        let forward = &mut search.forward;
        let upper = self.greedy.edits.len() + unproven;
        let goal = LevelGoal { diagonal: pair.last_diagonal(), level: upper as isize };
        forward.restart(0);
        while forward.work <= budget {
            forward.advance(pair, goal);
            if traced {
                search.history.offer(forward);
            }
            if forward.front(forward.level).row(goal.diagonal) == Some(pair.last_row()) {
                debug_assert!(
                    (upper - unproven..=upper).contains(&(forward.level as usize)),
                    "it is within both bounds"
                );
                return Attempt::Exact(forward.level as u64);
            }
            // A point above this edit's window has more edits to come than the upper bound leaves it.
            if let Some(made) = (forward.level as usize).checked_sub(unproven + 1) {
                forward.drop_up_to(self.greedy.edits[made].start);
            }
        }
        Attempt::GaveUp
    }
}
