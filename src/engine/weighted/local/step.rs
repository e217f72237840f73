//! A step: some strips of all lanes, tile by tile.

use std::ops::Range;

use super::floors::Floors;
use super::grid::has_grid;
use super::height::{ceiling, higher, plus, reaches, word};
use super::kernel::{AllowedEnds, BestCell, EndMasks, GapScores, LeftSide, MOST_WATCHED, Tile};
use super::scores::{NO_SCORE, ROWS};
use super::setup::{LocalPass, LocalSetup};
use super::sources::{IN_TURN, Keyed, ScoreLookup, StoredScores, as_bytes, look_up_span, span};
use super::tables::{Tables, gather, mask_of};
use crate::engine::weighted::encode::CODES;
use crate::engine::weighted::keys::{pick, picks};
use crate::model::extent::Overhang;
use crate::simd::transpose::block_words;
use crate::simd::{Backend, Bits, Lanes, Word, apart, kernel, lanes_of};

/// The most strips of a step, so that a byte can number its rows.
const MOST_STRIPS: usize = 31;

/// Some strips of all lanes.
#[derive(Clone, Copy, Debug)]
pub struct StripStep {
    /// The lanes that have a table.
    pub lanes: u64,
    pub strips: usize,
    /// The column that is their left border, and their last.
    pub left: usize,
    pub right: usize,
    /// The fewest columns after which a query ends.
    pub shortest: usize,
    /// One floor for all lanes and columns, if the first strip fits between it and the ceiling. The step ends early
    /// once a strip might not.
    pub floor: Option<i64>,
    /// Whether the cells left of the first column keep their score from row to row, and do not follow a gap.
    pub free_border: bool,
    /// Set where the lanes share one pair: the lane at the table's left border. Any other lane `k` starts from the
    /// right side that lane `k + 1` left in the last step.
    pub border_lane: Option<usize>,
}

impl StripStep {
    /// Computes the step, and gives the number of its rows that were done. The cursors' rows stay where they are.
    pub fn take<W: Word>(self, setup: &LocalSetup<W>, pass: &LocalPass<W>, tables: &mut Tables) -> usize {
        debug_assert!((1..=MOST_STRIPS).contains(&self.strips) && self.left < self.right);
        kernel!(setup.cpu, |backend| self.take_with(backend, setup, pass, tables))
    }

