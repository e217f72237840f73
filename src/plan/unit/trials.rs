//! When a diagonal engine is tried before the bit vectors, and for how long.
//!
//! Its time grows with the square of the distance, and theirs with distance times length. The budget is the
//! work at which the two would tie. An engine gives up once its progress shows that it would pass the budget,
//! so a wrong guess usually costs a few percent; and where it keeps failing, it is tried only now and then.

use crate::engine::UnitSetup;
use crate::engine::bitvector::lanes;
use crate::engine::runs::Runs;
use crate::model::alphabet::Matching;
use crate::model::choice::Engine;
use crate::model::task::{Metric, Task};

/// Shorter pairs are faster in lanes, however similar they are.
const SHORTEST_AMONG_MATES: usize = 1024;
/// O(NP) keeps some 30 bytes for each diagonal of the gap.
const WIDEST_GAP: usize = 1 << 20;
/// With a shorter side than this, bit vectors cross any gap about as fast as O(NP) does.
const FEWEST_ROWS: usize = 256;
/// The most points that O(NP) gets for an alignment. Beyond them it would recompute its fronts, at many times the cost.
const MOST_TRACED_POINTS: f64 = 4e6;
/// How many pairs of about one length count as lane-mates.
const MATES: usize = 6;
/// The failures in a row after which tries become rare, for the wavefront and for O(NP).
/// The progress of O(NP) says less, so its failures cost more.
const PATIENCE: [u32; 2] = [12, 4];
/// One pair in this many is then tried.
const RARELY: u32 = 12;

/// The time of a furthest-reaching point, on the CPU that [`BitvectorTime`] is for. Only their ratios matter.
const POINT_NANOSECONDS: f64 = 0.8;

/// A try of a diagonal engine.
#[derive(Debug)]
pub struct Trial {
    /// The wavefront or O(NP).
    pub engine: Engine,
    /// The furthest-reaching points that it may compute.
    pub budget: u64,
    class: usize,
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
    /// The pairs since the last success, for the wavefront and for O(NP).
    since_success: [[u32; 2]; 32],
}

fn longer(task: &Task) -> usize {
    task.query.len().max(task.reference.len())
}

fn class_of(task: &Task) -> usize {
    (longer(task) | 1).ilog2() as usize
}

/// Whether a lone pair is so long, and has so few runs of one symbol, that box boundaries beat bit vectors.
pub fn suits_runs(matching: Matching, task: Task) -> bool {
    /// The bit-vector cells that take the time of one cell of a weighted kernel.
    const SPEED_UP: u64 = 12;
    let band = (task.query.len().min(task.reference.len()) as u64).min(task.bound);
    let cells = band * longer(&task) as u64 / SPEED_UP;
    cells > 1 << 26 && Runs::beats(matching, task, cells)
}

impl Trials {
    /// An empty record.
    pub fn new(setup: UnitSetup) -> Self {
        Self { setup, traced: false, pairs: [0; 32], since_success: [[0; 2]; 32] }
    }

    /// A quick test that spares a batch of short pairs all planning.
    pub fn may_try_any(&self, tasks: &[Task]) -> bool {
        !self.setup.matching.iupac
            && (tasks.len() < MATES || tasks.iter().any(|task| longer(task) >= SHORTEST_AMONG_MATES))
    }

    /// Counts the lane-mates in a batch.
    pub fn start_batch(&mut self, tasks: &[Task], traced: bool) {
        (self.pairs, self.traced) = ([0; 32], traced);
        tasks.iter().for_each(|task| self.pairs[class_of(task)] += 1);
    }

    /// What to try on `task`, if anything.
    pub fn trial(&mut self, task: &Task) -> Option<Trial> {
        let (length, class) = (longer(task), class_of(task));
        let has_mates = self.pairs[class] >= MATES && length <= lanes::LONGEST;
        if has_mates && length < SHORTEST_AMONG_MATES {
            return None;
        }
        let gap = task.query.len().abs_diff(task.reference.len());
        // Scattered edits leave a gap of about the root of their number; a larger one is a few long indels.
        let lopsided = gap > 64 && gap * gap > length;
        if lopsided && (gap > WIDEST_GAP || length - gap < FEWEST_ROWS) {
            return None;
        }
        let skipped = &mut self.since_success[class][usize::from(lopsided)];
        *skipped = skipped.wrapping_add(1);
        if *skipped > PATIENCE[usize::from(lopsided)] && !skipped.is_multiple_of(RARELY) {
            return None;
        }
        let time = self.bitvector_time(has_mates);
        let (rows, gap) = ((length - gap) as f64, gap as f64);
        let fixed = time.start + time.column * length as f64;
        let (engine, budget) = if lopsided {
            let most = if self.traced { MOST_TRACED_POINTS * POINT_NANOSECONDS } else { f64::INFINITY };
            (Engine::Onp, most.min(fixed + 1.4 * time.cell * rows * gap))
        } else {
            // The two tie at the distance d for which d²/2 points take fixed + slope × d.
            let slope = time.cell * length as f64;
            let tie = (slope + (slope * slope + 2.0 * POINT_NANOSECONDS * fixed).sqrt()) / POINT_NANOSECONDS;
            (Engine::Wavefront, fixed + slope * tie)
        };
        Some(Trial { engine, budget: (budget / POINT_NANOSECONDS) as u64, class })
    }

    /// Notes how a trial ended.
    pub fn learn(&mut self, trial: &Trial, settled: bool) {
        if settled {
            self.since_success[trial.class][usize::from(trial.engine == Engine::Onp)] = 0;
        }
    }

    fn bitvector_time(&self, has_mates: bool) -> BitvectorTime {
        let narrowness = 64.0 / self.setup.cpu.vector_bytes() as f64;
        let step = if self.setup.metric == Metric::Edit { 1.0 } else { 0.7 };
        let scale = step * if self.traced { 2.0 } else { 1.0 };
        let cell = scale * narrowness / 350.0;
        if has_mates {
            BitvectorTime { start: 0.0, column: scale * narrowness * 0.55, cell }
        } else {
            BitvectorTime { start: 300.0, column: scale * 4.0, cell }
        }
    }
}
