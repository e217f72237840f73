//! Weights with the gaps taken out.
//!
//! Start from the alignment that leaves every symbol against a gap. Each pair of symbols that is aligned
//! instead saves its [gain](Weights::gain), and the table `G` of the best sums of gains follows
//!
//! ```text
//! G[i][j] = max(G[i-1][j], G[i][j-1], G[i-1][j-1] + gain(i, j))
//! ```
//!
//! It never falls along a row or a column, and neighbours differ by at most the largest gain.

use super::lowered::{Weights, column};
use crate::model::error::Error;

/// The gains of some [`Weights`], as multiples of their greatest common divisor.
#[derive(Clone, Debug)]
pub struct Gains {
    multiples: Vec<u32>,
    /// The cost that a gain of 1 saves.
    pub unit: u64,
    /// The largest gain.
    pub largest: u32,
}

impl Gains {
    /// The gains of `weights`, unless a gap costs more than its symbols.
    pub fn new(weights: &Weights) -> Result<Self, Error> {
        if !weights.gaps.is_linear() {
            return Err(Error::Unsupported("a dynamic table needs linear gaps, with no opening".into()));
        }
        let mut multiples = vec![0; 128 * 128];
        let mut unit = 0;
        let symbols: Vec<u8> = weights.symbols().collect();
        for &query in &symbols {
            for &reference in &symbols {
                let gain = weights.gain(query, reference);
                multiples[column(query, reference)] = gain;
                unit = greatest_common_divisor(gain, unit);
            }
        }
        let unit = unit.max(1);
        multiples.iter_mut().for_each(|gain| *gain /= unit);
        Ok(Self { largest: multiples.iter().copied().max().unwrap_or(0), multiples, unit: unit.into() })
    }

    /// The gain of two known symbols.
    #[inline]
    pub fn of(&self, query: u8, reference: u8) -> u32 {
        self.multiples[column(query, reference)]
    }
}

impl Weights {
    /// The cost of leaving every symbol of both sequences against a gap.
    pub fn all_gaps(&self, query: &[u8], reference: &[u8]) -> u64 {
        let insertions = query.iter().map(|&symbol| u64::from(self.insertion(symbol)));
        insertions.chain(reference.iter().map(|&symbol| u64::from(self.deletion(symbol)))).sum()
    }
}

/// The largest number that divides both. That of 0 and `b` is `b`.
pub fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
