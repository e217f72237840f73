//! Global distances of a batch, with one pair in each lane.
//!
//! Pairs are sorted by shape and cut into groups. A group runs in a band that is only as wide as its
//! distances are forecast to need. A pair that the band does not settle runs again, with a larger guess.

mod band;
mod forecast;
mod group;
mod job;
mod narrow;
mod pruned;
mod stream;
mod tile;
mod walk;

use std::cmp::Reverse;

use super::step::{Step, with_step};
use crate::engine::{UnitSetup, symbols};
use crate::model::alphabet::SymbolTable;
use crate::model::error::BadSymbol;
use crate::model::task::{Outcomes, Task};
use crate::simd::{Backend, Buffer, Lanes, Word, dispatch};
use forecast::Forecast;
use group::Transposer;
use job::{Found, Job};
use stream::Stream;

/// The longest sequence that gets a lane.
pub const LONGEST: usize = 1 << 16;
/// The longest sequence in 16-bit lanes of a pruned band. Past it, fewer lanes make for a tighter band.
const LONGEST_IN_16_BITS: u32 = 400;
/// The longest sequence whose values are sure to fit the 16-bit lanes of a narrow band.
const LONGEST_NARROW: u32 = 1 << 14;
/// The most cells of a pair's band whose checkpoints are kept, which makes them 32 MB.
const MOST_TRACED_CELLS: u64 = 1 << 28;
const MOST_LANES: usize = 32;

/// The memory of the kernels.
#[derive(Debug, Default)]
struct Scratch {
    found: [Found; MOST_LANES],
    walks: [walk::Walk; MOST_LANES],
    column: Buffer,
    tile: tile::Buffers,
    moves: Buffer,
    checkpoints: Buffer,
    tiles: Vec<tile::Tile>,
}

/// The bit-vector engine for pairs that have lane-mates.
#[derive(Debug)]
pub struct PairLanes {
    setup: UnitSetup,
    symbols: SymbolTable,
    forecast: Forecast,
    /// How many groups have run.
    groups: u64,
    jobs: Vec<Job>,
    unsettled: Vec<Job>,
    transposer: Transposer,
    scratch: Scratch,
}

/// The batch at hand.
pub struct LaneBatch<'a> {
    /// All its tasks.
    pub tasks: &'a [Task<'a>],
    /// Their results.
    pub outcomes: &'a mut Outcomes,
    /// The tasks that are handed back, since they are faster alone.
    pub alone: &'a mut Vec<usize>,
}

impl PairLanes {
    /// An engine with no memory in use yet.
    pub fn new(setup: UnitSetup) -> Self {
        Self {
            setup,
            symbols: setup.matching.codes(),
            forecast: Forecast::default(),
            groups: 0,
            jobs: Vec::new(),
            unsettled: Vec::new(),
            transposer: Transposer::new(setup.matching),
            scratch: Scratch::default(),
        }
    }

    /// Solves the `chosen` tasks, or hands them back. Checks the symbols of those that it keeps.
    pub fn solve(&mut self, chosen: &[usize], batch: &mut LaneBatch) -> Result<(), BadSymbol> {
        // A first batch learns from a sample of itself.
        let (sample, rest) =
            chosen.split_at(if self.groups == 0 && chosen.len() >= 16 * MOST_LANES { 2 * MOST_LANES } else { 0 });
        self.settle(sample, batch)?;
        self.settle(rest, batch)
    }

    /// Runs rounds of groups until every task is settled or handed back.
    fn settle(&mut self, chosen: &[usize], batch: &mut LaneBatch) -> Result<(), BadSymbol> {
        let mut jobs = std::mem::take(&mut self.jobs);
        let alike = self.make_jobs(chosen, batch, &mut jobs)?;
        self.unsettled.clear();
        if !alike && !batch.outcomes.traced() {
            self.stream_unlike(&mut jobs, batch);
        }
        if !jobs.is_empty() {
            self.transposer.forget();
        }
        let mut first_round = true;
        while !jobs.is_empty() {
            if !alike {
                jobs.sort_unstable_by_key(Job::shape);
            }
            let mut waiting = jobs.as_mut_slice();
            while !waiting.is_empty() {
                let taken =
                    dispatch!(self.setup.cpu, |backend| self.run_next_group(backend, waiting, first_round, batch))?;
                waiting = &mut waiting[taken..];
            }
            jobs.clear();
            jobs.append(&mut self.unsettled);
            first_round = false;
        }
        self.jobs = jobs;
        Ok(())
    }

