//! Infix search for many queries within a tight bound: one pass over a reference finds where any may end, and the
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

use std::ops::Range;

use super::call::Call;
use super::pairwise::Origin;
use super::ranking::same_pair;
use crate::engine::bitvector::profile::Filter;
use crate::model::results::Row;

// These are tuned on `probes/probes`.
/// With fewer patterns than this, each does better with all the lanes to itself.
const FEW: usize = 8;
/// The columns that are scanned before what passed is made into windows.
const SEGMENT: usize = 1 << 16;

/// A query that the filter suits.
struct Probe {
    query: usize,
    bound: u64,
    /// Its last window in the reference at hand, which may still grow.
    window: Option<Range<usize>>,
}

impl Call<'_> {
    /// Answers those of the `open` queries that the filter suits, and gives the others.
    pub(super) fn filtered(&mut self, open: Vec<usize>) -> Vec<usize> {
        let rules = &self.planner.rules;
        let references = self.references;
        // In infix mode the bound does not depend on the reference, and later rows can only tighten it.
        let bound = |query: usize| self.limit(query, 0, 0).unwrap_or(0);
        let suits = |&query: &usize| Filter::suffix_length(self.queries[query].len(), bound(query)).is_some();
        let (suited, rest): (Vec<usize>, _) = open.iter().copied().partition(suits);
        if suited.len() * rules.strands().len() < FEW {
            return open;
        }
        let first = suited.iter().map(|&query| self.met(query).start).fold(self.range.end, usize::min);
        let mut probes = Vec::from_iter(suited.iter().map(|&query| Probe { query, bound: bound(query), window: None }));
        let mut complemented = [Vec::new(), Vec::new()];
        let mut patterns = Vec::new();
        for (&reverse, complemented) in rules.strands().iter().zip(&mut complemented) {
            let bounds = probes.iter().map(|probe| probe.bound);
            patterns.extend(self.on_strand(&suited, reverse, complemented).into_iter().zip(bounds));
        }
        let filter = Filter::new(rules.cpu, references.alphabet(), &patterns);

        let mut passed = Vec::new();
        let mut with_window = Vec::new();
        let mut found = Vec::new();
        for reference in first..self.range.end {
            let text = references.sequence(reference);
            for start in (0..text.len()).step_by(SEGMENT) {
                if self.is_stopped() {
                    return Vec::new();
                }
                filter.scan(text, start..text.len().min(start + SEGMENT), &mut passed);
                passed.sort_unstable_by_key(|(_, ends)| ends.start);
                for (pattern, ends) in passed.drain(..) {
                    let probe = &mut probes[pattern % suited.len()];
                    let longest = self.queries[probe.query].len() + probe.bound as usize;
                    let mut window = ends.start.saturating_sub(longest)..ends.end;
                    match &probe.window {
                        Some(last) if window.start <= last.end => {
                            debug_assert!(last.start <= window.start && last.end <= window.end, "ends come in order");
                            window.start = last.start;
                        }
                        Some(_) => self.close_window(probe, reference, &mut found),
                        None => with_window.push(pattern % suited.len()),
                    }
                    probe.window = Some(window);
                }
            }
            with_window.drain(..).for_each(|probe| self.close_window(&mut probes[probe], reference, &mut found));
        }
        self.search_windows(self.range.end, &mut found);
        self.count(suited.iter().map(|&query| self.met(query).len()).sum());
        rest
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
            if self.batch.push(pair, Origin { query, reference, window, floor }) {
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
