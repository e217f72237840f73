//! The furthest-reaching points of one level, and the step from level to level.

use std::ops::Range;

use super::pair::{FIRST_ROW, Pair};
use crate::model::task::Metric;
use crate::simd::extend::{PROBED, Padded, Rows};
use crate::simd::{Backend, Bits, Lanes, dispatch};

/// The unreached diagonals kept on either side of a front, which the next level reads.
const GUARD: isize = 2;
/// The most rows in a vector.
const WIDEST: usize = 16;
/// The most diagonals that are quicker one by one than in vectors.
const NARROW: usize = 12;

/// The work of a point on a free diagonal, which waits for its neighbour, in points that do not.
pub const FREE_POINT_WORK: u64 = 3;
/// The work of starting a long extension.
const EXTENSION_WORK: u64 = 8;
/// The symbols that a long extension passes for the work of one point.
const SYMBOLS_PER_POINT: usize = 32;

/// For each of some diagonals, the last row that a path of at most some level reaches.
#[derive(Clone, Debug, Default)]
pub struct Front {
    /// The diagonals that it has.
    pub diagonals: Range<isize>,
    rows: Vec<u32>,
}

impl Front {
    fn reshape(&mut self, diagonals: Range<isize>) {
        let room = diagonals.len() + 2 * GUARD as usize + WIDEST;
        if self.rows.len() < room {
            self.rows.resize(room, 0);
        }
        self.diagonals = diagonals;
    }

    #[inline(always)]
    fn place(&self, diagonal: isize) -> usize {
        (diagonal - self.diagonals.start + GUARD) as usize
    }

    /// The rows of `diagonals`.
    #[inline(always)]
    pub fn rows(&self, diagonals: Range<isize>) -> &[u32] {
        &self.rows[self.place(diagonals.start)..self.place(diagonals.end)]
    }

    #[inline(always)]
    fn rows_mut(&mut self, diagonals: Range<isize>) -> &mut [u32] {
        let places = self.place(diagonals.start)..self.place(diagonals.end);
        &mut self.rows[places]
    }

    /// The row of `diagonal`, if it has that.
    pub fn row(&self, diagonal: isize) -> Option<u32> {
        self.diagonals.contains(&diagonal).then(|| self.rows[self.place(diagonal)])
    }

    /// The rows of all its diagonals.
    #[inline(always)]
    pub fn all_rows(&self) -> &[u32] {
        self.rows(self.diagonals.clone())
    }
}

/// The cell that paths are wanted to: diagonals that cannot lead there in time are left out.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// Its diagonal.
    pub diagonal: isize,
    /// The highest level that it may have.
    pub level: isize,
}

/// A search from one corner of the table: from the first, or with `BACK` from the last.
#[derive(Clone, Debug, Default)]
pub struct Side<const BACK: bool> {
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

impl<const BACK: bool> Side<BACK> {
    /// Goes to before level 0, which a point beside the first cell leads into.
    pub fn restart(&mut self, span: isize) {
        (self.span, self.level, self.reach, self.work) = (span, -1, FIRST_ROW, 0);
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
        &self.fronts[level as usize % 4]
    }

    /// Computes the next level.
    pub fn advance(&mut self, pair: &Pair, goal: Goal) {
        if self.open_level(pair, goal) {
            let free = self.fronts[self.level as usize % 4].rows_mut(0..self.span + 1);
            let row = dispatch!(pair.cpu(), |backend| backend.enter(
                #[inline(always)]
                || {
                    let (padded, mut row) = (pair.padded(), 0);
                    for (diagonal, point) in free.iter_mut().enumerate() {
                        row = follow::<_, BACK>(backend, padded, row, diagonal, point);
                    }
                    row
                }
            ));
            self.close_level(row);
        }
    }

    /// Follows no more paths from the newest level's outermost points that have not passed `row`. Some point must have.
    pub fn drop_up_to(&mut self, row: u32) {
        let front = self.front(self.level);
        let (rows, first) = (front.all_rows(), front.diagonals.start);
        let (mut low, mut high) = (0, rows.len() - 1);
        while rows[low] <= row {
            low += 1;
        }
        while rows[high] <= row {
            high -= 1;
        }
        self.open = first + low as isize - 1..first + high as isize + 2;
    }

    /// Computes the next level's outer diagonals. Where the free ones change too, starts them and returns true.
    fn open_level(&mut self, pair: &Pair, goal: Goal) -> bool {
        self.level += 1;
        let (level, span) = (self.level, self.span);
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
        let substitution = u32::from(pair.setup.metric == Metric::Edit);
        self.reach += PROBED;
        for diagonals in &outer {
            if diagonals.is_empty() {
                continue;
            }
            let diagonals = diagonals.clone();
            if self.differences.len() < diagonals.len() + WIDEST {
                self.differences.resize(2 * diagonals.len() + WIDEST, 0);
            }
            let stretch = Stretch { previous, front, diagonals, differences: &mut self.differences, substitution };
            let (reach, work) = dispatch!(pair.cpu(), |backend| backend.enter(
                #[inline(always)]
                || if stretch.diagonals.len() <= NARROW {
                    stretch.one_by_one::<_, BACK>(backend, pair)
                } else {
                    stretch.in_vectors::<_, BACK>(backend, pair.padded())
                }
            ));
            (self.reach, self.work) = (self.reach.max(reach), self.work + work);
        }
        front.rows_mut(diagonals.end..diagonals.end + GUARD)[..GUARD as usize].fill(0);
        if span == 0 {
            return false;
        }
        let free = front.rows_mut(0..span + 1);
        // Without substitutions a path on a free diagonal has an even level.
        if substitution == 0 && level % 2 == 1 {
            free.copy_from_slice(previous.rows(0..span + 1));
            return false;
        }
        let (last_row, same, above) = (pair.last_row(), previous.rows(0..span + 2), older.rows(1..span + 1));
        dispatch!(pair.cpu(), |backend| backend.enter(
            #[inline(always)]
            || for ((row, same), above) in free.iter_mut().zip(same).zip(above) {
                *row = (same + substitution).max(above + 1).min(last_row);
            }
        ));
        let last = span as usize;
        free[last] = (same[last] + substitution).max(same[last + 1] + 1).min(last_row);
        free[0] = free[0].max(previous.rows(-1..0)[0]);
        true
    }

