//! The columns of the command's tables and of Python's: their names, what each needs, and their values.
//!
//! A new column is an entry of [`columns!`] and an arm of [`Column::cell`], or for text of [`Column::write_text`].

use std::ops::Range;

pub use crate::differences::{Difference, Differences, MatchRule};
use crate::digits;
use crate::model::cigar::{Cigar, Op};
use crate::model::config::{Config, Scoring, Strands};
use crate::model::error::Side;
use crate::model::extent::Extent;
use crate::model::results::{Alignment, similarity};
use crate::model::task::Metric;
use crate::options::{Choice, Mistake};

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Whole numbers. In a file, `query` and `reference` are names instead.
    Whole,
    /// Scores, which have decimals where the weights do.
    Score,
    /// Numbers from 0 to 1.
    Fraction,
    /// Numbers from 0 to 60.
    Quality,
    /// ASCII text.
    Text,
}

/// What must be known of a pair for a column to have its value. Each needs more than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Needs {
    /// The records of files, so that only the command has the column.
    Files,
    /// The pair alone, so that one beyond the bound has a value too.
    Pair,
    /// The distance or score, and its strand.
    Score,
    /// Where the alignment starts and ends.
    Ranges,
    /// The alignment itself.
    Cigar,
}

macro_rules! columns {
    ($($column:ident: $name:literal, $kind:ident, $needs:ident;)+) => {
        /// A column of results.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Column {
            $(#[doc = concat!("`", $name, "`")] $column,)+
        }

        impl Column {
            /// Every column, in the order of a table that has the default ones.
            pub const ALL: &[Self] = &[$(Self::$column),+];

            /// Its heading.
            pub fn name(self) -> &'static str {
                const NAMES: &[&str] = &[$($name),+];
                NAMES[self as usize]
            }

            /// What it holds.
            pub fn kind(self) -> Kind {
                [$(Kind::$kind),+][self as usize]
            }

            /// What must be known for it.
            pub fn needs(self) -> Needs {
                [$(Needs::$needs),+][self as usize]
            }

            /// Appends what `convert` makes of the cell of each of `rows`, whose pair `pair` gives. Each column has a
            /// loop of its own, with no test of which it is.
            #[inline]
            pub fn extend<'a, R, A: Aligned, T>(
                self,
                out: &mut Vec<T>,
                rows: &'a [R],
                pair: impl Fn(&'a R) -> ScoredPair<'a, A>,
                convert: impl Fn(Cell, &R) -> T,
            ) {
                match self {
                    $(Self::$column => out.extend(rows.iter().map(|row| convert(Self::$column.cell(&pair(row)), row))),)+
                }
            }
        }
    };
}

columns! {
    Index: "index", Whole, Files;
    Query: "query", Whole, Pair;
    Reference: "reference", Whole, Pair;
    QueryDescription: "query_description", Text, Files;
    ReferenceDescription: "reference_description", Text, Files;
    QueryLength: "query_length", Whole, Pair;
    ReferenceLength: "reference_length", Whole, Pair;
    Distance: "distance", Whole, Score;
    Similarity: "similarity", Fraction, Score;
    Score: "score", Score, Score;
    Strand: "strand", Text, Score;
    QueryStart: "query_start", Whole, Ranges;
    QueryEnd: "query_end", Whole, Ranges;
    ReferenceStart: "reference_start", Whole, Ranges;
    ReferenceEnd: "reference_end", Whole, Ranges;
    QueryCoverage: "query_coverage", Fraction, Ranges;
    ReferenceCoverage: "reference_coverage", Fraction, Ranges;
    Rotation: "rotation", Whole, Pair;
    Cigar: "cigar", Text, Cigar;
    Matches: "matches", Whole, Cigar;
    Mismatches: "mismatches", Whole, Cigar;
    Insertions: "insertions", Whole, Cigar;
    Deletions: "deletions", Whole, Cigar;
    Identity: "identity", Fraction, Cigar;
    GapOpens: "gap_opens", Whole, Cigar;
    GapCompressedIdentity: "gap_compressed_identity", Fraction, Cigar;
    Qv: "qv", Quality, Cigar;
    Md: "md", Text, Cigar;
    Cs: "cs", Text, Cigar;
    Mutations: "mutations", Text, Cigar;
}

