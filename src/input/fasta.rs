//! FASTA records in any form that is accepted, one by one, and the `.seq` lines that look like them.

use super::error::Cause;
use super::options::ReadOptions;
use super::text::{MAX_HEADER, Symbols, Text};
use super::{marks, scan};

/// How far to look for what follows a header.
const LOOKAHEAD: usize = 16 << 10;

/// Appends the sequence after a header to `out`, and tells whether separators ended its lines.
///
/// `in_biology` is whether a record of nothing but marks is to be tidied.
#[inline]
pub fn sequence(text: &mut Text, out: &mut Vec<u8>, options: &ReadOptions, in_biology: bool) -> Result<bool, Cause> {
    let (start, mut symbols) = (out.len(), Symbols::sequence(options.max_length));
    let ends_line = |stop| matches!(stop, None | Some(b'\n' | b'\r'));
    while let Some(first) = text.next_line()?.filter(|&first| first != b'>') {
        let line = out.len();
        if options.raw {
            text.symbols(&mut symbols, out)?;
        } else if first == b'-'
            || !ends_line(text.run(scan::letter, &mut symbols, out)?)
                && !ends_line(text.run(scan::residue, &mut symbols, out)?)
        {
            let mut lines = out.split_off(start);
            lines.insert(line - start, b'\n');
            return untidy(text, lines, out, options.max_length, in_biology);
        }
    }
    Ok(false)
}

/// Adds the rest of a sequence to `lines`, with its blanks and line ends, and then decides what its marks are.
#[cold]
fn untidy(
    text: &mut Text,
    mut lines: Vec<u8>,
    out: &mut Vec<u8>,
    limit: usize,
    in_biology: bool,
) -> Result<bool, Cause> {
    let tidied = |lines: &[u8], may_be_empty| marks::tidied(lines).filter(|rest| may_be_empty || !rest.is_empty());
    let (mut in_comment, mut may_end) = (false, true);
    while let Some(&byte) = text.fill(1)?.first() {
        if matches!(byte, b'\n' | b'\r') {
            if text.next_line()?.is_none_or(|first| first == b'>') {
                break;
            }
            lines.push(b'\n');
            in_comment = false;
        } else if matches!(byte, b' ' | b'\t') {
            text.consume(1);
            lines.extend((lines.last() != Some(&b' ')).then_some(b' '));
        } else {
            in_comment |= marks::is_comment(byte) && lines.last() == Some(&b'\n');
            if may_end && !in_comment && b">@\"".contains(&byte) {
                if is_header(text.fill(LOOKAHEAD)?, lines.len()) && tidied(&lines, in_biology || byte == b'@').is_some()
                {
                    break;
                }
                // With this symbol in it the record is text, unless the symbol is a quote.
                may_end = byte == b'"' && text.window().get(1) != Some(&b'>');
            }
            let piece = scan::prefix(text.window(), scan::residue).max(1);
            lines.extend_from_slice(&text.window()[..piece]);
            text.consume(piece);
        }
        // Marks and blanks do not count towards the limit, but they too must end somewhere.
        if lines.len() > limit.saturating_mul(2).saturating_add(MAX_HEADER) {
            return Err(Cause::LongSequence(limit));
        }
    }
    let tidied = tidied(&lines, in_biology);
    let is_separated = tidied.is_some() && lines.split(|&byte| byte == b'\n').any(ends_in_separator);
    let sequence = tidied.unwrap_or_else(|| {
        lines.retain(|byte| !b" \n".contains(byte));
        lines
    });
    let printable = scan::prefix(&sequence, scan::printable);
    if let Some(&byte) = sequence.get(printable) {
        return Err(Cause::Unprintable { byte, position: printable + 1, part: "sequence" });
    }
    if sequence.len() > limit {
        return Err(Cause::LongSequence(limit));
    }
    out.extend_from_slice(&sequence);
    Ok(is_separated)
}

fn ends_in_separator(line: &[u8]) -> bool {
    let line = line.trim_ascii_end();
    matches!(line, [.., b',' | b';']) && (!marks::is_mark(line) || marks::without_separators(line).is_empty())
}

/// Whether `ahead` begins with a header in quotes, one that `cat` joined to a line, or one of FASTQ.
fn is_header(ahead: &[u8], bytes_before: usize) -> bool {
    let ahead = &ahead[..ahead.len().min(LOOKAHEAD)];
    let mut lines = ahead.split(|byte| b"\n\r".contains(byte)).filter(|line| !line.is_empty()).skip(1);
    let is_residues =
        |line| marks::unframed(line).split(u8::is_ascii_whitespace).all(|word| scan::all(word, scan::residue));
    match ahead {
        [b'"', b'>', ..] => true,
        [b'>', ..] => {
            // The next line may itself have a header joined to it.
            let next = lines.next().and_then(|line| line.split(|byte| b">@".contains(byte)).next()).unwrap_or_default();
            let next: Vec<_> = next.iter().copied().filter(|&byte| byte != b'"').collect();
            bytes_before > 8 || !next.is_empty() && marks::tidied(&next).is_some()
        }
        [b'@', ..] | [b'"', b'@', ..] => match lines.find(|line| !is_residues(line)) {
            Some(line) => line[0] == b'+',
            None => ahead.len() == LOOKAHEAD,
        },
        _ => false,
    }
}

/// Reads the first line of a file that starts with `>`, and tells whether the file is `.seq`.
///
/// Only the second line shows whether the first was a header or a sequence.
pub fn first_line(text: &mut Text, line: &mut Vec<u8>, options: &ReadOptions) -> Result<bool, Cause> {
    text.consume(1);
    if !text.line(MAX_HEADER, |piece| line.extend_from_slice(piece))? {
        if !options.interleaved || !line.iter().all(u8::is_ascii_alphabetic) {
            return Err(Cause::LongHeader);
        }
        let room = options.max_length.saturating_sub(line.len());
        if !text.line(room, |piece| line.extend_from_slice(piece))? {
            return Err(Cause::LongSequence(options.max_length));
        }
    }
    let seq_follows = text.next_line()? == Some(b'<');
    if seq_follows && options.interleaved {
        return Ok(true);
    }
    if seq_follows && line.len() > 3 && line.iter().all(|base| b"ACGTNacgtn".contains(base)) {
        return Err(Cause::Foreign("this is a .seq file of pairs; give it alone to `pairlane pairs`"));
    }
    if line.len() > MAX_HEADER { Err(Cause::LongHeader) } else { Ok(false) }
}
