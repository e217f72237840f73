//! The global distance of one short pair, on the stack: no plan, no tables and no allocation.
//!
//! ```text
//! check and fold ─→ drop the common ends ─→ one word of rows ──────────────────────────────→ the whole table
//!                                        └→ more: a band of one word ─ not within it ─────────────┘
//! ```
//!
//! A column's mismatches come from comparing its symbol with the rows a vector at a time. That is off the chain of
//! steps that sets the pace, and spares a table of masks. The step is from Myers 1999, the band from Hyyrö 2003.
//!
//! Invariant: the band holds every path within its limit, so a cost within that is exact.

use super::step::{Carry, Deltas, Edit, Indel, Step};
use crate::engine::UnitSetup;
use crate::model::task::{Attempt, Metric};
use crate::simd::{Backend, Bits, Lanes, dispatch, enter};

// No benchmark covers these. They matter for single calls on pairs of up to a few hundred symbols.
/// The rows of a word, and the bytes of the widest vector.
const WORD: usize = 64;
/// The most words of a sequence. A longer pair that leaves the band is quicker along anti-diagonals.
const WORDS: usize = 5;
/// The longest sequence that is taken.
pub const LONGEST: usize = WORDS * WORD;

/// The distance, if it is within `bound`. Gives up on a long sequence, a bad symbol and IUPAC matching.
#[inline]
pub fn distance(setup: UnitSetup, query: &[u8], reference: &[u8], bound: u64) -> Attempt {
    debug_assert!(!setup.matching.uracil, "only case is folded here");
    // Both distances are symmetric, and the time goes with the columns.
    let (pattern, text) = if query.len() < reference.len() { (reference, query) } else { (query, reference) };
    if pattern.len() > LONGEST || setup.matching.iupac {
        return Attempt::GaveUp;
    }
    // The smaller buffers are quicker to fill. They serve the workload `tiny`.
    let distance = dispatch!(setup.cpu, |backend| if pattern.len() <= WORD {
        enter!(backend, solve::<_, { 3 * WORD }>(backend, setup, pattern, text, bound))
    } else {
        enter!(backend, solve::<_, { LONGEST + 2 * WORD }>(backend, setup, pattern, text, bound))
    });
    distance.map_or(
        Attempt::GaveUp,
        |cost| if cost as u64 <= bound { Attempt::Exact(cost as u64) } else { Attempt::Beyond },
    )
}

/// The distance, or any number beyond `bound` if it is. Each sequence is copied between two margins of a word.
#[inline(always)]
fn solve<B: Backend, const SIZE: usize>(
    backend: B,
    setup: UnitSetup,
    pattern: &[u8],
    text: &[u8],
    bound: u64,
) -> Option<usize> {
    // The margins differ, so that a common end stops at them.
    let (mut rows, mut columns) = ([b'<'; SIZE], [b'>'; SIZE]);
    rows[WORD..][..pattern.len()].copy_from_slice(pattern);
    columns[WORD..][..text.len()].copy_from_slice(text);
    let case = if setup.matching.case_sensitive { 0 } else { 0x20 };
    if !(fold(backend, &mut rows, pattern.len(), case) & fold(backend, &mut columns, text.len(), case)) {
        return None;
    }
    let (start, width) = without_common_ends(backend, (&rows, pattern.len()), (&columns, text.len()));
    let (text, height) = (&columns[start..][..width], width + pattern.len() - text.len());
    if width == 0 || (height - width) as u64 > bound {
        return Some(height - width);
    }
    let is_small = SIZE == 3 * WORD || height <= WORD;
    if !is_small && setup.metric.substitutes() && height - width < WORD {
        let limit = bound.min(WORD as u64 - 1);
        let cost = banded(backend, &rows, start, height - width, text, limit as usize);
        debug_assert_eq!(
            cost.min(limit as usize + 1),
            whole::<B, Edit, WORDS>(backend, &rows[start..], height, text).min(limit as usize + 1),
            "the band holds every path within its limit"
        );
        if cost as u64 <= limit || limit == bound {
            return Some(cost);
        }
    }
    let rows = &rows[start..];
    Some(match (setup.metric, is_small) {
        (Metric::Edit, true) => whole::<B, Edit, 1>(backend, rows, height, text),
        (Metric::Edit, false) => whole::<B, Edit, WORDS>(backend, rows, height, text),
        (Metric::Indel, true) => whole::<B, Indel, 1>(backend, rows, height, text),
        (Metric::Indel, false) => whole::<B, Indel, WORDS>(backend, rows, height, text),
    })
}

