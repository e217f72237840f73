//! Global costs: guess a band, verify it, and retry.
//!
//! A path with a gain of `g` aligns at least `g / largest` pairs of symbols, which limits its
//! gaps and so keeps it in a band. Whatever gain a try finds is a real one. If it is more than any path
//! outside the band could gain, it is the best, and all the best paths were seen.
//!
//! A band's *slack* is its diagonals on each side beyond those between the first and the last cell. A *probe* is a try
//! in a narrow band, only for a lower bound. A traced group may record its moves in that narrow band alone: an
//! alignment that leaves the record *strays*, and is computed again.

use super::gains::LaneGains;
use super::pruning::{Cutoffs, NO_GAIN};
use super::row::Target;
use super::setup::ByteSetup;
use super::single::TraceRequest;
use super::solver::ByteSolver;
use super::striped;
use super::traceback::Traceback;
use crate::engine::estimate::BandEstimate;
use crate::engine::symbols;
use crate::engine::weighted::pack::{BandedTable, Member, pack};
use crate::model::cigar::Trace;
use crate::model::error::BadSymbol;
use crate::model::task::{Outcomes, Task, UNBOUNDED};
use crate::simd::Word;
use crate::simd::lanes_of;

/// The least slack at which pruning a group pays, by the pieces of a gap's cost: linear gaps have cheaper cells.
/// Tuned on `cross-scores/cross150` and `affine/short-noisy`.
const PRUNED_SLACK: [u32; 3] = [96, 20, 20];

/// How many pairs of a batch the estimate learns from. More would show on `scores/short-noisy`.
const SAMPLES: usize = 256;

/// One pair in this many may need a wider band than the estimate. Tuned on `scores/short-noisy`.
const RETRIED: usize = 16;

/// A group's moves are kept in the narrow band alone while at most one path in this many leaves it, and is computed
/// again. A record that stays in the cache is worth a quarter of `affine-cigar/rrna`.
const STRAYS: i64 = 16;

/// The most credit that paths within the narrow band save up against those that leave it. Tuned on `affine-cigar/rrna`.
const MOST_CREDIT: i64 = 256;
/// The narrow band is recorded only if it has less than this many thirds of the whole. Tuned on `affine-cigar/rrna`.
const NARROW_THIRDS: u32 = 2;
/// The slack of the narrow band besides about the root of the length. Tuned on `affine/short-noisy` and `affine/rrna`.
const NARROW_SLACK: usize = 8;
/// A first batch of more than this many groups learns from one of them first. Tuned on `scores/short-noisy:2,-3,-5`.
const GROUPS_FOR_A_PILOT: usize = 8;
/// A band that failed grows by this factor and by this much slack. Tuned on `affine/nanopore`.
const WIDENING: usize = 4;
const WIDENING_SLACK: usize = 256;

/// From this length on, a probe is left out while bounds are tight. It matters for `realign/nanopore`.
const SHORTEST_UNPROBED: usize = 1024;
/// A bound is loose if it allows for more than one part in this many beyond what the best path loses.
const LOOSE: u64 = 4;

/// Whether a probe of `task` may be left out for its bound.
fn is_long_and_bounded(task: Task) -> bool {
    task.bound != UNBOUNDED && task.shorter() >= SHORTEST_UNPROBED
}

/// Learns the slack that is enough for nearly all of `samples`, each a length and the slack that it needed for each symbol.
fn learn(estimate: &mut BandEstimate, samples: &mut Vec<(usize, f32)>) {
    let class = |sample: &(usize, f32)| BandEstimate::class(sample.0);
    samples.sort_unstable_by_key(|sample| (class(sample), sample.1.to_bits()));
    for alike in samples.chunk_by(|a, b| class(a) == class(b)) {
        let (length, rate) = alike[alike.len() - 1 - alike.len() / RETRIED];
        estimate.learn(length, rate);
    }
    samples.clear();
}

/// The slack of a band that nearly always holds a good path.
#[inline]
fn narrow_slack(shorter: usize) -> usize {
    NARROW_SLACK + (1 << (shorter | 1).ilog2().div_ceil(2))
}

/// The slack of a first try, and whether it is likely to be enough.
#[inline]
fn first_slack(estimate: &BandEstimate, shorter: usize, longer: usize) -> (usize, bool) {
    let narrow = narrow_slack(shorter);
    // Where a narrow band is cheap beside the estimate, it makes the next try fit.
    let likely = estimate.rate(shorter).map(|rate| (rate * shorter as u32 as f32) as u32 as usize + 1);
    likely
        .filter(|&likely| likely <= 2 * (longer - shorter + 2 * narrow))
        .map_or((narrow, false), |likely| (likely, true))
}

