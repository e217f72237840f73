//! The traits that kernels are written against.

use std::fmt::Debug;
use std::ops::{BitAnd, BitOr, BitXor, Not};

use crate::model::alphabet::SymbolTable;

/// The 16 bytes that shuffles stay within.
pub type Block = [u8; 16];

/// The unsigned integer in one lane.
pub trait Word: bytemuck::Pod + Default + Ord + Debug + Into<u64> + Send + Sync {
    /// Its width.
    const BITS: usize;
    /// All bits set.
    const MAX: Self;

    /// The low bits of `value`.
    fn truncate(value: u64) -> Self;
}

macro_rules! words {
    ($($word:ty),*) => {$(
        impl Word for $word {
            const BITS: usize = <$word>::BITS as usize;
            const MAX: Self = <$word>::MAX;

            #[inline(always)]
            fn truncate(value: u64) -> Self {
                value as Self
            }
        }
    )*};
}
words!(u8, u16, u32, u64);

/// What a bit-parallel step needs of a word, or of a vector of words.
pub trait Bits:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> + Not<Output = Self>
{
    /// The width of a word.
    const BITS: usize;

    /// The wrapping sum.
    fn add(self, other: Self) -> Self;
    /// The wrapping difference.
    fn sub(self, other: Self) -> Self;
    /// Each word shifted up by `bits`, which is less than its width.
    fn shl(self, bits: usize) -> Self;
    /// Each word shifted down by `bits`, which is less than its width.
    fn shr(self, bits: usize) -> Self;

    /// Each word's top bit, as 0 or 1.
    #[inline(always)]
    fn top_bit(self) -> Self {
        self.shr(Self::BITS - 1)
    }

    /// Each word shifted up by one, with the top bit of `before` coming in.
    #[inline(always)]
    fn shift_up(self, before: Self) -> Self {
        self.add(self) | before.top_bit()
    }

    /// Each word shifted down by one, with the lowest bit of `after` coming in.
    #[inline(always)]
    fn shift_down(self, after: Self) -> Self {
        self.shr(1) | after.shl(Self::BITS - 1)
    }

    /// `plain`, which is the function of three inputs with the truth table `TABLE`. Use [`ternary!`].
    #[inline(always)]
    fn ternary<const TABLE: i32>(_inputs: [Self; 3], plain: Self) -> Self {
        plain
    }
}

/// A bitwise expression of three variables, as one instruction where the back end has that.
macro_rules! ternary {
    (|$a:ident, $b:ident, $c:ident| $body:expr) => {
        $crate::simd::Bits::ternary::<
            {
                let $a = 0xF0;
                let $b = 0xCC;
                let $c = 0xAA;
                ($body) & 0xFF
            },
        >([$a, $b, $c], $body)
    };
}
pub(crate) use ternary;

impl Bits for u64 {
    const BITS: usize = 64;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.wrapping_add(other)
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.wrapping_sub(other)
    }

    #[inline(always)]
    fn shl(self, bits: usize) -> Self {
        self << bits
    }

    #[inline(always)]
    fn shr(self, bits: usize) -> Self {
        self >> bits
    }
}

