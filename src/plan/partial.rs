//! Alignments of substrings: the local, overlap and extend modes, and free ends.
//!
//! A search forwards finds the score and the end. For a row that is kept, the same search runs back from that end until
//! it meets the score again, which is the start. The CIGAR is the global one of the two substrings. Where every row is
//! kept, the first search leaves a clue, which is the start or confines the way back to a few diagonals. Short pairs that
//! lose little go to capped bytes, other near-identical ones to the wavefront, and the rest to the local engine.

use super::rules::Rules;
use super::sample;
use super::scorer::Scorer;
use super::unit::UnitPlanner;
use super::weighted::AffineTrials;
use crate::engine::UnitSetup;
use crate::engine::weighted::capped::Capped;
use crate::engine::weighted::local::{Goal, Local, Losses, Search};
use crate::model::choice::Engine;
use crate::model::cigar::{Cigar, Op};
use crate::model::config::Config;
use crate::model::ends::{Cell, End};
use crate::model::error::{BadSymbol, Error};
use crate::model::extent::{Overhang, Partial};
use crate::model::results::{Interval, Row};
use crate::model::task::{EngineCounts, Metric, Outcomes, Task, UNBOUNDED};
use crate::model::weights::Weights;

/// Shorter pairs are faster in a lane each, unpruned. Tuned on `memory/nanopore:local`.
const SHORTEST_RAISED: usize = 3000;

/// A pair is raised only if its lengths differ by at most one part in this many of the shorter. With more, the alignment of
/// fewest edits is scattered, and scores little. Tuned on `memory/nanopore:local`.
const LOPSIDED: usize = 4;

/// What the search for an end has learnt of the start.
#[derive(Debug, Default)]
struct StartClue {
    /// The start itself, where capped bytes or the wavefront have found it. Its score means nothing.
    start: Option<Cell>,
    /// Or else the local engine's clue.
    losses: Losses,
}

/// The engines for substrings, and what they are asked.
#[derive(Debug)]
pub struct PartialPlanner {
    local: Local,
    capped: Option<Box<Capped>>,
    wavefront: Option<AffineTrials>,
    /// Finds the alignments that raise bounds. It is made when a pair first needs it.
    fewest_edits: Option<Box<UnitPlanner>>,
    setup: UnitSetup,
    weights: Weights,
    extent: Partial,
    /// Whether rows get their ranges.
    pub locates: bool,
    /// Whether the next batch leaves clues. Each of its tasks is then a pair, whose number is the `query` of its row.
    leaves_clues: bool,
    cells: Vec<Option<Cell>>,
    clues: Vec<StartClue>,
}

impl PartialPlanner {
    /// A planner for `rules`, if their extent is partial.
    pub fn new(rules: &Rules) -> Result<Option<Self>, Error> {
        let (Some(extent), config) = (rules.extent.partial(), &rules.config) else { return Ok(None) };
        let weights = rules.weights();
        let trials = |forced| AffineTrials::new(rules.cpu, &weights, forced, true);
        let refusal =
            |problem| Error::Unsupported(format!("the {} engine {problem}; choose auto or bytes", config.engine));
        let wavefront = match config.engine {
            Engine::Auto => trials(false),
            Engine::Bytes => None,
            Engine::Wavefront => {
                Some(trials(true).ok_or_else(|| refusal("needs small scores, the same for A, C, G and T"))?)
            }
            _ => return Err(refusal("aligns whole queries")),
        };
        Ok(Some(Self {
            local: Local::new(rules.cpu, &weights),
            capped: if config.engine == Engine::Auto { Capped::new(rules.cpu, &weights, Some(extent)) } else { None },
            wavefront,
            fewest_edits: None,
            setup: UnitSetup { cpu: rules.cpu, metric: Metric::Edit, matching: weights.matching },
            weights,
            extent,
            locates: config.cigar || !config.score_only,
            leaves_clues: false,
            cells: Vec::new(),
            clues: Vec::new(),
        }))
    }

    /// Learns whether the next batch has one task for each pair, and all its rows are finished before any other batch.
    pub fn expect_finish(&mut self, follows: bool) {
        self.leaves_clues = follows && self.locates && self.extent.start != Overhang::Neither;
    }

