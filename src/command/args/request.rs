//! Checks the options against each other, and makes a run of them.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::{env, thread};

use anyhow::Result;
use pairlane::{Aligner, Bound, Config, Costs, Engine, Error, Rotator, Scoring, Side, Strands};
use serde_json::{Value, json};

use super::affine::AffineOptions;
use super::inputs::is_standard;
use super::options::{Format, MODES, Options, STRANDS, name_of};
use super::usage::Usage;
use super::{columns, inputs, modes, progress};
use crate::command::input::{Columns, List, ReadOptions};
use crate::command::output::{Column, Layout, Style, Warnings};
use crate::command::pipeline::{self, Comparison, Request, SummaryRequest};
use crate::command::summary::json_number;
use crate::model::extent::Extent;

/// The largest weight that the library takes.
const MAX_WEIGHT: u32 = 1 << 28;

pub fn run(
    comparison: Comparison,
    query: PathBuf,
    reference: Option<PathBuf>,
    options: &Options,
    affine: &AffineOptions,
) -> Result<()> {
    let mut inputs: Vec<_> = [query].into_iter().chain(reference).collect();
    let (scoring, scoring_settings) = options.scoring.build(affine)?;
    modes::check(options, &scoring, matches!(comparison, Comparison::Rotate { .. }))?;
    check(&comparison, &inputs, options, &scoring)?;
    inputs::check(&comparison, &inputs, options)?;
    let list = inputs::open_list(&comparison, &mut inputs, options)?;
    let of_paf = list.as_ref().is_some_and(List::is_paf);
    let to_terminal = is_standard(options.output.as_deref()) && io::stdout().is_terminal();
    let layout = layout(&comparison, options, &scoring, to_terminal, of_paf)?;
    let config = config(options, scoring, &layout)?;
    if let Comparison::Rotate { .. } = comparison {
        Rotator::new(&config).map_err(Usage::new)?;
    }
    let summary = options.summary.clone().map(|path| SummaryRequest {
        path,
        settings: settings(&comparison, options, &layout, scoring_settings),
        has_aligned_lengths: of_paf || modes::aligns_stretches(options),
    });
    let warnings = Warnings::new(options.strict);
    modes::check_weights(&config, &warnings)?;
    warnings.check_name(options.output.as_deref(), &options.format.name())?;
    warnings.check_name(options.summary.as_deref(), "json")?;
    warnings.check_name(comparison.rotated(), "fasta")?;
    if matches!((&comparison, &layout), (Comparison::Rotate { all_rotations: true, .. }, Layout::Sam)) {
        warnings.add("", "--all-rotations", "SAM cannot hold a record for each rotation; use --format tsv")?;
    }
    let Options { max_length, ungap, rna, raw, .. } = *options;
    let request = Request {
        comparison,
        inputs,
        table_file: options.scoring.table_file().map(Path::to_owned),
        config,
        layout,
        header: !options.no_header,
        output: options.output.clone(),
        summary,
        shard: options.shard,
        threads: options.threads.or(thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get),
        reading: ReadOptions { max_length, ungap, rna, raw, ..ReadOptions::default() },
        columns: Columns { sequences: options.sequence_column.clone(), names: options.name_column.clone() },
        warnings: warnings.into(),
    };
    // Rows on the same terminal would run through the bar, and show the progress anyway.
    let shows_bar = !options.quiet && !to_terminal && io::stderr().is_terminal();
    pipeline::run(&request, list, |meter| shows_bar.then(|| progress::Bar::show(meter)))
}

