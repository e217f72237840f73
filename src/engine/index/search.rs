//! The search of the index for some queries at once, so that their misses of the cache overlap.

use std::ops::Range;

use super::build::Index;
use super::class::{Class, PartTable, REPEATED};
use super::codes::AMBIGUOUS;
use super::verify::{Edits, Hit, QueryPlanes, Verifier};
use crate::simd::{Backend, Lanes, apart, kernel, prefetch};

/// One strand of a query.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// Its places among the codes.
    pub codes: Range<usize>,
    /// References before this one need not be found.
    pub first: u32,
    /// The most candidates that are worth leaving unverified. The search sets it to `None` where there are more.
    pub allowance: Option<usize>,
}

/// A bucket, or a whole table, that may hold hits of a pattern.
#[derive(Clone, Debug)]
struct Bucket {
    table: usize,
    /// The bucket's number and the next, and later the places of its entries.
    places: Range<usize>,
}

/// A pattern and a class.
#[derive(Clone, Debug)]
struct ClassLookup {
    pattern: usize,
    class: usize,
    bound: usize,
    /// With none, all entries are candidates.
    probes: Range<usize>,
}

/// The memory of a search.
#[derive(Debug, Default)]
pub struct Searcher {
    /// The codes of the patterns.
    pub codes: Vec<u8>,
    lookups: Vec<ClassLookup>,
    probes: Vec<Bucket>,
}

impl Searcher {
    /// Appends the hits of `patterns` in any order, some more than once. `bound` gives the largest distance that is
    /// wanted of a query and a reference of two lengths, and grows with the second.
    pub fn search(
        &mut self,
        index: &Index,
        patterns: &mut [Pattern],
        bound: impl Fn(usize, usize) -> usize,
        hits: &mut Vec<Hit>,
    ) {
        debug_assert!(patterns.len() <= 256, "a hit numbers its pattern in a byte");
        self.lookups.clear();
        self.probes.clear();
        let vector_bytes = index.cpu.vector_bytes();
        patterns.iter().enumerate().for_each(|(number, pattern)| self.meet(index, number, pattern, &bound));
        for lookup in &mut self.lookups {
            let class = &index.classes[lookup.class];
            let mut candidates = 0;
            for Bucket { table, places } in &mut self.probes[lookup.probes.clone()] {
                let table = &class.tables[*table];
                *places = table.buckets[places.start] as usize..table.buckets[places.end] as usize;
                candidates += places.end - places.start;
                fetch(class, table, places.clone(), vector_bytes);
            }
            if lookup.probes.is_empty() || candidates > class.entries {
                lookup.probes = 0..0;
                candidates = class.entries;
            }
            if class.kind.planes == 0 {
                let allowance = &mut patterns[lookup.pattern].allowance;
                *allowance = allowance.and_then(|left| left.checked_sub(candidates + lookup.probes.len()));
            }
        }
        self.lookups.retain(|lookup| patterns[lookup.pattern].allowance.is_some());
        for lookup in self.lookups.iter().filter(|lookup| index.classes[lookup.class].kind.planes == 0) {
            let hit = Hit { pattern: lookup.pattern as u8, entry: 0, distance: Hit::UNVERIFIED, length: 0 };
            let first = patterns[lookup.pattern].first;
            self.candidates(&index.classes[lookup.class], lookup, |table, places| {
                let wanted = table.entries[places].iter().filter(|&entry| entry & !REPEATED >= first);
                hits.extend(wanted.map(|&entry| Hit { entry, ..hit }));
            });
        }
        kernel!(index.cpu, |backend| self.verify(backend, index, patterns, hits));
    }

    /// Lists the buckets that can hold a hit of `pattern`.
    ///
    /// Of the first `k + 1` parts of a reference within `k` edits, some part `i` has none, with `i` edits before it.
    /// So it lies in the query at most `i` places from its own, and at most `k − i` from that counted from the end.
    /// Where the reference is aligned to a prefix, that end may be anywhere up to the query's own.
    #[inline]
    fn meet(&mut self, index: &Index, number: usize, pattern: &Pattern, bound: impl Fn(usize, usize) -> usize) {
        let codes = &self.codes[pattern.codes.start..];
        let length = pattern.codes.len();
        let is_ambiguous = index.coder.is_ambiguous && codes[..length].contains(&AMBIGUOUS);
        let least_length = if index.takes_prefixes { 0 } else { length };
        let first = index.classes.partition_point(|class| class.kind.lengths[1] + index.reach < least_length);
        for (place, Class { kind, tables, .. }) in index.classes.iter().enumerate().skip(first) {
            let [shortest, longest] = kind.lengths;
            if shortest > length + index.reach {
                break;
            }
            let bound = bound(length, longest).min(kind.bound);
            let shifts = if index.edits == Edits::Hamming { 0 } else { bound };
            if length + shifts < shortest || longest + shifts < least_length {
                continue;
            }
            let start = self.probes.len();
            let has_parts = !is_ambiguous && !tables[0].part.is_empty();
            debug_assert!(!has_parts || tables.len() > bound, "some part is left with no edit");
            for (part, table) in tables.iter().enumerate().take(if has_parts { bound + 1 } else { 0 }) {
                let own = table.part.start;
                let before = part.min(shifts);
                let after = (bound - part).min(shifts);
                let least = own.saturating_sub(before).max((own + least_length).saturating_sub(longest + after));
                let end = (own + before + 1).min((own + length + after + 1).saturating_sub(shortest));
                for at in least..end.min((length + 1).saturating_sub(table.part.len())) {
                    let bucket = table.bucket(&codes[at..]);
                    prefetch(&table.buckets, bucket);
                    self.probes.push(Bucket { table: part, places: bucket..bucket + 1 });
                }
            }
            if !has_parts || self.probes.len() > start {
                self.lookups.push(ClassLookup {
                    pattern: number,
                    class: place,
                    bound,
                    probes: start..self.probes.len(),
                });
            }
        }
    }

