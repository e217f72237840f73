//! Which kernel the next pairs get, and how wide a band. It changes only the speed.

use std::cmp::Reverse;

use super::pair::{Diagonals, LanePair, MOST_LANES, PassResult};
use super::stream;
use crate::engine::bitvector::sums::MOST_ROWS;
use crate::engine::estimate::BandEstimate;
use crate::model::task::Outcomes;

/// The longest sequence in 16-bit lanes of a pruned band. Past it, fewer lanes make for a tighter band, and sorting pays.
/// `edit/short-noisy` lies below it, and `edit/rrna` above.
pub const LONGEST_PRUNED_IN_16_BITS: u32 = 400;
/// The longest sequence whose values are sure to fit 16-bit lanes: none is above the two lengths together.
pub const LONGEST_SLIDING: u32 = 1 << 14;
/// The widest mean band that gets a sliding word of 16 bits, and of 32. Tuned on `edit/short` and `edit/short-noisy`.
const WIDEST_SLIDING_IN_16_BITS: u32 = 12;
const WIDEST_SLIDING: u32 = 28;
/// The most cells of a pair's band whose checkpoints are kept, which makes them 32 MB.
const MOST_TRACED_CELLS: u64 = 1 << 28;
/// The cells that a pair alone pays to start, and the vectors of them that it adds to each column.
/// Tuned on `edit/nanopore`, whose longest reads are near the tie.
const ALONE_START_CELLS: u64 = 100_000;
const ALONE_COLUMN_VECTORS: u64 = 6;
/// The cells that a pair in a lane adds to each column: a word at either end of the band.
const LANE_COLUMN_CELLS: u64 = 64;
/// The rates that stand until a group has run, and the edits that a guess adds for luck. Tuned on `edit/short-noisy`.
const FIRST_EXCESS: f32 = 0.06;
const FIRST_WIDTH: f32 = 0.05;
const SPARE_EDITS: u32 = 8;
/// The rows that a pair is taken to have more, so that a tiny one does not set the rate.
const ADDED_ROWS: u32 = 16;
/// The edits that a sliced band allows for beyond the likely ones. Tuned on `edit/short` and `cigar/short`.
const SLICED_SPARE_EDITS: u32 = 2;
/// The most bytes of its moves. Words are as quick from there on, for unrelated pairs of 400 bases.
const MOST_SLICED_MOVES: usize = 8 << 20;
/// The fewest pairs that keep the lanes of a stream busy. Tuned on `edit/protein`.
const FEWEST_STREAMED: usize = 4 * MOST_LANES;
/// The least mean length of the texts that repays starting each pair by itself. Tuned on unrelated peptides.
const LEAST_STREAMED_LENGTH: usize = 128;
/// Other pairs are few where those of a stream have this many times their cells. Tuned on `edit/protein`.
const FEW_OTHERS: u64 = 4;
/// A stream records all its moves, which pays only where groups would be much padded: from this [`spread`] on.
/// Tuned on `cigar/protein`.
const LEAST_TRACED_SPREAD: f64 = 0.2;

/// The fewest rows of a pair that gets stripes, which pad them. Tuned on `cigar/protein`.
const FEWEST_STRIPED_ROWS: u32 = 1024;
/// A shared band must be wide enough for the guess, and a pair's own only for its distance. A cell of the first takes
/// `SHARED_COST` times as long, but the second is wider by the ends of its stripes. Tuned on `edit/nanopore`, and on
/// pairs of 10 and 20 kb with one rate of errors.
const SHARED_COST: f32 = 1.4;
const OWN_WIDTH_PER_EDIT: f32 = 0.55;
const STRIPE_ENDS: f32 = 440.0;

/// What is done with the first of the pairs that wait.
pub enum NextRun {
    /// The pair at this place goes to another engine, since it would make its group slower than the pairs are one by one.
    Alone(usize),
    /// So many first pairs share a vector.
    Group(usize, Kernel),
}

