//! The distance, by two searches from opposite corners that stop where they first meet.

use super::budget::Budget;
use super::cell::DiagonalCell;
use super::front::Front;
use super::half::{HalfSearch, LevelGoal, advance_both};
use super::history::History;
use super::pair::{CodedPair, FIRST_ROW};
use crate::model::task::Attempt;
use crate::simd::extend::Upcoming;
use crate::simd::{Backend, kernel};

/// The two searches.
#[derive(Debug, Default)]
pub struct BidirectionalSearch {
    /// The one from the first cell.
    pub forward: HalfSearch<false>,
    backward: HalfSearch<true>,
    /// The forward levels, where an alignment is wanted.
    pub history: History,
    /// After an exact result: a cell of an optimal path, with about half of the levels on either side.
    pub middle: DiagonalCell,
    /// The sequences of the next pair.
    pub upcoming: Upcoming,
}

impl BidirectionalSearch {
    /// Tries for the distance of `pair`, whose difference in length is within the bound.
    pub fn run(&mut self, pair: &CodedPair, mut budget: Budget) -> Attempt {
        let span = budget.span as isize;
        let goal = LevelGoal { diagonal: pair.last_diagonal(), level: budget.bound as isize - span };
        self.forward.restart(span);
        self.backward.restart(span);
        loop {
            advance_both(&mut self.forward, &mut self.backward, pair, goal);
            self.upcoming.fetch();
            if budget.traced {
                self.history.offer(&self.forward);
            }
            match self.meet(pair) {
                Some(levels) if levels <= goal.level => return Attempt::Exact((levels + span) as u64),
                _ if 2 * self.forward.level >= goal.level => {
                    debug_assert!(budget.bound < budget.largest, "the halves meet by the largest distance");
                    return Attempt::Beyond;
                }
                _ => {}
            }
            let work = self.forward.work + self.backward.work;
            if budget.is_due(work) && budget.review(work, 2 * self.forward.level as u64, self.rows_left(pair)) {
                return Attempt::GaveUp;
            }
        }
    }

    /// The rows between the furthest points of the two halves.
    fn rows_left(&self, pair: &CodedPair) -> u64 {
        let fronts = [self.forward.front(self.forward.level), self.backward.front(self.backward.level)];
        let passed =
            fronts.map(|front| front.all_rows().iter().fold(FIRST_ROW, |most, &row| most.max(row)) - FIRST_ROW);
        (pair.rows as u64).saturating_sub(u64::from(passed[0] + passed[1]))
    }

    /// The level of the last cell, if it is at most twice the newest level. Lower ones have been ruled out before.
    ///
    /// A path's two levels have the same sum at all its cells, and the forward one never falls. It rises by two only on a
    /// step back between free diagonals, so a path has a cell of any forward level, or such a step over that level.
    fn meet(&mut self, pair: &CodedPair) -> Option<isize> {
        if self.forward.reach + self.backward.reach + 1 < pair.last_row() + FIRST_ROW {
            return None;
        }
        let new = self.forward.level;
        let old = self.forward.level - 1;
        for (ahead, behind, step) in [(new, old, 0), (old, new, 0), (new, new, 0), (old, old, 1)] {
            let forward = self.forward.front(ahead);
            let diagonals = if step == 0 { forward.diagonals.clone() } else { 1..self.forward.span + 1 };
            if ahead.min(behind) >= 0
                && let Some(cell) = overlap(pair, forward, diagonals, self.backward.front(behind), step)
            {
                self.middle = cell;
                return Some(ahead + behind + 2 * step);
            }
        }
        None
    }
}

/// A point of `forward` on one of `diagonals` that `backward` has passed, or passes `step` symbols of the shorter sequence later.
fn overlap(
    pair: &CodedPair,
    forward: &Front,
    diagonals: std::ops::Range<isize>,
    backward: &Front,
    step: isize,
) -> Option<DiagonalCell> {
    let mirror = pair.last_diagonal() + step + 1;
    let shared =
        diagonals.start.max(mirror - backward.diagonals.end)..diagonals.end.min(mirror - backward.diagonals.start);
    if shared.is_empty() {
        return None;
    }
    let ahead = forward.rows(shared.clone());
    let behind = backward.rows(mirror - shared.end..mirror - shared.start);
    let needed = pair.last_row() + FIRST_ROW - step as u32;
    let place = kernel!(pair.cpu(), |backend| {
        let behind = &behind[..ahead.len()];
        let mut most = 0;
        for place in 0..ahead.len() {
            most = most.max(ahead[place] + behind[ahead.len() - 1 - place]);
        }
        if most < needed { None } else { ahead.iter().zip(behind.iter().rev()).position(|(a, b)| a + b >= needed) }
    })?;
    Some(DiagonalCell { row: (ahead[place] - FIRST_ROW) as isize, diagonal: shared.start + place as isize })
}
