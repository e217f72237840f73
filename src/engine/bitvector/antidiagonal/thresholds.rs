//! The sizes at which the method changes. No result depends on them.

use crate::engine::team;

/// The thresholds of one engine. The tests lower them, so that short pairs take every step.
#[derive(Clone, Copy, Debug)]
pub struct Thresholds {
    /// A bound that is at most this beyond the difference in length is not worth tightening. Tuned on `sweep/equal`.
    pub plain_slack: i64,
    /// The rows from which the distance is guessed, in whole words. Tuned on `sweep/equal`.
    pub sampled_rows: i64,
    /// What any guess allows beyond the likely distance. At least 2. Tuned on `sweep/equal`.
    pub least_margin: i64,
    /// The largest bound that is guessed. Beyond it, anchors cost less than a guess wastes. Tuned on `sweep/equal`.
    pub largest_guess: i64,
    /// From this far beyond the difference in length, seeds save more than they cost. Tuned on `edit/megabase`.
    pub seeded_slack: i64,
    /// The fewest rows for each edit at which seeds, which cannot overlap, tell more than the diagonals do.
    /// `edit/strains` has about as many.
    pub seeded_spacing: i64,
    /// The rows of a segment of seeds, in whole words. Each loses a little of the lower bound at its ends, but a longer
    /// one needs a wider band. Tuned on `edit/chromosome`.
    pub segment: i64,
    /// The fewest rows between two cuts of the upper bound. Tuned on `edit/megabase`.
    pub part_rows: i64,
    /// The fewest rows whose anchors and upper bound are worth a thread. Tuned on `command/megabase`.
    pub shared_rows: i64,
    /// The width of a band, in stripes' heights, for each stripe that runs beside the first. Tuned on `command/strains`.
    pub relayed_width: i64,
    /// The memory for the checkpoints of the exact pass. Tuned on `memory/strains:cigar`.
    pub checkpoint_bytes: usize,
    /// The blocks of a stripe that are recorded at once. Tuned on `cigar/ultralong`.
    pub recorded_blocks: usize,
}

impl Thresholds {
    /// What the product uses.
    pub const TUNED: Self = Self {
        plain_slack: 1024,
        sampled_rows: 512,
        least_margin: 96,
        largest_guess: 5000,
        seeded_slack: 5000,
        seeded_spacing: 6,
        segment: 2048,
        part_rows: 256,
        shared_rows: 32 << 10,
        relayed_width: 2,
        checkpoint_bytes: 32 << 20,
        recorded_blocks: 32,
    };

    /// The threads that are idle and worth using for a table of `rows` rows.
    pub fn threads(&self, rows: i64) -> usize {
        ((rows / self.shared_rows) as usize).clamp(1, team::size())
    }
}
