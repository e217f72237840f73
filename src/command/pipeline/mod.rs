//! One run of `pairs`, `cross` or `rotate`: from the names of files to committed outputs.
//!
//! | Files | Job |
//! |---|---|
//! | `files`, `feed`, `meter`, `outputs` | The pipeline, which takes any job and knows nothing of alignments |
//! | `pairs`, `by_name`, `listed`, `cross`, `rotate` | The jobs |
//! | `groups` | The jobs of `demux` and `cluster`, which have a request of their own |
//! | `rows`, `aligners`, `pairing`, `checks` | What those share |

mod aligners;
mod by_name;
mod checks;
mod cross;
mod feed;
mod files;
pub mod groups;
mod listed;
mod meter;
mod outputs;
mod pairing;
mod pairs;
mod request;
mod rotate;
mod rows;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use pairlane::{Mode, Scoring, Side};

use self::feed::Feed;
use self::files::Pipeline;
pub use self::meter::Meter;
use self::outputs::{Account, Output, SummaryFile};
pub use self::request::{Comparison, NameRule, Request, Shard, SummaryRequest};
pub use self::rows::explain;
use self::rows::{RowFormat, TABLE, Worker};
use crate::command::input::{self, ListFile, ReadOptions, Reader};
use crate::command::output::{Encoding, Layout, Sink, watch_memory};
use crate::command::summary::{self, Fingerprint, Rows, Tally};
use crate::parallel::stream::Wanted;

/// What a job ends with.
struct Done {
    pipeline: Pipeline,
    tallies: Vec<Tally>,
    /// The digest of the list of `--from`.
    list: Option<String>,
}

impl Done {
    fn new<S>(pipeline: Pipeline, workers: Vec<Worker<S>>) -> Self {
        Self { pipeline, tallies: workers.into_iter().filter_map(|worker| worker.tally).collect(), list: None }
    }
}

/// Does the run, on the pairs of `list` if there is one. `watch` gets a meter before the work starts, and what it returns lasts until the end.
pub fn run<W>(request: &Request, list: Option<ListFile>, watch: impl FnOnce(Arc<Meter>) -> W) -> Result<()> {
    let inputs: Vec<&Path> = request.inputs.iter().map(PathBuf::as_path).collect();
    let (sources, list) = listed::open_inputs(request, &inputs, list)?;
    let (sink, summary_file) = open_outputs(request, &inputs)?;
    let meter = Arc::new(Meter::new(&sources[request.streamed_input()]));
    let _watching = watch(Arc::clone(&meter));
    let files = [0, sources.len() - 1].map(|input| sources[input].name.clone());
    watch_memory(format!("comparing the records of {} with those of {}", files[0], files[1]));
    let pipeline = Pipeline::new(request.threads, feeds(request, sources, &meter), sink)?;
    let rows = RowFormat::new(request, files, meter);
    // With this, a run that has no batch still has all the parts of its summary.
    let empty_tally = rows.tally();
    let Done { pipeline, mut tallies, list } = match request.comparison {
        Comparison::Pairs { names: NameRule::Decisive, .. } => by_name::run(request, pipeline, rows),
        Comparison::Pairs { .. } => match list {
            Some(list) => listed::run(request, pipeline, rows, list),
            None => pairs::run(request, pipeline, rows),
        },
        Comparison::Cross { top, ties, per } => cross::run(
            request,
            pipeline,
            rows,
            Wanted { top, ties, per_reference: per == Side::Reference, ..Wanted::default() },
        ),
        Comparison::Rotate { all_rotations, .. } => rotate::run(request, pipeline, rows, all_rotations),
    }?;
    tallies.extend(empty_tally);
    let mut settings = request.summary.as_ref().map(|summary| summary.settings.clone()).unwrap_or_default();
    settings.extend(list.map(|digest| ("from".into(), digest.into())));
    let account = Account {
        command: request.comparison.name(),
        inputs: &request.inputs,
        config: &request.config,
        settings,
        shard: request.shard.map(|Shard { number, count }| summary::Shard { number, count, header: request.header }),
        tallies,
        groups: None,
        warnings: &request.warnings,
    };
    outputs::commit(pipeline, summary_file, account)
}

fn feeds(request: &Request, sources: Vec<input::Source>, meter: &Arc<Meter>) -> Vec<Feed> {
    let is_cross = matches!(request.comparison, Comparison::Cross { .. });
    let is_one_file = sources.len() == 1;
    let shares_writer = !is_one_file && sources.iter().all(|source| source.file.is_none());
    let interleaved = is_one_file && !is_cross;
    let mut feeds = Vec::new();
    for (input, source) in sources.into_iter().enumerate() {
        let sides =
            if is_one_file { &[Side::Query, Side::Reference] } else { &[Side::Query, Side::Reference][input..=input] };
        let has_queries = sides.contains(&Side::Query);
        let needs_descriptions = |&side: &Side| {
            let is_rotated = side == Side::Reference && request.comparison.rotated().is_some();
            is_rotated || request.shows_descriptions(side) || checks::names::needs_descriptions(request, side)
        };
        let options = ReadOptions {
            keeps_qualities: has_queries && (request.layout.is_sam() || request.config.pattern_codes),
            keeps_descriptions: sides.iter().any(needs_descriptions),
            has_patterns: has_queries && matches!(request.config.mode, Mode::Prefix | Mode::Infix),
            keeps_gaps: matches!(request.config.scoring, Scoring::Hamming),
            interleaved,
            shares_writer,
            ..request.reading
        };
        let columns = if is_one_file { request.columns.clone() } else { request.columns.of_side(input) };
        let mut feed = Feed::new(Reader::open(source, options).with_columns(columns), Arc::clone(&request.warnings));
        let streams = input == request.streamed_input();
        // Every shard needs all of a side that is held.
        let is_held = if is_cross { is_one_file || !streams } else { request.comparison.list().is_some() && !streams };
        feed.shard = request.shard.filter(|_| !is_held);
        feed.records_per_query = if interleaved { 2 } else { 1 };
        feed.fingerprint = request.summary.is_some().then(|| Fingerprint::new(request.shard.is_some()));
        feed.meter = streams.then(|| Arc::clone(meter));
        sides.iter().for_each(|&side| checks::names::add(request, side, &mut feed));
        feeds.push(feed);
    }
    checks::strand::add(request, &mut feeds);
    feeds
}

/// Opens every output before any work is done, and gives the summary's file beside the sink.
fn open_outputs(request: &Request, inputs: &[&Path]) -> Result<(Sink, Option<SummaryFile>)> {
    let inputs =
        Vec::from_iter(inputs.iter().copied().chain(request.table_file.as_deref()).chain(request.comparison.list()));
    let mut table = Output::at(request.output.as_deref());
    if matches!(request.layout, Layout::Sam { is_bam: true }) {
        table.encoding = Encoding::Bam(Arc::default());
    }
    let rotated = request.comparison.rotated().map(|path| Output::at(Some(path)));
    let summary = request.summary.as_ref().map(|summary| &*summary.path);
    let (mut sink, summary_file) = outputs::open([table].into_iter().chain(rotated).collect(), summary, &inputs)?;
    sink.rows = request.shard.and(summary).map(|_| Rows::default());
    if let Some(header) = request.layout.header().filter(|_| request.header) {
        sink.set_header(TABLE, header)?;
    }
    Ok((sink, summary_file))
}
