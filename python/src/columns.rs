//! The command's columns: their names, which of them a call has, and their values.

use std::ops::Range;

use pairlane::{Alignment, FreeEnds, Mode, Op, Strands};
use pyo3::prelude::*;

use crate::errors::check;
use crate::scorer::{Detail, Scorer};
use crate::settings::one_of;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Column {
    Query,
    Reference,
    QueryLength,
    ReferenceLength,
    Distance,
    Similarity,
    Score,
    Strand,
    QueryStart,
    QueryEnd,
    ReferenceStart,
    ReferenceEnd,
    QueryCoverage,
    ReferenceCoverage,
    Rotation,
    Cigar,
    Matches,
    Mismatches,
    Insertions,
    Deletions,
    Identity,
    GapOpens,
    GapCompressedIdentity,
}
use Column::*;

/// In the order of the enum, and of the fields of `pairlane.Alignment`.
pub const COLUMNS: [(&str, Column); 23] = [
    ("query", Query),
    ("reference", Reference),
    ("query_length", QueryLength),
    ("reference_length", ReferenceLength),
    ("distance", Distance),
    ("similarity", Similarity),
    ("score", Score),
    ("strand", Strand),
    ("query_start", QueryStart),
    ("query_end", QueryEnd),
    ("reference_start", ReferenceStart),
    ("reference_end", ReferenceEnd),
    ("query_coverage", QueryCoverage),
    ("reference_coverage", ReferenceCoverage),
    ("rotation", Rotation),
    ("cigar", Cigar),
    ("matches", Matches),
    ("mismatches", Mismatches),
    ("insertions", Insertions),
    ("deletions", Deletions),
    ("identity", Identity),
    ("gap_opens", GapOpens),
    ("gap_compressed_identity", GapCompressedIdentity),
];

/// What a column holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Whole,
    Real,
    Text,
}

/// A pair, and its alignment unless it is beyond the bound.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub indices: [usize; 2],
    pub lengths: [usize; 2],
    pub rotation: usize,
    pub hit: Option<Alignment<'a>>,
}

/// The columns with these `names`, or else those that the command has by default.
pub fn choose(scorer: &Scorer, names: Option<Vec<String>>, rotates: bool) -> PyResult<Vec<Column>> {
    let Some(names) = names else {
        let all = COLUMNS.into_iter().map(|column| column.1);
        return Ok(all.filter(|column| column.check(scorer, rotates).is_ok() && column.is_default(scorer)).collect());
    };
    let mut columns = Vec::new();
    check([(names.is_empty(), "columns needs at least one name")])?;
    for name in names {
        let column = one_of("a column", &name, &COLUMNS)?;
        column.check(scorer, rotates)?;
        check([(columns.contains(&column), "columns has a name twice")])?;
        columns.push(column);
    }
    Ok(columns)
}

/// What the library must find for `columns`.
pub fn detail(columns: &[Column]) -> Detail {
    columns.iter().map(|column| column.detail()).max().unwrap_or(Detail::Score)
}

