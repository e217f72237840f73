//! FASTQ records in any form that is accepted, one by one.

use super::error::Cause;
use super::marks::without_separators;
use super::names::{name_of, stem};
use super::options::ReadOptions;
use super::records::Builder;
use super::scan;
use super::text::{MAX_HEADER, Symbols, Text};

/// Reads what follows a header. It may be wrapped, and hold blanks and blank lines.
#[inline]
pub fn body(text: &mut Text, record: &mut Builder, options: &ReadOptions) -> Result<(), Cause> {
    let mut sequence = Symbols::sequence(options.max_length);
    let mut line = Vec::new();
    if text.next_line()? == Some(b'+') {
        // The sequence is empty, unless it begins with the symbol `+` and a `+` line follows.
        read_line(text, &mut line, options.max_length.max(MAX_HEADER))?;
        let separator_follows = matches!(text.fill(3)?, [_, b'+', ..] | [b'\r', b'\n', b'+', ..]);
        if !scan::all(&line, scan::printable) || !separator_follows {
            record.end_sequence();
            return check_plus_line(&line, record.name(), options);
        }
        sequence.count = line.len();
        record.bytes().append(&mut line);
        if sequence.count > sequence.limit {
            return Err(Cause::LongSequence(sequence.limit));
        }
    }
    loop {
        match text.next_line()? {
            Some(b'+') => break,
            Some(b'@') if sequence.count > 0 => return Err(Cause::Truncated("it has no '+' line")),
            Some(_) => text.symbols(&mut sequence, record.bytes())?,
            None => return Err(Cause::Truncated("the file ends before its '+' line")),
        }
    }
    let length = record.end_sequence();
    if matches!(text.window(), [b'+', b'\n' | b'\r', ..]) {
        text.consume(2);
    } else {
        read_line(text, &mut line, MAX_HEADER)?;
    }

    // Qualities may begin with `@` or `+`, so only their number tells where they end.
    let keep = options.keeps_qualities;
    let mut quality = Symbols { part: "qualities", keep, ..Symbols::sequence(options.max_length) };
    let mut complete_lines = 0;
    let mut first = None;
    while quality.count < length && text.next_line()?.is_some() {
        complete_lines = quality.count;
        first = text.window().first().copied();
        text.symbols(&mut quality, record.bytes())?;
    }
    let mut qualities = quality.count;
    if qualities == length {
        return check_plus_line(&line, record.name(), options);
    }
    // A later line that overshoots may be the next header, not more qualities.
    if qualities > length && complete_lines > 0 && first == Some(b'@') {
        qualities = complete_lines;
    }
    let hint = if qualities > length { "; were files with no final newline joined?" } else { "" };
    Err(Cause::QualityCount { symbols: length, qualities, hint })
}

/// Consumes the rest of a line, and keeps enough of it to show that it is longer than `limit`.
fn read_line(text: &mut Text, line: &mut Vec<u8>, limit: usize) -> Result<bool, Cause> {
    text.line(usize::MAX, |piece| line.extend(if line.len() <= limit { piece } else { &[] }))
}

/// Fails if the `+` line names another read, since lines may then be lost between the two.
#[inline]
fn check_plus_line(line: &[u8], name: &[u8], options: &ReadOptions) -> Result<(), Cause> {
    let [_, header @ ..] = without_separators(line) else { return Ok(()) };
    let other = without_separators(name_of(header));
    let name = without_separators(name);
    // One of the two may lack the suffix of a mate.
    if other.is_empty() || other == name || other == stem(name) || stem(other) == name || options.raw {
        return Ok(());
    }
    Err(Cause::Record(
        "the '+' line names another read, so lines may be missing; check the file, or accept this with --raw",
    ))
}
