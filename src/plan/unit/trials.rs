//! When a diagonal engine is tried before the bit vectors, and for how long.
//!
//! Its time grows with the square of the distance, and theirs with distance times length. The budget is the
//! work at which the two would tie. An engine gives up once its progress shows that it would pass the budget,
//! so a wrong guess usually costs a few percent; and where it keeps failing, it is tried only now and then.
//! A short pair that could have a lane gets no budget, but a cap on its distance.

use super::divergence;
use crate::engine::UnitSetup;
use crate::engine::bitvector::lanes;
use crate::engine::diagonal::FREE_POINT_WORK;
use crate::engine::estimate::BandEstimate;
use crate::engine::runs::Runs;
use crate::model::alphabet::Matching;
use crate::model::choice::Engine;
use crate::model::task::{Metric, Task, UNBOUNDED};
use crate::plan::streak::Streaks;

/// Shorter pairs are faster in lanes, however similar they are. Serves `sweep/equal`.
const SHORTEST_OUT_OF_LANES: usize = 384;
/// A shorter pair leaves its lane only if it is nearly identical, since each edit costs as much as many columns do.
/// It may have an edit in so many symbols, where lanes are 512 bits. They serve `sweep/equal` and `sweep/repeats`.
const LONG: usize = 1024;
const SYMBOLS_PER_EDIT: f64 = 400.0;
/// A try of such a pair earns one credit or loses three, and there is none without credit. Each batch starts with at
/// least one, and no more than this are saved up.
const MOST_CREDIT: u32 = 12;
/// O(NP) keeps some 30 bytes for each diagonal of the length difference.
const MOST_LENGTH_DIFFERENCE: usize = 1 << 20;
/// With a shorter side than this, bit vectors cross any gap about as fast as O(NP) does.
const FEWEST_ROWS: usize = 256;
/// The most points that O(NP) gets for an alignment. Beyond them it would recompute its fronts, at many times the cost.
const MOST_TRACED_POINTS: f64 = 4e6;
/// The least length difference that O(NP) is tried for. Serves `sweep/ratio90`.
const LEAST_LENGTH_DIFFERENCE: usize = 64;
/// O(NP) shows late that it will lose. So the divergence is sampled first, if that takes at most one in this many of the
/// budget. Serves `sweep/ratio90`.
const SAMPLING_SHARE: f64 = 8.0;
/// From this length on it is sampled for the wavefront too, whose try starts with a copy of the pair. The wavefront
/// takes at least so many points for each square of the distance. They serve `command/chromosome`.
const SHORTEST_SAMPLED: usize = 1 << 19;
const PROOF_POINTS: f64 = 1.0 / 8.0;
/// How many pairs of about one length fill the lanes. Serves `planner/mix`.
const FEWEST_IN_LANES: usize = 6;
/// The failures in a row after which tries become rare, for the wavefront and for O(NP).
/// The progress of O(NP) says less, so its failures cost more. They serve `planner/nanopore`.
const PATIENCE: [u32; 2] = [12, 4];

/// The time of a furthest-reaching point, on the CPU that [`BitvectorTime`] is for. Only their ratios matter.
/// The times serve the rows of `sweep`.
const POINT_NANOSECONDS: f64 = 0.8;
/// Edit distance by 512-bit vectors: the cells in a nanosecond, and the time of a column in a lane.
const CELLS_PER_NANOSECOND: f64 = 350.0;
const LANE_COLUMN_NANOSECONDS: f64 = 0.55;
/// For a pair alone: the time to start, and that of a column.
const ALONE_NANOSECONDS: (f64, f64) = (300.0, 4.0);
/// The most that a column of a similar pair adds to that, since seeds keep its band narrow. Serves `planner/megabase`.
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
    pub most: u64,
    length: usize,
}

