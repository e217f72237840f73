//! The differences by their position in a single reference.

use anyhow::{Result, ensure};
use pairlane::Op;
use serde::{Deserialize, Serialize};

use super::differences::Differences;
use super::distribution::add;
use crate::columns::Difference;
use crate::command::input::Record;

/// Enough to give each position of a plasmid or a small virus its own.
const MOST_BINS: usize = 50_000;

/// Each list has a count for each bin of positions, from the reference's start.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ByPosition {
    /// Its name.
    pub reference: String,
    pub length: u64,
    /// The positions in a bin: a power of ten.
    pub bin_width: u64,
    /// The alignments that span a position, summed over the bin.
    pub depth: Vec<u64>,
    pub mismatches: Vec<u64>,
    /// The insertions that follow a position, whatever their length. One before the first position counts for that.
    pub insertion_opens: Vec<u64>,
    pub deletions: Vec<u64>,
}

impl ByPosition {
    fn lists(&self) -> [&Vec<u64>; 4] {
        [&self.depth, &self.mismatches, &self.insertion_opens, &self.deletions]
    }

    pub(super) fn merge(&mut self, other: &Self) -> Result<()> {
        let is_alike = (self.length, self.bin_width) == (other.length, other.bin_width);
        ensure!(is_alike, "its differences by position are along another reference");
        let ours = [&mut self.depth, &mut self.mismatches, &mut self.insertion_opens, &mut self.deletions];
        let mut counts = ours.into_iter().flatten().zip(other.lists().into_iter().flatten());
        counts.try_for_each(|(ours, &theirs)| add(ours, theirs))
    }

    /// Checks the lists that are read from a file, against the `totals` there.
    pub(super) fn check(&self, totals: &Differences) -> Result<()> {
        let sum = |list: &[u64]| list.iter().map(|&count| u128::from(count)).sum::<u128>();
        ensure!(
            self.length > 0
                && self.bin_width > 0
                && self.lists().iter().all(|list| list.len() as u64 == self.length.div_ceil(self.bin_width))
                && [sum(&self.mismatches), sum(&self.deletions)] == [totals.mismatches.into(), totals.deletions.into()],
            "the differences by position do not fit the reference and the totals"
        );
        Ok(())
    }
}

/// A [`ByPosition`] in the making.
#[derive(Debug)]
pub(super) struct PositionTally {
    name: String,
    bins: PositionBins,
    depth: RangeCounts,
    mismatches: Vec<u64>,
    insertion_opens: Vec<u64>,
    deletions: RangeCounts,
}

#[derive(Clone, Copy, Debug)]
struct PositionBins {
    /// Of the reference.
    length: usize,
    width: usize,
}

impl PositionBins {
    fn count(self) -> usize {
        self.length.div_ceil(self.width)
    }
}

impl PositionTally {
    /// For a `reference` that is not empty.
    pub fn new(reference: Record) -> Self {
        let mut bins = PositionBins { length: reference.sequence.len(), width: 1 };
        while bins.count() > MOST_BINS {
            bins.width *= 10;
        }
        Self {
            name: String::from_utf8_lossy(reference.name).into(),
            bins,
            depth: RangeCounts::new(bins),
            mismatches: vec![0; bins.count()],
            insertion_opens: vec![0; bins.count()],
            deletions: RangeCounts::new(bins),
        }
    }

    /// Counts an alignment that spans `length` positions from `start`.
    pub fn add_covered(&mut self, start: usize, length: usize) {
        self.depth.add(start % self.bins.length, length);
    }

    #[inline]
    pub fn add(&mut self, Difference { op, position, reference, .. }: Difference) {
        match op {
            Op::Insertion => self.insertion_opens[position.saturating_sub(1) / self.bins.width] += 1,
            Op::Deletion => self.deletions.add(position, reference.len()),
            Op::Match | Op::Mismatch => self.mismatches[position / self.bins.width] += 1,
        }
    }

    pub fn finish(self) -> ByPosition {
        ByPosition {
            reference: self.name,
            length: self.bins.length as u64,
            bin_width: self.bins.width as u64,
            depth: self.depth.finish(),
            mismatches: self.mismatches,
            insertion_opens: self.insertion_opens,
            deletions: self.deletions.finish(),
        }
    }
}

/// How many positions of some ranges lie in each bin. A range takes constant time, since only its ends are noted.
#[derive(Debug)]
struct RangeCounts {
    bins: PositionBins,
    /// Each bin's count, less that of the bin before.
    steps: Vec<i64>,
}

impl RangeCounts {
    fn new(bins: PositionBins) -> Self {
        Self { bins, steps: vec![0; bins.count() + 2] }
    }

    /// Adds `length` positions from `start`. On a circle, they may go on past the origin.
    #[inline]
    fn add(&mut self, start: usize, length: usize) {
        let end = start + length;
        self.add_from(start, 1);
        self.add_from(end.min(self.bins.length), -1);
        if end > self.bins.length {
            self.add_from(0, 1);
            self.add_from(end - self.bins.length, -1);
        }
    }

    /// Adds `weight` for every position from `start` on: for a part of its own bin, and the whole of each later one.
    #[inline]
    fn add_from(&mut self, start: usize, weight: i64) {
        let bin = start / self.bins.width;
        let left_out = start % self.bins.width;
        self.steps[bin] += weight * (self.bins.width - left_out) as i64;
        self.steps[bin + 1] += weight * left_out as i64;
    }

    fn finish(self) -> Vec<u64> {
        let mut count = 0;
        let counts = self.steps[..self.bins.count()].iter().map(|step| {
            count += step;
            count as u64
        });
        counts.collect()
    }
}
