//! PAF, minimap2's format: twelve columns, then tags as in SAM.

use pairlane::Op;

use super::number;
use super::row::{Role, Row};
use crate::columns::Aligned;

/// A pair beyond the bound has no line, since PAF has no unmapped records.
pub fn write(row: &Row, scale: u32, out: &mut Vec<u8>) {
    let Some(hit) = &row.hit else { return };
    let counts = |values: &[usize], out: &mut Vec<u8>| {
        for &value in values {
            out.push(b'\t');
            number::count(value, out);
        }
    };
    let matches = hit.count(Op::Match);
    let columns = hit.length();
    out.extend_from_slice(row.query.name);
    counts(&[row.query.sequence.len(), hit.query_start, hit.query_end], out);
    out.extend_from_slice(&[b'\t', hit.strand(), b'\t']);
    out.extend_from_slice(row.reference.name);
    counts(&[row.reference.sequence.len(), hit.start, hit.end], out);
    counts(&[matches, columns, hit.mapping_quality()], out);
    hit.write_tags(columns - matches, scale, row.rotation, out);
    if hit.quality.is_some() {
        out.extend_from_slice(if hit.role == Role::Secondary { b"\ttp:A:S" } else { b"\ttp:A:P" });
    }
    if columns > 0 {
        out.extend_from_slice(b"\tcg:Z:");
        hit.write_cigar(out);
    }
    out.push(b'\n');
}
