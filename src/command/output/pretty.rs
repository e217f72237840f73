//! Alignments for reading: a title, then blocks of query, marks and reference.
//!
//! ```text
//! read1 (length 7, +) against amplicon (length 9, 2..9): distance 2
//!
//! query     0 GATTAC-A 7
//!             || ||| |
//! reference 2 GA-TACCA 9
//! ```

use std::iter::repeat_n;

use pairlane::{Op, Side};

use super::number;
use super::row::{Hit, Row, Unwritable};
use crate::columns::Aligned;

const WIDTH: usize = 60;
/// The most of an overhang that is shown, since it may be a whole genome.
const OVERHANG: usize = WIDTH;

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub colour: bool,
    /// Whether to show what lies before and after the aligned ranges.
    pub overhangs: bool,
}

/// What one column of the picture shows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Aligned(Op),
    /// Outside the alignment, with a symbol of the query, of the reference or of both.
    Overhang {
        query: bool,
        reference: bool,
    },
}

pub fn write(row: &Row, scale: u32, style: Style, out: &mut Vec<u8>) -> Result<(), Unwritable> {
    write_title(row, scale, style, out);
    let Some(hit) = row.hit.as_ref().filter(|hit| hit.length() > 0) else { return Ok(()) };
    let query = hit.oriented(row.query.sequence)?;
    let reference = row.reference.sequence;
    let [clipped_before, clipped_after] = hit.clips(query.len());
    let shown = |length: usize| if style.overhangs { length.min(OVERHANG) } else { 0 };
    let before = [clipped_before, hit.start].map(shown);
    let after = [clipped_after, reference.len() - hit.end].map(shown);
    let digits = query.len().max(hit.end + after[1]).to_string().len();
    let mut lines = [
        Line { side: Side::Query, sequence: &query, at: clipped_before - before[0], counts_down: hit.reverse },
        Line { side: Side::Reference, sequence: reference, at: hit.start - before[1], counts_down: false },
    ];
    let aligned = hit.runs().flat_map(|(op, length)| repeat_n(Position::Aligned(op), length));
    let mut columns = overhang(before).rev().chain(aligned).chain(overhang(after)).peekable();
    while columns.peek().is_some() {
        let block: Vec<_> = columns.by_ref().take(WIDTH).collect();
        lines[0].write(&block, digits, style.colour, out);
        out.extend(repeat_n(b' ', LABEL + digits + 1));
        out.extend(block.iter().map(|&column| match column {
            Position::Aligned(Op::Match) => b'|',
            Position::Aligned(Op::Mismatch) => b'.',
            Position::Aligned(Op::Insertion | Op::Deletion) | Position::Overhang { .. } => b' ',
        }));
        out.push(b'\n');
        lines[1].write(&block, digits, style.colour, out);
        out.push(b'\n');
    }
    Ok(())
}

/// The columns of two overhangs of these lengths, from the alignment outwards.
fn overhang([query, reference]: [usize; 2]) -> impl DoubleEndedIterator<Item = Position> {
    (0..query.max(reference)).map(move |at| Position::Overhang { query: at < query, reference: at < reference })
}

fn write_title(row: &Row, scale: u32, style: Style, out: &mut Vec<u8>) {
    let query = row.query.sequence.len();
    let reference = row.reference.sequence.len();
    let (in_query, in_reference, result) = match &row.hit {
        Some(hit) => (
            match char::from(hit.strand()) {
                strand if style.overhangs => format!(", {}..{}, {strand}", hit.query_start, hit.query_end),
                strand => format!(", {strand}"),
            },
            match row.rotation {
                Some(rotation) => format!(", rotation {rotation}"),
                None => format!(", {}..{}", hit.start, hit.end),
            },
            result(hit, scale),
        ),
        None => (String::new(), String::new(), "beyond the bound".into()),
    };
    out.extend_from_slice(row.query.name);
    if !row.has_reference() {
        return out.extend(format!(" (length {query}): no reference has its name\n\n").bytes());
    }
    out.extend(format!(" (length {query}{in_query}) against ").bytes());
    out.extend_from_slice(row.reference.name);
    out.extend(format!(" (length {reference}{in_reference}): {result}\n\n").bytes());
}

fn result(hit: &Hit, scale: u32) -> String {
    let mut text = Vec::from(if hit.is_score { "score " } else { "distance " });
    number::decimal(hit.value, scale, &mut text);
    String::from_utf8_lossy(&text).into()
}

const LABEL: usize = "reference ".len();

/// One of the two sequences, and how far it has been written.
struct Line<'a> {
    side: Side,
    sequence: &'a [u8],
    at: usize,
    /// Whether `sequence` is a reverse complement, whose coordinates are those of the original.
    counts_down: bool,
}

impl Line<'_> {
    fn coordinate(&self) -> usize {
        if self.counts_down { self.sequence.len() - self.at } else { self.at }
    }

    /// What stands in `column` if this sequence has no symbol there.
    fn filler(&self, column: Position) -> Option<u8> {
        match (self.side, column) {
            (Side::Query, Position::Aligned(Op::Deletion)) | (Side::Reference, Position::Aligned(Op::Insertion)) => {
                Some(b'-')
            }
            (Side::Query, Position::Overhang { query: false, .. })
            | (Side::Reference, Position::Overhang { reference: false, .. }) => Some(b' '),
            _ => None,
        }
    }

    fn write(&mut self, block: &[Position], digits: usize, colour: bool, out: &mut Vec<u8>) {
        let label = if self.side == Side::Query { "query" } else { "reference" };
        out.extend(format!("{label:LABEL$}{:digits$} ", self.coordinate()).bytes());
        for run in block.chunk_by(Position::eq) {
            let (before, after): (&[u8], &[u8]) = match run[0] {
                Position::Aligned(Op::Mismatch) if colour => (b"\x1B[1;31m", b"\x1B[0m"),
                Position::Aligned(Op::Insertion | Op::Deletion) if colour => (b"\x1B[1;36m", b"\x1B[0m"),
                Position::Overhang { .. } if colour => (b"\x1B[2m", b"\x1B[0m"),
                _ => (b"", b""),
            };
            out.extend_from_slice(before);
            if let Some(filler) = self.filler(run[0]) {
                out.extend(repeat_n(filler, run.len()));
            } else {
                let symbols = &self.sequence[self.at..][..run.len()];
                match run[0] {
                    Position::Aligned(_) => out.extend_from_slice(symbols),
                    Position::Overhang { .. } => out.extend(symbols.iter().map(u8::to_ascii_lowercase)),
                }
                self.at += run.len();
            }
            out.extend_from_slice(after);
        }
        out.extend(format!(" {}\n", self.coordinate()).bytes());
    }
}