/// A vector of unsigned words. A *mask* is a vector whose words are each all ones or zero.
///
/// # Safety
///
/// The type is laid out as `[Word; COUNT]`, aligned to at most 64 bytes, and any bits are a valid
/// value wherever its back end exists.
pub unsafe trait Lanes: Bits + 'static {
    /// The word in each lane.
    type Word: Word;
    /// The instruction set.
    type Backend: Backend;
    /// The number of lanes.
    const COUNT: usize = size_of::<Self>() / size_of::<Self::Word>();

    /// The back end that this vector proves.
    fn backend(self) -> Self::Backend;
    /// `word` in every lane.
    fn splat(backend: Self::Backend, word: Self::Word) -> Self;
    /// The smaller word of each lane.
    fn min(self, other: Self) -> Self;
    /// The larger word of each lane.
    fn max(self, other: Self) -> Self;
    /// The larger word of each lane, as signed numbers of at most 32 bits.
    fn max_signed(self, other: Self) -> Self;
    /// The sum of each lane, as signed numbers of at most 16 bits that stop at their limits.
    fn add_saturating(self, other: Self) -> Self;
    /// The mask of lanes that are equal.
    fn equals(self, other: Self) -> Self;
    /// The mask of lanes whose top bit is set.
    fn spread_top(self) -> Self;
    /// The number of bits set in each lane.
    fn count_ones(self) -> Self;
    /// The top bit of each lane, the first lane lowest.
    fn top_bits(self) -> u64;

    /// A bit for each lane that is at most the same lane of `other`.
    #[inline(always)]
    fn at_most(self, other: Self) -> u64 {
        self.min(other).equals(self).top_bits()
    }

    /// Bit `bit` of each lane, the first lane lowest.
    #[inline(always)]
    fn bit_plane(self, bit: usize) -> u64 {
        self.shl(Self::BITS - 1 - bit).top_bits()
    }

    /// The bits of `set` where `self` has ones, and those of `clear` elsewhere.
    #[inline(always)]
    fn select(self, set: Self, clear: Self) -> Self {
        let mask = self;
        ternary!(|mask, set, clear| (mask & set) | (!mask & clear))
    }

    /// `equal` in the lanes where `self` and `other` are, and `unequal` in the others.
    #[inline(always)]
    fn if_equal(self, other: Self, equal: Self, unequal: Self) -> Self {
        self.equals(other).select(equal, unequal)
    }

    /// The low bits of `value` in every lane.
    #[inline(always)]
    fn of(backend: Self::Backend, value: u64) -> Self {
        Self::splat(backend, Self::Word::truncate(value))
    }

    /// The first [`Self::COUNT`] of `source`.
    #[inline(always)]
    fn load(_proof: Self::Backend, source: &[Self::Word]) -> Self {
        // SAFETY: the slice has as many bytes as the vector, and the back end exists, so they are a valid one.
        unsafe { source[..Self::COUNT].as_ptr().cast::<Self>().read_unaligned() }
    }

    /// Writes the first [`Self::COUNT`] of `target`.
    #[inline(always)]
    fn store(self, target: &mut [Self::Word]) {
        // SAFETY: the slice has as many bytes as the vector, and any bits are valid words.
        unsafe { target[..Self::COUNT].as_mut_ptr().cast::<Self>().write_unaligned(self) }
    }

    /// The lanes.
    #[inline(always)]
    fn lanes(&self) -> &[Self::Word] {
        words(std::slice::from_ref(self))
    }

    /// The lanes, to be changed.
    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [Self::Word] {
        words_mut(std::slice::from_mut(self))
    }

    /// The same bits as lanes of another width.
    #[inline(always)]
    fn cast<W: Word>(self) -> <Self::Backend as Backend>::Lanes<W> {
        self.same_bits()
    }

    /// The same bits as any vector of the back end.
    #[inline(always)]
    fn same_bits<V: Lanes<Backend = Self::Backend>>(self) -> V {
        Lanes::load(self.backend(), bytemuck::cast_slice(self.lanes()))
    }
}

/// The words of `vectors`, one vector after the other.
#[inline(always)]
pub fn words<V: Lanes>(vectors: &[V]) -> &[V::Word] {
    // SAFETY: by the contract of `Lanes`, a vector is laid out as `COUNT` words.
    unsafe { std::slice::from_raw_parts(vectors.as_ptr().cast(), vectors.len() * V::COUNT) }
}

/// The words of `vectors`, to be changed.
#[inline(always)]
pub fn words_mut<V: Lanes>(vectors: &mut [V]) -> &mut [V::Word] {
    // SAFETY: by the contract of `Lanes`, a vector is laid out as `COUNT` words, and any bits are a valid one.
    unsafe { std::slice::from_raw_parts_mut(vectors.as_mut_ptr().cast(), vectors.len() * V::COUNT) }
}

/// The lanes that have a bit in `lanes`.
#[inline(always)]
pub fn lanes_of(mut lanes: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (lanes != 0).then_some(lanes.trailing_zeros() as usize)?;
        lanes &= lanes - 1;
        Some(lane)
    })
}

/// The block of `bytes` from `start` on, and `filler` after their end. It is put together from loads that overlap, since a
/// vector that is loaded from a fresh copy waits for the copy's stores.
#[inline(always)]
fn padded_block(bytes: &[u8], start: usize, filler: u8) -> Block {
    let rest = bytes.get(start..).unwrap_or_default();
    if let Some(block) = rest.first_chunk() {
        return *block;
    }
    let bits = 8 * rest.len() as u32;
    let own = match bytes.last_chunk() {
        Some(last) => u128::from_le_bytes(*last).unbounded_shr(u128::BITS - bits),
        None => few_bytes(rest),
    };
    (own | u128::from_le_bytes([filler; _]) << bits).to_le_bytes()
}

