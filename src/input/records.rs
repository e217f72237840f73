//! Many records in one buffer, so that none needs an allocation of its own.

use std::sync::Arc;

pub use crate::parallel::stream::Record;

/// Where a record's parts lie in the buffer. They follow one another.
#[derive(Clone, Copy, Debug, Default)]
struct Span {
    index: u64,
    name: usize,
    sequence: usize,
    extra: usize,
    end: usize,
}

#[derive(Debug, Default)]
pub struct Records {
    bytes: Vec<u8>,
    spans: Vec<Span>,
}

impl Records {
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    /// The bytes of memory that the records take.
    pub fn footprint(&self) -> usize {
        self.bytes.len() + self.spans.len() * size_of::<Span>()
    }

    #[inline(always)]
    pub fn get(&self, at: usize) -> Record<'_> {
        let span = &self.spans[at];
        Record {
            index: span.index,
            name: &self.bytes[span.name..span.sequence],
            sequence: &self.bytes[span.sequence..span.extra],
            extra: &self.bytes[span.extra..span.end],
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Record<'_>> {
        (0..self.len()).map(|at| self.get(at))
    }

    /// The first byte of each name. It is quicker than [`iter`](Self::iter).
    pub fn initials(&self) -> impl Iterator<Item = u8> {
        self.spans.iter().map(|span| self.bytes[span.name])
    }

    pub fn push(&mut self, record: Record) {
        let mut copy = Builder::new(self, record.index);
        copy.set_name(record.name, record.index + 1);
        copy.bytes().extend_from_slice(record.sequence);
        copy.end_sequence();
        copy.bytes().extend_from_slice(record.extra);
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
        self.spans.clear();
    }
}

/// Appends records to a [`Records`] part by part: name, sequence, then extra.
pub(super) struct Builder<'a> {
    records: &'a mut Records,
    span: Span,
}

impl<'a> Builder<'a> {
    #[inline]
    pub fn new(records: &'a mut Records, index: u64) -> Self {
        let start = records.bytes.len();
        let span = Span { index, name: start, sequence: start, extra: start, end: start };
        Self { records, span }
    }

    /// The buffer to which the current part is appended.
    #[inline]
    pub fn bytes(&mut self) -> &mut Vec<u8> {
        &mut self.records.bytes
    }

    /// Starts the record. One without a name is called `number`.
    #[inline]
    pub fn set_name(&mut self, name: &[u8], number: u64) {
        match name {
            [] => self.bytes().extend(itoa::Buffer::new().format(number).as_bytes()),
            _ => self.bytes().extend_from_slice(name),
        }
        self.span.sequence = self.records.bytes.len();
    }

    /// Appends to the name of a record that has no sequence yet.
    #[inline]
    pub fn extend_name(&mut self, suffix: &[u8]) {
        self.bytes().extend_from_slice(suffix);
        self.span.sequence = self.records.bytes.len();
    }

    #[inline]
    pub fn name_mut(&mut self) -> &mut [u8] {
        &mut self.records.bytes[self.span.name..self.span.sequence]
    }

    /// Changes the name of a record whose sequence has ended.
    pub fn rename(&mut self, name: &[u8], number: u64) {
        let (length, rest) = (self.sequence().len(), self.records.bytes.split_off(self.span.sequence));
        self.records.bytes.truncate(self.span.name);
        self.set_name(name, number);
        self.span.extra = self.span.sequence + length;
        self.bytes().extend(rest);
    }

    /// Ends the sequence and gives its length.
    #[inline]
    pub fn end_sequence(&mut self) -> usize {
        self.span.extra = self.records.bytes.len();
        self.span.extra - self.span.sequence
    }

    pub fn name(&self) -> &[u8] {
        &self.records.bytes[self.span.name..self.span.sequence]
    }

    #[inline]
    pub fn sequence(&self) -> &[u8] {
        &self.records.bytes[self.span.sequence..self.span.extra]
    }

    pub fn sequence_mut(&mut self) -> &mut [u8] {
        &mut self.records.bytes[self.span.sequence..self.span.extra]
    }

    /// Drops the symbols that `keep` refuses by their position and value, and their qualities if those follow.
    pub fn retain(&mut self, keep: impl Fn(usize, u8) -> bool) {
        let old = self.records.bytes.split_off(self.span.sequence);
        let (sequence, quality) = old.split_at(self.span.extra - self.span.sequence);
        let kept = |(at, &byte): (usize, &u8)| keep(at, sequence[at]).then_some(byte);
        self.bytes().extend(sequence.iter().enumerate().filter_map(kept));
        self.end_sequence();
        self.bytes().extend(quality.iter().enumerate().filter_map(kept));
    }

    pub fn discard(self) {
        self.records.bytes.truncate(self.span.name);
    }

    pub fn index(&self) -> u64 {
        self.span.index
    }

    #[inline]
    pub fn finish(mut self) {
        self.span.end = self.records.bytes.len();
        self.records.spans.push(self.span);
    }
}
