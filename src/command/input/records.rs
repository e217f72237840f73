//! Many records in one buffer, so that none needs an allocation of its own.

use std::sync::Arc;

use super::text::BUFFER;
pub use crate::parallel::stream::Record;

/// Where a record lies in the buffer: its sequence, name, description and qualities, in this order.
#[derive(Clone, Copy, Debug)]
struct Span {
    /// Counted from [`Records::first`].
    index: u64,
    start: usize,
    /// The end of each part, counted from `start`. Two parts have at most 1 GiB each, so 32 bits hold it.
    ends: [u32; 4],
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
    pub(super) bytes: Vec<u8>,
    spans: Vec<Span>,
    /// A block is parsed before it is known how many records precede it.
    pub(super) first: u64,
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
        self.bytes.len() + self.len() * size_of::<Span>()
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

    pub fn iter(&self) -> impl Iterator<Item = Record<'_>> {
        (0..self.len()).map(|at| self.get(at))
    }

    pub fn push(&mut self, record: Record) {
        self.bytes.extend_from_slice(record.sequence);
        self.push_after_sequence(record, record.sequence.len());
    }

    /// The same for a `record` with this `sequence`. That is moved if it can be, which spares the memory of a genome.
    #[inline]
    pub(super) fn push_with(&mut self, record: Record, sequence: &mut Vec<u8>) {
        let length = sequence.len();
        if self.bytes.is_empty() && length > BUFFER {
            std::mem::swap(&mut self.bytes, sequence);
        } else {
            self.bytes.extend_from_slice(sequence);
            sequence.clear();
            sequence.shrink_to(16 * BUFFER);
        }
        self.push_after_sequence(record, length);
    }

    /// Adds the rest of a record whose sequence ends the buffer. One without a name is called by its number.
    #[inline]
    fn push_after_sequence(&mut self, record: Record, length: usize) {
        let end = self.bytes.len();
        let mut number = itoa::Buffer::new();
        let name = if record.name.is_empty() { number.format(record.index + 1).as_bytes() } else { record.name };
        for part in [name, record.description, record.qualities].into_iter().filter(|part| !part.is_empty()) {
            self.bytes.extend_from_slice(part);
        }
        let ends = [end, end + name.len(), end + name.len() + record.description.len()];
        self.finish(record.index - self.first, end - length, ends);
    }

    /// Makes a record of the bytes from `start` on, in which its sequence, name and description have these `ends`.
    #[inline(always)]
    pub(super) fn finish(&mut self, index: u64, start: usize, [sequence, name, description]: [usize; 3]) {
        let ends = [sequence, name, description, self.bytes.len()].map(|end| (end - start) as u32);
        self.spans.push(Span { index, start, ends });
    }

    /// Drops the bytes after the last record.
    pub(super) fn drop_unfinished(&mut self) {
        self.bytes.truncate(self.spans.last().map_or(0, |span| span.start + span.ends[3] as usize));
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
        self.bytes.clear();
        self.spans.clear();
        self.first = 0;
    }
}
