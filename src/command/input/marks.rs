//! The marks that people, databases and spreadsheets put around the lines of a sequence, and the words that stray
//! among them.

use std::borrow::Cow;
use std::ops::Range;

use super::alphabet::{has_foreign_letter, has_lower_case, is_bases, is_capitalised};
use super::error::{Cause, quoted};

const PRIMES: [&str; 4] = ["'", "’", "′", "´"];
const DASHES: [&str; 2] = ["-", "–"];
/// The no-break and zero-width spaces that come with text from web pages, and a byte-order mark.
const UNSEEN: [&[u8]; 4] = [b"\xC2\xA0", b"\xE2\x80\x8B", b"\xEF\xBB\xBF", b"\xA0"];
const LONGEST_WORD: usize = 30;
/// The widths at which programs wrap a sequence.
pub const USUAL_WIDTHS: [usize; 6] = [50, 60, 70, 80, 100, 120];

/// Whether `line` begins with `;` or `#`, and is not a spreadsheet's `#N/A` or `#REF!`.
pub fn is_comment(line: &[u8]) -> bool {
    let is_error =
        |cell: &[u8]| matches!(cell, b"#NV" | [b'#', b'N', b'/', _] | [b'#', .., b'A'..=b'Z' | b'0', b'!' | b'?']);
    matches!(line, [b';' | b'#', ..]) && (line.contains(&b' ') || !is_error(without_separators(line)))
}

/// `line` without the empty cells that a spreadsheet puts after it.
pub fn without_separators(line: &[u8]) -> &[u8] {
    &line[..line.iter().rposition(|byte| !b",; \t".contains(byte)).map_or(0, |last| last + 1)]
}

/// `line` with a space for each blank that cannot be seen.
pub fn visible(line: &[u8]) -> Cow<'_, [u8]> {
    if line.is_ascii() {
        return line.into();
    }
    let mut rest = line;
    let mut seen = Vec::new();
    while let [first, later @ ..] = rest {
        let after = UNSEEN.iter().find_map(|unseen| rest.strip_prefix(*unseen));
        seen.push(if after.is_some() { b' ' } else { *first });
        rest = after.unwrap_or(later);
    }
    seen.into()
}

fn after<'a>(line: &'a [u8], any: &[&str]) -> Option<&'a [u8]> {
    any.iter().find_map(|mark| line.strip_prefix(mark.as_bytes())).map(<[u8]>::trim_ascii)
}

fn before<'a>(line: &'a [u8], any: &[&str]) -> Option<&'a [u8]> {
    any.iter().find_map(|mark| line.strip_suffix(mark.as_bytes())).map(<[u8]>::trim_ascii)
}

fn unquoted(line: &[u8]) -> &[u8] {
    match without_separators(line).trim_ascii() {
        [b'"', inner @ .., b'"'] => inner.trim_ascii(),
        line => line,
    }
}

/// `line` without separators, quotes, `5'-` and `-3'`.
pub fn unframed(line: &[u8]) -> &[u8] {
    let mut line = unquoted(line);
    if let Some(rest) = after(line, &["5"]).and_then(|rest| after(rest, &PRIMES)) {
        line = after(rest, &DASHES).unwrap_or(rest);
    }
    if let Some(rest) = before(line, &PRIMES).and_then(|rest| before(rest, &["3"])) {
        line = before(rest, &DASHES).unwrap_or(rest);
    }
    line
}

/// Whether the whole of `line` is a mark: a comment, an empty row, or a line of GenBank or EMBL around a sequence.
pub fn is_mark(line: &[u8]) -> bool {
    let line = unframed(line);
    matches!(line, b"" | b"//" | b"ORIGIN")
        || line.starts_with(b"SQ Sequence ")
        || line.starts_with(b"SQ   ")
        || is_comment(line)
}

/// Whether a line of nothing but letters and gaps may still be a mark.
#[inline]
pub fn may_be_mark(line: &[u8]) -> bool {
    matches!(line, b"--" | b"ORIGIN")
}

pub fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// What the lines of one sequence have shown, as their symbols are gathered.
#[derive(Default)]
pub struct Lines {
    /// Whether a spreadsheet's separators ended one.
    pub is_separated: bool,
    /// Whether one was `//`, or ended in `-3'`.
    pub has_ended: bool,
    /// The first number or one-word comment. Where there is nothing else, it was not meant as a mark.
    dropped: Option<u8>,
    /// The symbols so far, and those of the longest run without a blank.
    length: usize,
    longest: usize,
    /// The places of the runs that may be words.
    suspects: Vec<Range<usize>>,
}

