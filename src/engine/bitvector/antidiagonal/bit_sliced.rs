//! The bit-sliced kernel, for whole stripes: each bit of a vector is a few rows, two columns behind the bit above it.
//!
//! ```text
//!                top boundary ─────────────────────►
//! top bit    upper vectors    ░░░░░░░█      No cell of a vector depends on another, so the recurrence is
//!            lower vectors   ░░░░░░░█       plain logic: five operations for edit distance and two for
//! next bit   upper vectors  ░░░░░░░█        indel distance, with no sum and no shift. Only the carry of
//!            lower vectors ░░░░░░░█         the last vector moves, by one bit, to be that of the first.
//!             bottom boundary ──────────────►
//! ```
//!
//! Each vector waits for the carry of the one above. The lower half is a column behind the upper, so that the CPU has two
//! such chains to work on.

use super::boundary::{RISING, RowBlock, rise};
use super::table::{PairTable, TableCell, WORD, WordVector};
use crate::engine::bitvector::planes::{differs, window, word_at};
use crate::engine::bitvector::step::{Deltas, Step};
use crate::simd::{Backend, Bits, Lanes, Word, enter, ternary};

/// The vectors of a stripe. With more, a step wastes less, but the stripe wastes as much more at its ends.
pub const VECTORS: usize = 4;
/// The blocks for which the text is prepared, and the boundary fetched, at once. Tuned on `edit/strains`.
pub const RUN: usize = 16;
/// The words of every other symbol that a run reads: its own, and those under the widest vector.
const RUN_WORDS: usize = RUN / 2 + 8;

/// The even and the odd symbols of a part of one plane of the text. Each is shifted by 0 to 7 bits, so that a load can
/// start at any symbol.
type Shifted = [[[u64; RUN_WORDS]; 2]; 8];

/// [`RUN`] consecutive blocks of a boundary.
pub type BlockRun = [RowBlock; RUN];

/// Takes the blocks of the bottom boundary so far, and gives the next run of the top one.
pub type Exchange<'a> = &'a dyn Fn(&[RowBlock]) -> BlockRun;

/// The run of `blocks` from `first` on.
pub fn run_of(blocks: &[RowBlock], first: usize) -> BlockRun {
    std::array::from_fn(|index| blocks.get(first + index).copied().unwrap_or(RISING))
}

/// The columns by which the last row is behind the first, in vectors of `bits` bits.
pub const fn lag(bits: i64) -> i64 {
    2 * bits - 1
}

/// Fills `bottom` with the boundary `VECTORS` vectors of rows below the one that begins at `start`, and gives the sum of
/// its differences.
pub fn sweep<B: Backend, S: Step, const PLANES: usize>(
    backend: B,
    table: &PairTable,
    start: TableCell,
    exchange: Exchange,
    bottom: &mut [RowBlock],
) -> i64 {
    enter!(backend, {
        let pattern = slice_pattern::<B, PLANES>(backend, table, start.row);
        let mut rows = SlicedRows::new(backend);
        let lag = lag(WordVector::<B>::COUNT as i64 * WORD);
        let mut text: [Shifted; PLANES] = [[[[0; RUN_WORDS]; 2]; 8]; PLANES];
        let (mut total, mut above) = (0, [RISING; RUN]);
        for index in 0..bottom.len() {
            if index % RUN == 0 {
                above = exchange(&bottom[..index]);
                for (shifted, plane) in text.iter_mut().zip(table.reference.first::<PLANES>()) {
                    shift_text(backend, plane, start.column + index as i64 * WORD - lag, shifted);
                }
            }
            bottom[index] = advance_block::<B, S, PLANES>(&mut rows, &pattern, &text, index % RUN, above[index % RUN]);
            total += rise(bottom[index], WORD);
        }
        total
    })
}

/// The differences at the front of a stripe of `N` vectors.
#[derive(Clone, Copy)]
pub struct SlicedRows<V, const N: usize = VECTORS> {
    /// Each cell less the one above it.
    pub down: [Deltas<V>; N],
    /// Each cell of the last vector of each half less the one to its left.
    across: [Deltas<V>; 2],
}

impl<V: Lanes, const N: usize> SlicedRows<V, N> {
    /// The left side of a stripe.
    #[inline(always)]
    pub fn new(backend: V::Backend) -> Self {
        let zeros = V::of(backend, 0);
        Self { down: [Deltas { plus: !zeros, minus: zeros }; _], across: [Deltas { plus: zeros, minus: !zeros }; _] }
    }

    /// Puts one lane back to the left side.
    #[inline(always)]
    pub fn restart(&mut self, lane: usize) {
        for down in &mut self.down {
            down.plus.lanes_mut()[lane] = Word::MAX;
            down.minus.lanes_mut()[lane] = Word::truncate(0);
        }
        for across in &mut self.across {
            across.plus.lanes_mut()[lane] = Word::truncate(0);
            across.minus.lanes_mut()[lane] = Word::MAX;
        }
    }

