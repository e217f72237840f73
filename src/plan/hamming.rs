//! Hamming distance, which has one engine and one mode.

use super::rules::Rules;
use super::scorer::Scorer;
use crate::engine::hamming::Hamming;
use crate::model::choice::Engine;
use crate::model::cigar::Trace;
use crate::model::ends::{End, SemiGlobal};
use crate::model::error::{BadSymbol, Error};
use crate::model::task::{Outcomes, Task};

/// The engine, and the rules that check the pairs that it does not take.
#[derive(Debug)]
pub struct HammingPlanner {
    hamming: Hamming,
    rules: Rules,
    trace: Trace,
}

impl HammingPlanner {
    /// A planner for `rules`, unless they force another engine.
    pub fn new(rules: &Rules) -> Result<Self, Error> {
        let engine = rules.config.engine;
        if !matches!(engine, Engine::Auto | Engine::Bitvector) {
            return Err(Error::Unsupported(format!("the {engine} engine needs gaps; choose auto or bitvector")));
        }
        Ok(Self {
            hamming: Hamming::new(rules.cpu, rules.config.matching()),
            rules: rules.clone(),
            trace: Trace::default(),
        })
    }
}

impl Scorer for HammingPlanner {
    fn global(&mut self, tasks: &[Task], outcomes: &mut Outcomes) -> Result<(), BadSymbol> {
        outcomes.engines.add(Engine::Bitvector, tasks.len());
        for (index, &Task { query, reference, bound }) in tasks.iter().enumerate() {
            if query.len() != reference.len() {
                self.rules.check(query).and(self.rules.check(reference))?;
            } else if let distance = self.hamming.distance(query, reference)?
                && distance <= bound
            {
                if outcomes.traced() {
                    self.trace.clear();
                    self.hamming.trace(query, reference, &mut self.trace);
                }
                outcomes.set(index, distance, &self.trace);
            }
        }
        Ok(())
    }

    fn ends(&mut self, _: &[Task], _: SemiGlobal, _: &mut Vec<End>) -> Engine {
        unreachable!("the rules refuse every mode but global")
    }
}
