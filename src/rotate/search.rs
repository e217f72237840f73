//! The best rotation from a few exact passes.
//!
//! Neighbouring rotations differ by at most the largest gain, the *slope*. So a rotation that costs much more
//! than the best so far rules out its neighbours too, and a pass may stop as soon as it has shown that:
//!
//! ```text
//! cost  ----*----.      .----*----     `*` is a pass that stopped at its bound. It rules out the
//!          / \    \    /    / \        rotations under it that cannot come down to the best.
//! best  - -===- - -\  /- - -===- -
//!                   \/
//! ```
//!
//! Infix searches for samples of the query say where to look first. They decide the speed, never the result.
//! So do the constants, which serve `scripts/rotate_benchmark.py`.

use std::ops::Range;

use super::circle::{Circle, Placing};
use crate::model::choice::Engine;
use crate::model::config::{Config, Mode};
use crate::model::error::{BadSymbol, Error};
use crate::model::results::Results;
use crate::model::task::ANY_SCORE;
use crate::plan::{Pair, Planner};

/// The length of a sample of the query, and how many are looked for.
const SAMPLE_LENGTH: usize = 256;
const SAMPLES: usize = 4;

/// The most passes in a batch: enough to fill the lanes, and few enough that each batch learns from the last.
const BATCH: usize = 32;

/// The work of a pass besides its table, in cells: for each pass, and for each symbol.
const PASS_CELLS: u64 = 100_000;
const SYMBOL_CELLS: u64 = 16;

/// The diagonals of a pass's band besides those that its cost opens.
const BAND_MARGIN: u64 = 64;
/// A search takes at least the work of this many passes, the first guess included.
const FEWEST_PASSES: u64 = 100;
/// The share of its budget that a search spends before it believes that its pace is too slow.
const TRIAL_SHARE: u64 = 32;
/// A pass may always look this many slopes above the best, for each unit of the length's square root.
const MARGIN_SLOPES: u64 = 4;
/// A sample is found about as well as the best if it costs at most a slope more for each this many symbols.
const SYMBOLS_FOR_A_SLOPE: u64 = 16;

/// The rotations between two that have been tried, as numbers that may pass the period.
#[derive(Clone, Debug)]
struct OpenArc {
    strand: usize,
    rotations: Range<usize>,
    /// The least that the rotations just before and just after them cost.
    floors: [u64; 2],
}

/// The work budget ran out. The best so far is no answer.
pub struct GaveUp;

/// Finds best rotations, and costs of given ones.
#[derive(Debug)]
pub struct RotationSearch {
    global: Planner,
    infix: Planner,
    results: Results,
    slope: u64,
}

impl RotationSearch {
    /// A search by the `plain` settings: global, on the forward strand, with no bound and no CIGAR.
    pub fn new(plain: &Config, slope: u64) -> Result<Self, Error> {
        let infix = Planner::new(&Config { mode: Mode::Infix, engine: Engine::Auto, ..plain.clone() })?;
        Ok(Self { global: Planner::new(plain)?, infix, results: Results::new(), slope: slope.max(1) })
    }

    /// The cost of each pair, or its bound plus 1 where it is beyond that.
    pub fn costs(&mut self, pairs: &[Pair], bounds: &[u64]) -> Result<Vec<u64>, BadSymbol> {
        self.results.rows.clear();
        self.global.place(pairs, |index| -(bounds[index] as i64), &mut self.results)?;
        let mut costs: Vec<u64> = bounds.iter().map(|bound| bound + 1).collect();
        self.results.rows.iter().for_each(|row| costs[row.query] = row.score.unsigned_abs());
        Ok(costs)
    }

    /// Moves the counts of the engines' passes to `results`.
    pub fn count_into(&mut self, results: &mut Results) {
        results.engines.merge(&std::mem::take(&mut self.results.engines));
    }

