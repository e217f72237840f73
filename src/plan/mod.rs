//! From pairs to rows: strands, bounds and modes, and which engine gets which pair.
//!
//! A batch takes two stages, so that `cross` can choose among rows before it pays for the second:
//!
//! ```text
//! place    pair → a task for each strand → cost, and end in the reference → the better strand
//! finish   infix: the start, by a search back from the end; then the CIGAR of the placed stretch
//! ```

pub mod cross;
mod finish;
mod reduction;
pub mod rules;
mod strands;
mod unit;
mod weighted;

use crate::engine::UnitSetup;
use crate::model::config::{Config, Engine, Mode, Strands};
use crate::model::ends::{End, Pick};
use crate::model::error::{BadSymbol, Error};
use crate::model::results::{Results, Row};
use crate::model::task::{BEYOND, Outcomes, Task};
use rules::Rules;
use unit::UnitPlanner;
use weighted::WeightedPlanner;

/// A query and a reference.
pub type Pair<'a> = (&'a [u8], &'a [u8]);

/// The engines of one kind of scoring, and the choice among them.
pub trait Scorer: std::fmt::Debug + Send {
    /// Fills in the global cost of each task that is within its bound, and its alignment if `outcomes` is traced.
    /// Checks every symbol, and counts each task for one engine.
    fn global(&mut self, tasks: &[Task], outcomes: &mut Outcomes) -> Result<(), BadSymbol>;

    /// Appends the ends of each task, ordered by task and then position, and names the engine that found them.
    /// The symbols have been checked.
    fn ends(&mut self, tasks: &[Task], mode: Mode, pick: Pick, ends: &mut Vec<End>) -> Engine;
}

/// Scores batches of pairs by one set of [`Rules`].
#[derive(Debug)]
pub struct Planner {
    /// What is computed.
    pub rules: Rules,
    scorer: Box<dyn Scorer>,
    outcomes: Outcomes,
    ends: Vec<End>,
    /// The reverse complements of a batch's queries.
    complemented: Vec<u8>,
    /// Queries and stretches of references, backwards.
    backwards: Vec<u8>,
}

impl Planner {
    /// A planner for `config`, or the reason why there can be none.
    pub fn new(config: &Config) -> Result<Self, Error> {
        let rules = Rules::new(config)?;
        let scorer: Box<dyn Scorer> = match (rules.metric, config.engine) {
            (Some(metric), Engine::Auto | Engine::Bitvector | Engine::Wavefront | Engine::Onp) => {
                Box::new(UnitPlanner::new(UnitSetup { cpu: rules.cpu, metric, matching: config.matching() }, config)?)
            }
            _ => Box::new(WeightedPlanner::new(rules.cpu, rules.weights(), config)?),
        };
        Ok(Self {
            rules,
            scorer,
            outcomes: Outcomes::default(),
            ends: Vec::new(),
            complemented: Vec::new(),
            backwards: Vec::new(),
        })
    }

    /// Replaces `results` with the finished rows of `pairs`.
    pub fn align(&mut self, pairs: &[Pair], results: &mut Results) -> Result<(), BadSymbol> {
        results.reset(self.rules.report);
        let config = &self.rules.config;
        // On one strand of a whole reference there is nothing to choose, so one pass gives cost and CIGAR.
        let at_once = config.cigar && config.mode == Mode::Global && config.strands != Strands::Both;
        self.place_traced(pairs, |_| u64::MAX, at_once, results)?;
        if at_once { Ok(()) } else { self.finish(|row| pairs[row.query], results) }
    }

    /// Appends the rows of `pairs`, numbered from 0, with no start in infix mode and no CIGAR.
    /// A pair's cost must be within both the rules' bound and `ceiling` of its number.
    pub fn place(
        &mut self,
        pairs: &[Pair],
        ceiling: impl Fn(usize) -> u64,
        results: &mut Results,
    ) -> Result<(), BadSymbol> {
        self.place_traced(pairs, ceiling, false, results)
    }

