//! A table in each lane, and the step that takes them all down by some strips.

use std::ops::Range;

use super::height::{ceiling, height, higher, plus, reaches, shift, word};
use super::kernel::{Edges, Front, GapScores, Tile, Watch};
use super::scores::ROWS;
use super::setup::{MOST_LANES, PADDING, Pass, Setup};
use super::sources::{Keyed, Profiles, Scored, Stored, as_bytes, pick, picks, span};
use crate::engine::weighted::encode::CODES;
use crate::model::ends::Cell;
use crate::model::extent::Overhang;
use crate::simd::transpose::{block_words, transpose};
use crate::simd::{Backend, Bits, Buffer, Lanes, Word, apart, kernel, lanes_of};

/// A score below all others.
pub const NO_SCORE: i64 = i64::MIN / 2;

/// The most strips of a step, so that a byte can number its rows.
pub const MOST_STRIPS: usize = 31;

/// What each lane is at. Scores are in units.
#[derive(Debug)]
pub struct Cursors {
    /// The places among the codes of its next row, and of the end of its reference.
    pub row: [usize; MOST_LANES],
    pub last_row: [usize; MOST_LANES],
    /// The places of its first column, and of the end of its query.
    pub column: [usize; MOST_LANES],
    pub last_column: [usize; MOST_LANES],
    /// The score left of the first column, above the next row.
    pub corner: [i64; MOST_LANES],
    /// The least score that is wanted.
    pub least: [i64; MOST_LANES],
    /// The highest cell of the last step.
    pub peak: [i64; MOST_LANES],
    /// The lanes where the last step found a cell that is wanted, and the best, as places among the codes.
    pub found: u64,
    pub best: [Cell; MOST_LANES],
}

/// Some strips of all lanes.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The lanes that have a table.
    pub lanes: u64,
    pub strips: usize,
    pub columns: usize,
    /// The fewest columns after which a query ends.
    pub shortest: usize,
    /// A floor that the first strip is known to fit above, in all columns. The step ends early where it stops fitting.
    pub floor: Option<i64>,
    /// Whether the cells left of the first column keep their score from row to row, and do not follow a gap.
    pub free_border: bool,
    /// The lane whose left side is the border, if each other lane goes on from the next lane's last step.
    pub chained_to: Option<usize>,
}

/// The memory of the lanes.
#[derive(Debug)]
pub struct Tables {
    pub cursors: Cursors,
    /// The slots of the border and of each column, as a [`Tile`] has them.
    pub slots: Buffer,
    /// The right side of the last strip.
    front: Buffer,
    /// The code of each row of a step, and of the one after.
    rows: Buffer,
    /// The code of each column, and its key.
    codes: Buffer,
    keys: Buffer,
    profiles: Buffer,
    /// Scores that are [`Stored`].
    scores: Buffer,
}

impl Default for Tables {
    fn default() -> Self {
        let cursors = Cursors {
            row: [0; _],
            last_row: [0; _],
            column: [0; _],
            last_column: [0; _],
            corner: [0; _],
            least: [0; _],
            peak: [0; _],
            found: 0,
            best: [Cell { score: 0, reference: 0, query: 0 }; _],
        };
        let [slots, front, rows, codes, keys, profiles, scores] = Default::default();
        Self { cursors, slots, front, rows, codes, keys, profiles, scores }
    }
}

/// Fills `vectors` with the codes of each lane, from its place in `starts`, with padding from `ends`.
#[inline(always)]
fn gather<V: Lanes>(codes: &[V::Word], [starts, ends]: [&[usize; MOST_LANES]; 2], vectors: &mut [V]) {
    let (backend, side) = (vectors[0].backend(), block_words::<V::Word>());
    for (block, vectors) in vectors.chunks_exact_mut(side).enumerate() {
        let square = transpose::<V::Backend, V::Word>(
            backend,
            #[inline(always)]
            |lane| {
                let codes = &codes[(starts[lane] + block * side).min(ends[lane])..][..side];
                *bytemuck::cast_slice(codes).first_chunk().expect("so many words fill a block")
            },
        );
        for (vector, codes) in vectors.iter_mut().zip(&square) {
            *vector = codes.same_bits();
        }
    }
}

/// The mask of `lanes`.
#[inline(always)]
fn mask_of<V: Lanes>(backend: V::Backend, lanes: u64) -> V {
    let mut mask = V::of(backend, 0);
    for (lane, word) in mask.lanes_mut().iter_mut().enumerate() {
        *word = Word::truncate((lanes >> lane & 1).wrapping_neg());
    }
    mask
}

