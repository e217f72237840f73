//! What the planner asks of the engines of one kind of scoring, and which it asks.

use super::exact_ends::{ExactEndsPlanner, TurningPlanner};
use super::hamming::HammingPlanner;
use super::patterns::PatternPlanner;
use super::rules::Rules;
use super::unit::UnitPlanner;
use super::weighted::WeightedPlanner;
use crate::engine::UnitSetup;
use crate::engine::exact_ends::ExactEnds;
use crate::engine::index::Edits;
use crate::engine::weighted::bytes::Bytes;
use crate::model::alphabet::Matching;
use crate::model::choice::Engine;
use crate::model::ends::{End, SemiGlobal};
use crate::model::error::{BadSymbol, Error};
use crate::model::task::{Outcomes, Task};

/// The engines of one kind of scoring, and the choice among them.
pub trait Scorer: std::fmt::Debug + Send {
    /// Learns which of the next batch's so many `tasks` have their query from its last symbol to its first. Only exact
    /// ends depend on that.
    fn orient(&mut self, _tasks: usize, _is_turned: &dyn Fn(usize) -> bool) {}

    /// Fills in the global cost of each task that is within its bound, and its alignment if `outcomes` is traced.
    /// Checks every symbol, and counts each task for one engine.
    fn global(&mut self, tasks: &[Task], outcomes: &mut Outcomes) -> Result<(), BadSymbol>;

    /// Appends the ends of each task, ordered by task and then position, and names the engine that found them.
    /// The symbols have been checked.
    fn ends(&mut self, tasks: &[Task], search: SemiGlobal, ends: &mut Vec<End>) -> Engine;
}

/// The scorer for `rules`, unless they force an engine that cannot do the job.
pub fn for_rules(rules: &Rules) -> Result<Box<dyn Scorer>, Error> {
    let exact = ExactEnds::of(&rules.config);
    if exact == exact.turned() {
        return for_any_query(rules, exact);
    }
    Ok(Box::new(TurningPlanner::new(for_any_query(rules, exact)?, for_any_query(rules, exact.turned())?)))
}

/// The same for queries that all have the same `exact` ends.
fn for_any_query(rules: &Rules, exact: ExactEnds) -> Result<Box<dyn Scorer>, Error> {
    let others = for_matching(rules, rules.config.matching(), exact)?;
    let matching = rules.config.pattern_matching();
    if !matching.query_codes {
        return Ok(others);
    }
    Ok(Box::new(PatternPlanner::new(rules.cpu, for_matching(rules, matching, exact)?, others)))
}

/// The same for queries whose symbols all match by `matching`.
fn for_matching(rules: &Rules, matching: Matching, exact: ExactEnds) -> Result<Box<dyn Scorer>, Error> {
    let config = &rules.config;
    let free: Box<dyn Scorer> = match (rules.metric, config.engine) {
        _ if rules.edits() == Some(Edits::Hamming) => {
            return Ok(Box::new(HammingPlanner::new(rules, matching, exact)?));
        }
        _ if matching.query_codes => Box::new(Bytes::new(rules.cpu, &rules.weights_for(matching)?, false)),
        (Some(metric), Engine::Auto | Engine::Bitvector | Engine::Wavefront | Engine::Onp) => {
            Box::new(UnitPlanner::new(UnitSetup { cpu: rules.cpu, metric, matching }, config)?)
        }
        (None, _) | (Some(_), Engine::Bytes | Engine::Bitpal | Engine::Runs) => {
            Box::new(WeightedPlanner::new(rules.cpu, rules.weights(), config)?)
        }
    };
    Ok(if exact.any() { Box::new(ExactEndsPlanner::new(rules.weights_for(matching)?, exact, free)) } else { free })
}

/// One batch that two scorers share.
pub struct Split<'a> {
    /// Each scorer, with the places of its tasks.
    parts: [(&'a mut dyn Scorer, Vec<usize>); 2],
}

impl<'a> Split<'a> {
    /// Gives the `first` scorer those of so many `tasks` whose place `is_first`, and the `second` the others.
    pub fn new(
        tasks: usize,
        is_first: impl Fn(usize) -> bool,
        first: &'a mut dyn Scorer,
        second: &'a mut dyn Scorer,
    ) -> Self {
        let (of_first, of_second) = (0..tasks).partition(|&place| is_first(place));
        Self { parts: [(first, of_first), (second, of_second)] }
    }

    /// As [`Scorer::global`].
    pub fn global(self, tasks: &[Task], outcomes: &mut Outcomes) -> Result<(), BadSymbol> {
        for (scorer, places) in self.parts.into_iter().filter(|(_, places)| !places.is_empty()) {
            if places.len() == tasks.len() {
                return scorer.global(tasks, outcomes);
            }
            outcomes.fill_part(tasks, &places, |tasks, part| scorer.global(tasks, part))?;
        }
        Ok(())
    }

    /// As [`Scorer::ends`]. It names the first scorer's engine, if that has any task.
    pub fn ends(self, tasks: &[Task], search: SemiGlobal, ends: &mut Vec<End>) -> Engine {
        let first = ends.len();
        let mut engine = Engine::Auto;
        for (scorer, places) in self.parts.into_iter().rev().filter(|(_, places)| !places.is_empty()) {
            if places.len() == tasks.len() {
                return scorer.ends(tasks, search, ends);
            }
            let before = ends.len();
            engine = scorer.ends(&Vec::from_iter(places.iter().map(|&place| tasks[place])), search, ends);
            ends[before..].iter_mut().for_each(|end| end.task = places[end.task]);
        }
        ends[first..].sort_by_key(|end| end.task);
        engine
    }
}
