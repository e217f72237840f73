//! Stored forward levels, which tell whether a cell's level is at most a given one.

use std::ops::Range;

use super::cell::DiagonalCell;
use super::front::Front;
use super::half::HalfSearch;
use super::pair::FIRST_ROW;

// Tuned on `cigar/hifi` and `memory/strains:cigar`.
/// The most points that are stored, unless a few levels have more: 16 MB.
pub const MOST_POINTS: usize = 1 << 22;

/// Consecutive levels.
#[derive(Debug, Default)]
pub struct History {
    first_level: isize,
    /// Each level's diagonals, and the place of its first row.
    levels: Vec<(Range<isize>, usize)>,
    rows: Vec<u32>,
}

impl History {
    /// Forgets all levels. The next one is `first_level`.
    pub fn restart(&mut self, first_level: isize) {
        self.first_level = first_level;
        self.levels.clear();
        self.rows.clear();
    }

    /// The level after those that it holds.
    pub fn next_level(&self) -> isize {
        self.first_level + self.levels.len() as isize
    }

    /// Stores the next level.
    pub fn push(&mut self, front: &Front) {
        self.push_rows(front.diagonals.clone(), front.all_rows());
    }

    /// Stores the next level, which has these `rows` on its `diagonals`.
    #[inline]
    pub fn push_rows(&mut self, diagonals: Range<isize>, rows: &[u32]) {
        self.levels.push((diagonals, self.rows.len()));
        self.rows.extend_from_slice(rows);
    }

    /// Its size, in points. A level takes as much as six.
    pub fn points(&self) -> usize {
        self.rows.len() + 6 * self.levels.len()
    }

    /// Whether `level` has `diagonal`.
    pub fn has(&self, level: isize, diagonal: isize) -> bool {
        self.levels.get((level - self.first_level) as usize).is_some_and(|(diagonals, _)| diagonals.contains(&diagonal))
    }

    /// Stores the newest level of `half`, if it is the next one and fits in half of [`MOST_POINTS`].
    pub fn offer(&mut self, half: &HalfSearch<false>) {
        let front = half.front(half.level);
        if half.level == self.next_level() && self.rows.len() + front.diagonals.len() <= MOST_POINTS / 2 {
            self.push(front);
        }
    }

    /// Whether a path of at most `level` reaches `cell`. It is sure to know only where that path leads on to the goal.
    #[inline(always)]
    pub fn reaches(&self, level: isize, cell: DiagonalCell) -> bool {
        self.levels.get((level - self.first_level) as usize).is_some_and(|(diagonals, start)| {
            diagonals.contains(&cell.diagonal)
                && self.rows[start + (cell.diagonal - diagonals.start) as usize] >= FIRST_ROW + cell.row as u32
        })
    }
}