impl Tables {
    /// Prepares so many `columns` for the lanes that are `fresh`, whose cursors are set. They get the `first_row`, if
    /// there is one: the low bits of its cells, through which no gap runs downwards.
    pub fn load<W: Word>(
        &mut self,
        setup: &Setup<W>,
        pass: &Pass<W>,
        fresh: u64,
        columns: usize,
        first_row: Option<&[W]>,
    ) {
        kernel!(setup.cpu, |backend| self.load_with(backend, setup, pass, fresh, columns, first_row));
    }

    #[inline(always)]
    fn load_with<B: Backend, W: Word>(
        &mut self,
        backend: B,
        setup: &Setup<W>,
        pass: &Pass<W>,
        fresh: u64,
        columns: usize,
        first_row: Option<&[W]>,
    ) {
        let Cursors { column, last_column, .. } = &self.cursors;
        if let Some(first_row) = first_row {
            let (mask, stride) = (mask_of::<B::Lanes<W>>(backend, fresh), setup.stride());
            let open: [B::Lanes<W>; 2] = setup.gap_scores(backend).open;
            let slots = self.slots.vectors::<B::Lanes<W>>(backend, (columns + 1) * stride);
            for (slot, &cell) in slots.chunks_exact_mut(stride).zip(first_row) {
                slot[0] = mask.select(Lanes::splat(backend, cell), slot[0]);
                slot[1] = mask.select(open[0], slot[1]);
                if let Some(gap) = slot.get_mut(2) {
                    *gap = mask.select(open[1], *gap);
                }
            }
        }
        if pass.scored == Scored::ByKeys || pass.extent.end != Overhang::Both {
            let codes = self.codes.vectors::<B::Lanes<W>>(backend, (columns + 1).next_multiple_of(PADDING));
            apart!(backend, gather(pass.codes, [column, last_column], codes));
            if const { picks::<B, W>() } && pass.scored == Scored::ByKeys {
                for (key, &code) in self.keys.vectors(backend, columns).iter_mut().zip(&*codes) {
                    *key = pick(&setup.keys.of_columns, code);
                }
            }
        }
        if pass.scored == Scored::ByColumns {
            let vectors = self.profiles.vectors(backend, Profiles::<B::Lanes<W>>::size(pass.code_count, columns));
            let mut profiles = Profiles::<B::Lanes<W>> { vectors, codes: pass.code_count };
            for lane in lanes_of(fresh) {
                let query = &pass.codes[column[lane]..last_column[lane]];
                profiles.fill(backend, &setup.code_scores, lane, query, pass.are_picked());
            }
        }
    }

    /// Computes `step`, and gives the number of its strips that were done. The cursors' rows stay where they are.
    pub fn step<W: Word>(&mut self, setup: &Setup<W>, pass: &Pass<W>, step: Step) -> usize {
        debug_assert!((1..=MOST_STRIPS).contains(&step.strips) && step.columns > 0);
        kernel!(setup.cpu, |backend| self.step_with(backend, setup, pass, step))
    }

