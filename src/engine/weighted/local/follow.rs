//! Moves the window of columns that the lanes of a band share, so that it follows their live cells.
//!
//! A wanted path leaves the last row at a live cell. Say that it is in the column `j`, `d` rows further down. Then its
//! gaps, moved up to the last row, reach the column `j − d` there, with a score that is lower by at most `d` times the
//! highest. That cell is live too, if it is spared the [losses](crate::engine::weighted::losses) of the step to come. So the next step needs
//! no column that is further than its height from the last live one.

use std::ops::Range;

use super::banded::STEP_ROWS;
use super::floors::Floors;
use super::height::{ceiling, higher, low_bits, plus, reaches};
use super::setup::{LocalPass, LocalSetup, MOST_LANES};
use super::tables::{Tables, mask_of};
use crate::engine::weighted::losses::PairLosses;
use crate::model::extent::Overhang;
use crate::simd::{Backend, Bits, Lanes, Word, kernel, lanes_of};

/// The lanes of a band, after a step.
pub struct Band<'a> {
    /// The lanes that have a table.
    pub lanes: u64,
    /// The border and the last column of the step.
    pub window: Range<usize>,
    /// No step goes past this column.
    pub columns: usize,
    /// Those of each lane, unless none has any.
    pub losses: &'a [&'a PairLosses],
    /// Whether each lane's table slides to the left by itself, until its border is column 0. Narrow bands then share their
    /// columns, however far their diagonals drift apart. The caller loads the columns anew.
    pub slides: bool,
    /// The columns that count as live whatever they score, and no others.
    pub kept: Option<Range<usize>>,
}

/// The live cells of the last row.
struct Live {
    /// From a border that is dead in all lanes to the last column that is live in any.
    columns: Range<usize>,
    /// The scores in the window's last column.
    last_cells: [i64; MOST_LANES],
}

impl Tables {
    /// The border and the last column of the next step, unless all lanes are dead. Moves the cursors' corners to the new
    /// border, and lengthens the row along a gap.
    pub fn follow<W: Word>(&mut self, setup: &LocalSetup<W>, pass: &LocalPass<W>, band: &Band) -> Option<Range<usize>> {
        if band.lanes == 0 {
            return None;
        }
        kernel!(setup.cpu, |backend| self.follow_with(backend, setup, pass, band))
    }

    #[inline(always)]
    fn follow_with<B: Backend, W: Word>(
        &mut self,
        backend: B,
        setup: &LocalSetup<W>,
        pass: &LocalPass<W>,
        band: &Band,
    ) -> Option<Range<usize>> {
        let live = self.find_live(backend, setup, pass, band)?;
        debug_assert!(
            live.columns.start == 0 || live.columns.start > band.window.start || !band.losses.is_empty(),
            "without losses, a diagonal that is dead stays so"
        );
        let mut next = live.columns.start..band.columns.min(live.columns.end + STEP_ROWS);
        let mut furthest_border = 0;
        if band.slides {
            let own = || lanes_of(band.lanes).map(|lane| &self.live_of_lane[lane]);
            furthest_border = own().map(|live| live.start).fold(0, usize::max);
            next = 0..band.columns.min(own().map(Range::len).fold(0, usize::max) + STEP_ROWS);
        }
        let end = furthest_border + next.end;
        let stride = setup.stride();
        let slots = self.slots.vectors::<B::Lanes<W>>(backend, (end.max(band.window.end) + 1) * stride);
        lengthen(setup, pass, &mut slots[band.window.end * stride..], &live.last_cells);
        if band.slides {
            for shift in (0..usize::BITS - furthest_border.leading_zeros()).map(|bit| 1 << bit) {
                let moving = lanes_of(band.lanes).filter(|&lane| self.live_of_lane[lane].start & shift != 0);
                let is_moving = mask_of::<B::Lanes<W>>(backend, moving.fold(0, |lanes, lane| lanes | 1 << lane));
                for slot in 0..(end + 1 - shift) * stride {
                    slots[slot] = is_moving.select(slots[slot + shift * stride], slots[slot]);
                }
            }
            lanes_of(band.lanes).for_each(|lane| self.cursors.column[lane] += self.live_of_lane[lane].start);
        }
        Some(next)
    }