/// What a group runs on.
#[derive(Clone, Copy)]
pub enum Kernel {
    /// A bit for each pair.
    Sliced(Diagonals),
    /// A sliding or a pruned band, in 16-bit or 32-bit words.
    Words { sliding: bool, short_words: bool },
}

/// The divergence of recent groups, from which the next one gets its kernel and its band.
#[derive(Debug, Default)]
pub struct Chooser {
    /// The highest of a group: the distance beyond the length difference, for each row.
    excess: BandEstimate,
    /// The mean of the same.
    mean_excess: BandEstimate,
    /// The mean: the width of a band that is centred on the main diagonal, for each column.
    width: BandEstimate,
}

impl Chooser {
    /// Whether it has seen any group.
    pub fn has_learnt(&self) -> bool {
        self.excess.rate(0).is_some()
    }

    /// Gives a distance that a pair is likely to be within, if it is about as long as `like`.
    #[inline]
    fn guesser(&self, like: &LanePair) -> impl Fn(&LanePair) -> u32 + use<> {
        // In 65,536ths, which spares each pair two conversions.
        let rate = (self.excess.rate(like.columns as usize).unwrap_or(FIRST_EXCESS) * 65536.0) as u64;
        move |pair| {
            (pair.length_difference() + ((rate * u64::from(pair.rows)) >> 16) as u32 + SPARE_EDITS).min(pair.limit)
        }
    }

    /// Removes from `pairs`, and gives, the ones for a [stream](super::stream). A band saves little on unrelated pairs, and
    /// a stream wastes no lane on padding.
    pub fn take_for_stream(&self, pairs: &mut Vec<LanePair>, traced: bool) -> Vec<LanePair> {
        // The eighths of its table that a pair's band must pass. Tuned on `edit/protein` and `cigar/protein`.
        let eighths = if traced { 5 } else { 6 };
        let suits =
            |pair: &LanePair| stream::holds(pair, traced) && 8 * self.guesser(pair)(pair) > eighths * pair.columns;
        let mut divergent = Vec::from_iter(pairs.extract_if(.., |pair| suits(pair)));
        let cells = |pair: &LanePair| u64::from(pair.rows) * u64::from(pair.columns);
        let all_cells = divergent.iter().map(cells).sum::<u64>();
        // A few others are likely to be divergent too, and would not fill groups.
        if FEW_OTHERS * pairs.iter().map(cells).sum::<u64>() <= all_cells {
            divergent.extend(pairs.extract_if(.., |pair| stream::holds(pair, traced) && 2 * pair.limit > pair.columns));
        }
        // A pair that is much of one lane's work would have all lanes sweep its rows.
        let most_cells = all_cells / MOST_LANES as u64;
        pairs.extend(divergent.extract_if(.., |pair| cells(pair) > most_cells));
        let columns = divergent.iter().map(|pair| pair.columns as usize).sum::<usize>();
        if divergent.len() < FEWEST_STREAMED
            || columns < LEAST_STREAMED_LENGTH * divergent.len()
            || traced && spread(&divergent) < LEAST_TRACED_SPREAD
        {
            pairs.append(&mut divergent);
        }
        divergent
    }

