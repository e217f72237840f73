//! Costs and scores as users give them.

use std::sync::Arc;

#[cfg(feature = "matrices")]
use super::matrices;
use super::table::Table;
use crate::model::error::{Error, MAX_WEIGHT};

/// One cost for each kind of column of an alignment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Uniform {
    /// Two symbols that match.
    pub matched: u32,
    /// Two that do not.
    pub mismatched: u32,
    /// A symbol only in the query.
    pub insertion: u32,
    /// A symbol only in the reference.
    pub deletion: u32,
}

/// The penalties of a gap beyond the weight of each symbol against a gap.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Gaps {
    pub open: u32,
    /// The second piece: its opening, and its penalty for each symbol.
    pub long: Option<(u32, u32)>,
}

macro_rules! gap_setters {
    () => {
        /// Affine gaps: a gap of k symbols has the penalty `open`, and k times that of a symbol against a gap.
        ///
        /// This is as in BLAST and minimap2. Biopython, parasail, EMBOSS and `bio` count the first symbol in their opening.
        ///
        /// # Errors
        ///
        /// A penalty above 2²⁸.
        pub fn with_gap_open(mut self, open: u32) -> Result<Self, Error> {
            self.gaps.open = open;
            check_sizes(&[open]).map(|()| self)
        }

        /// Two-piece affine gaps: a gap of k symbols has the penalty `open` + k × `extend` instead, where that is less.
        ///
        /// # Errors
        ///
        /// A penalty above 2²⁸.
        pub fn with_long_gap(mut self, open: u32, extend: u32) -> Result<Self, Error> {
            self.gaps.long = Some((open, extend));
            check_sizes(&[open, extend]).map(|()| self)
        }
    };
}

/// The costs of a weighted edit distance.
#[derive(Clone, Debug)]
pub struct Costs {
    pub(super) kind: CostsKind,
    pub(super) gaps: Gaps,
}

#[derive(Clone, Debug)]
pub(super) enum CostsKind {
    Uniform(Uniform),
    Table(Arc<Table>),
}

impl Costs {
    /// One cost for each kind of edit. An insertion is a symbol only in the query, a deletion one only in the reference.
    ///
    /// # Errors
    ///
    /// A cost above 2²⁸.
    pub fn uniform(substitution: u32, insertion: u32, deletion: u32) -> Result<Self, Error> {
        check_sizes(&[substitution, insertion, deletion])?;
        let uniform = Uniform { matched: 0, mismatched: substitution, insertion, deletion };
        Ok(Self { kind: CostsKind::Uniform(uniform), gaps: Gaps::default() })
    }

    /// The costs in the text of a square table with a header row and a label column.
    ///
    /// A row is a query symbol, a column a reference symbol, and `-` the gap. Tabs, commas, semicolons or
    /// spaces separate the cells, which may be quoted. The text is UTF-8, or UTF-16 with a byte-order mark.
    /// Blank rows, `#` comments and a title above the header are skipped.
    ///
    /// With [`Config::iupac`](crate::Config::iupac), a nucleotide code that the table lacks costs as the
    /// cheapest of its bases. With [`Config::case_sensitive`](crate::Config::case_sensitive), a label stands
    /// only for its own case.
    ///
    /// ```
    /// use pairlane::{Aligner, Config, Costs, Scoring};
    ///
    /// let mut config = Config::default();
    /// config.scoring = Scoring::Costs(Costs::parse(b",A,G,-\nA,0,1,3\nG,1,0,3\n-,4,4,0\n")?);
    /// let mut aligner = Aligner::new(&config)?;
    /// assert_eq!(aligner.align(b"AGA", b"GG")?.and_then(|pair| pair.distance()), Some(4));
    /// # Ok::<(), pairlane::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Text that is not such a table, or a cost that is not a whole number from 0 to 2²⁸. The message names the line.
    pub fn parse(text: &[u8]) -> Result<Self, Error> {
        Table::parse(text).map(|table| Self { kind: CostsKind::Table(Arc::new(table)), gaps: Gaps::default() })
    }

