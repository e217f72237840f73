//! A window in each lane, all advanced by a tile's columns at a time.
//!
//! ```text
//!   ▓▓▓▓▓▓▓▓▓▓▓▓····     A word is live while, in some lane, a cell of it may lie on an alignment
//!   ▓▓▓▓▓▓▓▓▓▓▓▓▓▓··     within the limit. Costs never fall along a diagonal, so the next tiles
//!   ······▓▓▓▓▓▓▓▓▓▓     need only the live words and one more below them.
//!   ··········▓▓▓▓▓▓
//! ```

use std::ops::Range;

use super::round::{Round, TextWindow};
use crate::engine::UnitSetup;
use crate::engine::bitvector::antidiagonal::boundary::{BlockCells, RowBlock};
use crate::engine::bitvector::step::{Edit, FreeIndel, Step};
use crate::engine::bitvector::tile::{COLUMNS, LANE_WORD, LaneTile, Stored, TileMemory};
use crate::engine::bitvector::transpose::Transposer;
use crate::model::task::Metric;
use crate::simd::{Backend, Buffer, Lanes, enter};

/// The lanes of the widest vector.
const MOST_LANES: usize = 16;

/// The memory of the search in lanes.
#[derive(Debug)]
pub struct LaneSearch {
    /// Lays out the windows.
    pub transposer: Transposer,
    metric: Metric,
    tile: TileMemory,
    vectors: Buffer,
    /// For each lane, the parts of its last row that may have an end.
    kept: [Vec<BlockCells>; MOST_LANES],
}

/// The sizes and limits of the lanes. They are all below 2³¹, so the top bit of a difference is its sign.
struct Sizes<V> {
    rows: V,
    columns: V,
    lead: V,
    limit: V,
}

/// Each lane's last row over the columns of a tile.
struct LastRow<V> {
    /// The cost in the column before them: all ones in a lane whose last row is not in the band.
    cost: V,
    /// The columns that cost one more than the one before, and one less. The first is in the lowest bit.
    rises: V,
    falls: V,
}

impl LaneSearch {
    /// No memory in use yet.
    pub fn new(UnitSetup { metric, matching, .. }: UnitSetup) -> Self {
        let (tile, vectors, kept) = Default::default();
        Self { transposer: Transposer::new(matching), metric, tile, vectors, kept }
    }

    /// Offers the last rows of `windows` to their trials. There is at most one for each lane, the longest query first.
    pub fn search<B: Backend>(&mut self, backend: B, round: &mut Round, windows: &[TextWindow]) {
        let limits = enter!(
            backend,
            match self.metric {
                Metric::Edit => self.sweep::<B::Lanes<u32>, Edit>(backend, round, windows),
                Metric::Indel => self.sweep::<B::Lanes<u32>, FreeIndel>(backend, round, windows),
            }
        );
        for ((window, kept), &limit) in windows.iter().zip(&mut self.kept).zip(limits.lanes()) {
            kept.drain(..).for_each(|span| round.offer(window, span, COLUMNS as i64, limit.into()));
        }
    }