impl Choice for Column {
    fn choices() -> Vec<(&'static str, Self)> {
        Self::ALL.iter().map(|&column| (column.name(), column)).collect()
    }
}

/// What decides which columns a run's table can have.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    /// Its settings.
    pub config: &'a Config,
    /// Whether the references are circles.
    pub rotates: bool,
    /// Whether a mapper gave each pair a strand and two ranges.
    pub is_mapped: bool,
}

impl Scope<'_> {
    /// Whether some of a query may be left out of its alignment.
    pub fn clips_queries(self) -> bool {
        self.is_mapped || Extent::of(self.config).partial().is_some()
    }

    /// The columns that were `asked` for, or if none were the default ones.
    pub fn columns(self, asked: &[Column]) -> Result<Vec<Column>, Mistake> {
        if asked.is_empty() {
            return Ok(Column::ALL.iter().copied().filter(|&column| self.has_by_default(column)).collect());
        }
        asked.iter().map(|&column| self.check(column).map(|()| column)).collect()
    }

    /// Fails if the run cannot have the column.
    pub fn check(self, column: Column) -> Result<(), Mistake> {
        self.obstacle(column).map_or(Ok(()), |message| Err(Mistake::new(message)))
    }

    /// Whether the run can have the column.
    pub fn can_have(self, column: Column) -> bool {
        self.obstacle(column).is_none()
    }

    fn obstacle(self, column: Column) -> Option<&'static str> {
        let scoring = &self.config.scoring;
        Some(match column {
            Column::Distance if scoring.is_score() => "--scores, --matrix and --preset give a score, not a distance",
            Column::Score if !scoring.is_score() => {
                "a score needs --scores, --matrix or --preset; these options give a distance"
            }
            Column::Similarity if !scoring.has_similarity() => {
                "only edit, indel and Hamming distance have a similarity; try `identity`"
            }
            Column::Rotation if !self.rotates => "only rotate has the column rotation",
            Column::Mutations if !scoring.has_gap_openings() && !matches!(scoring, Scoring::Hamming) => {
                "mutations needs affine gaps, since linear ones break a long gap up; use --preset=map-ont, or add --gap-open"
            }
            _ => return None,
        })
    }

    fn has_by_default(self, column: Column) -> bool {
        match column {
            Column::Query | Column::Reference | Column::QueryLength | Column::ReferenceLength => true,
            Column::Distance | Column::Similarity | Column::Score | Column::Rotation => self.can_have(column),
            Column::Strand => self.is_mapped || self.config.strands != Strands::Forward,
            Column::QueryStart | Column::QueryEnd => self.clips_queries(),
            Column::ReferenceStart | Column::ReferenceEnd => self.is_mapped || !Extent::of(self.config).is_global(),
            Column::Cigar => self.config.cigar,
            _ => false,
        }
    }
}

/// What must be known for all of `columns`.
pub fn needs(columns: &[Column]) -> Needs {
    columns.iter().map(|column| column.needs()).fold(Needs::Score, Needs::max)
}

/// The similarity of two whole sequences of these lengths, whose edit or indel distance this is.
#[inline]
pub fn global_similarity(scoring: &Scoring, distance: u32, query: usize, reference: usize) -> f64 {
    let metric = if matches!(scoring, Scoring::Indel) { Metric::Indel } else { Metric::Edit };
    similarity(distance.into(), metric.largest(query, reference))
}

/// The error rate of an `identity` on Phred's scale. It is at most 60, since no errors would give infinity.
pub fn qv(identity: f64) -> f64 {
    // With the reciprocal, an identity of 0 gives 0 and not −0.
    (10.0 * (1.0 - identity).recip().log10()).min(60.0)
}

/// A result, as columns see it: an [`Alignment`], or one that the command has moved to its place in a genome.
pub trait Aligned: Copy {
    /// The score, or minus the distance.
    fn score(self) -> i64;
    /// The similarity, where the scoring has one.
    fn similarity(self) -> Option<f64>;
    /// Whether the query's reverse complement is aligned.
    fn is_reverse(self) -> bool;
    /// The part of a sequence that is aligned, on its forward strand.
    fn range(self, side: Side) -> Range<usize>;
    /// The runs of the CIGAR, along the reference.
    fn runs(self) -> impl Iterator<Item = (Op, usize)>;
    /// The list of mutations, where a circular query was cut again for it.
    fn recut_mutations(&self) -> Option<&Vec<u8>>;

