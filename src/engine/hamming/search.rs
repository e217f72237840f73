//! The prefix and infix modes with substitutions only: a place of the reference in each lane.

use crate::engine::exact_ends::ExactEnds;
use crate::model::alphabet::{self, Matching, SymbolTable};
use crate::model::ends::{End, EndPicker, SemiGlobal};
use crate::model::task::Task;
use crate::simd::{Backend, Bits, Cpu, Lanes, kernel};

/// The lanes of the widest vector.
const MOST_LANES: usize = 64;
/// The symbols of the query that are counted in bytes, before the places are held against the bound.
const ROWS_AT_ONCE: usize = 16;

/// The engine.
#[derive(Debug)]
pub struct HammingSearch {
    cpu: Cpu,
    exact: ExactEnds,
    /// For each symbol of a query, 1 for those of a reference that do not match it.
    mismatches: Vec<SymbolTable>,
    /// The end of a reference, with room for a last vector.
    padded: Vec<u8>,
}

impl HammingSearch {
    /// An engine for symbols that match by `matching`.
    pub fn new(cpu: Cpu, matching: Matching, exact: ExactEnds) -> Self {
        let mismatches = (0..128).map(|own| alphabet::table(|other| u8::from(!matching.matches(own, other)))).collect();
        Self { cpu, exact, mismatches, padded: Vec::new() }
    }

    /// Appends the ends of each task, ordered by task and then position. The symbols have been checked.
    pub fn ends(&mut self, tasks: &[Task], search: SemiGlobal, ends: &mut Vec<End>) {
        for (number, &Task { query, reference, bound }) in tasks.iter().enumerate() {
            let mut picker = EndPicker::new(search.pick, number, bound);
            let Some(last_start) = reference.len().checked_sub(query.len()) else { continue };
            if search.free_start && last_start > 0 {
                kernel!(self.cpu, |backend| self.scan(backend, query, reference, &mut picker, ends));
            } else if self.has_exact_ends(query, reference) {
                let cost = query.iter().zip(reference).map(|(&own, &other)| u64::from(self.mismatch(own, other))).sum();
                picker.offer(query.len(), cost, ends);
            }
            picker.finish(ends);
        }
    }

    #[inline(always)]
    fn mismatch(&self, own: u8, other: u8) -> u8 {
        self.mismatches[usize::from(own)][usize::from(other)]
    }

    /// Whether the exact ends of `query` match where it lies on the start of `text`.
    #[inline]
    fn has_exact_ends(&self, query: &[u8], text: &[u8]) -> bool {
        let columns = query.iter().zip(text);
        let mut exact = columns.clone().take(self.exact.prefix).chain(columns.rev().take(self.exact.suffix));
        exact.all(|(&own, &other)| self.mismatch(own, other) == 0)
    }

    /// Offers `picker` the end of each place where `query` fits in `reference`.
    #[inline(always)]
    fn scan<B: Backend>(
        &mut self,
        backend: B,
        query: &[u8],
        reference: &[u8],
        picker: &mut EndPicker,
        ends: &mut Vec<End>,
    ) {
        let lanes = B::Lanes::<u8>::COUNT;
        let places = reference.len() - query.len() + 1;
        self.padded.clear();
        self.padded.extend_from_slice(reference.get(places - places % lanes..).unwrap_or_default());
        self.padded.resize(query.len() + lanes, b'A');
        'places: for first in (0..places).step_by(lanes) {
            let text = if first + lanes <= places { &reference[first..] } else { &self.padded };
            let mut costs = [0_u32; MOST_LANES];
            let costs = &mut costs[..lanes];
            for (step, symbols) in query.chunks(ROWS_AT_ONCE).enumerate() {
                let mut counts = B::Lanes::<u8>::of(backend, 0);
                for (row, &symbol) in (step * ROWS_AT_ONCE..).zip(symbols) {
                    let others = Lanes::load(backend, &text[row..]);
                    counts = counts.add(backend.lookup(&self.mismatches[usize::from(symbol)], others));
                }
                let mut least = u32::MAX;
                for (cost, &count) in costs.iter_mut().zip(counts.lanes()) {
                    *cost += u32::from(count);
                    least = least.min(*cost);
                }
                if u64::from(least) > picker.limit() {
                    continue 'places;
                }
            }
            for (start, &cost) in (first..places).zip(&*costs) {
                if u64::from(cost) <= picker.limit() && self.has_exact_ends(query, &reference[start..]) {
                    picker.offer(start + query.len(), cost.into(), ends);
                }
            }
        }
    }
}
