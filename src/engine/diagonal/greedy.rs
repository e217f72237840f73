//! An upper bound for a near-identical pair: a path that leaves each mismatch for the nearest long match.
//!
//! Each step waits for the one before it, and its branches are a toss-up. So a long pair is cut into *legs* at long matches,
//! which are followed side by side with no branch but for clusters. The path then takes over each leg that it runs into.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::pair::{CodedPair, FIRST_ROW};
use crate::simd::extend::{Padded, Upcoming, stride};
use crate::simd::{Backend, Lanes, apart, enter};

// Tuned on `edit/hifi` and `sweep/equal`.
/// The most edits between two long matches.
pub const MOST_EDITS: usize = 32;
/// The matches that end a cluster of several edits. Eight end an isolated edit.
const LONG_MATCH: usize = 12;
/// The fewest rows for each edit, on average, of a path that is worth following.
const ROWS_PER_EDIT: usize = 32;
/// The legs, and the fewest rows of each.
const LEGS: usize = 3;
const FEWEST_LEG_ROWS: usize = 1024;
/// The clusters that show how dense they are, the rows for each up to which legs pay, and the fewest that repay their start.
const SAMPLED_CLUSTERS: usize = 3;
const MOST_ROWS_PER_CLUSTER: usize = 300;
const FEWEST_CLUSTERS_IN_LEGS: usize = 32;
/// The matches on either side of a leg's start, and the rows that are tried as one.
const START_MATCHES: usize = 12;
const START_TRIES: usize = 4;

/// The edits between two long matches.
#[derive(Clone, Debug, Default)]
pub struct Cluster {
    /// From the first mismatch to where the matches resume.
    pub rows: Range<usize>,
    /// What the path pays there.
    pub cost: usize,
    /// The diagonals that it moves by.
    pub shift: isize,
}

/// A way out of a mismatch.
#[derive(Clone, Copy, Default)]
struct Exit {
    cost: usize,
    diagonal: isize,
    /// The rows of the long match that it leads to.
    start: usize,
    end: usize,
}

impl Exit {
    /// The symbols of both sequences before its end.
    #[inline(always)]
    fn progress(self) -> isize {
        2 * self.end as isize + self.diagonal
    }

    /// Its edits, from the mismatch `at` a cell.
    #[inline(always)]
    fn cluster_from(self, at: Place) -> Cluster {
        Cluster { rows: at.row..self.start, cost: self.cost, shift: self.diagonal - at.diagonal }
    }
}

/// The memory for the clusters of each leg.
pub type LegClusters = [Vec<Cluster>; LEGS];

/// A cell, with its row counted as in [`Padded`].
#[derive(Clone, Copy)]
struct Place {
    row: usize,
    diagonal: isize,
}

/// A part of a path.
#[derive(Clone, Copy)]
struct Leg {
    start: Place,
    end: Place,
    clusters: usize,
}

/// Fills `clusters` with a path through the table, and gives its cost. Fails where that passes `bound` or edits lie too close.
#[inline(always)]
pub fn find_path<B: Backend>(
    backend: B,
    pair: &CodedPair,
    bound: u64,
    clusters: &mut Vec<Cluster>,
    leg_clusters: &mut LegClusters,
    upcoming: &mut Upcoming,
) -> Option<u64> {
    let padded = pair.padded();
    let last_row = pair.last_row() as usize;
    let last_diagonal = pair.last_diagonal();
    let mut at = Place { row: padded.extend::<B, false>(backend, FIRST_ROW as usize, 0), diagonal: 0 };
    let mut legs = None;
    let mut passed_legs = 0;
    let mut may_split = bound > MOST_EDITS as u64;
    let mut cost = 0;
    clusters.clear();
    while at.row < last_row && at.row as isize + at.diagonal < last_row as isize + last_diagonal {
        if may_split && legs_pay(clusters.len(), at.row - FIRST_ROW as usize, last_row - at.row) {
            may_split = false;
            legs = apart!(backend, follow_legs(backend, pair, at, bound, leg_clusters, upcoming));
        }
        if let Some(leg) = legs.as_ref().and_then(|legs| legs.get(passed_legs)).filter(|leg| leg.start.row <= at.row) {
            let found = &leg_clusters[passed_legs][..leg.clusters];
            passed_legs += 1;
            // The path has run into a leg if its last matches lead over the leg's start.
            if leg.start.diagonal == at.diagonal && clusters.last().is_none_or(|last| last.rows.end <= leg.start.row) {
                clusters.extend_from_slice(found);
                cost += found.iter().map(|cluster| cluster.cost).sum::<usize>();
                at = Place { row: padded.extend::<B, false>(backend, leg.end.row, leg.end.diagonal), ..leg.end };
            }
        } else {
            upcoming.fetch();
            let exit = leave_mismatch(backend, pair, at, (bound - cost as u64).min(MOST_EDITS as u64) as usize)?;
            clusters.push(exit.cluster_from(at));
            at = Place { row: exit.end, diagonal: exit.diagonal };
            cost += exit.cost;
        }
        if cost as u64 > bound || cost > MOST_EDITS + at.row / ROWS_PER_EDIT {
            return None;
        }
    }
    Some((cost + at.diagonal.abs_diff(last_diagonal)) as u64).filter(|&cost| cost <= bound)
}