    /// Gives `visit` each table of a lookup, and the places of its candidates.
    #[inline(always)]
    fn candidates(&self, class: &Class, lookup: &ClassLookup, mut visit: impl FnMut(&PartTable, Range<usize>)) {
        let all = [Bucket { table: 0, places: 0..class.entries }];
        for Bucket { table, places } in
            if lookup.probes.is_empty() { &all } else { &self.probes[lookup.probes.clone()] }
        {
            if !places.is_empty() {
                visit(&class.tables[*table], places.clone());
            }
        }
    }

    #[inline(always)]
    fn verify<B: Backend>(&self, backend: B, index: &Index, patterns: &[Pattern], hits: &mut Vec<Hit>) {
        apart!(backend, self.verify_in::<B::Lanes<u16>>(backend, index, patterns, hits));
        apart!(backend, self.verify_in::<B::Lanes<u32>>(backend, index, patterns, hits));
        apart!(backend, self.verify_in::<B::Lanes<u64>>(backend, index, patterns, hits));
    }

    /// Verifies the candidates in those classes whose planes are vectors `V`.
    #[inline(always)]
    fn verify_in<V: Lanes>(&self, backend: V::Backend, index: &Index, patterns: &[Pattern], hits: &mut Vec<Hit>) {
        let kind_of = |lookup: &ClassLookup| index.classes[lookup.class].kind;
        let suits = |lookup: &&ClassLookup| kind_of(lookup).planes > 0 && kind_of(lookup).word_bits() == V::BITS;
        let Some(first) = self.lookups.iter().find(suits) else { return };
        let mut verifier = Verifier::<V>::new(backend, index, kind_of(first));
        let mut number = usize::MAX;
        let mut query = QueryPlanes::default();
        for lookup in self.lookups.iter().filter(suits) {
            let pattern = &patterns[lookup.pattern];
            let class = &index.classes[lookup.class];
            if std::mem::replace(&mut number, lookup.pattern) != lookup.pattern {
                query = QueryPlanes::new(
                    &self.codes[pattern.codes.start..],
                    pattern.codes.len(),
                    index.coder.planes,
                    index.coder.is_ambiguous,
                );
            }
            verifier.aim(&query, class.kind, lookup.bound);
            let is_one_bucket = !lookup.probes.is_empty() || class.tables[0].part.is_empty();
            let in_order = (is_one_bucket && pattern.first > 0).then_some(pattern.first);
            let hit = Hit { pattern: number as u8, entry: 0, distance: 0, length: class.kind.lengths[0] as u8 };
            self.candidates(
                class,
                lookup,
                #[inline(always)]
                |table, places| verifier.scan(table, places, in_order, hit, hits),
            );
        }
    }
}

/// Asks for the last vectors of a bucket, where its scan starts. A vector has `bytes` bytes.
#[inline(always)]
fn fetch(class: &Class, table: &PartTable, places: Range<usize>, bytes: usize) {
    const LINE: usize = 64;
    /// The most cache lines of a bucket that are fetched ahead. Tuned on `small/cdr3:1` and `small/barcodes:2`.
    const MOST_LINES: usize = 10;
    if !places.is_empty() {
        prefetch(&table.entries, places.end - 1);
        prefetch(&table.entries, places.start.max(places.end.saturating_sub(LINE / 4)));
        let lane_bits = bytes.ilog2() - (class.kind.word_bits().min(64) / 8).ilog2();
        let [start, end] = [places.start >> lane_bits, ((places.end - 1) >> lane_bits) + 1]
            .map(|vector| vector * class.kind.planes * bytes);
        (start / LINE..end.div_ceil(LINE))
            .rev()
            .take(MOST_LINES)
            .for_each(|line| prefetch(table.planes.bytes(), line * LINE));
    }
}

impl Index {
    /// Gives `searcher` the codes of the checked `symbols` of its next patterns.
    pub fn encode(&self, symbols: &[u8], searcher: &mut Searcher) {
        self.coder.encode(symbols, &mut searcher.codes);
    }
}
