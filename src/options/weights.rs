//! The options that say how an alignment is valued. Weights typed as other tools take them are told their spelling here.

use std::path::{Path, PathBuf};

use super::Options;
use super::mistake::Mistake;
use super::spec::{Setting, ToSetting};
use super::values::{Given, choices, not_among};
use crate::model::config::Scoring;
use crate::model::error::Error;
use crate::model::weights::{Costs, Scores, as_whole};

/// A distance with unit costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnitCosts {
    Edit,
    Indel,
    Hamming,
}

choices! { UnitCosts { Edit: "edit", Indel: "indel", Hamming: "hamming" } }

/// The value of `costs`.
#[derive(Clone, Debug)]
pub enum CostsSource {
    /// Of a substitution, an insertion and a deletion.
    Uniform([u32; 3]),
    /// A file that has not been read.
    File(PathBuf),
    Table(Costs),
}

/// The value of `matrix`.
#[derive(Clone, Debug)]
pub enum MatrixSource {
    /// A name, in the case in which it was typed.
    Named(String),
    /// A file that has not been read.
    File(PathBuf),
    Table(Scores),
}

impl ToSetting for CostsSource {
    fn to_setting(&self) -> Option<Setting> {
        if let Self::Uniform(costs) = self { costs.map(f64::from).to_setting() } else { None }
    }
}

impl ToSetting for MatrixSource {
    fn to_setting(&self) -> Option<Setting> {
        if let Self::Named(name) = self { name.to_lowercase().to_setting() } else { None }
    }
}

impl Options {
    /// The file that `costs` names. The library opens no files: the client gives its text to [`Self::set_cost_table`].
    pub fn cost_file(&self) -> Option<&Path> {
        if let Some(CostsSource::File(path)) = &self.costs { Some(path) } else { None }
    }

    /// The file that `matrix` names, whose text goes to [`Self::set_matrix_table`].
    pub fn matrix_file(&self) -> Option<&Path> {
        if let Some(MatrixSource::File(path)) = &self.matrix { Some(path) } else { None }
    }

    /// For a client that reads files: refuses a name that is a file too, since tools differ in what they hold under one.
    pub fn check_matrix_name(&self) -> Result<(), Mistake> {
        match &self.matrix {
            Some(MatrixSource::Named(name)) if Path::new(name).is_file() => Err(Mistake::new(format!(
                "--matrix: {name} is both a file and a built-in matrix; write ./{name} for the file, or the name in another case"
            ))),
            _ => Ok(()),
        }
    }

    /// Sets `costs` to the table in `text`.
    pub fn set_cost_table(&mut self, text: &[u8]) -> Result<(), Error> {
        Costs::parse(text).map(|costs| self.costs = Some(CostsSource::Table(costs)))
    }

    /// Sets `matrix` to the one in `text`.
    pub fn set_matrix_table(&mut self, text: &[u8]) -> Result<(), Error> {
        Scores::parse_matrix(text, 0).map(|scores| self.matrix = Some(MatrixSource::Table(scores)))
    }

    /// Whether the scoring is the edit distance, because no option gives another.
    pub fn has_default_scoring(&self) -> bool {
        self.metric.is_none() && self.preset.is_none() && self.sets_of_weights() == 0
    }

    fn sets_of_weights(&self) -> usize {
        usize::from(self.costs.is_some()) + usize::from(self.scores.is_some()) + usize::from(self.matrix.is_some())
    }

    pub(super) fn scoring(&self) -> Result<Scoring, Mistake> {
        self.check_scoring()?;
        if let Some(name) = &self.preset {
            Ok(Scores::preset(name).map_err(Mistake::about("--preset"))?.into())
        } else if let Some([matched, mismatched, gap]) = self.scores {
            self.with_gap_scores(Scores::decimal(matched, mismatched, gap).map_err(Mistake::about("--scores"))?)
        } else if let Some((matrix, gap)) = self.matrix.as_ref().zip(self.gap) {
            self.with_gap_scores(matrix.scores()?.with_gap(gap).map_err(Mistake::about("--gap"))?)
        } else if let Some(costs) = &self.costs {
            self.with_gap_costs(costs.costs()?)
        } else {
            Ok(match self.metric {
                None | Some(UnitCosts::Edit) => Scoring::Edit,
                Some(UnitCosts::Indel) => Scoring::Indel,
                Some(UnitCosts::Hamming) => Scoring::Hamming,
            })
        }
    }