    #[inline(always)]
    fn take_with<B: Backend, W: Word>(
        self,
        backend: B,
        setup: &LocalSetup<W>,
        pass: &LocalPass<W>,
        tables: &mut Tables,
    ) -> usize {
        let Tables { cursors, slots, right_side, rows, codes, keys, profiles, scores, candidates, .. } = tables;
        let zero = B::Lanes::<W>::of(backend, 0);
        let stride = setup.stride();
        let gaps = setup.gap_scores(backend);
        let slots = slots.vectors::<B::Lanes<W>>(backend, (self.right + 1) * stride);
        let rows = rows.vectors(backend, (self.strips * ROWS + 1).next_multiple_of(block_words::<W>()));
        apart!(backend, gather::<B::Lanes<W>>(pass.codes, [&cursors.row, &cursors.last_row], rows));
        let mut source = StripScores {
            row_keys: [zero; ROWS],
            column_keys: keys.as_vectors(backend),
            profiles: profiles.as_vectors(backend),
            stored: scores
                .vectors(backend, CODES * ROWS)
                .as_chunks_mut()
                .0
                .first_chunk_mut()
                .expect("there are so many"),
        };
        let candidates = candidates.vectors::<B::Lanes<W>>(backend, MOST_WATCHED * ROWS).as_chunks_mut().0;
        let candidates = candidates.first_chunk_mut().expect("there are so many");
        (cursors.found, cursors.peak) = (0, [NO_SCORE; _]);
        let has_shared_floor = self.floor.is_some();
        let mut floors = Floors::shared(backend, self.floor.unwrap_or(0));
        let mut best_cell = BestCell::new(if has_shared_floor { floors.wanted(cursors) } else { zero });
        // A strip's cells are at most this far above those of the one before.
        let too_high = Lanes::splat(backend, word(ceiling::<W>() - ROWS as i64 * setup.scores.highest));
        let mut done = 0;
        while done < self.strips * ROWS
            && !(has_shared_floor && reaches(best_cell.peak, too_high).top_bits() & self.lanes != 0)
        {
            let rows = rows[done..].first_chunk().expect("they are gathered");
            source.start(setup, pass, rows);
            let (allowed_ends, watched) = self.watched(pass, rows, codes.as_vectors(backend));
            if !has_shared_floor {
                floors.lay(setup, pass, &cursors.corner);
            }
            let border = &mut slots[self.left * stride..][..stride];
            let mut left_side = follow_border(border, floors.shift, &gaps, self.free_border);
            if let Some(first) = self.border_lane {
                let is_first = mask_of::<B::Lanes<W>>(backend, 1 << first);
                let last = right_side.vectors(backend, 3 * ROWS);
                for (own, &last) in left_side.sides.as_flattened_mut().iter_mut().zip(&*last) {
                    *own = is_first.select(*own, backend.previous_lane(last, last));
                }
            }
            border[0] = left_side.sides[ROWS - 1][0];
            if !has_shared_floor {
                cursors.corner = floors.scores_of(border[0]);
            }
            // The mask is −1 where a lane has a best cell, so this adds 1: a later strip must beat it, as ties go to the first row.
            best_cell.wanted = best_cell.best.sub(best_cell.found());
            let mut columns = self.left..self.left;
            while columns.end < self.right {
                columns = self.tile_after(setup, pass, columns);
                if columns.end > watched {
                    columns.end = columns.end.min(columns.start + MOST_WATCHED);
                }
                if !has_shared_floor {
                    if columns.start > self.left {
                        floors.lay(setup, pass, &floors.scores_of(left_side.corner));
                    }
                    best_cell = BestCell::new(if columns.end > watched { floors.wanted(cursors) } else { zero });
                }
                let tile = Tile {
                    slots: &mut slots[(columns.start + 1) * stride..(columns.end + 1) * stride],
                    first_column: columns.start,
                    first_row: done,
                    shift: floors.shift,
                    gaps: &gaps,
                    left_side: &mut left_side,
                    best_cell: &mut best_cell,
                    lanes: self.lanes,
                    watched,
                    allowed_ends: allowed_ends.as_ref(),
                    candidates,
                    above_floor: if cfg!(debug_assertions) { floors.below_all_scores(pass, self.lanes) } else { 0 },
                };
                source.sweep(setup, pass, self, tile);
                debug_assert_eq!(
                    reaches(best_cell.peak, Lanes::splat(backend, word(ceiling::<W>()))).top_bits() & self.lanes,
                    0,
                    "a cell reaches the ceiling"
                );
                if !has_shared_floor {
                    floors.collect(&best_cell, cursors, self.lanes, columns.start);
                }
            }
            if self.border_lane.is_some() {
                right_side.vectors(backend, 3 * ROWS).copy_from_slice(left_side.sides.as_flattened());
            }
            done += ROWS;
        }
        if has_shared_floor {
            floors.collect(&best_cell, cursors, self.lanes, self.left);
            cursors.corner = floors.scores_of(slots[self.left * stride]);
        }
        done
    }

    /// The columns of the tile after `before`. It has one floor, and lies in one span of stored scores.
    #[inline(always)]
    fn tile_after<W: Word>(self, setup: &LocalSetup<W>, pass: &LocalPass<W>, before: Range<usize>) -> Range<usize> {
        let mut end = if self.floor.is_some() { self.right } else { self.right.min(before.end + setup.tiling.columns) };
        if matches!(pass.lookup, ScoreLookup::Grid | ScoreLookup::QueryProfiles) {
            end = end.min((before.end + 1).next_multiple_of(span::<W>()));
        }
        before.end..end
    }

    /// The cells of the strip of `rows` where an alignment may end, and the first column that has any.
    #[inline(always)]
    fn watched<'a, V: Lanes>(
        self,
        pass: &LocalPass<V::Word>,
        rows: &[V; ROWS + 1],
        codes: &'a [V],
    ) -> (Option<AllowedEnds<'a, V>>, usize) {
        let end = pass.extent.end;
        let zero = V::of(rows[0].backend(), 0);
        if end == Overhang::Both {
            return (None, if pass.locates { 0 } else { usize::MAX });
        }
        let mut allowed_ends =
            AllowedEnds { codes, rows: [EndMasks { in_last_column: zero, in_any_column: zero }; ROWS] };
        for (row, masks) in allowed_ends.rows.iter_mut().enumerate() {
            let is_real = !rows[row].equals(zero);
            let is_last = is_real & rows[row + 1].equals(zero);
            masks.in_last_column = if end.frees_reference() { is_real } else { is_last };
            masks.in_any_column = if end.frees_query() { is_last } else { zero };
        }
        let has_last_row = rows[ROWS].equals(zero).top_bits() & self.lanes != 0;
        let first = match has_last_row {
            true if end.frees_query() => 0,
            false if !end.frees_reference() => usize::MAX,
            _ => self.shortest - 1,
        };
        (Some(allowed_ends), first)
    }
}

