//! The prefix and infix modes: where in a reference the whole query ends (Myers 1999).
//!
//! ```text
//! round    a bound for each long query, raised until it has an end within it
//! window   a long reference is cut up; each window starts early enough for its costs to be exact
//! lanes    windows of like size side by side, or
//! single   a window that has no such others, on the anti-diagonal kernels
//! ```
//!
//! A call for one short pair takes none of these steps: see [`ShortSearch`].
//!
//! Invariant: both compute only cells that can be within the bound (Ukkonen 1985), and the rest are too high, never
//! too low. So every cost within the bound is exact.

mod lanes;
mod round;
mod short;
mod single;

use std::cmp::Reverse;

use super::antidiagonal::table::PairTable;
use super::tile::{COLUMNS, LANE_WORD};
use crate::engine::UnitSetup;
use crate::model::ends::{End, EndPicker, Pick, SemiGlobal};
use crate::model::task::Task;
use crate::simd::{Cpu, dispatch};
use lanes::LaneSearch;
use round::{BoundedTask, Round, TextWindow, WindowSize};
pub use short::ShortSearch;

// No benchmark covers these. They matter for long queries and long references in prefix and infix mode.
/// A query up to this long is searched with its whole bound at once, and always in a lane.
const SHORT_QUERY: usize = 384;
/// The columns of a window in a lane, unless its query needs more.
const LANE_WINDOW: usize = 1 << 14;
/// The most rows or columns that a lane takes.
const LANE_LIMIT: usize = 1 << 20;
/// The columns of a window that runs alone, unless its query needs more.
const SINGLE_WINDOW: usize = 1 << 22;

/// A long query is first searched with a small bound, since a narrow band is cheap and often enough. The bound grows
/// by a factor until it passes a share of the length, and then all of it is tried.
const SYMBOLS_FOR_AN_EDIT: usize = 64;
const LARGEST_FIRST_BOUND: usize = 8 * LANE_WORD;
const BOUND_GROWTH: usize = 4;
const GRADUAL_SHARE: usize = 3;

/// In units of the columns that a window repeats: the longest reference that is not cut, what each lane must get of
/// a long query's reference, and the columns that a window may always have in a lane and alone.
const UNCUT_LEADS: usize = 2;
const LEADS_FOR_A_LANE: usize = 4;
const LANE_LEADS: usize = 15;
const SINGLE_LEADS: usize = 8;

/// Long queries run side by side only if they fill some tenths of the lanes: more, once they have many words.
const MANY_WORDS: usize = 256;
const USED_TENTHS: usize = 3;
const USED_TENTHS_OF_MANY_WORDS: usize = 6;

/// The bit-vector engine for the prefix and infix modes.
#[derive(Debug)]
pub struct SemiGlobalSearch {
    cpu: Cpu,
    lanes: LaneSearch,
    table: PairTable,
    trials: Vec<BoundedTask>,
    windows: Vec<TextWindow>,
}

impl SemiGlobalSearch {
    /// An engine with no memory in use yet.
    pub fn new(setup: UnitSetup) -> Self {
        let (lanes, table) = (LaneSearch::new(setup), PairTable::new(setup));
        Self { cpu: setup.cpu, lanes, table, trials: Vec::new(), windows: Vec::new() }
    }

    /// Appends the ends of each task, ordered by task and then position. The symbols have been checked.
    pub fn ends(&mut self, tasks: &[Task], SemiGlobal { free_start, pick }: SemiGlobal, ends: &mut Vec<End>) {
        let first = ends.len();
        self.lanes.transposer.forget();
        // Inserting the whole query is an alignment, so no end that is picked costs more.
        let whole_bound = |task: &Task| task.bound.min(task.query.len() as u64) as usize;
        let trial = |task: usize, wanted: usize| {
            let length = tasks[task].query.len();
            let whole = whole_bound(&tasks[task]);
            let gradual = pick == Pick::Best && length > SHORT_QUERY && wanted <= length / GRADUAL_SHARE;
            let bound = if gradual { wanted.min(whole) } else { whole };
            BoundedTask {
                task,
                bound,
                next_bound: BOUND_GROWTH * bound,
                picker: EndPicker::new(pick, task, bound as u64),
            }
        };
        for (index, task) in tasks.iter().enumerate() {
            let length = task.query.len();
            if length == 0 {
                let position = if free_start { task.reference.len() } else { 0 };
                ends.push(End { task: index, position, overhang: 0, cost: 0 });
            } else {
                self.trials.push(trial(
                    index,
                    length.saturating_sub(task.reference.len())
                        + (length / SYMBOLS_FOR_AN_EDIT).clamp(LANE_WORD, LARGEST_FIRST_BOUND),
                ));
            }
        }
        while !self.trials.is_empty() {
            let mut trials = std::mem::take(&mut self.trials);
            self.run(&mut Round { tasks, free_start, pick, trials: &mut trials, ends });
            trials.retain_mut(|tried| {
                let before = ends.len();
                tried.picker.clone().finish(ends);
                let again = ends.len() == before && tried.bound < whole_bound(&tasks[tried.task]);
                if again {
                    *tried = trial(tried.task, tried.next_bound);
                }
                again
            });
            self.trials = trials;
        }
        ends[first..].sort_by_key(|end| end.task);
    }

