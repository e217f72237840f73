//! The exact pass: stripe after stripe, over the cells that a path within the bound can cross.
//!
//! A cell is dropped where its cost and a lower bound on the rest exceed the bound. That lower bound is
//! the larger of the diagonals still to cross and the [`Seeds`] still to break.

use super::edge::Edge;
use super::seeds::Seeds;
use super::stripe::Stripe;
use super::table::{Cell, Table, WORD};
use crate::engine::checkpoints::Checkpoints;

/// Where paths must end, and what they may cost.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    /// A cell at the bottom of a word.
    pub cell: Cell,
    pub bound: i64,
    /// Lower bounds on the way to `cell`.
    pub seeds: &'a Seeds,
}

impl Goal<'_> {
    /// Drops the ends of `edge` that no path to the goal crosses. Tells whether anything is left.
    pub fn prune(&self, edge: &mut Edge) -> bool {
        let row = edge.start.row;
        let (straight, broken) = (row + self.cell.diagonal(), self.seeds.below(row));
        // The first row has no blocks, and all paths start in its first cell.
        row == 0
            || edge.trim(|span| {
                let (first, last) = (span.column, span.column + WORD);
                // Costs change by at most one a column, so each side's sum is least at the end nearest `straight`.
                let crossing = (span.costs[0] + first - straight).max(span.costs[1] + straight - last);
                last >= 0 && first <= self.cell.column && crossing.max(span.floor() + broken) <= self.bound
            })
    }

    /// The last column that a path to the goal can reach in the `rows` below `edge`.
    pub fn reach(&self, edge: &Edge, rows: i64) -> i64 {
        let (end, slack) = (edge.end(), self.bound - edge.last_cost);
        let there_and_back = (slack + self.cell.diagonal() - end.diagonal()) >> 1;
        let deletions = there_and_back.min(slack - self.seeds.below(end.row + rows));
        (end.column + rows + deletions).min(self.cell.column)
    }

    /// The stripe to put below `edge`, of at most `rows`.
    fn stripe(&self, table: &Table, edge: &Edge, rows: i64) -> Stripe {
        // Against the last column, a taller stripe is no wider.
        let cut_off = self.reach(edge, table.vector_rows()) == self.cell.column;
        Stripe::choose(table, rows, if cut_off { i64::MAX } else { self.reach(edge, 0) - edge.start.column })
    }
}

/// The two edges of the stripe at hand.
#[derive(Debug, Default)]
pub struct Front {
    /// The lowest row that has been computed.
    pub edge: Edge,
    spare: Edge,
}

/// A pass that found no path within its bound.
#[derive(Clone, Copy, Debug)]
pub struct Stuck {
    /// The row where the last path ended.
    pub row: i64,
}

impl Front {
    /// Goes back to the table's first row.
    pub fn restart(&mut self) {
        self.edge.copy(&Edge::default());
    }

    /// Moves down by one stripe, which reaches at least to `column`.
    pub fn descend(&mut self, table: &Table, stripe: Stripe, column: i64) {
        stripe.sweep(table, &self.edge, column, &mut self.spare);
        std::mem::swap(&mut self.edge, &mut self.spare);
    }

    /// Moves down to the goal, and gives its cost. Offers the top edge of each stripe to `checkpoints`.
    pub fn pass(
        &mut self,
        table: &Table,
        goal: &Goal,
        mut checkpoints: Option<&mut Checkpoints<Edge>>,
    ) -> Result<i64, Stuck> {
        while self.edge.start.row < goal.cell.row {
            if !goal.prune(&mut self.edge) {
                return Err(Stuck { row: self.edge.start.row });
            }
            if let Some(checkpoints) = &mut checkpoints {
                checkpoints.offer(&self.edge, size_of_val(&self.edge.blocks[..]));
            }
            let stripe = goal.stripe(table, &self.edge, goal.cell.row - self.edge.start.row);
            self.descend(table, stripe, goal.reach(&self.edge, stripe.rows(table)));
        }
        Some(self.edge.cost_at(goal.cell.column)).filter(|&cost| cost <= goal.bound).ok_or(Stuck { row: goal.cell.row })
    }

    /// Leaves checkpoints on the way to a goal that is known to be within its bound. The last stripe is not needed.
    pub fn mark(&mut self, table: &Table, goal: &Goal, checkpoints: &mut Checkpoints<Edge>) {
        loop {
            goal.prune(&mut self.edge);
            checkpoints.offer(&self.edge, size_of_val(&self.edge.blocks[..]));
            let rows = goal.cell.row - self.edge.start.row;
            if rows <= table.vector_rows() {
                return;
            }
            // Within a few vectors of the goal, the walk needs every edge.
            let most = if rows <= 8 * table.vector_rows() { table.vector_rows() } else { rows - WORD };
            let stripe = goal.stripe(table, &self.edge, most);
            self.descend(table, stripe, goal.reach(&self.edge, stripe.rows(table)));
        }
    }
}
