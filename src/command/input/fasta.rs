//! FASTA records in any form that is accepted, one by one, and the `.seq` lines that look like them.

use super::alphabet::is_bases;
use super::cell::{self, Evidence};
use super::error::Cause;
use super::marks::{self, Lines};
use super::options::ReadOptions;
use super::scan;
use super::text::{MAX_HEADER, Text};

/// How far to look for what follows a header.
const LOOKAHEAD: usize = 16 << 10;
/// No `--max-length` allows a longer sequence.
const LONGEST_SEQUENCE: usize = 1 << 30;
const JOINED: &str = "a '>' or '@' is no part of a sequence, but may be a header that `cat` joined to it; \
                      give a header a line of its own, or score the symbol with --raw";

/// Reads the symbols after a header into `out`, and tells whether a spreadsheet's separators ended their lines.
#[inline]
pub fn sequence(text: &mut Text, out: &mut Vec<u8>, options: &ReadOptions) -> Result<bool, Cause> {
    let limit = options.max_length;
    let mut lines = Lines::default();
    while let Some(initial) = text.next_line()?.filter(|&initial| initial != b'>') {
        let start = out.len();
        if options.raw {
            text.symbols("sequence", limit, out)?;
        } else if b"@\"".contains(&initial) && is_header(text.peek(LOOKAHEAD)?) {
            break;
        } else if matches!(text.run(scan::residue, limit, out)?, None | Some(b'\n' | b'\r'))
            && !marks::may_be_mark(&out[start..])
            && !lines.has_ended
        {
            lines.note(out);
        } else {
            let mut line = out.split_off(start);
            rest_of_line(text, &mut line, start > 0, limit)?;
            lines.add(&line, out)?;
        }
        if out.len() > limit {
            return Err(Cause::LongSequence(limit));
        }
    }
    let is_separated = lines.is_separated;
    lines.finish(out).map(|()| is_separated)
}

/// Completes a `line` that has marks, up to its end or to a header that `cat` joined to it.
#[cold]
fn rest_of_line(text: &mut Text, line: &mut Vec<u8>, follows_symbols: bool, limit: usize) -> Result<(), Cause> {
    if line.is_empty() && matches!(text.window(), [b';' | b'#', ..]) {
        text.header_line(line)?;
        // In a comment, `a > b` and `->` are prose.
        let is_joined = line.windows(2).any(|two| two[1] == b'>' && !b" -".contains(&two[0]));
        let goes_on = follows_symbols && text.next_line()?.is_some_and(|initial| initial != b'>');
        return if is_joined && goes_on { Err(Cause::Record(JOINED)) } else { Ok(()) };
    }
    // Marks and blanks do not count towards the limit, but they too must end somewhere.
    let longest = limit.saturating_mul(2).saturating_add(MAX_HEADER);
    let goes_on = |bytes| !b"\n\r>".iter().fold(scan::is(bytes, b'@'), |any, &end| any | scan::is(bytes, end));
    match text.run(goes_on, longest, line)? {
        _ if line.len() > longest => Err(Cause::LongSequence(limit)),
        Some(b'>' | b'@') if !is_header(text.peek(LOOKAHEAD)?) => Err(Cause::Record(JOINED)),
        _ => Ok(()),
    }
}

/// Whether `ahead` begins with a header in quotes, one that `cat` joined to a line, or one of FASTQ.
fn is_header(ahead: &[u8]) -> bool {
    let mut lines = ahead.split(|byte| b"\n\r".contains(byte)).filter(|line| !line.is_empty());
    match lines.next().unwrap_or_default() {
        [b'"', b'>', ..] => true,
        // `A>G` within a sequence is none.
        [b'>', name @ ..] if !name.is_empty() && name.iter().all(|byte| b"ACGT".contains(byte)) => false,
        [b'>', ..] => lines.next().is_some_and(|line| line[0] != b'>'),
        [b'@', ..] | [b'"', b'@', ..] => {
            lines.find(|line| b"+>".contains(&line[0])).map_or(ahead.len() == LOOKAHEAD, |line| line[0] == b'+')
        }
        _ => false,
    }
}

/// Fails where a header shows that a record is not what it seems, as when a spreadsheet's cells stand side by side.
#[inline]
pub fn check_header(header: &[u8], sequence: &[u8]) -> Result<(), Cause> {
    if memchr::memmem::find(header, b"\t>").is_some() {
        return Err(Cause::Record(
            "two headers stand side by side; put one record below the other, or accept this with --raw",
        ));
    }
    if matches!(header, [b'A'..=b'Z', _, b';', ..]) && !header.contains(&b'=') && sequence.ends_with(b"*") {
        return Err(Cause::Foreign("this is PIR, whose second line is a description; convert it to FASTA"));
    }
    let is_separator = |byte: &u8| b" \t,;\"".contains(byte);
    let holds_sequence = || {
        let description = header.splitn(2, is_separator).nth(1).unwrap_or_default();
        let mut cells = description.split(is_separator).chain([description]);
        // A read's header may hold an index or a UMI, which is shorter or follows a `_`.
        let mut fields = header.split(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_').skip(1);
        cells.any(|cell| cell::evidence(cell) == Evidence::Sure)
            || fields.any(|field| field.len() >= 18 && cell::evidence(field) == Evidence::Sure)
    };
    if sequence.is_empty() && holds_sequence() {
        return Err(Cause::Record(
            "the sequence is empty, but the header holds one; give it a line of its own, or accept this with --raw",
        ));
    }
    Ok(())
}

/// Reads the first line of a file that starts with `>`, and tells whether the file is `.seq`.
///
/// Only the second line shows whether the first was a header or a sequence, and so which limit holds for it.
pub fn first_line(text: &mut Text, line: &mut Vec<u8>, options: &ReadOptions) -> Result<bool, Cause> {
    let mut keep =
        |piece: &[u8]| line.extend(if line.len() <= options.max_length.max(MAX_HEADER) { piece } else { &[] });
    let longest = if options.interleaved { LONGEST_SEQUENCE } else { MAX_HEADER };
    let seq_follows = text.line(longest, &mut keep)? && text.next_line()? == Some(b'<');
    if seq_follows && options.interleaved {
        return if line.len() > options.max_length.max(MAX_HEADER) {
            Err(Cause::LongSequence(options.max_length))
        } else {
            Ok(true)
        };
    } else if seq_follows && line.len() > 3 && is_bases(line) {
        return Err(Cause::Foreign("this is a .seq file of pairs; give it alone to `pairlane pairs`"));
    }
    if line.len() > MAX_HEADER { Err(Cause::LongHeader) } else { Ok(false) }
}
