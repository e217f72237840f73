//! Where each k-mer was last seen, in a scan of the reference. Tuned on `edit/megabase` and `edit/chromosome`.
//!
//! K-mers share the places of one table, so an answer may be too recent. It is never too old.

use std::ops::Range;

use super::kmers::{Kmers, bucket, key};
use crate::simd::prefetch;

/// The symbols whose k-mers come from one read of the planes.
const STRIDE: i64 = 48;
/// The places for each column that an answer looks back over. One k-mer in this many is taken for another.
const PLACES_PER_COLUMN: usize = 8;

/// A scan in progress.
pub struct Sightings<'a> {
    reference: Kmers<'a>,
    length: i64,
    /// The columns that are still to be scanned.
    columns: Range<i64>,
    /// For each place, the column after the last one at which a k-mer of it starts, or 0.
    latest: Vec<u32>,
}

impl<'a> Sightings<'a> {
    /// Starts on the k-mers of this `length`, at most 16, in `columns`. Answers will look back over about `reach` of them.
    pub fn new(reference: Kmers<'a>, length: i64, columns: Range<i64>, reach: usize) -> Self {
        Self { reference, length, columns, latest: vec![0; PLACES_PER_COLUMN * reach] }
    }

    /// Whether the scan has passed all columns before `column`.
    pub fn has_reached(&self, column: i64) -> bool {
        self.columns.start >= column
    }

    /// Scans the columns before `column`.
    #[inline]
    pub fn scan_to(&mut self, column: i64) {
        let end = column.min(self.columns.end);
        let latest = &mut self.latest[..];
        while self.columns.start < end {
            let start = self.columns.start;
            let [mut low, mut high] = self.reference.bits(start);
            self.columns.start = end.min(start + STRIDE);
            for column in start..self.columns.start {
                latest[bucket(key([low, high], 0, self.length) as u32, latest.len())] = column as u32 + 1;
                low >>= 1;
                high >>= 1;
            }
        }
    }

    /// Asks for the place of the k-mer of `key`.
    #[inline]
    pub fn fetch(&self, key: u32) {
        prefetch(&self.latest, bucket(key, self.latest.len()));
    }

    /// Whether the k-mer of `key` may have been seen at `column` or after it.
    #[inline]
    pub fn has_seen(&self, key: u32, column: i64) -> bool {
        i64::from(self.latest[bucket(key, self.latest.len())]) > column.max(0)
    }
}
