//! Small global distances through the index of the references.
//!
//! A query that the index cannot narrow down is left to the sweep. Where only the best references are wanted, the
//! bound rises from 0 until there are enough.

use super::call::Call;
use super::reach::{Reach, TRIED};
use crate::engine::index::{Edits, Hit, Index, Pattern, Searcher};
use crate::model::config::Bound;
use crate::model::error::BadSymbol;
use crate::model::results::{Interval, Row};

/// The queries that are searched at once. Set by `small/barcodes`.
const TOGETHER: usize = 16;
/// A hit takes as long as sweeping this many references. Set by `index/amplicons`.
const SWEPT_FOR_A_HIT: usize = 8;

/// A query is swept once its candidates, or the entries that it hits, are so many times the hits that pay.
/// Time `index/low-complexity` and `index/repeated`.
const CANDIDATES_FOR_A_HIT: usize = 2;
const ENTRIES_FOR_A_HIT: usize = 4;

/// A reference, its length and its distance on one strand, in an order that puts its better strand first.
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
    pub(super) fn indexed(&mut self, index: &Index, lookups: &mut Lookups) -> Result<Vec<usize>, BadSymbol> {
        let (strands, mut starts, mut rest) = (self.planner.rules.strands(), vec![0], Vec::new());
        lookups.symbols.clear();
        for query in self.queries {
            for &reverse in strands {
                self.planner.rules.on_strand(query, reverse, &mut lookups.symbols)?;
                starts.push(lookups.symbols.len());
            }
        }
        index.encode(&lookups.symbols, &mut lookups.searcher);
        let mut open = Vec::from_iter(0..self.queries.len());
        let ranks = self.ranking.top().is_some();
        for most in (0..=TRIED).filter(|_| ranks).chain([usize::MAX]) {
            for queries in std::mem::take(&mut open).chunks(TOGETHER) {
                self.look_up(index, lookups, queries, &starts, most);
                for (place, &query) in queries.iter().enumerate() {
                    let rules = &self.planner.rules;
                    let is_narrow = lookups.patterns[place * strands.len()..][..strands.len()]
                        .iter()
                        .all(|pattern| pattern.allowance.is_some());
                    if !(is_narrow && self.list(index, query, &mut lookups.entries[place], &mut lookups.found)) {
                        rest.push(query);
                    } else if self.is_complete(most, &lookups.found) {
                        self.offer(query, &lookups.found)?;
                    } else if Reach::is_a_try(rules) && most >= TRIED {
                        rest.push(query);
                    } else {
                        open.push(query);
                    }
                }
            }
        }
        rest.sort_unstable();
        Ok(rest)
    }

    /// The references that `query` meets.
    fn met(&self, query: usize) -> usize {
        self.range.end - self.first_reference(query)
    }

    /// The most hits for which the index is quicker than a sweep.
    fn most_hits(&self, query: usize) -> usize {
        if self.planner.rules.edits() == Some(Edits::Hamming) {
            usize::MAX / 2
        } else {
            self.met(query) / SWEPT_FOR_A_HIT
        }
    }

    /// Gives each of `queries` the entries within its bound, and within `most`. Their strands lie between `starts`.
    fn look_up(&self, index: &Index, lookups: &mut Lookups, queries: &[usize], starts: &[usize], most: usize) {
        let (rules, strands) = (&self.planner.rules, self.planner.rules.strands());
        lookups.patterns.clear();
        for &query in queries {
            let (first, allowance) =
                (self.first_reference(query) as u32, Some(CANDIDATES_FOR_A_HIT * self.most_hits(query)));
            let places = starts[query * strands.len()..][..=strands.len()].windows(2);
            lookups.patterns.extend(places.map(|ends| Pattern { codes: ends[0]..ends[1], first, allowance }));
        }
        let bound = |query, reference| Reach::between(rules, query, reference).min(most);
        lookups.searcher.search(index, &mut lookups.patterns, bound, &mut lookups.hits);
        lookups.entries.iter_mut().for_each(Vec::clear);
        for hit in lookups.hits.drain(..) {
            let pattern = usize::from(hit.pattern);
            let (place, strand) = (pattern >> (strands.len() - 1), pattern & (strands.len() - 1));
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
        let (first, end) = (self.first_reference(query) as u32, self.range.end as u32);
        for entry in &*entries {
            let number = entry.reference();
            let mut equal = index.references(&number);
            equal = &equal[equal.partition_point(|&reference| reference < first)
                ..equal.partition_point(|&reference| reference < end)];
            equal = &equal[..equal.len().min(self.ranking.most_of_equal())];
            if found.len() + equal.len() > self.most_hits(query) {
                return false;
            }
            found.extend(equal.iter().map(|&reference| entry.of(reference)));
        }
        if !found.is_sorted() {
            found.sort_unstable();
        }
        true
    }

    /// Whether the references `found` within `most` are all that a query needs.
    fn is_complete(&self, most: usize, found: &[Found]) -> bool {
        let has_all = match self.planner.rules.config.bound {
            Bound::MaxDistance(bound) => bound <= most as u64,
            _ => most == usize::MAX,
        };
        let verified = || found.iter().filter(|found| found.distance() != Hit::UNVERIFIED).count();
        has_all || self.ranking.top().is_some_and(|top| verified() >= top)
    }

    /// Ranks the references that were `found` for `query`, and leaves the unverified ones to the planner.
    fn offer(&mut self, query: usize, found: &[Found]) -> Result<(), BadSymbol> {
        let (rules, length) = (&self.planner.rules, self.queries[query].len());
        let row = |found: &Found| {
            let (reference, reverse) = (found.reference() as usize, found.is_reverse());
            let in_reference = Interval::prefix(found.length());
            let (score, largest) =
                (-i64::from(found.distance()), rules.largest_distance(length, in_reference.end as usize));
            Row { query, reference, score, largest, in_query: Interval::prefix(length), in_reference, reverse }
        };
        self.ranking.extend(found.iter().filter(|found| found.distance() != Hit::UNVERIFIED).map(row));
        let unverified = found.iter().filter(|found| found.distance() == Hit::UNVERIFIED);
        self.count(self.met(query) - unverified.clone().count());
        self.pairwise(query, unverified.map(|found| found.reference() as usize))
    }
}
