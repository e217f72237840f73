//! What the two forms of the table have in common.

use std::collections::VecDeque;
use std::fmt::Debug;

use crate::model::error::Side;
use crate::model::weights::Gains;
use crate::simd::Word;

/// One of the two ends of a sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    /// The left end.
    Front,
    /// The right end.
    Back,
}

impl Edge {
    /// The place of this end among `count` items, of which there is at least one.
    pub(crate) fn place(self, count: usize) -> usize {
        if self == Self::Front { 0 } else { count - 1 }
    }

    pub(crate) fn push<T>(self, items: &mut VecDeque<T>, item: T) {
        if self == Self::Front { items.push_front(item) } else { items.push_back(item) }
    }
}

/// The folded symbols of the query and of the reference, and what aligning them gains.
#[derive(Debug)]
pub struct FoldedPair {
    /// The query and the reference.
    pub symbols: [VecDeque<u8>; 2],
    /// The gain of each two symbols.
    pub gains: Gains,
}

impl FoldedPair {
    /// The gain of `symbol`, which is of `side`, with `other`, which is of the other side.
    #[inline(always)]
    pub fn gain(&self, side: Side, symbol: u8, other: u8) -> u32 {
        if side == Side::Query { self.gains.of(symbol, other) } else { self.gains.of(other, symbol) }
    }
}

/// The sizes of the query and of the reference.
#[derive(Clone, Copy, Debug)]
pub struct PairShape {
    /// In symbols.
    pub lengths: [usize; 2],
    /// In runs of one symbol.
    pub runs: [usize; 2],
}

/// The differences between neighbours in the table of gains, kept up to date.
pub trait Store: Debug + Send + Sync {
    /// Fills a new store, given the runs of both sequences.
    fn build(&mut self, sequences: &FoldedPair, runs: [&[(u8, usize)]; 2]);
    /// Takes in a symbol that has been added to `sequences`.
    fn push(&mut self, sequences: &FoldedPair, side: Side, edge: Edge, symbol: u8);
    /// Forgets a symbol that has been removed from `sequences`.
    fn pop(&mut self, sequences: &FoldedPair, side: Side, edge: Edge, symbol: u8);
    /// The table's last value.
    fn total(&self) -> u64;
    /// The bytes that the store takes.
    fn bytes(&self) -> u64;
    /// The most bytes that it would take with this shape.
    fn most_bytes(&self, shape: PairShape) -> u64;
}

/// A cell's value.
#[inline(always)]
pub fn widen(cell: impl Word) -> u64 {
    cell.into()
}
