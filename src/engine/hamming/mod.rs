//! Hamming distance: the places where two sequences of one length do not match (Hamming 1950).
//!
//! Invariant: each place is counted once, although the last vector overlaps the one before or is padded.

mod search;

pub use search::HammingSearch;

use crate::model::alphabet::{Matching, SymbolTable};
use crate::model::cigar::{Op, Trace};
use crate::model::error::BadSymbol;
use crate::model::task::{Attempt, Task};
use crate::simd::{Backend, Bits, Cpu, Lanes, kernel};

/// The engine.
#[derive(Debug)]
pub struct Hamming {
    cpu: Cpu,
    matching: Matching,
    /// Symbols of different classes never match. Where codes match, those of one class must also agree in their bases.
    classes: SymbolTable,
    absent_bases: SymbolTable,
}

impl Hamming {
    /// An engine for symbols that match by `matching`.
    pub fn new(cpu: Cpu, matching: Matching) -> Self {
        let classes = if matching.has_codes() { matching.classes() } else { matching.codes() };
        Self { cpu, matching, classes, absent_bases: matching.absent_bases() }
    }

    /// Solves a `task` whose sequences have one length, with its alignment in the empty `trace`. Checks every symbol.
    #[inline]
    pub fn solve(&self, task: Task, trace: Option<&mut Trace>) -> Result<Attempt, BadSymbol> {
        let Task { query, reference, bound } = task;
        debug_assert_eq!(query.len(), reference.len());
        let distance = kernel!(self.cpu, |backend| self.count(backend, query, reference))?;
        if distance > bound {
            return Ok(Attempt::Beyond);
        }
        if let Some(trace) = trace {
            self.trace(query, reference, trace);
        }
        Ok(Attempt::Exact(distance))
    }

    #[inline(always)]
    fn count<B: Backend>(&self, backend: B, query: &[u8], reference: &[u8]) -> Result<u64, BadSymbol> {
        let count = B::Lanes::<u8>::COUNT;
        let first = Lanes::of(backend, b'!'.into());
        // The last vector overlaps the one before, or is padded.
        let last = query.len().saturating_sub(count);
        let [a, b] = [backend.load_padded(&query[last..], b'A'), backend.load_padded(&reference[last..], b'A')];
        let whole = query.len() / count * count;
        let rest = !(u64::MAX << (query.len() - whole)) << ((whole - last) % 64);
        let mut matches = u64::from((self.matches(backend, a, b).top_bits() & rest).count_ones());
        let mut furthest = a.sub(first).max(b.sub(first));
        for (a, b) in query.chunks_exact(count).zip(reference.chunks_exact(count)) {
            let [a, b] = [B::Lanes::<u8>::load(backend, a), Lanes::load(backend, b)];
            furthest = furthest.max(a.sub(first)).max(b.sub(first));
            matches += u64::from(self.matches(backend, a, b).top_bits().count_ones());
        }
        let is_printable = furthest.at_most(Lanes::of(backend, (b'~' - b'!').into())).count_ones() as usize == count;
        if is_printable { Ok(query.len() as u64 - matches) } else { Err(BadSymbol) }
    }

    /// The mask of the symbols that match.
    #[inline(always)]
    fn matches<B: Backend>(&self, backend: B, a: B::Lanes<u8>, b: B::Lanes<u8>) -> B::Lanes<u8> {
        let same_class = backend.lookup(&self.classes, a).equals(backend.lookup(&self.classes, b));
        if !self.matching.has_codes() {
            return same_class;
        }
        let all_bases = B::Lanes::<u8>::of(backend, 0xF);
        let absent_from_a = backend.lookup(&self.absent_bases, a) & all_bases;
        let absent_from_b = backend.lookup(&self.absent_bases, b) & all_bases;
        if self.matching.iupac {
            same_class & !(absent_from_a | absent_from_b).equals(all_bases)
        } else {
            same_class & (absent_from_a | absent_from_b).equals(absent_from_b)
        }
    }

    /// Puts the alignment of two checked sequences of one length in the empty `trace`.
    fn trace(&self, query: &[u8], reference: &[u8], trace: &mut Trace) {
        for (&a, &b) in query.iter().zip(reference).rev() {
            trace.prepend(if a == b || self.matching.matches(a, b) { Op::Match } else { Op::Mismatch }, 1);
        }
    }
}
