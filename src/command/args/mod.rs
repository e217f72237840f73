//! The command line: subcommands, messages and exit codes.

mod bench;
mod checks;
mod groups;
mod help;
mod inputs;
mod options;
mod progress;
mod report;
mod request;
mod shared;
mod tables;
mod usage;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::{panic, process};

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use pairlane::Side;

pub use self::checks::check_outputs;
use self::options::CommandOptions;
use self::shared::Shared;
pub use self::tables::weights_text;
use crate::command::output::{Closed, Destination, discard_unfinished_and, watch_memory};
use crate::command::pipeline::{Comparison, NameRule};
use crate::command::{gather, workflow};
use crate::options::{CrossOptions, Mistake, OptionSet, Options, Per, Setting};

/// Fast, exact distances, scores and alignments for pairs of sequences
#[derive(Parser)]
#[command(version, after_help = help::OVERVIEW, max_term_width = 100)]
#[command(mut_subcommands = |command| command.help_template(help::EXAMPLES_FIRST))]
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
        /// Pair the records as they stand, even where their names show that they are out of step
        #[arg(long, conflicts_with_all = ["check_names", "from"])]
        by_position: bool,
        /// Pair each query with the reference of its name, in any order; one that has none gets NA
        #[arg(long, conflicts_with_all = ["check_names", "by_position", "from"])]
        by_name: bool,
        /// Compare the pairs that LIST names: a mapper's BAM, SAM or PAF, or a table of query name and reference name.
        /// With BAM or SAM, the one file is the genome
        #[arg(long, value_name = "LIST", conflicts_with = "check_names")]
        from: Option<PathBuf>,
        #[command(flatten)]
        options: Shared<Options>,
        #[command(flatten)]
        own: CommandOptions,
    },
    /// Compare every query with every reference; one file: each pair once
    #[command(after_help = help::CROSS)]
    Cross {
        /// FASTA, FASTQ, BAM, SAM, a list or a table, plain or compressed; `-` is standard input
        query: PathBuf,
        /// The same; without it, each record of QUERY meets those after it, or with --top all the others
        reference: Option<PathBuf>,
        #[command(flatten)]
        ranking: Shared<CrossOptions>,
        #[command(flatten)]
        options: Shared<Options>,
        #[command(flatten)]
        own: CommandOptions,
    },
    /// Compare record i with the best rotation of circular record i, or clones with one design
    #[command(after_help = help::ROTATE)]
    // These are parsed so that their errors can say what to use.
    #[command(mut_arg("mode", |mode| mode.hide(true)), mut_arg("all_hits", |all_hits| all_hits.hide(true)))]
    Rotate {
        /// FASTA, FASTQ, BAM, SAM, a list or a table, plain or compressed; `-` is standard input
        query: PathBuf,
        /// The circular sequences, cut open anywhere; a single one serves every query
        reference: PathBuf,
        /// Pair the records as they stand, even where their names show that they are out of step
        #[arg(long)]
        by_position: bool,
        /// A row for every rotation, not only the best
        #[arg(long)]
        all_rotations: bool,
        /// Also write the references as FASTA, rotated and turned to read as their queries do
        #[arg(long, value_name = "FILE")]
        rotated: Option<PathBuf>,
        #[command(flatten)]
        options: Shared<Options>,
        #[command(flatten)]
        own: CommandOptions,
    },
    /// Sort reads into a file for each barcode
    Demux(groups::DemuxArgs),
    /// Join near sequences, such as UMIs or amplicons, into clusters
    Cluster(groups::ClusterArgs),
    /// Join the shards of a run into the table that the whole run would write
    Gather(gather::Args),
    /// Show --summary files as an HTML page or a MultiQC section
    Report(report::Args),
    /// Write a Snakemake or Nextflow workflow, with a sample sheet to fill in
    Workflow(workflow::Args),
    /// Time BitPAl, each engine and your own commands on the same pairs
    Bench(bench::Args),
    /// Print a completion script for a shell
    #[command(after_help = help::COMPLETIONS)]
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::Pairs { query, reference, by_name: true, options, own, .. } => {
                Mistake::refuse(reference.is_none(), "--by-name needs two files: the queries and the references")?;
                let comparison = Comparison::Pairs { names: NameRule::Decisive, from: None };
                request::run(comparison, query, reference, options.0, &own, vec![("by_name", Setting::Flag(true))])
            }
            Self::Pairs { query, reference, check_names, by_position, from, options, own, .. } => {
                let names = if check_names { NameRule::Equal } else { name_rule(by_position) };
                request::run(Comparison::Pairs { names, from }, query, reference, options.0, &own, Vec::new())
            }
            Self::Cross { query, reference, ranking: Shared(ranking), options, own } => {
                ranking.check(reference.is_none())?;
                let per = if ranking.per == Per::Query { Side::Query } else { Side::Reference };
                let comparison = Comparison::Cross { top: ranking.top, ties: ranking.ties, per };
                request::run(comparison, query, reference, options.0, &own, ranking.settings(false))
            }
            Self::Rotate { query, reference, by_position, all_rotations, rotated, options, own } => {
                let settings = vec![("all_rotations", Setting::Flag(all_rotations))];
                request::run(
                    Comparison::Rotate { names: name_rule(by_position), all_rotations, rotated },
                    query,
                    Some(reference),
                    options.0,
                    &own,
                    settings,
                )
            }
            Self::Demux(args) => args.run(),
            Self::Cluster(args) => args.run(),
            Self::Bench(args) => args.run(),
            Self::Gather(args) => args.run(),
            Self::Report(args) => args.run(),
            Self::Workflow(args) => args.run(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "pairlane", &mut script);
                print(&script)
            }
            Self::Man => print(&help::man_page(Cli::command())?),
        }
    }
}

fn name_rule(by_position: bool) -> NameRule {
    if by_position { NameRule::Ignored } else { NameRule::InStep }
}

fn print(text: &[u8]) -> Result<()> {
    let mut output = Destination::create(None, &[])?;
    output.write_all(text)?;
    output.commit()
}

/// Runs the command, whose name is the first of `arguments`. It ends the process itself, so as not to wait for jobs that an error made moot.
pub fn main(arguments: Vec<OsString>) -> ! {
    watch_memory("the run".into());
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        report(panic);
        exit(101)
    }));
    let outcome = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli.command.run(),
        Err(error) => Err(usage::mistake(&error, &Cli::command()).into()),
    };
    let Err(error) = outcome else { exit(0) };
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    if causes.any(|cause| cause.get_ref().is_some_and(|inner| inner.is::<Closed>())) {
        exit(0);
    }
    let message = format!("{error:#}").replace(char::is_control, " ");
    // With standard error closed as well, the exit code is all that can be given.
    let _ = writeln!(io::stderr(), "pairlane: {message}");
    exit(if error.is::<Mistake>() { 2 } else { 1 })
}

fn exit(code: i32) -> ! {
    discard_unfinished_and(|| process::exit(code))
}
