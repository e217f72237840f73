//! The bit-sliced kernel, for whole stripes: each bit of a vector is a few rows, a column behind the bit above it.
//!
//! ```text
//!                top boundary ─────────────────────►
//! top bit    vector 0       ░░░░░░░█      No cell of a vector depends on another, so the recurrence is
//!            vector 1       ░░░░░░░█      plain logic: five operations for edit distance and two for
//! next bit   vector 0      ░░░░░░░█       indel distance, with no sum and no shift. Only the carry of
//!            vector 1      ░░░░░░░█       the last vector moves, by one bit, to be that of the first.
//!             bottom boundary ──────────────►
//! ```

use super::boundary::{RISING, RowBlock, rise};
use super::table::{PairTable, TableCell, WORD, WordVector};
use crate::engine::bitvector::planes::{differs, window, word_at};
use crate::engine::bitvector::step::{Deltas, Step};
use crate::simd::{Backend, Bits, Lanes, enter, ternary};

/// The blocks for which the text is prepared, and the boundary fetched, at once. Tuned on `edit/strains`.
pub const RUN: usize = 16;
/// The words of a plane that a run reads: its own, and those under the widest vector.
const RUN_WORDS: usize = RUN + 8;

/// A part of one plane of the text, shifted by 0 to 7 bits, so that a load can start at any symbol.
type Shifted = [[u64; RUN_WORDS]; 8];

/// [`RUN`] consecutive blocks of a boundary.
pub type BlockRun = [RowBlock; RUN];

/// Takes the blocks of the bottom boundary so far, and gives the next run of the top one.
pub type Exchange<'a> = &'a dyn Fn(&[RowBlock]) -> BlockRun;

/// The run of `blocks` from `first` on.
pub fn run_of(blocks: &[RowBlock], first: usize) -> BlockRun {
    std::array::from_fn(|index| blocks.get(first + index).copied().unwrap_or(RISING))
}

/// Fills `bottom` with the boundary `VECTORS` vectors of rows below the one that begins at `start`, and gives the sum of
/// its differences.
pub fn sweep<B: Backend, S: Step, const PLANES: usize, const VECTORS: usize>(
    backend: B,
    table: &PairTable,
    start: TableCell,
    exchange: Exchange,
    bottom: &mut [RowBlock],
) -> i64 {
    enter!(backend, {
        let zeros = WordVector::<B>::of(backend, 0);
        let ones = WordVector::<B>::of(backend, u64::MAX);
        let mut stripe = SlicedRows::<B, PLANES, VECTORS> {
            pattern: slice_pattern(backend, table, start.row),
            down: [Deltas { plus: ones, minus: zeros }; VECTORS],
            across: Deltas { plus: zeros, minus: ones },
        };
        let lag = WordVector::<B>::COUNT as i64 * WORD - 1;
        let mut text = [[[0; RUN_WORDS]; 8]; PLANES];
        let (mut total, mut above) = (0, [RISING; RUN]);
        for index in 0..bottom.len() {
            if index % RUN == 0 {
                above = exchange(&bottom[..index]);
                for (shifted, plane) in text.iter_mut().zip(table.reference.first::<PLANES>()) {
                    shift_text(plane, start.column + index as i64 * WORD - lag, shifted);
                }
            }
            bottom[index] = stripe.advance_block::<S>(backend, &text, index % RUN, above[index % RUN]);
            total += rise(bottom[index], WORD);
        }
        total
    })
}

/// A stripe in flight.
struct SlicedRows<B: Backend, const PLANES: usize, const VECTORS: usize> {
    pattern: [[WordVector<B>; PLANES]; VECTORS],
    /// Each cell less the one above it.
    down: [Deltas<WordVector<B>>; VECTORS],
    /// Each cell of the last vector less the one to its left.
    across: Deltas<WordVector<B>>,
}

impl<B: Backend, const PLANES: usize, const VECTORS: usize> SlicedRows<B, PLANES, VECTORS> {
    /// Takes the 64 steps of the run's block number `block`.
    #[inline(always)]
    fn advance_block<S: Step>(
        &mut self,
        backend: B,
        text: &[Shifted; PLANES],
        block: usize,
        above: RowBlock,
    ) -> RowBlock {
        // A word for each column, its lowest bit the boundary's, lets loads and stores do what would take shifts.
        let mut plus = spread(!above.not_plus);
        let mut minus = spread(above.minus);
        for step in 0..WORD as usize {
            let mut symbols = self.pattern[0];
            for plane in 0..PLANES {
                let bytes: &[u8] = bytemuck::cast_slice(&text[plane][step % 8]);
                symbols[plane] = B::Lanes::<u8>::load(backend, &bytes[block * 8 + step / 8..]).cast();
                for word in symbols[plane].lanes_mut() {
                    *word = u64::from_le(*word);
                }
            }
            let mut across = Deltas {
                plus: next_bit(backend, self.across.plus, plus[step]),
                minus: next_bit(backend, self.across.minus, minus[step]),
            };
            for vector in 0..VECTORS {
                (self.down[vector], across) =
                    cell::<S, _>(differs(&self.pattern[vector], &symbols), self.down[vector], across);
            }
            self.across = across;
            minus[step] = across.minus.lanes()[0];
            if S::HAS_ZEROS {
                plus[step] = across.plus.lanes()[0];
            }
        }
        let minus = gather(backend, &minus);
        RowBlock { not_plus: if S::HAS_ZEROS { !gather(backend, &plus) } else { minus }, minus }
    }
}

