//! The clean FASTA or FASTQ records at the start of a block, parsed by needletail.
//!
//! needletail refuses blank lines and wrapped FASTQ, and keeps blanks, marks and control bytes in sequences. So one vector
//! pass checks each part of a record while it copies what is kept. From the first record that needs more than
//! [`letters::tidy`], the block is left to the tolerant parsers, which accept it or word the error.

use memchr::{memchr_iter, memrchr_iter};
use needletail::parser::{FastaReader, FastqReader, FastxReader, SequenceRecord};

use super::marks::{may_be_mark, may_be_word};
use super::names::{description_of, name_of};
use super::options::ReadOptions;
use super::records::{Records, Span};
use super::text::Buffer;
use super::{fasta, letters, scan};
use crate::simd::{Backend, Bits, Cpu, Lanes, kernel};

/// needletail copies its input to a buffer of this size, which stays in the first-level cache.
const CAPACITY: usize = 16 << 10;

#[derive(Clone, Copy)]
pub struct Parser {
    pub is_fastq: bool,
    pub options: ReadOptions,
}

impl Parser {
    /// Where the last record of `raw` seems to begin, unless that is its first.
    pub fn last_start(&self, raw: &[u8]) -> Option<usize> {
        if !self.is_fastq {
            return memrchr_iter(b'>', raw).find(|&at| at > 0 && raw[at - 1] == b'\n');
        }
        // Qualities may begin with `@` too, but then no `+` begins the second line below.
        let mut below = [0; 2];
        memrchr_iter(b'\n', raw).map(|end| end + 1).find(|&start| {
            let initial = raw.get(start).copied().unwrap_or_default();
            let is_header = (initial, below[1]) == (b'@', b'+');
            below = [initial, below[0]];
            is_header
        })
    }

    /// Replaces `records` with the clean ones at the start of `text`, which ends where a record does. Gives the bytes
    /// that they span.
    pub fn parse(&self, text: &Buffer, records: &mut Records) -> usize {
        let raw = text.window();
        kernel!(Cpu::best(), |backend| match self.is_fastq {
            true => self.take(backend, FastqReader::with_capacity(raw, CAPACITY), text, records),
            false => self.take(backend, FastaReader::with_capacity(raw, CAPACITY), text, records),
        })
    }

    #[inline(always)]
    fn take<B: Backend>(
        &self,
        backend: B,
        mut parser: impl FastxReader,
        text: &Buffer,
        records: &mut Records,
    ) -> usize {
        let ReadOptions { raw, rna, ungap, max_length, .. } = self.options;
        let mut table = [0; 64];
        for &base in &b"acgtnu"[..if raw && !rna { 5 } else { 6 }] {
            table[usize::from(base % 16)] = base;
        }
        let bases = Class::Bases { table: &table, no_call: if self.is_fastq && !ungap { b'.' } else { b'A' } };
        let padded = text.padded();
        // No record is longer than its text, so a copy never passes the place that it is loaded from.
        let (out, spans) = records.room(padded.len());
        let mut used = 0;
        let mut filled = 0;
        while let Some(Ok(parsed)) = parser.next() {
            // With its line end in the block, no run of the record goes on into the padding.
            let end = used + parsed.all().len();
            let is_whole = parsed.position().byte() == used as u64 && end < text.window().len();
            if !is_whole || !(1..=max_length).contains(&parsed.raw_seq().len()) {
                break;
            }
            let Some(ends) = self.copy(backend, bases, &parsed, &padded[used..], &mut out[filled..]) else { break };
            spans.push(Span::new(spans.len() as u64, filled, ends));
            filled += ends[3];
            used = end + 1;
        }
        used
    }

