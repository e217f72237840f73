//! Proves that a mapper's own alignment is optimal, as that of a long read nearly always is. Such a proof needs no
//! traceback, and the alignment's score prunes the table from the first row.

use pairlane::{Config, Error, Op, Results};

use super::realigner::ListedPair;
use crate::model::cigar::{Cigar, Run, Trace};
use crate::model::weights::Weights;
use crate::plan::Planner;

/// A shorter range is quickly aligned anew, which also puts its gaps at their places. This decides among equally good
/// CIGARs, so the page on listed pairs states it.
pub const SHORTEST_CONFIRMED: usize = 1024;

/// An alignment of the listed ranges of a pair.
pub struct Given {
    /// The pair's place in its batch.
    pub pair: usize,
    pub score: i64,
    pub runs: Vec<Run>,
}

pub struct Confirmer {
    planner: Planner,
    weights: Weights,
}

impl Confirmer {
    /// `config` is global, and has no bound.
    pub fn new(config: &Config) -> Result<Self, Error> {
        let planner = Planner::new(&config.clone().with_cigar(false))?;
        Ok(Self { weights: planner.rules.weights(), planner })
    }

    /// Those of the mapper's alignments that no other of their ranges beats, in the order of `pairs`.
    pub fn optimal(&mut self, pairs: &[ListedPair]) -> Vec<Given> {
        let with_cigar = (0..pairs.len()).filter(|&pair| !pairs[pair].cigar.is_empty());
        let given = Vec::from_iter(with_cigar.map(|pair| self.given(pair, &pairs[pair])));
        let batch = Vec::from_iter(given.iter().map(|own| pairs[own.pair].substrings()));
        let mut rivals = Results::new();
        if batch.is_empty() || self.planner.place(&batch, |at| given[at].score + 1, &mut rivals).is_err() {
            // The aligner meets a bad symbol too, and names it.
            return Vec::new();
        }
        let is_optimal = |(at, own): &(usize, Given)| rivals.of_query(*at).all(|rival| rival.score() <= own.score);
        given.into_iter().enumerate().filter(is_optimal).map(|(_, own)| own).collect()
    }

    /// The mapper's alignment of the `listed` pair, with its matches told from its mismatches.
    fn given(&self, pair: usize, listed: &ListedPair) -> Given {
        let (query, reference) = listed.substrings();
        let mut in_query = query.iter().rev();
        let mut in_reference = reference.iter().rev();
        let mut trace = Trace::default();
        for &(op, length) in listed.cigar.iter().rev() {
            match op {
                Op::Match | Op::Mismatch => {
                    for (&a, &b) in in_query.by_ref().take(length).zip(&mut in_reference) {
                        trace.prepend(if self.weights.matching.matches(a, b) { Op::Match } else { Op::Mismatch }, 1);
                    }
                }
                Op::Insertion | Op::Deletion => {
                    let symbols = if op == Op::Insertion { &mut in_query } else { &mut in_reference };
                    trace.prepend(op, symbols.take(length).count());
                }
            }
        }
        let runs = Vec::from_iter(trace.runs());
        Given { pair, score: self.weights.score_of(query, reference, Cigar(&runs).runs()), runs }
    }
}
