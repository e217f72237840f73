//! The way back through one lane's cells, with no record of moves.
//!
//! A match is always a best way into its cell, so the walk slides over each run of them by comparing the sequences. It reads
//! cells only around the edits. The wavefront's walk in `diagonal/affine/` must take the edits in the same order.

use std::hint::{black_box, select_unpredictable};
use std::ops::ControlFlow;

use super::kernel::{ROWS, deficit, word};
use super::steps::{CAP, Place, Steps};
use super::table::{GroupTable, KeptStrip, MOST_LANES};
use crate::model::cigar::{Op, Trace};
use crate::model::extent::Overhang;
use crate::simd::extend::Padded;
use crate::simd::{Backend, Lanes, lanes_of};

/// One lane of a table whose cells were kept.
#[derive(Clone, Copy)]
pub struct Walk<'a, B> {
    pub backend: B,
    pub steps: &'a Steps,
    pub table: &'a GroupTable,
    pub lane: usize,
}

/// A mismatch or a whole gap, and the cell before it.
struct Edit {
    op: Op,
    length: usize,
    from: Place,
}

impl<B: Backend> Walk<'_, B> {
    /// A cell with its deficit, which is too high unless the cell is live.
    #[inline(always)]
    pub fn place(self, row: usize, column: usize) -> Place {
        if row == 0 || column == 0 {
            let handicap = if row == column { self.steps.handicap } else { 0 };
            let deficit = handicap + self.steps.in_first_row(column) + self.steps.in_first_column(row);
            return Place { deficit, row, column };
        }
        let KeptStrip { columns, before } = &self.table.strips[(row - 1) / ROWS];
        if !columns.contains(&(column - 1)) {
            return Place { deficit: CAP, row, column };
        }
        let vector = (before + column - 1 - columns.start) * ROWS + (row - 1) % ROWS;
        Place { deficit: deficit(self.table.cells.bytes()[vector * B::Lanes::<u8>::COUNT + self.lane]), row, column }
    }

    /// The first cell of the run of matches that ends at `place`.
    #[inline(always)]
    fn slide(self, place: Place) -> Place {
        let GroupTable { references, queries, .. } = self.table;
        let short = &references.stretches[..references.start(self.lane) + place.row];
        let long = &queries.stretches[..queries.start(self.lane) + place.column];
        let matches = Padded { short, long }.extend::<B, true>(self.backend, 0, 0);
        let first = Place { row: place.row - matches, column: place.column - matches, ..place };
        debug_assert_eq!(self.place(first.row, first.column), first, "deficits never fall along a diagonal");
        first
    }

    /// Gives `visit` the edits by which best paths reach `place`, where no match ends, until it breaks. They come in the
    /// canonical order: a mismatch, and then each kind of gap by length.
    #[inline(always)]
    fn edits_to<T>(self, place: Place, mut visit: impl FnMut(Edit) -> ControlFlow<T>) -> ControlFlow<T> {
        let Place { deficit, row, column } = place;
        if row > 0 && column > 0 {
            let from = self.place(row - 1, column - 1);
            if from.deficit + self.steps.mismatch == deficit {
                visit(Edit { op: Op::Mismatch, length: 1, from })?;
            }
        }
        for op in [Op::Insertion, Op::Deletion] {
            let is_across = op == Op::Insertion;
            for piece in &self.steps.pieces[..self.steps.piece_count] {
                let mut in_gap = deficit;
                for length in 1..1 + if is_across { column } else { row } {
                    let from =
                        if is_across { self.place(row, column - length) } else { self.place(row - length, column) };
                    in_gap -= if is_across { piece.across } else { piece.down };
                    if from.deficit + piece.open == in_gap {
                        visit(Edit { op, length, from })?;
                    }
                    // A cell has no more than any gap that runs through it.
                    if from.deficit > in_gap {
                        break;
                    }
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// The first of the edits to `place`, which is past the first row and column.
    #[inline(always)]
    fn canonical_edit(self, place: Place) -> Edit {
        let Place { deficit, row, column } = place;
        let [first, last] = self.steps.pieces;
        let diagonal = self.place(row - 1, column - 1).deficit;
        let left = self.place(row, column - 1).deficit;
        let above = self.place(row - 1, column).deficit;
        // Most edits have one symbol. Those are told apart with no branch, so that the lanes' walks overlap.
        let is_mismatch = diagonal + self.steps.mismatch == deficit;
        let is_insertion = left + first.open + first.across == deficit;
        let is_deletion =
            (left + first.across.min(last.across) > deficit) & (above + first.open + first.down == deficit);
        if black_box(is_mismatch | is_insertion | is_deletion) {
            let gap = select_unpredictable(is_insertion, Op::Insertion, Op::Deletion);
            let op = select_unpredictable(is_mismatch, Op::Mismatch, gap);
            let from = Place {
                deficit: select_unpredictable(is_mismatch, diagonal, select_unpredictable(is_insertion, left, above)),
                row: row - usize::from(is_mismatch | !is_insertion),
                column: column - usize::from(is_mismatch | is_insertion),
            };
            return Edit { op, length: 1, from };
        }
        self.edits_to(place, ControlFlow::Break).break_value().expect("some edit leads to every cell of a best path")
    }

    /// The first cell of `row` where a path may end with `deficit`, or that and the handicap. The table has this `last`
    /// cell.
    #[inline(always)]
    pub fn end_in(self, row: usize, deficit: i32, last: Place) -> Place {
        let end = self.steps.extent.end;
        if end != Overhang::Both && !(end.frees_query() && row == last.row) {
            return self.place(row, last.column);
        }
        let KeptStrip { columns, before } = &self.table.strips[(row - 1) / ROWS];
        let cells = &self.table.cells.as_vectors::<B::Lanes<u8>>(self.backend).as_chunks::<ROWS>().0[*before..];
        let least = word(deficit + self.steps.handicap) as i8;
        let passed = cells.iter().position(|cells| cells[(row - 1) % ROWS].lanes()[self.lane] as i8 >= least);
        self.place(row, columns.start + 1 + passed.expect("the best end is in its row"))
    }

    /// The last start of the best paths to `end`. `waiting` is scratch space.
    ///
    /// A best path that leaves a run of matches early can leave it at its end as well, so the walk meets every best start.
    #[inline(always)]
    pub fn last_start(self, end: Place, waiting: &mut Vec<Place>) -> Place {
        let start = self.steps.extent.start;
        let mut last: Option<Place> = None;
        waiting.clear();
        waiting.push(end);
        // The highest deficit comes first, so that paths that have parted are followed as one once they meet.
        while let Some(place) = waiting.pop() {
            let place = self.slide(place);
            let may_start = start == Overhang::Both
                || (place.row == 0 && (place.column == 0 || start.frees_query()))
                || (place.column == 0 && start.frees_reference());
            if may_start && place.deficit == self.steps.skipped_row * place.row as i32 {
                last = last.filter(|last| (last.row, last.column) > (place.row, place.column)).or(Some(place));
                continue;
            }
            let _: ControlFlow<()> = self.edits_to(
                place,
                #[inline(always)]
                |edit| {
                    if waiting.last().is_none_or(|last| *last < edit.from) {
                        waiting.push(edit.from);
                    } else if let Err(at) = waiting.binary_search(&edit.from) {
                        waiting.insert(at, edit.from);
                    }
                    ControlFlow::Continue(())
                },
            );
        }
        last.expect("a best alignment has a start")
    }
}

/// Replaces the `traces` of `lanes` with their canonical alignments, from the first cell to their `places`.
///
/// One walk would wait for each of its cells in turn, so all lanes take one edit before any takes the next.
#[inline(always)]
pub fn trace_all<B: Backend>(
    backend: B,
    steps: &Steps,
    table: &GroupTable,
    lanes: u64,
    places: &mut [Place; MOST_LANES],
    traces: &mut [Trace],
) {
    lanes_of(lanes).for_each(|lane| traces[lane].clear());
    let mut walking = lanes;
    while walking != 0 {
        for lane in lanes_of(walking) {
            let first = Walk { backend, steps, table, lane }.slide(places[lane]);
            traces[lane].prepend(Op::Match, places[lane].row - first.row);
            walking ^= u64::from(first.row.min(first.column) == 0) << lane;
            places[lane] = first;
        }
        for lane in lanes_of(walking) {
            let edit = Walk { backend, steps, table, lane }.canonical_edit(places[lane]);
            traces[lane].prepend(edit.op, edit.length);
            places[lane] = edit.from;
        }
    }
    for lane in lanes_of(lanes).filter(|&lane| places[lane].row != places[lane].column) {
        traces[lane].prepend(Op::Insertion, places[lane].column);
        traces[lane].prepend(Op::Deletion, places[lane].row);
    }
}