    #[inline(always)]
    fn step_with<B: Backend, W: Word>(&mut self, backend: B, setup: &Setup<W>, pass: &Pass<W>, step: Step) -> usize {
        let (zero, stride, gaps) = (B::Lanes::<W>::of(backend, 0), setup.stride(), setup.gap_scores(backend));
        let (border, slots) = self.slots.vectors(backend, (step.columns + 1) * stride).split_at_mut(stride);
        let scores = self.scores.vectors::<B::Lanes<W>>(backend, CODES * ROWS).as_chunks_mut().0;
        let scores: &mut [_; CODES] = scores.first_chunk_mut().expect("there are so many");
        let profiles = if pass.scored == Scored::ByColumns {
            Profiles::<B::Lanes<W>>::size(pass.code_count, step.columns)
        } else {
            0
        };
        let profiles =
            Profiles { vectors: self.profiles.vectors::<B::Lanes<W>>(backend, profiles), codes: pass.code_count };
        let cursors = &mut self.cursors;
        (cursors.found, cursors.peak) = (0, [NO_SCORE; _]);
        let mut floors = Floors {
            scores: [step.floor.unwrap_or(0); _],
            shift: Lanes::splat(backend, shift(step.floor.unwrap_or(0))),
        };
        let mut watch = Watch::new(if step.floor.is_some() { floors.wanted(cursors) } else { zero });
        // A strip's cells are at most this far above those of the one before.
        let too_high = Lanes::splat(backend, word(ceiling::<W>() - ROWS as i64 * setup.scores.highest));
        let all_rows = self.rows.vectors(backend, (step.strips * ROWS + 1).next_multiple_of(block_words::<W>()));
        apart!(backend, gather::<B::Lanes<W>>(pass.codes, [&cursors.row, &cursors.last_row], all_rows));
        let mut done = 0;
        while done < step.strips {
            let rows: &[_; ROWS + 1] = all_rows[done * ROWS..].first_chunk().expect("they are gathered");
            let (mut keys, mut places) = ([zero; ROWS], [[0; MOST_LANES]; ROWS]);
            for row in 0..ROWS {
                match pass.scored {
                    Scored::ByRows if const { picks::<B, W>() } => {
                        for code in lanes_of(pass.shared_codes) {
                            scores[code][row] = pick(as_bytes(&setup.code_scores.of_column[code]), rows[row]);
                        }
                    }
                    Scored::ByKeys if const { picks::<B, W>() } => keys[row] = pick(&setup.keys.of_rows, rows[row]),
                    _ => {
                        for (lane, (place, &code)) in places[row].iter_mut().zip(rows[row].lanes()).enumerate() {
                            *place = (lane * pass.code_count) as u16 + code.into() as u16;
                        }
                    }
                }
            }
            let (edges, watched) = watched(pass, step, rows, self.codes.as_vectors(backend));
            if step.floor.is_none() {
                floors.lay(setup, pass, &cursors.corner);
            }
            let mut front = follow_border(border, floors.shift, &gaps, step.free_border);
            if let Some(first) = step.chained_to {
                let (mask, before) =
                    (mask_of::<B::Lanes<W>>(backend, 1 << first), self.front.vectors(backend, 3 * ROWS));
                for (own, &before) in front.cells.iter_mut().chain(front.gaps.as_flattened_mut()).zip(&*before) {
                    *own = mask.select(*own, backend.previous_lane(before, before));
                }
            }
            border[0] = front.cells[ROWS - 1];
            if step.floor.is_none() {
                cursors.corner = floors.scores_of(border[0]);
            }
            watch.wanted = watch.best.sub(watch.found());
            let mut tile = 0..0;
            while tile.end < step.columns {
                tile = next_tile(setup, pass, step, tile);
                if step.floor.is_none() {
                    if tile.start > 0 {
                        floors.lay(setup, pass, &floors.scores_of(front.corner));
                    }
                    watch = Watch::new(if tile.end > watched { floors.wanted(cursors) } else { zero });
                }
                let (mut first, mut places_of) = (0, pass.shared_query);
                if pass.scored == Scored::ByColumns {
                    const IN_TURN: [u8; 64] = {
                        let (mut places, mut place) = ([0; 64], 0);
                        while place < 64 {
                            (places[place], place) = (place as u8, place + 1);
                        }
                        places
                    };
                    (first, places_of) = (tile.start / span::<W>() * span::<W>(), &IN_TURN);
                    if tile.start == first {
                        apart!(
                            backend,
                            profiles.transpose(backend, first / span::<W>(), step.columns - first, &places, scores)
                        );
                    }
                }
                let work = Tile {
                    slots: &mut slots[tile.start * stride..tile.end * stride],
                    first_column: tile.start,
                    first_row: done * ROWS,
                    shift: floors.shift,
                    gaps: &gaps,
                    front: &mut front,
                    watch: &mut watch,
                    lanes: step.lanes,
                    watched,
                    edges: edges.as_ref(),
                };
                macro_rules! sweep {
                    ($source:expr) => {
                        if stride == 2 {
                            apart!(backend, work.sweep::<1>($source))
                        } else {
                            apart!(backend, work.sweep::<2>($source))
                        }
                    };
                }
                if const { picks::<B, W>() } && pass.scored == Scored::ByKeys {
                    sweep!(Keyed { table: setup.keys.table, rows: &keys, columns: self.keys.as_vectors(backend) });
                } else {
                    sweep!(Stored { scores, places: places_of, first });
                }
                if step.floor.is_none() {
                    floors.collect(&watch, cursors, step.lanes, tile.start);
                }
            }
            if step.chained_to.is_some() {
                let (cells, across) = self.front.vectors(backend, 3 * ROWS).split_at_mut(ROWS);
                cells.copy_from_slice(&front.cells);
                across.copy_from_slice(front.gaps.as_flattened());
            }
            done += 1;
            if step.floor.is_some() && reaches(watch.peak, too_high).top_bits() & step.lanes != 0 {
                break;
            }
        }
        if step.floor.is_some() {
            floors.collect(&watch, cursors, step.lanes, 0);
            cursors.corner = floors.scores_of(border[0]);
        }
        done
    }
}

/// The columns of the tile after `before`. It has one floor, and lies in one span of the profiles.
#[inline(always)]
fn next_tile<W: Word>(setup: &Setup<W>, pass: &Pass<W>, step: Step, before: Range<usize>) -> Range<usize> {
    let mut end = if step.floor.is_some() { step.columns } else { step.columns.min(before.end + setup.tiling.columns) };
    if pass.scored == Scored::ByColumns {
        end = end.min((before.end + 1).next_multiple_of(span::<W>()));
    }
    before.end..end
}

