//! Finds where some k-mers of the query, its seeds, occur in the reference. Tuned on `edit/chromosome`.

use std::ops::Range;

use super::kmers::{Kmers, bucket, key};
use crate::simd::{lanes_of, prefetch};

/// The symbols whose k-mers come from one read of the planes.
const STRIDE: i64 = 48;
/// The least bits of the filter for each seed.
const FILTER_BITS: usize = 16;
/// The k-mers that pass the filter before their seeds are looked up.
const HITS_AT_ONCE: usize = 128;
/// A k-mer that more seeds have gets every mark, so that repeats take no more time.
const MOST_COPIES: usize = 8;
const NO_SEED: u32 = u32::MAX;

struct Seed {
    key: u32,
    row: u32,
    /// The seed before it in its bucket.
    next: u32,
    marks: u8,
}

pub struct SeedIndex {
    length: i64,
    /// A bit for the low bits of each key that is still looked for.
    filter: Vec<u64>,
    buckets: Vec<u32>,
    seeds: Vec<Seed>,
}

impl SeedIndex {
    /// The seeds of this `length`, at most 16, that start at `rows`.
    pub fn new(query: Kmers, rows: impl Iterator<Item = i64>, length: i64) -> Self {
        let seed = |row| Seed { key: key(query.bits(row), 0, length) as u32, row: row as u32, next: NO_SEED, marks: 0 };
        let seeds = Vec::from_iter(rows.map(seed));
        let filter = vec![0; (seeds.len() * FILTER_BITS / 64).next_power_of_two()];
        let mut index = Self { length, filter, buckets: vec![NO_SEED; seeds.len() + 1], seeds };
        for at in 0..index.seeds.len() {
            let key = index.seeds[at].key;
            let (word, bucket) = (index.word(key), index.bucket(key));
            index.filter[word] |= 1 << (key % 64);
            index.seeds[at].next = std::mem::replace(&mut index.buckets[bucket], at as u32);
        }
        index
    }

    #[inline]
    fn word(&self, key: u32) -> usize {
        (key as usize / 64) & (self.filter.len() - 1)
    }

    #[inline]
    fn passes(&self, key: u32) -> bool {
        self.filter[self.word(key)] >> (key % 64) & 1 == 1
    }

    #[inline]
    fn bucket(&self, key: u32) -> usize {
        bucket(key, self.buckets.len())
    }

    /// Gives each seed the bits that `mark` makes of its row and of each of `columns` where it occurs.
    pub fn search(&mut self, reference: Kmers, columns: Range<i64>, mark: impl Fn(i64, i64) -> u8) {
        let mut hits = Vec::new();
        for start in columns.clone().step_by(STRIDE as usize) {
            let bits = reference.bits(start);
            let key = |offset| key(bits, offset, self.length) as u32;
            let passed = (0..STRIDE).rfold(0, |passed, offset| passed << 1 | u64::from(self.passes(key(offset))));
            hits.extend(lanes_of(passed).map(|offset| (key(offset as i64), start + offset as i64)));
            if hits.len() >= HITS_AT_ONCE || start + STRIDE >= columns.end {
                // All are fetched before any is followed, so that their cache misses overlap.
                hits.iter().for_each(|&(key, _)| prefetch(&self.buckets, self.bucket(key)));
                hits.iter().for_each(|&(key, _)| prefetch(&self.seeds, self.buckets[self.bucket(key)] as usize));
                hits.drain(..).for_each(|(key, column)| self.visit(key, |row| mark(row, column)));
            }
        }
    }

    #[inline]
    fn visit(&mut self, key: u32, mark: impl Fn(i64) -> u8) {
        let mut at = self.buckets[self.bucket(key)];
        let mut copies = 0;
        while let Some(seed) = self.seeds.get_mut(at as usize).filter(|_| copies <= MOST_COPIES) {
            if seed.key == key {
                seed.marks |= mark(seed.row.into());
                copies += 1;
            }
            at = seed.next;
        }
        if copies > MOST_COPIES {
            let word = self.word(key);
            self.filter[word] &= !(1 << (key % 64));
        }
    }

    /// The marks of each seed, in the order of their rows. One that was given up has all bits.
    pub fn marks(&self) -> Vec<u8> {
        self.seeds.iter().map(|seed| if self.passes(seed.key) { seed.marks } else { u8::MAX }).collect()
    }
}
