//! The weights as steps of the deficit, and what follows from them alone: the table's borders and its band.

use std::ops::RangeInclusive;

use crate::engine::weighted::penalties::Penalties;
use crate::model::extent::{Overhang, Partial};
use crate::model::task::{Task, UNBOUNDED};
use crate::model::weights::greatest_common_divisor;

/// The deficit at which sums stop. It stands for that or any more.
pub const CAP: i32 = 255;

/// The largest step that a signed byte can take off.
const STEEPEST: i32 = 128;

/// One piece of a gap's deficit.
#[derive(Clone, Copy, Debug)]
pub struct GapSteps {
    pub open: i32,
    /// For each symbol of the query, and for each of the reference.
    pub across: i32,
    pub down: i32,
}

/// A cell and a deficit. Of two ends with their total deficits, the preferred one is less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub deficit: i32,
    /// How many symbols of the reference lie before it.
    pub row: usize,
    /// How many of the query.
    pub column: usize,
}

/// The steps, and where a path may start and end.
#[derive(Clone, Debug)]
pub struct Steps {
    pub extent: Partial,
    pub mismatch: i32,
    /// For a symbol of the reference that is left out. Those of the query are free.
    pub skipped_row: i32,
    /// The first piece and the last, which may be the same.
    pub pieces: [GapSteps; 2],
    pub piece_count: usize,
    /// The deficit of the first cell: 0, or 1 [with a handicap](Self::with_handicap).
    pub handicap: i32,
    penalties: Penalties,
    /// The levels that each diagonal is given back, and those of a deficit of 1.
    tilt: i64,
    unit: i64,
}

impl Steps {
    /// The steps for `penalties`, if they fit bytes.
    pub fn new(penalties: Penalties, extent: Partial) -> Option<Self> {
        let tilt = penalties.least_extend();
        let (insertions, deletions) = penalties.gaps.split_at(penalties.gaps.len() / 2);
        let levels = [0, insertions.len() - 1]
            .map(|piece| [insertions[piece].open, insertions[piece].extend - tilt, deletions[piece].extend + tilt]);
        let all = || levels.into_iter().flatten().chain([penalties.mismatch, 2 * penalties.skip]);
        let unit = all().fold(0, |unit, levels| greatest_common_divisor(levels as u32, unit)) as usize;
        let step = |levels: usize| (levels / unit) as i32;
        let steps = Self {
            extent,
            mismatch: step(penalties.mismatch),
            skipped_row: step(2 * penalties.skip),
            pieces: levels.map(|[open, across, down]| GapSteps {
                open: step(open),
                across: step(across),
                down: step(down),
            }),
            piece_count: insertions.len(),
            handicap: 0,
            tilt: tilt as i64,
            unit: unit as i64,
            penalties: penalties.clone(),
        };
        // Padding and the walk to a start both count on each edit lowering a score.
        let edits_lose = steps.skipped_row == 0 || (steps.mismatch > steps.skipped_row && steps.gap_across(1) > 0);
        (edits_lose && all().all(|levels| step(levels) <= STEEPEST)).then_some(steps)
    }

    /// The same steps doubled, with a deficit of 1 in the first cell, if they fit and all the border's cells are starts.
    ///
    /// Half of a cell's deficit is then its true one, and the lowest bit says that all best paths to it start in the corner.
    pub fn with_handicap(&self) -> Option<Self> {
        let pieces =
            self.pieces.map(|piece| GapSteps { open: 2 * piece.open, across: 2 * piece.across, down: 2 * piece.down });
        let steepest =
            pieces.iter().map(|piece| piece.open.max(piece.across).max(piece.down)).fold(2 * self.mismatch, i32::max);
        (steepest <= STEEPEST && matches!(self.extent.start, Overhang::Either | Overhang::Both)).then(|| Self {
            mismatch: 2 * self.mismatch,
            skipped_row: 2 * self.skipped_row,
            pieces,
            handicap: 1,
            ..self.clone()
        })
    }