    /// Replaces `ends` with the best end of each task that is within its bound. Checks every symbol.
    pub fn ends(&mut self, tasks: &[Task], ends: &mut Vec<End>) -> Result<EngineCounts, BadSymbol> {
        let goal = match self.locates {
            true if self.leaves_clues => Goal::EndAndClue,
            true => Goal::End,
            false => Goal::Score,
        };
        let counts = self.search(goal, tasks, &[])?;
        ends.clear();
        for (index, (task, cell)) in tasks.iter().zip(&self.cells).enumerate() {
            ends.extend(cell.map(|cell| End {
                task: index,
                position: cell.reference,
                overhang: task.query.len() - cell.query,
                cost: (self.weights.best_partial_score(task.query) - cell.score) as u64,
            }));
        }
        Ok(counts)
    }

    /// Replaces the cells with the best of each task, and the clues if the `goal` asks for them. For a start, each task may
    /// have its `losses`.
    fn search(&mut self, goal: Goal, tasks: &[Task], losses: &[Losses]) -> Result<EngineCounts, BadSymbol> {
        let backwards = goal == Goal::Start;
        let extent = if backwards { self.extent.back_to_start() } else { self.extent };
        let Self { weights, cells, clues, .. } = self;
        let score_at = |task: &Task, cost: u64| weights.best_partial_score(task.query) - cost as i64;
        cells.clear();
        cells.resize(tasks.len(), None);
        if goal == Goal::EndAndClue {
            clues.clear();
            clues.resize_with(tasks.len(), StartClue::default);
        }
        let mut take = |place: usize, cost: u64, end: Cell, start: Option<Cell>| {
            cells[place] = Some(Cell { score: score_at(&tasks[place], cost), ..end });
            if start.is_some() {
                clues[place].start = start;
            }
        };
        let mut open = match self.capped.as_mut().filter(|_| !backwards) {
            Some(capped) => capped.settle_partial(tasks, goal, &mut take)?,
            None => Vec::from_iter(0..tasks.len()),
        };
        let mut settled = Vec::new();
        // The whole batch decides, since the few that capped bytes leave of it are the least alike.
        if let Some(wavefront) = self.wavefront.as_mut().filter(|wavefront| wavefront.may_take_any(tasks)) {
            let extent = if backwards { Partial { start: Overhang::Neither, ..extent } } else { extent };
            let tasks = Vec::from_iter(open.iter().map(|&place| tasks[place]));
            settled = wavefront
                .settle_partial(&tasks, extent, goal, |tried, cost, end, start| take(open[tried], cost, end, start))?;
            settled.iter_mut().for_each(|tried| *tried = open[*tried]);
            open.retain(|place| settled.binary_search(place).is_err());
        }
        let mut counts = EngineCounts::default();
        counts.add(Engine::Wavefront, settled.len());
        counts.add(Engine::Bytes, tasks.len() - settled.len());
        if open.is_empty() {
            return Ok(counts);
        }
        let mut searches = Vec::from_iter(open.iter().map(|&place| Search {
            query: tasks[place].query,
            reference: tasks[place].reference,
            least_score: score_at(&tasks[place], tasks[place].bound),
            losses: losses.get(place).unwrap_or(Losses::NONE),
        }));
        let raised = if backwards { Vec::new() } else { self.raise(&mut searches)? };
        let mut found = Vec::with_capacity(open.len());
        self.local.run(extent, goal, &searches, &mut found)?;
        // A fault here would pass for a pair beyond its bound, so this is checked in every build.
        assert!(
            raised.iter().all(|&search| found[search].is_some()),
            "the best alignment scores no less than any other"
        );
        open.iter().zip(found).for_each(|(&place, cell)| self.cells[place] = cell);
        if goal == Goal::EndAndClue {
            open.iter().zip(self.local.clues().drain(..)).for_each(|(&place, clue)| self.clues[place].losses = clue);
        }
        Ok(counts)
    }

