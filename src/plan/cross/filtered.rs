//! Infix search for many queries within a tight bound: one pass over the references finds where any may end, and the
//! planner searches only there.
//!
//! ```text
//! reference   ─────────────────────────────────────────────
//! may end              ██          ██  ██
//! windows        ├──────┤    ├──────────┤
//! ```
//!
//! An alignment of m symbols with up to k edits covers at most m + k of the reference, so a window starts that far
//! before its first possible end. Windows that touch are joined, on both strands, so every end within the bound lies in
//! just one, with the cost that it has in the whole reference.
//!
//! The filter takes the references as one text. What comes before a reference can only lower a cost there, and so
//! only lets more pass.

use std::ops::Range;

use super::call::Call;
use super::pairwise::{NO_CEILING, Origin, WindowKind};
use super::ranking::same_pair;
use crate::engine::bitvector::profile::{Filter, MismatchFilter, Passed, PieceFilter, SoughtPattern, VariantFilter};
use crate::engine::exact_ends::ExactEnds;
use crate::engine::index::Edits;
use crate::model::choice::Engine;
use crate::model::results::Row;
use crate::model::task::ANY_SCORE;
use crate::plan::rules::Rules;

// These are tuned on `probes/probes`.
/// With fewer patterns than this, each does better with all the lanes to itself.
const FEW: usize = 8;
/// The columns that are scanned before what passed is made into windows.
const SEGMENT: usize = 1 << 16;
/// A small bound is tried first for at least so many patterns, of up to so many symbols. Where the try fails, it has
/// then added little to the sweep.
const FEWEST_TRIED: usize = 24;
const LONGEST_TRIED: usize = 64;

/// Whether a filter rules out nearly all places for a query of some `length` within `bound`.
pub fn suits_filter(rules: &Rules, length: usize, bound: u64) -> bool {
    let may_filter = rules.extent.is_infix() && matches!(rules.config.engine, Engine::Auto | Engine::Bitvector);
    match rules.edits().filter(|_| may_filter) {
        Some(Edits::Edit | Edits::Indel) => Filter::suffix_length(length, bound).is_some(),
        Some(Edits::Hamming) => MismatchFilter::suits(length, bound),
        None => false,
    }
}

/// The bound within which the best references of `queries` are first looked for, if the rules' own is too wide for the
/// filter: the largest for which every filter is at its quickest.
pub fn tried_bound<'q>(rules: &Rules, queries: impl Iterator<Item = &'q [u8]> + Clone) -> Option<u64> {
    let shortest = queries.clone().min_by_key(|query| query.len())?;
    let is_worth_trying = queries.clone().count() * rules.strands().len() >= FEWEST_TRIED
        && queries.clone().all(|query| query.len() <= LONGEST_TRIED)
        && !suits_filter(rules, shortest.len(), rules.bound(shortest, 0, ANY_SCORE)?);
    let is_quick = |&bound: &u64| {
        suits_filter(rules, shortest.len(), bound)
            && Filter::suffix_length(shortest.len(), bound) == Some(Filter::NARROW_SUFFIX)
    };
    let suited = (0..).take_while(is_quick);
    suited.last().filter(|_| is_worth_trying)
}

/// The quickest filter for some patterns.
enum AnyFilter {
    Suffixes(Box<Filter>),
    Pieces(PieceFilter),
    Variants(Box<VariantFilter>),
    Mismatches(MismatchFilter),
}

/// A query that the filter suits.
struct Probe {
    query: usize,
    bound: u64,
    /// Its last window in the reference at hand, which may still grow.
    window: Option<Range<usize>>,
}

/// The windows of one pass.
struct Windows {
    probes: Vec<Probe>,
    /// The reference at hand, and the probes that have a window in it.
    reference: usize,
    open: Vec<usize>,
    /// The rows that have yet to be ranked.
    found: Vec<Row>,
}

