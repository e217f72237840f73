//! Makes a run of the options.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::{env, thread};

use anyhow::Result;
use pairlane::{Aligner, Mode, Rotator};
use serde_json::{Value, json};

use super::inputs::is_standard;
use super::options::CommandOptions;
use super::{checks, inputs, progress, tables};
use crate::columns::{self, Column, Needs, Scope};
use crate::command::input::{ListFile, ReadOptions};
use crate::command::output::{Format, Layout, Style, Table, Warnings};
use crate::command::pipeline::{self, Comparison, Request, SummaryRequest};
use crate::model::extent::Extent;
use crate::options::{Mistake, OptionSet, Options, Setting, check_config, check_rotation};

/// `settings` are those of the subcommand's own options, for the summary.
pub fn run(
    comparison: Comparison,
    query: PathBuf,
    reference: Option<PathBuf>,
    mut options: Options,
    own: &CommandOptions,
    mut settings: Vec<(&str, Setting)>,
) -> Result<()> {
    let mut inputs = Vec::from_iter([query].into_iter().chain(reference));
    let rotates = matches!(comparison, Comparison::Rotate { .. });
    let table_file = tables::load(&mut options)?;
    let mut config = options.config()?;
    if rotates {
        check_rotation(&config)?;
    }
    check_config(&config)?;
    let format = Format::choose(own.format, own.output.as_deref())?;
    checks::outputs(&comparison, own, format)?;
    if format == Format::Phylip {
        checks::phylip(&comparison, inputs.len(), &config, own)?;
    }
    inputs::check(&comparison, &inputs, own)?;
    let warnings = Warnings::new(own.files.strict);
    let list = inputs::open_list(&comparison, &mut inputs, config.strands, own.files.raw, &warnings)?;
    let is_mapped = list.as_ref().is_some_and(ListFile::has_mappings);
    let has_records = matches!(list, Some(ListFile::Alignments { .. }));
    if has_records && matches!(format, Format::Sam | Format::Bam) {
        checks::rewriting(&config, options.has_default_scoring(), &warnings)?;
    }
    let extends = is_mapped && config.scoring.is_score() && Extent::of(&config).is_global() && !own.mode.is_given;
    settings.extend(extends.then_some(("extends", Setting::Flag(true))));

    let scope = Scope { config: &config, rotates, is_mapped };
    let has_aligned_lengths = scope.clips_queries();
    let to_terminal = is_standard(own.output.as_deref()) && io::stdout().is_terminal();
    let mut layout = layout(scope, own, format, to_terminal)?;
    if let Layout::Tsv(table) | Layout::Csv(table) = &mut layout
        && matches!(comparison, Comparison::Rotate { all_rotations: false, .. })
        && own.columns.is_empty()
        && scope.can_have(Column::Mutations)
    {
        table.columns.push(Column::Mutations);
    }
    let needs = match &layout {
        Layout::Tsv(table) | Layout::Csv(table) => columns::needs(&table.columns),
        Layout::Phylip => Needs::Score,
        _ => Needs::Cigar,
    };
    config.pattern_codes = !own.files.raw && matches!(config.mode, Mode::Prefix | Mode::Infix);
    config.cigar = needs == Needs::Cigar;
    config.score_only = needs == Needs::Score && own.files.summary.is_none();
    // What a forced engine or instruction set cannot do is a mistake too, and is found before any input is read.
    if rotates { Rotator::new(&config).map(drop) } else { Aligner::new(&config).map(drop) }.map_err(Mistake::from)?;

    checks::weights(&config, &warnings)?;
    if let Some(path) = &own.output
        && Format::of(Some(path))?.is_some_and(|named| named != format)
    {
        warnings.add("", path.display(), "this file gets the format of --format, not the one that its name says")?;
    }

    settings.extend(shared_settings(&options, config.cigar));
    settings.extend(table_file.as_ref().map(|file| file.setting.clone()));
    let settings = record(settings, own, format, &layout);
    let request = Request {
        comparison,
        inputs,
        table_file: table_file.map(|file| file.path),
        config,
        extends,
        layout,
        header: !own.no_header,
        output: own.output.clone(),
        summary: own.files.summary.clone().map(|path| SummaryRequest { path, settings, has_aligned_lengths }),
        shard: own.shard,
        threads: threads(&options),
        // BAM has T for U, so its genome must too.
        reading: ReadOptions { rna: options.rna || has_records, ..own.files.reading(&options) },
        columns: own.files.columns(),
        warnings: warnings.into(),
    };
    // Rows on the same terminal would run through the bar, and show the progress anyway.
    let shows_bar = !own.quiet && !to_terminal && io::stderr().is_terminal();
    pipeline::run(&request, list, |meter| shows_bar.then(|| progress::Bar::show(meter)))
}

/// What a summary records of `options`. It names the metric even where that is the default.
pub fn shared_settings(options: &Options, finds_alignments: bool) -> Vec<(&'static str, Setting)> {
    let metric = options.has_default_scoring().then(|| ("metric", Setting::Name("edit".into())));
    options.settings(finds_alignments).into_iter().chain(metric).collect()
}

pub fn threads(options: &Options) -> usize {
    options.threads.or(thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
}

fn layout(scope: Scope, own: &CommandOptions, format: Format, to_terminal: bool) -> Result<Layout, Mistake> {
    let table = |columns| Table { columns, is_raw: own.files.raw };
    Ok(match format {
        Format::Tsv => Layout::Tsv(table(
            own.shard.map(|_| Column::Index).into_iter().chain(scope.columns(&own.columns)?).collect(),
        )),
        Format::Csv => Layout::Csv(table(scope.columns(&own.columns)?)),
        Format::Paf => Layout::Paf,
        Format::Blast6 => Layout::Blast6,
        Format::Sam | Format::Bam => Layout::Sam { is_bam: format == Format::Bam },
        Format::Pretty => Layout::Pretty(Style {
            colour: to_terminal && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
            overhangs: scope.clips_queries(),
        }),
        Format::Phylip => Layout::Phylip,
    })
}

/// A summary's record of every option that changes the table, apart from the shard.
fn record(
    shared: Vec<(&str, Setting)>,
    own: &CommandOptions,
    format: Format,
    layout: &Layout,
) -> BTreeMap<String, Value> {
    let mut record = recorded(shared, own);
    record.insert("format".into(), format.name().into());
    if let Some(columns) = layout.columns() {
        let unsharded = &columns[usize::from(own.shard.is_some())..];
        record.insert("columns".into(), unsharded.iter().map(|column| column.name()).collect());
    }
    record
}

/// A summary's record of the `shared` settings, and of those of a command's `own` options that are set.
pub fn recorded(shared: Vec<(&str, Setting)>, own: &impl serde::Serialize) -> BTreeMap<String, Value> {
    let Value::Object(mut record) = json!(own) else { unreachable!("a struct is an object") };
    record.retain(|_, value| ![Value::Null, json!(false), json!([])].contains(value));
    shared.into_iter().map(|(name, setting)| (name.into(), to_json(setting))).chain(record).collect()
}

fn to_json(setting: Setting) -> Value {
    match setting {
        Setting::Flag(flag) => flag.into(),
        Setting::Whole(whole) => whole.into(),
        Setting::Number(number) if number as i64 as f64 == number => (number as i64).into(),
        Setting::Number(number) => number.into(),
        Setting::Name(name) => name.into(),
        Setting::List(settings) => settings.into_iter().map(to_json).collect(),
    }
}
