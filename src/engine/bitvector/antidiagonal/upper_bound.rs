//! An upper bound on the distance: the best path in a narrow band around a chain of anchors.

use std::ops::Range;

use super::pass::Pass;
use super::stripe::Stripe;
use super::table::{PairTable, TableCell, WORD};
use super::thresholds::Thresholds;
use crate::engine::team;

/// The fewest columns on either side of the chain. Serves `edit/ultralong`.
const LEAST_MARGIN: i64 = 32;

/// A cost along `chain`, which leads from the table's first cell to its corner, or `bound` if that is less.
///
/// Each thread's part costs at least the difference of the true costs at its ends, so the sum is never below the distance.
pub fn whole(table: &PairTable, chain: &[TableCell], bound: i64, thresholds: &Thresholds) -> i64 {
    let words = table.corner().row / WORD;
    let parts = (table.rows() / thresholds.shared_rows).clamp(1, team::size() as i64);
    let row = |part: usize| words * part as i64 / parts * WORD;
    let cost = |part| along(table, chain, row(part)..row(part + 1), bound, &mut Pass::default());
    team::map(parts as usize, cost).iter().sum::<i64>().min(bound)
}

/// The same for a path between the cells where `chain` crosses the first and the last of `rows`.
pub fn along(table: &PairTable, chain: &[TableCell], rows: Range<i64>, bound: i64, pass: &mut Pass) -> i64 {
    let corner = table.corner();
    pass.restart();
    if rows.start > 0 {
        pass.boundary.start = TableCell { row: rows.start, column: crossing(chain, rows.start).0 };
    }
    while pass.boundary.start.row < rows.end {
        let row = pass.boundary.start.row;
        let (middle, margin) = crossing(chain, row);
        let left = (middle - margin).min(pass.boundary.end().column);
        pass.boundary.trim(|span| span.column + WORD >= left);
        if pass.boundary.first_cost - WORD * pass.boundary.blocks.len() as i64 > bound {
            return bound;
        }
        let stripe = Stripe::choose(table, rows.end - row, 2 * margin);
        let (middle, margin) = crossing(chain, row + stripe.rows(table));
        pass.descend(table, stripe, (middle + margin).min(corner.column));
    }
    pass.boundary.cost_at(crossing(chain, rows.end).0).min(bound)
}

/// The column where `chain` crosses `row`, and how far a path may stray from it: further between cells that are far apart.
pub fn crossing(chain: &[TableCell], row: i64) -> (i64, i64) {
    let next = chain.partition_point(|cell| cell.row <= row);
    let from = chain[next - 1];
    let Some(&to) = chain.get(next) else { return (from.column, 0) };
    let (rows, columns) = (to.row - from.row, to.column - from.column);
    let middle = from.column + (row - from.row) * columns / rows;
    let margin = LEAST_MARGIN + (rows + columns).isqrt() + ((rows - columns).abs() / 2).min(rows / 16);
    (middle, margin)
}