impl Call<'_> {
    /// Answers those of the `open` queries that the filter suits, and gives the others.
    pub(super) fn filtered(&mut self, open: Vec<usize>) -> Vec<usize> {
        let rules = &self.planner.rules;
        let suits = |&query: &usize| suits_filter(rules, self.queries[query].len(), self.filter_bound(query));
        let (suited, rest): (Vec<usize>, _) = open.iter().copied().partition(suits);
        if suited.len() * rules.strands().len() < FEW {
            return self.tried(open);
        }
        self.pass(&suited);
        self.count(suited.iter().map(|&query| self.met(query).len()).sum());
        self.tried(rest)
    }

    /// Answers those of the `open` queries that have enough references within a small bound, and gives the others.
    fn tried(&mut self, mut open: Vec<usize>) -> Vec<usize> {
        let has_no_floor = |&query: &usize| self.ranking.floor(query, 0) == ANY_SCORE;
        let queries = open.iter().map(|&query| self.queries[query]);
        let may_try = self.ranking.tightens() && open.iter().all(has_no_floor);
        let Some(bound) = tried_bound(&self.planner.rules, queries).filter(|_| may_try) else { return open };
        open.iter().for_each(|&query| self.ranking.restart(query, -(bound as i64)));
        self.pass(&open);
        open.retain(|&query| {
            let is_answered = self.ranking.has_enough(query);
            if is_answered {
                self.count(self.met(query).len())
            } else {
                self.ranking.restart(query, ANY_SCORE)
            }
            !is_answered
        });
        open
    }

    /// In infix mode the bound does not depend on the reference, and later rows can only tighten it.
    fn filter_bound(&self, query: usize) -> u64 {
        self.limit(query, 0, 0).unwrap_or(0)
    }

    /// Ranks the rows of `queries`, which the filter suits.
    fn pass(&mut self, queries: &[usize]) {
        let references = self.references;
        let first = queries.iter().map(|&query| self.met(query).start).fold(self.range.end, usize::min);
        let probes = queries.iter().map(|&query| Probe { query, bound: self.filter_bound(query), window: None });
        let mut windows = Windows { probes: probes.collect(), reference: first, open: Vec::new(), found: Vec::new() };
        let all = references.places(first..self.range.end);
        let mut filter = self.filter(queries, all.len());
        let mut passed = Vec::new();
        for start in all.clone().step_by(SEGMENT) {
            if self.is_stopped() {
                return;
            }
            let columns = start..all.end.min(start + SEGMENT);
            passed.clear();
            match &mut filter {
                AnyFilter::Suffixes(filter) => filter.scan(references.symbols(), columns, &mut passed),
                AnyFilter::Pieces(filter) => filter.scan(references.symbols(), columns, &mut passed),
                AnyFilter::Variants(filter) => filter.scan(references.symbols(), columns, &mut passed),
                AnyFilter::Mismatches(filter) => filter.scan(references.symbols(), columns, &mut passed),
            }
            passed.sort_unstable_by_key(|passed| passed.columns.start);
            passed.chunk_by(|a, b| a.columns == b.columns).for_each(|passed| self.add_ends(passed, &mut windows));
        }
        self.close_windows(&mut windows);
        self.search_windows(self.range.end, &mut windows.found);
    }

    /// The filter of `queries` for so many `columns`: all on one strand, and then on the other.
    fn filter(&self, queries: &[usize], columns: usize) -> AnyFilter {
        let rules = &self.planner.rules;
        let mut complemented = [Vec::new(), Vec::new()];
        let mut patterns = Vec::new();
        for (&reverse, complemented) in rules.strands().iter().zip(&mut complemented) {
            let exact = ExactEnds::of(&rules.config);
            let exact = if reverse { exact.turned() } else { exact };
            let own = self.on_strand(queries, reverse, complemented).into_iter().zip(queries);
            patterns.extend(own.map(|(symbols, &query)| SoughtPattern {
                symbols,
                bound: self.filter_bound(query),
                exact,
            }));
        }
        if rules.edits() == Some(Edits::Hamming) {
            AnyFilter::Mismatches(MismatchFilter::new(rules.cpu, self.references.alphabet(), &patterns))
        } else if let Some(filter) = VariantFilter::new(rules.cpu, self.references.alphabet(), &patterns, columns) {
            AnyFilter::Variants(Box::new(filter))
        } else if let Some(filter) = PieceFilter::new(rules.cpu, self.references.alphabet(), &patterns) {
            AnyFilter::Pieces(filter)
        } else {
            AnyFilter::Suffixes(Box::new(Filter::new(rules.cpu, self.references.alphabet(), &patterns)))
        }
    }

    /// Gives windows to the patterns that have `passed` in the same columns, which may lie in several references.
    fn add_ends(&mut self, passed: &[Passed], windows: &mut Windows) {
        let columns = &passed[0].columns;
        loop {
            let own = self.references.places(windows.reference..windows.reference + 1);
            let shared = columns.start.max(own.start)..columns.end.min(own.end);
            for Passed { pattern, .. } in passed.iter().take_while(|_| !shared.is_empty()) {
                let place = pattern % windows.probes.len();
                let probe = &mut windows.probes[place];
                let longest = self.queries[probe.query].len() + probe.bound as usize;
                let first_end = shared.start - own.start + 1;
                let mut window = first_end.saturating_sub(longest)..shared.end - own.start;
                match &probe.window {
                    Some(last) if window.start <= last.end => {
                        debug_assert!(last.start <= window.start && last.end <= window.end, "ends come in order");
                        window.start = last.start;
                    }
                    Some(_) => self.close_window(probe, windows.reference, &mut windows.found),
                    None => windows.open.push(place),
                }
                probe.window = Some(window);
            }
            if own.end >= columns.end {
                return;
            }
            self.close_windows(windows);
            windows.reference += 1;
        }
    }

    fn close_windows(&mut self, Windows { probes, reference, open, found }: &mut Windows) {
        open.drain(..).for_each(|place| self.close_window(&mut probes[place], *reference, found));
    }

    /// Leaves the last window of `probe` to the planner.
    fn close_window(&mut self, probe: &mut Probe, reference: usize, found: &mut Vec<Row>) {
        let query = probe.query;
        if let Some(window) = probe.window.take()
            && self.met(query).contains(&reference)
            && let Some(limit) = self.limit(query, reference, 0)
        {
            debug_assert!(limit <= probe.bound, "the filter has passed every end that is wanted");
            let floor = self.ranking.floor(query, reference);
            let pair = (self.queries[query], self.references.sequence(reference));
            if self
                .batch
                .push(pair, Origin { query, reference, window, kind: WindowKind::Filtered, floor, ceiling: NO_CEILING })
            {
                self.search_windows(reference, found);
            }
        }
    }

    /// Adds the rows of the windows that wait to `found`, and ranks those of the references before `unfinished`.
    fn search_windows(&mut self, unfinished: usize, found: &mut Vec<Row>) {
        found.extend_from_slice(&self.batch.place(self.planner).rows);
        // The windows of a pair come from left to right, and the sorts are stable.
        if !self.planner.rules.config.all_hits {
            found.sort_by_key(|row| (row.reference, row.query, row.preference()));
            found.dedup_by(|later, best| same_pair(later, best));
        }
        let finished = found.partition_point(|row| row.reference < unfinished);
        found[..finished].sort_by_key(|row| (row.reference, row.query));
        self.ranking.offer_pairs(&found[..finished]);
        found.drain(..finished);
    }
}
