//! Mutations that do not depend on where the query was cut open.
//!
//! A score is that of the query as it was given. But a clone is a circle too, and its cut may fall in an insertion, which
//! then pays for two gaps and may be placed otherwise, or keep a gap from its leftmost place. So for its mutations, such a
//! query is cut again in the middle of its longest run of matches, and aligned once more.

use super::Rotator;
use super::circle::Circle;
use crate::differences::Differences;
use crate::model::cigar::{Cigar, Op};
use crate::model::results::Results;
use crate::plan::Pair;

/// A cut with so many matches on both sides is out of the way of any gap.
const CLEAR_MATCHES: usize = 32;

/// How many symbols of each sequence lie before a place in an alignment.
#[derive(Clone, Copy, Default)]
struct Cut {
    query: usize,
    reference: usize,
}

/// Where to cut again, unless the alignment has no gap that its ends could have changed, or no match.
fn better_cut(cigar: Cigar) -> Option<Cut> {
    let is_clear =
        |run: Option<(Op, usize)>| run.is_some_and(|(op, length)| op == Op::Match && length >= CLEAR_MATCHES);
    let has_gap = cigar.runs().any(|(op, _)| matches!(op, Op::Insertion | Op::Deletion));
    if !has_gap || (is_clear(cigar.runs().next()) && is_clear(cigar.runs().next_back())) {
        return None;
    }
    let mut start = Cut::default();
    let mut longest = 0;
    let mut cut = None;
    for (op, length) in cigar.runs() {
        if op == Op::Match && length > longest {
            longest = length;
            cut = Some(Cut { query: start.query + length / 2, reference: start.reference + length / 2 });
        }
        start.query += if op == Op::Deletion { 0 } else { length };
        start.reference += if op == Op::Insertion { 0 } else { length };
    }
    cut
}

/// A row's pair, cut again.
struct Recut {
    row: usize,
    query: Vec<u8>,
    rotation: usize,
    reference: Vec<u8>,
}

impl Rotator {
    /// Readies the `results` of [`rotate_batch`](Self::rotate_batch) on `pairs`, with their CIGARs, for the column of
    /// mutations.
    #[doc(hidden)]
    pub fn list_mutations(&mut self, pairs: &[Pair], results: &mut Results) {
        let recuts = Vec::from_iter(results.iter().enumerate().filter_map(|(row, alignment)| {
            let cut = better_cut(alignment.cigar()?)?;
            let mut circle = Circle::new(&self.rules, pairs[alignment.query()]);
            let rotation = (alignment.rotation() + cut.reference) % circle.length();
            let reference = circle.pair(0, rotation).1.to_vec();
            // The reverse strand is the last that is tried.
            let mut query =
                circle.queries.swap_remove(if alignment.is_reverse() { circle.queries.len() - 1 } else { 0 });
            query.rotate_left(cut.query);
            Some(Recut { row, query, rotation, reference })
        }));
        let mut aligned = Results::new();
        let recut_pairs = Vec::from_iter(recuts.iter().map(|recut| (&recut.query[..], &recut.reference[..])));
        self.solver.align(&recut_pairs, &mut aligned);
        results.mutations = vec![None; results.len()];
        for (recut, alignment) in recuts.iter().zip(aligned.iter()) {
            let reference = pairs[results.rows[recut.row].query].1;
            let mut list = Vec::new();
            Differences::new(alignment, &recut.query, reference, recut.rotation).write_mutations(&mut list);
            results.mutations[recut.row] = Some(list);
        }
    }
}