    /// Solves those of `jobs` whose band would be most of their table, if they are enough to keep the lanes busy.
    fn stream_unlike(&mut self, jobs: &mut Vec<Job>, batch: &mut LaneBatch) {
        let fills_table =
            |job: &Job| job.columns as usize <= stream::LONGEST && 4 * self.forecast.guess(job) > 3 * job.columns;
        if jobs.iter().filter(|job| fills_table(job)).count() < 4 * MOST_LANES {
            return;
        }
        // The first ones stay, and keep the forecast up to date.
        let mut unlike: Vec<Job> = jobs.extract_if(MOST_LANES / 2.., |job| fills_table(job)).collect();
        unlike.sort_unstable_by_key(|job| (Reverse(stream::padded_rows(job).div_ceil(32)), Reverse(job.columns)));
        let stream = Stream {
            encoder: &self.transposer.encoder,
            planes: self.transposer.planes,
            tasks: batch.tasks,
            jobs: &unlike,
        };
        dispatch!(self.setup.cpu, |backend| with_step!(self.setup.metric, |S| stream.run::<_, S>(
            backend,
            batch.outcomes,
            jobs,
            &mut self.scratch
        )));
    }

    /// Replaces `jobs`, and tells whether they are so short and alike that sorting would not pay.
    fn make_jobs(&self, chosen: &[usize], batch: &mut LaneBatch, jobs: &mut Vec<Job>) -> Result<bool, BadSymbol> {
        jobs.clear();
        let (mut shortest, mut longest) = (u32::MAX, 0);
        for &index in chosen {
            let Task { query, reference, bound } = batch.tasks[index];
            let limit = bound.min(self.setup.metric.largest(query.len(), reference.len())) as u32;
            let (rows, columns) = (query.len().min(reference.len()) as u32, query.len().max(reference.len()) as u32);
            let job = Job {
                task: index as u32,
                turned: query.len() > reference.len(),
                rows,
                columns,
                limit,
                guess: limit,
                revisable: true,
            };
            if job.gap() > limit {
                symbols::check(self.setup.cpu, &self.symbols, query)?;
                symbols::check(self.setup.cpu, &self.symbols, reference)?;
            } else if job.rows == 0 || job.columns as usize > LONGEST {
                batch.alone.push(index);
            } else {
                (shortest, longest) = (shortest.min(job.rows), longest.max(job.columns));
                jobs.push(job);
            }
        }
        Ok(longest <= LONGEST_IN_16_BITS && shortest >= longest - longest / 4)
    }

    /// Picks a kernel for the first of the `waiting` jobs, runs it on as many as it takes, and gives their number.
    fn run_next_group<B: Backend>(
        &mut self,
        backend: B,
        waiting: &mut [Job],
        first_round: bool,
        batch: &mut LaneBatch,
    ) -> Result<usize, BadSymbol> {
        let (many, few) = (B::Lanes::<u16>::COUNT.min(waiting.len()), B::Lanes::<u32>::COUNT.min(waiting.len()));
        let longest = waiting[..many].iter().map(|job| job.columns).max().unwrap_or(0);
        let width = if first_round && longest <= LONGEST_NARROW { self.forecast.width(&waiting[0]) } else { u32::MAX };
        let narrow = width <= 28;
        let short_words = many > few && if narrow { width <= 12 } else { longest <= LONGEST_IN_16_BITS };
        let count = if short_words { many } else { few };
        if !narrow {
            waiting[..count].iter_mut().filter(|_| first_round).for_each(|job| job.guess = self.forecast.guess(job));
            if let Some(loner) = loner::<B>(&waiting[..count], batch.outcomes.traced()) {
                batch.alone.push(waiting[loner].task as usize);
                waiting[..=loner].rotate_right(1);
                return Ok(1);
            }
        }
        with_step!(self.setup.metric, |S| if short_words {
            self.run_group::<B::Lanes<u16>, S>(backend, waiting, count, narrow, batch)
        } else {
            self.run_group::<B::Lanes<u32>, S>(backend, waiting, count, narrow, batch)
        })?;
        self.groups += 1;
        // Narrow groups are so quick that learning from each would show.
        if first_round && (!narrow || self.groups % 4 == 1) {
            self.forecast.learn(&waiting[..count], &self.scratch.found);
        }
        self.record(&waiting[..count], batch.outcomes);
        Ok(count)
    }

