//! Pairs of sequences transposed into lanes: a vector holds one word of one plane of each pair.
//!
//! Both sequences of a pair are followed by zeros, which match each other. A common suffix leaves a
//! distance as it is, so a lane can run past its last column and be read later, on its own end diagonal.

use super::planes::{PlaneEncoder, Planes, window, with_planes};
use crate::model::alphabet::Matching;
use crate::model::error::BadSymbol;
use crate::simd::{Backend, Buffer, Lanes, enter, prefetch, words_mut};

/// How many pairs ahead the first symbols are fetched into the cache. Tuned on `edit/short`.
const FETCH_AHEAD: usize = 6;

/// A pattern, which gives the rows of a table, and a text, which gives its columns.
pub type Sequences<'a> = [&'a [u8]; 2];

/// Asks for the first symbols of a pair.
#[inline(always)]
pub fn fetch([pattern, text]: Sequences) {
    for offset in [0, 64, 128] {
        prefetch(pattern, offset);
        prefetch(text, offset);
    }
}

/// The patterns and the texts of some pairs, word by word.
#[derive(Clone, Copy)]
pub struct Transposed<'a, V> {
    /// The patterns' vectors, and the texts'.
    pub sides: [&'a [V]; 2],
    /// The vectors that each word has.
    pub stride: usize,
    /// How many of them the widest alphabet needs.
    pub planes: usize,
}

impl<V: Lanes> Transposed<'_, V> {
    /// The planes of one word of the patterns.
    #[inline(always)]
    pub fn pattern<const PLANES: usize>(&self, word: usize) -> [V; PLANES] {
        *self.sides[0][word * self.stride..].first_chunk().expect("the patterns are padded")
    }

    /// The planes of one word of the texts.
    #[inline(always)]
    pub fn text<const PLANES: usize>(&self, word: usize) -> [V; PLANES] {
        *self.sides[1][word * self.stride..].first_chunk().expect("the texts are padded")
    }
}

/// Fills one lane of `side`, which has `planes` vectors for each word, with `sequence` from `start` on.
#[inline(always)]
pub fn fill_lane<V: Lanes<Word = u32>>(sequence: &Planes, start: i64, side: &mut [V], planes: usize, lane: usize) {
    for plane in 0..planes {
        let bits = sequence.plane(plane);
        let mut at = plane;
        let mut start = start;
        while at < side.len() {
            let both = window(bits, start);
            side[at].lanes_mut()[lane] = both as u32;
            if let Some(second) = side.get_mut(at + planes) {
                second.lanes_mut()[lane] = (both >> 32) as u32;
            }
            at += 2 * planes;
            start += 64;
        }
    }
}

/// Checks, encodes and transposes pairs.
#[derive(Debug)]
pub struct Transposer {
    /// Turns symbols into planes.
    pub encoder: PlaneEncoder,
    /// The planes that are written, before it is known how many are needed: the most of recent groups.
    planes: usize,
    buffer: Buffer,
}

impl Transposer {
    /// A transposer for a matching rule.
    pub fn new(matching: Matching) -> Self {
        let encoder = PlaneEncoder::new(matching);
        Self { planes: encoder.fewest_planes(), encoder, buffer: Buffer::default() }
    }

    /// Expects the smallest alphabet again.
    pub fn forget(&mut self) {
        self.planes = self.encoder.fewest_planes();
    }

