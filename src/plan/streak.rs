//! The failures in a row of an engine that is tried first. Where it keeps failing, it is tried only now and then.

use crate::engine::estimate::BandEstimate;

/// One pair in this many is then tried. Serves `planner/rrna`.
const RARELY: u32 = 12;
/// After so many pairs with no success, tries become this many times rarer still. Serves `edit/rrna`.
const HOPELESS: (u32, u32) = (256, 4);

/// The pairs since the last success, for each class of lengths.
#[derive(Debug)]
pub struct Streaks {
    patience: u32,
    since_success: [u32; 32],
}

impl Streaks {
    /// No failures yet. Tries become rare after `patience` of them.
    pub fn new(patience: u32) -> Self {
        Self { patience, since_success: [0; 32] }
    }

    /// Counts a pair of `length`, and tells whether to try it.
    pub fn is_due(&mut self, length: usize) -> bool {
        let pairs = &mut self.since_success[BandEstimate::class(length)];
        *pairs = pairs.wrapping_add(1);
        *pairs <= self.patience || pairs.is_multiple_of(RARELY * if *pairs > HOPELESS.0 { HOPELESS.1 } else { 1 })
    }

    /// Notes that a pair of `length` was settled.
    pub fn succeed(&mut self, length: usize) {
        self.since_success[BandEstimate::class(length)] = 0;
    }
}
