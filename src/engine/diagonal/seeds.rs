//! A lower bound for a near-identical pair: windows of rows that no path crosses cheaply.
//!
//! ```text
//!            window          window
//! short  ────[──x───]────────[─x──x───]────    x: an edit of the greedy path
//! long   ──[▒▒▒▒▒▒▒▒▒▒▒▒]──[▒▒▒▒▒▒▒▒▒▒▒▒▒▒]──  ▒: where a path as cheap as the greedy one could put the window
//! ```
//!
//! A window that matches nowhere in its reach with fewer than e edits costs every such path e, and windows
//! do not overlap, so their costs add up. This is the seed bound of A*PA (Groot Koerkamp and Ivanov 2024),
//! with the seeds laid over known edits. One vector tests a window on as many diagonals as it has bytes.

use std::ops::Range;

use super::greedy::{Cluster, LegClusters, MOST_EDITS, find_path};
use super::pair::{CodedPair, FIRST_ROW};
use crate::simd::extend::{Padded, Upcoming};
use crate::simd::{Backend, Bits, Lanes, kernel, ternary};

/// The rows of the window that is tried first for an isolated edit, and how many of them are before the edit.
/// A greedy path makes a gap at the end of a run of one symbol, and the window must hold all of that run. Tuned on `edit/hifi`.
const SEED: usize = 8;
const SEED_BEFORE: usize = 7;

/// The rows on either side of a cluster's window, and how many more for each edit. Tuned on `edit/hifi`.
const FLANK: usize = 20;
const FLANK_PER_EDIT: usize = 2;
/// How much dearer an edit in a cluster is than an isolated one, and the diagonals that are tested for the work of a point.
/// Tuned on `planner/hifi`.
const CLUSTERED_WORK: usize = 6;
const DIAGONALS_PER_POINT: u64 = 64;

/// The edits of a greedy path, and the windows of those that every path must make.
#[derive(Debug, Default)]
pub struct PathEdits {
    pub clusters: Vec<Cluster>,
    pub edits: Vec<Range<u32>>,
    legs: LegClusters,
}

impl PathEdits {
    /// Finds the clusters of a greedy path within `bound`, and gives its edits.
    pub fn follow(&mut self, pair: &CodedPair, bound: u64, upcoming: &mut Upcoming) -> Option<u64> {
        kernel!(pair.cpu(), |backend| find_path(backend, pair, bound, &mut self.clusters, &mut self.legs, upcoming))
    }

    /// Finds the edits that no path of at most `cost` avoids.
    pub fn prove(&mut self, pair: &CodedPair, cost: u64, upcoming: &mut Upcoming) {
        self.find(pair, cost, false, upcoming);
    }

    /// Tells whether the path, which has this `cost`, is optimal, on half as many diagonals as [`Self::prove`] takes.
    /// If so, each optimal path has made an edit by the end of its window, though not always within it.
    pub fn prove_optimal(&mut self, pair: &CodedPair, cost: u64, upcoming: &mut Upcoming) -> bool {
        // A last gap has no window.
        if self.clusters.iter().map(|cluster| cluster.cost as u64).sum::<u64>() < cost {
            return false;
        }
        self.find(pair, cost, true, upcoming);
        self.edits.len() as u64 == cost
    }

    fn find(&mut self, pair: &CodedPair, cost: u64, all_or_none: bool, upcoming: &mut Upcoming) {
        kernel!(pair.cpu(), |backend| find_edits(
            backend,
            pair,
            cost,
            all_or_none,
            &self.clusters,
            &mut self.edits,
            upcoming
        ));
    }
}

/// The work of [`find_edits`], in points.
pub fn work(cost: u64, clusters: &[Cluster]) -> u64 {
    let seeds: usize =
        clusters.iter().map(|cluster| if cluster.cost == 1 { 1 } else { CLUSTERED_WORK * cluster.cost }).sum();
    seeds as u64 * (cost / DIAGONALS_PER_POINT + 1) * SEED as u64
}

