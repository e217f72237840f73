//! Which outputs suit a run, and weights that leave nothing to find.

use std::path::Path;

use anyhow::Result;
use pairlane::{Aligner, Bound, Config, Costs, Engine, Error, Mode, Scoring, Side, Strands};

use super::inputs::is_standard;
use super::options::CommandOptions;
use crate::command::output::{Format, Warnings};
use crate::command::pipeline::Comparison;
use crate::model::error::MAX_WEIGHT;
use crate::model::extent::Extent;
use crate::options::Mistake;

/// Checks the paths of a table, which goes to standard output if it has none, and of the `others` that a run writes.
pub fn check_outputs(table: Option<&Path>, others: &[&Path]) -> Result<(), Mistake> {
    let outputs = Vec::from_iter(others.iter().copied().map(Some).chain([table]));
    Mistake::refuse(
        outputs.iter().filter(|&&path| is_standard(path)).count() > 1,
        "standard output can be only one of the outputs; give the table a file with -o",
    )
}

pub fn outputs(comparison: &Comparison, own: &CommandOptions, format: Format) -> Result<(), Mistake> {
    check_outputs(
        own.output.as_deref(),
        &Vec::from_iter(own.files.summary.as_deref().into_iter().chain(comparison.rotated())),
    )?;
    Format::refuse_other_ending(own.files.summary.as_deref(), "JSON")?;
    Format::refuse_other_than_fasta(comparison.rotated())?;
    let is_sam = matches!(format, Format::Sam | Format::Bam);
    Mistake::refuse(
        is_sam && matches!(comparison, Comparison::Rotate { all_rotations: true, .. }),
        "SAM cannot hold a record for each rotation; with --all-rotations use --format=tsv",
    )?;
    Mistake::refuse(format == Format::Bam && own.no_header, "BAM needs its header, so it cannot go with --no-header")?;
    Mistake::refuse(
        is_sam && comparison.streamed() == Side::Reference,
        "SAM needs all the rows of a query to choose its primary one; with --per=reference use --format=paf",
    )?;
    Mistake::refuse(
        !matches!(format, Format::Tsv | Format::Csv) && !own.columns.is_empty(),
        "--columns chooses the columns of --format=tsv and csv; the other formats have fixed fields",
    )?;
    Mistake::refuse(
        format != Format::Tsv && own.shard.is_some(),
        "--shard needs --format=tsv, whose `index` column puts the shards back in order",
    )
}

/// Checks the settings with which SAM or BAM is realigned and written again.
pub fn rewriting(config: &Config, has_default_scoring: bool, warnings: &Warnings) -> Result<()> {
    Mistake::refuse(
        config.bound != Bound::None,
        "realigned SAM or BAM keeps every record, so it cannot go with a bound; filter it with `samtools view -e '[AS]>=N'`",
    )?;
    if has_default_scoring {
        let cause = "edit distance breaks long gaps up; give the mapper's, such as --preset sr, bwa or map-ont, or --metric edit";
        warnings.add("", "the weights", cause)?;
    }
    Ok(())
}

/// PHYLIP holds a square, symmetric matrix of every distance, with zeros on its diagonal.
pub fn phylip(comparison: &Comparison, inputs: usize, config: &Config, own: &CommandOptions) -> Result<(), Mistake> {
    let refuse = |mistaken, problem: &str| Mistake::refuse(mistaken, &format!("--format=phylip {problem}"));
    refuse(!Extent::of(config).is_global(), "holds global distances; with another mode or free ends use --format=tsv")?;
    refuse(
        !matches!(comparison, Comparison::Cross { .. }) || inputs > 1,
        "is a square matrix, so it needs `pairlane cross` with one file",
    )?;
    refuse(config.scoring.is_score(), "holds distances, not scores; use --metric or --costs")?;
    refuse(
        config.bound != Bound::None || matches!(comparison, Comparison::Cross { top: Some(_), .. }),
        "needs every distance, so it cannot go with a bound or --top",
    )?;
    refuse(config.strands == Strands::Reverse, "needs a distance of 0 from a sequence to itself; use --strand=both")?;
    refuse(config.cigar, "has no place for --cigar")?;
    refuse(own.no_header, "is not valid without its first line, so it cannot go with --no-header")?;
    let Scoring::Costs(costs) = &config.scoring else { return Ok(()) };
    refuse(!is_symmetric(costs, config)?, "needs --costs that are the same in both directions")
}

/// Costs are symmetric if their first piece is so for all sequences of up to one symbol.
///
/// A second piece is the same for both sides, but could hide a difference that shows only in longer gaps.
/// So it is priced out.
fn is_symmetric(costs: &Costs, config: &Config) -> Result<bool, Error> {
    let first_piece = costs.clone().with_long_gap(MAX_WEIGHT, MAX_WEIGHT)?;
    let mut aligner = Aligner::new(&config.clone().with_scoring(first_piece).with_engine(Engine::Auto))?;
    let mut distance = |a: &[u8], b: &[u8]| aligner.align(a, b).ok().flatten().map(|hit| hit.score());
    Ok((b'!'..=b'~').all(|a| {
        let mut others = (b'!'..a).map(|b| vec![b]).chain([Vec::new()]);
        others.all(|b| distance(&[a], &b).zip(distance(&b, &[a])).is_none_or(|(to, fro)| to == fro))
    }))
}

/// Warns if the empty alignment is allowed and nothing can beat it.
pub fn weights(config: &Config, warnings: &Warnings) -> Result<()> {
    if !Extent::of(config).may_be_empty() {
        return Ok(());
    }
    let local = Config::new().with_scoring(config.scoring.clone()).with_mode(Mode::Local);
    let mut aligner = Aligner::new(&local.with_iupac(config.iupac).with_case_sensitive(config.case_sensitive))?;
    // Every symbol meets every other in the table of all that the weights know against themselves.
    let known = Vec::from_iter((b'!'..=b'~').filter(|&symbol| aligner.align(&[symbol], &[symbol]).is_ok()));
    if aligner.align(&known, &known)?.is_some_and(|best| best.score() > 0) {
        return Ok(());
    }
    let cause = "no pair of symbols scores above 0, so nothing beats the empty alignment; reward matches, as --preset blastn does";
    warnings.add("", "the weights", cause)
}