    /// Fills `kept`, and gives the largest cost that still matters in each lane.
    #[inline(always)]
    fn sweep<V: Lanes<Word = u32>, S: Step>(
        &mut self,
        backend: V::Backend,
        round: &Round,
        windows: &[TextWindow],
    ) -> V {
        debug_assert!(windows.is_sorted_by(|first, second| first.size.words >= second.size.words));
        let zero = V::of(backend, 0);
        let ones = V::of(backend, u64::MAX);
        let last = &windows[windows.len() - 1];
        let words = windows[0].size.words;
        // For each word: the bit of each lane's last row, the cost above it, and its differences.
        let (last_bits, rest) = self.vectors.vectors::<V>(backend, 4 * words + 1).split_at_mut(words);
        let (tops, column) = rest.split_at_mut(words + 1);
        let column: &mut [Stored<V>] = column.as_chunks_mut().0;
        last_bits.fill(zero);
        tops[0] = zero;

        let mut sizes = Sizes { rows: zero, columns: zero, lead: zero, limit: zero };
        let mut pairs = [[&[][..]; 2]; MOST_LANES];
        let mut columns = 0;
        let mut band = 0..0;
        for (lane, window) in windows.iter().enumerate() {
            let pair @ [query, text] = round.sequences(window);
            let limit = round.trials[window.trial].picker.limit();
            debug_assert!(query.len() + text.len() < 1 << 31, "the top bit of a difference is its sign");
            pairs[lane] = pair;
            columns = columns.max(text.len());
            band.end = band.end.max(words.min(limit as usize / LANE_WORD + 1));
            sizes.rows.lanes_mut()[lane] = query.len() as u32;
            sizes.columns.lanes_mut()[lane] = text.len() as u32;
            sizes.lead.lanes_mut()[lane] = window.lead as u32;
            sizes.limit.lanes_mut()[lane] = limit as u32;
            last_bits[(query.len() - 1) / LANE_WORD].lanes_mut()[lane] = 1 << ((query.len() - 1) % LANE_WORD);
        }
        let sequences = self.transposer.transpose(
            backend,
            (&pairs[..windows.len()], Clone::clone),
            windows.len(),
            [words * LANE_WORD, columns],
        );
        let sequences = sequences.expect("the symbols have been checked");
        column[band.clone()].fill([ones, zero]);

        let mut was_flat = None;
        for first in (0..columns).step_by(COLUMNS) {
            let position = V::of(backend, first as u64);
            let Some(live) = live_words(column, tops, band.clone(), &sizes, position) else { break };
            if live.end == band.end && band.end < words {
                column[band.end] = [ones, zero];
            }
            band = live.start..words.min(live.end + 1);
            // The row above the band rises, unless it is the row of free starts.
            let flat = round.free_start && band.start == 0;
            if was_flat.replace(flat) != Some(flat) {
                self.tile.rows(backend)[COLUMNS..].fill([if flat { ones } else { zero }, zero]);
            }

            // A tile ends at each word that has some lane's last row, which is then read from its carries.
            let mut next = band.start;
            let mut row = LastRow { cost: ones, rises: zero, falls: zero };
            for word in band.start.max(last.size.words - 1).min(band.end - 1)..band.end {
                let (bit, [plus, minus]) = (last_bits[word], column[word]);
                let here = !bit.equals(zero);
                if here.top_bits() != 0 || word + 1 == band.end {
                    let tile =
                        LaneTile { columns: first..first + COLUMNS, words: next..word + 1, resumes: next > band.start };
                    tile.sweep::<V, S>(backend, &sequences, &mut column[next..], None, &mut self.tile);
                    next = word + 1;
                }
                if here.top_bits() != 0 {
                    let rows = bit.add(bit).add(ones);
                    let cost = tops[word].add((plus & rows).count_ones()).sub((minus & rows).count_ones());
                    row.read(here, cost, bit, &self.tile.rows(backend)[..COLUMNS]);
                }
            }
            tops[band.start] = tops[band.start].add(V::of(backend, if flat { 0 } else { COLUMNS as u64 }));
            let one_trial = windows.len() > 1 && windows[0].trial == last.trial;
            row.keep(first, &mut sizes, round.pick.wants_only_best(), one_trial, &mut self.kept[..windows.len()]);
        }
        sizes.limit
    }
}

/// The words of `band` from the first live one to the last. Sets the cost above each word from that above the first.
#[inline(always)]
fn live_words<V: Lanes<Word = u32>>(
    column: &[Stored<V>],
    tops: &mut [V],
    band: Range<usize>,
    sizes: &Sizes<V>,
    position: V,
) -> Option<Range<usize>> {
    let backend = position.backend();
    let columns_left = sizes.columns.sub(position);
    let running = position.sub(sizes.columns);
    let mut live: Option<Range<usize>> = None;
    for word in band {
        let [plus, minus] = column[word];
        let floor = tops[word].sub(minus.count_ones());
        tops[word + 1] = floor.add(plus.count_ones());
        let first_row = V::of(backend, (word * LANE_WORD) as u64);
        // The rows that the rest of the text is too short for must be inserted.
        let rows_left = sizes.rows.sub(first_row).sub(V::of(backend, LANE_WORD as u64));
        let at_end = tops[word + 1].add(rows_left).sub(columns_left);
        let beyond = sizes.limit.sub(floor) | sizes.limit.sub(at_end);
        if (running & first_row.sub(sizes.rows) & !beyond).top_bits() != 0 {
            live = Some(live.map_or(word, |live| live.start)..word + 1);
        }
    }
    live
}

