//! The clean FASTA or FASTQ records at the start of a block, parsed by needletail and left where they lie.
//!
//! needletail refuses blank lines and wrapped FASTQ, and keeps blanks, marks and control bytes in
//! sequences. So a vector scan confirms that each record is plain. From the first that is not, the
//! block is left to the tolerant parsers, which accept it or word the error.

use std::ops::Range;

use memchr::{memchr, memchr_iter, memrchr_iter};
use needletail::parser::{FastaReader, FastqReader, FastxReader, SequenceRecord};

use super::biology::Titles;
use super::findings::Seen;
use super::names::{description_of, name_of};
use super::options::ReadOptions;
use super::records::{Parts, Records, Spans};
use super::scan;
use crate::simd::{Backend, Cpu, kernel};

/// needletail copies its input to a buffer of this size, which stays in the first-level cache.
const CAPACITY: usize = 8 << 10;
/// A job holds whole blocks, but counts only names and sequences. To bound its memory, a longer header is not clean.
const LONGEST_HEADER: usize = 2 << 10;

#[derive(Clone, Copy)]
pub struct Parser {
    pub is_fastq: bool,
    pub seen: Seen,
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
        if self.is_fastq {
            let (raw, spans) = records.cleared(length);
            return kernel!(Cpu::best(), |backend| self.fastq(backend, raw, spans));
        }
        // Room to unwrap sequences doubles a block's memory, so it is made only once it is needed.
        let has_room = records.raw().len() >= 2 * length;
        let mut with_room = |room| {
            let (buffer, spans) = records.cleared(length + room);
            let (raw, unwrapped) = buffer.split_at_mut(length);
            self.fasta(raw, unwrapped, spans)
        };
        with_room(if has_room { length } else { 0 }).or_else(|| with_room(length)).unwrap_or(0)
    }

    #[inline(always)]
    fn fastq<B: Backend>(&self, backend: B, raw: &[u8], spans: &mut Spans) -> usize {
        let (plain, keeps_quality) = (self.seen.plain(true, &self.options), self.options.keeps_qualities);
        let last_plain = self.seen.last_plain();
        self.take(
            FastqReader::with_capacity(raw, CAPACITY),
            raw,
            spans,
            #[inline(always)]
            |parsed, start| {
                let (header, sequence, quality) = (parsed.id(), parsed.raw_seq(), parsed.qual().unwrap_or_default());
                // Besides its fields, the usual record has only the marker, the `+` and its line ends.
                let (all, fields) = (parsed.all(), header.len() + sequence.len());
                let is_bare = all.len() == fields + quality.len() + 5 || all[fields + 3..].starts_with(b"\r\n+\r\n");
                let is_own = is_bare || has_own_plus_line(all, header);
                let kept = if keeps_quality { quality } else { &sequence[..0] };
                let is_plain = scan::is_usual_read(backend, sequence, last_plain, quality)
                    || plain(sequence) && scan::all_within(quality, 0, b'!', b'~');
                (is_own && is_plain).then(|| [place(sequence, all, start), place(kept, all, start)])
            },
        )
    }

    /// A sequence of several lines is copied to `unwrapped`, which follows `raw`. Fails if that is needed, and empty.
    fn fasta(&self, raw: &[u8], unwrapped: &mut [u8], spans: &mut Spans) -> Option<usize> {
        let (plain, mut filled) = (self.seen.plain(false, &self.options), 0);
        let (mut is_wrapped, mut lacks_room) = (false, false);
        let clean = self.take(FastaReader::with_capacity(raw, CAPACITY), raw, spans, |parsed, start| {
            let lines = Some(parsed.raw_seq()).filter(|lines| !lines.is_empty())?;
            if !is_wrapped && plain(lines) {
                let sequence = place(lines, parsed.all(), start);
                return Some([sequence.clone(), sequence.end..sequence.end]);
            } else if unwrapped.is_empty() {
                lacks_room = true;
                return None;
            }
            let (first, mut line, mut titles) = (filled, 0, Titles::default());
            for end in memchr_iter(b'\n', lines).chain([lines.len()]) {
                let symbols = without_return(&lines[line..end]);
                unwrapped[filled..][..symbols.len()].copy_from_slice(symbols);
                (filled, line) = (filled + symbols.len(), end + 1);
                titles.add_line(&unwrapped[first..filled]);
            }
            is_wrapped = filled - first < lines.len();
            let end = raw.len() + filled;
            let sequence = &unwrapped[first..filled];
            (!sequence.is_empty() && !titles.any(sequence) && plain(sequence))
                .then_some([raw.len() + first..end, end..end])
        });
        (!lacks_room).then_some(clean)
    }

    /// `body` gives the places of the sequence and the qualities of a record that begins at the given byte, if it is plain.
    #[inline(always)]
    fn take(
        &self,
        mut parser: impl FastxReader,
        raw: &[u8],
        spans: &mut Spans,
        mut body: impl FnMut(&SequenceRecord, usize) -> Option<[Range<usize>; 2]>,
    ) -> usize {
        let mut used = 0;
        spans.claim();
        while let Some(Ok(parsed)) = parser.next() {
            let (mut name, end) = (parsed.id(), used + parsed.all().len());
            let is_long = parsed.raw_seq().len() > self.options.max_length || name.len() > LONGEST_HEADER;
            if is_long || parsed.position().byte() != used as u64 || end >= raw.len() {
                break;
            }
            let printable = scan::prefix(&raw[used + 1..], scan::printable);
            if printable == 0 || printable < name.len() && memchr(b'\r', name).is_some() {
                break;
            } else if printable < name.len() {
                name = if name[printable] == b' ' { &name[..printable] } else { name_of(name) };
            }
            let Some([sequence, qualities]) = body(&parsed, used) else { break };
            let description_length = description_of(parsed.id(), name, &self.options).len();
            spans.push(
                name[0],
                Parts { name: used + 1..used + 1 + name.len(), description_length, sequence, qualities },
            );
            used = end + 1;
        }
        used
    }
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
