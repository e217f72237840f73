//! Rows of TSV and CSV.

use pairlane::Op;

use super::column::{Column, gap_compressed_identity, gap_opens, identity, share};
use super::number;
use super::row::{Hit, Row};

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
    for column in columns {
        match (column, &row.hit) {
            (Column::Index, _) => number::integer(row.index as i64, out),
            (Column::Query, _) => name(row.query.name, out),
            (Column::Reference, _) => name(row.reference.name, out),
            (Column::QueryLength, _) => number::count(row.query.sequence.len(), out),
            (Column::ReferenceLength, _) => number::count(row.reference.sequence.len(), out),
            (Column::Distance, Some(hit)) => number::integer(hit.value, out),
            (Column::Score, Some(hit)) => number::decimal(hit.value, scale, out),
            (Column::Similarity, Some(Hit { similarity: Some(similarity), .. })) => {
                number::fraction(*similarity, out);
            }
            (Column::Strand, Some(hit)) => out.push(hit.strand()),
            (Column::QueryStart, Some(hit)) => number::count(hit.query_start, out),
            (Column::QueryEnd, Some(hit)) => number::count(hit.query_end, out),
            (Column::ReferenceStart, Some(hit)) => number::count(hit.start, out),
            (Column::ReferenceEnd, Some(hit)) => number::count(hit.end, out),
            (Column::Rotation, _) => match row.rotation {
                Some(rotation) => number::count(rotation, out),
                None => out.extend_from_slice(b"NA"),
            },
            (Column::Cigar, Some(hit)) => hit.write_cigar(out),
            (Column::Matches, Some(hit)) => number::count(hit.count(Op::Match), out),
            (Column::Mismatches, Some(hit)) => number::count(hit.count(Op::Mismatch), out),
            (Column::Insertions, Some(hit)) => number::count(hit.count(Op::Insertion), out),
            (Column::Deletions, Some(hit)) => number::count(hit.count(Op::Deletion), out),
            (Column::Identity, Some(hit)) => number::fraction(identity(hit.cigar), out),
            (Column::GapOpens, Some(hit)) => number::count(gap_opens(hit.cigar), out),
            (Column::GapCompressedIdentity, Some(hit)) => {
                number::fraction(gap_compressed_identity(hit.cigar), out);
            }
            (Column::QueryCoverage, Some(hit)) => {
                number::fraction(share(hit.query_end - hit.query_start, row.query.sequence.len()), out);
            }
            (Column::ReferenceCoverage, Some(hit)) => {
                number::fraction(share(hit.end - hit.start, row.reference.sequence.len()), out);
            }
            (Column::Similarity, Some(_)) | (_, None) => {
                out.extend_from_slice(b"NA");
            }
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
