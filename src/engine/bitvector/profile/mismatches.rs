//! Where in a text many patterns may end under Hamming distance, judged by their last 32 symbols.
//!
//! A pattern adds up the [vectors of mismatches](super::shifted) of its symbols in bit planes, by carry-save adders,
//! until no column is within its bound.

use std::ops::Range;

use super::filter::{Passed, SoughtPattern, is_selective};
use super::masks::Alphabet;
use super::shifted::{NO_MISMATCH, ShiftedMismatches, clear_columns, is_full};
use crate::model::alphabet;
use crate::simd::{Backend, Bits, Cpu, Lanes, kernel, ternary};

/// The symbols of a pattern that are looked at.
const SUFFIX: usize = 32;
/// The largest share of the places in random DNA that a pattern may let through. Tuned on `patterns/guides`.
const MOST_PASSING: f64 = 1e-3;
/// The mismatches that the four planes of a counter hold.
const LARGEST_COUNT: u64 = 15;
/// The vectors that are added between two looks at the counter.
const ADDED_AT_ONCE: usize = 8;

/// One pattern, as the numbers of its vectors.
#[derive(Debug)]
struct Terms {
    /// Those in which any mismatch rules a column out.
    exact: Vec<u16>,
    counted: Vec<[u16; ADDED_AT_ONCE]>,
    /// Each plane of the count that it starts from, such that a mismatch beyond the bound makes it overflow.
    start: [u64; 4],
}

/// The suffixes of some patterns, each with its bound.
#[derive(Debug)]
pub struct MismatchFilter {
    cpu: Cpu,
    patterns: Vec<Terms>,
    mismatches: ShiftedMismatches,
}

impl MismatchFilter {
    /// Whether it rules out nearly all places for a pattern of `length`.
    pub fn suits(length: usize, bound: u64) -> bool {
        bound <= LARGEST_COUNT && is_selective(length.min(SUFFIX), bound, 3.0, MOST_PASSING)
    }

    /// A filter for `patterns` that it [suits](Self::suits). The symbols have been checked.
    pub fn new(cpu: Cpu, alphabet: &Alphabet, patterns: &[SoughtPattern]) -> Self {
        let longest = patterns.iter().map(|pattern| pattern.symbols.len()).max().unwrap_or(1);
        let mismatches = ShiftedMismatches::new(alphabet, patterns, longest.min(SUFFIX));
        let terms = |pattern: &SoughtPattern| {
            let length = pattern.symbols.len();
            let mut places = Vec::from_iter(length.saturating_sub(SUFFIX)..length);
            // A code rules few columns out, and the last terms are seldom added.
            places.sort_by_key(|&place| alphabet::bases(pattern.symbols[place]).count_ones());
            let numbers = |is_exact: bool| {
                let own = places.iter().filter(|&&place| pattern.exact.has_symbol(place, length) == is_exact);
                Vec::from_iter(own.map(|&place| mismatches.number(pattern.symbols[place], length - 1 - place)))
            };
            let mut counted = numbers(false);
            counted.resize(counted.len().next_multiple_of(ADDED_AT_ONCE), NO_MISMATCH);
            let start = [0, 1, 2, 3].map(|bit| ((LARGEST_COUNT - pattern.bound) >> bit & 1).wrapping_neg());
            Terms { exact: numbers(true), counted: counted.as_chunks().0.to_vec(), start }
        };
        Self { cpu, patterns: patterns.iter().map(terms).collect(), mismatches }
    }

    /// Appends each of the `columns` of `text` where a pattern may end.
    pub fn scan(&mut self, text: &[u8], columns: Range<usize>, passed: &mut Vec<Passed>) {
        kernel!(self.cpu, |backend| self.scan_with(backend, text, columns, passed));
    }

    #[inline(always)]
    fn scan_with<B: Backend>(&mut self, backend: B, text: &[u8], columns: Range<usize>, passed: &mut Vec<Passed>) {
        self.mismatches.for_each_block(
            backend,
            text,
            columns.clone(),
            #[inline(always)]
            |vectors, first| {
                for (pattern, terms) in self.patterns.iter().enumerate() {
                    let Some(ruled_out) = terms.ruled_out(vectors) else { continue };
                    let left = clear_columns(ruled_out.lanes(), first).filter(|column| columns.contains(column));
                    passed.extend(left.map(|column| Passed { pattern, columns: column..column + 1 }));
                }
            },
        );
    }
}

impl Terms {
    /// The columns that are beyond the bound, unless all are.
    #[inline(always)]
    fn ruled_out<V: Lanes<Word = u64>>(&self, vectors: &[V]) -> Option<V> {
        let backend = vectors[0].backend();
        let mut beyond = V::of(backend, 0);
        for &number in &self.exact {
            beyond = beyond | vectors[usize::from(number)];
        }
        let mut ones = V::of(backend, self.start[0]);
        let mut twos = V::of(backend, self.start[1]);
        let mut fours = V::of(backend, self.start[2]);
        let mut eights = V::of(backend, self.start[3]);
        for (step, numbers) in self.counted.iter().enumerate() {
            macro_rules! add_two {
                ($first:literal) => {
                    carry(&mut ones, vectors[usize::from(numbers[$first])], vectors[usize::from(numbers[$first + 1])])
                };
            }
            let first_half = carry(&mut twos, add_two!(0), add_two!(2));
            let second_half = carry(&mut twos, add_two!(4), add_two!(6));
            let carried = carry(&mut fours, first_half, second_half);
            beyond = ternary!(|beyond, eights, carried| beyond | (eights & carried));
            eights = eights ^ carried;
            // After the first eight, some column is left about as often as not, and a branch would be mispredicted.
            if step > 0 && is_full(beyond) {
                return None;
            }
        }
        (!is_full(beyond)).then_some(beyond)
    }
}

/// Adds `a` and `b` to a `plane`, and gives what carries into the next.
#[inline(always)]
fn carry<V: Bits>(plane: &mut V, a: V, b: V) -> V {
    let own = *plane;
    *plane = ternary!(|own, a, b| own ^ a ^ b);
    ternary!(|own, a, b| (own & a) | ((own ^ a) & b))
}
