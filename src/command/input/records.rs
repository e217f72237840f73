//! Many records in one buffer, so that none needs an allocation of its own.

use std::mem::MaybeUninit;
use std::ops::Range;
use std::sync::Arc;

use super::ahead::claim;
pub use crate::parallel::stream::Record;

/// Where a record's parts lie in the buffer.
pub(super) struct Parts {
    pub name: Range<usize>,
    /// The description follows the name.
    pub description_length: usize,
    pub sequence: Range<usize>,
    /// Empty, or as long as the sequence and somewhere after the name.
    pub qualities: Range<usize>,
}

/// [`Parts`] in little memory. No part is longer than a sequence may be, so 32 bits hold a length.
#[derive(Clone, Copy, Debug)]
struct Span {
    /// Counted from [`Records::first`].
    index: u64,
    name: usize,
    sequence: usize,
    name_length: u32,
    description_length: u32,
    length: u32,
    /// From the start of the name to the qualities, or 0 if there are none.
    to_qualities: u32,
}

#[derive(Debug, Default)]
pub(super) struct Spans {
    all: Vec<Span>,
    /// A bit for the first byte of each name, by its low seven bits.
    initials: u128,
}

impl Spans {
    /// Readies the room that earlier records have left for those that this thread will add.
    pub fn claim(&mut self) {
        claim(self.all.spare_capacity_mut(), MaybeUninit::zeroed());
    }

    /// Adds the next record, whose name begins with `initial`.
    #[inline]
    pub fn push(&mut self, initial: u8, parts: Parts) {
        self.push_as(self.all.len() as u64, initial, parts);
    }

    #[inline]
    fn push_as(&mut self, index: u64, initial: u8, parts: Parts) {
        let Parts { name, description_length, sequence, qualities } = parts;
        self.initials |= 1 << (initial & 127);
        self.all.push(Span {
            index,
            name: name.start,
            sequence: sequence.start,
            name_length: name.len() as u32,
            description_length: description_length as u32,
            length: sequence.len() as u32,
            to_qualities: if qualities.is_empty() { 0 } else { (qualities.start - name.start) as u32 },
        });
    }
}

#[derive(Debug, Default)]
pub struct Records {
    bytes: Vec<u8>,
    spans: Spans,
    /// A block is parsed before it is known how many records precede it.
    pub(super) first: u64,
}

impl Records {
    pub fn len(&self) -> usize {
        self.spans.all.len()
    }

    pub fn is_empty(&self) -> bool {
        self.spans.all.is_empty()
    }

    /// The bytes of memory that the records take.
    pub fn footprint(&self) -> usize {
        self.bytes.len() + self.len() * size_of::<Span>()
    }

    #[inline(always)]
    pub fn get(&self, at: usize) -> Record<'_> {
        let span = &self.spans.all[at];
        let part = |start: usize, length: u32| &self.bytes[start..][..length as usize];
        Record {
            index: self.first + span.index,
            name: part(span.name, span.name_length),
            description: match span.description_length {
                0 => &[],
                length => part(span.name + span.name_length as usize, length),
            },
            sequence: part(span.sequence, span.length),
            qualities: match span.to_qualities {
                0 => &[],
                distance => part(span.name + distance as usize, span.length),
            },
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Record<'_>> {
        (0..self.len()).map(|at| self.get(at))
    }

    /// False only if no name begins with `initial`.
    pub fn may_have_initial(&self, initial: u8) -> bool {
        self.spans.initials >> (initial & 127) & 1 == 1
    }

    /// Drops the records, and gives so many bytes of the buffer for raw text. They are not zeroed again.
    pub(super) fn buffer(&mut self, length: usize) -> &mut [u8] {
        self.cleared(length).0
    }

    /// The same, with the spans that make records of them.
    pub(super) fn cleared(&mut self, length: usize) -> (&mut [u8], &mut Spans) {
        self.forget();
        if self.bytes.len() < length {
            // Blocks differ a little in length. To grow by steps would move them, and to double would scatter them.
            self.bytes.reserve_exact(if self.bytes.capacity() < length {
                length + length / 4 - self.bytes.len()
            } else {
                0
            });
            self.bytes.resize(length, 0);
        }
        (&mut self.bytes[..length], &mut self.spans)
    }

