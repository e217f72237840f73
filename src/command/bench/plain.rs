//! The plain table, a cell at a time: Needleman and Wunsch's, with Gotoh's further tables where gaps are affine.

use pairlane::Side;

use crate::model::weights::Weights;
use crate::plan::Pair;

/// A cost that no path has, and that can still be added to.
const NO_PATH: u64 = u64::MAX / 2;

/// What the table keeps of a column, for gaps of `P` pieces.
struct Column<const P: usize> {
    symbol: u8,
    cost: u64,
    /// The cost of the best path that ends in an insertion by each piece.
    inserting: [u64; P],
}

/// The global score of a pair.
pub fn score(weights: &Weights, pair: Pair) -> i64 {
    let cost = match weights.gaps.0.len() {
        0 => cost::<0>(weights, pair),
        1 => cost::<1>(weights, pair),
        _ => cost::<2>(weights, pair),
    };
    weights.best_score(pair.0) - cost as i64
}

fn cost<const P: usize>(weights: &Weights, (query, reference): Pair) -> u64 {
    // The cost of the best path into a cell by a gap, from a `neighbour` in which the paths `in_gap` end.
    let by_gap = |side: Side, symbol: u8, neighbour: u64, in_gap: &mut [u64; P]| {
        let own = u64::from(if side == Side::Query { weights.insertion(symbol) } else { weights.deletion(symbol) });
        for (gap, piece) in in_gap.iter_mut().zip(&weights.gaps.0) {
            *gap = (*gap).min(neighbour + u64::from(piece.open)) + own + u64::from(piece.extra(side, symbol));
        }
        in_gap.iter().copied().min().unwrap_or(neighbour + own)
    };
    let mut left = 0;
    let mut deleting = [NO_PATH; P];
    let mut columns = Vec::from_iter(reference.iter().map(|&symbol| {
        left = by_gap(Side::Reference, symbol, left, &mut deleting);
        Column { symbol, cost: left, inserting: [NO_PATH; P] }
    }));
    let mut border = Column { symbol: 0, cost: 0, inserting: [NO_PATH; P] };
    for &symbol in query {
        let mut diagonal = border.cost;
        border.cost = by_gap(Side::Query, symbol, border.cost, &mut border.inserting);
        left = border.cost;
        deleting = [NO_PATH; P];
        for column in &mut columns {
            let paired = diagonal + u64::from(weights.substitution(symbol, column.symbol));
            let inserted = by_gap(Side::Query, symbol, column.cost, &mut column.inserting);
            left = paired.min(inserted).min(by_gap(Side::Reference, column.symbol, left, &mut deleting));
            diagonal = std::mem::replace(&mut column.cost, left);
        }
    }
    left
}