    /// Transposes the `sequences` of the first `count` of `pairs`, padded to at least `lengths`. It fetches a few more.
    ///
    /// The pairs may fill any power of two of vectors, which they are dealt to in turn. Each word then comes once for
    /// each of those.
    pub fn transpose<'s, V: Lanes, P>(
        &mut self,
        backend: V::Backend,
        (pairs, sequences): (&[P], impl Fn(&P) -> Sequences<'s> + Copy),
        count: usize,
        lengths: [usize; 2],
    ) -> Result<Transposed<'_, V>, BadSymbol> {
        // Whole 64-bit words are scattered first, and then their fields are exchanged between vectors.
        let fields = 64 / V::BITS;
        let blocks = lengths.map(|length| length.div_ceil(64));
        let spread = fields * count.div_ceil(V::COUNT).next_power_of_two();
        let planes = loop {
            let needed = with_planes!(self.planes, |PLANES| enter!(
                backend,
                self.write_planes::<_, P, PLANES>(backend, (pairs, sequences), count, blocks, [spread, fields])
            ))?;
            if needed <= self.planes {
                break needed;
            }
            self.planes = needed;
        };
        let sides = self.buffer.as_vectors(backend).split_at(blocks[0] * spread * self.planes).into();
        Ok(Transposed { sides, stride: self.planes, planes })
    }

    /// Writes the patterns and the texts, each in its number of `blocks` of 64 symbols, and gives the planes that they need.
    /// A plane of a block is `spread` over vectors, whose 64-bit words become `fields` lanes each.
    #[inline(always)]
    fn write_planes<'s, B: Backend, P, const PLANES: usize>(
        &mut self,
        backend: B,
        (pairs, sequences): (&[P], impl Fn(&P) -> Sequences<'s> + Copy),
        count: usize,
        blocks: [usize; 2],
        [spread, fields]: [usize; 2],
    ) -> Result<usize, BadSymbol> {
        let vectors = self.buffer.vectors::<B::Lanes<u64>>(backend, (blocks[0] + blocks[1]) * spread * PLANES);
        let lanes = B::Lanes::<u64>::COUNT;
        let encoder = self.encoder;
        let mut seen = Lanes::of(backend, 0);
        let block_words = spread * PLANES * lanes;
        vectors.fill(Lanes::of(backend, 0));
        let (patterns, texts) = words_mut(vectors).split_at_mut(blocks[0] * block_words);
        for (index, [pattern, text]) in pairs[..count].iter().map(sequences).enumerate() {
            if let Some(later) = pairs.get(index + FETCH_AHEAD) {
                fetch(sequences(later));
            }
            let slot = (index & (spread - 1)) * PLANES * lanes + (index >> spread.trailing_zeros());
            for (sequence, side) in [(pattern, &mut *patterns), (text, &mut *texts)] {
                encoder.encode::<_, PLANES>(
                    backend,
                    sequence,
                    &mut seen,
                    #[inline(always)]
                    |plane, block, bits| {
                        side[block * block_words + slot..][..=(PLANES - 1) * lanes][plane * lanes] = bits;
                    },
                );
            }
        }
        for block in vectors.as_chunks_mut::<PLANES>().0.chunks_exact_mut(spread) {
            let filled = spread / fields;
            for vector in 0..filled {
                let [first, second, third, fourth] =
                    [vector, vector + filled, vector + 2 * filled, vector + 3 * filled];
                if fields == 4 {
                    exchange_fields(block, first, third, 32);
                    exchange_fields(block, second, fourth, 32);
                    exchange_fields(block, first, second, 16);
                    exchange_fields(block, third, fourth, 16);
                } else if fields == 2 {
                    exchange_fields(block, first, second, 32);
                }
            }
        }
        encoder.planes_for(seen)
    }
}

/// In each plane, exchanges the odd fields of `block[first]` with the even fields of `block[second]`, each `bits` wide.
#[inline(always)]
fn exchange_fields<V: Lanes, const PLANES: usize>(block: &mut [[V; PLANES]], first: usize, second: usize, bits: usize) {
    let (before, rest) = block.split_at_mut(second);
    for (a, b) in before[first].iter_mut().zip(&mut rest[0]) {
        let even = V::of(a.backend(), u64::MAX / ((1 << bits) + 1));
        (*a, *b) = (even.select(*a, b.shl(bits)), even.select(a.shr(bits), *b));
    }
}
