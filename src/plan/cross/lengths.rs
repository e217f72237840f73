//! The best score that two sequences could have, judged by their lengths alone.
//!
//! An alignment of m and n symbols pairs at most min(m, n) of them, and no gap scores above 0. Where all of the longer
//! sequence must be aligned, at least the |m − n| symbols that it has more lie in gaps.

use crate::model::config::Scoring;
use crate::model::extent::Extent;
use crate::plan::rules::Rules;

/// What the lengths of a pair can gain and must lose.
#[derive(Clone, Copy, Debug)]
pub struct LengthBound {
    /// No pair of symbols scores more. It is at least 0.
    highest: i64,
    /// The least penalty of a symbol that is only in the query, or 0 if the query may overhang.
    insertion: i64,
    /// The same for the reference.
    deletion: i64,
    /// Whether the lengths must be equal, as for Hamming distance.
    needs_equal: bool,
}

impl LengthBound {
    pub fn new(rules: &Rules) -> Self {
        let needs_equal = matches!(rules.config.scoring, Scoring::Hamming) && rules.extent.is_global();
        let mut bound = Self { highest: 0, insertion: 1, deletion: 1, needs_equal };
        if matches!(rules.config.scoring, Scoring::Costs(_) | Scoring::Scores(_)) {
            let weights = rules.weights();
            // The cost of an insertion includes the best score that its symbol forgoes.
            let insertion = |symbol| i64::from(weights.insertion(symbol)) - weights.best_score(&[symbol]);
            bound.highest = weights.symbols().map(|symbol| weights.best_score(&[symbol])).fold(0, i64::max);
            bound.insertion = weights.symbols().map(insertion).min().unwrap_or(0);
            bound.deletion = weights.symbols().map(|symbol| weights.deletion(symbol).into()).min().unwrap_or(0);
            debug_assert!(bound.insertion >= 0, "no gap scores above 0");
        }
        match rules.extent {
            Extent::Global => bound,
            Extent::SemiGlobal(_) => Self { deletion: 0, ..bound },
            Extent::Partial(ends) => Self {
                insertion: if ends.start.frees_query() || ends.end.frees_query() { 0 } else { bound.insertion },
                deletion: if ends.start.frees_reference() || ends.end.frees_reference() { 0 } else { bound.deletion },
                ..bound
            },
        }
    }

    /// A score that no alignment of a query and a reference of these lengths is above. `None` where there is none.
    #[inline]
    pub fn best_score(self, query: usize, reference: usize) -> Option<i64> {
        let paired = query.min(reference) as i64;
        let penalty = self.insertion * (query as i64 - paired) + self.deletion * (reference as i64 - paired);
        (query == reference || !self.needs_equal).then_some(self.highest * paired - penalty)
    }
}
