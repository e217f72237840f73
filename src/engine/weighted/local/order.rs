//! Which pairs get a lane each, and in what order.

use std::cmp::Reverse;

use super::lone::STEP_COLUMNS;
use super::scores::ROWS;
use super::setup::{Job, LocalPass, LocalSetup};
use crate::simd::Word;

/// The longest query in a lane of its own. A longer one gives all lanes enough to do, and alone it is pruned.
pub const LONGEST_IN_A_LANE: usize = 8192;

/// The rows that a search for a start is expected to take, for each of the fewest pairs that make its score.
/// Time `local/short-noisy:cigar`.
const ROWS_FOR_A_PAIR: usize = 8;
/// Queries are of about one length within this ratio. Time `local/protein`.
const ALIKE: (usize, usize) = (3, 2);
/// A pair alone is expected to be pruned beyond so many columns, and its cells are so much dearer. Time `local/rrna`.
const LONGEST_UNPRUNED: usize = 1024;
const LONE_CELL_WORK: f32 = 1.25;

/// Puts first those of `jobs` that are best off in a lane each, the longest query first, and tells how many they are.
///
/// All lanes take the columns of the longest query among them. So a pair's share of the work depends on how many
/// lanes the queries of about its length keep busy for as long as it takes.
pub fn order<W: Word>(setup: &LocalSetup<W>, pass: &LocalPass<W>, jobs: &mut [Job]) -> usize {
    jobs.sort_unstable_by_key(|job| Reverse((job.query.len() as u64) << 32 | job.reference.len() as u64));
    let sure_pairs = |job: &Job| (job.least.max(0) / setup.scores.highest) as usize;
    // A start is seldom much further than the fewest pairs that make its score.
    let rows_of = |job: &Job| {
        if pass.knows_score {
            job.reference.len().min(ROWS_FOR_A_PAIR * sure_pairs(job) + ROWS)
        } else {
            job.reference.len()
        }
    };
    let (mut alike, mut rows_of_alike, mut is_alone) = (0..0, 0, Vec::with_capacity(jobs.len()));
    for job in &*jobs {
        let (rows, columns) = (rows_of(job), job.query.len());
        while let Some(shorter) = jobs.get(alike.end).filter(|other| ALIKE.0 * other.query.len() >= ALIKE.1 * columns) {
            (alike.end, rows_of_alike) = (alike.end + 1, rows_of_alike + rows_of(shorter));
        }
        while ALIKE.1 * jobs[alike.start].query.len() > ALIKE.0 * columns {
            (alike.start, rows_of_alike) = (alike.start + 1, rows_of_alike - rows_of(&jobs[alike.start]));
        }
        let (lanes, busy) = (setup.lanes as f32, (rows_of_alike as f32 / rows as f32).min(setup.lanes as f32));
        let in_a_lane = rows as f32 * columns as f32 / busy;
        let alive = if columns > LONGEST_UNPRUNED { columns - sure_pairs(job).min(columns) } else { columns };
        let alone = (rows as f32 + lanes * ROWS as f32) * (alive as f32 / lanes + STEP_COLUMNS as f32) * LONE_CELL_WORK;
        is_alone.push(columns > LONGEST_IN_A_LANE || alone < in_a_lane);
    }
    let mut grouped = 0;
    for place in (0..jobs.len()).filter(|&place| !is_alone[place]) {
        jobs.swap(grouped, place);
        grouped += 1;
    }
    grouped
}
