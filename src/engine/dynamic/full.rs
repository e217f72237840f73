//! The full difference table (section 3 of the paper).
//!
//! A cell holds the two differences that enter it, from the left and from above. An edit at a front changes
//! differences that sum to at most the largest gain, and a cell passes on what it receives, to the right or
//! downwards. So the changes lie on that many staircases, and a sweep by rows visits only those:
//!
//! ```text
//! # # . . . . .
//! . # # # . . .     `#` is recomputed. A change that leaves by the far edge changes the distance.
//! . . . # . . .
//! . . . # # # #
//! ```

use std::ops::Range;

use super::lines::Lines;
use super::store::{Edge, FoldedPair, PairShape, Store, widen};
use crate::engine::runs::boxes::cell;
use crate::model::error::Side;
use crate::simd::{Word, prefetch};

/// The rows that are stored together, column by column, so that a staircase or a column touches few pages.
/// Serves the benchmark `dynamic`.
const BAND: usize = 16;

/// A position, and how much its difference rises.
type Rise = (usize, i32);

/// A row of cells for each symbol of the query.
#[derive(Debug, Default)]
pub struct Full<C> {
    bands: Lines<[C; BAND]>,
    /// The rows in use, counted from the top of the first band.
    rows: Range<usize>,
    total: u64,
    /// The changes that enter the first column.
    from_left: Vec<Rise>,
    /// The changes that enter the next row.
    from_above: Vec<Rise>,
    passed_down: Vec<Rise>,
}

#[inline(always)]
fn pack<C: Word>(left: u32, top: u32) -> C {
    C::truncate(u64::from(left) | u64::from(top) << (C::BITS / 2))
}

#[inline(always)]
fn unpack<C: Word>(packed: C) -> (u32, u32) {
    ((widen(packed) & ((1 << (C::BITS / 2)) - 1)) as u32, (widen(packed) >> (C::BITS / 2)) as u32)
}

/// The positions where the first line of the table rises, and by how much, times `sign`.
fn rises(gains: impl Iterator<Item = u32>, largest: u32, sign: i32, changes: &mut Vec<Rise>) {
    let mut best = 0;
    for (position, gain) in gains.enumerate() {
        if gain > best {
            changes.push((position, sign * (gain - best) as i32));
            best = gain;
        }
        if best == largest {
            break;
        }
    }
}

impl<C: Word> Full<C> {
    /// The band of a row, and the row's place in it.
    #[inline(always)]
    fn locate(&self, row: usize) -> (usize, usize) {
        ((self.rows.start + row) / BAND, (self.rows.start + row) % BAND)
    }

    /// The differences that enter a cell.
    #[inline(always)]
    fn entering(&self, row: usize, column: usize) -> (u32, u32) {
        let (band, place) = self.locate(row);
        unpack(self.bands.slots(band)[self.bands.ring().slot(column)][place])
    }

    /// Adds the row of `symbol` at an edge. `above` is the symbol of the row before it. Gives the sum that leaves it.
    fn push_row(&mut self, sequences: &FoldedPair, edge: Edge, symbol: u8, above: Option<u8>) -> u64 {
        if edge == Edge::Front && self.rows.start == 0 {
            self.bands.push_line(edge, std::iter::empty());
            self.rows = BAND..self.rows.end + BAND;
        } else if edge == Edge::Back && self.rows.end == BAND * self.bands.count() {
            self.bands.push_line(edge, std::iter::empty());
        }
        match edge {
            Edge::Front => self.rows.start -= 1,
            Edge::Back => self.rows.end += 1,
        }
        let ring = self.bands.ring();
        let gains = &sequences.gains;
        let row = edge.place(self.rows.len());
        let (band, place) = self.locate(row);
        let mut left = 0;
        for (column, &reference) in sequences.symbols[1].iter().enumerate() {
            let top = above.map_or(0, |above| {
                let (left, top) = self.entering(row - 1, column);
                cell(gains.of(above, reference), left, top).1
            });
            self.bands.slots_mut(band)[ring.slot(column)][place] = pack(left, top);
            left = cell(gains.of(symbol, reference), left, top).0;
        }
        left.into()
    }

    /// Removes the row at an edge, and its band if that is then unused.
    fn pop_row(&mut self, edge: Edge) {
        match edge {
            Edge::Front => self.rows.start += 1,
            Edge::Back => self.rows.end -= 1,
        }
        if self.rows.start == BAND {
            self.bands.remove_line(0);
            self.rows = 0..self.rows.len();
        } else if self.bands.count() > self.rows.end.div_ceil(BAND) {
            self.bands.remove_line(self.bands.count() - 1);
        }
    }

    /// Adds the column of `symbol` at an edge. `beside` is the symbol of the column before it.
    fn push_column(&mut self, sequences: &FoldedPair, edge: Edge, symbol: u8, beside: Option<u8>) -> u64 {
        self.bands.lengthen(edge);
        let ring = self.bands.ring();
        let gains = &sequences.gains;
        let column = edge.place(self.bands.length());
        let slot = ring.slot(column);
        let slot_before = ring.slot(column.saturating_sub(1));
        let mut top = 0;
        for (row, &query) in sequences.symbols[0].iter().enumerate() {
            let (band, place) = self.locate(row);
            if place == 0 {
                prefetch(self.bands.slots(band + 4), slot);
            }
            let cells = self.bands.slots_mut(band);
            let left = beside.map_or(0, |beside| {
                let (left, top) = unpack(cells[slot_before][place]);
                cell(gains.of(query, beside), left, top).0
            });
            cells[slot][place] = pack(left, top);
            top = cell(gains.of(query, symbol), left, top).1;
        }
        top.into()
    }

