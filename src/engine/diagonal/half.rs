//! One half of the bidirectional search: the step from level to level.
//!
//! ```text
//!     outer      free       outer       An outer point depends on the level before alone, so they fill vectors.
//!   . . . . 0 → → → → span . . . .      A free one also waits for the point on its left, which is of its own level.
//! ```

use std::ops::Range;

use super::front::{Front, GUARD};
use super::pair::{CodedPair, FIRST_ROW};
use crate::simd::extend::{PROBED, Padded};
use crate::simd::{Backend, kernel};

/// The work of a point on a free diagonal, in outer points. Tuned on `sweep/ratio90`.
pub const FREE_POINT_WORK: u64 = 3;

/// The cell that paths are wanted to: diagonals that cannot lead there in time are left out.
#[derive(Clone, Copy, Debug)]
pub struct LevelGoal {
    /// Its diagonal.
    pub diagonal: isize,
    /// The highest level that it may have.
    pub level: isize,
}

/// A search from one corner of the table: from the first, or with `BACK` from the last.
#[derive(Clone, Debug, Default)]
pub struct HalfSearch<const BACK: bool> {
    /// The last free diagonal.
    pub span: isize,
    /// The newest level.
    pub level: isize,
    /// No row of any level so far is beyond this one.
    pub reach: u32,
    /// The work so far, in points.
    pub work: u64,
    /// The diagonals that the newest level can lead to.
    open: Range<isize>,
    /// The last three levels, each at its number modulo four; the fourth place is spare.
    fronts: [Front; 4],
    differences: Vec<u32>,
}

impl<const BACK: bool> HalfSearch<BACK> {
    /// Goes to before level 0, which a point beside the first cell leads into.
    pub fn restart(&mut self, span: isize) {
        self.span = span;
        self.level = -1;
        self.reach = FIRST_ROW;
        self.work = 0;
        self.open = 0..span + 1;
        for front in &mut self.fronts[2..] {
            front.reshape(-1..span + 1);
            front.rows_mut(-1..span + 1 + GUARD).fill(0);
        }
        self.fronts[3].rows_mut(-1..0)[0] = FIRST_ROW;
    }

    /// The front of `level`, which is one of the last three.
    #[inline(always)]
    pub fn front(&self, level: isize) -> &Front {
        debug_assert!((self.level - 2..=self.level).contains(&level));
        &self.fronts[level as usize % 4]
    }

    /// About the memory that a copy takes.
    pub fn bytes(&self) -> usize {
        size_of::<u32>() * (self.fronts.len() + 1) * self.differences.len().max(self.open.len())
    }

    /// Computes the next level.
    pub fn advance(&mut self, pair: &CodedPair, goal: LevelGoal) {
        if self.open_level(pair, goal) {
            let free = self.fronts[self.level as usize % 4].rows_mut(0..self.span + 1);
            let row = kernel!(pair.cpu(), |backend| {
                let padded = pair.padded();
                let mut row = 0;
                for (diagonal, point) in free.iter_mut().enumerate() {
                    row = follow::<_, BACK>(backend, padded, row, diagonal, point);
                }
                row
            });
            self.close_level(row);
        }
    }

    /// Follows no more paths from the newest level's outermost points that have not passed `row`. Some point must have.
    pub fn drop_up_to(&mut self, row: u32) {
        let front = self.front(self.level);
        let rows = front.all_rows();
        let first = front.diagonals.start;
        let mut low = 0;
        let mut high = rows.len() - 1;
        while rows[low] <= row {
            low += 1;
        }
        while rows[high] <= row {
            high -= 1;
        }
        self.open = first + low as isize - 1..first + high as isize + 2;
    }

