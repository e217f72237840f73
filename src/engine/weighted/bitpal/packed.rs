//! BitPAl's packed form: a difference is a binary number, with a bit vector for each digit.
//!
//! With `h` the difference that enters a cell from above, `v` that from the left, and `max` and `mid` the gains
//! of a match and a mismatch:
//!
//! ```text
//! x  = max on a match, else the larger of v and mid
//! v' = x - h, or 0          h' = the larger of x and h, less v
//! ```
//!
//! Only a `v` above `mid` (the paper's zone A) depends on the cell before. Those *levels* are found from `max`
//! downwards, each by one addition that carries it through the runs of `h = 0`. The rest is two subtractions
//! of the packed numbers. A level's vector here means "at least this value", which spares masking the higher ones.

use super::group::{BitpalGroup, Form, Words, carry_through};
use crate::simd::{Backend, Bits, Lanes, ternary};

/// The numbers of levels and digits for which the step is unrolled. Other weights take the next that is large enough.
/// They cover the weights of the sets of `pairlane bench`.
const UNROLLED: [(usize, usize); 6] = [(1, 2), (3, 3), (5, 4), (7, 4), (9, 5), (11, 5)];

/// The packed form for one set of weights.
#[derive(Debug)]
pub struct Packed {
    max: u32,
    levels: usize,
    /// The place in [`UNROLLED`], if any there is large enough.
    unrolled: Option<usize>,
    values: Vec<u64>,
}

impl Packed {
    /// The form for these gains of a match and a mismatch.
    pub fn new(max: u32, mid: u32) -> Self {
        let levels = (max - mid) as usize;
        let digits = (u32::BITS - max.leading_zeros()) as usize;
        let unrolled = UNROLLED.iter().position(|&size| levels <= size.0 && digits <= size.1);
        let digits = unrolled.map_or(digits, |place| UNROLLED[place].1);
        Self { max, levels, unrolled, values: (0..digits).map(|digit| 1 << digit).collect() }
    }

    /// Sets the weights' constants: the digits of `max`, and all ones for each level that is not above `mid`.
    #[inline(always)]
    fn set_constants<V: Lanes>(&self, backend: V::Backend, max: &mut [V], unused: &mut [V]) {
        for (digit, mask) in max.iter_mut().enumerate() {
            *mask = V::of(backend, if self.max >> digit & 1 == 1 { u64::MAX } else { 0 });
        }
        for (level, mask) in unused.iter_mut().enumerate() {
            *mask = V::of(backend, if level >= self.levels { u64::MAX } else { 0 });
        }
    }

    /// Sweeps with arrays of a known size, which the compiler keeps in registers.
    #[inline(always)]
    fn sweep_unrolled<B: Backend, const LEVELS: usize, const DIGITS: usize>(&self, group: &mut BitpalGroup<B>) {
        group.backend().enter(
            #[inline(always)]
            || {
                let zero = Words::<B>::of(group.backend(), 0);
                let (mut max, mut unused) = ([zero; DIGITS], [zero; LEVELS]);
                self.set_constants(group.backend(), &mut max, &mut unused);
                group.sweep(
                    &mut [[zero; LEVELS], [zero; LEVELS], [zero; LEVELS]].as_flattened_mut()[..LEVELS + DIGITS],
                    #[inline(always)]
                    |state, matches, carries| {
                        let (levels, digits) = (&mut [[zero; 2]; LEVELS], &mut [zero; DIGITS]);
                        PackedStep { max: &max, unused: &unused, levels, digits }.take(state, matches, carries);
                    },
                );
            },
        );
    }

    #[inline(always)]
    fn sweep_any<B: Backend>(&self, group: &mut BitpalGroup<B>) {
        let zero = Words::<B>::of(group.backend(), 0);
        let digits = self.values.len();
        let (mut max, mut unused) = (vec![zero; digits], vec![zero; self.levels]);
        self.set_constants(group.backend(), &mut max, &mut unused);
        let (levels, digits) = (&mut vec![[zero; 2]; self.levels], &mut max.clone());
        group.sweep(
            &mut vec![zero; levels.len() + digits.len()],
            #[inline(always)]
            |state, matches, carries| {
                PackedStep { max: &max, unused: &unused, levels, digits }.take(state, matches, carries)
            },
        );
    }
}