    fn place_traced<'a>(
        &mut self,
        pairs: &[Pair<'a>],
        ceiling: impl Fn(usize) -> u64,
        traced: bool,
        results: &mut Results,
    ) -> Result<(), BadSymbol> {
        let rules = &self.rules;
        let strands = rules.strands();
        self.complemented.clear();
        if strands.contains(&true) {
            pairs.iter().try_for_each(|pair| rules.reverse_complement(pair.0, &mut self.complemented))?;
        }
        let task = |(index, &(query, reference))| Task {
            query,
            reference,
            bound: rules.bound(rules.scale(query, <[u8]>::len(reference))).unwrap_or(0).min(ceiling(index)),
        };
        let forward = pairs.iter().enumerate().map(task);
        let mut complemented = self.complemented.as_slice();
        let mut reverse =
            |task: Task<'a>| Task { query: complemented.split_off(..task.query.len()).unwrap_or_default(), ..task };
        let mut tasks: Vec<Task> = match rules.config.strands {
            Strands::Forward => forward.collect(),
            Strands::Reverse => forward.map(reverse).collect(),
            Strands::Both => forward.flat_map(|task| [task, reverse(task)]).collect(),
        };
        if rules.config.mode != Mode::Global {
            tasks.iter().try_for_each(|task| rules.check(task.query).and(rules.check(task.reference)))?;
        }
        let mut solved = Vec::new();
        if strands.len() > 1 && !rules.config.all_hits {
            solved = strands::solve_likelier(self.scorer.as_mut(), rules.config.mode, &mut tasks)?;
        }
        let mut rows = RowSink { rules, pairs, first: results.rows.len(), results };
        if rules.config.mode == Mode::Global {
            self.outcomes.reset(tasks.len(), traced);
            self.scorer.global(&tasks, &mut self.outcomes)?;
            solved.iter().for_each(|end| self.outcomes.costs[end.task] = end.cost);
            rows.results.engines.merge(&self.outcomes.engines);
            for (index, (task, &cost)) in tasks.iter().zip(&self.outcomes.costs).enumerate() {
                if cost != BEYOND && rows.offer(End { task: index, position: task.reference.len(), cost }) && traced {
                    rows.results.push_cigar(self.outcomes.runs(index));
                }
            }
        } else {
            self.ends.clear();
            let engine = self.scorer.ends(&tasks, rules.config.mode, rules.pick(), &mut self.ends);
            if !solved.is_empty() {
                self.ends.append(&mut solved);
                self.ends.sort_by_key(|end| end.task);
            }
            rows.results.engines.add(engine, tasks.len());
            for &end in &self.ends {
                rows.offer(end);
            }
            if rules.config.all_hits && strands.len() > 1 {
                rows.results.rows[rows.first..].sort_by_key(|row| (row.query, row.end));
            }
        }
        Ok(())
    }
}

/// Turns the ends of tasks, in order, into rows.
struct RowSink<'a> {
    rules: &'a Rules,
    pairs: &'a [Pair<'a>],
    /// The first row of this batch.
    first: usize,
    results: &'a mut Results,
}

impl RowSink<'_> {
    /// Adds a row for `end`, or lets it replace a worse one of the other strand. Tells whether it added one.
    #[inline(always)]
    fn offer(&mut self, end: End) -> bool {
        let strands = self.rules.strands();
        let both = usize::from(strands.len() > 1);
        let (index, reverse) = (end.task >> both, strands[end.task & both]);
        let (query, reference) = self.pairs[index];
        let scale = self.rules.scale(query, reference.len());
        if self.rules.out_of_reach(scale) {
            return false;
        }
        let row =
            Row { query: index, reference: index, cost: end.cost, scale, start: 0, end: end.position as u32, reverse };
        if both == 1
            && !self.rules.config.all_hits
            && let Some(forward) = self.results.rows[self.first..].last_mut().filter(|last| last.query == index)
        {
            if row.cost < forward.cost {
                *forward = row;
            }
            return false;
        }
        self.results.rows.push(row);
        true
    }
}
