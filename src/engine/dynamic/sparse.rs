//! The sparse difference table (section 6 of the paper): only the far boundary of each run is kept.
//!
//! ```text
//!       b b b a a
//!   a   . . | . |      Each run of the reference has a line with a difference for each symbol of the
//!   a   - - + - +      query (`|`), and each run of the query one for each symbol of the reference (`-`).
//!   c   - - + - +
//! ```
//!
//! The two sequences are alike here, so the one that is edited always gives the columns.

use std::collections::VecDeque;

use super::lines::Lines;
use super::repair::{Change, Sides, repair};
use super::store::{Edge, FoldedPair, PairShape, Store, widen};
use crate::engine::runs::boxes::{Boxes, Entrance, FarSide, SlidingMaximum};
use crate::model::error::Side;
use crate::simd::Word;

/// The runs of one sequence, as a symbol and a length, and the line after each.
#[derive(Debug, Default)]
struct RunAxis<C> {
    runs: VecDeque<(u8, usize)>,
    lines: Lines<C>,
}

impl<C: Word> RunAxis<C> {
    /// The differences of a line from `start` on. The table's edge, which is no line, has zeros.
    #[inline(always)]
    fn reader(&self, line: usize, start: usize) -> impl Fn(usize) -> u32 {
        let slots = self.lines.slots(line);
        let ring = self.lines.ring();
        move |position| slots.get(ring.slot(start + position)).map_or(0, |&cell| widen(cell) as u32)
    }

    /// Sets differences of a line, each given with its position.
    #[inline(always)]
    fn write(&mut self, line: usize, values: impl Iterator<Item = (usize, u32)>) {
        let ring = self.lines.ring();
        let slots = self.lines.slots_mut(line);
        values.for_each(|(position, value)| slots[ring.slot(position)] = C::truncate(value.into()));
    }

    /// Makes one run of `first` and the next, if they have the same symbol.
    fn merge(&mut self, first: usize) {
        if let (Some(&(symbol, length)), Some(next)) =
            (self.runs.get(first).copied().as_ref(), self.runs.get_mut(first + 1))
            && next.0 == symbol
        {
            next.1 += length;
            self.runs.remove(first);
            self.lines.remove_line(first);
        }
    }
}

/// The changes of one line, by the boxes that they enter.
#[derive(Debug, Default)]
struct LineChanges {
    changes: Vec<Change>,
    /// For each such box: the run of its rows, its first row, and where its changes end.
    boxes: Vec<(usize, usize, usize)>,
}

impl LineChanges {
    fn clear(&mut self) {
        self.changes.clear();
        self.boxes.clear();
    }

    /// Gives a box the changes that belong to none yet, and returns them.
    fn close(&mut self, run: usize, first_row: usize) -> &[Change] {
        let start = self.boxes.last().map_or(0, |last| last.2);
        if start < self.changes.len() {
            self.boxes.push((run, first_row, self.changes.len()));
        }
        &self.changes[start..]
    }
}

/// The boundaries of all boxes.
#[derive(Debug, Default)]
pub struct Sparse<C> {
    axes: [RunAxis<C>; 2],
    boxes: Boxes,
    window: SlidingMaximum,
    column: Vec<u32>,
    row: Vec<u32>,
    sideways: [LineChanges; 2],
    downwards: [Vec<Change>; 2],
}

/// The axis of `side`, and the other.
fn columns_and_rows<C>([query, reference]: &mut [RunAxis<C>; 2], side: Side) -> (&mut RunAxis<C>, &mut RunAxis<C>) {
    if side == Side::Query { (query, reference) } else { (reference, query) }
}

impl<C: Word> Sparse<C> {
    /// Adds a run at an edge, and computes its boxes.
    fn push_run(&mut self, sequences: &FoldedPair, side: Side, edge: Edge, (symbol, width): (u8, usize)) {
        let (columns, rows) = columns_and_rows(&mut self.axes, side);
        (0..width).for_each(|_| rows.lines.lengthen(edge));
        let (before, first_column) = match edge {
            Edge::Front => (usize::MAX, 0),
            Edge::Back => (columns.runs.len().wrapping_sub(1), rows.lines.length() - width),
        };
        self.column.clear();
        self.column.extend((0..columns.lines.length()).map(columns.reader(before, 0)));
        self.row.clear();
        self.row.resize(width, 0);
        let mut first_row = 0;
        for run in 0..rows.runs.len() {
            let (other, height) = rows.runs[run];
            self.boxes.cross(
                sequences.gain(side, symbol, other),
                &mut self.column[first_row..][..height],
                &mut self.row,
            );
            rows.write(run, (first_column..).zip(self.row.iter().copied()));
            first_row += height;
        }
        columns.lines.push_line(edge, self.column.iter().map(|&value| C::truncate(value.into())));
        edge.push(&mut columns.runs, (symbol, width));
    }

