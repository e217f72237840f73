//! `demux` and `cluster`: the jobs that give groups of records, where the others give rows of pairs.

mod assign;
mod barcodes;
pub mod cluster;
mod counts;
pub mod demux;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use pairlane::{Aligner, Config};

use super::feed::Feed;
use super::files::Pipeline;
use crate::command::input::{Columns, ReadOptions, Reader, Source};
use crate::command::output::{Destination, Encoding, Sink, Warnings};
use crate::command::summary::{Fingerprint, Groups, Measure, Run, Summary, Tally};

/// What both jobs are asked, with the options checked.
pub struct GroupRequest {
    pub command: &'static str,
    pub inputs: Vec<PathBuf>,
    pub config: Config,
    pub threads: usize,
    pub reading: ReadOptions,
    /// Those of the first input.
    pub columns: Columns,
    pub warnings: Arc<Warnings>,
    pub summary: Option<PathBuf>,
    /// The summary's record of the options.
    pub settings: BTreeMap<String, serde_json::Value>,
    pub started: Instant,
}

impl GroupRequest {
    fn input_paths(&self) -> Vec<&Path> {
        self.inputs.iter().map(PathBuf::as_path).collect()
    }

    fn feed(&self, source: Source, options: ReadOptions, columns: Columns) -> Feed {
        let mut feed = Feed::new(Reader::open(source, options).with_columns(columns), Arc::clone(&self.warnings));
        feed.fingerprint = self.summary.is_some().then(|| Fingerprint::new(false));
        feed
    }

    /// Opens the outputs at `paths`, where `None` is standard output, and gives the summary's file beside their sink.
    fn open_outputs(&self, paths: &[Option<&Path>]) -> Result<(Sink, Option<Destination>)> {
        let summary = self.summary.as_deref().map(Some);
        let mut files = Destination::create_all(paths.iter().copied().chain(summary), &self.input_paths())?;
        let summary_file = summary.and_then(|_| files.pop());
        Ok((Sink::new(files.into_iter().zip(paths.iter().copied().map(Encoding::of))), summary_file))
    }

    /// Writes the summary, and gives all the files their names. The pipeline has a feed for each input.
    fn commit(
        &self,
        Pipeline { pool, feeds, sink }: Pipeline,
        summary_file: Option<Destination>,
        tallies: Vec<Tally>,
        groups: impl FnOnce() -> Groups,
    ) -> Result<()> {
        let mut files = pool.install(|| sink.finish())?;
        if let Some(mut file) = summary_file {
            let prints = feeds.into_iter().filter_map(|feed| feed.fingerprint);
            let run = Run {
                command: self.command.into(),
                inputs: prints.zip(&self.inputs).map(|(print, path)| print.input(path)).collect(),
                measure: Measure::Distance,
                scale: 1,
                settings: self.settings.clone(),
                shard: None,
                threads: self.threads,
                simd: Aligner::new(&self.config)?.simd().name().into(),
                seconds: self.started.elapsed().as_secs_f64(),
            };
            let summary =
                Summary { groups: Some(groups()), warnings: self.warnings.count(), ..Summary::new(run, tallies)? };
            file.write_all(&Encoding::of(self.summary.as_deref()).encode(summary.to_json())?)?;
            files.push(file);
        }
        self.warnings.show();
        Destination::commit_all(files)
    }
}
