//! The clean FASTA or FASTQ records at the start of a block, parsed by needletail and left where they lie.
//!
//! needletail refuses blank lines and wrapped FASTQ, and keeps blanks, marks and control bytes in
//! sequences. So a vector scan confirms that each record is plain, or else a copy of it is tidied. From the first
//! that needs more, the block is left to the tolerant parsers, which accept it or word the error.

use std::mem::MaybeUninit;
use std::ops::Range;

use memchr::{memchr_iter, memchr2, memrchr_iter};
use needletail::parser::{FastaReader, FastqReader, FastxReader, SequenceRecord};

use super::ahead::claim;
use super::marks::{Lines, may_be_mark};
use super::names::{description_of, name_of};
use super::options::ReadOptions;
use super::records::{Records, Span};
use super::{letters, scan};
use crate::simd::{Backend, Cpu, kernel};

/// needletail copies its input to a buffer of this size, which stays in the first-level cache.
const CAPACITY: usize = 8 << 10;
/// A job holds whole blocks, but counts only names and sequences. To bound its memory, a longer header is not clean.
const LONGEST_HEADER: usize = 2 << 10;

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

    /// Finds the clean records in the first `length` bytes of the buffer of `records`, and gives the bytes that they span.
    ///
    /// The text must end where a record does.
    pub fn parse(&self, records: &mut Records, length: usize) -> usize {
        // Room for copies doubles a block's memory, so it is made only once it is needed.
        let has_room = records.raw().len() >= 2 * length;
        let mut with_room = |size| {
            let (buffer, spans) = records.cleared(length + size);
            let (raw, bytes) = buffer.split_at_mut(length);
            let mut room = Room { bytes, offset: length, ..Room::default() };
            let clean = match self.is_fastq {
                true => kernel!(Cpu::best(), |backend| self.fastq(backend, raw, &mut room, spans)),
                false => self.fasta(raw, &mut room, spans),
            };
            (!room.is_lacking).then_some(clean)
        };
        with_room(if has_room { length } else { 0 }).or_else(|| with_room(length)).unwrap_or(0)
    }

    #[inline(always)]
    fn fastq<B: Backend>(&self, backend: B, raw: &[u8], room: &mut Room, spans: &mut Vec<Span>) -> usize {
        self.take(
            FastqReader::with_capacity(raw, CAPACITY),
            raw,
            spans,
            #[inline(always)]
            |parsed, start| {
                let all = parsed.all();
                let sequence = parsed.raw_seq();
                let qualities = parsed.qual().unwrap_or_default();
                // Besides its fields, the usual record has only the marker, the `+` and its line ends.
                let fields = parsed.id().len() + sequence.len();
                let is_bare = all.len() == fields + qualities.len() + 5 || all[fields + 3..].starts_with(b"\r\n+\r\n");
                (is_bare || has_own_plus_line(all, parsed.id())).then_some(())?;
                let kept = place(if self.options.keeps_qualities { qualities } else { &qualities[..0] }, all, start);
                if scan::is_usual_read(backend, sequence, qualities) {
                    return Some([place(sequence, all, start), kept]);
                }
                scan::all_within(qualities, 0, b'!', b'~').then_some(())?;
                if !self.options.ungap
                    && scan::all(sequence, |bytes| scan::among(b"ACGTN")(bytes) | scan::is(bytes, b'.'))
                {
                    return Some([place(sequence, all, start), kept]);
                }
                // A read that loses symbols loses qualities too, which is left to the tolerant parser.
                Some([room.copy(sequence, true, &self.options).filter(|copy| copy.len() == sequence.len())?, kept])
            },
        )
    }

    fn fasta(&self, raw: &[u8], room: &mut Room, spans: &mut Vec<Span>) -> usize {
        self.take(FastaReader::with_capacity(raw, CAPACITY), raw, spans, |parsed, start| {
            let lines = Some(parsed.raw_seq()).filter(|lines| !lines.is_empty())?;
            let is_plain = !room.is_wrapped && letters::is_plain(lines) && !may_be_mark(lines);
            let sequence =
                if is_plain { place(lines, parsed.all(), start) } else { room.copy(lines, false, &self.options)? };
            (!sequence.is_empty()).then_some([sequence, 0..0])
        })
    }

    /// `body` gives the places of the sequence and the qualities of a record that begins at the given byte, if it is plain.
    #[inline(always)]
    fn take(
        &self,
        mut parser: impl FastxReader,
        raw: &[u8],
        spans: &mut Vec<Span>,
        mut body: impl FnMut(&SequenceRecord, usize) -> Option<[Range<usize>; 2]>,
    ) -> usize {
        let mut used = 0;
        claim(spans.spare_capacity_mut(), MaybeUninit::zeroed());
        while let Some(Ok(parsed)) = parser.next() {
            let mut name = parsed.id();
            let end = used + parsed.all().len();
            let is_long = parsed.raw_seq().len() > self.options.max_length || name.len() > LONGEST_HEADER;
            if is_long || parsed.position().byte() != used as u64 || end >= raw.len() {
                break;
            }
            let printable = scan::prefix(&raw[used + 1..], scan::printable);
            if printable == 0 || printable < name.len() && memchr2(b'\r', b'\t', name).is_some_and(|_| is_odd(name)) {
                break;
            } else if printable < name.len() {
                name = if name[printable] == b' ' { &name[..printable] } else { name_of(name) };
            }
            let Some([sequence, qualities]) = body(&parsed, used) else { break };
            let header = used + 1..used + 1 + name.len() + description_of(parsed.id(), name, &self.options).len();
            let qualities = (!qualities.is_empty()).then_some(qualities.start);
            spans.push(Span::new(spans.len() as u64, header, name.len(), sequence, qualities));
            used = end + 1;
        }
        used
    }
}

