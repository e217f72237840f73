//! `pairlane pairs --by-name`: each query against the reference of its name.
//!
//! | File | Job |
//! |---|---|
//! | `join` | Reads references until the next queries have theirs |
//! | `file` | Reads a file again, to look ahead |
//! | `names` | Which names are the same, and what is known of each |
//! | `waiting` | The references that are read before their queries |

mod file;
mod join;
mod names;
mod waiting;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use pairlane::{Alignment, Config, Side};

use self::join::{Join, NamedPairs, Unmatched};
use super::Done;
use super::aligners::Aligners;
use super::files::{Files, Pipeline};
use super::pairing::GrowingHeader;
use super::request::Request;
use super::rows::{Counts, RowFormat, TABLE, Worker};
use crate::command::input::Records;
use crate::command::output::{Parcel, Row};
use crate::command::summary::Tally;
use crate::parallel::stream::{BATCH_LOAD, Batcher, Demand, Job, Next, Queue, Tail};

/// A shard takes this many batches of queries at most to fill one with its own.
const MOST_SHARES: u64 = 8;

pub(super) fn run(request: &Request, mut pipeline: Pipeline, rows: RowFormat) -> Result<Done> {
    // A shard must see the names of the other shards too, to let go of their references.
    pipeline.feeds.iter_mut().for_each(|feed| feed.shard = None);
    let references = pipeline.feeds.remove(1);
    let join = Arc::new(Mutex::new(Join::new(request, &mut pipeline.feeds[0], references)));
    let batcher = NameBatcher {
        join: Arc::clone(&join),
        load: BATCH_LOAD * request.shard.map_or(1, |shard| shard.count.min(MOST_SHARES)),
        threads: request.threads,
        tail: Tail::default(),
        prepared: None,
        has_failed: false,
    };
    let header = GrowingHeader::new(request, &rows);
    if header.is_some() {
        pipeline.sink.await_header(TABLE)?;
    }
    let job = ByNameJob { config: request.config.clone(), rows, header: header.clone() };
    let (mut pipeline, workers) = pipeline.run(batcher, job)?;

    let join = Arc::into_inner(join).expect("the batcher ends with the run");
    let join = join.into_inner().unwrap_or_else(PoisonError::into_inner);
    let (references, unmatched) = pipeline.pool.install(|| join.finish())?;
    pipeline.feeds.push(references);
    if let Some(header) = header {
        header.write(&mut pipeline)?;
    }
    let Unmatched { queries, references, .. } = unmatched;
    if queries + references > 0 {
        request.warnings.note(unmatched.to_string());
    }
    let mut done = Done::new(pipeline, workers);
    done.tallies.push(Tally::of_unmatched(queries, references));
    Ok(done)
}

/// Hands the queued queries to the join, which reads the references outside the scheduler's lock.
struct NameBatcher {
    /// Only the batcher uses it while the run lasts.
    join: Arc<Mutex<Join>>,
    load: u64,
    threads: usize,
    tail: Tail,
    prepared: Option<Result<NamedPairs>>,
    has_failed: bool,
}

fn lock(join: &Mutex<Join>) -> MutexGuard<'_, Join> {
    join.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Batcher<Records> for NameBatcher {
    /// A fault is passed on as a batch, so that it is reported after the rows before it.
    type Batch = Result<NamedPairs>;

    fn demand(&self) -> Demand {
        Demand { records: names::TELLING_RECORDS, load: self.load }
    }

    fn next(&mut self, queues: &mut [Queue<Records>]) -> Next<Self::Batch> {
        if let Some(batch) = self.prepared.take() {
            self.has_failed = batch.is_err();
            return Next::Batch(batch);
        }
        let queue = &mut queues[0];
        let mut join = lock(&self.join);
        if self.has_failed || join.is_idle() && queue.count() == 0 {
            return Next::End;
        }
        if join.is_idle() {
            let share = if queue.has_ended { self.tail.share(queue.load(), self.threads) } else { self.load };
            let count = queue.fitting(share.min(self.load)).max(names::TELLING_RECORDS).min(queue.count());
            join.offer(queue.take(count));
        }
        Next::Prepare
    }

    fn prepare(&mut self) {
        self.prepared = Some(lock(&self.join).next_pairs());
    }
}

struct ByNameJob {
    config: Config,
    rows: RowFormat,
    header: Option<GrowingHeader>,
}

impl Job<Files, Result<NamedPairs>> for ByNameJob {
    type Worker = Worker<Aligners>;

    fn worker(&self) -> Result<Self::Worker> {
        Ok(self.rows.worker(Aligners::new(&self.config)?))
    }

    fn run(&self, worker: &mut Self::Worker, batch: Result<NamedPairs>, parcel: &mut Parcel) -> Result<()> {
        let Worker { scorer, results, tally } = worker;
        let batch = batch?;
        let _purpose = self.rows.purpose(Side::Query, batch.iter().next().map(|(query, _)| query));
        let pairs = || batch.iter().filter_map(|(query, reference)| Some([query, reference?]));
        let sequences = Vec::from_iter(pairs().map(|[query, reference]| (query.sequence, reference.sequence)));
        let queries = scorer.describe(pairs().map(|[query, _]| query));
        let aligned = scorer.align(&queries, results, |aligner, results| aligner.align_batch(&sequences, results));
        let find = |side, at| Some(pairs().nth(at)?[usize::from(side == Side::Reference)]);
        aligned.map_err(|error| self.rows.explain(error, find))?;

        let mut writer = self.rows.writer(parcel.to(TABLE), tally);
        let mut counts = Counts::default();
        let mut unwritten = results.iter().peekable();
        let mut own = Vec::new();
        for (query, reference) in batch.iter() {
            let is_own = |alignment: &Alignment| reference.is_some() && alignment.query() as u64 == counts.pairs;
            own.clear();
            own.extend(std::iter::from_fn(|| unwritten.next_if(is_own)));
            counts.add(reference.is_some().into(), !own.is_empty());
            let reference = reference.unwrap_or_default();
            if own.is_empty() {
                writer.row(&Row { index: query.index, query, reference, rotation: None, hit: None })?;
            } else {
                writer.alignments(query.index, own.iter().copied(), |_| [query, reference])?;
            }
        }
        writer.finish(results, counts);
        if let Some(header) = &self.header {
            header.add_in_order(pairs().map(|[_, reference]| reference), parcel);
        }
        Ok(())
    }
}
