//! `pairlane cross`: loads one side, as a rule the references, then streams the other past it.

use std::num::NonZeroUsize;
use std::sync::Arc;

use anyhow::{Result, bail};
use pairlane::{Alignment, Config, Error, References, Results, Scoring, Side};

use super::emit::{Counts, Emitter, Output, Worker};
use super::feed::Feed;
use super::stage::{Done, Files, Stage, schedule};
use crate::command::input::{Record, Records};
use crate::command::output::{Head, Layout, Matrix, Piece};
use crate::parallel::stream::{Delivery, Parts, Queue, TileCutter, TileJob, Wanted, Work};
use crate::simd::prefetch;

/// How many rows ahead the names of the held side are asked for. Set by `small/barcodes`.
const AHEAD: usize = 8;

pub(super) fn run(mut stage: Stage, top: Option<NonZeroUsize>, ties: bool) -> Result<Done> {
    let request = stage.request;
    let (held, held_input) = match request.comparison.streamed() {
        Side::Query => (Side::Reference, stage.feeds.len() - 1),
        Side::Reference => (Side::Query, 0),
    };
    let mut held_feed = stage.feeds.remove(held_input);
    let one_file = stage.feeds.is_empty();
    let mut queries = Queue::default();
    let collection = stage.pool.install(|| {
        Collection::load(&mut held_feed, held, &request.config, &stage.emitter, |chunk| {
            if one_file {
                let share = request.shard.map_or(chunk.clone(), |shard| {
                    let mut share = Records::default();
                    chunk.iter().filter(|record| shard.holds(record.index)).for_each(|record| share.push(record));
                    Arc::new(share)
                });
                queries.add(Delivery::new((share, Some(Ok(0)))));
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
        let is_uneven = |record: &Record| record.sequence.len() != collection.get(0).sequence.len();
        if let (Scoring::Hamming, Some(record)) = (&request.config.scoring, records().find(is_uneven)) {
            let place = stage.emitter.place(held, record);
            bail!("{place}: a matrix of Hamming distances needs sequences of one length; use --metric edit");
        }
        stage.sink.head = Head::Text(format!("{size}\n").into());
        stage.sink.matrix = Some(Matrix::new(records().map(|record| record.name.into()).collect()));
        triangular = Matrix::is_mirrored(size);
    }

    let whole_queries = matches!(request.layout, Layout::Sam);
    let wanted = Wanted { top, ties, per_reference: held == Side::Query, triangular, whole_queries };
    let cutter = TileCutter::new(&request.config, Arc::clone(&collection.sequences), wanted, request.threads)?;
    let task = Crosser { config: request.config.clone(), emitter: stage.emitter, collection, triangular };
    let parts = Parts { queues: vec![queries], sources: vec![stage.feeds.pop()], ..Parts::new([], stage.sink) };
    let parts = schedule(&stage.pool, task, cutter, parts)?;
    let mut done = Done::new(parts, |worker| worker.tally)?;
    done.feeds.insert(held_input, held_feed);
    Ok(done)
}

/// The side that is held, with its names.
struct Collection {
    side: Side,
    sequences: Arc<References>,
    names: Vec<u8>,
    /// Where each name starts, and where the last one ends.
    name_bounds: Vec<usize>,
}

impl Collection {
    fn load(
        feed: &mut Feed,
        side: Side,
        config: &Config,
        emitter: &Emitter,
        mut each_chunk: impl FnMut(&Arc<Records>),
    ) -> Result<Self> {
        let (mut sequences, mut names, mut name_bounds) = (References::new(config)?, Vec::new(), vec![0]);
        loop {
            let (chunk, end) = feed.read();
            for record in chunk.iter() {
                sequences.push(record.sequence).map_err(|mut error| {
                    if let Error::Symbol { side: own, .. } | Error::TooLong { side: own, .. } = &mut error {
                        *own = side;
                    }
                    emitter.explain(error, |_, _| Some(record))
                })?;
                names.extend_from_slice(record.name);
                name_bounds.push(names.len());
            }
            each_chunk(&chunk);
            if let Some(end) = end {
                return end.map(|_| Self { side, sequences: Arc::new(sequences), names, name_bounds });
            }
        }
    }

    /// Asks for the memory of a record that is needed `soon`, and for the bounds of a `later` one. The rows of an index
    /// lie all over the collection, and waiting for each would take as long as finding it.
    #[inline]
    fn prefetch(&self, soon: usize, later: usize) {
        prefetch(&self.names, self.name_bounds[soon]);
        prefetch(&self.name_bounds, later);
        self.sequences.prefetch(later);
    }

    #[inline]
    fn get(&self, at: usize) -> Record<'_> {
        Record {
            index: at as u64,
            name: &self.names[self.name_bounds[at]..self.name_bounds[at + 1]],
            sequence: self.sequences.get(at).unwrap_or_default(),
            ..Record::default()
        }
    }
}

struct Crosser {
    config: Config,
    emitter: Emitter,
    collection: Collection,
    triangular: bool,
}

impl Work<Files> for Crosser {
    type Job = TileJob<Files>;
    type Worker = Worker;

    fn worker(&self) -> Result<Worker> {
        self.emitter.worker(&self.config)
    }

    fn run(&self, worker: &mut Worker, tile: TileJob<Files>, piece: &mut Piece) -> Result<()> {
        let (streamed, held) = (Vec::from_iter(tile.queries.iter()), &self.collection);
        let scored = tile.align(&mut worker.aligner, &held.sequences, &mut worker.results);
        let find = |side, at| if side == held.side { Some(held.get(at)) } else { streamed.get(at).copied() };
        let is_last = scored.map_err(|error| self.emitter.explain(error, find))?;
        let mut output = self.emitter.output(piece, &mut worker.tally);
        output.count_engines(&worker.results);
        let counts = is_last.map(|_| self.write(&streamed, &worker.results, &mut output)).transpose()?;
        // A record whose tiles are written one by one is counted with the last of them.
        output.finish(counts.filter(|_| is_last == Some(true)).unwrap_or_default())
    }
}

impl Crosser {
    /// Writes the rows of each `streamed` record.
    fn write(&self, streamed: &[Record], results: &Results, output: &mut Output) -> Result<Counts> {
        let (mut counts, mut rows, mut unwritten) = (Counts::default(), Vec::new(), results.iter().peekable());
        let (held, per_reference) = (&self.collection, self.collection.side == Side::Query);
        let places = |row: Alignment| {
            if per_reference { [row.reference(), row.query()] } else { [row.query(), row.reference()] }
        };
        let mut ahead = results.iter().skip(AHEAD).zip(results.iter().skip(2 * AHEAD));
        let is_scattered = results.len() < streamed.len() * held.sequences.len() / 16;
        for (at, &record) in streamed.iter().enumerate() {
            rows.clear();
            rows.extend(std::iter::from_fn(|| unwritten.next_if(|&row| places(row)[0] == at)));
            output.alignments(record.index, &rows, |row| {
                if is_scattered && let Some((soon, later)) = ahead.next() {
                    held.prefetch(places(soon)[1], places(later)[1]);
                }
                let other = held.get(places(row)[1]);
                if per_reference { [other, record] } else { [record, other] }
            })?;
            let skipped = if self.triangular { record.index + 1 } else { 0 };
            counts.queries += 1;
            counts.without_result += u64::from(rows.is_empty());
            counts.pairs += self.collection.sequences.len() as u64 - skipped;
        }
        Ok(counts)
    }
}