/// What is known of a task.
#[derive(Clone, Copy, Debug)]
struct Known {
    /// The cost at no gain.
    gaps: i64,
    /// The least gain that is of use: within the bound, and no less than any found so far.
    least: i64,
    /// No path gains more, by the tries so far.
    most: i64,
    /// Whether its alignment leaves the narrow band.
    strays: bool,
}

/// The state of a batch between two tries.
#[derive(Debug, Default)]
pub struct Tries {
    estimate: BandEstimate,
    samples: Vec<(usize, f32)>,
    known: Vec<Known>,
    /// The tasks that are still open, with the band to try: those that only look for a good path, and the others.
    probes: Vec<Member>,
    open: Vec<Member>,
    /// Those that are being tried.
    tried: Vec<Member>,
    /// The alignment of each lane.
    traces: Vec<Trace>,
    /// Positive while too many alignments have lately left the narrow band.
    straying: i64,
    /// Whether nearly all the last long pairs with a bound were close to it or beyond it. A probe then finds no better one.
    bounds_are_tight: bool,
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
        let pilot = if self.estimate.rate(0).is_none() && tasks.len() > GROUPS_FOR_A_PILOT * lanes { lanes } else { 0 };
        // Without a CIGAR only the gains matter. With the shorter sequence as the rows, more pairs are alike.
        let may_swap = solver.setup.gains.symmetric && !outcomes.traced();
        self.known.clear();
        self.probes.clear();
        self.open.clear();
        for end in [pilot, tasks.len()] {
            self.enter(&solver.setup, &tasks[..end], may_swap)?;
            while !(self.probes.is_empty() && self.open.is_empty()) {
                self.try_once(solver, &tasks[..end], may_swap, outcomes)?;
            }
            learn(&mut self.estimate, &mut self.samples);
        }
        self.learn_bounds(&solver.setup.gains, tasks, &outcomes.costs);
        Ok(())
    }

    /// Learns whether bounds are tight, from `tasks` and their `costs`.
    fn learn_bounds(&mut self, gains: &LaneGains, tasks: &[Task], costs: &[u64]) {
        let is_loose = |&index: &usize| {
            let perfect = self.known[index].gaps - gains.unit * gains.largest * tasks[index].shorter() as i64;
            tasks[index].bound.saturating_sub(costs[index]) > costs[index].saturating_add_signed(-perfect) / LOOSE
        };
        let bounded = Vec::from_iter((0..tasks.len()).filter(|&index| is_long_and_bounded(tasks[index])));
        if !bounded.is_empty() {
            self.bounds_are_tight = bounded.iter().copied().filter(is_loose).count() <= bounded.len() / RETRIED;
        }
    }

    /// Gives each of `tasks` that is new its first band, unless the lengths alone put it beyond its bound.
    fn enter<W>(&mut self, setup: &ByteSetup<W>, tasks: &[Task], may_swap: bool) -> Result<(), BadSymbol> {
        let gains = &setup.gains;
        let size = |task: &Task| (task.query.len(), task.reference.len(), task.bound);
        let by_length = gains.gaps_are_equal == [true; 2];
        for alike in tasks[self.known.len()..].chunk_by(|a, b| by_length && size(a) == size(b)) {
            let task = oriented(alike[0], may_swap);
            let indices = self.known.len()..self.known.len() + alike.len();
            let gaps = gains.gap_cost(alike[0].query, alike[0].reference) as i64;
            let (rows, columns) = (task.query.len(), task.reference.len());
            // One gap for each sequence is a path.
            let mut least = -gains.openings.most(rows) - gains.openings.most(columns);
            if gaps - task.bound as i64 > least * gains.unit {
                least = -(task.bound as i64 - gaps).div_euclid(gains.unit);
            }
            self.known
                .resize(indices.end, Known { gaps, least, most: gains.largest * task.shorter() as i64, strays: false });
            let shorter = rows.min(columns);
            if least > gains.largest * shorter as i64 {
                alike.iter().try_for_each(|&task| symbols::check_pair(setup.cpu, &gains.codes, task))?;
                continue;
            }
            let (mut slack, mut likely) = first_slack(&self.estimate, shorter, rows.max(columns));
            if outside(gains, task, slack + slack / 4) < least {
                slack = slack_for(gains, task, least);
                likely = true;
            }
            let mut shape = BandedTable::with_pairs(rows, columns, shorter - slack);
            if !likely && self.bounds_are_tight && is_long_and_bounded(task) {
                shape = widened(task, slack, slack_for(gains, task, least));
                likely = true;
            }
            let waiting = if likely { &mut self.open } else { &mut self.probes };
            waiting.extend(indices.map(|index| Member { index, shape }));
        }
        Ok(())
    }

    /// Tries each probe once or, if there is none, each open task.
    fn try_once<W: Word>(
        &mut self,
        solver: &mut ByteSolver<W>,
        tasks: &[Task],
        may_swap: bool,
        outcomes: &mut Outcomes,
    ) -> Result<(), BadSymbol> {
        let Self { samples, known, probes, open, tried, traces, straying, .. } = self;
        traces.resize_with(solver.setup.lanes, Trace::default);
        let setup = &solver.setup;
        let probing = !probes.is_empty();
        let gains = &setup.gains;
        let traced = outcomes.traced() && !probing;
        let packing = setup.packing(traced);
        let unsampled = (tasks.len() / SAMPLES).next_power_of_two() - 1;
        let mut sample = |index: usize, task: Task, gain: i64| {
            let shorter = task.shorter();
            if index & unsampled == 0 && shorter > 0 {
                samples.push((shorter, slack_for(gains, task, gain) as f32 / shorter as f32));
            }
        };
        tried.clear();
        std::mem::swap(if probing { probes } else { open }, tried);
        let parts = pack(tried, packing);
        let tasks_of = |place: usize| {
            let part = parts.get(place).copied().unwrap_or_default();
            Vec::from_iter(part.iter().map(|member| oriented(tasks[member.index], may_swap)))
        };
        let mut next = tasks_of(0);
        for (place, part) in parts.iter().enumerate() {
            let shape = BandedTable::around(part);
            let group = std::mem::replace(&mut next, tasks_of(place + 1));
            if let [task] = group[..]
                && striped::pays(setup, packing, task, shape)
            {
                let index = part[0].index;
                let gain = solver.striped.global(setup, task, outcomes.traced().then_some(&mut traces[0]))?;
                // All of a pilot may be such pairs.
                sample(index, task, gain.max(known[index].least));
                if gain >= known[index].least {
                    outcomes.set(index, (known[index].gaps - gain * gains.unit) as u64, &traces[0]);
                }
                continue;
            }
            let (totals, pruned) = if let [task] = group[..] {
                let swap = may_swap && packing.single_work(shape.swapped()) < packing.single_work(shape);
                let (task, shape) = if swap { (swapped(task), shape.swapped()) } else { (task, shape) };
                let least = known[part[0].index].least;
                let least_proven = outside(gains, task, slack_of(shape, task)) + 1;
                // A pruned try that fails gives no gain to size the next band by. So it prunes only where this band holds
                // every path that is wanted.
                let target = Target { shape, gain: if least >= least_proven { least } else { NO_GAIN } };
                let traceback = traced.then(|| TraceRequest {
                    traceback: Traceback::new(task, &mut traces[0]),
                    least_gain: least_proven,
                });
                let Some(gain) = solver.single.global(setup, task, target, traceback)? else { continue };
                ([gain; _], [NO_GAIN; _])
            } else {
                let prunes = !probing
                    && shape.below.min(shape.above) >= PRUNED_SLACK[setup.pieces]
                    && gains.openings.ignore_symbols();
                let cutoffs = prunes.then(|| {
                    let mut targets = [0; _];
                    for ((target, member), &task) in targets.iter_mut().zip(*part).zip(&group) {
                        *target = known[member.index].least.max(outside(gains, task, slack_of(member.shape, task)) + 1);
                    }
                    Cutoffs::new(&group, targets)
                });
                solver.group.load(setup, &group, shape, false)?;
                let recorded = traced.then(|| {
                    let narrow =
                        group.iter().map(|&task| narrow_shape(task)).fold(BandedTable::default(), BandedTable::union);
                    let pays = *straying <= 0
                        && 3 * (narrow.below + narrow.above) < NARROW_THIRDS * (shape.below + shape.above);
                    if pays && !part.iter().any(|member| known[member.index].strays) { narrow } else { shape }
                });
                let mut band = solver.group.fill(setup, &group, cutoffs.as_ref(), &next, recorded);
                (solver.group.totals(setup, &mut band), band.pruned)
            };
            let mut solved = 0_u64;
            for (lane, (&Member { index, .. }, &task)) in part.iter().zip(&group).enumerate() {
                let Known { gaps, least, .. } = known[index];
                let gain = totals[lane];
                let slack = slack_of(shape, task);
                let reached = gain.max(least);
                let unseen = outside(gains, task, slack).max(pruned[lane]);
                debug_assert!(
                    gain <= known[index].most,
                    "no path outside a narrower band gains more than it allowed for"
                );
                known[index].most = known[index].most.min(gain.max(unseen));
                let is_proven = reached > unseen;
                if !is_proven || (gain >= least && traced != outcomes.traced()) {
                    known[index].least = reached;
                    open.push(Member { index, shape: widened(task, slack, slack_for(gains, task, reached)) });
                    continue;
                }
                sample(index, task, reached);
                if gain >= least {
                    outcomes.costs[index] = (gaps - gain * gains.unit) as u64;
                    solved |= u64::from(traced) << lane;
                }
            }
            if solved != 0 && part.len() > 1 {
                let tracebacks = group.iter().zip(&mut *traces).map(|(&task, trace)| Traceback::new(task, trace));
                let strays = solver.group.trace_back(setup, &mut Vec::from_iter(tracebacks), solved);
                for lane in lanes_of(strays) {
                    let known = &mut known[part[lane].index];
                    let task = group[lane];
                    assert!(!known.strays, "a proven band holds every optimal path");
                    (known.least, known.strays) = (totals[lane], true);
                    let shape = widened(task, slack_of(shape, task), slack_for(gains, task, totals[lane]));
                    open.push(Member { shape, ..part[lane] });
                }
                // Each stray adds `STRAYS`, and each pair takes off 1. The narrow record is off while the sum is positive.
                *straying = (*straying + STRAYS * i64::from(strays.count_ones()) - part.len() as i64).max(-MOST_CREDIT);
                solved &= !strays;
            }
            lanes_of(solved).for_each(|lane| outcomes.set_trace(part[lane].index, &traces[lane]));
        }
        Ok(())
    }
}

