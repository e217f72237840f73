//! The weights of any table, where each lane has sequences of its own.
//!
//! A lane's *profile* holds the weights of some of its symbols against each code. To meet a symbol of the other sequence,
//! each lane loads the block of that symbol's code, and a transpose turns the blocks into a vector for each profiled symbol.
//!
//! ```text
//!              lane 0   lane 1   lane 2          Each box is `BLOCKS` blocks.
//!   code 1    │      │ │██████│ │      │
//!   code 2    │██████│ │      │ │██████│         █ what the codes 2, 1, 2 load
//! ```

use super::encode::{CODES, index};
use crate::simd::transpose::{Square, block_words, load_alone, transpose};
use crate::simd::{Backend, Block, Lanes, Word, words};

/// The blocks of a cache line.
pub const LINE_BLOCKS: usize = 4;

/// For each code of the sequence that is profiled, its weight against each code of the other.
pub type WeightRows<W> = Box<[[W; CODES]; CODES]>;

/// The rows of `weight`.
pub fn weight_rows<W>(weight: impl Fn(usize, usize) -> W) -> WeightRows<W> {
    let rows = Vec::from_iter((0..CODES).map(|own| std::array::from_fn(|other| weight(own, other))));
    rows.try_into().ok().expect("there is a row for each code")
}

/// Writes the weights of `symbols` against each of so many `codes` to `profile`, `stride` vectors apart.
#[inline(always)]
pub fn profile_vector<V: Lanes>(
    rows: &WeightRows<V::Word>,
    codes: usize,
    symbols: &V,
    profile: &mut [V],
    stride: usize,
) {
    let side = block_words::<V::Word>();
    let blocks: &[Block] = bytemuck::cast_slice(rows.as_flattened());
    for first in (0..codes).step_by(side) {
        let block = first % CODES / side;
        let weights = transpose::<V::Backend, V::Word>(
            symbols.backend(),
            #[inline(always)]
            |lane| blocks[index(load_alone(&symbols.lanes()[lane])) * (CODES / side) + block],
        );
        for (code, weights) in (first..codes).zip(&weights[..side]) {
            profile[code * stride] = weights.same_bits();
        }
    }
}

/// Writes the `profile` of one sequence whose `symbols` are striped over the lanes, the first share in the last lane: for
/// each of so many `codes`, as many vectors as `scratch` has.
#[inline(always)]
pub fn striped_profile<V: Lanes>(
    rows: &WeightRows<V::Word>,
    codes: usize,
    symbols: &[impl Word],
    scratch: &mut [V],
    profile: &mut [V],
) {
    let share = scratch.len();
    scratch.fill(V::of(scratch[0].backend(), 0));
    for (lane, symbols) in (0..V::COUNT).rev().zip(symbols.chunks(share)) {
        scratch
            .iter_mut()
            .zip(symbols)
            .for_each(|(vector, &symbol)| vector.lanes_mut()[lane] = Word::truncate(symbol.into()));
    }
    for (place, symbols) in scratch.iter().enumerate() {
        profile_vector(rows, codes, symbols, &mut profile[place..], share);
    }
}

/// The profiles of all lanes, of `BLOCKS` blocks of symbols each. They lie in vectors that the caller keeps.
pub struct Profiles<V, const BLOCKS: usize>(std::marker::PhantomData<V>);

impl<V: Lanes, const BLOCKS: usize> Profiles<V, BLOCKS> {
    const SIDE: usize = block_words::<V::Word>();
    const BLOCKS_A_VECTOR: usize = V::COUNT / Self::SIDE;

    /// The vectors for each code. Where a lane has whole cache lines, a spare one spreads them over the cache's sets.
    pub const VECTORS_A_CODE: usize = (V::COUNT + BLOCKS / LINE_BLOCKS) * BLOCKS / Self::BLOCKS_A_VECTOR;

    /// The first block of `lane` among those of a code. The lanes lie as `transpose_blocks` leaves them.
    #[inline(always)]
    pub fn first_block(lane: usize) -> usize {
        (lane % Self::SIDE * Self::BLOCKS_A_VECTOR + lane / Self::SIDE) * BLOCKS
    }

    /// For each symbol of `block`, its weights against `codes`, of which each lane has one.
    #[inline(always)]
    pub fn against(
        backend: V::Backend,
        profiles: &[V],
        codes: &[V::Word],
        block: usize,
    ) -> Square<<V::Backend as Backend>::Lanes<V::Word>> {
        let codes = &codes[..V::COUNT];
        let blocks: &[Block] = bytemuck::cast_slice(words(profiles));
        let blocks_a_code = Self::VECTORS_A_CODE * Self::BLOCKS_A_VECTOR;
        // One check of the length spares one for each lane.
        let blocks = &blocks[block..][..(CODES - 1) * blocks_a_code + (V::COUNT - 1) * BLOCKS + 1];
        transpose::<V::Backend, V::Word>(
            backend,
            #[inline(always)]
            |lane| blocks[index(load_alone(&codes[lane])) * blocks_a_code + Self::first_block(lane)],
        )
    }
}
