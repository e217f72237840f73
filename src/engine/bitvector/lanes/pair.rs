//! A pair on its way through the lanes, and a group of them.

use std::cmp::Reverse;
use std::hint::select_unpredictable;

use crate::engine::bitvector::transpose::{Sequences, Transposed};
use crate::model::task::Task;
use crate::simd::{Lanes, Word};

/// The lanes of the widest vector, in 16-bit words.
pub const MOST_LANES: usize = 32;

/// A pair that is waiting for a lane. Neither sequence is empty.
#[derive(Clone, Copy, Debug)]
pub struct LanePair {
    /// Its place in the batch.
    pub task: u32,
    /// Whether the query is the text. Pairs pack better when the pattern is always the shorter sequence.
    pub swapped: bool,
    /// The length of the pattern.
    pub rows: u32,
    /// The length of the text.
    pub columns: u32,
    /// The smaller of the bound and the largest possible distance.
    pub limit: u32,
    /// The distance that the next pruned band sets out to find: from the length difference to the limit.
    pub guess: u32,
    /// No smaller distance is possible, by the passes so far.
    pub lower_bound: u32,
}

impl LanePair {
    /// Gives the pattern and the text of a pair of `tasks`. All callers share the type, and so one transposer.
    #[inline(always)]
    pub fn sequences<'a>(tasks: &[Task<'a>]) -> impl Fn(&Self) -> Sequences<'a> + Copy {
        |pair: &Self| {
            let Task { query, reference, .. } = tasks[pair.task as usize];
            let swapped = pair.swapped;
            [select_unpredictable(swapped, reference, query), select_unpredictable(swapped, query, reference)]
        }
    }

    /// The last cell's row less its column.
    #[inline(always)]
    pub fn end_diagonal(&self) -> i32 {
        self.rows as i32 - self.columns as i32
    }

    /// The difference in length, which no distance is below.
    #[inline(always)]
    pub fn length_difference(&self) -> u32 {
        self.columns - self.rows
    }
}

/// Orders `pairs` so that neighbours waste little: down through slices of text lengths, and down through the
/// pattern lengths within them. The longest texts differ most, so the slices start thin. Tuned on `cigar/protein`.
pub fn sort_by_shape(mut pairs: &mut [LanePair]) {
    pairs.sort_unstable_by_key(|pair| Reverse(pair.columns));
    let mut groups = 2;
    while let Some(slice) =
        pairs.split_off_mut(..pairs.len().min(groups * MOST_LANES / 2)).filter(|slice| !slice.is_empty())
    {
        slice.sort_unstable_by_key(|pair| Reverse(pair.rows));
        groups += 1;
    }
}

/// Up to a vector's worth of pairs.
pub struct PairGroup<'a, V> {
    /// The pair in each lane, or in each bit.
    pub pairs: &'a [LanePair],
    /// Their planes.
    pub sequences: Transposed<'a, V>,
    /// Whether alignments are wanted.
    pub traced: bool,
    /// The length of the longest text.
    pub columns: usize,
    /// The words of the pattern.
    pub words: usize,
}

/// The mask of the lanes whose `pairs` are [swapped](LanePair::swapped).
#[inline(always)]
pub fn swapped_lanes<V: Lanes>(backend: V::Backend, pairs: &[LanePair]) -> V {
    let mut swapped = V::of(backend, 0);
    for (mask, pair) in swapped.lanes_mut().iter_mut().zip(pairs) {
        *mask = Word::truncate(u64::MAX * u64::from(pair.swapped));
    }
    swapped
}

/// What a pass has shown of a lane's distance.
#[derive(Clone, Copy, Debug, Default)]
pub struct PassResult {
    /// The pass finds any distance up to this.
    pub exact_up_to: u32,
    /// The cost of the best path that it met.
    pub upper_bound: u32,
    /// A guess at the distance, where it is beyond `exact_up_to`.
    pub estimate: u32,
}

impl PassResult {
    /// Whether `upper_bound` is the distance, and within the bound.
    #[inline(always)]
    pub fn solves(&self, pair: &LanePair) -> bool {
        self.upper_bound <= self.exact_up_to.min(pair.limit)
    }
}

/// A band of so many diagonals above the main one, and so many below.
#[derive(Clone, Copy, Debug)]
pub struct Diagonals {
    pub above: usize,
    pub below: usize,
}

impl Diagonals {
    /// How many there are.
    #[inline(always)]
    pub fn width(self) -> usize {
        self.above + 1 + self.below
    }

    /// What the `cost` on its end diagonal tells of `pair`, if the band has that diagonal.
    #[inline(always)]
    pub fn result(self, pair: &LanePair, cost: u32, traced: bool) -> PassResult {
        let difference = pair.length_difference();
        let Some(above_end) = (self.above as u32).checked_sub(difference) else {
            return PassResult { exact_up_to: difference - 1, upper_bound: u32::MAX, estimate: difference };
        };
        // A path that leaves the band costs this much. The canonical traceback needs *every* optimal path inside.
        let leaving = difference + 2 * (above_end.min(self.below as u32) + 1);
        PassResult { exact_up_to: leaving - u32::from(traced || cost != leaving), upper_bound: cost, estimate: cost }
    }
}