    /// Recomputes the last line, whose run has lost a symbol.
    fn narrow_last_run(&mut self, sequences: &FoldedPair, side: Side) {
        let (columns, rows) = columns_and_rows(&mut self.axes, side);
        let last = columns.runs.len() - 1;
        let (symbol, width) = columns.runs[last];
        let (mut first_row, mut across_total) = (0, 0);
        self.column.clear();
        for (run, &(other, height)) in rows.runs.iter().enumerate() {
            let along = columns.reader(last.wrapping_sub(1), first_row);
            let across = rows.reader(run.wrapping_sub(1), rows.lines.length() - width);
            let entrance = Entrance { gain: sequences.gain(side, symbol, other), along, across, width, across_total };
            let mut scan = FarSide::at(&entrance, &mut self.window, 0, 0);
            self.column.extend((0..height).map(|_| scan.step()));
            first_row += height;
            across_total = scan.far - scan.near;
        }
        columns.write(last, self.column.iter().copied().enumerate());
    }

    /// Updates the table for a column of `symbol` that is `new` at its front, as a run of its own, or gone from it.
    fn edit_front(&mut self, sequences: &FoldedPair, side: Side, symbol: u8, new: bool) {
        let (columns, rows) = columns_and_rows(&mut self.axes, side);
        let [entering, leaving] = &mut self.sideways;
        entering.clear();
        let (mut best, mut first_row) = (0, 0);
        for (run, &(other, height)) in rows.runs.iter().enumerate() {
            let size = sequences.gain(side, symbol, other).saturating_sub(best);
            if size > 0 {
                entering.changes.push(Change { position: 0, value: if new { size } else { 0 }, size, before: 0 });
                entering.close(run, first_row);
            }
            best += size;
            first_row += height;
        }
        let mut first_column = usize::from(new);
        for column in usize::from(new)..columns.runs.len() {
            let (symbol, width) = columns.runs[column];
            let [from_above, passed_down] = &mut self.downwards;
            from_above.clear();
            leaving.clear();
            let mut entered = entering.boxes.iter().peekable();
            let mut run = 0;
            let mut first_row = 0;
            let mut used = 0;
            while run < rows.runs.len() {
                if from_above.is_empty() {
                    let Some(next) = entered.peek() else { break };
                    (run, first_row) = (next.0, next.1);
                }
                let end = entered.next_if(|next| next.0 == run).map_or(used, |next| next.2);
                let (other, height) = rows.runs[run];
                let vertical = Sides {
                    length: height,
                    near: columns.reader(column.wrapping_sub(1), first_row),
                    far: columns.reader(column, first_row),
                    entering: &entering.changes[used..end],
                    leaving: &mut leaving.changes,
                };
                passed_down.clear();
                let horizontal = Sides {
                    length: width,
                    near: rows.reader(run.wrapping_sub(1), first_column),
                    far: rows.reader(run, first_column),
                    entering: from_above,
                    leaving: passed_down,
                };
                repair(sequences.gain(side, symbol, other), &mut self.window, vertical, horizontal);
                columns.write(column, placed(leaving.close(run, first_row), first_row));
                rows.write(run, placed(passed_down, first_column));
                std::mem::swap(from_above, passed_down);
                run += 1;
                first_row += height;
                used = end;
            }
            std::mem::swap(entering, leaving);
            first_column += width;
        }
    }
}

/// The position in its line and the value of each change of a side that begins at `start`.
fn placed(changes: &[Change], start: usize) -> impl Iterator<Item = (usize, u32)> {
    changes.iter().map(move |change| (start + change.position, change.value))
}

impl<C: Word> Store for Sparse<C> {
    fn build(&mut self, sequences: &FoldedPair, runs: [&[(u8, usize)]; 2]) {
        for side in [Side::Query, Side::Reference] {
            runs[side as usize].iter().for_each(|&run| self.push_run(sequences, side, Edge::Back, run));
        }
    }

    fn push(&mut self, sequences: &FoldedPair, side: Side, edge: Edge, symbol: u8) {
        self.push_run(sequences, side, edge, (symbol, 1));
        if edge == Edge::Front {
            self.edit_front(sequences, side, symbol, true);
        }
        let columns = &mut self.axes[side as usize];
        columns.merge(edge.place(columns.runs.len()).saturating_sub(1));
    }

    fn pop(&mut self, sequences: &FoldedPair, side: Side, edge: Edge, symbol: u8) {
        let (columns, rows) = columns_and_rows(&mut self.axes, side);
        rows.lines.shorten(edge);
        let run = edge.place(columns.runs.len());
        columns.runs[run].1 -= 1;
        if columns.runs[run].1 == 0 {
            columns.runs.remove(run);
            columns.lines.remove_line(run);
        } else if edge == Edge::Back {
            self.narrow_last_run(sequences, side);
        }
        if edge == Edge::Front {
            self.edit_front(sequences, side, symbol, false);
        }
    }

    fn total(&self) -> u64 {
        let axis = &self.axes[0];
        (0..axis.lines.length()).map(axis.reader(axis.runs.len().wrapping_sub(1), 0)).map(u64::from).sum()
    }

    fn bytes(&self) -> u64 {
        self.axes.iter().map(|axis| axis.lines.bytes()).sum()
    }

    fn most_bytes(&self, PairShape { lengths, runs }: PairShape) -> u64 {
        // A new symbol has a line of its own until it joins its run.
        Lines::<C>::most_bytes(runs[0] + 1, lengths[1]).saturating_add(Lines::<C>::most_bytes(runs[1] + 1, lengths[0]))
    }
}
