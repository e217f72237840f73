//! Which pairs get a lane each, and in what order.

use std::cmp::Reverse;

use super::scores::ROWS;
use super::setup::{LocalPair, LocalPass, LocalSetup};
use super::single::STEP_COLUMNS;
use super::striped;
use crate::simd::Word;

/// The longest query in a lane of its own. A longer one gives all lanes enough to do, and alone it is pruned.
pub const LONGEST_IN_A_LANE: usize = 8192;

/// The rows that a search for a start is expected to take, for each of the fewest diagonal moves that make its score.
/// Tuned on `local/short-noisy:cigar`.
const ROWS_PER_DIAGONAL_MOVE: usize = 8;
/// Queries are of about one length if the longer is at most this many halves of the shorter. Tuned on `local/protein`.
const ALIKE_HALVES: usize = 3;
/// A single pair is expected to be pruned beyond this many columns. Its cells take more work than in a group.
/// Tuned on `local/rrna`.
const LONGEST_UNPRUNED: usize = 1024;
const SINGLE_CELL_WORK: f32 = 1.25;

/// Moves the pairs that should get a lane each to the front, the longest query first, and gives their number.
///
/// All lanes take the columns of the longest query among them. So a pair's share of the work depends on how many
/// lanes the queries of about its length keep busy for as long as it takes. A pair by itself `may_be_striped`.
pub fn order<W: Word>(
    setup: &LocalSetup<W>,
    pass: &LocalPass<W>,
    pairs: &mut [LocalPair],
    may_be_striped: bool,
) -> usize {
    pairs.sort_unstable_by_key(|pair| Reverse((pair.query.len() as u64) << 32 | pair.reference.len() as u64));
    let fewest_moves = |pair: &LocalPair| (pair.least.max(0) / setup.scores.highest) as usize;
    // A start is seldom much further than the fewest diagonal moves that make its score.
    let rows_of = |pair: &LocalPair| {
        if pass.knows_score {
            pair.reference.len().min(ROWS_PER_DIAGONAL_MOVE * fewest_moves(pair) + ROWS)
        } else {
            pair.reference.len()
        }
    };
    let mut alike = 0..0;
    let mut rows_of_alike = 0;
    let mut is_alone = Vec::with_capacity(pairs.len());
    for pair in &*pairs {
        let rows = rows_of(pair);
        let columns = pair.query.len();
        while let Some(shorter) = pairs.get(alike.end).filter(|other| ALIKE_HALVES * other.query.len() >= 2 * columns) {
            alike.end += 1;
            rows_of_alike += rows_of(shorter);
        }
        while 2 * pairs[alike.start].query.len() > ALIKE_HALVES * columns {
            (alike.start, rows_of_alike) = (alike.start + 1, rows_of_alike - rows_of(&pairs[alike.start]));
        }
        let lanes = setup.lanes as f32;
        let busy = (rows_of_alike as f32 / rows as f32).min(setup.lanes as f32);
        let in_a_lane = rows as f32 * columns as f32 / busy;
        let alive = if columns > LONGEST_UNPRUNED { columns - fewest_moves(pair).min(columns) } else { columns };
        let mut alone =
            (rows as f32 + lanes * ROWS as f32) * (alive as f32 / lanes + STEP_COLUMNS as f32) * SINGLE_CELL_WORK;
        if may_be_striped && striped::suits(setup, pass, pair) {
            alone = alone.min(striped::work(setup, pass, pair) * rows as f32 / pair.reference.len() as f32);
        }
        // These lanes would not prune by losses.
        is_alone.push(columns > LONGEST_IN_A_LANE || alone < in_a_lane || pass.losses_of(pair).any());
    }
    let mut grouped = 0;
    for place in (0..pairs.len()).filter(|&place| !is_alone[place]) {
        pairs.swap(grouped, place);
        grouped += 1;
    }
    grouped
}
