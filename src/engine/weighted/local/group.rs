//! A pair in each lane. A lane takes the next pair as soon as its own has ended, or can no longer reach its score.

use super::clue::note_peak;
use super::floors::Cursors;
use super::height::{ceiling, low_bits};
use super::scores::{ROWS, UnitScores};
use super::setup::{LocalPair, LocalPass, LocalSetup, MOST_LANES};
use super::step::StripStep;
use super::tables::Tables;
use crate::model::ends::Cell;
use crate::model::extent::Overhang;
use crate::simd::{Word, lanes_of};

/// The strips between two looks at the lanes. Tuned on `local/illumina`.
const STRIPS: usize = 16;
/// The same where peaks are noted, which are of more use the closer they lie. Time `local/rrna` when it changes.
const STRIPS_TO_A_PEAK: usize = 4;
/// The same where a search may end in any row, and where a band moves on.
pub const STRIPS_TO_START: usize = 2;

/// The pairs in the lanes.
pub struct Group<'a> {
    held: [&'a LocalPair; MOST_LANES],
    /// The lanes that have one.
    pub busy: u64,
    /// Those of them whose peaks are noted.
    noted: u64,
    /// No cell of their last rows is higher.
    peak: i64,
}

impl<'a> Group<'a> {
    /// A group with no pair yet, for `any` and others.
    pub fn new(cursors: &mut Cursors, any: &'a LocalPair) -> Self {
        cursors.clear(any.query.end);
        Self { held: [any; _], busy: 0, noted: 0, peak: 0 }
    }

    /// Gives `pair` the idle `lane`.
    #[inline]
    pub fn start<W: Word>(
        &mut self,
        pass: &LocalPass<W>,
        Tables { cursors, clues, .. }: &mut Tables,
        lane: usize,
        pair: &'a LocalPair,
        cells: &[Option<Cell>],
    ) {
        if pass.notes_peaks(pair) {
            // A try that has failed may have left peaks that are too low.
            clues[pair.index] = Default::default();
            self.noted |= 1 << lane;
        }
        (cursors.row[lane], cursors.last_row[lane]) = (pair.reference.start, pair.reference.end);
        (cursors.column[lane], cursors.last_column[lane]) = (pair.query.start, pair.query.end);
        (cursors.corner[lane], cursors.least[lane]) = (0, pair.least_after(0, cells[pair.index]));
        self.held[lane] = pair;
        self.busy |= 1 << lane;
    }

    /// `floor`, which is below all cells of the next step, if its first strip fits between that and the ceiling.
    #[inline]
    pub fn shared_floor<W: Word>(&self, setup: &LocalSetup<W>, floor: i64) -> Option<i64> {
        (self.peak + ROWS as i64 * setup.scores.highest - floor < ceiling::<W>()).then_some(floor)
    }

    /// Takes what the last step found in its `rows` rows, and frees the lanes that are done.
    #[inline]
    pub fn advance<W: Word>(
        &mut self,
        setup: &LocalSetup<W>,
        pass: &LocalPass<W>,
        Tables { cursors, clues, .. }: &mut Tables,
        rows: usize,
        cells: &mut [Option<Cell>],
    ) {
        let highest_possible = std::mem::take(&mut self.peak) + setup.scores.highest * rows as i64;
        for lane in lanes_of(self.noted) {
            let pair = self.held[lane];
            let done = cursors.row[lane] - pair.reference.start + rows;
            note_peak(&mut clues[pair.index], &setup.scores, done, cursors.peak[lane]);
        }
        for lane in lanes_of(self.busy) {
            let peak = cursors.peak[lane].max(0);
            // A path has at most one diagonal move in each row, and may start afresh at 0. That also bounds the rows to come.
            debug_assert!(peak <= highest_possible, "the rows add no more than allowed for");
            cursors.row[lane] = cursors.last_row[lane].min(cursors.row[lane] + rows);
            let mut moves_left =
                (cursors.last_row[lane] - cursors.row[lane]).min(cursors.last_column[lane] - cursors.column[lane]);
            let has_found = cursors.found >> lane & 1 == 1;
            if has_found || (pass.takes_peak() && peak >= cursors.least[lane]) {
                let pair = self.held[lane];
                let best = &mut cells[pair.index];
                if has_found {
                    pair.offer(cursors.best[lane], best);
                } else {
                    *best = Some(Cell { score: peak, reference: 0, query: 0 });
                }
                cursors.least[lane] = pair.least_after(cursors.row[lane] - pair.reference.start, *best);
                if pass.knows_score && cursors.least[lane] > pair.least {
                    moves_left = 0;
                }
            }
            if moves_left == 0 || peak + setup.scores.highest * (moves_left as i64) < cursors.least[lane] {
                self.busy ^= 1 << lane;
            } else {
                self.peak = self.peak.max(peak);
            }
        }
        self.noted &= self.busy;
    }
}

