//! The exact pass: stripe after stripe, over the cells that a path within the bound can cross.
//!
//! A cell is dropped where its cost and a lower bound on the rest exceed the bound. That lower bound is
//! the larger of the diagonals still to cross and the [`Seeds`] still to break.

use super::boundary::Boundary;
use super::relay;
use super::seeds::Seeds;
use super::stripe::Stripe;
use super::table::{PairTable, TableCell, WORD};
use super::thresholds::Thresholds;
use crate::engine::checkpoints::Checkpoints;
use crate::engine::team;

/// Within this many vectors of rows from its cell, a traceback gets a checkpoint for each. Tuned on `cigar/ultralong`.
const FINEST_VECTORS: i64 = 8;

/// Where paths must end, and what they may cost.
#[derive(Clone, Copy)]
pub struct PassGoal<'a> {
    /// A cell at the bottom of a word.
    pub cell: TableCell,
    pub bound: i64,
    /// Lower bounds on the way to `cell`.
    pub seeds: &'a Seeds,
}

impl PassGoal<'_> {
    /// Drops the ends of `boundary` that no path to the goal crosses. Tells whether anything is left.
    #[inline(always)]
    pub fn prune(&self, boundary: &mut Boundary) -> bool {
        let row = boundary.start.row;
        let straight = row + self.cell.diagonal();
        let broken = self.seeds.below(row);
        // The first row has no blocks, and all paths start in its first cell.
        row == 0
            || boundary.trim(
                #[inline(always)]
                |span| {
                    let first = span.column;
                    let last = span.column + WORD;
                    // Costs change by at most one a column, so each side's sum is least at the end nearest `straight`.
                    let crossing = (span.costs[0] + first - straight).max(span.costs[1] + straight - last);
                    last >= 0 && first <= self.cell.column && crossing.max(span.floor() + broken) <= self.bound
                },
            )
    }

    /// The last column that a path to the goal can reach in the `rows` below `boundary`.
    pub fn reach(&self, boundary: &Boundary, rows: i64) -> i64 {
        let end = boundary.end();
        let slack = self.bound - boundary.last_cost;
        let there_and_back = (slack + self.cell.diagonal() - end.diagonal()) >> 1;
        let deletions = there_and_back.min(slack - self.seeds.below(end.row + rows));
        (end.column + rows + deletions).min(self.cell.column)
    }

    /// The stripe to put below `boundary`, of at most `rows`.
    fn stripe(&self, table: &PairTable, boundary: &Boundary, rows: i64) -> Stripe {
        // Against the last column, a taller stripe is no wider.
        let cut_off = self.reach(boundary, table.vector_rows()) == self.cell.column;
        Stripe::choose(table, rows, if cut_off { i64::MAX } else { self.reach(boundary, 0) - boundary.start.column })
    }
}

/// The two boundaries of the stripe at hand.
#[derive(Debug, Default)]
pub struct Pass {
    /// The lowest row that has been computed.
    pub boundary: Boundary,
    spare: Boundary,
}

/// A pass that found no path within its bound.
#[derive(Clone, Copy, Debug)]
pub struct Stuck {
    /// The row where the last path ended.
    pub row: i64,
}

impl Pass {
    /// Goes back to the table's first row.
    pub fn restart(&mut self) {
        self.boundary.blocks.clear();
        self.boundary = Boundary { blocks: std::mem::take(&mut self.boundary.blocks), ..Boundary::default() };
    }

    /// Moves down by one stripe, which reaches at least to `column`.
    pub fn descend(&mut self, table: &PairTable, stripe: Stripe, column: i64) {
        stripe.sweep(table, &self.boundary, column, &mut self.spare);
        std::mem::swap(&mut self.boundary, &mut self.spare);
    }

    /// Moves down to the goal, and gives its cost. Offers the top boundary of each stripe to `checkpoints`.
    pub fn run(
        &mut self,
        table: &PairTable,
        goal: &PassGoal,
        thresholds: &Thresholds,
        checkpoints: Option<&mut Checkpoints<Boundary>>,
    ) -> Result<i64, Stuck> {
        self.run_to(goal.cell.row, table, goal, thresholds, checkpoints)?;
        Some(self.boundary.cost_at(goal.cell.column))
            .filter(|&cost| cost <= goal.bound)
            .ok_or(Stuck { row: goal.cell.row })
    }

    /// The same, but only down to `row`, which is the first of a word.
    pub fn run_to(
        &mut self,
        row: i64,
        table: &PairTable,
        goal: &PassGoal,
        thresholds: &Thresholds,
        mut checkpoints: Option<&mut Checkpoints<Boundary>>,
    ) -> Result<(), Stuck> {
        while self.boundary.start.row < row {
            if !goal.prune(&mut self.boundary) {
                return Err(Stuck { row: self.boundary.start.row });
            }
            if let Some(checkpoints) = &mut checkpoints {
                checkpoints.offer(&self.boundary, self.boundary.bytes());
            }
            let rows = row - self.boundary.start.row;
            // A tall stripe is quicker in any band, but a traceback would have to divide it.
            let stripe = match checkpoints {
                Some(_) => goal.stripe(table, &self.boundary, rows),
                None => Stripe::choose(table, rows, i64::MAX),
            };
            let height = stripe.rows(table);
            let width = self.boundary.end().column - self.boundary.start.column;
            let together = (1 + width / (height * thresholds.relayed_width).max(1)).min(rows / height);
            if matches!(stripe, Stripe::BitSliced) && together > 1 && team::size() > 1 {
                let reach = |stripes| goal.reach(&self.boundary, stripes * height);
                let columns = Vec::from_iter((1..=together.min(team::size() as i64)).map(reach));
                self.boundary = relay::sweep(table, &self.boundary, &columns);
            } else {
                self.descend(table, stripe, goal.reach(&self.boundary, height));
            }
        }
        Ok(())
    }

    /// Leaves checkpoints on the way to a goal that is known to be within its bound. The last stripe is not needed.
    pub fn mark(&mut self, table: &PairTable, goal: &PassGoal, checkpoints: &mut Checkpoints<Boundary>) {
        loop {
            goal.prune(&mut self.boundary);
            checkpoints.offer(&self.boundary, self.boundary.bytes());
            let rows = goal.cell.row - self.boundary.start.row;
            if rows <= table.vector_rows() {
                return;
            }
            let most = if rows <= FINEST_VECTORS * table.vector_rows() { table.vector_rows() } else { rows - WORD };
            let stripe = goal.stripe(table, &self.boundary, most);
            self.descend(table, stripe, goal.reach(&self.boundary, stripe.rows(table)));
        }
    }
}