    /// How many columns of the alignment are `op`.
    #[inline]
    fn count(self, op: Op) -> usize {
        self.runs().map(|(found, length)| if found == op { length } else { 0 }).sum()
    }

    /// How many columns the alignment has.
    #[inline]
    fn length(self) -> usize {
        self.runs().map(|(_, length)| length).sum()
    }

    /// How many runs of insertions and of deletions it has.
    #[inline]
    fn gap_opens(self) -> usize {
        self.runs().filter(|(op, _)| matches!(op, Op::Insertion | Op::Deletion)).count()
    }

    /// The letter and the length of each run, with `M` for both `=` and `X`, as mappers write it.
    fn runs_with_m(self) -> impl Iterator<Item = (u8, usize)> {
        let letter = |op| if matches!(op, Op::Match | Op::Mismatch) { b'M' } else { Op::symbol(op) };
        let mut runs = self.runs().map(move |(op, length)| (letter(op), length)).peekable();
        std::iter::from_fn(move || {
            let (letter, mut length) = runs.next()?;
            while let Some((_, more)) = runs.next_if(|&(next, _)| next == letter) {
                length += more;
            }
            Some((letter, length))
        })
    }

    /// Appends the CIGAR, or `*` for an empty one.
    fn write_cigar(self, out: &mut Vec<u8>) {
        let start = out.len();
        for (op, length) in self.runs() {
            digits::count(length, out);
            out.push(op.symbol());
        }
        if out.len() == start {
            out.push(b'*');
        }
    }
}

impl Aligned for Alignment<'_> {
    #[inline]
    fn score(self) -> i64 {
        self.score()
    }

    #[inline]
    fn similarity(self) -> Option<f64> {
        self.similarity()
    }

    #[inline]
    fn is_reverse(self) -> bool {
        self.is_reverse()
    }

    #[inline]
    fn range(self, side: Side) -> Range<usize> {
        if side == Side::Query { self.query_range() } else { self.reference_range() }
    }

    #[inline]
    fn runs(self) -> impl Iterator<Item = (Op, usize)> {
        self.cigar().unwrap_or(Cigar(&[])).runs()
    }

    fn recut_mutations(&self) -> Option<&Vec<u8>> {
        Alignment::recut_mutations(*self)
    }
}

/// A pair and its result.
#[derive(Clone, Copy)]
pub struct ScoredPair<'a, A> {
    /// The whole query, on its forward strand.
    pub query: &'a [u8],
    /// The whole reference.
    pub reference: &'a [u8],
    /// The rotation of the reference that the row is about.
    pub rotation: Option<usize>,
    /// `None` for a pair beyond the bound.
    pub hit: Option<A>,
}

impl<'a, A: Aligned> ScoredPair<'a, A> {
    /// The differences of the alignment, which has a CIGAR. `None` for a pair beyond the bound.
    pub fn differences(&self) -> Option<Differences<'a, A>> {
        Some(Differences::new(self.hit?, self.query, self.reference, self.rotation.unwrap_or(0)))
    }
}

/// The value of a column in a row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell {
    /// The pair is beyond the bound.
    Missing,
    /// The place of the pair in its files, which the client knows.
    Index,
    /// Which record is on this side: in the command its name, and in Python its index.
    Record(Side),
    /// The rest of that record's header, which the command knows.
    Description(Side),
    /// A count or a distance.
    Whole(i64),
    /// A score, times the [scale](crate::Scores::scale) of the weights.
    Score(i64),
    /// A number from 0 to 1.
    Fraction(f64),
    /// What [`qv`] gives.
    Quality(f64),
    /// What [`Column::write_text`] gives.
    Text,
}

impl Column {
    /// The column of the descriptions of `side`.
    pub fn description(side: Side) -> Self {
        if side == Side::Query { Self::QueryDescription } else { Self::ReferenceDescription }
    }

