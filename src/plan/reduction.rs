//! The reduction of weights to a unit-cost distance.
//!
//! A global cost is that of every symbol against a gap, less the gains of the pairs that are aligned.
//! Where a mismatch gains half of what a match does, the weights rank alignments as edit distance does;
//! where it gains nothing, as indel distance does. Scores and unequal gaps change only the first term.

use crate::engine::{UnitSetup, symbols};
use crate::model::alphabet::{self, SymbolTable};
use crate::model::choice::Engine;
use crate::model::config::Config;
use crate::model::ends::{End, SemiGlobal};
use crate::model::error::{BadSymbol, Error};
use crate::model::task::{BEYOND, Metric, Outcomes, Task, UNBOUNDED};
use crate::model::weights::{Uniform, Weights};
use crate::plan::scorer::Scorer;
use crate::plan::unit::UnitPlanner;
use crate::simd::Cpu;

/// The relation between uniform weights and a unit-cost distance.
#[derive(Clone, Copy, Debug)]
pub struct Reduction {
    /// The distance.
    pub metric: Metric,
    costs: Uniform,
    /// The gain of a match, which is what two units of distance cost.
    gain: u64,
}

impl Reduction {
    /// The distance that gives the global costs of `weights`, if there is one.
    pub fn of(weights: &Weights) -> Option<Self> {
        let costs = weights.uniform().filter(|_| weights.gaps.is_linear())?;
        let [gain, mismatch_gain] =
            [costs.matched, costs.mismatched].map(|cost| (costs.insertion + costs.deletion).saturating_sub(cost));
        let metric = match mismatch_gain {
            _ if gain == 0 => return None,
            0 => Metric::Indel,
            _ if 2 * mismatch_gain == gain => Metric::Edit,
            _ => return None,
        };
        Some(Self { metric, costs, gain: gain.into() })
    }

    /// Whether the canonical CIGAR is the distance's. It is not where a mismatch ties with two gaps, and so wins.
    pub fn keeps_cigar(self) -> bool {
        self.costs.mismatched != self.costs.insertion + self.costs.deletion
    }

    /// What one unit of distance costs, if the cost is a multiple of it whatever the lengths.
    /// Only then does the distance serve the prefix and infix modes.
    pub fn multiple(self) -> Option<u64> {
        (self.costs.matched == 0 && self.costs.insertion == self.costs.deletion).then_some(self.gain / 2)
    }

    /// The global cost of a query and a reference of these `lengths` that have this `distance`.
    /// [`BEYOND`] where they cannot be that far apart.
    #[inline]
    pub fn cost(self, lengths: [usize; 2], distance: u64) -> u64 {
        let shared = ((lengths[0] + lengths[1]) as u64).checked_sub(distance);
        shared.map_or(BEYOND, |shared| self.gaps(lengths).saturating_sub(self.gain * shared / 2))
    }

    /// The largest global distance whose cost is within `bound`, or 0 if none is.
    #[inline]
    pub fn bound(self, lengths: [usize; 2], bound: u64) -> u64 {
        let distance = match self.gaps(lengths).saturating_sub(bound) {
            0 => return UNBOUNDED,
            gain => ((lengths[0] + lengths[1]) as u64).saturating_sub((2 * gain).div_ceil(self.gain)),
        };
        debug_assert!(
            self.cost(lengths, distance + 1) > bound,
            "costs rise with the distance, so no larger one is wanted"
        );
        distance
    }

    #[inline]
    fn gaps(self, [query, reference]: [usize; 2]) -> u64 {
        u64::from(self.costs.insertion) * query as u64 + u64::from(self.costs.deletion) * reference as u64
    }
}

fn lengths(task: Task) -> [usize; 2] {
    [task.query.len(), task.reference.len()]
}

/// The unit-cost engines, answering for weights.
#[derive(Debug)]
pub struct ReducedPlanner {
    /// How they do.
    pub reduction: Reduction,
    unit: UnitPlanner,
    cpu: Cpu,
    /// The symbols of a table that lacks some; the unit-cost engines would take them all.
    known: Option<SymbolTable>,
}

impl ReducedPlanner {
    /// The engines for `weights`, with this `reduction`.
    pub fn new(cpu: Cpu, weights: &Weights, reduction: Reduction, config: &Config) -> Result<Self, Error> {
        let unit = UnitPlanner::new(UnitSetup { cpu, metric: reduction.metric, matching: weights.matching }, config)?;
        Ok(Self { reduction, unit, cpu, known: Some(weights.known()).filter(|known| *known != alphabet::table(|_| 0)) })
    }
}

impl Scorer for ReducedPlanner {
    fn global(&mut self, tasks: &[Task], outcomes: &mut Outcomes) -> Result<(), BadSymbol> {
        if let Some(known) = &self.known {
            tasks.iter().try_for_each(|&task| symbols::check_pair(self.cpu, known, task))?;
        }
        let in_units: Vec<Task> =
            tasks.iter().map(|&task| Task { bound: self.reduction.bound(lengths(task), task.bound), ..task }).collect();
        self.unit.global(&in_units, outcomes)?;
        for (&task, cost) in tasks.iter().zip(&mut outcomes.costs).filter(|(_, cost)| **cost != BEYOND) {
            *cost =
                Some(self.reduction.cost(lengths(task), *cost)).filter(|&cost| cost <= task.bound).unwrap_or(BEYOND);
        }
        Ok(())
    }

    fn ends(&mut self, tasks: &[Task], search: SemiGlobal, ends: &mut Vec<End>) -> Engine {
        let multiple = self.reduction.multiple().expect("only a multiple of a distance is asked for ends");
        let in_units: Vec<Task> = tasks.iter().map(|&task| Task { bound: task.bound / multiple, ..task }).collect();
        let first = ends.len();
        let engine = self.unit.ends(&in_units, search, ends);
        ends[first..].iter_mut().for_each(|end| end.cost *= multiple);
        engine
    }
}
