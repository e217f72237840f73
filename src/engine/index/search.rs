//! The search of the index for some queries at once, so that their misses of the cache overlap.

use std::ops::Range;

use super::class::{Class, Table};
use super::codes::AMBIGUOUS;
use super::verify::{QueryPlanes, Verifier};
use super::{Edits, Hit, Index};
use crate::simd::{Backend, Lanes, apart, kernel, prefetch};

/// One strand of a query.
#[derive(Clone, Debug)]
pub struct Needle {
    /// Its places among the codes.
    pub codes: Range<usize>,
    /// References before this one need not be found.
    pub first: u32,
    /// The most candidates that are worth leaving unverified. The search sets it to `None` where there are more.
    pub allowance: Option<usize>,
}

/// A bucket, or a whole table, that may hold hits of a needle.
#[derive(Clone, Debug)]
struct Probe {
    table: usize,
    /// The bucket's number and the next, and later the places of its entries.
    places: Range<usize>,
}

/// A needle and a class.
#[derive(Clone, Debug)]
struct Meeting {
    needle: usize,
    class: usize,
    bound: usize,
    /// With none, all entries are candidates.
    probes: Range<usize>,
}

/// The memory of a search.
#[derive(Debug, Default)]
pub struct Searcher {
    /// The codes of the needles.
    pub codes: Vec<u8>,
    meetings: Vec<Meeting>,
    probes: Vec<Probe>,
}

impl Searcher {
    /// Appends the hits of `needles` in any order, some more than once. `bound` gives the largest distance that is
    /// wanted of a query and a reference of two lengths, and grows with the second.
    pub fn search(
        &mut self,
        index: &Index,
        needles: &mut [Needle],
        bound: impl Fn(usize, usize) -> usize,
        hits: &mut Vec<Hit>,
    ) {
        self.meetings.clear();
        self.probes.clear();
        needles.iter().enumerate().for_each(|(number, needle)| self.meet(index, number, needle, &bound));
        for meeting in &mut self.meetings {
            let (class, mut candidates) = (&index.classes[meeting.class], 0);
            for Probe { table, places } in &mut self.probes[meeting.probes.clone()] {
                let table = &class.tables[*table];
                *places = table.buckets[places.start] as usize..table.buckets[places.end] as usize;
                candidates += places.end - places.start;
                fetch(class, table, places.clone());
            }
            if meeting.probes.is_empty() || candidates > class.entries {
                (meeting.probes, candidates) = (0..0, class.entries);
            }
            if class.kind.planes == 0 {
                let allowance = &mut needles[meeting.needle].allowance;
                *allowance = allowance.and_then(|left| left.checked_sub(candidates + meeting.probes.len()));
            }
        }
        self.meetings.retain(|meeting| needles[meeting.needle].allowance.is_some());
        for meeting in self.meetings.iter().filter(|meeting| index.classes[meeting.class].kind.planes == 0) {
            let hit = Hit { needle: meeting.needle as u8, entry: 0, distance: Hit::UNVERIFIED, length: 0 };
            self.candidates(&index.classes[meeting.class], meeting, |table, places| {
                hits.extend(table.entries[places].iter().map(|&entry| Hit { entry, ..hit }));
            });
        }
        kernel!(index.cpu, |backend| self.verify(backend, index, needles, hits));
    }

