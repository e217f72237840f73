//! The best rotation from a few exact passes.
//!
//! Rotations that are near each other cost about the same: see [`Slope`]. So a rotation that costs much more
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
use super::solver::{BATCH, Solver};
use crate::model::error::Side;
use crate::plan::Pair;

/// The length of a sample of the query, and how many are looked for.
const SAMPLE_LENGTH: usize = 256;
const SAMPLES: usize = 4;

/// The work of a pass besides its table, in cells: for each pass, and for each symbol.
const PASS_CELLS: u64 = 100_000;
const SYMBOL_CELLS: u64 = 16;

/// The diagonals of a pass's band besides those that its cost opens.
const BAND_MARGIN: u64 = 64;
/// A search takes at least the work of this many passes, the first guess included.
const FEWEST_PASSES: u64 = 100;
/// The share of its budget that a search spends before it believes that its pace is too slow.
const TRIAL_SHARE: u64 = 32;
/// A pass may always look this many steps of the slope above the best, for each unit of the length's square root.
const MARGIN_STEPS: usize = 4;
/// A sample is found about as well as the best if it costs at most a step more for each this many symbols.
const SYMBOLS_FOR_A_STEP: u64 = 16;

/// How much more a rotation can cost than one that is d places away: `jump` + d × `step`.
///
/// Take the other's alignment, and move d symbols of the reference from one end to the other, as a deletion. The symbols
/// of the query that were aligned with them become insertions. Those join the insertions that are at that end, by the
/// pieces that these have, or else open one. So there are at most two more openings, and each symbol that is moved
/// loses at most the largest gain, and the largest extra costs of an insertion and a deletion.
#[derive(Clone, Copy, Debug)]
struct Slope {
    jump: u64,
    step: u64,
}

impl Slope {
    fn new(solver: &Solver) -> Self {
        let weights = &solver.weights;
        let largest_extra = |side| {
            let extras =
                weights.gaps.0.iter().flat_map(|piece| weights.symbols().map(move |symbol| piece.extra(side, symbol)));
            u64::from(extras.max().unwrap_or(0))
        };
        Self {
            jump: 2 * weights.gaps.least_opening(),
            step: solver.largest_gain + largest_extra(Side::Query) + largest_extra(Side::Reference),
        }
    }

    fn rise(self, distance: usize) -> u64 {
        self.jump + self.step * distance as u64
    }

    /// How many rotations on each side of one that costs at least `floor` cost more than `wanted`.
    fn reach(self, floor: u64, wanted: u64) -> u64 {
        floor.saturating_sub(wanted + 1 + self.jump) / self.step
    }
}

/// The rotations between two that have been tried, as numbers that may pass the period.
#[derive(Clone, Debug)]
struct OpenArc {
    strand: usize,
    rotations: Range<usize>,
    /// The least that the rotations just before and just after them cost.
    floors: [u64; 2],
}

/// A pass that is about to be made.
struct Pass {
    arc: OpenArc,
    rotation: usize,
    bound: u64,
}

/// The work budget ran out. The best so far is no answer.
pub struct GaveUp;

