//! The furthest-reaching points of the last levels, and the step from level to level (Marco-Sola and others 2021).
//!
//! ```text
//! gap[s][k]   = max(point[s − open − extend][k ± 1], gap[s − extend][k ± 1])     a row on, if it came from k + 1
//! point[s][k] = max(point[s − mismatch][k] + 1, each gap[s][k])                  and on, for as long as symbols match
//! ```
//!
//! A row of 0 stands for no point. A point that a lower level has passed is left out.

use std::ops::Range;

use super::overhangs::Starts;
use crate::engine::diagonal::front::extend_points;
use crate::engine::diagonal::pair::{CodedPair, FIRST_ROW};
use crate::engine::weighted::penalties::Penalties;
use crate::model::cigar::Op;
use crate::simd::extend::Rows;
use crate::simd::{Backend, Bits, Lanes};

/// The places around the diagonals that may be used: for a vector that is read or written past them.
const PADDING: usize = 24;

/// Lines of rows by diagonal, for the last levels. Whatever has not been written is 0.
#[derive(Debug, Default)]
struct FrontRing {
    rows: Vec<u32>,
    width: usize,
    /// For each line, the places that have been written.
    written: Vec<Range<usize>>,
}

impl FrontRing {
    /// Empties the ring, and gives it more than `levels` lines of `width` rows.
    fn restart(&mut self, levels: usize, width: usize) {
        // Most lines of a short pair are empty, and `memset` can be slow for no bytes.
        for (line, places) in self.written.drain(..).enumerate().filter(|(_, places)| !places.is_empty()) {
            self.rows[line * self.width..][places].fill(0);
        }
        self.width = width;
        self.written.resize((levels + 1).next_power_of_two(), 0..0);
        if self.rows.len() < self.written.len() * width {
            self.rows = vec![0; self.written.len() * width];
        }
    }

    #[inline(always)]
    fn line(&self, level: usize) -> usize {
        level & (self.written.len() - 1)
    }

    /// Where the line of `level` starts. A level below 0 wraps to a line that is still empty.
    #[inline(always)]
    fn start(&self, level: usize) -> usize {
        self.line(level) * self.width
    }

    /// Empties the line of `level`, of which `places`, whole vectors, are written next. Gives where it starts.
    #[inline(always)]
    fn reuse<B: Backend>(&mut self, backend: B, level: usize, places: Range<usize>) -> usize {
        let (line, start) = (self.line(level), self.start(level));
        for place in std::mem::replace(&mut self.written[line], places).step_by(Rows::<B>::COUNT) {
            Rows::<B>::splat(backend, 0).store(&mut self.rows[start + place..]);
        }
        start
    }
}

/// The state of a search. A diagonal's *place* in a line is `origin` more.
#[derive(Debug, Default)]
pub struct AffineFronts {
    points: FrontRing,
    gaps: [FrontRing; 4],
    /// For each line of `points`, the places from which a path may still lead to the goal.
    live: Vec<Range<usize>>,
    origin: usize,
    /// The furthest point of any level at each place, and the places that have one.
    furthest: Vec<u32>,
    reached: Range<usize>,
    /// For the level at hand: where each point starts, and scratch space.
    starts: Vec<u32>,
    differences: Vec<u32>,
    /// No point is beyond this row by more than a few.
    pub reach: u32,
}

/// The diagonals of a level do not fit the lines.
pub struct TooWide;

impl AffineFronts {
    /// Goes to before level 0, with room for the diagonals within `radius` of the main one.
    pub fn restart(&mut self, penalties: &Penalties, radius: usize) {
        // A width that is no power of two spreads the lines over the cache.
        let width = 2 * (radius + PADDING);
        self.points.restart(penalties.longest_step(), width);
        self.gaps.iter_mut().zip(&penalties.gaps).for_each(|(ring, gap)| ring.restart(gap.extend, width));
        self.live.clear();
        self.live.resize(self.points.written.len(), 0..0);
        self.origin = radius + PADDING;
        self.furthest[std::mem::replace(&mut self.reached, self.origin..self.origin)].fill(0);
        for rows in [&mut self.furthest, &mut self.starts, &mut self.differences] {
            rows.resize(rows.len().max(width), 0);
        }
        self.reach = FIRST_ROW;
    }

    /// The diagonals of `level` that are live, and their rows.
    #[inline(always)]
    pub fn front(&self, level: usize) -> (Range<isize>, &[u32]) {
        let live = self.live[self.points.line(level)].clone();
        let origin = self.origin as isize;
        (live.start as isize - origin..live.end as isize - origin, &self.points.rows[self.points.start(level)..][live])
    }

