//! `pairlane cross`: holds one side, as a rule the references, and streams the other past it.

use std::mem;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Result, bail};
use pairlane::{Alignment, Config, Error, References, Results, Scoring, Selection, Side};

use super::aligners::{Aligners, QueryKind, is_mixed};
use super::files::{Files, Pipeline};
use super::request::Request;
use super::rows::{Counts, RowFormat, RowWriter, TABLE, Worker};
use super::{Done, checks};
use crate::command::input::{BLOCK, Record, Records};
use crate::command::output::{Layout, Matrix, Parcel, watch_memory};
use crate::model::results::Row;
use crate::parallel::stream::{Job, Meets, Tile, TileBatcher, TileEnd, Wanted};
use crate::plan::cross::merge;
use crate::simd::prefetch;

/// How many rows ahead the names of the held side are asked for. Tuned on `small/barcodes`.
const AHEAD: usize = 8;

pub(super) fn run(request: &Request, mut pipeline: Pipeline, rows: RowFormat, mut wanted: Wanted) -> Result<Done> {
    let is_one_file = pipeline.feeds.len() == 1;
    let held_input = if wanted.per_reference { 0 } else { pipeline.feeds.len() - 1 };
    let mut held_feed = pipeline.feeds.remove(held_input);
    let mut held = Held::new(request, if wanted.per_reference { Side::Query } else { Side::Reference }, is_one_file)?;
    pipeline.pool.install(|| held_feed.read_all(|chunk| held.extend(&chunk, &rows)))?;
    let held = Arc::new(held);
    watch_memory(format!("preparing the records of {} for the search", held_feed.name()));
    if is_one_file {
        wanted = wanted.within();
    }
    if let Some(mut dictionary) = request.sam_dictionary(held_feed.name()) {
        held.iter().try_for_each(|record| dictionary.add(record))?;
        pipeline.sink.set_header(TABLE, dictionary.take_header())?;
    }
    let mut matrix = None;
    if matches!(request.layout, Layout::Phylip) {
        matrix = Some(Arc::new(Mutex::new(held.matrix(&request.config, &rows)?)));
        pipeline.sink.set_header(TABLE, format!("{}\n", held.len()).into())?;
        wanted.meets = if Matrix::is_mirrored(held.len()) { Meets::Later } else { Meets::All };
    }
    checks::lengths::add(request, held.iter(), held_feed.name(), wanted.meets, pipeline.feeds.first_mut())?;
    let mut set_aside = None;
    if is_one_file {
        held_feed.replay(Arc::clone(&held).replay());
        held_feed.shard = request.shard;
        pipeline.feeds.push(held_feed);
    } else {
        set_aside = Some(held_feed);
    }

    wanted.whole_queries = request.has_roles();
    let batcher = TileBatcher::new(&request.config, Arc::clone(&held.sequences), wanted, request.threads)?;
    let job = CrossJob { config: request.config.clone(), rows, held, meets: wanted.meets, matrix };
    let (mut pipeline, workers) = pipeline.run(batcher, job)?;
    pipeline.feeds.splice(held_input..held_input, set_aside);
    Ok(Done::new(pipeline, workers))
}

/// Byte strings in one buffer.
struct Texts {
    bytes: Vec<u8>,
    /// How many empty ones come before any other. They take no memory, since as a rule all are empty if one is.
    skipped: usize,
    /// Where each later one starts, and where the last ends.
    bounds: Vec<usize>,
}

impl Texts {
    fn new() -> Self {
        Self { bytes: Vec::new(), skipped: 0, bounds: vec![0] }
    }

    #[inline]
    fn push(&mut self, text: &[u8]) {
        if text.is_empty() && self.bytes.is_empty() {
            self.skipped += 1;
        } else {
            self.bytes.extend_from_slice(text);
            self.bounds.push(self.bytes.len());
        }
    }

    #[inline]
    fn get(&self, at: usize) -> &[u8] {
        at.checked_sub(self.skipped).map_or(&[], |at| &self.bytes[self.bounds[at]..self.bounds[at + 1]])
    }
}

