//! A query against the rotations of a circular reference.
//!
//! Each way to the best rotation is exact, and leaves to the next what it cannot settle quickly:
//!
//! | Way | Settles |
//! |---|---|
//! | `anchors` | Queries that are like their circle, such as clones, and their other strand |
//! | `passes` | Those that are further apart, but have one rotation that stands out |
//! | `sweeps` | Any pair: tandem repeats, fragments, dimers and unrelated circles |
//! | [combing](Comb) | Unrelated circles under linear gaps, in place of sweeps |
//!
//! The cost of every rotation comes from the dynamic table, rotated a symbol at a time. Where that would leave the
//! cache it comes from combing, and where gaps are affine from a pass for each.

mod anchors;
mod circle;
mod passes;
mod recut;
mod seeds;
mod solver;
mod sweeps;

use crate::dynamic::{DynamicTable, TableOptions};
use crate::engine::combing::Comb;
use crate::engine::dynamic::store::Edge;
use crate::model::choice::Engine;
use crate::model::config::{Bound, Config, Strands};
use crate::model::error::{Error, Side};
use crate::model::results::{Interval, Results, Row};
use crate::model::task::ANY_SCORE;
use crate::model::weights::Gains;
use crate::options::check_rotation;
use crate::plan::rules::Rules;
use crate::plan::{Pair, Planner};
use anchors::Anchors;
use circle::{Circle, Placing};
use solver::{BATCH, Solver};

/// Why no engine refuses a symbol here.
const CHECKED: &str = "the kernels refuse only what the rules refuse";

/// The largest dynamic table that is used where combing is possible too. Tuned on `cargo bench --bench dynamic -- rotate`.
const CACHED_TABLE_BYTES: u64 = 4 << 20;

// Tuned on `scripts/rotate_benchmark.py`.
/// Passes may take as long as so many sweeps of the whole circle.
const SWEEPS_FOR_A_SEARCH: u64 = 4;
/// Combing is quicker than sweeps in a table of so many cells, of which a rotation's band has more than one in so many.
const LEAST_COMBED: u64 = 1 << 20;
const COMBED_SHARE: u64 = 3;

/// Aligns queries to circular references, such as plasmids, that were cut open at any point.
///
/// Rotation `r` of a reference is `reference[r..]` followed by `reference[..r]`. A CIGAR is against that.
///
/// ```
/// use pairlane::{Config, Results, Rotator};
///
/// let mut results = Results::new();
/// Rotator::new(&Config::default())?.rotate_batch(&[(b"GATTACA", b"ACTGATT")], &mut results)?;
/// let best = results.get(0).expect("there is no bound");
/// assert_eq!((best.rotation(), best.distance()), (3, Some(1)));
/// # Ok::<(), pairlane::Error>(())
/// ```
#[derive(Debug)]
pub struct Rotator {
    /// Has the settings as they were given.
    rules: Rules,
    solver: Solver,
    /// Those in the latest reference.
    anchors: Option<Anchors>,
    /// Set where gaps are linear, and the costs are not too fine.
    comb: Option<Comb>,
    table: TableOptions,
}

impl Rotator {
    /// A rotator for `config`.
    ///
    /// # Errors
    ///
    /// As for [`Aligner::new`](crate::Aligner::new), and any mode but global, or Hamming distance.
    pub fn new(config: &Config) -> Result<Self, Error> {
        check_rotation(config)?;
        let planner = Planner::new(config)?;
        let rules = planner.rules.clone();
        let solver = Solver::new(planner);
        let comb = Gains::new(&solver.weights).ok().and_then(|gains| Comb::new(rules.cpu, gains));
        let mut table = TableOptions::default();
        if comb.is_some() {
            table.memory_limit = CACHED_TABLE_BYTES;
        }
        Ok(Self { rules, solver, anchors: None, comb, table })
    }

    /// Sets the most bytes of the [`DynamicTable`] behind [`all_rotations`](Self::all_rotations).
    ///
    /// A larger pair gets the same results in linear memory. The default is 4 MiB, since that way is then much
    /// quicker too, or 1 GiB under costs so fine that it is not.
    pub fn set_memory_limit(&mut self, bytes: u64) {
        self.table.memory_limit = bytes;
    }

    /// Replaces `results` with the best [rotation](crate::Alignment::rotation) of each pair that is within the bound.
    ///
    /// A tie goes to the forward strand, and then to the smallest rotation. Memory is linear in the lengths.
    /// Pairs in a row that have the same reference share its index, as clones of one design do.
    ///
    /// # Errors
    ///
    /// As for [`Aligner::align_batch`](crate::Aligner::align_batch).
    pub fn rotate_batch(&mut self, pairs: &[(&[u8], &[u8])], results: &mut Results) -> Result<(), Error> {
        self.for_each_circle(pairs, results, |rotator, circle, bound| Vec::from_iter(rotator.best(circle, bound)))
    }

    /// Replaces `results` with every rotation of each pair that is within the bound, in order, each on its better strand.
    ///
    /// An empty reference has the one rotation 0. Time is quadratic in the lengths, and cubic with CIGARs or
    /// affine gaps.
    ///
    /// # Errors
    ///
    /// As for [`Aligner::align_batch`](crate::Aligner::align_batch).
    pub fn all_rotations(&mut self, pairs: &[(&[u8], &[u8])], results: &mut Results) -> Result<(), Error> {
        self.for_each_circle(pairs, results, |rotator, circle, bound| {
            let profiles =
                Vec::from_iter((0..circle.queries.len()).map(|strand| rotator.profile(circle, strand, bound)));
            let better = |rotation: usize| {
                let costs = profiles.iter().map(|costs| costs[rotation % circle.period]);
                costs.enumerate().map(|(strand, cost)| Placing { cost, strand, rotation }).min()
            };
            (0..circle.length().max(1)).filter_map(better).filter(|placing| placing.cost <= bound).collect()
        })
    }

