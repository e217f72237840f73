//! Three ways to get the gains of a strip's rows against a column, the quickest first.

use super::gains::LaneGains;
use super::kernel::{GainSource, index, larger};
use crate::engine::weighted::encode::CODES;
use crate::engine::weighted::keys::{Keys, pick};
use crate::simd::transpose::{Square, block_words, load_alone, transpose, transpose_blocks};
use crate::simd::{Backend, Block, Buffer, Lanes, Word, enter, words};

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

/// Gains from any table. Each lane has a block for each code, with its gains against the strip's rows;
/// a column loads one block for each lane and transposes them.
pub struct Tabled<'a, V> {
    table: &'a [Block],
    last_code: usize,
    /// For each code, the blocks of all lanes.
    profile: &'a mut [V],
}

impl<'a, V: Lanes> Tabled<'a, V> {
    #[inline(always)]
    pub fn new(backend: V::Backend, table: &'a [V::Word], last_code: u8, profile: &'a mut Buffer) -> Self {
        let profile = profile.vectors(backend, CODES * block_words::<V::Word>());
        Self { table: bytemuck::cast_slice(table), last_code: last_code.into(), profile }
    }
}

impl<B: Backend, W: Word> GainSource<B, W> for Tabled<'_, B::Lanes<W>> {
    const ROWS: usize = block_words::<W>();

    #[inline(always)]
    fn start(&mut self, backend: B, rows: &[B::Lanes<W>]) {
        build_profile(backend, self.table, self.last_code, rows, self.profile);
    }

    #[inline(always)]
    fn gains<const P: usize>(
        &self,
        backend: B,
        codes: &[W],
        from_left: Option<&Square<B::Lanes<W>>>,
    ) -> Square<B::Lanes<W>> {
        let lanes = B::Lanes::<W>::COUNT;
        let side = block_words::<W>();
        let codes = &codes[..lanes];
        let blocks = &bytemuck::cast_slice::<W, Block>(words(self.profile))[..CODES * lanes];
        let mut gains = transpose::<B, W>(
            backend,
            #[inline(always)]
            |lane| blocks[index(load_alone(&codes[lane])) * lanes + lane % side * (lanes / side) + lane / side],
        );
        for (row, gain) in gains[..side].iter_mut().enumerate() {
            *gain = or_from_left::<_, P>(*gain, from_left, row);
        }
        gains
    }
}

/// Fills the profile of a [`Tabled`] strip.
#[inline(always)]
fn build_profile<B: Backend, W: Word>(
    backend: B,
    table: &[Block],
    last_code: usize,
    rows: &[B::Lanes<W>],
    profile: &mut [B::Lanes<W>],
) {
    enter!(backend, {
        let side = block_words::<W>();
        let table = &table[..CODES * CODES / side];
        let (profile, mut square) = (&mut profile[..CODES * side], [Lanes::of(backend, 0); 16]);
        for first in (0..=last_code).step_by(side) {
            let block = first % CODES / side;
            for (row, codes) in rows[..side].iter().enumerate() {
                let gains = transpose::<B, W>(
                    backend,
                    #[inline(always)]
                    |lane| table[index(load_alone(&codes.lanes()[lane])) * (CODES / side) + block],
                );
                for offset in 0..side {
                    profile[(block * side + offset) * side + row] = gains[offset];
                }
            }
            for by_row in profile.chunks_exact_mut(side).take(last_code + 1).skip(first).take(side) {
                square[..side].copy_from_slice(by_row);
                by_row.copy_from_slice(&transpose_blocks::<B, W>(backend, square)[..side]);
            }
        }
    });
}
