//! `pairlane report`: shows summaries as one HTML page, or as a MultiQC section.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::command::input::read_file;
use crate::command::output::{Destination, Encoding, Format};
use crate::command::report::{multiqc, page, sample};
use crate::command::summary::Summary;

const EXAMPLES: &str = "\
Examples:
  pairlane report liver.json lung.json -o report.html
  pairlane report liver.json lung.json --format multiqc -o pairlane_mqc.json";

#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files written by `--summary`. Each is a sample, named after its file; the shards of a run
    /// make one sample
    #[arg(required = true, value_name = "SUMMARY")]
    summaries: Vec<PathBuf>,

    /// What to write
    #[arg(long, value_enum, default_value_t = ReportFormat::Html)]
    format: ReportFormat,

    /// Write here, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum ReportFormat {
    /// One page that needs no other file
    Html,
    /// MultiQC custom content; MultiQC finds it if its name ends in `_mqc.json`
    Multiqc,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let read = |path| Summary::read(read_file(path)?);
        let summaries = self.summaries.iter().map(|path| read(path).with_context(|| path.display().to_string()));
        let samples = sample::group(&self.summaries, &summaries.collect::<Result<Vec<_>>>()?)?;
        let report = match self.format {
            ReportFormat::Html => page::Page(&samples).to_string(),
            ReportFormat::Multiqc => multiqc::section(&samples),
        };
        let inputs: Vec<_> = self.summaries.iter().map(PathBuf::as_path).collect();
        Format::refuse_other_ending(self.output.as_deref(), "a report")?;
        let mut output = Destination::create(self.output.as_deref(), &inputs)?;
        output.write_all(&Encoding::of(self.output.as_deref()).encode(report.into_bytes())?)?;
        output.commit()
    }
}
