//! FASTA records in any form that is accepted, one by one, and the `.seq` lines that look like them.

use super::biology::{Titles, is_mostly_biological, is_nucleotides, is_sequence};
use super::error::Cause;
use super::findings::{FAILED_CELL, First, JOINED, TWO, WORDS};
use super::options::ReadOptions;
use super::text::{MAX_HEADER, Symbols, Text};
use super::{marks, scan};

/// How far to look for what follows a header.
const LOOKAHEAD: usize = 16 << 10;

/// What the lines of a sequence showed besides its symbols.
pub struct Lines {
    /// Whether separators ended them.
    pub is_separated: bool,
    /// Whether there are several, and the last has two symbols.
    pub ends_in_two: bool,
    pub doubt: Option<&'static str>,
}

/// Appends the sequence after a header to `out`.
#[inline]
pub fn sequence(text: &mut Text, out: &mut Vec<u8>, options: &ReadOptions, first: &First) -> Result<Lines, Cause> {
    let (start, mut symbols) = (out.len(), Symbols::sequence(options.max_length));
    let ends_line = |stop| matches!(stop, None | Some(b'\n' | b'\r'));
    let (mut line, mut titles) = (start, Titles::default());
    while let Some(initial) = text.next_line()?.filter(|&initial| initial != b'>') {
        line = out.len();
        if options.raw {
            text.symbols(&mut symbols, out)?;
        } else if initial == b'-'
            || !ends_line(text.run(scan::letter, &mut symbols, out)?)
                && !ends_line(text.run(scan::residue, &mut symbols, out)?)
        {
            let has_title = titles.any(&out[start..line]);
            let mut lines = out.split_off(start);
            lines.insert(line - start, b'\n');
            let has_cells = gather(text, &mut lines, options.max_length, first)?;
            let found = untidy(lines, out, options.max_length, first)?;
            let has_cells = has_cells && (first.is_biological || is_mostly_biological(&out[start..]));
            let doubt = found.doubt.or(has_title.then_some(WORDS)).or(has_cells.then_some(TWO));
            return Ok(Lines { doubt, ..found });
        }
        titles.add_line(&out[start..]);
    }
    let has_title = !options.raw && titles.any(&out[start..]);
    Ok(Lines {
        is_separated: false,
        ends_in_two: line > start && out.len() == line + 2,
        doubt: has_title.then_some(WORDS),
    })
}

/// Adds the rest of a sequence to `lines`, with its blanks and line ends. Tells whether a tab stood between letters.
#[cold]
fn gather(text: &mut Text, lines: &mut Vec<u8>, limit: usize, first: &First) -> Result<bool, Cause> {
    let (mut in_comment, mut may_end, mut has_cells) = (false, true, false);
    while let Some(&byte) = text.fill(1)?.first() {
        if matches!(byte, b'\n' | b'\r') {
            if text.next_line()?.is_none_or(|initial| initial == b'>') {
                break;
            }
            lines.push(b'\n');
            in_comment = false;
        } else if matches!(byte, b' ' | b'\t') {
            text.consume(1);
            let follows_letter = byte == b'\t' && !in_comment && lines.last().is_some_and(u8::is_ascii_alphabetic);
            has_cells |= follows_letter && text.fill(1)?.first().is_some_and(u8::is_ascii_alphabetic);
            lines.extend((lines.last() != Some(&b' ')).then_some(b' '));
        } else {
            in_comment |= marks::is_comment(byte) && lines.last() == Some(&b'\n');
            if may_end && !in_comment && b">@\"".contains(&byte) {
                let may_be_empty = first.is_biological || byte == b'@';
                if is_header(text.fill(LOOKAHEAD)?, lines.len()) && tidied(lines, may_be_empty).is_some() {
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
    Ok(has_cells)
}

fn tidied(lines: &[u8], may_be_empty: bool) -> Option<Vec<u8>> {
    marks::tidied(lines).filter(|rest| may_be_empty || !rest.is_empty())
}

/// Decides what the marks of `lines` are, and appends the rest to `out`.
#[cold]
fn untidy(mut lines: Vec<u8>, out: &mut Vec<u8>, limit: usize, first: &First) -> Result<Lines, Cause> {
    let mut tidied = tidied(&lines, first.is_biological);
    if let Some(sequence) = &mut tidied
        && first.ends_in_two
        && sequence.len() + 2 == first.length
        && !sequence.contains(&b'-')
        && lines.ends_with(b"\n--")
    {
        // This is no mark of `grep`: it makes the record as long as the first, as in an alignment.
        sequence.extend(b"--");
    }
    let mut each = lines.split(|&byte| byte == b'\n');
    let found = Lines {
        ends_in_two: matches!(lines[..], [_, .., b'\n', a, b] if [a, b] != *b"--" && !marks::is_mark(&[a, b])),
        is_separated: tidied.is_some() && each.any(ends_in_separator),
        doubt: doubt(&lines, tidied.is_some(), first),
    };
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
    Ok(found)
}

/// What only the lines and blanks of a sequence show to be doubtful.
fn doubt(lines: &[u8], is_tidied: bool, first: &First) -> Option<&'static str> {
    let each = Vec::from_iter(lines.split(|&byte| byte == b'\n').filter(|line| !line.is_empty()));
    let holds_symbols = |line: &&[u8]| !marks::is_mark(line);
    let Some((top, bottom)) = each.iter().position(holds_symbols).zip(each.iter().rposition(holds_symbols)) else {
        let is_error = |line: &&[u8]| matches!(marks::unframed(line), b"#N/A" | [b'#', b'A'..=b'Z', .., b'!' | b'?']);
        return (is_tidied && each.iter().any(is_error)).then_some(FAILED_CELL);
    };
    let may_be_joined = |line: &[u8], has_more: bool| match memchr::memchr(b'>', line).map(|at| &line[..at]) {
        Some(before) if is_tidied => !before.ends_with(b" ") && !before.ends_with(b"-"),
        Some(_) if first.is_biological && has_more => true,
        Some(before) => {
            let is_sequence = before.len() >= 6 || before.len() >= 3 && is_nucleotides(before);
            (first.is_biological || is_sequence) && scan::all(before, scan::residue)
        }
        None => false,
    };
    let mut words = lines.split(u8::is_ascii_whitespace);
    if (top..=bottom).any(|at| may_be_joined(each[at], at < bottom)) {
        Some(JOINED)
    } else if is_tidied && each[top..bottom].iter().any(|line| marks::ends_sequence(line)) {
        Some(TWO)
    } else if is_tidied {
        has_title(each.iter().copied().filter(holds_symbols)).then_some(WORDS)
    } else if words.clone().all(|word| scan::all(word, scan::residue)) {
        words.any(|word| is_sequence(word, 8, 16)).then_some(WORDS)
    } else {
        None
    }
}

fn has_title<'a>(lines: impl Iterator<Item = &'a [u8]>) -> bool {
    let (mut sequence, mut titles) = (Vec::new(), Titles::default());
    for line in lines {
        sequence.extend(marks::unframed(line).iter().filter(|byte| !matches!(byte, b' ' | b'0'..=b'9')));
        titles.add_line(&sequence);
    }
    titles.any(&sequence)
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
