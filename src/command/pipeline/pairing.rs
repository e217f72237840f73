//! What `pairs` and `rotate` share: a run on pairs of records, and each pair's alignments.

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Result, bail};
use pairlane::{Alignment, Error, Results, Side};

use super::feed::Feed;
use super::files::{Files, Pipeline};
use super::request::Request;
use super::rows::{Counts, RowFormat, TABLE, Worker};
use super::{Done, checks};
use crate::command::input::{Record, Records};
use crate::command::output::{Content, Dictionary, Parcel, SamReference};
use crate::parallel::stream::{Job, OneReferenceBatcher, PairBatcher, Pairs, RecordPair};

/// SAM's header, whose references are known only once the last pair is read.
#[derive(Clone)]
pub struct GrowingHeader(Arc<Mutex<Dictionary>>);

impl GrowingHeader {
    pub fn new(request: &Request, rows: &RowFormat) -> Option<Self> {
        request.sam_dictionary(rows.file(Side::Reference)).map(|dictionary| Self(Arc::new(Mutex::new(dictionary))))
    }

    /// Takes the references of the next batch.
    pub fn add(&self, references: Vec<SamReference>) -> Result<()> {
        let mut dictionary = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        references.into_iter().try_for_each(|own| dictionary.add_content(own.index, &own.name, own.content))
    }

    /// Takes the `references` of a batch, once it is the turn of its `parcel`.
    pub fn add_in_order<'a>(&self, references: impl Iterator<Item = Record<'a>>, parcel: &mut Parcel) {
        let header = self.clone();
        let mut names = Records::default();
        let contents = Vec::from_iter(references.map(|Record { index, name, sequence, .. }| {
            names.push(Record { index, name, ..Record::default() });
            Content::of(sequence)
        }));
        parcel.in_order(names.footprint(), move |_| {
            let mut dictionary = header.0.lock().unwrap_or_else(PoisonError::into_inner);
            names
                .iter()
                .zip(contents)
                .try_for_each(|(own, content)| dictionary.add_content(own.index, own.name, content))
        });
    }

    /// Puts the header above the rows, which have awaited it.
    pub fn write(self, pipeline: &mut Pipeline) -> Result<()> {
        let text = self.0.lock().unwrap_or_else(PoisonError::into_inner).take_header();
        pipeline.pool.install(|| pipeline.sink.set_header(TABLE, text))
    }
}

/// Does `job` with batches of pairs, which have about this `load` on each side.
pub fn run<S: Send + 'static>(
    request: &Request,
    mut pipeline: Pipeline,
    load: u64,
    header: Option<GrowingHeader>,
    job: impl Job<Files, Pairs<Records>, Worker = Worker<S>> + Send + 'static,
) -> Result<Done> {
    checks::in_step::add(request, &mut pipeline.feeds);
    if header.is_some() {
        pipeline.sink.await_header(TABLE)?;
    }
    let batcher = PairBatcher::new(pipeline.feeds.len(), load, request.threads);
    let (mut pipeline, workers) = pipeline.run(batcher, job)?;
    check_counts(&pipeline.feeds)?;
    if let Some(header) = header {
        header.write(&mut pipeline)?;
    }
    Ok(Done::new(pipeline, workers))
}

/// The same where the second input has one record, which is the reference of every query.
pub fn run_against_one<S: Send + 'static>(
    request: &Request,
    mut pipeline: Pipeline,
    load: u64,
    header: Option<GrowingHeader>,
    job: impl Job<Files, Pairs<Records>, Worker = Worker<S>> + Send + 'static,
) -> Result<Done> {
    let mut feed = pipeline.feeds.pop().expect("the references have a file");
    // Every shard needs the reference.
    feed.shard = None;
    let mut reference = Records::default();
    feed.read_all(|chunk| {
        chunk.iter().for_each(|record| reference.push(record));
        Ok(())
    })?;
    if header.is_some() {
        pipeline.sink.await_header(TABLE)?;
    }
    let (mut pipeline, workers) =
        pipeline.run(OneReferenceBatcher::new(reference.into(), load, request.threads), job)?;
    pipeline.feeds.push(feed);
    header.map_or(Ok(()), |header| header.write(&mut pipeline))?;
    Ok(Done::new(pipeline, workers))
}

/// Fails if the run has ended at a record with no partner.
fn check_counts(feeds: &[Feed]) -> Result<()> {
    match feeds {
        [feed] if feed.count() % 2 == 1 => bail!(
            "{}: an odd number of records ({}), so the last has no mate; one file is read as interleaved pairs",
            feed.name(),
            feed.count()
        ),
        [first, second] if first.count() != second.count() => {
            let [shorter, longer] = if first.count() < second.count() { [first, second] } else { [second, first] };
            let plural = if shorter.count() == 1 { "" } else { "s" };
            bail!(
                "{} ends after {} record{plural}, but {} has more; `pairlane pairs --by-name` pairs records by their names, and \
                 `pairlane cross` compares every query with every reference",
                shorter.name(),
                shorter.count(),
                longer.name()
            )
        }
        _ => Ok(()),
    }
}

/// Words an `error` of the library about one of `pairs`.
pub fn explain(rows: &RowFormat, error: Error, pairs: &Pairs<Records>) -> anyhow::Error {
    rows.explain(error, |side, at| {
        pairs.iter().nth(at).map(|pair| if side == Side::Query { pair.query } else { pair.reference })
    })
}

/// Calls `write` with each of `pairs` and its alignments among `results`.
#[inline]
pub fn each<'a>(
    pairs: &'a Pairs<Records>,
    results: &'a Results,
    mut write: impl FnMut(RecordPair<'a>, &[Alignment<'a>]) -> Result<()>,
) -> Result<Counts> {
    let mut unwritten = results.iter().peekable();
    let mut own = Vec::new();
    let mut counts = Counts::default();
    for pair in pairs.iter() {
        own.clear();
        while let Some(alignment) = unwritten.next_if(|alignment| alignment.query() as u64 == counts.queries) {
            own.push(alignment);
        }
        counts.add(1, !own.is_empty());
        write(pair, &own)?;
    }
    Ok(counts)
}
