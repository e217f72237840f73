//! Which options go together, and the [`Config`] that they make.

use super::mistake::Mistake;
use super::values::Choice;
use super::{CrossOptions, Options, Per};
use crate::model::config::{Bound, Config, FreeEnds, Scoring};
use crate::model::extent::Extent;

impl Options {
    /// The settings of an aligner, which [`check_config`] has yet to see.
    pub fn config(&self) -> Result<Config, Mistake> {
        let scoring = self.scoring()?;
        Ok(Config {
            bound: self.bound(&scoring)?,
            scoring,
            mode: self.mode,
            free_ends: self.free_ends,
            strands: self.strand,
            iupac: self.iupac,
            exact_prefix: self.exact_prefix.try_into().unwrap_or(usize::MAX),
            exact_suffix: self.exact_suffix.try_into().unwrap_or(usize::MAX),
            case_sensitive: self.case_sensitive,
            cigar: self.cigar == Some(true),
            gaps: self.gaps,
            all_hits: self.all_hits,
            engine: self.engine,
            simd: self.simd,
            ..Config::default()
        })
    }

    fn bound(&self, scoring: &Scoring) -> Result<Bound, Mistake> {
        match (self.max_distance, self.min_similarity, self.min_score) {
            (None, None, None) => Ok(Bound::None),
            (Some(most), None, None) => Ok(Bound::MaxDistance(most)),
            (None, Some(least), None) => Ok(Bound::MinSimilarity(least)),
            (None, None, Some(least)) => Ok(Bound::MinScore(match scoring {
                Scoring::Scores(scores) => scores.scale_bound(least),
                _ => least as i64,
            })),
            _ => Err(Mistake::new(
                "--max-distance, --min-similarity and --min-score each set the bound; give one of them",
            )),
        }
    }
}

impl CrossOptions {
    /// Checks the options for a run on queries and references, or with `is_one_set` on each two sequences of one set.
    pub fn check(&self, is_one_set: bool) -> Result<(), Mistake> {
        Mistake::refuse(
            self.ties && self.top.is_none(),
            "--ties keeps what ties with the last row of --top; add --top=1 for all the best",
        )?;
        Mistake::refuse(
            self.per == Per::Reference && is_one_set,
            "--per=reference needs two files or lists; to rank each record among all, itself included, give the one twice",
        )
    }
}

/// Refuses settings that contradict each other. Every aligner is made through this.
pub fn check_config(config: &Config) -> Result<(), Mistake> {
    check_mode(config)?;
    let is_score = config.scoring.is_score();
    let message = match config.bound {
        Bound::None if config.all_hits => ALL_HITS,
        _ if config.all_hits && !Extent::of(config).is_infix() => ALL_HITS,
        Bound::MaxDistance(_) if is_score => {
            "--max-distance bounds a distance; with --scores, --matrix or --preset give --min-score"
        }
        Bound::MinScore(_) if !is_score => {
            "--min-score needs --scores, --matrix or --preset; bound a distance with --max-distance"
        }
        Bound::MinSimilarity(_) if !config.scoring.has_similarity() => {
            "--min-similarity needs edit, indel or Hamming distance; give --max-distance with --costs, and --min-score \
             with a score"
        }
        Bound::MinSimilarity(least) if !(0.0..=1.0).contains(&least) => "--min-similarity is from 0 to 1, such as 0.97",
        _ => return Ok(()),
    };
    Err(Mistake::new(message))
}

const ALL_HITS: &str = "--all-hits needs --mode=infix and a bound, such as --max-distance=3";

fn check_mode(config: &Config) -> Result<(), Mistake> {
    let has_free_ends = config.free_ends != FreeEnds::default();
    let is_global_mode = Extent::of_mode(config.mode).is_global();
    let message = if has_free_ends && !is_global_mode {
        format!(
            "--free-ends changes global mode, and --mode={} has its own ends; give one of them",
            config.mode.chosen_name()
        )
    } else if Extent::of(config).partial().is_some() && !config.scoring.is_score() {
        let bounds_distance = matches!(config.bound, Bound::MaxDistance(_) | Bound::MinSimilarity(_));
        format!(
            "{} needs a score, not a distance; use --preset=blastn for nucleotides, --preset=blastp for proteins, or --scores{}",
            extent_option(config),
            if bounds_distance { ", and bound it with --min-score" } else { "" }
        )
    } else if (config.exact_prefix > 0 || config.exact_suffix > 0) && Extent::of(config).semi_global().is_none() {
        "--exact-prefix and --exact-suffix are for a search; add --mode=prefix or --mode=infix".into()
    } else {
        return Ok(());
    };
    Err(Mistake::new(message))
}

/// Refuses the settings that no rotation can have. Every rotator is made through this.
pub fn check_rotation(config: &Config) -> Result<(), Mistake> {
    Mistake::refuse(config.all_hits, "--all-hits is for infix mode; rotate has --all-rotations")?;
    if !Extent::of(config).is_global() {
        let given = extent_option(config);
        return Err(Mistake::new(format!(
            "rotate aligns whole circles; for {given}, use `pairlane pairs` with each circle written twice"
        )));
    }
    Mistake::refuse(
        matches!(config.scoring, Scoring::Hamming),
        "rotations need a distance with gaps, which the Hamming distance lacks; use edit distance",
    )
}

/// Refuses the settings under which pairs make no clusters. Neighbours must be so in both directions.
pub fn check_clustering(config: &Config) -> Result<(), Mistake> {
    Mistake::refuse(
        !config.scoring.has_similarity() || !Extent::of(config).is_global(),
        "cluster compares whole sequences by edit, indel or Hamming distance; it takes no weights and no other mode",
    )?;
    Mistake::refuse(
        config.bound == Bound::None,
        "cluster needs a bound that says which sequences are neighbours; give --max-distance or --min-similarity",
    )?;
    Mistake::refuse(config.strands == crate::Strands::Reverse, "cluster takes --strand=forward or --strand=both")
}

/// The option that says how much of each sequence is aligned.
fn extent_option(config: &Config) -> String {
    if config.free_ends == FreeEnds::default() {
        format!("--mode={}", config.mode.chosen_name())
    } else {
        "--free-ends".into()
    }
}

impl Scoring {
    /// Whether results are scores, and not distances.
    pub fn is_score(&self) -> bool {
        matches!(self, Self::Scores(_))
    }

    /// Whether a gap costs something to open.
    pub(crate) fn has_gap_openings(&self) -> bool {
        match self {
            Self::Costs(costs) => costs.gaps.open > 0,
            Self::Scores(scores) => scores.gaps.open > 0,
            Self::Edit | Self::Indel | Self::Hamming => false,
        }
    }

    /// Whether results have a [similarity](crate::Alignment::similarity).
    pub fn has_similarity(&self) -> bool {
        matches!(self, Self::Edit | Self::Indel | Self::Hamming)
    }
}
