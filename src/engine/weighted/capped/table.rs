//! The tables of a group, strip by strip down a band that narrows.
//!
//! A cell is *live* if its deficit and the least that the rest adds are within the limit. A best path to a live cell has
//! only live cells, so all of those are exact. Deficits never fall along a diagonal, so one that is dead in all lanes is
//! dropped.

use std::ops::{Range, RangeInclusive};

use super::codes::GroupCodes;
use super::kernel::{Addends, ROWS, SLOT, Strip, addend, deficit, word};
use super::steps::{CAP, Steps, last_diagonal};
use crate::engine::bitvector::transpose::fetch;
use crate::engine::weighted::encode::SymbolCoder;
use crate::model::alphabet::SymbolTable;
use crate::model::error::BadSymbol;
use crate::model::extent::{Overhang, Partial};
use crate::model::task::Task;
use crate::simd::{Backend, Buffer, Lanes};

/// The lanes of the widest vector.
pub const MOST_LANES: usize = 64;

/// The part of the tables that holds every path within a limit.
#[derive(Clone, Debug)]
pub struct Band {
    limit: i32,
    /// A bit for each lane that has a pair.
    lanes: u64,
    /// The lengths of the references, and of the queries.
    rows: RangeInclusive<usize>,
    columns: RangeInclusive<usize>,
    /// The diagonals of the last cells.
    last: RangeInclusive<isize>,
    /// Those that may be live.
    diagonals: Range<isize>,
}

impl Band {
    /// The band of `tasks` for `limit`, which is below the cap.
    pub fn new(steps: &Steps, tasks: &[Task], limit: i32) -> Self {
        let mut rows = [usize::MAX, 0];
        let mut columns = [usize::MAX, 0];
        let mut last = [isize::MAX, isize::MIN];
        for &task in tasks {
            rows = [rows[0].min(task.reference.len()), rows[1].max(task.reference.len())];
            columns = [columns[0].min(task.query.len()), columns[1].max(task.query.len())];
            last = [last[0].min(last_diagonal(task)), last[1].max(last_diagonal(task))];
        }
        let [rows, columns] = [rows, columns].map(|[least, most]| least..=most);
        let last = last[0]..=last[1];
        // Outside the diagonals from the first cell to the last ones, both terms only grow.
        let is_live = |diagonal: isize, on_border: i32| on_border + steps.least_rest(diagonal, &last) <= limit;
        let above = (0.max(*last.end()) as usize + 1..*columns.end() + 1)
            .find(|&column| !is_live(column as isize, steps.in_first_row(column)))
            .unwrap_or(*columns.end() + 1);
        let below = (0.max(-last.start()) as usize + 1..*rows.end() + 1)
            .find(|&row| !is_live(-(row as isize), steps.in_first_column(row)))
            .unwrap_or(*rows.end() + 1);
        let diagonals = 1 - below as isize..above as isize;
        Self { limit, lanes: u64::MAX >> (64 - tasks.len()), rows, columns, last, diagonals }
    }

    /// No more cells are computed in a lane.
    pub fn most_cells(&self) -> usize {
        self.rows.end().next_multiple_of(ROWS) * (self.diagonals.len() + ROWS).min(*self.columns.end())
    }

    /// The columns that lie before the cells of the strip below the row `top`, and up to its last.
    #[inline(always)]
    fn columns_below(&self, top: usize) -> Range<usize> {
        if self.diagonals.is_empty() {
            return 0..0;
        }
        let end = (top + ROWS - 1).saturating_add_signed(self.diagonals.end).min(*self.columns.end());
        top.saturating_add_signed(self.diagonals.start).min(end)..end
    }

    /// Drops the outer diagonals that are dead in `row`, whose cells are in `slots`.
    #[inline(always)]
    fn narrow<V: Lanes<Word = u8>>(&mut self, steps: &Steps, row: usize, slots: &[[V; SLOT]]) {
        let Self { limit, lanes, last, diagonals, .. } = self;
        diagonals.end = diagonals.end.min(slots.len() as isize - row as isize);
        let is_dead = {
            #[inline(always)]
            |diagonal: isize| {
                // A diagonal that has not entered the table yet stays.
                let Some(column) = row.checked_add_signed(diagonal) else { return false };
                let cells = slots[column][0];
                let too_much = (*limit + 1 - steps.least_rest(diagonal, last)).max(0);
                let dead = V::splat(cells.backend(), word(too_much));
                !cells.max_signed(dead).equals(dead).top_bits() & *lanes == 0
            }
        };
        while diagonals.start < diagonals.end && is_dead(diagonals.end - 1) {
            diagonals.end -= 1;
        }
        while diagonals.start < diagonals.end && is_dead(diagonals.start) {
            diagonals.start += 1;
        }
    }
}

