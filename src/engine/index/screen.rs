//! A quick test of the candidates that are too long to be verified in the index.
//!
//! The variants of an abundant amplicon share a part with each other, so nearly all their candidates are a few edits too
//! far. Diagonal transition (Ukkonen 1985) shows that in a fraction of the time that a pair takes in a batch.
//!
//! Invariant: no pair within its bound is dropped. Symbols count as equal where they match but for IUPAC codes, and in
//! some other cases. That only lowers the edit distance, which is itself at most the indel and the Hamming distance.

use super::verify::Hit;
use crate::engine::UnitSetup;
use crate::engine::bitvector::direct::{self, Direct};
use crate::model::alphabet::Matching;
use crate::model::task::{Attempt, Metric, Task};
use crate::simd::{Backend, Cpu, Lanes, kernel, prefetch};

/// The largest bound that is tested. The time goes with its square.
const MOST_EDITS: usize = 4;

// Tuned on the amplicons of `groups/otus`, against others.
/// The hits that are tested together, so that their misses of the cache overlap, and the bytes that are fetched of each.
const TOGETHER: usize = 32;
const FETCHED: usize = 256;
const LINE: usize = 64;
/// A test takes longer with a wider bound k. Unless it has kept at most one in k + 1 of those, so many more are kept with no test.
const SKIPPED: usize = 16 * TOGETHER;

/// The bits of a symbol but for those that tell its case, and U from T.
const COMPARED: u8 = 0xDE;

/// A hit's sequences, and the largest global distance that is wanted of them.
#[derive(Clone, Copy)]
pub struct Screened<'a> {
    /// The pattern, on its strand.
    pub query: &'a [u8],
    /// Any of the hit's references.
    pub reference: &'a [u8],
    /// The distance.
    pub bound: usize,
}

/// Drops some of the `hits` whose `pair` is beyond its bound: nearly all where they are many.
pub fn screen<'a>(cpu: Cpu, hits: &mut Vec<Hit>, pair: impl Fn(Hit) -> Screened<'a>) {
    kernel!(cpu, |backend| {
        let mut pairs = Vec::new();
        let mut kept = 0;
        let mut first = 0;
        while first < hits.len() {
            let tested = first..hits.len().min(first + TOGETHER);
            pairs.clear();
            pairs.extend(hits[tested.clone()].iter().map(|&hit| (hit.distance == Hit::UNVERIFIED).then(|| pair(hit))));
            for Screened { reference, .. } in pairs.iter().flatten() {
                (0..reference.len().min(FETCHED) + LINE).step_by(LINE).for_each(|place| prefetch(reference, place));
            }
            let kept_before = kept;
            let mut bound = 1;
            for (place, &pair) in tested.clone().zip(&pairs) {
                hits[kept] = hits[place];
                match pair {
                    Some(pair) if !may_be_within(backend, cpu, pair) => bound = bound.max(pair.bound),
                    _ => kept += 1,
                }
            }
            let has_paid = (bound + 1) * (kept - kept_before) <= tested.len();
            first = hits.len().min(tested.end + if has_paid { 0 } else { SKIPPED });
            hits.copy_within(tested.end..first, kept);
            kept += first - tested.end;
        }
        hits.truncate(kept);
    });
}

/// Whether the direct engine takes this pair, and finds it within its bound.
fn is_found_within(cpu: Cpu, Screened { query, reference, bound }: Screened) -> bool {
    let setup = UnitSetup { cpu, metric: Metric::Edit, matching: Matching::default() };
    let task = Task { query, reference, bound: bound as u64 };
    matches!(
        Direct::new(setup).map(|mut direct| direct.solve(task, direct::MOST_COLUMNS, None)),
        Some(Attempt::Exact(_))
    )
}

/// What is known of a pair's edit distance.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// It is beyond the bound.
    Beyond,
    /// Nothing is.
    Open,
    /// It is within the bound.
    Within,
}

/// Tests one `pair`, whose symbols have no codes.
pub fn judge(cpu: Cpu, pair: Screened) -> Verdict {
    // Bytes that are equal match under any rule, so their distance is no lower than the true one.
    kernel!(cpu, |backend| if !may_be_within(backend, cpu, pair) {
        Verdict::Beyond
    } else if pair.bound <= MOST_EDITS && is_within(backend, pair, u8::MAX) {
        Verdict::Within
    } else {
        Verdict::Open
    })
}

#[inline(always)]
fn may_be_within<B: Backend>(backend: B, cpu: Cpu, pair: Screened) -> bool {
    if pair.bound > MOST_EDITS {
        return pair.query.len().abs_diff(pair.reference.len()) <= pair.bound;
    }
    let passes = is_within(backend, pair, COMPARED);
    debug_assert!(passes || !is_found_within(cpu, pair), "no pair within its bound is dropped");
    passes
}

/// Whether the edit distance is within a bound of up to [`MOST_EDITS`], where symbols match if their `compared` bits do.
#[inline(always)]
fn is_within<B: Backend>(backend: B, Screened { query, reference, bound }: Screened, compared: u8) -> bool {
    let [shorter, longer] = if query.len() <= reference.len() { [query, reference] } else { [reference, query] };
    let excess = longer.len() - shorter.len();
    if excess > bound {
        return false;
    }
    // The furthest row of the shorter on each diagonal. The table starts on the middle one.
    const MIDDLE: usize = MOST_EDITS + 1;
    let mut rows = [isize::MIN; 2 * MIDDLE + 1];
    rows[MIDDLE] = -1;
    for cost in 0..bound + 1 {
        let before = rows;
        // Those from which the last can be reached within the bound.
        let left = bound - cost;
        for diagonal in (MIDDLE - cost).max(MIDDLE + excess - left)..(MIDDLE + cost).min(MIDDLE + excess + left) + 1 {
            let row = before[diagonal - 1].max(before[diagonal] + 1).max(before[diagonal + 1] + 1);
            debug_assert!(row >= 0 && row as usize + diagonal >= MIDDLE, "a diagonal is entered from a neighbour");
            let rest = shorter.get(row as usize..).unwrap_or_default();
            let other = longer.get(row as usize + diagonal - MIDDLE..).unwrap_or_default();
            rows[diagonal] = row + equal_prefix(backend, rest, other, compared) as isize;
        }
    }
    rows[MIDDLE + excess] >= shorter.len() as isize
}

/// How many of their first symbols have the same `compared` bits.
#[inline(always)]
fn equal_prefix<B: Backend>(backend: B, one: &[u8], other: &[u8], compared: u8) -> usize {
    let count = B::Lanes::<u8>::COUNT;
    let length = one.len().min(other.len());
    let zero = B::Lanes::<u8>::splat(backend, 0);
    let mut place = 0;
    while place + count <= length {
        let differences = B::Lanes::<u8>::load(backend, &one[place..]) ^ Lanes::load(backend, &other[place..]);
        let equal = (differences & Lanes::splat(backend, compared)).equals(zero).top_bits().trailing_ones() as usize;
        if equal < count {
            return place + equal;
        }
        // The last vector overlaps the one before.
        place = if place + count == length { length } else { (place + count).min(length - count) };
    }
    while place < length && (one[place] ^ other[place]) & compared == 0 {
        place += 1;
    }
    place
}
