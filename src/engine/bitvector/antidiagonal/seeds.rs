//! A lower bound on the cost of the rows still to come.
//!
//! A seed is a k-mer of the query. If it occurs nowhere on the diagonals that a path within the bound
//! can use, the path has an edit inside it. So disjoint absent seeds count edits: the seed heuristic of Groot Koerkamp
//! and Ivanov (2024). Here a seed may start anywhere, and a greedy choice from the end takes the most, which
//! counts nearly every edit that is a seed's length from the next.

use super::kmers::{Kmers, key};
use super::table::{PairTable, WORD};

/// The longest seed, whose index takes 16 MB. Serves `edit/megabase`.
const LONGEST: i64 = 11;
/// The symbols whose seeds come from one read of the planes.
const STRIDE: i64 = 32;

/// The number of disjoint absent seeds below each word's first row. The default knows of none.
#[derive(Debug, Default)]
pub struct Seeds {
    counts: Vec<u32>,
    /// For each key, the leftmost column so far where it starts.
    leftmost: Vec<u32>,
}

impl Seeds {
    /// The least cost of the rows from `row`, the first of a word, to the end.
    pub fn below(&self, row: i64) -> i64 {
        self.counts.get((row / WORD) as usize).map_or(0, |&count| count.into())
    }

    /// Forgets all seeds.
    pub fn clear(&mut self) {
        self.counts.clear();
    }

    /// Counts the seeds for paths that cost at most `bound`.
    pub fn count(&mut self, table: &PairTable, bound: i64) {
        self.counts.clear();
        if table.setup.matching.iupac && !table.has_only_bases() {
            return;
        }
        // Long enough that chance puts few seeds on the diagonals in use.
        let length = (i64::from(bound.max(1).ilog2()) / 2 + 2).min(LONGEST);
        let end_diagonal = table.corner().diagonal();
        let (lowest, highest) = ((end_diagonal - bound) >> 1, (end_diagonal + bound) >> 1);
        let (query, reference) = (Kmers::new(&table.query), Kmers::new(&table.reference));
        self.leftmost.clear();
        self.leftmost.resize(1 << (2 * length), u32::MAX);
        self.counts.resize((table.corner().row / WORD) as usize, 0);
        let (mut count, mut next_seed, mut indexed) = (0, table.rows() - length, table.columns());
        for start in (0..table.corner().row / STRIDE).rev().map(|stride| stride * STRIDE) {
            while indexed > (start + lowest).max(0) {
                indexed = (indexed - STRIDE).max(0);
                let bits = reference.bits(indexed);
                for offset in (0..STRIDE).rev() {
                    self.leftmost[key(bits, offset, length)] = (indexed + offset) as u32;
                }
            }
            let bits = query.bits(start);
            let mut absent = 0_u64;
            for offset in (0..STRIDE).rev() {
                let found = i64::from(self.leftmost[key(bits, offset, length)]);
                absent = absent << 1 | u64::from(found > start + STRIDE + highest);
            }
            while next_seed >= start {
                let allowed = absent & u64::MAX >> (63 - (next_seed - start).min(63));
                let Some(offset) = allowed.checked_ilog2() else { break };
                count += 1;
                next_seed = start + i64::from(offset) - length;
            }
            self.counts[(start / WORD) as usize] = count;
        }
    }
}
