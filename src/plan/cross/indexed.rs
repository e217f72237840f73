//! Small global distances through the index of the references.
//!
//! A query that the index cannot narrow down is left to the sweep. Where only the best references are wanted, the
//! bound rises from 0 until there are enough.

use super::call::{CHECKED, Call};
use super::reach::{Reach, TRIED};
use crate::engine::index::{Edits, Hit, Index, Pattern, Searcher};
use crate::model::config::Bound;
use crate::model::results::{Interval, Row};

/// The queries that are searched at once. Tuned on `small/barcodes`.
const TOGETHER: usize = 16;
/// A hit takes as long as sweeping this many references. Tuned on `index/amplicons`.
const SWEPT_FOR_A_HIT: usize = 8;

/// A query is swept once its candidates, or the entries that it hits, are so many times the hits that pay.
/// Tuned on `index/low-complexity` and `index/repeated`.
const CANDIDATES_FOR_A_HIT: usize = 2;
const ENTRIES_FOR_A_HIT: usize = 4;

/// A reference, its length and its distance on one strand. They are packed, since sorting them is much of a look-up's
/// time, and in an order that puts a reference's better strand first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Found(u64);

impl Found {
    fn new(Hit { entry, distance, length, .. }: Hit, reverse: bool) -> Self {
        Self(u64::from(entry) << 32 | u64::from(length) << 16 | u64::from(distance) << 1 | u64::from(reverse))
    }

    /// The same for an equal `reference`.
    fn of(self, reference: u32) -> Self {
        Self(u64::from(reference) << 32 | u64::from(self.0 as u32))
    }

    fn length(self) -> usize {
        usize::from((self.0 >> 16) as u8)
    }

    fn reference(self) -> u32 {
        (self.0 >> 32) as u32
    }

    fn distance(self) -> u8 {
        (self.0 >> 1) as u8
    }

    fn is_verified(self) -> bool {
        self.distance() != Hit::UNVERIFIED
    }

    fn is_reverse(self) -> bool {
        self.0 & 1 == 1
    }
}

/// The memory of the route.
#[derive(Debug, Default)]
pub struct Lookups {
    searcher: Searcher,
    symbols: Vec<u8>,
    patterns: Vec<Pattern>,
    hits: Vec<Hit>,
    /// The entries that each query of a search has hit, and the references of one.
    entries: [Vec<Found>; TOGETHER],
    found: Vec<Found>,
}

