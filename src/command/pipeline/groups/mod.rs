//! `demux` and `cluster`: the jobs that give groups of records, where the others give rows of pairs.

mod assign;
mod barcodes;
pub mod cluster;
mod counts;
pub mod demux;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use pairlane::Config;

use super::feed::Feed;
use super::outputs::{self, Account, Output, SummaryFile};
use crate::command::input::{Columns, ReadOptions, Reader, Source};
use crate::command::output::{Sink, Warnings};
use crate::command::summary::{Fingerprint, Groups, Tally};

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

    /// Opens the outputs at `paths`, where `None` is standard output.
    fn open_outputs<'a>(&self, paths: impl Iterator<Item = Option<&'a Path>>) -> Result<(Sink, Option<SummaryFile>)> {
        outputs::open(paths.map(Output::at).collect(), self.summary.as_deref(), &self.input_paths())
    }

    fn account(&self, tallies: Vec<Tally>, groups: Groups) -> Account<'_> {
        let Self { command, inputs, config, settings, warnings, .. } = self;
        let settings = settings.clone();
        Account { command, inputs, config, settings, shard: None, tallies, groups: Some(groups), warnings }
    }
}
