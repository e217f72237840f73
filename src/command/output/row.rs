//! What every format writes from: two records, and how they compare.

use std::borrow::Cow;
use std::ops::Range;

use pairlane::{Alignment, Cigar, Error, Op, Side};

use crate::columns::{Aligned, ScoredPair};
use crate::command::input::{MapperFields, Record};

/// A record that the format has no valid way to write.
#[derive(Debug)]
pub struct Unwritable {
    pub side: Side,
    pub reason: String,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    /// The query's position in the input, from 0. In an interleaved file, that of the pair.
    pub index: u64,
    pub query: Record<'a>,
    pub reference: Record<'a>,
    /// The rotation of the reference that the row is about.
    pub rotation: Option<usize>,
    /// `None` for a pair beyond the bound.
    pub hit: Option<Hit<'a>>,
}

impl<'a> Row<'a> {
    /// False for a query that has no partner under `--by-name`. Its reference has no name, as every record of a file has.
    #[inline]
    pub fn has_reference(&self) -> bool {
        !self.reference.name.is_empty()
    }

    /// The row as the columns see it.
    #[inline]
    pub fn pair(&self) -> ScoredPair<'a, &Hit<'a>> {
        let Self { query, reference, rotation, .. } = *self;
        ScoredPair { query: query.sequence, reference: reference.sequence, rotation, hit: self.hit.as_ref() }
    }

    #[inline]
    pub fn record(&self, side: Side) -> Record<'a> {
        if side == Side::Query { self.query } else { self.reference }
    }
}

#[derive(Clone, Copy)]
pub struct Hit<'a> {
    /// The distance, or else the score.
    pub value: i64,
    pub is_score: bool,
    pub similarity: Option<f64>,
    pub reverse: bool,
    /// The aligned range of the query, on its forward strand.
    pub query_start: usize,
    pub query_end: usize,
    /// That of the reference.
    pub start: usize,
    pub end: usize,
    pub cigar: Option<Cigar<'a>>,
    /// The list of mutations, where a circular query was cut again for it.
    pub recut_mutations: Option<&'a Vec<u8>>,
    pub role: Role,
    /// Set where a mapper gave the pair.
    pub mapper: Option<MapperFields>,
    /// Whether the row's reference is the reverse complement of the one aligned, so that `cigar` reads backwards.
    pub turned: bool,
}

/// What an alignment is among those of its query.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Primary,
    /// Of another part of the query.
    Supplementary,
    /// Of a part that has a better alignment, or an earlier one as good.
    Secondary,
}

impl<'a> From<Alignment<'a>> for Hit<'a> {
    #[inline]
    fn from(alignment: Alignment<'a>) -> Self {
        let in_query = alignment.query_range();
        let range = alignment.reference_range();
        Self {
            value: alignment.distance().map_or(alignment.score(), |distance| distance as i64),
            is_score: alignment.distance().is_none(),
            similarity: alignment.similarity(),
            reverse: alignment.is_reverse(),
            query_start: in_query.start,
            query_end: in_query.end,
            start: range.start,
            end: range.end,
            cigar: alignment.cigar(),
            recut_mutations: alignment.recut_mutations(),
            role: Role::Primary,
            mapper: None,
            turned: false,
        }
    }
}

impl Aligned for &Hit<'_> {
    fn score(self) -> i64 {
        if self.is_score { self.value } else { -self.value }
    }

    fn similarity(self) -> Option<f64> {
        self.similarity
    }

    fn is_reverse(self) -> bool {
        self.reverse
    }

    fn range(self, side: Side) -> Range<usize> {
        if side == Side::Query { self.query_start..self.query_end } else { self.start..self.end }
    }

    fn runs(self) -> impl Iterator<Item = (Op, usize)> {
        let mut runs = self.cigar.map(Cigar::runs);
        std::iter::from_fn(move || if self.turned { runs.as_mut()?.next_back() } else { runs.as_mut()?.next() })
    }

    fn recut_mutations(&self) -> Option<&Vec<u8>> {
        self.recut_mutations
    }
}

impl Hit<'_> {
    pub fn strand(&self) -> u8 {
        if self.reverse { b'-' } else { b'+' }
    }

    /// The mapping quality as SAM and PAF write it, where 255 stands for none.
    pub fn mapping_quality(&self) -> usize {
        self.mapper.map_or(u8::MAX, |mapper| mapper.quality).into()
    }

    /// Whether the alignment has a symbol of each sequence, as a mapped SAM record needs.
    pub fn is_mapped(&self) -> bool {
        self.query_start < self.query_end && self.start < self.end
    }

    /// How much of a query of `length` lies before the alignment and after it, in the direction in which it is aligned.
    pub fn clips(&self, length: usize) -> [usize; 2] {
        let head = self.query_start;
        let tail = length - self.query_end;
        if self.reverse { [tail, head] } else { [head, tail] }
    }

    /// The query in the direction in which it is aligned.
    pub fn oriented<'q>(&self, query: &'q [u8]) -> Result<Cow<'q, [u8]>, Unwritable> {
        if !self.reverse {
            return Ok(query.into());
        }
        let mut reverse = Vec::new();
        pairlane::reverse_complement(query, &mut reverse)
            .map_err(|error: Error| Unwritable { side: Side::Query, reason: error.to_string() })?;
        Ok(reverse.into())
    }

    /// The optional fields that SAM and PAF share. `differences` becomes `NM`.
    pub fn write_tags(&self, differences: usize, scale: u32, rotation: Option<usize>, out: &mut Vec<u8>) {
        out.extend_from_slice(b"\tNM:i:");
        super::number::count(differences, out);
        // The type is the same for all records of a run, so that no reader takes just some of them.
        if scale > 1 || i32::try_from(self.score()).is_ok() {
            out.extend_from_slice(if scale > 1 { b"\tAS:f:" } else { b"\tAS:i:" });
            super::number::decimal(self.score(), scale, out);
        }
        if let Some(rotation) = rotation {
            out.extend_from_slice(b"\tro:i:");
            super::number::count(rotation, out);
        }
    }
}
