//! Many records in one buffer, so that none needs an allocation of its own.

use std::mem::MaybeUninit;
use std::sync::Arc;

use super::ahead::claim;
use super::text::BUFFER;
pub use crate::parallel::stream::Record;

/// Where a record lies in the buffer: its sequence, name, description and qualities, in this order.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    /// Counted from [`Records::first`].
    index: u64,
    start: usize,
    /// The end of each part, counted from `start`. Two parts have at most 1 GiB each, so 32 bits hold it.
    ends: [u32; 4],
}

impl Span {
    #[inline(always)]
    pub fn new(index: u64, start: usize, ends: [usize; 4]) -> Self {
        Self { index, start, ends: ends.map(|end| end as u32) }
    }
}

/// The record that a tolerant parser is reading.
#[derive(Default)]
pub(super) struct Draft {
    pub header: Vec<u8>,
    pub sequence: Vec<u8>,
    pub qualities: Vec<u8>,
}

impl Draft {
    pub fn clear(&mut self) {
        [&mut self.header, &mut self.sequence, &mut self.qualities].into_iter().for_each(Vec::clear);
    }
}

#[derive(Debug, Default)]
pub struct Records {
    /// Those after the last record are left from earlier use, so that a block need not zero them.
    bytes: Vec<u8>,
    spans: Vec<Span>,
    /// A block is parsed before it is known how many records precede it.
    pub(super) first: u64,
    /// How many bytes the last records that were dropped took.
    dropped: usize,
}

impl Records {
    /// No records, which will take the memory of an empty `buffer`.
    pub fn in_buffer(buffer: Vec<u8>) -> Self {
        Self { bytes: buffer, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    /// The bytes of memory that the records take.
    pub fn footprint(&self) -> usize {
        self.end() + self.len() * size_of::<Span>()
    }

    fn end(&self) -> usize {
        self.spans.last().map_or(0, |span| span.start + span.ends[3] as usize)
    }

    #[inline(always)]
    pub fn get(&self, at: usize) -> Record<'_> {
        let Span { index, start, ends } = self.spans[at];
        // Since this cannot panic, the compiler drops the parts that a caller does not use.
        let part = |from: u32, to: u32| self.bytes.get(start + from as usize..start + to as usize).unwrap_or_default();
        Record {
            index: self.first + index,
            sequence: part(0, ends[0]),
            name: part(ends[0], ends[1]),
            description: part(ends[1], ends[2]),
            qualities: part(ends[2], ends[3]),
        }
    }

    #[inline]
    pub fn load_of(&self, at: usize) -> u64 {
        let [sequence, .., end] = self.spans[at].ends;
        crate::parallel::stream::load_of(sequence as usize, (end - sequence) as usize)
    }

    pub fn iter(&self) -> impl Iterator<Item = Record<'_>> {
        (0..self.len()).map(|at| self.get(at))
    }

    #[inline]
    pub fn push(&mut self, record: Record) {
        self.bytes.truncate(self.end());
        self.bytes.extend_from_slice(record.sequence);
        self.push_after_sequence(record, record.sequence.len());
    }

    /// The same for a `record` with this `sequence`. That is moved if it can be, which spares the memory of a genome.
    #[inline]
    pub(super) fn push_with(&mut self, record: Record, sequence: &mut Vec<u8>) {
        if self.is_empty() && sequence.len() > BUFFER {
            std::mem::swap(&mut self.bytes, sequence);
            self.push_after_sequence(record, self.bytes.len());
        } else {
            self.push(Record { sequence, ..record });
        }
        sequence.clear();
        sequence.shrink_to(16 * BUFFER);
    }

    /// Adds the rest of a record whose sequence ends the buffer. One without a name is called by its number.
    #[inline]
    fn push_after_sequence(&mut self, record: Record, length: usize) {
        let start = self.bytes.len() - length;
        let mut number = itoa::Buffer::new();
        let name = if record.name.is_empty() { number.format(record.index + 1).as_bytes() } else { record.name };
        self.bytes.extend_from_slice(name);
        if !record.description.is_empty() || !record.qualities.is_empty() {
            self.bytes.extend_from_slice(record.description);
            self.bytes.extend_from_slice(record.qualities);
        }
        let ends =
            [length, length + name.len(), length + name.len() + record.description.len(), self.bytes.len() - start];
        self.spans.push(Span::new(record.index - self.first, start, ends));
    }

    /// Drops the records, and gives `length` bytes for new ones with the spans that make records of them.
    pub(super) fn room(&mut self, length: usize) -> (&mut [u8], &mut Vec<Span>) {
        self.clear();
        if self.bytes.len() < length {
            // Blocks differ a little in length. The pages that no record reaches are never touched.
            self.bytes = vec![0; length + length / 4];
        }
        claim(&mut self.bytes[..self.dropped.min(length)], 0);
        claim(self.spans.spare_capacity_mut(), MaybeUninit::zeroed());
        (&mut self.bytes, &mut self.spans)
    }

    /// Adds all of `chunk`. The first needs no copy, which spares the memory of a genome that is one record.
    pub fn append(&mut self, chunk: Arc<Self>) {
        match Arc::try_unwrap(chunk) {
            Ok(chunk) if self.is_empty() => *self = chunk,
            Ok(chunk) => chunk.iter().for_each(|record| self.push(record)),
            Err(shared) => shared.iter().for_each(|record| self.push(record)),
        }
    }

    pub fn clear(&mut self) {
        self.dropped = if self.is_empty() { self.dropped } else { self.end() };
        self.spans.clear();
        self.first = 0;
    }
}
