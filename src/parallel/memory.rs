//! Runs from sequences in memory to [`Results`]: all at once, or a batch at a time.

use std::marker::PhantomData;
use std::mem;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use super::stream::{
    self, BATCH_LOAD, Batcher, Chunk, Io, Job, Meets, PairBatcher, Pairs, Parts, Record, Tile, TileBatcher, Wanted,
};
use crate::aligner::Aligner;
use crate::model::config::Config;
use crate::model::error::{Error, Side};
use crate::model::results::{Results, Row};
use crate::plan::cross::{Borrowed, Crossing, Dense, References, Selection};
use crate::plan::rules::Rules;

// No benchmark row is aimed at this. It matters for many short sequences given to `parallel` or to Python.
/// The sequences of a chunk.
const CHUNK: usize = 4096;

/// The alignments of each query with the reference at the same place.
///
/// # Errors
///
/// As for [`Aligner::new`] and [`Aligner::align_batch`], and lists of unequal lengths.
pub fn pairs<Q, R>(config: &Config, queries: &[Q], references: &[R]) -> Result<Results, Error>
where
    Q: AsRef<[u8]> + Sync,
    R: AsRef<[u8]> + Sync,
{
    gathered(config, |runner, take| runner.pairs(queries, references, take))
}

/// The alignments of each query with each reference, or with its `top` best ones, as from [`Aligner::cross`].
///
/// # Errors
///
/// As for [`Aligner::new`] and [`Aligner::cross`].
pub fn cross<Q: AsRef<[u8]> + Sync>(
    config: &Config,
    queries: &[Q],
    references: &References,
    top: Option<NonZeroUsize>,
) -> Result<Results, Error> {
    gathered(config, |runner, take| runner.cross(queries, references, Wanted { top, ..Wanted::default() }, take))
}

/// As [`cross`], with each of `sequences` as the query of those after it: each pair once. With `top`, each gets its
/// best among all the others.
///
/// # Errors
///
/// As for [`cross`].
pub fn cross_within(config: &Config, sequences: &References, top: Option<NonZeroUsize>) -> Result<Results, Error> {
    gathered(config, |runner, take| runner.cross_within(sequences, Wanted { top, ..Wanted::default() }, take))
}

/// All the results of `run` on the current pool.
fn gathered(config: &Config, run: impl FnOnce(&mut Runner, Take) -> Result<(), Error>) -> Result<Results, Error> {
    // The aligner is made here, since no batch may come to check the settings.
    let aligners = vec![Aligner::new(config)?];
    let stop = &AtomicBool::new(false);
    let mut all = Results::new();
    let runner = &mut Runner { config, threads: rayon::current_num_threads(), stop, aligners };
    run(runner, &mut |results| all.append(results, 0))?;
    Ok(all)
}

/// Gets the results of each batch, in order.
pub type Take<'a> = &'a mut (dyn FnMut(&Results) + Send);

/// The functions of this module for a binding, which keeps results in a form of its own and must be able to stop.
#[derive(Debug)]
pub struct Runner<'a> {
    /// What is computed.
    pub config: &'a Config,
    /// 1 for the caller's own thread, with no pool, or else those of the current pool.
    pub threads: usize,
    /// Once it is set the call ends soon, with no error and only some of the results.
    pub stop: &'a AtomicBool,
    /// Aligners for the same settings, to be used before any is made. A call that succeeds leaves its own here.
    pub aligners: Vec<Aligner>,
}

