//! BitPAl's standard form: a bit vector for each value of a difference, and an AND and an OR for each cell of
//! the paper's function table. As in the paper, each set of weights is compiled on its own. Only `pairlane bench` runs it.

use super::group::{BitpalGroup, Form, Words, carry_through};
use crate::simd::{Backend, Lanes};

/// Repeats `$body` for each `$index` of `$range` below 28, so that no loop is left for the compiler to keep.
macro_rules! unrolled {
    ($index:ident in $range:expr => $body:block) => {
        unrolled!(@ $index, $range, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27)
    };
    (@ $index:ident, $range:expr, $body:block, $($each:literal)*) => {
        $(let $index: usize = $each; if $range.contains(&$index) $body)*
    };
}

/// The form for the differences below `VALUES`, where a mismatch gains `MID`.
pub struct Standard<const VALUES: usize, const MID: usize>(Vec<u64>);

impl<const VALUES: usize, const MID: usize> Standard<VALUES, MID> {
    const MAX: usize = VALUES - 1;

    /// The form, if it was compiled for these gains of a match and a mismatch.
    pub fn new(max: u32, mid: u32) -> Option<Self> {
        ([max as usize, mid as usize] == [Self::MAX, MID]).then(|| Self((1..=max.into()).collect()))
    }

    /// `state` has the vectors of the values from 1. The names are those of the packed form.
    #[inline(always)]
    fn step<V: Lanes>(state: &mut [V], matches: V, carries: &mut [V]) {
        let zero = V::of(matches.backend(), 0);
        let [mut h, mut v, mut x] = [[zero; VALUES]; 3];
        h[1..].copy_from_slice(state);
        h[0] = !union(&h[1..], zero);
        // Steps 1 and 2: zone A.
        unrolled!(level in 0..Self::MAX - MID => {
            let value = Self::MAX - level;
            let starts = if level == 0 { h[0] & matches } else { differ_by(&x, &h, value, value + 1) };
            v[value] = carry_through(starts, h[0] & !matches, &mut carries[value]);
            x[value] = if level == 0 { v[value] | matches } else { v[value] & !matches };
        });
        // Step 3: zones B and C. Step 4: zone D.
        x[MID] = !union(&x[MID + 1..], zero);
        unrolled!(value in 1..=MID => {
            let leaving = differ_by(&x, &h, value, MID);
            v[value] = leaving.shift_up(std::mem::replace(&mut carries[value], leaving));
        });
        v[0] = !union(&v[1..], zero);
        // Step 5: the transposed table, with matches as the largest `h` and the low values as MID.
        h[MID] = union(&h[..=MID], zero);
        unrolled!(value in MID..Self::MAX => { h[value] = h[value] & !matches; });
        h[Self::MAX] = h[Self::MAX] | matches;
        unrolled!(value in 1..VALUES => { state[value - 1] = differ_by(&h, &v, value, MID.max(value)); });
    }
}

#[inline(always)]
fn union<V: Lanes>(vectors: &[V], mut found: V) -> V {
    for &vector in vectors {
        found = found | vector;
    }
    found
}

/// One diagonal of the function table: where a value of `larger`, from `least` on, exceeds that of `smaller` by `difference`.
#[inline(always)]
fn differ_by<V: Lanes, const VALUES: usize>(
    larger: &[V; VALUES],
    smaller: &[V; VALUES],
    difference: usize,
    least: usize,
) -> V {
    let mut found = V::of(larger[0].backend(), 0);
    unrolled!(value in least..VALUES => { found = found | (larger[value] & smaller[value - difference]); });
    found
}

impl<const VALUES: usize, const MID: usize> Form for Standard<VALUES, MID> {
    fn values(&self) -> &[u64] {
        &self.0
    }

    #[inline(always)]
    #[expect(clippy::redundant_closure, reason = "only a closure can be marked for inlining")]
    fn sweep<B: Backend>(&self, group: &mut BitpalGroup<B>) {
        group.sweep(
            &mut [Words::<B>::of(group.backend(), 0); VALUES],
            #[inline(always)]
            |state, matches, carries| Self::step(state, matches, carries),
        );
    }
}
