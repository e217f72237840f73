//! `pairlane pairs --from`: holds the references and the list, and streams the queries past them.

mod roles;

use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;
use pairlane::{Alignment, Config, Error, Side};

use super::emit::{Counts, Emitter, Output, Worker};
use super::roll_call::{Entry, Plan, RollCall};
use super::stage::{Done, Files, Stage, schedule};
use crate::command::input::{List, Record, Records};
use crate::command::output::{Head, Hit, Layout, Piece, Row};
use crate::parallel::stream::{Cutter, JOB_LOAD, Parts, Queue, RecordBatch, Tail, Work, load_of};

pub(super) fn run(mut stage: Stage, list: List) -> Result<Done> {
    let (request, mut held) = (stage.request, stage.feeds.remove(1));
    let references = stage.pool.install(|| -> Result<_> {
        let mut all = Records::default();
        loop {
            let (chunk, end) = held.read();
            all.append(chunk);
            if let Some(end) = end {
                return end.map(|_| all);
            }
        }
    })?;
    if let Some(mut dictionary) = stage.sam_dictionary() {
        references.iter().try_for_each(|record| dictionary.add(record.into()))?;
        stage.sink.head = Head::Text(dictionary.into_header());
    }
    let plan = Arc::new(Plan::new(list, references, stage.emitter.file(Side::Reference), &request.warnings)?);
    stage.feeds[0].roll_call = Some(RollCall::new(Arc::clone(&plan)));
    let cutter = QueryCutter { plan: Arc::clone(&plan), threads: request.threads, tail: Tail::default() };
    let (config, layout, digest) = (request.config.clone(), request.layout.clone(), plan.digest.clone());
    let task = ListedWork { config, layout, emitter: stage.emitter, plan };
    let parts = schedule(&stage.pool, task, cutter, Parts::new(stage.feeds, stage.sink))?;
    let mut done = Done::new(parts, |worker| worker.tally)?;
    done.feeds.push(held);
    done.list = Some(digest);
    Ok(done)
}

/// Makes jobs of whole queries, by the work of their pairs.
struct QueryCutter {
    plan: Arc<Plan>,
    threads: usize,
    tail: Tail,
}

impl QueryCutter {
    fn load(&self, query: Record) -> u64 {
        let of_pair = |entry: &Entry| {
            let lengths = [query, self.plan.references.get(entry.reference)].map(|record| record.sequence.len());
            let [in_query, in_reference] = entry.stretches(lengths);
            load_of(in_query.len().max(in_reference.len()), 0)
        };
        self.plan.entries(query.name).iter().map(of_pair).fold(0, u64::saturating_add)
    }
}

impl Cutter<Files, RecordBatch<Files>> for QueryCutter {
    fn holds(&self, queue: &Queue<Files>, jobs: usize) -> bool {
        queue.load() >= JOB_LOAD * jobs as u64
    }

    fn cut(&mut self, queues: &mut [Queue<Files>]) -> Result<Option<RecordBatch<Files>>> {
        let queue = &mut queues[0];
        if queue.iter().next().is_none() {
            return queue.take_fault().map(|()| None);
        }
        let share = if queue.end.is_some() { self.tail.share(queue.load(), self.threads) } else { JOB_LOAD };
        let mut load = 0_u64;
        let fitting = queue.iter().take(queue.fitting(share.min(JOB_LOAD))).take_while(|&query| {
            let before = load;
            load = load.saturating_add(self.load(query));
            before < 2 * JOB_LOAD
        });
        let count = fitting.count();
        Ok(Some(queue.take(count)))
    }
}

/// A listed pair with its records.
struct ListedPair<'a> {
    entry: &'a Entry,
    query: Record<'a>,
    reference: Record<'a>,
    /// In the query and in the reference.
    stretches: [Range<usize>; 2],
}

impl<'a> ListedPair<'a> {
    fn is_reverse(&self) -> bool {
        self.entry.mapping.is_some_and(|mapping| mapping.is_reverse)
    }

    /// An alignment of the stretches, as one of the whole sequences.
    fn place(&self, alignment: Alignment<'a>) -> Hit<'a> {
        let (hit, [in_query, in_reference]) = (Hit::from(alignment), &self.stretches);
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
            quality: self.entry.mapping.map(|mapping| mapping.quality),
            ..hit
        }
    }
}

