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
//! The lesser of the two is a lower bound. Below one edit in k + 1 symbols and outside repeats, it is nearly the true cost.
//!
//! Real reads have bursts of errors, where a path pays for more than every seed. What the bound misses there widens the band in
//! all rows above. So the worst segments are computed on all diagonals, with a free start and a free end.

use std::ops::Range;

use super::boundary::{Boundary, FLAT};
use super::kmers::Kmers;
use super::seed_index::SeedIndex;
use super::segments::{self, Crossing};
use super::stripe::Stripe;
use super::table::{PairTable, TableCell, WORD};
use super::upper_bound::crossing;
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

/// Where a seed occurs, as bits.
const IN_CORE: u8 = 1;
const ELSEWHERE: u8 = 2;

/// The least cost of the rows from each segment on. The default knows of none.
#[derive(Debug, Default)]
pub struct Seeds {
    segment: usize,
    costs: Vec<i64>,
    /// The rows of the table, where it is read from its end.
    reversed: Option<i64>,
}

impl Seeds {
    /// The least cost of the rows from `row` to the end.
    pub fn below(&self, row: i64) -> i64 {
        let from = |segment: usize| self.costs.get(segment).copied().unwrap_or(0);
        match self.reversed {
            None => from((row as usize).div_ceil(self.segment.max(1))),
            Some(rows) => from(0) - from((rows - row).max(0) as usize / self.segment.max(1)),
        }
    }

    /// These bounds for a pass from the last row to the first, in a table of `rows` rows.
    pub fn reversed(&self, rows: i64) -> Self {
        Self { segment: self.segment, costs: self.costs.clone(), reversed: Some(rows) }
    }

    /// The bounds for paths that cost at most `bound`, by segments of `segment` rows.
    /// `chain` only affects how tight they are.
    pub fn new(table: &PairTable, chain: &[TableCell], bound: i64, segment: i64) -> Self {
        if table.setup.matching.iupac && !table.has_only_bases() {
            return Self::default();
        }
        let segments = table.rows() / segment;
        let end_diagonal = table.corner().diagonal();
        let most_parts = (table.rows() / (ROWS_PER_DIAGONAL * bound).max(1)).max(1);
        let threads = most_parts.min(team::size() as i64);
        // The rows are taken in parts, whose seeds stay in the cache.
        let parts = (table.rows() / CACHED_ROWS).min(most_parts).max(threads) / threads * threads;
        let search = SeedSearch {
            table,
            chain,
            segment,
            // Long enough that chance puts few seeds on the diagonals in use.
            length: (i64::from(bound.max(1).ilog2()) / 2 + 3).min(LONGEST),
            diagonals: (end_diagonal - bound) >> 1..((end_diagonal + bound) >> 1) + 1,
        };
        let start = |part: usize| segments * part as i64 / parts;
        let mut costs =
            team::share(threads as usize, parts as usize, |part| search.costs(start(part)..start(part + 1))).concat();
        costs.iter_mut().rfold(0, |below, cost| {
            *cost += below;
            *cost
        });
        Self { segment: segment as usize, costs, reversed: None }
    }
}

struct SeedSearch<'a> {
    table: &'a PairTable,
    chain: &'a [TableCell],
    /// The rows of a segment, and of a seed.
    segment: i64,
    length: i64,
    /// Those that a path within the bound can use.
    diagonals: Range<i64>,
}

