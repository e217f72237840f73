//! Global costs: guess a band, verify it, and retry.
//!
//! A path with a gain of `g` aligns at least `g / largest` pairs of symbols, so it has only so many
//! gaps, and stays in a band. Whatever gain a try finds is a real one. If the band that this gain
//! implies lies within the band that was tried, the gain is the best, and all the best paths were seen.

use super::lone::Target;
use super::pack::{Member, Shape, pack};
use super::setup::Setup;
use super::solver::ByteSolver;
use super::traceback::Traceback;
use crate::engine::estimate::BandEstimate;
use crate::engine::symbols;
use crate::model::cigar::Trace;
use crate::model::error::BadSymbol;
use crate::model::task::{Outcomes, Task};
use crate::simd::Word;

/// How many pairs of a batch the estimate learns from. More would show on `scores/short-noisy`.
const SAMPLES: usize = 256;

/// One pair in this many may need a wider band than the estimate. Set by `scores/short-noisy`.
const RETRIED: usize = 16;

/// Learns the slack that is enough for nearly all of `samples`, each a length and the slack that it needed for each symbol.
///
/// A band's *slack* is the shorter length less the pairs of symbols that its paths must align.
fn learn(estimate: &mut BandEstimate, samples: &mut Vec<(usize, f32)>) {
    let class = |sample: &(usize, f32)| BandEstimate::class(sample.0);
    samples.sort_unstable_by_key(|sample| (class(sample), sample.1.to_bits()));
    for alike in samples.chunk_by(|a, b| class(a) == class(b)) {
        let (length, rate) = alike[alike.len() - 1 - alike.len() / RETRIED];
        estimate.learn(length, rate);
    }
    samples.clear();
}

/// The slack of a first try.
#[inline]
fn first_slack(estimate: &BandEstimate, shorter: usize, longer: usize) -> usize {
    let narrow = 8 + (1 << (shorter | 1).ilog2().div_ceil(2));
    // A narrow band nearly always holds a good path. Where it is cheap beside the estimate, it makes the next try fit.
    let likely = estimate.rate(shorter).map(|rate| (rate * shorter as f32) as usize + 1);
    likely.filter(|&likely| likely <= 4 * (longer - shorter + 2 * narrow)).unwrap_or(narrow)
}

/// What is known of a task.
#[derive(Clone, Copy, Debug)]
struct Known {
    /// The cost at no gain.
    gaps: u64,
    /// A smaller gain is beyond the bound, or less than one that was found.
    least: u64,
}

/// The state of a batch between two tries.
#[derive(Debug, Default)]
pub struct Tries {
    estimate: BandEstimate,
    samples: Vec<(usize, f32)>,
    known: Vec<Known>,
    /// The tasks that are still open, with the band to try.
    open: Vec<Member>,
    /// Those that are being tried.
    tried: Vec<Member>,
    trace: Trace,
}

impl Tries {
    /// Fills in the cost of each task that is within its bound, and its alignment if `outcomes` is traced.
    pub fn global<W: Word>(
        &mut self,
        solver: &mut ByteSolver<W>,
        tasks: &[Task],
        outcomes: &mut Outcomes,
    ) -> Result<(), BadSymbol> {
        let lanes = solver.setup.lanes;
        let pilot = if self.estimate.rate(0).is_none() && tasks.len() > 8 * lanes { lanes } else { 0 };
        // Without a CIGAR only the gains matter. With the shorter sequence as the rows, more pairs are alike.
        let may_swap = solver.setup.gains.symmetric && !outcomes.traced();
        self.known.clear();
        self.open.clear();
        for end in [pilot, tasks.len()] {
            self.enter(&solver.setup, &tasks[..end], may_swap)?;
            while !self.open.is_empty() {
                self.try_open(solver, &tasks[..end], may_swap, outcomes)?;
            }
            learn(&mut self.estimate, &mut self.samples);
        }
        Ok(())
    }

    /// Opens those of `tasks` that are new, unless the lengths alone put them beyond their bounds.
    fn enter<W>(&mut self, setup: &Setup<W>, tasks: &[Task], may_swap: bool) -> Result<(), BadSymbol> {
        let (gains, Tries { estimate, known, open, .. }) = (&setup.gains, self);
        let size = |task: &Task| (task.query.len(), task.reference.len(), task.bound);
        let by_length = gains.gaps_are_equal == [true; 2];
        for alike in tasks[known.len()..].chunk_by(|a, b| by_length && size(a) == size(b)) {
            let (task, indices) = (alike[0], known.len()..known.len() + alike.len());
            let gaps = gains.gap_cost(task.query, task.reference);
            let least = if gaps > task.bound { (gaps - task.bound).div_ceil(gains.unit) } else { 0 };
            known.resize(indices.end, Known { gaps, least });
            let (rows, columns, _) = size(&oriented(task, may_swap));
            let (shorter, pairs) = (rows.min(columns), if least == 0 { 0 } else { least.div_ceil(gains.largest) });
            if let Some(enough) = shorter.checked_sub(pairs as usize) {
                let likely = first_slack(estimate, shorter, rows.max(columns));
                let slack = if enough <= likely + likely / 4 { enough } else { likely };
                let shape = Shape::with_pairs(rows, columns, shorter - slack);
                open.extend(indices.map(|index| Member { index, shape }));
            } else {
                let mut sequences = alike.iter().flat_map(|task| [task.query, task.reference]);
                sequences.try_for_each(|sequence| symbols::check(setup.cpu, &gains.codes, sequence))?;
            }
        }
        Ok(())
    }

