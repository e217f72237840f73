//! How often to try an engine that is quick on the pairs that suit it, and wastes time on the others.
//!
//! The engine has a credit for each class of lengths. A try that settles its pair earns some, one that gives up costs
//! some, and in debt there are no tries. Each pair that is passed over pays back 1, so that tries never stop for good.

use crate::engine::estimate::BandEstimate;

/// What a try earns and costs, and the most credit that is saved up.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// For a try that settles its pair.
    pub reward: i32,
    /// For one that gives up.
    pub penalty: i32,
    /// The most credit.
    pub most: i32,
}

impl Terms {
    /// For tries that waste little: any success pays for this many `failures` in a row. After those, one pair in 32 is tried.
    /// Tuned on `edit/rrna` and `planner/rrna`.
    pub const fn patient(failures: i32) -> Self {
        Self { reward: 32 * failures, penalty: 32, most: 32 * (failures - 1) }
    }
}

/// The credit of one engine.
#[derive(Debug)]
pub struct Credit {
    terms: Terms,
    by_length: [i32; BandEstimate::CLASSES],
}

impl Credit {
    /// All the credit that `terms` allow.
    pub fn new(terms: Terms) -> Self {
        Self { terms, by_length: [terms.most; _] }
    }

    /// Tells whether to try a pair of `length`.
    pub fn allows(&mut self, length: usize) -> bool {
        let credit = &mut self.by_length[BandEstimate::class(length)];
        *credit += i32::from(*credit < 0);
        *credit >= 0
    }

    /// Notes whether a try on a pair of `length` has `settled` it.
    pub fn record(&mut self, length: usize, settled: bool) {
        let credit = &mut self.by_length[BandEstimate::class(length)];
        *credit = if settled { self.terms.most.min(*credit + self.terms.reward) } else { *credit - self.terms.penalty };
    }
}
