//! Jobs of record i against record i, from two files or one interleaved.

use anyhow::{Result, bail};
use pairlane::{Alignment, Results, Side};

use super::emit::{Counts, Emitter};
use super::queue::{Batch, BatchIter, JOB_LOAD, Queue, Tail};
use super::schedule::{self, Cutter, Parts, Task};
use super::stage::Stage;
use crate::input::Record;
use crate::output::Head;

pub struct Pair<'a> {
    /// Position in the input, from 0.
    pub index: u64,
    pub query: Record<'a>,
    pub reference: Record<'a>,
}

pub struct Pairs {
    count: usize,
    queries: Batch,
    /// `None` where the references lie between the queries.
    references: Option<Batch>,
}

pub struct PairIter<'a> {
    queries: BatchIter<'a>,
    references: Option<BatchIter<'a>>,
}

impl<'a> Iterator for PairIter<'a> {
    type Item = Pair<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Pair<'a>> {
        let query = self.queries.next()?;
        let (index, reference) = match &mut self.references {
            Some(references) => (query.index, references.next()?),
            None => (query.index / 2, self.queries.next()?),
        };
        Some(Pair { index, query, reference })
    }
}

impl Pairs {
    pub fn iter(&self) -> PairIter<'_> {
        PairIter { queries: self.queries.iter(), references: self.references.as_ref().map(Batch::iter) }
    }

    pub fn sequences(&self) -> Vec<(&[u8], &[u8])> {
        let mut sequences = Vec::with_capacity(self.count);
        sequences.extend(self.iter().map(|pair| (pair.query.sequence, pair.reference.sequence)));
        sequences
    }

    /// Calls `write` with each pair and its alignments among `results`.
    #[inline]
    pub fn each(&self, results: &Results, mut write: impl FnMut(Pair, &[Alignment]) -> Result<()>) -> Result<Counts> {
        let alignments: Vec<_> = results.iter().collect();
        let (mut rest, mut without_result) = (&alignments[..], 0);
        for (at, pair) in self.iter().enumerate() {
            let count = rest.iter().take_while(|alignment| alignment.query() == at).count();
            without_result += u64::from(count == 0);
            write(pair, &rest[..count])?;
            rest = &rest[count..];
        }
        let pairs = self.count as u64;
        Ok(Counts { queries: pairs, without_result, pairs })
    }

    pub fn find(&self, side: Side, at: usize) -> Option<Record<'_>> {
        let pair = self.iter().nth(at)?;
        Some(if side == Side::Query { pair.query } else { pair.reference })
    }
}

/// Runs a task on pairs. `task` learns whether it must list its references for SAM's header.
pub fn run<T: Task<Job = Pairs>>(
    mut stage: Stage,
    job_load: u64,
    task: impl FnOnce(Emitter, bool) -> T,
) -> Result<Parts<T::Worker>> {
    let dictionary = stage.sam_dictionary();
    let lists_references = dictionary.is_some();
    if let Some(dictionary) = dictionary {
        stage.sink.head = Head::pending(dictionary, &stage.sink.table)?;
    }
    let stride = if stage.feeds.len() == 1 { 2 } else { 1 };
    let cutter = PairCutter {
        files: [Side::Query, Side::Reference].map(|side| stage.emitter.file(side).to_owned()),
        stride,
        job_load: job_load.min(JOB_LOAD) * stride as u64,
        threads: stage.request.threads,
        tail: Tail::default(),
    };
    let queues = stage.feeds.iter().map(|_| Queue::default()).collect();
    let parts =
        Parts { feeds: stage.feeds.into_iter().map(Some).collect(), sink: Some(stage.sink), workers: Vec::new() };
    schedule::run(task(stage.emitter, lists_references), cutter, queues, parts, &stage.pool)
}

struct PairCutter {
    files: [String; 2],
    /// The records that a pair takes from each queue.
    stride: usize,
    /// The most load that a job takes from each queue.
    job_load: u64,
    threads: usize,
    tail: Tail,
}

impl Cutter<Pairs> for PairCutter {
    fn holds(&self, queue: &Queue, jobs: usize) -> bool {
        queue.len() >= self.stride && queue.load() >= self.job_load * jobs as u64
    }

    fn cut(&mut self, queues: &mut [Queue]) -> Result<Option<Pairs>> {
        let available = queues.iter().map(|queue| queue.len() / self.stride).min().unwrap_or(0);
        if available == 0 {
            return self.check_ends(queues).map(|()| None);
        }
        let mut limit = self.job_load;
        if queues.iter().all(|queue| queue.end.is_some()) {
            let remaining = queues.iter().map(|queue| queue.load()).max().unwrap_or(0);
            limit = limit.min(self.tail.share(remaining, self.threads));
        }
        let fitting = queues.iter().map(|queue| queue.fitting(limit).div_ceil(self.stride));
        let count = fitting.fold(available, usize::min) * self.stride;
        Ok(Some(Pairs {
            count: count / self.stride,
            queries: queues[0].take(count),
            references: queues.get_mut(1).map(|queue| queue.take(count)),
        }))
    }
}

impl PairCutter {
    /// Fails unless the inputs have ended well, and together.
    fn check_ends(&self, queues: &mut [Queue]) -> Result<()> {
        for queue in queues.iter_mut().filter(|queue| queue.len() < self.stride) {
            queue.take_fault()?;
        }
        let totals = queues.iter().map(|queue| match queue.end {
            Some(Ok(total)) => total,
            _ => u64::MAX,
        });
        match totals.collect::<Vec<_>>()[..] {
            [total] if total % 2 == 1 => bail!(
                "{}: an odd number of records ({total}), so the last has no mate; one file is read as interleaved pairs",
                self.files[0]
            ),
            [queries, references] if queries != references => {
                let shorter = usize::from(references < queries);
                let total = queries.min(references);
                let plural = if total == 1 { "" } else { "s" };
                bail!(
                    "{} ends after {total} record{plural}, but {} has more; `pairlane cross` compares every query with every reference",
                    self.files[shorter],
                    self.files[1 - shorter]
                )
            }
            _ => Ok(()),
        }
    }
}
