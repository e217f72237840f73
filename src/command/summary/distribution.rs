//! The distribution of one integer quantity: a histogram, with its exact sum and extremes.

use std::collections::{BTreeMap, btree_map};
use std::ops::RangeInclusive;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::bins::Bins;

/// Exact below 1,024, and within 0.2% above.
type LengthBins = Bins<10>;

/// A range of values, and how many fell in it. In JSON it is `[least, greatest, count]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "(i64, i64, u64)")]
pub struct Bin {
    pub least: i64,
    pub greatest: i64,
    pub count: u64,
}

impl From<Bin> for (i64, i64, u64) {
    fn from(bin: Bin) -> Self {
        (bin.least, bin.greatest, bin.count)
    }
}

/// At least one value, binned.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Distribution {
    pub sum: i128,
    pub min: i64,
    pub max: i64,
    /// The bins in use, in ascending order.
    pub histogram: Vec<Bin>,
}

impl Distribution {
    pub fn count(&self) -> u128 {
        self.histogram.iter().map(|bin| u128::from(bin.count)).sum()
    }

    pub fn mean(&self) -> f64 {
        self.sum as f64 / self.count() as f64
    }

    /// The least value with `percent` of all at or below it, rounded down to the start of its bin.
    pub fn quantile(&self, percent: u8) -> i64 {
        let rank = (self.count() * u128::from(percent)).div_ceil(100);
        let mut seen = 0;
        let bin = self.histogram.iter().find(|bin| {
            seen += u128::from(bin.count);
            seen >= rank
        });
        bin.map_or(self.max, |bin| bin.least.max(self.min))
    }

    pub(super) fn merge(into: &mut Option<Self>, other: Option<&Self>) -> Result<()> {
        let Some(other) = other else { return Ok(()) };
        let Some(into) = into else {
            *into = Some(other.clone());
            return Ok(());
        };
        into.sum = into.sum.checked_add(other.sum).context("a sum is too large")?;
        into.min = into.min.min(other.min);
        into.max = into.max.max(other.max);
        let bins = into.histogram.iter().chain(&other.histogram);
        let merged = total_by_key(bins.map(|bin| ([bin.least, bin.greatest], bin.count)))?;
        into.histogram = merged.map(|([least, greatest], count)| Bin { least, greatest, count }).collect();
        Ok(())
    }

    /// Checks a distribution read from a file, which should hold at most `most` values, all within `range`.
    pub(super) fn check_within(&self, range: RangeInclusive<i64>, most: u64) -> Result<()> {
        self.check(self.count().min(most.into()) as u64)?;
        let is_within = |bin: &Bin| range.contains(&bin.least) && range.contains(&bin.greatest);
        ensure!(self.histogram.iter().all(is_within), "a histogram has values that cannot be");
        Ok(())
    }

    /// Checks a distribution read from a file, which should hold `count` values.
    pub(super) fn check(&self, count: u64) -> Result<()> {
        let bins = &self.histogram;
        ensure!(self.count() == u128::from(count), "a histogram does not add up to the results");
        ensure!(
            bins.iter().all(|bin| bin.least <= bin.greatest && bin.count > 0)
                && bins.is_sorted_by(|before, after| before.greatest < after.least),
            "a histogram's bins are out of order"
        );
        let holds = |bin: Option<&Bin>, value| bin.is_some_and(|bin| (bin.least..=bin.greatest).contains(value));
        let sums = i128::from(self.min) * i128::from(count)..=i128::from(self.max) * i128::from(count);
        ensure!(
            holds(bins.first(), &self.min) && holds(bins.last(), &self.max) && sums.contains(&self.sum),
            "a histogram does not fit its min, max and sum"
        );
        Ok(())
    }
}

/// Adds to a count, which may have come from a file.
pub(super) fn add(total: &mut u64, count: u64) -> Result<()> {
    *total = total.checked_add(count).context("a count is too large")?;
    Ok(())
}

/// The total count of each key, in ascending order of keys.
pub(super) fn total_by_key<K: Ord, I: Iterator<Item = (K, u64)>>(counts: I) -> Result<btree_map::IntoIter<K, u64>> {
    let mut totals = BTreeMap::new();
    for (key, count) in counts {
        add(totals.entry(key).or_default(), count)?;
    }
    Ok(totals.into_iter())
}

/// A [`Distribution`] in the making.
#[derive(Debug)]
pub(super) struct GrowingDistribution {
    sum: i128,
    min: i64,
    max: i64,
    counts: Vec<u64>,
}

impl Default for GrowingDistribution {
    fn default() -> Self {
        Self { sum: 0, min: i64::MAX, max: i64::MIN, counts: Vec::new() }
    }
}

impl GrowingDistribution {
    #[inline]
    pub fn add(&mut self, value: i64, bin: usize, count: u64) {
        self.sum += i128::from(value) * i128::from(count);
        self.min = self.min.min(value);
        self.max = self.max.max(value);
        *slot(&mut self.counts, bin) += count;
    }

    /// Adds a length or a count. Such values are binned alike, and go with [`finish_lengths`](Self::finish_lengths).
    #[inline]
    pub fn add_length(&mut self, length: u64) {
        self.add(length as i64, LengthBins::of(length), 1);
    }

    pub fn finish_lengths(self) -> Option<Distribution> {
        self.finish(|bin| LengthBins::range(bin).map(u64::cast_signed))
    }

    /// `range` gives the least and the greatest value of a bin.
    pub fn finish(self, range: impl Fn(usize) -> [i64; 2]) -> Option<Distribution> {
        let Self { sum, min, max, counts } = self;
        let bins = used(&counts).map(|(bin, count)| Bin { least: range(bin)[0], greatest: range(bin)[1], count });
        let mut histogram: Vec<_> = bins.collect();
        histogram.sort_unstable();
        (!histogram.is_empty()).then_some(Distribution { sum, min, max, histogram })
    }
}

/// The item at `index`, after growing `items` to hold it.
#[inline]
pub(super) fn slot<T: Default>(items: &mut Vec<T>, index: usize) -> &mut T {
    #[cold]
    fn grow<T: Default>(items: &mut Vec<T>, length: usize) {
        items.resize_with(length, T::default);
    }
    if index >= items.len() {
        grow(items, index + 1);
    }
    &mut items[index]
}

/// The position and count of each bin that is not empty.
pub(super) fn used(counts: &[u64]) -> impl Iterator<Item = (usize, u64)> {
    counts.iter().copied().enumerate().filter(|&(_, count)| count > 0)
}
