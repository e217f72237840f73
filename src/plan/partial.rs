//! Alignments of substrings: the local, overlap and extend modes, and free ends.
//!
//! A search forwards finds the score and the end. For a row that is kept, the same search runs back from that end
//! until it meets the score again, which is the start. The CIGAR is the global one of the two substrings.

use super::rules::Rules;
use super::sample;
use super::scorer::Scorer;
use crate::engine::weighted::local::{Goal, Local, Search};
use crate::model::choice::Engine;
use crate::model::ends::{Cell, End};
use crate::model::error::{BadSymbol, Error};
use crate::model::extent::{Overhang, Partial};
use crate::model::results::{Interval, Row};
use crate::model::task::{BEYOND, Outcomes, Task};
use crate::model::weights::Weights;

/// Shorter pairs are faster in a lane each, unpruned. Tuned on `memory/nanopore:local`.
const SHORTEST_RAISED: usize = 3000;

/// A pair is raised only if its lengths differ by at most one part in this many of the shorter, and by a score of at
/// least one part in this many of the best: less would prune too little to repay its band.
/// Tuned on `memory/nanopore:local`.
const LOPSIDED: usize = 4;
const RAISING_SHARE: i64 = 4;

/// The engine for substrings, and what it is asked.
#[derive(Debug)]
pub struct PartialPlanner {
    local: Local,
    weights: Weights,
    extent: Partial,
    /// Whether rows get their ranges.
    pub locates: bool,
    cells: Vec<Option<Cell>>,
}

impl PartialPlanner {
    /// A planner for `rules`, if their extent is partial.
    pub fn new(rules: &Rules) -> Result<Option<Self>, Error> {
        let (Some(extent), config) = (rules.extent.partial(), &rules.config) else { return Ok(None) };
        if !matches!(config.engine, Engine::Auto | Engine::Bytes) {
            let engine = config.engine;
            return Err(Error::Unsupported(format!("the {engine} engine aligns whole queries; choose auto or bytes")));
        }
        let weights = rules.weights();
        let locates = config.cigar || !config.score_only;
        Ok(Some(Self { local: Local::new(rules.cpu, &weights), weights, extent, locates, cells: Vec::new() }))
    }

    /// Replaces `ends` with the best end of each task that is within its bound. Checks every symbol.
    pub fn ends(&mut self, scorer: &mut dyn Scorer, tasks: &[Task], ends: &mut Vec<End>) -> Result<(), BadSymbol> {
        let best_score = |task: &Task| self.weights.best_partial_score(task.query);
        let mut searches = Vec::from_iter(tasks.iter().map(|task| Search {
            query: task.query,
            reference: task.reference,
            least: best_score(task) - task.bound as i64,
        }));
        let raised = raise_by_global_scores(scorer, &self.weights, &mut searches)?;
        let goal = if self.locates { Goal::End } else { Goal::Score };
        self.local.run(self.extent, goal, &searches, &mut self.cells)?;
        // A fault here would pass for a pair beyond its bound, so this is checked in every build.
        assert!(raised.iter().all(|&place| self.cells[place].is_some()), "no mode scores less than the global one");
        ends.clear();
        for (index, (task, cell)) in tasks.iter().zip(&self.cells).enumerate() {
            ends.extend(cell.map(|cell| End {
                task: index,
                position: cell.reference,
                overhang: task.query.len() - cell.query,
                cost: (best_score(task) - cell.score) as u64,
            }));
        }
        Ok(())
    }

    /// Gives `rows` their ranges. Each has a task with its whole query on its strand, and its reference up to its
    /// end; that is left with the two substrings, and if a CIGAR is wanted their global cost.
    pub fn finish(&mut self, rules: &Rules, tasks: &mut [Task], rows: &mut [Row]) -> Result<(), BadSymbol> {
        let searches = tasks.iter().zip(&*rows).map(|(task, row)| Search {
            query: &task.query[row.in_query.range()],
            reference: task.reference,
            least: row.score,
        });
        if self.extent.start != Overhang::Neither {
            self.local.run(self.extent.back_to_start(), Goal::Start, &Vec::from_iter(searches), &mut self.cells)?;
            for (row, cell) in rows.iter_mut().zip(&self.cells) {
                let cell = cell.expect("an alignment that has an end has a start");
                row.in_query.start = row.in_query.end - cell.query as u32;
                row.in_reference.start = row.in_reference.end - cell.reference as u32;
            }
        }
        for (task, row) in tasks.iter_mut().zip(rows) {
            let length = task.query.len() as u32;
            let Interval { start, end } = row.in_query;
            (task.query, task.reference) =
                (&task.query[row.in_query.range()], &task.reference[row.in_reference.range()]);
            if rules.config.cigar {
                task.bound = (rules.best_whole_score(task.query) - row.score) as u64;
            }
            if task.query.is_empty() && task.reference.is_empty() {
                (row.in_query, row.in_reference) = Default::default();
            } else if row.reverse {
                row.in_query = Interval { start: length - end, end: length - start };
            }
        }
        Ok(())
    }
}

/// Every mode allows the global alignment, so its score is a lower bound. Raises to it those `searches` that are long
/// and alike: their global scores take a narrow band, and leave most of their tables dead. Gives the places of
/// those that are now known to have a cell.
fn raise_by_global_scores(
    scorer: &mut dyn Scorer,
    weights: &Weights,
    searches: &mut [Search],
) -> Result<Vec<usize>, BadSymbol> {
    let are_alike = |&place: &usize| {
        let search = &searches[place];
        let (rows, columns) = (search.query.len(), search.reference.len());
        rows.min(columns) >= SHORTEST_RAISED.max(LOPSIDED * rows.abs_diff(columns))
            && sample::share_kmers(search.query, search.reference)
    };
    let mut alike = Vec::from_iter((0..searches.len()).filter(are_alike));
    if alike.is_empty() {
        return Ok(alike);
    }
    let tasks = Vec::from_iter(alike.iter().map(|&place| {
        let Search { query, reference, least } = searches[place];
        let best = weights.best_score(query);
        Task { query, reference, bound: (best - least.max(best / RAISING_SHARE)).max(0) as u64 }
    }));
    let mut outcomes = Outcomes::default();
    outcomes.reset(tasks.len(), false);
    scorer.global(&tasks, &mut outcomes)?;
    let mut costs = outcomes.costs.into_iter();
    alike.retain(|&place| {
        let search = &mut searches[place];
        let Some(cost) = costs.next().filter(|&cost| cost != BEYOND) else { return false };
        let global = weights.best_score(search.query) - cost as i64;
        search.least = search.least.max(global);
        search.least == global
    });
    Ok(alike)
}
