//! The marks that people, databases and spreadsheets put around a sequence, and that can mean only one thing.

use super::biology::{is_amino_acids, is_nucleotides, share};
use super::scan;

const PRIMES: [&str; 4] = ["'", "’", "′", "´"];
const DASHES: [&str; 2] = ["-", "–"];

pub fn is_comment(first_byte: u8) -> bool {
    matches!(first_byte, b';' | b'#')
}

/// `line` without the empty cells that a spreadsheet puts after it.
pub fn without_separators(line: &[u8]) -> &[u8] {
    &line[..line.iter().rposition(|byte| !b",; \t".contains(byte)).map_or(0, |last| last + 1)]
}

/// `line` without separators, quotes, `5'-` and `-3'`.
pub fn unframed(line: &[u8]) -> &[u8] {
    fn after<'a>(line: &'a [u8], any: &[&str]) -> Option<&'a [u8]> {
        any.iter().find_map(|mark| line.strip_prefix(mark.as_bytes())).map(<[u8]>::trim_ascii)
    }
    fn before<'a>(line: &'a [u8], any: &[&str]) -> Option<&'a [u8]> {
        any.iter().find_map(|mark| line.strip_suffix(mark.as_bytes())).map(<[u8]>::trim_ascii)
    }
    let mut line = without_separators(line).trim_ascii();
    if let [b'"', inner @ .., b'"'] = line {
        line = inner.trim_ascii();
    }
    if let Some(rest) = after(line, &["5"]).and_then(|rest| after(rest, &PRIMES)) {
        line = after(rest, &DASHES).unwrap_or(rest);
    }
    if let Some(rest) = before(line, &PRIMES).and_then(|rest| before(rest, &["3"])) {
        line = before(rest, &DASHES).unwrap_or(rest);
    }
    line
}

/// Whether `line` has a `5'` and a `3'`, and between them two dashes or a word of at least six nucleotide codes.
fn is_oligo(line: &[u8]) -> bool {
    let dashes: usize = DASHES.iter().map(|dash| memchr::memmem::find_iter(line, dash).count()).sum();
    let is_codes = || !unframed(line).contains(&b' ') && matches!(share(line, b"EFJLOPQZ"), (0, 6..));
    has_end(line, "5") && has_end(line, "3") && (dashes >= 2 || is_codes())
}

fn has_end(line: &[u8], digit: &str) -> bool {
    PRIMES.iter().any(|prime| memchr::memmem::find(line, [digit, prime].concat().as_bytes()).is_some())
}

/// Whether a sequence ends with this line of its marks and symbols.
pub fn ends_sequence(line: &[u8]) -> bool {
    unframed(line) == b"//" || !is_mark(line) && line.contains(&b'3') && has_end(line, "3")
}

/// Whether the whole of `line` is a mark.
pub fn is_mark(line: &[u8]) -> bool {
    let line = unframed(line);
    let opens_embl = line.starts_with(b"SQ Sequence ");
    opens_embl || matches!(line, b"//" | b"ORIGIN") || line.first().is_none_or(|&first| is_comment(first))
}

/// The lines of a sequence without their marks, if that leaves nucleotides or amino acids, or nothing.
pub fn tidied(lines: &[u8]) -> Option<Vec<u8>> {
    let mut sequence = Vec::with_capacity(lines.len());
    let (mut is_numbered, mut numbers_fit, mut is_prose) = (false, true, false);
    let framed = lines.split(|&byte| byte == b'\n').filter(|line| !is_mark(line));
    let mut lines = framed.clone().map(unframed).peekable();
    while let Some(line) = lines.next() {
        // `grep -A` puts this between records. In an alignment it is two more gaps.
        if line == b"--" && lines.peek().is_none() && !sequence.contains(&b'-') {
            break;
        }
        let mut ends_block = true;
        for word in line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
            if word.iter().all(u8::is_ascii_digit) {
                let number = str::from_utf8(word).ok()?.parse();
                numbers_fit &= number == Ok(sequence.len()) || number == Ok(sequence.len() + 1);
                is_numbered = true;
            } else if scan::all(word, scan::residue) {
                // Databases write proteins in blocks of ten.
                is_prose |= !ends_block;
                ends_block = word.len().is_multiple_of(10);
                sequence.extend_from_slice(word);
            } else {
                return None;
            }
        }
    }
    let is_protein = || !is_prose && is_amino_acids(&sequence, if is_numbered { 10 } else { 20 });
    let is_biological = sequence.is_empty() || is_nucleotides(&sequence) || is_protein() || { framed }.any(is_oligo);
    (is_biological && (numbers_fit || sequence.len() >= 10)).then_some(sequence)
}
