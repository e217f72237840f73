//! When the affine wavefront is tried before the byte lanes, or before the local engine.

use crate::engine::credit::{Credit, Terms};
use crate::engine::diagonal::{AffineWavefront, Fallback};
use crate::engine::estimate::BandEstimate;
use crate::engine::symbols;
use crate::engine::weighted::local::{Goal, LONGEST_IN_A_LANE};
use crate::model::alphabet::{self, SymbolTable};
use crate::model::cigar::Trace;
use crate::model::ends::Cell;
use crate::model::error::BadSymbol;
use crate::model::extent::Partial;
use crate::model::task::{Attempt, Outcomes, Task};
use crate::model::weights::Weights;
use crate::simd::Cpu;

// Unless one names its own row, time `affine/rrna` and `affine/hifi` when it changes.
/// Shorter pairs are faster in lanes, however similar they are.
const SHORTEST_OUT_OF_LANES: usize = 1024;
/// How many pairs of about one length are better off in lanes than alone.
const FEWEST_IN_LANES: usize = 16;
/// Fronts grow with the square of a difference in length, so it may be at most one part in this many of the shorter.
const LOPSIDED: usize = 4;
const TERMS: Terms = Terms::patient(6);

/// The cells of affine gaps in 512-bit vectors that take as long as a furthest-reaching point. Tuned on `affine/hifi`.
const CELLS_PER_POINT: f64 = 25.0;
/// The work of a cell by the pieces of a gap's cost, where linear gaps have none. Tuned on `scores/hifi`.
const CELL_WORK: [f64; 3] = [0.6, 1.0, 2.0];
/// The cells of a row besides those of the band: in a lane, and for a pair alone.
const CELLS_IN_A_LANE: f64 = 30.0;
const CELLS_ALONE: f64 = 700.0;
/// For a pair alone, the local engine computes whole rows, up to about this many cells. Tuned on `local/hifi`.
const PARTIAL_CELLS: f64 = 2000.0;

/// The cells that a unit of slack adds to a row, and how much dearer a CIGAR makes a cell. Tuned on `affine/hifi` and
/// `affine-cigar/hifi`.
const CELLS_PER_SLACK: f64 = 1.5;
const TRACED_WORK: f64 = 2.0;

/// The wavefront, and the record of its tries.
#[derive(Debug)]
pub struct AffineTrials {
    wavefront: AffineWavefront,
    cpu: Cpu,
    /// Refuses the symbols that it cannot take, if there are any.
    takes: Option<SymbolTable>,
    /// Whether it is to take every pair that it can.
    forced: bool,
    /// Whether it is for alignments of substrings.
    partial: bool,
    /// The work of a cell of the byte lanes, in points, where vectors have 512 bits.
    cell: f64,
    credit: Credit,
}

impl AffineTrials {
    /// Tries for `weights`, if the wavefront can take them: for all symbols, or else for those of plain DNA.
    pub fn new(cpu: Cpu, weights: &Weights, forced: bool, partial: bool) -> Option<Self> {
        let taking = |weights: &Weights| Some((AffineWavefront::new(cpu, weights, partial)?, weights.known()));
        let (wavefront, takes) = taking(weights).or_else(|| taking(&weights.for_plain_dna()))?;
        let takes = Some(takes).filter(|takes| *takes != alphabet::table(|_| 0));
        let cell = CELL_WORK[weights.gaps.0.len()] / CELLS_PER_POINT;
        Some(Self { wavefront, cpu, takes, forced, partial, cell, credit: Credit::new(TERMS) })
    }

    /// Fills in the outcomes of the tasks that the wavefront settles, and gives the places of those.
    pub fn settle(&mut self, tasks: &[Task], outcomes: &mut Outcomes) -> Result<Vec<usize>, BadSymbol> {
        let mut trace = Trace::default();
        self.try_each(tasks, outcomes.traced(), |wavefront, index, task_and_next, fallback| {
            trace.clear();
            let attempt = wavefront.solve(task_and_next, fallback, outcomes.traced().then_some(&mut trace))?;
            if let Attempt::Exact(cost) = attempt {
                outcomes.set(index, cost, &trace);
            }
            Ok(attempt)
        })
    }

    /// The same for alignments of substrings. `take` gets the place, cost and end of each task that is within its bound,
    /// and its start if the `goal` asks for a clue and there is one.
    pub fn settle_partial(
        &mut self,
        tasks: &[Task],
        extent: Partial,
        goal: Goal,
        mut take: impl FnMut(usize, u64, Cell, Option<Cell>),
    ) -> Result<Vec<usize>, BadSymbol> {
        self.try_each(tasks, false, |wavefront, index, task_and_next, fallback| {
            let (attempt, end) = wavefront.best_cell(task_and_next, extent, goal, fallback)?;
            if let Attempt::Exact(cost) = attempt {
                take(index, cost, end, wavefront.last_start(extent));
            }
            Ok(attempt)
        })
    }

    /// Whether any of a batch is worth a try.
    pub fn may_take_any(&self, tasks: &[Task]) -> bool {
        self.forced || tasks.len() < FEWEST_IN_LANES || tasks.iter().any(|task| task.longer() >= SHORTEST_OUT_OF_LANES)
    }

    /// Makes an `attempt` on each of `tasks` that may suit the wavefront, and gives the places of those that it settles.
    fn try_each(
        &mut self,
        tasks: &[Task],
        traced: bool,
        mut attempt: impl FnMut(&mut AffineWavefront, usize, [Task; 2], Option<Fallback>) -> Result<Attempt, BadSymbol>,
    ) -> Result<Vec<usize>, BadSymbol> {
        let mut settled = Vec::new();
        if !self.may_take_any(tasks) {
            return Ok(settled);
        }
        let classes = BandEstimate::count_by_class(tasks);
        let cell = self.cell * if traced { TRACED_WORK } else { 1.0 };
        for (index, &task) in tasks.iter().enumerate() {
            let length = task.longer();
            let next = tasks[(index + 1).min(tasks.len() - 1)];
            let in_lanes = classes[BandEstimate::class(length)] >= FEWEST_IN_LANES
                && (!self.partial || length <= LONGEST_IN_A_LANE);
            let shorter = task.shorter();
            let suits = !(in_lanes && length < SHORTEST_OUT_OF_LANES) && length - shorter <= shorter / LOPSIDED;
            if !(self.forced || (suits && self.credit.allows(length))) {
                continue;
            }
            if self.takes.as_ref().is_some_and(|takes| symbols::check_pair(self.cpu, takes, task).is_err()) {
                self.credit.record(length, false);
                continue;
            }
            let mut beside = if in_lanes { CELLS_IN_A_LANE } else { CELLS_ALONE };
            if self.partial && !in_lanes {
                beside += PARTIAL_CELLS.min(shorter as f64);
            }
            // A short pair alone waits for each row, however wide the vectors are.
            let fills_vectors = in_lanes || length >= SHORTEST_OUT_OF_LANES;
            let cell = if fills_vectors { cell * 64.0 / self.cpu.vector_bytes() as f64 } else { cell };
            let fallback =
                Fallback { fixed: cell * beside * length as f64, per_slack: CELLS_PER_SLACK * cell * length as f64 };
            let outcome = attempt(&mut self.wavefront, index, [task, next], (!self.forced).then_some(fallback))?;
            self.credit.record(length, outcome != Attempt::GaveUp);
            if outcome != Attempt::GaveUp {
                settled.push(index);
            }
        }
        Ok(settled)
    }
}