impl Trial {
    /// A run to the end.
    pub fn unlimited(engine: Engine) -> Self {
        Self { engine, budget: u64::MAX, most: UNBOUNDED, length: 0 }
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

/// The record of trials, by the power of two of a pair's length.
#[derive(Debug)]
pub struct Trials {
    setup: UnitSetup,
    traced: bool,
    /// The pairs of the batch at hand.
    pairs: [usize; 32],
    /// For the wavefront and for O(NP).
    streaks: [Streaks; 2],
    /// The same for pairs that are not [`LONG`] and have lanes to go to.
    credits: [u32; 2],
    /// Whether the last try of each under a budget settled its pair.
    has_won: [bool; 2],
}

fn longer(task: &Task) -> usize {
    task.query.len().max(task.reference.len())
}

fn class_of(task: &Task) -> usize {
    BandEstimate::class(longer(task))
}

/// A number of edits, apart from long gaps, that `task` is unlikely to be below.
fn least_edits(task: &Task) -> f64 {
    let mut both = [task.query, task.reference];
    both.sort_by_key(|sequence| sequence.len());
    divergence::least_rate(both[0], both[1]) * both[0].len() as f64
}

/// Whether a lone pair is so long, and has so few runs of one symbol, that box boundaries beat bit vectors.
pub fn suits_runs(matching: Matching, task: Task) -> bool {
    /// The bit-vector cells that take the time of one cell of a weighted kernel.
    const SPEED_UP: u64 = 12;
    /// Fewer cells are not worth counting the runs for. Serves `sweep/homopolymers`.
    const FEWEST_CELLS: u64 = 1 << 26;
    let band = (task.query.len().min(task.reference.len()) as u64).min(task.bound);
    let cells = band * longer(&task) as u64 / SPEED_UP;
    cells > FEWEST_CELLS && Runs::beats(matching, task, cells)
}

impl Trials {
    /// An empty record.
    pub fn new(setup: UnitSetup) -> Self {
        Self {
            setup,
            traced: false,
            pairs: [0; 32],
            streaks: PATIENCE.map(Streaks::new),
            credits: [MOST_CREDIT / 2; 2],
            has_won: [false; 2],
        }
    }

    /// A quick test that spares a batch of short pairs all planning.
    pub fn may_try_any(&self, tasks: &[Task]) -> bool {
        !self.setup.matching.iupac
            && (tasks.len() < FEWEST_IN_LANES || tasks.iter().any(|task| longer(task) >= SHORTEST_OUT_OF_LANES))
    }

    /// Counts the pairs of each class of lengths in a batch.
    pub fn start_batch(&mut self, tasks: &[Task], traced: bool) {
        (self.pairs, self.traced) = ([0; 32], traced);
        self.credits = self.credits.map(|credit| credit.max(1));
        tasks.iter().for_each(|task| self.pairs[class_of(task)] += 1);
    }

    /// What to try on `task`, if anything.
    pub fn trial(&mut self, task: &Task) -> Option<Trial> {
        let (length, class) = (longer(task), class_of(task));
        let in_lanes = self.pairs[class] >= FEWEST_IN_LANES && length <= lanes::LONGEST;
        if in_lanes && length < SHORTEST_OUT_OF_LANES {
            return None;
        }
        let length_difference = task.query.len().abs_diff(task.reference.len());
        // Scattered edits leave a length difference of about the root of their number; a larger one is a few long gaps.
        let lopsided = length_difference > LEAST_LENGTH_DIFFERENCE && length_difference * length_difference > length;
        if lopsided && (length_difference > MOST_LENGTH_DIFFERENCE || length - length_difference < FEWEST_ROWS) {
            return None;
        }
        let (kind, engine) = if lopsided { (1, Engine::Onp) } else { (0, Engine::Wavefront) };
        let time = self.bitvector_time(in_lanes);
        if in_lanes && length < LONG {
            let edits = time.column / LANE_COLUMN_NANOSECONDS * length as f64 / SYMBOLS_PER_EDIT;
            let most = edits as u64 + if lopsided { length_difference as u64 } else { 0 };
            return (self.credits[kind] > 0).then_some(Trial { most, ..Trial::unlimited(engine) });
        }
        if !self.streaks[kind].is_due(length) {
            return None;
        }
        let (rows, length_difference) = ((length - length_difference) as f64, length_difference as f64);
        let fixed = time.start + time.column * length as f64;
        let budget = if lopsided {
            let affordable = if self.traced { MOST_TRACED_POINTS * POINT_NANOSECONDS } else { f64::INFINITY };
            let budget = affordable.min(fixed + LONG_GAP_FACTOR * time.cell * rows * length_difference);
            // Each edit takes one more sweep of the free diagonals.
            let sweep = length_difference * FREE_POINT_WORK as f64 * POINT_NANOSECONDS;
            if !self.has_won[kind]
                && budget > SAMPLING_SHARE * divergence::time(length)
                && least_edits(task) * sweep > budget
            {
                return None;
            }
            budget
        } else {
            // The two tie at the distance d for which d²/2 points take fixed + slope × d.
            let slope = time.cell * length as f64;
            let tie = (slope + (slope * slope + 2.0 * POINT_NANOSECONDS * fixed).sqrt()) / POINT_NANOSECONDS;
            let budget = fixed + (slope * tie).min(SEEDED_COLUMN_NANOSECONDS * length as f64);
            let is_sampled = !self.has_won[kind] && length >= SHORTEST_SAMPLED;
            if is_sampled && least_edits(task).powi(2) * PROOF_POINTS * POINT_NANOSECONDS > budget {
                return None;
            }
            budget
        };
        Some(Trial { engine, budget: (budget / POINT_NANOSECONDS) as u64, most: UNBOUNDED, length })
    }

    /// Notes how a trial ended.
    pub fn learn(&mut self, trial: &Trial, settled: bool) {
        let kind = usize::from(trial.engine == Engine::Onp);
        if trial.most != UNBOUNDED {
            let credit = &mut self.credits[kind];
            *credit = if settled { MOST_CREDIT.min(*credit + 1) } else { credit.saturating_sub(3) };
            return;
        }
        self.has_won[kind] = settled;
        if settled {
            self.streaks[kind].succeed(trial.length);
        }
    }

    fn bitvector_time(&self, in_lanes: bool) -> BitvectorTime {
        let narrowness = 64.0 / self.setup.cpu.vector_bytes() as f64;
        let step = if self.setup.metric == Metric::Edit { 1.0 } else { INDEL_FACTOR };
        let scale = step * if self.traced { TRACED_FACTOR } else { 1.0 };
        let cell = scale * narrowness / CELLS_PER_NANOSECOND;
        if in_lanes {
            BitvectorTime { start: 0.0, column: scale * narrowness * LANE_COLUMN_NANOSECONDS, cell }
        } else {
            BitvectorTime { start: ALONE_NANOSECONDS.0, column: scale * ALONE_NANOSECONDS.1, cell }
        }
    }
}