    /// Computes `level` within `diagonals`. New paths begin at `starts`, and points up to the row `dead` lead nowhere.
    /// Gives the work.
    #[inline(always)]
    pub fn advance<B: Backend>(
        &mut self,
        backend: B,
        (pair, penalties): (&CodedPair, &Penalties),
        level: usize,
        diagonals: Range<isize>,
        starts: Option<Starts>,
        dead: u32,
    ) -> Result<u64, TooWide> {
        let count = Rows::<B>::COUNT;
        let place = |diagonal: isize| self.origin.saturating_add_signed(diagonal);
        let (mut first, mut end) = starts
            .as_ref()
            .map_or((usize::MAX, 0), |starts| (place(starts.diagonals.start), place(starts.diagonals.end)));
        let mut reach_from = |back: usize, before: usize, after: usize| {
            let live = &self.live[self.points.line(level.wrapping_sub(back))];
            if !live.is_empty() {
                first = first.min(live.start - before);
                end = end.max(live.end + after);
            }
        };
        reach_from(penalties.mismatch, 0, 0);
        for gap in &penalties.gaps {
            let down = usize::from((gap.op == Op::Insertion) != pair.swapped);
            reach_from(gap.extend, down, 1 - down);
            if gap.open > 0 {
                reach_from(gap.open + gap.extend, down, 1 - down);
            }
        }
        let wanted = first.max(place(diagonals.start))..end.min(place(diagonals.end));
        let places =
            if wanted.is_empty() { 0..0 } else { wanted.start..wanted.start + wanted.len().next_multiple_of(count) };
        if !places.is_empty() && (wanted.start < PADDING || wanted.end > self.points.width - PADDING) {
            return Err(TooWide);
        }

        let (zero, one) = (Rows::<B>::splat(backend, 0), Rows::<B>::splat(backend, 1));
        let line = self.points.reuse(backend, level, places.clone());
        let before = self.points.start(level.wrapping_sub(penalties.mismatch));
        for place in places.clone().step_by(count) {
            let rows = Rows::<B>::load(backend, &self.points.rows[before + place..]);
            rows.add(rows.min(one)).store(&mut self.starts[place..]);
        }
        if let Some(starts) = starts {
            for diagonal in starts.each().filter(|&diagonal| wanted.contains(&place(diagonal))) {
                let row = &mut self.starts[place(diagonal)];
                *row = starts.row(diagonal).max(*row);
            }
        }
        for (ring, gap) in self.gaps.iter_mut().zip(&penalties.gaps) {
            let down = (gap.op == Op::Insertion) != pair.swapped;
            let (step, from) = if down { (one, 1) } else { (zero, usize::MAX) };
            let opened = self.points.start(level.wrapping_sub(gap.open + gap.extend)).wrapping_add(from);
            // A gap that opens for nothing may as well open again, so it needs no lines of its own.
            let lines = (gap.open > 0).then(
                #[inline(always)]
                || {
                    [
                        ring.start(level.wrapping_sub(gap.extend)).wrapping_add(from),
                        ring.reuse(backend, level, places.clone()),
                    ]
                },
            );
            for place in places.clone().step_by(count) {
                let mut rows = Rows::<B>::load(backend, &self.points.rows[opened.wrapping_add(place)..]);
                if let Some([extended, _]) = lines {
                    rows = rows.max(Lanes::load(backend, &ring.rows[extended.wrapping_add(place)..]));
                }
                rows = rows.add(rows.min(step));
                if let Some([_, line]) = lines {
                    rows.store(&mut ring.rows[line + place..]);
                }
                rows.max(Lanes::load(backend, &self.starts[place..])).store(&mut self.starts[place..]);
            }
        }

        let mut live = Range { start: usize::MAX, end: 0 };
        let mut work = 0;
        if !places.is_empty() {
            let starts = &self.starts[places.clone()];
            let furthest = &mut self.furthest[places.clone()];
            let rows = &mut self.points.rows[line..][places.clone()];
            let extended = extend_points::<B, false>(
                backend,
                pair.padded(),
                places.start as isize - self.origin as isize,
                #[inline(always)]
                |at| new_starts::<B>(backend, &starts[at..], &furthest[at..]),
                (rows, places.len()),
                &mut self.differences,
            );
            for at in (0..places.len()).step_by(count) {
                let is_old = new_starts::<B>(backend, &starts[at..], &furthest[at..]).equals(zero);
                let points = Rows::<B>::load(backend, &rows[at..]) & !is_old;
                points.store(&mut rows[at..]);
                points.max(Lanes::load(backend, &furthest[at..])).store(&mut furthest[at..]);
                // A gap may run on through a point that is not new.
                let alive =
                    Rows::<B>::splat(backend, dead + 1).at_most(points.max(Lanes::load(backend, &starts[at..])));
                if alive != 0 {
                    let place = places.start + at;
                    live = live.start.min(place + alive.trailing_zeros() as usize)..place + alive.ilog2() as usize + 1;
                }
            }
            self.reached = self.reached.start.min(places.start)..self.reached.end.max(places.end);
            self.reach = self.reach.max(extended.0);
            work = extended.1;
        }
        let line = self.points.line(level);
        self.live[line] = if live.is_empty() { 0..0 } else { live };
        Ok(work)
    }
}

/// The first vector of `starts`, where they are beyond the `furthest` points so far.
#[inline(always)]
fn new_starts<B: Backend>(backend: B, starts: &[u32], furthest: &[u32]) -> Rows<B> {
    let (starts, furthest) = (Rows::<B>::load(backend, starts), Rows::<B>::load(backend, furthest));
    starts & !starts.max(furthest).equals(furthest)
}