impl Runner<'_> {
    /// As [`pairs`].
    pub fn pairs<Q, R>(&mut self, queries: &[Q], references: &[R], take: Take) -> Result<(), Error>
    where
        Q: AsRef<[u8]> + Sync,
        R: AsRef<[u8]> + Sync,
    {
        if queries.len() != references.len() {
            let problem = format!("{} queries cannot be paired with {} references", queries.len(), references.len());
            return Err(Error::Unsupported(problem));
        }
        let sources = vec![Source::new(queries.iter().map(Q::as_ref)), Source::new(references.iter().map(R::as_ref))];
        let align = |aligner: &mut Aligner, pairs: Pairs<Sequences>, results: &mut Results| {
            let first = pairs.iter().next().map_or(0, |pair| pair.index as usize);
            aligner.align_batch(&pairs.sequences(), results).map_err(|error| renumbered(error, None, first))?;
            for row in &mut results.rows {
                row.query += first;
                row.reference += first;
            }
            Ok(())
        };
        self.run(&align, PairBatcher::new(2, BATCH_LOAD, self.threads), sources, take)
    }

    /// As [`cross`]. Per reference, the references are `streamed` and the queries are `held`.
    pub fn cross<S: AsRef<[u8]> + Sync>(
        &mut self,
        streamed: &[S],
        held: &References,
        wanted: Wanted,
        take: Take,
    ) -> Result<(), Error> {
        self.tiles(Source::new(streamed.iter().map(S::as_ref)), held, wanted, take)
    }

    /// As [`cross_within`].
    pub fn cross_within(&mut self, sequences: &References, wanted: Wanted, take: Take) -> Result<(), Error> {
        self.tiles(Source::new((0..).map_while(|index| sequences.get(index))), sequences, wanted.within(), take)
    }

    /// As [`cross_within`] with no `top`, but the queries come last first.
    pub(super) fn cross_within_backwards(&mut self, sequences: &References, take: Take) -> Result<(), Error> {
        let backwards = Source::new((0..sequences.len()).rev().filter_map(|index| sequences.get(index)));
        let source = Source { counts_down_from: sequences.len().checked_sub(1), ..backwards };
        self.tiles(source, sequences, Wanted::default().within(), take)
    }

    /// Gives `write` a query, a reference, and the distances from that reference on, until it has had every pair once, in
    /// no order. A pair beyond the bound has the bound and 1. If `triangular`, a query meets only the references after
    /// its index.
    ///
    /// Gives false, and does nothing, unless the settings and the sequences suit a dense matrix.
    pub fn distances(
        &mut self,
        queries: &[&[u8]],
        references: &References,
        triangular: bool,
        write: &(dyn Fn(usize, usize, &[u32]) + Sync),
    ) -> Result<bool, Error> {
        let Some(dense) = Dense::of(&Rules::new(self.config)?, queries, references)? else { return Ok(false) };
        let stop = self.stop;
        let measure = |_: &mut Aligner, tile: Tile<Sequences>, _: &mut Results| {
            let records = Vec::from_iter(tile.queries.iter());
            let first = records[0].index as usize;
            let _ = dense.measure(
                &queries[first..][..records.len()],
                references,
                &tile.selection(&records),
                |query, reference, distances| {
                    write(first + query, reference, distances);
                    if stop.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                },
            );
            Ok(())
        };
        let wanted =
            Wanted { meets: if triangular { Meets::Later } else { Meets::All }, is_dense: true, ..Wanted::default() };
        let batcher = TileBatcher::new(self.config, references, wanted, self.threads)?;
        self.run(&measure, batcher, vec![Source::new(queries.iter().copied())], &mut |_| {}).map(|()| true)
    }

    /// About how many nanoseconds a call takes with `borrowed` references, unless it is quicker with prepared ones.
    /// The two functions below take only such a call. They run it on this thread, and to its end.
    pub fn borrowed_time(&mut self, borrowed: Borrowed) -> Result<Option<f64>, Error> {
        Ok(borrowed.time(&self.own_aligner()?.planner.rules))
    }

    /// As [`cross`](Self::cross), where each query meets all references.
    pub fn cross_borrowed(&mut self, borrowed: Borrowed, wanted: Wanted, take: Take) -> Result<(), Error> {
        let Aligner { planner, cross, .. } = self.own_aligner()?;
        let selection = Selection { top: wanted.top, ties: wanted.ties, ..Selection::default() };
        let mut results = Results::new();
        cross.align_borrowed(planner, borrowed, &selection, &mut results).map(|()| take(&results))
    }

    /// As [`distances`](Self::distances).
    pub fn distances_borrowed(
        &mut self,
        borrowed: Borrowed,
        write: &dyn Fn(usize, usize, &[u32]),
    ) -> Result<bool, Error> {
        let Aligner { planner, cross, .. } = self.own_aligner()?;
        cross.measure_borrowed(planner, borrowed, write)
    }

    fn own_aligner(&mut self) -> Result<&mut Aligner, Error> {
        if self.aligners.is_empty() {
            self.aligners.push(Aligner::new(self.config)?);
        }
        Ok(&mut self.aligners[0])
    }

    fn tiles<'a>(
        &mut self,
        source: Source<'a>,
        held: &References,
        wanted: Wanted,
        take: Take<'a>,
    ) -> Result<(), Error> {
        let stop = Some(self.stop);
        let side = if wanted.per_reference { Side::Reference } else { Side::Query };
        let align = |aligner: &mut Aligner, tile: Tile<Sequences>, results: &mut Results| {
            let records = Vec::from_iter(tile.queries.iter());
            let first = records[0].index as usize;
            let streamed = &Vec::from_iter(records.iter().map(|record| record.sequence));
            let selection = &tile.selection(&records);
            let crossed = aligner.cross_until_stopped(Crossing { streamed, held, selection, stop }, results);
            crossed.map_err(|error| renumbered(error, Some(side), first))?;
            tile.finish(selection, results);
            results.rows.iter_mut().for_each(|row| row.query = records[row.query].index as usize);
            Ok(())
        };
        self.run(&align, TileBatcher::new(self.config, held, wanted, self.threads)?, vec![source], take)
    }

    fn run<'a, B: Batcher<Sequences<'a>>>(
        &mut self,
        align: Align<B::Batch>,
        batcher: B,
        sources: Vec<Source<'a>>,
        take: Take<'a>,
    ) -> Result<(), Error> {
        let parts = Parts::<Memory, _> { sources, sink: take, workers: mem::take(&mut self.aligners) };
        let job = Aligning { config: self.config, stop: self.stop, align };
        let halt = OnceLock::new();
        let parts = stream::run(self.threads, &job, batcher, parts, &|reason| drop(halt.set(reason)));
        self.aligners = parts.map(|parts| parts.workers).unwrap_or_default();
        match halt.into_inner() {
            Some(Halt::Failed(error)) => Err(error),
            Some(Halt::Stopped) | None => Ok(()),
        }
    }
}

