//! The distribution of one integer quantity: a histogram, with its exact sum and extremes.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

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
pub(super) fn total_by_key<K: Ord, I: Iterator<Item = (K, u64)>>(
    counts: I,
) -> Result<std::collections::btree_map::IntoIter<K, u64>> {
    let mut totals = std::collections::BTreeMap::new();
    for (key, count) in counts {
        add(totals.entry(key).or_default(), count)?;
    }
    Ok(totals.into_iter())
}
