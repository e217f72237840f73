//! `pairlane cross`: loads the references, then streams the queries past them.

use std::cmp::Reverse;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::{mem, slice};

use anyhow::{Context, Result};
use pairlane::{Aligner, Alignment, Bound, Config, Mode, References, Results, Selection, Side};

use super::emit::{Counts, Emitter, Output, Worker};
use super::feed::Feed;
use super::queue::{Delivery, Queue};
use super::schedule::{self, Parts, Task};
use super::stage::{Done, Stage};
use super::tiles::{Pilot, Shape, Tile, TileCutter};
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
                queries.add(Delivery::new(Arc::new(share), Some(Ok(0))));
            }
        })
    })?;
    let collection = Arc::new(collection);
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

    let shape = Shape {
        references: size,
        reference_symbols: collection.symbols,
        top: top.map(NonZeroUsize::get),
        bounded: request.config.bound != Bound::None,
        triangular,
        whole_queries: matches!(request.layout, Layout::Sam),
        threads: request.threads,
    };
    let searches = shape.bounded && top.is_none() && request.config.mode == Mode::Infix;
    let pilot = searches.then(|| pilot(&request.config, Arc::clone(&collection)));
    let cutter = TileCutter::new(shape, pilot.transpose()?);
    let task = Crosser { config: request.config.clone(), emitter: stage.emitter, collection, top, triangular };
    let parts = Parts { feeds: vec![stage.feeds.pop()], sink: Some(stage.sink), workers: Vec::new() };
    let parts = schedule::run(task, cutter, vec![queries], parts, &stage.pool)?;
    let mut done = Done::new(parts, |worker| worker.tally)?;
    done.feeds.push(reference_feed);
    Ok(done)
}

/// Estimates rows from a few short stretches of the references, spread evenly.
fn pilot(config: &Config, collection: Arc<Collection>) -> Result<Pilot> {
    const STRETCHES: usize = 8;
    const STRETCH: usize = 16;
    let (mut aligner, mut results) = (Aligner::new(config)?, Results::new());
    Ok(Box::new(move |queries| {
        let references = &collection.sequences;
        let mut rows = 0;
        for start in (0..STRETCHES).map(|at| at * references.len() / STRETCHES) {
            let mut selection = Selection::default();
            selection.references = Some(start..references.len().min(start + STRETCH));
            // The job itself will report a bad symbol, in its turn.
            if aligner.cross(queries, references, &selection, &mut results).is_ok() {
                rows += results.len();
            }
        }
        rows * references.len() / (STRETCHES * STRETCH)
    }))
}

/// The references with their names.
struct Collection {
    sequences: References,
    symbols: u64,
    names: Vec<u8>,
    /// Where each name starts, and where the last one ends.
    name_bounds: Vec<usize>,
}

impl Collection {
    fn load(feed: &mut Feed, config: &Config, emitter: &Emitter, mut each_chunk: impl FnMut(&Records)) -> Result<Self> {
        let mut all = Self { sequences: References::new(config)?, symbols: 0, names: Vec::new(), name_bounds: vec![0] };
        loop {
            let Delivery { chunk, end, .. } = feed.read();
            for record in chunk.iter() {
                let pushed = all.sequences.push(record.sequence);
                pushed.map_err(|error| emitter.explain(error, |_, _| Some(record)))?;
                all.symbols += record.sequence.len() as u64;
                all.names.extend_from_slice(record.name);
                all.name_bounds.push(all.names.len());
            }
            each_chunk(&chunk);
            if let Some(end) = end {
                return end.map(|_| all);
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
    collection: Arc<Collection>,
    top: Option<NonZeroUsize>,
    triangular: bool,
}

impl Task for Crosser {
    type Job = Tile;
    type Worker = Worker;

    fn worker(&self) -> Result<Worker> {
        self.emitter.worker(&self.config)
    }

    fn run(&self, worker: &mut Worker, tile: Tile, piece: &mut Piece) -> Result<()> {
        let queries: Vec<_> = tile.queries.iter().collect();
        let sequences: Vec<_> = queries.iter().map(|query| query.sequence).collect();
        let mut selection = Selection::default();
        selection.references = Some(tile.references.clone());
        selection.after = self.triangular.then(|| queries.iter().map(|query| query.index as usize).collect());
        selection.top = self.top;
        let scored = worker.aligner.cross(&sequences, &self.collection.sequences, &selection, &mut worker.results);
        scored.map_err(|error| {
            self.emitter.explain(error, |side, at| match side {
                Side::Query => queries.get(at).copied(),
                Side::Reference => Some(self.collection.get(at)),
            })
        })?;

        let mut output = self.emitter.output(piece, &mut worker.tally);
        output.count_engines(&worker.results);
        let counts = match tile.group {
            Some((group, number)) => match group.complete(number, mem::take(&mut worker.results)) {
                Some(tiles) => self.write(&queries, &tiles, &mut output)?,
                None => Counts::default(),
            },
            None => {
                let counts = self.write(&queries, slice::from_ref(&worker.results), &mut output)?;
                // A query whose tiles are written one by one is counted with the last of them.
                let last = tile.references.end == self.collection.sequences.len();
                if last { counts } else { Counts::default() }
            }
        };
        output.finish(counts)
    }
}

impl Crosser {
    /// Writes the rows of each query from `tiles`, which are in reference order.
    fn write(&self, queries: &[Record], tiles: &[Results], output: &mut Output) -> Result<Counts> {
        let mut cursors: Vec<_> = tiles.iter().map(|tile| tile.iter().peekable()).collect();
        let (mut counts, mut rows) = (Counts::default(), Vec::new());
        for (at, &query) in queries.iter().enumerate() {
            rows.clear();
            for cursor in &mut cursors {
                rows.extend(std::iter::from_fn(|| cursor.next_if(|row| row.query() == at)));
            }
            if let Some(top) = self.top.filter(|_| tiles.len() > 1) {
                rows = best_references(&rows, top.get());
            }
            output.alignments(query.index, query, &rows, |at| self.collection.get(at))?;
            let skipped = if self.triangular { query.index + 1 } else { 0 };
            counts.queries += 1;
            counts.without_result += u64::from(rows.is_empty());
            counts.pairs += self.collection.sequences.len() as u64 - skipped;
        }
        Ok(counts)
    }
}

/// The rows of the `top` best references. With `--all-hits`, a reference ranks by its best row.
fn best_references<'a>(rows: &[Alignment<'a>], top: usize) -> Vec<Alignment<'a>> {
    let mut references: Vec<_> = rows.chunk_by(|a, b| a.reference() == b.reference()).collect();
    references.sort_by_cached_key(|rows| Reverse(rows.iter().map(|row| row.score()).max()));
    references.truncate(top);
    references.concat()
}
