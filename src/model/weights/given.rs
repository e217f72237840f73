//! Costs and scores as users give them.

use std::sync::Arc;

use super::bases::Codes;
use super::decimal::{as_whole, common_scale, scaled};
#[cfg(feature = "matrices")]
use super::matrices;
use super::parse::Kind;
use super::presets::Alphabet;
use super::table::WeightTable;
use crate::model::error::Error;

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
pub(crate) struct Gaps {
    pub open: u32,
    pub long: Option<LongGap>,
}

/// The second piece of a gap's penalty.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LongGap {
    pub open: u32,
    /// The penalty for each symbol.
    pub extend: u32,
}

/// The costs of a weighted edit distance.
#[derive(Clone, Debug)]
pub struct Costs {
    pub(super) kind: CostsKind,
    pub(crate) gaps: Gaps,
}

#[derive(Clone, Debug)]
pub(super) enum CostsKind {
    Uniform(Uniform),
    Table(Arc<WeightTable>),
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
        let (table, _) = WeightTable::parse(text, Kind::Costs)?;
        Ok(Self { kind: CostsKind::Table(Arc::new(table)), gaps: Gaps::default() })
    }

    /// Affine gaps: a gap costs `open` once, besides its symbols.
    ///
    /// # Errors
    ///
    /// A cost above 2²⁸.
    pub fn with_gap_open(mut self, open: u32) -> Result<Self, Error> {
        self.gaps.open = open;
        check_sizes(&[open]).map(|()| self)
    }

    /// Two-piece affine gaps: a gap of k symbols costs `open` + k × `extend` instead, where that is less.
    ///
    /// # Errors
    ///
    /// A cost above 2²⁸.
    pub fn with_long_gap(mut self, open: u32, extend: u32) -> Result<Self, Error> {
        self.gaps.long = Some(LongGap { open, extend });
        check_sizes(&[open, extend]).map(|()| self)
    }
}

/// The weights of a score. Gaps are linear, unless they are given an [opening](Self::with_gap_open).
///
/// Weights may have up to two decimals. Results are then whole numbers of 0.1 or 0.01: see [`scale`](Self::scale).
#[derive(Clone, Debug)]
pub struct Scores {
    pub(super) kind: ScoresKind,
    pub(super) gap: i32,
    pub(crate) gaps: Gaps,
    /// What the weights above have been multiplied by.
    scale: u32,
    /// For a preset, what its weights are for.
    pub(crate) alphabet: Option<Alphabet>,
}

#[derive(Clone, Debug)]
pub(super) enum ScoresKind {
    /// `codes` is a preset's rule for the symbols that are not bases. IUPAC matching replaces it.
    Uniform {
        matched: i32,
        mismatched: i32,
        codes: Option<Codes>,
    },
    Matrix(Arc<WeightTable>),
}

impl Scores {
    /// One score each for a match, a mismatch and a symbol against a gap.
    ///
    /// # Errors
    ///
    /// A gap score above 0, or a score beyond ±2²⁸.
    pub fn uniform(matched: i32, mismatched: i32, gap: i32) -> Result<Self, Error> {
        Self::decimal(matched.into(), mismatched.into(), gap.into())
    }

    /// As [`uniform`](Self::uniform), with up to two decimals.
    ///
    /// # Errors
    ///
    /// As for [`with_gap`](Self::with_gap).
    pub fn decimal(matched: f64, mismatched: f64, gap: f64) -> Result<Self, Error> {
        let scale = common_scale([matched, mismatched])?;
        let matched = scaled(matched, scale)?;
        let mismatched = scaled(mismatched, scale)?;
        Self::new(ScoresKind::Uniform { matched, mismatched, codes: None }, scale).with_gap(gap)
    }

    pub(super) fn of_bases(matched: i32, mismatched: i32, codes: Codes) -> Self {
        Self::new(ScoresKind::Uniform { matched, mismatched, codes: Some(codes) }, 1)
    }

    pub(super) fn of_table(table: WeightTable, scale: u32) -> Self {
        Self::new(ScoresKind::Matrix(Arc::new(table)), scale)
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
        let table = WeightTable::from_fn(symbols, score, "the matrix");
        check_sizes(&Vec::from_iter(table.rows.iter().flatten().map(|score| score.unsigned_abs())))?;
        Self::of_table(table, 1).with_gap(gap)
    }

    /// The substitution matrix in a text in NCBI's format, with the score of a symbol against a gap.
    ///
    /// The text may be saved in any way that [`Costs::parse`] reads. It has no `-`, and its scores may be
    /// negative and have up to two decimals.
    ///
    /// ```
    /// use pairlane::{Config, Scores};
    ///
    /// let scores = Scores::parse_matrix(b"# Purines\n   A  G\nA  2 -1\nG -1  2\n", -3)?;
    /// assert_eq!(pairlane::align("AGA", "GG", &Config::new().with_scoring(scores))?.unwrap().score(), -2);
    /// # Ok::<(), pairlane::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Text that is not such a matrix: the message names the line. Otherwise as for [`with_gap`](Self::with_gap).
    pub fn parse_matrix(text: &[u8], gap: impl Into<f64>) -> Result<Self, Error> {
        let (table, scale) = WeightTable::parse(text, Kind::Scores)?;
        Self::of_table(table, scale).with_gap(gap)
    }

