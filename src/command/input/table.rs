//! The records of a list or a table.

use super::biology::{is_mostly_biological, share};
use super::candidate::Content;
use super::cell;
use super::columns::Shape;
use super::error::Cause;
use super::findings::{Findings, ODD};
use super::options::ReadOptions;
use super::records::Builder;
use super::rows::Row;
use super::scan;
use super::text::{MAX_HEADER, Text};

const EMPTY: &str =
    "this row has no sequence, and is read as an empty one; fill it in or remove it, or accept this with --raw";
const COMMENT: &str = "this row holds a sequence, but is skipped as a comment; remove the row or its mark";
const SHIFTED: &str =
    "the sequence of this row seems to be one cell further on; put a name that holds the separator in quotes";
const JOINED: &str = "this row seems to hold a second one that `cat` joined to it, whose record is then lost; \
                      give that a line of its own, or accept this with --raw";
const WRAPPED: &str = "this looks like one wrapped sequence, but each line is read as its own; \
                       put a '>name' line first, or accept this with --raw";

pub struct Table {
    shape: Shape,
    row: Row,
    /// The next of the row's records, or 0 once all are read.
    next: usize,
    lines: Lines,
    /// The fewest cells of a row so far.
    width: usize,
}

/// The lengths of the sequences of a list, while they could be the lines of one.
#[derive(Default)]
struct Lines {
    count: u64,
    width: usize,
    last: usize,
    are_ragged: bool,
}

impl Lines {
    fn add(&mut self, length: usize) {
        self.width = if self.count == 0 { length } else { self.width };
        self.are_ragged |= length > self.width || (self.count > 0 && self.last < self.width);
        (self.count, self.last) = (self.count + 1, length);
    }

    fn are_wrapped(&self) -> bool {
        let is_usual = matches!(self.width, 60 | 70 | 80) || (self.width >= 40 && self.last < self.width);
        self.count > 1 && !self.are_ragged && is_usual
    }
}

impl Table {
    pub fn new(shape: Shape) -> Self {
        Self { row: Row::new(shape.separator), shape, next: 0, lines: Lines::default(), width: usize::MAX }
    }

    /// Reads one record of `file`. False at its end.
    #[inline]
    pub fn record(
        &mut self,
        text: &mut Text,
        record: &mut Builder,
        options: &ReadOptions,
        findings: &mut Findings,
        file: &str,
    ) -> Result<bool, Cause> {
        if self.next == 0 && !self.next_row(text, options, findings, file)? {
            if self.lines.are_wrapped() && !options.raw {
                findings.doubt_at(WRAPPED, || file.into());
            }
            return Ok(false);
        }
        let ((column, name), row) = (self.shape.records[self.next], &self.row);
        self.next = (self.next + 1) % self.shape.records.len();
        let cell = row.cell(column);
        let is_plain = scan::all(cell, scan::printable) && (options.raw || scan::all(cell, scan::residue));
        let tidied = (!is_plain).then(|| tidied(cell, options.raw));
        let sequence = tidied.as_deref().unwrap_or(cell);
        let name = name.map_or(sequence, |name| row.cell(name));
        record.set_header(name, b"", record.index() + 1);
        record.name_mut().iter_mut().for_each(|byte| *byte = if byte.is_ascii_control() { b' ' } else { *byte });
        if let Some(at) = tidied.iter().flatten().position(|byte| !byte.is_ascii_graphic()) {
            return Err(
                row.fault(Cause::Unprintable { byte: sequence[at], position: at + 1, part: "sequence" }.to_string())
            );
        }
        if sequence.len() > options.max_length {
            return Err(Cause::LongSequence(options.max_length));
        }
        record.bytes().extend_from_slice(sequence);
        record.end_sequence();
        if !options.raw && !self.suits(sequence) {
            findings.doubt_at(if sequence.is_empty() { EMPTY } else { ODD }, || format!("{file}: line {}", row.line));
        }
        if self.shape.records[0].1.is_none() && self.shape.header.is_none() {
            self.lines.add(sequence.len());
        }
        findings.review(file, b"", record, false, options);
        Ok(true)
    }

