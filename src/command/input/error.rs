//! What can be wrong with an input, worded for the user.

use std::io;

/// A fault in an input, with the file and, where it lies in one, the record.
#[derive(Debug, thiserror::Error)]
#[error("{place}: {cause}")]
pub struct InputError {
    pub(super) place: String,
    pub(super) cause: Cause,
}

#[derive(Debug, thiserror::Error)]
pub enum Cause {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("not FASTA or FASTQ, nor other reads or sequences: {0}")]
    Foreign(&'static str),
    #[error("{0}")]
    Table(String),
    #[error("line {line}: {problem}")]
    Line { line: u64, problem: String },
    #[error("{0}")]
    Sam(&'static str),
    #[error("the header is longer than 1 MiB")]
    LongHeader,
    #[error("the sequence is longer than --max-length {0}; raise that limit if this is intended")]
    LongSequence(usize),
    #[error("byte 0x{byte:02X} at position {position} of the {part} is not printable ASCII")]
    Unprintable { byte: u8, position: usize, part: &'static str },
    #[error("truncated FASTQ record: {0}")]
    Truncated(&'static str),
    #[error("truncated or malformed FASTQ record: {symbols} bases but {qualities} quality values{hint}")]
    QualityCount { symbols: usize, qualities: usize, hint: &'static str },
    #[error("expected a line that starts with '{expected}', but found '{}'", found.escape_ascii())]
    Marker { expected: char, found: u8 },
    #[error("truncated .seq file: the last '>' line has no '<' line")]
    LoneQuery,
}

/// Names a record in a message. `index` counts from 0, and `name` may be unknown.
pub fn locate(file: &str, index: u64, name: &[u8]) -> String {
    const SHOWN: usize = 80;
    let number = index + 1;
    if name.is_empty() {
        return format!("{file}: record {number}");
    }
    let shown = String::from_utf8_lossy(&name[..name.len().min(SHOWN)]);
    let shown = shown.replace(char::is_control, "?");
    let cut = if name.len() > SHOWN { "..." } else { "" };
    format!("{file}: record {number} ({shown}{cut})")
}