    /// A named substitution matrix, such as `blosum62`, with the score of a symbol against a gap.
    ///
    /// The symbols of BLOSUM and PAM are the letters and `*`. Proteins have no reverse strand and no IUPAC matching.
    /// Those of `ednafull` are the nucleotide codes, with `.` and `X` as `N`.
    ///
    /// # Errors
    ///
    /// A name that is not one of the [`matrix_names`](Self::matrix_names), in any case, or a gap score above 0.
    #[cfg(feature = "matrices")]
    pub fn matrix(name: &str, gap: i32) -> Result<Self, Error> {
        Self::of_table(matrices::named(name)?, 1).with_gap(gap)
    }

    /// The names that [`matrix`](Self::matrix) takes.
    #[cfg(feature = "matrices")]
    pub fn matrix_names() -> impl Iterator<Item = &'static str> {
        matrices::names()
    }

    /// Another score for a symbol against a gap.
    ///
    /// # Errors
    ///
    /// A gap score above 0. A weight with more than two decimals, or beyond ±2²⁸ once it is [scaled](Self::scale).
    pub fn with_gap(mut self, gap: impl Into<f64>) -> Result<Self, Error> {
        let gap = gap.into();
        let [penalty] = self.penalties([gap])?;
        if gap > 0.0 && penalty > 0 {
            return Err(Error::Weights(format!("the gap score must not be positive; for a penalty give -{gap}")));
        }
        Ok(Self { gap: -penalty.cast_signed(), ..self })
    }

    /// Affine gaps: a gap of k symbols has the penalty `open`, of either sign, and k times that of a symbol against a gap.
    ///
    /// This is as in BLAST and minimap2. Biopython, parasail, EMBOSS and `bio` count the first symbol in their opening.
    ///
    /// # Errors
    ///
    /// A weight with more than two decimals, or beyond ±2²⁸ once it is [scaled](Self::scale).
    pub fn with_gap_open(mut self, open: impl Into<f64>) -> Result<Self, Error> {
        [self.gaps.open] = self.penalties([open.into()])?;
        Ok(self)
    }

    /// Two-piece affine gaps: a gap of k symbols has the penalty `open` + k × `extend` instead, where that is less.
    ///
    /// # Errors
    ///
    /// As for [`with_gap_open`](Self::with_gap_open).
    pub fn with_long_gap(mut self, open: impl Into<f64>, extend: impl Into<f64>) -> Result<Self, Error> {
        let [open, extend] = self.penalties([open.into(), extend.into()])?;
        self.gaps.long = Some(LongGap { open, extend });
        Ok(self)
    }

    /// 1 where every weight given was whole, and otherwise 10 or 100.
    ///
    /// [`Alignment::score`](crate::Alignment::score) and [`Bound::MinScore`](crate::Bound::MinScore) are the score
    /// times this, so that they are exact.
    ///
    /// ```
    /// use pairlane::{Bound, Config, Scores};
    ///
    /// let scores = Scores::uniform(5, -4, 0)?.with_gap(-0.5)?.with_gap_open(10)?;
    /// let scale = scores.scale();
    /// let least = scores.scale_bound(12.25);
    /// assert_eq!((scale, least), (10, 123));
    /// let config = Config::new().with_scoring(scores).with_bound(Bound::MinScore(least));
    /// let score = pairlane::align("GATTACA", "GATACA", &config)?.unwrap().score();
    /// assert_eq!(score as f64 / f64::from(scale), 19.5);
    /// # Ok::<(), pairlane::Error>(())
    /// ```
    pub fn scale(&self) -> u32 {
        self.scale
    }

    /// The [`Bound::MinScore`](crate::Bound::MinScore) that keeps just the scores of `least` or more.
    pub fn scale_bound(&self, least: f64) -> i64 {
        let scaled = least * f64::from(self.scale);
        as_whole(scaled).unwrap_or(scaled.ceil()) as i64
    }

    fn new(kind: ScoresKind, scale: u32) -> Self {
        Self { kind, gap: 0, gaps: Gaps::default(), scale, alphabet: None }
    }

    /// The sizes of new `weights`, once the scale has been raised to make them whole.
    fn penalties<const N: usize>(&mut self, weights: [f64; N]) -> Result<[u32; N], Error> {
        let old = f64::from(self.scale);
        let scale = common_scale(weights)?.max(self.scale);
        if scale > self.scale {
            let raise = |weight: &mut i32| scaled(f64::from(*weight) / old, scale).map(|raised| *weight = raised);
            match &mut self.kind {
                ScoresKind::Uniform { matched, mismatched, .. } => {
                    [matched, mismatched].into_iter().try_for_each(raise)
                }
                ScoresKind::Matrix(table) => Arc::make_mut(table).rows.iter_mut().flatten().try_for_each(raise),
            }?;
            raise(&mut self.gap)?;
            let long = self.gaps.long.iter_mut().flat_map(|LongGap { open, extend }| [open, extend]);
            for penalty in long.chain([&mut self.gaps.open]) {
                *penalty = scaled(f64::from(*penalty) / old, scale)?.unsigned_abs();
            }
            self.scale = scale;
        }
        let mut sizes = [0; N];
        for (size, weight) in sizes.iter_mut().zip(weights) {
            *size = scaled(weight, scale)?.unsigned_abs();
        }
        Ok(sizes)
    }
}

fn check_sizes(weights: &[u32]) -> Result<(), Error> {
    weights.iter().try_for_each(|&weight| scaled(weight.into(), 1).map(drop))
}
