//! The arguments of `demux` and `cluster`.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use clap::{ArgAction, Args};
use pairlane::{Aligner, Bound, Config, Mode};
use serde::Serialize;
use serde_json::Value;

use super::checks::check_outputs;
use super::inputs::{check_standard_input, is_standard};
use super::options::FileOptions;
use super::progress::Bar;
use super::request::{recorded, shared_settings, threads};
use super::shared::Shared;
use crate::command::output::{Format, Warnings, is_same_file};
use crate::command::pipeline::groups::GroupRequest;
use crate::command::pipeline::groups::cluster::Cluster;
use crate::command::pipeline::groups::demux::{Demux, MATE, NAME};
use crate::options::{ClusterOptions, Mistake, OptionSet, Options, check_clustering, check_config};

const DEMUX_EXAMPLES: &str = "\
A read goes to its one best barcode, or to `unassigned`, or on a tie to `ambiguous`. Standard output
gets the number of reads of each.

Examples:
  Mates whose first read starts with a barcode, which is cut off:
    pairlane demux barcodes.csv R1.fq.gz R2.fq.gz -k 1 --trim -o out/{name}_{mate}.fq.gz
  Nanopore reads, with a barcode near either end:
    pairlane demux kit.fa reads.fq --mode infix --strand both --window 150 -k 6 -o out/{name}.fq";

const CLUSTER_EXAMPLES: &str = "\
Examples:
  The UMIs of each gene, as UMI-tools groups them:
    pairlane cluster umis.tsv --metric hamming -k 1 --method directional --group-by gene
  Amplicons, as swarm clusters them:
    pairlane cluster amplicons.fa -k 1 --method swarm --representatives otus.fa
  Each distinct read once, with its count:
    pairlane cluster reads.fq.gz -k 0 --representatives unique.fa -o /dev/null";

const SEQUENCE_COLUMN: &str =
    "The column of a table that holds the sequences: its heading, or its number from 1; A+B joins two";

#[derive(Args, Serialize)]
#[command(after_help = DEMUX_EXAMPLES)]
#[command(mut_arg("sequence_column", |column| column.action(ArgAction::Set).help(SEQUENCE_COLUMN)))]
#[command(mut_arg("name_column", |column| column.action(ArgAction::Set)))]
#[command(mut_arg("mode", |mode| mode.default_value("prefix").value_parser(["prefix", "infix", "global"])
    .help("Where the barcode is: at the start of the read, anywhere in it, or the whole read")))]
#[command(mut_arg("strand", |strand| strand.help("`reverse` looks for the reverse complement of each barcode")))]
#[command(mut_arg("max_distance", |bound| bound.help("The most errors in a barcode; required")))]
pub struct DemuxArgs {
    /// The barcodes with their names: FASTA, a list, a table or a sample sheet
    #[serde(skip)]
    barcodes: PathBuf,
    /// FASTQ, FASTA, BAM or SAM, plain or compressed; `-` is standard input
    #[serde(skip)]
    reads: PathBuf,
    /// Their mates, which go where they go
    #[serde(skip)]
    mates: Option<PathBuf>,
    /// The files to write, such as out/{name}_{mate}.fq.gz: FASTQ or FASTA, and .gz or .zst, by the ending
    #[arg(short, long, value_name = "TEMPLATE")]
    #[serde(skip)]
    output: String,
    /// Cut off the barcode, and what lies between it and the nearer end of the read
    #[arg(long)]
    trim: bool,
    /// With `--mode infix`, search only the N symbols at each end of a read
    #[arg(long, value_name = "N")]
    window: Option<NonZeroUsize>,
    /// Pair the mates as they stand, even where their names differ
    #[arg(long)]
    by_position: bool,
    #[command(flatten)]
    #[serde(skip)]
    options: Shared<Options>,
    #[command(flatten)]
    #[serde(flatten)]
    files: FileOptions,
    /// No progress bar; it shows only on a terminal, on standard error
    #[arg(short, long, help_heading = "Running")]
    #[serde(skip)]
    quiet: bool,
}

#[derive(Args, Serialize)]
#[command(after_help = CLUSTER_EXAMPLES)]
#[command(mut_arg("sequence_column", |column| column.action(ArgAction::Set).help(SEQUENCE_COLUMN)))]
#[command(mut_arg("name_column", |column| column.action(ArgAction::Set)))]
#[command(mut_arg("strand", |strand| strand.value_parser(["forward", "both"])
    .help("With `both`, a sequence equals its reverse complement")))]
