//! Where in a text many patterns may end, judged by their last 16 or 32 symbols.
//!
//! An alignment of a whole pattern holds one of its suffix that costs no more, and the edit distance is at most
//! the indel distance. So the filter misses no end under either, and a suffix needs only one narrow lane.

use std::ops::Range;

use super::masks::{Alphabet, PatternGroup, Placement, Profile};
use crate::engine::bitvector::step::{Carry, Deltas, Edit, Step};
use crate::engine::exact_ends::ExactEnds;
use crate::simd::{Backend, Bits, Cpu, Lanes, Word, dispatch, enter};

/// The columns that are judged together.
pub(super) const CHUNK: usize = 32;

/// The largest share of the places in random DNA that a suffix of 16, or of 32, may let through. Tuned on `probes/probes`.
const MOST_PASSING: [(usize, f64); 2] = [(Filter::NARROW_SUFFIX, 1e-4), (32, 1e-3)];

/// One strand of a query that a filter looks for.
#[derive(Clone, Copy, Debug)]
pub struct SoughtPattern<'a> {
    /// Its symbols.
    pub symbols: &'a [u8],
    /// The most edits that are wanted.
    pub bound: u64,
    /// A filter may use these to pass fewer places.
    pub exact: ExactEnds,
}

/// Where a pattern may end.
#[derive(Clone, Debug)]
pub struct Passed {
    /// Its place among those of the filter.
    pub pattern: usize,
    /// The symbols of the text that may be the last of its alignment.
    pub columns: Range<usize>,
}

/// Whether at `most` this share of the places in random DNA is within so many `edits` of so many `rows`, where there are
/// so many `ways` to make each.
pub(super) fn is_selective(rows: usize, edits: u64, ways: f64, most: f64) -> bool {
    let neighbours = || (0..edits).map(|edit| ways * (rows as u64 - edit) as f64 / (edit + 1) as f64).product::<f64>();
    2 * edits < rows as u64 && neighbours() <= most * 4_f64.powi(rows as i32)
}

/// The suffixes of some patterns, each with its bound.
#[derive(Debug)]
pub struct Filter {
    cpu: Cpu,
    profile: Profile,
    bounds: Vec<u64>,
}

impl Filter {
    /// The suffix that takes the narrowest lanes.
    pub const NARROW_SUFFIX: usize = 16;

    /// The shortest suffix that rules out nearly all places for a pattern of `length`, if any does.
    pub fn suffix_length(length: usize, bound: u64) -> Option<usize> {
        // There are about six ways to make each edit.
        let selective = |&(suffix, most): &(usize, f64)| is_selective(suffix.min(length), bound, 6.0, most);
        MOST_PASSING.into_iter().find(selective).map(|(suffix, _)| suffix)
    }

    /// A filter for `patterns` that have a [`Self::suffix_length`]. The symbols have been checked.
    pub fn new(cpu: Cpu, alphabet: &Alphabet, patterns: &[SoughtPattern]) -> Self {
        let lengths = patterns.iter().filter_map(|pattern| Self::suffix_length(pattern.symbols.len(), pattern.bound));
        let length = lengths.max().unwrap_or(0);
        let suffixes = patterns.iter().map(|pattern| &pattern.symbols[pattern.symbols.len().saturating_sub(length)..]);
        let profile = Profile::laid_out(cpu, alphabet, suffixes.enumerate().collect(), Placement::Suffix);
        let bounds = profile.order.iter().map(|&number| patterns[number as usize].bound).collect();
        Self { cpu, profile, bounds }
    }

    /// Appends the parts of the `columns` of `text` where a pattern may end.
    pub fn scan(&self, text: &[u8], columns: Range<usize>, passed: &mut Vec<Passed>) {
        for group in &self.profile.groups {
            dispatch!(self.cpu, |backend| {
                let scan = match (self.profile.narrow, group.width) {
                    (true, 1) => Self::scan_group::<_, u16, 1>,
                    (true, 2) => Self::scan_group::<_, u16, 2>,
                    (true, _) => Self::scan_group::<_, u16, 3>,
                    (false, 1) => Self::scan_group::<_, u32, 1>,
                    (false, 2) => Self::scan_group::<_, u32, 2>,
                    (false, _) => Self::scan_group::<_, u32, 3>,
                };
                scan(self, backend, group, &text[..columns.end], columns.start, passed);
            });
        }
    }

    fn scan_group<B: Backend, W: Word, const WIDTH: usize>(
        &self,
        backend: B,
        group: &PatternGroup,
        text: &[u8],
        start: usize,
        passed: &mut Vec<Passed>,
    ) {
        enter!(backend, {
            let masks = &self.profile.masks.as_vectors::<B::Lanes<W>>(backend)[group.vectors.clone()];
            let masks = masks.as_chunks::<WIDTH>().0;
            let lanes = B::Lanes::<W>::COUNT;
            let zero = B::Lanes::<W>::of(backend, 0);
            let ones = B::Lanes::<W>::of(backend, u64::MAX);
            let (mut columns, mut costs) = ([Deltas { plus: zero, minus: zero }; WIDTH], [zero; WIDTH]);
            // One more than each bound, so that no cost is below that of an empty lane.
            let mut too_high = [zero; WIDTH];
            for (lane, &bound) in self.bounds[group.lanes.clone()].iter().enumerate() {
                debug_assert!(W::BITS + bound as usize <= 2 * CHUNK, "the columns before `start` hold any alignment");
                too_high[lane / lanes].lanes_mut()[lane % lanes] = W::truncate(bound + 1);
            }
            for vector in 0..WIDTH {
                columns[vector].plus = masks[0][vector];
                costs[vector] = masks[0][vector].count_ones();
            }
            // No alignment of a suffix within its bound is longer than this.
            let mut done = start.saturating_sub(2 * CHUNK);
            for chunk in text[done..].chunks(CHUNK) {
                let mut least = [ones; WIDTH];
                for &symbol in chunk {
                    let masks = &masks[usize::from(self.profile.rows[usize::from(symbol)])];
                    for vector in 0..WIDTH {
                        let above = Carry { not_plus: ones, minus: zero };
                        let below = Edit::advance(&mut columns[vector], masks[vector], above).below;
                        costs[vector] = if B::COUNTS_AT_ONCE {
                            columns[vector].plus.count_ones().sub(columns[vector].minus.count_ones())
                        } else {
                            costs[vector].add((!below.not_plus).top_bit()).sub(below.minus.top_bit())
                        };
                        least[vector] = least[vector].min(costs[vector]);
                    }
                }
                done += chunk.len();
                for vector in 0..WIDTH {
                    let mut within = least[vector].sub(too_high[vector]).top_bits();
                    while within != 0 && done > start {
                        let lane = group.lanes.start + vector * lanes + within.trailing_zeros() as usize;
                        let pattern = self.profile.order[lane] as usize;
                        passed.push(Passed { pattern, columns: start.max(done - chunk.len())..done });
                        within &= within - 1;
                    }
                }
            }
        });
    }
}
