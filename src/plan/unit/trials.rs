//! When the direct engine or a diagonal one is tried before the lanes, and for how long.
//!
//! A diagonal engine's time grows with the square of the distance, and theirs with distance times length. The budget is the
//! work at which the two would tie. An engine gives up once its progress shows that it would pass the budget,
//! so a wrong guess usually costs a few percent; and where it keeps failing, it is tried only now and then.
//! A short pair that could have a lane gets no budget, but a cap on its distance.

use crate::engine::UnitSetup;
use crate::engine::bitvector::transpose::fetch;
use crate::engine::bitvector::{direct, lanes};
use crate::engine::credit::{Credit, Terms};
use crate::engine::diagonal::FREE_POINT_WORK;
use crate::engine::estimate::BandEstimate;
use crate::model::choice::Engine;
use crate::model::task::{Attempt, Task, UNBOUNDED};
use crate::plan::sample;

/// Shorter pairs are faster in lanes, however similar they are. Tuned on `sweep/equal`.
const SHORTEST_OUT_OF_LANES: usize = 384;
/// A shorter pair leaves its lane only if it is nearly identical, since each edit costs as much as many columns do.
/// The second is its share of edits, where lanes are 512 bits. Tuned on `sweep/equal` and `sweep/repeats`.
const LONG: usize = 1024;
const SYMBOLS_PER_EDIT: f64 = 400.0;
/// Tries of such pairs, and those of the direct engine among many pairs, go on only while three in four succeed.
const CAPPED_TERMS: Terms = Terms { reward: 128, penalty: 384, most: 1536 };
/// A column of the direct engine takes as long as this many in a lane, and its start as long as that many of its own. So
/// among many pairs it pays only where it soon passes a bound. No benchmark covers these.
const LANE_COLUMNS_PER_DIRECT: usize = 4;
const DIRECT_START_COLUMNS: usize = 16;
/// A column of the direct engine takes as long as this many with a bit each. Tuned on unrelated pairs of 250 and 400 bases.
const SLICED_COLUMNS_PER_DIRECT: usize = 16;
/// O(NP) keeps some 30 bytes for each diagonal of the length difference.
const MOST_LENGTH_DIFFERENCE: usize = 1 << 20;
/// With a shorter side than this, bit vectors cross any gap about as fast as O(NP) does.
const FEWEST_ROWS: usize = 256;
/// The most points that O(NP) gets for an alignment. Beyond them it would recompute its fronts, at many times the cost.
const MOST_TRACED_POINTS: f64 = 4e6;
/// The least length difference that O(NP) is tried for. Tuned on `sweep/ratio90`.
const LEAST_LENGTH_DIFFERENCE: usize = 64;
/// O(NP) shows late that it will lose. So the divergence is sampled first, if that takes at most one in this many of the
/// budget. Tuned on `sweep/ratio90`.
const SAMPLING_SHARE: f64 = 8.0;
/// From this length on it is sampled for the wavefront too, whose try starts with a copy of the pair. The wavefront takes at
/// least so many points for each square of the distance. Tuned on `command/chromosome`, where it saves a third of the memory.
const SHORTEST_SAMPLED: usize = 1 << 19;
const PROOF_POINTS: f64 = 1.0 / 8.0;
/// How many pairs of about one length fill the lanes. Tuned on `planner/mix`.
const FEWEST_IN_LANES: usize = 6;
/// The terms of tries under a budget. The progress of O(NP) says less, so its failures cost more. Tuned on `planner/nanopore`.
const WAVEFRONT_TERMS: Terms = Terms::patient(12);
const ONP_TERMS: Terms = Terms::patient(4);

/// The time of a furthest-reaching point, on the CPU that [`BitvectorTime`] is for. Only their ratios matter.
/// Tuned on `sweep`.
const POINT_NANOSECONDS: f64 = 0.8;
/// Edit distance by 512-bit vectors: the cells in a nanosecond, and the time of a column in a lane.
const CELLS_PER_NANOSECOND: f64 = 350.0;
const LANE_COLUMN_NANOSECONDS: f64 = 0.55;
/// For a pair alone: the time to start, and that of a column.
const ALONE_START_NANOSECONDS: f64 = 300.0;
const ALONE_COLUMN_NANOSECONDS: f64 = 4.0;
/// The most that a column of a similar pair adds to that, since seeds keep its band narrow. Tuned on `planner/megabase`.
const SEEDED_COLUMN_NANOSECONDS: f64 = 25.0;
/// The factors on those times for indel distance, for an alignment, and for the band across a long gap.
const INDEL_FACTOR: f64 = 0.7;
const TRACED_FACTOR: f64 = 2.0;
const LONG_GAP_FACTOR: f64 = 1.4;

