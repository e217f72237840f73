//! A query against the rotations of a circular reference.
//!
//! ```text
//! the best rotation   search: a few exact passes; where the rotations are too alike for that, comb
//! every rotation      the dynamic table, rotated a symbol at a time; where it would leave the cache, comb
//! ```

mod circle;
mod search;

use crate::dynamic::{DynamicTable, TableOptions};
use crate::engine::combing::Comb;
use crate::engine::dynamic::store::Edge;
use crate::model::choice::Engine;
use crate::model::config::{Bound, Config, Strands};
use crate::model::error::{BadSymbol, Error, Side};
use crate::model::results::{Interval, Results, Row};
use crate::model::task::ANY_SCORE;
use crate::model::weights::{Gains, Weights};
use crate::options::check_rotation;
use crate::plan::{Pair, Planner};
use circle::{Circle, Placing};
use search::{GaveUp, RotationSearch};

/// The largest dynamic table that is used where combing is possible too. Tuned on `scripts/rotate_benchmark.py`.
const CACHED_TABLE_BYTES: u64 = 4 << 20;

/// The cells of a search that take as long as a comparison in combing: by bit vectors, and by byte lanes.
/// Tuned on `cargo bench --bench dynamic -- rotate`.
const BIT_CELLS_A_COMPARISON: u64 = 24;
const BYTE_CELLS_A_COMPARISON: u64 = 2;
/// The rotations of a batch, where each is aligned on its own.
const ROTATIONS_A_BATCH: usize = 64;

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
    /// Has the settings as they were given, and finds the CIGARs.
    planner: Planner,
    /// The settings for a bare distance.
    plain: Config,
    weights: Weights,
    gains: Gains,
    search: RotationSearch,
    comb: Option<Comb>,
    table: TableOptions,
}

