//! `pairlane pairs --from`: holds the references, and streams the queries past them.
//!
//! | Files | Job |
//! |---|---|
//! | `queries`, `pair_list`, `roles` | PAF or a table of names is held, and the queries come from their own file |
//! | `records/` | SAM or BAM streams, and holds the reads too |
//! | `realigner`, `confirm`, `extension`, `names`, `parts` | What the two share |

mod confirm;
mod extension;
mod names;
mod pair_list;
mod parts;
mod queries;
mod realigner;
mod records;
mod roles;

use std::path::Path;
use std::{io, mem};

use anyhow::Result;

use self::records::AlignmentFile;
use super::Done;
use super::files::Pipeline;
use super::request::Request;
use super::rows::RowFormat;
use crate::command::input::{self, List, ListFile, Record, Records, Source};
use crate::parallel::stream::{BATCH_LOAD, Batcher, Demand, Next, Queue, RecordBatch, Tail};

/// What says which pairs are compared.
pub(super) enum Listing {
    Pairs(Box<List>),
    Alignments(AlignmentFile),
}

/// Opens the inputs of a run, which may have a `list`. SAM or BAM is the first input too, and is open already.
pub(super) fn open_inputs(
    request: &Request,
    paths: &[&Path],
    list: Option<ListFile>,
) -> Result<(Vec<Source>, Option<Listing>)> {
    let open = |paths| input::open_all(paths, request.threads);
    Ok(match list {
        None => (open(paths)?, None),
        Some(ListFile::Pairs(list)) => (open(paths)?, Some(Listing::Pairs(list))),
        Some(ListFile::Alignments { mut source, is_bam }) => {
            // The job reads these bytes itself, once it has the genome.
            let bytes = mem::replace(&mut source.bytes, Box::new(io::empty()));
            let file = AlignmentFile { name: source.name.clone(), bytes, is_bam };
            let sources = [source].into_iter().chain(open(&paths[1..])?).collect();
            (sources, Some(Listing::Alignments(file)))
        }
    })
}

pub(super) fn run(request: &Request, mut pipeline: Pipeline, rows: RowFormat, listing: Listing) -> Result<Done> {
    let mut held = pipeline.feeds.remove(1);
    let mut references = Records::default();
    pipeline.pool.install(|| {
        held.read_all(|chunk| {
            references.append(chunk);
            Ok(())
        })
    })?;
    let mut done = match listing {
        Listing::Pairs(list) => queries::run(request, pipeline, rows, *list, references),
        Listing::Alignments(file) => records::run(request, pipeline, rows, file, references),
    }?;
    done.pipeline.feeds.push(held);
    Ok(done)
}

/// Makes batches of whole queries, by the work of their pairs.
struct QueryBatcher<F> {
    /// The load of all the pairs of a query.
    load: F,
    threads: usize,
    tail: Tail,
}

impl<F: Fn(Record) -> u64> QueryBatcher<F> {
    fn new(threads: usize, load: F) -> Self {
        Self { load, threads, tail: Tail::default() }
    }
}

impl<F: Fn(Record) -> u64 + Send> Batcher<Records> for QueryBatcher<F> {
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
            load = load.saturating_add((self.load)(query));
            before < 2 * BATCH_LOAD
        });
        Next::Batch(queue.take(fitting.count()))
    }
}
