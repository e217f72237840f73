//! The words of one column that can still matter to some lane.
//!
//! ```text
//!              ┆ dead ┆
//!    top ──►   ├──────┤ ◄ words.start      A cell has a value g, and lies h diagonals from its lane's
//!              │      │                    end diagonal. No path through it costs less than g + h.
//!              │ ╲end │                    It is *alive* while g + h is within the lane's guess
//! bottom ──►   ├──────┤ ◄ words.end        at the distance (Ukkonen 1985).
//!              ┆ dead ┆
//! ```
//!
//! Invariant: `outside` is at most g + h of every cell that was left out. A result below it is exact, and in a
//! shared band that is often well past the lane's own guess. Any other result is still no less than the distance.
//!
//! Guesses and diagonals are signed, in wrapping words. `outside` is unsigned, and all ones until a cell is left out.

use std::ops::Range;

use super::choice;
use super::pair::{LanePair, PassResult};
use crate::engine::bitvector::tile::{COLUMNS, Stored, value_below};
use crate::simd::{Lanes, Word};

/// One column of a pruned band.
pub struct PrunedBand<'a, V> {
    /// The differences of all words, of which only `words` mean anything.
    pub column: &'a mut [Stored<V>],
    /// The words that are computed.
    pub words: Range<usize>,
    /// The value of the cell above the first of them.
    pub top: V,
    /// The number of the column.
    pub swept: usize,
    /// The paths that each lane looks for.
    pub targets: Targets<V>,
    /// The least that a path through a cell that was left out can cost.
    pub outside: V,
}

/// For each lane, the paths that are looked for.
#[derive(Clone, Copy)]
pub struct Targets<V> {
    /// Their largest cost.
    guess: V,
    /// The diagonal that they end on: row less column.
    diagonal: V,
}

impl<V: Lanes> Targets<V> {
    /// A guess that leaves no cell alive.
    const NONE: i64 = -1 << (V::BITS - 2);

    /// No lane looks for anything.
    #[inline(always)]
    pub fn none(backend: V::Backend) -> Self {
        Self { guess: V::of(backend, Self::NONE as u64), diagonal: V::of(backend, 0) }
    }

    /// Sets the target of one lane.
    #[inline(always)]
    pub fn set(&mut self, lane: usize, guess: i64, diagonal: i64) {
        self.guess.lanes_mut()[lane] = Word::truncate(guess as u64);
        self.diagonal.lanes_mut()[lane] = Word::truncate(diagonal as u64);
    }

    /// How many diagonals the cell at `row` and `column` is below each lane's.
    #[inline(always)]
    fn rows_below(&self, row: usize, column: usize) -> V {
        V::of(self.guess.backend(), (row as u64).wrapping_sub(column as u64)).sub(self.diagonal)
    }

    /// How many of `words`, which are in `column` below `first_row`, are dead in every lane. Moves `top` past them.
    #[inline(always)]
    pub fn dead_at_top(&self, words: &[Stored<V>], first_row: usize, column: usize, top: &mut V) -> usize {
        // Going up a column, a value falls no faster than the way to the end diagonal grows.
        // So a word is dead where its last row is.
        for (place, &word) in words.iter().enumerate() {
            let value = value_below(word, *top);
            let spare = self.guess.add(self.rows_below(first_row + (place + 1) * V::BITS, column)).sub(value);
            if (!spare).top_bits() != 0 {
                return place;
            }
            *top = value;
        }
        words.len()
    }
}

#[inline(always)]
fn of_lane<V: Lanes>(vector: &V, lane: usize) -> u64 {
    vector.lanes()[lane].into()
}

