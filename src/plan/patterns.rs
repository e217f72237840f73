//! Primers, probes and guides whose codes match their bases, as in cutadapt (Martin 2011).
//!
//! That rule is not symmetric, so bit planes cannot hold it. A pattern that has a code goes to the byte lanes, whose
//! table of weights can. Every other query goes where it would without the rule.

use super::scorer::{Scorer, Split};
use crate::engine::symbols;
use crate::engine::weighted::bytes::Bytes;
use crate::model::alphabet::{self, INVALID, SymbolTable};
use crate::model::choice::Engine;
use crate::model::ends::{End, SemiGlobal};
use crate::model::error::BadSymbol;
use crate::model::task::{Outcomes, Task};
use crate::simd::Cpu;

/// The longest query that is a pattern. A longer one is a read or a gene, whose N is a base that was not called.
const LONGEST_PATTERN: usize = 100;

/// The scorer for patterns with codes, beside that for the other queries.
#[derive(Debug)]
pub struct PatternPlanner {
    cpu: Cpu,
    /// Refuses every symbol but A, C, G and T.
    bases: SymbolTable,
    with_codes: Box<dyn Scorer>,
    others: Box<dyn Scorer>,
}

impl PatternPlanner {
    /// Leaves to `others` the queries that are no patterns with codes.
    pub fn new(cpu: Cpu, with_codes: Box<dyn Scorer>, others: Box<dyn Scorer>) -> Self {
        let bases = alphabet::table(|symbol| if b"ACGTacgt".contains(&symbol) { 0 } else { INVALID });
        Self { cpu, bases, with_codes, others }
    }

    fn split(&mut self, tasks: &[Task]) -> Split<'_> {
        let has_codes = |place: usize| {
            let query = tasks[place].query;
            query.len() <= LONGEST_PATTERN
                && symbols::check(self.cpu, &self.bases, query).is_err()
                && alphabet::are_nucleotides(query)
        };
        Split::new(tasks.len(), has_codes, &mut *self.with_codes, &mut *self.others)
    }
}

impl Scorer for PatternPlanner {
    fn global(&mut self, tasks: &[Task], outcomes: &mut Outcomes) -> Result<(), BadSymbol> {
        self.split(tasks).global(tasks, outcomes)
    }

    fn ends(&mut self, tasks: &[Task], search: SemiGlobal, ends: &mut Vec<End>) -> Engine {
        self.split(tasks).ends(tasks, search, ends)
    }
}

impl Scorer for Bytes {
    fn global(&mut self, tasks: &[Task], outcomes: &mut Outcomes) -> Result<(), BadSymbol> {
        Bytes::global(self, tasks, outcomes)
    }

    fn ends(&mut self, tasks: &[Task], search: SemiGlobal, ends: &mut Vec<End>) -> Engine {
        Bytes::ends(self, tasks, search, ends);
        Engine::Bytes
    }
}