fn check(comparison: &Comparison, inputs: &[PathBuf], options: &Options, scoring: &Scoring) -> Result<(), Usage> {
    let bounds = [options.max_distance.is_some(), options.min_similarity.is_some(), options.min_score.is_some()];
    let bounds = bounds.iter().filter(|&&given| given).count();
    let is_score = matches!(scoring, Scoring::Scores(_));
    let has_similarity = matches!(scoring, Scoring::Edit | Scoring::Indel | Scoring::Hamming);
    let top = matches!(comparison, Comparison::Cross { top: Some(_), .. });
    let per_reference = comparison.streamed() == Side::Reference;
    let rotates = matches!(comparison, Comparison::Rotate { .. });
    let tsv = options.format == Format::Tsv;
    let outputs =
        [Some(options.output.as_deref()), options.summary.as_deref().map(Some), comparison.rotated().map(Some)];
    Usage::check([
        (
            outputs.into_iter().flatten().filter(|&path| is_standard(path)).count() > 1,
            "standard output can be only one of the outputs; give the table a file with -o",
        ),
        (
            outputs
                .into_iter()
                .flatten()
                .filter_map(|path| path?.extension())
                .any(|name| name == "bz2" || name == "xz" || name == "bgz"),
            "output is compressed as gzip or zstd only; end its name in .gz or .zst",
        ),
        (rotates && options.all_hits, "--all-hits is for infix mode; rotate has --all-rotations"),
        (
            matches!(comparison, Comparison::Cross { ties: true, .. }) && !top,
            "--ties keeps what ties with the last row of --top; add --top 1 for all the best",
        ),
        (
            per_reference && inputs.len() == 1,
            "--per reference needs two files; to rank each record among all, itself included, name the file twice",
        ),
        (
            per_reference && options.format == Format::Sam,
            "SAM needs all the rows of a query to choose its primary one; with --per reference use --format paf",
        ),
        (
            matches!(scoring, Scoring::Hamming) && !Extent::of_mode(options.mode).is_global(),
            "--metric hamming compares whole sequences of one length; to search without gaps, use --costs 1,1000,1000",
        ),
        (bounds > 1, "-k, --min-similarity and --min-score each set the bound; give one of them"),
        (
            options.max_distance.is_some() && is_score,
            "-k bounds a distance; with --scores, --matrix or --preset use --min-score",
        ),
        (
            options.min_score.is_some() && !is_score,
            "--min-score needs --scores, --matrix or --preset; bound a distance with -k",
        ),
        (
            options.min_similarity.is_some() && !has_similarity,
            "--min-similarity needs edit, indel or Hamming distance; use -k with --costs, and --min-score with a score",
        ),
        (
            options.min_similarity.is_some_and(|least| !(0.0..=1.0).contains(&least)),
            "--min-similarity is from 0 to 1, such as 0.97",
        ),
        (
            !rotates && options.all_hits && (!Extent::of_mode(options.mode).is_infix() || bounds == 0),
            "--all-hits needs --mode infix and a bound, such as -k 3",
        ),
        (
            !tsv && options.format != Format::Csv && !options.columns.is_empty(),
            "--columns chooses the columns of --format tsv and csv; the other formats have fixed fields",
        ),
        (
            !tsv && options.shard.is_some(),
            "--shard needs --format tsv, whose `index` column puts the shards back in order",
        ),
    ])?;
    if options.format != Format::Phylip {
        return Ok(());
    }
    let one_file_cross = matches!(comparison, Comparison::Cross { .. }) && inputs.len() == 1;
    Usage::check([
        (!one_file_cross, "--format phylip is a square matrix, so it needs `pairlane cross` with one file"),
        (is_score, "--format phylip holds distances, not scores; use --metric or --costs"),
        (bounds > 0 || top, "--format phylip needs every distance, so it cannot go with a bound or --top"),
        (
            !Extent::of_mode(options.mode).is_global(),
            "--format phylip needs --mode global, since the other modes are not symmetric",
        ),
        (
            options.strand == Strands::Reverse,
            "--format phylip needs a distance of 0 from a sequence to itself; use --strand both",
        ),
        (options.cigar, "--format phylip has no place for --cigar"),
        (options.no_header, "--format phylip is not valid without its first line, so it cannot go with --no-header"),
    ])
}