/// Takes the best rotation on `strands` into `best`, unless finding it takes more than `budget` cells, or is on course to.
pub fn search(
    solver: &mut Solver,
    circle: &Circle,
    strands: &[usize],
    best: &mut Placing,
    budget: u64,
) -> Result<(), GaveUp> {
    if budget < FEWEST_PASSES * PASS_CELLS {
        return Err(GaveUp);
    }
    let slope = Slope::new(solver);
    let mut arcs = Vec::new();
    for Placing { strand, rotation, .. } in guesses(solver, circle, strands, slope) {
        let cost = solver.try_rotations(circle, strand, &[rotation], best)[0];
        arcs.push(OpenArc { strand, rotations: rotation + 1..rotation + circle.period, floors: [cost; 2] });
    }
    // A pass reads both sequences, so very tight bounds, which rule out little each, do not pay.
    let least_margin = slope.rise(MARGIN_STEPS * circle.length().isqrt());
    let open_rotations = |arcs: &[OpenArc], best: Placing| {
        arcs.iter().map(|arc| arc.open(best, slope, circle.period).len()).sum::<usize>()
    };
    let mut spent = 0;
    while !arcs.is_empty() {
        let open_before = open_rotations(&arcs, *best);
        let spent_before = spent;
        // The arcs that may hold the lowest costs go first, from the end.
        arcs.sort_unstable_by_key(|arc| std::cmp::Reverse(arc.floors[0] + arc.floors[1]));
        let mut passes = Vec::new();
        while passes.len() < BATCH
            && let Some(arc) = arcs.pop()
        {
            let open = arc.open(*best, slope, circle.period);
            if !open.is_empty() {
                let bound = best.cost + slope.rise(open.len() / 2).min(best.cost.max(least_margin));
                passes.push(Pass { arc, rotation: open.start + open.len() / 2, bound });
            }
        }
        let pairs =
            Vec::from_iter(passes.iter().map(|pass| circle.pair(pass.arc.strand, pass.rotation % circle.period)));
        let costs = solver.costs(&pairs, |at| passes[at].bound);
        for (Pass { arc, rotation, bound }, cost) in passes.into_iter().zip(costs) {
            debug_assert!(
                cost > bound
                    || (cost + slope.rise(rotation + 1 - arc.rotations.start) >= arc.floors[0]
                        && cost + slope.rise(arc.rotations.end - rotation) >= arc.floors[1]),
                "no rotation costs less than its neighbours allow"
            );
            *best = Placing { cost, strand: arc.strand, rotation: rotation % circle.period }.min(*best);
            arcs.extend(arc.split(rotation, cost));
            spent = cells(solver, circle, cost).saturating_add(spent);
        }
        let open = open_rotations(&arcs, *best);
        let still_needed = (spent - spent_before) as f64 * open as f64 / open_before.saturating_sub(open).max(1) as f64;
        if open > 0 && (spent > budget || (spent > budget / TRIAL_SHARE && still_needed > budget as f64)) {
            return Err(GaveUp);
        }
    }
    Ok(())
}

/// About the work of a pass that ends at `cost`.
fn cells(solver: &Solver, circle: &Circle, cost: u64) -> u64 {
    let rows = circle.query_length() as u64;
    let columns = circle.length() as u64;
    let band = (cost.saturating_mul(2) / solver.largest_gain + BAND_MARGIN).min(rows.min(columns));
    PASS_CELLS + (SYMBOL_CELLS + band) * rows.max(columns)
}

/// For each of `strands` a likely rotation, the likelier strand first.
fn guesses(solver: &mut Solver, circle: &Circle, strands: &[usize], slope: Slope) -> Vec<Placing> {
    let length = circle.query_length();
    let sample = SAMPLE_LENGTH.min(length).min(circle.length());
    let ends = Vec::from_iter((0..SAMPLES).map(|index| length - index * (length - sample) / SAMPLES));
    let text = &circle.doubled[..(circle.period + 2 * sample).min(circle.doubled.len())];
    let mut guesses = Vec::new();
    for &strand in strands {
        let pairs: Vec<Pair> = ends.iter().map(|&end| (&circle.queries[strand][end - sample..end], text)).collect();
        let found = solver.infixes(&pairs);
        // The sample nearest the query's end tells the rotation best, if it was found about as well as any.
        let least = found.iter().map(|infix| infix.cost).min().unwrap_or(0);
        let most = least + slope.step * sample as u64 / SYMBOLS_FOR_A_STEP;
        let chosen = found.iter().zip(&ends).find(|(infix, _)| infix.cost <= most);
        let rotation = chosen.map_or(0, |(infix, end)| (infix.end + length - end) % circle.period);
        guesses.push(Placing { cost: least, strand, rotation });
    }
    guesses.sort_unstable();
    guesses
}

impl OpenArc {
    /// The rotations that could be preferred to `best`.
    fn open(&self, best: Placing, slope: Slope, period: usize) -> Range<usize> {
        let Range { start, end } = self.rotations;
        let first = if start % period + (end - start) > period { 0 } else { start % period };
        let wins_ties = (self.strand, first) < (best.strand, best.rotation);
        let Some(wanted) = best.cost.checked_sub(u64::from(!wins_ties)) else { return 0..0 };
        let [head, tail] = self.floors.map(|floor| slope.reach(floor, wanted).min(period as u64) as usize);
        start + head..end.saturating_sub(tail)
    }

    /// The arcs on both sides of `middle`, which costs at least `floor`.
    fn split(&self, middle: usize, floor: u64) -> impl Iterator<Item = Self> {
        let before = Self { rotations: self.rotations.start..middle, floors: [self.floors[0], floor], ..*self };
        let after = Self { rotations: middle + 1..self.rotations.end, floors: [floor, self.floors[1]], ..*self };
        [before, after].into_iter().filter(|arc| !arc.rotations.is_empty())
    }
}
