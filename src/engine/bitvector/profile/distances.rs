//! The global distances from one text to the patterns of a profile.
//!
//! ```text
//!   ▓▓▓▓▓▓······     An alignment of cost t keeps to t + 1 diagonals (Ukkonen 1985), and to fewer as its cost
//!   ▓▓▓▓▓▓▓▓····     is spent. Each 32 columns take only the words that these cross. The other words keep their
//!   ··▓▓▓▓▓▓▓▓··     differences, which makes their cells too high, never too low. So a cost within t is exact,
//!   ······▓▓▓▓▓▓     and any other is a t that cannot fail. The first t is a guess from the patterns before.
//! ```

use std::ops::Range;

use super::masks::{PatternGroup, Profile};
use super::slices::SlicedDistances;
use crate::engine::bitvector::step::{Carry, Deltas, Step, with_step};
use crate::engine::bitvector::tile::value_below;
use crate::engine::estimate::BandEstimate;
use crate::model::task::Metric;
use crate::simd::{Backend, Buffer, Cpu, Lanes, dispatch, enter};

/// The numbers of a profile's patterns are below this.
pub const BLOCK: usize = 512;

/// The longest pattern or text. Longer pairs need bands that follow each its own alignment.
pub const LONGEST: usize = 8192;

/// A cost for each pattern, by its number.
pub type BlockCosts = [u32; BLOCK];

/// The columns that are taken through all words at a time.
const CHUNK: usize = 32;

/// The most words that are held in registers. Tuned on `cross/cross150`.
const STRIP: usize = 5;

/// The most words for which the whole table is as quick as a guessed band. `cross/cross63` has fewer, and
/// `cross/cross150` more.
const UNBANDED_WORDS: usize = 3;

/// A guess that is too low costs a second sweep, so it is this much above the mean. Tuned on `cross/cross1k`.
pub(super) const GUESS_MARGIN: f32 = 1.05;

/// A wider band than this, in words, is narrowed as it goes. Tuned on `cross/cross1k`.
const UNNARROWED_WORDS: usize = 4;
/// A sweep asks whether all lanes are beyond the limit after each of its first chunks, and later at this interval.
/// Under a bound most pairs are unrelated, and end at one of the first checks.
const FIRST_CHECKS: usize = 3;
const CHECK_EVERY: usize = 4;

/// The engine, with what it has learnt of the data.
#[derive(Debug, Default)]
pub struct Distances {
    vectors: Buffer,
    /// The cost of a group's worst pattern, for each symbol.
    divergence: BandEstimate,
    /// Its twin for [`Slices`](super::Slices).
    pub sliced: SlicedDistances,
}

/// One call's arguments.
struct Measurement<'a> {
    profile: &'a Profile,
    text: &'a [u8],
    wanted: Range<usize>,
    limit: usize,
    costs: &'a mut BlockCosts,
}

impl Distances {
    /// Sets the distance of each `wanted` pattern that is within `limit`, and gives each other one a cost beyond it.
    /// Tells whether any may be within it.
    pub fn measure(
        &mut self,
        (cpu, metric): (Cpu, Metric),
        (profile, wanted): (&Profile, Range<usize>),
        text: &[u8],
        limit: u32,
        costs: &mut BlockCosts,
    ) -> bool {
        costs[wanted.clone()].fill(u32::MAX);
        let call = &mut Measurement { profile, text, wanted, limit: (limit as usize).min(2 * LONGEST), costs };
        let any = dispatch!(cpu, |backend| with_step!(metric, |S| self.measure_with::<_, S>(backend, call)));
        debug_assert!(any || call.costs[call.wanted.clone()].iter().all(|&cost| cost as usize > call.limit));
        any
    }

