//! Three ways to get the gains of a strip's rows against a column, the quickest first.

use super::gains::LaneGains;
use super::kernel::{GainSource, larger};
use crate::engine::weighted::encode::CODES;
use crate::engine::weighted::keys::{Keys, pick};
use crate::engine::weighted::profiles::{Profiles, WeightRows, profile_vector};
use crate::simd::transpose::{Square, block_words, transpose_blocks};
use crate::simd::{Backend, Buffer, Lanes, Word, enter};

// Tuned on `affine/short-noisy`.
/// The rows of a strip whose gains take an instruction or two, so that all its state fits in registers.
pub const SHORT_STRIP: usize = 8;

/// The gain of `row`, or that of its gap from the left if that is larger.
#[inline(always)]
fn or_from_left<V: Lanes, const P: usize>(gain: V, from_left: Option<&Square<V>>, row: usize) -> V {
    match from_left {
        Some(from_left) => larger::<V, P>(gain, from_left[row]),
        None => gain,
    }
}

/// Gains that depend only on whether two codes are equal.
pub struct Compared<V> {
    equal: V,
    unequal: V,
    codes: [V; SHORT_STRIP],
    /// The gain of unequal codes, and 0 in the lanes where the row is padding.
    least: [V; SHORT_STRIP],
}

impl<V: Lanes> Compared<V> {
    #[inline(always)]
    pub fn new(backend: V::Backend, gains: &LaneGains) -> Self {
        let (equal, unequal) = (V::of(backend, gains.two.equal as u64), V::of(backend, gains.two.unequal as u64));
        Self { equal, unequal, codes: [equal; SHORT_STRIP], least: [equal; SHORT_STRIP] }
    }
}

impl<B: Backend, W: Word> GainSource<B, W> for Compared<B::Lanes<W>> {
    const ROWS: usize = SHORT_STRIP;

    #[inline(always)]
    fn start(&mut self, backend: B, rows: &[B::Lanes<W>]) {
        for (row, &codes) in rows[..SHORT_STRIP].iter().enumerate() {
            // A compiler that sees through `least` spends a mask on it, and an instruction in each cell.
            let least = std::hint::black_box(self.unequal & !codes.equals(Lanes::of(backend, 0)));
            self.codes[row] = codes;
            self.least[row] = least;
        }
    }

    #[inline(always)]
    fn gains<const P: usize>(
        &self,
        backend: B,
        codes: &[W],
        from_left: Option<&Square<B::Lanes<W>>>,
    ) -> Square<B::Lanes<W>> {
        let (codes, mut gains) = (B::Lanes::<W>::load(backend, codes), [B::Lanes::<W>::of(backend, 0); 16]);
        for (row, gain) in gains[..SHORT_STRIP].iter_mut().enumerate() {
            // No gap from the left is above the gain of equal codes, which is the largest.
            let unequal = or_from_left::<_, P>(if P == 0 { self.least[row] } else { self.unequal }, from_left, row);
            *gain = self.codes[row].if_equal(codes, self.equal, unequal);
        }
        gains
    }
}

/// Gains of bytes by one shuffle of the sum of two [`Keys`].
pub struct Picked<V> {
    keys: Keys,
    row_keys: [V; SHORT_STRIP],
}

impl<V: Lanes> Picked<V> {
    #[inline(always)]
    pub fn new(backend: V::Backend, keys: &Keys) -> Self {
        Self { keys: *keys, row_keys: [V::of(backend, 0); SHORT_STRIP] }
    }
}

impl<B: Backend, W: Word> GainSource<B, W> for Picked<B::Lanes<W>> {
    const ROWS: usize = SHORT_STRIP;

    #[inline(always)]
    fn start(&mut self, _: B, rows: &[B::Lanes<W>]) {
        for (key, &codes) in self.row_keys.iter_mut().zip(rows) {
            *key = pick(&self.keys.of_rows, codes);
        }
    }

    #[inline(always)]
    fn gains<const P: usize>(
        &self,
        backend: B,
        codes: &[W],
        from_left: Option<&Square<B::Lanes<W>>>,
    ) -> Square<B::Lanes<W>> {
        let column_key = pick(&self.keys.of_columns, B::Lanes::<W>::load(backend, codes));
        let mut gains = [B::Lanes::<W>::of(backend, 0); 16];
        for (row, (gain, &row_key)) in gains.iter_mut().zip(&self.row_keys).enumerate() {
            *gain = or_from_left::<_, P>(self.keys.value(row_key, column_key), from_left, row);
        }
        gains
    }
}

/// Gains from any table, by [`Profiles`] of the strip's rows.
pub struct Tabled<'a, V: Lanes> {
    table: &'a WeightRows<V::Word>,
    codes: usize,
    profiles: &'a mut [V],
}

impl<'a, V: Lanes> Tabled<'a, V> {
    #[inline(always)]
    pub fn new(backend: V::Backend, table: &'a WeightRows<V::Word>, last_code: u8, memory: &'a mut Buffer) -> Self {
        let profiles = memory.vectors(backend, CODES * Profiles::<V, 1>::VECTORS_A_CODE);
        Self { table, codes: usize::from(last_code) + 1, profiles }
    }

    /// Fills the profiles for a strip of these `rows`. All instances of the kernels share this function.
    #[inline(always)]
    fn profile(&mut self, backend: V::Backend, rows: &[V]) {
        let Self { table, codes, ref mut profiles } = *self;
        let profiles = &mut **profiles;
        enter!(backend, {
            let side = block_words::<V::Word>();
            let mut square = [Lanes::of(backend, 0); 16];
            for (vector, row) in square.iter_mut().zip(&rows[..side]) {
                *vector = row.same_bits();
            }
            for (place, symbols) in transpose_blocks::<_, V::Word>(backend, square)[..side].iter().enumerate() {
                let stride = Profiles::<V, 1>::VECTORS_A_CODE;
                profile_vector(table, codes, &symbols.same_bits(), &mut profiles[place..], stride);
            }
        });
    }
}

impl<B: Backend, W: Word> GainSource<B, W> for Tabled<'_, B::Lanes<W>> {
    const ROWS: usize = block_words::<W>();

    #[inline(always)]
    fn start(&mut self, backend: B, rows: &[B::Lanes<W>]) {
        self.profile(backend, rows);
    }

    #[inline(always)]
    fn gains<const P: usize>(
        &self,
        backend: B,
        codes: &[W],
        from_left: Option<&Square<B::Lanes<W>>>,
    ) -> Square<B::Lanes<W>> {
        let profiles = &self.profiles[..CODES * Profiles::<B::Lanes<W>, 1>::VECTORS_A_CODE];
        let mut gains = Profiles::<_, 1>::against(backend, profiles, codes, 0);
        for (row, gain) in gains[..block_words::<W>()].iter_mut().enumerate() {
            *gain = or_from_left::<_, P>(*gain, from_left, row);
        }
        gains
    }
}