impl Column {
    pub fn name(self) -> &'static str {
        COLUMNS[self as usize].0
    }

    /// Why a call cannot have the column, if it cannot.
    pub fn obstacle(self, scorer: &Scorer, rotates: bool) -> Option<&'static str> {
        match self {
            Distance if scorer.scale.is_some() => Some("scores, matrix and preset give a score, not a distance"),
            Score if scorer.scale.is_none() => {
                Some("a score needs scores, matrix or preset; these options give a distance")
            }
            Similarity if !scorer.has_similarity() => {
                Some("only edit and indel distance have a similarity; try identity")
            }
            Rotation if !rotates => Some("only rotate has a rotation"),
            _ => None,
        }
    }

    pub fn check(self, scorer: &Scorer, rotates: bool) -> PyResult<()> {
        self.obstacle(scorer, rotates).map_or(Ok(()), |message| check([(true, message)]))
    }

    fn is_default(self, scorer: &Scorer) -> bool {
        let config = scorer.config();
        let is_global = config.mode == Mode::Global && config.free_ends == FreeEnds::default();
        match self {
            Query | Reference | QueryLength | ReferenceLength | Distance | Similarity | Score | Rotation => true,
            Strand => config.strands != Strands::Forward,
            QueryStart | QueryEnd => !is_global && !matches!(config.mode, Mode::Prefix | Mode::Infix),
            ReferenceStart | ReferenceEnd => !is_global,
            _ => self == Cigar && scorer.cigar == Some(true),
        }
    }

    pub fn detail(self) -> Detail {
        if self >= Cigar {
            Detail::Cigar
        } else if self >= QueryStart {
            Detail::Ranges
        } else {
            Detail::Score
        }
    }

    /// Whether a pair beyond the bound has no value here. In a table of all rotations, it has its rotation.
    pub fn needs_hit(self) -> bool {
        self >= Distance && self != Rotation
    }

    /// For scores that have been multiplied by `scale`.
    pub fn kind(self, scale: u32) -> Kind {
        match self {
            Strand | Cigar => Kind::Text,
            Similarity | QueryCoverage | ReferenceCoverage | Identity | GapCompressedIdentity => Kind::Real,
            Score if scale > 1 => Kind::Real,
            _ => Kind::Whole,
        }
    }

    /// Appends the bits of an `i64` or `f64` for each of `rows`, unless the column holds text.
    pub fn append(self, rows: &[Row], scale: u32, out: &mut Vec<u64>) {
        fn whole(out: &mut Vec<u64>, rows: &[Row], value: impl Fn(Alignment) -> usize) {
            out.extend(rows.iter().map(|row| row.hit.map_or(0, &value) as u64));
        }
        fn real(out: &mut Vec<u64>, rows: &[Row], value: impl Fn(Alignment, [usize; 2]) -> f64) {
            out.extend(rows.iter().map(|row| row.hit.map_or(f64::NAN, |hit| value(hit, row.lengths)).to_bits()));
        }
        match self {
            Query => out.extend(rows.iter().map(|row| row.indices[0] as u64)),
            Reference => out.extend(rows.iter().map(|row| row.indices[1] as u64)),
            QueryLength => out.extend(rows.iter().map(|row| row.lengths[0] as u64)),
            ReferenceLength => out.extend(rows.iter().map(|row| row.lengths[1] as u64)),
            Rotation => out.extend(rows.iter().map(|row| row.rotation as u64)),
            Distance => out.extend(rows.iter().map(|row| row.hit.map_or(0, |hit| hit.score().unsigned_abs()))),
            Score if scale > 1 => real(out, rows, |hit, _| hit.score() as f64 / f64::from(scale)),
            Score => out.extend(rows.iter().map(|row| row.hit.map_or(0, |hit| hit.score().cast_unsigned()))),
            Similarity => real(out, rows, |hit, _| hit.similarity().unwrap_or(f64::NAN)),
            QueryStart => whole(out, rows, |hit| hit.query_range().start),
            QueryEnd => whole(out, rows, |hit| hit.query_range().end),
            ReferenceStart => whole(out, rows, |hit| hit.reference_range().start),
            ReferenceEnd => whole(out, rows, |hit| hit.reference_range().end),
            QueryCoverage => real(out, rows, |hit, lengths| coverage(hit.query_range(), lengths[0])),
            ReferenceCoverage => real(out, rows, |hit, lengths| coverage(hit.reference_range(), lengths[1])),
            Matches => whole(out, rows, |hit| count(hit, Op::Match)),
            Mismatches => whole(out, rows, |hit| count(hit, Op::Mismatch)),
            Insertions => whole(out, rows, |hit| count(hit, Op::Insertion)),
            Deletions => whole(out, rows, |hit| count(hit, Op::Deletion)),
            GapOpens => whole(out, rows, gap_opens),
            Identity => real(out, rows, |hit, _| identity(hit, count(hit, Op::Insertion) + count(hit, Op::Deletion))),
            GapCompressedIdentity => real(out, rows, |hit, _| identity(hit, gap_opens(hit))),
            Strand | Cigar => {}
        }
    }
}

fn count(hit: Alignment, op: Op) -> usize {
    hit.cigar().map_or(0, |cigar| cigar.count(op))
}

fn gap_opens(hit: Alignment) -> usize {
    hit.cigar().map_or(0, |cigar| cigar.runs().filter(|run| matches!(run.0, Op::Insertion | Op::Deletion)).count())
}

/// The share of matches, where the gaps count as so many columns.
fn identity(hit: Alignment, gaps: usize) -> f64 {
    let matches = count(hit, Op::Match);
    share(matches, matches + count(hit, Op::Mismatch) + gaps)
}

fn coverage(range: Range<usize>, length: usize) -> f64 {
    share(range.len(), length)
}

fn share(part: usize, whole: usize) -> f64 {
    if whole == 0 { 1.0 } else { part as f64 / whole as f64 }
}