/// Where the cells of a strip are kept.
#[derive(Clone, Debug)]
pub struct KeptStrip {
    /// As [`Band::columns_below`] gives them.
    pub columns: Range<usize>,
    /// The columns of the strips before.
    pub before: usize,
}

/// The best end of each lane, of those past the first row and column.
#[derive(Clone, Copy)]
struct BestEnds<V> {
    /// Its deficit, and that of the rows after it so far.
    total: V,
    /// The low byte of its row, and the high byte.
    row: [V; 2],
}

/// The memory of the lanes.
#[derive(Debug, Default)]
pub struct GroupTable {
    pub references: GroupCodes,
    pub queries: GroupCodes,
    slots: Buffer,
    /// The cells of the last strip, or of all `strips` if they are kept.
    pub cells: Buffer,
    pub strips: Vec<KeptStrip>,
    /// The vectors of the last [`BestEnds`].
    best: Vec<[u8; MOST_LANES]>,
}

impl GroupTable {
    /// Takes the `tasks` of `band`, and gives the lanes that have no code above `last_code`.
    #[inline(always)]
    pub fn load<B: Backend>(
        &mut self,
        backend: B,
        codes: &SymbolTable,
        last_code: u8,
        band: &Band,
        tasks: &[Task],
    ) -> Result<u64, BadSymbol> {
        let coder = &mut SymbolCoder::new(backend, codes);
        let rows = band.rows.end().next_multiple_of(ROWS) + 1;
        let in_rows = self.references.load(backend, coder, tasks.iter().map(|task| task.reference), rows, 0xFE);
        let columns = band.columns.end() + 1;
        let in_columns = self.queries.load(backend, coder, tasks.iter().map(|task| task.query), columns, 0xFF);
        coder.last_code()?;
        Ok(in_rows.max(in_columns).at_most(Lanes::splat(backend, last_code)))
    }

    /// Computes `band`, and keeps all its cells if `keeps_cells`. Meanwhile it fetches the tasks that are `next`.
    #[inline(always)]
    pub fn fill<B: Backend>(
        &mut self,
        backend: B,
        steps: &Steps,
        mut band: Band,
        keeps_cells: bool,
        mut next: &[Task],
    ) {
        let Partial { start, end } = steps.extent;
        let capped = B::Lanes::<u8>::splat(backend, word(CAP));
        let addends = &Addends::<B::Lanes<u8>>::new(backend, steps);
        let row_codes = self.references.vectors.as_vectors::<B::Lanes<u8>>(backend);
        let column_codes = self.queries.vectors.as_vectors::<B::Lanes<u8>>(backend);
        let width = *band.columns.end();
        let kept = if keeps_cells { band.most_cells() } else { width * ROWS };
        let cells = self.cells.vectors::<B::Lanes<u8>>(backend, kept).as_chunks_mut::<ROWS>().0;
        let slots = self.slots.vectors::<B::Lanes<u8>>(backend, (width + 1) * SLOT).as_chunks_mut::<SLOT>().0;
        // The slots up to this one hold cells of the row at hand.
        let mut filled = band.diagonals.end as usize - 1;
        for (column, slot) in slots[..=filled].iter_mut().enumerate() {
            *slot = addends.slot(Lanes::splat(backend, word(steps.in_first_row(column))));
        }
        slots[0][0] = Lanes::splat(backend, word(steps.handicap));
        let has_one_piece = steps.first_piece_serves(band.diagonals.len());
        // No path within the limit leaves out more rows.
        let most_skipped = band.limit.checked_div(steps.skipped_row).unwrap_or(0) as usize;
        let first_end = band.rows.start().saturating_sub(if end.frees_reference() { most_skipped } else { 0 });
        let mut best = BestEnds { total: capped, row: [capped; 2] };
        let fetched_a_strip = next.len() * ROWS / band.rows.end() + 1;
        let mut before = 0;
        self.strips.clear();
        for top in (0..*band.rows.end()).step_by(ROWS) {
            for task in next.split_off(..fetched_a_strip.min(next.len())).unwrap_or_default() {
                fetch([task.query, task.reference]);
            }
            let columns = band.columns_below(top);
            for slot in &mut slots[filled.min(columns.end) + 1..columns.end + 1] {
                *slot = [capped; SLOT];
            }
            filled = columns.end;
            let corner = slots[columns.start][0];
            let mut left = [capped; ROWS];
            if columns.start == 0 {
                for (row, cell) in (top + 1..).zip(&mut left) {
                    *cell = Lanes::splat(backend, word(steps.in_first_column(row)));
                }
                slots[0][0] = left[ROWS - 1];
            }
            let cells = &mut cells[before..][..columns.len()];
            let strip = Strip {
                rows: row_codes[top..].first_chunk().expect("the rows are padded"),
                columns: &column_codes[columns.clone()],
                corner,
                left,
                slots: &mut slots[columns.start + 1..],
                cells,
            };
            let has_ends = top + ROWS >= first_end;
            let has_starts = start == Overhang::Both && top < most_skipped;
            let is_local = has_starts || (has_ends && end == Overhang::Both);
            let mut starts = [capped; ROWS];
            if has_starts {
                for (row, start) in (top + 1..).zip(&mut starts) {
                    *start = Lanes::splat(backend, word(steps.in_first_column(row)));
                }
            }
            let tops = match (has_one_piece, is_local) {
                (true, false) if steps.pieces[0].across == 0 => strip.sweep::<1, false, false>(addends, &starts),
                (true, false) => strip.sweep::<1, true, false>(addends, &starts),
                (true, true) => strip.sweep::<1, true, true>(addends, &starts),
                (false, false) => strip.sweep::<2, true, false>(addends, &starts),
                (false, true) => strip.sweep::<2, true, true>(addends, &starts),
            };
            if has_ends {
                let ends = match end {
                    Overhang::Both => tops,
                    _ => ends_on_edges(end, &band, &row_codes[top..], column_codes, columns.clone(), cells),
                };
                best.offer(steps, top, &row_codes[top..], &ends);
            }
            if keeps_cells {
                self.strips.push(KeptStrip { columns: columns.clone(), before });
                before += columns.len();
            }
            band.narrow(steps, top + ROWS, slots);
        }
        self.best.resize(3, [0; _]);
        for (bytes, vector) in self.best.iter_mut().zip([best.total, best.row[0], best.row[1]]) {
            vector.store(bytes);
        }
    }

