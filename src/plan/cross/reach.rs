//! Which distances an index of the references covers, and when one is of use.

use crate::engine::index::{Edits, Index};
use crate::model::choice::Engine;
use crate::model::config::Bound;
use crate::plan::rules::Rules;

// Time `small/umis:2` and `index/amplicons` when one of these changes.
/// With fewer references, a sweep is as quick as any look-up.
const FEWEST_REFERENCES: usize = 512;
/// With no bound, the best references are first looked for within this distance.
pub const TRIED: usize = 2;
/// Longer references need pieces of this many symbols, and no more than so many.
const SHORTEST_PIECE: usize = 6;
const MOST_PIECES: usize = 32;

/// The distances that the index for some rules covers.
#[derive(Clone, Copy)]
pub struct Reach<'a> {
    rules: &'a Rules,
    pub edits: Edits,
}

impl<'a> Reach<'a> {
    /// The reach for so many `references` of so many `symbols`, unless an index would not help the usual one.
    pub fn of(rules: &'a Rules, references: usize, symbols: usize) -> Option<Self> {
        let reach = Self { rules, edits: rules.edits()? };
        let length =
            symbols.checked_div(references).filter(|_| (FEWEST_REFERENCES..Index::CAPACITY).contains(&references))?;
        let bound = reach.of_reference(length);
        (reach.edits.are_verified(length, bound) || bound < MOST_PIECES.min(length / SHORTEST_PIECE)).then_some(reach)
    }

    /// Whether a search that has no bound needs more than the index, unless that finds enough.
    pub fn is_a_try(rules: &Rules) -> bool {
        rules.config.bound == Bound::None && rules.edits() != Some(Edits::Hamming)
    }

    /// Whether it covers what an aligner with other `rules` wants. With `ranks`, that is only the best references.
    pub fn serves(self, rules: &Rules, ranks: bool) -> bool {
        let covers = match (self.rules.config.bound, rules.config.bound) {
            (Bound::MaxDistance(own), Bound::MaxDistance(wanted)) => wanted <= own,
            (Bound::MinSimilarity(own), Bound::MinSimilarity(wanted)) => wanted >= own,
            (own, wanted) => own == wanted && (ranks || !Self::is_a_try(rules)),
        };
        covers && rules.edits() == Some(self.edits) && rules.config.engine == Engine::Auto
    }

    /// The largest distance that is looked for between sequences of these lengths.
    #[inline]
    pub fn between(rules: &Rules, query: usize, reference: usize) -> usize {
        let least = rules.least_score(rules.largest_distance(query, reference));
        if Self::is_a_try(rules) { TRIED } else { least.unsigned_abs().min((query + reference) as u64) as usize }
    }

    /// The largest distance that is looked for between a reference of this `length` and any query.
    pub fn of_reference(self, length: usize) -> usize {
        match self.rules.config.bound {
            _ if self.edits == Edits::Hamming => Self::between(self.rules, length, length).min(length),
            // A longer query has more edits, and may have more. This is above where the two meet.
            Bound::MinSimilarity(least) => {
                let shares = if self.edits == Edits::Indel { 2.0 } else { 1.0 };
                (shares * length as f64 * (1.0 - least) / least + 1e-6).min(f64::from(u32::MAX)) as usize
            }
            _ => Self::between(self.rules, u32::MAX as usize, 0),
        }
    }
}