/// The `error` of a batch, with the side that `streams` counted from `first`, or with no such side both.
fn renumbered(mut error: Error, streams: Option<Side>, first: usize) -> Error {
    if let Error::Symbol { side, index, .. } | Error::TooLong { side, index } = &mut error
        && streams.is_none_or(|streams| streams == *side)
    {
        *index += first;
    }
    error
}

/// Why a run ends early.
enum Halt {
    Stopped,
    Failed(Error),
}

struct Source<'a> {
    /// How many sequences have been read.
    count: usize,
    /// The index of the first, where they come in reverse.
    counts_down_from: Option<usize>,
    unread: Box<dyn Iterator<Item = &'a [u8]> + Send + 'a>,
}

impl<'a> Source<'a> {
    fn new(sequences: impl Iterator<Item = &'a [u8]> + Send + 'a) -> Self {
        Self { count: 0, counts_down_from: None, unread: Box::new(sequences) }
    }
}

struct Sequences<'a> {
    first: usize,
    counts_down_from: Option<usize>,
    sequences: Vec<&'a [u8]>,
}

impl Chunk for Sequences<'_> {
    fn count(&self) -> usize {
        self.sequences.len()
    }

    #[inline]
    fn record(&self, at: usize) -> Record<'_> {
        let index = self.counts_down_from.map_or(self.first + at, |last| last - self.first - at);
        Record { index: index as u64, sequence: self.sequences[at], ..Record::default() }
    }
}

struct Memory<'a>(PhantomData<&'a [u8]>);

impl<'a> Io for Memory<'a> {
    type Source = Source<'a>;
    type Chunk = Sequences<'a>;
    type Output = Results;
    type Sink = Take<'a>;
    type Error = Halt;

    fn read(source: &mut Source<'a>) -> (Arc<Sequences<'a>>, Result<bool, Halt>) {
        let chunk = Sequences {
            first: source.count,
            counts_down_from: source.counts_down_from,
            sequences: source.unread.by_ref().take(CHUNK).collect(),
        };
        source.count += chunk.count();
        let has_more = chunk.count() == CHUNK;
        (Arc::new(chunk), Ok(has_more))
    }

    fn size(results: &Results) -> usize {
        results.len() * size_of::<Row>()
    }

    fn write(take: &mut Take<'a>, results: Results) -> Result<(), Halt> {
        take(&results);
        Ok(())
    }
}

/// Does each batch by `align`, until it is stopped.
struct Aligning<'c, Batch> {
    config: &'c Config,
    stop: &'c AtomicBool,
    align: Align<'c, Batch>,
}

type Align<'c, Batch> = &'c (dyn Fn(&mut Aligner, Batch, &mut Results) -> Result<(), Error> + Sync);

impl<Batch> Job<Memory<'_>, Batch> for Aligning<'_, Batch> {
    type Worker = Aligner;

    fn worker(&self) -> Result<Aligner, Halt> {
        Aligner::new(self.config).map_err(Halt::Failed)
    }

    fn run(&self, aligner: &mut Aligner, batch: Batch, results: &mut Results) -> Result<(), Halt> {
        let go_on = || if self.stop.load(Ordering::Relaxed) { Err(Halt::Stopped) } else { Ok(()) };
        go_on()?;
        (self.align)(aligner, batch, results).map_err(Halt::Failed)?;
        // A batch that was stopped halfway lacks some of its rows.
        go_on()
    }
}
