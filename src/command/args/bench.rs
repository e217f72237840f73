//! The arguments of `pairlane bench`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use pairlane::{Aligner, Scoring};

use super::inputs::check_standard_input;
use super::shared::Shared;
use super::{check_outputs, tables};
use crate::command::bench::{self, Outside, PAPER_WEIGHTS, Trial, Workload};
use crate::command::output::{Destination, Encoding, Format, Warnings};
use crate::options::{Mistake, Options};

const EXAMPLES: &str = "\
A row is a method: the plain table, each engine that can do the job, the planner's choice (auto), and
each --outside command. `ratio` is its time over that of auto. Exit code 1 says that scores differ.

Examples:
  The experiment of the BitPAl paper, with a chart:
    pairlane bench --plot speed.svg
  Your sequences and weights, beside a program of yours:
    pairlane bench patterns.fa texts.fa --scores 2,-3,-5 --outside './bitpal {query} {reference}'
  Record i against record i, with AVX2:
    pairlane bench reads.fq windows.fa --pairs --preset map-ont --simd avx2";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The queries, in any format that `pairs` reads [default: the BitPAl paper's experiment]
    #[arg(requires = "reference")]
    query: Option<PathBuf>,
    /// The references. Every query meets every one, in global mode
    reference: Option<PathBuf>,
    /// Time record i against record i
    #[arg(long, requires = "query")]
    pairs: bool,
    /// Also time a shell command, in which {query} and {reference} stand for FASTA files, and {match}, {mismatch} and
    /// {gap} for the weights. It should print a line for each pair that ends in its score. May be repeated
    #[arg(long, value_name = "COMMAND")]
    outside: Vec<String>,
    /// A method that would take longer is timed on a sample of the pairs; auto and --outside always take all
    #[arg(long, value_name = "S", default_value = "1", value_parser = positive)]
    seconds: f64,
    /// Without files, the share of the paper's 250,000 texts that is used
    #[arg(long, value_name = "F", default_value = "1", value_parser = share, conflicts_with = "query")]
    scale: f64,
    /// Write the table here, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write the speeds as an SVG chart
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    options: Shared<Options>,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&number| number > 0.0).ok_or("expected a number above 0")
}

fn share(text: &str) -> Result<f64, &'static str> {
    positive(text).ok().filter(|&share| share <= 1.0).ok_or("expected a number above 0 and up to 1")
}

impl Args {
    pub fn run(mut self) -> Result<()> {
        let table_file = tables::load(&mut self.options.0)?;
        let trials = self.trials()?;
        let files = Vec::from_iter(self.query.as_deref().into_iter().chain(self.reference.as_deref()));
        check_standard_input(files.iter().copied())?;
        let mut outputs = self.open_outputs(&files, table_file.as_ref().map(|file| &*file.path))?;
        let warnings = Warnings::default();
        let workload = match files[..] {
            [query, reference] => Workload::read([query, reference], self.pairs, &trials[0].config, &warnings)?,
            _ => Workload::of_paper(self.scale),
        };
        let outside = Outside::new(self.outside, &workload)?;
        let rows = bench::run(&workload, &trials, &outside, self.seconds, &warnings)?;
        let texts = [bench::table(&rows, files.is_empty()), bench::chart(&rows)];
        for ((output, path), text) in outputs.iter_mut().zip([self.output, self.plot]).zip(texts) {
            output.write_all(&Encoding::of(path.as_deref()).encode(text.into_bytes())?)?;
        }
        Destination::commit_all(outputs)?;
        if let Some(row) = rows.iter().find(|row| row.agrees == Some(false)) {
            bail!("the scores of `{}` differ from those of auto", row.method);
        }
        // A program that is built for one set of weights fails under the others.
        let is_timed = |command: &String| rows.iter().any(|row| row.method == *command && row.timing.is_some());
        if let Some(command) = outside.commands.iter().find(|command| !is_timed(command)) {
            bail!("`{command}` failed, so it has no time");
        }
        Ok(())
    }

    /// The weights that were given, or with neither those nor files, the paper's.
    fn trials(&mut self) -> Result<Vec<Trial>, Mistake> {
        let options = &mut self.options.0;
        // The options as they were given are checked in either case.
        let given = trial(options)?;
        let trials = if self.query.is_none() && options.has_default_scoring() {
            let of_paper = PAPER_WEIGHTS.map(|weights| {
                options.scores = Some(weights.map(f64::from));
                trial(options)
            });
            of_paper.into_iter().collect::<Result<_, _>>()?
        } else {
            vec![given]
        };
        Mistake::refuse(
            trials[0].scores.is_none() && self.outside.iter().any(|command| Outside::takes_scores(command)),
            "--outside: {match}, {mismatch} and {gap} stand for --scores, with no --gap-open; write other weights into the command",
        )?;
        Ok(trials)
    }

    /// Opens the table and the chart before any work is done.
    fn open_outputs(&self, files: &[&Path], table_file: Option<&Path>) -> Result<Vec<Destination>> {
        check_outputs(self.output.as_deref(), self.plot.as_deref().as_slice())?;
        Format::refuse_other_ending(self.output.as_deref(), "TSV")?;
        Format::refuse_other_ending(self.plot.as_deref(), "SVG")?;
        let ending = self.plot.as_deref().and_then(Path::extension).unwrap_or_default().to_ascii_lowercase();
        Mistake::refuse(
            ["png", "pdf", "jpg", "jpeg"].iter().any(|other| ending == *other),
            "--plot writes SVG only; end its name in .svg",
        )?;
        let paths = [self.output.as_deref()].into_iter().chain(self.plot.as_deref().map(Some));
        Destination::create_all(paths, &[files, table_file.as_slice()].concat())
    }
}

fn trial(options: &Options) -> Result<Trial, Mistake> {
    let config = options.config()?;
    Mistake::refuse(
        matches!(config.scoring, Scoring::Hamming),
        "bench compares ways to fill a table, and the Hamming distance needs none; use another scoring",
    )?;
    Aligner::new(&config)?;
    let scores = match config.scoring {
        Scoring::Edit => Some([0.0, -1.0, -1.0]),
        _ => options.scores.filter(|_| options.gap_open.is_none()),
    };
    Ok(Trial { config, scores })
}
