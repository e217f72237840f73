//! What a summary says of the groups of `demux` and `cluster`.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::statistics::Counts;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Groups {
    Demux(DemuxCounts),
    Cluster(ClusterCounts),
}

/// Every read is counted once. Two mates count as one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DemuxCounts {
    /// In the order of their file.
    pub barcodes: Vec<BarcodeReads>,
    pub unassigned: u64,
    pub ambiguous: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BarcodeReads {
    pub name: String,
    pub reads: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ClusterCounts {
    /// The records that are left once the equal ones of each group are merged.
    pub distinct: u64,
    pub clusters: u64,
    /// The sum of all counts, and that of the largest cluster.
    pub count: u64,
    pub largest: u64,
    /// The least and the greatest count of each bin in use, and its clusters. Bins double, since counts are very uneven.
    pub histogram: Vec<[u64; 3]>,
}

impl ClusterCounts {
    /// For clusters with these `counts`, whose sum is below 2⁶³.
    pub fn new(distinct: usize, counts: &[u64]) -> Self {
        let mut bins = BTreeMap::new();
        for count in counts {
            *bins.entry(count.checked_ilog2().map_or(0, |bits| 1_u64 << bits)).or_default() += 1;
        }
        Self {
            distinct: distinct as u64,
            clusters: counts.len() as u64,
            count: counts.iter().sum(),
            largest: counts.iter().copied().max().unwrap_or(0),
            histogram: bins.into_iter().map(|(least, held)| [least, (2 * least).saturating_sub(1), held]).collect(),
        }
    }
}

impl Groups {
    /// Checks the groups of a stored summary, so that what uses them need not.
    pub(super) fn check(&self, counts: &Counts) -> Result<()> {
        match self {
            Self::Demux(DemuxCounts { barcodes, unassigned, ambiguous }) => {
                let reads = barcodes.iter().map(|barcode| barcode.reads).chain([*unassigned, *ambiguous]);
                ensure!(reads.map(u128::from).sum::<u128>() == counts.queries.into(), "the reads do not add up");
            }
            Self::Cluster(ClusterCounts { distinct, clusters, histogram, .. }) => {
                ensure!([*clusters, *distinct, counts.queries].is_sorted(), "it has more clusters than records");
                let binned: u128 = histogram.iter().map(|&[.., held]| u128::from(held)).sum();
                ensure!(binned == u128::from(*clusters), "the histogram does not fit the clusters");
            }
        }
        Ok(())
    }
}