    /// The best placing, if one costs at most `bound`, unless finding it takes more than `budget` cells, or is on course to.
    pub fn best(
        &mut self,
        circle: &Circle,
        bound: u64,
        budget: u64,
    ) -> Result<Result<Option<Placing>, GaveUp>, BadSymbol> {
        if budget < FEWEST_PASSES * PASS_CELLS {
            return Ok(Err(GaveUp));
        }
        let mut best = Placing { cost: bound, strand: usize::MAX, rotation: 0 };
        let mut arcs = self.first_arcs(circle, &mut best)?;
        let slope = self.slope;
        // A pass reads both sequences, so very tight bounds, which rule out little each, do not pay.
        let least_margin = slope * MARGIN_SLOPES * circle.length().isqrt() as u64;
        let open_rotations = |arcs: &[OpenArc], best: Placing| -> usize {
            arcs.iter().map(|arc| arc.open(best, slope, circle.period).len()).sum()
        };
        let mut spent = 0;
        while !arcs.is_empty() {
            let open_before = open_rotations(&arcs, best);
            let spent_before = spent;
            let mut tried = Vec::new();
            let mut pairs = Vec::new();
            let mut bounds = Vec::new();
            // The arcs that may hold the lowest costs go first, from the end.
            arcs.sort_unstable_by_key(|arc| std::cmp::Reverse(arc.floors[0] + arc.floors[1]));
            while tried.len() < BATCH
                && let Some(arc) = arcs.pop()
            {
                let open = arc.open(best, slope, circle.period);
                if open.is_empty() {
                    continue;
                }
                let middle = open.start + open.len() / 2;
                let radius = (open.len() / 2) as u64;
                let bound = best.cost + (slope * radius).min(best.cost.max(least_margin));
                pairs.push(circle.pair(arc.strand, middle % circle.period));
                bounds.push(bound);
                tried.push((arc, middle, bound));
            }
            for ((arc, middle, bound), cost) in tried.into_iter().zip(self.costs(&pairs, &bounds)?) {
                debug_assert!(
                    cost > bound || cost + slope * (middle + 1 - arc.rotations.start) as u64 >= arc.floors[0]
                );
                best = best.min(Placing { cost, strand: arc.strand, rotation: middle % circle.period });
                arcs.extend(arc.split(middle, cost));
                spent += self.cells(circle, cost);
            }
            let open = open_rotations(&arcs, best);
            let still_needed =
                (spent - spent_before) as f64 * open as f64 / open_before.saturating_sub(open).max(1) as f64;
            if open > 0 && (spent > budget || (spent > budget / TRIAL_SHARE && still_needed > budget as f64)) {
                return Ok(Err(GaveUp));
            }
        }
        Ok(Ok((best.strand != usize::MAX).then_some(best)))
    }

    /// About the work of a pass that ends at `cost`.
    fn cells(&self, circle: &Circle, cost: u64) -> u64 {
        let (rows, columns) = (circle.query_length() as u64, circle.length() as u64);
        let band = (cost.saturating_mul(2) / self.slope + BAND_MARGIN).min(rows.min(columns));
        PASS_CELLS + (SYMBOL_CELLS + band) * rows.max(columns)
    }

    /// Tries the likeliest rotation of each strand, and gives the rest of each circle.
    fn first_arcs(&mut self, circle: &Circle, best: &mut Placing) -> Result<Vec<OpenArc>, BadSymbol> {
        let mut arcs: Vec<OpenArc> = Vec::new();
        for Placing { strand, rotation, .. } in self.guesses(circle)? {
            let cost = self.costs(&[circle.pair(strand, rotation)], &[best.cost])?[0];
            *best = (*best).min(Placing { cost, strand, rotation });
            arcs.push(OpenArc { strand, rotations: rotation + 1..rotation + circle.period, floors: [cost; 2] });
        }
        Ok(arcs)
    }

    /// For each strand a likely rotation, the likelier strand first.
    fn guesses(&mut self, circle: &Circle) -> Result<Vec<Placing>, BadSymbol> {
        let length = circle.query_length();
        let sample = SAMPLE_LENGTH.min(length).min(circle.length());
        let ends: Vec<usize> = (0..SAMPLES).map(|index| length - index * (length - sample) / SAMPLES).collect();
        let text = &circle.doubled[..(circle.period + 2 * sample).min(circle.doubled.len())];
        let mut guesses = Vec::new();
        for (strand, query) in circle.queries.iter().enumerate() {
            let pairs: Vec<Pair> = ends.iter().map(|&end| (&query[end - sample..end], text)).collect();
            let mut found = Results::new();
            self.infix.place(&pairs, |_| ANY_SCORE, &mut found)?;
            // The sample nearest the query's end tells the rotation best, if it was found about as well as any.
            let least = found.rows.iter().map(|row| row.score.unsigned_abs()).min().unwrap_or(0);
            let row = found
                .rows
                .iter()
                .find(|row| row.score.unsigned_abs() <= least + self.slope * sample as u64 / SYMBOLS_FOR_A_SLOPE);
            let rotation =
                row.map_or(0, |row| (row.in_reference.end as usize + length - ends[row.query]) % circle.period);
            guesses.push(Placing { cost: least, strand, rotation });
        }
        guesses.sort_unstable();
        Ok(guesses)
    }
}

impl OpenArc {
    /// The rotations that could be preferred to `best`.
    fn open(&self, best: Placing, slope: u64, period: usize) -> Range<usize> {
        let Range { start, end } = self.rotations;
        let first = if start % period + (end - start) > period { 0 } else { start % period };
        let wins_ties = (self.strand, first) < (best.strand, best.rotation);
        let Some(wanted) = best.cost.checked_sub(u64::from(!wins_ties)) else { return 0..0 };
        let [head, tail] =
            self.floors.map(|floor| (floor.saturating_sub(wanted + 1) / slope).min(period as u64) as usize);
        start + head..end.saturating_sub(tail)
    }

    /// The arcs on both sides of `middle`, which costs at least `floor`.
    fn split(&self, middle: usize, floor: u64) -> impl Iterator<Item = Self> {
        let before = Self { rotations: self.rotations.start..middle, floors: [self.floors[0], floor], ..*self };
        let after = Self { rotations: middle + 1..self.rotations.end, floors: [floor, self.floors[1]], ..*self };
        [before, after].into_iter().filter(|arc| !arc.rotations.is_empty())
    }
}
