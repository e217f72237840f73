//! The 512-bit back end, for Ice Lake, Zen 4 and later.

use std::arch::x86_64::*;
use std::marker::PhantomData;

use bytemuck::cast;

use super::lanes::{Backend, Bits, Block, Lanes, Word, ternary};
use super::macros::{bit_operators, by_width, entry_point};
use crate::model::alphabet::SymbolTable;

/// Proof that the CPU has AVX-512 with the byte, double-shift and population-count extensions.
#[derive(Clone, Copy, Debug)]
pub struct Avx512(());

entry_point!(
    Avx512,
    "avx512f",
    "avx512bw",
    "avx512dq",
    "avx512vl",
    "avx512cd",
    "avx512vbmi",
    "avx512vbmi2",
    "avx512bitalg",
    "avx512vpopcntdq",
    "bmi1",
    "bmi2",
    "lzcnt",
    "popcnt"
);

/// 512 bits of words `W`.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Zmm<W>(__m512i, PhantomData<W>);

/// Runs intrinsics that touch no memory.
macro_rules! proven {
    ($intrinsics:expr) => {
        // SAFETY: used only where an `Avx512` or a `Zmm` is at hand, and either proves the CPU's features.
        unsafe { $intrinsics }
    };
}

/// The vector that intrinsics give.
macro_rules! vector {
    ($intrinsics:expr) => {
        Zmm(proven!($intrinsics), PhantomData)
    };
}

bit_operators!(Zmm, _mm512_and_si512, _mm512_or_si512, _mm512_xor_si512);

impl<W: Word> Bits for Zmm<W> {
    const BITS: usize = W::BITS;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        vector!(by_width!([_mm512_add_epi8, _mm512_add_epi16, _mm512_add_epi32, _mm512_add_epi64](self.0, other.0)))
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        vector!(by_width!([_mm512_sub_epi8, _mm512_sub_epi16, _mm512_sub_epi32, _mm512_sub_epi64](self.0, other.0)))
    }

    #[inline(always)]
    fn shl(self, bits: usize) -> Self {
        let shifted = vector!(by_width!([_mm512_sll_epi16, _mm512_sll_epi16, _mm512_sll_epi32, _mm512_sll_epi64](
            self.0,
            _mm_cvtsi64_si128(bits as i64)
        )));
        if W::BITS == 8 { shifted & Self::of(self.backend(), 0xFF << bits) } else { shifted }
    }

    #[inline(always)]
    fn shr(self, bits: usize) -> Self {
        let shifted = vector!(by_width!([_mm512_srl_epi16, _mm512_srl_epi16, _mm512_srl_epi32, _mm512_srl_epi64](
            self.0,
            _mm_cvtsi64_si128(bits as i64)
        )));
        if W::BITS == 8 { shifted & Self::of(self.backend(), 0xFF >> bits) } else { shifted }
    }

    #[inline(always)]
    fn shift_up(self, before: Self) -> Self {
        match W::BITS {
            8 => self.add(self) | before.top_bit(),
            16 => vector!(_mm512_shldi_epi16::<1>(self.0, before.0)),
            32 => vector!(_mm512_shldi_epi32::<1>(self.0, before.0)),
            _ => vector!(_mm512_shldi_epi64::<1>(self.0, before.0)),
        }
    }

    #[inline(always)]
    fn shift_down(self, after: Self) -> Self {
        match W::BITS {
            8 => self.shr(1) | after.shl(7),
            16 => vector!(_mm512_shrdi_epi16::<1>(self.0, after.0)),
            32 => vector!(_mm512_shrdi_epi32::<1>(self.0, after.0)),
            _ => vector!(_mm512_shrdi_epi64::<1>(self.0, after.0)),
        }
    }

    #[inline(always)]
    fn ternary<const TABLE: i32>([a, b, c]: [Self; 3], _plain: Self) -> Self {
        vector!(_mm512_ternarylogic_epi32::<TABLE>(a.0, b.0, c.0))
    }
}

// SAFETY: a transparent wrapper of 64 bytes of plain data, aligned to 64.
unsafe impl<W: Word> Lanes for Zmm<W> {
    type Word = W;
    type Backend = Avx512;

