//! The modes that align a stretch of each sequence: `--free-ends`, and what goes with them.

use anyhow::Result;
use clap::{Args, ValueEnum};
use pairlane::{Aligner, Bound, Config, FreeEnds, Mode, Scoring, Strands};
use serde_json::Value;

use super::options::{Format, MODES, Options, name_of};
use super::usage::Usage;
use crate::command::output::Warnings;
use crate::model::extent::Extent;

/// The option that `rotate` lacks.
#[derive(Args)]
pub struct EndOptions {
    /// Global, but a sequence may overhang at these ends at no cost; needs a score
    #[arg(long, value_name = "A,B,...", value_delimiter = ',')]
    free_ends: Vec<FreeEnd>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum FreeEnd {
    QueryStart,
    QueryEnd,
    ReferenceStart,
    ReferenceEnd,
}

impl EndOptions {
    pub fn add_to(&self, options: Options) -> Options {
        let is_free = |end| self.free_ends.contains(&end);
        let free_ends = FreeEnds {
            query_start: is_free(FreeEnd::QueryStart),
            query_end: is_free(FreeEnd::QueryEnd),
            reference_start: is_free(FreeEnd::ReferenceStart),
            reference_end: is_free(FreeEnd::ReferenceEnd),
        };
        Options { free_ends, ..options }
    }
}

/// The free ends for a summary's settings, in one order however they were given. Null if there are none.
pub fn setting(ends: FreeEnds) -> Value {
    let free = [ends.query_start, ends.query_end, ends.reference_start, ends.reference_end];
    let chosen =
        FreeEnd::value_variants().iter().zip(free).filter_map(|(end, free)| end.to_possible_value().filter(|_| free));
    if free.contains(&true) { chosen.map(|end| end.get_name().to_owned()).collect() } else { Value::Null }
}

/// Whether some of the query may be left out of an alignment, or the ends go by the rules of such modes.
pub fn aligns_stretches(options: &Options) -> bool {
    Extent::of_mode(options.mode).partial().is_some() || options.free_ends != FreeEnds::default()
}

/// Refuses the options that make no sense for stretches.
pub fn check(options: &Options, scoring: &Scoring, rotates: bool) -> Result<(), Usage> {
    if !aligns_stretches(options) {
        return Ok(());
    }
    let has_free_ends = options.free_ends != FreeEnds::default();
    let mode = format!("--mode {}", name_of(MODES, options.mode).unwrap_or_default());
    let given = if has_free_ends { "--free-ends" } else { &mode };
    let bounds_distance = options.max_distance.is_some() || options.min_similarity.is_some();
    let bound = if bounds_distance { ", and bound it with --min-score" } else { "" };
    Usage::check([
        (
            rotates,
            &format!("rotate aligns whole circles; for {given}, use `pairlane pairs` with each circle written twice"),
        ),
        (
            has_free_ends && !Extent::of_mode(options.mode).is_global(),
            &format!("--free-ends changes global mode, and {mode} has its own ends; give one of them"),
        ),
        (
            options.format == Format::Phylip,
            &format!("--format phylip holds global distances; with {given} use --format tsv"),
        ),
        (
            !matches!(scoring, Scoring::Scores(_)),
            &format!(
                "{given} needs a score, not a distance; use --preset blastn for nucleotides, --preset blastp for proteins, or --scores{bound}"
            ),
        ),
        (
            options.all_hits,
            &format!("{given} gives the one best alignment of a pair; for --all-hits use --mode infix and a bound"),
        ),
    ])
}

/// Warns if the empty alignment is allowed and nothing can beat it.
pub fn check_weights(config: &Config, warnings: &Warnings) -> Result<()> {
    if !Extent::of(config).may_be_empty() {
        return Ok(());
    }
    let local = config.clone().with_mode(Mode::Local).with_free_ends(FreeEnds::default());
    let mut aligner = Aligner::new(&local.with_bound(Bound::None).with_strands(Strands::Forward).with_cigar(false))?;
    // Every symbol meets every other in the table of all that the weights know against themselves.
    let known = Vec::from_iter((b'!'..=b'~').filter(|&symbol| aligner.align(&[symbol], &[symbol]).is_ok()));
    if aligner.align(&known, &known)?.is_some_and(|best| best.score() > 0) {
        return Ok(());
    }
    let cause = "no pair of symbols scores above 0, so nothing beats the empty alignment; reward matches, as --preset blastn does";
    warnings.add("", "the weights", cause)
}
