//! The weights as scores between codes, and how large a tile they allow.

use std::ops::RangeInclusive;

use crate::engine::weighted::encode::{CODES, codes_of};
use crate::engine::weighted::losses::{SeedWeights, mismatches_of_bases};
use crate::model::alphabet::SymbolTable;
use crate::model::error::Side;
use crate::model::weights::{Weights, greatest_common_divisor};

// Tuned on `local/illumina` and `local/protein`.
/// The rows of a strip.
pub const ROWS: usize = 8;

/// The fewest columns of a tile that pay for moving the floor, and the most that save anything. The rise
/// within a tile is counted by its columns, so they must be no fewer than its rows.
const TILE_COLUMNS: RangeInclusive<usize> = ROWS..=1024;

/// A score below all others.
pub const NO_SCORE: i64 = i64::MIN / 2;

/// One affine function of a gap's length, as penalties.
#[derive(Clone, Copy, Debug)]
pub struct Penalty {
    pub open: i64,
    pub extend: i64,
}

/// The scores in units of their greatest common divisor.
#[derive(Debug)]
pub struct UnitScores {
    /// The code of each symbol.
    pub codes: SymbolTable,
    /// The score of a unit.
    pub unit: i64,
    /// No pair of symbols scores more, and it is at least 1.
    pub highest: i64,
    /// Whether the scores stay the same when query and reference change places.
    pub is_symmetric: bool,
    /// One piece or two. A linear gap opens at no cost.
    pub pieces: Vec<Penalty>,
    /// The score of each code of a reference and each of a query, if both have weights. A score below that of two gaps
    /// is raised to it, which changes no best score and keeps all within a word.
    table: Vec<Option<i64>>,
}

/// How scores change within a tile.
#[derive(Clone, Copy, Debug)]
pub struct Tiling {
    /// The most columns of a tile.
    pub columns: usize,
    /// No cell and no gap is as far below the tile's upper left corner.
    pub fall: i64,
}

impl UnitScores {
    pub fn new(weights: &Weights) -> Self {
        let codes = codes_of(weights);
        let any = weights.symbols().next().unwrap_or(0);
        let piece =
            |open: u32, extra: u32| Penalty { open: open.into(), extend: (weights.deletion(any) + extra).into() };
        let mut pieces =
            Vec::from_iter(weights.gaps.0.iter().map(|own| piece(own.open, own.extra(Side::Reference, any))));
        pieces.resize(pieces.len().max(1), piece(0, 0));
        let mut scores =
            Self { codes, unit: 1, highest: 1, is_symmetric: true, pieces, table: vec![None; CODES * CODES] };
        let two_gaps = -2 * scores.gap(1);
        for (query, reference) in weights.symbols().flat_map(|a| weights.symbols().map(move |b| (a, b))) {
            let [column, row] = [query, reference].map(|symbol| usize::from(codes[usize::from(symbol)]));
            scores.table[row * CODES + column] = Some(weights.score(query, reference).max(two_gaps));
            scores.is_symmetric &= weights.score(query, reference) == weights.score(reference, query);
        }
        let penalties = scores.pieces.iter_mut().flat_map(|piece| [&mut piece.open, &mut piece.extend]);
        let all = Vec::from_iter(scores.table.iter_mut().flatten().chain(penalties));
        let unit = all.iter().fold(0, |unit, value| greatest_common_divisor(value.unsigned_abs() as u32, unit));
        scores.unit = unit.max(1).into();
        all.into_iter().for_each(|value| *value /= scores.unit);
        Self { highest: scores.table.iter().flatten().copied().fold(1, i64::max), ..scores }
    }

    /// The score of two codes, if both have weights.
    pub fn of(&self, reference: usize, query: usize) -> Option<i64> {
        self.table[reference * CODES + query]
    }

    /// The penalty of a gap.
    #[inline]
    pub fn gap(&self, length: usize) -> i64 {
        let of = |piece: &Penalty| piece.open + piece.extend * length as i64;
        if length == 0 { 0 } else { of(&self.pieces[0]).min(of(&self.pieces[self.pieces.len() - 1])) }
    }

    /// The most symbols of one sequence that an alignment of at least `score` can cover, where the other has `length`.
    /// Each symbol beyond that length is in a gap, so there is no limit where gaps extend for free.
    pub fn longest_cover(&self, length: usize, score: i64) -> Option<usize> {
        let spare = (self.highest * length as i64).saturating_sub(score).max(0);
        Some(length.saturating_add(self.longest_extension(spare)?))
    }

    /// The most symbols by which a gap can grow for a `spare` score, unless that is negative or gaps extend for free.
    #[inline]
    pub fn longest_extension(&self, spare: i64) -> Option<usize> {
        let cheapest = self.pieces.iter().map(|piece| piece.extend).min()?;
        (spare >= 0 && cheapest > 0).then(|| (spare / cheapest) as usize)
    }

    /// Whether [losses](crate::engine::weighted::losses) can narrow a band. Gaps that extend for free would leave it as wide as the table.
    pub fn takes_losses(&self) -> bool {
        self.longest_extension(0).is_some()
    }

    /// The scores of two different bases.
    pub fn mismatches(&self) -> impl Iterator<Item = i64> {
        mismatches_of_bases().filter_map(|[a, b]| self.of(a, b))
    }

    /// The scores that decide the price of a seed.
    pub fn for_seeds(&self) -> SeedWeights {
        let mismatch = self.mismatches().max().unwrap_or(self.highest);
        SeedWeights { highest: self.highest, mismatch, short_gap: self.gap(1), longer_gap: self.gap(2) }
    }

    /// The most that opening a gap costs.
    #[inline]
    pub fn dearest_opening(&self) -> i64 {
        self.pieces.iter().map(|piece| piece.open).fold(0, i64::max)
    }

    /// A score as a number of units that is no less.
    #[inline]
    pub fn units_from(&self, score: i64) -> i64 {
        if score <= NO_SCORE || self.unit == 1 { score.max(NO_SCORE) } else { -(-score).div_euclid(self.unit) }
    }

    /// How far below a cell a gap that leaves it can be.
    pub fn dearest_gap(&self) -> i64 {
        self.pieces.iter().map(|piece| piece.open + piece.extend).fold(0, i64::max)
    }

    /// The largest tile whose cells are all above the floor and below `ceiling`, if it is of use.
    ///
    /// A cell `k` steps from the corner is at most two gaps below it. It is at most `k` diagonal moves and a gap above it,
    /// since its path, cut where it passes the corner, reaches the corner by a gap. Either may take an opening
    /// more where a single pair's window has grown.
    pub fn tiling(&self, ceiling: i64) -> Option<Tiling> {
        let opening = self.dearest_opening();
        let fall = |columns| self.gap(ROWS) + self.gap(columns) + opening + self.dearest_gap() + 1;
        let rise = |columns| self.highest * columns as i64 + self.gap(columns) + opening;
        let fitting = TILE_COLUMNS.take_while(|&columns| fall(columns) + rise(columns) < ceiling);
        let columns = fitting.last().filter(|_| 2 * self.dearest_gap() <= ceiling / 2)?;
        Some(Tiling { columns, fall: fall(columns) })
    }
}
