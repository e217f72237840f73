//! One pair over all lanes, a slab of rows at a time.
//!
//! ```text
//!   lane   3   2   1   0        Each lane has a share of the slab's columns. It follows the lane to its left
//!        ┌───┬───┬───┬───┐      by one strip, and takes that lane's right side as its own left one.
//!        │███│███│███│▒▒▒│
//!        │███│███│▒▒▒│   │      █ done   ▒ the step at hand
//!        │███│▒▒▒│   │   │
//! ```
//!
//! A slab has only a window of the columns. A cell is dead once the highest score for each diagonal move still to
//! come could not lift it to the least that is wanted, or to the best so far (Sandes and Melo 2013). Every path that
//! matters stays in the windows, and all other cells score no more than they truly do. [Losses](crate::engine::weighted::losses) leave fewer alive.

use super::clue::note_peak;
use super::height::{ceiling, low_bits};
use super::order::LONGEST_IN_A_LANE;
use super::scores::ROWS;
use super::setup::{LocalPair, LocalPass, LocalSetup};
use super::step::StripStep;
use super::tables::Tables;
use crate::engine::weighted::losses::Losses;
use crate::model::ends::Cell;
use crate::model::extent::Overhang;
use crate::simd::{Word, lanes_of};

// Tuned on `local/rrna`.
/// The work of a step beside its cells, as columns of a lane.
pub const STEP_COLUMNS: usize = 24;

/// A window of the row between two slabs.
#[derive(Debug, Default)]
pub struct RowWindow<W> {
    /// Its first column.
    left: usize,
    /// The score of each cell from there on.
    cells: Vec<i64>,
    /// For each piece, the gap that leaves the cell downwards, less the cell.
    gaps: Vec<[W; 2]>,
    /// No cell so far is higher.
    peak: i64,
    /// The highest cell of each strip of the slab, where peaks are noted.
    strip_peaks: Vec<i64>,
}

/// The part of the table that the lanes take together.
#[derive(Clone, Copy)]
struct Slab {
    top: usize,
    height: usize,
    /// The last column that it needs.
    right: usize,
}

impl<W: Word> RowWindow<W> {
    /// Finds the best cell of `pair`.
    pub fn run(
        &mut self,
        setup: &LocalSetup<W>,
        tables: &mut Tables,
        pass: &LocalPass<W>,
        pair: &LocalPair,
        best: &mut Option<Cell>,
    ) {
        let pass = &if pass.knows_score { pass.anchored() } else { *pass };
        let start = pass.extent.start;
        let rows = pair.reference.len();
        let columns = pair.query.len();
        let mut top = 0;
        let losses = pass.losses_of(pair);
        if pass.notes_peaks(pair) {
            tables.clues[pair.index] = Default::default();
        }
        self.left = 0;
        self.peak = 0;
        self.cells = vec![0];
        self.gaps = vec![setup.first_symbol_scores()];
        self.end_at(setup, columns, start.frees_query());
        while top < rows {
            let least = pair.least_after(top, *best);
            let rest = |losses: &Losses, left: usize, spared: usize| {
                setup.scores.highest * left as i64 - losses.with_left(left as i64 - spared as i64)
            };
            // How far a cell is from dead, if it is `spared` the losses of so many symbols.
            let spare = |window: &Self, column: usize, spared: usize| {
                let rest = rest(&losses.rows, rows - top, spared).min(rest(&losses.columns, columns - column, spared));
                window.cells[column - window.left] + rest - least
            };
            let end = self.left + self.cells.len() - 1;
            let mut alive = (self.left..end + 1).filter(|&column| spare(self, column, 0) >= 0);
            let Some(first) = alive.next().filter(|_| !pass.knows_score || least == pair.least) else { return };
            let mut last = alive.next_back().unwrap_or(first);
            // No end is looked for on the border, so that is the column before.
            let left = first.saturating_sub(1).max(self.left).min(columns - 1);
            self.cells.drain(..left - self.left);
            self.gaps.drain(..left - self.left);
            self.left = left;
            // A taller slab spends less on starting its lanes, and more on columns that are dead.
            let mut height =
                (ROWS * setup.lanes * (last - first + setup.lanes * STEP_COLUMNS)).isqrt().next_multiple_of(ROWS);
            if rows - top < 2 * height {
                height = rows - top;
            }
            let highest_possible = self.cells.iter().copied().fold(0, i64::max) + setup.scores.highest * height as i64;
            // As in `follow`, no column past `last + height` is needed, once the cells are spared the slab's losses.
            if losses.any() {
                last = match setup.scores.longest_extension(spare(self, end, height)) {
                    Some(more) => end + more,
                    None => (last..end).rfind(|&column| spare(self, column, height) >= 0).unwrap_or(last),
                };
            }
            let slab = Slab { top, height, right: columns.min(last + height) };
            self.descend(setup, tables, pass, pair, slab, best);
            top += height;
            debug_assert!(
                top >= rows || self.cells.iter().all(|&cell| cell <= highest_possible),
                "the rows add no more than allowed for"
            );
        }
    }

    /// Makes `column` the last: by dropping cells, or by a gap, which `is_floored` at 0.
    fn end_at(&mut self, setup: &LocalSetup<W>, column: usize, is_floored: bool) {
        let count = column + 1 - self.left;
        let known = self.cells.len();
        let last = self.cells[known - 1];
        let lowest = if is_floored { 0 } else { i64::MIN };
        self.cells.extend((known..count).map(|place| (last - setup.scores.gap(place + 1 - known)).max(lowest)));
        self.cells.truncate(count);
        self.gaps.resize(count, setup.first_symbol_scores());
    }

