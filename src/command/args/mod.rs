//! The command line: subcommands, messages and exit codes.

mod affine;
mod columns;
mod help;
mod inputs;
mod modes;
mod numbers;
mod options;
mod progress;
mod report;
mod request;
mod scoring;
mod tables;
mod usage;

use std::ffi::OsString;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::{panic, process};

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use pairlane::Side;

use self::affine::AffineOptions;
use self::modes::EndOptions;
use self::options::Options;
pub use self::options::{MAX_THREADS, MODES, STRANDS};
pub use self::tables::MAX_TABLE;
use self::usage::Usage;
use crate::command::gather;
use crate::command::output::{Closed, Destination, discard_unfinished_and};
use crate::command::pipeline::Comparison;

/// Fast, exact distances, scores and alignments for pairs of sequences
#[derive(Parser)]
#[command(version, after_help = help::OVERVIEW, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Compare record i with record i; one file is read as interleaved pairs
    #[command(after_help = help::PAIRS)]
    Pairs {
        /// FASTA, FASTQ, BAM, SAM, a list or a table, plain or compressed; `-` is standard input
        query: PathBuf,
        /// The same; without it, QUERY holds each query followed by its reference
        reference: Option<PathBuf>,
        /// Fail where two names differ beyond a /1 /2 or .1 .2 suffix
        #[arg(long)]
        check_names: bool,
        /// Compare the pairs that LIST names: a mapper's PAF, or a table of query name and reference name
        #[arg(long, value_name = "LIST", conflicts_with = "check_names")]
        from: Option<PathBuf>,
        #[command(flatten)]
        options: Options,
        #[command(flatten, next_help_heading = "Scoring")]
        affine: AffineOptions,
        #[command(flatten, next_help_heading = "Matching")]
        ends: EndOptions,
    },
    /// Compare every query with every reference; one file: each pair once
    #[command(after_help = help::CROSS)]
    Cross {
        /// FASTA, FASTQ, BAM, SAM, a list or a table, plain or compressed; `-` is standard input
        query: PathBuf,
        /// The same; without it, each record of QUERY meets those after it
        reference: Option<PathBuf>,
        /// Only the N best references of each query, best first, the earlier on a tie
        #[arg(long, value_name = "N", value_parser = options::positive, allow_negative_numbers = true)]
        top: Option<NonZeroUsize>,
        /// With --top N, also every row that ties with the N-th
        #[arg(long)]
        ties: bool,
        /// The side that streams, orders the rows, is sharded and is ranked by --top; the other is held in memory
        #[arg(long, default_value = "query", value_name = "SIDE", value_parser = options::side())]
        per: Side,
        #[command(flatten)]
        options: Options,
        #[command(flatten, next_help_heading = "Scoring")]
        affine: AffineOptions,
        #[command(flatten, next_help_heading = "Matching")]
        ends: EndOptions,
    },
    /// Compare record i with the best rotation of circular record i
    #[command(after_help = help::ROTATE)]
    Rotate {
        /// FASTA, FASTQ, BAM, SAM, a list or a table, plain or compressed; `-` is standard input
        query: PathBuf,
        /// The circular sequences, cut open anywhere
        reference: PathBuf,
        /// A row for every rotation, not only the best
        #[arg(long)]
        all_rotations: bool,
        /// Also write the references as FASTA, rotated and turned to read as their queries do
        #[arg(long, value_name = "FILE")]
        rotated: Option<PathBuf>,
        #[command(flatten)]
        options: Options,
    },
    /// Join the shards of a run into the table that the whole run would write
    Gather(gather::Args),
    /// Show --summary files as an HTML page or a MultiQC section
    Report(report::Args),
    /// Print a completion script for a shell
    #[command(after_help = help::COMPLETIONS)]
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::Pairs { query, reference, check_names, from, options, affine, ends } => {
                request::run(Comparison::Pairs { check_names, from }, query, reference, &ends.add_to(options), &affine)
            }
            Self::Cross { query, reference, top, ties, per, options, affine, ends } => {
                request::run(Comparison::Cross { top, ties, per }, query, reference, &ends.add_to(options), &affine)
            }
            Self::Gather(args) => args.run(),
            Self::Report(args) => args.run(),
            Self::Rotate { query, reference, all_rotations, rotated, options } => {
                let comparison = Comparison::Rotate { all_rotations, rotated };
                request::run(comparison, query, Some(reference), &options, &AffineOptions::default())
            }
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "pairlane", &mut script);
                print(&script)
            }
            Self::Man => print(&help::man_page(Cli::command())?),
        }
    }
}

fn print(text: &[u8]) -> Result<()> {
    let mut output = Destination::create(None, &[])?;
    output.write_all(text)?;
    output.commit()
}

/// Runs the command, whose name is the first of `arguments`. It ends the process itself, so as not to wait for jobs that an error made moot.
pub fn main(arguments: Vec<OsString>) -> ! {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        report(panic);
        exit(101)
    }));
    let outcome = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli.command.run(),
        Err(error) => Err(Usage::from_clap(&error, &Cli::command()).into()),
    };
    let Err(error) = outcome else { exit(0) };
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    if causes.any(|cause| cause.get_ref().is_some_and(|inner| inner.is::<Closed>())) {
        exit(0);
    }
    let message = format!("{error:#}").replace(char::is_control, " ");
    // With standard error closed as well, the exit code is all that can be given.
    let _ = writeln!(io::stderr(), "pairlane: {message}");
    exit(if error.is::<Usage>() { 2 } else { 1 })
}

fn exit(code: i32) -> ! {
    discard_unfinished_and(|| process::exit(code))
}