    /// The column's value in `row`.
    #[inline(always)]
    pub fn cell<A: Aligned>(self, row: &ScoredPair<A>) -> Cell {
        let whole = |count: usize| Cell::Whole(count as i64);
        let ratio = |part: usize, all: usize| if all == 0 { 1.0 } else { part as f64 / all as f64 };
        let share = |part, all| Cell::Fraction(ratio(part, all));
        match (self, row.hit) {
            (Self::Index, _) => Cell::Index,
            (Self::Query, _) => Cell::Record(Side::Query),
            (Self::Reference, _) => Cell::Record(Side::Reference),
            (Self::QueryDescription, _) => Cell::Description(Side::Query),
            (Self::ReferenceDescription, _) => Cell::Description(Side::Reference),
            (Self::QueryLength, _) => whole(row.query.len()),
            (Self::ReferenceLength, _) => whole(row.reference.len()),
            (Self::Rotation, _) => row.rotation.map_or(Cell::Missing, whole),
            (_, None) => Cell::Missing,
            (Self::Distance, Some(hit)) => Cell::Whole(-hit.score()),
            (Self::Similarity, Some(hit)) => hit.similarity().map_or(Cell::Missing, Cell::Fraction),
            (Self::Score, Some(hit)) => Cell::Score(hit.score()),
            (Self::Strand | Self::Cigar | Self::Md | Self::Cs | Self::Mutations, Some(_)) => Cell::Text,
            (Self::QueryStart, Some(hit)) => whole(hit.range(Side::Query).start),
            (Self::QueryEnd, Some(hit)) => whole(hit.range(Side::Query).end),
            (Self::ReferenceStart, Some(hit)) => whole(hit.range(Side::Reference).start),
            (Self::ReferenceEnd, Some(hit)) => whole(hit.range(Side::Reference).end),
            (Self::QueryCoverage, Some(hit)) => share(hit.range(Side::Query).len(), row.query.len()),
            (Self::ReferenceCoverage, Some(hit)) => share(hit.range(Side::Reference).len(), row.reference.len()),
            (Self::Matches, Some(hit)) => whole(hit.count(Op::Match)),
            (Self::Mismatches, Some(hit)) => whole(hit.count(Op::Mismatch)),
            (Self::Insertions, Some(hit)) => whole(hit.count(Op::Insertion)),
            (Self::Deletions, Some(hit)) => whole(hit.count(Op::Deletion)),
            (Self::Identity, Some(hit)) => share(hit.count(Op::Match), hit.length()),
            (Self::Qv, Some(hit)) => Cell::Quality(qv(ratio(hit.count(Op::Match), hit.length()))),
            (Self::GapOpens, Some(hit)) => whole(hit.gap_opens()),
            (Self::GapCompressedIdentity, Some(hit)) => {
                let matches = hit.count(Op::Match);
                share(matches, matches + hit.count(Op::Mismatch) + hit.gap_opens())
            }
        }
    }

    /// Appends the value of a column of text, or nothing for a pair beyond the bound.
    #[inline]
    pub fn write_text<A: Aligned>(self, row: &ScoredPair<A>, out: &mut Vec<u8>) {
        match (self, row.hit) {
            (Self::Strand, Some(hit)) => out.push(if hit.is_reverse() { b'-' } else { b'+' }),
            (Self::Cigar, Some(hit)) => hit.write_cigar(out),
            _ => self.write_differences(row, out),
        }
    }

    /// Whether the column lists the symbols that differ, so that its text may need quotes.
    pub fn lists_differences(self) -> bool {
        matches!(self, Self::Md | Self::Cs | Self::Mutations)
    }

    fn write_differences<A: Aligned>(self, row: &ScoredPair<A>, out: &mut Vec<u8>) {
        let Some(differences) = row.differences() else { return };
        match self {
            Self::Md => _ = differences.write_md(differences.rule_of_alphabet(), out),
            Self::Cs => differences.write_cs(out),
            Self::Mutations => match row.hit.as_ref().and_then(A::recut_mutations) {
                Some(list) => out.extend_from_slice(list),
                None => differences.write_mutations(out),
            },
            _ => {}
        }
    }
}