/// Whether legs are likely to gain on the rows that are `left`, after so many `clusters` in the rows that are `passed`.
/// Between sparse edits, the branches are well predicted.
#[inline(always)]
fn legs_pay(clusters: usize, passed: usize, left: usize) -> bool {
    clusters >= SAMPLED_CLUSTERS
        && left >= LEGS * FEWEST_LEG_ROWS
        && passed <= clusters * MOST_ROWS_PER_CLUSTER
        && left * clusters >= passed * FEWEST_CLUSTERS_IN_LEGS
}

/// Follows legs from `first` and from long matches further on, until each is about to reach the next, or one cannot go on.
#[inline(always)]
fn follow_legs<B: Backend>(
    backend: B,
    pair: &CodedPair,
    first: Place,
    bound: u64,
    clusters: &mut LegClusters,
    upcoming: &mut Upcoming,
) -> Option<[Leg; LEGS]> {
    let padded = pair.padded();
    let substitution = pair.setup.metric.mismatch_cost();
    let rows = (pair.last_row() as usize - first.row) / LEGS;
    let mut legs = [Leg { start: first, end: first, clusters: 0 }; LEGS];
    let mut stops = [pair.last_row() as usize; LEGS];
    for index in 1..LEGS {
        let likely = Place {
            row: first.row + index * rows,
            diagonal: first.diagonal + (pair.last_diagonal() - first.diagonal) * index as isize / LEGS as isize,
        };
        let start = long_match_near(backend, padded, likely)?;
        legs[index] = Leg { start, end: start, clusters: 0 };
        stops[index - 1] = start.row;
    }
    // A step finds at most one cluster, and a path with more of them is given up.
    let most_steps =
        (MOST_EDITS + rows / ROWS_PER_EDIT).min(bound.try_into().unwrap_or(usize::MAX)) + rows / stride::<B>();
    for clusters in &mut *clusters {
        clusters.resize(clusters.len().max(most_steps), Cluster::default());
    }
    let mut fetched = *upcoming;
    for _ in 0..most_steps {
        let mut goes_on = false;
        macro_rules! step {
            ($($index:literal)*) => {$(
                if legs[$index].end.row + stride::<B>() < stops[$index] {
                    fetched.fetch();
                    goes_on = true;
                    if !legs[$index].step(backend, pair, padded, substitution, &mut clusters[$index]) {
                        break;
                    }
                }
            )*};
        }
        const { assert!(LEGS == 3) };
        step!(0 1 2);
        if !goes_on {
            break;
        }
    }
    *upcoming = fetched;
    Some(legs)
}

/// A cell amid a long match, a little below `likely` and within 32 diagonals of it.
#[inline(always)]
fn long_match_near<B: Backend>(backend: B, padded: Padded, likely: Place) -> Option<Place> {
    let count = B::Lanes::<u8>::COUNT;
    for row in (likely.row..).step_by(2 * START_MATCHES).take(START_TRIES) {
        for first in (likely.diagonal - 32..likely.diagonal + 32).step_by(count) {
            let long = &padded.long[row.wrapping_add_signed(first)..][..count + 8];
            let mut equal = !B::Lanes::<u8>::splat(backend, 0);
            for (&symbol, long) in padded.short[row..row + 8].iter().zip(long.windows(count)) {
                equal = equal & B::Lanes::<u8>::splat(backend, symbol).equals(Lanes::load(backend, long));
            }
            let diagonal = first + equal.top_bits().trailing_zeros() as isize;
            if equal.top_bits() != 0 && padded.extend::<B, false>(backend, row, diagonal) >= row + 2 * START_MATCHES {
                return Some(Place { row: row + START_MATCHES, diagonal });
            }
        }
    }
    None
}