impl Rotator {
    /// A rotator for `config`.
    ///
    /// # Errors
    ///
    /// As for [`Aligner::new`](crate::Aligner::new), and any mode but global, affine gaps, Hamming distance or a score.
    pub fn new(config: &Config) -> Result<Self, Error> {
        check_rotation(config)?;
        let planner = Planner::new(config)?;
        let plain = Config { strands: Strands::Forward, bound: Bound::None, cigar: false, ..config.clone() };
        let weights = planner.rules.weights();
        let gains = Gains::new(&weights)?;
        let search = RotationSearch::new(&plain, gains.unit * u64::from(gains.largest))?;
        let comb = Comb::new(planner.rules.cpu, &gains);
        let mut table = TableOptions::default();
        if comb.is_some() {
            table.memory_limit = CACHED_TABLE_BYTES;
        }
        Ok(Self { planner, plain, weights, gains, search, comb, table })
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
    ///
    /// # Errors
    ///
    /// As for [`Aligner::align_batch`](crate::Aligner::align_batch).
    pub fn rotate_batch(&mut self, pairs: &[(&[u8], &[u8])], results: &mut Results) -> Result<(), Error> {
        self.for_each_circle(pairs, results, |rotator, circle, bound| Ok(Vec::from_iter(rotator.best(circle, bound)?)))
    }

    /// Replaces `results` with every rotation of each pair that is within the bound, in order, each on its better strand.
    ///
    /// An empty reference has the one rotation 0. Time is quadratic in the lengths, and cubic with CIGARs.
    ///
    /// # Errors
    ///
    /// As for [`Aligner::align_batch`](crate::Aligner::align_batch).
    pub fn all_rotations(&mut self, pairs: &[(&[u8], &[u8])], results: &mut Results) -> Result<(), Error> {
        self.for_each_circle(pairs, results, |rotator, circle, bound| {
            let strands = 0..circle.queries.len();
            let profiles =
                strands.map(|strand| rotator.profile(circle, strand, bound)).collect::<Result<Vec<_>, _>>()?;
            let better = |rotation| placings(&profiles, rotation, circle.period).min();
            Ok((0..circle.length().max(1)).filter_map(better).filter(|placing| placing.cost <= bound).collect())
        })
    }

    /// Makes rows of the placings that `place` finds for each circle within a bound.
    fn for_each_circle(
        &mut self,
        pairs: &[Pair],
        results: &mut Results,
        place: impl Fn(&mut Self, &Circle, u64) -> Result<Vec<Placing>, BadSymbol>,
    ) -> Result<(), Error> {
        results.reset(self.planner.rules.report);
        self.planner.rules.diagnose_pairs(pairs.iter().copied())?;
        let done = self.fill(pairs, results, place);
        done.map_err(|BadSymbol| unreachable!("the kernels refuse only what the rules refuse"))
    }

    fn fill(
        &mut self,
        pairs: &[Pair],
        results: &mut Results,
        place: impl Fn(&mut Self, &Circle, u64) -> Result<Vec<Placing>, BadSymbol>,
    ) -> Result<(), BadSymbol> {
        let mut doubled = Vec::new();
        let mut rotations = Vec::new();
        let cigar = self.planner.rules.config.cigar;
        for (index, &pair) in pairs.iter().enumerate() {
            let circle = Circle::new(&self.planner.rules, pair)?;
            let largest = self.planner.rules.largest_distance(pair.0.len(), circle.length());
            let [in_query, in_reference] = [pair.0.len(), circle.length()].map(Interval::prefix);
            // No rotation costs more than gaps alone.
            let gaps = circle.queries.iter().map(|query| self.weights.all_gaps(query, pair.1)).fold(0, u64::max);
            let bound = self.planner.rules.bound(pair.0, circle.length(), ANY_SCORE).unwrap_or(0).min(gaps);
            for Placing { cost, strand, rotation } in place(self, &circle, bound)? {
                let score = -(cost as i64);
                let reverse = self.planner.rules.strands()[strand];
                results.rows.push(Row {
                    query: index,
                    reference: index,
                    score,
                    largest,
                    in_query,
                    in_reference,
                    reverse,
                });
                rotations.push(rotation as u32);
            }
            doubled.extend(cigar.then_some(circle.doubled));
        }
        self.search.count_into(results);
        self.planner.finish(|at, row| (pairs[row.query].0, &doubled[row.query][rotations[at] as usize..]), results)?;
        results.rotations = rotations;
        self.planner.enforce_bound(results);
        Ok(())
    }

    fn best(&mut self, circle: &Circle, bound: u64) -> Result<Option<Placing>, BadSymbol> {
        // The search may take as long as combing would. A forced engine makes all the passes.
        let cells_a_comparison =
            if self.planner.rules.metric.is_some() { BIT_CELLS_A_COMPARISON } else { BYTE_CELLS_A_COMPARISON };
        let comb = self.comb.as_ref().filter(|_| self.plain.engine == Engine::Auto);
        let budget = comb.map_or(u64::MAX, |comb| {
            let comparisons = comb.comparisons(circle.query_length(), circle.length());
            comparisons.saturating_mul(cells_a_comparison * circle.queries.len() as u64)
        });
        Ok(self.search.best(circle, bound, budget)?.unwrap_or_else(|GaveUp| {
            let profiles: Vec<_> = (0..circle.queries.len()).filter_map(|strand| self.combed(circle, strand)).collect();
            let all = (0..circle.period).flat_map(|rotation| placings(&profiles, rotation, circle.period));
            all.min().filter(|best| best.cost <= bound)
        }))
    }

    /// The cost of each rotation within the period. Those beyond `bound` are only known to be so.
    fn profile(&mut self, circle: &Circle, strand: usize, bound: u64) -> Result<Vec<u64>, BadSymbol> {
        if let Some(costs) = self.rotated(circle, strand).ok().or_else(|| self.combed(circle, strand)) {
            return Ok(costs);
        }
        let pairs: Vec<Pair> = (0..circle.period).map(|rotation| circle.pair(strand, rotation)).collect();
        let batches = pairs.chunks(ROTATIONS_A_BATCH).map(|pairs| self.search.costs(pairs, &vec![bound; pairs.len()]));
        Ok(batches.collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// The profile from the dynamic table, unless that passes its memory limit.
    fn rotated(&self, circle: &Circle, strand: usize) -> Result<Vec<u64>, Error> {
        let (query, reference) = circle.pair(strand, 0);
        let mut table = DynamicTable::new(&self.plain, query, reference, self.table)?;
        let mut costs = vec![table.distance()];
        for &symbol in &reference[..circle.period - 1] {
            table.pop(Side::Reference, Edge::Front);
            table.push(Side::Reference, Edge::Back, symbol)?;
            costs.push(table.distance());
        }
        Ok(costs)
    }

    /// The profile by combing, unless the costs are too fine for that.
    fn combed(&self, circle: &Circle, strand: usize) -> Option<Vec<u64>> {
        let (query, reference) = circle.pair(strand, 0);
        let all_gaps = self.weights.all_gaps(query, reference);
        let columns = &circle.doubled[..circle.length() + circle.period - 1];
        let gains = self.comb.as_ref()?.rotations(&self.gains, query, columns, circle.length());
        Some(gains.into_iter().map(|gain| all_gaps - self.gains.unit * gain).collect())
    }
}

/// The placing of `rotation` on each strand, from the strands' profiles.
fn placings(profiles: &[Vec<u64>], rotation: usize, period: usize) -> impl Iterator<Item = Placing> {
    profiles.iter().enumerate().map(move |(strand, costs)| Placing { cost: costs[rotation % period], strand, rotation })
}