    fn measure_with<B: Backend, S: Step>(&mut self, backend: B, call: &mut Measurement) -> bool {
        enter!(backend, {
            let mut any = false;
            for group in &call.profile.groups {
                let columns = call.text.len();
                let wanted = &call.wanted;
                let in_reach = group.shortest <= columns + call.limit && columns <= group.longest + call.limit;
                if in_reach && group.numbers.start < wanted.end && wanted.start < group.numbers.end {
                    any |= match (call.profile.narrow, group.width) {
                        (true, _) => self.measure_group::<B::Lanes<u16>, S, 2>(backend, call, group),
                        (false, 2) => self.measure_group::<B::Lanes<u32>, S, 2>(backend, call, group),
                        (false, _) => self.measure_group::<B::Lanes<u32>, S, 1>(backend, call, group),
                    };
                }
            }
            any
        })
    }

    #[inline(always)]
    fn measure_group<V: Lanes, S: Step, const WIDTH: usize>(
        &mut self,
        backend: V::Backend,
        call: &mut Measurement,
        group: &PatternGroup,
    ) -> bool {
        let masks = call.profile.masks.as_vectors::<V>(backend)[group.vectors.clone()].as_chunks::<WIDTH>().0;
        let vectors = self.vectors.vectors::<V>(backend, 2 * (CHUNK + group.words * WIDTH));
        let (carries, column) = vectors.as_chunks_mut::<2>().0.split_at_mut(CHUNK);
        let mut table =
            GroupTable { group, masks, rows: &call.profile.rows, carries, column: column.as_chunks_mut().0 };

        let columns = call.text.len();
        let numbers = &call.profile.order[group.lanes.clone()];
        let length_difference = columns.abs_diff(group.shortest).max(columns.abs_diff(group.longest));
        let symbols = (group.longest + columns) as f32;
        let guesses = WIDTH == 1 && group.words > UNBANDED_WORDS;
        let mut band = call.limit;
        if guesses {
            let rate = GUESS_MARGIN * self.divergence.rate(columns).unwrap_or(0.0);
            band = band.min(length_difference.max(length_difference / 2 + (rate * symbols) as usize));
        }
        debug_assert!(call.limit + group.longest + columns < 1 << 16, "a cost must fit a lane of 16 bits");
        let mut is_sure = false;
        loop {
            let mut worst = 0;
            let mut any = false;
            if table.sweep::<S>(call.text, band, band == call.limit) {
                let sums = table.sums(group.words, true, group.longest);
                let most = V::of(backend, (call.limit + group.longest - columns) as u64);
                for (sums, numbers) in sums.iter().zip(numbers.chunks(V::COUNT)) {
                    if band == call.limit && sums.at_most(most) == 0 {
                        worst = usize::MAX;
                        continue;
                    }
                    any = true;
                    for (&sum, &number) in sums.lanes().iter().zip(numbers) {
                        let cost = sum.into() as usize + columns - group.longest;
                        call.costs[number as usize % BLOCK] = cost as u32;
                        worst = worst.max(cost);
                    }
                }
            } else {
                worst = usize::MAX;
            }
            worst = worst.min(call.limit);
            if worst <= band {
                if guesses {
                    self.divergence.learn(columns, (worst.saturating_sub(length_difference / 2) + 4) as f32 / symbols);
                }
                return any;
            }
            debug_assert!(!is_sure, "a band as wide as the cost of a real path holds the best one");
            band = worst;
            is_sure = true;
        }
    }
}

/// Where the alignments within some cost can run. A diagonal is a row less a column.
pub(super) struct Band {
    /// The lowest and the highest diagonal that they can end on.
    ends: [isize; 2],
    /// The lowest and the highest that they can reach.
    pub diagonals: [isize; 2],
}

impl Band {
    /// For patterns between two `lengths`, a text of so many `columns`, and at `most` some cost.
    #[inline(always)]
    pub fn new(lengths: [usize; 2], columns: usize, most: usize) -> Self {
        Self::between(lengths.map(|rows| rows as isize - columns as isize), most)
    }

    /// For tables whose last cells lie between the diagonals `ends`.
    #[inline(always)]
    pub fn between(ends: [isize; 2], most: usize) -> Self {
        let most = most as isize;
        let ends = ends.map(|end| end.clamp(-most, most));
        Self { ends, diagonals: [(ends[0] - most) / 2, (ends[1] + most) / 2] }
    }
}