    /// Each cell of the last vector less the one to its left.
    #[inline(always)]
    pub fn last(&self) -> Deltas<V> {
        self.across[1]
    }

    /// Moves on by a column, with the `symbols` of each half, and the differences along the row above the first vector.
    /// Gives the cells that a substitution reaches at their cost.
    #[inline(always)]
    pub fn step<S: Step, const PLANES: usize>(
        &mut self,
        pattern: &[[V; PLANES]; N],
        symbols: [&[V; PLANES]; 2],
        entering: Deltas<V>,
    ) -> [V; N] {
        let mut substitutes = [entering.plus; N];
        self.across = [entering, self.across[0]];
        for place in 0..N / 2 {
            for (half, symbols) in symbols.into_iter().enumerate() {
                let vector = half * N / 2 + place;
                let differs = differs(&pattern[vector], symbols);
                substitutes[vector] = cell::<S, _>(differs, &mut self.down[vector], &mut self.across[half]);
            }
        }
        substitutes
    }
}

/// Takes the 64 steps of the run's block number `block`.
#[inline(always)]
fn advance_block<B: Backend, S: Step, const PLANES: usize>(
    rows: &mut SlicedRows<WordVector<B>>,
    pattern: &[[WordVector<B>; PLANES]; VECTORS],
    text: &[Shifted; PLANES],
    block: usize,
    above: RowBlock,
) -> RowBlock {
    let backend = pattern[0][0].backend();
    // A word for each column, its lowest bit the boundary's, lets loads and stores do what would take shifts.
    let mut plus = spread(!above.not_plus);
    let mut minus = spread(above.minus);
    let mut lower = symbols(backend, text, block, 0, 0);
    for skipped in 0..WORD as usize / 2 {
        for odd in 0..2 {
            let step = 2 * skipped + odd;
            let upper = symbols(backend, text, block, skipped + odd, 1 - odd);
            let entering = Deltas {
                plus: next_bit(backend, rows.last().plus, plus[step]),
                minus: next_bit(backend, rows.last().minus, minus[step]),
            };
            rows.step::<S, PLANES>(pattern, [&upper, &lower], entering);
            lower = upper;
            minus[step] = rows.last().minus.lanes()[0];
            if S::HAS_ZEROS {
                plus[step] = rows.last().plus.lanes()[0];
            }
        }
    }
    let minus = gather(backend, &minus);
    RowBlock { not_plus: if S::HAS_ZEROS { !gather(backend, &plus) } else { minus }, minus }
}

/// Every other symbol of a run's `text`: those of this `parity`, from the one that is `skipped` of them into `block`.
#[inline(always)]
fn symbols<B: Backend, const PLANES: usize>(
    backend: B,
    text: &[Shifted; PLANES],
    block: usize,
    skipped: usize,
    parity: usize,
) -> [WordVector<B>; PLANES] {
    let mut symbols = [WordVector::<B>::of(backend, 0); PLANES];
    for plane in 0..PLANES {
        let bytes: &[u8] = bytemuck::cast_slice(&text[plane][skipped % 8][parity]);
        symbols[plane] = B::Lanes::<u8>::load(backend, &bytes[block % RUN * 4 + skipped / 8..]).cast();
        for word in symbols[plane].lanes_mut() {
            *word = u64::from_le(*word);
        }
    }
    symbols
}

/// Turns the differences along a cell's left and upper sides into those along its right and lower sides.
/// Gives the cells that a substitution reaches at their cost.
#[inline(always)]
pub fn cell<S: Step, V: Bits>(differs: V, down: &mut Deltas<V>, across: &mut Deltas<V>) -> V {
    let Deltas { plus: left_plus, minus: left_minus } = *down;
    let Deltas { plus: upper_plus, minus: upper_minus } = *across;
    let none = !differs & differs;
    across.minus = ternary!(|upper_minus, differs, left_plus| !(differs & !upper_minus) & left_plus);
    if !S::HAS_ZEROS {
        down.plus = ternary!(|left_plus, differs, upper_minus| (differs & !upper_minus) & left_plus | upper_minus);
        return none;
    }
    let grows = ternary!(|differs, upper_minus, left_minus| (differs & !upper_minus) & !left_minus);
    // Without substitutions, a cell grows by 2 along its diagonal where both sides rise.
    let [upper_stops, left_stops] =
        if S::SUBSTITUTES { [upper_plus, left_plus] } else { [upper_plus & !left_plus, left_plus & !upper_plus] };
    *down = Deltas {
        plus: ternary!(|upper_minus, grows, upper_stops| upper_minus | (grows & !upper_stops)),
        minus: upper_plus & !grows,
    };
    across.plus = ternary!(|left_minus, grows, left_stops| left_minus | (grows & !left_stops));
    if S::SUBSTITUTES { grows } else { none }
}

