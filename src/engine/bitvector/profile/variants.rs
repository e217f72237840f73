//! Where in a long text many patterns of DNA may end, by looking up its 12-mers.
//!
//! Some [piece](super::pieces) of a pattern has at most one edit. A table holds every 12-mer that such a *variant* of a
//! piece can end, so a column takes one look-up however many patterns there are (the neighbourhoods of Myers 1994).
//!
//! Every symbol of the text is read as one base, and a symbol of a pattern as the bases of all that it matches. So more
//! can match here than does, but never less.

use std::ops::Range;

use super::filter::{CHUNK, Passed, SoughtPattern};
use super::masks::Alphabet;
use super::pieces::{LONGEST_PIECE, are_rare, cut, pass};
use crate::model::alphabet;
use crate::simd::{Cpu, lanes_of};

/// The bits of a 12-mer, whose last base is lowest.
const KMER: u32 = (1 << (2 * LONGEST_PIECE)) - 1;
/// A bitmap of the last 11 bases spares most columns the search of the table, and still fits the second cache.
const BITMAP_WORDS: usize = (1 << 22) / 64;

// Rough times in nanoseconds, which choose between this filter and that of pieces. Tuned on `probes/probes`.
const FOR_A_COLUMN: f64 = 0.8;
const FOR_AN_ENTRY: f64 = 30.0;
const FOR_THE_BITMAP: f64 = 100_000.0;
/// What the filter of pieces takes for a pattern and a byte of its vectors.
const FOR_A_PATTERN: f64 = 3.5;
/// With more entries, too many columns pass the bitmap.
const MOST_ENTRIES: f64 = 400_000.0;

/// A set of bases for each place of a variant, as bits.
type Variant = [u8; LONGEST_PIECE];
const ANY_BASE: u8 = 0xF;

#[derive(Clone, Copy, Debug)]
struct Piece {
    pattern: usize,
    /// The symbols of the pattern that follow it.
    after: usize,
    bound: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    kmer: u32,
    piece: u32,
}

/// The variants of some patterns' pieces.
#[derive(Debug)]
pub struct VariantFilter {
    /// The base that each byte of a text is read as.
    bases: [u8; 256],
    pieces: Vec<Piece>,
    /// In order.
    entries: Vec<Entry>,
    bitmap: Box<[u64; BITMAP_WORDS]>,
}

impl VariantFilter {
    /// A filter for `patterns`, if it is the quickest for so many `columns`. The symbols have been checked.
    pub fn new(cpu: Cpu, alphabet: &Alphabet, patterns: &[SoughtPattern], columns: usize) -> Option<Self> {
        let saved_for_a_column = FOR_A_PATTERN * patterns.len() as f64 / cpu.vector_bytes() as f64 - FOR_A_COLUMN;
        let mut spare_entries =
            ((saved_for_a_column * columns as f64 - FOR_THE_BITMAP) / FOR_AN_ENTRY).min(MOST_ENTRIES);
        let are_nucleotides = || patterns.iter().all(|pattern| alphabet::are_nucleotides(pattern.symbols));
        if spare_entries < 0.0 || !are_rare(patterns) || !are_nucleotides() {
            return None;
        }
        let bases: [u8; 256] = std::array::from_fn(|byte| alphabet::bases(byte as u8).trailing_zeros() as u8 % 4);
        let sets = alphabet::table(|own| {
            let matched = (b'!'..=b'~').filter(|&other| alphabet.matches(own, other));
            matched.fold(0, |set, other| set | 1 << bases[usize::from(other)])
        });
        let mut pieces = Vec::new();
        let mut variants = Vec::new();
        for (number, pattern) in patterns.iter().enumerate() {
            let (symbols, length) = cut(pattern);
            for (index, piece) in symbols.rchunks(length).enumerate() {
                let piece = Vec::from_iter(piece.iter().map(|&symbol| sets[usize::from(symbol)]));
                for variant in variants_of(&piece) {
                    spare_entries -= variant.iter().map(|set| f64::from(set.count_ones())).product::<f64>();
                    variants.push((pieces.len() as u32, variant));
                }
                pieces.push(Piece { pattern: number, after: index * length, bound: pattern.bound as usize });
            }
            if spare_entries < 0.0 {
                return None;
            }
        }
        let mut entries = Vec::new();
        variants.iter().for_each(|(piece, variant)| expand(variant, Entry { kmer: 0, piece: *piece }, &mut entries));
        entries.sort_unstable();
        entries.dedup();
        let mut bitmap: Box<[u64; BITMAP_WORDS]> = vec![0; BITMAP_WORDS].try_into().expect("it has that many");
        entries.iter().for_each(|entry| bitmap[entry.kmer as usize / 64 % BITMAP_WORDS] |= 1 << (entry.kmer % 64));
        Some(Self { bases, pieces, entries, bitmap })
    }

