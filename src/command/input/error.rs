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
    #[error("{0}")]
    Record(&'static str),
    #[error("'{}' at position {position} is no part of a sequence; remove it, or score it with --raw", char::from(*byte))]
    Symbol { byte: u8, position: usize },
    #[error("{0} reads as words, not as sequence; remove it, or score it with --raw")]
    Words(String),
    #[error("{0} reads as a vendor's mark of a modification; give the bases alone, or score it with --raw")]
    Modification(String),
    #[error(
        "'{0}' is cutadapt's syntax, which pairlane lacks; give each adapter as plain bases, or score it with --raw"
    )]
    Cutadapt(&'static str),
    #[error("the header is longer than 1 MiB")]
    LongHeader,
    #[error("the line is too long; if it holds a sequence, raise --max-length")]
    LongLine,
    #[error("the sequence is longer than --max-length {0}; raise that limit if this is intended")]
    LongSequence(usize),
    #[error("byte 0x{byte:02X} at position {position} of the {part} is not printable ASCII")]
    Unprintable { byte: u8, position: usize, part: &'static str },
    #[error("the cell {0} is no sequence; fill it in or remove the row, or score it with --raw")]
    NoSequence(String),
    #[error("truncated or malformed FASTQ record: {symbols} bases but {qualities} quality values{hint}")]
    QualityCount { symbols: usize, qualities: usize, hint: &'static str },
    #[error("expected a line that starts with '{expected}', but found '{}'", found.escape_ascii())]
    Marker { expected: char, found: u8 },
}

/// What was read rightly, but may not be what was wanted.
#[derive(Debug, PartialEq, Eq)]
pub struct Warning {
    /// What follows the file's name in the message, such as `: line 3`.
    pub place: String,
    pub cause: &'static str,
}

/// Adds a warning, unless an earlier one has this cause.
pub fn warn(warnings: &mut Vec<Warning>, cause: &'static str, place: impl ToString) {
    if warnings.iter().all(|earlier| earlier.cause != cause) {
        warnings.push(Warning { place: place.to_string(), cause });
    }
}

/// The start of `text` as a message shows it.
fn shown(text: &[u8]) -> String {
    const MOST: usize = 80;
    let cut = if text.len() > MOST { "..." } else { "" };
    String::from_utf8_lossy(&text[..text.len().min(MOST)]).replace(char::is_control, "?") + cut
}

pub fn quoted(text: &[u8]) -> String {
    format!("'{}'", shown(text))
}

/// Names a record in a message. `index` counts from 0, and `name` may be unknown.
pub fn locate(file: &str, index: u64, name: &[u8]) -> String {
    let place = format!("{file}: record {}", index + 1);
    if name.is_empty() { place } else { format!("{place} ({})", shown(name)) }
}
