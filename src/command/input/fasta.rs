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
        line.extend_from_slice(text.header_line()?);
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
    if is_two_headers(header) {
        return Err(Cause::Record(
            "two headers stand side by side; put one record below the other, or accept this with --raw",
        ));
    }
    if is_pir(header, sequence) {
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

pub fn is_two_headers(header: &[u8]) -> bool {
    memchr::memchr_iter(b'>', header).any(|at| header[..at].ends_with(b"\t"))
}

pub fn is_pir(header: &[u8], sequence: &[u8]) -> bool {
    matches!(header, [b'A'..=b'Z', _, b';', ..]) && !header.contains(&b'=') && sequence.ends_with(b"*")
}

/// Whether a file whose `text` begins with `>` is `.seq`. Only its second line shows that the first is no header.
pub fn is_seq(text: &mut Text, options: &ReadOptions) -> Result<bool, Cause> {
    let longest = if options.interleaved { options.max_length.max(MAX_HEADER) } else { MAX_HEADER };
    let too_long = Cause::Record("the first line is longer than the 1 MiB of a header, and than --max-length");
    let length =
        text.line_length(longest + 1)?.ok_or(if options.interleaved { too_long } else { Cause::LongHeader })?;
    let (line, rest) = text.peek(length + 256)?.split_at(length);
    let is_seq = rest.trim_ascii_start().starts_with(b"<");
    if is_seq && !options.interleaved && line.len() > 4 && is_bases(line) {
        return Err(Cause::Foreign("this is a .seq file of pairs; give it alone to `pairlane pairs`"));
    }
    Ok(is_seq && options.interleaved)
}