/// One group's table, a column at a time.
struct GroupTable<'a, V, const WIDTH: usize> {
    group: &'a PatternGroup,
    masks: &'a [[V; WIDTH]],
    rows: &'a [u8; 256],
    /// For each column of a chunk, the carry between two strips.
    carries: &'a mut [[V; 2]],
    /// The rows of +1 and of −1 in each word.
    column: &'a mut [[[V; 2]; WIDTH]],
}

impl<V: Lanes, const WIDTH: usize> GroupTable<'_, V, WIDTH> {
    /// Reaches the last column, with costs that are exact up to `band`. If it `may_stop`, it returns false
    /// once every pattern is known to cost more.
    #[inline(always)]
    fn sweep<S: Step>(&mut self, text: &[u8], band: usize, may_stop: bool) -> bool {
        let backend = self.masks[0][0].backend();
        self.column.fill([[V::of(backend, u64::MAX), V::of(backend, 0)]; WIDTH]);
        let Band { ends, mut diagonals } = Band::new([self.group.shortest, self.group.longest], text.len(), band);
        let mut done = 0;
        let mut passed = (0, V::of(backend, 0));
        for chunk in text.chunks(CHUNK) {
            let first = usize::saturating_add_signed(done, diagonals[0]) / V::BITS;
            done += chunk.len();
            let last = done.saturating_add_signed(diagonals[1]).div_ceil(V::BITS).min(self.group.words);
            let mut word = first;
            while word < last {
                let place = (word, word == first);
                word += match (WIDTH, last - word) {
                    (_, 1) => self.strip::<S, 1>(chunk, place),
                    (2, _) | (_, 2) => self.strip::<S, 2>(chunk, place),
                    (_, 3 | 6) => self.strip::<S, 3>(chunk, place),
                    (_, left) if left % STRIP != 0 => self.strip::<S, 4>(chunk, place),
                    _ => self.strip::<S, STRIP>(chunk, place),
                };
            }
            if WIDTH == 1 && first + UNNARROWED_WORDS < last {
                // The words that the band has passed never change again, so they are summed once.
                while passed.0 < first {
                    passed = (passed.0 + 1, value_below(self.column[passed.0][0], passed.1));
                }
                let top = passed.1.add(V::of(backend, done as u64));
                self.narrow(&mut diagonals, (first..last, top), done, ends, band);
            }
            let is_due = done <= FIRST_CHECKS * CHUNK || done.is_multiple_of(CHECK_EVERY * CHUNK);
            if may_stop && is_due && band < done && done < text.len() && self.all_beyond(done, ends, band) {
                return false;
            }
        }
        true
    }

    /// Advances `WORDS` words from `word` over `chunk`, and gives their number. The row above the `first` strip rises.
    #[inline(always)]
    fn strip<S: Step, const WORDS: usize>(&mut self, chunk: &[u8], (word, first): (usize, bool)) -> usize {
        let zero = V::of(self.masks[0][0].backend(), 0);
        let stored = &mut self.column[word..][..WORDS];
        let mut column = [[Deltas { plus: zero, minus: zero }; WIDTH]; WORDS];
        for (deltas, &[plus, minus]) in column.as_flattened_mut().iter_mut().zip(stored.as_flattened()) {
            *deltas = Deltas { plus, minus };
        }
        let masks = &self.masks[word..];
        let stride = self.group.words;
        // Only single vectors have more than one strip.
        let rising = Carry { not_plus: zero, minus: zero };
        if first || WIDTH > 1 {
            for (&symbol, carry) in chunk.iter().zip(&mut *self.carries) {
                let masks = &masks[usize::from(self.rows[usize::from(symbol)]) * stride..];
                let below = advance::<V, S, WIDTH, WORDS>(&mut column, masks, rising);
                if WIDTH == 1 {
                    *carry = [below.not_plus, below.minus];
                }
            }
        } else {
            for (&symbol, carry) in chunk.iter().zip(&mut *self.carries) {
                let masks = &masks[usize::from(self.rows[usize::from(symbol)]) * stride..];
                let above = Carry { not_plus: carry[0], minus: carry[1] };
                let below = advance::<V, S, WIDTH, WORDS>(&mut column, masks, above);
                *carry = [below.not_plus, below.minus];
            }
        }
        for (stored, deltas) in stored.as_flattened_mut().iter_mut().zip(column.as_flattened()) {
            *stored = [deltas.plus, deltas.minus];
        }
        WORDS
    }

    /// Gives up the outer `diagonals` from which, in column `done`, no pattern gets to its end within `band`.
    /// Looks at the last row of each of `words`, which have `cost` above them.
    #[inline(always)]
    fn narrow(
        &self,
        diagonals: &mut [isize; 2],
        (words, mut cost): (Range<usize>, V),
        done: usize,
        ends: [isize; 2],
        band: usize,
    ) {
        let [mut lowest, mut highest] = *diagonals;
        for word in words {
            cost = value_below(self.column[word][0], cost);
            let diagonal = ((word + 1) * V::BITS) as isize - done as isize;
            let way_back = diagonal.abs_diff(diagonal.clamp(ends[0], ends[1]));
            let within = cost.add(V::of(cost.backend(), way_back as u64)).at_most(V::of(cost.backend(), band as u64));
            let beyond = within.trailing_zeros() as usize >= self.group.lanes.len();
            lowest = lowest.max(if beyond && diagonal < ends[0] { diagonal + 1 } else { lowest });
            highest = highest.min(if beyond && diagonal > ends[1] { diagonal - 1 } else { highest });
        }
        *diagonals = [lowest, highest];
    }

    /// `offset` plus the differences in the first `words`, of all their rows or `only_patterns`' own.
    #[inline(always)]
    fn sums(&self, words: usize, only_patterns: bool, offset: usize) -> [V; WIDTH] {
        let backend = self.masks[0][0].backend();
        let mut sums = [V::of(backend, offset as u64); WIDTH];
        for (column, own) in self.column[..words].iter().zip(self.masks) {
            for ((sum, &[plus, minus]), &own) in sums.iter_mut().zip(column).zip(own) {
                let rows = if only_patterns { own } else { V::of(backend, u64::MAX) };
                *sum = sum.add((plus & rows).count_ones()).sub((minus & rows).count_ones());
            }
        }
        sums
    }

    /// Whether column `done` shows that every pattern that ends between the diagonals `ends` costs more than `band`.
    ///
    /// Costs never fall along a diagonal, and change by at most 1 a row, so one row near them bounds them all.
    #[inline(always)]
    fn all_beyond(&self, done: usize, ends: [isize; 2], band: usize) -> bool {
        let middle = done.saturating_add_signed((ends[0] + ends[1]) / 2);
        let words = ((middle + V::BITS / 2) / V::BITS).min(self.group.words);
        let diagonal = (words * V::BITS) as isize - done as isize;
        let slack = diagonal.abs_diff(ends[0]).max(diagonal.abs_diff(ends[1]));
        let most = V::of(self.masks[0][0].backend(), (band + slack) as u64);
        let mut within = 0;
        for (vector, costs) in self.sums(words, false, done).iter().enumerate() {
            within |= costs.at_most(most) << (vector * V::COUNT);
        }
        within.trailing_zeros() as usize >= self.group.lanes.len()
    }
}

/// Advances a strip over one symbol, and gives the carry below its last vector.
#[inline(always)]
fn advance<V: Lanes, S: Step, const WIDTH: usize, const WORDS: usize>(
    column: &mut [[Deltas<V>; WIDTH]; WORDS],
    masks: &[[V; WIDTH]],
    above: Carry<V>,
) -> Carry<V> {
    let (masks, mut carries) = (&masks[..WORDS], [above; WIDTH]);
    for word in 0..WORDS {
        for vector in 0..WIDTH {
            carries[vector] = S::advance(&mut column[word][vector], masks[word][vector], carries[vector]).below;
        }
    }
    carries[WIDTH - 1]
}
