//! A profile of each lane's query: its scores against each code that a row can have.

use std::ops::Range;

use super::scores::ROWS;
use super::sources::{CodeScores, as_bytes};
use crate::engine::weighted::encode::CODES;
use crate::engine::weighted::keys::{pick, picks};
use crate::simd::transpose::{block_words, load_alone, transpose};
use crate::simd::{Block, Lanes, words, words_mut};

/// A cache line of a profile: the scores of one code against a *span* of columns.
type ProfileLine = [Block; 4];

/// For each row of a strip and each lane, the place of its line among those of a span.
pub type Places = [[u16; 64]; ROWS];

/// The places of a span's columns among its [transposed](Profiles::transpose) scores.
pub const IN_TURN: [u8; 64] = {
    let (mut places, mut place) = ([0; 64], 0);
    while place < 64 {
        places[place] = place as u8;
        place = place + 1;
    }
    places
};

/// The columns of a span.
pub const fn span<W>() -> usize {
    size_of::<ProfileLine>() / size_of::<W>()
}

/// The profiles of all lanes: for each span, lane and code, a line. A span takes as many `vectors` for each code as
/// it has columns.
pub struct Profiles<S> {
    pub vectors: S,
    /// How many codes the rows have.
    pub codes: usize,
}

impl<V: Lanes> Profiles<&mut [V]> {
    /// Gives `lane` the profile of `query`, with padding after it. With `by_picks`, its codes are below [`PICKED_CODES`].
    #[inline(always)]
    pub fn fill(
        &mut self,
        backend: V::Backend,
        scores: &CodeScores<V::Word>,
        lane: usize,
        query: &[V::Word],
        by_picks: bool,
    ) {
        let (span, per_line) = (span::<V::Word>(), span::<V::Word>() / V::COUNT);
        for (index, lines) in self.vectors.chunks_exact_mut(span * self.codes).enumerate() {
            let (mut padded, query) = ([V::of(backend, 0); 4], query.get(index * span..).unwrap_or_default());
            match query.get(..span) {
                Some(whole) => words_mut(&mut padded)[..span].copy_from_slice(whole),
                None => words_mut(&mut padded)[..query.len()].copy_from_slice(query),
            }
            let lines = lines[lane * self.codes * per_line..][..self.codes * per_line].chunks_exact_mut(per_line);
            for (line, table) in lines.zip(&scores.of_row) {
                if const { picks::<V::Backend, V::Word>() } && by_picks {
                    for (scores, &codes) in line.iter_mut().zip(&padded) {
                        *scores = pick(as_bytes(table), codes);
                    }
                } else {
                    for (score, &code) in words_mut(line).iter_mut().zip(words(&padded)) {
                        *score = table[code.into() as usize % CODES];
                    }
                }
            }
        }
    }
}

impl<V: Lanes> Profiles<&[V]> {
    /// Finds the lines of `rows`.
    #[inline(always)]
    pub fn place(&self, rows: &[V], places: &mut Places) {
        for (places, codes) in places.iter_mut().zip(rows) {
            for (lane, (place, &code)) in places.iter_mut().zip(codes.lanes()).enumerate() {
                *place = (lane * self.codes) as u16 + code.into() as u16;
            }
        }
    }

    /// Writes the scores of those `columns` that lie in the span of the first, for the rows with these `places`.
    #[inline(always)]
    pub fn transpose(&self, backend: V::Backend, columns: Range<usize>, places: &Places, out: &mut [[V; ROWS]; CODES]) {
        let side = block_words::<V::Word>();
        let count = V::COUNT * self.codes;
        let index = columns.start / span::<V::Word>();
        let lines = &bytemuck::cast_slice::<_, ProfileLine>(words(self.vectors))[index * count..][..count];
        for block in columns.start / side % 4..(columns.end.div_ceil(side) - 4 * index).min(4) {
            for (row, places) in places.iter().enumerate() {
                let square = transpose::<V::Backend, V::Word>(
                    backend,
                    #[inline(always)]
                    |lane| lines[usize::from(load_alone(&places[lane]))][block],
                );
                for (column, scores) in square[..side].iter().enumerate() {
                    out[block * side + column][row] = scores.same_bits();
                }
            }
        }
    }
}
