//! Moves the window of columns that the lanes of a band share, so that it follows their live cells.

use std::ops::Range;

use super::banded::STEP_ROWS;
use super::floors::Floors;
use super::height::{ceiling, higher, low_bits, plus, reaches};
use super::setup::{LocalPass, LocalSetup, MOST_LANES};
use super::tables::Tables;
use crate::model::extent::Overhang;
use crate::simd::{Backend, Bits, Lanes, Word, kernel};

impl Tables {
    /// The border and the last column of the next step, of at most so many `columns`, unless all `lanes` are dead. The last
    /// step had the `window`. Moves the cursors' corners to the new border, and lengthens the row along a gap.
    pub fn follow<W: Word>(
        &mut self,
        setup: &LocalSetup<W>,
        pass: &LocalPass<W>,
        lanes: u64,
        window: Range<usize>,
        columns: usize,
    ) -> Option<Range<usize>> {
        if lanes == 0 {
            return None;
        }
        kernel!(setup.cpu, |backend| self.follow_with(backend, setup, pass, lanes, window, columns))
    }

    #[inline(always)]
    fn follow_with<B: Backend, W: Word>(
        &mut self,
        backend: B,
        setup: &LocalSetup<W>,
        pass: &LocalPass<W>,
        lanes: u64,
        window: Range<usize>,
        columns: usize,
    ) -> Option<Range<usize>> {
        let Self { cursors, slots, .. } = self;
        let stride = setup.stride();
        let highest = setup.scores.highest;
        let slots = slots.vectors::<B::Lanes<W>>(backend, (window.end + STEP_ROWS + 1) * stride);
        // A live cell scores as much as the rows that are left ask for, and as much as the columns do.
        let mut by_rows = [0; MOST_LANES];
        let mut by_columns = [0; MOST_LANES];
        for lane in 0..B::Lanes::<W>::COUNT {
            let rows_left = cursors.last_row[lane].wrapping_sub(cursors.row[lane]) as i64;
            let columns_left = cursors.last_column[lane].wrapping_sub(cursors.column[lane] + window.start) as i64;
            by_rows[lane] = cursors.least[lane] - highest * rows_left;
            by_columns[lane] = cursors.least[lane] - highest * columns_left;
        }
        let mut floors = Floors::shared(backend, 0);
        let mut corners = cursors.corner;
        let mut live: Option<Range<usize>> = None;
        for left in window.clone().step_by(setup.tiling.columns) {
            let right = window.end.min(left + setup.tiling.columns);
            floors.lay(setup, pass, &corners);
            by_columns.iter_mut().for_each(|least| *least += highest * (right - left) as i64);
            // From the right, so that a height that is held to the ceiling or the floor only lets more cells live.
            let mut of_column = floors.heights_of(&by_columns, 0);
            let of_rows = floors.heights_of(&by_rows, 0);
            let mut first = usize::MAX;
            let mut last = 0;
            for column in (left..right + 1).rev() {
                let heights = slots[column * stride].sub(floors.shift);
                let is_live = reaches(heights, higher(of_rows, of_column)).top_bits() & lanes != 0;
                first = if is_live { column } else { first };
                last = last.max(if is_live { column } else { 0 });
                of_column = plus(of_column, Lanes::splat(backend, low_bits(-highest)));
            }
            if first != usize::MAX {
                // No end is looked for on the border, so that is a dead column. Only a tile's own floor gives its scores.
                let border = first.saturating_sub(1).max(left);
                if live.is_none() {
                    cursors.corner = floors.scores_of(slots[border * stride]);
                }
                live = Some(live.map_or(border, |live| live.start)..last);
            }
            corners = floors.scores_of(slots[right * stride]);
        }
        let live = live?;
        debug_assert!(live.start == 0 || live.start > window.start, "a diagonal that is dead stays so");
        // A live cell in the next rows is on a diagonal that is live here, or that has yet to leave the first column.
        let next = live.start..columns.min(live.end + STEP_ROWS);

        // The row grows by one gap from its last cell, which in a local table stops at 0.
        let mut most_fall = B::Lanes::<W>::splat(backend, W::MAX);
        if pass.extent.start == Overhang::Both {
            for (most, &last) in most_fall.lanes_mut().iter_mut().zip(&corners) {
                *most = low_bits(last.min(ceiling::<W>()));
            }
        }
        let open = setup.gap_scores::<B::Lanes<W>>(backend).first_symbol;
        let last = slots[window.end * stride];
        for (length, slot) in slots.chunks_exact_mut(stride).take(next.end + 1).skip(window.end).enumerate().skip(1) {
            debug_assert!(setup.scores.gap(length) <= ceiling::<W>(), "the gap fits a word");
            slot[0] = last.sub(most_fall.min(Lanes::splat(backend, low_bits(setup.scores.gap(length)))));
            slot[stride - 1] = open[1];
            slot[1] = open[0];
        }
        Some(next)
    }
}
