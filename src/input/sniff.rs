//! Recognises the files that people give in place of FASTA or FASTQ, and the lines that lie outside records.

use super::biology::{is_biological, is_nucleotides};
use super::marks;

const SAM: &str = "this is SAM; convert it with `samtools fastq`";

const SIGNATURES: [(&[u8], &str); 11] = [
    (b"BAM\x01", "this is BAM; convert it with `samtools fastq`"),
    (b"CRAM\x02", "this is CRAM; convert it with `samtools fastq`"),
    (b"CRAM\x03", "this is CRAM; convert it with `samtools fastq`"),
    (b"@HD\tVN:", SAM),
    (b"@SQ\tSN:", SAM),
    (b"@RG\tID:", SAM),
    (b"@PG\tID:", SAM),
    (b"LOCUS ", "this is GenBank; export it as FASTA"),
    (b"ID   ", "this is EMBL or UniProt text; export it as FASTA"),
    (b"PK\x03\x04", "this is a zip archive; unpack it first"),
    (b"{\\rtf", "this is rich text; save it as plain text"),
];

/// How many bytes of text are looked at.
pub const WINDOW: usize = 4096;

/// The length of the title above the first header of a file that begins with `start`, or else what the file is.
pub fn title(start: &[u8]) -> Result<usize, &'static str> {
    let mut length = 0;
    for line in start.split_inclusive(|byte| b"\n\r".contains(byte)) {
        if let Some((_, what)) = SIGNATURES.iter().find(|(magic, _)| start[length..].starts_with(magic)) {
            return Err(what);
        }
        match line.trim_ascii() {
            [b'>' | b'@', ..] | [b'"', b'>' | b'@', ..] => return Ok(length),
            text if is_title(text) => length += line.len(),
            _ => break,
        }
    }
    if start.is_empty() { Ok(0) } else { Err(foreign(start)) }
}

/// False for what may be part of a record, which must not be lost.
fn is_title(line: &[u8]) -> bool {
    let is_sequence = || marks::tidied(line).is_some_and(|rest| is_biological(&rest)) || is_nucleotides(line);
    let is_rule = line.iter().all(|byte| b"=-_*".contains(byte));
    let is_quality = line.starts_with(b"+") || line.len() >= 20 && !is_prose(line) && !is_rule;
    !line.iter().any(is_binary) && (marks::is_mark(line) || !line.contains(&b'>') && !is_quality && !is_sequence())
}

/// Whether `ahead` begins with a line between records that holds no data: a comment, an empty row, or grep's `--`.
pub fn is_filler(ahead: &[u8]) -> bool {
    let line = ahead.split(|byte| b"\n\r".contains(byte)).next().unwrap_or_default();
    let line = &line[..line.len().min(WINDOW)];
    line == b"--" || marks::is_mark(line) && (line.len() <= 3 || is_prose(line))
}

/// Whether a line is unlike qualities.
fn is_prose(line: &[u8]) -> bool {
    line.iter().any(|byte| byte.is_ascii_lowercase() || *byte == b' ')
}

fn is_binary(byte: &u8) -> bool {
    byte.is_ascii_control() && !byte.is_ascii_whitespace()
}

fn foreign(start: &[u8]) -> &'static str {
    let line = start.split(|&byte| byte == b'\n').next().unwrap_or(start);
    if start.get(257..262) == Some(b"ustar") {
        "this is a tar archive; unpack it first"
    } else if start.iter().any(is_binary) {
        "this is binary data"
    } else if line.iter().filter(|&&byte| byte == b'\t').count() >= 9 {
        "this looks like SAM with no header, or a table; convert SAM with `samtools fastq`"
    } else {
        "this is text with no header; put a '>name' line before each sequence"
    }
}
