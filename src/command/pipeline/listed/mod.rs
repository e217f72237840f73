//! `pairlane pairs --from`: holds the references and the list, and streams the queries past them.

mod pair_list;
mod roles;

use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;
use pairlane::{Alignment, Config, Error, Side};

use self::pair_list::{Entry, PairList, QueryCheck};
use super::Done;
use super::aligners::Aligners;
use super::files::{Files, Pipeline};
use super::request::Request;
use super::rows::{Counts, RowFormat, RowWriter, TABLE, Worker};
use crate::command::input::{List, Record, Records};
use crate::command::output::{Hit, Layout, Parcel, Row};
use crate::parallel::stream::{BATCH_LOAD, Batcher, Demand, Job, Next, Queue, RecordBatch, Tail, load_of};

pub(super) fn run(request: &Request, mut pipeline: Pipeline, rows: RowFormat, list: List) -> Result<Done> {
    let mut held = pipeline.feeds.remove(1);
    let mut references = Records::default();
    pipeline.pool.install(|| {
        held.read_all(|chunk| {
            references.append(chunk);
            Ok(())
        })
    })?;
    if let Some(mut dictionary) = request.sam_dictionary(held.name()) {
        references.iter().try_for_each(|record| dictionary.add(record.into()))?;
        pipeline.sink.set_header(TABLE, dictionary.take_header())?;
    }
    let list = Arc::new(PairList::new(list, references, held.name())?);
    let mut check = QueryCheck::new(Arc::clone(&list), rows.file(Side::Query));
    pipeline.feeds[0].add_check(move |queries, is_last| check.take(queries, is_last));
    let batcher = QueryBatcher { list: Arc::clone(&list), threads: request.threads, tail: Tail::default() };
    let job = ListedJob { config: request.config.clone(), rows, list: Arc::clone(&list) };
    let (mut pipeline, workers) = pipeline.run(batcher, job)?;
    pipeline.feeds.push(held);
    Ok(Done { list: Some(list.digest.clone()), ..Done::new(pipeline, workers) })
}

/// Makes batches of whole queries, by the work of their pairs.
struct QueryBatcher {
    list: Arc<PairList>,
    threads: usize,
    tail: Tail,
}

impl QueryBatcher {
    fn load(&self, query: Record) -> u64 {
        let of_pair = |entry: &Entry| {
            let [in_query, in_reference] = entry.ranges(query, self.list.references.get(entry.reference));
            load_of(in_query.len().max(in_reference.len()), 0)
        };
        self.list.entries(query.name).iter().map(of_pair).fold(0, u64::saturating_add)
    }
}

impl Batcher<Records> for QueryBatcher {
    type Batch = RecordBatch<Records>;

    fn demand(&self) -> Demand {
        Demand { records: 1, load: BATCH_LOAD }
    }

    fn next(&mut self, queues: &mut [Queue<Records>]) -> Next<Self::Batch> {
        let queue = &mut queues[0];
        if queue.count() == 0 {
            return Next::End;
        }
        let share = if queue.has_ended { self.tail.share(queue.load(), self.threads) } else { BATCH_LOAD };
        let upcoming = queue.peek(queue.fitting(share.min(BATCH_LOAD)));
        let mut load = 0_u64;
        let fitting = upcoming.iter().take_while(|&query| {
            let before = load;
            load = load.saturating_add(self.load(query));
            before < 2 * BATCH_LOAD
        });
        Next::Batch(queue.take(fitting.count()))
    }
}

/// A listed pair with its records.
struct ListedPair<'a> {
    entry: &'a Entry,
    query: Record<'a>,
    reference: Record<'a>,
    /// In the query and in the reference.
    ranges: [Range<usize>; 2],
}

impl<'a> ListedPair<'a> {
    fn is_reverse(&self) -> bool {
        self.entry.mapping.is_some_and(|mapping| mapping.is_reverse)
    }

    /// An alignment of the ranges, as one of the whole sequences.
    fn place(&self, alignment: Alignment<'a>) -> Hit<'a> {
        let hit = Hit::from(alignment);
        let [in_query, in_reference] = &self.ranges;
        let (query_start, query_end) = match self.is_reverse() {
            true => (in_query.end - hit.query_end, in_query.end - hit.query_start),
            false => (in_query.start + hit.query_start, in_query.start + hit.query_end),
        };
        Hit {
            query_start,
            query_end,
            start: in_reference.start + hit.start,
            end: in_reference.start + hit.end,
            reverse: hit.reverse || self.is_reverse(),
            mapper: self.entry.mapping.map(|mapping| mapping.mapper),
            ..hit
        }
    }
}

struct ListedJob {
    config: Config,
    rows: RowFormat,
    list: Arc<PairList>,
}

impl Job<Files, RecordBatch<Records>> for ListedJob {
    type Worker = Worker<Aligners>;

