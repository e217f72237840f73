//! The records of a list or a table.

use std::io;

use super::alphabet::{has_foreign_letter, has_lower_case, is_bases, is_capitalised, is_nucleotides};
use super::cell::{self, Content, Evidence};
use super::error::{Cause, Warning, quoted, warn};
use super::layout::Layout;
use super::marks::{self, Lines};
use super::options::ReadOptions;
use super::records::Draft;
use super::rows::{Row, Rows};
use super::sheet::Column;
use super::text::{MAX_HEADER, Text};
use super::{letters, scan, sheet};

const SKIPPED: &str = "this is taken as a title or a header; if it is a record, mend it, \
                       and if not, start it with '#' or give --sequence-column its heading";
const COMMENT: &str = "this row holds a sequence, but is skipped as a comment; remove the row or its mark";
const FULL_LINES: &str = "each line is read as a sequence; if they are one wrapped sequence, put a '>name' line first";
const WRAPPED: &str =
    "this looks like one wrapped sequence; put a '>name' line first, or read each line as its own with --raw";
const MORE_CELLS: &str = "this row has more cells than the others, and a sequence among them; \
                          give each row a line of its own, and put a name that holds the separator in quotes";

pub struct Table {
    pub layout: Layout,
    rows: Rows,
    /// The next of the row's fields, or 0 once all are read.
    next: usize,
    /// The lengths of a list's first and last sequence and their number, while they could be the lines of one.
    wrapping: Option<Wrapping>,
}

#[derive(Clone, Copy, Default)]
struct Wrapping {
    first: usize,
    last: usize,
    count: u64,
}

impl Table {
    pub fn new(layout: Layout, options: &ReadOptions, warnings: &mut Vec<Warning>) -> Self {
        if let Some(row) = layout.doubtful() {
            let cells = quoted(&Vec::from_iter(row.filled()).join(&b' '));
            warn(warnings, SKIPPED, format_args!(": line {} ({cells})", row.line));
        }
        let wrapping = (layout.sheet.width == 1 && layout.first == 0 && !options.raw).then(Wrapping::default);
        Self { rows: Rows::new(layout.sheet.dialect), layout, next: 0, wrapping }
    }

    /// Reads one record. False at the end.
    #[inline]
    pub fn record(
        &mut self,
        text: &mut Text,
        draft: &mut Draft,
        options: &ReadOptions,
        warnings: &mut Vec<Warning>,
    ) -> Result<bool, Cause> {
        if self.next == 0 && !self.next_row(text, options, warnings)? {
            let Wrapping { first, last, count } = self.wrapping.unwrap_or_default();
            let is_usual = matches!(first, 60 | 70 | 80) && count > 1;
            if last < first && (is_usual || (first >= 40 && count > 2)) {
                return Err(Cause::Table(WRAPPED.into()));
            } else if is_usual {
                warn(warnings, FULL_LINES, "");
            }
            return Ok(false);
        }
        self.field(draft, options).map_err(|cause| self.rows.row.fault(cause))?;
        if self.layout.keeps_cells {
            self.append_cells(&mut draft.header);
        }
        self.next = if self.next + 1 < self.layout.fields.len() { self.next + 1 } else { 0 };
        let length = draft.sequence.len();
        self.wrapping = self.wrapping.and_then(|Wrapping { first, last, count }| match count {
            0 => Some(Wrapping { first: length, last: length, count: 1 }),
            _ => (last == first && length <= first).then_some(Wrapping { first, last: length, count: count + 1 }),
        });
        Ok(true)
    }

    /// Reads the next field of the current row.
    #[inline]
    fn field(&self, Draft { header, sequence, .. }: &mut Draft, options: &ReadOptions) -> Result<(), Cause> {
        let field = &self.layout.fields[self.next];
        let column = &self.layout.sheet.columns[field.sequence[0]];
        let row = &self.rows.row;
        // The usual cell needs no other look. A shorter one may be `NA` or `NaN`.
        let first = row.cell(field.sequence[0]);
        let is_usual = field.sequence.len() == 1 && first.len() > 4 && scan::all(first, scan::among(b"ACGTN"));
        for cell in field.sequence.iter().map(|&column| row.cell(column)).filter(|cell| !cell.is_empty()) {
            sequence.extend((!sequence.is_empty() && !options.raw).then_some(b'+'));
            let start = sequence.len();
            if is_usual || scan::all(cell, scan::residue) {
                sequence.extend_from_slice(cell);
            } else if options.raw {
                sequence.extend(cell.iter().filter(|byte| !byte.is_ascii_whitespace()));
            } else if self.layout.sheet.width == 1 && column.heading.is_empty() && cell::is_several(cell) {
                return Err(Cause::Record(MORE_CELLS));
            } else {
                let mut lines = Lines::default();
                cell.split(|&byte| byte == b'\n').try_for_each(|line| lines.add(line, sequence))?;
                lines.finish(&sequence[start..])?;
            }
        }
        let name = field.name.map_or(&sequence[..], |name| row.cell(name));
        header.extend_from_slice(name);
        if field.name.is_some() && !scan::all(name, scan::printable) {
            header.iter_mut().filter(|byte| byte.is_ascii_control()).for_each(|byte| *byte = b' ');
        }
        if !is_usual && !letters::is_plain(sequence) {
            let keeps_gaps = options.keeps_gaps && !cell::joins_barcodes(&column.heading, sequence);
            let length = letters::tidy(sequence, None, &ReadOptions { keeps_gaps, ..*options })?;
            sequence.truncate(length);
        }
        if field.name.is_some() && header.len() > MAX_HEADER {
            Err(Cause::LongHeader)
        } else if sequence.len() > options.max_length {
            Err(Cause::LongSequence(options.max_length))
        } else if !is_usual && !options.raw && is_word(first, sequence, column) {
            Err(Cause::NoSequence(quoted(first)))
        } else {
            Ok(())
        }
    }