    fn check_scoring(&self) -> Result<(), Mistake> {
        let scorings = self.sets_of_weights() + usize::from(self.metric.is_some());
        let is_affine = self.gap_open.is_some() || self.long_gap.is_some();
        Mistake::refuse(
            self.preset.is_some() && (scorings > 0 || is_affine || self.gap.is_some()),
            "--preset sets all the weights, so it goes with no other; to change one, give them all, as in \
             --scores=2,-4,-2 --gap-open=4",
        )?;
        Mistake::refuse(
            scorings > 1,
            "--metric, --costs, --scores and --matrix each set the scoring; give one of them",
        )?;
        Mistake::refuse(
            self.matrix.is_some() && self.gap.is_none(),
            "--matrix needs a gap score, such as --gap=-4, or --gap=-1 with --gap-open=11",
        )?;
        Mistake::refuse(
            self.matrix.is_none() && self.gap.is_some(),
            "--gap goes only with --matrix; --scores and --costs hold their own gap weights, and --gap-open adds an opening",
        )?;
        Mistake::refuse(
            is_affine && self.sets_of_weights() == 0,
            "--gap-open and --long-gap need --scores, --matrix or --costs; for edit distance with an opening, add \
             --costs=1,1,1",
        )?;
        Mistake::refuse(
            self.long_gap.is_some() && self.gap_open.is_none(),
            "--long-gap is the second piece of a gap's penalty, so it needs --gap-open for the first",
        )
    }

    fn with_gap_scores(&self, mut scores: Scores) -> Result<Scoring, Mistake> {
        if let Some(open) = self.gap_open {
            scores = scores.with_gap_open(open).map_err(Mistake::about("--gap-open"))?;
        }
        if let Some([open, extend]) = self.long_gap {
            scores = scores.with_long_gap(open, extend).map_err(Mistake::about("--long-gap"))?;
        }
        Ok(scores.into())
    }

    fn with_gap_costs(&self, mut costs: Costs) -> Result<Scoring, Mistake> {
        let whole = |penalty| {
            whole_cost(penalty)
                .ok_or_else(|| Mistake::new("with --costs, gap penalties are whole numbers; scale all the costs up"))
        };
        if let Some(open) = self.gap_open {
            costs = costs.with_gap_open(whole(open)?).map_err(Mistake::about("--gap-open"))?;
        }
        if let Some([open, extend]) = self.long_gap {
            costs = costs.with_long_gap(whole(open)?, whole(extend)?).map_err(Mistake::about("--long-gap"))?;
        }
        Ok(costs.into())
    }
}

impl CostsSource {
    fn costs(&self) -> Result<Costs, Mistake> {
        match *self {
            Self::Uniform([substitution, insertion, deletion]) => {
                Costs::uniform(substitution, insertion, deletion).map_err(Mistake::about("--costs"))
            }
            Self::File(ref path) => Err(Mistake::new(format!("--costs: there is no file {path:?}"))),
            Self::Table(ref costs) => Ok(costs.clone()),
        }
    }
}

impl MatrixSource {
    fn scores(&self) -> Result<Scores, Mistake> {
        match self {
            #[cfg(feature = "matrices")]
            Self::Named(name) => Scores::matrix(name, 0).map_err(Mistake::about("--matrix")),
            #[cfg(not(feature = "matrices"))]
            Self::Named(_) => unreachable!("this build has no names of matrices"),
            Self::File(path) => Err(Mistake::new(format!(
                "--matrix: there is no file or matrix {path:?}; the named ones are {}",
                matrix_names().join(", ")
            ))),
            Self::Table(scores) => Ok(scores.clone()),
        }
    }
}

pub(super) fn matrix_names() -> Vec<&'static str> {
    #[cfg(feature = "matrices")]
    return Scores::matrix_names().collect();
    #[cfg(not(feature = "matrices"))]
    Vec::new()
}

pub(super) fn preset_names() -> Vec<&'static str> {
    Scores::preset_names().collect()
}

pub(super) fn preset(given: Given) -> Result<String, String> {
    let name = given.text.to_lowercase();
    if preset_names().contains(&&*name) { Ok(name) } else { Err(not_among(given.text, &preset_names())) }
}

pub(super) fn matrix(given: Given) -> Result<MatrixSource, String> {
    let is_named = matrix_names().iter().any(|name| name.eq_ignore_ascii_case(given.text));
    Ok(if is_named { MatrixSource::Named(given.text.into()) } else { MatrixSource::File(given.path.into()) })
}

