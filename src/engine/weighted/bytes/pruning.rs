//! The band of a group, which narrows as the lanes lose the gain that they could still reach.
//!
//! From a row, a path can gain at most the largest gain for each pair of symbols that is left. A diagonal is dropped
//! once no path by it could reach any lane's target, and each lane notes the most that such a path could gain.

use std::ops::Range;

use super::setup::ByteSetup;
use super::strips::Vectors;
use crate::engine::weighted::pack::BandedTable;
use crate::model::task::Task;
use crate::simd::{Backend, Bits, Lanes, Word};

/// The most lanes that a vector has.
pub const MOST_LANES: usize = 64;

/// A number for each lane.
pub type PerLane = [i64; MOST_LANES];

/// Less than any gain, and far from overflow.
pub const NO_GAIN: i64 = i64::MIN / 2;

/// The columns between two cells that are tested. Tuned on `affine/short-noisy`.
const TESTED_EVERY: usize = 8;

/// The diagonals that are kept around each last cell's, so that a lane that misses its target still finds a good path.
const KEPT: i64 = 4;

/// The diagonals that are computed, and the gains along their left border.
#[derive(Debug)]
pub struct GroupBand {
    /// How far the row may be ahead of the column, and the column of the row. Either can fall below 0.
    below: i64,
    above: i64,
    /// The gain in the column `left` of the lowest row, as far as `strips` go.
    corner: PerLane,
    left: usize,
    strips: usize,
    /// The most that a path through a cell that was pruned can gain.
    pub pruned: PerLane,
}

/// The gains that the lanes of a group must still be able to reach, or else be pruned.
pub struct Cutoffs {
    rows: PerLane,
    columns: PerLane,
    targets: PerLane,
}

impl Cutoffs {
    /// The last cells of `tasks`, with these gains.
    pub fn new(tasks: &[Task], targets: PerLane) -> Self {
        let mut cutoffs = Self { rows: [0; _], columns: [0; _], targets };
        for (lane, task) in tasks.iter().enumerate() {
            (cutoffs.rows[lane], cutoffs.columns[lane]) = (task.query.len() as i64, task.reference.len() as i64);
        }
        cutoffs
    }
}

impl GroupBand {
    /// The band of `shape`, at the first row.
    pub fn new(shape: BandedTable) -> Self {
        let (below, above) = (shape.below.into(), shape.above.into());
        Self { below, above, corner: [0; _], left: 0, strips: 0, pruned: [NO_GAIN; _] }
    }

    /// The columns for the strip of `rows`, where the row above is `filled` that far and no lane has more than `longest`.
    #[inline]
    pub fn columns_of(&self, rows: Range<usize>, filled: usize, longest: usize) -> Range<usize> {
        let end = (rows.end as i64 + self.above).max(filled as i64).min(longest as i64);
        (rows.start as i64 - self.below).clamp(0, end) as usize..end as usize
    }

    /// The gain in the column `left` of the row below `strips`, or of the lane's last row.
    #[inline(always)]
    pub fn corner<B: Backend, W: Word>(
        &mut self,
        backend: B,
        setup: &ByteSetup<W>,
        vectors: &Vectors,
        strips: usize,
    ) -> PerLane {
        if setup.pieces > 0 {
            for &descent in &vectors.descents.as_vectors::<B::Lanes<W>>(backend)[self.strips..strips] {
                add(setup, &mut self.corner, descent);
            }
        }
        self.strips = strips;
        self.corner
    }

    /// The gain at the end of the row below `strips`, or of the lane's last row.
    #[inline(always)]
    pub fn totals<B: Backend, W: Word>(
        &mut self,
        backend: B,
        setup: &ByteSetup<W>,
        vectors: &Vectors,
        strips: usize,
    ) -> PerLane {
        let mut totals = self.corner(backend, setup, vectors, strips);
        add_columns(backend, setup, vectors, self.left..vectors.filled, &mut totals);
        totals
    }