struct ListedWork {
    config: Config,
    layout: Layout,
    emitter: Emitter,
    plan: Arc<Plan>,
}

impl Work<Files> for ListedWork {
    type Job = RecordBatch<Files>;
    type Worker = Worker;

    fn worker(&self) -> Result<Worker> {
        self.emitter.worker(&self.config)
    }

    fn run(&self, worker: &mut Worker, queries: RecordBatch<Files>, piece: &mut Piece) -> Result<()> {
        let pairs = Vec::from_iter(queries.iter().flat_map(|query| {
            self.plan.entries(query.name).iter().map(move |entry| {
                let reference = self.plan.references.get(entry.reference);
                ListedPair {
                    entry,
                    query,
                    reference,
                    stretches: entry.stretches([query.sequence.len(), reference.sequence.len()]),
                }
            })
        }));
        let mut reversed = Vec::new();
        for pair in pairs.iter().filter(|pair| pair.is_reverse()) {
            let stretch = &pair.query.sequence[pair.stretches[0].clone()];
            pairlane::reverse_complement(stretch, &mut reversed).map_err(|error| self.explain(error, pair, false))?;
        }
        let mut rest = &reversed[..];
        let batch = Vec::from_iter(pairs.iter().map(|pair| {
            let [in_query, in_reference] = pair.stretches.clone();
            let turned =
                rest.split_off(..if pair.is_reverse() { in_query.len() } else { 0 }).filter(|_| pair.is_reverse());
            (turned.unwrap_or(&pair.query.sequence[in_query]), &pair.reference.sequence[in_reference])
        }));
        worker.aligner.align_batch(&batch, &mut worker.results).map_err(|error| match error {
            Error::Symbol { index, .. } | Error::TooLong { index, .. } => {
                self.explain(error, &pairs[index], pairs[index].is_reverse())
            }
            other => other.into(),
        })?;

        let mut output = self.emitter.output(piece, &mut worker.tally);
        let (mut alignments, mut hits, mut first) = (worker.results.iter().peekable(), Vec::new(), 0);
        let mut counts =
            Counts { queries: queries.iter().count() as u64, pairs: pairs.len() as u64, without_result: 0 };
        counts.without_result = counts.queries;
        for own in pairs.chunk_by(|a, b| a.query.index == b.query.index) {
            hits.clear();
            for (at, pair) in (first..).zip(own) {
                let before = hits.len();
                let found = std::iter::from_fn(|| alignments.next_if(|alignment| alignment.query() == at));
                hits.extend(found.map(|alignment| (pair.entry, Some(pair.place(alignment)))));
                hits.extend((hits.len() == before).then_some((pair.entry, None)));
            }
            first += own.len();
            counts.without_result -= u64::from(hits.iter().any(|(_, hit)| hit.is_some()));
            self.write(own[0].query, &mut hits, &mut output)?;
        }
        output.count_engines(&worker.results);
        output.finish(counts)
    }
}

impl ListedWork {
    /// Writes the rows of one query.
    fn write(&self, query: Record, hits: &mut Vec<(&Entry, Option<Hit>)>, output: &mut Output) -> Result<()> {
        if matches!(self.layout, Layout::Sam | Layout::Paf) {
            roles::assign(hits);
            // A query with no alignment is unmapped once.
            if hits.iter().any(|(_, hit)| hit.is_some()) {
                hits.retain(|(_, hit)| hit.is_some())
            } else {
                hits.truncate(1)
            }
        }
        hits.iter().try_for_each(|&(entry, hit)| {
            let reference = self.plan.references.get(entry.reference);
            output.row(&Row { index: query.index, query, reference, rotation: None, hit })
        })
    }

    /// Words an `error` in a stretch of `pair` with its place in the whole record. The query may have been `turned`.
    fn explain(&self, mut error: Error, pair: &ListedPair, turned: bool) -> anyhow::Error {
        if let Error::Symbol { side, position, .. } = &mut error {
            let stretch = &pair.stretches[usize::from(*side == Side::Reference)];
            *position =
                if turned && *side == Side::Query { stretch.end - 1 - *position } else { stretch.start + *position };
        }
        self.emitter.explain(error, |side, _| Some(if side == Side::Query { pair.query } else { pair.reference }))
    }
}
