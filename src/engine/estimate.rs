//! The width of band that a pair will need, learnt from the pairs before it. It changes only the speed.

use crate::model::task::Task;

/// A moving average of some measure of divergence, for each symbol, kept for each power of two of the length.
#[derive(Clone, Debug, Default)]
pub struct BandEstimate {
    by_length: [Option<f32>; Self::CLASSES],
    /// Stands in for a length that has not been seen.
    latest: Option<f32>,
}

impl BandEstimate {
    /// The weight of a new observation. Tuned on `edit/nanopore`, whose rate varies from group to group.
    const LEARNING_RATE: f32 = 0.25;

    /// How many classes of lengths there are.
    pub const CLASSES: usize = 32;

    /// The class of lengths that share an estimate.
    #[inline]
    pub fn class(length: usize) -> usize {
        (length | 1).ilog2() as usize % Self::CLASSES
    }

    /// How many of `tasks` are in each class, by their longer sequence.
    pub fn count_by_class(tasks: &[Task]) -> [usize; Self::CLASSES] {
        let mut counts = [0; _];
        tasks.iter().for_each(|task| counts[Self::class(task.longer())] += 1);
        counts
    }

    /// The rate that is expected of a pair of `length`, unless no pair has been seen.
    #[inline]
    pub fn rate(&self, length: usize) -> Option<f32> {
        self.by_length[Self::class(length)].or(self.latest)
    }

    /// Takes the rate that was `seen` in a group of pairs of about `length`.
    #[inline]
    pub fn learn(&mut self, length: usize, seen: f32) {
        let rate = &mut self.by_length[Self::class(length)];
        *rate = Some(rate.map_or(seen, |before| before + (seen - before) * Self::LEARNING_RATE));
        self.latest = *rate;
    }
}
