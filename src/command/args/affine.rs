//! The options that bring affine gaps, which `rotate` lacks.

use clap::Args;
use pairlane::{Scores, Scoring};
use serde_json::{Value, json};

use super::numbers;
use super::usage::Usage;
use crate::command::summary::json_number;

#[derive(Args, Default)]
pub struct AffineOptions {
    /// Affine gaps: k symbols have the penalty O + k × that of one, as in BLAST and minimap2. The "open" of
    /// Biopython, parasail and EMBOSS is O plus one symbol. Either sign
    #[arg(long, value_name = "O", allow_hyphen_values = true)]
    pub gap_open: Option<String>,
    /// A second piece, with --gap-open: a gap has the penalty O + k × E where that is less. Either sign
    #[arg(long, value_name = "O,E", allow_hyphen_values = true)]
    pub long_gap: Option<String>,
    /// All the weights of a well-known tool; it sets no mode
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = Vec::from_iter(Scores::preset_names()))]
    pub preset: Option<String>,
}

impl AffineOptions {
    /// Gives linear weights the gaps of `--gap-open` and `--long-gap`, and notes them in `settings`.
    pub fn add_gaps(&self, mut scoring: Scoring, settings: &mut Vec<(&str, Value)>) -> Result<Scoring, Usage> {
        let penalties = |text: &String| Vec::from_iter(numbers::list(text).iter().map(|number| number.abs()));
        let fraction = || Usage::new("with --costs, gap penalties are whole numbers; scale all the costs up");
        if let Some(given) = self.gap_open.as_ref().map(penalties) {
            let [open] = given[..] else {
                let expected = "--gap-open takes one number, as in 4 or 9.5; each symbol's weight is in --scores, --gap or --costs, and minimap2's -O4,24 -E2,1 is --gap-open 4 --long-gap 24,1 with a gap score of -2";
                return Err(Usage::new(expected));
            };
            scoring = match scoring {
                Scoring::Scores(scores) => scores.with_gap_open(open).map(Scoring::from),
                Scoring::Costs(costs) => {
                    let [open] = numbers::costs(&given).ok_or_else(fraction)?;
                    costs.with_gap_open(open).map(Scoring::from)
                }
                other => Ok(other),
            }
            .map_err(Usage::about("--gap-open"))?;
            settings.push(("gap_open", json_number(open)));
        }
        if let Some(given) = self.long_gap.as_ref().map(penalties) {
            let [open, extend] = given[..] else {
                return Err(Usage::new("--long-gap takes an opening and a penalty for each symbol, as in 24,1"));
            };
            scoring = match scoring {
                Scoring::Scores(scores) => scores.with_long_gap(open, extend).map(Scoring::from),
                Scoring::Costs(costs) => {
                    let [open, extend] = numbers::costs(&given).ok_or_else(fraction)?;
                    costs.with_long_gap(open, extend).map(Scoring::from)
                }
                other => Ok(other),
            }
            .map_err(Usage::about("--long-gap"))?;
            settings.push(("long_gap", json!([open, extend].map(json_number))));
        }
        Ok(scoring)
    }
}
