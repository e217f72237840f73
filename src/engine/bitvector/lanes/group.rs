//! Pairs transposed into lanes.
//!
//! Both sequences of a pair are followed by zeros, which match each other. A common suffix leaves a
//! distance as it is, so a lane can run past its last column and be read later, on its own end diagonal.

use super::Job;
use crate::engine::bitvector::planes::{Encoder, with_planes};
use crate::model::alphabet::Matching;
use crate::model::error::BadSymbol;
use crate::model::task::Task;
use crate::simd::{Backend, Bits, Buffer, Lanes, prefetch, words_mut};

/// How many pairs ahead the first symbols are fetched into the cache.
const FETCH_AHEAD: usize = 6;

/// Asks for the first symbols of a job.
#[inline(always)]
pub fn fetch(tasks: &[Task], job: Option<&Job>) {
    if let Some(Task { query, reference, .. }) = job.map(|job| tasks[job.task as usize]) {
        for offset in [0, 64, 128] {
            prefetch(query, offset);
            prefetch(reference, offset);
        }
    }
}

/// One side of a group, in blocks of a few words. For each plane, a block has a vector for each of its words.
#[derive(Clone, Copy)]
pub struct Transposed<'a, V> {
    vectors: &'a [V],
    planes: usize,
    /// A block has 2 to this power of words.
    block_shift: u32,
}

impl<'a, V: Lanes> Transposed<'a, V> {
    /// A side whose blocks are single words.
    pub fn word_by_word(vectors: &'a [V], planes: usize) -> Self {
        Self { vectors, planes, block_shift: 0 }
    }

    /// The planes of one word.
    #[inline(always)]
    pub fn word<const PLANES: usize>(&self, word: usize) -> [V; PLANES] {
        let block_start = word >> self.block_shift << self.block_shift;
        let vectors = &self.vectors[block_start * self.planes + word - block_start..];
        let mut planes = [vectors[0]; PLANES];
        for (plane, vector) in planes.iter_mut().enumerate() {
            *vector = vectors[plane << self.block_shift];
        }
        planes
    }
}

/// Exchanges the odd fields of `block[first]` with the even fields of `block[second]`, each `bits` wide.
#[inline(always)]
fn exchange_fields<V: Lanes>(block: &mut [V], first: usize, second: usize, bits: usize) {
    let (a, b) = (block[first], block[second]);
    let even = V::of(a.backend(), u64::MAX / ((1 << bits) + 1));
    block[first] = even.select(a, Bits::shl(b, bits));
    block[second] = even.select(Bits::shr(a, bits), b);
}

/// Up to a vector's worth of pairs.
pub struct Group<'a, V> {
    /// The pair in each lane.
    pub jobs: &'a [Job],
    /// The rows.
    pub pattern: Transposed<'a, V>,
    /// The columns.
    pub text: Transposed<'a, V>,
    /// The mask of lanes that are [turned](Job::turned), where alignments are wanted.
    pub turned: V,
    /// The planes that the widest alphabet needs.
    pub planes: usize,
    /// The length of the longest text.
    pub columns: usize,
    /// The words of the pattern.
    pub words: usize,
}

/// Makes groups.
#[derive(Debug)]
pub struct Transposer {
    /// Turns symbols into planes.
    pub encoder: Encoder,
    /// The planes that are written, before it is known how many are needed: the most of recent groups.
    pub planes: usize,
    buffer: Buffer,
}

impl Transposer {
    /// A transposer for a matching rule.
    pub fn new(matching: Matching) -> Self {
        let encoder = Encoder::new(matching);
        Self { planes: encoder.fewest_planes(), encoder, buffer: Buffer::default() }
    }

    /// Expects the smallest alphabet again.
    pub fn forget(&mut self) {
        self.planes = self.encoder.fewest_planes();
    }

    /// Checks and transposes the first `count` of `waiting`, whose longest text has `columns`.
    /// The patterns are padded to `words` or a little more.
    pub fn group<'a, V: Lanes>(
        &'a mut self,
        backend: V::Backend,
        tasks: &[Task],
        waiting: &'a [Job],
        count: usize,
        columns: usize,
        words: usize,
    ) -> Result<Group<'a, V>, BadSymbol> {
        let blocks = [(words * V::BITS).div_ceil(64), columns.div_ceil(64)];
        let planes = loop {
            let needed = with_planes!(self.planes, |PLANES| backend.enter(
                #[inline(always)]
                || self.transpose::<V, PLANES>(backend, tasks, waiting, count, blocks)
            ))?;
            if needed <= self.planes {
                break needed;
            }
            self.planes = needed;
        };
        let sides = self.buffer.as_vectors(backend).split_at(blocks[0] * self.planes * (64 / V::BITS));
        let [pattern, text] = [sides.0, sides.1].map(|vectors| Transposed {
            vectors,
            planes: self.planes,
            block_shift: (64 / V::BITS).ilog2(),
        });
        Ok(Group { jobs: &waiting[..count], pattern, text, turned: V::of(backend, 0), planes, columns, words })
    }

    /// Writes so many `blocks` of 64 symbols for the patterns and the texts, and gives the planes that they need.
    #[inline(always)]
    fn transpose<V: Lanes, const PLANES: usize>(
        &mut self,
        backend: V::Backend,
        tasks: &[Task],
        waiting: &[Job],
        count: usize,
        blocks: [usize; 2],
    ) -> Result<usize, BadSymbol> {
        type Wide<V> = <<V as Lanes>::Backend as Backend>::Lanes<u64>;
        let (fields, encoder) = (64 / V::BITS, self.encoder);
        let vectors = self.buffer.vectors::<Wide<V>>(backend, (blocks[0] + blocks[1]) * PLANES * fields);
        vectors.fill(Lanes::of(backend, 0));
        // Whole 64-bit words are scattered first, and then their fields are exchanged between vectors.
        let (patterns, texts) = words_mut(vectors).split_at_mut(blocks[0] * PLANES * V::COUNT);
        let mut seen = Lanes::of(backend, 0);
        for (lane, job) in waiting[..count].iter().enumerate() {
            fetch(tasks, waiting.get(lane + FETCH_AHEAD));
            let slot = (lane % fields * Wide::<V>::COUNT + lane / fields) % V::COUNT;
            let (pattern, text) = job.sequences(tasks);
            for (sequence, side) in [(pattern, &mut *patterns), (text, &mut *texts)] {
                encoder.encode::<_, PLANES>(
                    backend,
                    sequence,
                    &mut seen,
                    #[inline(always)]
                    |plane, word, bits| {
                        side[word * PLANES * V::COUNT..][..PLANES * V::COUNT][plane * V::COUNT + slot] = bits;
                    },
                );
            }
        }
        for block in vectors.chunks_exact_mut(fields) {
            if fields == 4 {
                exchange_fields(block, 0, 2, 32);
                exchange_fields(block, 1, 3, 32);
                exchange_fields(block, 2, 3, 16);
            }
            exchange_fields(block, 0, 1, V::BITS);
        }
        encoder.planes_for(seen)
    }
}
