//! The table of one pair: its sequences as bit planes, and its corner.
//!
//! The query is padded to whole words, and the reference by as many symbols. The padding is zeros, which
//! match each other, and a common suffix changes neither the distance nor the alignment before it.

use crate::engine::UnitSetup;
use crate::engine::bitvector::planes::{Encoded, Planes};
use crate::simd::Backend;

/// A vector of 64-bit words.
pub type Words<B> = <B as Backend>::Lanes<u64>;

/// The rows in a word, and the columns in a block of an edge.
pub const WORD: i64 = 64;

/// A cell of the table, by the number of symbols before it in each sequence.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cell {
    pub row: i64,
    pub column: i64,
}

impl Cell {
    /// Its diagonal, which grows to the right.
    pub fn diagonal(self) -> i64 {
        self.column - self.row
    }
}

/// One pair, ready for the kernels.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    pub setup: UnitSetup,
    pub store: &'a Planes,
    pub query: Encoded,
    pub reference: Encoded,
}

impl<'a> Table<'a> {
    /// The length of the query.
    pub fn rows(&self) -> i64 {
        self.query.length() as i64
    }

    /// The length of the reference.
    pub fn columns(&self) -> i64 {
        self.reference.length() as i64
    }

    /// The last cell of the padded table.
    pub fn corner(&self) -> Cell {
        let padding = -self.rows() & (WORD - 1);
        Cell { row: self.rows() + padding, column: self.columns() + padding }
    }

    /// The number of planes that the pair needs.
    pub fn plane_count(&self) -> usize {
        self.query.planes().max(self.reference.planes())
    }

    /// Under IUPAC matching, whether each symbol stands for one base, which is to say that it excludes three.
    pub fn has_only_bases(&self) -> bool {
        [self.query, self.reference].into_iter().all(|sequence| {
            let excluded = self.planes::<4>(sequence).into_iter().flatten().map(|word| word.count_ones() as usize);
            excluded.sum::<usize>() == 3 * sequence.length()
        })
    }

    /// The bits in a vector.
    pub fn vector_rows(&self) -> i64 {
        self.setup.cpu.vector_bytes() as i64 * 8
    }

    /// The first planes of one of the two sequences.
    #[inline(always)]
    pub fn planes<const PLANES: usize>(&self, sequence: Encoded) -> [&'a [u64]; PLANES] {
        let mut planes = [&[][..]; PLANES];
        for (index, plane) in planes.iter_mut().enumerate() {
            *plane = self.store.plane(sequence, index);
        }
        planes
    }
}

/// A word of a plane, which is zero on both sides of the sequence.
#[inline(always)]
pub fn word_at(plane: &[u64], index: i64) -> u64 {
    plane.get(index as usize).copied().unwrap_or(0)
}

/// The 64 bits of a plane from `start` on.
#[inline(always)]
pub fn window(plane: &[u64], start: i64) -> u64 {
    let index = start >> 6;
    let both = u128::from(word_at(plane, index + 1)) << 64 | u128::from(word_at(plane, index));
    (both >> (start & 63)) as u64
}
