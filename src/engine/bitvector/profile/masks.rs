//! The mismatch masks of many patterns, laid out for the lanes.
//!
//! ```text
//! pattern     G A T T A C A . .      Symbols that match the same symbols of the patterns share a row
//! any other   1 1 1 1 1 1 1 0 0      of masks. The first is of those that match none, so it also tells
//! A           1 0 1 1 0 1 0 0 0      which bits of a word are the pattern's.
//! T           1 1 0 0 1 1 1 0 0
//! ```

use std::ops::Range;

use crate::model::alphabet::{self, Matching, SymbolTable};
use crate::simd::{Backend, Buffer, Cpu, Lanes, Word, dispatch, enter, words_mut};

/// The rows of masks that one table look-up gives: all bits of a byte but the one that marks a refusal.
pub(super) const ROWS_AT_ONCE: usize = 7;

/// Which symbols match: for each symbol of a text, the set of those of a pattern.
#[derive(Clone, Debug)]
pub struct Alphabet(Box<[u128; 128]>);

impl Alphabet {
    /// Tabulates `matching`.
    pub fn new(matching: Matching) -> Self {
        // Symbols that fold together match, and no others but two codes. To try all pairs would slow a small call.
        let mut folding_to = [0_u128; 128];
        (b'!'..=b'~').for_each(|symbol| folding_to[usize::from(matching.fold(symbol))] |= 1 << symbol);
        let codes =
            Vec::from_iter((b'!'..=b'~').filter(|&symbol| matching.has_codes() && alphabet::bases(symbol) != 0));
        let partners = |symbol: u8| {
            let others = codes.iter().filter(|&&other| matching.matches(other, symbol));
            others.fold(folding_to[usize::from(matching.fold(symbol))], |set, other| set | 1 << other)
        };
        Self(Box::new(std::array::from_fn(|symbol| partners(symbol as u8))))
    }

    /// Whether a pattern's `own` symbol matches an `other` of a text.
    pub(super) fn matches(&self, own: u8, other: u8) -> bool {
        self.0[usize::from(other)] >> own & 1 == 1
    }
}

/// The vectors that a kernel takes through a text together.
#[derive(Clone, Debug)]
pub(super) struct PatternGroup {
    /// The places of its patterns in [`Profile::order`].
    pub lanes: Range<usize>,
    /// Its vectors: for each row of masks, for each word, `width` side by side.
    pub vectors: Range<usize>,
    pub width: usize,
    pub words: usize,
    pub shortest: usize,
    pub longest: usize,
    /// Covers the numbers of its patterns.
    pub numbers: Range<usize>,
}

/// How patterns lie in their words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Placement {
    /// From the first bit of the first word.
    Whole,
    /// Up to the top bit of their only word.
    Suffix,
}

/// Patterns that are ready for any text.
#[derive(Debug)]
pub struct Profile {
    /// Whether a word has 16 bits and not 32.
    pub(super) narrow: bool,
    pub(super) groups: Vec<PatternGroup>,
    /// The number of the pattern in each lane, the shortest first.
    pub(super) order: Vec<u32>,
    /// The row of masks of each byte of a text.
    pub(super) rows: [u8; 256],
    pub(super) masks: Buffer,
}

impl Profile {
    /// The profile of `patterns`, each with a number that results go by. The symbols have been checked.
    pub fn new<'a>(cpu: Cpu, alphabet: &Alphabet, patterns: impl Iterator<Item = (usize, &'a [u8])>) -> Self {
        Self::laid_out(cpu, alphabet, patterns.collect(), Placement::Whole)
    }

    pub(super) fn laid_out(
        cpu: Cpu,
        alphabet: &Alphabet,
        mut patterns: Vec<(usize, &[u8])>,
        placement: Placement,
    ) -> Self {
        patterns.sort_by_key(|(_, pattern)| pattern.len());
        let narrow = patterns.last().is_none_or(|(_, longest)| longest.len() <= 16);
        let bits = if narrow { 16 } else { 32 };
        let (rows, partners) = distinct_rows(alphabet, symbols_of(patterns.iter().map(|&(_, pattern)| pattern)));
        let mut profile = Self {
            narrow,
            groups: groups(&patterns, placement, bits, 8 * cpu.vector_bytes() / bits, partners.len()),
            order: patterns.iter().map(|&(number, _)| number as u32).collect(),
            rows,
            masks: Buffer::default(),
        };
        let mismatches = |sets: &[u128]| {
            alphabet::table(|symbol| {
                sets.iter().rev().fold(0, |bits, set| bits << 1 | u8::from(set >> symbol & 1 == 0))
            })
        };
        let tables: Vec<SymbolTable> = partners.chunks(ROWS_AT_ONCE).map(mismatches).collect();
        dispatch!(cpu, |backend| if narrow {
            profile.fill::<_, u16>(backend, &patterns, &tables, placement);
        } else {
            profile.fill::<_, u32>(backend, &patterns, &tables, placement);
        });
        profile
    }

    fn fill<B: Backend, W: Word>(
        &mut self,
        backend: B,
        patterns: &[(usize, &[u8])],
        tables: &[SymbolTable],
        placement: Placement,
    ) {
        let count = self.groups.last().map_or(0, |group| group.vectors.end);
        let vectors = self.masks.vectors::<B::Lanes<W>>(backend, count);
        enter!(backend, {
            for group in &self.groups {
                let masks = words_mut(&mut vectors[group.vectors.clone()]);
                let lanes = group.width * B::Lanes::<W>::COUNT;
                let stride = group.words * lanes;
                for (table, masks) in tables.iter().zip(masks.chunks_mut(ROWS_AT_ONCE * stride)) {
                    for (lane, (_, pattern)) in patterns[group.lanes.clone()].iter().enumerate() {
                        let raise = if placement == Placement::Suffix { W::BITS - pattern.len() } else { 0 };
                        for (block, symbols) in pattern.chunks(64).enumerate() {
                            let rows = block_masks(backend, table, symbols);
                            for part in 0..symbols.len().div_ceil(W::BITS) {
                                let place = (block * 64 / W::BITS + part) * lanes + lane;
                                for (mask, row) in masks[place..].iter_mut().step_by(stride).zip(rows) {
                                    *mask = W::truncate(row >> (part * W::BITS) << raise);
                                }
                            }
                        }
                    }
                }
            }
        });
    }
}

