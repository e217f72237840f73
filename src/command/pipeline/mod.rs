//! One run of `pairs`, `cross` or `rotate`: from the names of files to committed outputs.

mod checks;
mod cross;
mod emit;
mod feed;
mod listed;
mod meter;
mod pairing;
mod pairs;
mod request;
mod roll_call;
mod rotate;
mod stage;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result};
use pairlane::{Mode, Scoring};

use self::checks::Checks;
use self::emit::Emitter;
use self::feed::Feed;
pub use self::meter::Meter;
pub use self::request::{Comparison, Request, Shard, SummaryRequest};
use self::stage::Stage;
use crate::command::input::{self, List, ReadOptions, Reader};
use crate::command::output::{Circles, Compression, Destination, Head, Layout, Sink};
use crate::command::summary::{self, Summary, Tally};

/// Does the run, on the pairs of `list` if there is one. `watch` gets a meter before the work starts, and what it returns lasts until the end.
pub fn run<W>(request: &Request, list: Option<List>, watch: impl FnOnce(Arc<Meter>) -> W) -> Result<()> {
    let started = Instant::now();
    let inputs: Vec<&Path> = request.inputs.iter().map(PathBuf::as_path).collect();
    let sources = input::open_all(&inputs, request.threads)?;
    let (sink, summary_file) = open_outputs(request, &inputs)?;
    let meter = Arc::new(Meter::new(&sources[request.streamed_input()]));
    let _watching = watch(Arc::clone(&meter));
    let files = [0, sources.len() - 1].map(|side| sources[side].name.clone());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(request.threads).stack_size(8 << 20);
    let stage = Stage {
        request,
        feeds: feeds(request, sources, &meter),
        emitter: Emitter::new(request, files, meter),
        sink,
        pool: pool.build().context("cannot start the threads; try fewer --threads")?,
    };
    let done = match request.comparison {
        Comparison::Pairs { check_names, .. } => match list {
            Some(list) => listed::run(stage, list),
            None => pairs::run(stage, check_names),
        },
        Comparison::Cross { top, ties, .. } => cross::run(stage, top, ties),
        Comparison::Rotate { all_rotations, .. } => rotate::run(stage, all_rotations),
    }?;
    let mut files = done.sink.finish()?;
    if let Some((mut file, wanted)) = summary_file.zip(request.summary.as_ref()) {
        let json = summarise(request, wanted, done.feeds, done.tallies, done.list, started)?;
        file.write_all(&Compression::of(Some(&wanted.path)).pack(json)?)?;
        files.push(file);
    }
    request.warnings.show();
    Destination::commit_all(files)
}

fn feeds(request: &Request, sources: Vec<input::Source>, meter: &Arc<Meter>) -> Vec<Feed> {
    let cross = matches!(request.comparison, Comparison::Cross { .. });
    let last = sources.len() - 1;
    let shares_writer = last > 0 && sources.iter().all(|source| source.size.is_none());
    let feed = |(side, source): (usize, input::Source)| {
        let options = ReadOptions {
            keeps_qualities: side == 0 && matches!(request.layout, Layout::Sam),
            keeps_descriptions: side == 1 && request.comparison.rotated().is_some(),
            interleaved: !cross && last == 0,
            shares_writer,
            has_patterns: side == 0 && matches!(request.config.mode, Mode::Prefix | Mode::Infix),
            keeps_gaps: matches!(request.config.scoring, Scoring::Hamming),
            ..request.reading
        };
        // Every shard needs all of a side that is held.
        let holds_a_side = cross || request.comparison.list().is_some();
        let shard = request.shard.filter(|_| !holds_a_side || (last > 0 && side == request.streamed_input()));
        let checks = Checks::new(request, side, options.interleaved);
        let columns = if last == 0 { request.columns.clone() } else { request.columns.of_side(side) };
        let reader = Reader::open(source, options).with_columns(columns);
        let mut feed = Feed::new(reader, checks, shard, options.interleaved, request.summary.is_some());
        feed.meter = (side == request.streamed_input()).then(|| Arc::clone(meter));
        feed
    };
    sources.into_iter().enumerate().map(feed).collect()
}

/// Opens every output before any work is done, and gives the summary's file beside the sink.
fn open_outputs(request: &Request, inputs: &[&Path]) -> Result<(Sink, Option<Destination>)> {
    let inputs: Vec<_> =
        inputs.iter().copied().chain(request.table_file.as_deref()).chain(request.comparison.list()).collect();
    let more = [request.comparison.rotated(), request.summary.as_ref().map(|summary| &*summary.path)];
    let (table, [rotated, summary]) = Destination::create_all(request.output.as_deref(), more, &inputs)?;
    let sink = Sink {
        table,
        compression: Compression::of(request.output.as_deref()),
        head: Head::Text(if request.header { request.layout.header() } else { Vec::new() }),
        matrix: None,
        circles: request.names_circles().then(Circles::default),
        rotated: rotated.map(|file| (file, Compression::of(request.comparison.rotated()))),
    };
    Ok((sink, summary))
}

fn summarise(
    request: &Request,
    wanted: &SummaryRequest,
    feeds: Vec<Feed>,
    tallies: Vec<Tally>,
    list: Option<String>,
    started: Instant,
) -> Result<Vec<u8>> {
    let prints = feeds.into_iter().filter_map(|feed| feed.fingerprint);
    let run = summary::Run {
        command: request.comparison.name().into(),
        inputs: prints.zip(&request.inputs).map(|(print, path)| print.input(path)).collect(),
        measure: match request.config.scoring {
            Scoring::Scores(_) => summary::Measure::Score,
            _ => summary::Measure::Distance,
        },
        scale: request.scale(),
        settings: wanted
            .settings
            .clone()
            .into_iter()
            .chain(list.map(|digest| ("from".into(), digest.into())))
            .collect(),
        shard: request.shard.map(|shard| summary::Shard {
            number: shard.number,
            count: shard.count,
            header: request.header,
        }),
        threads: request.threads,
        simd: pairlane::Aligner::new(&request.config)?.simd().name().into(),
        seconds: started.elapsed().as_secs_f64(),
    };
    Ok(Summary { warnings: request.warnings.count(), ..Summary::new(run, tallies)? }.to_json())
}
