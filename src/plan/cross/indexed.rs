//! Small distances through the index of the references: global ones, and those of barcodes to the starts of reads.
//!
//! A query that the index cannot narrow down is left to the other routes. Where only the best references are wanted, the
//! bound rises from 0 until there are enough.

use std::ops::Range;

use super::call::{CHECKED, Call};
use super::reach::{Reach, TRIED};
use crate::engine::index::{Edits, Hit, Index, Pattern, Screened, Searcher, Verdict, judge, screen};
use crate::model::config::{Bound, Strands};
use crate::model::results::{Interval, Row};
use crate::simd::prefetch;

/// The index is used where at least one reference in this many is selected, since a look-up finds the hits among all.
const SELECTED_FOR_INDEX: usize = 4;
/// The queries that are searched at once. Tuned on `small/barcodes`.
const TOGETHER: usize = 16;
/// A hit takes as long as sweeping this many references. Tuned on `index/amplicons`.
const SWEPT_FOR_A_HIT: usize = 8;

/// With fewer hits for each query, most are within the bound, and to screen them would only add time.
const SCREENED_HITS: usize = 8;
/// Where more references are wanted, or as many with their ties, the early rounds seldom find enough to repay their
/// tests. Tuned on the amplicons of `groups/otus`.
const MOST_JUDGED_TOP: usize = 3;
/// How many candidates ahead of the one that is judged a reference is asked for.
const FETCHED_AHEAD: usize = 6;

/// A query goes on to the other routes once its candidates are over one reference in so many, times the square of its
/// bound less 1: with more parts each is shorter, and the seed index leaves ever fewer than they do. A few candidates are
/// always quicker. Tuned on `index/amplicons`, with bounds up to 20.
const REFERENCES_FOR_A_CANDIDATE: usize = 4;
const FEW_CANDIDATES: usize = 16;
/// A query is swept once the entries that it hits are so many times the hits that pay. Tuned on `index/low-complexity`
/// and `index/repeated`.
const ENTRIES_FOR_A_HIT: usize = 4;

/// A reference, its distance on one strand, and the [length](Hit::length) of its hit. They are packed, since sorting them
/// is much of a look-up's time, and in an order that puts a reference's better strand first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Found(u64);

impl Found {
    fn new(Hit { entry, distance, length, .. }: Hit, reverse: bool) -> Self {
        Self(u64::from(entry) << 32 | u64::from(distance) << 16 | u64::from(reverse) << 8 | u64::from(length))
    }

    /// The same for an equal `reference`, which the index may hold on its `reverse` strand.
    fn of(self, reference: u32, reverse: bool) -> Self {
        Self(u64::from(reference) << 32 | u64::from(reverse) << 8 | u64::from(self.0 as u32))
    }

    fn length(self) -> usize {
        usize::from(self.0 as u8)
    }

    fn reference(self) -> u32 {
        (self.0 >> 32) as u32
    }

    fn distance(self) -> u8 {
        (self.0 >> 16) as u8
    }

    fn is_verified(self) -> bool {
        self.distance() != Hit::UNVERIFIED
    }

    fn is_reverse(self) -> bool {
        self.0 >> 8 & 1 == 1
    }
}

/// The memory of the route.
#[derive(Debug, Default)]
pub struct Lookups {
    searcher: Searcher,
    /// Each query on each strand that is looked up, where each starts, and where the last ends.
    symbols: Vec<u8>,
    starts: Vec<usize>,
    patterns: Vec<Pattern>,
    hits: Vec<Hit>,
    /// The entries that each query of a search has hit, and the references of one.
    entries: [Vec<Found>; TOGETHER],
    found: Vec<Found>,
    /// For each query whose candidates are judged, those that its last round has left.
    closer: Vec<Vec<Found>>,
}

/// The one strand of a side that is not turned.
const FORWARD: &[bool] = &[false];