/// The side that is held.
struct Held {
    side: Side,
    sequences: Arc<References>,
    names: Texts,
    /// Kept only for their column.
    descriptions: Option<Texts>,
    /// Kept only for a file that then streams too.
    qualities: Option<Texts>,
    /// Kept only for queries that may be patterns.
    kinds: Option<Vec<QueryKind>>,
}

impl Held {
    /// The records of one file are [replayed](Self::replay) as the queries.
    fn new(request: &Request, side: Side, is_one_file: bool) -> Result<Self> {
        let has_descriptions =
            request.shows_descriptions(side) || (is_one_file && request.shows_descriptions(Side::Query));
        Ok(Self {
            side,
            sequences: Arc::new(References::new(&request.config)?),
            names: Texts::new(),
            descriptions: has_descriptions.then(Texts::new),
            qualities: is_one_file.then(Texts::new),
            kinds: (side == Side::Query && request.config.pattern_codes).then(Vec::new),
        })
    }

    fn extend(&mut self, records: &Records, rows: &RowFormat) -> Result<()> {
        let sequences = Arc::get_mut(&mut self.sequences).expect("they are shared only once they are whole");
        for record in records.iter() {
            sequences.push(record.sequence).map_err(|mut error| {
                if let Error::Symbol { side, .. } | Error::TooLong { side, .. } = &mut error {
                    *side = self.side;
                }
                rows.explain(error, |_, _| Some(record))
            })?;
            self.names.push(record.name);
            self.descriptions.iter_mut().for_each(|descriptions| descriptions.push(record.description));
            self.qualities.iter_mut().for_each(|qualities| qualities.push(record.qualities));
            self.kinds.iter_mut().for_each(|kinds| kinds.push(QueryKind::of(record)));
        }
        Ok(())
    }

    fn len(&self) -> usize {
        self.sequences.len()
    }

    /// The query and the reference of a `row`, with which the `upcoming` ones start, if they are scattered.
    ///
    /// It asks for the name of a record that is needed soon, and for the bounds of a later one. The rows of an index lie
    /// all over the collection, and to wait for each would take a tenth of the run.
    #[inline(always)]
    fn pair<'a>(&'a self, row: Alignment, streamed: &[Record<'a>], upcoming: &mut &[Row]) -> [Record<'a>; 2] {
        if let Some([soon, .., later]) = upcoming.get(AHEAD..=2 * AHEAD) {
            prefetch(self.names.get(soon.reference), 0);
            prefetch(&self.names.bounds, later.reference);
            self.sequences.prefetch(later.reference);
            upcoming.split_off_first();
        }
        let record = streamed[row.row().query];
        let held = self.get(row.row().reference);
        if self.side == Side::Query { [held, record] } else { [record, held] }
    }

    #[inline(always)]
    fn get(&self, at: usize) -> Record<'_> {
        Record {
            index: at as u64,
            name: self.names.get(at),
            description: self.descriptions.as_ref().map_or(&[], |descriptions| descriptions.get(at)),
            sequence: self.sequences.get(at).unwrap_or_default(),
            qualities: &[],
        }
    }

    fn iter(&self) -> impl Iterator<Item = Record<'_>> {
        (0..self.len()).map(|at| self.get(at))
    }

    /// Gives the records again, a chunk at a time. To keep the chunks that were read would take as much memory again.
    fn replay(self: Arc<Self>) -> impl FnMut(&mut Records) -> bool + Send {
        let mut next = 0;
        move |chunk| {
            while next < self.len() && chunk.footprint() < BLOCK {
                let qualities = self.qualities.as_ref().map_or(&[][..], |qualities| qualities.get(next));
                chunk.push(Record { qualities, ..self.get(next) });
                next += 1;
            }
            next < self.len()
        }
    }

    /// The PHYLIP matrix of the records, which has no way to leave a distance out.
    fn matrix(&self, config: &Config, rows: &RowFormat) -> Result<Matrix> {
        if matches!(config.scoring, Scoring::Hamming)
            && let Some(record) = self.iter().find(|record| record.sequence.len() != self.get(0).sequence.len())
        {
            let place = rows.place(self.side, record);
            bail!("{place}: a matrix of Hamming distances needs sequences of one length; use --metric edit");
        }
        Ok(Matrix::new(self.iter().map(|record| record.name.into()).collect()))
    }
}

