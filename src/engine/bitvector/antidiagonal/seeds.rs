//! A lower bound on the cost of the rows still to come: the sum of one for each *segment* of rows.
//!
//! The seeds of a segment are its disjoint k-mers. A path has an edit in each seed that it does not match, which is the
//! seed heuristic of Groot Koerkamp and Ivanov (2024). Alone, that misses every second edit in a seed, and the slack grows
//! with the length. So the paths through a segment are of two kinds, by the *core*: the diagonals around the chain of anchors.
//!
//! ```text
//!    ╲   ░░▓▓░░      ╲        A path that matches no seed in the core ▓ breaks all but those that occur elsewhere ╲.
//!         ░░▓▓░░              Any other is cheap only near the core ░, where a narrow band with a free start and
//!       ╲  ░░▓▓░░             a free end finds the least cost of all.
//! ```
//!
//! The lesser of the two is a lower bound. Below one edit in k + 1 symbols and outside repeats, it is the true cost, if the
//! segment starts and ends amid matches. So segments are cut there, and the lower bound often meets the upper.
//!
//! Real reads have bursts of errors, where a path pays for more than every seed. What the bound misses there widens the band in
//! all rows above. So the worst segments are computed on all diagonals, with a free start and a free end.

use std::ops::Range;

use super::boundary::{Boundary, FLAT, rise};
use super::kmers::Kmers;
use super::seed_index::SeedIndex;
use super::segments::{self, Crossing};
use super::stripe::Stripe;
use super::table::{PairTable, TableCell, WORD};
use super::upper_bound::{PathCosts, crossing, find_cut};
use crate::engine::team;

// Tuned on `edit/megabase` and `edit/chromosome`.
/// The longest seed.
const LONGEST: i64 = 15;
/// The diagonals of the core on either side of the chain, and how far it follows the chain from where a segment starts.
const CORE_MARGIN: i64 = 96;
const WIDEST_CORE: i64 = 1024;
/// The rows of a part whose seeds are looked up together.
const CACHED_ROWS: i64 = 1 << 18;
/// The rows that a part has at least, as a multiple of the diagonals: it also reads that many more columns.
const ROWS_PER_DIAGONAL: i64 = 2;
/// How many times the worthwhile gain a burst must promise for its neighbours to be joined. Tuned on `edit/ultralong`.
const FLANKED_GAIN: i64 = 3;
/// The most segments that are joined. Within them, the bound knows nothing.
const MOST_JOINED: usize = 6;
/// The widths that share a group count as equal within this many diagonals.
const LIKE_WIDTHS: usize = 128;
/// A segment is first expected to cost less than so many quarters of its absent seeds, and so many more.
const LIKELY_QUARTERS: i64 = 6;
const LIKELY_MARGIN: i64 = 16;

/// Where a seed occurs, as bits.
const IN_CORE: u8 = 1;
const ELSEWHERE: u8 = 2;

/// The least cost of the rows from each segment on. The default knows of none.
#[derive(Debug, Default)]
pub struct Seeds {
    /// The first row of each segment, and the table's last.
    rows: Vec<i64>,
    costs: Vec<i64>,
    /// The rows of the table, where it is read from its end.
    reversed: Option<i64>,
}

impl Seeds {
    /// The least cost of the rows from `row` to the end. In the first row, it holds only from the first cell.
    pub fn below(&self, row: i64) -> i64 {
        let from = |segment: usize| self.costs.get(segment).copied().unwrap_or(0);
        match self.reversed {
            None => from(self.rows.partition_point(|&first| first < row)),
            Some(rows) => from(0) - from(self.rows.partition_point(|&first| first <= rows - row).saturating_sub(1)),
        }
    }

    /// These bounds for a pass from the last row to the first, in a table of `rows` rows.
    pub fn reversed(&self, rows: i64) -> Self {
        Self { rows: self.rows.clone(), costs: self.costs.clone(), reversed: Some(rows) }
    }

    /// The bounds for paths that cost at most `bound`, by segments of about `segment` rows.
    /// `chain` and the costs of a `path` along it only affect how tight they are.
    pub fn new(table: &PairTable, chain: &[TableCell], path: &PathCosts, bound: i64, segment: i64) -> Self {
        if table.setup.matching.iupac && !table.has_only_bases() {
            return Self::default();
        }
        let last_row = table.corner().row;
        let next = |&row: &i64| match last_row - row {
            0 => None,
            left if left <= segment + segment / 2 => Some(last_row),
            _ => Some(
                find_cut(table, chain, row + segment..row + segment + segment / 2).map_or(row + segment, |cut| cut.row),
            ),
        };
        let rows = Vec::from_iter(std::iter::successors(Some(0), next));
        let end_diagonal = table.corner().diagonal();
        let most_parts = (table.rows() / (ROWS_PER_DIAGONAL * bound).max(1)).max(1);
        let threads = most_parts.min(team::size() as i64);
        // The rows are taken in parts, whose seeds stay in the cache.
        let parts = (table.rows() / CACHED_ROWS).min(most_parts).max(threads) / threads * threads;
        let search = SeedSearch {
            table,
            chain,
            path,
            // Long enough that chance puts few seeds on the diagonals in use.
            length: (i64::from(bound.max(1).ilog2()) / 2 + 3).min(LONGEST),
            diagonals: (end_diagonal - bound) >> 1..((end_diagonal + bound) >> 1) + 1,
        };
        let start = |part: usize| (rows.len() - 1) * part / parts as usize;
        let segments =
            team::share(threads as usize, parts as usize, |part| search.segments(&rows[start(part)..=start(part + 1)]));
        let rows = Vec::from_iter(segments.iter().flatten().map(|segment| segment.rows.start).chain([last_row]));
        let mut costs = Vec::from_iter(segments.iter().flatten().map(|segment| segment.cost));
        costs.iter_mut().rfold(0, |below, cost| {
            *cost += below;
            *cost
        });
        Self { rows, costs, reversed: None }
    }
}

