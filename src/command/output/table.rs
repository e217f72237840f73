//! Rows of TSV and CSV.

use pairlane::Side;

use super::number;
use super::row::{Hit, Row};
use crate::columns::{Cell, Column};
use crate::command::input::Record;

#[derive(Clone, Debug)]
pub struct Table {
    pub columns: Vec<Column>,
    /// Whether names keep their bytes even where a spreadsheet would misread them.
    pub is_raw: bool,
}

impl Table {
    pub(super) fn header(&self, separator: &str) -> Vec<u8> {
        (Vec::from_iter(self.columns.iter().map(|column| column.name())).join(separator) + "\n").into()
    }

    #[inline(always)]
    pub(super) fn write_tsv(&self, row: &Row, scale: u32, out: &mut Vec<u8>) {
        match row.hit {
            Some(Hit { value, similarity: Some(similarity), .. }) if self.has_default_columns() => {
                self.write_default([row.query, row.reference], value, similarity, out)
            }
            _ => self.write::<b'\t'>(&{ *row }, scale, out),
        }
    }

    #[inline(always)]
    pub fn has_default_columns(&self) -> bool {
        use Column::{Distance, Query, QueryLength, Reference, ReferenceLength, Similarity};
        matches!(self.columns[..], [Query, Reference, QueryLength, ReferenceLength, Distance, Similarity])
    }

    /// Writes the default columns of TSV with no look at each, since rows are a good part of a run on short reads.
    #[inline(always)]
    pub fn write_default(&self, [query, reference]: [Record; 2], distance: i64, similarity: f64, out: &mut Vec<u8>) {
        self.write_name::<b'\t'>(query.name, out);
        out.push(b'\t');
        self.write_name::<b'\t'>(reference.name, out);
        number::end_of_row([query.sequence.len(), reference.sequence.len(), distance as usize], similarity, out);
    }

    #[inline(never)]
    pub(super) fn write<const SEPARATOR: u8>(&self, row: &Row, scale: u32, out: &mut Vec<u8>) {
        let Row { query, reference, .. } = row;
        let pair = row.pair();
        for column in &self.columns {
            let is_of_reference =
                matches!(column, Column::Reference | Column::ReferenceDescription | Column::ReferenceLength);
            match if is_of_reference && !row.has_reference() { Cell::Missing } else { column.cell(&pair) } {
                Cell::Missing => out.extend_from_slice(b"NA"),
                Cell::Index => number::integer(row.index as i64, out),
                Cell::Record(Side::Query) => self.write_name::<SEPARATOR>(query.name, out),
                Cell::Record(Side::Reference) => self.write_name::<SEPARATOR>(reference.name, out),
                Cell::Description(side) => self.write_text(row.record(side).description.trim_ascii(), SEPARATOR, out),
                Cell::Whole(whole) => number::integer(whole, out),
                Cell::Score(score) => number::decimal(score, scale, out),
                Cell::Fraction(fraction) => number::fraction(fraction, out),
                Cell::Quality(quality) => number::quality(quality, out),
                Cell::Text if SEPARATOR == b',' && column.lists_differences() => {
                    let mut text = Vec::new();
                    column.write_text(&pair, &mut text);
                    self.write_text(&text, SEPARATOR, out);
                }
                Cell::Text => column.write_text(&pair, out),
            }
            out.push(SEPARATOR);
        }
        if let Some(last) = out.last_mut() {
            *last = b'\n';
        }
    }

    #[inline(always)]
    fn write_name<const SEPARATOR: u8>(&self, name: &[u8], out: &mut Vec<u8>) {
        if SEPARATOR == b'\t' && !matches!(name, [b'"' | b'=' | b'+' | b'-' | b'@', ..]) {
            out.extend_from_slice(name);
        } else {
            self.write_text(name, SEPARATOR, out);
        }
    }

    /// Writes a cell that stays one cell of text. Quotes are as in RFC 4180, and an apostrophe marks what is no formula.
    #[inline(never)]
    fn write_text(&self, text: &[u8], separator: u8, out: &mut Vec<u8>) {
        let is_csv = separator == b',';
        // In many languages, spreadsheets split CSV at semicolons.
        let is_quoted = if is_csv {
            memchr::memchr3(b',', b';', b'"', text).is_some()
        } else {
            !self.is_raw && text.starts_with(b"\"")
        };
        let needs_apostrophe = if is_csv { starts_as_formula(text) } else { is_formula(text) };
        out.extend(is_quoted.then_some(b'"'));
        out.extend((needs_apostrophe && !self.is_raw).then_some(b'\''));
        for &byte in text {
            out.extend((is_quoted && byte == b'"').then_some(byte));
            out.push(if byte == b'\t' && !is_csv { b' ' } else { byte });
        }
        out.extend(is_quoted.then_some(b'"'));
    }
}

/// Writes a cell of text as a table of pairs writes a name. `separator` is a tab or a comma.
#[inline]
pub fn write_cell(text: &[u8], separator: u8, is_raw: bool, out: &mut Vec<u8>) {
    let table = Table { columns: Vec::new(), is_raw };
    if separator == b',' { table.write_name::<b','>(text, out) } else { table.write_name::<b'\t'>(text, out) }
}

fn starts_as_formula(text: &[u8]) -> bool {
    matches!(text, [b'=' | b'+' | b'-' | b'@', ..])
}

/// Whether a spreadsheet would run `text`. It takes a sign before a number, and `@` before anything but a call, as they are.
fn is_formula(text: &[u8]) -> bool {
    match text {
        [b'=', ..] => true,
        [b'+' | b'-', rest @ ..] => !rest.iter().all(|byte| byte.is_ascii_digit() || *byte == b'.'),
        [b'@', rest @ ..] => rest.iter().any(|byte| b"(!".contains(byte)),
        _ => false,
    }
}

/// A name as it was before a table marked it as text.
pub fn without_apostrophe(name: &[u8]) -> &[u8] {
    name.strip_prefix(b"'").filter(|name| starts_as_formula(name)).unwrap_or(name)
}