    /// Makes rows of the placings that `place` finds for each circle within a bound.
    fn for_each_circle(
        &mut self,
        pairs: &[Pair],
        results: &mut Results,
        place: impl Fn(&mut Self, &Circle, u64) -> Vec<Placing>,
    ) -> Result<(), Error> {
        results.reset(self.rules.report);
        self.rules.diagnose_pairs(pairs.iter().copied())?;
        let mut doubled = vec![Vec::new(); pairs.len()];
        let mut rotations = Vec::new();
        for (index, &(query, reference)) in pairs.iter().enumerate() {
            let Some(bound) = self.rules.bound(query, reference.len(), ANY_SCORE) else { continue };
            let circle = Circle::new(&self.rules, (query, reference));
            for Placing { cost, strand, rotation } in place(self, &circle, bound) {
                results.rows.push(Row {
                    query: index,
                    reference: index,
                    score: self.rules.best_score(query) - cost as i64,
                    largest: self.rules.largest_distance(query.len(), reference.len()),
                    in_query: Interval::prefix(query.len()),
                    in_reference: Interval::prefix(reference.len()),
                    reverse: self.rules.strands()[strand],
                });
                rotations.push(rotation as u32);
            }
            if self.rules.config.cigar {
                doubled[index] = circle.doubled;
            }
        }
        self.solver.count_into(results);
        if self.rules.config.cigar {
            self.solver.finish(|at, row| (pairs[row.query].0, &doubled[row.query][rotations[at] as usize..]), results);
        }
        results.rotations = rotations;
        self.rules.enforce_bound(results);
        Ok(())
    }

    fn best(&mut self, circle: &Circle, bound: u64) -> Option<Placing> {
        let mut best = Placing::none_within(bound);
        let mut strands = Vec::from_iter(0..circle.queries.len());
        // A forced engine makes all the passes.
        let mut budget = u64::MAX;
        let table = circle.query_length() as u64 * circle.length() as u64;
        if self.rules.config.engine == Engine::Auto {
            if !self.anchors.as_ref().is_some_and(|anchors| anchors.are_of(circle)) {
                self.anchors = Anchors::new(&self.solver.weights, circle);
            }
            if let Some(anchors) = &self.anchors {
                strands = anchors.settle(&mut self.solver, circle, &mut best);
            }
            budget = table.saturating_mul(self.solver.pass_speed() * SWEEPS_FOR_A_SEARCH * strands.len() as u64);
        }
        if strands.is_empty() || passes::search(&mut self.solver, circle, &strands, &mut best, budget).is_ok() {
            return best.found();
        }
        let band = self.solver.band(circle, strands[0], best.cost);
        let is_wide = table >= LEAST_COMBED && band.is_some_and(|band| sweeps::cells(band, 1) > table / COMBED_SHARE);
        if let Some(comb) = self.comb.as_ref().filter(|_| is_wide) {
            for strand in strands {
                let costs = self.combed(comb, circle, strand).into_iter().enumerate();
                best = costs.map(|(rotation, cost)| Placing { cost, strand, rotation }).fold(best, Placing::min);
            }
        } else {
            sweeps::search(&mut self.solver, circle, &strands, &mut best);
        }
        best.found()
    }

    /// The cost of each rotation within the period. Those beyond `bound` are only known to be so.
    fn profile(&mut self, circle: &Circle, strand: usize, bound: u64) -> Vec<u64> {
        let combed = || self.comb.as_ref().map(|comb| self.combed(comb, circle, strand));
        self.rotated(circle, strand).ok().or_else(combed).unwrap_or_else(|| {
            let pairs = Vec::from_iter((0..circle.period).map(|rotation| circle.pair(strand, rotation)));
            pairs.chunks(2 * BATCH).flat_map(|pairs| self.solver.costs(pairs, |_| bound)).collect()
        })
    }

    /// The profile from the dynamic table, unless that refuses the weights or passes its memory limit.
    fn rotated(&self, circle: &Circle, strand: usize) -> Result<Vec<u64>, Error> {
        let (query, reference) = circle.pair(strand, 0);
        let config = self.rules.config.clone();
        let plain = Config { strands: Strands::Forward, bound: Bound::None, cigar: false, ..config };
        let mut table = DynamicTable::new(&plain, query, reference, self.table)?;
        let mut costs = vec![table.distance()];
        for &symbol in &reference[..circle.period - 1] {
            table.pop(Side::Reference, Edge::Front);
            table.push(Side::Reference, Edge::Back, symbol)?;
            costs.push(table.distance());
        }
        Ok(costs)
    }

    /// The profile by combing.
    fn combed(&self, comb: &Comb, circle: &Circle, strand: usize) -> Vec<u64> {
        let (query, reference) = circle.pair(strand, 0);
        let all_gaps = self.solver.weights.all_gaps(query, reference);
        let columns = &circle.doubled[..circle.length() + circle.period - 1];
        comb.rotations(query, columns, circle.length()).into_iter().map(|gain| all_gaps - gain).collect()
    }
}
