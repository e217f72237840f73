//! For each q-mer, which of some consecutive references have it: a list where they are few, and else a bitmap.
//!
//! Whichever is smaller is kept, so a segment takes at most two bytes for each q-mer that it lists.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::absences::Absences;
use super::seeding::Seeding;
use crate::simd::{Backend, Bits, Cpu, Lanes, kernel, prefetch};

/// A bitmap is made of lines of so many bytes. Reference r of a line is bit r / 64 of byte r mod 64, so that one bit of
/// all bytes is a run of references, for vectors of any width.
const LINE_BYTES: usize = 64;
pub const LINE_REFERENCES: usize = 8 * LINE_BYTES;

/// The most references of a segment: few enough that its counts stay in the first cache, and its lists in the last
/// while it is built. Tuned on `nearest/classify` with ten times the references.
pub const MOST_REFERENCES: usize = 8192;

/// A q-mer with up to so many wild symbols is listed with every base in their places.
const MOST_WILD: usize = 2;

/// Marks the place of a bitmap while a segment is filled.
const IS_BITMAP: u32 = 1 << 31;

#[derive(Debug)]
pub struct Segment {
    pub references: Range<usize>,
    /// Where the words of each q-mer start, and where the last end. They are a bitmap if they are as many as one has.
    starts: Vec<u32>,
    /// A list has each occurrence's reference, numbered within the segment, in order.
    words: Vec<u16>,
    bitmap_words: usize,
    /// For each reference, how many disjoint seeds it may have that are not listed, since they meet many wild symbols.
    unlisted: Vec<u8>,
}

impl Segment {
    /// The segment of `references`, whose `symbols` lie between each two of `bounds`.
    pub fn new(cpu: Cpu, seeding: Seeding, symbols: &[u8], bounds: &[usize], references: Range<usize>) -> Self {
        debug_assert!(references.len() <= MOST_REFERENCES, "a word holds the number of a reference");
        let shape = seeding.shape;
        let sequences = bounds[references.start..=references.end].windows(2).map(|ends| &symbols[ends[0]..ends[1]]);
        let bitmap_words = references.len().div_ceil(LINE_REFERENCES) * LINE_BYTES / size_of::<u16>();
        let mut places = vec![0_u32; shape.qmer_count()];
        kernel!(cpu, |_backend| for sequence in sequences.clone() {
            seeding.for_each_seed(shape, sequence, MOST_WILD, |qmer| places[qmer] += 1);
        });
        let mut starts = Vec::with_capacity(places.len() + 1);
        let mut end = 0;
        for place in &mut places {
            let size = (*place).min(bitmap_words as u32);
            starts.push(end);
            *place = if size == bitmap_words as u32 { end | IS_BITMAP } else { end };
            end += size;
        }
        starts.push(end);
        let mut unlisted = Vec::with_capacity(references.len());
        let mut words = vec![0_u16; end as usize];
        kernel!(cpu, |_backend| for (number, sequence) in sequences.clone().enumerate() {
            let byte = number / LINE_REFERENCES * LINE_BYTES + number % LINE_BYTES;
            let bit = u16::from_le(1 << (number / LINE_BYTES % 8 + 8 * (byte % 2)));
            let to_word = (byte as u32 / 2).wrapping_sub(IS_BITMAP);
            // Lists and bitmaps take turns in no order that can be predicted, so both are written in one way.
            let count = seeding.for_each_seed(shape, sequence, MOST_WILD, |qmer| {
                let place = places[qmer];
                let is_list = place < IS_BITMAP;
                places[qmer] = place + u32::from(is_list);
                let word = select_unpredictable(is_list, place, place.wrapping_add(to_word));
                words[word as usize] |= select_unpredictable(is_list, number as u16, bit);
            });
            unlisted.push(count.try_into().unwrap_or(u8::MAX));
        });
        Self { references, starts, words, bitmap_words, unlisted }
    }

    /// Lowers `absences` to the number of `seeds` that each reference surely lacks.
    pub fn count(&self, cpu: Cpu, seeds: &[usize], absences: &mut Absences) {
        debug_assert!(seeds.len() <= Absences::MOST, "the counts fit bytes");
        let mut bitmaps = Vec::with_capacity(seeds.len());
        let mut lists = Vec::with_capacity(seeds.len());
        for &seed in seeds {
            let words = &self.words[self.starts[seed] as usize..self.starts[seed + 1] as usize];
            (0..words.len()).step_by(LINE_BYTES / size_of::<u16>()).for_each(|word| prefetch(words, word));
            if words.len() == self.bitmap_words { bitmaps.push(bytemuck::cast_slice(words)) } else { lists.push(words) }
        }
        let own = absences.of_segment(&self.references);
        let mut present = [0; MOST_REFERENCES];
        let present = &mut present[..self.references.len().next_multiple_of(LINE_REFERENCES)];
        kernel!(cpu, |backend| {
            add_bitmaps(backend, &bitmaps, present);
            for list in lists {
                let mut before = usize::MAX;
                for reference in list.iter().map(|&reference| usize::from(reference)) {
                    present[reference] += u8::from(reference != before);
                    before = reference;
                }
            }
            let found = present[own.skipped..].iter().zip(&self.unlisted[own.skipped..]);
            for (absent, (&present, &unlisted)) in own.counts.iter_mut().zip(found) {
                *absent = (*absent).min((seeds.len() as u8 - present).saturating_sub(unlisted));
            }
        });
    }
}

/// Sets `present` to the number of `bitmaps` that have each reference.
#[inline(always)]
fn add_bitmaps<B: Backend>(backend: B, bitmaps: &[&[u8]], present: &mut [u8]) {
    let lowest_bits = B::Lanes::<u8>::of(backend, 1).cast::<u64>();
    for byte in (0..present.len() / 8).step_by(B::Lanes::<u8>::COUNT) {
        let mut sums = [B::Lanes::<u64>::of(backend, 0); 8];
        for bitmap in bitmaps {
            let bits = B::Lanes::<u8>::load(backend, &bitmap[byte..]).cast::<u64>();
            for (bit, sum) in sums.iter_mut().enumerate() {
                *sum = sum.add(bits.shr(bit) & lowest_bits);
            }
        }
        let first = byte / LINE_BYTES * LINE_REFERENCES + byte % LINE_BYTES;
        for (bit, sum) in sums.into_iter().enumerate() {
            sum.cast::<u8>().store(&mut present[first + bit * LINE_BYTES..]);
        }
    }
}