/// A try of a diagonal engine.
#[derive(Debug)]
pub struct Trial {
    /// The wavefront or O(NP), unless the run is unlimited.
    pub engine: Engine,
    /// The furthest-reaching points that it may compute.
    pub budget: u64,
    /// The distance beyond which it gives up.
    pub distance_cap: u64,
    length: usize,
}

impl Trial {
    /// A run to the end.
    pub fn unlimited(engine: Engine) -> Self {
        Self { engine, budget: u64::MAX, distance_cap: UNBOUNDED, length: 0 }
    }
}

/// The time that bit vectors take, in nanoseconds.
struct BitvectorTime {
    start: f64,
    /// For each column, however narrow the band.
    column: f64,
    /// For each column and each unit of distance.
    cell: f64,
}

/// The credit of one engine: for tries under a budget, and for those of short pairs under a cap on their distance.
#[derive(Debug)]
struct Credits {
    budgeted: Credit,
    capped: Credit,
    /// Whether the last try under a budget settled its pair. The next is then not sampled.
    has_won: bool,
}

/// The record of trials.
#[derive(Debug)]
pub struct Trials {
    setup: UnitSetup,
    traced: bool,
    /// How many pairs of the batch at hand are in each class of lengths.
    pairs: [usize; BandEstimate::CLASSES],
    direct: Credit,
    wavefront: Credits,
    onp: Credits,
}

/// A number of edits, apart from long gaps, that `task` is unlikely to be below.
fn least_edits(task: &Task) -> f64 {
    let mut both = [task.query, task.reference];
    both.sort_by_key(|sequence| sequence.len());
    sample::least_edit_rate(both[0], both[1]) * both[0].len() as f64
}

impl Trials {
    /// An empty record.
    pub fn new(setup: UnitSetup) -> Self {
        let [wavefront, onp] = [WAVEFRONT_TERMS, ONP_TERMS].map(|terms| Credits {
            budgeted: Credit::new(terms),
            capped: Credit::new(CAPPED_TERMS),
            has_won: false,
        });
        Self { setup, traced: false, pairs: [0; _], direct: Credit::new(CAPPED_TERMS), wavefront, onp }
    }

    /// The columns that the direct engine gets for `task` where it could have a lane, if it can pass the bound within them.
    /// Among so many `tasks` that it may get a bit, the bound must be tighter, but a try still has the same room.
    #[inline]
    fn direct_columns(&self, task: &Task, tasks: usize) -> Option<usize> {
        let columns = (task.longer() / LANE_COLUMNS_PER_DIRECT).checked_sub(DIRECT_START_COLUMNS)?;
        let ratio =
            if self.may_slice(tasks, task.longer()) { SLICED_COLUMNS_PER_DIRECT } else { LANE_COLUMNS_PER_DIRECT };
        let affordable = (task.longer() / ratio).checked_sub(DIRECT_START_COLUMNS)?;
        (task.bound <= direct::LARGEST_BOUND.min(affordable as u64)).then_some(columns.min(direct::MOST_COLUMNS))
    }

    /// A quick test that spares a batch with no tight bound all planning for the direct engine.
    pub fn may_try_direct(&self, tasks: &[Task]) -> bool {
        tasks.len() < FEWEST_IN_LANES || tasks.iter().any(|task| self.direct_columns(task, tasks.len()).is_some())
    }

    /// Lets the direct engine `solve` one of `tasks` within some number of columns, if that is likely to pay.
    #[inline]
    pub fn try_direct(&mut self, tasks: &[Task], index: usize, solve: impl FnOnce(usize) -> Attempt) -> Attempt {
        if tasks.len() < FEWEST_IN_LANES {
            return solve(direct::MOST_COLUMNS);
        }
        let length = tasks[index].longer();
        let Some(columns) = self.direct_columns(&tasks[index], tasks.len()).filter(|_| self.direct.allows(length))
        else {
            return Attempt::GaveUp;
        };
        tasks.get(index + 2).inspect(|later| fetch([later.query, later.reference]));
        let attempt = solve(columns);
        self.direct.record(length, attempt != Attempt::GaveUp);
        attempt
    }

    /// A quick test that spares a batch of short pairs all planning.
    pub fn may_try_any(&self, tasks: &[Task]) -> bool {
        !self.setup.matching.iupac
            && (tasks.len() < FEWEST_IN_LANES || tasks.iter().any(|task| task.longer() >= SHORTEST_OUT_OF_LANES))
    }

