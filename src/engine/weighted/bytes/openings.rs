//! The pieces of a gap's cost in the units of the lanes, and bounds on the opening of a gap by its length.

use crate::model::error::Side;
use crate::model::weights::Weights;

/// The costs of one piece, over all the symbols that have weights.
#[derive(Clone, Copy, Debug)]
pub struct PieceCosts {
    pub open: i64,
    /// The least and the largest extra cost of a symbol, in a gap of the query's symbols and in one of the reference's.
    pub extras: [[i64; 2]; 2],
}

/// The pieces. There are none where gaps are linear.
#[derive(Clone, Debug)]
pub struct Openings(pub Vec<PieceCosts>);

impl Openings {
    /// The pieces of `weights`, whose costs are all multiples of `unit`.
    pub fn new(weights: &Weights, unit: u32) -> Self {
        let pieces = weights.gaps.0.iter().map(|piece| {
            let extras = [Side::Query, Side::Reference].map(|side| {
                let extras = weights.symbols().map(|symbol| i64::from(piece.extra(side, symbol) / unit));
                [extras.clone().min(), extras.max()].map(Option::unwrap_or_default)
            });
            PieceCosts { open: (piece.open / unit).into(), extras }
        });
        Self(pieces.collect())
    }

    /// No gaps of `length` symbols in all, from 1, open for less.
    #[inline]
    pub fn least(&self, length: usize) -> i64 {
        // Gaps by both pieces pay both openings, and for each symbol no less than the smaller extra.
        let of = |piece: &PieceCosts| piece.open + length as i64 * piece.extras[0][0].min(piece.extras[1][0]);
        self.0.iter().map(of).min().unwrap_or(0)
    }

    /// No gap of up to `length` symbols opens for more.
    #[inline]
    pub fn most(&self, length: usize) -> i64 {
        let on = |side: usize| self.0.iter().map(|piece| piece.open + length as i64 * piece.extras[side][1]).min();
        on(0).max(on(1)).unwrap_or(0)
    }

    /// Whether a gap's opening depends on its side and its length alone. Then no cell gains more over its diagonal
    /// neighbour than a pair of symbols can.
    pub fn are_even(&self) -> bool {
        self.0.iter().flat_map(|piece| piece.extras).all(|[least, most]| least == most)
    }

    /// Whether they are even, and the last piece has no extra costs. The kernels for 8 bits count on that.
    pub fn are_usual(&self) -> bool {
        self.are_even() && self.0.last().is_none_or(|piece| piece.extras == [[0; 2]; 2])
    }
}
