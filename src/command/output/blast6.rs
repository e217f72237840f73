//! BLAST's table of twelve columns, as vsearch writes it for `--blast6out`.

use pairlane::Op;

use super::number;
use super::row::Row;
use crate::columns::Aligned;

/// A pair beyond the bound, or with an empty alignment, has no line. As in vsearch, the gaps at an alignment's ends do not count, the reverse strand
/// has the query's start and end in each other's place, and there is no E-value and no bit score.
pub fn write(row: &Row, out: &mut Vec<u8>) {
    let Some(hit) = row.hit.as_ref().filter(|hit| hit.is_mapped()) else { return };
    let is_gap = |&(op, _): &(Op, usize)| matches!(op, Op::Insertion | Op::Deletion);
    let mut runs = Vec::from_iter(hit.runs().skip_while(is_gap));
    while runs.pop_if(|run| is_gap(run)).is_some() {}
    let columns: usize = runs.iter().map(|&(_, length)| length).sum();
    let openings = runs.iter().filter(|run| is_gap(run)).count();
    let identity = 100.0 * hit.count(Op::Match) as f64 / columns.max(1) as f64;
    let mut in_query = [hit.query_start + 1, hit.query_end];
    if hit.reverse {
        in_query.reverse();
    }
    out.extend_from_slice(row.query.name);
    out.push(b'\t');
    out.extend_from_slice(row.reference.name);
    out.extend_from_slice(format!("\t{identity:.1}").as_bytes());
    for value in [columns, hit.count(Op::Mismatch), openings, in_query[0], in_query[1], hit.start + 1, hit.end] {
        out.push(b'\t');
        number::count(value, out);
    }
    out.extend_from_slice(b"\t-1\t0\n");
}
