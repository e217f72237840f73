//! The totals and the charts of `demux` and `cluster`.

use std::cmp::Reverse;
use std::fmt::{self, Formatter};

use super::chart::{Bar, figure, ranked_bars};
use super::text::count;
use super::totals::Total;
use crate::command::summary::{ClusterCounts, DemuxCounts, Groups, Summary};

fn demux(summary: &Summary) -> Option<&DemuxCounts> {
    if let Some(Groups::Demux(counts)) = &summary.groups { Some(counts) } else { None }
}

fn cluster(summary: &Summary) -> Option<&ClusterCounts> {
    if let Some(Groups::Cluster(counts)) = &summary.groups { Some(counts) } else { None }
}

pub static COLUMNS: [Total; 7] = [
    Total {
        title: "Assigned",
        description: "Reads that went to a barcode",
        decimals: 0,
        value: |summary| Some(demux(summary)?.barcodes.iter().map(|barcode| barcode.reads).sum::<u64>() as f64),
    },
    Total {
        title: "Unassigned",
        description: "Reads with no barcode within the bound",
        decimals: 0,
        value: |summary| Some(demux(summary)?.unassigned as f64),
    },
    Total {
        title: "Ambiguous",
        description: "Reads with several best barcodes",
        decimals: 0,
        value: |summary| Some(demux(summary)?.ambiguous as f64),
    },
    Total {
        title: "Total count",
        description: "Sum of the counts of the records that were clustered",
        decimals: 0,
        value: |summary| Some(cluster(summary)?.count as f64),
    },
    Total {
        title: "Distinct",
        description: "Records that are left once the equal ones of each group are merged",
        decimals: 0,
        value: |summary| Some(cluster(summary)?.distinct as f64),
    },
    Total {
        title: "Clusters",
        description: "Clusters in all groups together",
        decimals: 0,
        value: |summary| Some(cluster(summary)?.clusters as f64),
    },
    Total {
        title: "Largest cluster",
        description: "Sum of the counts in the largest cluster",
        decimals: 0,
        value: |summary| Some(cluster(summary)?.largest as f64),
    },
];

pub fn charts(out: &mut Formatter, groups: &Groups) -> fmt::Result {
    match groups {
        Groups::Demux(DemuxCounts { barcodes, unassigned, ambiguous }) => {
            let bar = |label: &str, value, is_muted| Bar { label: label.into(), value, is_muted };
            let mut bars = Vec::from_iter(barcodes.iter().map(|barcode| bar(&barcode.name, barcode.reads, false)));
            bars.sort_by_key(|bar| Reverse(bar.value));
            bars.extend([bar("unassigned", *unassigned, true), bar("ambiguous", *ambiguous, true)]);
            figure(out, "Reads for each barcode", "grey: no barcode", |out| ranked_bars(out, "Reads", &bars))
        }
        Groups::Cluster(ClusterCounts { histogram, .. }) => {
            let bar = |&[least, greatest, value]: &[u64; 3]| {
                let label =
                    if least == greatest { count(least) } else { format!("{} to {}", count(least), count(greatest)) };
                Bar { label, value, is_muted: false }
            };
            let bars = Vec::from_iter(histogram.iter().map(bar));
            figure(out, "Clusters", "by the sum of their counts", |out| ranked_bars(out, "Clusters", &bars))
        }
    }
}
