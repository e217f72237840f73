//! The canonical alignment with no stored levels, where the lower bound has found every edit.
//!
//! A depth-first search from the last cell tries the edits in the canonical order, so the first path that arrives is
//! the canonical one. A wrong branch ends at its next mismatch, since the windows above it need all the edits that are left.

use std::ops::Range;

use super::cell::DiagonalCell;
use super::pair::{CodedPair, FIRST_ROW};
use crate::model::cigar::{Op, Trace};
use crate::simd::Backend;

/// The steps that may be tried for each edit. A cluster of e edits can take 3^e. Tuned on `cigar/hifi`.
const STEPS_PER_EDIT: usize = 32;

/// A mismatch on the path so far.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    cell: DiagonalCell,
    /// The matches after it.
    matches: usize,
    /// How many of the edits have been tried.
    tried: usize,
}

/// Puts the alignment before `trace`, given the window of each of its edits. Fails where that takes too many steps.
#[inline(always)]
pub fn find_alignment<B: Backend>(
    backend: B,
    pair: &CodedPair,
    windows: &[Range<u32>],
    path: &mut Vec<Branch>,
    trace: &mut Trace,
) -> bool {
    let (edits, mut cell) = (DiagonalCell::edits(pair), DiagonalCell::last(pair));
    path.clear();
    for _ in 0..=STEPS_PER_EDIT * windows.len() {
        let matches = cell.slide_back(backend, pair);
        let left = windows.len() - path.len();
        match cell.leading_gap(pair) {
            Some((op, length)) if length == left => {
                for branch in &*path {
                    trace.prepend(Op::Match, branch.matches);
                    trace.prepend(edits[branch.tried - 1], 1);
                }
                trace.prepend(Op::Match, matches);
                trace.prepend(op, length);
                return true;
            }
            None if left > 0 && FIRST_ROW + cell.row as u32 <= windows[left - 1].end => {
                path.push(Branch { cell, matches, tried: 0 });
            }
            _ => while path.pop_if(|branch| branch.tried == edits.len()).is_some() {},
        }
        let Some(branch) = path.last_mut() else { break };
        cell = branch.cell.before(pair, edits[branch.tried]);
        branch.tried += 1;
    }
    false
}