    /// Every mode allows a global alignment, so the score of any, or of its best part, is a lower bound. That of fewest
    /// edits is quick to find, and nearly as good as the best. Raises to it those `searches` that are long and alike, which
    /// leaves most of their tables dead. Gives the places of those that are now known to have a cell.
    fn raise(&mut self, searches: &mut [Search]) -> Result<Vec<usize>, BadSymbol> {
        let are_alike = |&place: &usize| {
            let search = &searches[place];
            let (rows, columns) = (search.query.len(), search.reference.len());
            rows.min(columns) >= SHORTEST_RAISED.max(LOPSIDED * rows.abs_diff(columns))
                && sample::share_kmers(search.query, search.reference)
        };
        let alike = Vec::from_iter((0..searches.len()).filter(are_alike));
        if alike.is_empty() {
            return Ok(alike);
        }
        let task = |&place: &usize| Task {
            query: searches[place].query,
            reference: searches[place].reference,
            bound: UNBOUNDED,
        };
        let tasks = Vec::from_iter(alike.iter().map(task));
        let new = || UnitPlanner::new(self.setup, &Config::new()).expect("auto takes every job").into();
        let mut outcomes = Outcomes::default();
        outcomes.reset(tasks.len(), true);
        self.fewest_edits.get_or_insert_with(new).global(&tasks, &mut outcomes)?;
        let mut raised = Vec::new();
        for (index, place) in alike.into_iter().enumerate() {
            let score = self.best_part(tasks[index], Cigar(outcomes.runs(index)));
            if score >= searches[place].least_score {
                searches[place].least_score = score;
                raised.push(place);
            }
        }
        Ok(raised)
    }

    /// The score of the best series of runs of `cigar` that the extent allows (Kadane's scan).
    fn best_part(&self, Task { mut query, mut reference, .. }: Task, cigar: Cigar) -> i64 {
        let lowest = if self.extent.start == Overhang::Both { 0 } else { i64::MIN };
        let mut score = 0;
        let mut peak = 0;
        for (op, length) in cigar.runs() {
            score = lowest.max(score + self.weights.score_of(query, reference, [(op, length)]));
            peak = peak.max(score);
            query = &query[if op == Op::Deletion { 0 } else { length }..];
            reference = &reference[if op == Op::Insertion { 0 } else { length }..];
        }
        if self.extent.end == Overhang::Both { peak } else { score }
    }

    /// Gives `rows` their starts, from their clues or by a search. Their `tasks` are as for [`finish`](Self::finish).
    fn find_starts(&mut self, tasks: &[Task], rows: &mut [Row]) -> Result<(), BadSymbol> {
        let clues = &mut self.clues;
        let mut open = Vec::new();
        let mut up_to_ends = Vec::new();
        let mut losses = Vec::new();
        for (task, row) in tasks.iter().zip(rows) {
            let clue = if self.leaves_clues { std::mem::take(&mut clues[row.query]) } else { StartClue::default() };
            if let Some(start) = clue.start {
                row.in_query.start = start.query as u32;
                row.in_reference.start = start.reference as u32;
                continue;
            }
            let query = &task.query[row.in_query.range()];
            up_to_ends.push(Task {
                query,
                bound: (self.weights.best_partial_score(query) - row.score) as u64,
                ..*task
            });
            losses.push(clue.losses);
            open.push(row);
        }
        self.search(Goal::Start, &up_to_ends, &losses)?;
        for (row, cell) in open.into_iter().zip(&self.cells) {
            let cell = cell.filter(|cell| cell.score == row.score).expect("the way back has the row's score");
            row.in_query.start = row.in_query.end - cell.query as u32;
            row.in_reference.start = row.in_reference.end - cell.reference as u32;
        }
        Ok(())
    }

    /// Gives `rows` their ranges. Each has a task with its whole query on its strand, and its reference up to its
    /// end; that is left with the two substrings, and if a CIGAR is wanted their global cost.
    pub fn finish<'a>(&mut self, rules: &Rules, tasks: &mut [Task<'a>], rows: &mut [Row]) -> Result<(), BadSymbol> {
        if self.extent.start != Overhang::Neither {
            self.find_starts(tasks, rows)?;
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
