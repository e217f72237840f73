//! Weights as the penalties of a wavefront, where a match is free (Eizenga and Paten 2022).
//!
//! A global alignment covers both sequences, so half of a match's gain can be charged to each symbol that is in no
//! match instead. That changes every alignment's cost by the same amount.

use crate::model::cigar::Op;
use crate::model::error::Side;
use crate::model::weights::{Weights, greatest_common_divisor};

// No benchmark covers this. It matters for steep weights on near-identical pairs.
/// The most levels that one edit may span. The search keeps that many fronts, and visits every level.
const LONGEST_STEP: usize = 1000;

/// A gap in one sequence by one piece, in levels.
#[derive(Clone, Copy, Debug)]
pub struct GapPenalty {
    /// An insertion or a deletion.
    pub op: Op,
    /// What it costs once.
    pub open: usize,
    /// What each symbol costs.
    pub extend: usize,
}

/// The penalties, as multiples of their greatest common divisor.
#[derive(Clone, Debug)]
pub struct Penalties {
    /// Two symbols that differ.
    pub mismatch: usize,
    /// The insertions and then the deletions, each by the first piece first.
    pub gaps: Vec<GapPenalty>,
    /// A symbol that is left out of the alignment, or 0 if none may be.
    pub skip: usize,
    /// Twice the cost of a level.
    unit: i64,
    /// What a match saves over two symbols against a gap, and what those cost.
    gain: i64,
    symbols: [i64; 2],
}

impl Penalties {
    /// The penalties of `weights`, if they are the same for all symbols, above 0 and small. For `partial` alignments they
    /// must be scores, whose highest is that of a match.
    pub fn of(weights: &Weights, partial: bool) -> Option<Self> {
        let costs = weights.uniform()?;
        let symbol = weights.symbols().next()?;
        let gain = (costs.insertion + costs.deletion).checked_sub(costs.matched)?;
        let mismatch = 2 * costs.mismatched.checked_sub(costs.matched)?;
        let matched = weights.score(symbol, symbol);
        if partial && !(matched > 0 && matched == weights.best_partial_score(&[symbol]) && costs.matched == 0) {
            return None;
        }
        let skip = if partial { matched as u32 } else { 0 };
        let mut gaps = Vec::new();
        for (op, side) in [(Op::Insertion, Side::Query), (Op::Deletion, Side::Reference)] {
            if weights.gaps.is_linear() {
                gaps.push((op, 0, gain));
            }
            for piece in &weights.gaps.0 {
                let extra = piece.extra(side, symbol);
                weights.symbols().all(|other| piece.extra(side, other) == extra).then_some(())?;
                gaps.push((op, 2 * piece.open, gain + 2 * extra));
            }
        }
        let unit = gaps.iter().flat_map(|gap| [gap.1, gap.2, skip]).fold(mismatch, greatest_common_divisor).max(1);
        let levels = |penalty: u32| (penalty / unit) as usize;
        let gaps =
            gaps.into_iter().map(|(op, open, extend)| GapPenalty { op, open: levels(open), extend: levels(extend) });
        let symbols = [costs.insertion, costs.deletion].map(i64::from);
        let penalties = Self {
            mismatch: levels(mismatch),
            gaps: gaps.collect(),
            skip: levels(skip),
            unit: unit.into(),
            gain: gain.into(),
            symbols,
        };
        (penalties.mismatch > 0 && penalties.least_extend() > 0 && penalties.longest_step() <= LONGEST_STEP)
            .then_some(penalties)
    }

    /// The most levels back that a point can come from.
    pub fn longest_step(&self) -> usize {
        self.gaps.iter().map(|gap| gap.open + gap.extend).fold(self.mismatch, usize::max)
    }

    /// The fewest levels for a step to the next diagonal. Leaving a symbol out is no dearer than a symbol of any gap.
    pub fn least_extend(&self) -> usize {
        if self.skip > 0 { self.skip } else { self.gaps.iter().map(|gap| gap.extend).min().unwrap_or(0) }
    }

    /// Levels that are enough for a gap of `length` in either sequence.
    pub fn any_gap(&self, length: usize) -> usize {
        let by_pieces = |gaps: &[GapPenalty]| gaps.iter().map(|gap| gap.open + length * gap.extend).min();
        self.gaps.chunks(self.gaps.len() / 2).filter_map(by_pieces).max().filter(|_| length > 0).unwrap_or(0)
    }

    /// The pairs of symbols whose gain is worth a level, as a band of another engine would have to allow for.
    pub fn slack_per_level(&self) -> f64 {
        self.unit as f64 / (2 * self.gain.max(1)) as f64
    }

    /// The cost of `level` for a query and a reference of these `lengths`.
    pub fn cost(&self, lengths: [usize; 2], level: usize) -> u64 {
        ((self.twice_at_level_0(lengths) + level as i64 * self.unit) / 2) as u64
    }

    /// The highest level whose cost is within `bound`, if there is one.
    pub fn level_within(&self, lengths: [usize; 2], bound: u64) -> Option<usize> {
        let spare = 2 * i128::from(bound) - i128::from(self.twice_at_level_0(lengths));
        (spare >= 0).then(|| (spare / i128::from(self.unit)).min(i128::from(isize::MAX as i64 / 2)) as usize)
    }

    fn twice_at_level_0(&self, lengths: [usize; 2]) -> i64 {
        (0..2).map(|side| lengths[side] as i64 * (2 * self.symbols[side] - self.gain)).sum()
    }
}
