//! The work that the planner hands to engines, and what comes back.
//!
//! A task asks for the least cost, which is never negative. The planner turns scores into such costs, and back.

use std::ops::Range;

use super::choice::Engine;
use super::cigar::{Run, Trace};

/// The bound that every cost is within.
pub const UNBOUNDED: u64 = u64::MAX / 4;

/// The least score that every alignment has.
pub const ANY_SCORE: i64 = i64::MIN;

/// The cost recorded for a task that is beyond its bound.
pub const BEYOND: u64 = u64::MAX;

/// The two unit-cost distances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metric {
    /// Substitutions, insertions and deletions.
    Edit,
    /// Insertions and deletions.
    Indel,
}

impl Metric {
    /// Whether a substitution is one edit. Otherwise it takes an insertion and a deletion.
    #[inline]
    pub fn substitutes(self) -> bool {
        match self {
            Self::Edit => true,
            Self::Indel => false,
        }
    }

    /// The edits that a mismatch takes.
    #[inline]
    pub fn mismatch_cost(self) -> usize {
        if self.substitutes() { 1 } else { 2 }
    }

    /// The largest global distance between sequences of these lengths.
    #[inline]
    pub fn largest(self, query: usize, reference: usize) -> u64 {
        match self {
            Self::Edit => query.max(reference) as u64,
            Self::Indel => (query + reference) as u64,
        }
    }
}

/// One pair on one strand, in the caller's bytes. Either sequence may be empty.
#[derive(Clone, Copy, Debug)]
pub struct Task<'a> {
    /// The rows of the table.
    pub query: &'a [u8],
    /// The columns of the table.
    pub reference: &'a [u8],
    /// The largest cost that is wanted, at most [`UNBOUNDED`].
    pub bound: u64,
}

impl Task<'_> {
    /// The length of the shorter sequence.
    #[inline]
    pub fn shorter(&self) -> usize {
        self.query.len().min(self.reference.len())
    }

    /// The length of the longer sequence.
    #[inline]
    pub fn longer(&self) -> usize {
        self.query.len().max(self.reference.len())
    }
}

/// How a try under a work budget ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attempt {
    /// The cost, which is within the bound.
    Exact(u64),
    /// The cost is beyond the bound.
    Beyond,
    /// The budget ran out.
    GaveUp,
}

/// How many tasks each engine answered.
#[derive(Clone, Copy, Debug, Default)]
pub struct EngineCounts([u64; Engine::FORCED.len() + 1]);

impl EngineCounts {
    /// Counts `tasks` more for `engine`.
    pub fn add(&mut self, engine: Engine, tasks: usize) {
        self.0[engine as usize] += tasks as u64;
    }

    /// The count of `engine`.
    pub fn get(&self, engine: Engine) -> u64 {
        self.0[engine as usize]
    }

    /// Adds all of `other`.
    pub fn merge(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(count, more)| *count += more);
    }
}

/// The global costs and alignments of a batch of tasks, filled in any order.
#[derive(Debug, Default)]
pub struct Outcomes {
    /// The cost of each task, or [`BEYOND`].
    pub costs: Vec<u64>,
    /// Which engines did the work.
    pub engines: EngineCounts,
    spans: Vec<Range<usize>>,
    runs: Vec<Run>,
}

impl Outcomes {
    /// Starts a batch of `tasks`, all beyond their bounds so far, with or without alignments.
    pub fn reset(&mut self, tasks: usize, traced: bool) {
        self.costs.clear();
        self.costs.resize(tasks, BEYOND);
        self.engines = EngineCounts::default();
        self.spans.clear();
        self.spans.resize(if traced { tasks } else { 0 }, 0..0);
        self.runs.clear();
    }

    /// Whether alignments are wanted.
    pub fn traced(&self) -> bool {
        !self.spans.is_empty()
    }

    /// Records the cost of a task, and its alignment if that is wanted.
    #[inline]
    pub fn set(&mut self, task: usize, cost: u64, trace: &Trace) {
        self.costs[task] = cost;
        if self.traced() {
            self.set_trace(task, trace);
        }
    }

    /// Records the alignment of a task.
    pub fn set_trace(&mut self, task: usize, trace: &Trace) {
        let start = self.runs.len();
        self.runs.extend(trace.runs());
        self.spans[task] = start..self.runs.len();
    }

    /// Records the alignments of some tasks, each of which has a span of `runs`.
    pub fn set_traces(&mut self, runs: &[Run], spans: impl IntoIterator<Item = (usize, Range<usize>)>) {
        for (task, span) in spans {
            self.spans[task] = self.runs.len() + span.start..self.runs.len() + span.end;
        }
        self.runs.extend_from_slice(runs);
    }

    /// Has `solve` fill in the outcomes of the `tasks` at `places`, as a batch of their own.
    pub fn fill_part<E>(
        &mut self,
        tasks: &[Task],
        places: &[usize],
        solve: impl FnOnce(&[Task], &mut Self) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut part = Self::default();
        part.reset(places.len(), self.traced());
        solve(&Vec::from_iter(places.iter().map(|&place| tasks[place])), &mut part)?;
        self.engines.merge(&part.engines);
        places.iter().zip(part.costs).for_each(|(&place, cost)| self.costs[place] = cost);
        self.set_traces(&part.runs, places.iter().copied().zip(part.spans));
        Ok(())
    }

    /// The alignment of a task.
    pub fn runs(&self, task: usize) -> &[Run] {
        &self.runs[self.spans[task].clone()]
    }
}