    /// Offers each trial's picker its last row.
    fn run(&mut self, round: &mut Round) {
        let lanes = self.cpu.vector_bytes() / size_of::<u32>();
        self.cut_windows(round, lanes);
        // The sort is stable, so the windows of a trial stay in order.
        self.windows.sort_by_key(|window| Reverse(window.size));
        let mut windows = self.windows.as_slice();
        while let Some(largest) = windows.first() {
            let fits = |window: &&TextWindow| (window.size.words * LANE_WORD).max(window.size.columns) <= LANE_LIMIT;
            let group = &windows[..windows.iter().take(lanes).take_while(fits).count()];
            if fill_lanes(group, lanes) {
                dispatch!(self.cpu, |backend| self.lanes.search(backend, round, group));
                windows = &windows[group.len()..];
            } else {
                single::search(&mut self.table, round, largest);
                windows = &windows[1..];
            }
        }
    }

    /// Makes the windows of every trial, and offers the column before them.
    fn cut_windows(&mut self, round: &mut Round, lanes: usize) {
        self.windows.clear();
        let all_columns: usize = round.trials.iter().map(|trial| round.tasks[trial.task].reference.len()).sum();
        for (index, trial) in round.trials.iter_mut().enumerate() {
            let task = round.tasks[trial.task];
            let rows = task.query.len();
            let reach = task.query.len() + trial.bound;
            trial.picker.offer(0, rows as u64, round.ends);
            let columns = task.reference.len().min(if round.free_start { usize::MAX } else { reach });
            if columns == 0 || columns + trial.bound < rows {
                continue;
            }
            // An alignment within the bound covers at most `reach` columns, so it lies whole in the window of its end.
            let lead = reach.next_multiple_of(COLUMNS);
            let step = window_step(rows, columns, lead, all_columns, lanes);
            let size = WindowSize { words: rows.div_ceil(LANE_WORD), columns: columns.min(lead + step) };
            let mut start = 0;
            while start < columns {
                let lead = if start == 0 { 0 } else { lead };
                let end = columns.min(start - lead + size.columns);
                self.windows.push(TextWindow { trial: index, columns: start - lead..end, lead, size });
                start = end;
            }
        }
    }
}

/// How far apart the windows of a reference start: a multiple of [`COLUMNS`].
fn window_step(rows: usize, columns: usize, lead: usize, all_columns: usize, lanes: usize) -> usize {
    if columns <= UNCUT_LEADS * lead {
        return columns.next_multiple_of(COLUMNS);
    }
    // A long query that matches in one lane makes all lanes go down its rows, which only a long reference repays.
    if rows > SHORT_QUERY && (columns < LEADS_FOR_A_LANE * lanes * lead || (LANE_LEADS + 1) * lead > LANE_LIMIT) {
        return SINGLE_WINDOW.max(SINGLE_LEADS * lead);
    }
    let wanted = (all_columns / lanes).clamp(lead, LANE_WINDOW.max(LANE_LEADS * lead));
    let count = (columns - lead).div_ceil(wanted);
    let count = if 2 * count > lanes { count.next_multiple_of(lanes) } else { count };
    (columns - lead).div_ceil(count).next_multiple_of(COLUMNS)
}

/// Whether `group`, the longest query first, are better off side by side than the first is alone.
fn fill_lanes(group: &[TextWindow], lanes: usize) -> bool {
    let Some(&TextWindow { size: WindowSize { words, .. }, .. }) = group.first() else { return false };
    let columns = group.iter().map(|window| window.size.columns).max().unwrap_or(0);
    let used: u64 = group.iter().map(|window| window.size.words as u64 * window.size.columns as u64).sum();
    // A single window loses less at its edges the longer the query is.
    let tenths = if words >= MANY_WORDS { USED_TENTHS_OF_MANY_WORDS } else { USED_TENTHS };
    words * LANE_WORD <= SHORT_QUERY || 10 * used >= (tenths * lanes * words) as u64 * columns as u64
}
