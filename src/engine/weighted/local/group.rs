//! A pair in each lane. A lane takes the next pair as soon as its own has ended, or can no longer reach its score.

use super::floors::Cursors;
use super::height::{ceiling, low_bits};
use super::scores::ROWS;
use super::setup::{Job, LocalPass, LocalSetup, MOST_LANES};
use super::step::StripStep;
use super::tables::Tables;
use crate::model::ends::Cell;
use crate::model::extent::Overhang;
use crate::simd::{Word, lanes_of};

/// The strips between two looks at the lanes, and those where a search may end in any row. Set by `local/illumina`.
const STRIPS: usize = 16;
pub const STRIPS_TO_START: usize = 2;

/// The pairs in the lanes.
pub struct Group<'a> {
    held: [&'a Job; MOST_LANES],
    /// The lanes that have one.
    pub busy: u64,
    /// No cell of their last rows is higher.
    peak: i64,
}

impl<'a> Group<'a> {
    /// A group with no pair yet, for `any` and others.
    pub fn new(cursors: &mut Cursors, any: &'a Job) -> Self {
        cursors.clear(any.query.end);
        Self { held: [any; _], busy: 0, peak: 0 }
    }

    /// Gives `job` the idle `lane`.
    #[inline]
    pub fn start(&mut self, cursors: &mut Cursors, lane: usize, job: &'a Job, cells: &[Option<Cell>]) {
        (cursors.row[lane], cursors.last_row[lane]) = (job.reference.start, job.reference.end);
        (cursors.column[lane], cursors.last_column[lane]) = (job.query.start, job.query.end);
        (cursors.corner[lane], cursors.least[lane]) = (0, job.least_after(0, cells[job.index]));
        (self.held[lane], self.busy) = (job, self.busy | 1 << lane);
    }

    /// Takes what a step of so many `rows` found, and frees the lanes that are done.
    #[inline]
    pub fn advance<W>(
        &mut self,
        setup: &LocalSetup<W>,
        pass: &LocalPass<W>,
        cursors: &mut Cursors,
        rows: usize,
        cells: &mut [Option<Cell>],
    ) {
        let ceiling = std::mem::take(&mut self.peak) + setup.scores.highest * rows as i64;
        for lane in lanes_of(self.busy) {
            let (job, peak) = (self.held[lane], cursors.peak[lane].max(0));
            // A path has at most a pair in each row, and may start afresh at 0. That also bounds the rows to come.
            debug_assert!(peak <= ceiling, "the rows add no more than allowed for");
            let best = &mut cells[job.index];
            if cursors.found >> lane & 1 == 1 {
                job.offer(cursors.best[lane], best);
            } else if pass.takes_peak() && peak >= cursors.least[lane] {
                *best = Some(Cell { score: peak, reference: 0, query: 0 });
            }
            cursors.row[lane] = job.reference.end.min(cursors.row[lane] + rows);
            let least = job.least_after(cursors.row[lane] - job.reference.start, *best);
            let pairs_left = (job.reference.end - cursors.row[lane]).min(job.query.end - job.query.start) as i64;
            if pairs_left == 0
                || peak + setup.scores.highest * pairs_left < least
                || (pass.knows_score && least > job.least)
            {
                self.busy ^= 1 << lane;
            } else {
                (cursors.least[lane], self.peak) = (least, self.peak.max(peak));
            }
        }
    }
}

/// Finds the best cells of `jobs`, whose queries come longest first.
pub fn run<W: Word>(
    setup: &LocalSetup<W>,
    tables: &mut Tables,
    pass: &LocalPass<W>,
    jobs: &[Job],
    cells: &mut [Option<Cell>],
) {
    let Some(first) = jobs.first() else { return };
    let (scores, start) = (&setup.scores, pass.extent.start);
    let gap = |length: usize, is_free: bool| if is_free { 0 } else { scores.gap(length) };
    let first_row = Vec::from_iter((0..=first.query.len()).map(|column| low_bits(-gap(column, start.frees_query()))));
    let (mut waiting, mut group) = (jobs.iter(), Group::new(&mut tables.cursors, first));
    loop {
        let before = group.busy;
        for (lane, job) in lanes_of(!before & u64::MAX >> (64 - setup.lanes)).zip(&mut waiting) {
            group.start(&mut tables.cursors, lane, job, cells);
        }
        if group.busy == 0 {
            return;
        }
        let (mut shortest, mut columns, mut most_done, mut fewest_left) = (usize::MAX, 0, 0, usize::MAX);
        for lane in lanes_of(group.busy) {
            let (Job { query, reference, .. }, row) = (group.held[lane], tables.cursors.row[lane]);
            (shortest, columns) = (shortest.min(query.end - query.start), columns.max(query.end - query.start));
            (most_done, fewest_left) = (most_done.max(row - reference.start), fewest_left.min(reference.end - row));
        }
        if group.busy != before {
            tables.load(setup, pass, group.busy ^ before, columns, Some(&first_row));
        }
        let strips = fewest_left.div_ceil(ROWS).min(if pass.knows_score { STRIPS_TO_START } else { STRIPS });
        // Any cell can be reached from a border by one gap, so no cell and no gap falls to this floor.
        let rows = most_done + strips * ROWS;
        let from_left = gap(rows, start.frees_reference()) + scores.gap(columns);
        let from_above = gap(columns, start.frees_query()) + scores.gap(rows);
        let floor = if start == Overhang::Both { 0 } else { -from_left.min(from_above) - scores.dearest_gap() - 1 };
        let step = StripStep {
            lanes: group.busy,
            strips,
            left: 0,
            right: columns,
            shortest,
            floor: Some(floor).filter(|floor| group.peak + ROWS as i64 * scores.highest - floor < ceiling::<W>()),
            free_border: start.frees_reference(),
            chained_to: None,
        };
        let rows = step.take(setup, pass, tables);
        group.advance(setup, pass, &mut tables.cursors, rows, cells);
    }
}
