//! Runs of clean FASTA and FASTQ records, parsed by needletail.
//!
//! needletail refuses blank lines and wrapped FASTQ, and keeps blanks, marks and control bytes in
//! sequences. So it gets one window of the text at a time, and a vector scan confirms that each
//! record is plain. From the first that is not, the window is left to the tolerant parsers, which
//! accept it or word the error. So is the record that the window's end cuts.

use memchr::{memchr, memchr_iter, memrchr_iter};
use needletail::parser::{FastaReader, FastqReader, FastxReader, SequenceRecord};

use super::findings::Findings;
use super::names::name_of;
use super::options::{Extra, ReadOptions};
use super::records::{Builder, Records};
use super::scan;

/// needletail copies its input to a buffer of this size, which stays in the first-level cache.
const CAPACITY: usize = 8 << 10;

/// Appends the clean FASTQ records at the start of `window` to `out`, and gives the bytes that they span.
///
/// The first has index `first`.
pub fn fastq(window: &[u8], out: &mut Records, first: u64, findings: &Findings, options: &ReadOptions) -> usize {
    let plain = findings.plain(true, options);
    take(FastqReader::with_capacity(window, CAPACITY), window, out, first, options, |parsed, record| {
        let (header, sequence, quality) = (parsed.id(), parsed.raw_seq(), parsed.qual().unwrap_or_default());
        record.bytes().extend_from_slice(sequence);
        record.end_sequence();
        if options.extra == Extra::Quality {
            record.bytes().extend_from_slice(quality);
        }
        // Besides its fields, the usual record has only the marker, the `+` and its line ends.
        let (all, fields) = (parsed.all(), header.len() + sequence.len());
        let is_bare = all.len() == fields + quality.len() + 5 || all[fields + 3..].starts_with(b"\r\n+\r\n");
        let is_own = is_bare || has_own_plus_line(all, header);
        is_own && plain(sequence) && scan::all_within(quality, 0, b'!', b'~')
    })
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

/// The same for FASTA, where a record is complete only once the next header is in the window.
pub fn fasta(window: &[u8], out: &mut Records, first: u64, findings: &Findings, options: &ReadOptions) -> usize {
    let last_header = memrchr_iter(b'>', window).find(|&at| at > 0 && window[at - 1] == b'\n');
    let window = &window[..last_header.unwrap_or(0)];
    let plain = findings.plain(false, options);
    take(FastaReader::with_capacity(window, CAPACITY), window, out, first, options, |parsed, record| {
        let (lines, mut start) = (parsed.raw_seq(), 0);
        for end in memchr_iter(b'\n', lines).chain([lines.len()]) {
            record.bytes().extend_from_slice(without_return(&lines[start..end]));
            start = end + 1;
        }
        record.end_sequence() > 0 && plain(record.sequence())
    })
}

/// `body` appends what follows the name, and tells whether that is plain.
#[inline]
fn take(
    mut parser: impl FastxReader,
    window: &[u8],
    out: &mut Records,
    first: u64,
    options: &ReadOptions,
    body: impl Fn(&SequenceRecord, &mut Builder) -> bool,
) -> usize {
    let (mut index, mut used) = (first, 0);
    while let Some(Ok(parsed)) = parser.next() {
        let mut name = parsed.id();
        let end = parsed.position().byte() as usize + parsed.all().len();
        if end >= window.len() || parsed.raw_seq().len() > options.max_length {
            break;
        }
        let printable = scan::prefix(&window[used + 1..], scan::printable);
        if printable < name.len() {
            if printable == 0 || memchr(b'\r', name).is_some() {
                break;
            }
            name = name_of(name);
        }
        let mut record = Builder::new(out, index);
        record.set_name(name, index + 1);
        if !body(&parsed, &mut record) {
            record.discard();
            break;
        }
        record.finish();
        (index, used) = (index + 1, end + 1);
    }
    used
}
