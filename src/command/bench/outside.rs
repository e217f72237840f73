//! Times the commands of `--outside`, and checks what they print.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result};
use pairlane::Scoring;
use tempfile::TempDir;

use super::timing::{Digest, Measured, Timing};
use super::{Trial, Workload};
use crate::command::output::Warnings;

/// What stands in a command for the two files, and for the weights.
const FILES: [&str; 2] = ["query", "reference"];
const SCORES: [&str; 3] = ["{match}", "{mismatch}", "{gap}"];

pub struct Outside {
    pub commands: Vec<String>,
    /// Has the workload as plain FASTA, whatever its own files were, if there are commands.
    folder: Option<TempDir>,
}

/// What a command did. One that failed has no timing.
#[derive(Default)]
pub struct Outcome {
    pub timing: Option<Timing>,
    pub agrees: Option<bool>,
}

impl Outside {
    pub fn new(commands: Vec<String>, workload: &Workload) -> Result<Self> {
        let write = || {
            let folder = tempfile::tempdir()?;
            for (name, sequences) in FILES.iter().zip([&workload.queries, &workload.references]) {
                write_fasta(&folder.path().join(name).with_extension("fa"), sequences)?;
            }
            io::Result::Ok(folder)
        };
        let folder = (!commands.is_empty()).then(write).transpose();
        Ok(Self { commands, folder: folder.context("cannot write the temporary files of --outside; set TMPDIR")? })
    }

    /// Whether `command` has a place for a weight.
    pub fn takes_scores(command: &str) -> bool {
        SCORES.iter().any(|place| command.contains(place))
    }

    /// Runs one of the commands on all the pairs, which the planner's choice did as `expected`.
    pub fn run(&self, command: &str, trial: &Trial, expected: Measured, warnings: &Warnings) -> Result<Outcome> {
        let folder = self.folder.as_ref().expect("there is a command").path();
        let mut line = command.to_owned();
        for (place, score) in SCORES.iter().zip(trial.scores.into_iter().flatten()) {
            line = line.replace(place, &score.to_string());
        }
        let shown = format!("`{line}`");
        for name in FILES {
            let path = folder.join(name).with_extension("fa").display().to_string();
            line = line.replace(&format!("{{{name}}}"), &format!("'{}'", path.replace('\'', r"'\''")));
        }
        let mut output = tempfile::tempfile_in(folder)?;
        let start = Instant::now();
        let status = Command::new("sh").args(["-c", &line]).stdin(Stdio::null()).stdout(output.try_clone()?).status();
        let timing = Timing { seconds: start.elapsed().as_secs_f64(), ..expected.timing };
        let status = status.context("cannot start sh")?;
        if !status.success() {
            warnings.add(&shown, &shown, &format!("it ended with {status}"))?;
            return Ok(Outcome::default());
        }
        output.rewind()?;
        let printed = digest(output, &trial.config.scoring)?;
        let is_checked = printed.count == timing.pairs;
        if !is_checked {
            let cause = format!("it printed {} scores for {} pairs, so none was checked", printed.count, timing.pairs);
            warnings.add(&shown, &shown, &cause)?;
        }
        let agrees = is_checked.then_some(printed.in_any_order == expected.digest.in_any_order);
        Ok(Outcome { timing: Some(timing), agrees })
    }
}

fn write_fasta(path: &Path, sequences: &[Vec<u8>]) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    for (number, sequence) in (1..).zip(sequences) {
        writeln!(file, ">{number}")?;
        file.write_all(sequence)?;
        file.write_all(b"\n")?;
    }
    file.flush()
}

/// The digest of the numbers that end the lines of `output`. A distance may have either sign.
fn digest(output: File, scoring: &Scoring) -> io::Result<Digest> {
    let mut digest = Digest::default();
    for line in BufReader::new(output).split(b'\n') {
        let line = line?;
        let last = line.trim_ascii_end().rsplit(|&byte| byte.is_ascii_whitespace() || byte == b',').next();
        if let Some(number) = last.and_then(|field| str::from_utf8(field).ok()?.parse::<f64>().ok()) {
            let score =
                if let Scoring::Scores(scores) = scoring { number * f64::from(scores.scale()) } else { -number.abs() };
            digest.add(score.round() as i64);
        }
    }
    Ok(digest)
}
