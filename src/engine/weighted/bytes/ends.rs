//! The prefix and infix modes: the costs along the table's last row.
//!
//! A long reference is searched in overlapping windows, so that one query can fill the lanes.
//!
//! ```text
//!   window 0  ████████
//!   window 1        ░░██████          ░ the most columns that an alignment within the bound covers
//!   window 2              ░░██████    █ the ends that the window reports
//! ```

use super::pruning::MOST_LANES;
use super::solver::ByteSolver;
use crate::engine::weighted::pack::{BandedTable, LONGEST_IN_LANES, Member, pack};
use crate::model::ends::{End, EndPicker, Pick, SemiGlobal};
use crate::model::error::Side;
use crate::model::task::Task;
use crate::simd::Word;

// No benchmark covers these. They matter for weighted infix searches of long references.
/// The fewest and the most ends of a window, where the query is short.
const FEWEST_ENDS: usize = 256;
const MOST_ENDS: usize = 4096;

/// A query and a part of its reference. Costs are in units, counted from those of the query's symbols against a gap.
#[derive(Debug)]
struct EndsWindow<'a> {
    /// The place of its task.
    owner: usize,
    task: Task<'a>,
    /// Where the window starts in the reference.
    offset: usize,
    /// The first position in the window that it reports.
    first: usize,
    /// The costs of the query's symbols against a gap.
    inserted: u64,
    /// The largest cost that is still wanted.
    limit: i64,
    /// The ends that may be picked.
    found: Vec<EqualEnds>,
}

/// Consecutive positions of a window that have one cost.
#[derive(Debug)]
struct EqualEnds {
    first: u32,
    last: u32,
    cost: i64,
}

impl EndsWindow<'_> {
    /// Takes a cost that is within the limit, and gives the next limit.
    #[inline]
    fn note(&mut self, pick: Pick, position: usize, cost: i64) -> i64 {
        if position < self.first {
            return self.limit;
        } else if position > self.task.reference.len() {
            return NOTHING;
        }
        let position = position as u32;
        if pick.wants_only_best() && cost < self.limit {
            self.found.clear();
            self.limit = cost;
        }
        match self.found.last_mut() {
            Some(run) if run.last + 1 == position && run.cost == cost => run.last = position,
            _ => self.found.push(EqualEnds { first: position, last: position, cost }),
        }
        self.limit
    }
}

/// A limit that no cost is within.
const NOTHING: i64 = i64::MIN / 2;

impl<W: Word> ByteSolver<W> {
    pub(super) fn ends(&mut self, tasks: &[Task], SemiGlobal { free_start, pick }: SemiGlobal, ends: &mut Vec<End>) {
        let (mut windows, mut members) = self.cut(tasks, free_start);
        let setup = &self.setup;
        let mut group = Vec::with_capacity(setup.lanes);
        for part in pack(&mut members, setup.packing(false)) {
            let shape = BandedTable::around(part);
            group.clear();
            group.extend(part.iter().map(|member| windows[member.index].task));
            if let [task] = group[..] {
                let Some((row, codes)) = self.single.last_row(setup, task, shape, free_start) else { continue };
                let window = &mut windows[part[0].index];
                let deleted = |code: &W| setup.deletions.of_code(*code).into() as i64;
                let mut cost = codes[..row.left].iter().map(deleted).sum::<i64>() - row.first;
                if cost <= window.limit {
                    window.note(pick, row.left, cost);
                }
                for ((position, code), &gained) in (row.left + 1..).zip(&codes[row.left..]).zip(&row.sides[0]) {
                    cost += deleted(code) - setup.value(gained);
                    if cost <= window.limit {
                        window.note(pick, position, cost);
                    }
                }
            } else if self.group.load(setup, &group, shape, free_start).is_ok() {
                let mut band = self.group.fill(setup, &group, None, &[], None);
                let mut limits = [NOTHING; MOST_LANES];
                limits.iter_mut().zip(part).for_each(|(limit, member)| *limit = windows[member.index].limit);
                let mut note = |lane: usize, position, cost| windows[part[lane].index].note(pick, position, cost);
                self.group.scan(setup, &mut band, &mut limits, &mut note);
            }
        }
        for windows in windows.chunk_by(|a, b| a.owner == b.owner) {
            let mut picker = EndPicker::new(pick, windows[0].owner, windows[0].task.bound);
            for window in windows {
                for &EqualEnds { first, last, cost } in &window.found {
                    let cost = window.inserted.wrapping_add_signed(cost * setup.gains.unit);
                    (first..=last).for_each(|position| picker.offer(window.offset + position as usize, cost, ends));
                }
            }
            picker.finish(ends);
        }
    }

    /// The windows of `tasks`, in order, and their bands.
    fn cut<'a>(&self, tasks: &[Task<'a>], free_start: bool) -> (Vec<EndsWindow<'a>>, Vec<Member>) {
        let gains = &self.setup.gains;
        let [insertion, deletion] = gains.cheapest_gaps;
        let share = tasks.iter().map(|task| task.reference.len()).sum::<usize>() / self.setup.lanes;
        let (mut windows, mut members) = (Vec::with_capacity(tasks.len()), Vec::with_capacity(tasks.len()));
        for (owner, &task) in tasks.iter().enumerate() {
            let rows = task.query.len();
            let inserted = gains.gap_cost(task.query, &[]);
            // The best end costs no more than the first. Only infix mode may want other ends, and there none does.
            let bound = task.bound.min(inserted + gains.weights.gaps.opening(Side::Query, task.query));
            let limit = (bound as i64 - inserted as i64).div_euclid(gains.unit);
            let most = |gap: u64, length: usize| bound.checked_div(gap).unwrap_or(u64::MAX).min(length as u64) as usize;
            let below = most(insertion, rows);
            let deleted = most(deletion, task.reference.len());
            // The bound pays for no more gaps than these, so an alignment covers no more columns than this.
            let cover = rows + deleted;
            let (length, step) = match (free_start, (4 * cover).max(share.clamp(FEWEST_ENDS, MOST_ENDS))) {
                (true, step) if cover + step <= LONGEST_IN_LANES => (task.reference.len(), step),
                (true, _) => (task.reference.len(), task.reference.len()),
                _ => (task.reference.len().min(cover), cover),
            };
            for start in (0..length.max(1)).step_by(step.max(1)) {
                let offset = start.saturating_sub(cover);
                let reference = &task.reference[offset..length.min(start + step)];
                let columns = reference.len();
                // An infix alignment must leave room for the rest of the query.
                let above = if free_start { (columns + below).saturating_sub(rows) } else { deleted };
                let shape = BandedTable {
                    below: below as u32,
                    above: above as u32,
                    ..BandedTable::with_pairs(rows, columns, 0)
                };
                members.push(Member { index: windows.len(), shape });
                let task = Task { reference, ..task };
                let first = start - offset + usize::from(start > 0);
                windows.push(EndsWindow { owner, task, offset, first, inserted, limit, found: Vec::new() });
            }
        }
        (windows, members)
    }
}
