//! The start and the end of every run: its outputs are opened before any work, and get their names with its summary.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use pairlane::{Aligner, Config, Scoring};

use super::files::Pipeline;
use crate::command::output::{Destination, Encoding, Sink, Warnings};
use crate::command::summary::{Groups, Measure, Run, Shard, Summary, Tally};

pub struct SummaryFile {
    destination: Destination,
    encoding: Encoding,
    /// When it was opened, which is when the run started.
    opened: Instant,
}

/// An output, where no path is standard output.
pub struct Output<'a> {
    pub path: Option<&'a Path>,
    pub encoding: Encoding,
}

impl<'a> Output<'a> {
    /// One that is compressed as its name says.
    pub fn at(path: Option<&'a Path>) -> Self {
        Self { path, encoding: Encoding::of(path) }
    }
}

/// Opens the `outputs` and the file of any `summary`, none of which may be one of `inputs`.
pub fn open(outputs: Vec<Output>, summary: Option<&Path>, inputs: &[&Path]) -> Result<(Sink, Option<SummaryFile>)> {
    let opened = Instant::now();
    let paths = outputs.iter().map(|output| output.path).chain(summary.map(Some));
    let mut files = Destination::create_all(paths, inputs)?;
    let summary_file = summary.and_then(|_| files.pop()).map(|destination| SummaryFile {
        destination,
        encoding: Encoding::of(summary),
        opened,
    });
    Ok((Sink::new(files.into_iter().zip(outputs.into_iter().map(|output| output.encoding))), summary_file))
}

/// What a summary says of a run, beyond what its pipeline knows.
pub struct Account<'a> {
    pub command: &'a str,
    /// One for each feed of the pipeline.
    pub inputs: &'a [PathBuf],
    pub config: &'a Config,
    pub settings: BTreeMap<String, serde_json::Value>,
    pub shard: Option<Shard>,
    pub tallies: Vec<Tally>,
    pub groups: Option<Groups>,
    pub warnings: &'a Warnings,
}

/// Writes what is left and the summary, and gives all the files their names.
pub fn commit(pipeline: Pipeline, summary_file: Option<SummaryFile>, account: Account) -> Result<()> {
    let Pipeline { pool, feeds, sink } = pipeline;
    let Account { command, inputs, config, settings, shard, tallies, groups, warnings } = account;
    let table = sink.rows;
    let mut files = pool.install(|| sink.finish())?;
    if let Some(SummaryFile { mut destination, encoding, opened }) = summary_file {
        let prints = feeds.into_iter().filter_map(|feed| feed.fingerprint);
        let run = Run {
            command: command.into(),
            inputs: prints.zip(inputs).map(|(print, path)| print.input(path)).collect(),
            measure: if config.scoring.is_score() { Measure::Score } else { Measure::Distance },
            scale: scale(config),
            settings,
            shard,
            threads: pool.current_num_threads(),
            simd: Aligner::new(config)?.simd().name().into(),
            seconds: opened.elapsed().as_secs_f64(),
        };
        let summary = Summary { table, groups, warnings: warnings.count(), ..Summary::new(run, tallies)? };
        destination.write_all(&encoding.encode(summary.to_json())?)?;
        files.push(destination);
    }
    warnings.show();
    Destination::commit_all(files)
}

/// What the library's scores are the user's multiplied by.
pub fn scale(config: &Config) -> u32 {
    if let Scoring::Scores(scores) = &config.scoring { scores.scale() } else { 1 }
}
