//! The 128-bit back end, on `wide`: SSE2, NEON or plain words, as the target has.

use std::marker::PhantomData;

use bytemuck::cast;
use wide::{ShuffleExt, i8x16, i16x8, i32x4, i64x2, u8x16, u16x8, u32x4, u64x2};

use super::lanes::{Backend, Bits, Block, Lanes, Word};
use super::macros::{bit_operators, entry_point};
use crate::model::alphabet::{INVALID, SymbolTable};

/// Whether one instruction looks up a vector of bytes in a table of 64. SSE2 has nothing of the kind.
const HAS_LOOKUP: bool = cfg!(all(target_arch = "aarch64", target_feature = "neon"));

/// The back end that every CPU has.
#[derive(Clone, Copy, Debug)]
pub struct Portable;

entry_point!();

/// 128 bits of words `W`.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Xmm<W>(u64x2, PhantomData<W>);

/// The vector with the bits of a `wide` vector.
macro_rules! vector {
    ($wide:expr) => {
        Xmm(cast($wide), PhantomData)
    };
}

/// Evaluates `$body` with each named vector as the `wide` type, of the four, that is for the width of `W`.
macro_rules! with_types {
    ([$w8:ty, $w16:ty, $w32:ty, $w64:ty], $arguments:tt $body:expr) => {
        match W::BITS {
            8 => with_types!(@one $w8, $arguments $body),
            16 => with_types!(@one $w16, $arguments $body),
            32 => with_types!(@one $w32, $arguments $body),
            _ => with_types!(@one $w64, $arguments $body),
        }
    };
    (@one $wide:ty, ($($name:ident = $vector:expr),*) $body:expr) => {{
        $(let $name: $wide = cast($vector.0);)*
        $body
    }};
}

/// The vector that `$body` gives for unsigned lanes.
macro_rules! unsigned {
    ($arguments:tt $body:expr) => {
        with_types!([u8x16, u16x8, u32x4, u64x2], $arguments vector!($body))
    };
}

bit_operators!(Xmm, std::ops::BitAnd::bitand, std::ops::BitOr::bitor, std::ops::BitXor::bitxor);

impl<W: Word> Bits for Xmm<W> {
    const BITS: usize = W::BITS;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        unsigned!((a = self, b = other) a + b)
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        unsigned!((a = self, b = other) a - b)
    }

    #[inline(always)]
    fn shl(self, bits: usize) -> Self {
        unsigned!((a = self) a << bits as u32)
    }

    #[inline(always)]
    fn shr(self, bits: usize) -> Self {
        unsigned!((a = self) a >> bits as u32)
    }
}

// SAFETY: a transparent wrapper of 16 bytes of plain data, aligned to 16.
unsafe impl<W: Word> Lanes for Xmm<W> {
    type Word = W;
    type Backend = Portable;

    #[inline(always)]
    fn backend(self) -> Portable {
        Portable
    }

    #[inline(always)]
    fn splat(_: Portable, word: W) -> Self {
        let word: u64 = word.into();
        match W::BITS {
            8 => vector!(u8x16::splat(word as u8)),
            16 => vector!(u16x8::splat(word as u16)),
            32 => vector!(u32x4::splat(word as u32)),
            _ => vector!(u64x2::splat(word)),
        }
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        unsigned!((a = self, b = other) a.min(b))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        unsigned!((a = self, b = other) a.max(b))
    }

    #[inline(always)]
    fn max_signed(self, other: Self) -> Self {
        with_types!([i8x16, i16x8, i32x4, i32x4], (a = self, b = other) vector!(a.max(b)))
    }

    #[inline(always)]
    fn add_saturating(self, other: Self) -> Self {
        with_types!([i8x16, i16x8, i16x8, i16x8], (a = self, b = other) vector!(a.saturating_add(b)))
    }

    #[inline(always)]
    fn equals(self, other: Self) -> Self {
        unsigned!((a = self, b = other) a.simd_eq(b))
    }

