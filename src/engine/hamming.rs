//! Hamming distance: the places where two sequences of one length do not match (Hamming 1950).
//!
//! Invariant: each place is counted once, although the last vector overlaps the one before or is padded.

use crate::model::alphabet::{Matching, SymbolTable};
use crate::model::cigar::{Op, Trace};
use crate::model::error::BadSymbol;
use crate::simd::{Backend, Bits, Cpu, Lanes, kernel};

/// The engine.
#[derive(Debug)]
pub struct Hamming {
    cpu: Cpu,
    matching: Matching,
    /// For IUPAC matching, each symbol's class and the bases that it is not.
    tables: [SymbolTable; 2],
}

impl Hamming {
    /// An engine for symbols that match by `matching`.
    pub fn new(cpu: Cpu, matching: Matching) -> Self {
        Self { cpu, matching, tables: [matching.classes(), matching.absent_bases()] }
    }

    /// The distance of two sequences of one length. Checks every symbol.
    pub fn distance(&self, query: &[u8], reference: &[u8]) -> Result<u64, BadSymbol> {
        debug_assert_eq!(query.len(), reference.len());
        kernel!(self.cpu, |backend| self.count(backend, query, reference))
    }

    #[inline(always)]
    fn count<B: Backend>(&self, backend: B, query: &[u8], reference: &[u8]) -> Result<u64, BadSymbol> {
        let (count, mut matches, mut furthest) = (B::Lanes::<u8>::COUNT, 0, B::Lanes::<u8>::of(backend, 0));
        for start in (0..query.len()).step_by(count) {
            // The last vector overlaps the one before, or is padded.
            let (at, end) = (start.min(query.len().saturating_sub(count)), query.len().min(start + count));
            let [a, b] = [backend.load_padded(&query[at..], b'A'), backend.load_padded(&reference[at..], b'A')];
            let first = Lanes::of(backend, b'!'.into());
            furthest = furthest.max(a.sub(first)).max(b.sub(first));
            let wanted = (u64::MAX >> (64 - (end - start))) << (start - at);
            matches += u64::from((self.matches(backend, a, b).top_bits() & wanted).count_ones());
        }
        let is_printable = furthest.at_most(Lanes::of(backend, (b'~' - b'!').into())).count_ones() as usize == count;
        if is_printable { Ok(query.len() as u64 - matches) } else { Err(BadSymbol) }
    }

    /// The mask of the symbols that match.
    #[inline(always)]
    fn matches<B: Backend>(&self, backend: B, a: B::Lanes<u8>, b: B::Lanes<u8>) -> B::Lanes<u8> {
        let ([classes, absent], all_bases) = (&self.tables, B::Lanes::<u8>::of(backend, 0xF));
        if self.matching.iupac {
            let share_no_base = ((backend.lookup(absent, a) | backend.lookup(absent, b)) & all_bases).equals(all_bases);
            return backend.lookup(classes, a).equals(backend.lookup(classes, b)) & !share_no_base;
        }
        let case = B::Lanes::<u8>::of(backend, if self.matching.case_sensitive { 0 } else { 0x20 });
        let letter = (a | case).sub(Lanes::of(backend, b'a'.into()));
        let ignored = case & letter.min(Lanes::of(backend, 25)).equals(letter);
        (a | ignored).equals(b | ignored)
    }

    /// Puts the alignment of two checked sequences of one length in the empty `trace`.
    pub fn trace(&self, query: &[u8], reference: &[u8], trace: &mut Trace) {
        for (&a, &b) in query.iter().zip(reference).rev() {
            trace.prepend(if a == b || self.matching.matches(a, b) { Op::Match } else { Op::Mismatch }, 1);
        }
    }
}
