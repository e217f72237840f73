//! Searches in which the query's first or last symbols must match with no edit.

use super::scorer::{Scorer, Split};
use crate::engine::exact_ends::{ExactEnds, ExactEndsTable};
use crate::model::choice::Engine;
use crate::model::cigar::{Cigar, Op, Trace};
use crate::model::ends::{End, Pick, SemiGlobal};
use crate::model::error::BadSymbol;
use crate::model::task::{BEYOND, Outcomes, Task};
use crate::model::weights::Weights;

/// A scorer for queries as they were given, and one for those that are read from their last symbol to their first.
#[derive(Debug)]
pub struct TurningPlanner {
    as_given: Box<dyn Scorer>,
    turned: Box<dyn Scorer>,
    /// For each task of the next batch.
    are_turned: Vec<bool>,
}

impl TurningPlanner {
    /// Its tasks must be [oriented](Scorer::orient) before each batch.
    pub fn new(as_given: Box<dyn Scorer>, turned: Box<dyn Scorer>) -> Self {
        Self { as_given, turned, are_turned: Vec::new() }
    }

    fn split(&mut self, tasks: &[Task]) -> Split<'_> {
        debug_assert_eq!(tasks.len(), self.are_turned.len(), "the tasks have been oriented");
        Split::new(tasks.len(), |place| self.are_turned[place], &mut *self.turned, &mut *self.as_given)
    }
}

impl Scorer for TurningPlanner {
    fn orient(&mut self, tasks: usize, is_turned: &dyn Fn(usize) -> bool) {
        self.are_turned = (0..tasks).map(is_turned).collect();
    }

    fn global(&mut self, tasks: &[Task], outcomes: &mut Outcomes) -> Result<(), BadSymbol> {
        self.split(tasks).global(tasks, outcomes)
    }

    fn ends(&mut self, tasks: &[Task], search: SemiGlobal, ends: &mut Vec<End>) -> Engine {
        self.split(tasks).ends(tasks, search, ends)
    }
}

/// Exact ends for a scoring that has gaps.
#[derive(Debug)]
pub struct ExactEndsPlanner {
    table: ExactEndsTable,
    /// The engines for the same weights, which know no exact ends.
    free: Box<dyn Scorer>,
}

impl ExactEndsPlanner {
    /// `free` has the same `weights`.
    pub fn new(weights: Weights, exact: ExactEnds, free: Box<dyn Scorer>) -> Self {
        Self { table: ExactEndsTable::new(weights, exact), free }
    }

    /// The exact ends of a query of some `length`, such that they do not overlap.
    fn within(&self, length: usize) -> ExactEnds {
        let prefix = self.table.exact.prefix.min(length);
        ExactEnds { prefix, suffix: self.table.exact.suffix.min(length - prefix) }
    }

    /// The cost of the exact ends of a placed `task`, and the task of what lies between them.
    fn strip<'a>(&self, Task { query, reference, bound }: Task<'a>) -> (u64, Task<'a>) {
        let weights = &self.table.weights;
        let ExactEnds { prefix, suffix } = self.within(query.len());
        let first = query.iter().zip(reference).take(prefix);
        let last = query.iter().rev().zip(reference.iter().rev()).take(suffix);
        let columns = first.chain(last).inspect(|&(&a, &b)| debug_assert!(weights.matching.matches(a, b)));
        let cost = columns.map(|(&a, &b)| u64::from(weights.substitution(a, b))).sum();
        let query = &query[prefix..query.len() - suffix];
        (cost, Task { query, reference: &reference[prefix..reference.len() - suffix], bound: bound - cost })
    }
}

impl Scorer for ExactEndsPlanner {
    /// Global mode has no exact ends, so these tasks are rows that a search has placed, and their ends match.
    fn global(&mut self, tasks: &[Task], outcomes: &mut Outcomes) -> Result<(), BadSymbol> {
        let (costs, middles): (Vec<u64>, Vec<Task>) = tasks.iter().map(|&task| self.strip(task)).unzip();
        let mut of_middles = Outcomes::default();
        of_middles.reset(tasks.len(), outcomes.traced());
        self.free.global(&middles, &mut of_middles)?;
        outcomes.engines.merge(&of_middles.engines);
        let mut trace = Trace::default();
        for (index, &middle) in of_middles.costs.iter().enumerate().filter(|&(_, &cost)| cost != BEYOND) {
            if outcomes.traced() {
                let ExactEnds { prefix, suffix } = self.within(tasks[index].query.len());
                trace.clear();
                trace.prepend(Op::Match, suffix);
                Cigar(of_middles.runs(index)).runs().rev().for_each(|(op, length)| trace.prepend(op, length));
                trace.prepend(Op::Match, prefix);
            }
            outcomes.set(index, costs[index] + middle, &trace);
        }
        Ok(())
    }

    /// Exact ends only take alignments away, so a pair that is beyond the bound without them stays so.
    fn ends(&mut self, tasks: &[Task], search: SemiGlobal, ends: &mut Vec<End>) -> Engine {
        let mut best_ends = Vec::new();
        let engine = self.free.ends(tasks, SemiGlobal { pick: Pick::Best, ..search }, &mut best_ends);
        for best in best_ends {
            let task = tasks[best.task];
            let before = ends.len();
            // As a rule the best alignment has its ends exact, and under its cost few cells are filled.
            if search.pick.wants_only_best() && best.cost < task.bound {
                self.table.ends(best.task, Task { bound: best.cost, ..task }, search, ends);
            }
            if ends.len() == before {
                self.table.ends(best.task, task, search, ends);
            }
            debug_assert!(ends[before..].iter().all(|end| end.cost >= best.cost), "exact ends make nothing cheaper");
        }
        engine
    }
}