/// The part of a block's buffer after its text, for the sequences that cannot stay as they lie.
#[derive(Default)]
struct Room<'a> {
    bytes: &'a mut [u8],
    /// Where `bytes` begin in the buffer.
    offset: usize,
    filled: usize,
    lines: Lines,
    /// Whether a copy was wanted, and there are no bytes.
    is_lacking: bool,
    /// Whether the last copy had several lines, as the next sequence then may.
    is_wrapped: bool,
}

impl Room<'_> {
    /// The place of a tidied copy of `lines`, unless they hold a mark or a fault.
    fn copy(&mut self, lines: &[u8], is_read: bool, options: &ReadOptions) -> Option<Range<usize>> {
        self.is_lacking = self.bytes.is_empty();
        let copy = self.bytes.get_mut(self.filled..self.filled + lines.len())?;
        let mut length = 0;
        let mut start = 0;
        for end in memchr_iter(b'\n', lines).chain([lines.len()]) {
            let line = Some(without_return(&lines[start..end])).filter(|line| !may_be_mark(line))?;
            copy[length..][..line.len()].copy_from_slice(line);
            length += line.len();
            start = end + 1;
            self.lines.note(&copy[..length]);
        }
        self.is_wrapped = length < lines.len();
        let copy = &mut copy[..length];
        self.lines.finish(copy).ok()?;
        if !letters::is_plain(copy) {
            scan::all(copy, scan::residue).then_some(())?;
            length = letters::tidy(copy, is_read.then_some(&mut []), options).ok()?;
        }
        self.filled += length;
        Some(self.offset + self.filled - length..self.offset + self.filled)
    }
}

/// Whether a header hides a line end, or a second header beside it.
fn is_odd(header: &[u8]) -> bool {
    header.contains(&b'\r') || memchr::memmem::find(header, b"\t>").is_some()
}

/// Where `part` of a `record` in needletail's buffer lies in the block, in which the record begins at `start`.
#[inline]
fn place(part: &[u8], record: &[u8], start: usize) -> Range<usize> {
    let first = start + (part.as_ptr().addr() - record.as_ptr().addr());
    first..first + part.len()
}

/// Whether the third line of a record is a `+`, alone or with the header.
fn has_own_plus_line(record: &[u8], header: &[u8]) -> bool {
    let mut ends = memchr_iter(b'\n', record).skip(1);
    let line = ends.next().zip(ends.next()).map(|(before, end)| without_return(&record[before + 2..end]));
    line.is_some_and(|line| line.is_empty() || line == header)
}

#[inline]
fn without_return(line: &[u8]) -> &[u8] {
    line.strip_suffix(b"\r").unwrap_or(line)
}