pub(super) fn costs(given: Given) -> Result<CostsSource, String> {
    if !given.text.chars().all(|character| character.is_ascii_digit() || "+-., ".contains(character)) {
        return Ok(CostsSource::File(given.path.into()));
    }
    match Vec::from_iter(given.numbers().into_iter().map(whole_cost))[..] {
        [Some(substitution), Some(insertion), Some(deletion)] => {
            Ok(CostsSource::Uniform([substitution, insertion, deletion]))
        }
        _ => Err("takes three whole numbers from 0, as in --costs=1,2,2, or a file; scale fractions up, and give an \
                  opening with --gap-open"
            .into()),
    }
}

/// A cost too large for its type becomes the largest, which [`Costs`] refuses as too large.
fn whole_cost(cost: f64) -> Option<u32> {
    as_whole(cost).filter(|&cost| cost >= 0.0).map(|cost| cost as u32)
}

pub(super) fn scores(given: Given) -> Result<[f64; 3], String> {
    let spelling = match given.numbers()[..] {
        [matched, mismatched, gap] if mismatched > 0.0 && gap > 0.0 => {
            let right = format!("--scores={matched},-{mismatched},-{gap}");
            return Err(format!("takes scores, so those of penalties must not be positive; give `{right}`"));
        }
        [matched, mismatched, gap] if mismatched > matched => {
            let right = format!("--scores={},{},{gap}", matched.abs(), negative(mismatched));
            return Err(format!(
                "has a mismatch that scores more than a match; a penalty is negative, as in `{right}`"
            ));
        }
        [matched, mismatched, gap] => return Ok([matched, mismatched, gap]),
        [matched, mismatched, ref gaps @ ..] => spell(&format!("--scores={matched},{},", negative(mismatched)), gaps),
        _ => None,
    };
    let example = ": a match, a mismatch and a gap, as in --scores=2,-3,-5";
    Err(format!("takes three numbers{}", spelling.as_deref().unwrap_or(example)))
}

pub(super) fn gap(given: Given) -> Result<f64, String> {
    let spelling = match given.numbers()[..] {
        [gap] => return Ok(gap),
        // Such as -0,5, which has a decimal comma.
        [whole, part] if part > whole.abs() => None,
        ref gaps => spell("--gap=", gaps),
    };
    Err(format!("takes one number{}", spelling.as_deref().unwrap_or(", as in -4 or -0.5; --gap-open adds an opening")))
}

pub(super) fn gap_open(given: Given) -> Result<f64, String> {
    match given.numbers()[..] {
        [open] => Ok(open.abs()),
        _ => Err("takes one number, as in 4 or 9.5; each symbol's weight is in --scores, --gap or --costs, and \
                  minimap2's -O4,24 -E2,1 is --gap-open=4 --long-gap=24,1 with a gap score of -2"
            .into()),
    }
}

pub(super) fn long_gap(given: Given) -> Result<[f64; 2], String> {
    match given.numbers()[..] {
        [open, extend] => Ok([open.abs(), extend.abs()]),
        _ => Err("takes an opening and a penalty for each symbol, as in --long-gap=24,1".into()),
    }
}

/// The score of a penalty of either sign. That of 0 prints as "0", not "-0".
fn negative(penalty: f64) -> f64 {
    0.0 - penalty.abs()
}

/// How to give `gaps`, the opening and extension of one or two pieces, where `start` comes before the gap score.
fn spell(start: &str, gaps: &[f64]) -> Option<String> {
    let sizes = Vec::from_iter(gaps.iter().map(|gap| gap.abs()));
    let ([first, second] | [first, second, _, _]) = sizes[..] else { return None };
    let open = first.max(second);
    let extend = first.min(second);
    let with_opening = |open: f64| format!("{start}{} --gap-open={open}", negative(extend));
    Some(match sizes[2..] {
        [long_open, long_extend] => format!(
            "; for gaps in two pieces, as in minimap2 and WFA2, give `{} --long-gap={long_open},{long_extend}`",
            with_opening(open)
        ),
        _ => format!(
            "; for an opening of {open} as in BLAST and minimap2, give `{}`; where it includes the first symbol, \
             as in Biopython, parasail and EMBOSS, give `{}`",
            with_opening(open),
            with_opening(((open - extend) * 100.0).round() / 100.0)
        ),
    })
}
