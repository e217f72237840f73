//! PAF, minimap2's format: twelve columns, then tags as in SAM.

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
        // The readers of PAF skip `=` and `X` without a word.
        for (letter, length) in hit.runs_with_m() {
            number::count(length, out);
            out.push(letter);
        }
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
