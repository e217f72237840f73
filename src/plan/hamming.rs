//! Hamming distance, which has one engine for whole sequences and one for searches.

use super::rules::Rules;
use super::scorer::Scorer;
use crate::engine::exact_ends::ExactEnds;
use crate::engine::hamming::{Hamming, HammingSearch};
use crate::model::alphabet::Matching;
use crate::model::choice::Engine;
use crate::model::cigar::Trace;
use crate::model::ends::{End, SemiGlobal};
use crate::model::error::{BadSymbol, Error};
use crate::model::task::{Attempt, Outcomes, Task};

/// The engines, and the rules that check the pairs that they do not take.
#[derive(Debug)]
pub struct HammingPlanner {
    hamming: Hamming,
    /// Set in the prefix and infix modes.
    search: Option<HammingSearch>,
    rules: Rules,
    trace: Trace,
}

impl HammingPlanner {
    /// A planner for symbols that match by `matching`, unless the `rules` force another engine.
    pub fn new(rules: &Rules, matching: Matching, exact: ExactEnds) -> Result<Self, Error> {
        let engine = rules.config.engine;
        if !matches!(engine, Engine::Auto | Engine::Bitvector) {
            return Err(Error::Unsupported(format!("the {engine} engine needs gaps; choose auto or bitvector")));
        }
        Ok(Self {
            hamming: Hamming::new(rules.cpu, matching),
            search: rules.extent.semi_global().map(|_| HammingSearch::new(rules.cpu, matching, exact)),
            rules: rules.clone(),
            trace: Trace::default(),
        })
    }
}

impl Scorer for HammingPlanner {
    fn global(&mut self, tasks: &[Task], outcomes: &mut Outcomes) -> Result<(), BadSymbol> {
        outcomes.engines.add(Engine::Bitvector, tasks.len());
        for (index, &task) in tasks.iter().enumerate() {
            self.trace.clear();
            let trace = outcomes.traced().then_some(&mut self.trace);
            if task.query.len() != task.reference.len() {
                self.rules.check(task.query).and(self.rules.check(task.reference))?;
            } else if let Attempt::Exact(distance) = self.hamming.solve(task, trace)? {
                outcomes.set(index, distance, &self.trace);
            }
        }
        Ok(())
    }

    fn ends(&mut self, tasks: &[Task], search: SemiGlobal, ends: &mut Vec<End>) -> Engine {
        self.search.as_mut().expect("it is made for the extent").ends(tasks, search, ends);
        Engine::Bitvector
    }
}
