//! A part of one row of the table, at two bits a cell: what one stripe hands to the next.
//!
//! No cost in a boundary is below the true one, and those on a best path are exact.

use super::table::{TableCell, WORD};
use crate::engine::bitvector::step::Carry;

/// The differences along 64 columns, the first in the lowest bit.
pub type RowBlock = Carry<u64>;

/// A block of deletions, as a boundary goes on past its end.
pub const RISING: RowBlock = RowBlock { not_plus: 0, minus: 0 };

/// A block of equal costs, as a free start has.
pub const FLAT: RowBlock = RowBlock { not_plus: u64::MAX, minus: 0 };

/// The sum of the first `columns` differences of a block, for 1 to 64 columns.
#[inline(always)]
pub fn rise(block: RowBlock, columns: i64) -> i64 {
    let count = |bits: u64| i64::from((bits << (WORD - columns)).count_ones());
    count(!block.not_plus) - count(block.minus)
}

/// The costs along a row. The default is the table's first row.
#[derive(Clone, Debug, Default)]
pub struct Boundary {
    /// The first cell. Left of the table, where costs grow with the distance from it, its column is negative.
    pub start: TableCell,
    /// The cost of the first cell.
    pub first_cost: i64,
    /// The cost of the last cell.
    pub last_cost: i64,
    pub blocks: Vec<RowBlock>,
}

impl Boundary {
    /// Becomes the boundary `rows` below `top`, which starts `lag` columns further left and has no blocks yet.
    pub fn start_below(&mut self, top: &Self, rows: i64, lag: i64) {
        self.start = TableCell { row: top.start.row + rows, column: top.start.column - lag };
        self.first_cost = top.first_cost + rows + lag;
        self.last_cost = self.first_cost;
        self.blocks.clear();
    }

    /// The memory of its blocks.
    pub fn bytes(&self) -> usize {
        size_of_val(self.blocks.as_slice())
    }

    /// The last cell.
    pub fn end(&self) -> TableCell {
        TableCell { column: self.start.column + WORD * self.blocks.len() as i64, ..self.start }
    }

    /// The cells of each block in turn.
    #[inline(always)]
    pub fn spans(&self) -> impl Iterator<Item = BlockCells> {
        let mut column = self.start.column - WORD;
        let mut cost = self.first_cost;
        self.blocks.iter().map(
            #[inline(always)]
            move |&block| {
                let costs = [cost, cost + rise(block, WORD)];
                column += WORD;
                cost = costs[1];
                BlockCells { column, costs, block }
            },
        )
    }

    /// The cost of some path to `column`.
    pub fn cost_at(&self, column: i64) -> i64 {
        debug_assert_eq!(self.spans().last().map_or(self.first_cost, |span| span.costs[1]), self.last_cost);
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

    /// The cost of each cell in turn.
    pub fn costs(&self) -> impl Iterator<Item = i64> {
        let cells = |span: BlockCells| (1..=WORD).map(move |columns| span.costs[0] + rise(span.block, columns));
        [self.first_cost].into_iter().chain(self.spans().flat_map(cells))
    }

    /// Drops blocks from both ends until `keep` accepts one. Tells whether any is left.
    #[inline(always)]
    pub fn trim(&mut self, keep: impl Fn(BlockCells) -> bool) -> bool {
        while let Some(&block) = self.blocks.last() {
            let cost = self.last_cost - rise(block, WORD);
            if keep(BlockCells { column: self.end().column - WORD, costs: [cost, self.last_cost], block }) {
                break;
            }
            self.last_cost = cost;
            self.blocks.pop();
        }
        let Some(first) = self.spans().find(
            #[inline(always)]
            |&span| keep(span),
        ) else {
            return false;
        };
        self.blocks.drain(..((first.column - self.start.column) / WORD) as usize);
        self.start.column = first.column;
        self.first_cost = first.costs[0];
        true
    }
}

/// The 65 cells around the differences of one block.
#[derive(Clone, Copy, Debug)]
pub struct BlockCells {
    /// The column of the first.
    pub column: i64,
    /// The costs of the first and the last.
    pub costs: [i64; 2],
    /// The differences.
    pub block: RowBlock,
}

impl BlockCells {
    /// A cost that none of the cells is below.
    #[inline(always)]
    pub fn floor(self) -> i64 {
        self.costs[0] - i64::from(self.block.minus.count_ones())
    }
}
