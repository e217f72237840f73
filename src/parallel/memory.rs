//! Runs from sequences in memory to [`Results`]: all at once, or a job at a time.

use std::marker::PhantomData;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use super::stream::{
    self, Cutter, InputEnd, Io, JOB_LOAD, PairCutter, Pairs, Parts, Record, TileCutter, TileJob, Wanted, Work,
};
use crate::aligner::Aligner;
use crate::model::config::Config;
use crate::model::error::{Error, Side};
use crate::model::results::{Results, Row};
use crate::plan::cross::References;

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

/// As [`cross`], with each of `sequences` as the query of those after it: each pair once.
///
/// # Errors
///
/// As for [`cross`].
pub fn cross_within(config: &Config, sequences: &References, top: Option<NonZeroUsize>) -> Result<Results, Error> {
    gathered(config, |runner, take| runner.cross_within(sequences, Wanted { top, ..Wanted::default() }, take))
}

/// All the results of `run` on the current pool.
fn gathered(config: &Config, run: impl FnOnce(&mut Runner, Take) -> Result<(), Error>) -> Result<Results, Error> {
    // The aligner is made here, since no job may come to check the settings.
    let (stop, aligners) = (&AtomicBool::new(false), vec![Aligner::new(config)?]);
    let mut all = Results::new();
    run(&mut Runner { config, threads: rayon::current_num_threads(), stop, aligners }, &mut |piece| {
        all.engines.merge(&piece.engines);
        piece.iter().for_each(|alignment| all.push(alignment));
    })?;
    Ok(all)
}

/// Gets the results of each job, in order.
pub type Take<'a> = &'a mut (dyn FnMut(&Results) + Send);

/// The functions of this module for a binding, which keeps results in a form of its own and must be able to stop.
#[derive(Debug)]
pub struct Runner<'a> {
    /// What is computed.
    pub config: &'a Config,
    /// 1 for the caller's own thread, with no pool, or else those of the current pool.
    pub threads: usize,
    /// Once it is set no job starts, and the call ends with no error and only some of the results.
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
        let uneven = |_: &[u64]| {
            let (queries, references) = (queries.len(), references.len());
            Some(Error::Unsupported(format!("{queries} queries cannot be paired with {references} references")))
        };
        let sources = [source(queries.iter().map(Q::as_ref)), source(references.iter().map(R::as_ref))];
        let cutter = PairCutter::new(2, JOB_LOAD, self.threads, uneven);
        let align = |aligner: &mut Aligner, job: Pairs<_>, results: &mut Results| {
            let first = job.iter().next().map_or(0, |pair| pair.index as usize);
            renumber(aligner.align_batch(&job.sequences(), results), results, first, None)
        };
        self.run(&align, cutter, sources, take)
    }

    /// As [`cross`]. Per reference, the references are `streamed` and the queries are `held`.
    pub fn cross<S: AsRef<[u8]> + Sync>(
        &mut self,
        streamed: &[S],
        held: &References,
        wanted: Wanted,
        take: Take,
    ) -> Result<(), Error> {
        self.tiles(source(streamed.iter().map(S::as_ref)), held, wanted, take)
    }

    /// As [`cross_within`].
    pub fn cross_within(&mut self, sequences: &References, wanted: Wanted, take: Take) -> Result<(), Error> {
        let wanted = Wanted { triangular: true, ..wanted };
        self.tiles(source((0..).map_while(|index| sequences.get(index))), sequences, wanted, take)
    }

    fn tiles<'a>(
        &mut self,
        streamed: Unread<'a>,
        held: &References,
        wanted: Wanted,
        take: Take<'a>,
    ) -> Result<(), Error> {
        let cutter = TileCutter::new(self.config, held, wanted, self.threads)?;
        let align = |aligner: &mut Aligner, tile: TileJob<_>, results: &mut Results| {
            let first = tile.queries.iter().next().map_or(0, |query| query.index as usize);
            renumber(tile.align(aligner, held, results).map(drop), results, first, Some(tile.streamed()))
        };
        self.run(&align, cutter, [streamed], take)
    }

    fn run<'a, J: Send>(
        &mut self,
        align: Align<J>,
        cutter: impl Cutter<Memory<'a>, J>,
        sources: impl IntoIterator<Item = Unread<'a>>,
        take: Take<'a>,
    ) -> Result<(), Error> {
        let parts = Parts { workers: std::mem::take(&mut self.aligners), ..Parts::new(sources, take) };
        let (work, failure) = (Aligning { config: self.config, stop: self.stop, align }, OnceLock::new());
        let parts = stream::run(self.threads, &work, cutter, parts, &|error| drop(failure.set(error)));
        self.aligners = parts.map(|parts| parts.workers).unwrap_or_default();
        failure.into_inner().flatten().map_or(Ok(()), Err)
    }
}

