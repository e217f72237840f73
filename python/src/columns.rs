//! The command's columns: which of them a call has, and their values.

use Column::*;
use pairlane::internals::Extent;
pub use pairlane::internals::column::Column;
use pairlane::internals::column::{count, gap_compressed_identity, gap_opens, identity, share};
use pairlane::{Alignment, Op, Strands};
use pyo3::prelude::*;

use crate::errors::check;
use crate::scorer::{Detail, Scorer};
use crate::settings::one_of;

/// In the order of the fields of `pairlane.Alignment`.
pub const COLUMNS: [Column; 23] = [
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
        let all = COLUMNS.into_iter();
        return Ok(all
            .filter(|&column| obstacle(column, scorer, rotates).is_none() && is_default(column, scorer))
            .collect());
    };
    let mut columns = Vec::new();
    check([(names.is_empty(), "columns needs at least one name")])?;
    for name in names {
        let column = one_of("a column", &name, &COLUMNS.map(|column| (column.name(), column)))?;
        require(column, scorer, rotates)?;
        check([(columns.contains(&column), "columns has a name twice")])?;
        columns.push(column);
    }
    Ok(columns)
}

/// What the library must find for `columns`.
pub fn detail(columns: &[Column]) -> Detail {
    columns.iter().copied().map(detail_of).max().unwrap_or(Detail::Score)
}

/// Why a call cannot have the column, if it cannot.
pub fn obstacle(column: Column, scorer: &Scorer, rotates: bool) -> Option<&'static str> {
    match column {
        Distance if scorer.scale.is_some() => Some("scores, matrix and preset give a score, not a distance"),
        Score if scorer.scale.is_none() => {
            Some("a score needs scores, matrix or preset; these options give a distance")
        }
        Similarity if !scorer.has_similarity() => {
            Some("only edit, indel and Hamming distance have a similarity; try identity")
        }
        Rotation if !rotates => Some("only rotate has a rotation"),
        _ => None,
    }
}

pub fn require(column: Column, scorer: &Scorer, rotates: bool) -> PyResult<()> {
    obstacle(column, scorer, rotates).map_or(Ok(()), |message| check([(true, message)]))
}

fn is_default(column: Column, scorer: &Scorer) -> bool {
    let config = scorer.config();
    let extent = Extent::of(config);
    match column {
        Query | Reference | QueryLength | ReferenceLength | Distance | Similarity | Score | Rotation => true,
        Strand => config.strands != Strands::Forward,
        QueryStart | QueryEnd => extent.partial().is_some(),
        ReferenceStart | ReferenceEnd => !extent.is_global(),
        _ => column == Cigar && scorer.cigar == Some(true),
    }
}

pub fn detail_of(column: Column) -> Detail {
    if column.needs_alignment() {
        Detail::Cigar
    } else if column.needs_ranges() || column == Rotation {
        Detail::Ranges
    } else {
        Detail::Score
    }
}

/// Whether a pair beyond the bound has no value here. In a table of all rotations, it has its rotation.
pub fn needs_hit(column: Column) -> bool {
    !matches!(column, Index | Query | Reference | QueryLength | ReferenceLength | Rotation)
}

/// For scores that have been multiplied by `scale`.
pub fn kind(column: Column, scale: u32) -> Kind {
    match column {
        Strand | Cigar => Kind::Text,
        Similarity | QueryCoverage | ReferenceCoverage | Identity | GapCompressedIdentity => Kind::Real,
        Score if scale > 1 => Kind::Real,
        _ => Kind::Whole,
    }
}

/// Appends the bits of an `i64` or `f64` for each of `rows`, unless the column holds text.
pub fn append(column: Column, rows: &[Row], scale: u32, out: &mut Vec<u64>) {
    fn whole(out: &mut Vec<u64>, rows: &[Row], value: impl Fn(Alignment) -> usize) {
        out.extend(rows.iter().map(|row| row.hit.map_or(0, &value) as u64));
    }
    fn real(out: &mut Vec<u64>, rows: &[Row], value: impl Fn(Alignment, [usize; 2]) -> f64) {
        out.extend(rows.iter().map(|row| row.hit.map_or(f64::NAN, |hit| value(hit, row.lengths)).to_bits()));
    }
    match column {
        Index | Query => out.extend(rows.iter().map(|row| row.indices[0] as u64)),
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
        QueryCoverage => real(out, rows, |hit, lengths| share(hit.query_range().len(), lengths[0])),
        ReferenceCoverage => real(out, rows, |hit, lengths| share(hit.reference_range().len(), lengths[1])),
        Matches => whole(out, rows, |hit| count(hit.cigar(), Op::Match)),
        Mismatches => whole(out, rows, |hit| count(hit.cigar(), Op::Mismatch)),
        Insertions => whole(out, rows, |hit| count(hit.cigar(), Op::Insertion)),
        Deletions => whole(out, rows, |hit| count(hit.cigar(), Op::Deletion)),
        GapOpens => whole(out, rows, |hit| gap_opens(hit.cigar())),
        Identity => real(out, rows, |hit, _| identity(hit.cigar())),
        GapCompressedIdentity => real(out, rows, |hit, _| gap_compressed_identity(hit.cigar())),
        Strand | Cigar => {}
    }
}
