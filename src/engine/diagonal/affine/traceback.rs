//! The canonical alignment from the points alone, with no record of gaps.

use crate::engine::diagonal::cell::DiagonalCell;
use crate::engine::diagonal::history::History;
use crate::engine::diagonal::pair::CodedPair;
use crate::engine::weighted::penalties::Penalties;
use crate::model::cigar::{Op, Trace};
use crate::simd::Backend;

/// Puts the alignment of `pair`, whose last cell has `level`, before `trace`. `history` has every level.
#[inline(always)]
pub fn run<B: Backend>(
    backend: B,
    pair: &CodedPair,
    penalties: &Penalties,
    history: &History,
    level: usize,
    trace: &mut Trace,
) {
    let mut cell = DiagonalCell::last(pair);
    let mut level = level as isize;
    loop {
        trace.prepend(Op::Match, cell.slide_back(backend, pair));
        if let Some((op, length)) = cell.leading_gap(pair) {
            return trace.prepend(op, length);
        }
        let edit = edits_to(pair, penalties, history, cell, level).next();
        let edit = edit.expect("some edit leads to every cell of an optimal path");
        trace.prepend(edit.op, edit.length);
        cell = edit.from;
        level = edit.level;
    }
}

/// A mismatch or a whole gap, with the cell before it and that cell's level.
pub struct Edit {
    op: Op,
    length: usize,
    pub from: DiagonalCell,
    pub level: isize,
}

/// The edits that lead to `cell` at its `level`, in the canonical order: a mismatch, and then each kind of gap by length.
#[inline(always)]
pub fn edits_to(
    pair: &CodedPair,
    penalties: &Penalties,
    history: &History,
    cell: DiagonalCell,
    level: isize,
) -> impl Iterator<Item = Edit> {
    let op = Op::Mismatch;
    let mismatch = Edit { op, length: 1, from: cell.before(pair, op), level: level - penalties.mismatch as isize };
    let gaps = penalties.gaps.iter().flat_map(move |gap| {
        let shortest = Edit {
            op: gap.op,
            length: 1,
            from: cell.before(pair, gap.op),
            level: level - (gap.open + gap.extend) as isize,
        };
        // A cell inside a gap is on a diagonal that was live at its level.
        std::iter::successors(Some(shortest), move |edit| {
            history.has(edit.level + gap.open as isize, edit.from.diagonal).then(|| Edit {
                length: edit.length + 1,
                from: edit.from.before(pair, gap.op),
                level: edit.level - gap.extend as isize,
                ..*edit
            })
        })
    });
    let is_inside = |cell: DiagonalCell| cell.row >= 0 && cell.row + cell.diagonal >= 0;
    std::iter::once(mismatch)
        .chain(gaps)
        .filter(move |edit| is_inside(edit.from) && history.reaches(edit.level, edit.from))
}
