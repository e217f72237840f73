//! The canonical alignment from the points alone, with no record of gaps.

use super::penalties::{GapPenalty, Penalties};
use crate::engine::diagonal::cell::DiagonalCell;
use crate::engine::diagonal::history::History;
use crate::engine::diagonal::pair::CodedPair;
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
        let substituted = (Op::Mismatch, 1, cell.before(pair, Op::Mismatch), level - penalties.mismatch as isize);
        let edit = Some(substituted).filter(|&(.., cell, level)| history.reaches(level, cell));
        let edit = edit.or_else(|| penalties.gaps.iter().find_map(|gap| shortest_gap(pair, history, gap, cell, level)));
        let (op, length);
        (op, length, cell, level) = edit.expect("some edit leads to every cell of an optimal path");
        trace.prepend(op, length);
    }
}

/// The shortest such `gap` that leads to `cell` at `level`: its operation and length, and the cell and level before it.
fn shortest_gap(
    pair: &CodedPair,
    history: &History,
    gap: &GapPenalty,
    mut cell: DiagonalCell,
    mut level: isize,
) -> Option<(Op, usize, DiagonalCell, isize)> {
    for length in 1.. {
        cell = cell.before(pair, gap.op);
        level -= gap.extend as isize;
        if cell.row < 0 || cell.row + cell.diagonal < 0 {
            break;
        } else if history.reaches(level - gap.open as isize, cell) {
            return Some((gap.op, length, cell, level - gap.open as isize));
        } else if !history.has(level, cell.diagonal) {
            // A cell inside the gap would be on a diagonal that was live at its level.
            break;
        }
    }
    None
}
