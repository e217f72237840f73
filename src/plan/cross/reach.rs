//! Which distances an index of the references covers, and when one is of use.
//!
//! In prefix mode it is an index of barcodes, which are the planner's queries. As in the index itself, a "reference" here
//! is what it holds, and a "query" what is looked up.

use crate::engine::index::{Edits, Index, IndexKind};
use crate::model::choice::Engine;
use crate::model::config::Bound;
use crate::plan::rules::Rules;

// Tuned on `small/umis:2` and `index/amplicons`.
/// With fewer references, a sweep is as quick as a look-up.
const FEWEST_REFERENCES: usize = 512;
/// The same for Hamming distance and for prefixes, which have no profiles, and for one edit in a short reference.
const FEWEST_FOR_QUICK_LOOKUPS: usize = 16;
/// With no bound, the best references are first looked for within this distance.
pub const TRIED: usize = 2;
/// The index cuts a reference into one seed more than it allows edits. A long one needs seeds of this many symbols, and
/// no more seeds than so many.
const SHORTEST_SEED: usize = 6;
const MOST_SEEDS: usize = 32;

/// The distances that the index for some rules covers.
#[derive(Clone, Copy)]
pub struct Reach<'a> {
    rules: &'a Rules,
    pub edits: Edits,
}

impl<'a> Reach<'a> {
    /// The reach for so many `references` of so many `symbols`, unless an index would not help the usual one.
    pub fn of(rules: &'a Rules, references: usize, symbols: usize) -> Option<Self> {
        let reach = Self { rules, edits: rules.edits().filter(|_| !rules.extent.is_infix())? };
        let length = symbols.checked_div(references)?;
        let bound = reach.of_reference(length);
        let is_verified = reach.edits.are_verified(length, bound);
        let is_quick =
            is_verified && (bound <= 1 || reach.edits == Edits::Hamming && rules.config.bound != Bound::None);
        let fewest = match reach.takes_prefixes() {
            true if is_verified => 1,
            true => FEWEST_FOR_QUICK_LOOKUPS,
            false if is_quick => FEWEST_FOR_QUICK_LOOKUPS,
            false => FEWEST_REFERENCES,
        };
        let has_seeds = is_verified || bound < MOST_SEEDS.min(length / SHORTEST_SEED);
        (has_seeds && (fewest..Index::CAPACITY / 2).contains(&references)).then_some(reach)
    }

    /// Whether a reference is aligned to a prefix of the query.
    pub fn takes_prefixes(self) -> bool {
        !self.rules.extent.is_global()
    }

    /// What the index is searched for.
    pub fn kind(self) -> IndexKind {
        IndexKind {
            edits: self.edits,
            matching: self.rules.config.pattern_matching(),
            takes_prefixes: self.takes_prefixes(),
        }
    }

    /// Whether the index is only tried: with no bound it covers [`TRIED`] edits, and a query that needs more is swept.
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
        // An index of barcodes holds them on the strands of its own rules.
        let has_strands = !self.takes_prefixes() || self.rules.config.strands == rules.config.strands;
        covers
            && has_strands
            && self.rules.extent == rules.extent
            && rules.edits() == Some(self.edits)
            && rules.config.engine == Engine::Auto
    }

    /// The largest distance that is looked for between sequences of these lengths.
    #[inline]
    pub fn between(rules: &Rules, query: usize, reference: usize) -> usize {
        // In prefix mode the largest distance is the barcode's length. A global one is the same either way round.
        let least = rules.least_score(rules.largest_distance(reference, query));
        if Self::is_a_try(rules) { TRIED } else { least.unsigned_abs().min((query + reference) as u64) as usize }
    }

    /// Whether the index has every reference of this length that is within `bound` of a query of that.
    pub fn covers(self, query: usize, reference: usize, bound: usize) -> bool {
        match self.edits {
            Edits::Hamming => {
                (query != reference && !self.takes_prefixes()) || bound.min(reference) <= self.of_reference(reference)
            }
            Edits::Edit | Edits::Indel if self.takes_prefixes() => bound <= self.of_reference(reference),
            Edits::Edit | Edits::Indel => query.abs_diff(reference) > bound || bound <= self.of_reference(reference),
        }
    }

    /// The largest distance that is looked for between a reference of this `length` and any query.
    pub fn of_reference(self, length: usize) -> usize {
        match self.rules.config.bound {
            _ if self.edits == Edits::Hamming => Self::between(self.rules, length, length).min(length),
            _ if self.takes_prefixes() => Self::between(self.rules, u32::MAX as usize, length),
            // A query is at most d symbols longer than a reference that is d away. So with the similarity s,
            // d ≤ (1 − s)(length + d) for edit distance, and d ≤ (1 − s)(2 length + d) for indel distance.
            Bound::MinSimilarity(least) => {
                let shares = if self.edits == Edits::Indel { 2.0 } else { 1.0 };
                (shares * length as f64 * (1.0 - least) / least + 1e-6).min(f64::from(u32::MAX)) as usize
            }
            _ => Self::between(self.rules, u32::MAX as usize, 0),
        }
    }
}