impl Form for Packed {
    fn values(&self) -> &[u64] {
        &self.values
    }

    #[inline(always)]
    fn sweep<B: Backend>(&self, group: &mut BitpalGroup<B>) {
        macro_rules! sweep {
            ($($place:literal)*) => {
                match self.unrolled {
                    $(Some($place) => self.sweep_unrolled::<B, { UNROLLED[$place].0 }, { UNROLLED[$place].1 }>(group),)*
                    _ => self.sweep_any(group),
                }
            };
        }
        sweep!(0 1 2 3 4 5);
    }
}

/// The constants and the scratch space of one word's step.
struct PackedStep<'a, V> {
    max: &'a [V],
    unused: &'a [V],
    /// For each level `k`: where `h = k`, and where `x >= max - k`.
    levels: &'a mut [[V; 2]],
    digits: &'a mut [V],
}

impl<V: Lanes> PackedStep<'_, V> {
    /// Replaces the digits of `h` with those of `h'`.
    #[inline(always)]
    fn take(mut self, state: &mut [V], matches: V, carries: &mut [V]) {
        let h = &mut state[..self.digits.len()];
        let zero = V::of(matches.backend(), 0);
        let (level_carries, digit_carries) = carries.split_at_mut(self.levels.len());
        self.find_levels(h, matches, level_carries);
        self.pack_levels(zero);
        let x = self.digits;
        let mut h_is_larger = zero;
        for digit in 0..x.len() {
            subtract(x[digit], h[digit], &mut h_is_larger);
        }
        let (mut first_borrow, mut second_borrow) = (zero, zero);
        for digit in 0..x.len() {
            let larger = h_is_larger.select(h[digit], x[digit]);
            let leaving = subtract(larger, h[digit], &mut first_borrow);
            let entering = leaving.shift_up(std::mem::replace(&mut digit_carries[digit], leaving));
            h[digit] = subtract(larger, entering, &mut second_borrow);
        }
    }

    /// The paper's steps 1 and 2: zone A.
    #[inline(always)]
    fn find_levels(&mut self, h: &[V], matches: V, carries: &mut [V]) {
        for level in 0..self.levels.len() {
            let mut equal = !V::of(matches.backend(), 0);
            for digit in (0..h.len()).rev() {
                equal = equal & if level >> digit & 1 == 1 { h[digit] } else { !h[digit] };
            }
            self.levels[level][0] = equal;
        }
        for (level, carry) in carries.iter_mut().enumerate() {
            let runs = self.levels[0][0];
            let mut starts = runs & matches;
            for drop in (1..level + 1).rev() {
                let drops = self.levels[drop][0];
                let high = self.levels[level - drop][1];
                starts = ternary!(|starts, drops, high| starts | (drops & high));
            }
            let reached = carry_through(starts, runs, carry);
            let unused = self.unused[level];
            self.levels[level][1] = ternary!(|reached, matches, unused| reached | matches | unused);
        }
    }

    /// Sets the digits to those of `x`: `max`, less the number of levels that it does not reach.
    #[inline(always)]
    fn pack_levels(&mut self, zero: V) {
        let mut borrow = zero;
        for digit in 0..self.digits.len() {
            // The count's digit flips at every multiple of its value.
            let mut short = zero;
            for multiple in 1..(self.levels.len() >> digit) + 1 {
                short = short ^ !self.levels[(multiple << digit) - 1][1];
            }
            self.digits[digit] = subtract(self.max[digit], short, &mut borrow);
        }
    }
}

/// One digit of `a - b`.
#[inline(always)]
fn subtract<V: Bits>(a: V, b: V, borrow: &mut V) -> V {
    let owed = *borrow;
    *borrow = ternary!(|a, b, owed| (!a & (b | owed)) | (b & owed));
    ternary!(|a, b, owed| a ^ b ^ owed)
}