    /// Finds the live cells, for each lane too where the band slides, and moves the cursors' corners to their border.
    #[inline(always)]
    fn find_live<B: Backend, W: Word>(
        &mut self,
        backend: B,
        setup: &LocalSetup<W>,
        pass: &LocalPass<W>,
        &Band { lanes, ref window, losses, slides, ref kept, .. }: &Band,
    ) -> Option<Live> {
        let Self { cursors, slots, live_lanes, live_of_lane, .. } = self;
        let stride = setup.stride();
        let highest = setup.scores.highest;
        let slots = slots.as_vectors::<B::Lanes<W>>(backend);
        // A live cell scores as much as the rows that are left ask for, and as much as the columns do.
        let mut by_rows = [0; MOST_LANES];
        let mut by_columns = [0; MOST_LANES];
        for lane in 0..B::Lanes::<W>::COUNT {
            let rows_left = cursors.last_row[lane].wrapping_sub(cursors.row[lane]) as i64;
            by_rows[lane] = cursors.least[lane] - highest * rows_left;
            by_columns[lane] = cursors.least[lane] - highest * cursors.columns_after(lane, window.start);
        }
        for (lane, own) in losses.iter().enumerate() {
            by_rows[lane] += own.rows.with_left((cursors.last_row[lane] - cursors.row[lane]) as i64 - STEP_ROWS as i64);
        }
        let mut floors = Floors::shared(backend, 0);
        let mut corners = cursors.corner;
        let mut live: Option<Range<usize>> = None;
        let mut have_border = 0;
        live_lanes.resize(setup.tiling.columns + 1, 0);
        live_of_lane.resize(MOST_LANES, 0..0);
        for left in window.clone().step_by(setup.tiling.columns) {
            let right = window.end.min(left + setup.tiling.columns);
            floors.lay(setup, pass, &corners);
            by_columns.iter_mut().for_each(|least| *least += highest * (right - left) as i64);
            for (lane, own) in losses.iter().enumerate() {
                let columns_left = cursors.columns_after(lane, right);
                let loss = own.columns.with_left(columns_left - STEP_ROWS as i64);
                by_columns[lane] = cursors.least[lane] - highest * columns_left + loss;
            }
            // From the right, so that a height that is held to the ceiling or the floor only lets more cells live.
            let mut of_column = floors.heights_of(&by_columns, 0);
            let of_rows = floors.heights_of(&by_rows, 0);
            let mut first = usize::MAX;
            let mut last = 0;
            for (column, live_lanes) in (left..right + 1).zip(live_lanes.iter_mut()).rev() {
                let heights = slots[column * stride].sub(floors.shift);
                *live_lanes = reaches(heights, higher(of_rows, of_column)).top_bits() & lanes;
                if let Some(kept) = kept {
                    *live_lanes = if kept.contains(&column) { lanes } else { 0 };
                }
                first = if *live_lanes != 0 { column } else { first };
                last = last.max(if *live_lanes != 0 { column } else { 0 });
                of_column = plus(of_column, Lanes::splat(backend, low_bits(-highest)));
            }
            // No end is looked for on the border, so that is a dead column. Only a tile's own floor gives its scores.
            let border_of = |first: usize| first.saturating_sub(1).max(left);
            if slides {
                let mut have_end = 0;
                for (column, &live_lanes) in (left..right + 1).zip(live_lanes.iter()) {
                    for lane in lanes_of(live_lanes & !have_border) {
                        live_of_lane[lane].start = border_of(column);
                        cursors.corner[lane] = floors.score_of(lane, &slots[border_of(column) * stride]);
                    }
                    have_border |= live_lanes;
                }
                for (column, &live_lanes) in (left..right + 1).zip(live_lanes.iter()).rev() {
                    lanes_of(live_lanes & !have_end).for_each(|lane| live_of_lane[lane].end = column);
                    have_end |= live_lanes;
                }
            }
            if first != usize::MAX {
                if live.is_none() && !slides {
                    cursors.corner = floors.scores_of(slots[border_of(first) * stride]);
                }
                live = Some(live.map_or(border_of(first), |live| live.start)..last);
            }
            corners = floors.scores_of(slots[right * stride]);
        }
        assert!(!slides || have_border == lanes, "the way back has a live cell in each row");
        let mut columns = live?;
        // The last step did not allow for this step's losses, so live cells may go on past its window.
        for lane in lanes_of(lanes).filter(|&lane| losses.get(lane).is_some_and(|own| own.any())) {
            if let Some(more) = setup.scores.longest_extension(corners[lane] - by_rows[lane].max(by_columns[lane])) {
                live_of_lane[lane].end = window.end + more;
                columns.end = columns.end.max(window.end + more);
            }
        }
        Some(Live { columns, last_cells: corners })
    }
}

/// Fills `slots` with one gap from the first of them, whose `scores` are given. In a local table the gap stops at 0.
#[inline(always)]
fn lengthen<V: Lanes>(
    setup: &LocalSetup<V::Word>,
    pass: &LocalPass<V::Word>,
    slots: &mut [V],
    scores: &[i64; MOST_LANES],
) {
    let last = slots[0];
    let backend = last.backend();
    let is_local = pass.extent.start == Overhang::Both;
    let fall_within = {
        #[inline(always)]
        |most: i64| {
            let mut fall = V::splat(backend, low_bits(most));
            if is_local {
                fall.lanes_mut().iter_mut().zip(scores).for_each(|(fall, &score)| *fall = low_bits(score.min(most)));
            }
            fall
        }
    };
    let most_fall = fall_within(ceiling::<V::Word>());
    let open = setup.gap_scores::<V>(backend).first_symbol;
    for (length, slot) in slots.chunks_exact_mut(setup.stride()).enumerate().skip(1) {
        let gap = setup.scores.gap(length);
        let fits = gap <= ceiling::<V::Word>();
        slot[0] = last.sub(if fits { most_fall.min(V::splat(backend, low_bits(gap))) } else { fall_within(gap) });
        slot[slot.len() - 1] = open[1];
        slot[1] = open[0];
    }
}
