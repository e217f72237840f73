//! Whole tables, for pairs so divergent that no band would save much.
//!
//! With no band, lanes need not be at the same place. A lane whose pair ends takes the next, so the longer sequences may
//! differ in length and waste nothing. Only the shorter ones must be alike, so the pairs come by falling length of those.
//!
//! ```text
//! lane 0  ├─────────────┼───┼──────
//! lane 1  ├───┼──────┼─────────┼───      → along the longer sequences
//! ```
//!
//! `sliced` finds distances, in the fewest operations for a cell. `traced` finds alignments, in the fewest steps back.

mod sliced;
mod traced;

use std::cmp::Reverse;

use super::pair::LanePair;
use crate::engine::bitvector::planes::{MOST_PLANES, PlaneEncoder, Planes};
use crate::engine::bitvector::step::Step;
use crate::engine::symbols;
use crate::model::task::{Outcomes, Task};
use crate::simd::{Backend, Cpu, prefetch};

// Tuned on `edit/protein` and `cigar/protein`.
/// The longest sequence.
const LONGEST: usize = 1 << 13;
/// The longest that the shorter sequence is, where moves are recorded. They take about 25 MB at most.
const LONGEST_TRACED: usize = 1536;
/// The pairs that show how many planes all are likely to need.
const SAMPLED_PAIRS: usize = 8;

/// Whether `pair` is small enough for a stream.
pub fn holds(pair: &LanePair, traced: bool) -> bool {
    pair.columns as usize <= LONGEST && (!traced || pair.rows as usize <= LONGEST_TRACED)
}

/// The memory of the two kernels.
#[derive(Debug, Default)]
pub struct StreamMemory {
    sliced: sliced::SlicedMemory,
    traced: traced::TracedMemory,
}

/// The pairs on their way to the lanes.
pub struct Stream<'a> {
    cpu: Cpu,
    encoder: &'a PlaneEncoder,
    tasks: &'a [Task<'a>],
    /// The planes that the lanes have.
    planes: usize,
    waiting: &'a [LanePair],
    /// The pairs that got a lane.
    pub ran: Vec<LanePair>,
    /// The pairs that need more planes, or have a bad symbol.
    pub refused: Vec<LanePair>,
    /// The codes of the shorter sequence of the pair that was taken last.
    codes: Vec<u8>,
}

impl<'a> Stream<'a> {
    /// A stream of `pairs`, which it sorts. They belong to `tasks`.
    pub fn new(cpu: Cpu, encoder: &'a PlaneEncoder, tasks: &'a [Task<'a>], pairs: &'a mut [LanePair]) -> Self {
        // Among pairs of about one height, the longest go first, so that they have ended when the height falls.
        pairs.sort_unstable_by_key(|pair| Reverse(((pair.rows - 1) / 16) << 16 | pair.columns));
        let mut loaded = Planes::default();
        let sampled = pairs.iter().take(SAMPLED_PAIRS).flat_map(LanePair::sequences(tasks));
        let needed = sampled.filter_map(|sequence| loaded.load(cpu, encoder, sequence).ok().map(|()| loaded.count));
        // A byte cannot hold the code of the largest alphabet.
        let planes = needed.filter(|&planes| planes < MOST_PLANES).fold(encoder.fewest_planes(), usize::max);
        let ran = Vec::with_capacity(pairs.len());
        Self { cpu, encoder, tasks, planes, waiting: pairs, ran, refused: Vec::new(), codes: Vec::new() }
    }

    /// Records the outcome of each pair that it does not refuse.
    pub fn run<B: Backend, S: Step>(&mut self, backend: B, outcomes: &mut Outcomes, memory: &mut StreamMemory) {
        if outcomes.traced() {
            traced::run::<B, S>(backend, self, outcomes, &mut memory.traced);
        } else if const { size_of::<B::Lanes<u8>>() == 64 } {
            // Narrow words waste less at their ends, but more than 16 lanes do not find pairs that are alike.
            sliced::run::<B::Lanes<u32>, S>(backend, self, outcomes, &mut memory.sliced);
        } else {
            sliced::run::<B::Lanes<u16>, S>(backend, self, outcomes, &mut memory.sliced);
        }
    }

    /// The next pair that fits the planes. `load` takes its longer sequence, and tells whether that fits.
    fn next(&mut self, mut load: impl FnMut(&[u8]) -> bool) -> Option<&'a LanePair> {
        let sequences = LanePair::sequences(self.tasks);
        loop {
            let pair = self.waiting.split_off_first()?;
            prefetch(self.tasks, self.waiting.get(1).map_or(0, |later| later.task as usize));
            for sequence in self.waiting.first().into_iter().flat_map(sequences) {
                (0..sequence.len().min(1024)).step_by(64).for_each(|at| prefetch(sequence, at));
            }
            let [shorter, longer] = sequences(pair);
            self.codes.clear();
            if symbols::translate(self.cpu, self.encoder.codes(), shorter, &mut self.codes).is_ok()
                && self.codes.iter().fold(0, |seen, code| seen | code) >> self.planes == 0
                && load(longer)
            {
                self.ran.push(*pair);
                return Some(pair);
            }
            self.refused.push(*pair);
        }
    }
}
