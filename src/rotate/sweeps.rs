//! The best rotation where many are about as good, by bounds on whole arcs of rotations.
//!
//! A *sweep* fills one table for all the rotations of an arc. A path may start at any of them, with a *bonus* that depends
//! on where, and end at any. The path of rotation r is among those that end at r, so whatever the bonuses are,
//!
//! ```text
//! gain(r) <= (the best that reaches the end r) − bonus(r)
//! ```
//!
//! The next sweep runs the other way, and its bonus at each end is minus the best that reached it. That leaves all the
//! rotations level where their paths meet. If those all meet in one cell, as those of a narrow arc tend to, the bounds
//! are then exact. These are the dual variables of an assignment of starts to ends. Rotations that cannot be preferred to
//! the best so far are dropped, and the rest of the arc is halved, until exact passes are quicker.

use std::cmp::Reverse;

use super::circle::{Circle, Placing, backwards};
use super::solver::{BATCH, Solver};
use crate::engine::weighted::pack::BandedTable;

/// The floor of a rotation that has had its pass.
const TRIED: u64 = u64::MAX;

/// Passes finish an arc if they take no longer than so many sweeps of it. Tuned on `scripts/rotate_benchmark.py`.
const SWEEPS_FOR_PASSES: u64 = 2;

/// Neighbouring rotations on one strand.
struct Arc {
    strand: usize,
    first: usize,
    /// The least that each costs.
    floors: Vec<u64>,
    /// The bonus of each in a sweep forwards. Backwards it is minus that.
    bonuses: Vec<i64>,
}

/// Takes the best rotation on `strands` into `best`.
pub fn search(solver: &mut Solver, circle: &Circle, strands: &[usize], best: &mut Placing) {
    // At first, a symbol that a path leaves out is taken to be worth half a pair.
    let bonuses = Vec::from_iter((0..circle.period as u64).map(|start| (start * solver.largest_gain / 2) as i64));
    let whole = |&strand: &usize| Arc { strand, first: 0, floors: vec![0; circle.period], bonuses: bonuses.clone() };
    let mut arcs = Vec::from_iter(strands.iter().rev().map(whole));
    while let Some(mut arc) = arcs.pop() {
        if arc.narrow(solver, circle, best).is_some() {
            let half = arc.floors.len() / 2;
            let floors = arc.floors.split_off(half);
            let bonuses = arc.bonuses.split_off(half);
            arcs.push(Arc { strand: arc.strand, first: arc.first + half, floors, bonuses });
            arcs.push(arc);
            // The arc that may hold the lowest cost goes first, from the end.
            arcs.sort_by_cached_key(|arc| Reverse(arc.placings().min()));
        }
    }
}

/// About the cells of the table of so many `rotations`, each of which has this `band`.
pub fn cells(band: BandedTable, rotations: usize) -> u64 {
    let diagonals = (u64::from(band.below) + u64::from(band.above)).min(band.columns.into());
    (u64::from(band.rows) + 1) * (diagonals + rotations as u64)
}

impl Arc {
    /// The rotations, each at its floor.
    fn placings(&self) -> impl Iterator<Item = Placing> {
        self.floors.iter().enumerate().map(|(at, &cost)| Placing {
            cost,
            strand: self.strand,
            rotation: self.first + at,
        })
    }

    /// Sweeps the arc both ways, and tries its likeliest rotation. `None` once nothing is left of it.
    fn narrow(&mut self, solver: &mut Solver, circle: &Circle, best: &mut Placing) -> Option<()> {
        for is_backwards in [true, false] {
            let band = self.trim(solver, circle, best)?;
            self.sweep(solver, circle, band, is_backwards);
        }
        let likeliest = self.placings().min().filter(|likeliest| likeliest < best)?;
        self.try_all(solver, circle, &[likeliest], best);
        self.trim(solver, circle, best).map(drop)
    }

    /// Drops the rotations at both ends that cannot be preferred to `best`, and gives the band of the others.
    /// Where those are few, it tries them instead, and gives `None`.
    fn trim(&mut self, solver: &mut Solver, circle: &Circle, best: &mut Placing) -> Option<BandedTable> {
        let band = solver.band(circle, self.strand, best.cost)?;
        let mut open = Vec::from_iter(self.placings().filter(|placing| placing < best));
        let kept = open.first()?.rotation - self.first..open.last()?.rotation + 1 - self.first;
        if open.len() as u64 <= solver.pass_speed() * SWEEPS_FOR_PASSES * (cells(band, kept.len()) / cells(band, 1)) {
            open.sort_unstable();
            open.chunks(BATCH).for_each(|batch| self.try_all(solver, circle, batch, best));
            return None;
        }
        self.first += kept.start;
        self.floors = self.floors[kept.clone()].to_vec();
        self.bonuses = self.bonuses[kept].to_vec();
        Some(band)
    }

    /// Makes a pass for each of `placings` that may still be preferred to `best`.
    fn try_all(&mut self, solver: &mut Solver, circle: &Circle, placings: &[Placing], best: &mut Placing) {
        let rotations = Vec::from_iter(placings.iter().filter(|&placing| placing < best).map(|open| open.rotation));
        for (cost, rotation) in solver.try_rotations(circle, self.strand, &rotations, best).into_iter().zip(rotations) {
            let floor = std::mem::replace(&mut self.floors[rotation - self.first], TRIED);
            debug_assert!(floor <= cost, "no rotation costs less than a sweep allows");
        }
    }

    /// Raises the floors by one sweep, and leaves the bonuses for the next. `band` is that of a single rotation. A floor
    /// can be too high only where its rotation's best path leaves the band, and that one costs more than the best.
    fn sweep(&mut self, solver: &mut Solver, circle: &Circle, band: BandedTable, is_backwards: bool) {
        let others = self.floors.len() - 1;
        let query = &circle.queries[self.strand];
        let reference = &circle.doubled[self.first..][..circle.length() + others];
        let shape = BandedTable { columns: band.columns + others as u32, above: band.above + others as u32, ..band };
        let ends = if is_backwards {
            mirror(&mut self.bonuses);
            let pair = (&backwards(query)[..], &backwards(reference)[..]);
            solver.sweep(pair, shape, &mut self.bonuses, circle.length())
        } else {
            solver.sweep((query, reference), shape, &mut self.bonuses, circle.length())
        };
        debug_assert_eq!(ends.len(), self.floors.len(), "the band holds the end of each rotation");
        let all_gaps = solver.weights.all_gaps(query, &reference[..circle.length()]) as i64;
        for (at, (end, bonus)) in ends.iter().zip(&self.bonuses).enumerate() {
            let floor = &mut self.floors[if is_backwards { others - at } else { at }];
            *floor = (*floor).max((all_gaps - (end - bonus)).max(0) as u64);
        }
        self.bonuses = ends;
        if is_backwards {
            mirror(&mut self.bonuses);
        }
    }
}

/// Turns the bonuses of one direction into those of the other.
fn mirror(bonuses: &mut [i64]) {
    bonuses.reverse();
    bonuses.iter_mut().for_each(|bonus| *bonus = -*bonus);
}