fn layout(
    comparison: &Comparison,
    options: &Options,
    scoring: &Scoring,
    to_terminal: bool,
    of_paf: bool,
) -> Result<Layout, Usage> {
    let rotates = matches!(comparison, Comparison::Rotate { .. });
    Ok(match options.format {
        Format::Tsv => {
            let index = options.shard.map(|_| Column::Index);
            Layout::Tsv(index.into_iter().chain(columns::choose(options, scoring, rotates, of_paf)?).collect())
        }
        Format::Csv => Layout::Csv(columns::choose(options, scoring, rotates, of_paf)?),
        Format::Paf => Layout::Paf,
        Format::Sam => Layout::Sam,
        Format::Pretty => Layout::Pretty(Style {
            colour: to_terminal && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
            overhangs: of_paf || modes::aligns_stretches(options),
        }),
        Format::Phylip => Layout::Phylip,
    })
}

fn config(options: &Options, scoring: Scoring, layout: &Layout) -> Result<Config, Usage> {
    let min_score = match &scoring {
        Scoring::Scores(scores) => options.min_score.map(|least| scores.scale_bound(least)),
        _ => None,
    };
    let shows_ranges = layout.columns().is_none_or(|columns| columns.iter().any(|column| column.needs_ranges()));
    let config = Config {
        scoring,
        mode: options.mode,
        free_ends: options.free_ends,
        bound: (options.max_distance.map(Bound::MaxDistance))
            .or(options.min_similarity.map(Bound::MinSimilarity))
            .or(min_score.map(Bound::MinScore))
            .unwrap_or_default(),
        strands: options.strand,
        iupac: options.iupac,
        case_sensitive: options.case_sensitive,
        cigar: match layout {
            Layout::Tsv(columns) | Layout::Csv(columns) => columns.iter().any(|column| column.needs_alignment()),
            Layout::Paf | Layout::Sam | Layout::Pretty(_) => true,
            Layout::Phylip => false,
        },
        score_only: !shows_ranges && options.summary.is_none(),
        all_hits: options.all_hits,
        engine: options.engine,
        simd: options.simd,
    };
    Aligner::new(&config).map_err(Usage::new)?;
    if let (Layout::Phylip, Scoring::Costs(costs)) = (layout, &config.scoring) {
        let lopsided = !is_symmetric(costs, &config).map_err(Usage::new)?;
        Usage::check([(lopsided, "--format phylip needs --costs that are the same in both directions")])?;
    }
    Ok(config)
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

/// Every option that changes the table, apart from the shard.
fn settings(
    comparison: &Comparison,
    options: &Options,
    layout: &Layout,
    scoring: Vec<(&str, Value)>,
) -> BTreeMap<String, Value> {
    let unsharded = layout.columns().map(|columns| &columns[usize::from(options.shard.is_some())..]);
    let columns = unsharded.map_or(Value::Null, |columns| columns.iter().map(|column| column.name()).collect());
    let own = match comparison {
        Comparison::Pairs { .. } => vec![],
        Comparison::Cross { top, ties, per } => vec![
            ("top", json!(top)),
            ("ties", json!(ties.then_some(true))),
            ("per", json!((*per == Side::Reference).then_some("reference"))),
        ],
        Comparison::Rotate { all_rotations, .. } => vec![("all_rotations", json!(all_rotations))],
    };
    let shared = [
        ("mode", json!(name_of(MODES, options.mode))),
        ("free_ends", modes::setting(options.free_ends)),
        ("strand", json!(name_of(STRANDS, options.strand))),
        ("iupac", json!(options.iupac)),
        ("case_sensitive", json!(options.case_sensitive)),
        ("ungap", json!(options.ungap.then_some(true))),
        ("rna", json!(options.rna.then_some(true))),
        ("raw", json!(options.raw.then_some(true))),
        ("sequence_column", json!(Some(&options.sequence_column).filter(|given| !given.is_empty()))),
        ("name_column", json!(Some(&options.name_column).filter(|given| !given.is_empty()))),
        ("max_distance", json!(options.max_distance)),
        ("min_similarity", json!(options.min_similarity)),
        ("min_score", json!(options.min_score.map(json_number))),
        ("all_hits", json!(options.all_hits)),
        ("format", json!(options.format.name())),
        ("columns", columns),
    ];
    let given = scoring.into_iter().chain(shared).chain(own).filter(|(_, value)| !value.is_null());
    given.map(|(name, value)| (name.to_owned(), value)).collect()
}
