//! A text as vectors of mismatches, in which a bit is a column. Many patterns share them.
//!
//! ```text
//! text            G A T T A C A        For each symbol of the patterns and each shift, a vector has the columns
//! A, shift 0      1 0 1 1 0 1 0        whose symbol so many places back does not match it. Beyond the text's ends
//! A, shift 1      0 1 0 1 1 0 1        everything matches.
//! ```

use std::ops::Range;

use super::filter::SoughtPattern;
use super::masks::{Alphabet, ROWS_AT_ONCE, block_masks};
use crate::model::alphabet::{self, SymbolTable};
use crate::simd::{Backend, Bits, Buffer, Lanes, lanes_of};

/// The most shifts of a symbol, from 0 on.
pub const MOST_SHIFTS: usize = 64;
/// The words of the widest vector, and one for the symbols before its columns.
const STREAM_WORDS: usize = 9;

/// The number of the first of some vectors that have no mismatch, and how many they are.
pub const NO_MISMATCH: u16 = 0;
const BLANK_VECTORS: usize = 3;

/// The vectors of some patterns, for one block of columns after the other.
#[derive(Debug)]
pub struct ShiftedMismatches {
    /// The distinct symbols of the patterns.
    symbols: Vec<u8>,
    shifts: usize,
    /// For each byte of a text, a bit for each of those symbols that it does not match.
    tables: Vec<SymbolTable>,
    memory: Buffer,
}

impl ShiftedMismatches {
    /// For the symbols of `patterns`, and so many `shifts` of each.
    pub fn new(alphabet: &Alphabet, patterns: &[SoughtPattern], shifts: usize) -> Self {
        debug_assert!(shifts <= MOST_SHIFTS, "a shift reaches no further back than the word before");
        let mut is_used = [false; 128];
        patterns.iter().flat_map(|pattern| pattern.symbols).for_each(|&symbol| is_used[usize::from(symbol)] = true);
        let symbols = Vec::from_iter((0..128).filter(|&symbol| is_used[usize::from(symbol)]));
        let table = |own: &[u8]| {
            alphabet::table(|other| {
                own.iter().rev().fold(0, |bits, &own| bits << 1 | u8::from(!alphabet.matches(own, other)))
            })
        };
        Self { tables: symbols.chunks(ROWS_AT_ONCE).map(table).collect(), symbols, shifts, memory: Buffer::default() }
    }

    /// The number of the vector of a pattern's `symbol` and a `shift`. The next shift has the next number.
    pub fn number(&self, symbol: u8, shift: usize) -> u16 {
        (BLANK_VECTORS + self.symbols.partition_point(|&other| other < symbol) * self.shifts + shift) as u16
    }

    /// Gives `visit` the vectors and the first column of each block of `columns`, which may reach past the `text`.
    #[inline(always)]
    pub fn for_each_block<B: Backend>(
        &mut self,
        backend: B,
        text: &[u8],
        columns: Range<usize>,
        mut visit: impl FnMut(&[B::Lanes<u64>], usize),
    ) {
        let words = B::Lanes::<u64>::COUNT;
        let vectors = self.memory.vectors::<B::Lanes<u64>>(backend, BLANK_VECTORS + self.symbols.len() * self.shifts);
        vectors[..BLANK_VECTORS].fill(Lanes::of(backend, 0));
        // For each symbol, its mismatches from a word before the block on.
        let mut streams = vec![[0; STREAM_WORDS]; self.tables.len() * ROWS_AT_ONCE];
        for first in (columns.start / 64 * 64..columns.end).step_by(64 * words) {
            for word in 0..=words {
                let symbols = text.get((first + 64 * word).wrapping_sub(64)..).unwrap_or_default();
                for (table, streams) in self.tables.iter().zip(streams.as_chunks_mut::<ROWS_AT_ONCE>().0) {
                    let masks = match symbols.first_chunk::<64>() {
                        Some(whole) => block_masks(backend, table, whole),
                        None if symbols.is_empty() => [0; ROWS_AT_ONCE],
                        None => block_masks(backend, table, symbols),
                    };
                    streams.iter_mut().zip(masks).for_each(|(stream, mask)| stream[word] = mask);
                }
            }
            for (vectors, stream) in vectors[BLANK_VECTORS..].chunks_mut(self.shifts).zip(&streams) {
                let mut before = B::Lanes::<u64>::load(backend, stream);
                let mut own = B::Lanes::<u64>::load(backend, &stream[1..]);
                for vector in vectors {
                    *vector = own;
                    own = own.shift_up(before);
                    before = before.add(before);
                }
            }
            visit(vectors, first);
        }
    }
}

/// Whether all bits of a vector are set.
#[inline(always)]
pub fn is_full<V: Lanes<Word = u64>>(bits: V) -> bool {
    bits.equals(V::of(bits.backend(), u64::MAX)).top_bits() == (1 << V::COUNT) - 1
}

/// The columns whose bits are clear in the `words` of a block, from its `first` column on.
#[inline(always)]
pub fn clear_columns(words: &[u64], first: usize) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(move |(word, &bits)| lanes_of(!bits).map(move |bit| first + 64 * word + bit))
}
