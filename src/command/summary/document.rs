//! A summary, and its JSON form.

use std::collections::BTreeMap;
use std::io::Read;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::value::Value;

use super::differences::Differences;
use super::digest::{Input, Rows};
use super::distribution::Distribution;
use super::groups::Groups;
use super::statistics::{Counts, Histograms, MILLION, Statistics};
use super::tally::Tally;

/// Rises only when a field changes its meaning or goes. Readers skip fields that they do not know.
///
/// Version 1 differs only in that it has no `run.scale`.
const FORMAT_VERSION: u64 = 2;
const PERCENTILES: [u8; 7] = [1, 5, 25, 50, 75, 95, 99];
/// More than any run's summary takes, and little enough to read into memory.
const LARGEST_FILE: u64 = 256 << 20;

/// What the results of a run are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Measure {
    Distance,
    Score,
}

/// The share of the queries that a run took: those whose index is `number - 1` modulo `count`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub number: u64,
    pub count: u64,
    /// Whether its table starts with a header line.
    pub header: bool,
}

/// What was run, on what, and how.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Run {
    pub command: String,
    pub inputs: Vec<Input>,
    pub measure: Measure,
    /// What the scores in the histograms have been multiplied by, to make them whole.
    #[serde(default = "unscaled")]
    pub scale: u32,
    /// The options that decide what the table holds.
    pub settings: BTreeMap<String, Value>,
    pub shard: Option<Shard>,
    pub threads: usize,
    pub simd: String,
    pub seconds: f64,
}

fn unscaled() -> u32 {
    1
}

/// A run and the statistics of its results.
#[derive(Clone, Debug, PartialEq)]
pub struct Summary {
    /// The version of pairlane that ran.
    pub version: String,
    pub run: Run,
    /// The rows of the table, if the run is a shard.
    pub table: Option<Rows>,
    /// What `demux` or `cluster` found.
    pub groups: Option<Groups>,
    pub statistics: Statistics,
    /// How many warnings the run gave.
    pub warnings: u64,
}

/// The JSON object. The overviews follow from the histograms, so they are written but never read.
#[derive(Serialize, Deserialize)]
struct Document {
    format_version: u64,
    pairlane_version: String,
    run: Run,
    #[serde(skip_serializing_if = "Option::is_none")]
    table: Option<Rows>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    groups: Option<Groups>,
    #[serde(default)]
    warnings: u64,
    counts: Counts,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    distance: Option<Overview<Value>>,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    score: Option<Overview<Value>>,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    similarity: Option<Overview<f64>>,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    identity: Option<Overview<f64>>,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    aligned_length: Option<Overview<i64>>,
    pairs_per_engine: BTreeMap<String, u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    differences: Option<Differences>,
    histograms: Histograms,
}

#[derive(Serialize)]
struct Overview<T> {
    mean: f64,
    min: T,
    max: T,
    quantiles: BTreeMap<String, T>,
}

impl<T> Overview<T> {
    /// `convert` divides a value by `unit`.
    fn new(distribution: &Distribution, unit: i64, convert: impl Fn(i64) -> T) -> Self {
        let quantile = |percent| (format!("p{percent:02}"), convert(distribution.quantile(percent)));
        Self {
            mean: distribution.mean() / unit as f64,
            min: convert(distribution.min),
            max: convert(distribution.max),
            quantiles: PERCENTILES.map(quantile).into(),
        }
    }
}

impl Summary {
    /// Sums up a finished run from the tallies of its workers. The caller adds the warnings, and the rows of a shard.
    pub fn new(run: Run, tallies: impl IntoIterator<Item = Tally>) -> Result<Self> {
        let mut statistics = Statistics::default();
        for tally in tallies {
            statistics.merge(&tally.finish())?;
        }
        let has_one_reference = matches!(&run.inputs[..], [_, references] if references.content.records == 1);
        if let Some(differences) = statistics.differences.as_mut().filter(|_| !has_one_reference) {
            differences.by_position = None;
        }
        let version = env!("CARGO_PKG_VERSION").to_owned();
        Ok(Self { version, table: run.shard.map(|_| Rows::default()), groups: None, run, statistics, warnings: 0 })
    }

    pub fn to_json(&self) -> Vec<u8> {
        let Statistics { counts, engines, histograms, differences } = self.statistics.clone();
        let overview = |measure| {
            let values = histograms.value.as_ref().filter(|_| self.run.measure == measure)?;
            let scale = i64::from(self.run.scale);
            let divide = |value| {
                if value % scale == 0 { Value::from(value / scale) } else { (value as f64 / scale as f64).into() }
            };
            Some(Overview::new(values, scale, divide))
        };
        let of_shares = |shares: &Distribution| Overview::new(shares, MILLION, |value| value as f64 / MILLION as f64);
        let document = Document {
            format_version: FORMAT_VERSION,
            pairlane_version: self.version.clone(),
            run: self.run.clone(),
            table: self.table,
            groups: self.groups.clone(),
            warnings: self.warnings,
            counts,
            distance: overview(Measure::Distance),
            score: overview(Measure::Score),
            similarity: histograms.similarity_millionths.as_ref().map(of_shares),
            identity: histograms.identity_millionths.as_ref().map(of_shares),
            aligned_length: histograms
                .aligned_length
                .as_ref()
                .map(|lengths| Overview::new(lengths, 1, |length| length)),
            pairs_per_engine: engines,
            differences: differences.map(Differences::with_qv),
            histograms,
        };
        let mut json = serde_json::to_vec_pretty(&document).expect("a summary has only text keys");
        json.push(b'\n');
        json
    }

    /// Reads a summary and checks that its numbers fit together.
    pub fn from_json(json: &[u8]) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            format_version: u64,
        }
        let Versioned { format_version } =
            serde_json::from_slice(json).context("not a summary, as `--summary` writes it")?;
        ensure!(
            (1..=FORMAT_VERSION).contains(&format_version),
            "the summary has format version {format_version}, and this pairlane reads up to version \
             {FORMAT_VERSION}; use the pairlane that wrote it, or a newer one"
        );
        Self::from_known_version(json).context("the summary is damaged")
    }

    fn from_known_version(json: &[u8]) -> Result<Self> {
        let Document {
            pairlane_version,
            run,
            table,
            groups,
            warnings,
            counts,
            pairs_per_engine,
            differences,
            histograms,
            ..
        } = serde_json::from_slice(json)?;
        if let Some(Shard { number, count, .. }) = run.shard {
            ensure!((1..=count).contains(&number), "there is no shard {number}/{count}");
        }
        ensure!(run.shard.is_some() == table.is_some(), "`shard` and `table` come together");
        ensure!(matches!(run.scale, 1 | 10 | 100), "there is no scale of {}", run.scale);
        ensure!((0.0..1e15).contains(&run.seconds), "its time is out of range");
        let statistics = Statistics { counts, engines: pairs_per_engine, histograms, differences };
        statistics.check()?;
        groups.iter().try_for_each(|groups| groups.check(&statistics.counts))?;
        Ok(Self { version: pairlane_version, run, table, groups, statistics, warnings })
    }

    /// Reads a summary from a stream.
    pub fn read(source: impl Read) -> Result<Self> {
        let mut json = Vec::new();
        source.take(LARGEST_FILE).read_to_end(&mut json)?;
        Self::from_json(&json)
    }
}
