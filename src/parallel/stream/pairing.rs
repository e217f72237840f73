//! Batches of record i against record i, from two inputs or one interleaved, and of each record against one.

use std::sync::Arc;

use super::queue::{BatchIter, Chunk, Queue, Record, RecordBatch, Tail};
use super::schedule::{Batcher, Demand, Next};

pub struct RecordPair<'a> {
    /// Position in the input, from 0.
    pub index: u64,
    pub query: Record<'a>,
    pub reference: Record<'a>,
}

pub struct Pairs<C> {
    count: usize,
    queries: RecordBatch<C>,
    /// `None` where the references lie between the queries.
    references: Option<RecordBatch<C>>,
}

pub struct PairIter<'a, C> {
    queries: BatchIter<'a, C>,
    references: Option<BatchIter<'a, C>>,
}

impl<'a, C: Chunk> Iterator for PairIter<'a, C> {
    type Item = RecordPair<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<RecordPair<'a>> {
        let query = self.queries.next()?;
        Some(match &mut self.references {
            Some(references) => RecordPair { index: query.index, query, reference: references.next()? },
            None => RecordPair { index: query.index / 2, query, reference: self.queries.next()? },
        })
    }
}

impl<C: Chunk> Pairs<C> {
    pub fn iter(&self) -> PairIter<'_, C> {
        PairIter { queries: self.queries.iter(), references: self.references.as_ref().map(RecordBatch::iter) }
    }

    pub fn sequences(&self) -> Vec<(&[u8], &[u8])> {
        let mut sequences = Vec::with_capacity(self.count);
        for pair in self.iter() {
            sequences.push((pair.query.sequence, pair.reference.sequence));
        }
        sequences
    }
}

/// Makes [`Pairs`] of one queue or two. It ends at the first record that has no partner.
pub struct PairBatcher {
    demand: Demand,
    threads: usize,
    tail: Tail,
}

impl PairBatcher {
    /// A batcher for so many `inputs` and `threads`, whose batches have about this `load` on each side.
    pub fn new(inputs: usize, load: u64, threads: usize) -> Self {
        let records = if inputs == 1 { 2 } else { 1 };
        Self { demand: Demand { records, load: load * records as u64 }, threads, tail: Tail::default() }
    }
}

impl<C: Chunk> Batcher<C> for PairBatcher {
    type Batch = Pairs<C>;

    fn demand(&self) -> Demand {
        self.demand
    }

    fn next(&mut self, queues: &mut [Queue<C>]) -> Next<Pairs<C>> {
        let Demand { records, mut load } = self.demand;
        let available = queues.iter().map(|queue| queue.count() / records).min().unwrap_or(0);
        if available == 0 {
            return Next::End;
        }
        if queues.iter().all(|queue| queue.has_ended) {
            load = load.min(self.tail.share(queues.iter().map(Queue::load).max().unwrap_or(0), self.threads));
        }
        let count = queues.iter().map(|queue| queue.fitting(load).div_ceil(records)).fold(available, usize::min);
        let queries = queues[0].take(count * records);
        Next::Batch(Pairs { count, queries, references: queues.get_mut(1).map(|queue| queue.take(count)) })
    }
}

/// Makes [`Pairs`] of each record of one queue with the same reference.
pub struct OneReferenceBatcher<C> {
    /// Takes the queries as if each had a partner in a second queue.
    queries: PairBatcher,
    reference: Arc<C>,
}

impl<C> OneReferenceBatcher<C> {
    /// A batcher for the first record of `reference`. The rest is as for [`PairBatcher::new`].
    pub fn new(reference: Arc<C>, load: u64, threads: usize) -> Self {
        Self { queries: PairBatcher::new(2, load, threads), reference }
    }
}

impl<C: Chunk> Batcher<C> for OneReferenceBatcher<C> {
    type Batch = Pairs<C>;

    fn demand(&self) -> Demand {
        self.queries.demand
    }

    fn next(&mut self, queues: &mut [Queue<C>]) -> Next<Pairs<C>> {
        let mut next = self.queries.next(queues);
        if let Next::Batch(pairs) = &mut next {
            pairs.references = Some(RecordBatch::repeated(&self.reference, pairs.count));
        }
        next
    }
}
