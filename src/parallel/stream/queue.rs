//! The records of one input that are read and wait for a job.

use std::collections::{VecDeque, vec_deque};
use std::ops::Range;
use std::sync::Arc;

use super::io::{InputEnd, Io, Record};

// Time `command/short` and `command/ultralong` when one of these changes.
/// The [`load`] of one input that makes a full job.
pub const JOB_LOAD: u64 = 2 << 20;
/// The most records of one input in a job: enough to fill the lanes with like sizes, and few
/// enough that short reads stay in the cache.
const JOB_RECORDS: u64 = 2048;
/// Beyond this length, the time for a pair grows faster than its bytes.
const LINEAR_LENGTH: u64 = 32 << 10;

/// The last jobs of a run shrink to one part in this many of the first that was shared out.
const SMALLEST_SHARE: u64 = 4;

/// A record's claim on memory or time, whichever is more, in bytes.
#[inline]
fn load(record: Record) -> u64 {
    load_of(record.sequence.len(), record.name.len() + record.description.len() + record.extra.len())
}

/// The same for a sequence of this `length`, with so many `other` bytes.
#[inline]
pub fn load_of(length: usize, other: usize) -> u64 {
    let (length, bytes) = (length as u64, (length + other) as u64);
    let time = length.saturating_mul(length) / LINEAR_LENGTH;
    bytes.max(time).max(JOB_LOAD / JOB_RECORDS)
}

/// Consecutive records, which may lie in several chunks.
pub struct RecordBatch<I: Io>(VecDeque<(Arc<I::Chunk>, Range<usize>)>);

impl<I: Io> Clone for RecordBatch<I> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<I: Io> RecordBatch<I> {
    pub fn iter(&self) -> BatchIter<'_, I> {
        BatchIter { chunk: None, range: 0..0, later: self.0.iter() }
    }
}

/// Written out because it runs several times for each read, and `flat_map` is slow when zipped.
pub struct BatchIter<'a, I: Io> {
    chunk: Option<&'a I::Chunk>,
    range: Range<usize>,
    later: vec_deque::Iter<'a, (Arc<I::Chunk>, Range<usize>)>,
}

impl<'a, I: Io> Iterator for BatchIter<'a, I> {
    type Item = Record<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Record<'a>> {
        if self.range.is_empty() {
            let (chunk, range) = self.later.next()?;
            (self.chunk, self.range) = (Some(&**chunk), range.clone());
        }
        Some(I::record(self.chunk?, self.range.next()?))
    }
}

/// What one read of an input gave, with the load of each record.
pub struct Delivery<I: Io> {
    chunk: Arc<I::Chunk>,
    loads: Vec<u64>,
    end: Option<InputEnd<I>>,
}

impl<I: Io> Delivery<I> {
    pub fn new((chunk, end): (Arc<I::Chunk>, Option<InputEnd<I>>)) -> Self {
        let loads = (0..I::count(&chunk)).map(|at| load(I::record(&chunk, at))).collect();
        Self { chunk, loads, end }
    }
}

pub struct Queue<I: Io> {
    records: RecordBatch<I>,
    /// For each record, the load of all that were ever added, up to and including it.
    totals: VecDeque<u64>,
    /// The load of the records that have been taken.
    taken: u64,
    /// Set once nothing more will be added.
    pub end: Option<InputEnd<I>>,
}

impl<I: Io> Default for Queue<I> {
    fn default() -> Self {
        Self { records: RecordBatch(VecDeque::new()), totals: VecDeque::new(), taken: 0, end: None }
    }
}

impl<I: Io> Queue<I> {
    pub(super) fn len(&self) -> usize {
        self.totals.len()
    }

    pub fn load(&self) -> u64 {
        self.totals.back().map_or(0, |total| total - self.taken)
    }

    pub fn iter(&self) -> BatchIter<'_, I> {
        self.records.iter()
    }

    pub fn add(&mut self, delivery: Delivery<I>) {
        let count = delivery.loads.len();
        if count > 0 {
            self.records.0.push_back((delivery.chunk, 0..count));
        }
        let mut total = self.taken + self.load();
        self.totals.extend(delivery.loads.iter().map(|load| {
            total += load;
            total
        }));
        self.end = delivery.end;
    }

    /// How many of the first records it takes for their load to reach `limit`, or all of them.
    pub fn fitting(&self, limit: u64) -> usize {
        let below = self.totals.partition_point(|total| total - self.taken < limit);
        self.len().min(below + 1)
    }

    /// Removes the first `count` records.
    pub fn take(&mut self, mut count: usize) -> RecordBatch<I> {
        self.taken = self.totals.drain(..count).next_back().unwrap_or(self.taken);
        let mut batch = RecordBatch(VecDeque::new());
        while count > 0
            && let Some((chunk, range)) = self.records.0.front_mut()
        {
            let taken = count.min(range.len());
            batch.0.push_back((Arc::clone(chunk), range.start..range.start + taken));
            range.start += taken;
            if range.start == range.end {
                self.records.0.pop_front();
            }
            count -= taken;
        }
        batch
    }

    /// The input's fault, once every record before it has been taken.
    pub fn take_fault(&mut self) -> Result<(), I::Error> {
        match self.end.take_if(|end| end.is_err()) {
            Some(Err(fault)) => Err(fault),
            _ => Ok(()),
        }
    }
}

/// Shrinks the last jobs of a run, so that all threads finish together.
#[derive(Default)]
pub struct Tail {
    smallest: Option<u64>,
}

impl Tail {
    /// How much of the `remaining` work the next job should take.
    pub fn share(&mut self, remaining: u64, threads: usize) -> u64 {
        let fair = remaining.div_ceil(threads as u64);
        fair.max(*self.smallest.get_or_insert(fair / SMALLEST_SHARE))
    }
}