    pub(super) fn raw(&self) -> &[u8] {
        &self.bytes
    }

    pub fn push(&mut self, record: Record) {
        let mut copy = Builder::new(self, record.index);
        copy.set_header(record.name, record.description, record.index + 1);
        copy.bytes().extend_from_slice(record.sequence);
        copy.end_sequence();
        copy.bytes().extend_from_slice(record.qualities);
        copy.finish();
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
        self.forget();
    }

    fn forget(&mut self) {
        self.spans.all.clear();
        (self.spans.initials, self.first) = (0, 0);
    }
}

/// Where the parts of the record that is being built begin.
struct Starts {
    name: usize,
    description: usize,
    sequence: usize,
    qualities: usize,
}

/// Appends records to a [`Records`] part by part: header, sequence, then qualities.
pub(super) struct Builder<'a> {
    records: &'a mut Records,
    index: u64,
    starts: Starts,
}

impl<'a> Builder<'a> {
    #[inline]
    pub fn new(records: &'a mut Records, index: u64) -> Self {
        let start = records.bytes.len();
        Self { records, index, starts: Starts { name: start, description: start, sequence: start, qualities: start } }
    }

    /// The buffer to which the current part is appended.
    #[inline]
    pub fn bytes(&mut self) -> &mut Vec<u8> {
        &mut self.records.bytes
    }

    /// Starts the record. One without a name is called `number`.
    #[inline]
    pub fn set_header(&mut self, name: &[u8], description: &[u8], number: u64) {
        match name {
            [] => self.bytes().extend(itoa::Buffer::new().format(number).as_bytes()),
            _ => self.bytes().extend_from_slice(name),
        }
        self.starts.description = self.records.bytes.len();
        self.bytes().extend_from_slice(description);
        self.starts.sequence = self.records.bytes.len();
    }

    /// Appends to the name of a record that has no description, and no sequence yet.
    #[inline]
    pub fn extend_name(&mut self, suffix: &[u8]) {
        self.bytes().extend_from_slice(suffix);
        self.starts.description = self.records.bytes.len();
        self.starts.sequence = self.records.bytes.len();
    }

    #[inline]
    pub fn name_mut(&mut self) -> &mut [u8] {
        &mut self.records.bytes[self.starts.name..self.starts.description]
    }

    /// Changes the header of a record whose sequence has ended.
    pub fn replace_header(&mut self, name: &[u8], description: &[u8], number: u64) {
        let (length, rest) = (self.sequence().len(), self.records.bytes.split_off(self.starts.sequence));
        self.records.bytes.truncate(self.starts.name);
        self.set_header(name, description, number);
        self.starts.qualities = self.starts.sequence + length;
        self.bytes().extend(rest);
    }

    /// Ends the sequence and gives its length.
    #[inline]
    pub fn end_sequence(&mut self) -> usize {
        self.starts.qualities = self.records.bytes.len();
        self.starts.qualities - self.starts.sequence
    }

    pub fn name(&self) -> &[u8] {
        &self.records.bytes[self.starts.name..self.starts.description]
    }

    #[inline]
    pub fn sequence(&self) -> &[u8] {
        &self.records.bytes[self.starts.sequence..self.starts.qualities]
    }

    /// The sequence that has ended, and its qualities.
    pub fn parts_mut(&mut self) -> (&mut [u8], &mut [u8]) {
        self.records.bytes[self.starts.sequence..].split_at_mut(self.starts.qualities - self.starts.sequence)
    }

    /// Keeps the first `length` symbols of the sequence that has ended, and as many qualities.
    pub fn truncate(&mut self, length: usize) {
        let Starts { sequence, qualities, .. } = self.starts;
        self.bytes().truncate(qualities + length);
        self.bytes().drain(sequence + length..qualities);
        self.starts.qualities = sequence + length;
    }

    pub fn index(&self) -> u64 {
        self.index
    }

    #[inline]
    pub fn finish(self) {
        let Starts { name, description, sequence, qualities } = self.starts;
        let Records { bytes, spans, first } = self.records;
        let parts = Parts {
            name: name..description,
            description_length: sequence - description,
            sequence: sequence..qualities,
            qualities: qualities..bytes.len(),
        };
        spans.push_as(self.index - *first, bytes[name], parts);
    }
}