struct SeedSearch<'a> {
    table: &'a PairTable,
    chain: &'a [TableCell],
    path: &'a PathCosts,
    /// The rows of a seed.
    length: i64,
    /// Those that a path within the bound can use.
    diagonals: Range<i64>,
}

/// What is known of one segment.
struct Segment {
    rows: Range<i64>,
    core: Range<i64>,
    /// The seeds that occur on no diagonal in use, and those that occur on none outside the core.
    absent: i64,
    off_core: i64,
    /// A cost that no path across it is below.
    cost: i64,
}

impl Segment {
    /// The paths that touch the core and cost less than `enough`. They stay within that many diagonals of it.
    fn near_core(&self, enough: i64) -> Crossing {
        Crossing {
            rows: self.rows.clone(),
            diagonals: self.core.start - enough..self.core.end + enough,
            enough: enough as u32,
        }
    }
}

impl SeedSearch<'_> {
    /// The segment between each two of `rows`, with its least cost. Some may be joined.
    fn segments(&self, rows: &[i64]) -> Vec<Segment> {
        let mut all = self.count_seeds(rows);
        let open = Vec::from_iter(all.iter_mut().filter(|segment| segment.absent < segment.off_core));
        // A band is as wide as the cost that it is to rule out, so a likely cost is tried first.
        let likely = |segment: &Segment| {
            let likely = segment.absent * LIKELY_QUARTERS / 4 + LIKELY_MARGIN;
            if 5 * likely < 4 * segment.off_core { likely } else { segment.off_core }
        };
        let open = self.cross(open, likely);
        let (mut noisy, open): (Vec<_>, Vec<_>) =
            open.into_iter().partition(|segment| segment.cost == segment.off_core);
        noisy.extend(self.cross(open, |segment| segment.off_core));
        // Under indel distance, a free start takes another step.
        if self.table.setup.metric.substitutes() {
            let mut noisy =
                Vec::from_iter(noisy.iter().map(|segment| rows.partition_point(|&row| row < segment.rows.start)));
            noisy.sort_unstable();
            for burst in self.bursts(&all, &noisy).into_iter().rev() {
                let rest = Vec::from_iter(all.drain(burst.start + 1..burst.end));
                let joined = &mut all[burst.start];
                joined.rows.end = rows[burst.end];
                joined.cost += rest.iter().map(|segment| segment.cost).sum::<i64>();
                joined.cost = joined.cost.max(self.least_cost_anywhere(&joined.rows));
            }
        }
        all
    }

    /// Raises the cost of each of `segments` to the least of the paths near its core, or to `enough` if that is less.
    /// Gives back the latter.
    fn cross<'s>(&self, mut segments: Vec<&'s mut Segment>, enough: impl Fn(&Segment) -> i64) -> Vec<&'s mut Segment> {
        let crossing = |segment: &Segment| segment.near_core(enough(segment));
        segments.sort_by_key(|segment| (crossing(segment).width() / LIKE_WIDTHS, crossing(segment).height()));
        let crossings = Vec::from_iter(segments.iter().map(|segment| crossing(segment)));
        let mut costs = segments::least_costs(self.table, &crossings).into_iter().map(i64::from);
        segments.retain_mut(|segment| {
            let cost = costs.next().expect("each crossing has a cost");
            segment.cost = segment.cost.max(cost);
            cost == enough(segment)
        });
        segments
    }

    /// The runs of `segments` that are worth computing on all diagonals. Those at the places `noisy` may cost more than is known.
    fn bursts(&self, segments: &[Segment], noisy: &[usize]) -> Vec<Range<usize>> {
        // A few segments cost less on all diagonals than the narrowest pass does, which they may spare.
        let rows = segments.iter().map(|segment| segment.rows.end - segment.rows.start).sum::<i64>();
        let are_few = 2 * noisy.len() as i64 * (self.diagonals.end - self.diagonals.start) <= rows;
        let mut bursts: Vec<Range<usize>> = Vec::new();
        for &place in noisy {
            let Segment { ref rows, cost, .. } = segments[place];
            let gain = self.path.above(rows.end) - self.path.above(rows.start) - cost;
            let worthwhile = self.worthwhile_gain(rows);
            // A free start or end would dodge a gap that is near it, unless the segments on either side are joined too.
            let flank = usize::from(gain > FLANKED_GAIN * worthwhile);
            let first = place.saturating_sub(flank);
            let end = (place + 1 + flank).min(segments.len());
            match bursts.last_mut() {
                _ if !are_few && gain <= worthwhile => {}
                Some(last) if first <= last.end && end - last.start <= MOST_JOINED => last.end = last.end.max(end),
                last => {
                    let first = first.max(last.map_or(0, |last| last.end));
                    bursts.extend(Some(first..end).filter(|burst| !burst.is_empty()));
                }
            }
        }
        bursts
    }

    /// The gap between the two bounds of a segment from which computing it saves as many cells as it has. Each edit takes a
    /// diagonal off both sides of the band above, and about half of the gap is closed.
    fn worthwhile_gain(&self, rows: &Range<i64>) -> i64 {
        (self.diagonals.end - self.diagonals.start) * (rows.end - rows.start) / rows.start.max(1)
    }

    /// A cost that no path across `rows` is below, if it keeps to the diagonals. The stripes hold all such paths.
    fn least_cost_anywhere(&self, rows: &Range<i64>) -> i64 {
        let table = self.table;
        let last_column = |row: i64| (row + self.diagonals.end).min(table.corner().column);
        let start = TableCell { row: rows.start, column: (rows.start + self.diagonals.start).max(0) };
        let blocks = ((last_column(rows.start) - start.column).max(0) as usize).div_ceil(WORD as usize);
        let mut top = Boundary { start, blocks: vec![FLAT; blocks], ..Boundary::default() };
        let mut bottom = Boundary::default();
        while top.start.row < rows.end {
            let stripe = Stripe::choose(table, rows.end - top.start.row, i64::MAX);
            stripe.sweep(table, &top, last_column(top.start.row + stripe.rows(table)), &mut bottom);
            std::mem::swap(&mut top, &mut bottom);
        }
        top.spans().fold(top.first_cost, |least, span| match span.floor() < least {
            true => (1..=WORD).map(|columns| span.costs[0] + rise(span.block, columns)).fold(least, i64::min),
            false => least,
        })
    }

    fn core(&self, rows: Range<i64>) -> Range<i64> {
        let [top, bottom] = [rows.start, rows.end].map(|row| crossing(self.chain, row).0 - row);
        let inside = self.chain[self.chain.partition_point(|cell| cell.row < rows.start)..].iter();
        let anchors = inside.take_while(|cell| cell.row < rows.end).map(|cell| cell.diagonal());
        let [low, high] = anchors.chain([bottom]).fold([top; 2], |[low, high], next| [low.min(next), high.max(next)]);
        low.max(top - WIDEST_CORE) - CORE_MARGIN..high.min(top + WIDEST_CORE) + CORE_MARGIN
    }

    /// The first row of each seed of `segment`.
    fn seed_rows(&self, segment: &Segment) -> impl ExactSizeIterator<Item = i64> + use<> {
        let Range { start, end } = segment.rows;
        let length = self.length;
        (0..((end.min(self.table.rows()) - start) / length) as usize).map(move |seed| start + seed as i64 * length)
    }

    /// The segment between each two of `rows`, at the cost of its absent seeds.
    fn count_seeds(&self, rows: &[i64]) -> Vec<Segment> {
        let Self { table, length, ref diagonals, .. } = *self;
        let uncounted = |&[start, end]: &[i64; 2]| Segment {
            rows: start..end,
            core: self.core(start..end),
            absent: 0,
            off_core: 0,
            cost: 0,
        };
        let mut segments = Vec::from_iter(rows.array_windows().map(uncounted));
        let mut cores = Vec::new();
        for segment in &segments {
            cores.resize(((segment.rows.end - rows[0]) / WORD) as usize, segment.core.clone());
        }
        let starts = segments.iter().flat_map(|segment| self.seed_rows(segment));
        let mut index = SeedIndex::new(Kmers::new(&table.query), starts, length);
        let columns = (rows[0] + diagonals.start).max(0)..(rows[rows.len() - 1] + diagonals.end).min(table.columns());
        index.search(Kmers::new(&table.reference), columns, |row, column| {
            let diagonal = column - row;
            match diagonals.contains(&diagonal) {
                true if cores[(row - rows[0]) as usize / WORD as usize].contains(&diagonal) => IN_CORE,
                true => ELSEWHERE,
                false => 0,
            }
        });
        let mut marks = index.marks().into_iter();
        for segment in &mut segments {
            for occurs in marks.by_ref().take(self.seed_rows(segment).len()) {
                segment.absent += i64::from(occurs == 0);
                segment.off_core += i64::from(occurs & ELSEWHERE == 0);
            }
            segment.cost = segment.absent;
        }
        segments
    }
}
