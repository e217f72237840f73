//! The records of a list or a table.

use std::io;

use super::alphabet::{has_foreign_letter, has_lower_case, is_bases, is_capitalised, is_nucleotides};
use super::cell::{self, Evidence};
use super::error::{Cause, Warning, quoted, warn};
use super::layout::{Content, Field, Layout};
use super::marks::Lines;
use super::options::ReadOptions;
use super::records::Builder;
use super::rows::{Row, Rows};
use super::text::{MAX_HEADER, Text};
use super::{letters, scan, sheet};

const SKIPPED: &str = "this is taken as a title or a header; if it is a record, mend it, and if not, start it with '#' or give --sequence-column its heading";
const COMMENT: &str = "this row holds a sequence, but is skipped as a comment; remove the row or its mark";
const LIKE_WRAPPED: &str =
    "each line is read as its own sequence; if they are one wrapped sequence, put a '>name' line first";
const WRAPPED: &str =
    "this looks like one wrapped sequence; put a '>name' line first, or read each line as its own with --raw";
const MORE_CELLS: &str = "this row has more cells than the others, and a sequence among them; \
                          give each row a line of its own, and put a name that holds the separator in quotes";

pub struct Table {
    layout: Layout,
    rows: Rows,
    /// The next of the row's fields, or 0 once all are read.
    next: usize,
    lengths: Lengths,
    /// The sequence that is being read.
    symbols: Vec<u8>,
}

/// The lengths of the sequences of a list, while they could be the lines of one.
#[derive(Default)]
struct Lengths {
    count: u64,
    first: usize,
    last: usize,
    are_ragged: bool,
}

impl Lengths {
    fn add(&mut self, length: usize) {
        self.first = if self.count == 0 { length } else { self.first };
        self.are_ragged |= length > self.first || (self.count > 0 && self.last < self.first);
        self.count += 1;
        self.last = length;
    }

    fn check(&self, warnings: &mut Vec<Warning>) -> Result<(), Cause> {
        let is_usual = matches!(self.first, 60 | 70 | 80);
        if self.are_ragged || self.count < 2 {
        } else if self.last < self.first && (is_usual || (self.first >= 40 && self.count > 2)) {
            return Err(Cause::Table(WRAPPED.into()));
        } else if is_usual {
            warn(warnings, LIKE_WRAPPED, String::new);
        }
        Ok(())
    }
}

impl Table {
    pub fn new(layout: Layout, warnings: &mut Vec<Warning>) -> Self {
        if let Some(row) = &layout.doubtful {
            warn(warnings, SKIPPED, || {
                format!(": line {} ({})", row.line, quoted(&Vec::from_iter(row.filled()).join(&b' ')))
            });
        }
        Self { rows: Rows::new(layout.dialect), layout, next: 0, lengths: Lengths::default(), symbols: Vec::new() }
    }

    /// Reads one record. False at the end.
    #[inline]
    pub fn record(
        &mut self,
        text: &mut Text,
        record: &mut Builder,
        options: &ReadOptions,
        warnings: &mut Vec<Warning>,
    ) -> Result<bool, Cause> {
        if self.next == 0 && !self.next_row(text, options, warnings)? {
            return self.lengths.check(warnings).map(|()| false);
        }
        let field = &self.layout.fields[self.next];
        let row = &self.rows.row;
        self.next = (self.next + 1) % self.layout.fields.len();
        if field.name.is_some_and(|name| row.cell(name).len() > MAX_HEADER) {
            return Err(row.fault("the name is longer than 1 MiB"));
        }
        let gathered = gather(row, field, options.raw, &mut self.symbols);
        record.set_header(field.name.map_or(&self.symbols, |name| row.cell(name)), b"", record.index() + 1);
        record.name_mut().iter_mut().for_each(|byte| *byte = if byte.is_ascii_control() { b' ' } else { *byte });
        gathered.map_err(|cause| row.fault(cause))?;
        if !letters::is_plain(&self.symbols) {
            let is_joined = || field.is_barcode || (self.layout.header.is_none() && is_two_barcodes(&self.symbols));
            let options = ReadOptions { keeps_gaps: options.keeps_gaps && !is_joined(), ..*options };
            let length = letters::tidy(&mut self.symbols, None, &options).map_err(|cause| row.fault(cause))?;
            self.symbols.truncate(length);
        }
        if self.symbols.len() > options.max_length {
            return Err(Cause::LongSequence(options.max_length));
        } else if !options.raw && is_word(&self.symbols, field.content) {
            let cell = quoted(row.cell(field.sequence[0]));
            return Err(
                row.fault(format!("{cell} is no sequence; fill it in or remove the row, or score it with --raw"))
            );
        } else if !options.raw && self.layout.is_list && self.layout.header.is_none() {
            self.lengths.add(self.symbols.len());
        }
        record.bytes().extend_from_slice(&self.symbols);
        record.end_sequence();
        Ok(true)
    }

