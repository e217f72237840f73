//! Aligns listed ranges, and gives the alignments as ones of the whole sequences.

use std::ops::Range;

use pairlane::{Alignment, Bound, Config, Error, GapPlace, Op, Results, Side};

use super::confirm::{Confirmer, Given};
use super::extension::Extender;
use crate::command::input::MapperFields;
use crate::command::output::Hit;
use crate::command::pipeline::aligners::{Aligners, QueryKind};
use crate::model::results::{Interval, Report, Row};

/// Two sequences, and the range of each that is listed.
pub struct ListedPair<'a> {
    /// On the strand that is listed.
    pub query: &'a [u8],
    pub reference: &'a [u8],
    pub in_query: Range<usize>,
    pub in_reference: Range<usize>,
    pub origin: Origin,
    /// The mapper's alignment of the ranges, where it may stay if it is optimal, and else empty. Its matches and
    /// mismatches need not be told apart.
    pub cigar: Vec<(Op, usize)>,
}

impl<'a> ListedPair<'a> {
    /// The listed parts of the query and of the reference.
    pub fn substrings(&self) -> (&'a [u8], &'a [u8]) {
        (&self.query[self.in_query.clone()], &self.reference[self.in_reference.clone()])
    }
}

/// How the mapper came by the ranges.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// They are those of a chain of seeds, and so only a guess.
    Chain,
    /// They are those of an alignment, which may start where the read does, on its strand, and end where it does.
    Alignment { is_start_unclipped: bool, is_end_unclipped: bool },
}

impl Origin {
    pub fn is_unclipped(self, at_start: bool) -> bool {
        match self {
            Self::Chain => false,
            Self::Alignment { is_start_unclipped, .. } if at_start => is_start_unclipped,
            Self::Alignment { is_end_unclipped, .. } => is_end_unclipped,
        }
    }
}

pub struct Realigner {
    pub aligners: Aligners,
    /// Set where an alignment may pass its ranges.
    extender: Option<Extender>,
    /// Set where the extender is, unless gaps are to go to the right, where no mapper puts them.
    confirmer: Option<Confirmer>,
    /// The bound, where it can be applied only once the alignments are extended.
    least_score: Option<i64>,
}

impl Realigner {
    pub fn new(config: &Config, extends: bool) -> Result<Self, Error> {
        let Some(extender) = extends.then(|| Extender::new(config)).transpose()?.flatten() else {
            return Ok(Self { aligners: Aligners::new(config)?, extender: None, confirmer: None, least_score: None });
        };
        let unbounded = config.clone().with_bound(Bound::None).with_cigar(true);
        Ok(Self {
            aligners: Aligners::new(&unbounded)?,
            confirmer: (config.gaps == GapPlace::Left).then(|| Confirmer::new(&unbounded)).transpose()?,
            extender: Some(extender),
            least_score: if let Bound::MinScore(least) = config.bound { Some(least) } else { None },
        })
    }

    /// Replaces `results` with the alignments of `pairs`. Their ranges, and the position of a bad symbol, count along the
    /// whole sequences of each pair.
    pub fn align(&mut self, pairs: &[ListedPair], queries: &[QueryKind], results: &mut Results) -> Result<(), Error> {
        let confirmed = self.confirmer.as_mut().map_or(Vec::new(), |confirmer| confirmer.optimal(pairs));
        let mut batch = Vec::from_iter(pairs.iter().map(ListedPair::substrings));
        confirmed.iter().for_each(|given| batch[given.pair] = (&[], &[]));
        let aligned = self.aligners.align(queries, results, |aligner, results| aligner.align_batch(&batch, results));
        aligned.map_err(|mut error| {
            if let Error::Symbol { side, index, position, .. } = &mut error {
                let pair = &pairs[*index];
                *position += if *side == Side::Query { pair.in_query.start } else { pair.in_reference.start };
            }
            error
        })?;
        if !confirmed.is_empty() {
            put_in(confirmed, pairs, results);
        }
        for row in &mut results.rows {
            let pair = &pairs[row.query];
            for (range, listed) in [(&mut row.in_query, &pair.in_query), (&mut row.in_reference, &pair.in_reference)] {
                range.start += listed.start as u32;
                range.end += listed.start as u32;
            }
        }
        if let Some(extender) = &mut self.extender {
            extender.extend(pairs, results)?;
        }
        if let Some(least) = self.least_score {
            results.retain(|row| row.score >= least);
        }
        Ok(())
    }
}

/// Puts the `confirmed` alignments in the place of their pairs' rows. `results` has one for each of `pairs`.
fn put_in(confirmed: Vec<Given>, pairs: &[ListedPair], results: &mut Results) {
    let aligned = std::mem::take(results);
    results.reset(Report::Score);
    results.engines = aligned.engines;
    let mut confirmed = confirmed.into_iter().peekable();
    for (alignment, pair) in aligned.iter().zip(pairs) {
        let Some(given) = confirmed.next_if(|given| given.pair == alignment.query()) else {
            results.push(alignment);
            continue;
        };
        results.rows.push(Row {
            score: given.score,
            in_query: Interval::prefix(pair.in_query.len()),
            in_reference: Interval::prefix(pair.in_reference.len()),
            ..*alignment.row()
        });
        results.push_cigar(&given.runs);
    }
}

/// How the query of some [`ListedPair`] lies in its read.
#[derive(Clone, Copy)]
pub struct Orientation {
    pub is_reverse: bool,
    /// The symbols before the query, on its strand, that a hard clip has taken.
    pub offset: usize,
    pub read_length: usize,
}

impl Orientation {
    /// A range of the query as one of the read.
    pub fn in_read(self, range: Range<usize>) -> Range<usize> {
        let start = self.offset + range.start;
        let end = self.offset + range.end;
        if self.is_reverse { self.read_length - end..self.read_length - start } else { start..end }
    }

    /// An alignment of the query as one of the read.
    pub fn hit(self, alignment: Alignment<'_>, mapper: Option<MapperFields>) -> Hit<'_> {
        let in_read = self.in_read(alignment.query_range());
        let reverse = self.is_reverse || alignment.is_reverse();
        Hit { query_start: in_read.start, query_end: in_read.end, reverse, mapper, ..alignment.into() }
    }

    /// Moves the place of a bad symbol of the query to the read.
    pub fn place_error(self, error: &mut Error) {
        if let Error::Symbol { side: Side::Query, position, .. } = error {
            *position = self.in_read(*position..*position + 1).start;
        }
    }
}