impl<V: Lanes> PrunedBand<'_, V> {
    /// Fills `values` with the value above each word, and then the one below the last.
    #[inline(always)]
    pub fn sum_up(&self, values: &mut [V]) {
        let mut value = self.top;
        values[0] = value;
        for (&word, below) in self.column[self.words.clone()].iter().zip(&mut values[1..]) {
            value = value_below(word, value);
            *below = value;
        }
    }

    /// Sets the words for the next tile, unless no lane is alive. `bottom` is the value below the last word.
    #[inline(always)]
    pub fn prune(&mut self, bottom: V) -> bool {
        self.move_top();
        let alive = !self.words.is_empty() || self.swept == 0;
        if alive {
            self.move_bottom(bottom);
        }
        alive
    }

    /// Drops the words at the top that are dead in every lane.
    #[inline(always)]
    fn move_top(&mut self) {
        let words = &self.column[self.words.clone()];
        let dead = self.targets.dead_at_top(words, self.words.start * V::BITS, self.swept, &mut self.top);
        if dead > 0 {
            self.words.start += dead;
            let to_end_diagonal = self.targets.rows_below(self.words.start * V::BITS, self.swept);
            self.outside = self.outside.min(self.top.sub(to_end_diagonal));
        }
    }

    /// Ends the band below the last cell that can be alive in the next tile.
    #[inline(always)]
    fn move_bottom(&mut self, bottom: V) {
        let backend = bottom.backend();
        let last_row = self.words.end * V::BITS;
        let through_last_row = bottom.add(self.targets.rows_below(last_row, self.swept));
        // Each diagonal further down costs one to get to, and one to come back from.
        let diagonals = largest_signed(self.targets.guess.sub(through_last_row)) >> 1;
        let rows = (last_row + COLUMNS).saturating_add_signed(diagonals);
        let end = rows.div_ceil(V::BITS).clamp(self.words.start + 1, self.column.len());
        // A new word rises by 1 a row, which is never too low.
        for word in self.words.end..end {
            self.column[word] = [V::of(backend, u64::MAX), V::of(backend, 0)];
        }
        self.words.end = end;
        if end < self.column.len() {
            let first_left_out = ((end * V::BITS + 1) as u64).wrapping_sub((last_row + COLUMNS) as u64);
            self.outside = self.outside.min(through_last_row.add(V::of(backend, first_left_out.wrapping_mul(2))));
        }
    }

    /// Lowers each first guess that is well above what the lane's rate of edits so far leads to.
    #[inline(always)]
    pub fn revise_guesses(&mut self, pairs: &[LanePair], values: &[V]) {
        // The least g and the least g + h in the column.
        let mut spent = self.top;
        let mut committed = self.targets.guess;
        for (word, &value) in (self.words.start..).zip(values) {
            let below = self.targets.rows_below(word * V::BITS, self.swept);
            let either_way = (below ^ below.spread_top()).sub(below.spread_top());
            spent = spent.min(value);
            committed = committed.min(value.add(either_way));
        }
        for (lane, pair) in pairs.iter().enumerate() {
            // A later pass keeps its guess, so that every pair comes to an end.
            if pair.lower_bound > 0 || pair.columns as usize <= self.swept {
                continue;
            }
            let columns = [self.swept as u64, pair.columns.into()];
            let likely = choice::likely_distance(pair, of_lane(&spent, lane), of_lane(&committed, lane), columns);
            let guess = likely.min(of_lane(&self.targets.guess, lane));
            self.targets.set(lane, guess as i64, pair.end_diagonal().into());
        }
    }

    /// Reads a lane that has come to its last column, or has died before it, and stops looking for its paths.
    #[inline(always)]
    pub fn retire(&mut self, lane: usize, pair: &LanePair, values: &[V]) -> PassResult {
        let upper_bound = self.end_value(lane, pair, values).unwrap_or(u32::MAX);
        let difference = pair.length_difference();
        let exact_up_to = of_lane(&self.outside, lane) as u32 - 1;
        debug_assert!(upper_bound >= difference, "no value is below the distance");
        let mut estimate = upper_bound;
        if upper_bound > exact_up_to {
            // The guess lasted for the columns swept, at most.
            let columns = u64::from(pair.columns);
            let excess = u64::from(exact_up_to - difference + 1) * columns / columns.min(self.swept as u64);
            estimate = upper_bound.min(difference + (excess + excess / 4).min(pair.limit.into()) as u32);
        }
        self.targets.set(lane, Targets::<V>::NONE, 0);
        PassResult { exact_up_to, upper_bound, estimate }
    }

    /// The value on the end diagonal of a lane whose text has ended, unless that lies above the band.
    #[inline(always)]
    fn end_value(&self, lane: usize, pair: &LanePair, values: &[V]) -> Option<u32> {
        let padding = self.swept.checked_sub(pair.columns as usize)?;
        let rows = (pair.rows as usize + padding).checked_sub(self.words.start * V::BITS)?;
        let place = (rows / V::BITS).min(self.words.len());
        let above = of_lane(&values[place], lane) as u32;
        let rest = rows - place * V::BITS;
        let count = |deltas| (of_lane(deltas, lane) & ((1 << rest) - 1)).count_ones();
        let word = self.column[self.words.clone()].get(place);
        Some(word.map_or(above + rest as u32, |[plus, minus]| above + count(plus) - count(minus)))
    }
}

/// The largest lane, read as signed.
#[inline(always)]
fn largest_signed<V: Lanes>(vector: V) -> isize {
    let sign = 1 << (V::BITS - 1);
    let most: u64 = (vector ^ V::of(vector.backend(), sign)).lanes().iter().copied().max().unwrap_or_default().into();
    (most as isize).wrapping_sub(sign as isize)
}
