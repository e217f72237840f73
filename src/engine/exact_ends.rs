//! The prefix and infix modes where the query's first or last symbols must match with no edit.
//!
//! Such a rule lets neighbouring cells differ by any amount, which neither bit vectors nor differences in bytes can
//! hold. So this is Gotoh's (1982) plain table, a column at a time, down to the last row that is within the bound
//! (Ukkonen 1985). The planner gives it only the pairs that the other engines find within the bound without the rule.

use crate::model::config::Config;
use crate::model::ends::{End, EndPicker, SemiGlobal};
use crate::model::error::Side;
use crate::model::task::{Task, UNBOUNDED};
use crate::model::weights::Weights;

/// How many symbols at each end of a query must match, with no gap among them or further out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ExactEnds {
    /// Those at its start.
    pub prefix: usize,
    /// Those at its end.
    pub suffix: usize,
}

impl ExactEnds {
    /// Those of `config`.
    pub fn of(config: &Config) -> Self {
        Self { prefix: config.exact_prefix, suffix: config.exact_suffix }
    }

    /// Whether any symbol must match.
    #[inline]
    pub fn any(self) -> bool {
        self != Self::default()
    }

    /// The same for a query that is read from its last symbol to its first.
    pub fn turned(self) -> Self {
        Self { prefix: self.suffix, suffix: self.prefix }
    }

    /// Whether the symbol at `place` of a query of some `length` must match.
    #[inline]
    pub fn has_symbol(self, place: usize, length: usize) -> bool {
        place < self.prefix || length - place <= self.suffix
    }

    /// Whether symbols of the reference may be deleted after the first `rows` of a query of some `length`.
    #[inline]
    fn allows_deletion(self, rows: usize, length: usize) -> bool {
        rows >= self.prefix && length - rows >= self.suffix
    }
}

/// The cost of a cell that no alignment reaches. It is beyond every bound, and leaves room to add a weight.
const UNREACHED: u64 = UNBOUNDED + 1;

/// The least cost of any path to a cell, and of one that ends in a deletion by each piece.
#[derive(Clone, Copy, Debug)]
struct CellCosts {
    any: u64,
    deleting: [u64; 2],
}

/// The engine.
#[derive(Debug)]
pub struct ExactEndsTable {
    /// The weights of its columns.
    pub weights: Weights,
    /// The symbols that must match.
    pub exact: ExactEnds,
    column: Vec<CellCosts>,
}

impl ExactEndsTable {
    /// An engine with no memory in use yet.
    pub fn new(weights: Weights, exact: ExactEnds) -> Self {
        Self { weights, exact, column: Vec::new() }
    }

    /// Appends the ends of the task of some `number`. The symbols have been checked.
    pub fn ends(&mut self, number: usize, task: Task, search: SemiGlobal, ends: &mut Vec<End>) {
        let Self { weights, exact, column } = self;
        let rows = task.query.len();
        let mut picker = EndPicker::new(search.pick, number, task.bound);
        column.clear();
        column.resize(rows + 1, CellCosts { any: UNREACHED, deleting: [UNREACHED; 2] });
        // The rows from this one on were beyond the limit in the column before, so they keep costs that are beyond it.
        let mut live_rows = 0;
        for position in 0..=task.reference.len() {
            let symbol = position.checked_sub(1).map(|before| task.reference[before]);
            let limit = picker.limit();
            let mut diagonal = UNREACHED;
            let mut above = UNREACHED;
            let mut inserting = [UNREACHED; 2];
            let were_live = std::mem::take(&mut live_rows);
            for (row, cell) in column.iter_mut().enumerate() {
                let mut cost = if row == 0 && (position == 0 || search.free_start) { 0 } else { UNREACHED };
                if let Some(&own) = task.query.get(row.wrapping_sub(1)) {
                    let is_exact = exact.has_symbol(row - 1, rows);
                    if let Some(symbol) = symbol.filter(|&symbol| !is_exact || weights.matching.matches(own, symbol)) {
                        cost = cost.min(diagonal + u64::from(weights.substitution(own, symbol)));
                    }
                    if is_exact {
                        inserting = [UNREACHED; 2];
                    } else {
                        cost = cost.min(extend_gaps(weights, Side::Query, own, above, &mut inserting));
                    }
                }
                if let Some(symbol) = symbol.filter(|_| exact.allows_deletion(row, rows)) {
                    cost = cost.min(extend_gaps(weights, Side::Reference, symbol, cell.any, &mut cell.deleting));
                }
                diagonal = std::mem::replace(&mut cell.any, cost);
                above = cost;
                if cost <= limit {
                    live_rows = row + 1;
                } else if row >= were_live {
                    break;
                }
            }
            debug_assert!(column[live_rows..].iter().all(|cell| cell.any > limit), "no cell that is left out matters");
            if live_rows == 0 {
                break;
            }
            picker.offer(position, column[rows].any, ends);
        }
        picker.finish(ends);
    }
}

/// Adds a `symbol` of one `side` to the `gaps` of each piece, or opens one after a cell of some `cost`. Gives the least.
#[inline]
fn extend_gaps(weights: &Weights, side: Side, symbol: u8, cost: u64, gaps: &mut [u64; 2]) -> u64 {
    let own = u64::from(if side == Side::Query { weights.insertion(symbol) } else { weights.deletion(symbol) });
    if weights.gaps.is_linear() {
        return cost + own;
    }
    for (gap, piece) in gaps.iter_mut().zip(&weights.gaps.0) {
        let before = (*gap).min(cost + u64::from(piece.open));
        *gap = (before + own + u64::from(piece.extra(side, symbol))).min(UNREACHED);
    }
    gaps[0].min(gaps[1])
}
