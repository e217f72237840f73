//! The limit of a first try, learnt from the pairs before. It changes only the speed.

use super::steps::CAP;

// Tuned on `local/short` and `affine-cigar/short`.
/// The work of a try besides its band, as the part of a limit that takes as long.
const TRY_WORK: usize = 30;
/// The limit is set anew after so many pairs, and after fewer at first.
const MOST_SAMPLES: usize = 1024;

/// A limit, and the deficits that have been seen since it was set.
#[derive(Debug)]
pub struct LearntLimit {
    pub limit: i32,
    counts: Vec<usize>,
    samples: usize,
    wanted_samples: usize,
}

impl LearntLimit {
    /// Starts with `limit`.
    pub fn new(limit: i32) -> Self {
        Self { limit: limit.min(CAP - 1), counts: vec![0; CAP as usize], samples: 0, wanted_samples: 0 }
    }

    /// Notes a limit that is `enough` for a pair, or the highest if none is known to be.
    #[inline(always)]
    pub fn note(&mut self, enough: i32) {
        self.counts[enough as usize] += 1;
        self.samples += 1;
    }

    /// Once there are enough samples, takes the limit with which their first and second tries would have been quickest.
    pub fn review(&mut self) {
        if self.samples <= self.wanted_samples {
            return;
        }
        // A second try has the limit of its worst pair.
        let second_try = self.counts.iter().rposition(|&count| count > 0).unwrap_or(0) + TRY_WORK;
        let mut second_tries = 0;
        let mut least_work = usize::MAX;
        for (limit, count) in self.counts.iter_mut().enumerate().rev() {
            let work = self.samples * (limit + TRY_WORK) + second_tries;
            if work < least_work {
                least_work = work;
                self.limit = limit as i32;
            }
            second_tries += std::mem::take(count) * second_try;
        }
        self.wanted_samples = MOST_SAMPLES.min(2 * std::mem::take(&mut self.samples));
    }
}
