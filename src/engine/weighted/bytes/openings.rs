//! The pieces of a gap's cost in the units of the lanes, and bounds on the opening of a gap by its length.
//!
//! A gap costs the least of up to two affine *pieces*. Each symbol pays the cheaper piece's extension, and its *extra* is
//! what a piece charges beyond that. A gap's *opening* is a piece's `open` and those extras, so it can grow with the length.

use crate::model::error::Side;
use crate::model::weights::Weights;

/// The costs of one piece, over all the symbols that have weights.
#[derive(Clone, Copy, Debug)]
pub struct PieceCosts {
    pub open: i64,
    /// In a gap of the query's symbols, and in one of the reference's.
    pub extras: [ExtraRange; 2],
}

/// The least and the largest extra cost of any symbol.
#[derive(Clone, Copy, Debug)]
pub struct ExtraRange {
    pub least: i64,
    pub most: i64,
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
                ExtraRange { least: extras.clone().min().unwrap_or(0), most: extras.max().unwrap_or(0) }
            });
            PieceCosts { open: (piece.open / unit).into(), extras }
        });
        Self(pieces.collect())
    }

    /// A lower bound on the summed openings of any gaps that have `length` ≥ 1 symbols together.
    #[inline]
    pub fn least(&self, length: usize) -> i64 {
        // Gaps by both pieces pay both openings, and for each symbol no less than the smaller extra.
        let of = |piece: &PieceCosts| piece.open + length as i64 * piece.extras[0].least.min(piece.extras[1].least);
        self.0.iter().map(of).min().unwrap_or(0)
    }

    /// An upper bound on the opening of one gap of at most `length` symbols.
    #[inline]
    pub fn most(&self, length: usize) -> i64 {
        let on = |side: usize| self.0.iter().map(|piece| piece.open + length as i64 * piece.extras[side].most).min();
        on(0).max(on(1)).unwrap_or(0)
    }

    /// Whether a gap's opening depends on its side and its length alone. Then no cell gains more over its diagonal
    /// neighbour than a pair of symbols can.
    pub fn ignore_symbols(&self) -> bool {
        self.0.iter().flat_map(|piece| piece.extras).all(|extras| extras.least == extras.most)
    }

    /// Whether they ignore the symbols, and the last piece has no extra costs. The kernels for 8 bits count on that.
    pub fn suit_8_bits(&self) -> bool {
        self.ignore_symbols() && self.0.last().is_none_or(|piece| piece.extras.iter().all(|extras| extras.most == 0))
    }
}
