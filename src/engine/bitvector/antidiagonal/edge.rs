//! A stretch of one row of the table, at two bits a cell: what one stripe hands to the next.
//!
//! No cost in an edge is below the true one, and those on a best path are exact.

use super::table::{Cell, WORD};
use crate::engine::bitvector::step::Carry;

/// The differences along 64 columns, the first in the lowest bit.
pub type Block = Carry<u64>;

/// A block of deletions, as an edge goes on past its end.
pub const RISING: Block = Block { not_plus: 0, minus: 0 };

/// The sum of the first `columns` differences of a block, for 1 to 64 columns.
#[inline(always)]
pub fn rise(block: Block, columns: i64) -> i64 {
    let count = |bits: u64| i64::from((bits << (WORD - columns)).count_ones());
    count(!block.not_plus) - count(block.minus)
}

/// The costs along a row. The default is the table's first row.
#[derive(Clone, Debug, Default)]
pub struct Edge {
    /// The first cell. Left of the table, where costs grow with the distance from it, its column is negative.
    pub start: Cell,
    /// The cost of the first cell.
    pub first_cost: i64,
    /// The cost of the last cell.
    pub last_cost: i64,
    pub blocks: Vec<Block>,
}

impl Edge {
    /// The last cell.
    pub fn end(&self) -> Cell {
        Cell { column: self.start.column + WORD * self.blocks.len() as i64, ..self.start }
    }

    /// Becomes a copy of `other`, in the memory that it has.
    pub fn copy(&mut self, other: &Self) {
        self.blocks.clone_from(&other.blocks);
        (self.start, self.first_cost, self.last_cost) = (other.start, other.first_cost, other.last_cost);
    }

    /// The cost of some path to `column`.
    pub fn cost_at(&self, column: i64) -> i64 {
        let mut left = column - self.start.column;
        let mut cost = self.first_cost;
        for &block in &self.blocks {
            if left <= 0 {
                break;
            }
            cost += rise(block, left.min(WORD));
            left -= left.min(WORD);
        }
        cost + left.abs()
    }

    /// Drops blocks from both ends until `keep` accepts one. Tells whether any is left.
    #[inline(always)]
    pub fn trim(&mut self, keep: impl Fn(Span) -> bool) -> bool {
        while let Some(&block) = self.blocks.last() {
            let cost = self.last_cost - rise(block, WORD);
            if keep(Span { column: self.end().column - WORD, costs: [cost, self.last_cost], block }) {
                break;
            }
            self.last_cost = cost;
            self.blocks.pop();
        }
        let mut dropped = 0;
        for &block in &self.blocks {
            let cost = self.first_cost + rise(block, WORD);
            if keep(Span { column: self.start.column, costs: [self.first_cost, cost], block }) {
                break;
            }
            self.first_cost = cost;
            self.start.column += WORD;
            dropped += 1;
        }
        self.blocks.drain(..dropped);
        !self.blocks.is_empty()
    }
}

/// The 65 cells around the differences of one block.
#[derive(Clone, Copy)]
pub struct Span {
    /// The column of the first.
    pub column: i64,
    /// The costs of the first and the last.
    pub costs: [i64; 2],
    block: Block,
}

impl Span {
    /// A cost that none of the cells is below.
    #[inline(always)]
    pub fn floor(self) -> i64 {
        self.costs[0] - i64::from(self.block.minus.count_ones())
    }
}