    /// Copies the `parsed` record, with which `text` begins, if it is clean. Gives the end of each part in `out`.
    ///
    /// Lengths are taken from needletail wherever the scan agrees, so that no address waits for a vector's result.
    #[inline(always)]
    fn copy<B: Backend>(
        &self,
        backend: B,
        bases: Class,
        parsed: &SequenceRecord,
        text: &[u8],
        out: &mut [u8],
    ) -> Option<[usize; 4]> {
        let from = |part: &[u8]| &text[part.as_ptr().addr() - parsed.all().as_ptr().addr()..];
        let header = parsed.id();
        let symbols = parsed.raw_seq();
        let mut length = symbols.len();
        if copy_run(backend, bases, from(symbols), out) != length {
            length = match copy_lines(backend, bases, from(symbols), length, out) {
                Some(length) => length,
                None => {
                    let length = copy_lines(backend, PRINTABLE, from(symbols), length, out)?;
                    self.tidy(header, &mut out[..length])?
                }
            };
        }

        let mut name = header;
        let mut header_end = length + header.len();
        let printable = copy_run(backend, PRINTABLE, &text[1..], &mut out[length..]);
        if printable != header.len() {
            // A tab or a return may hide a second header beside this one, or a line end.
            if copy_run(backend, Class::Range(b' ', u8::MAX), &text[1..], &mut out[length..]) != header.len() {
                (!header.contains(&b'\r') && !fasta::is_two_headers(header)).then_some(())?;
                out[length..header_end].copy_from_slice(header);
            }
            name = if header[printable] == b' ' { &header[..printable] } else { name_of(header) };
            header_end = length + name.len() + description_of(header, name, &self.options).len();
        }
        (length > 0 && printable > 0).then_some(())?;

        let mut end = header_end;
        if let Some(qualities) = parsed.qual() {
            // Besides its fields, the usual record has only the marker, the `+` and three line ends.
            let is_bare = parsed.all().len() == header.len() + 2 * symbols.len() + 5;
            (is_bare || has_own_plus_line(from(symbols), header)).then_some(())?;
            // A read that loses symbols loses qualities too, which is left to the tolerant parser.
            (length == qualities.len() && copy_run(backend, PRINTABLE, from(qualities), &mut out[end..]) == length)
                .then_some(())?;
            end += if self.options.keeps_qualities { length } else { 0 };
        }
        Some([length, length + name.len(), header_end, end])
    }

    /// The length of a `sequence` that is more than bases once it is tidied, unless it holds a mark or a fault.
    fn tidy(&self, header: &[u8], sequence: &mut [u8]) -> Option<usize> {
        let ReadOptions { raw, rna, ungap, .. } = self.options;
        if (raw && !(rna || ungap || self.is_fastq)) || letters::is_plain(sequence) {
            return Some(sequence.len());
        }
        (scan::all(sequence, scan::residue) && !fasta::is_pir(header, sequence)).then_some(())?;
        letters::tidy(sequence, self.is_fastq.then_some(&mut []), &self.options).ok()
    }
}

/// Some bytes, none of which is a line end.
#[derive(Clone, Copy)]
enum Class<'a> {
    Range(u8, u8),
    /// The letters that the `table` has by their low four bits, in either case, and the `no_call`. U is copied as T.
    Bases {
        table: &'a [u8; 64],
        no_call: u8,
    },
}

const PRINTABLE: Class = Class::Range(b'!', b'~');

/// Copies the bytes of `class` with which the padded `text` begins, and up to a vector more. Gives their number.
#[inline(always)]
fn copy_run<B: Backend>(backend: B, class: Class, text: &[u8], out: &mut [u8]) -> usize {
    let count = B::Lanes::<u8>::COUNT;
    let splat = B::Lanes::<u8>::splat;
    let mut length = 0;
    for (from, to) in text.chunks_exact(count).zip(out.chunks_exact_mut(count)) {
        let mut bytes = B::Lanes::<u8>::load(backend, from);
        let members = match class {
            Class::Range(first, last) => bytes.sub(splat(backend, first)).at_most(splat(backend, last - first)),
            Class::Bases { table, no_call } => {
                let lower = bytes | splat(backend, 0x20);
                let is_base = backend.pick(table, bytes & splat(backend, 15)).equals(lower);
                bytes = bytes.add(lower.equals(splat(backend, b'u')));
                (is_base | bytes.equals(splat(backend, no_call))).top_bits()
            }
        };
        bytes.store(to);
        if members != u64::MAX >> (64 - count) {
            return length + members.trailing_ones() as usize;
        }
        length += count;
    }
    unreachable!("a line end comes before the padding does")
}

/// Copies the lines in the first `length` bytes of `text`, if all are of `class` and none may be a mark or a word. Gives
/// the number of their symbols.
#[inline(always)]
fn copy_lines<B: Backend>(backend: B, class: Class, text: &[u8], length: usize, out: &mut [u8]) -> Option<usize> {
    let mut first_line = None;
    let mut at = 0;
    let mut filled = 0;
    while at < length {
        let line = &text[at..][..copy_run(backend, class, &text[at..], &mut out[filled..])];
        let first_line = *first_line.get_or_insert(line);
        filled += line.len();
        at += line.len();
        if text[at] != b'\n' {
            text[at..].starts_with(b"\r\n").then(|| at += 1)?;
        }
        at += 1;
        let may_be_word = || line.len() < length && may_be_word(line, first_line);
        (matches!(class, Class::Bases { .. }) || !(may_be_mark(line) || may_be_word())).then_some(())?;
    }
    Some(filled)
}

/// Whether the line after the first of `text` is a `+`, alone or with the header.
fn has_own_plus_line(text: &[u8], header: &[u8]) -> bool {
    let mut ends = memchr_iter(b'\n', text);
    let line = ends.next().zip(ends.next()).map(|(before, end)| &text[before + 2..end]);
    line.is_some_and(|line| matches!(line.strip_prefix(header).unwrap_or(line), b"" | b"\r"))
}
