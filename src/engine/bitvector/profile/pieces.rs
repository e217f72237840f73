//! Where in a text many patterns may end, judged by pieces of them that have at most one edit.
//!
//! An alignment with up to k edits has at most one in some of any ⌊k / 2⌋ + 1 disjoint pieces. Following one edit takes
//! four vectors, whose bits are [columns](super::shifted), so where the pieces are long enough to be rare this is several
//! times as quick as a [lane for each pattern](super::Filter).

use std::ops::Range;

use super::filter::{CHUNK, Passed, SoughtPattern};
use super::masks::Alphabet;
use super::shifted::{MOST_SHIFTS, NO_MISMATCH, ShiftedMismatches, clear_columns, is_full};
use crate::model::alphabet;
use crate::simd::{Backend, Cpu, Lanes, kernel, ternary};

// These are tuned on `probes/probes`.
/// A longer piece would rule out hardly any more.
pub(super) const LONGEST_PIECE: usize = 12;
/// The largest share of the places in random DNA that the mean pattern may let through.
const MOST_PASSING: f64 = 2e-4;
/// About how many ways there are to make one edit, for each symbol.
const WAYS: f64 = 7.0;

/// One pattern.
#[derive(Debug)]
struct Pieces {
    /// For each symbol of its pieces, the first of three vectors: for its place after a deletion, with no gap, and after
    /// an insertion. With no gap, the pattern's last symbol is one column before that of the bit.
    /// Vectors with no mismatch fill up a short piece.
    numbers: Vec<[u16; LONGEST_PIECE]>,
    bound: usize,
}

/// The pieces of some patterns, each with its bound.
#[derive(Debug)]
pub struct PieceFilter {
    cpu: Cpu,
    patterns: Vec<Pieces>,
    mismatches: ShiftedMismatches,
}

/// The last symbols of `pattern` that make its pieces, and the length of each.
pub(super) fn cut<'a>(pattern: &SoughtPattern<'a>) -> (&'a [u8], usize) {
    let pieces = pattern.bound as usize / 2 + 1;
    debug_assert!(2 * pieces as u64 > pattern.bound, "some piece has at most one edit");
    let length = (pattern.symbols.len().min(MOST_SHIFTS - 2) / pieces).min(LONGEST_PIECE);
    (&pattern.symbols[pattern.symbols.len() - pieces * length..], length)
}

/// The share of the places in random DNA that pass for `pattern`.
fn passing(pattern: &SoughtPattern) -> f64 {
    let chance = |&symbol: &u8| f64::from(alphabet::bases(symbol).count_ones().max(1)) / 4.0;
    match cut(pattern) {
        (_, 0) => f64::INFINITY,
        (symbols, length) => {
            symbols.chunks(length).map(|piece| WAYS * length as f64 * piece.iter().map(chance).product::<f64>()).sum()
        }
    }
}

/// Whether the pieces of `patterns` are long enough to rule out nearly all places.
pub(super) fn are_rare(patterns: &[SoughtPattern]) -> bool {
    patterns.iter().map(passing).sum::<f64>() <= MOST_PASSING * patterns.len() as f64
}

impl PieceFilter {
    /// A filter for `patterns`, unless their pieces are too short. The symbols have been checked.
    pub fn new(cpu: Cpu, alphabet: &Alphabet, patterns: &[SoughtPattern]) -> Option<Self> {
        if !are_rare(patterns) {
            return None;
        }
        let longest = patterns.iter().map(|pattern| cut(pattern).0.len()).max()?;
        let mismatches = ShiftedMismatches::new(alphabet, patterns, longest + 2);
        let pieces = |pattern: &SoughtPattern| {
            let (symbols, piece_length) = cut(pattern);
            let mut numbers = vec![[NO_MISMATCH; LONGEST_PIECE]; symbols.len() / piece_length];
            for (place, &symbol) in symbols.iter().enumerate() {
                numbers[place / piece_length][place % piece_length] =
                    mismatches.number(symbol, symbols.len() - 1 - place);
            }
            Pieces { numbers, bound: pattern.bound as usize }
        };
        Some(Self { cpu, patterns: patterns.iter().map(pieces).collect(), mismatches })
    }

    /// Appends the parts of the `columns` of `text` where a pattern may end, some more than once.
    pub fn scan(&mut self, text: &[u8], columns: Range<usize>, passed: &mut Vec<Passed>) {
        kernel!(self.cpu, |backend| self.scan_with(backend, text, columns, passed));
    }

    #[inline(always)]
    fn scan_with<B: Backend>(&mut self, backend: B, text: &[u8], columns: Range<usize>, passed: &mut Vec<Passed>) {
        // The gaps of an alignment move its end by at most its bound from where a piece would have it.
        let widest = self.patterns.iter().map(|pieces| pieces.bound).max().unwrap_or(0);
        let scanned = columns.start.saturating_sub(widest)..columns.end + widest + 1;
        self.mismatches.for_each_block(
            backend,
            text,
            scanned,
            #[inline(always)]
            |vectors, first| {
                for (pattern, pieces) in self.patterns.iter().enumerate() {
                    let ruled_out = pieces.ruled_out(vectors);
                    if !is_full(ruled_out) {
                        for column in clear_columns(ruled_out.lanes(), first) {
                            pass(
                                pattern,
                                column.saturating_sub(pieces.bound + 1)..column + pieces.bound,
                                &columns,
                                passed,
                            );
                        }
                    }
                }
            },
        );
    }
}

/// Appends the chunks of `columns` that have any of a pattern's possible `ends`, but for one that it has just appended.
pub(super) fn pass(pattern: usize, ends: Range<usize>, columns: &Range<usize>, passed: &mut Vec<Passed>) {
    for chunk in ends.start / CHUNK..ends.end.div_ceil(CHUNK) {
        let own = columns.start.max(chunk * CHUNK)..columns.end.min((chunk + 1) * CHUNK);
        if !own.is_empty() && passed.last().is_none_or(|last| last.pattern != pattern || last.columns != own) {
            passed.push(Passed { pattern, columns: own });
        }
    }
}

impl Pieces {
    /// The columns for which every piece has more than one edit.
    #[inline(always)]
    fn ruled_out<V: Lanes<Word = u64>>(&self, vectors: &[V]) -> V {
        let zero = V::of(vectors[0].backend(), 0);
        let mut all = !zero;
        for piece in &self.numbers {
            // The columns where the symbols so far do not fit with no edit, and with one of each kind.
            let mut exact = zero;
            let mut substituted = zero;
            let mut inserted = zero;
            let mut deleted = zero;
            for &number in piece {
                let number = usize::from(number);
                let &[later, own, earlier] = vectors[number..number + 3].as_array().expect("there are three");
                substituted = ternary!(|substituted, own, exact| (substituted | own) & exact);
                inserted = ternary!(|inserted, earlier, exact| (inserted | earlier) & exact);
                deleted = ternary!(|deleted, exact, later| (deleted & exact) | later);
                exact = exact | own;
            }
            all = all & substituted & inserted & deleted;
        }
        all
    }
}
