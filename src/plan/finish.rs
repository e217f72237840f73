//! The second stage of a batch: the starts and CIGARs of rows that are placed.

use super::planner::{Engines, Pair, Planner};
use super::rules::Rules;
use crate::model::cigar::Run;
use crate::model::config::{Bound, GapPlace, Strands};
use crate::model::ends::{End, SemiGlobal};
use crate::model::error::BadSymbol;
use crate::model::extent::Extent;
use crate::model::results::{Results, Row};
use crate::model::task::{ANY_SCORE, Task};

// No benchmark covers this. It matters for many CIGARs or starts of long queries in one batch.
/// About how many symbols are copied at a time, so that many rows of long pairs take little memory.
const CHUNK_SYMBOLS: usize = 1 << 22;

impl Planner {
    /// Replaces `results` with the finished rows of `pairs`.
    pub fn align(&mut self, pairs: &[Pair], results: &mut Results) -> Result<(), BadSymbol> {
        results.reset(self.rules.report);
        let config = &self.rules.config;
        // On one strand of a whole reference there is nothing to choose, so one pass gives score and CIGAR.
        let at_once = config.cigar
            && self.rules.extent.is_global()
            && config.strands != Strands::Both
            && config.gaps == GapPlace::Left;
        if let Some(partial) = &mut self.engines.partial {
            partial.expect_finish(config.strands != Strands::Both);
        }
        let aligned = self.place_and_finish(pairs, at_once, results);
        if let Some(partial) = &mut self.engines.partial {
            partial.expect_finish(false);
        }
        aligned
    }

    /// Both stages for `pairs`. The first gives the CIGARs too if they are found `at_once`.
    fn place_and_finish(&mut self, pairs: &[Pair], at_once: bool, results: &mut Results) -> Result<(), BadSymbol> {
        self.place_traced(pairs, |_| ANY_SCORE, at_once, results)?;
        let may_lack_rows = self.rules.config.bound != Bound::None || !self.rules.aligns_any_pair();
        assert!(may_lack_rows || results.len() == pairs.len(), "with no bound, every pair has a row");
        if at_once { Ok(()) } else { self.finish(|_, row| pairs[row.query], results) }
    }

    /// Gives each row its start and, if the rules ask for it, its CIGAR. `pair_of` gives the sequences of a numbered row.
    pub fn finish<'a>(
        &mut self,
        pair_of: impl Fn(usize, &Row) -> Pair<'a>,
        results: &mut Results,
    ) -> Result<(), BadSymbol> {
        let Self { rules, engines, complemented } = self;
        // Where deletions are free, the smallest start is 0, unless the query's start must be exact.
        let searches_start = rules.extent.is_infix() && (!rules.deletes_freely() || rules.has_exact_ends());
        let is_partial = engines.partial.as_ref().is_some_and(|partial| partial.locates);
        if engines.partial.is_some() && !is_partial {
            results.rows.iter_mut().for_each(|row| (row.in_query, row.in_reference) = Default::default());
        }
        let mut first = 0;
        let mut backwards = Vec::new();
        while (searches_start || is_partial || rules.config.cigar) && first < results.rows.len() {
            let mut tasks = Vec::new();
            let mut symbols = 0;
            complemented.clear();
            for (index, row) in results.rows.iter_mut().enumerate().skip(first) {
                let (query, reference) = pair_of(index, row);
                if row.reverse {
                    rules.reverse_complement(query, complemented)?;
                }
                let bound = if is_partial { 0 } else { (rules.best_score(query) - row.score) as u64 };
                let mut task = Task { query, reference: &reference[row.in_reference.range()], bound };
                if searches_start {
                    row.in_reference.start = row.in_reference.end - rules.longest_cover(task) as u32;
                    task.reference = &reference[row.in_reference.range()];
                    symbols += task.reference.len();
                }
                tasks.push(task);
                symbols += query.len() + 64;
                if symbols > CHUNK_SYMBOLS {
                    break;
                }
            }
            let rows = &mut results.rows[first..][..tasks.len()];
            first += rows.len();
            let mut unused = complemented.as_slice();
            for (task, _) in tasks.iter_mut().zip(&*rows).filter(|(_, row)| row.reverse) {
                task.query = unused.split_off(..task.query.len()).unwrap_or_default();
            }
            if searches_start {
                let search = Extent::SemiGlobal(SemiGlobal::BACK_TO_START);
                engines.scorer.orient(tasks.len(), &|task| !rows[task].reverse);
                engines.confirm(search, &reversed(&tasks, &mut backwards), false, |end, _| {
                    let (row, task) = (&mut rows[end.task], &mut tasks[end.task]);
                    row.in_reference.start = row.in_reference.end - end.position as u32;
                    task.reference = &task.reference[task.reference.len() - end.position..];
                })?;
            }
            if let Some(partial) = &mut engines.partial {
                partial.finish(rules, &mut tasks, rows)?;
            }
            let traces_backwards = rules.config.gaps == GapPlace::Right;
            engines.scorer.orient(tasks.len(), &|task| rows[task].reverse != traces_backwards);
            if rules.config.cigar && traces_backwards {
                // A traceback leaves gaps as far back as they go, which on the reversed sequences is to the right.
                engines.confirm(Extent::Global, &reversed(&tasks, &mut backwards), true, |_, runs| {
                    results.push_cigar(&Vec::from_iter(runs.iter().rev().copied()));
                })?;
            } else if rules.config.cigar {
                engines.confirm(Extent::Global, &tasks, true, |_, runs| results.push_cigar(runs))?;
            }
        }
        Ok(())
    }
}

impl Rules {
    /// Drops any row that is beyond the user's bound. Every engine keeps to its own bound, but some fault in one must
    /// not show as a row that was not asked for, so all results pass here on their way out of the library.
    #[inline]
    pub fn enforce_bound(&self, results: &mut Results) {
        if self.config.bound != Bound::None {
            let is_within = |row: &Row| row.score >= self.least_score(row.largest);
            debug_assert!(results.rows.iter().all(is_within), "an engine has passed its bound");
            results.retain(is_within);
        }
    }
}

impl Engines {
    /// As [`solve`](Self::solve), for tasks whose costs are known to be their bounds.
    ///
    /// This pass takes another way than the first did, so it checks that one at no cost. Where the two disagree an engine
    /// is at fault, and it is better to stop than to give a row that may be wrong.
    fn confirm(
        &mut self,
        extent: Extent,
        tasks: &[Task],
        traced: bool,
        mut take: impl FnMut(End, &[Run]),
    ) -> Result<(), BadSymbol> {
        let mut confirmed = 0;
        self.solve(extent, tasks, traced, |end, runs| {
            confirmed += usize::from(end.cost == tasks[end.task].bound);
            take(end, runs.unwrap_or_default());
        })?;
        assert_eq!(confirmed, tasks.len(), "a row's start and its CIGAR have the row's score");
        Ok(())
    }
}

/// `tasks` with both sequences backwards, as copies in `symbols`.
fn reversed<'a>(tasks: &[Task], symbols: &'a mut Vec<u8>) -> Vec<Task<'a>> {
    symbols.clear();
    for task in tasks {
        symbols.extend(task.query.iter().rev());
        symbols.extend(task.reference.iter().rev());
    }
    let mut unused = symbols.as_slice();
    let mut take = |like: &[u8]| unused.split_off(..like.len()).unwrap_or_default();
    tasks
        .iter()
        .map(|task| Task { query: take(task.query), reference: take(task.reference), bound: task.bound })
        .collect()
}
