//! The choice of engine for general weights.
//!
//! ```text
//! a long pair of few runs, with no CIGAR     → runs
//! a reduction to edit or indel distance      → the unit-cost planner
//! short pairs that lose little, affine gaps  → capped bytes
//! a near-identical pair                      → the affine wavefront, under a budget
//! anything else                              → bytes
//! ```
//!
//! BitPAl is slower than bytes for all other weights, so it runs only when it is forced.

mod affine;

pub use affine::AffineTrials;

use super::reduction::{ReducedPlanner, Reduction};
use super::scorer::Scorer;
use crate::engine::runs::Runs;
use crate::engine::weighted::bitpal::Bitpal;
use crate::engine::weighted::bytes::Bytes;
use crate::engine::weighted::capped::Capped;
use crate::model::alphabet::Matching;
use crate::model::choice::Engine;
use crate::model::config::Config;
use crate::model::ends::{End, SemiGlobal};
use crate::model::error::{BadSymbol, Error};
use crate::model::extent::Extent;
use crate::model::task::{BEYOND, Outcomes, Task};
use crate::model::weights::Weights;
use crate::simd::Cpu;

/// The cells of the byte lanes that take the time of one on the boundary of a box of runs. It matters for long runs.
const CELLS_A_STEP: u64 = 300;

/// A task that costs no work, in the place of one that needs none.
const SKIPPED: Task = Task { query: &[], reference: &[], bound: 0 };

/// The weighted engines. Those that are there may be used.
#[derive(Debug)]
pub struct WeightedPlanner {
    cpu: Cpu,
    engine: Engine,
    matching: Matching,
    bytes: Bytes,
    reduced: Option<ReducedPlanner>,
    runs: Option<Runs>,
    bitpal: Option<Bitpal>,
    capped: Option<Box<Capped>>,
    affine: Option<AffineTrials>,
}

impl WeightedPlanner {
    /// A planner for `weights`, unless the engine of `config` is forced and cannot do the job.
    pub fn new(cpu: Cpu, weights: Weights, config: &Config) -> Result<Self, Error> {
        // Substrings have an engine of their own, and are aligned globally once they are placed.
        let engine = config.engine;
        let global = Extent::of(config).semi_global().is_none();
        let refusal = |need| Error::Unsupported(format!("the {engine} engine needs {need}; choose auto or bytes"));
        let mut reduction = None;
        let mut runs = None;
        let mut bitpal = None;
        let mut capped = None;
        let mut affine = None;
        let reduced = Reduction::of(&weights).filter(|reduction| global || reduction.multiple().is_some());
        match engine {
            Engine::Bitvector | Engine::Onp | Engine::Bitpal if !weights.gaps.is_linear() => {
                return Err(refusal("linear gaps"));
            }
            Engine::Auto => {
                reduction = Reduction::of(&weights);
                runs = Runs::new(&weights).ok();
                // With linear gaps, a cell of differences takes less than half as many instructions.
                capped = if weights.gaps.is_linear() { None } else { Capped::new(cpu, &weights, None) };
                affine = AffineTrials::new(cpu, &weights, false, false);
            }
            Engine::Wavefront if reduced.is_none() || Extent::of(config).partial().is_some() => {
                let need =
                    "small penalties above 0 that are the same for A, C, G and T, and neither prefix nor infix mode";
                affine = Some(
                    AffineTrials::new(cpu, &weights, true, false).filter(|_| global).ok_or_else(|| refusal(need))?,
                );
            }
            Engine::Bitvector | Engine::Wavefront | Engine::Onp => {
                let need = "weights that reduce to edit or indel distance in this mode";
                reduction = Some(reduced.ok_or_else(|| refusal(need))?);
            }
            Engine::Bitpal if global => bitpal = Some(Bitpal::new(cpu, &weights)?),
            Engine::Bitpal => return Err(refusal("global mode")),
            Engine::Runs => runs = Some(Runs::new(&weights)?),
            Engine::Bytes => {}
        }
        let reduced = reduction.map(|reduction| ReducedPlanner::new(cpu, &weights, reduction, config)).transpose()?;
        let bytes = Bytes::new(cpu, &weights, global);
        Ok(Self { cpu, engine, matching: weights.matching, bytes, reduced, runs, bitpal, capped, affine })
    }

