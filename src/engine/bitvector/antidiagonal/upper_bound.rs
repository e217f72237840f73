//! An upper bound on the distance: a path along a chain of anchors.
//!
//! The table is cut into parts at long matches near the chain. Those that are short and similar share the lanes, as a batch of
//! pairs does. Any other gets a narrow band around the chain.
//!
//! Each part costs at least the difference of the true costs at its ends, so the sum is never below the distance.

use std::ops::Range;

use super::kmers::{Kmers, key};
use super::pass::Pass;
use super::stripe::Stripe;
use super::table::{PairTable, TableCell, WORD};
use super::thresholds::Thresholds;
use crate::engine::bitvector::lanes::{LaneBatch, PairLanes};
use crate::engine::team;
use crate::model::task::{BEYOND, Outcomes, Task};

// Tuned on `edit/megabase` and `edit/ultralong`.
/// The fewest columns on either side of the chain.
const LEAST_MARGIN: i64 = 32;
/// The fewest matches on either side of a cut, so that the best path is all but sure to pass through it.
const CUT_MARGIN: i64 = 12;
/// The most diagonals between a cut and the chain.
const CUT_DRIFT: i64 = 16;
/// The most rows of a part in a lane, and the fewest for each of its edits.
const MOST_LANE_ROWS: i64 = 8192;
const ROWS_PER_EDIT: i64 = 5;

/// What a path has cost by some rows.
#[derive(Debug, Default)]
pub struct PathCosts {
    rows: Vec<i64>,
    costs: Vec<i64>,
}

impl PathCosts {
    /// The cost of the whole path.
    pub fn total(&self) -> i64 {
        self.costs.last().copied().unwrap_or(0)
    }

    /// About the cost of the rows above `row`.
    pub fn above(&self, row: i64) -> i64 {
        let next = self.rows.partition_point(|&known| known <= row);
        if next == self.rows.len() {
            return self.total();
        }
        let rate = (self.costs[next] - self.costs[next - 1]) as f64 / (self.rows[next] - self.rows[next - 1]) as f64;
        self.costs[next - 1] + (rate * (row - self.rows[next - 1]) as f64) as i64
    }
}

/// The costs along `chain`, which leads from the first cell of the table of `task` to its corner. None is above the bound.
pub fn whole(table: &PairTable, task: Task, chain: &[TableCell], thresholds: &Thresholds) -> PathCosts {
    let words = table.corner().row / WORD;
    let shares = thresholds.threads(table.rows());
    let start = |share: usize| {
        let row = words * share as i64 / shares as i64 * WORD;
        TableCell { row, column: if row == 0 { 0 } else { crossing(chain, row).0 } }
    };
    let parts = |share| {
        let cuts = cuts(table, chain, [start(share), start(share + 1)], thresholds.part_rows);
        let costs = through(table, task, chain, &cuts);
        cuts.into_iter().skip(1).zip(costs)
    };
    let mut path = PathCosts { rows: vec![0], costs: vec![0] };
    for (cut, cost) in team::map(shares, parts).into_iter().flatten() {
        path.rows.push(cut.row);
        path.costs.push((path.total() + cost).min(task.bound as i64));
    }
    path
}

/// The two cells, and between them some amid matches, each at least `rows` below the last.
fn cuts(table: &PairTable, chain: &[TableCell], [first, last]: [TableCell; 2], rows: i64) -> Vec<TableCell> {
    let next = |cut: &TableCell| find_cut(table, chain, cut.row + rows..last.row);
    let mut cuts = Vec::from_iter(std::iter::successors(Some(first), next));
    cuts.dedup_by(|cut, before| !(before.column..=last.column).contains(&cut.column));
    cuts.push(last);
    cuts
}

