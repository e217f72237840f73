//! The best cell of Gotoh's table (1982), for alignments of substrings: local (Smith and Waterman 1981), with free
//! ends, or extended. The mode is only the table's borders, its floor, and the cells where an alignment may end.
//!
//! ```text
//!               query →            A *strip* is 8 rows, and a *tile* some columns of a strip. The reference gives the
//!   reference  ┌───┬───┬───┐       rows: ties go to its smallest end, so the first row to reach a score wins. In `cross`,
//!       ↓      ├───┼───┼───┤       all lanes can then share one query's columns.
//! ```
//!
//! Neighbouring cells differ by little, so a tile's cells fit
//! in bytes as heights above a floor that moves from tile to tile (Liu and Steinegger 2023), however high they score.
//! Only steep weights need wider lanes. While all cells of a group are low, whole strips share one floor.
//!
//! The *ceiling* is the largest height that a word holds. `UnitScores::tiling` keeps every cell of a tile between floor and
//! ceiling, so only a local table's 0 clamps a sum. A cell is skipped only if no path through it can reach the least
//! score that is wanted. So the result is exact.
//!
//! | File | Job |
//! |---|---|
//! | `scores`, `setup` | The weights as scores between codes |
//! | `height`, `floors` | Scores as words, and words as scores |
//! | `kernel`, `sources`, `grid` | The recurrence for one tile, and where its scores come from |
//! | `tables`, `step` | The tiles of some strips, in all lanes |
//! | `group`, `banded`, `single` | A pair in each lane, the same within a band, and one pair over all lanes |
//! | `guess`, `follow` | A greedy score that gives a pair its band, and the columns of it that still live |
//! | `striped` | One local pair with low scores, without tiles |
//! | `clue` | What the search for the end tells of the start |
//! | `windows`, `batch`, `order` | The parts of a very long sequence, and which pairs go which way |

mod banded;
mod batch;
mod clue;
mod floors;
mod follow;
mod grid;
mod group;
mod guess;
mod height;
mod kernel;
mod order;
mod scores;
mod setup;
mod single;
mod sources;
mod step;
mod striped;
mod tables;
mod windows;

pub use super::losses::Losses;
use crate::model::ends::Cell;
use crate::model::error::BadSymbol;
use crate::model::extent::Partial;
use crate::model::weights::Weights;
use crate::simd::Cpu;
use batch::Solver;
pub use batch::{Goal, Search};
use height::ceiling;
pub use order::LONGEST_IN_A_LANE;
use scores::UnitScores;
use setup::LocalSetup;

/// The engine, in the narrowest lanes that the weights allow.
#[derive(Debug)]
pub struct Local(AnySolver);

#[derive(Debug)]
enum AnySolver {
    Byte(Box<Solver<u8>>),
    Short(Box<Solver<u16>>),
    Long(Box<Solver<u64>>),
}

impl Local {
    /// An engine for the weights of scores.
    pub fn new(cpu: Cpu, weights: &Weights) -> Self {
        let scores = UnitScores::new(weights);
        Self(if let Some(tiling) = scores.tiling(ceiling::<u8>()) {
            AnySolver::Byte(Solver::new(LocalSetup::new(cpu, scores, tiling)).into())
        } else if let Some(tiling) = scores.tiling(ceiling::<u16>()) {
            AnySolver::Short(Solver::new(LocalSetup::new(cpu, scores, tiling)).into())
        } else {
            let tiling = scores.tiling(ceiling::<u64>()).expect("weights have 29 bits");
            AnySolver::Long(Solver::new(LocalSetup::new(cpu, scores, tiling)).into())
        })
    }

    /// Replaces `cells` with the best cell of each search. Checks every symbol.
    pub fn run(
        &mut self,
        extent: Partial,
        goal: Goal,
        searches: &[Search],
        cells: &mut Vec<Option<Cell>>,
    ) -> Result<(), BadSymbol> {
        match &mut self.0 {
            AnySolver::Byte(solver) => solver.run(extent, goal, searches, cells),
            AnySolver::Short(solver) => solver.run(extent, goal, searches, cells),
            AnySolver::Long(solver) => solver.run(extent, goal, searches, cells),
        }
    }

    /// The clue of each search of the last run for [`Goal::EndAndClue`].
    pub fn clues(&mut self) -> &mut Vec<Losses> {
        match &mut self.0 {
            AnySolver::Byte(solver) => &mut solver.tables.clues,
            AnySolver::Short(solver) => &mut solver.tables.clues,
            AnySolver::Long(solver) => &mut solver.tables.clues,
        }
    }
}