    /// Answers `tasks` by the unit-cost engines or by those for any weights.
    fn by_vectors(&mut self, tasks: &[Task], outcomes: &mut Outcomes) -> Result<(), BadSymbol> {
        if let Some(reduced) = &mut self.reduced
            && (!outcomes.traced() || reduced.reduction.keeps_cigar() || self.engine != Engine::Auto)
        {
            return reduced.global(tasks, outcomes);
        }
        let Some(capped) = &mut self.capped else { return self.by_wavefront_or_bytes(tasks, outcomes) };
        let left = capped.settle(tasks, outcomes)?;
        outcomes.engines.add(Engine::Bytes, tasks.len() - left.len());
        match left.len() {
            0 => Ok(()),
            all if all == tasks.len() => self.by_wavefront_or_bytes(tasks, outcomes),
            _ => outcomes.fill_part(tasks, &left, |tasks, part| self.by_wavefront_or_bytes(tasks, part)),
        }
    }

    /// Answers `tasks` by the affine wavefront where it suits them, and the others by bytes.
    fn by_wavefront_or_bytes(&mut self, tasks: &[Task], outcomes: &mut Outcomes) -> Result<(), BadSymbol> {
        let settled = self.affine.as_mut().map_or(Ok(Vec::new()), |affine| affine.settle(tasks, outcomes))?;
        outcomes.engines.add(Engine::Wavefront, settled.len());
        outcomes.engines.add(Engine::Bytes, tasks.len() - settled.len());
        if settled.is_empty() {
            return self.bytes.global(tasks, outcomes);
        }
        let left: Vec<usize> = (0..tasks.len()).filter(|index| settled.binary_search(index).is_err()).collect();
        outcomes.fill_part(tasks, &left, |tasks, part| self.bytes.global(tasks, part))
    }

    /// Answers `tasks` by bitpal or by runs, which find no alignments.
    fn by_costs_alone(&mut self, tasks: &[Task], outcomes: &mut Outcomes) -> Result<(), BadSymbol> {
        if let Some(bitpal) = &mut self.bitpal {
            bitpal.global(tasks, &mut outcomes.costs)?;
            outcomes.engines.add(Engine::Bitpal, tasks.len());
        } else if let Some(runs) = &mut self.runs {
            for (&task, cost) in tasks.iter().zip(&mut outcomes.costs) {
                *cost = runs.solve(self.cpu, task)?.unwrap_or(BEYOND);
            }
            outcomes.engines.add(Engine::Runs, tasks.len());
        }
        if !outcomes.traced() {
            return Ok(());
        }
        // With the cost as its bound, bytes traces the narrowest band.
        let exact = |(&task, &cost)| if cost == BEYOND { SKIPPED } else { Task { bound: cost, ..task } };
        let costs = outcomes.costs.clone();
        self.bytes.global(&tasks.iter().zip(&costs).map(exact).collect::<Vec<_>>(), outcomes)?;
        outcomes.costs = costs;
        Ok(())
    }
}

impl Scorer for WeightedPlanner {
    fn global(&mut self, tasks: &[Task], outcomes: &mut Outcomes) -> Result<(), BadSymbol> {
        if matches!(self.engine, Engine::Bitpal | Engine::Runs) {
            return self.by_costs_alone(tasks, outcomes);
        }
        let matching = self.matching;
        let for_runs = |task: &Task| Runs::beats(matching, *task, true, CELLS_A_STEP);
        if self.runs.is_none() || outcomes.traced() || !tasks.iter().any(for_runs) {
            return self.by_vectors(tasks, outcomes);
        }
        let (few_runs, others): (Vec<usize>, _) = (0..tasks.len()).partition(|&index| for_runs(&tasks[index]));
        outcomes.fill_part(tasks, &few_runs, |tasks, part| self.by_costs_alone(tasks, part))?;
        outcomes.fill_part(tasks, &others, |tasks, part| self.by_vectors(tasks, part))
    }

    fn ends(&mut self, tasks: &[Task], search: SemiGlobal, ends: &mut Vec<End>) -> Engine {
        if let Some(runs) = &mut self.runs
            && (self.engine == Engine::Runs
                || tasks.iter().all(|&task| Runs::beats(self.matching, task, false, CELLS_A_STEP)))
        {
            runs.ends(tasks, search, ends);
            return Engine::Runs;
        }
        if let Some(reduced) = self.reduced.as_mut().filter(|reduced| reduced.reduction.multiple().is_some()) {
            return reduced.ends(tasks, search, ends);
        }
        self.bytes.ends(tasks, search, ends);
        Engine::Bytes
    }
}
