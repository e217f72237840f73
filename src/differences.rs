//! One walk over the differences of an alignment, and the texts that list them: SAM's `MD`, minimap2's `cs`, and
//! mutations.

use std::borrow::Cow;

use crate::columns::Aligned;
use crate::digits;
use crate::model::alphabet::{are_nucleotides, bases};
use crate::model::cigar::Op;
use crate::model::error::Side;
use crate::plan::rules::reverse_complement;

/// Which pairs of symbols are no difference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatchRule {
    /// The `=` of the CIGAR.
    Cigar,
    /// Equal nucleotide codes other than N, whatever the options, as samtools has it.
    Bases,
}

/// A substitution of one symbol, or a whole gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Difference<'a> {
    /// Never [`Op::Match`].
    pub op: Op,
    /// How many symbols of the reference, as it was given, lie before the difference.
    pub position: usize,
    /// How many symbols of the reference the alignment has before the difference.
    pub offset: usize,
    /// The symbols of the query, on the strand that is aligned. Empty for a deletion.
    pub query: &'a [u8],
    /// The symbols of the reference. Empty for an insertion.
    pub reference: &'a [u8],
}

/// An alignment with the symbols that it covers.
pub struct Differences<'a, A> {
    hit: A,
    query: Cow<'a, [u8]>,
    reference: Cow<'a, [u8]>,
    /// Where the alignment starts in the reference as it was given.
    start: usize,
    /// The length of the whole reference, at which the positions on a circle wrap round.
    reference_length: usize,
}

impl<'a, A: Aligned> Differences<'a, A> {
    /// The differences of `hit`, which has a CIGAR. `query` and `reference` are whole, and as they were given: the hit is
    /// against the reference at this `rotation`.
    pub fn new(hit: A, query: &'a [u8], reference: &'a [u8], rotation: usize) -> Self {
        let mut query = Cow::from(&query[hit.range(Side::Query)]);
        if hit.is_reverse() {
            let mut reversed = Vec::new();
            reverse_complement(&query, &mut reversed).expect("the reverse strand has been aligned");
            query = reversed.into();
        }
        let range = hit.range(Side::Reference);
        let covered = match rotation {
            0 => Cow::from(&reference[range.clone()]),
            _ => reference[rotation..].iter().chain(reference).skip(range.start).take(range.len()).copied().collect(),
        };
        Self { hit, query, reference: covered, start: rotation + range.start, reference_length: reference.len() }
    }

    /// The same where the aligned range of the `query` is at hand on its strand, and the reference is not rotated.
    #[inline]
    pub fn of_oriented(hit: A, query: &'a [u8], reference: &'a [u8]) -> Self {
        let range = hit.range(Side::Reference);
        let start = range.start;
        Self { hit, query: query.into(), reference: reference[range].into(), start, reference_length: reference.len() }
    }

    /// samtools' rule for nucleotides, and the CIGAR's for a protein, whose N is an amino acid.
    pub fn rule_of_alphabet(&self) -> MatchRule {
        let is_nucleotides = |symbols: &[u8]| {
            let letters = || Vec::from_iter(symbols.iter().copied().filter(u8::is_ascii_alphabetic));
            are_equal_plain_bases(symbols, symbols) || are_nucleotides(&letters())
        };
        if is_nucleotides(&self.query) && is_nucleotides(&self.reference) { MatchRule::Bases } else { MatchRule::Cigar }
    }

