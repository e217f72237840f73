//! The prefix and infix modes: where in a reference the whole query ends.
//!
//! ```text
//! round    a trial bound for each long query, raised until it has an end within it
//! window   a long reference is cut up; each window starts early enough for its costs to be exact
//! lanes    windows of like size side by side, or
//! strips   a window with no such mates alone, its rows spread over the lanes
//! ```
//!
//! Both compute only cells that can be within the bound (Ukkonen 1985), so the rest are too high, never too low.

mod lanes;
mod strips;
mod tile;

use std::cmp::Reverse;
use std::ops::Range;

use super::planes::{Encoded, Planes};
use crate::engine::UnitSetup;
use crate::model::ends::{End, EndPicker, Pick, SemiGlobal};
use crate::model::task::{Metric, Task};
use crate::simd::{Buffer, Cpu, dispatch};
use tile::{SIDE, Stretch};

/// A query up to this long is searched with its whole bound at once, and always in a lane.
const SHORT_QUERY: usize = 384;
/// The columns of a window in a lane, unless its query needs more.
const LANE_WINDOW: usize = 1 << 14;
/// The most rows or columns that a lane takes.
const LANE_LIMIT: usize = 1 << 20;
/// The columns of a window that runs alone, unless its query needs more.
const STRIP_WINDOW: usize = 1 << 22;

/// The bit-vector engine for the prefix and infix modes.
#[derive(Debug)]
pub struct SemiGlobalSearch {
    cpu: Cpu,
    scratch: Scratch,
    trials: Vec<Trial>,
    windows: Vec<Window>,
}

/// What the kernels work in.
#[derive(Debug)]
struct Scratch {
    metric: Metric,
    planes: Planes,
    vectors: Buffer,
    /// Stretches of rows: a list for each lane, or the rows above and below a strip.
    rows: [Vec<Stretch>; lanes::MOST_LANES],
}

impl Scratch {
    fn encode(&mut self, sequence: &[u8]) -> Encoded {
        self.planes.push(sequence).expect("the symbols have been checked")
    }
}

/// One task in one round.
#[derive(Debug)]
struct Trial {
    task: usize,
    bound: usize,
    /// The bound of the next round, should this one find nothing.
    next_bound: usize,
    picker: EndPicker,
}

/// A part of one trial's reference.
#[derive(Clone, Debug)]
struct Window {
    trial: usize,
    columns: Range<usize>,
    /// How many columns at its start only lead up to those that count: a multiple of [`SIDE`].
    lead: usize,
    /// The words of the query, and the columns of the trial's longest window.
    size: (usize, usize),
}

/// What is searched in a round, and where the ends go.
struct Round<'a> {
    tasks: &'a [Task<'a>],
    free_start: bool,
    pick: Pick,
    trials: &'a mut [Trial],
    ends: &'a mut Vec<End>,
}

impl<'a> Round<'a> {
    /// The query and the text of `window`.
    fn sequences(&self, window: &Window) -> (&'a [u8], &'a [u8]) {
        let task = self.tasks[self.trials[window.trial].task];
        (task.query, &task.reference[window.columns.clone()])
    }
}

impl SemiGlobalSearch {
    /// An engine with no memory in use yet.
    pub fn new(setup: UnitSetup) -> Self {
        let planes = Planes::new(setup.cpu, setup.matching);
        let scratch = Scratch { metric: setup.metric, planes, vectors: Buffer::default(), rows: Default::default() };
        Self { cpu: setup.cpu, scratch, trials: Vec::new(), windows: Vec::new() }
    }

    /// Appends the ends of each task, ordered by task and then position. The symbols have been checked.
    pub fn ends(&mut self, tasks: &[Task], SemiGlobal { free_start, pick }: SemiGlobal, ends: &mut Vec<End>) {
        let first = ends.len();
        // Inserting the whole query is an alignment, so no end that is picked costs more.
        let whole_bound = |task: &Task| task.bound.min(task.query.len() as u64) as usize;
        let trial = |task: usize, wanted: usize| {
            let (length, whole) = (tasks[task].query.len(), whole_bound(&tasks[task]));
            let gradual = pick == Pick::Best && length > SHORT_QUERY && wanted <= length / 3;
            let bound = if gradual { wanted.min(whole) } else { whole };
            Trial { task, bound, next_bound: 4 * bound, picker: EndPicker::new(pick, task, bound as u64) }
        };
        for (index, task) in tasks.iter().enumerate() {
            let length = task.query.len();
            if length == 0 {
                let position = if free_start { task.reference.len() } else { 0 };
                ends.push(End { task: index, position, cost: 0 });
            } else {
                self.trials.push(trial(
                    index,
                    length.saturating_sub(task.reference.len()) + (length / 64).clamp(SIDE, 8 * SIDE),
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
            let fits = |window: &&Window| (window.size.0 * SIDE).max(window.size.1) <= LANE_LIMIT;
            let mates = &windows[..windows.iter().take(lanes).take_while(fits).count()];
            self.scratch.planes.clear();
            if fill_lanes(mates, lanes) {
                dispatch!(self.cpu, |backend| lanes::search(backend, &mut self.scratch, round, mates));
                windows = &windows[mates.len()..];
            } else {
                dispatch!(self.cpu, |backend| strips::search(backend, &mut self.scratch, round, largest));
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
            let (rows, reach) = (task.query.len(), task.query.len() + trial.bound);
            trial.picker.offer(0, rows as u64, round.ends);
            let columns = task.reference.len().min(if round.free_start { usize::MAX } else { reach });
            if columns == 0 || columns + trial.bound < rows {
                continue;
            }
            let lead = reach.next_multiple_of(SIDE);
            let step = window_step(rows, columns, lead, all_columns, lanes);
            let size = (rows.div_ceil(SIDE), columns.min(lead + step));
            let mut start = 0;
            while start < columns {
                let lead = if start == 0 { 0 } else { lead };
                let end = columns.min(start - lead + size.1);
                self.windows.push(Window { trial: index, columns: start - lead..end, lead, size });
                start = end;
            }
        }
    }
}

/// How far apart the windows of a reference start: a multiple of [`SIDE`].
fn window_step(rows: usize, columns: usize, lead: usize, all_columns: usize, lanes: usize) -> usize {
    if columns <= 2 * lead {
        return columns.next_multiple_of(SIDE);
    }
    // A long query that matches in one lane makes all lanes go down its rows, which only a long reference repays.
    if rows > SHORT_QUERY && (columns < 4 * lanes * lead || 16 * lead > LANE_LIMIT) {
        return STRIP_WINDOW.max(8 * lead);
    }
    let wanted = (all_columns / lanes).clamp(lead, LANE_WINDOW.max(15 * lead));
    let count = (columns - lead).div_ceil(wanted);
    let count = if 2 * count > lanes { count.next_multiple_of(lanes) } else { count };
    (columns - lead).div_ceil(count).next_multiple_of(SIDE)
}

/// Whether `mates`, the longest query first, are better off side by side than the first is alone.
fn fill_lanes(mates: &[Window], lanes: usize) -> bool {
    let Some(&Window { size: (words, _), .. }) = mates.first() else { return false };
    let columns = mates.iter().map(|window| window.size.1).max().unwrap_or(0);
    let used: u64 = mates.iter().map(|window| window.size.0 as u64 * window.size.1 as u64).sum();
    // Strips lose less at their edges the longer the query is.
    let tenths = if words < 256 { 3 } else { 6 };
    words * SIDE <= SHORT_QUERY || 10 * used >= (tenths * lanes * words) as u64 * columns as u64
}