    #[inline(always)]
    fn spread_top(self) -> Self {
        with_types!([i8x16, i16x8, i32x4, i64x2], (a = self) vector!(a.is_negative()))
    }

    #[inline(always)]
    fn count_ones(self) -> Self {
        let pairs = Self::of(Portable, u64::MAX / 3);
        let nibbles = Self::of(Portable, u64::MAX / 5);
        let bytes = Self::of(Portable, u64::MAX / 17);
        let counts = self.sub(self.shr(1) & pairs);
        let counts = (counts & nibbles).add(counts.shr(2) & nibbles);
        let mut counts = counts.add(counts.shr(4)) & bytes;
        for summed in [8, 16, 32] {
            if summed < W::BITS {
                counts = counts.add(counts.shr(summed));
            }
        }
        counts & Self::of(Portable, 0x7F)
    }

    #[inline(always)]
    fn top_bits(self) -> u64 {
        with_types!([i8x16, i16x8, i32x4, i64x2], (a = self) u64::from(a.to_bitmask()))
    }
}

impl Backend for Portable {
    type Lanes<W: Word> = Xmm<W>;

    const PICKED: usize = if HAS_LOOKUP { 64 } else { 0 };

    #[inline(always)]
    fn enter<R>(self, kernel: impl FnOnce() -> R) -> R {
        // SAFETY: the entry point enables no features.
        unsafe { kernel.enter() }
    }

    #[inline(always)]
    fn lookup(self, table: &SymbolTable, bytes: Xmm<u8>) -> Xmm<u8> {
        if HAS_LOOKUP {
            let [low, high] = &cast(*table);
            let upper = self.pick(high, bytes.sub(Xmm::splat(self, 64)));
            return self.pick(low, bytes) | upper | (bytes & Xmm::splat(self, INVALID));
        }
        let mut entries = bytes;
        for byte in entries.lanes_mut() {
            *byte = table[usize::from(*byte & !INVALID)];
        }
        entries | (bytes & Xmm::splat(self, INVALID))
    }

    #[inline(always)]
    fn pick(self, table: &[u8; 64], mut places: Xmm<u8>) -> Xmm<u8> {
        if HAS_LOOKUP {
            return vector!(cast::<_, [u8x16; 4]>(*table).shuffle_zeroing(cast::<_, u8x16>(places.0)));
        }
        for place in places.lanes_mut() {
            *place = table[usize::from(*place % 16)] & (*place >> 7).wrapping_sub(1);
        }
        places
    }

    #[inline(always)]
    fn join<W: Word>(self, block: impl Fn(usize) -> Block) -> Xmm<W> {
        vector!(block(0))
    }

    #[inline(always)]
    fn interleave<W: Word>(self, a: Xmm<W>, b: Xmm<W>) -> [Xmm<W>; 2] {
        [unsigned!((a = a, b = b) a.interleave_low(b)), unsigned!((a = a, b = b) a.interleave_high(b))]
    }

    #[inline(always)]
    fn previous_lane<W: Word>(self, words: Xmm<W>, next: Xmm<W>) -> Xmm<W> {
        let mut moved = words;
        let last = Xmm::<W>::COUNT - 1;
        moved.lanes_mut()[..last].copy_from_slice(&words.lanes()[1..]);
        moved.lanes_mut()[last] = next.lanes()[0];
        moved
    }

    #[inline(always)]
    fn next_lane(self, words: Xmm<u64>, first: Xmm<u64>) -> Xmm<u64> {
        Lanes::load(self, &[first.lanes()[0], words.lanes()[0]])
    }

    #[inline(always)]
    fn shuffle(self, tables: Xmm<u8>, places: Xmm<u8>) -> Xmm<u8> {
        let mut table = [0; 64];
        tables.store(&mut table);
        self.pick(&table, places)
    }
}