fn narrow_shape(task: Task) -> BandedTable {
    let (rows, columns) = (task.query.len(), task.reference.len());
    BandedTable::with_pairs(rows, columns, rows.min(columns).saturating_sub(narrow_slack(rows.min(columns))))
}

/// The band to try after one with the slack `tried`, where a slack of `enough` is sure.
fn widened(task: Task, tried: usize, enough: usize) -> BandedTable {
    let (rows, columns) = (task.query.len(), task.reference.len());
    // A band that missed the best path gives a poor bound, so a long pair widens by steps.
    let wider = WIDENING * tried + rows.abs_diff(columns) + WIDENING_SLACK;
    BandedTable::with_pairs(rows, columns, rows.min(columns) - if enough <= WIDENING * wider { enough } else { wider })
}

/// The slack that the band of `shape` gives `task` on both sides.
#[inline]
fn slack_of(shape: BandedTable, task: Task) -> usize {
    let (rows, columns) = (task.query.len(), task.reference.len());
    let (below, above) = (shape.below as usize, shape.above as usize);
    (below - rows.saturating_sub(columns)).min(above - columns.saturating_sub(rows))
}

/// The most that a path of `task` outside the band with this `slack` can gain. It has gaps in both sequences.
#[inline(always)]
fn outside(gains: &LaneGains, task: Task, slack: usize) -> i64 {
    let (rows, columns) = (task.query.len(), task.reference.len());
    let openings = match gains.openings.0[..] {
        [] => 0,
        _ => gains.openings.least(slack + 1) + gains.openings.least(slack + 1 + rows.abs_diff(columns)),
    };
    rows.min(columns).checked_sub(slack + 1).map_or(NO_GAIN, |pairs| pairs as i64 * gains.largest - openings)
}

/// About the least slack whose band holds every path of `task` that has `gain`, and no less.
#[inline]
fn slack_for(gains: &LaneGains, task: Task, gain: i64) -> usize {
    let shorter = task.shorter();
    let with_openings = |length: usize| {
        let spare = shorter as i64 * gains.largest - gain - 2 * gains.openings.least(length);
        (spare / gains.largest).clamp(0, shorter as i64) as usize
    };
    // Gaps that leave a band are no shorter than a slack that is too small, and so open for no less.
    let most = with_openings(1);
    let slack = if gains.openings.0.len() < 2 { most } else { with_openings(with_openings(most + 1) + 1) };
    debug_assert!(outside(gains, task, slack) < gain);
    slack
}

#[inline]
fn oriented(task: Task, may_swap: bool) -> Task {
    if may_swap && task.query.len() > task.reference.len() { swapped(task) } else { task }
}

#[inline]
fn swapped(task: Task) -> Task {
    Task { query: task.reference, reference: task.query, ..task }
}
