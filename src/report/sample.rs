//! Turns summaries into named samples.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::summary::{self, Summary};

pub struct Sample {
    pub name: String,
    pub summary: Summary,
}

/// One sample for each whole run, and one for each set of shards, in the order given.
pub fn group(paths: &[PathBuf], summaries: &[Summary]) -> Result<Vec<Sample>> {
    let mut runs: Vec<Vec<(&Path, &Summary)>> = Vec::new();
    for (at, (path, summary)) in paths.iter().zip(summaries).enumerate() {
        if paths[..at].contains(path) {
            bail!("{}: the summary is given twice", path.display());
        }
        match runs.iter_mut().find(|run| are_shards_of_one_run(run[0].1, summary)) {
            Some(run) => run.push((path, summary)),
            None => runs.push(vec![(path, summary)]),
        }
    }

    let names: Vec<_> = runs.iter().map(|run| name(run)).collect();
    let sample = |(run, name): (&Vec<(&Path, &Summary)>, &String)| {
        let (path, first) = run[0];
        let is_shared = names.iter().filter(|&other| other == name).count() > 1;
        Ok(Sample {
            name: if is_shared { path.display().to_string() } else { name.clone() },
            summary: if first.run.shard.is_some() { summary::join(run)? } else { first.clone() },
        })
    };
    runs.iter().zip(&names).map(sample).collect()
}

/// Two samples can have the same content, as empty ones do, so their file names must match too.
fn are_shards_of_one_run(one: &Summary, other: &Summary) -> bool {
    one.run.shard.is_some() && one.difference_from(other).is_none() && input_names(one).eq(input_names(other))
}

fn input_names(summary: &Summary) -> impl Iterator<Item = String> {
    summary.run.inputs.iter().map(|input| file_name(input.path.as_ref()))
}

/// A whole run is named after its summary, and a set of shards after the file that they share out.
fn name(run: &[(&Path, &Summary)]) -> String {
    let (path, summary) = run[0];
    let is_per_reference = summary.run.settings.get("per").is_some_and(|side| side == "reference");
    let sharded = input_names(summary).nth(is_per_reference.into()).filter(|_| summary.run.shard.is_some());
    sharded.unwrap_or_else(|| {
        let name = file_name(path);
        let endings = [".gz", ".zst", ".json", ".summary"];
        let stem = endings.iter().fold(name.as_str(), |name, ending| {
            name.strip_suffix(ending).filter(|stem| !stem.is_empty()).unwrap_or(name)
        });
        stem.to_owned()
    })
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