struct CrossJob {
    config: Config,
    rows: RowFormat,
    held: Arc<Held>,
    meets: Meets,
    matrix: Option<Arc<Mutex<Matrix>>>,
}

impl Job<Files, Tile<Records>> for CrossJob {
    type Worker = Worker<Aligners>;

    fn worker(&self) -> Result<Self::Worker> {
        Ok(self.rows.worker(Aligners::new(&self.config)?))
    }

    fn run(&self, worker: &mut Self::Worker, tile: Tile<Records>, parcel: &mut Parcel) -> Result<()> {
        let Worker { scorer, results, tally } = worker;
        let streamed = Vec::from_iter(tile.queries.iter());
        let side = if self.held.side == Side::Query { Side::Reference } else { Side::Query };
        let _purpose = self.rows.purpose(side, streamed.first().copied());
        let selection = tile.selection(&streamed);
        let find = |own, at| if own == side { streamed.get(at).copied() } else { Some(self.held.get(at)) };
        self.align(scorer, &streamed, &selection, results).map_err(|error| self.rows.explain(error, find))?;
        let end = tile.finish(&selection, results);

        let mut writer = self.rows.writer(parcel.to(TABLE), tally);
        let counts = self.write(&streamed, results, end, &mut writer)?;
        writer.finish(results, counts);
        if let Some(matrix) = self.matrix.clone() {
            parcel.in_order(0, move |parcel| {
                let distances = mem::take(parcel.to(TABLE));
                *parcel.to(TABLE) = matrix.lock().unwrap_or_else(PoisonError::into_inner).advance(&distances);
                Ok(())
            });
        }
        Ok(())
    }
}

impl CrossJob {
    fn align(
        &self,
        aligners: &mut Aligners,
        streamed: &[Record],
        selection: &Selection,
        results: &mut Results,
    ) -> Result<(), Error> {
        let sequences = Vec::from_iter(streamed.iter().map(|record| record.sequence));
        let held = &*self.held.sequences;
        match &self.held.kinds {
            // Reads and patterns compete for each reference, so they are ranked only once both have their rows.
            Some(queries) if is_mixed(queries) => {
                let all = Selection { top: None, ..selection.clone() };
                aligners.align(queries, results, |aligner, results| aligner.cross(&sequences, held, &all, results))?;
                *results = merge(&[mem::take(results)], streamed.len(), selection);
                Ok(())
            }
            held_queries => {
                let queries = match held_queries {
                    Some(queries) => queries,
                    None => &aligners.describe(streamed.iter().copied()),
                };
                aligners.align(queries, results, |aligner, results| aligner.cross(&sequences, held, selection, results))
            }
        }
    }

    /// Writes the rows of each `streamed` record, and counts those that have no tile left.
    fn write(&self, streamed: &[Record], results: &Results, end: TileEnd, writer: &mut RowWriter) -> Result<Counts> {
        let mut counts = Counts::default();
        let mut written = 0;
        let is_scattered = results.len() < streamed.len() * self.held.len() / 16;
        let mut upcoming = if is_scattered { &results.rows[..] } else { &[] };
        if writer.write_defaults(results, |row| self.held.pair(row, streamed, &mut upcoming)) {
            // With no summary, only the meter is told of them.
            return Ok(Counts {
                queries: if end == TileEnd::Unfinished { 0 } else { streamed.len() as u64 },
                ..counts
            });
        }
        for (at, &record) in streamed.iter().enumerate() {
            let unwritten = &results.rows[written..];
            // A few rows are walked sooner than searched.
            let count = match unwritten.iter().take(16).position(|row| row.query != at) {
                Some(few) => few,
                None => unwritten.partition_point(|row| row.query == at),
            };
            if let TileEnd::Last { others_had_rows } = end {
                let unmet = match self.meets {
                    Meets::All => 0,
                    Meets::Later => record.index + 1,
                    Meets::Others => 1,
                };
                counts.add(self.held.len() as u64 - unmet, others_had_rows || count > 0);
            }
            let pair = |row: Alignment| self.held.pair(row, streamed, &mut upcoming);
            writer.alignments(record.index, (written..written + count).filter_map(|row| results.get(row)), pair)?;
            written += count;
        }
        Ok(counts)
    }
}
