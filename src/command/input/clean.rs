//! The clean FASTA or FASTQ records at the start of a block, parsed by needletail.
//!
//! needletail refuses blank lines and wrapped FASTQ, and keeps blanks, marks and control bytes in sequences. So one vector
//! pass checks each part of a record while it copies what is kept. From the first record that needs more than
//! [`letters::tidy`], the block is left to the tolerant parsers, which accept it or word the error.

use memchr::{memchr_iter, memrchr_iter};
use needletail::parser::{FastaReader, FastqReader, FastxReader, SequenceRecord};

use super::marks::{Lines, may_be_mark};
use super::names::{description_of, name_of};
use super::options::ReadOptions;
use super::records::Records;
use super::text::Buffer;
use super::{fasta, letters, scan};
use crate::simd::{Backend, Bits, Cpu, Lanes, kernel};

/// needletail copies its input to a buffer of this size, which stays in the first-level cache.
const CAPACITY: usize = 8 << 10;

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
        records.clear();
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
        let mut lines = Lines::default();
        let mut used = 0;
        while let Some(Ok(parsed)) = parser.next() {
            // With its line end in the block, no run of the record goes on into the padding.
            let end = used + parsed.all().len();
            let is_whole = parsed.position().byte() == used as u64 && end < text.window().len();
            let is_sized = (1..=max_length).contains(&parsed.raw_seq().len());
            let record = &text.padded()[used..];
            if !is_whole || !is_sized || self.add(backend, bases, &parsed, record, &mut lines, records).is_none() {
                break;
            }
            used = end + 1;
        }
        records.drop_unfinished();
        used
    }

    /// Adds the `parsed` record, with which `text` begins, if it is clean.
    #[inline(always)]
    fn add<B: Backend>(
        &self,
        backend: B,
        bases: Class,
        parsed: &SequenceRecord,
        text: &[u8],
        lines: &mut Lines,
        records: &mut Records,
    ) -> Option<()> {
        let from = |part: &[u8]| &text[part.as_ptr().addr() - parsed.all().as_ptr().addr()..];
        let header = parsed.id();
        let symbols = parsed.raw_seq();
        let out = &mut records.bytes;
        let start = out.len();
        if append_lines(backend, bases, from(symbols), symbols.len(), None, out).is_none() {
            out.truncate(start);
            append_lines(backend, PRINTABLE, from(symbols), symbols.len(), Some(lines), out)?;
            let length = self.tidy(header, &mut out[start..], lines)?;
            out.truncate(start + length);
        }
        let sequence_end = Some(out.len()).filter(|&end| end > start)?;

        let mut name = Some(append_run(backend, PRINTABLE, &text[1..], out)).filter(|&length| length > 0)?;
        if name < header.len() {
            let seen = name + append_run(backend, Class::Range(b' ', u8::MAX), &text[1 + name..], out);
            // What is left may hide a line end, or a second header beside this one.
            if seen < header.len() {
                (!header.contains(&b'\r') && !fasta::is_two_headers(header)).then_some(())?;
                out.extend_from_slice(&header[seen..]);
            }
            name = if header[name] == b' ' { name } else { name_of(header).len() };
            out.truncate(sequence_end + name + description_of(header, &header[..name], &self.options).len());
        }
        let header_end = out.len();

        if let Some(qualities) = parsed.qual() {
            // Besides its fields, the usual record has only the marker, the `+` and three line ends.
            let is_bare = parsed.all().len() == header.len() + 2 * symbols.len() + 5;
            (is_bare || has_own_plus_line(from(symbols), header)).then_some(())?;
            // A read that loses symbols loses qualities too, which is left to the tolerant parser.
            (append_run(backend, PRINTABLE, from(qualities), out) == sequence_end - start).then_some(())?;
            (qualities.len() == sequence_end - start).then_some(())?;
            out.truncate(if self.options.keeps_qualities { usize::MAX } else { header_end });
        }
        records.finish(records.len() as u64, start, [sequence_end, sequence_end + name, header_end]);
        Some(())
    }

    /// The length of a `sequence` that is more than bases once it is tidied, unless it holds a mark or a fault.
    fn tidy(&self, header: &[u8], sequence: &mut [u8], lines: &mut Lines) -> Option<usize> {
        lines.finish(sequence).ok()?;
        if letters::is_plain(sequence) {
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

/// Appends the bytes of `class` with which the padded `text` begins, and gives their number.
#[inline(always)]
fn append_run<B: Backend>(backend: B, class: Class, text: &[u8], out: &mut Vec<u8>) -> usize {
    let count = B::Lanes::<u8>::COUNT;
    let splat = B::Lanes::<u8>::splat;
    let mut length = 0;
    loop {
        let mut bytes = B::Lanes::<u8>::load(backend, &text[length..]);
        let members = match class {
            Class::Range(first, last) => bytes.sub(splat(backend, first)).at_most(splat(backend, last - first)),
            Class::Bases { table, no_call } => {
                let lower = bytes | splat(backend, 0x20);
                let is_base = backend.pick(table, bytes & splat(backend, 15)).equals(lower);
                bytes = bytes.add(lower.equals(splat(backend, b'u')));
                (is_base | bytes.equals(splat(backend, no_call))).top_bits()
            }
        };
        out.extend_from_slice(bytes.lanes());
        let run = members.trailing_ones() as usize;
        if run < count {
            out.truncate(out.len() - count + run);
            return length + run;
        }
        length += count;
    }
}

/// Appends the first `length` bytes of `text` without their line ends, if all are of `class`. With `lines`, each line is
/// noted, and none may be a mark.
#[inline(always)]
fn append_lines<B: Backend>(
    backend: B,
    class: Class,
    text: &[u8],
    length: usize,
    mut lines: Option<&mut Lines>,
    out: &mut Vec<u8>,
) -> Option<()> {
    let start = out.len();
    let mut at = 0;
    while at < length {
        let run = append_run(backend, class, &text[at..], out);
        if let Some(lines) = &mut lines {
            (!may_be_mark(&text[at..at + run])).then_some(())?;
            // A word strays only beside other lines.
            if run < length {
                lines.note(&out[start..]);
            }
        }
        at += run;
        at += usize::from(text[at] == b'\r');
        (text[at] == b'\n').then_some(())?;
        at += 1;
    }
    Some(())
}

/// Whether the line after the first of `text` is a `+`, alone or with the header.
fn has_own_plus_line(text: &[u8], header: &[u8]) -> bool {
    let mut ends = memchr_iter(b'\n', text);
    let line = ends.next().zip(ends.next()).map(|(before, end)| &text[before + 2..end]);
    line.is_some_and(|line| matches!(line.strip_prefix(header).unwrap_or(line), b"" | b"\r"))
}
