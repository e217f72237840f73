//! FASTQ records in any form that is accepted, one by one.

use super::error::Cause;
use super::marks::without_separators;
use super::names::{name_of, stem};
use super::options::ReadOptions;
use super::records::Draft;
use super::scan;
use super::text::{MAX_HEADER, Text};

/// Reads what follows a header. It may be wrapped, and hold blanks and blank lines.
#[inline]
pub fn body(text: &mut Text, draft: &mut Draft, options: &ReadOptions) -> Result<(), Cause> {
    let Draft { header, sequence, qualities } = draft;
    let mut plus_line = Vec::new();
    loop {
        match text.next_line()? {
            Some(b'+') if matches!(text.window(), [_, b'\n' | b'\r', ..]) && !sequence.is_empty() => {
                break text.consume(2);
            }
            Some(b'+') => {
                plus_line = text.line(options.max_length.max(MAX_HEADER))?.ok_or(Cause::LongHeader)?.into();
                // The sequence itself may begin with the symbol `+`, if a `+` line follows.
                let has_another = matches!(text.fill(3)?, [_, b'+', ..] | [b'\r', b'\n', b'+', ..]);
                if !(sequence.is_empty() && has_another && scan::all(&plus_line, scan::printable)) {
                    break;
                }
                sequence.append(&mut plus_line);
            }
            Some(b'@') if !sequence.is_empty() => {
                return Err(Cause::Record("truncated FASTQ record: it has no '+' line"));
            }
            Some(_) => text.symbols("sequence", options.max_length, sequence)?,
            None => return Err(Cause::Record("truncated FASTQ record: the file ends before its '+' line")),
        }
    }

    // Qualities may begin with `@` or `+`, so only their number tells where they end.
    let mut last_line = 0;
    while qualities.len() < sequence.len() && text.next_line()?.is_some() {
        last_line = qualities.len();
        text.symbols("qualities", options.max_length, qualities)?;
    }
    if qualities.len() != sequence.len() {
        // A later line that overshoots may be the next header, not more qualities.
        let is_header = qualities.len() > sequence.len() && last_line > 0 && qualities[last_line] == b'@';
        let qualities = if is_header { last_line } else { qualities.len() };
        let hint = if qualities > sequence.len() { "; were files with no final newline joined?" } else { "" };
        return Err(Cause::QualityCount { symbols: sequence.len(), qualities, hint });
    }
    let [_, repeated @ ..] = without_separators(&plus_line) else { return Ok(()) };
    let [own, other] = [&header[..], repeated].map(|header| without_separators(name_of(header.trim_ascii_start())));
    // One of the two may lack the suffix of a mate.
    if other.is_empty() || other == own || other == stem(own) || stem(other) == own || options.raw {
        return Ok(());
    }
    Err(Cause::Record(
        "the '+' line names another read, so lines may be missing; check the file, or accept it with --raw",
    ))
}
