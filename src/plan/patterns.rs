//! Primers, probes and guides whose codes match their bases, as in cutadapt (Martin 2011).
//!
//! That rule is not symmetric, so bit planes cannot hold it. A pattern that has a code goes to the byte lanes, whose
//! table of weights can. Every other query goes where it would without the rule.

use super::rules::Rules;
use super::scorer::Scorer;
use crate::engine::symbols;
use crate::engine::weighted::bytes::Bytes;
use crate::model::alphabet::{self, INVALID, SymbolTable};
use crate::model::choice::Engine;
use crate::model::config::Scoring;
use crate::model::ends::{End, SemiGlobal};
use crate::model::error::{BadSymbol, Error};
use crate::model::task::{Metric, Outcomes, Task};
use crate::model::weights::Weights;
use crate::simd::Cpu;

/// The longest query that is a pattern. A longer one is a read or a gene, whose N is a base that was not called.
const LONGEST_PATTERN: usize = 100;

/// The engine for patterns with codes, beside those for the other queries.
#[derive(Debug)]
pub struct PatternPlanner {
    cpu: Cpu,
    /// Refuses every symbol but A, C, G and T.
    bases: SymbolTable,
    with_codes: Bytes,
    others: Box<dyn Scorer>,
}

impl PatternPlanner {
    /// Leaves to `others` the queries that are no patterns with codes.
    pub fn new(rules: &Rules, others: Box<dyn Scorer>) -> Result<Self, Error> {
        let matching = rules.config.pattern_matching();
        let weights = match &rules.config.scoring {
            Scoring::Costs(costs) => Weights::of_costs(costs, matching)?,
            Scoring::Scores(scores) => Weights::of_scores(scores, matching)?,
            Scoring::Edit | Scoring::Indel | Scoring::Hamming => {
                Weights::of_metric(rules.metric.unwrap_or(Metric::Edit), matching)
            }
        };
        let bases = alphabet::table(|symbol| if b"ACGTacgt".contains(&symbol) { 0 } else { INVALID });
        Ok(Self { cpu: rules.cpu, bases, with_codes: Bytes::new(rules.cpu, &weights, false), others })
    }

    /// The places of the tasks whose queries are patterns with codes, and those of the others.
    fn partition(&self, tasks: &[Task]) -> (Vec<usize>, Vec<usize>) {
        (0..tasks.len()).partition(|&place| {
            let query = tasks[place].query;
            query.len() <= LONGEST_PATTERN
                && symbols::check(self.cpu, &self.bases, query).is_err()
                && alphabet::are_nucleotides(query)
        })
    }
}

impl Scorer for PatternPlanner {
    fn global(&mut self, tasks: &[Task], outcomes: &mut Outcomes) -> Result<(), BadSymbol> {
        let (patterns, others) = self.partition(tasks);
        if patterns.is_empty() {
            return self.others.global(tasks, outcomes);
        }
        outcomes.fill_part(tasks, &patterns, |tasks, part| self.with_codes.global(tasks, part))?;
        outcomes.fill_part(tasks, &others, |tasks, part| self.others.global(tasks, part))
    }

    fn ends(&mut self, tasks: &[Task], search: SemiGlobal, ends: &mut Vec<End>) -> Engine {
        let (patterns, others) = self.partition(tasks);
        if patterns.is_empty() {
            return self.others.ends(tasks, search, ends);
        }
        let first = ends.len();
        let mut search_among = |places: &[usize], search: &mut dyn FnMut(&[Task], &mut Vec<End>)| {
            let before = ends.len();
            search(&Vec::from_iter(places.iter().map(|&place| tasks[place])), ends);
            ends[before..].iter_mut().for_each(|end| end.task = places[end.task]);
        };
        search_among(&patterns, &mut |tasks, ends| self.with_codes.ends(tasks, search, ends));
        search_among(&others, &mut |tasks, ends| _ = self.others.ends(tasks, search, ends));
        ends[first..].sort_by_key(|end| end.task);
        Engine::Bytes
    }
}
