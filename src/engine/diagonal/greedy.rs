//! An upper bound for a near-identical pair: a path that leaves each mismatch for the nearest long match.
//!
//! Tuned on `edit/hifi`.

use std::ops::Range;

use super::pair::{CodedPair, FIRST_ROW};
use crate::simd::Backend;
use crate::simd::extend::Upcoming;

// Tuned on `edit/hifi` and `sweep/equal`.
/// The most edits between two long matches.
pub const MOST_EDITS: usize = 32;
/// The matches that end a cluster of several edits. Eight end an isolated edit.
const LONG_MATCH: usize = 12;
/// The fewest rows for each edit, on average, of a path that is worth following.
const ROWS_PER_EDIT: usize = 32;

/// The edits between two long matches.
#[derive(Clone, Debug)]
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
}

/// Fills `clusters` with a path through the table, and gives its cost. Fails where that passes `bound` or edits lie too close.
#[inline(always)]
pub fn find_path<B: Backend>(
    backend: B,
    pair: &CodedPair,
    bound: u64,
    clusters: &mut Vec<Cluster>,
    upcoming: &mut Upcoming,
) -> Option<u64> {
    let padded = pair.padded();
    let last_row = pair.last_row() as usize;
    let last_diagonal = pair.last_diagonal();
    let substitution = if pair.setup.metric.substitutes() { 1 } else { 2 };
    let mut row = padded.extend::<B, false>(backend, FIRST_ROW as usize, 0);
    let mut diagonal = 0;
    let mut cost = 0;
    clusters.clear();
    while row < last_row && row as isize + diagonal < last_row as isize + last_diagonal {
        upcoming.fetch();
        // Bit 0: a symbol only in the shorter sequence. Bit 1: a substitution. Bit 2: one only in the longer.
        let mut isolated = u32::from(padded.matches_of_eight::<false>(row + 1, diagonal - 1) == 8)
            | u32::from(padded.matches_of_eight::<false>(row + 1, diagonal) == 8) << 1
            | u32::from(padded.matches_of_eight::<false>(row, diagonal + 1) == 8) << 2;
        let most_edits = (bound - cost as u64).min(MOST_EDITS as u64) as usize;
        let mut best =
            if isolated == 0 { leave_cluster(backend, pair, row, diagonal, most_edits)? } else { Exit::default() };
        while isolated != 0 {
            let edit = isolated.trailing_zeros() as usize;
            isolated &= isolated - 1;
            let start = row + 1 - edit / 2;
            let diagonal = diagonal + edit as isize - 1;
            let end = padded.extend::<B, false>(backend, start + 8, diagonal);
            let exit = Exit { cost: 1 + edit % 2 * (substitution - 1), diagonal, start, end };
            if exit.progress() > best.progress() {
                best = exit;
            }
        }
        clusters.push(Cluster { rows: row..best.start, cost: best.cost, shift: best.diagonal - diagonal });
        row = best.end;
        diagonal = best.diagonal;
        cost += best.cost;
        if cost as u64 > bound || cost > MOST_EDITS + row / ROWS_PER_EDIT {
            return None;
        }
    }
    Some((cost + diagonal.abs_diff(last_diagonal)) as u64).filter(|&cost| cost <= bound)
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
