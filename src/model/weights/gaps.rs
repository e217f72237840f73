//! What a gap costs beyond its symbols: linear, affine (Gotoh 1982) or two-piece affine (Gotoh 1990).
//!
//! Each symbol of a gap has its cost against a gap, by the piece that is cheaper for it. The *opening* of a gap is
//! the rest of its cost: the least, over the pieces, of the piece's `open` and its symbols' `extra`.

use crate::model::error::Side;

/// One way to pay for a gap.
#[derive(Clone, Debug)]
pub struct Piece {
    /// What it costs once.
    pub open: u32,
    /// What each symbol costs more than by the other piece, in a gap of the query's symbols and in one of the reference's.
    pub extra: [[u32; 128]; 2],
}

/// The pieces of a gap's cost: none where gaps are linear, one where they are affine, or two.
#[derive(Clone, Debug, Default)]
pub struct GapModel(pub Vec<Piece>);

impl Piece {
    /// The extra cost of a symbol that is only on `side`.
    #[inline]
    pub fn extra(&self, side: Side, symbol: u8) -> u32 {
        self.extra[side as usize][usize::from(symbol & 127)]
    }
}

impl GapModel {
    /// Whether a gap costs only its symbols.
    #[inline]
    pub fn is_linear(&self) -> bool {
        self.0.is_empty()
    }

    /// The opening of one gap of all `symbols`, which are on `side`.
    pub fn opening(&self, side: Side, symbols: &[u8]) -> u64 {
        let of = |piece: &Piece| {
            symbols.iter().map(|&symbol| u64::from(piece.extra(side, symbol))).sum::<u64>() + u64::from(piece.open)
        };
        if symbols.is_empty() { 0 } else { self.0.iter().map(of).min().unwrap_or(0) }
    }

    /// A cost that no gap is below.
    pub fn least_opening(&self) -> u64 {
        self.0.iter().map(|piece| piece.open.into()).min().unwrap_or(0)
    }
}
