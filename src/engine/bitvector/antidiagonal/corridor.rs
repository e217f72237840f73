//! An upper bound on the distance: the best path in a narrow band along a chain of cells.

use super::pass::Front;
use super::stripe::Stripe;
use super::table::{Cell, Table, WORD};

/// Follows `chain`, which leads from the table's first cell to its corner, down to row `rows`.
/// Gives the cost of a path to where the chain crosses that row, or `bound` if that is less.
pub fn cost(table: &Table, chain: &[Cell], rows: i64, bound: i64, front: &mut Front) -> i64 {
    let corner = table.corner();
    front.restart();
    while front.edge.start.row < rows {
        let row = front.edge.start.row;
        let (middle, margin) = crossing(chain, row);
        let left = (middle - margin).min(front.edge.end().column);
        front.edge.trim(|span| span.column + WORD >= left);
        if front.edge.first_cost - WORD * front.edge.blocks.len() as i64 > bound {
            return bound;
        }
        let stripe = Stripe::choose(table, rows - row, 2 * margin);
        let (middle, margin) = crossing(chain, row + stripe.rows(table));
        front.descend(table, stripe, (middle + margin).min(corner.column));
    }
    front.edge.cost_at(crossing(chain, rows).0).min(bound)
}

/// The column where `chain` crosses `row`, and how far a path may stray from it: further between cells that are far apart.
fn crossing(chain: &[Cell], row: i64) -> (i64, i64) {
    let next = chain.partition_point(|cell| cell.row <= row);
    let from = chain[next - 1];
    let Some(&to) = chain.get(next) else { return (from.column, 0) };
    let (rows, columns) = (to.row - from.row, to.column - from.column);
    let middle = from.column + (row - from.row) * columns / rows;
    let margin = 32 + (rows + columns).isqrt() + ((rows - columns).abs() / 2).min(rows / 16);
    (middle, margin)
}
