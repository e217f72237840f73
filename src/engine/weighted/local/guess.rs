//! A guess at the score of a pair that is alike from its first symbols on.
//!
//! A greedy path leaves each mismatch by the one or two edits that gain most with the matches after them. Its score is
//! mostly the best.

use super::scores::{NO_SCORE, UnitScores};
use super::setup::{LocalPair, LocalPass};
use crate::engine::weighted::losses::LAST_BASE;
use crate::model::extent::Overhang;
use crate::simd::{Backend, Lanes, Word};

/// The symbols of the query and of the reference that a step passes before its matches. The first step makes no edit.
const STEPS: [[usize; 2]; 6] = [[0, 0], [1, 1], [1, 0], [0, 1], [2, 0], [0, 2]];

// Tuned on `local/short` and `local/illumina` with `--engine bytes`. It matters for similar pairs that are too long for capped bytes.
/// The path is given up once it has taken so many steps, and one more for every so many symbols.
const FREE_STEPS: usize = 3;
const SYMBOLS_FOR_A_STEP: usize = 8;

/// The scores of a greedy path.
#[derive(Debug)]
pub struct Guesser {
    matched: i64,
    /// That of each of [`STEPS`].
    steps: [i64; STEPS.len()],
}

impl Guesser {
    /// A guesser, if the four commonest symbols have the highest score against themselves, as bases do.
    pub fn new(scores: &UnitScores) -> Option<Self> {
        let [one, two] = [1, 2].map(|length| -scores.gap(length));
        let steps = [0, scores.mismatches().min()?, one, one, two, two];
        (1..=usize::from(LAST_BASE))
            .all(|code| scores.of(code, code) == Some(scores.highest))
            .then_some(Self { matched: scores.highest, steps })
    }

    /// Appends the guess for each of `pairs`.
    #[inline(always)]
    pub fn guess_all<B: Backend, W: Word>(
        &self,
        backend: B,
        scores: &UnitScores,
        pass: &LocalPass<W>,
        pairs: &[LocalPair],
        guesses: &mut Vec<i64>,
    ) {
        for pair in pairs {
            guesses.push(self.guess::<B::Lanes<W>>(backend, scores, pass.codes, pair, pass.extent.end));
        }
    }

    /// The guess for `pair`, with this overhang at its `end`. A vector can be read from two places past each sequence.
    #[inline(always)]
    fn guess<V: Lanes>(
        &self,
        backend: V::Backend,
        scores: &UnitScores,
        codes: &[V::Word],
        pair: &LocalPair,
        end: Overhang,
    ) -> i64 {
        let LocalPair { query, reference, .. } = pair;
        let mut column = query.start;
        let mut row = reference.start;
        let mut score = 0;
        let mut peak = 0;
        let mut taken = 0;
        while column < query.end && row < reference.end {
            if taken >= FREE_STEPS + (column - query.start) / SYMBOLS_FOR_A_STEP.min(V::COUNT) {
                return if end == Overhang::Both { peak } else { NO_SCORE };
            }
            let own = &codes[column..][..2 + V::COUNT];
            let other = &codes[row..][..2 + V::COUNT];
            let mut matches = [0; STEPS.len()];
            // The gain of the best step, with its number in the low three bits.
            let mut best = i64::MIN;
            for (step, [across, down]) in STEPS.into_iter().enumerate() {
                let equal = V::load(backend, &own[across..]).equals(V::load(backend, &other[down..]));
                matches[step] = equal.top_bits().trailing_ones() as usize;
                let gain = self.matched * matches[step] as i64 + self.steps[step];
                let stays = step == 0 && matches[step] == 0;
                best = best.max(if stays { i64::MIN } else { gain << 3 | (7 - step as i64) });
            }
            let step = 7 - (best & 7) as usize;
            column += STEPS[step][0];
            row += STEPS[step][1];
            // The paddings match each other.
            let matches = matches[step].min(query.end.saturating_sub(column)).min(reference.end.saturating_sub(row));
            column += matches;
            row += matches;
            score += self.matched * matches as i64 + self.steps[step];
            peak = peak.max(score);
            taken += 1;
        }
        let gap = |length, is_free| if is_free { 0 } else { scores.gap(length) };
        let rest = gap(query.end.saturating_sub(column), end.frees_query())
            + gap(reference.end.saturating_sub(row), end.frees_reference());
        if end == Overhang::Both { peak } else { score - rest }
    }
}
