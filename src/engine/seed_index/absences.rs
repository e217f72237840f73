//! How many of one query's seeds each reference lacks.

use std::ops::Range;

use crate::simd::{Backend, Cpu, Lanes, kernel, lanes_of};

/// The count of a reference that has been taken, and of the padding up to a whole vector.
const TAKEN: u8 = u8::MAX;
const WIDEST_VECTOR: usize = 64;

/// The counts of the references that have yet to be taken.
#[derive(Debug, Default)]
pub struct Absences {
    references: Range<usize>,
    counts: Vec<u8>,
}

/// The counts of those references of a segment that are wanted.
pub struct SegmentCounts<'a> {
    /// How many of the segment come before them.
    pub skipped: usize,
    pub counts: &'a mut [u8],
}

impl Absences {
    /// The most seeds of a query that are counted.
    pub const MOST: usize = TAKEN as usize - 1;

    pub(super) fn references(&self) -> Range<usize> {
        self.references.clone()
    }

    /// Starts anew, for `references` that have yet to be [counted](super::SeedIndex::count).
    pub fn reset(&mut self, references: Range<usize>) {
        self.counts.clear();
        self.counts.resize(references.len().next_multiple_of(WIDEST_VECTOR), TAKEN);
        self.references = references;
    }

    /// The counts of the references of a `segment`.
    pub(super) fn of_segment(&mut self, segment: &Range<usize>) -> SegmentCounts<'_> {
        let first = self.references.start;
        let start = segment.start.max(first);
        let counts = &mut self.counts[start - first..segment.end.min(self.references.end) - first];
        SegmentCounts { skipped: start - segment.start, counts }
    }

    /// Takes out all references but the `kept` ones, which are in order.
    pub fn keep_only(&mut self, kept: impl Iterator<Item = usize>) {
        let mut next = 0;
        for place in kept.map(|reference| reference - self.references.start) {
            self.counts[next..place].fill(TAKEN);
            next = place + 1;
        }
        self.counts[next..].fill(TAKEN);
    }

    /// How many references lack at `most` so many seeds.
    pub fn count_within(&self, cpu: Cpu, most: usize) -> usize {
        kernel!(cpu, |backend| self.within(backend, most.min(Self::MOST)))
    }

    #[inline(always)]
    fn within<B: Backend>(&self, backend: B, most: usize) -> usize {
        let most = B::Lanes::<u8>::of(backend, most as u64);
        let mut count = 0;
        for counts in self.counts.chunks_exact(B::Lanes::<u8>::COUNT) {
            count += B::Lanes::<u8>::load(backend, counts).at_most(most).count_ones() as usize;
        }
        count
    }

    /// Replaces `taken` with up to `quota` references, in order, that all lack the fewest seeds, and gives that number.
    /// `None` where it is above `most`, or no reference is left.
    pub fn take_best(&mut self, cpu: Cpu, most: usize, quota: usize, taken: &mut Vec<usize>) -> Option<usize> {
        kernel!(cpu, |backend| self.take(backend, most.min(Self::MOST), quota, taken))
    }

    #[inline(always)]
    fn take<B: Backend>(&mut self, backend: B, most: usize, quota: usize, taken: &mut Vec<usize>) -> Option<usize> {
        let lanes = B::Lanes::<u8>::COUNT;
        let mut least = B::Lanes::<u8>::splat(backend, TAKEN);
        for counts in self.counts.chunks_exact(lanes) {
            least = least.min(Lanes::load(backend, counts));
        }
        let least = least.lanes().iter().fold(TAKEN, |least, &count| least.min(count));
        if usize::from(least) > most {
            return None;
        }
        taken.clear();
        for (vector, counts) in self.counts.chunks_exact_mut(lanes).enumerate() {
            for lane in lanes_of(B::Lanes::<u8>::load(backend, counts).at_most(Lanes::splat(backend, least))) {
                counts[lane] = TAKEN;
                taken.push(self.references.start + vector * lanes + lane);
                if taken.len() == quota {
                    return Some(least.into());
                }
            }
        }
        Some(least.into())
    }
}
