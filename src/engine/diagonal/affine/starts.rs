//! The start of an alignment of substrings, from the points of the search for its end.
//!
//! The walk back takes every edit that the history shows to be optimal, and slides over the matches after it. A best path
//! that leaves a run of matches early can leave it at its end as well, and so the walk meets every best start. It visits
//! about one cell for each edit, where a second search would compute every level again.

use std::collections::BTreeSet;

use super::overhangs::Overhangs;
use super::traceback::edits_to;
use crate::engine::diagonal::cell::DiagonalCell;
use crate::engine::diagonal::history::History;
use crate::engine::diagonal::pair::CodedPair;
use crate::engine::weighted::penalties::Penalties;
use crate::model::ends::Cell;
use crate::simd::Backend;

/// The last start of the best alignments to `end`, whose score is its total of levels, negated. `history` has every level.
#[inline(always)]
pub fn last_start<B: Backend>(
    backend: B,
    pair: &CodedPair,
    penalties: &Penalties,
    overhangs: Overhangs,
    history: &History,
    end: Cell,
) -> Cell {
    let [row, column] = if pair.swapped { [end.reference, end.query] } else { [end.query, end.reference] };
    let [row, column] = [row as isize, column as isize];
    let left_out = pair.rows - row + pair.columns - column;
    let level = -end.score as isize - left_out * overhangs.skip as isize;
    let mut last: Option<Cell> = None;
    // The highest level comes first, so that each cell is visited once.
    let mut waiting = BTreeSet::from([(level, DiagonalCell { row, diagonal: column - row })]);
    while let Some((level, mut cell)) = waiting.pop_last() {
        cell.slide_back(backend, pair);
        let start = overhangs.start_at(pair, cell, level);
        last = last.into_iter().chain(start).max_by_key(|start| (start.reference, start.query));
        waiting.extend(edits_to(pair, penalties, history, cell, level).map(|edit| (edit.level, edit.from)));
    }
    last.expect("a best alignment has a start")
}
