//! Symbols compared as they are given. Those that fold together differ only in the bit of case, and T and U in the lowest.

use crate::model::alphabet::{INVALID, Matching, SymbolTable};
use crate::simd::{Backend, Bits, Lanes};

/// The rows of a word, and the bytes of the widest vector.
pub const WORD: usize = 64;

/// The tables of a [`Comparer`], by whether case matters and whether U is T.
static COUNTED_BITS: [[SymbolTable; 2]; 2] =
    [[counted_bits(false, false), counted_bits(false, true)], [counted_bits(true, false), counted_bits(true, true)]];

const fn counted_bits(case_sensitive: bool, uracil: bool) -> SymbolTable {
    let mut table = [u8::MAX; _];
    let mut symbol = b'!';
    while symbol <= b'~' {
        let case = if symbol.is_ascii_alphabetic() && !case_sensitive { b'a' ^ b'A' } else { 0 };
        let base = if matches!(symbol, b'T' | b'U' | b't' | b'u') && uracil { b'T' ^ b'U' } else { 0 };
        table[symbol as usize] = !(INVALID | case | base);
        symbol += 1;
    }
    table
}

/// For each symbol, the bits in which a symbol that matches it agrees with it.
#[derive(Clone, Copy, Debug)]
pub struct Comparer(&'static SymbolTable);

/// One symbol in every lane.
#[derive(Clone, Copy)]
pub struct Symbol<V> {
    byte: V,
    counted: V,
}

impl Comparer {
    /// For a rule with no codes.
    #[inline]
    pub fn new(matching: Matching) -> Self {
        Self(&COUNTED_BITS[usize::from(matching.case_sensitive)][usize::from(matching.uracil)])
    }

    /// Whether two symbols match.
    #[inline(always)]
    pub fn matches(self, a: u8, b: u8) -> bool {
        (a ^ b) & self.0[usize::from(b % 128)] == 0
    }

    /// `byte`, ready to be compared with many.
    #[inline(always)]
    pub fn symbol<B: Backend>(self, backend: B, byte: u8) -> Symbol<B::Lanes<u8>> {
        Symbol { byte: Lanes::splat(backend, byte), counted: Lanes::splat(backend, self.0[usize::from(byte % 128)]) }
    }

    /// A bit for each of a vector's first places where `a` and `b`, of one length, mismatch.
    #[inline(always)]
    fn mismatches<B: Backend>(self, backend: B, a: &[u8], b: &[u8]) -> u64 {
        let b = backend.load_padded(b, b'A');
        Symbol { byte: b, counted: backend.lookup(self.0, b) }.mismatches_of_vector(backend.load_padded(a, b'A'))
    }

    /// How many symbols match from the start.
    #[inline(always)]
    pub fn common_prefix<B: Backend>(self, backend: B, a: &[u8], b: &[u8]) -> usize {
        let length = a.len().min(b.len());
        let mut at = 0;
        while at < length {
            let mismatches = self.mismatches(backend, &a[at..length], &b[at..length]);
            if mismatches != 0 {
                return at + mismatches.trailing_zeros() as usize;
            }
            at += B::Lanes::<u8>::COUNT;
        }
        length
    }

    /// How many symbols match from the end.
    #[inline(always)]
    pub fn common_suffix<B: Backend>(self, backend: B, a: &[u8], b: &[u8]) -> usize {
        let length = a.len().min(b.len());
        let (a, b) = (&a[a.len() - length..], &b[b.len() - length..]);
        let mut end = length;
        while end > 0 {
            let start = end.saturating_sub(B::Lanes::<u8>::COUNT);
            if let Some(last) = self.mismatches(backend, &a[start..], &b[start..]).checked_ilog2() {
                return length - 1 - start - last as usize;
            }
            end = start;
        }
        length
    }
}

impl<V: Lanes<Word = u8>> Symbol<V> {
    #[inline(always)]
    fn mismatches_of_vector(self, symbols: V) -> u64 {
        let equal = ((symbols ^ self.byte) & self.counted).equals(V::splat(symbols.backend(), 0));
        equal.top_bits() ^ u64::MAX >> (WORD - V::COUNT)
    }

    /// A bit for each of `rows` that mismatches this symbol.
    #[inline(always)]
    pub fn mismatches(self, rows: &[u8; WORD]) -> u64 {
        let mut bits = 0;
        for first in (0..WORD).step_by(V::COUNT) {
            bits |= self.mismatches_of_vector(V::load(self.byte.backend(), &rows[first..])) << first;
        }
        bits
    }
}

/// Whether every byte of `a` and `b` is a symbol.
#[inline(always)]
pub fn are_printable<B: Backend>(backend: B, a: &[u8], b: &[u8]) -> bool {
    let count = B::Lanes::<u8>::COUNT;
    let first = Lanes::splat(backend, b'!');
    let mut furthest = B::Lanes::<u8>::splat(backend, 0);
    for sequence in [a, b] {
        // The last vector overlaps the one before, or is padded.
        furthest =
            furthest.max(backend.load_padded(&sequence[sequence.len().saturating_sub(count)..], b'!').sub(first));
        for symbols in sequence.chunks_exact(count) {
            furthest = furthest.max(B::Lanes::<u8>::load(backend, symbols).sub(first));
        }
    }
    furthest.at_most(Lanes::splat(backend, b'~' - b'!')).count_ones() as usize == count
}
