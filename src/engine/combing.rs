//! The gain of every rotation in one sweep and linear memory, by combing with weights: the seaweed algorithm of
//! Tiskin, *Semi-local string comparison: algorithmic techniques and applications* (2008).
//!
//! Take the table of [gains](Gains) of the query against the doubled reference from a start `s` on. A difference
//! along a row only rises with `s`, and one down a column only falls. So an edge is described, for all starts
//! at once, by the sorted *labels* where it does: one for each *level* up to the largest gain.
//!
//! ```text
//! top[k]  <= s   the difference that enters from above exceeds k
//! left[k] >  s   the difference that enters from the left exceeds k
//! ```
//!
//! A cell exchanges the two labels of each level below its gain, puts the others in order, and sorts both lists
//! again. The cells of an anti-diagonal are independent, so each of these is a loop over plain arrays.
//!
//! Invariant: the labels of an edge are sorted by level, rising in `top` and falling in `left`.

use crate::model::weights::Gains;
use crate::simd::{Backend, Cpu, Word, kernel};

/// About the bytes of labels that one strip of rows keeps in the first-level cache. Serves `scripts/rotate_benchmark.py`.
const STRIP_BYTES: usize = 16 << 10;

/// Combs with one set of gains.
#[derive(Debug)]
pub struct Comb {
    cpu: Cpu,
    levels: usize,
    /// The pairs of levels that a bitonic merge compares, in order.
    merge: Vec<(usize, usize)>,
}

impl Comb {
    /// A comb for `gains`, if each fits a byte.
    pub fn new(cpu: Cpu, gains: &Gains) -> Option<Self> {
        let levels = usize::from(u8::try_from(gains.largest).ok()?).max(1);
        let distances = (0..levels.next_power_of_two().ilog2()).rev().map(|bit| 1 << bit);
        let pairs_at = |distance| {
            (0..levels - distance).filter(move |low| low & distance == 0).map(move |low| (low, low + distance))
        };
        Some(Self { cpu, levels, merge: distances.flat_map(pairs_at).collect() })
    }

    /// The comparisons that a pair of these lengths takes.
    pub fn comparisons(&self, query: usize, reference: usize) -> u64 {
        (2 * query as u64 * reference as u64).saturating_mul((self.levels + 2 * self.merge.len()) as u64)
    }

    /// The best sum of gains of `query` with each substring of `length` symbols of `doubled`.
    pub fn rotations(&self, gains: &Gains, query: &[u8], doubled: &[u8], length: usize) -> Vec<u64> {
        if doubled.len() <= u16::MAX.into() {
            self.rotations_with::<u16>(gains, query, doubled, length)
        } else {
            self.rotations_with::<u32>(gains, query, doubled, length)
        }
    }

    fn rotations_with<L: Word>(&self, gains: &Gains, query: &[u8], doubled: &[u8], length: usize) -> Vec<u64> {
        // The columns are stored backwards, so that an anti-diagonal runs forwards through rows and columns alike.
        let columns = (1..=doubled.len() as u64).rev();
        let mut top = vec![Vec::from_iter(columns.clone().map(L::truncate)); self.levels];
        let mut symbols = query.to_vec();
        symbols.sort_unstable();
        symbols.dedup();
        let profile =
            |&symbol: &u8| (symbol, doubled.iter().rev().map(|&other| gains.of(symbol, other) as u8).collect());
        let profiles: Vec<(u8, Vec<u8>)> = symbols.iter().map(profile).collect();
        let height = (STRIP_BYTES / (2 * self.levels * size_of::<L>())).next_multiple_of(256);
        for rows in query.chunks(height) {
            kernel!(self.cpu, |backend| self.strip(rows, &profiles, &mut top));
            debug_assert!(top.is_sorted_by(|low, high| low.iter().zip(high).all(|(low, high)| low <= high)));
        }
        // A label in a column of the last row counts for the starts from itself on whose rotation has that column.
        let mut rises = vec![0i64; doubled.len() + 1];
        for (label, column) in top.iter().flat_map(|labels| labels.iter().zip(columns.clone())) {
            rises[column.saturating_sub(length as u64).max((*label).into()) as usize] += 1;
            rises[column as usize] -= 1;
        }
        let mut total = 0;
        let totals = rises[..=doubled.len() - length].iter().map(|rise| {
            total += rise;
            total as u64
        });
        totals.collect()
    }

    /// Takes the labels in `top` through the rows of the symbols `rows`.
    #[inline(always)]
    fn strip<L: Word>(&self, rows: &[u8], profiles: &[(u8, Vec<u8>)], top: &mut [Vec<L>]) {
        let width = top[0].len();
        let mut left = vec![vec![L::default(); rows.len()]; self.levels];
        let mut gains = vec![0; rows.len()];
        for diagonal in 1..width + rows.len() {
            let row_range = diagonal.saturating_sub(width)..diagonal.min(rows.len());
            let column_range = width.saturating_sub(diagonal)..width.saturating_sub(diagonal) + row_range.len();
            let gains = &mut gains[row_range.clone()];
            for (symbol, profile) in profiles {
                let cells = gains.iter_mut().zip(&rows[row_range.clone()]).zip(&profile[column_range.clone()]);
                for ((gain, row), &of_symbol) in cells {
                    *gain = std::hint::select_unpredictable(row == symbol, of_symbol, *gain);
                }
            }
            for (level, (top, left)) in top.iter_mut().zip(&mut left).enumerate() {
                let cells = top[column_range.clone()].iter_mut().zip(&mut left[row_range.clone()]).zip(&*gains);
                for ((top, left), &gain) in cells {
                    let exchange = (gain > level as u8) | (*left > *top);
                    (*top, *left) = (
                        std::hint::select_unpredictable(exchange, *left, *top),
                        std::hint::select_unpredictable(exchange, *top, *left),
                    );
                }
            }
            for &(low, high) in &self.merge {
                let (lower, higher) = top.split_at_mut(high);
                order(&mut lower[low][column_range.clone()], &mut higher[0][column_range.clone()]);
                let (lower, higher) = left.split_at_mut(high);
                order(&mut higher[0][row_range.clone()], &mut lower[low][row_range.clone()]);
            }
        }
    }
}

#[inline(always)]
fn order<L: Word>(smaller: &mut [L], larger: &mut [L]) {
    for (a, b) in smaller.iter_mut().zip(larger) {
        (*a, *b) = (L::min(*a, *b), L::max(*a, *b));
    }
}
