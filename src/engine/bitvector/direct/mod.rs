//! The global alignment of one pair in scalar words, straight from the caller's bytes: no plan, no copy and no encoding.
//!
//! ```text
//! drop the common ends ─→ a band of one word ─ not within it ─→ the whole table, if it is small ─→ check the symbols
//! ```
//!
//! The band stops as soon as it has passed the bound, so a dissimilar pair costs little more than the check.
//!
//! Invariant: the band holds every path within its limit, so a cost within that is exact, and so is its traceback.

mod compare;
mod table;
mod traceback;

use super::step::{Step, with_step};
use crate::engine::UnitSetup;
use crate::model::cigar::Trace;
use crate::model::task::{Attempt, Task};
use crate::simd::{Backend, apart, kernel};
use compare::{Comparer, WORD, are_printable};
use table::{Layout, MismatchMoves, Table};

// No benchmark covers these. They matter for single calls on pairs of up to a thousand symbols.
/// The most words of a whole table. A longer pair that leaves the band is quicker along anti-diagonals.
const WORDS: usize = 5;
/// The longest sequence that is never given up for its length.
pub const LONGEST: usize = WORDS * WORD;
/// The most columns of a band for a pair that has no lane to go to.
pub const MOST_COLUMNS: usize = 1024;
/// The wavefront is quicker on a longer pair whose edits are so far apart that its common ends have this many symbols.
const SIMILAR_ENDS: usize = 64;
/// The columns of a band that take as long as it takes to start the wavefront.
const WAVEFRONT_START: usize = 128;
/// A band is left once its edits, less this many for bad luck, are on course to pass its limit.
const UNLUCKY_EDITS: usize = 8;

/// The largest bound that the band can tell a pair to be beyond.
pub const LARGEST_BOUND: u64 = WORD as u64 - 1;

/// The engine. It allocates only for alignments.
#[derive(Debug)]
pub struct Direct {
    setup: UnitSetup,
    comparer: Comparer,
    moves: Vec<MismatchMoves>,
}

impl Direct {
    /// The engine for `setup`, unless that has codes.
    #[inline]
    pub fn new(setup: UnitSetup) -> Option<Self> {
        (!setup.matching.has_codes()).then(|| Self {
            setup,
            comparer: Comparer::new(setup.matching),
            moves: Vec::new(),
        })
    }

    /// Solves `task`, with its alignment in the empty `trace`. It gives up on a bad symbol, after `most_columns` of a band,
    /// and on a long pair that another engine suits better.
    #[inline]
    pub fn solve(&mut self, task: Task, most_columns: usize, trace: Option<&mut Trace>) -> Attempt {
        kernel!(self.setup.cpu, |backend| with_step!(self.setup.metric, |S| self.solve_with::<_, S>(
            backend,
            task,
            most_columns,
            trace
        )))
    }

    #[inline(always)]
    fn solve_with<B: Backend, S: Step>(
        &mut self,
        backend: B,
        Task { query, reference, bound }: Task,
        most_columns: usize,
        trace: Option<&mut Trace>,
    ) -> Attempt {
        // Both distances are symmetric, and the time goes with the columns.
        let swapped = query.len() < reference.len();
        let (pattern, text) = if swapped { (reference, query) } else { (query, reference) };
        if (pattern.len() - text.len()) as u64 > bound {
            return if are_printable(backend, pattern, text) { Attempt::Beyond } else { Attempt::GaveUp };
        }
        let table = Table::new(backend, self.comparer, pattern, text, swapped);
        let filled = fill::<B, S>(&table, bound, most_columns, trace.is_some().then_some(&mut self.moves));
        let Some((cost, layout)) = filled else { return Attempt::GaveUp };
        // The check comes late, so that a long pair that is given up is not read in vain.
        if !are_printable(backend, pattern, text) {
            return Attempt::GaveUp;
        }
        if cost as u64 > bound {
            return Attempt::Beyond;
        }
        if let Some(trace) = trace {
            apart!(backend, table.trace_back(&self.moves, layout, trace));
        }
        Attempt::Exact(cost as u64)
    }
}

/// The distance, or any number beyond `bound` if it is, and how the `moves` lie.
#[inline(always)]
fn fill<B: Backend, S: Step>(
    table: &Table<B>,
    bound: u64,
    most_columns: usize,
    mut moves: Option<&mut Vec<MismatchMoves>>,
) -> Option<(usize, Layout)> {
    let (width, excess) = (table.width, table.excess());
    let words = (width + excess).div_ceil(WORD);
    if width == 0 {
        return Some((excess, Layout::Whole { words }));
    }
    if table.pattern.len() > LONGEST && width > WAVEFRONT_START && table.text.len() - width >= SIMILAR_ENDS {
        return None;
    }
    let limit = bound.min(LARGEST_BOUND) as usize;
    let tells_bound = bound <= LARGEST_BOUND;
    if words == 1 && !tells_bound {
        return Some((table.whole::<S, 1>(moves), Layout::Whole { words }));
    }
    if excess <= limit && (tells_bound || width <= most_columns) {
        let goes_on = |columns: usize, edits: usize| {
            let is_on_course = edits.saturating_sub(UNLUCKY_EDITS) * width <= (limit - excess) * columns;
            columns < most_columns && (tells_bound || is_on_course)
        };
        if let Some((cost, layout)) = table.band::<S>(limit, goes_on, moves.as_deref_mut()) {
            debug_assert!(
                words > WORDS || cost.min(limit + 1) == table.whole::<S, WORDS>(None).min(limit + 1),
                "the band holds every path within its limit"
            );
            if cost <= limit || tells_bound {
                return Some((cost, layout));
            }
        }
    }
    if words > WORDS || width > most_columns {
        return None;
    }
    Some((apart!(table.backend, table.whole::<S, WORDS>(moves)), Layout::Whole { words }))
}
