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

use std::ops::Range;

use super::boundary::{Boundary, FLAT};
use super::kmers::{Kmers, key};
use super::pass::Pass;
use super::stripe::Stripe;
use super::table::{PairTable, TableCell, WORD};
use super::upper_bound::crossing;
use crate::engine::team;
use crate::model::task::Metric;
use crate::simd::prefetch;

// The constants serve `edit/megabase` and `edit/chromosome`.
/// The longest seed, whose filter takes 8 MB.
const LONGEST: i64 = 13;
/// The symbols whose k-mers come from one read of the planes.
const STRIDE: i64 = 48;
/// The diagonals of the core on either side of the chain, and the most that it has in all.
const CORE_MARGIN: i64 = 48;
const WIDEST_CORE: i64 = 1024;
/// The k-mers of the reference that pass the filter before their seeds are looked up.
const HITS_AT_ONCE: usize = 128;
/// A k-mer that more seeds have counts as occurring everywhere, so that repeats take no more time.
const MOST_COPIES: usize = 8;
/// The rows that a thread takes at least, as a multiple of the diagonals: it also reads that many more columns.
const ROWS_PER_DIAGONAL: i64 = 2;

/// Where a seed occurs, as bits.
const IN_CORE: u8 = 1;
const ELSEWHERE: u8 = 2;
const NO_SEED: u32 = u32::MAX;

/// The least cost of the rows from each segment on. The default knows of none.
#[derive(Debug, Default)]
pub struct Seeds {
    segment: usize,
    costs: Vec<i64>,
}

impl Seeds {
    /// The least cost of the rows from `row` to the end.
    pub fn below(&self, row: i64) -> i64 {
        self.costs.get((row as usize).div_ceil(self.segment.max(1))).copied().unwrap_or(0)
    }

