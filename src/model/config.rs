//! The settings of an aligner.

use super::alphabet::Matching;
use super::choice::{Engine, Simd};
use super::extent::Extent;
use super::weights::{Alphabet, Costs, Scores};

/// What an [`Aligner`](crate::Aligner) computes. The default is the global edit distance.
///
/// ```
/// use pairlane::{Bound, Config, Mode};
///
/// let mut config = Config::new().with_mode(Mode::Infix).with_bound(Bound::MaxDistance(3));
/// config.cigar = true;
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Config {
    /// How an alignment is valued.
    pub scoring: Scoring,
    /// How much of each sequence takes part.
    pub mode: Mode,
    /// In [`Mode::Global`], the ends whose overhang is free. Any needs [`Scoring::Scores`].
    pub free_ends: FreeEnds,
    /// Which results are wanted. A bound saves work, and never changes a result within it.
    pub bound: Bound,
    /// Which strands of the query are tried. With the reverse one, U is T.
    pub strands: Strands,
    /// Nucleotide codes match where their sets meet, and U is T.
    pub iupac: bool,
    /// In the prefix and infix modes, the codes of a primer, probe or guide match their bases: those of any query of up
    /// to 100 nucleotides. A code in the reference stays no wildcard, and matches only the codes that have all its bases.
    pub pattern_codes: bool,
    /// In the prefix and infix modes, so many of the query's first symbols must match with no edit. It is the query as
    /// given, on either strand. A pair that has no such alignment has no result.
    pub exact_prefix: usize,
    /// The same for its last symbols, such as a PAM or a primer's 3' end.
    pub exact_suffix: usize,
    /// Upper and lower case differ.
    pub case_sensitive: bool,
    /// Also find an alignment: see [`Alignment::cigar`](crate::Alignment::cigar).
    pub cigar: bool,
    /// Where a CIGAR puts a gap among equally good places.
    pub gaps: GapPlace,
    /// With free ends and in the local, overlap and extend modes, spare the search for the two ranges: they are then
    /// `0..0`. It does nothing in other modes, or with a CIGAR.
    pub score_only: bool,
    /// Report each local minimum within the bound. Needs [`Mode::Infix`] and a bound.
    pub all_hits: bool,
    /// The algorithm. It changes only the speed, and which optimal CIGAR a forced one gives.
    pub engine: Engine,
    /// The instruction set. It changes only the speed.
    pub simd: Simd,
}

macro_rules! setters {
    ($($setter:ident: $field:ident $kind:ty),*) => {$(
        #[doc = concat!("The same settings, with another [`", stringify!($field), "`](Self::", stringify!($field), ").")]
        #[must_use]
        pub fn $setter(self, $field: $kind) -> Self {
            Self { $field: $field.into(), ..self }
        }
    )*};
}

impl Config {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    setters!(with_scoring: scoring impl Into<Scoring>, with_mode: mode Mode, with_bound: bound Bound);
    setters!(with_strands: strands Strands, with_iupac: iupac bool, with_case_sensitive: case_sensitive bool);
    setters!(with_cigar: cigar bool, with_all_hits: all_hits bool, with_engine: engine Engine, with_simd: simd Simd);
    setters!(with_free_ends: free_ends FreeEnds, with_score_only: score_only bool);
    setters!(with_pattern_codes: pattern_codes bool, with_gaps: gaps GapPlace);
    setters!(with_exact_prefix: exact_prefix usize, with_exact_suffix: exact_suffix usize);

    /// What the weights are for, if they are a preset's.
    pub(crate) fn alphabet(&self) -> Option<Alphabet> {
        if let Scoring::Scores(scores) = &self.scoring { scores.alphabet } else { None }
    }

    pub(crate) fn matching(&self) -> Matching {
        let is_for_nucleotides = self.alphabet() == Some(Alphabet::Nucleotides);
        Matching {
            iupac: self.iupac,
            query_codes: false,
            uracil: is_for_nucleotides || self.strands != Strands::Forward,
            case_sensitive: self.case_sensitive,
        }
    }

    /// The rule for a query that is a pattern. It lets no fewer symbols match than that for any other.
    pub(crate) fn pattern_matching(&self) -> Matching {
        let searches = Extent::of(self).semi_global().is_some();
        Matching { query_codes: self.pattern_codes && searches && !self.iupac, ..self.matching() }
    }
}

/// Where a gap lies among equally good places, as in a repeat.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum GapPlace {
    /// Nearest to the reference's start, as in VCF.
    #[default]
    Left,
    /// Nearest to its end, as in HGVS.
    Right,
}

/// How an alignment is valued.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Scoring {
    /// Levenshtein distance: each substitution, insertion and deletion costs 1.
    #[default]
    Edit,
    /// Insertions and deletions only, at 1 each.
    Indel,
    /// Weighted edit distance, minimised.
    Costs(Costs),
    /// A score, maximised.
    Scores(Scores),
    /// Substitutions only, at 1 each. A pair that cannot be aligned without a gap is beyond every bound.
    Hamming,
}

impl From<Costs> for Scoring {
    fn from(costs: Costs) -> Self {
        Self::Costs(costs)
    }
}

impl From<Scores> for Scoring {
    fn from(scores: Scores) -> Self {
        Self::Scores(scores)
    }
}

/// How much of each sequence is aligned.
///
/// In the local, overlap and extend modes, which need [`Scoring::Scores`], ties go to the smallest end in the
/// reference, then in the query, and then to the largest start in the reference, then in the query.
///
/// ```
/// use pairlane::{Config, Mode, Scores};
///
/// let config = Config::new().with_scoring(Scores::preset("blastn")?).with_mode(Mode::Local);
/// let hit = pairlane::align("CCCGATTACACC", "TGATTACATTT", &config)?.unwrap();
/// assert_eq!((hit.score(), hit.query_range(), hit.reference_range()), (14, 3..10, 1..8));
/// # Ok::<(), pairlane::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// All of both: `ACT` against `CGACTGAC` is 5.
    #[default]
    Global,
    /// The whole query, and the reference's best prefix: `ACT` against `CGACTGAC` is 2.
    Prefix,
    /// The whole query, and the reference's best substring: `ACT` against `CGACTGAC` is 0.
    Infix,
    /// The best pair of substrings (Smith–Waterman).
    Local,
    /// Global, with all four [ends free](FreeEnds): for mates, dovetails and containment.
    Overlap,
    /// From the start of both, to where the score is best.
    Extend,
}

/// The ends at which a sequence may overhang the other at no cost. Ties go as in [`Mode::Overlap`].
///
/// On the reverse strand, the query's ends are those of its reverse complement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FreeEnds {
    /// The query may start before the reference.
    pub query_start: bool,
    /// The query may end after the reference.
    pub query_end: bool,
    /// The reference may start before the query.
    pub reference_start: bool,
    /// The reference may end after the query.
    pub reference_end: bool,
}

/// An inclusive bound. A pair beyond it has no result.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Bound {
    /// Every pair has a result.
    #[default]
    None,
    /// The largest distance, for every scoring but [`Scoring::Scores`].
    MaxDistance(u64),
    /// The least similarity, from 0 to 1, for edit, indel and Hamming distance.
    MinSimilarity(f64),
    /// The least score, for [`Scoring::Scores`].
    MinScore(i64),
}

/// Which strands of the query are tried.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strands {
    /// The query as given.
    #[default]
    Forward,
    /// Its reverse complement.
    Reverse,
    /// The better of the two, forward on a tie.
    Both,
}
