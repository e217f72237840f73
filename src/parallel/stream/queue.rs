//! The records of one input that are read and wait for a batch.

use std::collections::{VecDeque, vec_deque};
use std::ops::Range;
use std::sync::Arc;

// Time `command/short` and `command/ultralong` when one of these changes.
/// The [load](load_of) of one input that makes a full batch.
pub const BATCH_LOAD: u64 = 2 << 20;
/// The most records of one input in a batch: enough to fill the lanes with like sizes, and few
/// enough that short reads stay in the cache.
const BATCH_RECORDS: u64 = 2048;
/// Beyond this length, the time for a pair grows faster than its bytes.
const LINEAR_LENGTH: u64 = 32 << 10;

/// The last batches of a run shrink to one part in this many of the first that was shared out.
const SMALLEST_SHARE: u64 = 4;

/// One whole record, borrowed from its chunk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Record<'a> {
    /// Position in the input, from 0.
    pub index: u64,
    pub name: &'a [u8],
    /// The header after the name, with the blank between them. Empty unless it was asked for.
    pub description: &'a [u8],
    pub sequence: &'a [u8],
    /// The qualities, as FASTQ writes them. Empty unless they were asked for and the record has them.
    pub qualities: &'a [u8],
}

/// Consecutive records of one input.
pub trait Chunk: Send + Sync {
    fn count(&self) -> usize;
    fn record(&self, at: usize) -> Record<'_>;

    /// The [load](load_of) of a record.
    #[inline]
    fn load(&self, at: usize) -> u64 {
        let Record { name, description, sequence, qualities, .. } = self.record(at);
        load_of(sequence.len(), name.len() + description.len() + qualities.len())
    }
}

/// The claim on memory or time, whichever is more, of a sequence of this `length` with so many `other` bytes.
#[inline]
pub fn load_of(length: usize, other: usize) -> u64 {
    let time = (length as u64).saturating_mul(length as u64) / LINEAR_LENGTH;
    time.max((length + other) as u64).max(BATCH_LOAD / BATCH_RECORDS)
}

/// Consecutive records, which may lie in several chunks.
pub struct RecordBatch<C>(VecDeque<(Arc<C>, Range<usize>)>);

impl<C> Clone for RecordBatch<C> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<C: Chunk> RecordBatch<C> {
    /// The first record of `chunk`, so many times.
    pub fn repeated(chunk: &Arc<C>, count: usize) -> Self {
        Self(vec![(Arc::clone(chunk), 0..1); count].into())
    }

    pub fn iter(&self) -> BatchIter<'_, C> {
        BatchIter { chunk: None, range: 0..0, later: self.0.iter() }
    }

    /// Removes the first `count` records, and gives them.
    pub fn take(&mut self, mut count: usize) -> Self {
        let mut first = VecDeque::new();
        while count > 0
            && let Some((chunk, range)) = self.0.front_mut()
        {
            let taken = count.min(range.len());
            first.push_back((Arc::clone(chunk), range.start..range.start + taken));
            range.start += taken;
            if range.start == range.end {
                self.0.pop_front();
            }
            count -= taken;
        }
        Self(first)
    }
}

/// Written out because it runs several times for each read, and `flat_map` is slow when zipped.
pub struct BatchIter<'a, C> {
    chunk: Option<&'a C>,
    range: Range<usize>,
    later: vec_deque::Iter<'a, (Arc<C>, Range<usize>)>,
}

impl<'a, C: Chunk> Iterator for BatchIter<'a, C> {
    type Item = Record<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Record<'a>> {
        if self.range.is_empty() {
            let (chunk, range) = self.later.next()?;
            self.chunk = Some(chunk);
            self.range = range.clone();
        }
        Some(self.chunk?.record(self.range.next()?))
    }
}

/// A chunk with the load of each record, which is worked out before the scheduler's lock is taken.
pub struct Delivery<C> {
    chunk: Arc<C>,
    loads: Vec<u64>,
}

impl<C: Chunk> Delivery<C> {
    pub fn new(chunk: Arc<C>) -> Self {
        Self { loads: (0..chunk.count()).map(|at| chunk.load(at)).collect(), chunk }
    }
}

pub struct Queue<C> {
    records: RecordBatch<C>,
    /// For each record, the load of all that were ever added, up to and including it.
    totals: VecDeque<u64>,
    /// The load of the records that have been taken.
    taken: u64,
    /// Whether nothing more will be added.
    pub has_ended: bool,
}

impl<C> Default for Queue<C> {
    fn default() -> Self {
        Self { records: RecordBatch(VecDeque::new()), totals: VecDeque::new(), taken: 0, has_ended: false }
    }
}

impl<C: Chunk> Queue<C> {
    pub fn count(&self) -> usize {
        self.totals.len()
    }

    pub fn load(&self) -> u64 {
        self.totals.back().map_or(0, |total| total - self.taken)
    }

    pub fn add(&mut self, Delivery { chunk, loads }: Delivery<C>) {
        if !loads.is_empty() {
            self.records.0.push_back((chunk, 0..loads.len()));
        }
        let mut total = self.taken + self.load();
        self.totals.extend(loads.iter().map(|load| {
            total += load;
            total
        }));
    }

    /// How many of the first records it takes for their load to reach `limit`, or all of them.
    pub fn fitting(&self, limit: u64) -> usize {
        let below = self.totals.partition_point(|total| total - self.taken < limit);
        self.count().min(below + 1)
    }

    /// The first `count` records, which stay in the queue.
    pub fn peek(&self, count: usize) -> RecordBatch<C> {
        self.records.clone().take(count)
    }

    /// Removes the first `count` records, and gives them.
    pub fn take(&mut self, count: usize) -> RecordBatch<C> {
        self.taken = self.totals.drain(..count).next_back().unwrap_or(self.taken);
        self.records.take(count)
    }
}

/// Shrinks the last batches of a run, so that all threads finish together.
#[derive(Default)]
pub struct Tail {
    smallest: Option<u64>,
}

impl Tail {
    /// How much of the `remaining` work the next batch should take.
    pub fn share(&mut self, remaining: u64, threads: usize) -> u64 {
        let fair = remaining.div_ceil(threads as u64);
        fair.max(*self.smallest.get_or_insert(fair / SMALLEST_SHARE))
    }
}
