//! One pass on two threads, from both ends of the table to its middle row (Hirschberg 1975).
//!
//! This is for a band that is too narrow for a [`relay`](super::relay). It gives no alignment.

use super::boundary::Boundary;
use super::pass::{Pass, PassGoal};
use super::table::{PairTable, WORD};
use super::thresholds::Thresholds;
use crate::engine::team;

/// The cost of the corner, which is the `goal`, if it is within the bound.
pub fn distance(table: &PairTable, goal: &PassGoal, thresholds: &Thresholds) -> Option<i64> {
    let corner = goal.cell;
    let middle = goal.cell.row / WORD / 2 * WORD;
    let half = |row, table: &PairTable, goal: &PassGoal| {
        let mut pass = Pass::default();
        pass.run_to(row, table, goal, thresholds, None).ok().map(|()| pass.boundary)
    };
    let halves = team::map(2, |side| match side {
        0 => half(middle, table, goal),
        _ => {
            half(corner.row - middle, &table.reversed(), &PassGoal { seeds: &goal.seeds.reversed(corner.row), ..*goal })
        }
    });
    let [upper, lower] = <[Boundary; 2]>::try_from(halves.into_iter().collect::<Option<Vec<_>>>()?).ok()?;
    let rest = Vec::from_iter(lower.costs());
    let through = |(column, cost): (i64, i64)| {
        let rest = rest.get(usize::try_from(corner.column - column - lower.start.column).ok()?)?;
        (0..=corner.column).contains(&column).then_some(cost + rest)
    };
    (upper.start.column..).zip(upper.costs()).filter_map(through).min().filter(|&cost| cost <= goal.bound)
}
