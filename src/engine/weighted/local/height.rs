//! Scores in narrow lanes, as heights above a floor.
//!
//! Within a tile, a lane's word is a score's height above that lane's floor, and sums stop at the floor. Between
//! tiles, a score is kept as its low bits: they tell it apart from all that are within a tile's reach.

use crate::simd::{Lanes, Word};

/// The word for a height of 0. Words of 64 bits have no signed maximum, so they stay clear of their sign.
#[inline(always)]
fn ground<W: Word>() -> u64 {
    if W::BITS < 64 { 1 << (W::BITS - 1) } else { 1 << 62 }
}

/// A height that no cell reaches.
#[inline(always)]
pub fn ceiling<W: Word>() -> i64 {
    (W::MAX.into() >> if W::BITS < 64 { 0 } else { 3 }) as i64
}

/// The word for `height`.
#[inline(always)]
pub fn word<W: Word>(height: i64) -> W {
    W::truncate(ground::<W>().wrapping_add_signed(height))
}

/// The height of `word`.
#[inline(always)]
pub fn height<W: Word>(word: W) -> i64 {
    W::truncate(word.into().wrapping_sub(ground::<W>())).into() as i64
}

/// The low bits of a score, or of a difference between scores.
#[inline(always)]
pub fn low_bits<W: Word>(score: i64) -> W {
    W::truncate(score as u64)
}

/// The low bits of a score, less its word above `floor`.
#[inline(always)]
pub fn shift<W: Word>(floor: i64) -> W {
    W::truncate((floor as u64).wrapping_sub(ground::<W>()))
}

/// The heights with `differences` added, or the floor if that is more.
#[inline(always)]
pub fn plus<V: Lanes>(heights: V, differences: V) -> V {
    if V::BITS < 64 {
        heights.add_saturating(differences)
    } else {
        heights.add(differences).max(V::splat(heights.backend(), word(0)))
    }
}

/// The higher of each lane.
#[inline(always)]
pub fn higher<V: Lanes>(a: V, b: V) -> V {
    if V::BITS < 64 { a.max_signed(b) } else { a.max(b) }
}

/// The mask of lanes where `a` is at least as high as `b`.
#[inline(always)]
pub fn reaches<V: Lanes>(a: V, b: V) -> V {
    higher(a, b).equals(a)
}

/// A bit for each lane whose height is 0.
#[inline(always)]
pub fn on_floor<V: Lanes>(heights: V) -> u64 {
    heights.equals(V::splat(heights.backend(), word(0))).top_bits()
}

/// A bit for each lane where the heights of two neighbouring cells have wrapped apart. Their scores differ by less than
/// half of a word's range, so the step from one to the other passes a limit only if one of them lies outside it.
#[inline(always)]
pub fn wraps<V: Lanes>(from: V, to: V) -> u64 {
    (!plus(from, to.sub(from)).equals(to)).top_bits()
}