/// The whole vector shifted down by one bit, with the lowest bit of `entering` coming in.
#[inline(always)]
fn next_bit<B: Backend>(backend: B, bits: WordVector<B>, entering: u64) -> WordVector<B> {
    bits.shift_down(backend.previous_lane(bits, Lanes::of(backend, entering)))
}

/// A word for each bit, which has that bit lowest.
#[inline(always)]
fn spread(bits: u64) -> [u64; WORD as usize] {
    let mut words = [0; WORD as usize];
    for (bit, word) in words.iter_mut().enumerate() {
        *word = bits >> bit;
    }
    words
}

/// The lowest bit of each word.
#[inline(always)]
fn gather<B: Backend>(backend: B, words: &[u64; WORD as usize]) -> u64 {
    let count = WordVector::<B>::COUNT;
    let mut bits = WordVector::<B>::of(backend, 0);
    for (part, words) in words.chunks_exact(count).enumerate() {
        bits = bits | (WordVector::<B>::load(backend, words) & Lanes::of(backend, 1)).shl(part * count);
    }
    bits.lanes().iter().enumerate().fold(0, |all, (lane, bits)| all | bits << lane)
}

/// Fills `shifted` with the symbols of `plane` from `start` on.
#[inline(always)]
fn shift_text<B: Backend>(backend: B, plane: &[u64], start: i64, shifted: &mut Shifted) {
    let mut words = [[0; 2]; RUN_WORDS + 1];
    for (index, word) in words.as_flattened_mut().iter_mut().enumerate() {
        *word = window(plane, start + index as i64 * WORD);
    }
    for parity in 0..2 {
        let mut packed = [0; RUN_WORDS + 1];
        for (packed, [low, high]) in packed.iter_mut().zip(words) {
            *packed = even_bits(low >> parity) | even_bits(high >> parity) << 32;
        }
        for (shift, copy) in shifted.iter_mut().enumerate() {
            for index in (0..RUN_WORDS).step_by(WordVector::<B>::COUNT) {
                let low = WordVector::<B>::load(backend, &packed[index..]);
                let high = WordVector::<B>::load(backend, &packed[index + 1..]);
                let mut moved = low.shr(shift) | high.shl(1).shl(63 - shift);
                for word in moved.lanes_mut() {
                    *word = word.to_le();
                }
                moved.store(&mut copy[parity][index..]);
            }
        }
    }
}

/// The query from `row` on, dealt to the vectors in turn, from their top bits down.
#[inline(always)]
fn slice_pattern<B: Backend, const PLANES: usize>(
    backend: B,
    table: &PairTable,
    row: i64,
) -> [[WordVector<B>; PLANES]; VECTORS] {
    let mut pattern = [[WordVector::<B>::of(backend, 0); PLANES]; VECTORS];
    for (plane, query) in table.query.first::<PLANES>().into_iter().enumerate() {
        for lane in 0..WordVector::<B>::COUNT {
            let words = deal(query, row / WORD + ((WordVector::<B>::COUNT - 1 - lane) * VECTORS) as i64);
            for vector in 0..VECTORS {
                pattern[vector][plane].lanes_mut()[lane] = words[vector];
            }
        }
    }
    pattern
}

/// The bits of [`VECTORS`] words from word `first` on, dealt in turn to as many words, from their top bits down.
#[inline(always)]
pub fn deal(plane: &[u64], first: i64) -> [u64; VECTORS] {
    let mut words = [0; VECTORS];
    for (index, word) in (first..).zip(&mut words) {
        *word = word_at(plane, index);
    }
    for _ in 0..VECTORS.ilog2() {
        let before = words;
        for (index, word) in words.iter_mut().enumerate() {
            let odd = 2 * index / VECTORS;
            let pair = 2 * index % VECTORS;
            *word = even_bits(before[pair] >> odd) | even_bits(before[pair + 1] >> odd) << 32;
        }
    }
    for word in &mut words {
        *word = word.reverse_bits();
    }
    words
}

/// Every other bit, packed into the low half.
#[inline(always)]
pub fn even_bits(word: u64) -> u64 {
    let mut bits = word & 0x5555_5555_5555_5555;
    bits = (bits | bits >> 1) & 0x3333_3333_3333_3333;
    bits = (bits | bits >> 2) & 0x0F0F_0F0F_0F0F_0F0F;
    bits = (bits | bits >> 4) & 0x00FF_00FF_00FF_00FF;
    bits = (bits | bits >> 8) & 0x0000_FFFF_0000_FFFF;
    (bits | bits >> 16) & 0xFFFF_FFFF
}