impl SeedSearch<'_> {
    /// The least cost of each of `segments`.
    fn costs(&self, segments: Range<i64>) -> Vec<i64> {
        let cores = Vec::from_iter(segments.clone().map(|segment| self.core(segment * self.segment)));
        let seeds = self.find(segments.clone(), &cores);
        let (mut costs, mut open) = (Vec::new(), Vec::new());
        for ((segment, core), seeds) in segments.zip(cores).zip(seeds.chunks((self.segment / self.length) as usize)) {
            let lacking = |places: u8| seeds.iter().filter(|&occurs| occurs & places == 0).count() as i64;
            let absent = lacking(IN_CORE | ELSEWHERE);
            let off_core = lacking(ELSEWHERE);
            if absent < off_core {
                // A path that touches the core and is cheaper than those that do not stays within that many diagonals of it.
                let diagonals = core.start - off_core..core.end + off_core;
                open.push((costs.len(), Crossing { row: segment * self.segment, diagonals, enough: off_core as u32 }));
            }
            costs.push(absent);
        }
        open.sort_by_key(|(_, crossing)| crossing.width());
        let (places, crossings): (Vec<usize>, Vec<_>) = open.into_iter().unzip();
        let near = segments::least_costs(self.table, self.segment as usize, &crossings);
        let mut noisy = Vec::new();
        for ((place, crossing), near) in places.into_iter().zip(crossings).zip(near) {
            costs[place] = costs[place].max(near.into());
            let enough = crossing.enough + self.worthwhile_gain(crossing.row);
            // Unrelated rows cost less than half their number. Under indel distance, a free start takes another step.
            if near == crossing.enough && i64::from(enough) < self.segment / 2 && self.table.setup.metric.substitutes()
            {
                noisy.push((place, Crossing { enough, ..crossing }));
            }
        }
        let (places, crossings): (Vec<usize>, Vec<_>) = noisy.into_iter().unzip();
        let near = segments::least_costs(self.table, self.segment as usize, &crossings);
        for ((place, crossing), near) in places.into_iter().zip(crossings).zip(near) {
            if near == crossing.enough {
                costs[place] = costs[place].max(self.least_cost_anywhere(crossing.row));
            }
        }
        costs
    }

    /// The rise in the bound of the segment at `row` that saves as many cells as it has. Each edit takes a diagonal off both
    /// sides of the band above.
    fn worthwhile_gain(&self, row: i64) -> u32 {
        let cells = (self.diagonals.end - self.diagonals.start) * self.segment;
        (cells / (2 * row).max(1)).min(self.segment) as u32
    }

    /// A cost that no path across the segment at `row` is below, if it keeps to the diagonals. The stripes hold all such paths.
    fn least_cost_anywhere(&self, row: i64) -> i64 {
        let table = self.table;
        let last_column = |row: i64| (row + self.diagonals.end).min(table.columns());
        let start = TableCell { row, column: (row + self.diagonals.start).max(0) };
        let blocks = ((last_column(row) - start.column).max(0) as usize).div_ceil(WORD as usize);
        let mut top = Boundary { start, blocks: vec![FLAT; blocks], ..Boundary::default() };
        let mut bottom = Boundary::default();
        while top.start.row < row + self.segment {
            let stripe = Stripe::choose(table, row + self.segment - top.start.row, i64::MAX);
            stripe.sweep(table, &top, last_column(top.start.row + stripe.rows(table)), &mut bottom);
            std::mem::swap(&mut top, &mut bottom);
        }
        top.spans().map(|span| span.floor()).fold(top.first_cost, i64::min)
    }

    fn core(&self, row: i64) -> Range<i64> {
        let [top, bottom] = [row, row + self.segment].map(|row| crossing(self.chain, row).0 - row);
        let inside = self.chain[self.chain.partition_point(|cell| cell.row < row)..].iter();
        let anchors = inside.take_while(|cell| cell.row < row + self.segment).map(|cell| cell.diagonal());
        let [low, high] = anchors.chain([bottom]).fold([top; 2], |[low, high], next| [low.min(next), high.max(next)]);
        low.max(top - WIDEST_CORE) - CORE_MARGIN..high.min(top + WIDEST_CORE) + CORE_MARGIN
    }

    /// Where each seed of `segments` occurs.
    fn find(&self, segments: Range<i64>, cores: &[Range<i64>]) -> Vec<u8> {
        let Self { table, segment, length, .. } = *self;
        let rows = segments.start * segment..segments.end * segment;
        let query = Kmers::new(&table.query);
        let starts = rows
            .clone()
            .step_by(segment as usize)
            .flat_map(|top| (top..=top + segment - length).step_by(length as usize));
        let mut index = SeedIndex::new(query, starts, length);
        let columns = (rows.start + self.diagonals.start).max(0)..(rows.end + self.diagonals.end).min(table.columns());
        index.search(Kmers::new(&table.reference), columns, |row, column| {
            let core = &cores[((row - rows.start) as u32 / segment as u32) as usize];
            let diagonal = column - row;
            match self.diagonals.contains(&diagonal) {
                true if core.contains(&diagonal) => IN_CORE,
                true => ELSEWHERE,
                false => 0,
            }
        });
        index.marks()
    }
}