    /// Appends the cells of the current row, each after a tab: one for each column, and any more that are filled.
    fn append_cells(&self, header: &mut Vec<u8>) {
        let row = &self.rows.row;
        let width = self.layout.width();
        let last_extra = (width..row.cells.len()).rfind(|&column| !row.cell(column).is_empty());
        for column in 0..last_extra.map_or(width, |last| last + 1) {
            header.push(b'\t');
            header.extend(row.cell(column).iter().map(|&byte| if byte.is_ascii_control() { b' ' } else { byte }));
        }
    }

    /// Goes to the next row of records. False at the end.
    #[inline]
    fn next_row(&mut self, text: &mut Text, options: &ReadOptions, warnings: &mut Vec<Warning>) -> Result<bool, Cause> {
        let Layout { sheet, fields, first, is_verbatim, .. } = &self.layout;
        let column = fields[0].sequence[0];
        let header = sheet.header.map(|at| &sheet.rows[at]);
        let last_above = sheet.rows[..*first].last().map(|row| row.line).or(sheet.section_line);
        let headed = header.map_or(0, |header| header.cells.len());
        // Where spaces set the cells apart, one in a name moves the sequence from under its heading.
        let is_moved = header.is_some() && sheet.dialect.is_padded && sheet.columns[column].heading.is_empty();
        let width = if is_moved { headed } else { sheet.width.max(headed) };
        let is_sure = |cell: &[u8]| cell::evidence(cell) == Evidence::Sure;
        let is_separator = |byte: &u8| *byte == sheet.dialect.separator;
        let hides_row = |cell: &[u8]| {
            cell.iter().any(is_separator) && cell.split(|byte| *byte == b'\n' || is_separator(byte)).any(is_sure)
        };
        while self.rows.advance(text, options.max_length.saturating_mul(2).saturating_add(MAX_HEADER))? {
            let row = &self.rows.row;
            let is_repeated =
                |header: &Row| header.cell(column) == row.cell(column) && header.filled().eq(row.filled());
            if self.rows.lines > row.line && row.cells.iter().any(hides_row) {
                return Err(row.fault("a cell begins with a quote, which is closed only in a later row"));
            } else if row.is_comment() && !is_verbatim {
                if column > 0 && is_sure(row.cell(column)) && !sheet.dialect.is_padded {
                    warn(warnings, COMMENT, format_args!(": line {}", row.line));
                }
                continue;
            } else if Some(row.line) <= last_above || header.is_some_and(is_repeated) {
                // Tables that were joined repeat their header.
                continue;
            } else if sheet.section_line.is_some() && sheet::section(row).is_some() {
                // The other sections are read too, since they may show that the file is cut or has changed.
                io::copy(text, &mut io::sink())?;
                break;
            } else if row.cell(0).starts_with(b">") && row.cells.len() == 1 && !is_verbatim {
                return Err(
                    row.fault("a FASTA header follows sequences that have none; put a '>name' line before each")
                );
            } else if row.cells.len() > width {
                // The extra cells may have moved the sequence, or be a second row that `cat` joined to this one.
                let moved = row.cell(if is_moved { column } else { column + row.cells.len() - width });
                let is_in_place = row.last_cell().is_empty() && is_sure(row.cell(column));
                let is_sequence =
                    cell::evidence(moved) >= Evidence::Likely || (cell::has_bases(moved) && !moved.contains(&b' '));
                if (is_sequence && !is_in_place)
                    || header.is_some_and(|header| header.filled().last() == Some(row.last_cell()))
                {
                    return Err(row.fault(MORE_CELLS));
                }
            }
            return Ok(true);
        }
        Ok(false)
    }
}

/// Whether the `symbols` of `cell` are nothing, or a word such as `pending` in its `column`.
#[inline]
fn is_word(cell: &[u8], symbols: &[u8], column: &Column) -> bool {
    let is_unlike = match column.content {
        Content::Numbers | Content::Text => return symbols.is_empty(),
        _ if cell::is_missing(symbols) => return true,
        Content::Nucleotides if column.is_upper_case && has_lower_case(cell) && marks::spells_word(cell) => {
            return true;
        }
        Content::Nucleotides if is_bases(symbols) => false,
        Content::Nucleotides => has_foreign_letter(symbols) || (has_lower_case(symbols) && !is_nucleotides(symbols)),
        Content::Capitals => is_capitalised(symbols) || !symbols.iter().any(u8::is_ascii_uppercase),
    };
    is_unlike && cell::evidence(symbols) < Evidence::Sure
}
