//! Runs from sequences in memory to [`Results`].

use std::marker::PhantomData;
use std::num::NonZeroUsize;
use std::sync::{Arc, OnceLock};

use super::stream::{
    self, Cutter, End, Io, JOB_LOAD, PairCutter, Pairs, Parts, Record, Task, Tile, TileCutter, Wanted,
};
use crate::aligner::Aligner;
use crate::model::config::Config;
use crate::model::error::{Error, Side};
use crate::model::results::Results;
use crate::plan::cross::References;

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
    let uneven = |_: &[u64]| {
        Error::Unsupported(format!("{} queries cannot be paired with {} references", queries.len(), references.len()))
    };
    let cutter = PairCutter::new(2, JOB_LOAD, rayon::current_num_threads(), uneven);
    run(
        config,
        &Pairwise(config),
        cutter,
        [source(queries.iter().map(Q::as_ref)), source(references.iter().map(R::as_ref))],
    )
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
    run_tiles(config, source(queries.iter().map(Q::as_ref)), references, top, false)
}

/// As [`cross`], with each of `sequences` as the query of those after it: each pair once.
///
/// # Errors
///
/// As for [`cross`].
pub fn cross_within(config: &Config, sequences: &References, top: Option<NonZeroUsize>) -> Result<Results, Error> {
    run_tiles(config, source((0..).map_while(|index| sequences.get(index))), sequences, top, true)
}

fn run_tiles(
    config: &Config,
    queries: Source,
    references: &References,
    top: Option<NonZeroUsize>,
    triangular: bool,
) -> Result<Results, Error> {
    let wanted = Wanted { top, triangular, ..Wanted::default() };
    let cutter = TileCutter::new(config, references, wanted, rayon::current_num_threads())?;
    run(config, &Crossing(config, references), cutter, [queries])
}

fn run<'a, T: Task<Memory<'a>>>(
    config: &Config,
    task: &T,
    cutter: impl Cutter<Memory<'a>, T::Job>,
    sources: impl IntoIterator<Item = Source<'a>>,
) -> Result<Results, Error> {
    // No job may come to check the settings.
    Aligner::new(config)?;
    let failure = OnceLock::new();
    let parts = stream::run(task, cutter, Parts::new(sources, Results::new()), &|error| drop(failure.set(error)));
    failure.into_inner().map_or_else(|| Ok(parts.and_then(|parts| parts.sink).unwrap_or_default()), Err)
}

/// How many sequences have been read, and the others.
type Source<'a> = (usize, Box<dyn Iterator<Item = &'a [u8]> + Send + 'a>);

fn source<'a>(sequences: impl Iterator<Item = &'a [u8]> + Send + 'a) -> Source<'a> {
    (0, Box::new(sequences))
}

struct Memory<'a>(PhantomData<&'a [u8]>);

impl<'a> Io for Memory<'a> {
    /// The index of the first sequence, and the sequences.
    type Chunk = (usize, Vec<&'a [u8]>);
    type Source = Source<'a>;
    type Piece = Results;
    type Sink = Results;
    type Error = Error;

    fn count(chunk: &Self::Chunk) -> usize {
        chunk.1.len()
    }

    #[inline]
    fn record((first, sequences): &Self::Chunk, at: usize) -> Record<'_> {
        Record { index: (first + at) as u64, name: &[], sequence: sequences[at], extra: &[] }
    }

    fn read((read, rest): &mut Source<'a>) -> (Arc<Self::Chunk>, Option<End<Self>>) {
        let (first, sequences) = (*read, Vec::from_iter(rest.take(CHUNK)));
        *read += sequences.len();
        let end = (sequences.len() < CHUNK).then_some(Ok(*read as u64));
        (Arc::new((first, sequences)), end)
    }

    /// All the results are kept anyway, so no job need wait for them to be taken.
    fn size(_: &Results) -> usize {
        0
    }

    fn write(all: &mut Results, piece: &mut Results) -> Result<(), Error> {
        all.engines.merge(&piece.engines);
        piece.iter().for_each(|alignment| all.push(alignment));
        piece.reset(Default::default());
        Ok(())
    }
}

/// Counts the queries of a job's outcome from `first`, and if `paired` its references too.
fn renumber(outcome: Result<(), Error>, results: &mut Results, first: usize, paired: bool) -> Result<(), Error> {
    for row in &mut results.rows {
        (row.query, row.reference) = (row.query + first, row.reference + if paired { first } else { 0 });
    }
    outcome.map_err(|mut error| {
        if let Error::Symbol { side, index, .. } | Error::TooLong { side, index } = &mut error {
            *index += if paired || *side == Side::Query { first } else { 0 };
        }
        error
    })
}

struct Pairwise<'c>(&'c Config);

impl<'a> Task<Memory<'a>> for Pairwise<'_> {
    type Job = Pairs<Memory<'a>>;
    type Worker = Aligner;

    fn worker(&self) -> Result<Aligner, Error> {
        Aligner::new(self.0)
    }

    fn run(&self, aligner: &mut Aligner, job: Self::Job, results: &mut Results) -> Result<(), Error> {
        let first = job.iter().next().map_or(0, |pair| pair.index as usize);
        renumber(aligner.align_batch(&job.sequences(), results), results, first, true)
    }
}

struct Crossing<'c>(&'c Config, &'c References);

impl<'a> Task<Memory<'a>> for Crossing<'_> {
    type Job = Tile<Memory<'a>>;
    type Worker = Aligner;

    fn worker(&self) -> Result<Aligner, Error> {
        Aligner::new(self.0)
    }

    fn run(&self, aligner: &mut Aligner, tile: Self::Job, results: &mut Results) -> Result<(), Error> {
        let first = tile.queries.iter().next().map_or(0, |query| query.index as usize);
        renumber(tile.align(aligner, self.1, results).map(drop), results, first, false)
    }
}
