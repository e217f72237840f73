//! Pairs that wait until there are enough of them for the planner's lanes.

use std::ops::Range;

use crate::model::error::BadSymbol;
use crate::model::results::{Results, Row};
use crate::model::task::EngineCounts;
use crate::plan::planner::{Pair, Planner};

// Time `local/protein-search` and `cross-scores/cross150` when one of these changes.
const MOST_PAIRS: usize = 4096;
/// A batch is full at this many symbols if it has the pairs to fill some vectors, and at 8 times as many anyway.
const ENOUGH_SYMBOLS: usize = 1 << 22;
const ENOUGH_PAIRS: usize = 64;

/// What a pair of a batch stands for.
#[derive(Clone, Debug)]
pub struct Origin {
    pub query: usize,
    pub reference: usize,
    /// The part of the reference that is searched.
    pub columns: Range<usize>,
    /// The least score that is wanted.
    pub floor: i64,
}

/// The pairs that wait.
#[derive(Debug, Default)]
pub struct PendingPairs<'a> {
    pairs: Vec<Pair<'a>>,
    origins: Vec<Origin>,
    symbols: usize,
    placed: Results,
}

impl<'a> PendingPairs<'a> {
    /// Adds a pair, and tells whether the batch is full.
    #[inline]
    pub fn push(&mut self, (query, reference): Pair<'a>, origin: Origin) -> bool {
        self.pairs.push((query, &reference[origin.columns.clone()]));
        self.symbols += query.len() + origin.columns.len();
        self.origins.push(origin);
        let most_symbols = if self.pairs.len() < ENOUGH_PAIRS { 8 * ENOUGH_SYMBOLS } else { ENOUGH_SYMBOLS };
        self.pairs.len() >= MOST_PAIRS || self.symbols >= most_symbols
    }

    /// Empties the batch. Gives its rows, as rows of their origins, and the engines that made them.
    pub fn place(&mut self, planner: &mut Planner) -> Result<(&[Row], &EngineCounts), BadSymbol> {
        self.placed.reset(planner.rules.report);
        if !self.pairs.is_empty() {
            planner.place(&self.pairs, |pair| self.origins[pair].floor, &mut self.placed)?;
        }
        for row in &mut self.placed.rows {
            let origin = &self.origins[row.query];
            (row.query, row.reference) = (origin.query, origin.reference);
            row.in_reference.end += origin.columns.start as u32;
        }
        self.pairs.clear();
        self.origins.clear();
        self.symbols = 0;
        Ok((&self.placed.rows, &self.placed.engines))
    }
}
