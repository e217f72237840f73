//! The choice of engine for edit and indel distance.
//!
//! ```text
//! task ─ few, or beyond its bound? ─→ direct ─ gave up ─ long? ─→ wavefront or O(NP), within limits ─ gave up ─┐
//!   └───────────────────────────────────────────────────┴─────────────────────────────────────────────────────┤
//!                                                           anti-diagonal, or runs ←─ no lane-mates ─ a lane ←┘
//! ```

mod trials;

use super::scorer::Scorer;
use crate::engine::UnitSetup;
use crate::engine::bitvector::antidiagonal::AntiDiagonal;
use crate::engine::bitvector::direct::Direct;
use crate::engine::bitvector::lanes::{LaneBatch, PairLanes};
use crate::engine::bitvector::search::SemiGlobalSearch;
use crate::engine::diagonal::{Onp, Wavefront};
use crate::engine::runs::Runs;
use crate::model::choice::Engine;
use crate::model::cigar::Trace;
use crate::model::config::Config;
use crate::model::ends::{End, SemiGlobal};
use crate::model::error::{BadSymbol, Error};
use crate::model::extent::Extent;
use crate::model::task::{Attempt, Outcomes, Task};
use crate::model::weights::Weights;
use trials::{Trial, Trials};

/// The cells of the bit vectors that take the time of one on the boundary of a box of runs. Tuned on `sweep/homopolymers`.
const CELLS_A_STEP: u64 = 1200;

/// The unit-cost engines.
#[derive(Debug)]
pub struct UnitPlanner {
    setup: UnitSetup,
    engine: Engine,
    /// Set unless an engine is forced, or codes match.
    direct: Option<Direct>,
    lanes: PairLanes,
    antidiagonal: AntiDiagonal,
    search: SemiGlobalSearch,
    wavefront: Wavefront,
    onp: Onp,
    /// Made when a pair first needs it.
    runs: Option<Runs>,
    trials: Trials,
    trace: Trace,
}

impl UnitPlanner {
    /// A planner for the mode and engine of `config`, unless that engine is forced and cannot do the job.
    pub fn new(setup: UnitSetup, config: &Config) -> Result<Self, Error> {
        let engine = config.engine;
        if matches!(engine, Engine::Wavefront | Engine::Onp) && (config.iupac || !Extent::of(config).is_global()) {
            return Err(Error::Unsupported(format!(
                "the {engine} engine needs global mode and no IUPAC matching; choose auto"
            )));
        }
        Ok(Self {
            setup,
            engine,
            direct: Direct::new(setup).filter(|_| engine == Engine::Auto),
            lanes: PairLanes::new(setup),
            antidiagonal: AntiDiagonal::new(setup),
            search: SemiGlobalSearch::new(setup),
            wavefront: Wavefront::new(setup),
            onp: Onp::new(setup),
            runs: None,
            trials: Trials::new(setup),
            trace: Trace::default(),
        })
    }

    /// Runs one engine on one task by itself. Tells whether that settled it.
    fn attempt(
        &mut self,
        &Trial { engine, budget, distance_cap, .. }: &Trial,
        tasks: &[Task],
        index: usize,
        outcomes: &mut Outcomes,
    ) -> Result<bool, BadSymbol> {
        let task = tasks[index];
        let next = tasks[(index + 1).min(tasks.len() - 1)];
        let is_capped = distance_cap < task.bound;
        let task = Task { bound: task.bound.min(distance_cap), ..task };
        self.trace.clear();
        let trace = outcomes.traced().then_some(&mut self.trace);
        let attempt = match engine {
            Engine::Wavefront => {
                self.wavefront.expect(next);
                self.wavefront.solve(task, budget, trace)?
            }
            Engine::Onp => {
                self.onp.expect(next);
                self.onp.run(task, budget, trace, self.engine == Engine::Onp)?
            }
            Engine::Runs => {
                let UnitSetup { cpu, metric, matching } = self.setup;
                let new = || Runs::new(&Weights::of_metric(metric, matching)).expect("unit costs suit the runs engine");
                self.runs.get_or_insert_with(new).solve(cpu, task)?.map_or(Attempt::Beyond, Attempt::Exact)
            }
            Engine::Auto | Engine::Bitvector | Engine::Bytes | Engine::Bitpal => {
                self.antidiagonal.solve(task, trace)?.map_or(Attempt::Beyond, Attempt::Exact)
            }
        };
        match attempt {
            Attempt::GaveUp => return Ok(false),
            Attempt::Beyond if is_capped => return Ok(false),
            Attempt::Beyond => {}
            Attempt::Exact(cost) => outcomes.set(index, cost, &self.trace),
        }
        outcomes.engines.add(engine, 1);
        Ok(true)
    }