impl Lines {
    /// Appends the symbols of `line` to the sequence that ends `out`.
    pub fn add(&mut self, line: &[u8], out: &mut Vec<u8>) -> Result<(), Cause> {
        let line = visible(line);
        let inner = unframed(&line);
        let start = out.len() - self.length;
        self.is_separated |= matches!(line.trim_ascii_end(), [.., b',' | b';']) && !is_comment(inner);
        // `grep -A` puts `--` between records. At the end of a wrapped alignment it is two more gaps.
        let is_greps = inner == b"--" && !out[start..].contains(&b'-') && !USUAL_WIDTHS.contains(&self.longest);
        if is_mark(inner) || is_greps {
            self.has_ended |= inner == b"//";
            self.dropped = self.dropped.or((is_comment(inner) && !inner.contains(&b' ')).then(|| inner[0]));
            return Ok(());
        } else if inner[0] == b'+' {
            // Only within a line does it join barcodes. Here qualities may follow.
            return Err(Cause::Symbol { byte: b'+', position: self.length + 1 });
        } else if self.has_ended {
            return Err(Cause::Record("a second sequence follows the end of the first; give each a header of its own"));
        }
        self.has_ended = before(unquoted(&line), &PRIMES).is_some();
        let is_number = |word: &&[u8]| word.iter().all(u8::is_ascii_digit);
        // Databases write lower-case proteins in blocks of ten. Other runs of such letters are prose.
        let runs = words(inner).filter(|word| !is_number(word));
        let is_ragged = runs.clone().zip(runs.skip(1)).any(|(run, _)| run.len() % 10 != 0);
        let is_numbered = words(inner).nth(1).is_some() && words(inner).take(1).all(is_capitalised);
        if (is_ragged || is_numbered) && has_lower_case(inner) && has_foreign_letter(inner) {
            return Err(Cause::Words(quoted(inner)));
        }
        for word in words(inner) {
            if is_number(&word) {
                self.dropped.get_or_insert(word[0]);
            } else {
                out.extend_from_slice(word);
                self.note(&out[start..]);
            }
        }
        Ok(())
    }

    /// Takes note of a run of symbols, which is what `sequence` has grown by.
    #[inline]
    pub fn note(&mut self, sequence: &[u8]) {
        let run = &sequence[self.length..];
        if is_suspect(run) {
            self.suspects.push(self.length..sequence.len());
        }
        self.longest = self.longest.max(run.len());
        self.length = sequence.len();
    }

    /// Fails if a word, such as a title, stands beside the whole `sequence`.
    #[inline]
    pub fn finish(mut self, sequence: &[u8]) -> Result<(), Cause> {
        match self.dropped {
            Some(byte) if sequence.is_empty() => Err(Cause::Symbol { byte, position: 1 }),
            _ if self.suspects.is_empty() => Ok(()),
            _ => self.stray_word(sequence).map_or(Ok(()), |word| Err(Cause::Words(quoted(word)))),
        }
    }

    fn stray_word<'a>(&mut self, sequence: &'a [u8]) -> Option<&'a [u8]> {
        // A full line of a wrapped protein is no word, unless its case sets it apart.
        let has_upper_case = sequence.iter().any(u8::is_ascii_uppercase);
        self.suspects
            .retain(|run| run.len() < self.longest || (has_upper_case && has_lower_case(&sequence[run.clone()])));
        let starts = [0].into_iter().chain(self.suspects.iter().map(|run| run.end));
        let ends = self.suspects.iter().map(|run| run.start).chain([sequence.len()]);
        let others = starts.zip(ends).map(|(start, end)| &sequence[start..end]).filter(|run| !run.is_empty());
        let length: usize = others.clone().map(<[u8]>::len).sum();
        let is_beside_bases = others.clone().all(is_bases);
        // The last line of a wrapped protein may be in lower case, as a mask leaves it.
        let is_wrapped =
            length.is_multiple_of(self.longest) && (length > self.longest || USUAL_WIDTHS.contains(&length));
        let has_u = |run: &[u8]| memchr::memchr2(b'U', b'u', run).is_some();
        let is_stray = |word: &&[u8]| {
            let is_beside_capitals = has_lower_case(word) && !is_wrapped && !others.clone().any(has_lower_case);
            is_beside_capitals
                || (is_beside_bases && (is_unlike_bases(word) || (has_u(word) && !others.clone().any(has_u))))
        };
        // The others are searched for each word, so only the first few are looked at.
        self.suspects.iter().take(8).map(|run| &sequence[run.clone()]).find(is_stray).filter(|_| length >= 8)
    }
}

/// A quick test for a `line` that [`Lines`] may find to be a word. Capitals are none below the first line of a protein.
#[inline]
pub fn may_be_word(line: &[u8], first_line: &[u8]) -> bool {
    let is_of_protein = || first_line.len() > LONGEST_WORD && has_foreign_letter(first_line) && !has_lower_case(line);
    line.len() <= LONGEST_WORD && !is_of_protein() && is_suspect(line)
}

fn is_suspect(run: &[u8]) -> bool {
    run.len() <= LONGEST_WORD && (is_unlike_bases(run) || spells_word(run))
}

fn is_unlike_bases(run: &[u8]) -> bool {
    has_foreign_letter(run) || (is_capitalised(run) && !is_bases(run))
}

/// Whether codes could be a word, as `mutant` and `HUMAN` are: it has a vowel, a code of several bases, and one
/// case after its first letter. Only that case, or a U beside DNA, sets such a word apart from a degenerate stretch.
pub fn spells_word(run: &[u8]) -> bool {
    let has = |letters: &[u8]| run.iter().any(|symbol| letters.contains(&symbol.to_ascii_uppercase()));
    let is_one_case = || [u8::is_ascii_lowercase, u8::is_ascii_uppercase].iter().any(|case| run[1..].iter().all(case));
    (3..=12).contains(&run.len()) && has(b"AU") && has(b"BDHKMRSVWY") && is_one_case()
}