/// The diagonals of the paths that have at most `gap_symbols` symbols against a gap.
fn band(pair: &CodedPair, gap_symbols: u64) -> Range<isize> {
    let slack = (gap_symbols as isize - pair.last_diagonal()) / 2;
    -slack..pair.last_diagonal() + slack + 1
}

/// Whether every path with at most `gap_symbols` in gaps has a gap or two mismatches in the rows of `window`.
pub fn takes_more_than_a_mismatch(pair: &CodedPair, window: Range<usize>, gap_symbols: u64) -> bool {
    debug_assert!((2..=128).contains(&window.len()));
    kernel!(pair.cpu(), |backend| most_matches(backend, pair, window.clone(), band(pair, gap_symbols))) + 2
        <= window.len()
}

/// No diagonal of `band` has more matches in `window`.
#[inline(always)]
fn most_matches<B: Backend>(backend: B, pair: &CodedPair, window: Range<usize>, band: Range<isize>) -> usize {
    let padded = pair.padded();
    let count = B::Lanes::<u8>::COUNT;
    let zero = B::Lanes::<u8>::splat(backend, 0);
    let mut most = zero;
    for diagonal in band.step_by(count) {
        let long = columns(padded.long, window.start as isize + diagonal, count + window.len());
        let mut matches = zero;
        for (&symbol, long) in padded.short[window.clone()].iter().zip(long.windows(count)) {
            matches = matches.sub(B::Lanes::<u8>::splat(backend, symbol).equals(Lanes::load(backend, long)));
        }
        most = most.max(matches);
    }
    most.lanes().iter().copied().fold(0, Ord::max).into()
}

/// Fills `edits`, in order, with the window of each edit that every path of at most `most` must make.
/// With `all_or_none`, it must make it only by the window's end, and the search stops at an edit that is not proven.
#[inline(always)]
fn find_edits<B: Backend>(
    backend: B,
    pair: &CodedPair,
    most: u64,
    all_or_none: bool,
    clusters: &[Cluster],
    edits: &mut Vec<Range<u32>>,
    upcoming: &mut Upcoming,
) {
    let padded = pair.padded();
    let whole_band = band(pair, most);
    let last_diagonal = pair.last_diagonal();
    let mut unused = FIRST_ROW as usize;
    let mut diagonal = 0;
    edits.clear();
    for index in 0..clusters.len() {
        upcoming.fetch();
        let Cluster { ref rows, cost, shift } = clusters[index];
        diagonal += shift;
        let mut band = whole_band.clone();
        if all_or_none {
            // By induction, every path within `most` has made the edits so far by the row `unused`. One that is further from
            // the first diagonal has paid for this cluster too. One further from the last has too little left to get there.
            let paid = (edits.len() + cost) as isize;
            let left = most as isize - edits.len() as isize;
            band = band.start.max(1 - paid).max(last_diagonal - left)..band.end.min(paid).min(last_diagonal + left + 1);
        }
        let limit = clusters.get(index + 1).map_or(pair.last_row() as usize, |next| next.rows.start - SEED_BEFORE);
        let seed = rows.start - SEED_BEFORE;
        if cost <= 2 && unused <= seed && seed + SEED <= limit && !occurs(backend, padded, seed, band.clone()) {
            if cost == 1 {
                edits.push(seed as u32..(seed + SEED) as u32);
                unused = seed + SEED;
                continue;
            }
            // Of two edits, the second is likely to break a seed that starts at the last mismatch before the matches resume.
            let second = rows.end - 1 - matches_before(padded, rows.end, diagonal);
            if seed + SEED <= second && second + SEED <= limit && !occurs(backend, padded, second, band.clone()) {
                edits.extend([seed, second].map(|seed| seed as u32..(seed + SEED) as u32));
                unused = second + SEED;
                continue;
            }
        }
        let flank = FLANK + FLANK_PER_EDIT * cost;
        let window = unused.max(rows.start - flank)..limit.min(rows.end + flank);
        let (needed, end) = edits_needed(backend, pair, window.clone(), band.clone(), cost);
        if all_or_none && needed < cost {
            return;
        }
        edits.resize(edits.len() + needed, window.start as u32..end as u32);
        unused = end;
    }
}