    /// Removes from `pairs`, and gives with their guesses, the ones for [stripes](super::striped) in so many `lanes`: those
    /// with wide bands, by falling work.
    pub fn take_for_stripes(&self, pairs: &mut Vec<LanePair>, lanes: usize) -> Vec<LanePair> {
        let gains = |pair: &mut LanePair| {
            pair.guess = self.guesser(pair)(pair);
            let rate = self.mean_excess.rate(pair.columns as usize).unwrap_or(FIRST_EXCESS);
            let likely = (pair.length_difference() as f32 + rate * pair.rows as f32).min(pair.guess as f32);
            // A band narrows as its guess is spent.
            SHARED_COST * (pair.guess as f32 - likely / 2.0) > OWN_WIDTH_PER_EDIT * likely + STRIPE_ENDS
        };
        let mut wide = Vec::from_iter(pairs.extract_if(.., |pair| pair.rows >= FEWEST_STRIPED_ROWS && gains(pair)));
        let cells = |pair: &LanePair| u64::from(pair.columns) * u64::from(pair.guess.min(pair.rows));
        wide.sort_unstable_by_key(|pair| Reverse(cells(pair)));
        // A pair that is much more than one lane's share would leave the others idle.
        let mut total: u64 = wide.iter().map(cells).sum();
        let mut outliers = 0;
        while wide.get(outliers).is_some_and(|pair| 2 * cells(pair) * lanes as u64 > 3 * total) {
            total -= cells(&wide[outliers]);
            outliers += 1;
        }
        // So would fewer pairs than lanes. Tuned on `sweep/ratio50`.
        let returned = if wide.len() - outliers < lanes { wide.len() } else { outliers };
        pairs.extend(wide.drain(..returned));
        wide
    }

    /// Chooses for vectors of `bytes`. In the first round it also sets the guesses that a pruned band needs.
    pub fn choose(&self, bytes: usize, waiting: &mut [LanePair], first_round: bool, traced: bool) -> NextRun {
        if first_round && let Some(sliced) = self.choose_sliced(bytes, waiting, traced) {
            return sliced;
        }
        let [many, few] = [bytes / 2, bytes / 4].map(|lanes| lanes.min(waiting.len()));
        let longest = waiting[..many].iter().map(|pair| pair.columns).max().unwrap_or(0);
        let columns = waiting[0].columns as usize;
        let width = (self.width.rate(columns).unwrap_or(FIRST_WIDTH) * columns as f32) as u32;
        let sliding = first_round && longest <= LONGEST_SLIDING && width <= WIDEST_SLIDING;
        let short_words = many > few
            && if sliding { width <= WIDEST_SLIDING_IN_16_BITS } else { longest <= LONGEST_PRUNED_IN_16_BITS };
        let count = if short_words { many } else { few };
        if !sliding {
            let guess = self.guesser(&waiting[0]);
            let mut largest = 0;
            let mut place = 0;
            let mut one_by_one = 0;
            for (at, pair) in waiting[..count].iter_mut().enumerate() {
                if first_round {
                    pair.guess = guess(pair);
                }
                let cells = |more| u64::from(pair.columns) * (u64::from(pair.guess.min(pair.rows)) + more);
                one_by_one += ALONE_START_CELLS + cells(ALONE_COLUMN_VECTORS * 8 * bytes as u64);
                let in_lane = cells(LANE_COLUMN_CELLS);
                place = if in_lane >= largest { at } else { place };
                largest = largest.max(in_lane);
            }
            if largest * bytes as u64 / 4 > one_by_one || (traced && largest > MOST_TRACED_CELLS) {
                return NextRun::Alone(place);
            }
        }
        NextRun::Group(count, Kernel::Words { sliding, short_words })
    }

