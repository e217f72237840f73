//! Jobs of record i against record i, from two inputs or one interleaved.

use super::io::{Io, Record};
use super::queue::{BatchIter, JOB_LOAD, Queue, RecordBatch, Tail};
use super::schedule::Cutter;
use crate::model::error::Side;

pub struct RecordPair<'a> {
    /// Position in the input, from 0.
    pub index: u64,
    pub query: Record<'a>,
    pub reference: Record<'a>,
}

pub struct Pairs<I: Io> {
    count: usize,
    queries: RecordBatch<I>,
    /// `None` where the references lie between the queries.
    references: Option<RecordBatch<I>>,
}

pub struct PairIter<'a, I: Io> {
    queries: BatchIter<'a, I>,
    references: Option<BatchIter<'a, I>>,
}

impl<'a, I: Io> Iterator for PairIter<'a, I> {
    type Item = RecordPair<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<RecordPair<'a>> {
        let query = self.queries.next()?;
        let (index, reference) = match &mut self.references {
            Some(references) => (query.index, references.next()?),
            None => (query.index / 2, self.queries.next()?),
        };
        Some(RecordPair { index, query, reference })
    }
}

impl<I: Io> Pairs<I> {
    pub fn iter(&self) -> PairIter<'_, I> {
        PairIter { queries: self.queries.iter(), references: self.references.as_ref().map(RecordBatch::iter) }
    }

    pub fn sequences(&self) -> Vec<(&[u8], &[u8])> {
        let mut sequences = Vec::with_capacity(self.count);
        for pair in self.iter() {
            sequences.push((pair.query.sequence, pair.reference.sequence));
        }
        sequences
    }

    pub fn find(&self, side: Side, at: usize) -> Option<Record<'_>> {
        let pair = self.iter().nth(at)?;
        Some(if side == Side::Query { pair.query } else { pair.reference })
    }
}

/// Makes [`Pairs`] of one queue or two.
pub struct PairCutter<F> {
    /// The records that a pair takes from each queue.
    stride: usize,
    /// The most load that a job takes from each queue.
    job_load: u64,
    threads: usize,
    tail: Tail,
    uneven: F,
}

impl<F> PairCutter<F> {
    /// A cutter for so many `inputs` and `threads`. Where a record has no partner, `uneven` makes the error from each
    /// input's number of records, which is `u64::MAX` if it has not ended.
    pub fn new(inputs: usize, job_load: u64, threads: usize, uneven: F) -> Self {
        let stride = if inputs == 1 { 2 } else { 1 };
        Self { stride, job_load: job_load.min(JOB_LOAD) * stride as u64, threads, tail: Tail::default(), uneven }
    }
}

impl<I: Io, F: Fn(&[u64]) -> I::Error + Send> Cutter<I, Pairs<I>> for PairCutter<F> {
    fn holds(&self, queue: &Queue<I>, jobs: usize) -> bool {
        queue.len() >= self.stride && queue.load() >= self.job_load * jobs as u64
    }

    fn cut(&mut self, queues: &mut [Queue<I>]) -> Result<Option<Pairs<I>>, I::Error> {
        let available = queues.iter().map(|queue| queue.len() / self.stride).min().unwrap_or(0);
        if available == 0 {
            queues.iter_mut().filter(|queue| queue.len() < self.stride).try_for_each(Queue::take_fault)?;
            let total = |queue: &Queue<I>| {
                queue.end.as_ref().and_then(|end| end.as_ref().ok()).map_or(u64::MAX, |total| *total)
            };
            let totals: Vec<u64> = queues.iter().map(total).collect();
            let is_even = totals.iter().all(|&total| total == totals[0] && total.is_multiple_of(self.stride as u64));
            return if is_even { Ok(None) } else { Err((self.uneven)(&totals)) };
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
