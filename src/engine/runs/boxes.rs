//! One box of the table of [gains](crate::model::weights::Gains): a run of the query against a run of the reference.
//!
//! ```text
//!         across: T[0] .. T[width]     Every diagonal step in a box has the same gain, so the best path from
//!        +---------+                   the boundary takes as many as fit. On the far side, at row i:
//!  along |         | far side
//!   L[i] |         | G[i]              G[i] = max( L[i-k]     + k * gain,     the L-zone: a sliding window
//!        |         |                               T[width-k] + k * gain )    the T-zone: it only grows
//!        +---------+                   over k = 0 ..= min(i, width)
//! ```
//!
//! The bottom side is the far side of the transposed box. Sides are stored as differences between neighbours.

use std::collections::VecDeque;

/// The differences that leave one cell, to the right and below, from those that enter it from the left and above.
#[inline(always)]
pub fn cell(gain: u32, left: u32, top: u32) -> (u32, u32) {
    let diagonal = gain.max(top).max(left);
    (diagonal - top, diagonal - left)
}

/// The largest of a sliding window of values: a deque in heap order, of the values that no later one reaches.
#[derive(Clone, Debug, Default)]
pub struct SlidingMaximum(VecDeque<(usize, i64)>);

impl SlidingMaximum {
    #[inline(always)]
    fn push(&mut self, row: usize, value: i64) {
        while self.0.back().is_some_and(|&(_, earlier)| earlier <= value) {
            self.0.pop_back();
        }
        self.0.push_back((row, value));
    }

    /// The largest value from `row` on, where at most one lies before it.
    #[inline(always)]
    fn largest_from(&mut self, row: usize) -> i64 {
        if self.0[0].0 < row {
            self.0.pop_front();
        }
        self.0[0].1
    }
}

/// The sides by which paths enter a box. Values count from the box's corner.
pub struct Entrance<Along, Across> {
    /// The gain of a diagonal step.
    pub gain: u32,
    /// The differences of the side that faces the far side.
    pub along: Along,
    /// The differences of the other side.
    pub across: Across,
    /// How many of those there are.
    pub width: usize,
    /// Their sum.
    pub across_total: i64,
}

/// A walk down the far side of a box, at constant amortised time a row.
pub struct FarSide<'a, Along, Across> {
    entrance: &'a Entrance<Along, Across>,
    window: &'a mut SlidingMaximum,
    /// The rows that have been passed.
    pub row: usize,
    /// The value of the near side there.
    pub near: i64,
    /// The value of the far side there.
    pub far: i64,
    /// The best path from the last cell to enter the T-zone, and from any.
    latest_across: i64,
    best_across: i64,
}

impl<'a, Along: Fn(usize) -> u32, Across: Fn(usize) -> u32> FarSide<'a, Along, Across> {
    /// A walk that has passed `row` rows, where the near side has the value `near`. It takes `min(row, width)` steps.
    #[inline(always)]
    pub fn at(entrance: &'a Entrance<Along, Across>, window: &'a mut SlidingMaximum, row: usize, near: i64) -> Self {
        let reach = row.min(entrance.width);
        let total = entrance.across_total;
        let near = near - (row - reach..row).map(|row| i64::from((entrance.along)(row))).sum::<i64>();
        window.0.clear();
        window.push(row - reach, near - i64::from(entrance.gain) * (row - reach) as i64);
        let mut walk =
            Self { entrance, window, row: row - reach, near, far: total, latest_across: total, best_across: total };
        for steps in 0..reach {
            walk.advance(steps);
        }
        walk
    }

    /// Passes one row, and gives the far side's difference there.
    #[inline(always)]
    pub fn step(&mut self) -> u32 {
        let before = self.far;
        self.advance(self.row);
        (self.far - before) as u32
    }

    /// Passes one row, where the T-zone has grown `grown` times.
    #[inline(always)]
    fn advance(&mut self, grown: usize) {
        let gain = i64::from(self.entrance.gain);
        let width = self.entrance.width;
        if grown < width {
            self.latest_across += gain - i64::from((self.entrance.across)(width - 1 - grown));
            self.best_across = self.best_across.max(self.latest_across);
        }
        self.near += i64::from((self.entrance.along)(self.row));
        self.row += 1;
        // Storing each value less this offset spares adding a gain to all of them at every row.
        let offset = gain * self.row as i64;
        self.window.push(self.row, self.near - offset);
        self.far = self.best_across.max(self.window.largest_from(self.row.saturating_sub(width)) + offset);
    }
}

/// Computes whole boxes.
#[derive(Clone, Debug, Default)]
pub struct Boxes {
    window: SlidingMaximum,
    sides: [Vec<u32>; 2],
}

// No benchmark covers this. It matters for sequences that mix short runs with long ones.
/// The thickness up to which a box is quicker cell by cell.
const THIN: usize = 4;

impl Boxes {
    /// Replaces the differences of a box's left and top sides with those of its right and bottom sides.
    #[inline]
    pub fn cross(&mut self, gain: u32, left: &mut [u32], top: &mut [u32]) {
        if left.len().min(top.len()) > THIN {
            return self.cross_thick(gain, left, top);
        }
        for left in left {
            for top in top.iter_mut() {
                (*left, *top) = cell(gain, *left, *top);
            }
        }
    }

    fn cross_thick(&mut self, gain: u32, left: &mut [u32], top: &mut [u32]) {
        let [old_left, old_top] = &mut self.sides;
        left[..].clone_into(old_left);
        top[..].clone_into(old_top);
        for (far, along, across) in [(left, &old_left[..], &old_top[..]), (top, &old_top[..], &old_left[..])] {
            let entrance = Entrance {
                gain,
                along: |row: usize| along[row],
                across: |column: usize| across[column],
                width: across.len(),
                across_total: across.iter().copied().map(i64::from).sum(),
            };
            let mut walk = FarSide::at(&entrance, &mut self.window, 0, 0);
            far.fill_with(|| walk.step());
        }
    }
}