    /// Runs the first `count` of `waiting` in a narrow or a pruned band.
    fn run_group<V: Lanes, S: Step>(
        &mut self,
        backend: V::Backend,
        waiting: &[Job],
        count: usize,
        narrow: bool,
        batch: &LaneBatch,
    ) -> Result<(), BadSymbol> {
        let columns = waiting[..count].iter().map(|job| job.columns).max().unwrap_or(0) as usize;
        let words = if narrow {
            narrow::pattern_words::<V>(columns)
        } else {
            pruned::pattern_words::<V>(&waiting[..count], columns)
        };
        let mut group = self.transposer.group::<V>(backend, batch.tasks, waiting, count, columns, words)?;
        let traced = batch.outcomes.traced();
        if traced {
            for (mask, job) in group.turned.lanes_mut().iter_mut().zip(group.jobs) {
                *mask = Word::truncate(u64::MAX * u64::from(job.turned));
            }
        }
        if narrow {
            backend.enter(
                #[inline(always)]
                || narrow::run::<V, S>(backend, &group, (batch.tasks, &waiting[count..]), traced, &mut self.scratch),
            );
        } else {
            backend.enter(
                #[inline(always)]
                || pruned::run::<V, S>(backend, &group, traced, &mut self.scratch),
            );
        }
        Ok(())
    }

    /// Records the jobs that the last pass has solved, and keeps those that need another.
    fn record(&mut self, jobs: &[Job], outcomes: &mut Outcomes) {
        for ((job, found), walk) in jobs.iter().zip(&self.scratch.found).zip(&mut self.scratch.walks) {
            if found.solves(job) {
                outcomes.costs[job.task as usize] = found.at_most.into();
                if outcomes.traced() {
                    walk.finish();
                    outcomes.set_trace(job.task as usize, &walk.trace);
                }
            } else if found.reach < job.limit {
                // A path that was met bounds the distance for sure, and is worth a somewhat wider band.
                let excess = found.estimate - job.gap() + 32;
                let sure = found.at_most - job.gap() <= 2 * excess;
                let guess = if sure { found.at_most } else { job.gap() + excess + excess / 4 };
                self.unsettled.push(Job { guess: guess.min(job.limit), revisable: false, ..*job });
            }
        }
    }
}

/// The place of the largest of `jobs`, where its size would make the group slower than its pairs one by one.
fn loner<B: Backend>(jobs: &[Job], traced: bool) -> Option<usize> {
    /// A pair alone pays for this many cells to start, and for some vectors of them more in each column.
    const START: u64 = 100_000;
    let cells = |job: &Job, slack: u64| u64::from(job.columns) * (u64::from(job.guess.min(job.rows)) + slack);
    let vector_bits = 8 * B::Lanes::<u8>::COUNT as u64;
    let (place, largest) = jobs.iter().map(|job| cells(job, 64)).enumerate().max_by_key(|&(_, cells)| cells)?;
    let apart: u64 = jobs.iter().map(|job| START + cells(job, 4 * vector_bits)).sum();
    (largest * B::Lanes::<u32>::COUNT as u64 > apart || (traced && largest > MOST_TRACED_CELLS)).then_some(place)
}
