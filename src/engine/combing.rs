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
//! again. `top` then falls and rises, and `left` does the opposite, so a bitonic merge sorts them, as if padded to a
//! power of two with labels that never move. The cells of an anti-diagonal are independent, so each of these is a
//! loop over plain arrays.
//!
//! Only the order of labels matters. So within a tile they are replaced by their ranks, which fit 16 bits at any length.
//!
//! Invariant: the labels of an edge are sorted by level, rising in `top` and falling in `left`.

use crate::model::weights::Gains;
use crate::simd::{Backend, Cpu, kernel};

/// About the bytes of labels that one strip of rows keeps in the first-level cache. Tuned on `scripts/rotate_benchmark.py`.
const STRIP_BYTES: usize = 16 << 10;

/// A label's place in the order of those of a tile, and how many places there are.
type LabelRank = u16;
const RANKS: usize = 1 << LabelRank::BITS;

/// The rows and the columns of a tile.
struct TileSize {
    height: usize,
    width: usize,
}

/// Combs with one set of gains.
#[derive(Debug)]
pub struct Comb {
    cpu: Cpu,
    gains: Gains,
    levels: usize,
    /// The pairs of levels that a bitonic merge compares, in order.
    merge: Vec<(usize, usize)>,
}

impl Comb {
    /// A comb for `gains`, if each fits a byte.
    pub fn new(cpu: Cpu, gains: Gains) -> Option<Self> {
        let levels = usize::from(u8::try_from(gains.largest).ok()?).max(1);
        let distances = (0..levels.next_power_of_two().ilog2()).rev().map(|bit| 1 << bit);
        let pairs_at = |distance| {
            (0..levels - distance).filter(move |low| low & distance == 0).map(move |low| (low, low + distance))
        };
        Some(Self { cpu, gains, levels, merge: distances.flat_map(pairs_at).collect() })
    }

    /// The best sum of gains of `query` with each substring of `length` symbols of `doubled`, in units of cost.
    pub fn rotations(&self, query: &[u8], doubled: &[u8], length: usize) -> Vec<u64> {
        // The columns are stored backwards, so that an anti-diagonal runs forwards through rows and columns alike.
        let columns = (1..=doubled.len() as u32).rev();
        let mut top = vec![Vec::from_iter(columns.clone()); self.levels];
        let mut symbols = query.to_vec();
        symbols.sort_unstable();
        symbols.dedup();
        let profile =
            |&symbol: &u8| (symbol, doubled.iter().rev().map(|&other| self.gains.of(symbol, other) as u8).collect());
        let profiles: Vec<(u8, Vec<u8>)> = symbols.iter().map(profile).collect();
        let TileSize { height, width } = self.tile_size(doubled.len());
        // The labels run from 0 to the number of columns, and a tile's edges have one for each level of each cell.
        debug_assert!((doubled.len() + 1).min(self.levels * (height + width)) <= RANKS, "any tile's ranks fit 16 bits");
        let mut relabelling = Relabelling::new(doubled.len());
        for rows in query.chunks(height) {
            let mut left = vec![vec![0; rows.len()]; self.levels];
            for first in (0..doubled.len()).step_by(width).rev() {
                let tile = first..doubled.len().min(first + width);
                let edges = top.iter_mut().map(|labels| &mut labels[tile.clone()]);
                let mut edges = Vec::from_iter(edges.chain(left.iter_mut().map(Vec::as_mut_slice)));
                relabelling.with_ranks(&mut edges, |ranks| {
                    let (top, left) = ranks.split_at_mut(self.levels);
                    kernel!(self.cpu, |backend| self.comb_tile(rows, &profiles, first, top, left));
                });
            }
            debug_assert!(top.is_sorted_by(|low, high| low.iter().zip(high).all(|(low, high)| low <= high)));
        }
        // A label in a column of the last row counts for the starts from itself on whose rotation has that column.
        let mut rises = vec![0i64; doubled.len() + 1];
        for (label, column) in top.iter().flat_map(|labels| labels.iter().zip(columns.clone())) {
            rises[column.saturating_sub(length as u32).max(*label) as usize] += 1;
            rises[column as usize] -= 1;
        }
        let mut total = 0;
        let totals = rises[..=doubled.len() - length].iter().map(|rise| {
            total += rise;
            self.gains.unit * total as u64
        });
        totals.collect()
    }

    /// A tile whose edges have no more different labels than there are ranks.
    fn tile_size(&self, columns: usize) -> TileSize {
        let height = (STRIP_BYTES / (2 * self.levels * size_of::<LabelRank>())).next_multiple_of(256);
        if columns < RANKS {
            return TileSize { height, width: columns.max(1) };
        }
        let cells = RANKS / self.levels;
        let height = height.min(cells / 2);
        TileSize { height, width: cells - height }
    }

    /// Takes the labels along `top` and `left` to the tile's other two edges. It has the symbols `rows`, and its
    /// columns are those of the `profiles` from `first` on.
    #[inline(always)]
    fn comb_tile(
        &self,
        rows: &[u8],
        profiles: &[(u8, Vec<u8>)],
        first: usize,
        top: &mut [Vec<LabelRank>],
        left: &mut [Vec<LabelRank>],
    ) {
        let width = top[0].len();
        let mut gains = vec![0; rows.len()];
        for diagonal in 1..width + rows.len() {
            let row_range = diagonal.saturating_sub(width)..diagonal.min(rows.len());
            let column_range = width.saturating_sub(diagonal)..width.saturating_sub(diagonal) + row_range.len();
            let gains = &mut gains[row_range.clone()];
            for (symbol, profile) in profiles {
                let cells = gains.iter_mut().zip(&rows[row_range.clone()]).zip(&profile[first..][column_range.clone()]);
                for ((gain, row), &of_symbol) in cells {
                    *gain = std::hint::select_unpredictable(row == symbol, of_symbol, *gain);
                }
            }
            for (level, (top, left)) in top.iter_mut().zip(&mut *left).enumerate() {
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
fn order(smaller: &mut [LabelRank], larger: &mut [LabelRank]) {
    for (a, b) in smaller.iter_mut().zip(larger) {
        (*a, *b) = (LabelRank::min(*a, *b), LabelRank::max(*a, *b));
    }
}

/// Turns the labels of a tile into ranks, and back.
struct Relabelling {
    /// For each label, whether the tile has it, and then its rank.
    ranks: Vec<LabelRank>,
}

impl Relabelling {
    fn new(last_label: usize) -> Self {
        Self { ranks: vec![0; last_label + 1] }
    }

    /// Lets `comb` exchange the labels of `edges`, as their ranks.
    fn with_ranks(&mut self, edges: &mut [&mut [u32]], comb: impl FnOnce(&mut [Vec<LabelRank>])) {
        self.ranks.fill(0);
        edges.iter().flat_map(|edge| edge.iter()).for_each(|&label| self.ranks[label as usize] = 1);
        let labels = Vec::from_iter((0..self.ranks.len() as u32).filter(|&label| self.ranks[label as usize] == 1));
        labels.iter().enumerate().for_each(|(rank, &label)| self.ranks[label as usize] = rank as LabelRank);
        let ranks_of = |edge: &&mut [u32]| Vec::from_iter(edge.iter().map(|&label| self.ranks[label as usize]));
        let mut ranks = Vec::from_iter(edges.iter().map(ranks_of));
        comb(&mut ranks);
        for (edge, ranks) in edges.iter_mut().zip(ranks) {
            edge.iter_mut().zip(ranks).for_each(|(label, rank)| *label = labels[usize::from(rank)]);
        }
    }
}