impl Call<'_> {
    /// Answers the queries that the index suits, and gives the others.
    pub(super) fn indexed(&mut self, lookups: &mut Lookups) -> Vec<usize> {
        let mut open = Vec::from_iter(0..self.queries.len());
        let references = self.references;
        let has_enough_selected = SELECTED_FOR_INDEX * self.range.len() >= references.len();
        let index = has_enough_selected.then(|| references.index(self.index_request(), open.len()));
        let Some(index) = index.flatten() else { return open };
        self.encode(index, lookups);
        let strands = self.query_strands().len();
        let mut to_sweep = Vec::new();
        // With exact ends no hit is verified, so none could end the search early.
        let rises = self.ranking.top().is_some() && !self.planner.rules.has_exact_ends();
        lookups.closer.clear();
        for most in (0..=TRIED).filter(|_| rises).chain([usize::MAX]) {
            let judges = self.judges(most);
            for queries in std::mem::take(&mut open).chunks(TOGETHER) {
                if self.is_stopped() {
                    return Vec::new();
                }
                self.look_up(index, lookups, queries, most);
                for (place, &query) in queries.iter().enumerate() {
                    // A pattern that has used up its allowance has only some of its hits.
                    let patterns = &lookups.patterns[place * strands..][..strands];
                    let has_all_hits = patterns.iter().all(|pattern| pattern.allowance.is_some());
                    if !(has_all_hits && self.list(index, query, &mut lookups.entries[place], &mut lookups.found)) {
                        to_sweep.push(query);
                    } else if (judges && self.has_its_best(query, most, lookups))
                        || self.is_complete(most, &lookups.found)
                    {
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

    /// The strands on which a query is looked up. It is always the planner's query that is turned.
    #[inline]
    fn query_strands(&self) -> &'static [bool] {
        if self.is_swapped { FORWARD } else { self.planner.rules.strands() }
    }

    /// The strands on which the index holds each reference.
    #[inline]
    fn held_strands(&self) -> &'static [bool] {
        if self.is_swapped { self.planner.rules.strands() } else { FORWARD }
    }

    /// The numbers in the index of the references that `query` meets.
    #[inline]
    fn met_in_index(&self, query: usize) -> Range<usize> {
        let met = self.met(query);
        met.start * self.held_strands().len()..met.end * self.held_strands().len()
    }

    /// Gives the searcher the codes of all queries.
    fn encode(&self, index: &Index, Lookups { searcher, symbols, starts, .. }: &mut Lookups) {
        if self.is_swapped {
            let longest = index.longest_query();
            symbols.clear();
            starts.clear();
            starts.push(0);
            for read in self.queries {
                symbols.extend_from_slice(&read[..read.len().min(longest)]);
                starts.push(symbols.len());
            }
        } else {
            self.planner.rules.on_each_strand(self.queries.iter().copied(), symbols, starts).expect(CHECKED);
        }
        index.encode(symbols, searcher);
    }

    /// The most hits for which the index is quicker than a sweep. Without profiles it always is.
    #[inline]
    fn most_hits(&self, query: usize) -> usize {
        if self.is_swapped || self.planner.rules.edits() == Some(Edits::Hamming) {
            usize::MAX / 2
        } else {
            self.met(query).len() / SWEPT_FOR_A_HIT
        }
    }

    /// The most candidates within `most` edits that are worth leaving to the planner. No other index serves barcodes.
    #[inline]
    fn most_candidates(&self, query: usize, most: usize) -> usize {
        if self.is_swapped {
            return usize::MAX;
        }
        let length = self.queries[query].len();
        let bound = Reach::between(&self.planner.rules, length, length).min(most);
        let square = bound.saturating_sub(1).max(1).saturating_pow(2);
        FEW_CANDIDATES + self.met(query).len() / square.saturating_mul(REFERENCES_FOR_A_CANDIDATE)
    }

    /// Gives each of `queries` the entries within its bound, and within `most`.
    fn look_up(&self, index: &Index, lookups: &mut Lookups, queries: &[usize], most: usize) {
        let rules = &self.planner.rules;
        let strands = self.query_strands();
        lookups.patterns.clear();
        for &query in queries {
            let first = self.met_in_index(query).start as u32;
            let allowance = Some(self.most_candidates(query, most));
            let places = lookups.starts[query * strands.len()..][..=strands.len()].windows(2);
            lookups.patterns.extend(places.map(|ends| Pattern { codes: ends[0]..ends[1], first, allowance }));
        }
        let bound = |query, reference| {
            let bound = Reach::between(rules, query, reference).min(most);
            debug_assert!(self.references.reach().is_some_and(|reach| reach.covers(query, reference, bound)));
            bound
        };
        lookups.searcher.search(index, &mut lookups.patterns, bound, &mut lookups.hits);
        // The candidates of an earlier round never reach the planner.
        let may_screen = self.is_whole_bound(most) && !self.is_swapped && !rules.config.iupac && !self.judges(most);
        if may_screen && lookups.hits.len() >= SCREENED_HITS * queries.len() {
            screen(rules.cpu, &mut lookups.hits, |hit| {
                let query = &lookups.symbols[lookups.patterns[usize::from(hit.pattern)].codes.clone()];
                let reference = self.references.sequence(index.references(&hit.entry)[0] as usize);
                Screened { query, reference, bound: bound(query.len(), reference.len()) }
            });
        }
        lookups.entries.iter_mut().for_each(Vec::clear);
        // The index knows no exact ends. They only take alignments away, so its hits are the candidates.
        if rules.has_exact_ends() {
            lookups.hits.iter_mut().for_each(|hit| hit.distance = Hit::UNVERIFIED);
        }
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
        let met = self.met_in_index(query);
        let strands = self.held_strands();
        let shift = strands.len() - 1;
        for entry in &*entries {
            let number = entry.reference();
            let mut equal = index.references(&number);
            let before = |limit: usize| equal.partition_point(|&reference| (reference as usize) < limit);
            equal = &equal[before(met.start)..before(met.end)];
            // Barcodes that are equal on different strands have their exact ends in different places.
            if shift == 0 || entry.is_verified() {
                let kept = equal.len().min(self.ranking.most_of_equal().saturating_mul(strands.len()));
                debug_assert!(self.are_outranked(equal, kept), "equal references rank in their order");
                equal = &equal[..kept];
            }
            if found.len() + equal.len() > self.most_hits(query) {
                return false;
            }
            found.extend(equal.iter().map(|&held| entry.of(held >> shift, strands[held as usize & shift])));
        }
        found.sort_unstable();
        if shift > 0 {
            found.dedup_by_key(|found| found.reference());
        }
        true
    }

    /// Whether the first so many `kept` of some `equal` entries of the index are enough references that come before the next.
    fn are_outranked(&self, equal: &[u32], kept: usize) -> bool {
        let reference = |&held: &u32| held as usize / self.held_strands().len();
        let length = |held: &u32| self.references.sequence(reference(held)).len();
        equal.get(kept).is_none_or(|next| {
            let earlier = equal[..kept].chunk_by(|a, b| reference(a) == reference(b));
            earlier.filter(|own| own[0] < *next && length(&own[0]) == length(next)).count()
                >= self.ranking.most_of_equal()
        })
    }

    /// Whether no reference that is further than `most` is wanted.
    fn is_whole_bound(&self, most: usize) -> bool {
        match self.planner.rules.config.bound {
            Bound::MaxDistance(bound) => bound <= most as u64,
            _ => most == usize::MAX && !Reach::is_a_try(&self.planner.rules),
        }
    }

    /// Whether the references `found` within `most` are all that a query needs. They are if that is its whole bound, or if
    /// enough are verified to be within it, since each reference that was not found is further than those.
    fn is_complete(&self, most: usize, found: &[Found]) -> bool {
        let verified = || found.iter().filter(|found| found.is_verified());
        debug_assert!(verified().all(|found| usize::from(found.distance()) <= most), "those not found are further");
        self.is_whole_bound(most) || self.ranking.top().is_some_and(|top| verified().count() >= top)
    }

    /// Whether candidates that the index cannot verify are [judged](Self::has_its_best) in order, in the round for
    /// `most`. That takes a round for each smaller distance before it.
    fn judges(&self, most: usize) -> bool {
        let rules = &self.planner.rules;
        let keeps_ties = self.ranking.most_of_equal() == usize::MAX;
        most <= TRIED
            && self.ranking.top().is_some_and(|top| top <= MOST_JUDGED_TOP - usize::from(keeps_ties))
            && rules.edits() == Some(Edits::Edit)
            && rules.extent.is_global()
            && (rules.config.strands, rules.config.iupac) == (Strands::Forward, false)
    }

    /// Drops the candidates of `query` that cannot be among its best within `most`, and tells whether enough are sure to
    /// be within it. Most variants of an amplicon then stop at their first candidate, which is the abundant one.
    ///
    /// A reference that the round before has not left is at least `most` away. So once enough are either closer
    /// than that, or earlier and within `most`, it can at best tie with the earlier ones.
    fn has_its_best(&self, query: usize, most: usize, Lookups { found, closer, .. }: &mut Lookups) -> bool {
        if found.iter().all(|found| found.is_verified()) {
            return false;
        }
        let rules = &self.planner.rules;
        let sequence = self.queries[query];
        let reference = |found: &Found| self.references.sequence(found.reference() as usize);
        let verdict = |found: &Found| {
            let reference = reference(found);
            let bound = Reach::between(rules, sequence.len(), reference.len()).min(most);
            if found.is_verified() {
                Verdict::Within
            } else {
                judge(rules.cpu, Screened { query: sequence, reference, bound })
            }
        };
        let is_closer = |found: &Found| {
            let reference = reference(found);
            let is_within = |bound| judge(rules.cpu, Screened { query: sequence, reference, bound }) == Verdict::Within;
            most > 0 && is_within(Reach::between(rules, sequence.len(), reference.len()).min(most - 1))
        };
        closer.resize_with(self.queries.len(), Vec::new);
        let kept = &mut closer[query];
        // Those that the index verifies come anew in each round, and all are kept.
        kept.retain(|found| !found.is_verified());
        let known = kept.len();
        let mut within = kept.iter().filter(|&found| is_closer(found)).count();
        for (place, own) in found.iter().enumerate() {
            if kept[..known].binary_search_by_key(&own.reference(), |own| own.reference()).is_ok() {
                within += usize::from(!is_closer(own) && verdict(own) == Verdict::Within);
                continue;
            }
            if !own.is_verified() && within >= self.ranking.most_of_equal() {
                continue;
            }
            if let Some(later) = found.get(place + FETCHED_AHEAD).map(reference) {
                (0..4).for_each(|line| prefetch(later, 64 * line));
            }
            let verdict = verdict(own);
            within += usize::from(verdict == Verdict::Within);
            kept.extend((verdict != Verdict::Beyond).then_some(own));
        }
        kept.sort_unstable();
        let is_outranked = |own: &Found| {
            let outranks = |other: &&Found| is_closer(other) || **other < *own && verdict(other) == Verdict::Within;
            !is_closer(own) && kept.iter().filter(outranks).count() >= self.ranking.most_of_equal()
        };
        debug_assert!(
            found.iter().all(|own| {
                kept.iter().any(|kept| kept.reference() == own.reference())
                    || verdict(own) == Verdict::Beyond
                    || is_outranked(own)
            }),
            "what is dropped is beyond the bound of the round, or ranks after enough that are kept"
        );
        found.clone_from(kept);
        self.ranking.top().is_some_and(|top| within >= top)
    }

    /// Ranks the references that were `found` for `query`, and leaves the unverified ones to the planner.
    fn offer(&mut self, query: usize, found: &[Found]) {
        let rules = &self.planner.rules;
        let references = self.references;
        let is_swapped = self.is_swapped;
        let streamed_length = self.queries[query].len();
        let row = |found: &Found| {
            let reference = found.reference() as usize;
            debug_assert!(is_swapped || found.length() == references.sequence(reference).len());
            let length = if is_swapped { references.sequence(reference).len() } else { streamed_length };
            Row {
                query,
                reference,
                score: -i64::from(found.distance()),
                largest: rules.largest_distance(length, found.length()),
                in_query: Interval::prefix(length),
                in_reference: Interval::prefix(found.length()),
                reverse: found.is_reverse(),
            }
        };
        let unverified = found.iter().filter(|found| !found.is_verified());
        let unverified_count = unverified.clone().count();
        if unverified_count == 0 {
            self.ranking.settle(found.iter().map(row));
        } else {
            self.ranking.extend(found.iter().filter(|found| found.is_verified()).map(row));
            self.pairwise(query, unverified.map(|found| found.reference() as usize));
        }
        self.count(self.met(query).len() - unverified_count);
    }
}
