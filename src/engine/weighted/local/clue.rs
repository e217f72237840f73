//! What the search for an end leaves for the search for the start: its *clue*, the losses along the reference.
//!
//! The rest of the way back is the first part of a best alignment, which scored no more than the peak of its row. As
//! [`Losses`], the peaks are nearly exact, so the way back keeps a few diagonals however noisy the pair is.

use super::scores::UnitScores;
use crate::engine::weighted::losses::Losses;

/// Notes in `clue` that no best alignment passes `peak` in the last of so many `rows`.
///
/// One that starts below that row has 0 there. The two searches may each pay for opening a gap in which they meet.
#[inline]
pub fn note_peak(clue: &mut Losses, scores: &UnitScores, rows: usize, peak: i64) {
    clue.note(rows, scores.highest * rows as i64 - peak.max(0) - scores.dearest_opening());
}
