//! Global distances of a batch, with one pair in each lane or bit: Myers (1999) in the band of Ukkonen (1985).
//!
//! Pairs are sorted by shape and cut into groups. A group runs in a band that is only as wide as its distances are
//! expected to need. The pattern is the shorter sequence. Both are padded with symbols that match, which leaves the distance
//! as it is, so a lane is read on its end diagonal after its last column.
//!
//! Invariant: a cost in a band is never below the distance, and counts as the distance only if no path that leaves the
//! band can cost less. Any other pair runs again, with a larger guess.
//!
//! | File | Job |
//! |---|---|
//! | `sliced` | The kernel for hundreds of short pairs, with one in each bit |
//! | `sliding` | The kernel for a band of one word |
//! | `pruned`, `band` | The kernel for a band of any width, which all lanes share |
//! | `striped` | The kernel for wide bands, one for each lane, and its traceback |
//! | `stream` | The kernels for whole tables |
//! | `traceback` | The traceback of a group |
//! | `choice` | Which kernel the next pairs get, and how wide a band |

mod band;
mod choice;
mod memory;
mod pair;
mod pruned;
mod sliced;
mod sliding;
mod stream;
mod striped;
mod traceback;

use super::step::{Step, with_step};
use super::transpose::{FETCH_AHEAD, Transposed, Transposer, fetch};
use crate::engine::{UnitSetup, symbols};
use crate::model::alphabet::SymbolTable;
use crate::model::error::BadSymbol;
use crate::model::task::{Outcomes, Task};
use crate::simd::{Backend, Word, dispatch, enter};
pub use choice::may_slice;
use choice::{Chooser, Kernel, LONGEST_PRUNED_IN_16_BITS, LONGEST_SLIDING, NextRun};
use memory::LaneMemory;
use pair::{Diagonals, LanePair, MOST_LANES, PairGroup, sort_by_shape};
use stream::{Stream, StreamMemory};
use striped::Striped;

/// The longest sequence that gets a lane.
pub const LONGEST: usize = 1 << 16;
/// The pairs that a first batch learns from, if it has four times as many. Tuned on `edit/protein`.
const SAMPLE: usize = 2 * MOST_LANES;