    /// Drops diagonals below `row`, which the first `strips` strips have reached.
    #[inline(always)]
    pub fn prune<B: Backend, W: Word>(
        &mut self,
        backend: B,
        setup: &ByteSetup<W>,
        vectors: &Vectors,
        cutoffs: &Cutoffs,
        strips: usize,
        row: usize,
    ) {
        let lanes = B::Lanes::<W>::COUNT;
        let row = row as i64;
        let largest = setup.gains.largest;
        // For columns a < b of a row, G[a] ≤ G[b] + margin, and G[b] ≤ G[a] + margin + largest × (b − a). The first bounds
        // the paths that cross this row left of the new border, and the second those that reach a dropped diagonal later.
        debug_assert!(setup.gains.openings.ignore_symbols(), "the second bound needs it");
        // The margin is the dearest opening of a gap of any length, and so 0 for linear gaps.
        let margin = setup.gains.openings.most(i32::MAX as usize);
        let (mut rest_by_rows, mut rest_by_columns) = ([0; MOST_LANES], [0; MOST_LANES]);
        // The diagonals of the last cells of the lanes that are still running.
        let (mut lowest_end, mut highest_end) = (i64::MAX, i64::MIN);
        for lane in 0..lanes {
            let rows = cutoffs.rows[lane];
            let columns = cutoffs.columns[lane];
            let running = cutoffs.rows[lane] > row;
            rest_by_rows[lane] = if running { margin + largest * (rows - row) } else { NO_GAIN };
            rest_by_columns[lane] = if running { margin + largest * (columns - row - 1) } else { NO_GAIN };
            lowest_end = lowest_end.min(if running { columns - rows } else { i64::MAX });
            highest_end = highest_end.max(if running { columns - rows } else { i64::MIN });
        }
        let start = (row - self.below).max(self.left as i64) as usize;
        self.corner(backend, setup, vectors, strips);
        add_columns(backend, setup, vectors, self.left..start, &mut self.corner);
        self.left = start;

        let step = TESTED_EVERY;
        let furthest = (row + lowest_end - KEPT).min(vectors.filled as i64);
        while (self.left + step) as i64 <= furthest {
            let mut gains = self.corner;
            add_columns(backend, setup, vectors, self.left..self.left + step, &mut gains);
            if most_over(lanes, &gains, &rest_by_rows, &cutoffs.targets) >= 0 {
                break;
            }
            self.corner = gains;
            self.left += step;
        }
        if self.left > start {
            self.below = row - self.left as i64;
            for ((pruned, corner), rest) in self.pruned[..lanes].iter_mut().zip(self.corner).zip(rest_by_rows) {
                *pruned = (corner + rest).max(*pruned);
            }
        }

        let totals = self.totals(backend, setup, vectors, strips);
        let above = (most_over(lanes, &totals, &rest_by_columns, &cutoffs.targets).div_euclid(largest) + 1)
            .max(highest_end + KEPT);
        if above < self.above {
            self.above = above;
            for ((pruned, total), rest) in self.pruned[..lanes].iter_mut().zip(totals).zip(rest_by_columns) {
                *pruned = (total + rest - largest * above).max(*pruned);
            }
        }
    }
}

/// The most by which a lane's gain and the `rest` pass its target.
#[inline(always)]
fn most_over(lanes: usize, gains: &PerLane, rest: &PerLane, targets: &PerLane) -> i64 {
    let mut most = i64::MIN;
    for lane in 0..lanes {
        most = most.max(gains[lane] + rest[lane] - targets[lane]);
    }
    most
}

/// Adds the value of each lane of `vector` to its total.
#[inline(always)]
pub fn add<V: Lanes>(setup: &ByteSetup<V::Word>, totals: &mut PerLane, vector: V) {
    let unsigned = vector ^ V::of(vector.backend(), setup.bias);
    for (total, &word) in totals.iter_mut().zip(unsigned.lanes()) {
        *total += word.into() as i64 - setup.bias as i64;
    }
}

/// Adds the differences along `columns` of the lowest row to `totals`, as far as each lane's reference goes.
#[inline(always)]
fn add_columns<B: Backend, W: Word>(
    backend: B,
    setup: &ByteSetup<W>,
    vectors: &Vectors,
    columns: Range<usize>,
    totals: &mut PerLane,
) {
    let stride = 1 + setup.pieces;
    let zero = B::Lanes::<W>::of(backend, 0);
    let mut slots =
        vectors.slots.as_vectors::<B::Lanes<W>>(backend)[(columns.start + 1) * stride..].iter().step_by(stride);
    for codes in vectors.columns.as_vectors::<B::Lanes<W>>(backend)[columns].chunks(setup.summable) {
        let mut sums = zero;
        for (codes, &difference) in codes.iter().zip(&mut slots) {
            let difference = difference & !codes.equals(zero);
            debug_assert!(setup.are_gentle(&difference.lanes()[..vectors.pairs]), "the sum of a chunk fits a word");
            sums = sums.add(difference);
        }
        add(setup, totals, sums);
    }
}
