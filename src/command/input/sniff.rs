//! Tells the formats apart, and knows the lines outside records.

use super::alphabet::{is_bases, letters};
use super::cell::{self, Evidence};
use super::marks;

/// How many bytes of text are looked at.
pub const WINDOW: usize = 4096;

/// The length of the comments and the title above the first header, if a file that begins with `start` is FASTA or FASTQ.
pub fn title(start: &[u8]) -> Option<usize> {
    let mut length = 0;
    let mut longest = WINDOW;
    for line in start.split_inclusive(|byte| b"\n\r".contains(byte)) {
        match line.trim_ascii() {
            // UTF-16 without its mark, and rich text.
            [b'>' | b'@', 0, ..] | [b'{', b'\\', ..] => return None,
            [b'>' | b'@', ..] | [b'"', b'>' | b'@', ..] => return (!is_sam(&start[length..])).then_some(length),
            [] | [b';' | b'#', ..] => longest += line.len(),
            text if length + line.len() < longest && is_title(text) => {}
            _ => return None,
        }
        length += line.len();
    }
    None
}

/// False for what may be part of a record, which must not be lost.
fn is_title(line: &[u8]) -> bool {
    let is_sequence = || cell::evidence(line) >= Evidence::Capitals || (is_bases(line) && letters(line) > 3);
    let is_rule = line.iter().all(|byte| b"=-_*".contains(byte));
    let is_quality = line.starts_with(b"+") || line.len() >= 20 && !is_prose(line) && !is_rule;
    !line.iter().any(is_binary) && (marks::is_mark(line) || !line.contains(&b'>') && !is_quality && !is_sequence())
}

/// Whether `ahead` begins with a line between records that holds no data: a comment, an empty row, or grep's `--`.
pub fn is_filler(ahead: &[u8]) -> bool {
    let line = ahead.split(|byte| b"\n\r".contains(byte)).next().unwrap_or_default();
    line == b"--" || marks::is_mark(line) && (line.len() <= 3 || is_prose(line))
}

/// Whether a line is unlike qualities.
fn is_prose(line: &[u8]) -> bool {
    line.iter().any(|byte| byte.is_ascii_lowercase() || *byte == b' ')
}

pub fn is_binary(byte: &u8) -> bool {
    // An escape colours a program's log.
    byte.is_ascii_control() && !byte.is_ascii_whitespace() && *byte != 0x1B
}

pub fn lines(start: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    start.split(|byte| b"\n\r".contains(byte)).map(<[u8]>::trim_ascii).filter(|line| !line.is_empty())
}

pub fn is_number(field: &[u8]) -> bool {
    !field.is_empty() && field.iter().all(u8::is_ascii_digit)
}

/// Whether a file that begins with `start` is SAM, with a header or without.
pub fn is_sam(start: &[u8]) -> bool {
    let mut lines = lines(start);
    match lines.next() {
        // A read of FASTQ may be called `CO` or have tags, but no tab stands in the line below.
        Some(b"@CO" | [b'@', b'C', b'O', b'\t', ..] | [b'@', _, _, b'\t', _, _, b':', ..]) => {
            let is_cut_name = |line: &[u8]| start.len() >= WINDOW && line.len() < 256 && start.ends_with(line);
            lines.find(|line| line[0] != b'@').is_none_or(|line| line.contains(&b'\t') || is_cut_name(line))
        }
        first => first.is_some_and(is_sam_record),
    }
}

/// The line may be cut, since a long read's CIGAR is longer than any window.
fn is_sam_record(line: &[u8]) -> bool {
    let fields = Vec::from_iter(line.split(|&byte| byte == b'\t').take(10));
    let [name, flags, _, position, quality, cigar, ref later @ ..] = fields[..] else { return false };
    let is_cigar =
        cigar == b"*" || (cigar.iter().all(|byte| b"0123456789MIDNSHP=X".contains(byte)) && !is_number(cigar));
    let is_whole = later.len() == 4 && is_number(later[1]);
    !name.starts_with(b">")
        && [flags, position, quality].into_iter().all(is_number)
        && is_cigar
        && (is_whole || line.len() > WINDOW / 2)
}

/// Whether a line with these `fields` begins as one of PAF does.
pub fn is_paf<'a>(fields: impl Iterator<Item = &'a [u8]>) -> bool {
    matches!(Vec::from_iter(fields.take(5))[..], [_, a, b, c, b"+" | b"-" | b"*"] if [a, b, c].into_iter().all(is_number))
}