/// The low bits of the cells of a table's first row, up to the column `last`.
pub fn first_row<W: Word>(scores: &UnitScores, start: Overhang, last: usize) -> Vec<W> {
    Vec::from_iter((0..=last).map(|column| low_bits(if start.frees_query() { 0 } else { -scores.gap(column) })))
}

/// Finds the best cells of `pairs`, whose queries come longest first.
pub fn run<W: Word>(
    setup: &LocalSetup<W>,
    tables: &mut Tables,
    pass: &LocalPass<W>,
    pairs: &[LocalPair],
    cells: &mut [Option<Cell>],
) {
    let Some(first) = pairs.first() else { return };
    let scores = &setup.scores;
    let start = pass.extent.start;
    let gap = |length: usize, is_free: bool| if is_free { 0 } else { scores.gap(length) };
    let first_row = first_row(scores, start, first.query.len());
    let mut waiting = pairs.iter();
    let mut group = Group::new(&mut tables.cursors, first);
    loop {
        let before = group.busy;
        for (lane, pair) in lanes_of(!before & u64::MAX >> (64 - setup.lanes)).zip(&mut waiting) {
            group.start(pass, tables, lane, pair, cells);
        }
        if group.busy == 0 {
            return;
        }
        let mut shortest = usize::MAX;
        let mut columns = 0;
        let mut most_done = 0;
        let mut fewest_left = usize::MAX;
        for lane in lanes_of(group.busy) {
            let LocalPair { query, reference, .. } = group.held[lane];
            let row = tables.cursors.row[lane];
            (shortest, columns) = (shortest.min(query.end - query.start), columns.max(query.end - query.start));
            most_done = most_done.max(row - reference.start);
            fewest_left = fewest_left.min(reference.end - row);
        }
        if group.busy != before {
            tables.load(setup, pass, group.busy ^ before, columns, Some(&first_row));
        }
        let most_strips = match group.noted {
            _ if pass.knows_score => STRIPS_TO_START,
            0 => STRIPS,
            _ => STRIPS_TO_A_PEAK,
        };
        let strips = fewest_left.div_ceil(ROWS).min(most_strips);
        // Any cell can be reached from a border by one gap, so no cell and no gap falls to this floor.
        let rows = most_done + strips * ROWS;
        let from_left = gap(rows, start.frees_reference()) + scores.gap(columns);
        let from_above = gap(columns, start.frees_query()) + scores.gap(rows);
        let floor = if start == Overhang::Both { 0 } else { -from_left.min(from_above) - scores.dearest_gap() - 1 };
        let step = StripStep {
            lanes: group.busy,
            strips,
            left: 0,
            right: columns,
            shortest,
            floor: group.shared_floor(setup, floor),
            free_border: start.frees_reference(),
            border_lane: None,
        };
        let rows = step.take(setup, pass, tables);
        group.advance(setup, pass, tables, rows, cells);
    }
}
