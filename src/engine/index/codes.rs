//! Sequences as small codes, and what the index reads off them: hashes and bit planes.

use crate::engine::symbols;
use crate::model::alphabet::{self, Matching, SymbolTable};
use crate::simd::Cpu;

/// The code of a symbol that no reference has, and that of an ambiguous one where codes match their bases.
pub const ABSENT: u8 = 0x7E;
pub const AMBIGUOUS: u8 = 0x7F;

/// The bytes after the last sequence, so that words can be read from any place.
const PADDING: usize = 64;

/// A code for each symbol. Two that are neither absent nor ambiguous match where their codes are equal.
#[derive(Debug)]
pub struct Coder {
    cpu: Cpu,
    table: SymbolTable,
    /// The bits of a code of the references.
    pub planes: usize,
    /// Whether any symbol is ambiguous.
    pub is_ambiguous: bool,
}

impl Coder {
    /// The codes for references with these `symbols`, which have been checked.
    pub fn new(cpu: Cpu, matching: Matching, symbols: &[u8]) -> Self {
        let mut present = [false; 256];
        symbols.iter().for_each(|&symbol| present[usize::from(symbol)] = true);
        // Only some sequences are patterns, whose codes match their bases and whose U matches T. The planner tells which.
        let is_code = |symbol: u8| alphabet::bases(symbol) != 0 && !b"ACGTacgt".contains(&matching.fold(symbol));
        let has_patterns =
            matching.query_codes && (0..128).any(|symbol| present[usize::from(symbol)] && is_code(symbol));
        let matching = Matching { query_codes: false, ..matching };
        let is_ambiguous = |symbol: u8| {
            (matching.iupac && alphabet::bases(symbol).count_ones() > 1) || (has_patterns && is_code(symbol))
        };
        let mut distinct = Vec::new();
        for symbol in (0..128).filter(|&symbol| present[usize::from(symbol)] && !is_ambiguous(symbol)) {
            if !distinct.iter().any(|&other| matching.matches(symbol, other)) {
                distinct.push(symbol);
            }
        }
        let code = |symbol| distinct.iter().position(|&other| matching.matches(symbol, other));
        let table = alphabet::table(|symbol| {
            if is_ambiguous(symbol) { AMBIGUOUS } else { code(symbol).map_or(ABSENT, |code| code as u8) }
        });
        Self {
            cpu,
            table,
            planes: distinct.len().next_power_of_two().ilog2().max(1) as usize,
            is_ambiguous: matching.iupac || has_patterns,
        }
    }

    /// Replaces `codes` with those of `symbols`, which have been checked, and padding.
    pub fn encode(&self, symbols: &[u8], codes: &mut Vec<u8>) {
        codes.clear();
        codes.reserve(symbols.len() + 2 * PADDING);
        symbols::translate(self.cpu, &self.table, symbols, codes).expect("the symbols have been checked");
        codes.resize(symbols.len() + PADDING, 0);
    }
}

/// The eight `codes` from `place` on, the first lowest.
#[inline(always)]
pub fn word_at(codes: &[u8], place: usize) -> u64 {
    u64::from_le_bytes(*codes[place..].first_chunk().expect("codes are padded"))
}

/// A hash of the first `length` of `codes`, whose high bits are the good ones.
#[inline(always)]
pub fn hash(codes: &[u8], length: usize) -> u64 {
    let mix = |hash: u64, word: u64| (hash.rotate_left(29) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let whole = (0..length / 8).fold(0, |hash, word| mix(hash, word_at(codes, 8 * word)));
    mix(whole, word_at(codes, length / 8 * 8) & !(u64::MAX << (length % 8 * 8)))
}

/// The lowest bit of what `bits` makes of each of the first `length` of `codes`, and some more, the first lowest.
#[inline(always)]
fn gathered(codes: &[u8], length: usize, bits: impl Fn(u64) -> u64) -> u64 {
    let of_word =
        |word| (bits(word_at(codes, 8 * word)) & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    (0..length.div_ceil(8)).fold(0, |plane, word| plane | of_word(word) << (8 * word))
}

/// Bit `bit` of each of the first `length` of `codes`. What follows them is arbitrary.
#[inline(always)]
pub fn plane(codes: &[u8], length: usize, bit: usize) -> u64 {
    gathered(codes, length, |word| word >> bit)
}

/// A bit for each of the first `length` of `codes` that is at least `least`.
#[inline(always)]
pub fn at_least(codes: &[u8], length: usize, least: u8) -> u64 {
    gathered(codes, length, |word| (word + u64::from_le_bytes([0x80 - least; 8])) >> 7) & !(u64::MAX << length)
}
