//! The 256-bit back end, for Haswell, Zen and later.

use std::arch::x86_64::*;
use std::marker::PhantomData;

use bytemuck::cast;

use super::lanes::{Backend, Bits, Block, Lanes, Word};
use super::macros::{bit_operators, by_width, entry_point};
use crate::model::alphabet::SymbolTable;

/// Proof that the CPU has AVX2 and the scalar bit instructions of its time.
#[derive(Clone, Copy, Debug)]
pub struct Avx2(());

entry_point!(Avx2, "avx2", "bmi1", "bmi2", "lzcnt", "popcnt");

/// 256 bits of words `W`.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Ymm<W>(__m256i, PhantomData<W>);

/// Runs intrinsics that touch no memory.
macro_rules! proven {
    ($intrinsics:expr) => {
        // SAFETY: used only where an `Avx2` or a `Ymm` is at hand, and either proves the CPU's features.
        unsafe { $intrinsics }
    };
}

/// The vector that intrinsics give.
macro_rules! vector {
    ($intrinsics:expr) => {
        Ymm(proven!($intrinsics), PhantomData)
    };
}

bit_operators!(Ymm, _mm256_and_si256, _mm256_or_si256, _mm256_xor_si256);

impl<W: Word> Ymm<W> {
    /// The mask of 64-bit lanes that are greater than those of `other`; AVX2 compares them only as signed.
    #[inline(always)]
    fn exceeds_64(self, other: Self) -> Self {
        let sign = Self::of(self.backend(), 1 << 63);
        vector!(_mm256_cmpgt_epi64((self ^ sign).0, (other ^ sign).0))
    }
}

impl Ymm<u8> {
    /// The entry of a table of 16 for the low four bits of each byte; 0 where its top bit is set.
    #[inline(always)]
    fn pick_from(self, table: &[u8]) -> Self {
        let table = bytemuck::pod_read_unaligned(&table[..16]);
        vector!(_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(table), self.0))
    }

    /// The bytes of `set` where `self` has bit `bit`, and those of `clear` elsewhere.
    #[inline(always)]
    fn blend_by(self, bit: usize, set: Self, clear: Self) -> Self {
        vector!(_mm256_blendv_epi8(clear.0, set.0, self.cast::<u16>().shl(7 - bit).0))
    }
}

impl<W: Word> Bits for Ymm<W> {
    const BITS: usize = W::BITS;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        vector!(by_width!([_mm256_add_epi8, _mm256_add_epi16, _mm256_add_epi32, _mm256_add_epi64](self.0, other.0)))
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        vector!(by_width!([_mm256_sub_epi8, _mm256_sub_epi16, _mm256_sub_epi32, _mm256_sub_epi64](self.0, other.0)))
    }

    #[inline(always)]
    fn shl(self, bits: usize) -> Self {
        let shifted = vector!(by_width!([_mm256_sll_epi16, _mm256_sll_epi16, _mm256_sll_epi32, _mm256_sll_epi64](
            self.0,
            _mm_cvtsi64_si128(bits as i64)
        )));
        if W::BITS == 8 { shifted & Self::of(self.backend(), 0xFF << bits) } else { shifted }
    }

    #[inline(always)]
    fn shr(self, bits: usize) -> Self {
        let shifted = vector!(by_width!([_mm256_srl_epi16, _mm256_srl_epi16, _mm256_srl_epi32, _mm256_srl_epi64](
            self.0,
            _mm_cvtsi64_si128(bits as i64)
        )));
        if W::BITS == 8 { shifted & Self::of(self.backend(), 0xFF >> bits) } else { shifted }
    }
}

// SAFETY: a transparent wrapper of 32 bytes of plain data, aligned to 32.
unsafe impl<W: Word> Lanes for Ymm<W> {
    type Word = W;
    type Backend = Avx2;

    #[inline(always)]
    fn backend(self) -> Avx2 {
        Avx2(())
    }

    #[inline(always)]
    fn splat(_proof: Avx2, word: W) -> Self {
        let word: u64 = word.into();
        vector!(by_width!([_mm256_set1_epi8, _mm256_set1_epi16, _mm256_set1_epi32, _mm256_set1_epi64x](word as _)))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        match W::BITS {
            8 => vector!(_mm256_min_epu8(self.0, other.0)),
            16 => vector!(_mm256_min_epu16(self.0, other.0)),
            32 => vector!(_mm256_min_epu32(self.0, other.0)),
            _ => self.exceeds_64(other).select(other, self),
        }
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        match W::BITS {
            8 => vector!(_mm256_max_epu8(self.0, other.0)),
            16 => vector!(_mm256_max_epu16(self.0, other.0)),
            32 => vector!(_mm256_max_epu32(self.0, other.0)),
            _ => self.exceeds_64(other).select(self, other),
        }
    }

    #[inline(always)]
    fn max_signed(self, other: Self) -> Self {
        vector!(by_width!([_mm256_max_epi8, _mm256_max_epi16, _mm256_max_epi32, _mm256_max_epi32](self.0, other.0)))
    }

    #[inline(always)]
    fn add_saturating(self, other: Self) -> Self {
        vector!(if W::BITS == 8 { _mm256_adds_epi8(self.0, other.0) } else { _mm256_adds_epi16(self.0, other.0) })
    }