    /// Goes to the next row of records. False at the end.
    #[inline]
    fn next_row(&mut self, text: &mut Text, options: &ReadOptions, warnings: &mut Vec<Warning>) -> Result<bool, Cause> {
        let layout = &self.layout;
        let field = &layout.fields[0];
        let column = field.sequence[0];
        let is_sure = |cell: &[u8]| cell::evidence(cell) == Evidence::Sure;
        while self.rows.advance(text, options.max_length.saturating_mul(2).saturating_add(MAX_HEADER))? {
            let row = &self.rows.row;
            let separator = layout.dialect.separator;
            let hides_row = |cell: &[u8]| {
                cell.contains(&separator) && cell.split(|&byte| byte == b'\n' || byte == separator).any(is_sure)
            };
            if self.rows.lines > row.line && row.cells.iter().any(hides_row) {
                return Err(row.fault("a cell begins with a quote, which is closed only in a later row"));
            } else if row.is_comment() && !(options.raw && field.content == Content::Text) {
                if column > 0 && is_sure(row.cell(column)) && !layout.dialect.is_padded {
                    warn(warnings, COMMENT, || format!(": line {}", row.line));
                }
                continue;
            } else if row.line < layout.first_line
                || layout.header.as_ref().is_some_and(|header| header.filled().eq(row.filled()))
            {
                // Tables that were joined repeat their header.
                continue;
            } else if layout.is_section && sheet::section(row).is_some() {
                // The rest is read too, since it may show that the file is cut or has changed.
                io::copy(text, &mut io::sink())?;
                break;
            } else if row.cell(0).starts_with(b">") && row.cells.len() == 1 && field.content != Content::Text {
                return Err(
                    row.fault("a FASTA header follows sequences that have none; put a '>name' line before each")
                );
            } else if row.cells.len() > layout.width && hides_sequence(row, layout) {
                return Err(row.fault(MORE_CELLS));
            }
            return Ok(true);
        }
        Ok(false)
    }
}

/// Replaces `symbols` with those of the cells of `field`, without their marks. A `+` stands between two cells.
#[inline]
fn gather(row: &Row, field: &Field, raw: bool, symbols: &mut Vec<u8>) -> Result<(), Cause> {
    symbols.clear();
    for &column in &field.sequence {
        let cell = row.cell(column);
        // A sample sheet leaves the second index of a single-indexed sample empty.
        symbols.extend((!symbols.is_empty() && !cell.is_empty() && !raw).then_some(b'+'));
        let start = symbols.len();
        if scan::all(cell, scan::residue) {
            symbols.extend_from_slice(cell);
        } else if raw {
            let mut text = Text::new(Box::new(io::Cursor::new(cell.to_vec())));
            while text.next_line()?.is_some() {
                text.symbols(&mut super::text::Symbols::sequence(usize::MAX), symbols)?;
            }
        } else {
            let mut lines = Lines::default();
            cell.split(|&byte| byte == b'\n').try_for_each(|line| lines.add(line, symbols))?;
            lines.finish(&symbols[start..])?;
        }
    }
    Ok(())
}

/// Whether a `-` stands between two runs of bases of one length, as between the indexes of a sample.
fn is_two_barcodes(symbols: &[u8]) -> bool {
    let halves = Vec::from_iter(symbols.split(|&symbol| symbol == b'-'));
    matches!(halves[..], [first, second] if first.len() == second.len() && (6..=12).contains(&first.len()) && is_bases(symbols))
}

/// Whether `symbols` are a word such as `pending`, or nothing, in a column of this `content`.
#[inline]
fn is_word(symbols: &[u8], content: Content) -> bool {
    let is_unlike = match content {
        Content::Text => return symbols.is_empty(),
        _ if cell::is_missing(symbols) => return true,
        Content::Nucleotides if scan::all(symbols, scan::among(b"ACGTN")) => false,
        Content::Nucleotides => {
            has_foreign_letter(symbols) || (has_lower_case(symbols) && !is_nucleotides(symbols) && !is_bases(symbols))
        }
        Content::Capitals => is_capitalised(symbols) || !symbols.iter().any(u8::is_ascii_uppercase),
    };
    is_unlike && cell::evidence(symbols) < Evidence::Sure
}

/// Whether the cells that `row` has too many may have moved its sequence, or be a second row that `cat` joined to it.
#[cold]
fn hides_sequence(row: &Row, layout: &Layout) -> bool {
    let column = layout.fields[0].sequence[0];
    let moved = row.cell(column + row.cells.len() - layout.width);
    let last = row.cell(row.cells.len() - 1);
    let ends_as_header = layout.header.as_ref().is_some_and(|header| header.filled().last() == Some(last));
    let is_in_place = last.is_empty() && cell::evidence(row.cell(column)) == Evidence::Sure;
    let is_sequence = cell::evidence(moved) >= Evidence::Likely || (cell::has_bases(moved) && !moved.contains(&b' '));
    ends_as_header || (is_sequence && !is_in_place)
}
