//! PAF, minimap2's format: twelve columns, then tags as in SAM.

use pairlane::Op;

use super::number;
use super::row::{Hit, Role, Row};
use crate::columns::{Aligned, Differences};

/// A pair beyond the bound has no line, since PAF has no unmapped records.
pub fn write(row: &Row, scale: u32, out: &mut Vec<u8>) {
    let Some(hit) = &row.hit else { return };
    let counts = |values: &[usize], out: &mut Vec<u8>| {
        for &value in values {
            out.push(b'\t');
            number::count(value, out);
        }
    };
    let differences = Differences::new(hit, row.query.sequence, row.reference.sequence, 0);
    let differing = differences.count(differences.rule_of_alphabet());
    let columns = hit.length();
    out.extend_from_slice(row.query.name);
    counts(&[row.query.sequence.len(), hit.query_start, hit.query_end], out);
    out.extend_from_slice(&[b'\t', hit.strand(), b'\t']);
    out.extend_from_slice(row.reference.name);
    counts(&[row.reference.sequence.len(), hit.start, hit.end], out);
    counts(&[columns - differing, columns, hit.mapping_quality()], out);
    hit.write_tags(differing, scale, row.rotation, out);
    write_role(hit, out);
    if columns > 0 {
        out.extend_from_slice(b"\tcs:Z:");
        differences.write_cs(out);
        out.extend_from_slice(b"\tcg:Z:");
        write_cigar(hit, out);
    }
    out.push(b'\n');
}

/// paftools.js tells a primary line by `tp` in some of its commands, and in others by having `s2`.
fn write_role(hit: &Hit, out: &mut Vec<u8>) {
    let given = hit.mapper.unwrap_or_default();
    let kind = given.kind.unwrap_or(if hit.role == Role::Secondary { b'S' } else { b'P' });
    out.extend_from_slice(b"\ttp:A:");
    out.push(kind);
    if matches!(kind, b'P' | b'I') {
        out.extend_from_slice(b"\ts2:i:");
        number::count(given.second_score as usize, out);
    }
}

/// Writes `M` for both `=` and `X`, which the readers of PAF skip without a word.
fn write_cigar(hit: &Hit, out: &mut Vec<u8>) {
    let is_diagonal = |op| matches!(op, Op::Match | Op::Mismatch);
    let mut runs = hit.runs().peekable();
    while let Some((op, mut length)) = runs.next() {
        while let Some((_, more)) = runs.next_if(|&(next, _)| is_diagonal(op) && is_diagonal(next)) {
            length += more;
        }
        number::count(length, out);
        out.push(if is_diagonal(op) { b'M' } else { op.symbol() });
    }
}