/// Why a run ends early: an error, or with none that it was stopped.
type Halt = Option<Error>;

/// How many sequences have been read, and the others.
type Unread<'a> = (usize, Box<dyn Iterator<Item = &'a [u8]> + Send + 'a>);

fn source<'a>(sequences: impl Iterator<Item = &'a [u8]> + Send + 'a) -> Unread<'a> {
    (0, Box::new(sequences))
}

struct Memory<'a>(PhantomData<&'a [u8]>);

impl<'a> Io for Memory<'a> {
    /// The index of the first sequence, and the sequences.
    type Chunk = (usize, Vec<&'a [u8]>);
    type Source = Unread<'a>;
    type Piece = Results;
    type Sink = Take<'a>;
    type Error = Halt;

    fn count(chunk: &Self::Chunk) -> usize {
        chunk.1.len()
    }

    #[inline]
    fn record((first, sequences): &Self::Chunk, at: usize) -> Record<'_> {
        Record { index: (first + at) as u64, sequence: sequences[at], ..Record::default() }
    }

    fn read((read, rest): &mut Unread<'a>) -> (Arc<Self::Chunk>, Option<InputEnd<Self>>) {
        let (first, sequences) = (*read, Vec::from_iter(rest.take(CHUNK)));
        *read += sequences.len();
        let end = (sequences.len() < CHUNK).then_some(Ok(*read as u64));
        (Arc::new((first, sequences)), end)
    }

    fn size(piece: &Results) -> usize {
        piece.len() * size_of::<Row>()
    }

    fn write(take: &mut Take<'a>, piece: &mut Results) -> Result<(), Halt> {
        take(piece);
        piece.reset(Default::default());
        Ok(())
    }
}

/// Counts the side that streams from `first` in a job's outcome, or with no such side both.
fn renumber(
    outcome: Result<(), Error>,
    results: &mut Results,
    first: usize,
    streamed: Option<Side>,
) -> Result<(), Halt> {
    let paired = streamed.is_none();
    for row in &mut results.rows {
        (row.query, row.reference) = (row.query + first, row.reference + if paired { first } else { 0 });
    }
    outcome.map_err(|mut error| {
        if let Error::Symbol { side, index, .. } | Error::TooLong { side, index } = &mut error {
            *index += if paired || Some(*side) == streamed { first } else { 0 };
        }
        Some(error)
    })
}

/// Does each job of type `J` by `align`, until it is stopped.
struct Aligning<'c, J> {
    config: &'c Config,
    stop: &'c AtomicBool,
    align: Align<'c, J>,
}

type Align<'c, J> = &'c (dyn Fn(&mut Aligner, J, &mut Results) -> Result<(), Halt> + Sync);

impl<J: Send> Work<Memory<'_>> for Aligning<'_, J> {
    type Job = J;
    type Worker = Aligner;

    fn worker(&self) -> Result<Aligner, Halt> {
        Aligner::new(self.config).map_err(Some)
    }

    fn run(&self, aligner: &mut Aligner, job: J, results: &mut Results) -> Result<(), Halt> {
        if self.stop.load(Ordering::Relaxed) { Err(None) } else { (self.align)(aligner, job, results) }
    }
}
