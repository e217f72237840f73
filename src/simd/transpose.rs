//! Transposing words between lanes and vectors.
//!
//! Every back end shuffles cheaply within a *block* of 16 bytes, so a transpose loads blocks from
//! where they lie and then works in all the blocks of a vector at once.

use super::lanes::{Backend, Block, Lanes, Word};

/// As many vectors as a block has bytes. With wider words, only the first [`block_words`] count.
pub type Square<V> = [V; 16];

/// How many words fill a block.
pub const fn block_words<W>() -> usize {
    size_of::<Block>() / size_of::<W>()
}

/// Loads `word` by itself. The compiler would load its neighbours with it as a vector, and extract each at a higher cost.
#[inline(always)]
pub fn load_alone<W: Word>(word: &W) -> W {
    // SAFETY: a reference is valid and aligned for a read, and a word is `Copy`.
    unsafe { std::ptr::read_volatile(word) }
}

/// Vectors whose lane `l` has, in turn, the words of `block_of(l)`.
#[inline(always)]
pub fn transpose<B: Backend, W: Word>(backend: B, block_of: impl Fn(usize) -> Block) -> Square<B::Lanes<W>> {
    let mut square = [Lanes::splat(backend, W::default()); 16];
    macro_rules! join {
        ($($lane:literal)*) => {$(
            if $lane < block_words::<W>() {
                square[$lane] = backend.join(#[inline(always)] |block| block_of(block * block_words::<W>() + $lane));
            }
        )*};
    }
    join!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
    transpose_blocks(backend, square)
}

/// Swaps vectors and words within each block: word `w` of vector `v` becomes word `v` of vector `w`.
#[inline(always)]
pub fn transpose_blocks<B: Backend, W: Word>(backend: B, square: Square<B::Lanes<W>>) -> Square<B::Lanes<W>> {
    let mut square = shuffle(backend, square);
    if W::BITS <= 32 {
        square = shuffle(backend, square);
    }
    if W::BITS <= 16 {
        square = shuffle(backend, square);
    }
    if W::BITS == 8 { shuffle(backend, square) } else { square }
}

/// One perfect shuffle of the words in each block of a square.
#[inline(always)]
fn shuffle<B: Backend, W: Word>(backend: B, square: Square<B::Lanes<W>>) -> Square<B::Lanes<W>> {
    let mut shuffled = square;
    let half = block_words::<W>() / 2;
    for index in 0..half {
        [shuffled[2 * index], shuffled[2 * index + 1]] = backend.interleave(square[index], square[index + half]);
    }
    shuffled
}
