//! A pair in each lane. A lane takes the next pair as soon as its own has ended, or can no longer reach its score.

use super::height::{ceiling, low_bits};
use super::scores::ROWS;
use super::setup::{Job, MOST_LANES, Pass, Setup};
use super::tables::{Step, Tables};
use crate::model::ends::Cell;
use crate::model::extent::Overhang;
use crate::simd::{Word, lanes_of};

/// The strips between two looks at the lanes, and those where a search may end in any row. Set by `local/illumina`.
const STRIPS: usize = 16;
const STRIPS_TO_START: usize = 2;

/// Finds the best cells of `jobs`, whose queries come longest first.
pub fn run<W: Word>(setup: &Setup<W>, tables: &mut Tables, pass: &Pass<W>, jobs: &[Job], cells: &mut [Option<Cell>]) {
    let Some(first) = jobs.first() else { return };
    let (scores, start) = (&setup.scores, pass.extent.start);
    let gap = |length: usize, is_free: bool| if is_free { 0 } else { scores.gap(length) };
    let first_row = Vec::from_iter((0..=first.query.len()).map(|column| low_bits(-gap(column, start.frees_query()))));
    let (mut waiting, mut held, mut busy) = (jobs.iter(), [first; MOST_LANES], 0_u64);
    // No cell of the rows above is higher.
    let mut peak = 0;
    (tables.cursors.row, tables.cursors.last_row) = ([first.reference.end; _], [first.reference.end; _]);
    (tables.cursors.column, tables.cursors.last_column) = ([first.query.end; _], [first.query.end; _]);
    loop {
        let (cursors, mut fresh) = (&mut tables.cursors, 0);
        for (lane, job) in lanes_of(!busy & u64::MAX >> (64 - setup.lanes)).zip(&mut waiting) {
            (cursors.row[lane], cursors.last_row[lane]) = (job.reference.start, job.reference.end);
            (cursors.column[lane], cursors.last_column[lane]) = (job.query.start, job.query.end);
            (cursors.corner[lane], cursors.least[lane]) = (0, job.least_after(0, cells[job.index]));
            (held[lane], fresh) = (job, fresh | 1 << lane);
        }
        busy |= fresh;
        if busy == 0 {
            return;
        }
        let (mut shortest, mut columns, mut most_done, mut fewest_left) = (usize::MAX, 0, 0, usize::MAX);
        for lane in lanes_of(busy) {
            let Job { query, reference, .. } = held[lane];
            (shortest, columns) = (shortest.min(query.end - query.start), columns.max(query.end - query.start));
            most_done = most_done.max(cursors.row[lane] - reference.start);
            fewest_left = fewest_left.min(reference.end - cursors.row[lane]);
        }
        if fresh != 0 {
            tables.load(setup, pass, fresh, columns, Some(&first_row));
        }
        let strips = fewest_left.div_ceil(ROWS).min(if pass.knows_score { STRIPS_TO_START } else { STRIPS });
        let rows = most_done + strips * ROWS;
        // Any cell can be reached from a border by one gap.
        let by_gaps = (gap(rows, start.frees_reference()) + scores.gap(columns))
            .min(gap(columns, start.frees_query()) + scores.gap(rows));
        let floor = if start == Overhang::Both { 0 } else { -by_gaps - scores.dearest_gap() - 1 };
        let floor = Some(floor).filter(|floor| peak + ROWS as i64 * scores.highest - floor < ceiling::<W>());
        let step = Step {
            lanes: busy,
            strips,
            columns,
            shortest,
            floor,
            free_border: start.frees_reference(),
            chained_to: None,
        };
        let rows = ROWS * tables.step(setup, pass, step);
        let cursors = &mut tables.cursors;
        peak = 0;
        for lane in lanes_of(busy) {
            let (job, own_peak) = (held[lane], cursors.peak[lane].max(0));
            let best = &mut cells[job.index];
            if cursors.found >> lane & 1 == 1 {
                job.offer(cursors.best[lane], best);
            } else if !pass.locates && pass.extent.end == Overhang::Both && own_peak >= cursors.least[lane] {
                *best = Some(Cell { score: own_peak, reference: 0, query: 0 });
            }
            cursors.row[lane] = job.reference.end.min(cursors.row[lane] + rows);
            let least = job.least_after(cursors.row[lane] - job.reference.start, *best);
            let pairs_left = (job.reference.end - cursors.row[lane]).min(job.query.end - job.query.start);
            if pairs_left == 0
                || own_peak + scores.highest * (pairs_left as i64) < least
                || (pass.knows_score && least > job.least)
            {
                busy ^= 1 << lane;
            } else {
                (cursors.least[lane], peak) = (least, peak.max(own_peak));
            }
        }
    }
}