/// How many of the eight symbols before `row` match on `diagonal` after the last that does not.
#[inline(always)]
pub fn matches_before(padded: Padded, row: usize, diagonal: isize) -> usize {
    let last_diagonal = (padded.long.len() - padded.short.len()) as isize;
    padded.matches_of_eight::<true>(padded.short.len() - row, last_diagonal - diagonal)
}

/// The `count` symbols of the longer sequence from `column`. Those outside it are of its margins.
#[inline(always)]
fn columns(long: &[u8], column: isize, count: usize) -> &[u8] {
    &long[(column.max(0) as usize).min(long.len() - count)..][..count]
}

/// Whether the seed from `row` may match on a diagonal of `band`.
#[inline(always)]
fn occurs<B: Backend>(backend: B, padded: Padded, row: usize, band: Range<isize>) -> bool {
    let count = B::Lanes::<u8>::COUNT;
    let zero = B::Lanes::<u8>::splat(backend, 0);
    let mut seed = [zero; SEED];
    for (wanted, &symbol) in seed.iter_mut().zip(&padded.short[row..row + SEED]) {
        *wanted = Lanes::splat(backend, symbol);
    }
    // The margins match nothing, and are wider than a vector.
    let mut column = (row as isize + band.start).max(0) as usize;
    let end = ((row as isize + band.end) as usize).min(padded.long.len() - count - SEED);
    let mut least = !zero;
    while column < end {
        let long = &padded.long[column..column + count + SEED];
        let mut differs = zero;
        for (place, wanted) in seed.into_iter().enumerate() {
            let found = B::Lanes::<u8>::load(backend, &long[place..]);
            differs = ternary!(|differs, wanted, found| differs | (wanted ^ found));
        }
        least = least.min(differs);
        column += count;
    }
    least.at_most(zero) != 0
}

/// The fewest edits, up to `most`, with which `window` matches in `band`, and the row by which that many are needed.
#[inline(always)]
fn edits_needed<B: Backend>(
    backend: B,
    pair: &CodedPair,
    window: Range<usize>,
    band: Range<isize>,
    most: usize,
) -> (usize, usize) {
    let padded = pair.padded();
    let count = B::Lanes::<u8>::COUNT;
    let substitutes = if pair.setup.metric.substitutes() { u64::MAX } else { 0 };
    let mut needed = most;
    let mut end = window.start;
    let mut first = band.start;
    while first < band.end && needed > 0 {
        // For each number of edits, the 64 diagonals from `first` on which the rows so far can end (Wu and Manber 1992).
        let mut ends = [u64::MAX; MOST_EDITS];
        let ends = &mut ends[..needed];
        let mut row = window.start;
        while row < window.end && ends[needed - 1] != 0 {
            let wanted = B::Lanes::<u8>::splat(backend, padded.short[row]);
            let long = columns(padded.long, row as isize + first, 64);
            let (mut matches, mut edited) = (0, 0);
            for vector in 0..64 / count {
                matches |= wanted.equals(Lanes::load(backend, &long[vector * count..])).top_bits() << (vector * count);
            }
            for ends in &mut *ends {
                let before = *ends;
                *ends = (before & matches) | edited;
                edited = (before & substitutes) | before >> 1 | *ends << 1;
            }
            row += 1;
        }
        // A path with fewer than `needed` edits keeps to that many diagonals, so some 64 hold all of it.
        first += 65 - needed as isize;
        needed = ends.iter().position(|&ends| ends != 0).unwrap_or(needed);
        end = end.max(row);
    }
    (needed, end)
}