    /// Lists the buckets that can hold a hit of `needle`.
    ///
    /// Of the first `k + 1` pieces of a reference within `k` edits, some piece `i` has none, with `i` edits before it.
    /// So it lies in the query at most `i` places from its own, and at most `k − i` from that counted from the end.
    #[inline]
    fn meet(&mut self, index: &Index, number: usize, needle: &Needle, bound: impl Fn(usize, usize) -> usize) {
        let (codes, length) = (&self.codes[needle.codes.start..], needle.codes.len());
        let is_ambiguous = index.coder.is_ambiguous && codes[..length].contains(&AMBIGUOUS);
        let first = index.classes.partition_point(|class| class.kind.lengths[1] + index.reach < length);
        for (place, Class { kind, tables, .. }) in index.classes.iter().enumerate().skip(first) {
            let [shortest, longest] = kind.lengths;
            if shortest > length + index.reach {
                break;
            }
            let bound = bound(length, longest).min(kind.bound);
            let shifts = if index.edits == Edits::Hamming { 0 } else { bound };
            if length + shifts < shortest || longest + shifts < length {
                continue;
            }
            let (start, has_pieces) = (self.probes.len(), !is_ambiguous && !tables[0].piece.is_empty());
            for (piece, table) in tables.iter().enumerate().take(if has_pieces { bound + 1 } else { 0 }) {
                let (own, before, after) = (table.piece.start, piece.min(shifts), (bound - piece).min(shifts));
                let least = own.saturating_sub(before).max((own + length).saturating_sub(longest + after));
                let end = (own + before + 1).min((own + length + after + 1).saturating_sub(shortest));
                for at in least..end.min((length + 1).saturating_sub(table.piece.len())) {
                    let bucket = table.bucket(&codes[at..]);
                    prefetch(&table.buckets, bucket);
                    self.probes.push(Probe { table: piece, places: bucket..bucket + 1 });
                }
            }
            if !has_pieces || self.probes.len() > start {
                self.meetings.push(Meeting { needle: number, class: place, bound, probes: start..self.probes.len() });
            }
        }
    }

    /// Gives `visit` each table of a meeting, and the places of its candidates.
    #[inline(always)]
    fn candidates(&self, class: &Class, meeting: &Meeting, mut visit: impl FnMut(&Table, Range<usize>)) {
        let all = [Probe { table: 0, places: 0..class.entries }];
        for Probe { table, places } in
            if meeting.probes.is_empty() { &all } else { &self.probes[meeting.probes.clone()] }
        {
            if !places.is_empty() {
                visit(&class.tables[*table], places.clone());
            }
        }
    }

    #[inline(always)]
    fn verify<B: Backend>(&self, backend: B, index: &Index, needles: &[Needle], hits: &mut Vec<Hit>) {
        apart!(backend, self.verify_in::<B::Lanes<u16>>(backend, index, needles, hits));
        apart!(backend, self.verify_in::<B::Lanes<u32>>(backend, index, needles, hits));
        apart!(backend, self.verify_in::<B::Lanes<u64>>(backend, index, needles, hits));
    }

    /// Verifies the candidates in those classes whose planes are vectors `V`.
    #[inline(always)]
    fn verify_in<V: Lanes>(&self, backend: V::Backend, index: &Index, needles: &[Needle], hits: &mut Vec<Hit>) {
        let kind_of = |meeting: &Meeting| index.classes[meeting.class].kind;
        let suits = |meeting: &&Meeting| kind_of(meeting).planes > 0 && kind_of(meeting).word_bits() == V::BITS;
        let Some(first) = self.meetings.iter().find(suits) else { return };
        let mut verifier = Verifier::<V>::new(backend, index.edits, index.coder.planes, kind_of(first));
        let (mut number, mut query) = (usize::MAX, QueryPlanes::default());
        for meeting in self.meetings.iter().filter(suits) {
            let (needle, class) = (&needles[meeting.needle], &index.classes[meeting.class]);
            if std::mem::replace(&mut number, meeting.needle) != meeting.needle {
                query = QueryPlanes::new(
                    &self.codes[needle.codes.start..],
                    needle.codes.len(),
                    index.coder.planes,
                    index.coder.is_ambiguous,
                );
            }
            verifier.aim(&query, class.kind, meeting.bound);
            let is_one_bucket = !meeting.probes.is_empty() || class.tables[0].piece.is_empty();
            let in_order = (is_one_bucket && needle.first > 0).then_some(needle.first);
            let hit = Hit { needle: number as u8, entry: 0, distance: 0, length: class.kind.lengths[0] as u8 };
            self.candidates(
                class,
                meeting,
                #[inline(always)]
                |table, places| verifier.scan(table, places, in_order, hit, hits),
            );
        }
    }
}

/// Asks for the end of a bucket, where its scan starts.
#[inline(always)]
fn fetch(class: &Class, table: &Table, places: Range<usize>) {
    const LINE: usize = 64;
    let (bytes, size) = (table.planes.bytes(), class.kind.planes * class.kind.word_bits().min(64) / 8);
    if !places.is_empty() {
        prefetch(&table.entries, places.end - 1);
        let lines = places.start * size / LINE..(places.end * size).div_ceil(LINE) + 1;
        lines.rev().take(6).for_each(|line| prefetch(bytes, line * LINE));
    }
}
