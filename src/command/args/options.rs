//! The options that `pairs`, `cross` and `rotate` share, and how their values are read.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use pairlane::{Engine, FreeEnds, Mode, Side, Simd, Strands};

use super::numbers;
use super::scoring::ScoringOptions;
use crate::command::output::Column;
use crate::command::pipeline::Shard;
use crate::model::choice::SIMDS;

/// The modes by name, the default first.
pub const MODES: &[(&str, Mode)] = &[
    ("global", Mode::Global),
    ("prefix", Mode::Prefix),
    ("infix", Mode::Infix),
    ("local", Mode::Local),
    ("overlap", Mode::Overlap),
    ("extend", Mode::Extend),
];
/// The strands by name, the default first.
pub const STRANDS: &[(&str, Strands)] =
    &[("forward", Strands::Forward), ("reverse", Strands::Reverse), ("both", Strands::Both)];

/// The longest sequence that the library takes.
const MAX_LENGTH: usize = (1 << 30) - 1;
/// The most threads that may be asked for.
pub const MAX_THREADS: usize = 1024;

#[derive(Args)]
pub struct Options {
    /// Drop `-` and `.`, as aligned FASTA needs
    #[arg(long, help_heading = "Input")]
    pub ungap: bool,
    /// Read U as T, on either strand
    #[arg(long, help_heading = "Input")]
    pub rna: bool,
    /// For text that is not biological: no symbol is tidied away or warned of
    #[arg(long, help_heading = "Input")]
    pub raw: bool,
    /// The column of a table that holds the sequences: its heading, or its number from 1. Twice: of the queries, then of
    /// the references
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub sequence_column: Vec<String>,
    /// The same for their names [default: the first other column]
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub name_column: Vec<String>,
    /// Make every warning an error
    #[arg(long, help_heading = "Input")]
    pub strict: bool,

    #[command(flatten, next_help_heading = "Scoring")]
    pub scoring: ScoringOptions,

    /// The whole query against the whole reference, a prefix of it, or any stretch of it (infix). With a score, also
    /// the best two stretches (local), all four ends free (overlap), or the best two prefixes (extend)
    #[arg(long, default_value = "global", value_parser = one_of(MODES.to_vec()), help_heading = "Matching")]
    pub mode: Mode,
    /// From `EndOptions`, in the commands that have those.
    #[arg(skip)]
    pub free_ends: FreeEnds,
    /// `reverse` takes the query's reverse complement; `both` takes the better, forward on a tie
    #[arg(long, default_value = "forward", value_parser = one_of(STRANDS.to_vec()), help_heading = "Matching")]
    pub strand: Strands,
    /// Nucleotide codes match where their sets meet; U is T, and I is N
    #[arg(long, help_heading = "Matching")]
    pub iupac: bool,
    /// Tell upper case from lower case
    #[arg(long, help_heading = "Matching")]
    pub case_sensitive: bool,

    /// Inclusive bound that saves work; beyond it a pair gets NA, or in `cross` no row
    #[arg(short = 'k', long, value_name = "K", value_parser = whole, allow_negative_numbers = true, help_heading = "Bounds")]
    pub max_distance: Option<u64>,
    /// The same bound, as a similarity from 0 to 1
    #[arg(long, value_name = "F", allow_negative_numbers = true, help_heading = "Bounds")]
    pub min_similarity: Option<f64>,
    /// The same bound, as a score
    #[arg(long, value_name = "S", value_parser = numbers::number, allow_negative_numbers = true, help_heading = "Bounds")]
    pub min_score: Option<f64>,
    /// With `--mode infix` and a bound: a row for each local minimum, not only the best
    #[arg(long, help_heading = "Bounds")]
    pub all_hits: bool,

    /// Also find an alignment
    #[arg(long, help_heading = "Output")]
    pub cigar: bool,
    /// csv is for spreadsheets; paf, sam and pretty imply --cigar; phylip is the square matrix of a one-file `cross`
    #[arg(long, default_value = "tsv", ignore_case = true, help_heading = "Output")]
    pub format: Format,
    /// Choose the TSV or CSV columns; one that needs an alignment turns that on
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', help_heading = "Output")]
    pub columns: Vec<Column>,
    /// Leave out the header
    #[arg(long, help_heading = "Output")]
    pub no_header: bool,
    /// Write here, whole or not at all; .gz and .zst names are compressed [default: standard output]
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// Also write counts, quantiles, histograms and settings as JSON
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub summary: Option<PathBuf>,

    /// Only the I-th of N disjoint shares of the queries, from 1; adds a first column `index`
    #[arg(long, value_name = "I/N", value_parser = shard, help_heading = "Running")]
    pub shard: Option<Shard>,
    /// Threads for reading, scoring and writing together [default: the cores that the process may use]
    #[arg(short, long, value_name = "N", value_parser = threads, allow_negative_numbers = true, help_heading = "Running")]
    pub threads: Option<NonZeroUsize>,
    /// The instruction set; it changes only the speed
    #[arg(long, default_value = "auto", value_parser = simd(), help_heading = "Running")]
    pub simd: Simd,
    /// The algorithm; `auto` chooses pair by pair
    #[arg(long, default_value = "auto", value_parser = engine(), help_heading = "Running")]
    pub engine: Engine,
    /// The longest record accepted; k, M and G stand for powers of 1000
    #[arg(long, value_name = "N", default_value = "300M", value_parser = length, help_heading = "Running")]
    pub max_length: usize,
    /// No progress bar; it shows only on a terminal, on standard error
    #[arg(short, long, help_heading = "Running")]
    pub quiet: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Tsv,
    Csv,
    Paf,
    Sam,
    Pretty,
    Phylip,
}

impl Format {
    pub fn name(self) -> String {
        self.to_possible_value().map_or_else(String::new, |value| value.get_name().into())
    }
}

/// Parses the name of a value of one of the library's enums.
fn one_of<T: Copy + Send + Sync + 'static>(choices: Vec<(&'static str, T)>) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).try_map(move |name| {
        let chosen = choices.iter().find(|choice| choice.0 == name);
        chosen.map(|choice| choice.1).ok_or("not a known name")
    })
}

pub fn name_of<T: PartialEq>(choices: &[(&'static str, T)], value: T) -> Option<&'static str> {
    choices.iter().find(|choice| choice.1 == value).map(|choice| choice.0)
}

pub fn side() -> impl TypedValueParser<Value = Side> {
    one_of(vec![("query", Side::Query), ("reference", Side::Reference)])
}

fn simd() -> impl TypedValueParser<Value = Simd> {
    one_of(SIMDS.map(|simd| (simd.name(), simd)).to_vec())
}

fn engine() -> impl TypedValueParser<Value = Engine> {
    let engines = [Engine::Auto].iter().chain(Engine::FORCED);
    one_of(engines.map(|&engine| (engine.name(), engine)).collect())
}

fn whole(text: &str) -> Result<u64, &'static str> {
    text.parse().map_err(|_| "expected a whole number from 0")
}

pub fn positive(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "expected a whole number from 1")
}

fn threads(text: &str) -> Result<NonZeroUsize, String> {
    let count = positive(text).ok().filter(|count| count.get() <= MAX_THREADS);
    count.ok_or(format!("expected a whole number from 1 to {MAX_THREADS}"))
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