/// The cells of the strip of `rows` where an alignment may end, and the first column that has any.
#[inline(always)]
fn watched<'a, V: Lanes>(
    pass: &Pass<V::Word>,
    step: Step,
    rows: &[V; ROWS + 1],
    codes: &'a [V],
) -> (Option<Edges<'a, V>>, usize) {
    let (end, zero) = (pass.extent.end, V::of(rows[0].backend(), 0));
    if end == Overhang::Both {
        return (None, if pass.locates { 0 } else { usize::MAX });
    }
    let mut edges = Edges { codes, rows: [[zero; 2]; ROWS] };
    for (row, masks) in edges.rows.iter_mut().enumerate() {
        let is_real = !rows[row].equals(zero);
        let is_last = is_real & rows[row + 1].equals(zero);
        *masks =
            [if end.frees_reference() { is_real } else { is_last }, if end.frees_query() { is_last } else { zero }];
    }
    let has_last_row = rows[ROWS].equals(zero).top_bits() & step.lanes != 0;
    let first = match has_last_row {
        true if end.frees_query() => 0,
        false if !end.frees_reference() => usize::MAX,
        _ => step.shortest - 1,
    };
    (Some(edges), first)
}

/// The left side of a strip, below the `border`'s slot. Takes that slot's gaps past the strip.
#[inline(always)]
fn follow_border<V: Lanes>(border: &mut [V], shift: V, gaps: &GapScores<V>, is_free: bool) -> Front<V> {
    let mut front = Front { corner: border[0], cells: [border[0]; ROWS], gaps: [gaps.open; ROWS] };
    if is_free {
        return front;
    }
    let (mut cell, last) = (border[0].sub(shift), border.len() - 1);
    let mut down = [plus(cell, border[1]), plus(cell, border[last])];
    for low_bits in &mut front.cells {
        cell = higher(down[0], down[1]);
        *low_bits = cell.add(shift);
        for (piece, gap) in down.iter_mut().enumerate() {
            *gap = higher(plus(*gap, gaps.extend[piece]), plus(cell, gaps.open[piece]));
        }
    }
    (border[1], border[last]) = (down[0].sub(cell), down[1].sub(cell));
    front
}

/// The floor of each lane.
struct Floors<V> {
    scores: [i64; MOST_LANES],
    shift: V,
}

impl<V: Lanes> Floors<V> {
    /// Lays them under a tile with these upper left `corners`.
    #[inline(always)]
    fn lay(&mut self, setup: &Setup<V::Word>, pass: &Pass<V::Word>, corners: &[i64; MOST_LANES]) {
        let lowest = if pass.extent.start == Overhang::Both { 0 } else { NO_SCORE };
        for (lane, word) in self.shift.lanes_mut().iter_mut().enumerate() {
            self.scores[lane] = corners[lane].wrapping_sub(setup.tiling.fall).max(lowest);
            *word = shift(self.scores[lane]);
        }
    }

    /// The scores that have these `low_bits`.
    #[inline(always)]
    fn scores_of(&self, low_bits: V) -> [i64; MOST_LANES] {
        let mut scores = [0; _];
        for (lane, &word) in low_bits.sub(self.shift).lanes().iter().enumerate() {
            scores[lane] = self.scores[lane].wrapping_add(height(word));
        }
        scores
    }

    /// The least height that each lane wants.
    #[inline(always)]
    fn wanted(&self, cursors: &Cursors) -> V {
        let mut wanted = self.shift;
        for (lane, least) in wanted.lanes_mut().iter_mut().enumerate() {
            *least = word(cursors.least[lane].wrapping_sub(self.scores[lane]).clamp(1, ceiling::<V::Word>()));
        }
        wanted
    }

    /// Gives the cursors of `lanes` what `watch` saw from the column `first` on.
    #[inline(always)]
    fn collect(&self, watch: &Watch<V>, cursors: &mut Cursors, lanes: u64, first: usize) {
        for (lane, &peak) in watch.peak.lanes().iter().enumerate() {
            cursors.peak[lane] = cursors.peak[lane].max(self.scores[lane].wrapping_add(height(peak)));
        }
        for lane in lanes_of(watch.found().top_bits() & lanes) {
            let [row, low, high] =
                [&watch.row, &watch.column[0], &watch.column[1]].map(|words| words.lanes()[lane].into() as usize);
            let cell = Cell {
                score: self.scores[lane] + height(watch.best.lanes()[lane]),
                reference: cursors.row[lane] + row + 1,
                query: cursors.column[lane] + first + (high << 8 | low).wrapping_sub(first) % (1 << 16) + 1,
            };
            if cursors.found >> lane & 1 == 0 || cell.preference() < cursors.best[lane].preference() {
                (cursors.best[lane], cursors.least[lane]) = (cell, cell.score);
                cursors.found |= 1 << lane;
            }
        }
    }
}
