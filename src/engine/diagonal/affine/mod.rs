//! The cost under linear, affine and two-piece gaps by a wavefront, for near-identical pairs.
//!
//! Costs never fall along a diagonal, so the last row that each level of cost reaches on each diagonal describes the
//! whole table (Marco-Sola and others 2021). A greedy path gives an upper bound, and the edits that no path can avoid
//! a lower bound on the rest. Points that cannot stay within the two are dropped, so a front is a few diagonals wide.
//! The alignment is global, or has `overhangs`.
//!
//! Invariant: a cell of an optimal path is reached on its diagonal at its own level, by a point that is live.

mod fronts;
mod limits;
mod overhangs;
mod starts;
mod traceback;

use crate::engine::weighted::penalties::Penalties;
use fronts::{AffineFronts, TooWide};
use limits::LevelLimits;
use overhangs::Overhangs;

use super::history::{History, MOST_POINTS};
use super::pair::{CodedPair, FIRST_ROW};
use crate::engine::UnitSetup;
use crate::engine::weighted::local::Goal;
use crate::model::cigar::Trace;
use crate::model::ends::Cell;
use crate::model::error::BadSymbol;
use crate::model::extent::{Overhang, Partial};
use crate::model::task::{Attempt, Metric, Task};
use crate::model::weights::Weights;
use crate::simd::extend::Upcoming;
use crate::simd::{Backend, Cpu, kernel};

/// The diagonals on either side of the main one that a search starts with room for.
const FIRST_RADIUS: usize = 512;

/// The work of a level besides its points, in points. Tuned on `affine/hifi`.
const LEVEL_WORK: f64 = 30.0;

/// The share of the fallback's work that is spent before the progress is believed.
const TRIAL_SHARE: f64 = 1.0 / 16.0;

/// The work, in furthest-reaching points, that another engine would take for a pair.
#[derive(Clone, Copy, Debug)]
pub struct Fallback {
    /// However similar the pair is.
    pub fixed: f64,
    /// For each pair of symbols whose gain the best alignment loses.
    pub per_slack: f64,
}

/// The engine.
#[derive(Debug)]
pub struct AffineWavefront {
    penalties: Penalties,
    pair: CodedPair,
    limits: LevelLimits,
    fronts: AffineFronts,
    history: History,
    /// Where the last search ended.
    end: Cell,
}

impl AffineWavefront {
    /// An engine for `weights`, if symbols only match or differ, and every edit has a small penalty.
    /// It takes any printable symbol, so those that have no weights must be kept from it.
    /// Only one that is `partial` finds a [best cell](Self::best_cell).
    pub fn new(cpu: Cpu, weights: &Weights, partial: bool) -> Option<Self> {
        let penalties = Penalties::of(weights, partial).filter(|_| !weights.matching.iupac)?;
        let pair = CodedPair::new(UnitSetup { cpu, metric: Metric::Edit, matching: weights.matching });
        Some(Self {
            penalties,
            pair,
            limits: Default::default(),
            fronts: Default::default(),
            history: Default::default(),
            end: Cell { score: 0, reference: 0, query: 0 },
        })
    }

    /// The start of the alignment that [`best_cell`](Self::best_cell) has just found, if its history was kept.
    pub fn last_start(&self, extent: Partial) -> Option<Cell> {
        let Self { pair, penalties, history, end, .. } = self;
        let overhangs = Overhangs { extent, skip: penalties.skip };
        (1..=MOST_POINTS).contains(&history.points()).then(|| {
            kernel!(pair.cpu(), |backend| starts::last_start(backend, pair, penalties, overhangs, history, *end))
        })
    }

    /// Tries for the global cost and the canonical alignment, and meanwhile fetches the `next` task.
    /// It gives up once it expects a `fallback` to be quicker, or where its fronts would take too much memory.
    pub fn solve(
        &mut self,
        [task, next]: [Task; 2],
        fallback: Option<Fallback>,
        trace: Option<&mut Trace>,
    ) -> Result<Attempt, BadSymbol> {
        self.pair.load(task)?;
        Ok(self.run([task, next], Overhangs::NONE, fallback, trace.is_some(), trace))
    }

    /// The same for the cost of an alignment of substrings. Gives its end too, whose score means nothing. For
    /// [`Goal::Start`] it takes the sequences backwards.
    pub fn best_cell(
        &mut self,
        [task, next]: [Task; 2],
        extent: Partial,
        goal: Goal,
        fallback: Option<Fallback>,
    ) -> Result<(Attempt, Cell), BadSymbol> {
        self.pair.load(task)?;
        if goal == Goal::Start {
            self.pair.reverse();
        }
        let overhangs = Overhangs { extent, skip: self.penalties.skip };
        Ok((self.run([task, next], overhangs, fallback, goal == Goal::EndAndClue, None), self.end))
    }