/// For each bit of the entries of `table`, which of 1 to 64 `symbols` have it.
#[inline(always)]
pub(super) fn block_masks<B: Backend>(backend: B, table: &SymbolTable, symbols: &[u8]) -> [u64; ROWS_AT_ONCE] {
    let lanes = B::Lanes::<u8>::COUNT;
    let present = u64::MAX >> (64 - symbols.len());
    let mut masks = [0; ROWS_AT_ONCE];
    for (part, symbols) in symbols.chunks(lanes).enumerate() {
        let entries = backend.lookup(table, backend.load_padded(symbols, b'A'));
        for (bit, mask) in masks.iter_mut().enumerate() {
            *mask |= entries.bit_plane(bit) << (part * lanes) & present;
        }
    }
    masks
}

/// The set of the symbols that `patterns` have.
pub(super) fn symbols_of<'a>(patterns: impl Iterator<Item = &'a [u8]>) -> u128 {
    let mut seen = [false; 256];
    patterns.flatten().for_each(|&symbol| seen[usize::from(symbol)] = true);
    seen[..128].iter().rev().fold(0, |set, &seen| set << 1 | u128::from(seen))
}

/// The row of masks of each byte, and for each row those of the `present` symbols that it matches.
pub(super) fn distinct_rows(alphabet: &Alphabet, present: u128) -> ([u8; 256], Vec<u128>) {
    let mut rows = [0; 256];
    let mut sets = vec![0];
    for (row, partners) in rows.iter_mut().zip(alphabet.0.iter()) {
        let known = sets.iter().position(|&set| set == partners & present);
        *row = known.unwrap_or(sets.len()) as u8;
        sets.extend(known.is_none().then_some(partners & present));
    }
    (rows, sets)
}

/// Shares out `patterns`, the shortest first, among vectors of `lanes` words of `bits`.
fn groups(
    patterns: &[(usize, &[u8])],
    placement: Placement,
    bits: usize,
    lanes: usize,
    rows: usize,
) -> Vec<PatternGroup> {
    let mut groups: Vec<PatternGroup> = Vec::new();
    let (mut first, mut vector) = (0, 0);
    while first < patterns.len() {
        let rest = &patterns[first..];
        let members = |width: usize| &rest[..rest.len().min(width * lanes)];
        let longest = |width: usize| members(width).last().map_or(0, |(_, pattern)| pattern.len());
        // A step waits for the one before, so patterns of few words need other vectors in flight beside theirs.
        // The widths serve `probes/probes` and `cross/cross63`.
        let width = match (placement, rest.len().div_ceil(lanes)) {
            (Placement::Suffix, 4) => 2,
            (Placement::Suffix, vectors) => vectors.min(3),
            (Placement::Whole, _) => 1 + usize::from(longest(2) <= 2 * bits),
        };
        let words = longest(width).div_ceil(bits).max(1);
        let numbers = members(width).iter().map(|&(number, _)| number);
        groups.push(PatternGroup {
            lanes: first..first + numbers.len(),
            vectors: vector..vector + rows * words * width,
            width,
            words,
            shortest: rest[0].1.len(),
            longest: longest(width),
            numbers: numbers.clone().min().unwrap_or(0)..numbers.clone().max().unwrap_or(0) + 1,
        });
        first += numbers.len();
        vector += rows * words * width;
    }
    groups
}
