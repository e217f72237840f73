//! One short query in one short reference, from its end to its start, in a scalar word.
//!
//! A batch makes two passes of a planner and of lanes for this, and for one pair most of their time is preparation.

use std::ops::Range;

use crate::engine::bitvector::step::{Carry, Deltas, Edit, Step};
use crate::model::ends::{End, EndPicker, Pick, SemiGlobal};

/// The longest query: the rows of a word.
const LONGEST_QUERY: usize = 64;
/// A longer reference is quicker as windows in lanes. No benchmark covers this.
const LONGEST_REFERENCE: usize = 800;

/// The edit distance of the whole query to the best part of a reference.
#[derive(Debug)]
pub struct ShortSearch {
    case_sensitive: bool,
    search: SemiGlobal,
    /// For each symbol, the rows of the query that match it. All are 0 between two calls.
    matches: Box<[u64; 256]>,
    ends: Vec<End>,
}

/// The best alignment.
pub struct Found {
    pub cost: u64,
    pub in_reference: Range<usize>,
}

impl ShortSearch {
    /// For symbols that match only themselves, in either case unless it is `case_sensitive`.
    pub fn new(search: SemiGlobal, case_sensitive: bool) -> Self {
        debug_assert_eq!(search.pick, Pick::Best);
        Self { case_sensitive, search, matches: Box::new([0; 256]), ends: Vec::new() }
    }

    /// Whether it takes sequences of these lengths.
    #[inline]
    pub fn takes(query: usize, reference: usize) -> bool {
        (1..=LONGEST_QUERY).contains(&query) && reference <= LONGEST_REFERENCE
    }

    /// The best alignment within `bound`. The symbols have been checked.
    pub fn find(&mut self, query: &[u8], reference: &[u8], bound: u64) -> Option<Found> {
        for (row, &symbol) in query.iter().enumerate() {
            let rows = self.matches[usize::from(symbol)] | 1 << row;
            self.set(symbol, rows);
        }
        let placed = self.place(query.len(), reference, bound);
        query.iter().for_each(|&symbol| self.set(symbol, 0));
        placed
    }

    #[inline]
    fn set(&mut self, symbol: u8, rows: u64) {
        let other_case = if self.case_sensitive || !symbol.is_ascii_alphabetic() { symbol } else { symbol ^ 0x20 };
        self.matches[usize::from(symbol)] = rows;
        self.matches[usize::from(other_case)] = rows;
    }

    /// The best alignment of so many `rows`.
    fn place(&mut self, rows: usize, reference: &[u8], bound: u64) -> Option<Found> {
        let matches = |symbol: &u8| self.matches[usize::from(*symbol)];
        // Inserting the whole query is an alignment. One of k edits covers at most k symbols more than the query has.
        let bound = bound.min(rows as u64);
        if !self.search.free_start {
            let columns = reference.iter().take(rows + bound as usize).map(matches);
            let end = best_end(self.search, rows, columns, bound, &mut self.ends)?;
            return Some(Found { cost: end.cost, in_reference: 0..end.position });
        }
        let end = best_end(self.search, rows, reference.iter().map(matches), bound, &mut self.ends)?;
        let covered = reference[..end.position].iter().rev().take(rows + end.cost as usize);
        let backwards = covered.map(|symbol| matches(symbol).reverse_bits() >> (LONGEST_QUERY - rows));
        let start = best_end(SemiGlobal::BACK_TO_START, rows, backwards, end.cost, &mut self.ends);
        let start = start.filter(|start| start.cost == end.cost).expect("a row's start has the row's score");
        Some(Found { cost: end.cost, in_reference: end.position - start.position..end.position })
    }
}

/// The end that a `search` picks within `bound`, where each of the `columns` is the `rows` that it matches.
#[inline(always)]
fn best_end(
    search: SemiGlobal,
    rows: usize,
    columns: impl Iterator<Item = u64>,
    bound: u64,
    ends: &mut Vec<End>,
) -> Option<End> {
    let above = Carry { not_plus: if search.free_start { u64::MAX } else { 0 }, minus: 0 };
    let mut column = Deltas { plus: u64::MAX, minus: 0 };
    let mut cost = rows as u64;
    let mut picker = EndPicker::new(search.pick, 0, bound);
    picker.offer(0, cost, ends);
    for (position, matches) in (1..).zip(columns) {
        let below = Edit::advance(&mut column, !matches, above).below;
        cost = cost + (!below.not_plus >> (rows - 1) & 1) - (below.minus >> (rows - 1) & 1);
        picker.offer(position, cost, ends);
    }
    picker.finish(ends);
    ends.pop()
}