    /// Appends the parts of the `columns` of `text` where a pattern may end, some more than once.
    pub fn scan(&self, text: &[u8], columns: Range<usize>, passed: &mut Vec<Passed>) {
        // The gaps of an alignment move its end by at most its bound from where a piece would have it.
        let reach = self.pieces.iter().map(|piece| piece.after + piece.bound).max().unwrap_or(0);
        let start = columns.start.saturating_sub(reach + LONGEST_PIECE);
        // For each piece, where the columns that it has passed end. In a repeat, every column would pass them again.
        let mut passed_until = vec![0; self.pieces.len()];
        let mut kmer = 0_u32;
        for (column, &symbol) in (start..).zip(&text[start..columns.end]) {
            kmer = (kmer << 2).wrapping_add(self.bases[usize::from(symbol)].into());
            if self.bitmap[kmer as usize / 64 % BITMAP_WORDS] >> (kmer % 64) & 1 == 1 {
                self.look_up(kmer & KMER, column, &columns, &mut passed_until, passed);
            }
        }
    }

    /// Passes the ends of the patterns that have `kmer` as a variant, whose last symbol is in `column`.
    #[inline(never)]
    fn look_up(&self, kmer: u32, column: usize, columns: &Range<usize>, until: &mut [usize], passed: &mut Vec<Passed>) {
        let first = self.entries.partition_point(|entry| entry.kmer < kmer);
        for entry in self.entries[first..].iter().take_while(|entry| entry.kmer == kmer) {
            let Piece { pattern, after, bound } = self.pieces[entry.piece as usize];
            let until = &mut until[entry.piece as usize];
            // No alignment ends before one of its pieces does.
            let ends = (column + after.saturating_sub(bound)).max(*until)..column + after + bound + 1;
            if !ends.is_empty() {
                *until = ends.end.next_multiple_of(CHUNK);
                pass(pattern, ends, columns, passed);
            }
        }
    }
}

/// All that a text can end with where a `piece` ends with at most one edit.
fn variants_of(piece: &[u8]) -> impl Iterator<Item = Variant> {
    let edited = |place: usize, dropped: usize, added: usize| {
        let sets = piece[..place].iter().chain(&[ANY_BASE][..added]).chain(&piece[place + dropped..]);
        let mut variant = [ANY_BASE; LONGEST_PIECE];
        variant.iter_mut().rev().zip(sets.rev()).for_each(|(own, &set)| *own = set);
        variant
    };
    // Any base may come before a variant, so at the first place a substitution stands for every edit.
    let gapped = (1..piece.len()).flat_map(move |place| [edited(place, 1, 0), edited(place, 0, 1)]);
    (0..piece.len()).map(move |place| edited(place, 1, 1)).chain(gapped)
}

/// Appends an entry for each way to go on from the bases of `entry` through `sets`.
fn expand(sets: &[u8], entry: Entry, entries: &mut Vec<Entry>) {
    let Some((&set, rest)) = sets.split_first() else { return entries.push(entry) };
    lanes_of(set.into()).for_each(|base| expand(rest, Entry { kmer: entry.kmer << 2 | base as u32, ..entry }, entries));
}
