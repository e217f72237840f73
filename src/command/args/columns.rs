//! Which TSV columns a run has.

use pairlane::{Scoring, Strands};

use super::modes;
use super::options::Options;
use super::usage::Usage;
use crate::command::output::Column;
use crate::model::extent::Extent;

/// The columns that were asked for, or else those that apply. Without the `index` of `--shard`. The pairs
/// may be the stretches `of_paf`.
pub fn choose(options: &Options, scoring: &Scoring, rotates: bool, of_paf: bool) -> Result<Vec<Column>, Usage> {
    let is_score = matches!(scoring, Scoring::Scores(_));
    let has_similarity = matches!(scoring, Scoring::Edit | Scoring::Indel | Scoring::Hamming);
    let asked = |column| options.columns.contains(&column);
    Usage::check([
        (
            asked(Column::Distance) && is_score,
            "--scores, --matrix and --preset give the column `score`, not `distance`",
        ),
        (
            asked(Column::Score) && !is_score,
            "the column `score` needs --scores, --matrix or --preset; a distance is in `distance`",
        ),
        (
            asked(Column::Similarity) && !has_similarity,
            "only edit, indel and Hamming distance have the column `similarity`; try `identity`",
        ),
        (asked(Column::Rotation) && !rotates, "only `pairlane rotate` has the column `rotation`"),
    ])?;
    if !options.columns.is_empty() {
        return Ok(options.columns.clone());
    }
    let stretches = of_paf || modes::aligns_stretches(options);
    let placed = stretches || !Extent::of_mode(options.mode).is_global();
    let columns = [
        (Column::Query, true),
        (Column::Reference, true),
        (Column::QueryLength, true),
        (Column::ReferenceLength, true),
        (Column::Distance, !is_score),
        (Column::Similarity, has_similarity),
        (Column::Score, is_score),
        (Column::Strand, of_paf || options.strand != Strands::Forward),
        (Column::QueryStart, stretches),
        (Column::QueryEnd, stretches),
        (Column::ReferenceStart, placed),
        (Column::ReferenceEnd, placed),
        (Column::Rotation, rotates),
        (Column::Cigar, options.cigar),
    ];
    Ok(columns.into_iter().filter_map(|(column, applies)| applies.then_some(column)).collect())
}