    /// Takes the window from the row `top` down by `height` rows.
    fn descend(
        &mut self,
        setup: &LocalSetup<W>,
        tables: &mut Tables,
        pass: &LocalPass<W>,
        pair: &LocalPair,
        Slab { top, height, right }: Slab,
        best: &mut Option<Cell>,
    ) {
        let count = right - self.left;
        let strips = height.div_ceil(ROWS);
        // Each share adds a turn, so a small slab is quicker on fewer lanes.
        let columns = count.div_ceil((strips * count / STEP_COLUMNS).isqrt().clamp(1, setup.lanes));
        let shares = count.div_ceil(columns);
        let is_local = pass.extent.start == Overhang::Both;
        // The row grows here alone, so by one gap: the tiling allows for one opening more than a computed row has.
        self.end_at(setup, self.left + shares * columns, is_local);
        // The share `s` is in lane `shares − 1 − s`.
        let first_of = |lane: usize| (shares - 1).saturating_sub(lane) * columns;
        let cursors = &mut tables.cursors;
        cursors.clear(pair.reference.end);
        cursors.last_column = [pair.query.end; _];
        cursors.column = std::array::from_fn(|lane| pair.query.start + self.left + first_of(lane));
        let shortest = pair.query.len() - self.left - first_of(0);
        tables.load(setup, pass, u64::MAX >> (64 - shares), columns, None);
        let mut lanes = 0_u64;
        self.strip_peaks.clear();
        self.strip_peaks.resize(if pass.notes_peaks(pair) { strips } else { 0 }, 0);
        for turn in 0..strips + shares - 1 {
            if let Some(lane) = shares.checked_sub(turn + 1) {
                self.write(setup, tables, lane, first_of(lane), columns);
                tables.cursors.row[lane] = pair.reference.start + top;
                lanes |= 1 << lane;
            }
            tables.cursors.least = [pair.least_after(top, *best); _];
            let free_border = self.left == 0 && pass.extent.start.frees_reference();
            let is_low = self.peak + ROWS as i64 * setup.scores.highest < ceiling::<W>();
            let step = StripStep {
                lanes,
                strips: 1,
                left: 0,
                right: columns,
                shortest,
                floor: (is_local && is_low && columns <= LONGEST_IN_A_LANE).then_some(0),
                free_border,
                border_lane: Some(shares - 1),
            };
            step.take(setup, pass, tables);
            let cursors = &mut tables.cursors;
            lanes_of(cursors.found).for_each(|lane| pair.offer(cursors.best[lane], best));
            let in_flight = lanes.trailing_zeros() as usize..64 - lanes.leading_zeros() as usize;
            let peak = cursors.peak[in_flight.clone()].iter().copied().fold(0, i64::max);
            self.peak = self.peak.max(peak);
            if !self.strip_peaks.is_empty() {
                let first_strip = turn + 1 + in_flight.start - shares;
                for (own, &peak) in self.strip_peaks[first_strip..].iter_mut().zip(&cursors.peak[in_flight.clone()]) {
                    *own = peak.max(*own);
                }
            }
            cursors.row[in_flight].iter_mut().for_each(|row| *row += ROWS);
            if pass.takes_peak() && peak >= pair.least_after(top, *best) {
                *best = Some(Cell { score: peak, reference: 0, query: 0 });
            }
            if let Some(share) = (turn + 1).checked_sub(strips) {
                let lane = shares - 1 - share;
                if top + height < pair.reference.len() {
                    self.read(setup, tables, lane, first_of(lane), columns);
                }
                lanes ^= 1 << lane;
            }
        }
        for (strips, &peak) in (1..).zip(&self.strip_peaks) {
            note_peak(&mut tables.clues[pair.index], &setup.scores, top + strips * ROWS, peak);
        }
        self.end_at(setup, pair.query.len().min(self.left + shares * columns), is_local);
    }

    /// Gives `lane` the cell at `first` as its corner, and the `columns` cells after it.
    fn write(&self, setup: &LocalSetup<W>, tables: &mut Tables, lane: usize, first: usize, columns: usize) {
        let size = setup.stride() * setup.lanes;
        let slots = tables.slots.words::<W>((columns + 1) * size).chunks_exact_mut(size);
        for (slot, (&cell, gaps)) in slots.zip(self.cells[first..].iter().zip(&self.gaps[first..])) {
            (slot[lane], slot[size - setup.lanes + lane], slot[setup.lanes + lane]) =
                (low_bits(cell), gaps[1], gaps[0]);
        }
        tables.cursors.corner[lane] = self.cells[first];
    }

    /// Takes back what [`write`](Self::write) gave, from the lane's last row. Only the border's lane has its corner's gaps.
    fn read(&mut self, setup: &LocalSetup<W>, tables: &mut Tables, lane: usize, first: usize, columns: usize) {
        let size = setup.stride() * setup.lanes;
        let mut cell = tables.cursors.corner[lane];
        let slots = tables.slots.words::<W>((columns + 1) * size).chunks_exact(size);
        for (place, slot) in (first..).zip(slots).skip(usize::from(first > 0)) {
            let floor = cell - setup.tiling.fall;
            cell = floor + low_bits::<W>((slot[lane].into() as i64).wrapping_sub(floor)).into() as i64;
            self.cells[place] = cell;
            self.gaps[place] = [slot[setup.lanes + lane], slot[size - setup.lanes + lane]];
        }
    }
}
