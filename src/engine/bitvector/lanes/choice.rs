//! Which kernel the next pairs get, and how wide a band. It changes only the speed.

use super::pair::{LanePair, MOST_LANES, PassResult};
use super::stream;
use crate::engine::estimate::BandEstimate;

/// The longest sequence in 16-bit lanes of a pruned band. Past it, fewer lanes make for a tighter band.
/// `edit/short-noisy` lies below it, and `edit/rrna` above.
pub const LONGEST_IN_16_BITS: u32 = 400;
/// The longest sequence whose values are sure to fit the 16-bit lanes of a sliding band.
const LONGEST_SLIDING: u32 = 1 << 14;
/// The widest mean band that gets a sliding word of 16 bits, and of 32. They serve `edit/short` and `edit/short-noisy`.
const WIDEST_SLIDING: [u32; 2] = [12, 28];
/// The most cells of a pair's band whose checkpoints are kept, which makes them 32 MB.
const MOST_TRACED_CELLS: u64 = 1 << 28;
/// The cells that a pair alone pays to start, and the vectors of them that it adds to each column.
/// They serve `edit/nanopore`, whose longest reads are near the tie.
const ALONE_START_CELLS: u64 = 100_000;
const ALONE_COLUMN_VECTORS: u64 = 4;
/// The cells that a pair in a lane adds to each column: a word at either end of the band.
const LANE_COLUMN_CELLS: u64 = 64;
/// The rates that stand until a group has run, and the edits that a guess adds for luck. That serves `edit/short-noisy`.
const FIRST_EXCESS: f32 = 0.06;
const FIRST_WIDTH: f32 = 0.05;
const SPARE_EDITS: u32 = 8;
/// The fewest pairs that keep the lanes of a stream busy. Serves `edit/protein`.
const FEWEST_STREAMED: usize = 4 * MOST_LANES;
/// A stream records all its moves, which pays only where groups would be much padded: where the standard deviation of the
/// lengths is at least this share of their mean. Serves `cigar/protein`.
const LEAST_TRACED_SPREAD: f64 = 0.5;

/// What is done with the first of the pairs that wait.
pub enum Choice {
    /// The one in this place is handed back: it would make its group slower than the pairs are one by one.
    Alone(usize),
    /// So many run together, in a sliding or a pruned band, in 16-bit or 32-bit words.
    Group { count: usize, sliding: bool, short_words: bool },
}

/// What recent groups were like.
#[derive(Debug, Default)]
pub struct Chooser {
    /// The highest of a group: the distance beyond the length difference, for each row.
    excess: BandEstimate,
    /// The mean: the width of a band that is centred on the main diagonal, for each column.
    width: BandEstimate,
}

impl Chooser {
    /// Gives a distance that a pair is likely to be within, if it is about as long as `like`.
    #[inline]
    fn guesser(&self, like: &LanePair) -> impl Fn(&LanePair) -> u32 + use<> {
        // In 65,536ths, which spares each pair two conversions.
        let rate = (self.excess.rate(like.columns as usize).unwrap_or(FIRST_EXCESS) * 65536.0) as u64;
        move |pair| {
            (pair.length_difference() + ((rate * u64::from(pair.rows)) >> 16) as u32 + SPARE_EDITS).min(pair.limit)
        }
    }

    /// Takes those of `pairs` whose band would be most of their table, if a stream of them is likely to beat groups.
    pub fn take_for_stream(&self, pairs: &mut Vec<LanePair>, traced: bool) -> Vec<LanePair> {
        let suits =
            |pair: &LanePair| stream::holds(pair, traced) && fills_table(pair, self.guesser(pair)(pair), traced);
        let lengths = pairs.iter().filter(|pair| suits(pair)).map(|pair| f64::from(pair.columns));
        let [count, sum, squares] = lengths
            .fold([0.0; 3], |[count, sum, squares], length| [count + 1.0, sum + length, squares + length * length]);
        let is_uneven = count * squares >= (1.0 + LEAST_TRACED_SPREAD.powi(2)) * sum * sum;
        if count < FEWEST_STREAMED as f64 || traced && !is_uneven {
            return Vec::new();
        }
        pairs.extract_if(.., |pair| suits(pair)).collect()
    }

    /// Chooses for vectors of `bytes`. In the first round it also sets the guesses that a pruned band needs.
    pub fn choose(&self, bytes: usize, waiting: &mut [LanePair], first_round: bool, traced: bool) -> Choice {
        let [many, few] = [bytes / 2, bytes / 4].map(|lanes| lanes.min(waiting.len()));
        let longest = waiting[..many].iter().map(|pair| pair.columns).max().unwrap_or(0);
        let columns = waiting[0].columns as usize;
        let width = (self.width.rate(columns).unwrap_or(FIRST_WIDTH) * columns as f32) as u32;
        let sliding = first_round && longest <= LONGEST_SLIDING && width <= WIDEST_SLIDING[1];
        let short_words =
            many > few && if sliding { width <= WIDEST_SLIDING[0] } else { longest <= LONGEST_IN_16_BITS };
        let count = if short_words { many } else { few };
        if !sliding {
            let (guess, mut largest, mut place, mut one_by_one) = (self.guesser(&waiting[0]), 0, 0, 0);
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
                return Choice::Alone(place);
            }
        }
        Choice::Group { count, sliding, short_words }
    }

    /// Learns from `pairs` whose whole tables gave `costs`. Unrelated sequences of very different lengths cost little
    /// more than that difference, which says nothing of the others.
    pub fn learn_from_stream(&mut self, mut pairs: Vec<LanePair>, costs: &[u64]) {
        let distance = |pair: &LanePair| costs[pair.task as usize].min(pair.limit.into()) as u32;
        pairs.retain(|pair| 4 * pair.length_difference() <= pair.rows || !fills_table(pair, distance(pair), true));
        for group in pairs.chunks(MOST_LANES / 2) {
            self.learn(group, group.iter().map(distance));
        }
    }

    /// Learns from the likely `distances` of a group.
    #[inline(always)]
    pub fn learn(&mut self, pairs: &[LanePair], distances: impl Iterator<Item = u32>) {
        let (mut excess, mut widths, mut columns) = (0f32, 0, 0);
        for (pair, distance) in pairs.iter().zip(distances) {
            let distance = distance.min(pair.limit);
            // The added rows keep a tiny pair from setting the rate.
            excess = excess.max((distance - pair.length_difference()) as f32 / (pair.rows + 16) as f32);
            widths += distance + pair.length_difference();
            columns += pair.columns;
        }
        self.excess.learn(pairs[0].columns as usize, excess);
        self.width.learn(pairs[0].columns as usize, widths as f32 / columns as f32);
    }
}

/// Whether the band for `distance` is most of the table. Serves `edit/protein` and `cigar/protein`.
fn fills_table(pair: &LanePair, distance: u32, traced: bool) -> bool {
    8 * distance > if traced { 5 } else { 6 } * pair.columns
}

/// The guess for another pass over `pair`. The margins serve `edit/nanopore`.
pub fn next_guess(pair: &LanePair, result: &PassResult) -> u32 {
    let least = pair.length_difference();
    let excess = result.estimate - least + 4 * SPARE_EDITS;
    // A path that was met bounds the distance for sure, and is worth a somewhat wider band.
    let guess = if result.upper_bound - least <= 2 * excess { result.upper_bound } else { least + excess + excess / 4 };
    guess.min(pair.limit)
}
