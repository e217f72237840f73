//! The scores of any two of 25 codes, by permutes of whole tables.
//!
//! This is for proteins that each have a lane. Their profiles would not stay in the cache.

use super::scores::{ROWS, UnitScores};
use crate::engine::weighted::encode::CODES;
use crate::engine::weighted::keys::{PICKED_CODES, pick};
use crate::simd::{Backend, Lanes, Word};

/// The codes that have a rank, padding included, and those of them whose rows fit one table.
const RANKS: usize = 25;
const RANKS_IN_A_TABLE: usize = 128 / RANKS;

/// Whether the back end looks up words `W` in a [`Grid`].
pub const fn has_grid<B: Backend, W: Word>() -> bool {
    B::PICKS_WIDE && W::BITS == 8
}

/// The scores, by the ranks of codes among those that have weights.
#[derive(Debug)]
pub struct Grid {
    /// The codes up to this one have ranks.
    pub last_code: u8,
    pub ranks: [u8; CODES],
    /// For the code of a row: its table, and where its scores start there.
    tables_of_rows: [u8; CODES],
    starts: [u8; CODES],
    tables: [[u8; 128]; RANKS / RANKS_IN_A_TABLE],
}

impl Grid {
    pub fn new(scores: &UnitScores) -> Self {
        let has_weights = |&code: &usize| code == 0 || scores.of(code, code).is_some();
        let codes = Vec::from_iter((0..PICKED_CODES).filter(has_weights).take(RANKS));
        let (mut ranks, mut tables) = ([0; CODES], [[0; 128]; RANKS / RANKS_IN_A_TABLE]);
        for (rank, &row) in codes.iter().enumerate() {
            ranks[row] = rank as u8;
            let own = &mut tables[rank / RANKS_IN_A_TABLE][rank % RANKS_IN_A_TABLE * RANKS..];
            own.iter_mut().zip(&codes).for_each(|(score, &column)| *score = scores.of(row, column).unwrap_or(0) as u8);
        }
        Self {
            last_code: codes[codes.len() - 1] as u8,
            ranks,
            tables_of_rows: ranks.map(|rank| rank / RANKS_IN_A_TABLE as u8),
            starts: ranks.map(|rank| rank % RANKS_IN_A_TABLE as u8 * RANKS as u8),
            tables,
        }
    }

    /// Writes the scores of the codes of `rows` against the ranks of each of `columns`.
    #[inline(always)]
    pub fn look_up<V: Lanes>(&self, rows: &[V; ROWS], columns: &[V], out: &mut [[V; ROWS]]) {
        let backend = rows[0].backend();
        let tables = self.tables;
        for (row, &codes) in rows.iter().enumerate() {
            let (own_table, start) = (pick(&self.tables_of_rows, codes), pick(&self.starts, codes));
            for (&rank, out) in columns.iter().zip(&mut *out) {
                // A lane holds the place of its score until its own table comes.
                let mut found = start.add(rank);
                for (number, table) in tables.iter().enumerate() {
                    let entries = backend.pick_wide(table, found.cast()).same_bits();
                    found = own_table.if_equal(V::of(backend, number as u64), entries, found);
                }
                out[row] = found;
            }
        }
    }
}
