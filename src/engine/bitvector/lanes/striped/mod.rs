//! Wide bands, each lane in a band of its own.
//!
//! A band that all lanes share is as wide as the worst pair needs, and long reads differ much in their lengths and errors.
//! Here each lane makes the pass of a [single pair](crate::engine::bitvector::antidiagonal), one stripe after the other,
//! and takes the next pair when it is done. The lanes share only the instructions.
//!
//! ```text
//! lane 0  ├──────┼─────┼────┼───┼──╢─────┼────┼───      ┼ the next stripe
//! lane 1  ├───┼───┼──┼──┼─╢────┼───┼───┼──┼─╢───┼─      ╢ the next pair
//! ```
//!
//! A pass starts under a generous guess at the distance, and lowers it as the rows show the rate of edits.
//!
//! Invariant: the guess never rises within a pass, so every path within its last value is kept.

mod kernel;
mod traceback;

use super::LaneBatch;
use super::choice;
use super::pair::LanePair;
use crate::engine::UnitSetup;
use crate::engine::bitvector::antidiagonal::boundary::Boundary;
use crate::engine::bitvector::antidiagonal::pass::PassGoal;
use crate::engine::bitvector::antidiagonal::seeds::Seeds;
use crate::engine::bitvector::antidiagonal::table::{PairTable, TableCell, WORD};
use crate::model::error::BadSymbol;
use crate::simd::{Backend, Buffer, Lanes, enter};
use kernel::{LaneStripes, ROWS, RUN, lag};

/// The checkpoints that may wait for their tracebacks, in bytes.
const WAITING_BYTES: usize = 8 << 20;
/// The rows between two revisions of a guess. Tuned on `edit/nanopore`.
const REVISE_EVERY: i64 = 2 * ROWS;

/// A stripe of narrower words takes fewer shifts and has shorter ends, but a batch of long reads fills only so many lanes.
/// Tuned on `edit/nanopore`.
const MOST_STRIPED_LANES: usize = 8;

/// The lanes in vectors of so many `bytes`.
pub fn lanes(bytes: usize) -> usize {
    (bytes / size_of::<u32>()).min(MOST_STRIPED_LANES)
}

/// The memory of the passes.
#[derive(Debug, Default)]
pub struct Striped {
    tables: Vec<PairTable>,
    moves: Buffer,
}

/// The top boundary of each stripe of a pass.
type Checkpoints = Vec<Boundary>;

/// A pair whose distance is known, and whose alignment is wanted.
struct Solved<'a> {
    pair: &'a LanePair,
    table: &'a PairTable,
    distance: i64,
    checkpoints: Checkpoints,
}

/// The pass in one lane.
struct LanePass<'a> {
    pair: &'a LanePair,
    table: &'a PairTable,
    /// The last cell, once both sequences are padded until the query fills its last stripe.
    corner: TableCell,
    guess: i64,
    /// No revision goes below this, so that each pass allows more than the one that failed before it.
    least_guess: i64,
    top: Boundary,
    bottom: Boundary,
    /// The blocks that `bottom` will have.
    blocks: usize,
    checkpoints: Option<Checkpoints>,
}

/// Where a pass stands at the end of a stripe.
enum Progress {
    Continues,
    Distance(i64),
    BeyondLimit,
}

impl Striped {
    /// Records the outcome of each of `pairs`, which have their guesses and come by falling work.
    pub fn run<B: Backend>(
        &mut self,
        backend: B,
        setup: UnitSetup,
        pairs: &[LanePair],
        batch: &mut LaneBatch,
    ) -> Result<(), BadSymbol> {
        if const { B::Lanes::<u64>::COUNT >= MOST_STRIPED_LANES } {
            self.run_in::<B::Lanes<u64>, 4>(backend, setup, pairs, batch)
        } else {
            self.run_in::<B::Lanes<u32>, 8>(backend, setup, pairs, batch)
        }
    }

