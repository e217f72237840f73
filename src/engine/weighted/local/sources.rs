//! Four ways to get the scores of a strip's rows against a column, the quickest first.
//!
//! Padding scores 0. So a cell of padding can only tie with a real cell above it or to its left, which the tie rule prefers.

use std::ops::Range;

use super::kernel::ScoreSource;
use super::scores::ROWS;
use crate::engine::weighted::encode::CODES;
use crate::engine::weighted::keys::Keys;
use crate::engine::weighted::profiles::{LINE_BLOCKS, Profiles, WeightRows, profile_vector};
use crate::simd::transpose::block_words;
use crate::simd::{Lanes, Word};

/// How the lanes of a run get their scores.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScoreLookup {
    /// All lanes have one query, so each strip has a profile of its rows (Rognes 2011).
    RowProfile,
    /// One shuffle of the sum of two keys.
    Keys,
    /// A few permutes of a [`Grid`](super::grid::Grid).
    Grid,
    /// Each lane has a profile of its query, and the lanes' profiles are transposed.
    QueryProfiles,
}

/// The scores [by keys](ScoreLookup::Keys).
pub struct Keyed<'a, V> {
    pub keys: Keys,
    pub rows: &'a [V; ROWS],
    pub columns: &'a [V],
}

impl<V: Lanes> ScoreSource<V> for Keyed<'_, V> {
    #[inline(always)]
    fn scores(&self, column: usize) -> [V; ROWS] {
        let key = self.columns[column];
        let mut scores = *self.rows;
        for score in &mut scores {
            *score = self.keys.value(*score, key);
        }
        scores
    }
}

/// Scores that lie ready.
pub struct StoredScores<'a, V> {
    pub scores: &'a [[V; ROWS]; CODES],
    /// The place of each column's, from the column `first` on.
    pub places: &'a [u8],
    pub first: usize,
}

impl<V: Lanes> ScoreSource<V> for StoredScores<'_, V> {
    #[inline(always)]
    fn scores(&self, column: usize) -> [V; ROWS] {
        self.scores[usize::from(self.places[column - self.first]) % CODES]
    }
}

/// The places of [stored scores](StoredScores) that lie in the order of their columns.
pub const IN_TURN: [u8; 64] = {
    let mut places = [0; 64];
    let mut place = 0;
    while place < 64 {
        places[place] = place as u8;
        place += 1;
    }
    places
};

/// The columns of a *span*, whose scores against one code fill a cache line.
pub const fn span<W>() -> usize {
    LINE_BLOCKS * block_words::<W>()
}

/// The [profiles of the queries](ScoreLookup::QueryProfiles) in one span. The spans follow each other in memory.
pub type SpanProfiles<V> = Profiles<V, LINE_BLOCKS>;

/// The vectors of the profiles of so many `columns`, where rows have so many `codes`. The last span has room for any code.
pub fn profile_vectors<V: Lanes>(columns: usize, codes: usize) -> usize {
    (columns / span::<V::Word>() * codes + CODES) * SpanProfiles::<V>::VECTORS_A_CODE
}

/// Gives `lane` the profile of the first `columns` of `query`, with padding after its end.
#[inline(always)]
pub fn profile_query<V: Lanes>(
    profiles: &mut [V],
    scores: &WeightRows<V::Word>,
    codes: usize,
    lane: usize,
    query: &[V::Word],
    columns: usize,
) {
    let span = span::<V::Word>();
    let first_place = SpanProfiles::<V>::first_block(lane) * block_words::<V::Word>() / V::COUNT;
    for column in (0..columns).step_by(V::COUNT) {
        let mut symbols = V::of(profiles[0].backend(), 0);
        match query.get(column..).unwrap_or_default() {
            rest if rest.len() >= V::COUNT => symbols = V::load(symbols.backend(), rest),
            rest => symbols.lanes_mut()[..rest.len()].copy_from_slice(rest),
        }
        let stride = SpanProfiles::<V>::VECTORS_A_CODE;
        let place = column / span * codes * stride + first_place + column % span / V::COUNT;
        profile_vector(scores, codes, &symbols, &mut profiles[place..], stride);
    }
}

/// Writes the scores of `rows` against those `columns` that lie in the span of the first, from the queries' `profiles`.
#[inline(always)]
pub fn look_up_span<V: Lanes>(
    profiles: &[V],
    codes: usize,
    rows: &[V; ROWS],
    columns: Range<usize>,
    out: &mut [[V; ROWS]; CODES],
) {
    let side = block_words::<V::Word>();
    let number = columns.start / span::<V::Word>();
    let profiles = &profiles[number * codes * SpanProfiles::<V>::VECTORS_A_CODE..];
    let blocks = columns.start / side % LINE_BLOCKS..LINE_BLOCKS.min(columns.end.div_ceil(side) - number * LINE_BLOCKS);
    for block in blocks {
        for (row, codes) in rows.iter().enumerate() {
            let square = SpanProfiles::against(codes.backend(), profiles, codes.lanes(), block);
            for (column, scores) in square[..side].iter().enumerate() {
                out[block * side + column][row] = scores.same_bits();
            }
        }
    }
}

/// A table of bytes, where words are bytes.
#[inline(always)]
pub fn as_bytes<W: Word>(table: &[W; CODES]) -> &[u8; CODES] {
    bytemuck::cast_slice(table).first_chunk().expect("a word has a byte")
}
