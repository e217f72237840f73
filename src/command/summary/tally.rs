//! A worker's running counts, in arrays that grow with the logarithm of the largest value and never
//! with the number of results.
//!
//! Only short pairs come fast enough for binning to show, and their results repeat. So a small
//! cache counts repeats, and a result is binned when another takes its place.

use std::collections::BTreeMap;

use super::bins::{Bins, ScaledBins};
use super::differences::DifferenceTally;
use super::digest::GOLDEN_RATIO;
use super::distribution::{GrowingDistribution, slot, used};
use super::statistics::{Counts, GridBin, Histograms, MILLION, Statistics, millionths};
use crate::columns::{Aligned, ScoredPair};
use crate::command::input::Record;

/// Exact below 1,024, and within 0.2% above.
type ValueBins = ScaledBins<10>;
/// Exact below 32, and within 7% above: fine enough for a picture.
type GridBins = Bins<5>;
/// The same for values, which may be negative.
const GRID_VALUE_BINS: ScaledBins<5> = ScaledBins(1);
/// In millionths.
const SIMILARITY_BIN: i64 = 1000;
const CACHE_BITS: u32 = 10;

/// What is counted of a result.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Outcome {
    query_length: u64,
    value: i64,
    /// The bits of an `f64`, which is NaN for none.
    similarity: u64,
}

/// Outcomes that have not been binned yet, each with its count, placed by hash.
#[derive(Debug)]
struct Cache(Box<[(Outcome, u64); 1 << CACHE_BITS]>);

impl Default for Cache {
    fn default() -> Self {
        Self(Box::new([Default::default(); _]))
    }
}

/// Accumulates the results of one worker.
#[derive(Debug, Default)]
pub struct Tally {
    cache: Cache,
    counts: Counts,
    engines: BTreeMap<String, u64>,
    values: GrowingDistribution,
    value_bins: ValueBins,
    similarities: GrowingDistribution,
    aligned_lengths: GrowingDistribution,
    /// Counts by the bin of the query's length, then by the bin of the value.
    grid: Vec<Vec<u64>>,
    /// Only in a run that finds alignments.
    differences: Option<DifferenceTally>,
}

impl Tally {
    /// For scores that have been multiplied by `scale`.
    pub fn with_scale(scale: u32) -> Self {
        Self { value_bins: ScaledBins(scale), ..Self::default() }
    }

    /// The same, for a run that finds alignments.
    pub fn with_differences(self, is_case_sensitive: bool) -> Self {
        Self { differences: Some(DifferenceTally::new(is_case_sensitive)), ..self }
    }

    /// The counts of the records that have no partner of their name.
    pub fn of_unmatched(queries: u64, references: u64) -> Self {
        let counts = Counts {
            queries_without_reference: Some(queries),
            references_without_query: Some(references),
            ..Counts::default()
        };
        Self { counts, ..Self::default() }
    }

    /// Counts a row that has a distance or a score.
    #[inline]
    pub fn add_result(&mut self, query_length: usize, value: i64, similarity: Option<f64>) {
        let query_length = query_length as u64;
        let similarity = similarity.unwrap_or(f64::NAN).to_bits();
        let outcome = Outcome { query_length, value, similarity };
        let hash = (similarity ^ (query_length << 20) ^ value as u64).wrapping_mul(GOLDEN_RATIO);
        let entry = &mut self.cache.0[(hash >> (u64::BITS - CACHE_BITS)) as usize];
        if entry.0 == outcome {
            entry.1 += 1;
        } else {
            let evicted = std::mem::replace(entry, (outcome, 1));
            self.bin(evicted);
        }
    }

    #[inline(never)]
    fn bin(&mut self, (Outcome { query_length, value, similarity }, count): (Outcome, u64)) {
        if count == 0 {
            return;
        }
        self.counts.results += count;
        self.values.add(value, self.value_bins.of(value), count);
        let column = slot(&mut self.grid, GridBins::of(query_length));
        *slot(column, GRID_VALUE_BINS.of(value)) += count;
        let similarity = f64::from_bits(similarity);
        if !similarity.is_nan() {
            let millionths = i64::from(millionths(similarity.clamp(0.0, 1.0)));
            self.similarities.add(millionths, (millionths / SIMILARITY_BIN) as usize, count);
        }
    }

    /// Counts the query symbols in a result's alignment. A run does so for all its results, or for none.
    #[inline]
    pub fn add_aligned_length(&mut self, length: usize) {
        self.aligned_lengths.add_length(length as u64);
    }

    /// Counts the alignment of `pair`, which is against `reference`, if this tally is [for that](Self::with_differences).
    pub fn add_alignment<A: Aligned>(&mut self, pair: &ScoredPair<A>, reference: Record) {
        if let Some(differences) = &mut self.differences {
            differences.add(pair, reference);
        }
    }

    /// Counts a batch of queries, those of them that got no result, and the pairs that they form.
    pub fn add_queries(&mut self, queries: u64, without_result: u64, pairs: u64) {
        self.counts.queries += queries;
        self.counts.queries_without_result += without_result;
        self.counts.pairs += pairs;
    }

    /// Counts the pairs that an engine answered.
    pub fn add_engine(&mut self, name: &str, pairs: u64) {
        if let Some(total) = self.engines.get_mut(name) {
            *total += pairs;
        } else if pairs > 0 {
            self.engines.insert(name.to_owned(), pairs);
        }
    }

    pub(super) fn finish(mut self) -> Statistics {
        std::mem::take(&mut self.cache).0.iter().for_each(|&entry| self.bin(entry));
        let cells = self.grid.iter().enumerate().flat_map(|(length, column)| {
            used(column).map(move |(value, count)| GridBin {
                lengths: GridBins::range(length),
                values: GRID_VALUE_BINS.range(value),
                count,
            })
        });
        let similarity_range = |bin| {
            let low = bin as i64 * SIMILARITY_BIN;
            [low, (low + SIMILARITY_BIN - 1).min(MILLION)]
        };
        let (differences, identities) = self.differences.map(DifferenceTally::finish).unzip();
        let histograms = Histograms {
            identity_millionths: identities.flatten(),
            value: self.values.finish(|bin| self.value_bins.range(bin)),
            similarity_millionths: self.similarities.finish(similarity_range),
            aligned_length: self.aligned_lengths.finish_lengths(),
            value_by_query_length: cells.collect(),
        };
        Statistics { counts: self.counts, engines: self.engines, histograms, differences }
    }
}
