//! The values in the last column of tables that take one bit of a vector each, from the differences down it.
//!
//! Of `n` lanes, table `i` has bit `i / n` of lane `i % n`.

use super::step::{Deltas, Step};
use crate::simd::Lanes;

/// The most rows of a column.
pub const MOST_ROWS: usize = 511;
const MOST_BITS: usize = (2 * MOST_ROWS).ilog2() as usize + 1;

/// For each table, the sum of its differences so far, each raised by 1. The lowest bit is first.
pub struct ColumnSums<V> {
    bits: [V; MOST_BITS],
    used: usize,
    rows: usize,
}

impl<V: Lanes<Word = u32>> ColumnSums<V> {
    /// Zeros, to which so many `rows` are to be added.
    #[inline(always)]
    pub fn new(backend: V::Backend, rows: usize) -> Self {
        assert!(rows <= MOST_ROWS, "the sum of a column fits its bits");
        Self { bits: [V::of(backend, 0); _], used: (2 * rows + 1).ilog2() as usize + 1, rows }
    }

    /// Adds a row, which counts as a difference of 0 in all tables but those whose `own` it is.
    #[inline(always)]
    pub fn add<S: Step>(&mut self, Deltas { plus, minus }: Deltas<V>, own: V) {
        let ones = if S::HAS_ZEROS { !(own & (plus | minus)) } else { !own };
        let mut carry = (self.bits[0] & ones) | (own & plus);
        self.bits[0] = self.bits[0] ^ ones;
        for bit in &mut self.bits[1..self.used] {
            let before = *bit;
            *bit = before ^ carry;
            carry = before & carry;
        }
    }

    /// Sets the `costs` of all tables, whose columns start at `top`. Each half of a lane gathers the bits of one table.
    #[inline(always)]
    pub fn write_out(&self, top: usize, costs: &mut [u32]) {
        let backend = self.bits[0].backend();
        let offset = V::of(backend, top.wrapping_sub(self.rows) as u64);
        let mut halves = [V::of(backend, 0); 16];
        for &bits in self.bits[..self.used].iter().rev() {
            for (bit, halves) in halves.iter_mut().enumerate() {
                *halves = halves.add(*halves) | (bits.shr(bit) & V::of(backend, 0x1_0001));
            }
        }
        let costs = &mut costs[..32 * V::COUNT];
        for (bit, &halves) in halves.iter().enumerate() {
            (halves & V::of(backend, 0xFFFF)).add(offset).store(&mut costs[bit * V::COUNT..]);
            halves.shr(16).add(offset).store(&mut costs[(16 + bit) * V::COUNT..]);
        }
    }
}
