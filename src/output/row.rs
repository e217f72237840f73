//! What every format writes from: two records, and how they compare.

use std::borrow::Cow;

use pairlane::{Alignment, Cigar, Error, Op, Side};

use crate::input::Record;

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

#[derive(Clone, Copy)]
pub struct Hit<'a> {
    /// The distance, or else the score.
    pub value: i64,
    pub is_score: bool,
    pub similarity: Option<f64>,
    pub reverse: bool,
    pub start: usize,
    pub end: usize,
    pub cigar: Option<Cigar<'a>>,
    /// Whether the query has a better row, or an earlier one as good.
    pub secondary: bool,
    /// Whether the row's reference is the reverse complement of the one aligned, so that `cigar` reads backwards.
    pub turned: bool,
}

impl<'a> From<Alignment<'a>> for Hit<'a> {
    #[inline]
    fn from(alignment: Alignment<'a>) -> Self {
        let (score, range) = (alignment.score(), alignment.reference_range());
        Self {
            value: alignment.distance().map_or(score, |distance| distance as i64),
            is_score: alignment.distance().is_none(),
            similarity: alignment.similarity(),
            reverse: alignment.is_reverse(),
            start: range.start,
            end: range.end,
            cigar: alignment.cigar(),
            secondary: false,
            turned: false,
        }
    }
}

impl<'a> Hit<'a> {
    /// Higher is better: the score, or minus the distance.
    pub fn score(&self) -> i64 {
        if self.is_score { self.value } else { -self.value }
    }

    pub fn strand(&self) -> u8 {
        if self.reverse { b'-' } else { b'+' }
    }

    pub fn runs(&self) -> impl Iterator<Item = (Op, usize)> + 'a {
        let (mut runs, turned) = (self.cigar.map(Cigar::runs), self.turned);
        std::iter::from_fn(move || if turned { runs.as_mut()?.next_back() } else { runs.as_mut()?.next() })
    }

    pub fn count(&self, op: Op) -> usize {
        self.cigar.map_or(0, |cigar| cigar.count(op))
    }

    /// The number of columns in the alignment.
    pub fn columns(&self) -> usize {
        self.runs().map(|(_, length)| length).sum()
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

    pub fn write_cigar(&self, out: &mut Vec<u8>) {
        let start = out.len();
        for (op, length) in self.runs() {
            super::number::count(length, out);
            out.push(op.symbol());
        }
        if out.len() == start {
            out.push(b'*');
        }
    }

    /// The optional fields that SAM and PAF share. `differences` becomes `NM`.
    pub fn write_tags(&self, differences: usize, rotation: Option<usize>, out: &mut Vec<u8>) {
        let tags = [
            (b"\tNM:i:", Some(differences as i64)),
            (b"\tAS:i:", i32::try_from(self.score()).ok().map(i64::from)),
            (b"\tro:i:", rotation.map(|rotation| rotation as i64)),
        ];
        for (tag, value) in tags {
            if let Some(value) = value {
                out.extend_from_slice(tag);
                super::number::integer(value, out);
            }
        }
    }
}