    /// Updates the table for the line of `symbol` that has come to its front (`sign` 1) or gone from it (-1).
    fn edit_front(&mut self, sequences: &FoldedPair, side: Side, symbol: u8, sign: i32) {
        let first = usize::from(sign > 0);
        let others = &sequences.symbols[1 - side as usize];
        let gains = others.iter().map(|&other| sequences.gain(side, symbol, other));
        self.from_left.clear();
        self.from_above.clear();
        let change = if side == Side::Query {
            rises(gains, sequences.gains.largest, sign, &mut self.from_above);
            self.sweep(sequences, first, 0);
            self.from_above.iter().map(|change| i64::from(change.1)).sum()
        } else {
            rises(gains, sequences.gains.largest, sign, &mut self.from_left);
            self.sweep(sequences, 0, first)
        };
        self.total = self.total.wrapping_add_signed(change);
    }

    /// Passes the changes through the table. Gives the sum that leaves on the right; the rest stay in `from_above`.
    fn sweep(&mut self, sequences: &FoldedPair, first_row: usize, first_column: usize) -> i64 {
        let ([queries, references], gains) = (&sequences.symbols, &sequences.gains);
        let (ring, width) = (self.bands.ring(), self.bands.length());
        let mut from_left = self.from_left.iter().peekable();
        let mut leaving = 0;
        for (row, &query) in queries.iter().enumerate().skip(first_row) {
            let mut sideways = from_left.next_if(|change| change.0 == row).map_or(0, |change| change.1);
            if sideways == 0 && self.from_above.is_empty() && from_left.peek().is_none() {
                break;
            }
            let (band, place) = self.locate(row);
            let ahead = self.bands.slots(band + 1);
            self.from_above.iter().for_each(|change| prefetch(ahead, ring.slot(change.0 + BAND)));
            let cells = self.bands.slots_mut(band);
            let mut from_above = self.from_above.iter().peekable();
            let mut column = first_column;
            loop {
                if sideways == 0 {
                    column = from_above.peek().map_or(width, |change| change.0);
                }
                if column == width {
                    break;
                }
                let downwards = from_above.next_if(|change| change.0 == column).map_or(0, |change| change.1);
                let gain = gains.of(query, references[column]);
                let stored = &mut cells[ring.slot(column)][place];
                let (left, top) = unpack(*stored);
                let new_left = left.wrapping_add_signed(sideways);
                let new_top = top.wrapping_add_signed(downwards);
                debug_assert!(new_left.max(new_top) <= gains.largest);
                *stored = pack(new_left, new_top);
                let old = cell(gain, left, top);
                let new = cell(gain, new_left, new_top);
                sideways = new.0 as i32 - old.0 as i32;
                if new.1 != old.1 {
                    self.passed_down.push((column, new.1 as i32 - old.1 as i32));
                }
                column += 1;
            }
            leaving += i64::from(sideways);
            std::mem::swap(&mut self.from_above, &mut self.passed_down);
            self.passed_down.clear();
        }
        leaving
    }

    /// What the last line of `side`, which is that of `symbol`, adds to the total.
    fn share_of_last(&self, sequences: &FoldedPair, side: Side, symbol: u8) -> u64 {
        let Some(&other) = sequences.symbols[1 - side as usize].back() else { return 0 };
        let (left, top) = self.entering(self.rows.len() - 1, self.bands.length() - 1);
        let (right, bottom) = cell(sequences.gain(side, symbol, other), left, top);
        u64::from(if side == Side::Query { right } else { bottom })
    }
}

impl<C: Word> Store for Full<C> {
    fn build(&mut self, sequences: &FoldedPair, _: [&[(u8, usize)]; 2]) {
        self.bands = Lines::new(sequences.symbols[1].len());
        let mut above = None;
        for &symbol in &sequences.symbols[0] {
            self.total += self.push_row(sequences, Edge::Back, symbol, above.replace(symbol));
        }
    }

    fn push(&mut self, sequences: &FoldedPair, side: Side, edge: Edge, symbol: u8) {
        let before = sequences.symbols[side as usize].iter().nth_back(1).copied().filter(|_| edge == Edge::Back);
        let share = match side {
            Side::Query => self.push_row(sequences, edge, symbol, before),
            Side::Reference => self.push_column(sequences, edge, symbol, before),
        };
        match edge {
            Edge::Front => self.edit_front(sequences, side, symbol, 1),
            Edge::Back => self.total += share,
        }
    }

    fn pop(&mut self, sequences: &FoldedPair, side: Side, edge: Edge, symbol: u8) {
        if edge == Edge::Back {
            self.total -= self.share_of_last(sequences, side, symbol);
        }
        match side {
            Side::Query => self.pop_row(edge),
            Side::Reference => self.bands.shorten(edge),
        }
        if edge == Edge::Front {
            self.edit_front(sequences, side, symbol, -1);
        }
    }

    fn total(&self) -> u64 {
        self.total
    }

    fn bytes(&self) -> u64 {
        self.bands.bytes()
    }

    fn most_bytes(&self, shape: PairShape) -> u64 {
        Lines::<[C; BAND]>::most_bytes(shape.lengths[0].div_ceil(BAND) + 1, shape.lengths[1])
    }
}