/// Fewer `bytes` than a block, as a little-endian number.
#[inline]
fn few_bytes(bytes: &[u8]) -> u128 {
    match bytes.first_chunk().zip(bytes.last_chunk()) {
        Some((first, last)) => {
            u128::from(u64::from_le_bytes(*first)) | u128::from(u64::from_le_bytes(*last)) << (8 * (bytes.len() - 8))
        }
        None => bytes.iter().rev().fold(0, |word: u64, &byte| word << 8 | u64::from(byte)).into(),
    }
}

/// An instruction set. A value of the type proves that the CPU has the instructions.
pub trait Backend: Copy + Debug + Send + Sync + 'static {
    /// The vector of words `W`.
    type Lanes<W: Word>: Lanes<Word = W, Backend = Self>;

    /// Whether [`Lanes::count_ones`] is one instruction.
    const COUNTS_AT_ONCE: bool = false;

    /// The entries that [`Self::pick`] chooses among in one instruction, or 0.
    const PICKED: usize = 0;

    /// Whether [`Self::pick_wide`] is one instruction.
    const PICKS_WIDE: bool = false;

    /// Runs `kernel`, compiled for this instruction set. Mark the closure `#[inline(always)]`.
    fn enter<R>(self, kernel: impl FnOnce() -> R) -> R;

    /// The entry of `table` for each byte. Bytes that are not printable ASCII give a value with the top bit set,
    /// as the table must for those that it holds.
    fn lookup(self, table: &SymbolTable, bytes: Self::Lanes<u8>) -> Self::Lanes<u8>;

    /// As many of `bytes` as fit in a vector, and `filler` after them.
    #[inline(always)]
    fn load_padded(self, bytes: &[u8], filler: u8) -> Self::Lanes<u8> {
        let count = Self::Lanes::<u8>::COUNT;
        if bytes.len() >= count {
            return Lanes::load(self, bytes);
        }
        self.join(
            #[inline(always)]
            |block| padded_block(bytes, block * size_of::<Block>(), filler),
        )
    }

    /// The entry of `table` for each byte that is below 16, or [`Self::PICKED`] if that is more. Where it is not,
    /// a byte that has its top bit set gives 0.
    fn pick(self, table: &[u8; 64], places: Self::Lanes<u8>) -> Self::Lanes<u8>;

    /// The entry of `table` for each byte that is below 128. A loop, unless [`Self::PICKS_WIDE`].
    #[inline(always)]
    fn pick_wide(self, table: &[u8; 128], mut places: Self::Lanes<u8>) -> Self::Lanes<u8> {
        places.lanes_mut().iter_mut().for_each(|place| *place = table[usize::from(*place % 128)]);
        places
    }

    /// The vector of `block(0)`, `block(1)` and so on.
    fn join<W: Word>(self, block: impl Fn(usize) -> Block) -> Self::Lanes<W>;

    /// In each block, the words of `a` and `b` by turns: those of the first halves, and those of the second.
    fn interleave<W: Word>(self, a: Self::Lanes<W>, b: Self::Lanes<W>) -> [Self::Lanes<W>; 2];

    /// Each word moved to the lane before, and the first word of `next` in the last lane.
    fn previous_lane<W: Word>(self, words: Self::Lanes<W>, next: Self::Lanes<W>) -> Self::Lanes<W>;

    /// Each word moved to the next lane. The first lane gets the word that fills all lanes of `first`.
    fn next_lane(self, words: Self::Lanes<u64>, first: Self::Lanes<u64>) -> Self::Lanes<u64>;

    /// `rows`, each moved over the zero bytes that start its lane of `differences`, or with `BACK` end it:
    /// over three or four where all are zero.
    #[inline(always)]
    fn skip_matches<const BACK: bool>(
        self,
        mut rows: Self::Lanes<u32>,
        differences: Self::Lanes<u32>,
    ) -> Self::Lanes<u32> {
        for ignored in [8, 16, 24] {
            let first = if BACK { differences.shr(ignored) } else { differences.shl(ignored) };
            rows = rows.sub(first.equals(Lanes::splat(self, 0)));
        }
        rows
    }

    /// For each byte of `places`, which is below 16, that entry of its own block of `tables`.
    fn shuffle(self, tables: Self::Lanes<u8>, places: Self::Lanes<u8>) -> Self::Lanes<u8>;
}