    #[inline(always)]
    fn backend(self) -> Avx512 {
        Avx512(())
    }

    #[inline(always)]
    fn splat(_proof: Avx512, word: W) -> Self {
        let word: u64 = word.into();
        vector!(by_width!([_mm512_set1_epi8, _mm512_set1_epi16, _mm512_set1_epi32, _mm512_set1_epi64](word as _)))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        vector!(by_width!([_mm512_min_epu8, _mm512_min_epu16, _mm512_min_epu32, _mm512_min_epu64](self.0, other.0)))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        vector!(by_width!([_mm512_max_epu8, _mm512_max_epu16, _mm512_max_epu32, _mm512_max_epu64](self.0, other.0)))
    }

    #[inline(always)]
    fn max_signed(self, other: Self) -> Self {
        vector!(by_width!([_mm512_max_epi8, _mm512_max_epi16, _mm512_max_epi32, _mm512_max_epi32](self.0, other.0)))
    }

    #[inline(always)]
    fn add_saturating(self, other: Self) -> Self {
        vector!(if W::BITS == 8 { _mm512_adds_epi8(self.0, other.0) } else { _mm512_adds_epi16(self.0, other.0) })
    }

    #[inline(always)]
    fn equals(self, other: Self) -> Self {
        vector!(match W::BITS {
            8 => _mm512_movm_epi8(_mm512_cmpeq_epi8_mask(self.0, other.0)),
            16 => _mm512_movm_epi16(_mm512_cmpeq_epi16_mask(self.0, other.0)),
            32 => _mm512_movm_epi32(_mm512_cmpeq_epi32_mask(self.0, other.0)),
            _ => _mm512_movm_epi64(_mm512_cmpeq_epi64_mask(self.0, other.0)),
        })
    }

    #[inline(always)]
    fn spread_top(self) -> Self {
        vector!(match W::BITS {
            8 => _mm512_movm_epi8(_mm512_movepi8_mask(self.0)),
            16 => _mm512_srai_epi16::<15>(self.0),
            32 => _mm512_srai_epi32::<31>(self.0),
            _ => _mm512_srai_epi64::<63>(self.0),
        })
    }

    #[inline(always)]
    fn count_ones(self) -> Self {
        vector!(by_width!([_mm512_popcnt_epi8, _mm512_popcnt_epi16, _mm512_popcnt_epi32, _mm512_popcnt_epi64](self.0)))
    }

    #[inline(always)]
    fn top_bits(self) -> u64 {
        proven!(by_width!([_mm512_movepi8_mask, _mm512_movepi16_mask, _mm512_movepi32_mask, _mm512_movepi64_mask](
            self.0
        )))
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> u64 {
        proven!(by_width!([
            _mm512_cmple_epu8_mask,
            _mm512_cmple_epu16_mask,
            _mm512_cmple_epu32_mask,
            _mm512_cmple_epu64_mask
        ](self.0, other.0)))
    }

    #[inline(always)]
    fn if_equal(self, other: Self, equal: Self, unequal: Self) -> Self {
        let a = self.0;
        let b = other.0;
        let equal = equal.0;
        let unequal = unequal.0;
        vector!(match W::BITS {
            8 => _mm512_mask_mov_epi8(equal, _mm512_cmpneq_epi8_mask(a, b), unequal),
            16 => _mm512_mask_mov_epi16(equal, _mm512_cmpneq_epi16_mask(a, b), unequal),
            32 => _mm512_mask_mov_epi32(equal, _mm512_cmpneq_epi32_mask(a, b), unequal),
            _ => _mm512_mask_mov_epi64(equal, _mm512_cmpneq_epi64_mask(a, b), unequal),
        })
    }

    #[inline(always)]
    fn bit_plane(self, bit: usize) -> u64 {
        let bit = Self::of(self.backend(), 1 << bit);
        proven!(by_width!([
            _mm512_test_epi8_mask,
            _mm512_test_epi16_mask,
            _mm512_test_epi32_mask,
            _mm512_test_epi64_mask
        ](self.0, bit.0)))
    }
}

impl Backend for Avx512 {
    type Lanes<W: Word> = Zmm<W>;
    const COUNTS_AT_ONCE: bool = true;
    const PICKED: usize = 64;
    const PICKS_WIDE: bool = true;