    #[inline(always)]
    fn equals(self, other: Self) -> Self {
        vector!(by_width!([_mm256_cmpeq_epi8, _mm256_cmpeq_epi16, _mm256_cmpeq_epi32, _mm256_cmpeq_epi64](
            self.0, other.0
        )))
    }

    #[inline(always)]
    fn spread_top(self) -> Self {
        vector!(by_width!([_mm256_cmpgt_epi8, _mm256_cmpgt_epi16, _mm256_cmpgt_epi32, _mm256_cmpgt_epi64](
            _mm256_setzero_si256(),
            self.0
        )))
    }

    #[inline(always)]
    fn count_ones(self) -> Self {
        const ONES: [u8; 16] = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];
        let bytes = self.cast::<u8>();
        let low = bytes & Ymm::splat(self.backend(), 0xF);
        let counts = low.pick_from(&ONES).add(bytes.shr(4).pick_from(&ONES)).0;
        vector!(match W::BITS {
            8 => counts,
            16 => _mm256_maddubs_epi16(counts, _mm256_set1_epi8(1)),
            32 => _mm256_madd_epi16(_mm256_maddubs_epi16(counts, _mm256_set1_epi8(1)), _mm256_set1_epi16(1)),
            _ => _mm256_sad_epu8(counts, _mm256_setzero_si256()),
        })
    }

    #[inline(always)]
    fn top_bits(self) -> u64 {
        let bits = proven!(match W::BITS {
            8 => _mm256_movemask_epi8(self.0),
            16 => _mm_movemask_epi8(_mm_packs_epi16(
                _mm256_castsi256_si128(self.0),
                _mm256_extracti128_si256::<1>(self.0)
            )),
            32 => _mm256_movemask_ps(_mm256_castsi256_ps(self.0)),
            _ => _mm256_movemask_pd(_mm256_castsi256_pd(self.0)),
        });
        u64::from(bits as u32)
    }
}

impl Backend for Avx2 {
    type Lanes<W: Word> = Ymm<W>;
    const PICKED: usize = 16;

    #[inline(always)]
    fn enter<R>(self, kernel: impl FnOnce() -> R) -> R {
        // SAFETY: `self` was made by `detect`, which checked the features that the entry point enables.
        unsafe { kernel.enter() }
    }

    #[inline(always)]
    fn lookup(self, table: &SymbolTable, bytes: Ymm<u8>) -> Ymm<u8> {
        let top = Ymm::splat(self, 0x80);
        let upper = bytes.blend_by(4, bytes.pick_from(&table[0x50..]), bytes.pick_from(&table[0x40..]));
        let lower = bytes.blend_by(4, bytes.pick_from(&table[0x70..]), bytes.pick_from(&table[0x60..]));
        let signs = bytes.blend_by(4, bytes.pick_from(&table[0x30..]), bytes.pick_from(&table[0x20..]));
        bytes.blend_by(6, bytes.blend_by(5, lower, upper), bytes.blend_by(5, signs, top)) | (bytes & top)
    }

    #[inline(always)]
    fn pick(self, table: &[u8; 64], places: Ymm<u8>) -> Ymm<u8> {
        places.pick_from(table)
    }

    #[inline(always)]
    fn join<W: Word>(self, block: impl Fn(usize) -> Block) -> Ymm<W> {
        let (low, high) = (cast(block(0)), cast(block(1)));
        vector!(_mm256_set_m128i(high, low))
    }

    #[inline(always)]
    fn interleave<W: Word>(self, a: Ymm<W>, b: Ymm<W>) -> [Ymm<W>; 2] {
        [
            vector!(by_width!([
                _mm256_unpacklo_epi8,
                _mm256_unpacklo_epi16,
                _mm256_unpacklo_epi32,
                _mm256_unpacklo_epi64
            ](a.0, b.0))),
            vector!(by_width!([
                _mm256_unpackhi_epi8,
                _mm256_unpackhi_epi16,
                _mm256_unpackhi_epi32,
                _mm256_unpackhi_epi64
            ](a.0, b.0))),
        ]
    }

    #[inline(always)]
    fn previous_lane<W: Word>(self, words: Ymm<W>, next: Ymm<W>) -> Ymm<W> {
        let blocks = proven!(_mm256_permute2x128_si256::<0x21>(words.0, next.0));
        vector!(by_width!([
            _mm256_alignr_epi8::<1>,
            _mm256_alignr_epi8::<2>,
            _mm256_alignr_epi8::<4>,
            _mm256_alignr_epi8::<8>
        ](blocks, words.0)))
    }

    #[inline(always)]
    fn next_lane(self, words: Ymm<u64>, first: Ymm<u64>) -> Ymm<u64> {
        vector!(_mm256_blend_epi32::<0b11>(_mm256_permute4x64_epi64::<0b10_01_00_11>(words.0), first.0))
    }

    #[inline(always)]
    fn shuffle(self, tables: Ymm<u8>, places: Ymm<u8>) -> Ymm<u8> {
        vector!(_mm256_shuffle_epi8(tables.0, places.0))
    }
}