    /// Counts the pairs of each class of lengths in a batch.
    pub fn start_batch(&mut self, tasks: &[Task], traced: bool) {
        self.pairs = BandEstimate::count_by_class(tasks);
        self.traced = traced;
    }

    /// What to try on `task`, if anything.
    pub fn trial(&mut self, task: &Task) -> Option<Trial> {
        let length = task.longer();
        let alike = self.pairs[BandEstimate::class(length)];
        let in_lanes = alike >= FEWEST_IN_LANES && length <= lanes::LONGEST;
        if in_lanes && (length < SHORTEST_OUT_OF_LANES || self.may_slice(alike, length)) {
            return None;
        }
        let length_difference = task.query.len().abs_diff(task.reference.len());
        // Scattered edits leave a length difference of about the root of their number; a larger one is a few long gaps.
        let lopsided = length_difference > LEAST_LENGTH_DIFFERENCE && length_difference * length_difference > length;
        if lopsided && (length_difference > MOST_LENGTH_DIFFERENCE || length - length_difference < FEWEST_ROWS) {
            return None;
        }
        let engine = if lopsided { Engine::Onp } else { Engine::Wavefront };
        let time = self.bitvector_time(in_lanes);
        if in_lanes && length < LONG {
            let edits = time.column / LANE_COLUMN_NANOSECONDS * length as f64 / SYMBOLS_PER_EDIT;
            let distance_cap = edits as u64 + if lopsided { length_difference as u64 } else { 0 };
            let trial = Trial { engine, budget: u64::MAX, distance_cap, length };
            return self.credits(engine).capped.allows(length).then_some(trial);
        }
        if !self.credits(engine).budgeted.allows(length) {
            return None;
        }
        let rows = (length - length_difference) as f64;
        let length_difference = length_difference as f64;
        let fixed = time.start + time.column * length as f64;
        let budget = if lopsided {
            let affordable = if self.traced { MOST_TRACED_POINTS * POINT_NANOSECONDS } else { f64::INFINITY };
            affordable.min(fixed + LONG_GAP_FACTOR * time.cell * rows * length_difference)
        } else {
            // The two tie at the distance d for which d²/2 points take fixed + slope × d.
            let slope = time.cell * length as f64;
            let tie = (slope + (slope * slope + 2.0 * POINT_NANOSECONDS * fixed).sqrt()) / POINT_NANOSECONDS;
            fixed + (slope * tie).min(SEEDED_COLUMN_NANOSECONDS * length as f64)
        };
        let is_sampled = if lopsided {
            budget > SAMPLING_SHARE * sample::edit_rate_time(length)
        } else {
            length >= SHORTEST_SAMPLED
        };
        if is_sampled && !self.credits(engine).has_won {
            let edits = least_edits(task);
            // In O(NP), each edit takes one more sweep of the free diagonals.
            let points =
                edits * if lopsided { length_difference * FREE_POINT_WORK as f64 } else { edits * PROOF_POINTS };
            if points * POINT_NANOSECONDS > budget {
                self.credits(engine).budgeted.record(length, false);
                return None;
            }
        }
        Some(Trial { engine, budget: (budget / POINT_NANOSECONDS) as u64, distance_cap: UNBOUNDED, length })
    }

    /// Notes how a trial ended.
    pub fn learn(&mut self, trial: &Trial, settled: bool) {
        let credits = self.credits(trial.engine);
        if trial.distance_cap == UNBOUNDED {
            credits.budgeted.record(trial.length, settled);
            credits.has_won = settled;
        } else {
            credits.capped.record(trial.length, settled);
        }
    }

    /// Only an estimate: the lanes also want the pairs to be alike in length.
    #[inline]
    fn may_slice(&self, pairs: usize, length: usize) -> bool {
        lanes::may_slice(self.setup.cpu.vector_bytes(), pairs, length)
    }

    fn credits(&mut self, engine: Engine) -> &mut Credits {
        if engine == Engine::Onp { &mut self.onp } else { &mut self.wavefront }
    }

    fn bitvector_time(&self, in_lanes: bool) -> BitvectorTime {
        let narrowness = 64.0 / self.setup.cpu.vector_bytes() as f64;
        let step = if self.setup.metric.substitutes() { 1.0 } else { INDEL_FACTOR };
        let scale = step * if self.traced { TRACED_FACTOR } else { 1.0 };
        let cell = scale * narrowness / CELLS_PER_NANOSECOND;
        if in_lanes {
            BitvectorTime { start: 0.0, column: scale * narrowness * LANE_COLUMN_NANOSECONDS, cell }
        } else {
            BitvectorTime { start: ALONE_START_NANOSECONDS, column: scale * ALONE_COLUMN_NANOSECONDS, cell }
        }
    }
}
