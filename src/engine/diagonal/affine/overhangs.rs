//! Where a path may start and end, if the sequences may overhang.
//!
//! Each symbol that is left out loses its half of a match's score, which is `skip` levels. So a path may start from
//! cell (i, j) at the level (i + j) × skip, and one that ends early pays the same for the rest. Levels still never fall
//! along a diagonal, and a point that is not the furthest of its level is no best end.

use std::iter::StepBy;
use std::ops::Range;

use crate::engine::diagonal::cell::DiagonalCell;
use crate::engine::diagonal::pair::{CodedPair, FIRST_ROW};
use crate::model::ends::Cell;
use crate::model::extent::{Overhang, Partial};

/// The overhangs of a search, and the levels of a symbol in one. That is above 0 unless there are none.
#[derive(Clone, Copy, Debug)]
pub struct Overhangs {
    pub extent: Partial,
    pub skip: usize,
}

/// The cells where paths start at one level.
pub struct Starts {
    /// The symbols of both sequences before each.
    skipped: isize,
    pub diagonals: Range<isize>,
    /// There is one on every so many of the diagonals.
    step: usize,
}

impl Starts {
    /// The diagonals that have one.
    #[inline(always)]
    pub fn each(&self) -> StepBy<Range<isize>> {
        self.diagonals.clone().step_by(self.step)
    }

    /// The row of the one on `diagonal`.
    #[inline(always)]
    pub fn row(&self, diagonal: isize) -> u32 {
        FIRST_ROW + ((self.skipped - diagonal) / 2) as u32
    }
}

/// Whether `overhang` frees the rows of `pair`, and whether its columns.
#[inline(always)]
fn frees(pair: &CodedPair, overhang: Overhang) -> [bool; 2] {
    let (query, reference) = (overhang.frees_query(), overhang.frees_reference());
    if pair.swapped { [reference, query] } else { [query, reference] }
}

/// Whether `overhang` may be so many `rows` and `columns` of `pair`.
#[inline(always)]
fn may_leave_out(pair: &CodedPair, overhang: Overhang, rows: usize, columns: usize) -> bool {
    let [frees_rows, frees_columns] = frees(pair, overhang);
    (rows == 0 || frees_rows)
        && (columns == 0 || frees_columns)
        && (rows == 0 || columns == 0 || overhang == Overhang::Both)
}

impl Overhangs {
    /// Those of a global alignment.
    pub const NONE: Self = Self { extent: Partial { start: Overhang::Neither, end: Overhang::Neither }, skip: 0 };

    /// The starts of `level`, if it has any below the row `dead`.
    #[inline(always)]
    pub fn starts(self, pair: &CodedPair, level: usize, dead: u32) -> Option<Starts> {
        if level == 0 {
            return Some(Starts { skipped: 0, diagonals: 0..1, step: 1 });
        }
        if self.extent.start == Overhang::Neither || !level.is_multiple_of(self.skip) {
            return None;
        }
        let skipped = (level / self.skip) as isize;
        let [frees_rows, frees_columns] = frees(pair, self.extent.start);
        let first = if frees_rows { -skipped } else { skipped };
        let last = if frees_columns { skipped } else { -skipped };
        let dead_rows = (dead + 1).saturating_sub(FIRST_ROW) as isize;
        let diagonals = first..last.min(skipped - 2 * dead_rows) + 1;
        let step = if self.extent.start == Overhang::Both { 2 } else { 2 * skipped as usize };
        (!diagonals.is_empty()).then_some(Starts { skipped, diagonals, step })
    }

    /// `cell`, if a path may start there at `level`.
    #[inline(always)]
    pub fn start_at(self, pair: &CodedPair, cell: DiagonalCell, level: isize) -> Option<Cell> {
        let row = cell.row as usize;
        let column = (cell.row + cell.diagonal) as usize;
        let (query, reference) = if pair.swapped { (column, row) } else { (row, column) };
        let may_start =
            may_leave_out(pair, self.extent.start, row, column) && (row + column) * self.skip == level as usize;
        may_start.then_some(Cell { score: 0, reference, query })
    }

    /// The best end among the points of `level` that costs at most `upper` in all. Its score is that total, negated.
    #[inline(always)]
    pub fn best_end(
        self,
        pair: &CodedPair,
        (diagonals, rows): (Range<isize>, &[u32]),
        level: usize,
        upper: usize,
    ) -> Option<Cell> {
        let [frees_rows, _] = frees(pair, self.extent.end);
        // Nearly all levels are far from any end, which is quick to see.
        if self.extent.end == Overhang::Neither
            && rows.get((pair.last_diagonal() - diagonals.start) as usize) != Some(&pair.last_row())
        {
            return None;
        }
        let fewest_rows_left = pair.last_row().saturating_sub(rows.iter().copied().fold(0, u32::max)) as usize;
        if fewest_rows_left > 0 && (!frees_rows || level + fewest_rows_left * self.skip > upper) {
            return None;
        }
        let end = |(diagonal, &row): (isize, &u32)| {
            let row = row.checked_sub(FIRST_ROW)? as usize;
            let column = row.checked_add_signed(diagonal)?;
            let rows_left = (pair.rows as usize).checked_sub(row)?;
            let columns_left = (pair.columns as usize).checked_sub(column)?;
            let may_end = may_leave_out(pair, self.extent.end, rows_left, columns_left);
            let total = level + (rows_left + columns_left) * self.skip;
            let (query, reference) = if pair.swapped { (column, row) } else { (row, column) };
            (may_end && total <= upper).then_some(Cell { score: -(total as i64), reference, query })
        };
        diagonals.zip(rows).filter_map(end).min_by_key(|cell| cell.preference())
    }
}
