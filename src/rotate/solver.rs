//! What the searches for a rotation ask of the engines: the costs of pairs, and the last rows of tables.

use super::CHECKED;
use super::circle::{Circle, Placing};
use crate::engine::weighted::bytes::Bytes;
use crate::engine::weighted::pack::BandedTable;
use crate::model::choice::Engine;
use crate::model::config::{Bound, Config, Mode, Strands};
use crate::model::results::{Results, Row};
use crate::model::task::{ANY_SCORE, Task, UNBOUNDED};
use crate::model::weights::Weights;
use crate::plan::{Pair, Planner};

/// The most passes in a batch: enough to fill the lanes, and few enough that each batch learns from the last.
pub const BATCH: usize = 32;

/// The cells of a pass by bit vectors that take as long as one in byte lanes.
/// Tuned on `scripts/rotate_benchmark.py`.
const BIT_CELLS_A_BYTE_CELL: u64 = 6;

/// The best place of a query in a reference.
#[derive(Clone, Copy)]
pub struct Infix {
    pub cost: u64,
    pub end: usize,
}

/// The engines, for sequences that are on their strands already, and whose symbols have been checked.
#[derive(Debug)]
pub struct Solver {
    pub weights: Weights,
    /// The most that aligning two symbols saves over leaving each in a gap, and at least 1.
    pub largest_gain: u64,
    config: Config,
    global: Planner,
    /// Made when it is first needed, which for most clones is never.
    infix: Option<Planner>,
    bytes: Bytes,
    results: Results,
}

/// Makes `planner` one for queries as they are given, with no bound, that can find CIGARs. Its engines still match
/// symbols as the strands that it was made for have it.
fn forwards(mut planner: Planner) -> Planner {
    let config = &mut planner.rules.config;
    config.strands = Strands::Forward;
    config.bound = Bound::None;
    config.cigar = true;
    planner
}

impl Solver {
    /// A solver that takes over a `planner` of the global mode.
    pub fn new(planner: Planner) -> Self {
        let config = planner.rules.config.clone();
        let global = forwards(planner);
        let weights = global.rules.weights();
        Self {
            largest_gain: weights.largest(Weights::gain).max(1).into(),
            bytes: Bytes::new(global.rules.cpu, &weights, true),
            weights,
            config,
            global,
            infix: None,
            results: Results::new(),
        }
    }

    /// The cells of a pass that take as long as one of a sweep.
    pub fn pass_speed(&self) -> u64 {
        let rules = &self.global.rules;
        if rules.metric.is_some() || rules.reduction.is_some() { BIT_CELLS_A_BYTE_CELL } else { 1 }
    }

    /// The global cost of each pair, or the `bound` of its number plus 1 where it is beyond that.
    pub fn costs(&mut self, pairs: &[Pair], bound: impl Fn(usize) -> u64) -> Vec<u64> {
        let best_score = |index: usize| self.weights.best_score(pairs[index].0);
        let floor = |index| if bound(index) < UNBOUNDED { best_score(index) - bound(index) as i64 } else { ANY_SCORE };
        self.results.rows.clear();
        self.global.place(pairs, floor, &mut self.results).expect(CHECKED);
        let mut costs = Vec::from_iter((0..pairs.len()).map(|index| bound(index) + 1));
        self.results.rows.iter().for_each(|row| costs[row.query] = (best_score(row.query) - row.score) as u64);
        costs
    }

    /// Makes a pass for each of these `rotations`, and keeps any that is preferred to the `best`. Gives their costs,
    /// of which those beyond the best are only known to be at least so much.
    pub fn try_rotations(
        &mut self,
        circle: &Circle,
        strand: usize,
        rotations: &[usize],
        best: &mut Placing,
    ) -> Vec<u64> {
        let pairs = Vec::from_iter(rotations.iter().map(|&rotation| circle.pair(strand, rotation)));
        let costs = self.costs(&pairs, |_| best.cost);
        let placings = costs.iter().zip(rotations).map(|(&cost, &rotation)| Placing { cost, strand, rotation });
        *best = placings.fold(*best, Placing::min);
        costs
    }

    /// Replaces `results` with the global alignment of each pair.
    pub fn align(&mut self, pairs: &[Pair], results: &mut Results) {
        self.global.align(pairs, results).expect(CHECKED);
    }

    /// Gives each row its CIGAR. `pair_of` gives the sequences of a numbered row, with the query on its forward strand.
    pub fn finish<'a>(&mut self, pair_of: impl Fn(usize, &Row) -> Pair<'a>, results: &mut Results) {
        self.global.finish(pair_of, results).expect(CHECKED);
    }

    /// The best place of each query in its reference.
    pub fn infixes(&mut self, pairs: &[Pair]) -> Vec<Infix> {
        let planner = self.infix.get_or_insert_with(|| {
            let config =
                Config { mode: Mode::Infix, engine: Engine::Auto, pattern_codes: false, ..self.config.clone() };
            forwards(Planner::new(&config).expect("any weights with gaps have the infix mode"))
        });
        let mut found = Results::new();
        planner.place(pairs, |_| ANY_SCORE, &mut found).expect(CHECKED);
        let infixes = found.rows.iter().map(|row| Infix {
            cost: (self.weights.best_score(pairs[row.query].0) - row.score) as u64,
            end: row.in_reference.end as usize,
        });
        infixes.collect()
    }

    /// See [`Bytes::sweep`].
    pub fn sweep(
        &mut self,
        (query, reference): Pair,
        shape: BandedTable,
        starts: &mut [i64],
        first_end: usize,
    ) -> Vec<i64> {
        self.results.engines.add(Engine::Bytes, 1);
        self.bytes.sweep(Task { query, reference, bound: UNBOUNDED }, shape, starts, first_end).expect(CHECKED)
    }

    /// The band that holds every path of a rotation on `strand` that costs at most `bound`, if there can be one.
    pub fn band(&self, circle: &Circle, strand: usize, bound: u64) -> Option<BandedTable> {
        let (query, reference) = circle.pair(strand, 0);
        let pairs = self.weights.all_gaps(query, reference).saturating_sub(bound).div_ceil(self.largest_gain);
        let is_possible = pairs <= query.len().min(reference.len()) as u64;
        is_possible.then(|| BandedTable::with_pairs(query.len(), reference.len(), pairs as usize))
    }

    /// Moves the counts of the engines' passes to `results`.
    pub fn count_into(&mut self, results: &mut Results) {
        results.engines.merge(&std::mem::take(&mut self.results.engines));
    }
}