/// What the [ways](ScoreLookup) to get a strip's scores keep.
struct StripScores<'a, V> {
    row_keys: [V; ROWS],
    column_keys: &'a [V],
    profiles: &'a [V],
    stored: &'a mut [[V; ROWS]; CODES],
}

impl<V: Lanes> StripScores<'_, V> {
    /// Starts a strip of these codes.
    #[inline(always)]
    fn start(&mut self, setup: &LocalSetup<V::Word>, pass: &LocalPass<V::Word>, rows: &[V; ROWS + 1]) {
        match pass.lookup {
            ScoreLookup::RowProfile if const { picks::<V::Backend, V::Word>() } => {
                for code in lanes_of(pass.shared_codes) {
                    for (score, &row) in self.stored[code].iter_mut().zip(rows) {
                        *score = pick(as_bytes(&setup.code_scores[code]), row);
                    }
                }
            }
            ScoreLookup::Keys
                if const { picks::<V::Backend, V::Word>() }
                    && let Some(keys) = &setup.keys =>
            {
                for (key, &row) in self.row_keys.iter_mut().zip(rows) {
                    *key = pick(&keys.of_rows, row);
                }
            }
            _ => self.row_keys.copy_from_slice(&rows[..ROWS]),
        }
    }

    /// Computes a `tile` of `step`. The tiles of a strip come in order.
    #[inline(always)]
    fn sweep(&mut self, setup: &LocalSetup<V::Word>, pass: &LocalPass<V::Word>, step: StripStep, tile: Tile<V>) {
        let backend = tile.shift.backend();
        let is_watched = tile.first_column + tile.slots.len() / setup.stride() > tile.watched;
        macro_rules! sweep {
            ($source:expr) => {
                match (setup.stride(), is_watched) {
                    (2, false) => apart!(backend, tile.sweep::<1, false>($source)),
                    (2, true) => apart!(backend, tile.sweep::<1, true>($source)),
                    (_, false) => apart!(backend, tile.sweep::<2, false>($source)),
                    (_, true) => apart!(backend, tile.sweep::<2, true>($source)),
                }
            };
        }
        if const { picks::<V::Backend, V::Word>() }
            && let (ScoreLookup::Keys, Some(keys)) = (pass.lookup, setup.keys)
        {
            return sweep!(Keyed { keys, rows: &self.row_keys, columns: self.column_keys });
        }
        let mut first = 0;
        let mut places = pass.shared_query;
        if const { has_grid::<V::Backend, V::Word>() }
            && let (ScoreLookup::Grid, Some(grid)) = (pass.lookup, &setup.grid)
        {
            first = tile.first_column;
            places = &IN_TURN;
            let columns = &self.column_keys[first..][..tile.slots.len() / setup.stride()];
            apart!(backend, grid.look_up(&self.row_keys, columns, self.stored));
        } else if pass.lookup == ScoreLookup::QueryProfiles {
            first = tile.first_column / span::<V::Word>() * span::<V::Word>();
            places = &IN_TURN;
            if tile.first_column == first.max(step.left) {
                let columns = tile.first_column..step.right;
                apart!(backend, look_up_span(self.profiles, pass.code_count, &self.row_keys, columns, self.stored));
            }
        }
        sweep!(StoredScores { scores: self.stored, places, first });
    }
}

/// The left side of a strip, below the `border`'s slot. Takes that slot's gaps past the strip.
#[inline(always)]
fn follow_border<V: Lanes>(border: &mut [V], shift: V, gaps: &GapScores<V>, is_free: bool) -> LeftSide<V> {
    let mut left_side =
        LeftSide { corner: border[0], sides: [[border[0], gaps.first_symbol[0], gaps.first_symbol[1]]; ROWS] };
    if is_free {
        return left_side;
    }
    let mut cell = border[0].sub(shift);
    let last = border.len() - 1;
    let mut down = [plus(cell, border[1]), plus(cell, border[last])];
    for [low_bits, ..] in &mut left_side.sides {
        cell = higher(down[0], down[1]);
        *low_bits = cell.add(shift);
        for (piece, gap) in down.iter_mut().enumerate() {
            *gap = higher(plus(*gap, gaps.extend[piece]), plus(cell, gaps.first_symbol[piece]));
        }
    }
    (border[1], border[last]) = (down[0].sub(cell), down[1].sub(cell));
    left_side
}
