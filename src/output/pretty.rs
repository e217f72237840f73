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

use pairlane::Op;

use super::number;
use super::row::{Hit, Row, Unwritable};

const WIDTH: usize = 60;

pub fn write(row: &Row, scale: u32, colour: bool, out: &mut Vec<u8>) -> Result<(), Unwritable> {
    write_title(row, scale, out);
    let Some(hit) = &row.hit else { return Ok(()) };
    let query = hit.oriented(row.query.sequence)?;
    let digits = query.len().max(hit.end).to_string().len();
    let mut lines = [
        Line::new("query", &query, 0, Op::Deletion),
        Line::new("reference", row.reference.sequence, hit.start, Op::Insertion),
    ];
    lines[0].counts_down = hit.reverse;
    let mut ops = hit.runs().flat_map(|(op, length)| repeat_n(op, length)).peekable();
    while ops.peek().is_some() {
        let block: Vec<_> = ops.by_ref().take(WIDTH).collect();
        lines[0].write(&block, digits, colour, out);
        out.extend(repeat_n(b' ', LABEL + digits + 1));
        out.extend(block.iter().map(|&op| match op {
            Op::Match => b'|',
            Op::Mismatch => b'.',
            Op::Insertion | Op::Deletion => b' ',
        }));
        out.push(b'\n');
        lines[1].write(&block, digits, colour, out);
        out.push(b'\n');
    }
    Ok(())
}

fn write_title(row: &Row, scale: u32, out: &mut Vec<u8>) {
    let (query, reference) = (row.query.sequence.len(), row.reference.sequence.len());
    let (strand, place, result) = match &row.hit {
        Some(hit) => (
            format!(", {}", char::from(hit.strand())),
            match row.rotation {
                Some(rotation) => format!(", rotation {rotation}"),
                None => format!(", {}..{}", hit.start, hit.end),
            },
            result(hit, scale),
        ),
        None => (String::new(), String::new(), "beyond the bound".into()),
    };
    out.extend_from_slice(row.query.name);
    out.extend(format!(" (length {query}{strand}) against ").bytes());
    out.extend_from_slice(row.reference.name);
    out.extend(format!(" (length {reference}{place}): {result}\n\n").bytes());
}

fn result(hit: &Hit, scale: u32) -> String {
    let mut text = Vec::from(if hit.is_score { "score " } else { "distance " });
    number::decimal(hit.value, scale, &mut text);
    String::from_utf8_lossy(&text).into()
}

const LABEL: usize = "reference ".len();

/// One of the two sequences, and how far it has been written.
struct Line<'a> {
    label: &'static str,
    sequence: &'a [u8],
    at: usize,
    /// The operation that puts a gap in this sequence.
    gap: Op,
    /// Whether `sequence` is a reverse complement, whose coordinates are those of the original.
    counts_down: bool,
}

impl<'a> Line<'a> {
    fn new(label: &'static str, sequence: &'a [u8], at: usize, gap: Op) -> Self {
        Self { label, sequence, at, gap, counts_down: false }
    }

    fn coordinate(&self) -> usize {
        if self.counts_down { self.sequence.len() - self.at } else { self.at }
    }

    fn write(&mut self, block: &[Op], digits: usize, colour: bool, out: &mut Vec<u8>) {
        out.extend(format!("{:LABEL$}{:digits$} ", self.label, self.coordinate()).bytes());
        for run in block.chunk_by(Op::eq) {
            let (before, after): (&[u8], &[u8]) = match run[0] {
                Op::Mismatch if colour => (b"\x1B[1;31m", b"\x1B[0m"),
                Op::Insertion | Op::Deletion if colour => (b"\x1B[1;36m", b"\x1B[0m"),
                _ => (b"", b""),
            };
            out.extend_from_slice(before);
            if run[0] == self.gap {
                out.extend(repeat_n(b'-', run.len()));
            } else {
                out.extend_from_slice(&self.sequence[self.at..][..run.len()]);
                self.at += run.len();
            }
            out.extend_from_slice(after);
        }
        out.extend(format!(" {}\n", self.coordinate()).bytes());
    }
}