impl Call<'_> {
    /// Answers the queries that `index` suits, and gives the others.
    pub(super) fn indexed(&mut self, index: &Index, lookups: &mut Lookups) -> Vec<usize> {
        let strands = self.planner.rules.strands();
        let mut starts = vec![0];
        lookups.symbols.clear();
        for query in self.queries {
            for &reverse in strands {
                self.planner.rules.on_strand(query, reverse, &mut lookups.symbols).expect(CHECKED);
                starts.push(lookups.symbols.len());
            }
        }
        index.encode(&lookups.symbols, &mut lookups.searcher);
        let mut open = Vec::from_iter(0..self.queries.len());
        let mut to_sweep = Vec::new();
        let ranks = self.ranking.top().is_some();
        for most in (0..=TRIED).filter(|_| ranks).chain([usize::MAX]) {
            for queries in std::mem::take(&mut open).chunks(TOGETHER) {
                if self.is_stopped() {
                    return Vec::new();
                }
                self.look_up(index, lookups, queries, &starts, most);
                for (place, &query) in queries.iter().enumerate() {
                    // A pattern that has used up its allowance has only some of its hits.
                    let patterns = &lookups.patterns[place * strands.len()..][..strands.len()];
                    let has_all_hits = patterns.iter().all(|pattern| pattern.allowance.is_some());
                    if !(has_all_hits && self.list(index, query, &mut lookups.entries[place], &mut lookups.found)) {
                        to_sweep.push(query);
                    } else if self.is_complete(most, &lookups.found) {
                        self.offer(query, &lookups.found);
                    } else if Reach::is_a_try(&self.planner.rules) && most >= TRIED {
                        to_sweep.push(query);
                    } else {
                        open.push(query);
                    }
                }
            }
        }
        debug_assert!(open.is_empty(), "the last round has the whole bound");
        to_sweep.sort_unstable();
        to_sweep
    }

    /// The most hits for which the index is quicker than a sweep.
    fn most_hits(&self, query: usize) -> usize {
        if self.planner.rules.edits() == Some(Edits::Hamming) {
            usize::MAX / 2
        } else {
            self.met(query).len() / SWEPT_FOR_A_HIT
        }
    }

    /// Gives each of `queries` the entries within its bound, and within `most`. Their strands lie between `starts`.
    fn look_up(&self, index: &Index, lookups: &mut Lookups, queries: &[usize], starts: &[usize], most: usize) {
        let rules = &self.planner.rules;
        let strands = rules.strands();
        lookups.patterns.clear();
        for &query in queries {
            let first = self.met(query).start as u32;
            let allowance = Some(CANDIDATES_FOR_A_HIT * self.most_hits(query));
            let places = starts[query * strands.len()..][..=strands.len()].windows(2);
            lookups.patterns.extend(places.map(|ends| Pattern { codes: ends[0]..ends[1], first, allowance }));
        }
        let bound = |query, reference| {
            let bound = Reach::between(rules, query, reference).min(most);
            debug_assert!(self.references.reach().is_some_and(|reach| reach.covers(query, reference, bound)));
            bound
        };
        lookups.searcher.search(index, &mut lookups.patterns, bound, &mut lookups.hits);
        lookups.entries.iter_mut().for_each(Vec::clear);
        for hit in lookups.hits.drain(..) {
            let pattern = usize::from(hit.pattern);
            let place = pattern >> (strands.len() - 1);
            let strand = pattern & (strands.len() - 1);
            lookups.entries[place].push(Found::new(hit, strands[strand]));
        }
    }

    /// Replaces `found` with the selected references of `entries` in order, unless they are too many.
    fn list(&self, index: &Index, query: usize, entries: &mut Vec<Found>, found: &mut Vec<Found>) -> bool {
        found.clear();
        if entries.len() > self.most_hits(query).saturating_mul(ENTRIES_FOR_A_HIT) {
            return false;
        }
        entries.sort_unstable();
        entries.dedup_by_key(|entry| entry.reference());
        let met = self.met(query);
        for entry in &*entries {
            let number = entry.reference();
            let mut equal = index.references(&number);
            let before = |limit: usize| equal.partition_point(|&reference| (reference as usize) < limit);
            equal = &equal[before(met.start)..before(met.end)];
            equal = &equal[..equal.len().min(self.ranking.most_of_equal())];
            if found.len() + equal.len() > self.most_hits(query) {
                return false;
            }
            found.extend(equal.iter().map(|&reference| entry.of(reference)));
        }
        found.sort_unstable();
        true
    }

    /// Whether the references `found` within `most` are all that a query needs. They are if that is its whole bound, or if
    /// enough are verified to be within it, since each reference that was not found is further than those.
    fn is_complete(&self, most: usize, found: &[Found]) -> bool {
        let has_all = match self.planner.rules.config.bound {
            Bound::MaxDistance(bound) => bound <= most as u64,
            _ => most == usize::MAX,
        };
        let verified = || found.iter().filter(|found| found.is_verified()).count();
        has_all || self.ranking.top().is_some_and(|top| verified() >= top)
    }

    /// Ranks the references that were `found` for `query`, and leaves the unverified ones to the planner.
    fn offer(&mut self, query: usize, found: &[Found]) {
        let rules = &self.planner.rules;
        let length = self.queries[query].len();
        let row = |found: &Found| {
            debug_assert_eq!(found.length(), self.references.sequence(found.reference() as usize).len());
            Row {
                query,
                reference: found.reference() as usize,
                score: -i64::from(found.distance()),
                largest: rules.largest_distance(length, found.length()),
                in_query: Interval::prefix(length),
                in_reference: Interval::prefix(found.length()),
                reverse: found.is_reverse(),
            }
        };
        self.ranking.extend(found.iter().filter(|found| found.is_verified()).map(row));
        let unverified = found.iter().filter(|found| !found.is_verified());
        self.count(self.met(query).len() - unverified.clone().count());
        self.pairwise(query, unverified.map(|found| found.reference() as usize));
    }
}
