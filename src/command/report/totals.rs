//! The columns of the table of totals, which the page and the MultiQC section share.

use crate::command::summary::{Differences, Distribution, MILLION, Measure, Summary};

use super::groups;
use super::sample::Sample;
use super::text::decimals;

/// A column of the table.
pub struct Total {
    pub title: &'static str,
    pub description: &'static str,
    pub decimals: usize,
    pub value: fn(&Summary) -> Option<f64>,
}

impl Total {
    /// The decimals that are shown. A column of whole numbers gets as many as a median score needs.
    pub fn decimals(&self, samples: &[Sample]) -> usize {
        let values = samples.iter().filter_map(|sample| (self.value)(&sample.summary));
        if self.decimals > 0 { self.decimals } else { values.map(decimals).max().unwrap_or(0) }
    }
}

/// The columns in which at least one sample has a value.
pub fn columns(samples: &[Sample]) -> impl Iterator<Item = &'static Total> + Clone {
    let is_used = |column: &&Total| samples.iter().any(|sample| (column.value)(&sample.summary).is_some());
    COLUMNS.iter().chain(&groups::COLUMNS).filter(is_used)
}

fn values(summary: &Summary, measure: Measure) -> Option<&Distribution> {
    summary.statistics.histograms.value.as_ref().filter(|_| summary.run.measure == measure)
}

fn similarities(summary: &Summary) -> Option<&Distribution> {
    summary.statistics.histograms.similarity_millionths.as_ref()
}

fn aligned_lengths(summary: &Summary) -> Option<&Distribution> {
    summary.statistics.histograms.aligned_length.as_ref()
}

fn identities(summary: &Summary) -> Option<&Distribution> {
    summary.statistics.histograms.identity_millionths.as_ref()
}

fn differences(summary: &Summary) -> Option<&Differences> {
    summary.statistics.differences.as_ref()
}

/// How many of each 1,000 columns of the alignments so many `columns` are.
pub fn per_kilobase(differences: &Differences, columns: u64) -> Option<f64> {
    Some(1000.0 * differences.share(columns)?)
}

static COLUMNS: [Total; 21] = [
    Total {
        title: "Mean identity",
        description: "Mean of the alignments' identities, from 0 to 1",
        decimals: 5,
        value: |summary| Some(identities(summary)?.mean() / MILLION as f64),
    },
    Total {
        title: "Median identity",
        description: "Median of the alignments' identities, to within 0.001, and closer above 0.99",
        decimals: 5,
        value: |summary| Some(identities(summary)?.quantile(50) as f64 / MILLION as f64),
    },
    Total {
        title: "QV",
        description: "Phred-scaled error rate of all the alignments together, at most 60",
        decimals: 1,
        value: |summary| differences(summary)?.qv(),
    },
    Total {
        title: "Mismatches per kb",
        description: "Mismatches in 1,000 columns of the alignments",
        decimals: 2,
        value: |summary| differences(summary).and_then(|own| per_kilobase(own, own.mismatches)),
    },
    Total {
        title: "Insertions per kb",
        description: "Inserted symbols in 1,000 columns of the alignments",
        decimals: 2,
        value: |summary| differences(summary).and_then(|own| per_kilobase(own, own.insertions)),
    },
    Total {
        title: "Deletions per kb",
        description: "Deleted symbols in 1,000 columns of the alignments",
        decimals: 2,
        value: |summary| differences(summary).and_then(|own| per_kilobase(own, own.deletions)),
    },
    Total {
        title: "Queries",
        description: "Query sequences, or with --per reference the references; the reads of demux, or the records of cluster",
        decimals: 0,
        value: |summary| Some(summary.statistics.counts.queries as f64),
    },
    Total {
        title: "Pairs",
        description: "Pairs of a query and a reference",
        decimals: 0,
        value: |summary| summary.groups.is_none().then_some(summary.statistics.counts.pairs as f64),
    },
    Total {
        title: "Results",
        description: "Rows that have a distance or a score",
        decimals: 0,
        value: |summary| summary.groups.is_none().then_some(summary.statistics.counts.results as f64),
    },
    Total {
        title: "No result",
        description: "Queries with no result, as when all their pairs are beyond the bound",
        decimals: 0,
        value: |summary| summary.groups.is_none().then_some(summary.statistics.counts.queries_without_result as f64),
    },
    Total {
        title: "Unmatched queries",
        description: "With --by-name, queries whose name no reference has",
        decimals: 0,
        value: |summary| Some(summary.statistics.counts.queries_without_reference? as f64),
    },
    Total {
        title: "Unmatched references",
        description: "With --by-name, references whose name no query has",
        decimals: 0,
        value: |summary| Some(summary.statistics.counts.references_without_query? as f64),
    },
    Total {
        title: "Nothing aligned",
        description: "Results that align no symbol of the query",
        decimals: 0,
        value: |summary| {
            let empty = aligned_lengths(summary)?.histogram.iter().find(|bin| bin.greatest == 0);
            Some(empty.map_or(0.0, |bin| bin.count as f64))
        },
    },
    Total {
        title: "Mean distance",
        description: "Mean distance of the results",
        decimals: 2,
        value: |summary| Some(values(summary, Measure::Distance)?.mean()),
    },
    Total {
        title: "Median distance",
        description: "Median distance of the results: exact below 1,024, and within 0.2% above",
        decimals: 0,
        value: |summary| Some(values(summary, Measure::Distance)?.quantile(50) as f64),
    },
    Total {
        title: "Mean score",
        description: "Mean score of the results",
        decimals: 2,
        value: |summary| Some(values(summary, Measure::Score)?.mean() / f64::from(summary.run.scale)),
    },
    Total {
        title: "Median score",
        description: "Median score of the results: exact below 1,024, and within 0.2% above",
        decimals: 0,
        value: |summary| Some(values(summary, Measure::Score)?.quantile(50) as f64 / f64::from(summary.run.scale)),
    },
    Total {
        title: "Mean aligned length",
        description: "Mean length of the aligned range of the query: for mates, their overlap",
        decimals: 1,
        value: |summary| Some(aligned_lengths(summary)?.mean()),
    },
    Total {
        title: "Median aligned length",
        description: "Median length of the aligned range of the query: exact below 1,024, and within 0.2% above",
        decimals: 0,
        value: |summary| Some(aligned_lengths(summary)?.quantile(50) as f64),
    },
    Total {
        title: "Mean similarity",
        description: "Mean similarity of the results, from 0 to 1",
        decimals: 4,
        value: |summary| Some(similarities(summary)?.mean() / MILLION as f64),
    },
    Total {
        title: "Median similarity",
        description: "Median similarity of the results, to within 0.001",
        decimals: 3,
        value: |summary| Some(similarities(summary)?.quantile(50) as f64 / MILLION as f64),
    },
];
