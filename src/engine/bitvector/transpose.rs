//! Pairs of sequences transposed into lanes: a vector holds one word of one plane of each pair.
//!
//! Both sequences of a pair are followed by zeros, which match each other. A common suffix leaves a
//! distance as it is, so a lane can run past its last column and be read later, on its own end diagonal.

use super::planes::{PlaneEncoder, Planes, window, with_planes};
use crate::model::alphabet::Matching;
use crate::model::error::BadSymbol;
use crate::simd::{Backend, Buffer, Lanes, enter, prefetch, words_mut};

/// How many pairs ahead the first symbols are fetched into the cache. Tuned on `edit/short`.
pub const FETCH_AHEAD: usize = 16;

/// The words between the patterns and the texts. With none, all blocks of a long pair would fall in one set of the cache.
const SPACING: usize = 1;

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

/// The vectors that `count` pairs are dealt to: the least power of two that holds them.
#[inline(always)]
pub fn stacks<V: Lanes>(count: usize) -> usize {
    count.div_ceil(V::COUNT).next_power_of_two()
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
    /// The pairs fill at most one vector, but 64-bit lanes may take `n` [`stacks`]. Pair `i` then has lane `i / n` of stack
    /// `i % n`, and word `w` of stack `s` counts as word `w * n + s`.
    pub fn transpose<'s, V: Lanes, P>(
        &mut self,
        backend: V::Backend,
        source: (&[P], impl Fn(&P) -> Sequences<'s> + Copy),
        count: usize,
        lengths: [usize; 2],
    ) -> Result<Transposed<'_, V>, BadSymbol> {
        self.transpose_to(V::BITS, backend, source, count, lengths)
    }

    /// The same for words of so many `bits`: those of a lane, or 1. With 1, pair `i` has bit `i / n` of lane `i % n`, among
    /// `n` lanes of 64 bits.
    pub fn transpose_to<'s, V: Lanes, P>(
        &mut self,
        bits: usize,
        backend: V::Backend,
        source: (&[P], impl Fn(&P) -> Sequences<'s> + Copy),
        count: usize,
        lengths: [usize; 2],
    ) -> Result<Transposed<'_, V>, BadSymbol> {
        // Whole 64-bit words are scattered first, and then their fields are exchanged between vectors.
        let fields = 64 / bits;
        let spread = if fields == 1 { stacks::<V>(count) } else { fields };
        assert!(count <= spread * size_of::<V>() / size_of::<u64>(), "each pair has its place");
        let blocks = lengths.map(|length| length.div_ceil(64));
        let planes = loop {
            let needed = with_planes!(self.planes, |PLANES| enter!(
                backend,
                self.write_planes::<_, P, PLANES>(backend, source, count, blocks, [spread, fields])
            ))?;
            if needed <= self.planes {
                break needed;
            }
            self.planes = needed;
        };
        let sides = self.buffer.as_vectors(backend).split_at((blocks[0] * spread + SPACING) * self.planes).into();
        Ok(Transposed { sides, stride: self.planes, planes })
    }

    /// Writes the patterns and the texts, each in its number of `blocks` of 64 symbols, and gives the planes that they need.
    /// A plane of a block is `spread` over vectors, whose 64-bit words have so many `fields`.
    #[inline(always)]
    fn write_planes<'s, B: Backend, P, const PLANES: usize>(
        &mut self,
        backend: B,
        (pairs, sequences): (&[P], impl Fn(&P) -> Sequences<'s> + Copy),
        count: usize,
        blocks: [usize; 2],
        [spread, fields]: [usize; 2],
    ) -> Result<usize, BadSymbol> {
        let words = (blocks[0] + blocks[1]) * spread + SPACING;
        let vectors = self.buffer.vectors::<B::Lanes<u64>>(backend, words * PLANES);
        let lanes = B::Lanes::<u64>::COUNT;
        let encoder = self.encoder;
        let mut seen = Lanes::of(backend, 0);
        let block_words = spread * PLANES * lanes;
        vectors.fill(Lanes::of(backend, 0));
        let (patterns, texts) = vectors.as_chunks_mut::<PLANES>().0.split_at_mut(blocks[0] * spread + SPACING);
        for (index, [pattern, text]) in pairs[..count].iter().map(sequences).enumerate() {
            if let Some(later) = pairs.get(index + FETCH_AHEAD) {
                fetch(sequences(later));
            }
            let [vector, lane] = match fields {
                64 => [index / lanes, index % lanes],
                _ => [index & (spread - 1), index >> spread.trailing_zeros()],
            };
            let slot = vector * PLANES * lanes + lane;
            let mut write = {
                #[inline(always)]
                |sequence, side: &mut [[B::Lanes<u64>; PLANES]]| {
                    let side = words_mut(side.as_flattened_mut());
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
            };
            write(pattern, patterns);
            write(text, texts);
        }
        for block in patterns[..blocks[0] * spread].chunks_exact_mut(spread).chain(texts.chunks_exact_mut(spread)) {
            match fields {
                64 => transpose_bits(block.try_into().expect("there are so many")),
                4 => exchange_fields::<_, PLANES, 4>(block, 0, 1, 16),
                2 => exchange_fields::<_, PLANES, 2>(block, 0, 1, 32),
                _ => {}
            }
        }
        encoder.planes_for(seen)
    }
}

/// In each plane and each 64-bit lane, exchanges bit `i` of vector `j` with bit `j` of vector `i`.
#[inline(always)]
pub fn transpose_bits<V: Lanes<Word = u64>, const PLANES: usize>(block: &mut [[V; PLANES]; 64]) {
    for first in 0..8 {
        exchange_fields::<_, PLANES, 8>(block, first, 8, 8);
    }
    for first in 0..8 {
        exchange_fields::<_, PLANES, 8>(block, 8 * first, 1, 1);
    }
}

/// In each plane, transposes the squares of `N` fields, each `bits` wide, in `N` vectors that are `step` apart from `first` on.
#[inline(always)]
fn exchange_fields<V: Lanes, const PLANES: usize, const N: usize>(
    block: &mut [[V; PLANES]],
    first: usize,
    step: usize,
    bits: usize,
) {
    let vectors = block[first..=first + (N - 1) * step].as_flattened_mut();
    for plane in 0..PLANES {
        let mut own = [vectors[plane]; N];
        for (at, vector) in own.iter_mut().enumerate() {
            *vector = vectors[at * step * PLANES + plane];
        }
        exchange_halves::<V, N, 4>(&mut own, 4 * bits);
        exchange_halves::<V, N, 2>(&mut own, 2 * bits);
        exchange_halves::<V, N, 1>(&mut own, bits);
        for (at, &vector) in own.iter().enumerate() {
            vectors[at * step * PLANES + plane] = vector;
        }
    }
}

/// Exchanges the odd fields of some `vectors` with the even fields of those that are `APART` further on, each `bits` wide.
#[inline(always)]
fn exchange_halves<V: Lanes, const N: usize, const APART: usize>(vectors: &mut [V; N], bits: usize) {
    for at in 0..if APART < N { N / 2 } else { 0 } {
        let first = at + at / APART * APART;
        let even = V::of(vectors[0].backend(), u64::MAX / ((1 << bits) + 1));
        let [a, b] = [vectors[first], vectors[first + APART]];
        vectors[first] = even.select(a, b.shl(bits));
        vectors[first + APART] = even.select(a.shr(bits), b);
    }
}
