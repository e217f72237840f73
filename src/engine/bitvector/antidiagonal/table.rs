//! The table of one pair: its sequences as bit planes, and its corner.
//!
//! The query is padded to whole words, and the reference by as many symbols. The padding is zeros, which
//! match each other, and a common suffix changes neither the distance nor the alignment before it.

use crate::engine::UnitSetup;
use crate::engine::bitvector::planes::{PlaneEncoder, Planes};
use crate::model::error::BadSymbol;
use crate::simd::Backend;

/// A vector of 64-bit words.
pub type WordVector<B> = <B as Backend>::Lanes<u64>;

/// The rows in a word, and the columns in a block of a boundary.
pub const WORD: i64 = 64;

/// A cell of the table, by the number of symbols before it in each sequence.
#[derive(Clone, Copy, Debug, Default)]
pub struct TableCell {
    pub row: i64,
    pub column: i64,
}

impl TableCell {
    /// Its diagonal, which grows to the right.
    pub fn diagonal(self) -> i64 {
        self.column - self.row
    }
}

/// One pair, ready for the kernels.
#[derive(Debug)]
pub struct PairTable {
    pub setup: UnitSetup,
    /// Whether the first row is all zeros, as in infix mode.
    pub free_start: bool,
    pub query: Planes,
    pub reference: Planes,
    encoder: PlaneEncoder,
}

impl PairTable {
    /// No pair yet.
    pub fn new(setup: UnitSetup) -> Self {
        let (query, reference) = Default::default();
        Self { setup, free_start: false, query, reference, encoder: PlaneEncoder::new(setup.matching) }
    }

    /// Checks and takes a pair.
    pub fn load(&mut self, query: &[u8], reference: &[u8]) -> Result<(), BadSymbol> {
        self.query.load(self.setup.cpu, &self.encoder, query)?;
        self.reference.load(self.setup.cpu, &self.encoder, reference)
    }

    /// The padded table, from its corner to its first cell.
    pub fn reversed(&self) -> Self {
        let TableCell { row, column } = self.corner();
        Self { query: self.query.reversed(row as usize), reference: self.reference.reversed(column as usize), ..*self }
    }

    /// The length of the query.
    pub fn rows(&self) -> i64 {
        self.query.length as i64
    }

    /// The length of the reference.
    pub fn columns(&self) -> i64 {
        self.reference.length as i64
    }

    /// The last cell of the padded table.
    pub fn corner(&self) -> TableCell {
        self.corner_in_stripes_of(WORD)
    }

    /// The last cell, where the query is padded to a multiple of `rows`.
    pub fn corner_in_stripes_of(&self, rows: i64) -> TableCell {
        let padding = (-self.rows()).rem_euclid(rows);
        TableCell { row: self.rows() + padding, column: self.columns() + padding }
    }

    /// The number of planes that the pair needs.
    pub fn plane_count(&self) -> usize {
        self.query.count.max(self.reference.count)
    }

    /// Whether the table needs the step [`FreeIndel`](crate::engine::bitvector::step::FreeIndel).
    pub fn is_free_indel(&self) -> bool {
        self.free_start && !self.setup.metric.substitutes()
    }

    /// Under IUPAC matching, whether each symbol stands for one base, which is to say that it excludes three.
    pub fn has_only_bases(&self) -> bool {
        [&self.query, &self.reference].into_iter().all(|sequence| {
            let excluded = sequence.first::<4>().into_iter().flatten().map(|word| word.count_ones() as usize);
            excluded.sum::<usize>() == 3 * sequence.length
        })
    }

    /// The bits in a vector.
    pub fn vector_rows(&self) -> i64 {
        self.setup.cpu.vector_bytes() as i64 * 8
    }
}