    fn run_in<V: Lanes, const N: usize>(
        &mut self,
        backend: V::Backend,
        setup: UnitSetup,
        pairs: &[LanePair],
        batch: &mut LaneBatch,
    ) -> Result<(), BadSymbol> {
        let Self { tables, moves } = self;
        tables.resize_with(pairs.len(), || PairTable::new(setup));
        for (table, pair) in tables.iter_mut().zip(pairs) {
            let task = batch.tasks[pair.task as usize];
            table.load(task.query, task.reference)?;
        }
        let planes = tables.iter().map(PairTable::plane_count).max().unwrap_or_default();
        let outcomes = &mut *batch.outcomes;
        let traced = outcomes.traced();
        let mut waiting = pairs.iter().zip(&*tables).map(|(pair, table)| LanePass::new(pair, table, traced));
        let mut lanes = Vec::from_iter((0..V::COUNT).map(|_| waiting.next()));
        let mut solved = Vec::new();
        let mut waiting_bytes = 0;
        enter!(backend, {
            let mut stripes = LaneStripes::<V, N>::new(backend, setup.metric, planes);
            loop {
                for (lane, running) in lanes.iter_mut().enumerate() {
                    while let Some(pass) = running.as_mut().filter(|pass| pass.blocks_left() == 0) {
                        let progress = pass.next_stripe(lag::<V>());
                        if let Progress::Continues = progress {
                            stripes.start(lane, pass.table, pass.top.start.row);
                            break;
                        }
                        if let Progress::Distance(distance) = progress {
                            outcomes.costs[pass.pair.task as usize] = distance as u64;
                            if let Some(checkpoints) = pass.checkpoints.take() {
                                waiting_bytes += checkpoints.iter().map(Boundary::bytes).sum::<usize>();
                                solved.push(Solved { pair: pass.pair, table: pass.table, distance, checkpoints });
                            }
                        }
                        *running = waiting.next();
                    }
                }
                let count = lanes.iter().flatten().map(LanePass::blocks_left).min();
                if waiting_bytes > WAITING_BYTES || count.is_none() {
                    traceback::run::<V, N>(backend, setup.metric, planes, &mut solved, moves, outcomes);
                    waiting_bytes = 0;
                }
                let Some(count) = count.map(|count| count.min(RUN)) else { return Ok(()) };
                for (lane, pass) in lanes.iter().enumerate() {
                    if let Some(pass) = pass {
                        stripes.feed(lane, pass.table, &pass.top, pass.bottom.blocks.len(), count);
                    }
                }
                stripes.sweep(count, None);
                for (lane, pass) in lanes.iter_mut().enumerate() {
                    if let Some(pass) = pass {
                        stripes.collect(lane, count, &mut pass.bottom);
                    }
                }
            }
        })
    }
}

/// The blocks after which a stripe below `top`, which has this `lag`, has reached `column`.
#[inline(always)]
fn blocks_to(top: &Boundary, column: i64, lag: i64) -> usize {
    ((column - top.start.column + lag).max(1) as usize).div_ceil(WORD as usize)
}

impl<'a> LanePass<'a> {
    /// A pass whose bottom boundary is the table's first row.
    fn new(pair: &'a LanePair, table: &'a PairTable, traced: bool) -> Self {
        Self {
            pair,
            table,
            corner: table.corner_in_stripes_of(ROWS),
            guess: pair.guess.into(),
            least_guess: pair.length_difference().into(),
            top: Boundary::default(),
            bottom: Boundary::default(),
            blocks: 0,
            checkpoints: traced.then(Vec::new),
        }
    }

    #[inline(always)]
    fn blocks_left(&self) -> usize {
        self.blocks - self.bottom.blocks.len()
    }

    /// Sets up the stripe below the bottom boundary, or the first of another pass where the guess was too low.
    #[inline(always)]
    fn next_stripe(&mut self, lag: i64) -> Progress {
        std::mem::swap(&mut self.top, &mut self.bottom);
        let row = self.top.start.row;
        let seeds = &Seeds::default();
        if row > 0 && row % REVISE_EVERY == 0 && row < self.corner.row {
            self.revise_guess();
        }
        let upper_bound = if row == self.corner.row { self.top.cost_at(self.corner.column) } else { i64::MAX };
        if upper_bound <= self.guess {
            debug_assert!(upper_bound >= self.corner.diagonal().abs(), "no cost is below the distance");
            return Progress::Distance(upper_bound);
        }
        if row == self.corner.row || !(PassGoal { cell: self.corner, bound: self.guess, seeds }).prune(&mut self.top) {
            if self.guess >= self.pair.limit.into() {
                return Progress::BeyondLimit;
            }
            self.start_again(upper_bound);
        }
        if let Some(checkpoints) = &mut self.checkpoints {
            checkpoints.push(self.top.clone());
        }
        let goal = PassGoal { cell: self.corner, bound: self.guess, seeds };
        self.blocks = blocks_to(&self.top, goal.reach(&self.top, ROWS), lag);
        self.bottom.start_below(&self.top, ROWS, lag);
        Progress::Continues
    }

    /// Lowers a guess that is well above what the rate of edits so far leads to.
    #[inline(always)]
    fn revise_guess(&mut self) {
        let row = self.top.start.row;
        let straight = row + self.corner.diagonal();
        let mut spent = self.top.last_cost;
        let mut committed = self.guess;
        for span in self.top.spans() {
            spent = spent.min(span.costs[0]);
            committed = committed.min(span.costs[0] + (span.column - straight).abs());
        }
        let rows = [row, self.table.rows()].map(|rows| rows as u64);
        let likely = choice::likely_distance(self.pair, spent as u64, committed as u64, rows);
        self.guess = self.guess.min(self.least_guess.max(likely as i64));
    }

    /// Goes back to the first row with a larger guess, which need not pass the cost of a path that was met.
    fn start_again(&mut self, upper_bound: i64) {
        let difference = i64::from(self.pair.length_difference());
        let most = upper_bound.min(self.pair.limit.into());
        let excess = self.guess - difference + WORD;
        // The guess lasted for the rows so far.
        let projected = excess * self.corner.row / self.top.start.row;
        self.least_guess = (difference + excess + excess / 4).min(most);
        self.guess = (difference + projected + projected / 3).min(most);
        self.top = Boundary::default();
        if let Some(checkpoints) = &mut self.checkpoints {
            checkpoints.clear();
        }
    }
}