    /// Gives `take` each difference, in the reference's direction.
    #[inline]
    pub fn for_each<'s>(&'s self, rule: MatchRule, mut take: impl FnMut(Difference<'s>)) {
        let mut give = |op, offset, query, reference: &'s [u8]| {
            let position = self.start + offset;
            // An insertion at the origin of a circle follows the last symbol.
            let wraps = position + usize::from(op != Op::Insertion) > self.reference_length;
            let position = if wraps { position - self.reference_length } else { position };
            take(Difference { op, position, offset, query, reference });
        };
        // One look at each whole sequence is quicker than one at each run.
        let is_plain = |symbols| are_equal_plain_bases(symbols, symbols);
        let trusts_matches = rule == MatchRule::Cigar || (is_plain(&self.query) && is_plain(&self.reference));
        let mut in_query = 0;
        let mut offset = 0;
        for (op, length) in self.hit.runs() {
            let query = &self.query[in_query..][..if op == Op::Deletion { 0 } else { length }];
            let reference = &self.reference[offset..][..if op == Op::Insertion { 0 } else { length }];
            match op {
                Op::Insertion | Op::Deletion => give(op, offset, query, reference),
                Op::Match if trusts_matches || are_equal_plain_bases(query, reference) => {}
                Op::Match | Op::Mismatch => {
                    for at in 0..length {
                        if rule == MatchRule::Cigar || !is_same_base(query[at], reference[at]) {
                            give(Op::Mismatch, offset + at, &query[at..=at], &reference[at..=at]);
                        }
                    }
                }
            }
            in_query += query.len();
            offset += reference.len();
        }
    }

    /// How many columns differ: SAM's `NM`.
    pub fn count(&self, rule: MatchRule) -> usize {
        let mut count = 0;
        self.for_each(rule, |difference| count += difference.columns());
        count
    }

    /// Appends SAM's `MD`, and gives the [count](Self::count).
    #[inline]
    pub fn write_md(&self, rule: MatchRule, out: &mut Vec<u8>) -> usize {
        // `MD` holds only capital letters.
        let letter = |symbol: &u8| if symbol.is_ascii_alphabetic() { symbol.to_ascii_uppercase() } else { b'N' };
        let mut count = 0;
        let mut written = 0;
        self.for_each(rule, |difference| {
            count += difference.columns();
            if difference.op != Op::Insertion {
                digits::count(difference.offset - written, out);
                if difference.op == Op::Deletion {
                    out.push(b'^');
                }
                difference.reference.iter().for_each(|symbol| out.push(letter(symbol)));
                written = difference.offset + difference.reference.len();
            }
        });
        digits::count(self.reference.len() - written, out);
        count
    }

    /// Appends minimap2's short `cs`.
    pub fn write_cs(&self, out: &mut Vec<u8>) {
        let write_matches = |count: usize, out: &mut Vec<u8>| {
            if count > 0 {
                out.push(b':');
                digits::count(count, out);
            }
        };
        let mut written = 0;
        self.for_each(MatchRule::Cigar, |Difference { op, offset, query, reference, .. }| {
            write_matches(offset - written, out);
            out.push(match op {
                Op::Insertion => b'+',
                Op::Deletion => b'-',
                Op::Match | Op::Mismatch => b'*',
            });
            out.extend(reference.iter().chain(query).map(u8::to_ascii_lowercase));
            written = offset + reference.len();
        });
        write_matches(self.reference.len() - written, out);
    }

    /// Appends a list such as `A123G,145del3,200insTT`, by position. An insertion has that of the symbol before it.
    pub fn write_mutations(&self, out: &mut Vec<u8>) {
        let first = out.len();
        let mut before_origin = 0;
        self.for_each(MatchRule::Cigar, |Difference { op, position, offset, query, reference }| {
            if op == Op::Mismatch {
                out.push(reference[0].to_ascii_uppercase());
            }
            digits::count(position + usize::from(op != Op::Insertion), out);
            match op {
                Op::Insertion => out.extend_from_slice(b"ins"),
                Op::Deletion => {
                    out.extend_from_slice(b"del");
                    digits::count(reference.len(), out);
                }
                Op::Match | Op::Mismatch => {}
            }
            out.extend(query.iter().map(u8::to_ascii_uppercase));
            out.push(b',');
            if position == self.start + offset {
                before_origin = out.len() - first;
            }
        });
        // On a circle, the walk meets the lowest positions after it has passed the origin.
        out[first..].rotate_left(before_origin);
        out.truncate(first.max(out.len().saturating_sub(1)));
    }
}

impl Difference<'_> {
    /// How many columns of the alignment the difference has.
    #[inline]
    pub fn columns(&self) -> usize {
        self.query.len().max(self.reference.len())
    }
}

/// Whether two sequences are the same A, C, G and T, as nearly all matches are. The loop has no exit, so it is vectorised.
#[inline]
fn are_equal_plain_bases(query: &[u8], reference: &[u8]) -> bool {
    query.iter().zip(reference).fold(true, |all, (query, reference)| {
        let base = query | 0x20;
        all & (base == reference | 0x20) & ((base == b'a') | (base == b'c') | (base == b'g') | (base == b't'))
    })
}

fn is_same_base(query: u8, reference: u8) -> bool {
    let folded = |symbol: u8| if symbol.eq_ignore_ascii_case(&b'U') { b'T' } else { symbol.to_ascii_uppercase() };
    folded(query) == folded(reference) && (1..bases(b'N')).contains(&bases(query))
}
