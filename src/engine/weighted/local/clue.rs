//! What the search for an end leaves for the search for the start.
//!
//! The rest of the way back is the first part of a best alignment, which scored no more than the peak of its row. As
//! [`Losses`], the peaks are nearly exact, so the way back keeps a few diagonals however noisy the pair is.

use super::scores::UnitScores;
use crate::engine::weighted::losses::Losses;
use crate::model::ends::Cell;

/// What is known of a start.
#[derive(Clone, Debug, Default)]
pub struct StartClue {
    /// The start itself, where capped bytes or the wavefront have found it. Its score means nothing.
    pub start: Option<Cell>,
    /// Or else the losses along the reference, on the way back.
    pub losses: Losses,
}

impl StartClue {
    /// Notes that no best alignment passes `peak` in the last of so many `rows`.
    ///
    /// One that starts below that row has 0 there. The two searches may each pay for opening a gap in which they meet.
    #[inline]
    pub fn note_peak(&mut self, scores: &UnitScores, rows: usize, peak: i64) {
        self.losses.note(rows, scores.highest * rows as i64 - peak.max(0) - scores.dearest_opening());
    }
}