    /// The bounds for paths that cost at most `bound`, with so many rows in a `segment`. `chain` only affects how tight they are.
    pub fn new(table: &mut PairTable, chain: &[TableCell], bound: i64, segment: i64) -> Self {
        if table.setup.matching.iupac && !table.has_only_bases() {
            return Self::default();
        }
        let (segments, end_diagonal) = (table.rows() / segment, table.corner().diagonal());
        let parts = (table.rows() / (ROWS_PER_DIAGONAL * bound).max(1)).clamp(1, team::size() as i64);
        table.free_start = true;
        let search = SeedSearch {
            table,
            chain,
            segment,
            // Long enough that chance puts few seeds on the diagonals in use.
            length: (i64::from(bound.max(1).ilog2()) / 2 + 3).min(LONGEST),
            diagonals: (end_diagonal - bound) >> 1..((end_diagonal + bound) >> 1) + 1,
        };
        let share = |part: usize| segments * part as i64 / parts;
        let mut costs = team::map(parts as usize, |part| search.costs(share(part)..share(part + 1))).concat();
        table.free_start = false;
        costs.iter_mut().rfold(0, |below, cost| {
            *cost += below;
            *cost
        });
        Self { segment: segment as usize, costs }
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

struct Seed {
    key: u32,
    row: u32,
    /// The seed before it in its bucket.
    next: u32,
    occurs: u8,
}

impl SeedSearch<'_> {
    /// The least cost of each of `segments`.
    fn costs(&self, segments: Range<i64>) -> Vec<i64> {
        let cores = Vec::from_iter(segments.clone().map(|segment| self.core(segment * self.segment)));
        let (seeds, mut pass) = (self.find(segments.clone(), &cores), Pass::default());
        let each = segments.zip(&cores).zip(seeds.chunks((self.segment / self.length) as usize));
        let cost = |((segment, core), seeds): ((i64, _), &[Seed])| {
            let lacking = |places: u8| seeds.iter().filter(|seed| seed.occurs & places == 0).count() as i64;
            let (absent, off_core) = (lacking(IN_CORE | ELSEWHERE), lacking(ELSEWHERE));
            // The band need be no wider than the cost, which the broken seeds tell roughly.
            let per_seed = if self.table.setup.metric == Metric::Edit { 3 } else { 5 };
            let enough = off_core.min(lacking(IN_CORE) * per_seed / 2 + self.length);
            if enough <= absent {
                absent
            } else {
                self.near(core, segment * self.segment, enough, &mut pass).max(absent)
            }
        };
        each.map(cost).collect()
    }

    fn core(&self, row: i64) -> Range<i64> {
        let [top, bottom] = [row, row + self.segment].map(|row| crossing(self.chain, row).0 - row);
        let bottom = bottom.clamp(top - WIDEST_CORE, top + WIDEST_CORE);
        top.min(bottom) - CORE_MARGIN..top.max(bottom) + CORE_MARGIN
    }

    /// The seeds of `segments`, and where each occurs.
    fn find(&self, segments: Range<i64>, cores: &[Range<i64>]) -> Vec<Seed> {
        let Self { table, segment, length, .. } = *self;
        let (query, reference) = (Kmers::new(&table.query), Kmers::new(&table.reference));
        let (rows, count) =
            (segments.start * segment..segments.end * segment, cores.len() * (segment / length) as usize);
        let mut filter = vec![0_u64; (1_usize << (2 * length)).div_ceil(64)];
        let (mut buckets, mut seeds) = (vec![NO_SEED; count + 1], Vec::<Seed>::with_capacity(count));
        let bucket = |key: u32| ((u64::from(key.wrapping_mul(0x9E37_79B1)) * (count as u64 + 1)) >> 32) as usize;
        for top in rows.clone().step_by(segment as usize) {
            for row in (top..=top + segment - length).step_by(length as usize) {
                let key = key(query.bits(row), 0, length) as u32;
                filter[key as usize / 64] |= 1 << (key % 64);
                let next = std::mem::replace(&mut buckets[bucket(key)], seeds.len() as u32);
                seeds.push(Seed { key, row: row as u32, next, occurs: 0 });
            }
        }
        let columns = (rows.start + self.diagonals.start).max(0)..(rows.end + self.diagonals.end).min(table.columns());
        let mut hits = Vec::new();
        for start in columns.clone().step_by(STRIDE as usize) {
            let (bits, filled) = (reference.bits(start), hits.len());
            let mut found = [(0, 0); STRIDE as usize];
            let mut kept = 0;
            for offset in 0..STRIDE {
                let key = key(bits, offset, length);
                found[kept] = (key as u32, (start + offset) as u32);
                kept += (filter[key / 64] >> (key % 64) & 1) as usize;
            }
            hits.extend_from_slice(&found[..kept]);
            if filled < HITS_AT_ONCE && start + STRIDE < columns.end {
                continue;
            }
            // All buckets are asked for before any is followed, so that their cache misses overlap.
            let firsts = Vec::from_iter(hits.iter().map(|&(key, _)| buckets[bucket(key)]));
            firsts.iter().for_each(|&first| prefetch(&seeds, first as usize));
            for ((key, column), first) in hits.drain(..).zip(firsts) {
                let (mut at, mut copies) = (first, 0);
                while let Some(seed) = seeds.get_mut(at as usize) {
                    if seed.key == key {
                        let diagonal = i64::from(column) - i64::from(seed.row);
                        copies += 1;
                        if copies > MOST_COPIES {
                            filter[key as usize / 64] &= !(1 << (key % 64));
                            break;
                        } else if self.diagonals.contains(&diagonal) {
                            let core = &cores[((seed.row - rows.start as u32) / segment as u32) as usize];
                            seed.occurs |= if core.contains(&diagonal) { IN_CORE } else { ELSEWHERE };
                        }
                    }
                    at = seed.next;
                }
            }
        }
        for seed in seeds.iter_mut().filter(|seed| filter[seed.key as usize / 64] >> (seed.key % 64) & 1 == 0) {
            seed.occurs = IN_CORE | ELSEWHERE;
        }
        seeds
    }

    /// The least cost of a path through the segment from `row` that touches `core`, or `enough` if that is less.
    fn near(&self, core: &Range<i64>, row: i64, enough: i64, pass: &mut Pass) -> i64 {
        let (table, end) = (self.table, row + self.segment);
        let blocks = ((core.end - core.start + 2 * enough) as usize).div_ceil(WORD as usize);
        let start = TableCell { row, column: row + core.start - enough };
        pass.boundary = Boundary { start, first_cost: 0, last_cost: 0, blocks: vec![FLAT; blocks] };
        while pass.boundary.start.row < end {
            if !pass.boundary.trim(|span| span.floor() < enough) {
                return enough;
            }
            let rows = table.vector_rows().min(end - pass.boundary.start.row);
            let reach = pass.boundary.end().column + rows + enough - pass.boundary.last_cost;
            pass.descend(table, Stripe::Words(rows), reach);
        }
        pass.boundary.least_cost().min(enough)
    }
}