    /// Computes the next level's outer diagonals. Where the free ones change too, starts them and returns true.
    fn open_level(&mut self, pair: &CodedPair, goal: LevelGoal) -> bool {
        self.level += 1;
        let (level, span) = (self.level, self.span);
        // Each diagonal away from the goal's, or from the free ones, costs a level to come back from.
        let slack = goal.level - level;
        let (low, high) =
            if span == 0 { (goal.diagonal, goal.diagonal) } else { (goal.diagonal.min(0), goal.diagonal.max(span)) };
        let diagonals = (low - slack).max(self.open.start).max(-pair.rows)
            ..(high + slack + 1).min(self.open.end).min(pair.columns + 1);
        self.open = diagonals.start - 1..diagonals.end + 1;
        let places = [level as usize % 4, (level - 1) as usize % 4, (level - 2) as usize % 4];
        let [front, previous, older] = self.fronts.get_disjoint_mut(places).expect("three levels have three places");
        front.reshape(diagonals.clone());
        let outer = if span == 0 { [diagonals.clone(), 0..0] } else { [diagonals.start..0, span + 1..diagonals.end] };
        let substitution = u32::from(pair.setup.metric.substitutes());
        self.reach += PROBED;
        for diagonals in outer.into_iter().filter(|diagonals| !diagonals.is_empty()) {
            let (reach, work) = kernel!(pair.cpu(), |backend| front.compute::<_, BACK>(
                backend,
                pair.padded(),
                (previous, substitution),
                diagonals,
                &mut self.differences
            ));
            self.reach = self.reach.max(reach);
            self.work += work;
        }
        front.rows_mut(diagonals.end..diagonals.end + GUARD)[..GUARD as usize].fill(0);
        span > 0 && start_free(pair, front.rows_mut(0..span + 1), [previous, older], level)
    }

    /// Notes that the free diagonals are done, and ended in `row`.
    fn close_level(&mut self, row: usize) {
        self.reach = self.reach.max(row as u32);
        self.work += FREE_POINT_WORK * (self.span as u64 + 1);
    }
}

/// Starts the `free` points of `level` from the two levels before it. Tells whether they are still to be extended.
fn start_free(pair: &CodedPair, free: &mut [u32], [previous, older]: [&Front; 2], level: isize) -> bool {
    let span = free.len() as isize - 1;
    let substitution = u32::from(pair.setup.metric.substitutes());
    // Without substitutions a path on a free diagonal has an even level.
    if substitution == 0 && level % 2 == 1 {
        free.copy_from_slice(previous.rows(0..span + 1));
        return false;
    }
    // A step back to the diagonal on the left costs two levels, but only one from the outer diagonals.
    let last_row = pair.last_row();
    let same = previous.rows(0..span + 2);
    let above = older.rows(1..span + 1);
    kernel!(pair.cpu(), |backend| for ((row, same), above) in free.iter_mut().zip(same).zip(above) {
        *row = (same + substitution).max(above + 1).min(last_row);
    });
    let last = span as usize;
    free[last] = (same[last] + substitution).max(same[last + 1] + 1).min(last_row);
    free[0] = free[0].max(previous.rows(-1..0)[0]);
    true
}

/// Computes the next level of both halves. Each free diagonal waits for the one before, so the two halves take turns.
pub fn advance_both(
    forward: &mut HalfSearch<false>,
    backward: &mut HalfSearch<true>,
    pair: &CodedPair,
    goal: LevelGoal,
) {
    if forward.open_level(pair, goal) & backward.open_level(pair, goal) {
        let place = forward.level as usize % 4;
        let free = 0..forward.span + 1;
        let points = forward.fronts[place].rows_mut(free.clone()).iter_mut().zip(backward.fronts[place].rows_mut(free));
        let rows = kernel!(pair.cpu(), |backend| {
            let padded = pair.padded();
            let mut rows = (0, 0);
            for (diagonal, points) in points.enumerate() {
                rows.0 = follow::<_, false>(backend, padded, rows.0, diagonal, points.0);
                rows.1 = follow::<_, true>(backend, padded, rows.1, diagonal, points.1);
            }
            rows
        });
        forward.close_level(rows.0);
        backward.close_level(rows.1);
    }
}

/// Finishes the `point` of a free diagonal, given the `row` that the diagonal before it reached.
#[inline(always)]
fn follow<B: Backend, const BACK: bool>(
    backend: B,
    padded: Padded,
    row: usize,
    diagonal: usize,
    point: &mut u32,
) -> usize {
    let end = padded.extend_short::<B, BACK>(backend, row.max(*point as usize), diagonal as isize);
    *point = end as u32;
    end
}