/// From the differences along a cell's left and upper sides, those along its right and lower sides.
#[inline(always)]
fn cell<S: Step, V: Bits>(differs: V, left: Deltas<V>, upper: Deltas<V>) -> (Deltas<V>, Deltas<V>) {
    let Deltas { plus: left_plus, minus: left_minus } = left;
    let Deltas { plus: upper_plus, minus: upper_minus } = upper;
    let lower_minus = ternary!(|upper_minus, differs, left_plus| !(differs & !upper_minus) & left_plus);
    if !S::HAS_ZEROS {
        let right_plus = ternary!(|left_plus, differs, upper_minus| (differs & !upper_minus) & left_plus | upper_minus);
        return (Deltas { plus: right_plus, ..left }, Deltas { minus: lower_minus, ..upper });
    }
    let grows = ternary!(|differs, upper_minus, left_minus| (differs & !upper_minus) & !left_minus);
    // Without substitutions, a cell grows by 2 along its diagonal where both sides rise.
    let [upper_stops, left_stops] =
        if S::SUBSTITUTES { [upper_plus, left_plus] } else { [upper_plus & !left_plus, left_plus & !upper_plus] };
    let right = Deltas {
        plus: ternary!(|upper_minus, grows, upper_stops| upper_minus | (grows & !upper_stops)),
        minus: upper_plus & !grows,
    };
    let lower_plus = ternary!(|left_minus, grows, left_stops| left_minus | (grows & !left_stops));
    (right, Deltas { plus: lower_plus, minus: lower_minus })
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
    let mut bits = 0;
    for part in 0..words.len() / WordVector::<B>::COUNT {
        let first = part * WordVector::<B>::COUNT;
        bits |= WordVector::<B>::load(backend, &words[first..]).bit_plane(0) << first;
    }
    bits
}

#[inline(always)]
fn shift_text(plane: &[u64], start: i64, shifted: &mut Shifted) {
    let mut words = [0; RUN_WORDS + 1];
    for (index, word) in words.iter_mut().enumerate() {
        *word = window(plane, start + index as i64 * WORD);
    }
    for (shift, copy) in shifted.iter_mut().enumerate() {
        for index in 0..RUN_WORDS {
            copy[index] = (words[index] >> shift | words[index + 1] << 1 << (63 - shift)).to_le();
        }
    }
}

/// The query from `row` on, dealt to the vectors in turn, from their top bits down.
#[inline(always)]
fn slice_pattern<B: Backend, const PLANES: usize, const VECTORS: usize>(
    backend: B,
    table: &PairTable,
    row: i64,
) -> [[WordVector<B>; PLANES]; VECTORS] {
    let mut pattern = [[WordVector::<B>::of(backend, 0); PLANES]; VECTORS];
    for (plane, query) in table.query.first::<PLANES>().into_iter().enumerate() {
        for lane in 0..WordVector::<B>::COUNT {
            let words = deal::<VECTORS>(query, row / WORD + ((WordVector::<B>::COUNT - 1 - lane) * VECTORS) as i64);
            for vector in 0..VECTORS {
                pattern[vector][plane].lanes_mut()[lane] = words[vector];
            }
        }
    }
    pattern
}

/// The bits of `COUNT` words from word `first` on, dealt in turn to as many words, from their top bits down.
fn deal<const COUNT: usize>(plane: &[u64], first: i64) -> [u64; COUNT] {
    let mut words: [u64; COUNT] = std::array::from_fn(|index| word_at(plane, first + index as i64));
    for _ in 0..COUNT.ilog2() {
        words = std::array::from_fn(|index| {
            let odd = 2 * index / COUNT;
            let pair = 2 * index % COUNT;
            even_bits(words[pair] >> odd) | even_bits(words[pair + 1] >> odd) << 32
        });
    }
    words.map(u64::reverse_bits)
}

/// Every other bit, packed into the low half.
#[inline]
fn even_bits(word: u64) -> u64 {
    let mut bits = word & 0x5555_5555_5555_5555;
    bits = (bits | bits >> 1) & 0x3333_3333_3333_3333;
    bits = (bits | bits >> 2) & 0x0F0F_0F0F_0F0F_0F0F;
    bits = (bits | bits >> 4) & 0x00FF_00FF_00FF_00FF;
    bits = (bits | bits >> 8) & 0x0000_FFFF_0000_FFFF;
    (bits | bits >> 16) & 0xFFFF_FFFF
}