    /// Goes to the next row of records. False at the end.
    #[inline]
    fn next_row(
        &mut self,
        text: &mut Text,
        options: &ReadOptions,
        findings: &mut Findings,
        file: &str,
    ) -> Result<bool, Cause> {
        let (shape, row) = (&self.shape, &mut self.row);
        let ((column, name), limit) =
            (shape.records[0], options.max_length.saturating_mul(2).saturating_add(MAX_HEADER));
        let is_sequence = |cell: &[u8]| cell.len() > 5 && !cell::is_heading(cell) && cell::tidied(cell).is_some();
        while row.read(text, limit)? {
            let is_comment = row.is_comment() && !(options.raw && shape.content == Content::Text);
            if is_comment && name.is_some() && is_sequence(row.cell(column)) {
                findings.doubt_at(COMMENT, || format!("{file}: line {}", row.line));
            }
            let hides_sequence =
                |cell: &[u8]| cell.split(|&byte| byte == b'\n' || byte == shape.separator).any(is_sequence);
            if row.joined_cells().any(hides_sequence) {
                return Err(row.fault("a cell begins with a quote, which is closed only in a later row"));
            }
            // Tables that were joined repeat their header.
            let is_header = shape.header.as_ref().is_some_and(|header| header.cells().eq(row.cells()));
            if is_comment || is_header || row.line < shape.first_line {
                continue;
            }
            if row.width() == 1 && row.cell(0).starts_with(b">") && shape.content != Content::Text {
                return Err(
                    row.fault("a FASTA header follows sequences that have none; put a '>name' line before each")
                );
            }
            if name.is_none() && row.filled() > shape.header.as_ref().map_or(0, Row::filled).max(shape.records.len()) {
                return Err(row.fault(
                    "this row has more cells than those before it; choose with --sequence-column and --name-column",
                ));
            }
            let (own, next) = (row.cell(column), row.cell(column + 1));
            if (1..=5).contains(&own.len())
                && is_sequence(next)
                && shape.header.as_ref().is_none_or(|header| row.width() > header.width())
            {
                findings.doubt_at(SHIFTED, || format!("{file}: line {}", row.line));
            } else if row.width() > self.width && !options.raw && holds_two(row, shape, self.width) {
                findings.doubt_at(JOINED, || format!("{file}: line {}", row.line));
            }
            self.width = self.width.min(row.width());
            return Ok(true);
        }
        Ok(false)
    }

    /// Whether `sequence` is like the others of its column.
    #[inline]
    fn suits(&self, sequence: &[u8]) -> bool {
        let is_base = |bytes| b"ACGTN".iter().fold(scan::is(bytes, b'U'), |any, &base| any | scan::is(bytes, base));
        let is_like = || match self.shape.content {
            _ if !scan::all(sequence, scan::residue) => is_mostly_biological(sequence),
            Content::Nucleotides => share(sequence, b"EFJLOPQZ").0 == 0 || sequence.len() >= 20,
            _ => !sequence.iter().any(u8::is_ascii_lowercase) || cell::tidied(sequence).is_some(),
        };
        match self.shape.content {
            Content::Text => !sequence.is_empty(),
            _ => !cell::is_missing(sequence) && (scan::all(sequence, is_base) || is_like()),
        }
    }
}

/// Whether a second row seems to begin in the last usual cell of `row`: one with a sequence, or the header.
#[cold]
fn holds_two(row: &Row, shape: &Shape, usual_width: usize) -> bool {
    let ends_as = |header: &Row| header.cells().last() == row.cells().last().filter(|cell| !cell.is_empty());
    let is_twice_as_wide = usual_width > 1 && row.width() + 1 >= 2 * usual_width;
    is_twice_as_wide
        && shape.header.iter().all(|header| row.width() > header.width())
        && (is_mostly_biological(row.cell(shape.records[0].0 + usual_width - 1)) || shape.header.iter().any(ends_as))
}

#[cold]
fn tidied(cell: &[u8], raw: bool) -> Vec<u8> {
    let biological = if raw { None } else { cell::tidied(cell) };
    biological.map_or_else(|| cell.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect(), Vec::from)
}
