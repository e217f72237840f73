//! The options that say how an alignment is valued.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, ValueEnum};
use pairlane::{Costs, Scores, Scoring};
use serde_json::{Value, json};

use super::affine::AffineOptions;
use super::usage::Usage;
use super::{numbers, tables};
use crate::command::summary::json_number;

/// Entries in a summary's settings.
type Settings = Vec<(&'static str, Value)>;

#[derive(Args)]
pub struct ScoringOptions {
    /// Levenshtein distance, insertions and deletions only, or substitutions only [default: edit]
    #[arg(long)]
    metric: Option<Metric>,
    /// Weighted edit distance: three costs, or a file with a cost for each pair of symbols
    #[arg(long, value_name = "SUB,INS,DEL|FILE", allow_hyphen_values = true)]
    costs: Option<PathBuf>,
    /// A score, maximised, such as 2,-3,-5; GAP is for each symbol of a gap. Scores may have two decimals
    #[arg(long, value_name = "MATCH,MISMATCH,GAP", allow_hyphen_values = true)]
    scores: Option<String>,
    #[arg(long, value_name = "NAME|FILE", help = tables::matrix_help())]
    matrix: Option<PathBuf>,
    /// The score of a symbol against a gap with --matrix, such as -4
    #[arg(long, value_name = "G", allow_hyphen_values = true)]
    gap: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Metric {
    Edit,
    Indel,
    Hamming,
}

impl ScoringOptions {
    /// The file that `--costs` or `--matrix` names, unless its value is a list of numbers or a matrix's name.
    pub fn table_file(&self) -> Option<&Path> {
        let numeric = |text: &str| text.chars().all(|c| c.is_ascii_digit() || "+-., ".contains(c));
        let is_named = |text: &str| tables::matrix_names().iter().any(|name| name.eq_ignore_ascii_case(text));
        let costs = self.costs.as_deref().filter(|costs| !costs.to_str().is_some_and(numeric));
        costs.or(self.matrix.as_deref().filter(|matrix| !matrix.to_str().is_some_and(is_named)))
    }

    /// The scoring, and its entries in a summary's settings.
    pub fn build(&self, affine: &AffineOptions) -> Result<(Scoring, Settings)> {
        let weights = [self.costs.is_some(), self.scores.is_some(), self.matrix.is_some()];
        let given = weights.iter().filter(|&&given| given).count() + usize::from(self.metric.is_some());
        let has_gaps = affine.gap_open.is_some() || affine.long_gap.is_some();
        Usage::check([
            (
                affine.preset.is_some() && (given > 0 || has_gaps || self.gap.is_some()),
                "--preset sets all the weights, so it goes with no other; to change one, give them all, as in --scores 2,-4,-2 --gap-open 4",
            ),
            (given > 1, "--metric, --costs, --scores and --matrix each set the scoring; give one of them"),
            (
                self.matrix.is_some() && self.gap.is_none(),
                "--matrix needs a gap score, such as --gap -4, or --gap -1 with --gap-open 11",
            ),
            (
                self.matrix.is_none() && self.gap.is_some(),
                "--gap goes only with --matrix; --scores and --costs hold their own gap weights, and --gap-open adds an opening",
            ),
            (
                has_gaps && !weights.contains(&true),
                "--gap-open and --long-gap need --scores, --matrix or --costs; for edit distance with an opening, add --costs 1,1,1",
            ),
            (
                affine.long_gap.is_some() && affine.gap_open.is_none(),
                "--long-gap is the second piece of a gap's penalty, so it needs --gap-open for the first",
            ),
        ])?;
        if let Some(name) = &affine.preset {
            let scores = Scores::preset(name).map_err(Usage::about("--preset"))?;
            return Ok((scores.into(), vec![("preset", name.to_lowercase().into())]));
        }
        let (scoring, mut settings) = self.linear()?;
        Ok((affine.add_gaps(scoring, &mut settings)?, settings))
    }

    fn linear(&self) -> Result<(Scoring, Settings)> {
        Ok(if let Some((matrix, gap)) = self.matrix.as_ref().zip(self.gap.as_ref()) {
            let gap = numbers::gap(gap)?;
            let (scores, source) = match self.table_file() {
                Some(path) => tables::read_matrix(path).map(|(scores, digest)| (scores, ("matrix_table", digest)))?,
                None => {
                    let name = matrix.to_string_lossy().to_lowercase();
                    (tables::named_matrix(&name).map_err(Usage::about("--matrix"))?, ("matrix", name.into()))
                }
            };
            (scores.with_gap(gap).map_err(Usage::about("--gap"))?.into(), vec![source, ("gap", json_number(gap))])
        } else if let Some(path) = self.table_file() {
            let (costs, digest) = tables::read_table(path, "cost table", Costs::parse)?;
            (costs.into(), vec![("cost_table", digest)])
        } else if let Some(costs) = &self.costs {
            let expected = "--costs takes three whole numbers from 0, as in 1,2,2, or a file; scale fractions up, and give an opening with --gap-open";
            let weights @ [substitution, insertion, deletion] =
                numbers::costs(&numbers::list(&costs.to_string_lossy())).ok_or(Usage::new(expected))?;
            let costs = Costs::uniform(substitution, insertion, deletion).map_err(Usage::about("--costs"))?;
            (costs.into(), vec![("costs", json!(weights))])
        } else if let Some(scores) = &self.scores {
            let weights @ [matched, mismatched, gap] = numbers::scores(scores)?;
            let scores = Scores::decimal(matched, mismatched, gap).map_err(Usage::about("--scores"))?;
            (scores.into(), vec![("scores", json!(weights.map(json_number)))])
        } else {
            let (scoring, name) = match self.metric.unwrap_or(Metric::Edit) {
                Metric::Edit => (Scoring::Edit, "edit"),
                Metric::Indel => (Scoring::Indel, "indel"),
                Metric::Hamming => (Scoring::Hamming, "hamming"),
            };
            (scoring, vec![("metric", name.into())])
        })
    }
}
