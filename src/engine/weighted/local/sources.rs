//! Four ways to get the scores of a strip's rows against a column, the quickest first. Padding scores 0.

use super::height::low_bits;
use super::kernel::ScoreSource;
use super::scores::{ROWS, UnitScores};
use crate::engine::weighted::encode::CODES;
use crate::simd::{Backend, Lanes, Word};

/// How the lanes of a run get their scores.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scored {
    /// All lanes have one query, so each strip has a profile of its rows (Rognes 2011).
    RowProfile,
    /// One shuffle of the sum of two keys.
    Keys,
    /// A few permutes of a [`Grid`](super::grid::Grid).
    Grid,
    /// Each lane has a profile of its query, and the lanes' profiles are transposed.
    QueryProfiles,
}

/// The codes that [`pick`] takes.
pub const PICKED_CODES: usize = 32;

/// Whether the back end looks up words `W` by shuffles.
pub const fn picks<B: Backend, W: Word>() -> bool {
    B::PICKED > 0 && W::BITS == 8
}

/// The entry of a table of bytes for each of `codes`, which are below [`PICKED_CODES`].
#[inline(always)]
pub fn pick<V: Lanes>(table: &[u8; CODES], codes: V) -> V {
    let (backend, [low, high]) = (codes.backend(), [0, 16].map(|at| table[at..].first_chunk().unwrap_or(&[0; 64])));
    if V::Backend::PICKED >= PICKED_CODES {
        return backend.pick(low, codes.cast()).same_bits();
    }
    let [first, second] = [codes.add(V::of(backend, 0x70)), codes.sub(V::of(backend, 16))];
    (backend.pick(low, first.cast()) | backend.pick(high, second.cast())).same_bits()
}

/// Keys for the codes, whose sum is the place of their score in a table of 16.
#[derive(Debug)]
pub struct Keys {
    /// The codes up to this one have keys.
    pub last_code: u8,
    pub of_rows: [u8; CODES],
    pub of_columns: [u8; CODES],
    pub table: [u8; 64],
}

impl Keys {
    /// The keys that take the most codes, for a back end that picks among so many entries.
    pub fn new(scores: &UnitScores, picked: usize) -> Self {
        // By a code's rank: any 16 that only match or not; the four bases and all the rest as N; any four.
        let schemes: [fn(u8) -> [u8; 2]; 3] = [
            |rank| [rank.wrapping_neg() % 16, rank % 16],
            |rank| if rank < 4 { [3 - rank, rank] } else { [7, 7] },
            |rank| [rank % 4 * 4, rank % 4],
        ];
        let padding = if picked > 16 { 31 } else { 0xC0 };
        let keys_by = |scheme: fn(u8) -> [u8; 2]| {
            let key = |side: usize| {
                std::array::from_fn(|code| (code as u8).checked_sub(1).map_or(padding, |rank| scheme(rank)[side]))
            };
            let (of_rows, of_columns, mut table): ([u8; CODES], [u8; CODES], _) = (key(0), key(1), [None; 16]);
            let mut agrees = |row: usize, column: usize| {
                let entry = &mut table[usize::from(of_rows[row] + of_columns[column]) % 16];
                scores.of(row, column).is_none_or(|score| *entry.get_or_insert(score) == score)
            };
            let taken = (1..PICKED_CODES)
                .take_while(|&code| (1..=code).all(|other| agrees(code, other) && agrees(other, code)));
            let last_code = taken.count() as u8;
            let table = std::array::from_fn(|sum| table[sum % 16].filter(|_| sum < 31).unwrap_or(0) as u8);
            Self { last_code, of_rows, of_columns, table }
        };
        schemes
            .map(keys_by)
            .into_iter()
            .reduce(|a, b| if b.last_code > a.last_code { b } else { a })
            .expect("there are three")
    }
}

/// The scores [by keys](Scored::Keys).
pub struct Keyed<'a, V> {
    pub table: [u8; 64],
    pub rows: &'a [V; ROWS],
    pub columns: &'a [V],
}

impl<V: Lanes> ScoreSource<V> for Keyed<'_, V> {
    #[inline(always)]
    fn scores(&self, column: usize) -> [V; ROWS] {
        let (key, mut scores) = (self.columns[column], *self.rows);
        for score in &mut scores {
            *score = key.backend().pick(&self.table, score.add(key).cast()).same_bits();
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
