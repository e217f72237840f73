//! The part of a summary that adds up across workers and shards.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::differences::Differences;
use super::distribution::{Distribution, add, total_by_key};

/// Similarities and identities are held in millionths, the precision of the table, so that they add exactly.
pub const MILLION: i64 = 1_000_000;

/// A number from 0 to 1 in millionths, rounded just as `{:.6}` rounds it.
#[inline(always)]
pub fn millionths(value: f64) -> u32 {
    #[cold]
    fn near_tie(value: f64) -> u32 {
        format!("{value:.6}").replace('.', "").parse().expect("a fraction has only digits and a point")
    }
    let scaled = value * MILLION as f64;
    let nearest = (scaled + 0.5) as i32 as u32;
    // Near a tie, the rounding of the product could decide it.
    if (scaled - f64::from(nearest)).abs() > 0.499_999 { near_tie(value) } else { nearest }
}

/// A range of query lengths, a range of values, and how many results lie in both. In JSON it is a list of the three.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "([u64; 2], [i64; 2], u64)")]
pub struct GridBin {
    pub lengths: [u64; 2],
    pub values: [i64; 2],
    pub count: u64,
}

impl From<GridBin> for ([u64; 2], [i64; 2], u64) {
    fn from(bin: GridBin) -> Self {
        (bin.lengths, bin.values, bin.count)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Counts {
    pub queries: u64,
    pub queries_without_result: u64,
    pub pairs: u64,
    pub results: u64,
    /// With `--by-name`, the queries that have no partner. They are among those without a result.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub queries_without_reference: Option<u64>,
    /// The same for the references. They belong to no shard, so each shard counts them all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub references_without_query: Option<u64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Histograms {
    /// Distances or scores.
    pub value: Option<Distribution>,
    pub similarity_millionths: Option<Distribution>,
    /// Of the alignments that are not empty.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub identity_millionths: Option<Distribution>,
    /// The lengths of the queries' aligned parts, where some of a query may be left out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub aligned_length: Option<Distribution>,
    pub value_by_query_length: Vec<GridBin>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Statistics {
    pub counts: Counts,
    pub engines: BTreeMap<String, u64>,
    pub histograms: Histograms,
    /// Only for a run that finds alignments.
    pub differences: Option<Differences>,
}

impl Statistics {
    pub(super) fn merge(&mut self, other: &Self) -> Result<()> {
        let ours = &mut self.counts;
        let theirs = &other.counts;
        add(&mut ours.queries, theirs.queries)?;
        add(&mut ours.queries_without_result, theirs.queries_without_result)?;
        add(&mut ours.pairs, theirs.pairs)?;
        add(&mut ours.results, theirs.results)?;
        if let Some(queries) = theirs.queries_without_reference {
            add(ours.queries_without_reference.get_or_insert(0), queries)?;
        }
        ours.references_without_query = ours.references_without_query.max(theirs.references_without_query);
        for (engine, &pairs) in &other.engines {
            add(self.engines.entry(engine.clone()).or_default(), pairs)?;
        }

        if let Some(theirs) = &other.differences {
            self.differences.get_or_insert_default().merge(theirs)?;
        }

        let ours = &mut self.histograms;
        let theirs = &other.histograms;
        Distribution::merge(&mut ours.value, theirs.value.as_ref())?;
        Distribution::merge(&mut ours.similarity_millionths, theirs.similarity_millionths.as_ref())?;
        Distribution::merge(&mut ours.identity_millionths, theirs.identity_millionths.as_ref())?;
        Distribution::merge(&mut ours.aligned_length, theirs.aligned_length.as_ref())?;
        let cells = ours.value_by_query_length.iter().chain(&theirs.value_by_query_length);
        let cells = total_by_key(cells.map(|cell| ((cell.lengths, cell.values), cell.count)))?;
        ours.value_by_query_length =
            cells.map(|((lengths, values), count)| GridBin { lengths, values, count }).collect();
        Ok(())
    }

    /// Checks statistics read from a file, so that what uses them need not.
    pub(super) fn check(&self) -> Result<()> {
        let Self { counts, histograms, .. } = self;
        ensure!(counts.queries_without_result <= counts.queries, "it has more queries without a result than queries");
        match &histograms.value {
            Some(values) => values.check(counts.results)?,
            None => ensure!(counts.results == 0, "it has results but no histogram"),
        }
        let of_results = [(&histograms.similarity_millionths, MILLION), (&histograms.aligned_length, i64::MAX)];
        for (distribution, greatest) in of_results {
            if let Some(distribution) = distribution {
                distribution.check(counts.results)?;
                distribution.check_within(0..=greatest, counts.results)?;
            }
        }
        if let Some(identities) = &histograms.identity_millionths {
            identities.check_within(0..=MILLION, counts.results)?;
        }
        if let Some(differences) = &self.differences {
            differences.check()?;
        }
        let cells = &histograms.value_by_query_length;
        let total: u128 = cells.iter().map(|cell| u128::from(cell.count)).sum();
        let is_sound = |cell: &GridBin| cell.lengths.is_sorted() && cell.values.is_sorted() && cell.count > 0;
        ensure!(
            total == u128::from(counts.results) && cells.iter().all(is_sound),
            "the histogram by length does not fit the results"
        );
        Ok(())
    }
}
