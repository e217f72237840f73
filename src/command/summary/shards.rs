//! Joins the summaries of all the shards of a run into the summary of the whole.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::document::{Run, Summary};

/// The summary that the unsharded run would have written, but for its time, which is the total.
///
/// Each summary comes with the path that errors call it by. A missing, repeated or foreign shard
/// is an error.
pub fn join(shards: &[(&Path, &Summary)]) -> Result<Summary> {
    let &(first_path, first) = shards.first().context("no summary is given; each shard needs its `--summary` file")?;
    let mut whole = Summary {
        version: first.version.clone(),
        run: Run { shard: None, seconds: 0.0, ..first.run.clone() },
        table: None,
        groups: None,
        statistics: Default::default(),
        warnings: 0,
    };
    whole.run.inputs.iter_mut().for_each(|input| input.content.full_checksum = None);
    let mut paths = BTreeMap::new();
    let mut count = 0;
    for &(path, summary) in shards {
        let name = path.display();
        let Some(shard) = summary.run.shard else {
            bail!("{name}: not the summary of a shard; its run had no `--shard`");
        };
        if let Some(difference) = summary.difference_from(first) {
            bail!("{name}: not a shard of the same run as {}: {difference}", first_path.display());
        }
        count = shard.count;
        if let Some(other) = paths.insert(shard.number, path) {
            bail!("{name}: shard {}/{count} is given twice, also as {}", shard.number, other.display());
        }
        whole.statistics.merge(&summary.statistics).with_context(|| name.to_string())?;
        // Each shard reads the whole input, and so gives the same warnings.
        whole.warnings = whole.warnings.max(summary.warnings);
        whole.run.seconds += summary.run.seconds;
        whole.run.threads = whole.run.threads.max(summary.run.threads);
        if whole.run.simd != summary.run.simd {
            whole.run.simd = "mixed".to_owned();
        }
    }
    if let Some(number) = (1..=count).find(|number| !paths.contains_key(number)) {
        bail!(
            "{}: the summary of shard {number}/{count} of its run is missing ({} of {count} are given)",
            first_path.display(),
            paths.len()
        );
    }
    let is_sound = whole.statistics.check().is_ok();
    ensure!(is_sound, "{}: the histograms of its shards do not fit together", first_path.display());
    Ok(whole)
}

impl Summary {
    /// Why two summaries cannot be shards of one run, if they cannot.
    ///
    /// Inputs are compared by content, since the nodes of a cluster may see them at other paths.
    pub fn difference_from(&self, other: &Self) -> Option<String> {
        let ours = &self.run;
        let theirs = &other.run;
        let mut inputs = ours.inputs.iter().zip(&theirs.inputs);
        let mut settings = ours.settings.keys().chain(theirs.settings.keys());
        let what = if self.version != other.version {
            "the version of pairlane"
        } else if ours.command != theirs.command {
            "the command"
        } else if let Some(key) = settings.find(|&key| ours.settings.get(key) != theirs.settings.get(key)) {
            &format!("the setting {key:?}")
        } else if (ours.measure, ours.scale) != (theirs.measure, theirs.scale) {
            "the measure"
        } else if ours.shard.map(|shard| shard.count) != theirs.shard.map(|shard| shard.count) {
            "the number of shards"
        } else if ours.shard.map(|shard| shard.header) != theirs.shard.map(|shard| shard.header) {
            "`--no-header`"
        } else if self.statistics.differences.is_some() != other.statistics.differences.is_some() {
            // A sum that lacks the differences of one shard would pass for the whole.
            "whether differences were counted"
        } else if ours.inputs.len() != theirs.inputs.len()
            || !inputs.all(|(one, other)| one.content.agrees_with(&other.content))
        {
            "the input"
        } else {
            return None;
        };
        Some(format!("{what} differs"))
    }
}