    /// Tries each open task once.
    fn try_open<W: Word>(
        &mut self,
        solver: &mut ByteSolver<W>,
        tasks: &[Task],
        may_swap: bool,
        outcomes: &mut Outcomes,
    ) -> Result<(), BadSymbol> {
        let (setup, traced) = (&solver.setup, outcomes.traced());
        let (gains, Tries { samples, known, open, tried, trace, .. }) = (&setup.gains, self);
        let (packing, unsampled) = (setup.packing(traced), (tasks.len() / SAMPLES).next_power_of_two() - 1);
        tried.clear();
        std::mem::swap(open, tried);
        let parts = pack(tried, packing);
        let tasks_of = |place: usize| {
            let part = parts.get(place).copied().unwrap_or_default();
            Vec::from_iter(part.iter().map(|member| oriented(tasks[member.index], may_swap)))
        };
        let mut next = tasks_of(0);
        for (place, part) in parts.iter().enumerate() {
            let (shape, group) = (Shape::around(part), std::mem::replace(&mut next, tasks_of(place + 1)));
            let totals = if let [task] = group[..] {
                let swap = may_swap && packing.lone_work(shape.swapped()) < packing.lone_work(shape);
                let (task, shape) = if swap { (swapped(task), shape.swapped()) } else { (task, shape) };
                let (least, proof) = (known[part[0].index].least, proof(shape, task, gains.largest));
                // Pruning would leave a try that fails with nothing to go by, so it is for a band that is sure.
                let target = Target { shape, gain: if least >= proof { least } else { 0 } };
                let traceback = traced.then(|| (Traceback::new(gains, task, setup.lanes, trace), proof));
                let Some(gain) = solver.lone.global(setup, task, target, traceback)? else { continue };
                [gain; _]
            } else {
                solver.group.load(setup, &group, shape)?;
                solver.group.fill(setup, &group, &next, traced);
                solver.group.totals(setup)
            };
            for (lane, ((&Member { index, .. }, &task), &gain)) in part.iter().zip(&group).zip(&totals).enumerate() {
                let Known { gaps, least } = known[index];
                let reached = gain.max(least);
                if reached < proof(shape, task, gains.largest) {
                    known[index].least = reached;
                    open.push(Member { index, shape: widened(shape, task, reached.div_ceil(gains.largest) as usize) });
                    continue;
                }
                let shorter = task.query.len().min(task.reference.len());
                if index & unsampled == 0 && shorter > 0 {
                    samples.push((shorter, 1.0 - reached as f32 / (gains.largest * shorter as u64) as f32));
                }
                if gain >= least {
                    outcomes.costs[index] = gaps - gain * gains.unit;
                    if traced && part.len() > 1 {
                        solver.group.trace_back(setup, lane, Traceback::new(gains, task, setup.lanes, trace));
                    }
                    if traced {
                        outcomes.set_trace(index, trace);
                    }
                }
            }
        }
        Ok(())
    }
}

/// The band to try after that of `tried`, for paths that align at least `pairs`.
fn widened(tried: Shape, task: Task, pairs: usize) -> Shape {
    let (rows, columns) = (task.query.len(), task.reference.len());
    let enough = rows.min(columns) - pairs;
    // A band that missed the best path gives a poor bound, so a long pair widens by steps.
    let wider = 4 * (tried.below.min(tried.above) as usize) + rows.abs_diff(columns) + 256;
    Shape::with_pairs(rows, columns, if enough <= 4 * wider { pairs } else { rows.min(columns) - wider })
}

/// The least gain that no path of `task` outside the band of `shape` has.
#[inline]
fn proof(shape: Shape, task: Task, largest: u64) -> u64 {
    let pairs = |length: usize, gaps: u32| length.checked_sub(gaps as usize + 1);
    let most_outside = pairs(task.query.len(), shape.below).max(pairs(task.reference.len(), shape.above));
    most_outside.map_or(0, |pairs| pairs as u64 * largest + 1)
}

#[inline]
fn oriented(task: Task, may_swap: bool) -> Task {
    if may_swap && task.query.len() > task.reference.len() { swapped(task) } else { task }
}

#[inline]
fn swapped(task: Task) -> Task {
    Task { query: task.reference, reference: task.query, ..task }
}
