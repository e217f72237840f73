//! Edit and indel distance by bit vectors: a word holds the differences down some rows of one column (Myers 1999).
//!
//! One [step] serves four ways to fill the lanes of a vector, and one that needs none:
//!
//! | Module | For | A lane is |
//! |---|---|---|
//! | [`lanes`] | Global mode | a pair of its own, or one in each bit |
//! | [`antidiagonal`] | Global mode | some rows of one long pair, a column behind the lane above |
//! | [`search`] | Prefix and infix mode | a pair, or a window of a long reference |
//! | [`profile`] | `cross` | a pattern, against a text that all lanes share |
//! | [`direct`] | One global pair that is short, or far beyond its bound | not used: the words are scalar |
//!
//! As in the papers, the *pattern* gives the table's rows and the *text* its columns. The pattern is the query, but for
//! `lanes` and `direct`, which choose by length, and `profile`, where it is the side with more sequences.
//!
//! The first three read sequences as bit [planes]. With a pair in each lane, [`transpose`] lays them out, and a
//! [tile] is the inner loop.

pub mod antidiagonal;
pub mod direct;
pub mod lanes;
pub mod planes;
pub mod profile;
pub mod search;
pub mod step;
mod sums;
pub mod tile;
pub mod transpose;

use crate::model::cigar::{Op, Trace};

/// What a move up and a move left are. In a pair that is `swapped`, the query is the text.
#[inline(always)]
fn gaps(swapped: bool) -> (Op, Op) {
    if swapped { (Op::Deletion, Op::Insertion) } else { (Op::Insertion, Op::Deletion) }
}

/// Follows matches from a cell to the table's edge, and the edge to its corner.
#[inline(always)]
fn finish_trace(trace: &mut Trace, row: usize, column: usize, swapped: bool) {
    let (up, left) = gaps(swapped);
    let matches = row.min(column);
    trace.prepend(Op::Match, matches);
    trace.prepend(up, row - matches);
    trace.prepend(left, column - matches);
}