    /// Notes that the free diagonals are done, and ended in `row`.
    fn close_level(&mut self, row: usize) {
        self.reach = self.reach.max(row as u32);
        self.work += FREE_POINT_WORK * (self.span as u64 + 1);
    }
}

/// Computes the next level of both sides. Each free diagonal waits for the one before, so the two sides take turns.
pub fn advance_both(forward: &mut Side<false>, backward: &mut Side<true>, pair: &Pair, goal: Goal) {
    if forward.open_level(pair, goal) & backward.open_level(pair, goal) {
        let (place, free) = (forward.level as usize % 4, 0..forward.span + 1);
        let points = forward.fronts[place].rows_mut(free.clone()).iter_mut().zip(backward.fronts[place].rows_mut(free));
        let rows = dispatch!(pair.cpu(), |backend| backend.enter(
            #[inline(always)]
            || {
                let (padded, mut rows) = (pair.padded(), (0, 0));
                for (diagonal, points) in points.enumerate() {
                    rows.0 = follow::<_, false>(backend, padded, rows.0, diagonal, points.0);
                    rows.1 = follow::<_, true>(backend, padded, rows.1, diagonal, points.1);
                }
                rows
            }
        ));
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

/// Neighbouring diagonals whose points depend on the level before alone.
struct Stretch<'a> {
    previous: &'a Front,
    front: &'a mut Front,
    diagonals: Range<isize>,
    differences: &'a mut [u32],
    substitution: u32,
}

impl Stretch<'_> {
    /// Computes the points. Gives the furthest of them, and the work.
    #[inline(always)]
    fn one_by_one<B: Backend, const BACK: bool>(self, backend: B, pair: &Pair) -> (u32, u64) {
        let (padded, last_row, last_diagonal) = (pair.padded(), pair.last_row(), pair.last_diagonal());
        let first = self.diagonals.start;
        let rows = self.front.rows_mut(self.diagonals);
        let previous = &self.previous.rows(first - 1..first + rows.len() as isize + 1)[..rows.len() + 2];
        let (mut reach, mut passed) = (0, 0);
        for at in 0..rows.len() {
            let diagonal = first + at as isize;
            let start = previous[at].max(previous[at + 1] + self.substitution).max(previous[at + 2] + 1).min(last_row);
            let start = (start as usize).min((last_row as usize).wrapping_add_signed(last_diagonal - diagonal));
            let end = padded.extend_short::<B, BACK>(backend, start, diagonal);
            rows[at] = end as u32;
            (reach, passed) = (reach.max(end as u32), passed + end - start);
        }
        (reach, (rows.len() + passed / SYMBOLS_PER_POINT) as u64)
    }

    /// Computes the points, and spoils up to a vector of rows after them. Gives the end of the furthest long extension, and the work.
    #[inline(always)]
    fn in_vectors<B: Backend, const BACK: bool>(self, backend: B, padded: Padded) -> (u32, u64) {
        let count = Rows::<B>::COUNT;
        let (first, wanted) = (self.diagonals.start, self.diagonals.len());
        let whole = wanted.next_multiple_of(count);
        let previous = self.previous.rows(first - 1..first + whole as isize + 1);
        let rows = self.front.rows_mut(first..first + whole as isize);
        let differences = &mut self.differences[..whole];
        let (one, substitution) = (Rows::<B>::splat(backend, 1), Rows::<B>::splat(backend, self.substitution));
        padded.probe::<B, BACK>(
            backend,
            first,
            #[inline(always)]
            |at| {
                let near = &previous[at..at + count + 2];
                let (below, same) = (Rows::<B>::load(backend, near), Rows::<B>::load(backend, &near[1..]));
                below.max(same.add(substitution)).max(Rows::<B>::load(backend, &near[2..]).add(one))
            },
            rows,
            differences,
        );

        let (mut reach, mut work) = (0, wanted as u64);
        for block in 0..wanted.div_ceil(64) {
            let (mut at, mut unfinished) = (64 * block, 0);
            while at < whole.min(64 * block + 64) {
                let (rows, differences) =
                    (&mut rows[at..at + count], Rows::<B>::load(backend, &differences[at..at + count]));
                backend.skip_matches::<BACK>(Lanes::load(backend, rows), differences).store(rows);
                unfinished |= differences.equals(Lanes::splat(backend, 0)).top_bits() << (at % 64);
                at += count;
            }
            unfinished &= u64::MAX >> (64 * block + 64).saturating_sub(wanted);
            while unfinished != 0 {
                let at = 64 * block + unfinished.trailing_zeros() as usize;
                unfinished &= unfinished - 1;
                let start = rows[at] as usize;
                let end = padded.extend_short::<B, BACK>(backend, start, first + at as isize);
                rows[at] = end as u32;
                reach = reach.max(end as u32);
                work += EXTENSION_WORK + ((end - start) / SYMBOLS_PER_POINT) as u64;
            }
        }
        (reach, work)
    }
}