impl Leg {
    /// Goes on over a stride of matches, or over fewer and the edits after them. Tells whether it found a way.
    #[inline(always)]
    fn step<B: Backend>(
        &mut self,
        backend: B,
        pair: &CodedPair,
        padded: Padded,
        substitution: usize,
        clusters: &mut [Cluster],
    ) -> bool {
        let matches = padded.matches_of_stride::<B, false>(backend, self.end.row, self.end.diagonal);
        let at = Place { row: self.end.row + matches, ..self.end };
        let mismatches = usize::from(matches < stride::<B>());
        let isolated = isolated_edits(padded, at);
        // A bit for each case that needs no choice: a whole stride, or one edit. As conditions, they would be two branches.
        const PLAIN: usize = 0xFF | 1 << 0b1001 | 1 << 0b1010 | 1 << 0b1100;
        if PLAIN >> (mismatches << 3 | isolated) & 1 == 0 {
            std::hint::cold_path();
            self.end = at;
            let Some(exit) = leave_mismatch_apart(backend, pair, at) else { return false };
            clusters[self.clusters] = exit.cluster_from(at);
            self.clusters += 1;
            self.end = Place { row: exit.end, diagonal: exit.diagonal };
            return true;
        }
        let [in_shorter, substituted, in_longer] = [isolated & 1, isolated >> 1 & 1, isolated >> 2];
        // With no mismatch, the next step overwrites this cluster.
        let start = at.row + 1 - in_longer;
        let shift = in_longer as isize - in_shorter as isize;
        clusters[self.clusters] = Cluster { rows: at.row..start, cost: 1 + substituted * (substitution - 1), shift };
        self.clusters += mismatches;
        self.end.row = select_unpredictable(mismatches == 0, at.row, start + 8);
        self.end.diagonal = select_unpredictable(mismatches == 0, at.diagonal, at.diagonal + shift);
        true
    }
}

/// A bit for each edit `at` a mismatch that eight matches follow. Bit 0: a symbol only in the shorter sequence. Bit 1: a
/// substitution. Bit 2: a symbol only in the longer.
#[inline(always)]
fn isolated_edits(padded: Padded, Place { row, diagonal }: Place) -> usize {
    let [short, short_after] = two_words(padded.short, row);
    let [long, long_after] = two_words(padded.long, row.wrapping_add_signed(diagonal));
    usize::from(short_after == long)
        | usize::from(short_after == long_after) << 1
        | usize::from(short == long_after) << 2
}

/// The eight symbols from `place` on, and those from the place after it.
#[inline(always)]
pub fn two_words(sequence: &[u8], place: usize) -> [u64; 2] {
    let nine = &sequence[place..place + 9];
    [bytemuck::pod_read_unaligned(&nine[..8]), bytemuck::pod_read_unaligned(&nine[1..])]
}

/// [`leave_mismatch`], out of the way of a loop that seldom needs it.
#[inline(never)]
fn leave_mismatch_apart<B: Backend>(backend: B, pair: &CodedPair, at: Place) -> Option<Exit> {
    enter!(backend, leave_mismatch(backend, pair, at, MOST_EDITS))
}

/// The way on from the mismatch `at` a cell: the isolated edit that leads furthest, or else at most `most_edits`.
#[inline(always)]
fn leave_mismatch<B: Backend>(backend: B, pair: &CodedPair, at: Place, most_edits: usize) -> Option<Exit> {
    let padded = pair.padded();
    let substitution = pair.setup.metric.mismatch_cost();
    let mut isolated = isolated_edits(padded, at);
    if isolated == 0 {
        return leave_cluster(backend, pair, at.row, at.diagonal, most_edits);
    }
    let mut best = Exit::default();
    while isolated != 0 {
        let edit = isolated.trailing_zeros() as usize;
        isolated &= isolated - 1;
        let start = at.row + 1 - edit / 2;
        let diagonal = at.diagonal + edit as isize - 1;
        let end = padded.extend::<B, false>(backend, start + 8, diagonal);
        let exit = Exit { cost: 1 + edit % 2 * (substitution - 1), diagonal, start, end };
        if exit.progress() > best.progress() {
            best = exit;
        }
    }
    Some(best)
}

/// The cheapest way from a mismatch to a long match or the last cell within `most_edits`, by a small wavefront.
#[inline(always)]
fn leave_cluster<B: Backend>(
    backend: B,
    pair: &CodedPair,
    row: usize,
    origin: isize,
    most_edits: usize,
) -> Option<Exit> {
    const MIDDLE: usize = MOST_EDITS + 1;
    let padded = pair.padded();
    let last_row = pair.last_row() as usize;
    let last_diagonal = pair.last_diagonal();
    let substitution = u32::from(pair.setup.metric.substitutes());
    let mut rows = [0; 2 * MIDDLE + 1];
    rows[MIDDLE] = row as u32;
    for cost in 1..=most_edits {
        let mut best = Exit::default();
        let mut below = 0;
        for place in MIDDLE - cost..MIDDLE + cost + 1 {
            let diagonal = origin + place as isize - MIDDLE as isize;
            let start = (rows[place] + substitution).max(rows[place + 1] + 1).max(below) as usize;
            let start = start.min(last_row).min(last_row.wrapping_add_signed(last_diagonal - diagonal));
            let end = padded.extend_short::<B, false>(backend, start, diagonal);
            below = std::mem::replace(&mut rows[place], end as u32);
            let exit = Exit { cost, diagonal, start, end };
            if (end >= start + LONG_MATCH || (end, diagonal) == (last_row, last_diagonal))
                && exit.progress() > best.progress()
            {
                best = exit;
            }
        }
        if best.cost > 0 {
            return Some(best);
        }
    }
    None
}
