//! Infix search for many queries within a tight bound: one pass over a reference finds where any may end, and the
//! planner searches only there.
//!
//! ```text
//! reference   ─────────────────────────────────────────────
//! may end              ██          ██  ██
//! windows        ├──────┤    ├──────────┤
//! ```
//!
//! A window starts early enough for the longest alignment within the bound. Windows that touch are joined, on both
//! strands, so every end within the bound lies in just one, with the cost that it has in the whole reference.

use std::ops::Range;

use super::batch::Origin;
use super::call::Call;
use super::ranking::same_pair;
use crate::engine::bitvector::profile::Filter;
use crate::model::error::BadSymbol;
use crate::model::results::Row;

// Time `probes/probes` when one of these changes.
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
    /// Answers the queries that the filter suits, and gives the others.
    pub(super) fn filtered(&mut self) -> Result<Vec<usize>, BadSymbol> {
        let (rules, references) = (&self.planner.rules, self.references);
        let bound = |query: usize| self.limit(query, 0, 0).unwrap_or(0);
        let suited = |&query: &usize| Filter::suffix_length(self.queries[query].len(), bound(query)).is_some();
        let (suited, rest): (Vec<usize>, _) = (0..self.queries.len()).partition(suited);
        if suited.len() * rules.strands().len() < FEW {
            return Ok((0..self.queries.len()).collect());
        }
        let mut probes: Vec<_> =
            suited.iter().map(|&query| Probe { query, bound: bound(query), window: None }).collect();
        let mut complemented = [Vec::new(), Vec::new()];
        let mut patterns = Vec::new();
        for (&reverse, complemented) in rules.strands().iter().zip(&mut complemented) {
            let bounds = probes.iter().map(|probe| probe.bound);
            patterns.extend(self.on_strand(&suited, reverse, complemented)?.into_iter().zip(bounds));
        }
        let filter = Filter::new(rules.cpu, references.alphabet(), &patterns);

        let (mut passed, mut open, mut found) = (Vec::new(), Vec::new(), Vec::new());
        let first = suited.iter().map(|&query| self.first_reference(query)).min().unwrap_or(self.range.end);
        for reference in first..self.range.end {
            let text = references.sequence(reference);
            for start in (0..text.len()).step_by(SEGMENT) {
                filter.scan(text, start..text.len().min(start + SEGMENT), &mut passed);
                passed.sort_unstable_by_key(|(_, ends)| ends.start);
                for (pattern, ends) in passed.drain(..) {
                    let probe = &mut probes[pattern % suited.len()];
                    let reach = self.queries[probe.query].len() + probe.bound as usize;
                    let window = ends.start.saturating_sub(reach)..ends.end;
                    match &mut probe.window {
                        Some(last) if window.start <= last.end => {
                            last.end = window.end;
                            continue;
                        }
                        Some(_) => self.close_window(probe, reference, &mut found)?,
                        None => open.push(pattern % suited.len()),
                    }
                    probe.window = Some(window);
                }
            }
            open.drain(..).try_for_each(|probe| self.close_window(&mut probes[probe], reference, &mut found))?;
        }
        self.search_windows(self.range.end, &mut found)?;
        self.count(suited.iter().map(|&query| self.range.end - self.first_reference(query)).sum());
        Ok(rest)
    }

    /// Leaves the last window of `probe` to the planner.
    fn close_window(&mut self, probe: &mut Probe, reference: usize, found: &mut Vec<Row>) -> Result<(), BadSymbol> {
        let query = probe.query;
        if let Some(columns) = probe.window.take()
            && reference >= self.first_reference(query)
            && self.limit(query, reference, 0).is_some()
        {
            let floor = self.ranking.floor(query, reference);
            let pair = (self.queries[query], self.references.sequence(reference));
            if self.batch.push(pair, Origin { query, reference, columns, floor }) {
                self.search_windows(reference, found)?;
            }
        }
        Ok(())
    }

    /// Adds the rows of the windows that wait to `found`, and ranks those of the references before `unfinished`.
    fn search_windows(&mut self, unfinished: usize, found: &mut Vec<Row>) -> Result<(), BadSymbol> {
        found.extend_from_slice(self.batch.place(self.planner)?.0);
        let all_hits = self.planner.rules.config.all_hits;
        // The windows of a pair come from left to right, and the sorts are stable.
        if !all_hits {
            found.sort_by_key(|row| (row.reference, row.query, row.preference()));
            found.dedup_by(|later, best| same_pair(later, best));
        }
        let finished = found.partition_point(|row| row.reference < unfinished);
        found[..finished].sort_by_key(|row| (row.reference, row.query));
        self.ranking.offer_pairs(&found[..finished]);
        found.drain(..finished);
        Ok(())
    }
}