    /// A bit each for the first pairs, if they are short and alike and fill enough of a vector of `bytes`.
    fn choose_sliced(&self, bytes: usize, waiting: &[LanePair], traced: bool) -> Option<NextRun> {
        let pairs = &waiting[..waiting.len().min(8 * bytes)];
        let LanePair { rows: mut shortest, columns: mut length, .. } = pairs[0];
        let fits = |pair: &LanePair| {
            shortest = shortest.min(pair.rows);
            length = length.max(pair.columns);
            are_alike(shortest, length) && may_slice(bytes, pairs.len(), length as usize)
        };
        // Sorted pairs that differ fail at once from the back.
        pairs.iter().rev().all(fits).then_some(())?;
        // A pair that costs e more than its difference in length needs e / 2 diagonals on either side of its two corners.
        let [highest, mean] =
            [&self.excess, &self.mean_excess].map(|rates| rates.rate(length as usize).unwrap_or(FIRST_EXCESS));
        // A few unrelated pairs among similar ones are quicker in a second pass.
        let excess = (highest * (length + ADDED_ROWS) as f32).min(2.0 * (mean * length as f32 + 1.0)) as u32;
        let sample = &pairs[..MOST_LANES];
        let limit = sample.iter().map(|pair| pair.limit).max()?;
        let differences = || sample.iter().map(LanePair::length_difference);
        let difference = differences().max()?.min((2 * differences().sum::<u32>()).div_ceil(MOST_LANES as u32));
        let below = (excess + SLICED_SPARE_EDITS + u32::from(traced)).min(limit) / 2;
        let band = Diagonals { above: (below + difference).min(limit) as usize, below: below as usize };
        let recorded = if traced { band.width() * length as usize * 2 * bytes } else { 0 };
        (recorded <= MOST_SLICED_MOVES).then_some(NextRun::Group(pairs.len(), Kernel::Sliced(band)))
    }

    /// Learns from `pairs` that have their `outcomes`. Unrelated sequences of very different lengths cost little more than
    /// that difference, which says nothing of the others.
    pub fn learn_from_outcomes(&mut self, mut pairs: Vec<LanePair>, outcomes: &Outcomes) {
        /// Lengths are alike within one part in this many, and sequences are related up to one edit in that many symbols.
        const ALIKE: u32 = 4;
        const RELATED: u32 = 2;
        let distance = |pair: &LanePair| outcomes.costs[pair.task as usize].min(pair.limit.into()) as u32;
        pairs.retain(|pair| ALIKE * pair.length_difference() <= pair.rows || RELATED * distance(pair) <= pair.columns);
        for group in pairs.chunks(MOST_LANES / 2) {
            self.learn(group, group.iter().map(distance));
        }
    }

    /// Learns from the likely `distances` of a group.
    #[inline(always)]
    pub fn learn(&mut self, pairs: &[LanePair], distances: impl Iterator<Item = u32>) {
        let mut excess = 0f32;
        let mut edits = 0;
        let mut differences = 0;
        let mut columns = 0;
        for (pair, distance) in pairs.iter().zip(distances) {
            let distance = distance.min(pair.limit);
            let rate = (distance - pair.length_difference()) as f32 / (pair.rows + ADDED_ROWS) as f32;
            // `max` would look out for NaN, on the chain that sets the pace.
            excess = if rate > excess { rate } else { excess };
            edits += distance;
            differences += pair.length_difference();
            columns += pair.columns;
        }
        self.excess.learn(pairs[0].columns as usize, excess);
        self.mean_excess
            .learn(pairs[0].columns as usize, (edits - differences) as f32 / (columns - differences) as f32);
        self.width.learn(pairs[0].columns as usize, (edits + differences) as f32 / columns as f32);
    }
}

/// Whether so many `pairs` are enough for a bit each in a vector of `bytes`, and short enough at this `length`. They must fill
/// half of it, which is tuned on `edit/short` in small batches.
#[inline]
pub fn may_slice(bytes: usize, pairs: usize, length: usize) -> bool {
    pairs >= 4 * bytes && length <= MOST_ROWS
}

/// Whether sequences from the `shortest` to the `longest` waste little of one table.
#[inline]
pub fn are_alike(shortest: u32, longest: u32) -> bool {
    shortest >= longest - longest / 4
}

/// The standard deviation of the lengths of the texts, as a share of their mean.
fn spread(pairs: &[LanePair]) -> f64 {
    let mean = |power| pairs.iter().map(|pair| f64::from(pair.columns).powi(power)).sum::<f64>() / pairs.len() as f64;
    (mean(2) / mean(1).powi(2) - 1.0).max(0.0).sqrt()
}