    /// The cost of an alignment of `task` with this total `deficit`.
    #[inline]
    pub fn cost(&self, task: Task, deficit: i32) -> u64 {
        let level = i64::from(deficit) * self.unit + self.tilt * last_diagonal(task) as i64;
        self.penalties.cost([task.query.len(), task.reference.len()], level as usize)
    }

    /// The largest deficit that is within the bound of `task`, from −1 to the cap.
    #[inline]
    pub fn within_bound(&self, task: Task) -> i32 {
        if task.bound == UNBOUNDED {
            return CAP;
        }
        let level = self.penalties.level_within([task.query.len(), task.reference.len()], task.bound);
        level.map_or(-1, |level| {
            (level as i64 - self.tilt * last_diagonal(task) as i64).div_euclid(self.unit).clamp(-1, CAP.into()) as i32
        })
    }

    /// The deficit of a gap of `length` symbols of the query, which is at least 1.
    #[inline(always)]
    fn gap_across(&self, length: usize) -> i32 {
        let [first, last] = self.pieces;
        (first.open + first.across * length as i32).min(last.open + last.across * length as i32)
    }

    /// The deficit of the first row's cell in `column`.
    #[inline(always)]
    pub fn in_first_row(&self, column: usize) -> i32 {
        if column == 0 || self.extent.start.frees_query() { 0 } else { self.gap_across(column) }
    }

    /// The deficit of the first column's cell in `row`.
    #[inline(always)]
    pub fn in_first_column(&self, row: usize) -> i32 {
        let [first, last] = self.pieces;
        if row == 0 || self.extent.start.frees_reference() {
            return self.skipped_row * row as i32;
        }
        (first.open + first.down * row as i32).min(last.open + last.down * row as i32)
    }

    /// The best end of `task` in the first row or the first column, with its total deficit, which is the cap if none may
    /// be there.
    #[inline(always)]
    pub fn best_on_border(&self, task: Task) -> Place {
        let end = self.extent.end;
        let rows = task.reference.len();
        let mut best = Place { deficit: CAP, row: 0, column: 0 };
        if end.frees_reference() {
            let column = if end == Overhang::Both { 0 } else { task.query.len() };
            best = Place { deficit: self.in_first_row(column) + self.skipped_row * rows as i32, row: 0, column };
        }
        if end.frees_query() && self.in_first_column(rows) < best.deficit {
            best = Place { deficit: self.in_first_column(rows), row: rows, column: 0 };
        }
        best
    }

    /// The least that a path adds from `diagonal` on, if its table's last cell is on one of `last`. It may be in a gap
    /// already.
    #[inline(always)]
    pub fn least_rest(&self, diagonal: isize, last: &RangeInclusive<isize>) -> i32 {
        let end = self.extent.end;
        let [first_piece, last_piece] = self.pieces;
        let down = if end.frees_reference() { self.skipped_row } else { first_piece.down.min(last_piece.down) };
        let across = if end.frees_query() { 0 } else { first_piece.across.min(last_piece.across) };
        down * (diagonal - last.end()).max(0) as i32 + across * (last.start() - diagonal).max(0) as i32
    }

    /// The least total deficit that the lengths of `task` allow, or less.
    #[inline(always)]
    pub fn least_total(&self, task: Task) -> i32 {
        let [first, last] = self.pieces;
        let surplus_row = if self.skipped_row > 0 { self.skipped_row } else { first.down.min(last.down) };
        surplus_row * task.reference.len().saturating_sub(task.query.len()) as i32
    }

    /// Whether the first piece is the better one for all gaps of at most `longest` symbols.
    pub fn first_piece_serves(&self, longest: usize) -> bool {
        let [first, last] = self.pieces;
        let saved_by_opening = last.open - first.open;
        let lost_by_symbol = (first.across - last.across).max(first.down - last.down);
        [1, longest as i32].iter().all(|length| lost_by_symbol * length <= saved_by_opening)
    }
}

/// The diagonal of the last cell of `task`: its column less its row.
#[inline(always)]
pub fn last_diagonal(task: Task) -> isize {
    task.query.len() as isize - task.reference.len() as isize
}