/// The first cell in `rows` that is at the bottom of a word, near `chain` and amid matches.
pub fn find_cut(table: &PairTable, chain: &[TableCell], rows: Range<i64>) -> Option<TableCell> {
    let [query, reference] = [&table.query, &table.reference].map(Kmers::new);
    let first = (rows.start + WORD - 1) / WORD * WORD;
    (first..rows.end.min(table.rows() - CUT_MARGIN)).step_by(WORD as usize).find_map(|row| {
        let middle = crossing(chain, row).0;
        let ours = key(query.bits(row - CUT_MARGIN), 0, 2 * CUT_MARGIN);
        let theirs = reference.bits(middle - CUT_MARGIN - CUT_DRIFT);
        let mut matching = (0..=2 * CUT_DRIFT).filter(|&offset| key(theirs, offset, 2 * CUT_MARGIN) == ours);
        // In a tandem repeat, several match.
        let offset = matching.next().filter(|_| matching.next().is_none())?;
        Some(TableCell { row, column: middle - CUT_DRIFT + offset })
            .filter(|cut| (0..=table.columns()).contains(&cut.column))
    })
}

/// A cost between each two of `cuts`. Their sum is that of a path, or at least the bound.
fn through(table: &PairTable, task: Task, chain: &[TableCell], cuts: &[TableCell]) -> Vec<i64> {
    let part = |&[from, to]: &[TableCell; 2]| {
        let query = task.query.get(from.row as usize..to.row as usize)?;
        let reference = task.reference.get(from.column as usize..to.column as usize)?;
        let rows = to.row - from.row;
        (rows <= MOST_LANE_ROWS).then_some(Task { query, reference, bound: (rows / ROWS_PER_EDIT) as u64 })
    };
    let parts = Vec::from_iter(cuts.array_windows().map(part));
    let tasks = Vec::from_iter(parts.iter().flatten().copied());
    let mut outcomes = Outcomes::default();
    outcomes.reset(tasks.len(), false);
    let mut batch = LaneBatch { tasks: &tasks, outcomes: &mut outcomes, alone: &mut Vec::new() };
    PairLanes::new(table.setup).solve(&Vec::from_iter(0..tasks.len()), &mut batch).expect("the symbols were checked");

    let mut in_lanes = outcomes.costs.into_iter();
    let mut pass = Pass::default();
    let mut costs = Vec::with_capacity(parts.len());
    let mut sum = 0;
    for (part, &ends) in parts.iter().zip(cuts.array_windows()) {
        let cost = match part.and_then(|_| in_lanes.next()).unwrap_or(BEYOND) {
            BEYOND => along(table, chain, ends, (task.bound as i64 - sum).max(0), &mut pass),
            cost => cost as i64,
        };
        costs.push(cost);
        sum += cost;
    }
    costs
}

/// The cost of a path near `chain` between two cells at the bottoms of words, or `bound` if that is less.
pub fn along(table: &PairTable, chain: &[TableCell], [from, to]: [TableCell; 2], bound: i64, pass: &mut Pass) -> i64 {
    pass.restart();
    pass.boundary.start = from;
    while pass.boundary.start.row < to.row {
        let row = pass.boundary.start.row;
        let (middle, margin) = crossing(chain, row);
        let left = (middle - margin).min(pass.boundary.end().column);
        pass.boundary.trim(|span| span.column + WORD >= left);
        if pass.boundary.first_cost - WORD * pass.boundary.blocks.len() as i64 > bound {
            return bound;
        }
        let stripe = Stripe::choose(table, to.row - row, 2 * margin);
        let (middle, margin) = crossing(chain, row + stripe.rows(table));
        pass.descend(table, stripe, (middle + margin).min(table.corner().column));
    }
    pass.boundary.cost_at(to.column).min(bound)
}

/// The column where `chain` crosses `row`, and how far a path may stray from it: further between cells that are far apart.
pub fn crossing(chain: &[TableCell], row: i64) -> (i64, i64) {
    let next = chain.partition_point(|cell| cell.row <= row);
    let from = chain[next - 1];
    let Some(&to) = chain.get(next) else { return (from.column, 0) };
    let rows = to.row - from.row;
    let columns = to.column - from.column;
    let middle = from.column + (row - from.row) * columns / rows;
    let margin = LEAST_MARGIN + (rows + columns).isqrt() + ((rows - columns).abs() / 2).min(rows / 16);
    (middle, margin)
}