    #[inline(always)]
    fn enter<R>(self, kernel: impl FnOnce() -> R) -> R {
        // SAFETY: `self` was made by `detect`, which checked the features that the entry point enables.
        unsafe { kernel.enter() }
    }

    #[inline(always)]
    fn lookup(self, table: &SymbolTable, bytes: Zmm<u8>) -> Zmm<u8> {
        let entries = self.pick_wide(table, bytes);
        let top = Zmm::splat(self, 0x80);
        ternary!(|entries, bytes, top| entries | (bytes & top))
    }

    #[inline(always)]
    fn load_padded(self, bytes: &[u8], filler: u8) -> Zmm<u8> {
        let wanted = proven!(_bzhi_u64(u64::MAX, bytes.len().min(64) as u32));
        let filler = Zmm::splat(self, filler);
        // SAFETY: `self` proves the features, and a masked load touches only the wanted bytes, which are in the slice.
        Zmm(unsafe { _mm512_mask_loadu_epi8(filler.0, wanted, bytes.as_ptr().cast()) }, PhantomData)
    }

    #[inline(always)]
    fn pick(self, table: &[u8; 64], places: Zmm<u8>) -> Zmm<u8> {
        vector!(_mm512_permutexvar_epi8(places.0, cast(*table)))
    }

    #[inline(always)]
    fn pick_wide(self, table: &[u8; 128], places: Zmm<u8>) -> Zmm<u8> {
        let low = Zmm::load(self, table);
        let high = Zmm::load(self, &table[64..]);
        vector!(_mm512_permutex2var_epi8(low.0, places.0, high.0))
    }

    #[inline(always)]
    fn join<W: Word>(self, block: impl Fn(usize) -> Block) -> Zmm<W> {
        let [a, b, c, d] = [cast(block(0)), cast(block(1)), cast(block(2)), cast(block(3))];
        vector!(_mm512_inserti64x4::<1>(_mm512_castsi256_si512(_mm256_set_m128i(b, a)), _mm256_set_m128i(d, c)))
    }

    #[inline(always)]
    fn interleave<W: Word>(self, a: Zmm<W>, b: Zmm<W>) -> [Zmm<W>; 2] {
        [
            vector!(by_width!([
                _mm512_unpacklo_epi8,
                _mm512_unpacklo_epi16,
                _mm512_unpacklo_epi32,
                _mm512_unpacklo_epi64
            ](a.0, b.0))),
            vector!(by_width!([
                _mm512_unpackhi_epi8,
                _mm512_unpackhi_epi16,
                _mm512_unpackhi_epi32,
                _mm512_unpackhi_epi64
            ](a.0, b.0))),
        ]
    }

    #[inline(always)]
    fn previous_lane<W: Word>(self, words: Zmm<W>, next: Zmm<W>) -> Zmm<W> {
        vector!(match W::BITS {
            8 => _mm512_alignr_epi8::<1>(_mm512_alignr_epi64::<2>(next.0, words.0), words.0),
            16 => _mm512_alignr_epi8::<2>(_mm512_alignr_epi64::<2>(next.0, words.0), words.0),
            32 => _mm512_alignr_epi32::<1>(next.0, words.0),
            _ => _mm512_alignr_epi64::<1>(next.0, words.0),
        })
    }

    #[inline(always)]
    fn next_lane(self, words: Zmm<u64>, first: Zmm<u64>) -> Zmm<u64> {
        vector!(_mm512_alignr_epi64::<7>(words.0, first.0))
    }

    #[inline(always)]
    fn skip_matches<const BACK: bool>(self, rows: Zmm<u32>, differences: Zmm<u32>) -> Zmm<u32> {
        let zeros = match BACK {
            true => vector!(_mm512_lzcnt_epi32(differences.0)),
            false => (!differences & differences.sub(Lanes::splat(self, 1))).count_ones(),
        };
        rows.add(zeros.shr(3))
    }

    #[inline(always)]
    fn shuffle(self, tables: Zmm<u8>, places: Zmm<u8>) -> Zmm<u8> {
        vector!(_mm512_shuffle_epi8(tables.0, places.0))
    }
}
