//! Many records in one buffer, so that none needs an allocation of its own.

use std::ops::Range;
use std::sync::Arc;

use super::text::BUFFER;
pub use crate::parallel::stream::Record;

/// Where a record's parts lie in the buffer. No part is longer than a sequence may be, so 32 bits hold a length.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    /// Counted from [`Records::first`].
    index: u64,
    name: usize,
    sequence: usize,
    name_length: u32,
    /// The description follows the name.
    description_length: u32,
    length: u32,
    /// From the start of the name to the qualities, or 0 if there are none.
    to_qualities: u32,
}

impl Span {
    /// The `header` is the name and the description. `qualities` is where those begin, somewhere after it.
    #[inline]
    pub fn new(
        index: u64,
        header: Range<usize>,
        name_length: usize,
        sequence: Range<usize>,
        qualities: Option<usize>,
    ) -> Self {
        Self {
            index,
            name: header.start,
            sequence: sequence.start,
            name_length: name_length as u32,
            description_length: (header.len() - name_length) as u32,
            length: sequence.len() as u32,
            to_qualities: qualities.map_or(0, |start| (start - header.start) as u32),
        }
    }
}

/// The record that a tolerant parser is reading.
#[derive(Default)]
pub(super) struct Draft {
    pub header: Vec<u8>,
    pub sequence: Vec<u8>,
    pub qualities: Vec<u8>,
}

#[derive(Debug, Default)]
pub struct Records {
    bytes: Vec<u8>,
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
        let span = &self.spans[at];
        // Since this cannot panic, the compiler drops the parts that a caller does not use.
        let part = |start: usize, length: u32| self.bytes.get(start..start + length as usize).unwrap_or_default();
        let qualities = if span.to_qualities > 0 { span.length } else { 0 };
        Record {
            index: self.first + span.index,
            name: part(span.name, span.name_length),
            description: part(span.name + span.name_length as usize, span.description_length),
            sequence: part(span.sequence, span.length),
            qualities: part(span.name + span.to_qualities as usize, qualities),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Record<'_>> {
        (0..self.len()).map(|at| self.get(at))
    }

    /// Drops the records, and gives so many bytes of the buffer for raw text. They are not zeroed again.
    pub(super) fn buffer(&mut self, length: usize) -> &mut [u8] {
        self.cleared(length).0
    }

    /// The same, with the spans that make records of them.
    pub(super) fn cleared(&mut self, length: usize) -> (&mut [u8], &mut Vec<Span>) {
        self.spans.clear();
        self.first = 0;
        if self.bytes.len() < length {
            // Blocks differ a little in length. To grow by steps would move them, and to double would scatter them.
            let wanted = if self.bytes.capacity() < length { length + length / 4 } else { length };
            self.bytes.reserve_exact(wanted - self.bytes.len());
            self.bytes.resize(length, 0);
        }
        (&mut self.bytes[..length], &mut self.spans)
    }

    pub(super) fn raw(&self) -> &[u8] {
        &self.bytes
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
        let start = self.bytes.len();
        let mut number = itoa::Buffer::new();
        let name = if record.name.is_empty() { number.format(record.index + 1).as_bytes() } else { record.name };
        for part in [name, record.description, record.qualities].into_iter().filter(|part| !part.is_empty()) {
            self.bytes.extend_from_slice(part);
        }
        let header = start..start + name.len() + record.description.len();
        let qualities = (!record.qualities.is_empty()).then_some(header.end);
        self.spans.push(Span::new(record.index - self.first, header, name.len(), start - length..start, qualities));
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
        self.cleared(0);
    }
}
