//! Turns summaries into named samples.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::command::summary::{self, Summary};

pub struct Sample {
    pub name: String,
    pub summary: Summary,
}

/// The summaries of one run, with their paths.
type Summaries<'a> = Vec<(&'a Path, &'a Summary)>;
type AreAlike = fn(&Summary, &Summary) -> bool;

/// One sample for each whole run, and one for each set of shards, in the order given.
pub fn group(paths: &[PathBuf], summaries: &[Summary]) -> Result<Vec<Sample>> {
    let mut given = HashSet::new();
    if let Some(path) = paths.iter().find(|&path| !given.insert(path)) {
        bail!("{}: the summary is given twice", path.display());
    }
    let all = paths.iter().map(PathBuf::as_path).zip(summaries).collect();
    let mut runs = partition(all, |one, other| one.run.shard.is_some() && one.difference_from(other).is_none());
    // The shards of a run may have read its input under several names. But two samples can have the same content, as empty
    // ones do, and then only the names or the paths of their inputs tell them apart.
    let tests: [AreAlike; 2] =
        [|one, other| input_names(one).eq(input_names(other)), |one, other| one.run.inputs == other.run.inputs];
    for are_alike in tests {
        let split = |run| if repeats_a_shard(&run) { partition(run, are_alike) } else { vec![run] };
        runs = runs.into_iter().flat_map(split).collect();
    }
    runs.sort_by_key(|run| paths.iter().position(|path| path == run[0].0));

    let names: Vec<_> = runs.iter().map(|run| name(run)).collect();
    let sample = |(run, name): (&Summaries, &String)| {
        let (path, first) = run[0];
        let is_shared = names.iter().filter(|&other| other == name).count() > 1;
        Ok(Sample {
            name: if is_shared { path.display().to_string() } else { name.clone() },
            summary: if first.run.shard.is_some() { summary::join(run)? } else { first.clone() },
        })
    };
    runs.iter().zip(&names).map(sample).collect()
}

fn partition(all: Summaries, are_alike: AreAlike) -> Vec<Summaries> {
    let mut runs: Vec<Summaries> = Vec::new();
    for (path, summary) in all {
        match runs.iter_mut().find(|run| are_alike(run[0].1, summary)) {
            Some(run) => run.push((path, summary)),
            None => runs.push(vec![(path, summary)]),
        }
    }
    runs
}

fn repeats_a_shard(run: &Summaries) -> bool {
    let mut numbers = HashSet::new();
    !run.iter().all(|(_, summary)| numbers.insert(summary.run.shard.map(|shard| shard.number)))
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
