//! Where in a text many patterns may end under Hamming distance, judged by their last 32 symbols.
//!
//! A bit of a vector is a place of the text. For each symbol of the patterns and each distance from their ends, one
//! vector has the places where that is a mismatch, and all patterns share it. A pattern adds up its own vectors in
//! bit planes, by carry-save adders, until no place is within its bound.

use std::ops::Range;

use super::filter::{Passed, SoughtPattern, is_selective};
use super::masks::{Alphabet, ROWS_AT_ONCE, block_masks};
use crate::model::alphabet::{self, SymbolTable};
use crate::simd::{Backend, Bits, Buffer, Cpu, Lanes, kernel, lanes_of, ternary};

/// The symbols of a pattern that are looked at.
const SUFFIX: usize = 32;
/// The largest share of the places in random DNA that a pattern may let through. Tuned on `nearest/guides`.
const MOST_PASSING: f64 = 1e-3;
/// The mismatches that the four planes of a counter hold.
const LARGEST_COUNT: u64 = 15;
/// The vectors that are added between two looks at the counter.
const ADDED_AT_ONCE: usize = 8;
/// The words of the widest vector, and one for the symbols before its places.
const STREAM_WORDS: usize = 9;

/// One pattern, as the numbers of its vectors. Number 0 has no mismatch, and fills the last eight.
#[derive(Debug)]
struct Terms {
    /// Those in which any mismatch rules a place out.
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
    /// For each byte of a text, a bit for each distinct symbol of the patterns that it does not match.
    tables: Vec<SymbolTable>,
    /// For each vector after the first: the number of its symbol, and how many symbols of a pattern follow that.
    vectors: Vec<[usize; 2]>,
    memory: Buffer,
}

impl MismatchFilter {
    /// Whether it rules out nearly all places for a pattern of `length`.
    pub fn suits(length: usize, bound: u64) -> bool {
        bound <= LARGEST_COUNT && is_selective(length.min(SUFFIX), bound, 3.0, MOST_PASSING)
    }

    /// A filter for `patterns` that it [suits](Self::suits). The symbols have been checked.
    pub fn new(cpu: Cpu, alphabet: &Alphabet, patterns: &[SoughtPattern]) -> Self {
        let mut symbols = Vec::new();
        let mut vectors = Vec::new();
        let mut numbers = vec![[0; SUFFIX]; 128];
        let terms = |pattern: &SoughtPattern| {
            let length = pattern.symbols.len();
            let mut places = Vec::from_iter(length.saturating_sub(SUFFIX)..length);
            // A code rules few places out, and the last terms are seldom added.
            places.sort_by_key(|&place| alphabet::bases(pattern.symbols[place]).count_ones());
            let mut exact = Vec::new();
            let mut counted = Vec::new();
            for place in places {
                let symbol = pattern.symbols[place];
                let number = &mut numbers[usize::from(symbol)][length - 1 - place];
                if *number == 0 {
                    let known = symbols.iter().position(|&known| known == symbol);
                    vectors.push([known.unwrap_or(symbols.len()), length - 1 - place]);
                    symbols.extend(known.is_none().then_some(symbol));
                    *number = vectors.len() as u16;
                }
                if pattern.exact.has_symbol(place, length) { exact.push(*number) } else { counted.push(*number) }
            }
            counted.resize(counted.len().next_multiple_of(ADDED_AT_ONCE), 0);
            let start = [0, 1, 2, 3].map(|bit| ((LARGEST_COUNT - pattern.bound) >> bit & 1).wrapping_neg());
            Terms { exact, counted: counted.as_chunks().0.to_vec(), start }
        };
        let patterns = patterns.iter().map(terms).collect();
        let table = |own: &[u8]| {
            alphabet::table(|other| {
                own.iter().rev().fold(0, |bits, &own| bits << 1 | u8::from(!alphabet.matches(own, other)))
            })
        };
        let tables = symbols.chunks(ROWS_AT_ONCE).map(table).collect();
        Self { cpu, patterns, tables, vectors, memory: Buffer::default() }
    }

    /// Appends each of the `columns` of `text` where a pattern may end.
    pub fn scan(&mut self, text: &[u8], columns: Range<usize>, passed: &mut Vec<Passed>) {
        kernel!(self.cpu, |backend| self.scan_with(backend, &text[..columns.end], columns.start, passed));
    }

    #[inline(always)]
    fn scan_with<B: Backend>(&mut self, backend: B, text: &[u8], start: usize, passed: &mut Vec<Passed>) {
        let words = B::Lanes::<u64>::COUNT;
        let zero = B::Lanes::<u64>::of(backend, 0);
        let vectors = self.memory.vectors::<B::Lanes<u64>>(backend, self.vectors.len() + 1);
        vectors[0] = zero;
        // For each symbol, its mismatches with the text, from a word before the first place on. Beyond the text are none.
        let mut streams = vec![[0; STREAM_WORDS]; self.tables.len() * ROWS_AT_ONCE];
        for first in (start / 64 * 64..text.len()).step_by(64 * words) {
            for word in 0..=words {
                let symbols = text.get((first + 64 * word).wrapping_sub(64)..).unwrap_or_default();
                for (table, streams) in self.tables.iter().zip(streams.chunks_mut(ROWS_AT_ONCE)) {
                    let masks = match symbols {
                        [] => [0; ROWS_AT_ONCE],
                        _ => block_masks(backend, table, &symbols[..symbols.len().min(64)]),
                    };
                    streams.iter_mut().zip(masks).for_each(|(stream, mask)| stream[word] = mask);
                }
            }
            for (vector, &[symbol, following]) in vectors[1..].iter_mut().zip(&self.vectors) {
                let before = B::Lanes::<u64>::load(backend, &streams[symbol]);
                let own = B::Lanes::<u64>::load(backend, &streams[symbol][1..]);
                *vector = own.shl(following) | before.shr(1).shr(63 - following);
            }
            for (pattern, terms) in self.patterns.iter().enumerate() {
                let Some(within) = terms.places_within(vectors) else { continue };
                for (word, &bits) in within.lanes().iter().enumerate() {
                    let columns = lanes_of(bits).map(|bit| first + 64 * word + bit);
                    let wanted = columns.filter(|column| (start..text.len()).contains(column));
                    passed.extend(wanted.map(|column| Passed { pattern, columns: column..column + 1 }));
                }
            }
        }
    }
}

impl Terms {
    /// The places that are within the bound, unless there are none.
    #[inline(always)]
    fn places_within<V: Lanes<Word = u64>>(&self, vectors: &[V]) -> Option<V> {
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
            // After the first eight, some place is left about as often as not, and a branch would be mispredicted.
            if step > 0 && is_full(beyond) {
                return None;
            }
        }
        (!is_full(beyond)).then_some(!beyond)
    }
}

#[inline(always)]
fn is_full<V: Lanes<Word = u64>>(bits: V) -> bool {
    bits.equals(V::of(bits.backend(), u64::MAX)).top_bits() == (1 << V::COUNT) - 1
}

/// Adds `a` and `b` to a `plane`, and gives what carries into the next.
#[inline(always)]
fn carry<V: Bits>(plane: &mut V, a: V, b: V) -> V {
    let own = *plane;
    *plane = ternary!(|own, a, b| own ^ a ^ b);
    ternary!(|own, a, b| (own & a) | ((own ^ a) & b))
}