    gap_setters!();
}

/// The weights of a score. Gaps are linear, unless they are given an [opening](Self::with_gap_open).
#[derive(Clone, Debug)]
pub struct Scores {
    pub(super) kind: ScoresKind,
    pub(super) gap: i32,
    pub(super) gaps: Gaps,
}

#[derive(Clone, Debug)]
pub(super) enum ScoresKind {
    Uniform { matched: i32, mismatched: i32 },
    Matrix(Arc<Table>),
}

impl Scores {
    /// One score each for a match, a mismatch and a symbol against a gap.
    ///
    /// # Errors
    ///
    /// A gap score above 0, or a score beyond ±2²⁸.
    pub fn uniform(matched: i32, mismatched: i32, gap: i32) -> Result<Self, Error> {
        check_sizes(&[matched.unsigned_abs(), mismatched.unsigned_abs()])?;
        Self::new(ScoresKind::Uniform { matched, mismatched }, gap)
    }

    /// A substitution matrix of your own: the `score` of each two of `symbols`, the query's first, and that of a gap.
    ///
    /// Case and IUPAC matching are as for [`Costs::parse`]. Only a matrix of nucleotide codes has a reverse strand.
    ///
    /// ```
    /// use pairlane::{Config, Scores};
    ///
    /// let is_purine = |base| b"AG".contains(&base);
    /// let score = |a, b| if a == b { 2 } else if is_purine(a) == is_purine(b) { -1 } else { -3 };
    /// let config = Config::new().with_scoring(Scores::from_fn(b"ACGT", score, -4)?);
    /// assert_eq!(pairlane::align("GATT", "AATA", &config)?.unwrap().score(), 0);
    /// # Ok::<(), pairlane::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// No symbols, or one that is not printable ASCII. A gap score above 0, or a score beyond ±2²⁸.
    pub fn from_fn(symbols: &[u8], score: impl Fn(u8, u8) -> i32, gap: i32) -> Result<Self, Error> {
        if symbols.is_empty() || !symbols.iter().all(u8::is_ascii_graphic) {
            return Err(Error::Weights("a matrix needs symbols, all of them printable ASCII characters".into()));
        }
        let rows: Vec<Vec<i32>> = symbols.iter().map(|&a| symbols.iter().map(|&b| score(a, b)).collect()).collect();
        check_sizes(&Vec::from_iter(rows.iter().flatten().map(|score| score.unsigned_abs())))?;
        Self::new(ScoresKind::Matrix(Arc::new(Table { labels: symbols.into(), rows, name: "the matrix".into() })), gap)
    }

    /// A named substitution matrix, such as `blosum62`, with the score of a symbol against a gap.
    ///
    /// Its symbols are the letters and `*`. Proteins have no reverse strand and no IUPAC matching.
    ///
    /// # Errors
    ///
    /// A name that is not one of the [`matrix_names`](Self::matrix_names), in any case, or a gap score above 0.
    #[cfg(feature = "matrices")]
    pub fn matrix(name: &str, gap: i32) -> Result<Self, Error> {
        Self::new(ScoresKind::Matrix(Arc::new(matrices::named(name)?)), gap)
    }

    /// The names that [`matrix`](Self::matrix) takes.
    #[cfg(feature = "matrices")]
    pub fn matrix_names() -> impl Iterator<Item = &'static str> {
        matrices::names()
    }

    gap_setters!();

    fn new(kind: ScoresKind, gap: i32) -> Result<Self, Error> {
        check_sizes(&[gap.unsigned_abs()])?;
        if gap > 0 {
            return Err(Error::Weights(format!("the gap score must not be positive; for a penalty give -{gap}")));
        }
        Ok(Self { kind, gap, gaps: Gaps::default() })
    }
}

fn check_sizes(weights: &[u32]) -> Result<(), Error> {
    if weights.iter().any(|&weight| weight > MAX_WEIGHT) {
        return Err(Error::Weights(format!("a weight beyond {MAX_WEIGHT} could overflow; scale the weights down")));
    }
    Ok(())
}
