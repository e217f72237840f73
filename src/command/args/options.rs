//! The options that only the command has, since they are about files. [`crate::options`] has the others.

use std::path::PathBuf;

use clap::builder::PossibleValue;
use clap::{Args, ValueEnum};
use serde::Serialize;

use super::shared::ModeSource;
use crate::columns::Column;
use crate::command::input::{Columns, ReadOptions};
use crate::command::output::Format;
use crate::command::pipeline::Shard;
use crate::model::error::MAX_LENGTH;
use crate::options::Options;

// A summary records each option that is set, so that `gather` can compare shards. `serde(skip)` marks those that
// change no row, and those that are recorded in another form.
#[derive(Args, Serialize)]
pub struct FileOptions {
    /// Take every printable symbol as it is, and write names byte for byte
    #[arg(long, help_heading = "Input")]
    pub raw: bool,
    /// The column of a table that holds the sequences: its heading, or its number from 1; A+B joins two. Twice: of the
    /// queries, then of the references
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub sequence_column: Vec<String>,
    /// The same for their names [default: a column headed name or id, or else the first of text]
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub name_column: Vec<String>,
    /// Make every warning an error
    #[arg(long, help_heading = "Input")]
    #[serde(skip)]
    pub strict: bool,
    /// Also write counts, quantiles, histograms and settings as JSON
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    #[serde(skip)]
    pub summary: Option<PathBuf>,
    /// The longest record accepted; k, M and G stand for powers of 1000
    #[arg(long, value_name = "N", default_value = "300M", value_parser = length, help_heading = "Running")]
    #[serde(skip)]
    pub max_length: usize,
}

impl FileOptions {
    pub fn reading(&self, options: &Options) -> ReadOptions {
        let Self { raw, max_length, .. } = *self;
        ReadOptions { max_length, ungap: options.ungap, rna: options.rna, raw, ..ReadOptions::default() }
    }

    pub fn columns(&self) -> Columns {
        Columns { sequences: self.sequence_column.clone(), names: self.name_column.clone(), others: None }
    }
}

// Those of the commands that write rows of pairs.
#[derive(Args, Serialize)]
pub struct CommandOptions {
    #[command(flatten)]
    #[serde(flatten)]
    pub files: FileOptions,

    /// csv is for spreadsheets; paf, blast6, sam, bam and pretty imply --cigar; phylip is the square matrix of a one-file `cross`
    /// [default: by the ending of --output, or else tsv]
    #[arg(long, ignore_case = true, help_heading = "Output")]
    #[serde(skip)]
    pub format: Option<Format>,
    /// Choose the TSV or CSV columns; one that needs an alignment turns that on
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', help_heading = "Output")]
    #[serde(skip)]
    pub columns: Vec<Column>,
    /// Leave out the header
    #[arg(long, help_heading = "Output")]
    #[serde(skip)]
    pub no_header: bool,
    /// Write here, whole or not at all; .gz and .zst names are compressed [default: standard output]
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    #[serde(skip)]
    pub output: Option<PathBuf>,

    /// Only the I-th of N disjoint shares of the queries, from 1; adds a first column `index`
    #[arg(long, value_name = "I/N", value_parser = shard, help_heading = "Running")]
    #[serde(skip)]
    pub shard: Option<Shard>,
    /// No progress bar; it shows only on a terminal, on standard error
    #[arg(short, long, help_heading = "Running")]
    #[serde(skip)]
    pub quiet: bool,

    #[command(flatten)]
    #[serde(skip)]
    pub mode: ModeSource,
}

impl ValueEnum for Column {
    fn value_variants<'a>() -> &'a [Self] {
        Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(self.name().into())
    }
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let numbers = text.split_once('/').and_then(|(number, count)| number.parse().ok().zip(count.parse().ok()));
    match numbers {
        Some((number, count)) if (1..=count).contains(&number) => Ok(Shard { number, count }),
        _ => Err("expected I/N with I from 1 to N, such as 2/8"),
    }
}

fn length(text: &str) -> Result<usize, String> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit = match &text[digits.len()..] {
        "" => 1.0,
        "k" | "K" => 1e3,
        "m" | "M" => 1e6,
        "g" | "G" => 1e9,
        _ => f64::NAN,
    };
    let length = digits.parse().map_or(f64::NAN, |number: f64| (number * unit).round());
    if (0.0..=MAX_LENGTH as f64).contains(&length) {
        Ok(length as usize)
    } else {
        Err(format!("expected a length such as 5000, 20k or 1.5M, up to {MAX_LENGTH}"))
    }
}