    /// Tries the direct engine where it may win, and gives the tasks that are left.
    fn try_direct(&mut self, tasks: &[Task], outcomes: &mut Outcomes) -> Vec<usize> {
        let Some(direct) = self.direct.as_mut().filter(|_| self.trials.may_try_direct(tasks)) else {
            return (0..tasks.len()).collect();
        };
        let is_left = |&index: &usize| {
            let attempt = self.trials.try_direct(tasks, index, |most_columns| {
                self.trace.clear();
                direct.solve(tasks[index], most_columns, outcomes.traced().then_some(&mut self.trace))
            });
            if let Attempt::Exact(cost) = attempt {
                outcomes.set(index, cost, &self.trace);
            }
            attempt == Attempt::GaveUp
        };
        let left = Vec::from_iter((0..tasks.len()).filter(is_left));
        outcomes.engines.add(Engine::Bitvector, tasks.len() - left.len());
        left
    }

    /// Tries the diagonal engines on the `chosen` tasks where they may win, and gives those that are left to the bit vectors.
    fn try_diagonals(
        &mut self,
        tasks: &[Task],
        chosen: Vec<usize>,
        outcomes: &mut Outcomes,
    ) -> Result<Vec<usize>, BadSymbol> {
        if chosen.is_empty() || self.engine == Engine::Bitvector || !self.trials.may_try_any(tasks) {
            return Ok(chosen);
        }
        self.trials.start_batch(tasks, outcomes.traced());
        let mut left = Vec::new();
        for index in chosen {
            let mut settled = false;
            if let Some(trial) = self.trials.trial(&tasks[index]) {
                settled = self.attempt(&trial, tasks, index, outcomes)?;
                self.trials.learn(&trial, settled);
            }
            if !settled {
                left.push(index);
            }
        }
        Ok(left)
    }
}

impl Scorer for UnitPlanner {
    fn global(&mut self, tasks: &[Task], outcomes: &mut Outcomes) -> Result<(), BadSymbol> {
        if matches!(self.engine, Engine::Wavefront | Engine::Onp) {
            return (0..tasks.len())
                .try_for_each(|index| self.attempt(&Trial::unlimited(self.engine), tasks, index, outcomes).map(drop));
        }
        let left = self.try_direct(tasks, outcomes);
        let mut alone = self.try_diagonals(tasks, left, outcomes)?;
        if alone.len() > 1 {
            let chosen = std::mem::take(&mut alone);
            self.lanes.solve(&chosen, &mut LaneBatch { tasks, outcomes, alone: &mut alone })?;
            outcomes.engines.add(Engine::Bitvector, chosen.len() - alone.len());
        }
        for index in alone {
            let by_runs = self.engine == Engine::Auto
                && !outcomes.traced()
                && Runs::beats(self.setup.matching, tasks[index], true, CELLS_A_STEP);
            let engine = if by_runs { Engine::Runs } else { Engine::Bitvector };
            self.attempt(&Trial::unlimited(engine), tasks, index, outcomes)?;
        }
        Ok(())
    }

    fn ends(&mut self, tasks: &[Task], search: SemiGlobal, ends: &mut Vec<End>) -> Engine {
        self.search.ends(tasks, search, ends);
        Engine::Bitvector
    }
}
