//! One short query in one short reference, from its end to its CIGAR, in a scalar word.
//!
//! A batch makes three passes of a planner and of lanes for this, and for one pair most of their time is preparation.

use std::ops::Range;

use crate::engine::bitvector::step::{Carry, Deltas, Edit, Step};
use crate::model::cigar::{Op, Run, Trace};
use crate::model::ends::{End, EndPicker, Pick, SemiGlobal};

/// The longest query: the rows of a word.
const LONGEST_QUERY: usize = 64;
/// A longer reference is quicker as windows in lanes. No benchmark covers this.
const LONGEST_REFERENCE: usize = 800;

/// What a traceback needs of a column: the rows that a diagonal step does not reach at the cost of the cell, and the rows
/// that an insertion does.
#[derive(Clone, Copy, Debug)]
struct Moves {
    not_diagonal: u64,
    insertion: u64,
}

/// The edit distance of the whole query to the best part of a reference.
#[derive(Debug)]
pub struct ShortSearch {
    case_sensitive: bool,
    search: SemiGlobal,
    /// For each symbol, the rows of the query that match it. All are 0 between two calls.
    matches: Box<[u64; 256]>,
    ends: Vec<End>,
    moves: Vec<Moves>,
    trace: Trace,
    runs: Vec<Run>,
}

/// The best alignment.
pub struct Found<'a> {
    pub cost: u64,
    pub in_reference: Range<usize>,
    /// Its CIGAR, if that was wanted.
    pub runs: &'a [Run],
}

impl ShortSearch {
    /// For symbols that match only themselves, in either case unless it is `case_sensitive`.
    pub fn new(search: SemiGlobal, case_sensitive: bool) -> Self {
        debug_assert_eq!(search.pick, Pick::Best);
        Self {
            case_sensitive,
            search,
            matches: Box::new([0; 256]),
            ends: Vec::new(),
            moves: Vec::new(),
            trace: Trace::default(),
            runs: Vec::new(),
        }
    }

    /// Whether it takes sequences of these lengths.
    #[inline]
    pub fn takes(query: usize, reference: usize) -> bool {
        (1..=LONGEST_QUERY).contains(&query) && reference <= LONGEST_REFERENCE
    }

    /// The best alignment within `bound`, with its CIGAR if it is `traced`. The symbols have been checked.
    pub fn find(&mut self, query: &[u8], reference: &[u8], bound: u64, traced: bool) -> Option<Found<'_>> {
        for (row, &symbol) in query.iter().enumerate() {
            let rows = self.matches[usize::from(symbol)] | 1 << row;
            self.set(symbol, rows);
        }
        let placed = self.place(query.len(), reference, bound);
        self.runs.clear();
        if let Some((_, in_reference)) = placed.clone().filter(|_| traced) {
            self.trace(query.len(), &reference[in_reference]);
        }
        query.iter().for_each(|&symbol| self.set(symbol, 0));
        placed.map(|(cost, in_reference)| Found { cost, in_reference, runs: &self.runs })
    }

    #[inline]
    fn set(&mut self, symbol: u8, rows: u64) {
        let other_case = if self.case_sensitive || !symbol.is_ascii_alphabetic() { symbol } else { symbol ^ 0x20 };
        self.matches[usize::from(symbol)] = rows;
        self.matches[usize::from(other_case)] = rows;
    }

    /// The cost of the best alignment of so many `rows`, and its part of `reference`.
    fn place(&mut self, rows: usize, reference: &[u8], bound: u64) -> Option<(u64, Range<usize>)> {
        let matches = |symbol: &u8| self.matches[usize::from(*symbol)];
        // Inserting the whole query is an alignment. One of k edits covers at most k symbols more than the query has.
        let bound = bound.min(rows as u64);
        if !self.search.free_start {
            let columns = reference.iter().take(rows + bound as usize).map(matches);
            let end = best_end(self.search, rows, columns, bound, &mut self.ends)?;
            return Some((end.cost, 0..end.position));
        }
        let end = best_end(self.search, rows, reference.iter().map(matches), bound, &mut self.ends)?;
        let covered = reference[..end.position].iter().rev().take(rows + end.cost as usize);
        let backwards = covered.map(|symbol| matches(symbol).reverse_bits() >> (LONGEST_QUERY - rows));
        let start = best_end(SemiGlobal::BACK_TO_START, rows, backwards, end.cost, &mut self.ends);
        let start = start.filter(|start| start.cost == end.cost).expect("a row's start has the row's score");
        Some((end.cost, end.position - start.position..end.position))
    }

    /// Sets the runs of the global alignment to `text`. From its end, it prefers a diagonal step, and then an insertion.
    fn trace(&mut self, mut rows: usize, text: &[u8]) {
        let mut column = Deltas { plus: u64::MAX, minus: 0 };
        self.moves.clear();
        self.moves.extend(text.iter().map(|&symbol| {
            let differs = !self.matches[usize::from(symbol)];
            let stepped = Edit::advance(&mut column, differs, Carry { not_plus: 0, minus: 0 });
            Moves { not_diagonal: differs & !stepped.substitutes, insertion: column.plus }
        }));
        self.trace.clear();
        let mut columns = text.len();
        while rows > 0 && columns > 0 {
            let has_row = |bits: u64| bits >> (rows - 1) & 1 == 1;
            let Moves { not_diagonal, insertion } = self.moves[columns - 1];
            let op = match has_row(not_diagonal) {
                false if has_row(self.matches[usize::from(text[columns - 1])]) => Op::Match,
                false => Op::Mismatch,
                true if has_row(insertion) => Op::Insertion,
                true => Op::Deletion,
            };
            self.trace.prepend(op, 1);
            rows -= usize::from(op != Op::Deletion);
            columns -= usize::from(op != Op::Insertion);
        }
        self.trace.prepend(Op::Insertion, rows);
        self.trace.prepend(Op::Deletion, columns);
        self.runs.extend(self.trace.runs());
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