    fn worker(&self) -> Result<Self::Worker> {
        Ok(self.rows.worker(Aligners::new(&self.config)?))
    }

    fn run(&self, worker: &mut Self::Worker, queries: RecordBatch<Records>, parcel: &mut Parcel) -> Result<()> {
        let Worker { scorer, results, tally } = worker;
        let _purpose = self.rows.purpose(Side::Query, queries.iter().next());
        let pairs = Vec::from_iter(queries.iter().flat_map(|query| {
            self.list.entries(query.name).iter().map(move |entry| {
                let reference = self.list.references.get(entry.reference);
                ListedPair { entry, query, reference, ranges: entry.ranges(query, reference) }
            })
        }));
        let mut reversed = Vec::new();
        for pair in pairs.iter().filter(|pair| pair.is_reverse()) {
            let range = &pair.query.sequence[pair.ranges[0].clone()];
            pairlane::reverse_complement(range, &mut reversed).map_err(|error| self.explain(error, pair, false))?;
        }
        let mut rest = &reversed[..];
        let batch = Vec::from_iter(pairs.iter().map(|pair| {
            let [in_query, in_reference] = pair.ranges.clone();
            let turned =
                rest.split_off(..if pair.is_reverse() { in_query.len() } else { 0 }).filter(|_| pair.is_reverse());
            (turned.unwrap_or(&pair.query.sequence[in_query]), &pair.reference.sequence[in_reference])
        }));
        let described = scorer.describe(pairs.iter().map(|pair| pair.query));
        let aligned = scorer.align(&described, results, |aligner, results| aligner.align_batch(&batch, results));
        aligned.map_err(|error| match error {
            Error::Symbol { index, .. } | Error::TooLong { index, .. } => {
                self.explain(error, &pairs[index], pairs[index].is_reverse())
            }
            other => other.into(),
        })?;

        let mut writer = self.rows.writer(parcel.to(TABLE), tally);
        let mut counts = Counts::default();
        let mut unwritten = pairs.iter().enumerate().peekable();
        let mut hits = Vec::new();
        for query in queries.iter() {
            hits.clear();
            let mut listed = 0;
            while let Some((at, pair)) = unwritten.next_if(|(_, pair)| pair.query.index == query.index) {
                let own = results.of_query(at);
                hits.extend((own.len() == 0).then_some((pair.entry, None)));
                hits.extend(own.map(|alignment| (pair.entry, Some(pair.place(alignment)))));
                listed += 1;
            }
            counts.add(listed, hits.iter().any(|(_, hit)| hit.is_some()));
            self.write(query, &mut hits, &mut writer)?;
        }
        writer.finish(results, counts);
        Ok(())
    }
}

impl ListedJob {
    /// Writes the rows of one query.
    fn write(&self, query: Record, hits: &mut Vec<(&Entry, Option<Hit>)>, writer: &mut RowWriter) -> Result<()> {
        if matches!(self.rows.layout, Layout::Sam { .. } | Layout::Paf) {
            roles::assign(hits);
            // A query with no alignment is unmapped once.
            if hits.iter().any(|(_, hit)| hit.is_some()) {
                hits.retain(|(_, hit)| hit.is_some())
            } else {
                hits.truncate(1)
            }
        }
        hits.iter().try_for_each(|&(entry, hit)| {
            let reference = self.list.references.get(entry.reference);
            writer.row(&Row { index: query.index, query, reference, rotation: None, hit })
        })
    }

    /// Words an `error` in a range of `pair` with its place in the whole record. The query may have been `turned`.
    fn explain(&self, mut error: Error, pair: &ListedPair, turned: bool) -> anyhow::Error {
        if let Error::Symbol { side, position, .. } = &mut error {
            let range = &pair.ranges[usize::from(*side == Side::Reference)];
            *position =
                if turned && *side == Side::Query { range.end - 1 - *position } else { range.start + *position };
        }
        self.rows.explain(error, |side, _| Some(if side == Side::Query { pair.query } else { pair.reference }))
    }
}