    /// The total deficit of the best end of `lane` past the first row and column. Up to the limit it is exact; beyond, it is
    /// that of some path, or the cap.
    #[inline(always)]
    pub fn best_total(&self, lane: usize) -> i32 {
        deficit(self.best[0][lane])
    }

    /// The first row with that end.
    #[inline(always)]
    pub fn best_row(&self, lane: usize) -> usize {
        u16::from_le_bytes([self.best[1][lane], self.best[2][lane]]).into()
    }
}

impl<V: Lanes<Word = u8>> BestEnds<V> {
    /// Takes the best `ends` of the rows below `top`, which have these `codes`.
    #[inline(always)]
    fn offer(&mut self, steps: &Steps, top: usize, codes: &[V], ends: &[V; ROWS]) {
        let backend = self.total.backend();
        let skipped_row = addend::<V>(backend, steps.skipped_row);
        // With the handicap's bit set in each deficit, ends tie as they would without it.
        let tie_mask = V::splat(backend, !(steps.handicap as u8));
        for (row, (codes, &end)) in (top + 1..).zip(codes.iter().zip(ends)) {
            let is_padding = codes.equals(V::of(backend, 0));
            let earlier = self.total.add_saturating(skipped_row);
            let total = earlier.max_signed(end & tie_mask);
            let stays = total.equals(earlier) | is_padding;
            self.total = is_padding.select(self.total, total);
            for (byte, kept) in self.row.iter_mut().enumerate() {
                *kept = stays.select(*kept, V::of(backend, (row >> (8 * byte)) as u64));
            }
        }
    }
}

/// For each row of a strip, the best of its `cells` that lies where `end` lets a path end: in a lane's last column or
/// last row. `row_codes` start with the strip's.
#[inline(always)]
fn ends_on_edges<V: Lanes<Word = u8>>(
    end: Overhang,
    band: &Band,
    row_codes: &[V],
    column_codes: &[V],
    columns: Range<usize>,
    cells: &[[V; ROWS]],
) -> [V; ROWS] {
    let backend = row_codes[0].backend();
    let padding = V::of(backend, 0);
    let capped = V::splat(backend, word(CAP));
    let mut ends = [capped; ROWS];
    for column in columns.start.max(band.columns.start() - 1)..columns.end {
        let is_last = !column_codes[column].equals(padding) & column_codes[column + 1].equals(padding);
        for (best, &cell) in ends.iter_mut().zip(&cells[column - columns.start]) {
            *best = is_last.select(cell, *best);
        }
    }
    for (row, best) in ends.iter_mut().enumerate() {
        let is_last = !row_codes[row].equals(padding) & row_codes[row + 1].equals(padding);
        if !end.frees_reference() {
            *best = is_last.select(*best, capped);
        }
        if end.frees_query() && is_last.top_bits() & band.lanes != 0 {
            for (code, cells) in column_codes[columns.clone()].iter().zip(cells) {
                *best = best.max_signed((is_last & !code.equals(padding)).select(cells[row], capped));
            }
        }
    }
    ends
}