impl<V: Lanes<Word = u32>> LastRow<V> {
    /// Sets the `lanes` of a mask from the row `bit` of each column's `carries`.
    #[inline(always)]
    fn read(&mut self, lanes: V, cost: V, bit: V, carries: &[[V; 2]]) {
        let (mut not_rises, mut falls) = (bit, bit);
        for &[not_plus, minus] in carries.iter().rev() {
            not_rises = not_rises.add(not_rises).sub((not_plus & bit).equals(bit));
            falls = falls.add(falls).sub((minus & bit).equals(bit));
        }
        self.cost = lanes.select(cost, self.cost);
        self.rises = lanes.select(!not_rises, self.rises);
        self.falls = lanes.select(falls, self.falls);
    }

    /// Keeps the row, which starts at column `first`, of each lane where it comes within the limit. With `only_best`
    /// that lowers the limit: for all lanes, if they are the windows of `one_trial`.
    #[inline(always)]
    fn keep(self, first: usize, sizes: &mut Sizes<V>, only_best: bool, one_trial: bool, kept: &mut [Vec<BlockCells>]) {
        let position = V::of(self.cost.backend(), first as u64);
        let counts = (!self.cost & position.sub(sizes.columns) & !position.sub(sizes.lead)).spread_top();
        if counts.top_bits() & self.cost.at_most(sizes.limit.add(self.falls.count_ones())) == 0 {
            return;
        }
        let least = self.least_cost(sizes.columns.sub(position)) | !counts;
        let mut within = least.at_most(sizes.limit);
        let unimproved = sizes.limit.at_most(least);
        if only_best && within != 0 {
            sizes.limit = sizes.limit.min(least);
            if one_trial {
                let best = sizes.limit.lanes()[..kept.len()].iter().fold(u32::MAX, |best, &limit| best.min(limit));
                sizes.limit = V::splat(position.backend(), best);
            }
        }
        while within != 0 {
            let lane = within.trailing_zeros() as usize;
            within &= within - 1;
            if only_best && unimproved >> lane & 1 == 0 {
                kept[lane].clear();
            }
            let [cost, rises, falls] = [self.cost.lanes()[lane], self.rises.lanes()[lane], self.falls.lanes()[lane]];
            let block = RowBlock { not_plus: !u64::from(rises), minus: falls.into() };
            kept[lane].push(BlockCells {
                column: first as i64,
                costs: [cost, cost + rises.count_ones() - falls.count_ones()].map(i64::from),
                block,
            });
        }
    }

    /// The least cost in the first `columns`.
    #[inline(always)]
    fn least_cost(&self, columns: V) -> V {
        let backend = columns.backend();
        // Ones from the bit `columns` up, by a shift for each of its binary digits.
        let mut past_end = V::of(backend, u64::MAX);
        for digit in 0..=COLUMNS.ilog2() {
            let shift = columns.min(V::of(backend, COLUMNS as u64)).shl(LANE_WORD - 1 - digit as usize).spread_top();
            past_end = shift.select(past_end.shl((1 << digit) - 1).shl(1), past_end);
        }
        let mut cost = self.cost;
        let mut rises = self.rises;
        let mut falls = self.falls & !past_end;
        let mut least = V::of(backend, u64::MAX);
        let one = V::of(backend, 1);
        for _ in 0..COLUMNS {
            cost = cost.add(rises & one).sub(falls & one);
            least = least.min(cost);
            rises = rises.shr(1);
            falls = falls.shr(1);
        }
        least
    }
}