/// A distance that `pair` is likely to be within, once a pass is `swept` of the `whole` way. The cheapest cell there has
/// `spent` so much, and no path through there costs less than `committed`.
#[inline(always)]
pub fn likely_distance(pair: &LanePair, spent: u64, committed: u64, [swept, whole]: [u64; 2]) -> u64 {
    // The rate of edits varies along a read, so these trade a wider band against second passes. Tuned on `edit/nanopore`.
    /// The cost so far is projected with this many edits added, at this many tenths of its rate, and with this many to spare.
    const UNSEEN_EDITS: u64 = 24;
    const RATE_TENTHS: u64 = 13;
    const LAST_EDITS: u64 = 48;
    let projected = |so_far: u64| so_far + (so_far + UNSEEN_EDITS) * (whole - swept) / swept * RATE_TENTHS / 10;
    let least = u64::from(pair.length_difference());
    projected(spent).max(least + projected(committed - least)) + LAST_EDITS
}

/// The guess for another pass over `pair`. The margins serve `edit/nanopore`.
pub fn next_guess(pair: &LanePair, result: &PassResult) -> u32 {
    let difference = pair.length_difference();
    let excess = result.estimate - difference + 4 * SPARE_EDITS;
    // A path that was met bounds the distance for sure, and is worth a somewhat wider band.
    let guess = if result.upper_bound - difference <= 2 * excess {
        result.upper_bound
    } else {
        difference + excess + excess / 4
    };
    guess.min(pair.limit)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The pairs of each shape: a count, rows and columns.
    fn pairs_of(shapes: &[(usize, u32, u32)]) -> Vec<LanePair> {
        let pair = |rows, columns| LanePair {
            task: 0,
            swapped: false,
            rows,
            columns,
            limit: columns,
            guess: 0,
            lower_bound: 0,
        };
        shapes.iter().flat_map(|&(count, rows, columns)| vec![pair(rows, columns); count]).collect()
    }

    /// Whether a stream takes each pair of each shape, or none of them.
    fn streamed<const N: usize>(shapes: [(usize, u32, u32); N], traced: bool) -> [bool; N] {
        let mut pairs = pairs_of(&shapes);
        let taken = Chooser::default().take_for_stream(&mut pairs, traced);
        assert_eq!(taken.len() + pairs.len(), shapes.iter().map(|shape| shape.0).sum::<usize>());
        shapes.map(|(_, rows, columns)| taken.iter().any(|pair| (pair.rows, pair.columns) == (rows, columns)))
    }

    #[test]
    fn many_short_pairs_of_like_lengths_get_a_bit_each() {
        let sliced =
            |shapes: &[(usize, u32, u32)]| match Chooser::default().choose(32, &mut pairs_of(shapes), true, false) {
                NextRun::Group(count, Kernel::Sliced(_)) => count,
                _ => 0,
            };
        assert_eq!(sliced(&[(300, 148, 150)]), 256);
        assert_eq!(sliced(&[(128, 500, 511)]), 128);
        assert_eq!(sliced(&[(127, 148, 150)]), 0);
        assert_eq!(sliced(&[(300, 500, 512)]), 0);
        assert_eq!(sliced(&[(200, 148, 150), (100, 100, 100)]), 0);
    }

    #[test]
    fn a_stream_takes_many_pairs_that_fill_their_tables_but_no_outlier() {
        let mixed = [(200, 10, 100), (200, 100, 1000), (200, 900, 1000), (1, 1500, 8000)];
        assert_eq!(streamed(mixed, false), [true, true, false, false]);
        assert_eq!(streamed(mixed, true), [true, true, false, false]);
        assert_eq!(streamed([(100, 10, 200)], false), [false]);
        assert_eq!(streamed([(200, 10, 100)], false), [false]);
        assert_eq!(streamed([(400, 100, 1000), (2, 200, 200)], false), [true, true]);
        let even = [(200, 50, 300), (1, 1500, 8000)];
        assert_eq!((streamed(even, false), streamed(even, true)), ([true, false], [false, false]));
    }
}
