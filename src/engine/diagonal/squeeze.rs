//! The distance of a near-identical pair from two bounds, which mostly agree.
//!
//! Where they do not, one forward search follows. It drops each point that is too far behind to make
//! the edits still to come within the upper bound, and so stays a few diagonals wide.

use std::ops::Range;

use super::backtrack::{self, Turn};
use super::front::Goal;
use super::greedy::{self, Cluster};
use super::{Solver, windows};
use crate::model::cigar::Trace;
use crate::model::task::Attempt;
use crate::simd::{Backend, dispatch};

/// The memory of the two bounds.
#[derive(Debug, Default)]
pub struct Squeeze {
    clusters: Vec<Cluster>,
    edits: Vec<Range<u32>>,
    path: Vec<Turn>,
}

impl Squeeze {
    /// Tries for the distance and the canonical alignment of the pair in `solver`, in about `budget` points.
    /// Gives nothing where the pair is not of the kind.
    pub fn run(
        &mut self,
        solver: &mut Solver,
        bound: u64,
        budget: u64,
        mut trace: Option<&mut Trace>,
    ) -> Option<Attempt> {
        let (pair, upcoming) = (&solver.pair, &mut solver.search.upcoming);
        let upper = dispatch!(pair.cpu(), |backend| backend.enter(
            #[inline(always)]
            || greedy::find_path(backend, pair, bound, &mut self.clusters, upcoming)
        ))?;
        if windows::work(upper, &self.clusters) > budget {
            return Some(Attempt::GaveUp);
        }
        dispatch!(pair.cpu(), |backend| backend.enter(
            #[inline(always)]
            || windows::find_edits(backend, pair, upper, &self.clusters, &mut self.edits, upcoming)
        ));
        let doubt = upper as usize - self.edits.len();
        let find_alignment = |trace| {
            dispatch!(pair.cpu(), |backend| backend.enter(
                #[inline(always)]
                || backtrack::find_alignment(backend, pair, &self.edits, &mut self.path, trace)
            ))
        };
        if doubt == 0 && trace.as_deref_mut().is_none_or(find_alignment) {
            return Some(Attempt::Exact(upper));
        }
        if doubt > self.edits.len() / 2 {
            return None;
        }
        let attempt = self.search(solver, doubt, budget, trace.is_some());
        solver.walk(attempt, trace);
        Some(attempt)
    }

    /// The forward search, with an upper bound that is `doubt` above the lower.
    fn search(&self, solver: &mut Solver, doubt: usize, budget: u64, traced: bool) -> Attempt {
        let (pair, forward, upper) = (&solver.pair, &mut solver.search.forward, self.edits.len() + doubt);
        let goal = Goal { diagonal: pair.last_diagonal(), level: upper as isize };
        forward.restart(0);
        while forward.work <= budget {
            forward.advance(pair, goal);
            if traced {
                solver.history.offer(forward);
            }
            if forward.front(forward.level).row(goal.diagonal) == Some(pair.last_row()) {
                return Attempt::Exact(forward.level as u64);
            }
            if let Some(made) = (forward.level as usize).checked_sub(doubt + 1) {
                forward.drop_up_to(self.edits[made].start);
            }
        }
        Attempt::GaveUp
    }
}