/// The bit-vector engine for pairs that fill the lanes together.
#[derive(Debug)]
pub struct PairLanes {
    setup: UnitSetup,
    symbols: SymbolTable,
    chooser: Chooser,
    pairs: Vec<LanePair>,
    unsettled: Vec<LanePair>,
    transposer: Transposer,
    memory: LaneMemory,
    streamed: StreamMemory,
    striped: Striped,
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
            chooser: Chooser::default(),
            pairs: Vec::new(),
            unsettled: Vec::new(),
            transposer: Transposer::new(setup.matching),
            memory: LaneMemory::default(),
            streamed: StreamMemory::default(),
            striped: Striped::default(),
        }
    }

    /// Solves the `chosen` tasks, or hands them back. Checks the symbols of those that it keeps.
    pub fn solve(&mut self, chosen: &[usize], batch: &mut LaneBatch) -> Result<(), BadSymbol> {
        // A first batch learns from a sample of itself.
        let (sample, rest) =
            chosen.split_at(if !self.chooser.has_learnt() && chosen.len() >= 4 * SAMPLE { SAMPLE } else { 0 });
        self.settle(sample, batch)?;
        self.settle(rest, batch)
    }

    /// Runs rounds of groups until every task is settled or handed back.
    fn settle(&mut self, chosen: &[usize], batch: &mut LaneBatch) -> Result<(), BadSymbol> {
        let mut pairs = std::mem::take(&mut self.pairs);
        let are_of_one_length = self.make_pairs(chosen, batch, &mut pairs)?;
        self.unsettled.clear();
        if !are_of_one_length {
            self.stream_divergent(&mut pairs, batch);
        }
        // In narrow vectors, to move the text and the boundary along takes longer than a step of indel distance. Tuned on
        // `indel/unrelated`.
        if !are_of_one_length && (self.setup.metric.substitutes() || self.setup.cpu.vector_bytes() == 64) {
            self.stripe_wide(&mut pairs, batch)?;
        }
        self.transposer.forget();
        let mut first_round = true;
        while !pairs.is_empty() {
            if !are_of_one_length {
                sort_by_shape(&mut pairs);
            }
            let mut waiting = pairs.as_mut_slice();
            while !waiting.is_empty() {
                let taken = self.run_next_group(waiting, first_round, batch)?;
                waiting = &mut waiting[taken..];
            }
            pairs.clear();
            pairs.append(&mut self.unsettled);
            first_round = false;
        }
        self.pairs = pairs;
        Ok(())
    }

    /// Takes the pairs that suit a [`Stream`] out of `pairs`, and solves them.
    fn stream_divergent(&mut self, pairs: &mut Vec<LanePair>, batch: &mut LaneBatch) {
        let mut divergent = self.chooser.take_for_stream(pairs, batch.outcomes.traced());
        if divergent.is_empty() {
            return;
        }
        let UnitSetup { cpu, metric, .. } = self.setup;
        let mut stream = Stream::new(cpu, &self.transposer.encoder, batch.tasks, &mut divergent);
        dispatch!(cpu, |backend| with_step!(metric, |S| stream.run::<_, S>(
            backend,
            batch.outcomes,
            &mut self.streamed
        )));
        pairs.append(&mut stream.refused);
        self.chooser.learn_from_outcomes(stream.ran, batch.outcomes);
    }

    /// Takes the pairs that suit [`Striped`] out of `pairs`, and solves them.
    fn stripe_wide(&mut self, pairs: &mut Vec<LanePair>, batch: &mut LaneBatch) -> Result<(), BadSymbol> {
        let lanes = striped::lanes(self.setup.cpu.vector_bytes());
        let wide = self.chooser.take_for_stripes(pairs, lanes);
        if !wide.is_empty() {
            dispatch!(self.setup.cpu, |backend| self.striped.run(backend, self.setup, &wide, batch))?;
            self.chooser.learn_from_outcomes(wide, batch.outcomes);
        }
        Ok(())
    }

    /// Replaces `pairs`, and tells whether they are so short and alike that sorting would not pay.
    fn make_pairs(
        &self,
        chosen: &[usize],
        batch: &mut LaneBatch,
        pairs: &mut Vec<LanePair>,
    ) -> Result<bool, BadSymbol> {
        pairs.clear();
        let mut beyond = Vec::new();
        let mut shortest = u32::MAX;
        let mut longest = 0;
        for &index in chosen {
            let Task { query, reference, bound } = batch.tasks[index];
            let limit = bound.min(self.setup.metric.largest(query.len(), reference.len())) as u32;
            let (rows, columns) = (query.len().min(reference.len()) as u32, query.len().max(reference.len()) as u32);
            let pair = LanePair {
                task: index as u32,
                swapped: query.len() > reference.len(),
                rows,
                columns,
                limit,
                guess: limit,
                lower_bound: 0,
            };
            if pair.length_difference() > limit {
                beyond.push(batch.tasks[index]);
            } else if pair.rows == 0 || pair.columns as usize > LONGEST {
                batch.alone.push(index);
            } else {
                shortest = shortest.min(pair.rows);
                longest = longest.max(pair.columns);
                pairs.push(pair);
            }
        }
        for (place, &task) in beyond.iter().enumerate() {
            beyond.get(place + FETCH_AHEAD).inspect(|later| fetch([later.query, later.reference]));
            symbols::check_pair(self.setup.cpu, &self.symbols, task)?;
        }
        let are_short = longest <= LONGEST_PRUNED_IN_16_BITS
            || may_slice(self.setup.cpu.vector_bytes(), pairs.len(), longest as usize);
        Ok(are_short && choice::are_alike(shortest, longest))
    }

    /// Runs the first of the `waiting` pairs with as many others as suit it, or hands one back. Gives their number.
    fn run_next_group(
        &mut self,
        waiting: &mut [LanePair],
        first_round: bool,
        batch: &mut LaneBatch,
    ) -> Result<usize, BadSymbol> {
        let UnitSetup { cpu, metric, .. } = self.setup;
        match self.chooser.choose(cpu.vector_bytes(), waiting, first_round, batch.outcomes.traced()) {
            NextRun::Alone(place) => {
                batch.alone.push(waiting[place].task as usize);
                waiting[..=place].rotate_right(1);
                Ok(1)
            }
            NextRun::Group(count, kernel) => {
                self.memory.results.resize_with(self.memory.results.len().max(count), Default::default);
                dispatch!(cpu, |backend| with_step!(metric, |S| match kernel {
                    Kernel::Sliced(band) => self.run_sliced::<_, S>(backend, waiting, count, band, batch),
                    Kernel::Words { sliding, short_words: true } =>
                        self.run_group::<_, u16, S>(backend, waiting, count, sliding, batch),
                    Kernel::Words { sliding, .. } =>
                        self.run_group::<_, u32, S>(backend, waiting, count, sliding, batch),
                }))?;
                if first_round {
                    let estimates = self.memory.results.iter().map(|result| result.estimate);
                    self.chooser.learn(&waiting[..count.min(MOST_LANES)], estimates);
                }
                self.record(&waiting[..count], batch.outcomes);
                Ok(count)
            }
        }
    }

    /// Runs the first `count` of `waiting` with a bit each.
    fn run_sliced<B: Backend, S: Step>(
        &mut self,
        backend: B,
        waiting: &[LanePair],
        count: usize,
        band: Diagonals,
        batch: &mut LaneBatch,
    ) -> Result<(), BadSymbol> {
        let pairs = &waiting[..count];
        let columns = pairs.iter().map(|pair| pair.columns).max().unwrap_or(0) as usize;
        let source = (waiting, LanePair::sequences(batch.tasks));
        let sequences = self.transposer.transpose_to::<B::Lanes<u32>, _>(1, backend, source, count, [columns; 2])?;
        let group = PairGroup { pairs, sequences, traced: batch.outcomes.traced(), columns, words: columns };
        enter!(backend, sliced::run::<_, S>(backend, &group, band, &mut self.memory, batch.outcomes));
        Ok(())
    }

    /// Runs the first `count` of `waiting` in a sliding or a pruned band.
    fn run_group<B: Backend, W: Word, S: Step>(
        &mut self,
        backend: B,
        waiting: &[LanePair],
        count: usize,
        sliding: bool,
        batch: &mut LaneBatch,
    ) -> Result<(), BadSymbol> {
        let (pairs, upcoming) = waiting.split_at(count);
        let columns = pairs.iter().map(|pair| pair.columns).max().unwrap_or(0) as usize;
        debug_assert!(W::BITS > 16 || columns <= LONGEST_SLIDING as usize, "a value must fit its lane");
        let words =
            if sliding { columns.div_ceil(W::BITS) + 1 } else { pruned::rows(pairs, columns).div_ceil(W::BITS) };
        let source = (waiting, LanePair::sequences(batch.tasks));
        let sequences: Transposed<B::Lanes<W>> =
            self.transposer.transpose(backend, source, count, [words * W::BITS, columns])?;
        let traced = batch.outcomes.traced();
        self.memory.tracebacks.resize_with(MOST_LANES, Default::default);
        let group = PairGroup { pairs, sequences, traced, columns, words };
        enter!(
            backend,
            match sliding {
                true => sliding::run::<_, S>(backend, &group, (batch.tasks, upcoming), &mut self.memory),
                false => pruned::run::<_, S>(backend, &group, &mut self.memory),
            }
        );
        let lanes = pairs.iter().zip(&self.memory.results).zip(&mut self.memory.tracebacks);
        for ((pair, _), traceback) in lanes.filter(|((pair, result), _)| traced && result.solves(pair)) {
            traceback.finish();
            batch.outcomes.set_trace(pair.task as usize, &traceback.trace);
        }
        Ok(())
    }

    /// Records the distances that the last pass has found, and keeps the pairs that need another.
    fn record(&mut self, pairs: &[LanePair], outcomes: &mut Outcomes) {
        for (pair, result) in pairs.iter().zip(&self.memory.results) {
            debug_assert!(
                result.upper_bound >= pair.lower_bound,
                "a narrower band finds every distance that it says it does"
            );
            if result.solves(pair) {
                outcomes.costs[pair.task as usize] = result.upper_bound.into();
            } else if result.exact_up_to < pair.limit {
                let guess = choice::next_guess(pair, result);
                self.unsettled.push(LanePair { guess, lower_bound: result.exact_up_to + 1, ..*pair });
            }
        }
    }
}
