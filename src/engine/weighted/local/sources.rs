//! Four ways to get the scores of a strip's rows against a column, the quickest first.
//!
//! Padding scores 0. So a cell of padding can only tie with a real cell above it or to its left, which the tie rule prefers.

use super::height::low_bits;
use super::kernel::ScoreSource;
use super::scores::{ROWS, UnitScores};
use crate::engine::weighted::encode::CODES;
use crate::engine::weighted::keys::Keys;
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

/// The scores of all codes, as words.
#[derive(Debug)]
pub struct CodeScores<W> {
    /// For each code of a reference, against each of a query; and the other way round.
    pub of_row: Vec<[W; CODES]>,
    pub of_column: Vec<[W; CODES]>,
}

impl<W: Word> CodeScores<W> {
    pub fn new(scores: &UnitScores) -> Self {
        let table = |score: &dyn Fn(usize, usize) -> Option<i64>| {
            Vec::from_iter((0..CODES).map(|a| std::array::from_fn(|b| low_bits(score(a, b).unwrap_or(0)))))
        };
        Self { of_row: table(&|a, b| scores.of(a, b)), of_column: table(&|a, b| scores.of(b, a)) }
    }
}

/// A table of bytes, where words are bytes.
#[inline(always)]
pub fn as_bytes<W: Word>(table: &[W; CODES]) -> &[u8; CODES] {
    bytemuck::cast_slice(table).first_chunk().expect("a word has a byte")
}