#[command(mut_arg("max_distance", |bound| bound.help("The largest distance of two neighbours; 0 dereplicates")))]
pub struct ClusterArgs {
    /// FASTA, FASTQ, BAM, SAM, a list or a table, plain or compressed; `-` is standard input
    #[serde(skip)]
    sequences: PathBuf,
    #[command(flatten)]
    #[serde(skip)]
    clustering: Shared<ClusterOptions>,
    /// Cluster only the rows of a table that agree in these columns, such as cell,gene
    #[arg(long, value_name = "A,B,...", value_delimiter = ',')]
    group_by: Vec<String>,
    /// The column of a table that holds the counts [default: one headed count, counts, read_count, abundance or reads,
    /// or else ;size=N in a name, or else 1]
    #[arg(long, value_name = "NAME")]
    count_column: Option<String>,
    #[command(flatten)]
    #[serde(skip)]
    options: Shared<Options>,
    #[command(flatten)]
    #[serde(flatten)]
    files: FileOptions,
    /// Write the table here, whole or not at all: as CSV, and compressed, by the ending [default: standard output]
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    #[serde(skip)]
    output: Option<PathBuf>,
    /// Leave out the header
    #[arg(long, help_heading = "Output")]
    #[serde(skip)]
    no_header: bool,
    /// Also write the representative of each cluster as FASTA, with its count as ;size=N
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    #[serde(skip)]
    representatives: Option<PathBuf>,
}

impl FileOptions {
    fn request(
        &self,
        command: &'static str,
        inputs: Vec<PathBuf>,
        options: &Options,
        config: Config,
        settings: BTreeMap<String, Value>,
    ) -> Result<GroupRequest, Mistake> {
        check_config(&config)?;
        Aligner::new(&config)?;
        Format::refuse_other_ending(self.summary.as_deref(), "JSON")?;
        Ok(GroupRequest {
            command,
            inputs,
            config,
            threads: threads(options),
            reading: self.reading(options),
            columns: self.columns(),
            warnings: Warnings::new(self.strict).into(),
            summary: self.summary.clone(),
            settings,
        })
    }
}

impl DemuxArgs {
    pub fn run(self) -> Result<()> {
        let options = &self.options.0;
        let config = options.config()?;
        let inputs = Vec::from_iter([&self.barcodes, &self.reads].into_iter().chain(&self.mates).cloned());
        self.check(&config, &inputs)?;
        let demux = Demux {
            template: self.output.clone(),
            is_fastq: Format::is_fastq(self.output.as_ref())?,
            window: self.window,
            trims: self.trim,
            checks_names: !self.by_position,
        };
        let request =
            self.files.request("demux", inputs, options, config, recorded(shared_settings(options, false), &self))?;
        let shows_bar = !self.quiet && io::stderr().is_terminal();
        demux.run(&request, |meter| shows_bar.then(|| Bar::show(meter)))
    }

    fn check(&self, config: &Config, inputs: &[PathBuf]) -> Result<(), Mistake> {
        Mistake::refuse(
            config.bound == Bound::None,
            "demux needs a bound, or every read would get a barcode; give --max-distance, such as -k 1",
        )?;
        Mistake::refuse(
            self.window.is_some() && config.mode != Mode::Infix,
            "--window narrows a search of the whole read; add --mode=infix",
        )?;
        check_standard_input(inputs.iter().map(PathBuf::as_path))?;
        Mistake::refuse(
            self.mates.as_ref().is_some_and(|mates| is_same_file(mates, &self.reads)),
            "the reads and their mates are the same file; give the second file, or only the first",
        )?;
        Mistake::refuse(
            self.files.summary.as_deref().is_some_and(|summary| is_standard(Some(summary))),
            "standard output gets the numbers of reads; give --summary a file",
        )?;
        Mistake::refuse(
            !self.output.contains(NAME),
            "--output needs {name} where the name of each barcode goes, as in out/{name}.fq.gz",
        )?;
        Mistake::refuse(
            self.mates.is_some() && !self.output.contains(MATE),
            "with two files of reads, --output needs {mate} where 1 or 2 goes, as in out/{name}_{mate}.fq.gz",
        )?;
        Mistake::refuse(
            self.output.replace(NAME, "").replace(MATE, "").contains(['{', '}']),
            "--output can have only {name} and {mate} in braces",
        )
    }
}

impl ClusterArgs {
    pub fn run(self) -> Result<()> {
        let options = &self.options.0;
        let config = options.config()?;
        check_clustering(&config)?;
        let output = self.output.as_deref();
        let others = self.files.summary.as_deref().into_iter().chain(self.representatives.as_deref());
        check_outputs(output, &Vec::from_iter(others))?;
        Format::refuse_other_than_fasta(self.representatives.as_deref())?;
        let is_csv = Format::of(output)? == Some(Format::Csv);
        Format::refuse_other_ending(output.filter(|_| !is_csv), "TSV or CSV")?;
        let cluster = Cluster {
            method: self.clustering.0.method,
            group_by: self.group_by.clone(),
            count_column: self.count_column.clone(),
            output: self.output.clone(),
            is_csv,
            has_header: !self.no_header,
            representatives: self.representatives.clone(),
        };
        let settings = recorded([shared_settings(options, false), self.clustering.0.settings(false)].concat(), &self);
        cluster.run(&self.files.request("cluster", vec![self.sequences.clone()], options, config, settings)?)
    }
}