/// Clears the bit `case` in the lower-case letters of the `length` symbols after the margin. Tells whether all are printable.
#[inline(always)]
fn fold<B: Backend>(backend: B, buffer: &mut [u8], length: usize, case: u8) -> bool {
    let [zero, case, first, last, a, z] = [0, case, b'!', b'~' - b'!', b'a', b'z' - b'a'];
    let mut highest = B::Lanes::<u8>::splat(backend, zero);
    let mut at = WORD;
    while at < WORD + length {
        let symbols = B::Lanes::<u8>::load(backend, &buffer[at..]);
        highest = highest.max(symbols.sub(Lanes::splat(backend, first)));
        let letters = symbols.sub(Lanes::splat(backend, a));
        let is_lower = letters.min(Lanes::splat(backend, z)).equals(letters);
        (symbols ^ (is_lower & Lanes::splat(backend, case))).store(&mut buffer[at..]);
        at += B::Lanes::<u8>::COUNT;
    }
    highest.at_most(Lanes::splat(backend, last)).trailing_ones() as usize == B::Lanes::<u8>::COUNT
}

/// Where both sequences start in their buffers once the common prefix is gone, and what the suffix leaves of the text.
#[inline(always)]
fn without_common_ends<B: Backend>(
    backend: B,
    (rows, height): (&[u8], usize),
    (columns, width): (&[u8], usize),
) -> (usize, usize) {
    let count = B::Lanes::<u8>::COUNT;
    let mut prefix = 0;
    let mut run = count;
    while run == count && prefix < width {
        run = same(backend, &rows[WORD + prefix..], &columns[WORD + prefix..]).trailing_ones() as usize;
        prefix += run;
    }
    let prefix = prefix.min(width);
    let mut suffix = 0;
    let mut run = count;
    while run == count && prefix + suffix < width {
        let back = WORD - count;
        let equal = same(backend, &rows[back + height - suffix..], &columns[back + width - suffix..]);
        run = (equal << back).leading_ones() as usize;
        suffix += run;
    }
    (WORD + prefix, (width - prefix).saturating_sub(suffix))
}

/// A bit for each place in a vector where `a` and `b` agree.
#[inline(always)]
fn same<B: Backend>(backend: B, a: &[u8], b: &[u8]) -> u64 {
    B::Lanes::<u8>::load(backend, a).equals(Lanes::load(backend, b)).top_bits()
}

/// A bit for each of a word of `rows` that is `symbol`.
#[inline(always)]
fn matches<V: Lanes<Word = u8>>(rows: &[u8], symbol: V) -> u64 {
    let mut bits = 0;
    for vector in 0..WORD / V::COUNT {
        bits |= V::load(symbol.backend(), &rows[vector * V::COUNT..]).equals(symbol).top_bits() << (vector * V::COUNT);
    }
    bits
}

/// The distance by every word of every column, for a `height` of up to `MOST` words.
#[inline(always)]
fn whole<B: Backend, S: Step, const MOST: usize>(backend: B, rows: &[u8], height: usize, text: &[u8]) -> usize {
    let rows = &rows.as_chunks::<WORD>().0[..if MOST == 1 { 1 } else { height.div_ceil(WORD).min(MOST) }];
    let mut column = [Deltas { plus: u64::MAX, minus: 0 }; MOST];
    for &symbol in text {
        let symbol = B::Lanes::<u8>::splat(backend, symbol);
        let mut carry = Carry { not_plus: 0, minus: 0 };
        for (deltas, rows) in column.iter_mut().zip(rows) {
            carry = S::advance(deltas, !matches(rows, symbol), carry).below;
        }
    }
    let mut cost = text.len();
    for (word, deltas) in column[..rows.len()].iter().enumerate() {
        let own = u64::MAX >> ((word + 1) * WORD).saturating_sub(height);
        cost = cost + (deltas.plus & own).count_ones() as usize - (deltas.minus & own).count_ones() as usize;
    }
    cost
}

/// The edit distance if it is within `limit`, which is below a word, and otherwise more than that.
///
/// The word slides down a row with each column (Hyyrö 2003), and holds every diagonal that such a path can reach. The
/// pattern starts at `start` and is longer than the text by `excess`. Above its first row the table goes on as column
/// less row, whatever symbols lie there. Costs never fall along the last cell's diagonal, so that is where it counts.
#[inline(always)]
fn banded<B: Backend>(backend: B, rows: &[u8], start: usize, excess: usize, text: &[u8], limit: usize) -> usize {
    let above = (WORD - 1 - excess) / 2;
    let mut plus = u64::MAX << above;
    let mut minus = !(u64::MAX << above);
    let mut cost = excess;
    for (window, &symbol) in rows[start - above..].array_windows::<WORD>().zip(text) {
        let equal = matches(window, B::Lanes::<u8>::splat(backend, symbol));
        let level = ((equal & plus).wrapping_add(plus) ^ plus) | equal | minus;
        let rises = minus | !(level | plus);
        let falls = level & plus;
        plus = falls | !(level >> 1 | rises);
        minus = level >> 1 & rises;
        cost += (!level >> (above + excess) & 1) as usize;
        if cost > limit {
            break;
        }
    }
    cost
}
