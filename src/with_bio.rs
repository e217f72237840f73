//! To and from the types of the crate `bio`.

use bio::alignment::pairwise::{self, MIN_SCORE, MatchFunc};
use bio::alignment::{AlignmentMode, AlignmentOperation};

use crate::model::error::Error;
use crate::model::results::Alignment;
use crate::model::weights::Scores;

impl Scores {
    /// The scores of a `bio` scoring. Unless that has plain match and mismatch scores, they are for `symbols` alone.
    ///
    /// # Errors
    ///
    /// As for [`from_fn`](Self::from_fn), and a scoring with clips, which a [`Mode`](crate::Mode) stands for here.
    pub fn from_bio<F: MatchFunc>(scoring: &pairwise::Scoring<F>, symbols: &[u8]) -> Result<Self, Error> {
        if [scoring.xclip_prefix, scoring.xclip_suffix, scoring.yclip_prefix, scoring.yclip_suffix] != [MIN_SCORE; 4] {
            return Err(Error::Unsupported("clip penalties have no counterpart; choose a mode instead".into()));
        }
        // The opening of `bio` holds the first symbol.
        let open = u32::try_from(i64::from(scoring.gap_extend) - i64::from(scoring.gap_open));
        let open = open.map_err(|_| Error::Weights("`gap_open` must not score more than `gap_extend`".into()))?;
        let linear = match scoring.match_scores {
            Some((matched, mismatched)) => Self::uniform(matched, mismatched, scoring.gap_extend),
            None => Self::from_fn(symbols, |a, b| scoring.match_fn.score(a, b), scoring.gap_extend),
        };
        linear?.with_gap_open(open)
    }
}

impl Alignment<'_> {
    /// This alignment as `bio` has it, with the query as `x`. On the reverse strand, `x` is its reverse complement.
    ///
    /// `None` without a CIGAR, or where the score does not fit 32 bits.
    pub fn to_bio(self, query_length: usize, reference_length: usize) -> Option<bio::alignment::Alignment> {
        use AlignmentOperation::{Del, Ins, Match, Subst};
        let runs = self.cigar()?.runs().map(|(op, length)| ([Match, Subst, Ins, Del][op as usize], length));
        let (mut x, y) = (self.query_range(), self.reference_range());
        if self.is_reverse() && !(x.is_empty() && y.is_empty()) {
            x = query_length.checked_sub(x.end)?..query_length - x.start;
        }
        Some(bio::alignment::Alignment {
            score: self.score().try_into().ok()?,
            operations: runs.flat_map(|(op, length)| std::iter::repeat_n(op, length)).collect(),
            mode: match (x.len() == query_length, y.len() == reference_length) {
                (true, true) => AlignmentMode::Global,
                (true, false) => AlignmentMode::Semiglobal,
                (false, _) => AlignmentMode::Local,
            },
            xstart: x.start,
            xend: x.end,
            xlen: query_length,
            ystart: y.start,
            yend: y.end,
            ylen: reference_length,
        })
    }
}
