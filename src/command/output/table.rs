//! Rows of TSV and CSV.

use pairlane::Side;

use super::number;
use super::row::{Hit, Row};
use crate::columns::{self, Cell, Column};

pub fn header(columns: &[Column], separator: &str) -> Vec<u8> {
    let names: Vec<_> = columns.iter().map(|column| column.name()).collect();
    (names.join(separator) + "\n").into()
}

#[inline(always)]
pub fn write_tsv(columns: &[Column], row: &Row, scale: u32, out: &mut Vec<u8>) {
    // The default columns are written with no look at each, since rows are a good part of a run on short reads.
    use Column::{Distance, Query, QueryLength, Reference, ReferenceLength, Similarity};
    if let [Query, Reference, QueryLength, ReferenceLength, Distance, Similarity] = columns
        && let Some(Hit { value, similarity: Some(similarity), .. }) = row.hit
        && let counts = [row.query.sequence.len(), row.reference.sequence.len(), value as usize]
        && counts.iter().all(|&count| count < number::SHORT)
    {
        out.extend_from_slice(row.query.name);
        out.push(b'\t');
        out.extend_from_slice(row.reference.name);
        number::end_of_row(counts, similarity, b'\t', out);
    } else {
        write_each::<b'\t'>(columns, &{ *row }, scale, out);
    }
}

#[inline(never)]
pub fn write_each<const SEPARATOR: u8>(mut columns: &[Column], row: &Row, scale: u32, out: &mut Vec<u8>) {
    let name =
        |name, out: &mut Vec<u8>| if SEPARATOR == b',' { csv_name(name, out) } else { out.extend_from_slice(name) };
    if let [Column::Query, Column::Reference, Column::QueryLength, Column::ReferenceLength, rest @ ..] = columns {
        name(row.query.name, out);
        out.push(SEPARATOR);
        name(row.reference.name, out);
        for record in [row.query, row.reference] {
            out.push(SEPARATOR);
            number::count(record.sequence.len(), out);
        }
        out.push(SEPARATOR);
        columns = rest;
    }
    let (query, reference) = (row.query.sequence, row.reference.sequence);
    let pair = columns::Row { query, reference, rotation: row.rotation, hit: row.hit.as_ref() };
    for column in columns {
        match column.cell(&pair) {
            Cell::Missing => out.extend_from_slice(b"NA"),
            Cell::Index => number::integer(row.index as i64, out),
            Cell::Record(Side::Query) => name(row.query.name, out),
            Cell::Record(Side::Reference) => name(row.reference.name, out),
            Cell::Whole(whole) => number::integer(whole, out),
            Cell::Score(score) => number::decimal(score, scale, out),
            Cell::Fraction(fraction) => number::fraction(fraction, out),
            Cell::Text => column.write_text(&pair, out),
        }
        out.push(SEPARATOR);
    }
    if let Some(last) = out.last_mut() {
        *last = b'\n';
    }
}

/// Quotes as in RFC 4180. An apostrophe keeps a spreadsheet from running the name as a formula.
fn csv_name(name: &[u8], out: &mut Vec<u8>) {
    // In many languages, spreadsheets split at semicolons.
    let quote = memchr::memchr3(b',', b';', b'"', name).map(|_| b'"');
    out.extend(quote);
    out.extend(matches!(name, [b'=' | b'+' | b'-' | b'@', ..]).then_some(b'\''));
    for &byte in name {
        out.extend(std::iter::repeat_n(byte, 1 + usize::from(byte == b'"')));
    }
    out.extend(quote);
}
