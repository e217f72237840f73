//! Engines that follow furthest-reaching paths along diagonals: wavefronts and O(NP).
//!
//! Costs never fall along a diagonal of the table, so one row for each diagonal says which cells cost at
//! most some amount (Ukkonen 1985, Myers 1986). The shorter sequence gives the rows, be it query or
//! reference, and a diagonal is a column less a row. So the last cell is on a diagonal δ ≥ 0.
//! Both engines are one search, which visits cells by their *level*:
//!
//! ```text
//! level = cost − clamp(diagonal, 0, span)
//!
//!  Wavefront: span = 0        O(NP): span = δ
//!          0                     0 → → → → δ         level 0    →  free: the level stays
//!        . . .                 . . → → → → . .       level 1
//!      . . . . .             . . . → → → → . . .     level 2
//! ```
//!
//! Every path must make δ steps towards the last diagonal, and O(NP) (Wu, Manber, Myers and Miller 1990)
//! does not count them. The levels of a cell from the two corners add up to the cost of the best path
//! through it, less the span. So two searches can stop at their first overlap, each half way.
//!
//! Invariant: a front has, for each diagonal that can still lead to the goal, the last row of at most its level.
//!
//! The wavefront engine first tries to do without the search, by an upper and a lower bound: see `bounds`.

mod affine;
mod backtrack;
mod bounds;
mod budget;
mod cell;
mod front;
mod greedy;
mod half;
mod history;
mod pair;
mod search;
mod seeds;
mod traceback;

use crate::engine::{UnitSetup, symbols};
use crate::model::alphabet::SymbolTable;
use crate::model::cigar::Trace;
use crate::model::error::BadSymbol;
use crate::model::task::{Attempt, Task};
use crate::simd::extend::Upcoming;
pub use affine::{AffineWavefront, Fallback};
use bounds::Bounds;
use budget::Budget;
pub use half::FREE_POINT_WORK;
use pair::CodedPair;
use search::BidirectionalSearch;

/// The most levels that O(NP) traces back whole, and does not halve. No benchmark row forces it with a CIGAR.
const UNDIVIDED_LEVELS: u64 = 8;

/// At most about d²/2 points for a distance d, and half as many again for an alignment.
pub type Wavefront = DiagonalTransition<false>;

/// About eδ + e²/2 points for a distance that is e more than the difference in length δ.
pub type Onp = DiagonalTransition<true>;

/// Either engine.
#[derive(Debug)]
pub struct DiagonalTransition<const ONP: bool> {
    symbols: SymbolTable,
    pair: CodedPair,
    search: BidirectionalSearch,
    bounds: Bounds,
}

impl<const ONP: bool> DiagonalTransition<ONP> {
    /// An engine with no memory in use yet. The matching is exact, not IUPAC.
    pub fn new(setup: UnitSetup) -> Self {
        let (search, bounds) = Default::default();
        Self { symbols: setup.matching.codes(), pair: CodedPair::new(setup), search, bounds }
    }

    /// Has the next call that solves a task fetch the sequences of the task after it into the cache.
    pub fn expect(&mut self, after_next: Task) {
        self.search.upcoming = Upcoming::new([after_next.query, after_next.reference]);
    }

    /// Tries for the global distance and an optimal alignment, in about `points` furthest-reaching points.
    ///
    /// That of the wavefront is the canonical one. O(NP) takes linear space instead: the cell where
    /// the searches meet divides the pair, and each part is solved alike.
    pub fn solve(&mut self, task: Task, points: u64, trace: Option<&mut Trace>) -> Result<Attempt, BadSymbol> {
        self.run(task, points, trace, ONP)
    }

    /// As [`Self::solve`]. Unless it `divides` the pair, the alignment is the canonical one.
    pub fn run(
        &mut self,
        task: Task,
        points: u64,
        mut trace: Option<&mut Trace>,
        divides: bool,
    ) -> Result<Attempt, BadSymbol> {
        let Self { symbols, pair, search, bounds } = self;
        let least = task.query.len().abs_diff(task.reference.len()) as u64;
        let budget = Budget::new(points, pair.setup.metric, task, if ONP { least } else { 0 }, trace.is_some());
        if least > task.bound || budget.is_hopeless() {
            symbols::check_pair(pair.cpu(), symbols, task)?;
            return Ok(if least > task.bound { Attempt::Beyond } else { Attempt::GaveUp });
        }
        pair.load(task)?;
        search.history.restart(0);
        let mut wanted = trace.as_deref_mut();
        let by_bounds = if ONP { None } else { bounds.run(pair, search, task.bound, points, &mut wanted) };
        if let (None, Some(attempt @ Attempt::Exact(distance))) = (wanted, by_bounds) {
            if cfg!(debug_assertions) {
                let unlimited = Budget::new(u64::MAX, pair.setup.metric, task, 0, trace.is_some());
                assert_eq!(attempt, search.run(pair, unlimited), "the two bounds give what the whole search does");
                if let Some(trace) = trace {
                    let mut canonical = Trace::default();
                    traceback::run(pair, distance, &mut search.forward, &mut search.history, &mut canonical);
                    assert!(
                        trace.runs().eq(canonical.runs()),
                        "the way back along the greedy path is the canonical one"
                    );
                }
            }
            return Ok(attempt);
        }
        let attempt = by_bounds.unwrap_or_else(|| search.run(pair, budget));
        let (Attempt::Exact(distance), Some(trace)) = (attempt, trace) else { return Ok(attempt) };
        if !divides || distance - least <= UNDIVIDED_LEVELS {
            traceback::run(pair, distance, &mut search.forward, &mut search.history, trace);
            return Ok(attempt);
        }
        let short = search.middle.row as usize;
        let long = (search.middle.row + search.middle.diagonal) as usize;
        let (in_query, in_reference) = if pair.swapped { (long, short) } else { (short, long) };
        let query = task.query.split_at(in_query);
        let reference = task.reference.split_at(in_reference);
        for (query, reference) in [(query.1, reference.1), (query.0, reference.0)] {
            self.solve(Task { query, reference, bound: distance }, u64::MAX, Some(trace))?;
        }
        Ok(attempt)
    }
}
