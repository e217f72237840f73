//! `pairlane cross`: loads the references, then streams the queries past them.

use std::num::NonZeroUsize;
use std::sync::Arc;

use anyhow::{Context, Result};
use pairlane::internals::parallel::{Delivery, Parts, Queue, Task, Tile, TileCutter, Wanted};
use pairlane::{Config, References, Results, Side};

use super::emit::{Counts, Emitter, Output, Worker};
use super::feed::Feed;
use super::stage::{Done, Files, Stage, schedule};
use crate::input::{Record, Records};
use crate::output::{Head, Layout, Matrix, Piece};

pub(super) fn run(mut stage: Stage, top: Option<NonZeroUsize>) -> Result<Done> {
    let request = stage.request;
    let mut reference_feed = stage.feeds.pop().context("there is no input")?;
    let one_file = stage.feeds.is_empty();
    let mut queries = Queue::default();
    let collection = stage.pool.install(|| {
        Collection::load(&mut reference_feed, &request.config, &stage.emitter, |chunk| {
            if one_file {
                let mut share = Records::default();
                let mine = |record: &Record| request.shard.is_none_or(|shard| shard.holds(record.index));
                chunk.iter().filter(mine).for_each(|record| share.push(record));
                queries.add(Delivery::new((Arc::new(share), Some(Ok(0)))));
            }
        })
    })?;
    let size = collection.sequences.len();
    let records = || (0..size).map(|at| collection.get(at));

    if let Some(mut dictionary) = stage.sam_dictionary() {
        records().try_for_each(|record| dictionary.add(record.into()))?;
        stage.sink.head = Head::Text(dictionary.into_header());
    }
    let mut triangular = one_file;
    if matches!(request.layout, Layout::Phylip) {
        stage.sink.head = Head::Text(format!("{size}\n").into());
        stage.sink.matrix = Some(Matrix::new(records().map(|record| record.name.into()).collect()));
        triangular = Matrix::is_mirrored(size);
    }

    let wanted = Wanted { top, triangular, whole_queries: matches!(request.layout, Layout::Sam) };
    let cutter = TileCutter::new(&request.config, Arc::clone(&collection.sequences), wanted, request.threads)?;
    let task = Crosser { config: request.config.clone(), emitter: stage.emitter, collection, triangular };
    let parts = Parts { queues: vec![queries], sources: vec![stage.feeds.pop()], ..Parts::new([], stage.sink) };
    let parts = schedule(&stage.pool, task, cutter, parts)?;
    let mut done = Done::new(parts, |worker| worker.tally)?;
    done.feeds.push(reference_feed);
    Ok(done)
}

/// The references with their names.
struct Collection {
    sequences: Arc<References>,
    names: Vec<u8>,
    /// Where each name starts, and where the last one ends.
    name_bounds: Vec<usize>,
}

impl Collection {
    fn load(feed: &mut Feed, config: &Config, emitter: &Emitter, mut each_chunk: impl FnMut(&Records)) -> Result<Self> {
        let (mut sequences, mut names, mut name_bounds) = (References::new(config)?, Vec::new(), vec![0]);
        loop {
            let (chunk, end) = feed.read();
            for record in chunk.iter() {
                sequences.push(record.sequence).map_err(|error| emitter.explain(error, |_, _| Some(record)))?;
                names.extend_from_slice(record.name);
                name_bounds.push(names.len());
            }
            each_chunk(&chunk);
            if let Some(end) = end {
                return end.map(|_| Self { sequences: Arc::new(sequences), names, name_bounds });
            }
        }
    }

    #[inline]
    fn get(&self, at: usize) -> Record<'_> {
        Record {
            index: at as u64,
            name: &self.names[self.name_bounds[at]..self.name_bounds[at + 1]],
            sequence: self.sequences.get(at).unwrap_or_default(),
            extra: &[],
        }
    }
}

struct Crosser {
    config: Config,
    emitter: Emitter,
    collection: Collection,
    triangular: bool,
}

impl Task<Files> for Crosser {
    type Job = Tile<Files>;
    type Worker = Worker;

    fn worker(&self) -> Result<Worker> {
        self.emitter.worker(&self.config)
    }

    fn run(&self, worker: &mut Worker, tile: Tile<Files>, piece: &mut Piece) -> Result<()> {
        let queries: Vec<_> = tile.queries.iter().collect();
        let scored = tile.align(&mut worker.aligner, &self.collection.sequences, &mut worker.results);
        let is_last = scored.map_err(|error| {
            self.emitter.explain(error, |side, at| match side {
                Side::Query => queries.get(at).copied(),
                Side::Reference => Some(self.collection.get(at)),
            })
        })?;
        let mut output = self.emitter.output(piece, &mut worker.tally);
        output.count_engines(&worker.results);
        let counts = is_last.map(|_| self.write(&queries, &worker.results, &mut output)).transpose()?;
        // A query whose tiles are written one by one is counted with the last of them.
        output.finish(counts.filter(|_| is_last == Some(true)).unwrap_or_default())
    }
}

impl Crosser {
    /// Writes the rows of each query.
    fn write(&self, queries: &[Record], results: &Results, output: &mut Output) -> Result<Counts> {
        let (mut counts, mut rows) = (Counts::default(), Vec::new());
        for (at, &query) in queries.iter().enumerate() {
            rows.clear();
            rows.extend(results.of_query(at));
            output.alignments(query.index, query, &rows, |at| self.collection.get(at))?;
            let skipped = if self.triangular { query.index + 1 } else { 0 };
            counts.queries += 1;
            counts.without_result += u64::from(rows.is_empty());
            counts.pairs += self.collection.sequences.len() as u64 - skipped;
        }
        Ok(counts)
    }
}