    fn run(
        &mut self,
        [task, next]: [Task; 2],
        overhangs: Overhangs,
        fallback: Option<Fallback>,
        keeps_history: bool,
        trace: Option<&mut Trace>,
    ) -> Attempt {
        let lengths = [task.query.len(), task.reference.len()];
        let upcoming = &mut Upcoming::new([next.query, next.reference]);
        let Some(upper) = self.penalties.level_within(lengths, task.bound) else { return Attempt::Beyond };
        let upper = upper.min(self.penalties.any_gap(lengths[0]) + self.penalties.any_gap(lengths[1]));
        if let Some(work) = self.limits.follow(&self.pair, &self.penalties, upper, upcoming) {
            let work = work as f64 + LEVEL_WORK * self.limits.upper as f64;
            if fallback.is_some_and(|fallback| work > self.work_of(fallback, self.limits.upper as f64)) {
                return Attempt::GaveUp;
            }
            self.limits.prove(&self.pair, &self.penalties, upcoming);
        } else if overhangs.skip > 0 && fallback.is_some() {
            // With no lower bound on the rest, no start is ever ruled out.
            return Attempt::GaveUp;
        }
        let mut radius = FIRST_RADIUS;
        let attempt = loop {
            match kernel!(self.pair.cpu(), |backend| self.search(
                backend,
                radius,
                overhangs,
                fallback,
                keeps_history,
                upcoming
            )) {
                Ok(attempt) => break attempt,
                Err(TooWide) if 4 * radius * self.penalties.longest_step() > MOST_POINTS => break Attempt::GaveUp,
                Err(TooWide) => radius *= 4,
            }
        };
        debug_assert!(attempt != Attempt::Beyond || self.limits.upper == upper, "the greedy path gives an upper bound");
        let Attempt::Exact(level) = attempt else { return attempt };
        debug_assert!(
            self.limits.rest.iter().all(|rest| rest.levels <= level as usize
                || (overhangs.skip > 0 && (rest.row - FIRST_ROW) as usize * overhangs.skip < level as usize)),
            "the windows give a lower bound, unless the path starts below them"
        );
        if let Some(trace) = trace {
            kernel!(self.pair.cpu(), |backend| traceback::run(
                backend,
                &self.pair,
                &self.penalties,
                &self.history,
                level as usize,
                trace
            ));
        }
        Attempt::Exact(self.penalties.cost(lengths, level as usize))
    }

    fn work_of(&self, fallback: Fallback, level: f64) -> f64 {
        fallback.fixed + fallback.per_slack * self.penalties.slack_per_level() * level
    }

    /// Tries for the level of the best alignment, within `radius` diagonals of the main one.
    #[inline(always)]
    fn search<B: Backend>(
        &mut self,
        backend: B,
        radius: usize,
        overhangs: Overhangs,
        fallback: Option<Fallback>,
        keeps_history: bool,
        upcoming: &mut Upcoming,
    ) -> Result<Attempt, TooWide> {
        let pair = &self.pair;
        let penalties = &self.penalties;
        let upper = self.limits.upper;
        let goal = pair.last_diagonal();
        let extend = penalties.least_extend();
        let longest_step = penalties.longest_step();
        // A path that is in a gap has paid for its opening, which the rest may count again.
        let open = penalties.gaps.iter().map(|gap| gap.open).max().unwrap_or(0);
        let mut rest = self.limits.rest.as_slice();
        let mut dead = 0;
        let mut work = 0;
        let mut last_live = 0;
        let mut best: Option<Cell> = None;
        let mut next_review = fallback.map_or(u64::MAX, |fallback| (fallback.fixed * TRIAL_SHARE) as u64);
        // The steps to another diagonal that the levels still to come can pay for.
        let mut slack = (upper / extend) as isize;
        self.fronts.restart(penalties, radius);
        self.history.restart(0);
        for level in 0..=upper {
            upcoming.fetch();
            while let Some(passed) = rest.first().filter(|rest| level + rest.levels > upper + open) {
                dead = passed.row;
                rest = &rest[1..];
            }
            slack -= isize::from(slack as usize * extend > upper - level);
            let diagonals = (goal - slack).max(-pair.rows)..(goal + slack).min(pair.columns) + 1;
            let starts = overhangs.starts(pair, level, dead);
            work +=
                LEVEL_WORK as u64 + self.fronts.advance(backend, (pair, penalties), level, diagonals, starts, dead)?;
            let (diagonals, rows) = self.fronts.front(level);
            if keeps_history && self.history.points() <= MOST_POINTS {
                self.history.push_rows(diagonals.clone(), rows);
            }
            if let Some(end) = overhangs.best_end(pair, (diagonals, rows), level, upper) {
                best = best.filter(|best| best.preference() < end.preference()).or(Some(end));
            }
            // Where a sequence may overhang at the start, any later level may begin a path.
            last_live = if rows.is_empty() && overhangs.extent.start == Overhang::Neither { last_live } else { level };
            if best.is_some_and(|best| -best.score <= level as i64) || level > last_live + longest_step {
                break;
            }
            if work >= next_review {
                next_review = work + work / 2;
                if fallback.is_some_and(|fallback| self.is_losing(fallback, level, work)) {
                    return Ok(Attempt::GaveUp);
                }
            }
            // A start can be found without the history, but a global alignment cannot.
            if self.history.points() > MOST_POINTS && overhangs.skip == 0 {
                return Ok(Attempt::GaveUp);
            }
        }
        let Some(best) = best else { return Ok(Attempt::Beyond) };
        self.end = best;
        Ok(Attempt::Exact(best.score.unsigned_abs()))
    }

    /// Whether the progress, after `level` and `work`, points to more work still than `fallback` would take.
    fn is_losing(&self, fallback: Fallback, level: usize, work: u64) -> bool {
        let rows = self.pair.rows as f64;
        let level = level as f64 + 1.0;
        // The edits so far are a sample, so allow for one that was chance.
        let paid = (level - self.penalties.longest_step() as f64).max(0.0);
        let last = (paid * rows / f64::from(self.fronts.reach - FIRST_ROW + 1))
            .max(self.penalties.any_gap(self.pair.last_diagonal() as usize) as f64);
        let last = last.min(self.limits.upper as f64).max(level);
        // With no lower bound on the rest, fronts widen with each level.
        let growth = if self.limits.rest.is_empty() {
            (last * last - level * level) / self.penalties.least_extend() as f64
        } else {
            0.0
        };
        let left = growth + (last - level) * work as f64 / level;
        left.max(work as f64) > self.work_of(fallback, last)
    }
}
