//! The difference recurrence in byte lanes, for any weights (Suzuki and Kasahara 2018).
//!
//! ```text
//!             reference →          A *strip* is the 4 to 16 rows that a kernel holds in registers. With a pair in each
//!   query   ██████░░░░░░░          lane, the strips follow each other down the band. A single pair has a strip in each
//!     ↓     ░░░██████░░░░          lane, and those together are a *stripe*.
//! ```
//!
//! An alignment's cost is that of every symbol against a gap, less the *gain* of each pair of symbols that it
//! aligns, and plus the openings of its gaps. With linear gaps, the table of the largest total gain is
//!
//! ```text
//! G[i][j] = max(G[i-1][j-1] + gain(query[i], reference[j]), G[i-1][j], G[i][j-1])
//! ```
//!
//! Each piece of an affine cost adds Gotoh's two tables, of the paths that end in a gap. Neighbouring cells differ by
//! little, however long the sequences are. The kernels keep only those differences, in the narrowest lanes that hold
//! them, and totals are summed in 64 bits.
//!
//! The invariant: a band is computed as if it were the whole table, with paths that follow its borders by gaps. So
//! no total is above the best gain. A total is the best gain once it is above the most that a path outside the band can gain.
//!
//! | File | Job |
//! |---|---|
//! | `gains`, `openings` | The weights as gains between codes |
//! | `kernel`, `sources`, `setup` | The recurrence for one column of a strip of rows, and where its gains come from |
//! | `lanes`, `strips`, `pruning` | A pair in each lane |
//! | `single`, `row`, `antidiagonal` | One pair, with its strips along an anti-diagonal |
//! | `striped` | One short pair, with whole gains in place of differences |
//! | `moves`, `traceback`, `together` | The record of moves, and the way back through it for one pair and for a group |
//! | `global` | Guess a band, verify it, and retry |
//! | `ends` | The prefix and infix modes |

mod antidiagonal;
mod ends;
mod gains;
mod global;
mod kernel;
mod lanes;
mod moves;
mod openings;
mod pruning;
mod row;
mod setup;
mod single;
mod solver;
mod sources;
mod striped;
mod strips;
mod together;
mod traceback;

use crate::engine::weighted::pack::BandedTable;
use crate::model::ends::{End, SemiGlobal};
use crate::model::error::BadSymbol;
use crate::model::task::{Outcomes, Task};
use crate::model::weights::Weights;
use crate::simd::Cpu;
use gains::LaneGains;
use solver::ByteSolver;

/// The engine, in the narrowest lanes that the weights allow.
#[derive(Debug)]
pub struct Bytes(AnyByteSolver, global::Tries);

#[derive(Debug)]
enum AnyByteSolver {
    Byte(Box<ByteSolver<u8>>),
    Short(Box<ByteSolver<u16>>),
    Long(Box<ByteSolver<u32>>),
}

macro_rules! at_width {
    ($width:expr, |$solver:ident| $body:expr) => {
        match $width {
            AnyByteSolver::Byte($solver) => $body,
            AnyByteSolver::Short($solver) => $body,
            AnyByteSolver::Long($solver) => $body,
        }
    };
}

impl Bytes {
    /// An engine for `weights`. It finds [ends](Self::ends) only if it is not `global`.
    pub fn new(cpu: Cpu, weights: &Weights, global: bool) -> Self {
        let gains = LaneGains::new(weights, global);
        let width = match gains.bits {
            ..=8 => AnyByteSolver::Byte(ByteSolver::new(cpu, gains).into()),
            9..=16 => AnyByteSolver::Short(ByteSolver::new(cpu, gains).into()),
            _ => AnyByteSolver::Long(ByteSolver::new(cpu, gains).into()),
        };
        Self(width, global::Tries::default())
    }

    /// Fills in the global cost of each task that is within its bound, and its canonical alignment if
    /// `outcomes` is traced. Checks every symbol.
    pub fn global(&mut self, tasks: &[Task], outcomes: &mut Outcomes) -> Result<(), BadSymbol> {
        at_width!(&mut self.0, |solver| self.1.global(solver, tasks, outcomes))
    }

    /// Appends the ends of each task, ordered by task and then position. The symbols have been checked.
    pub fn ends(&mut self, tasks: &[Task], search: SemiGlobal, ends: &mut Vec<End>) {
        at_width!(&mut self.0, |solver| solver.ends(tasks, search, ends));
    }

    /// The gains along the last row from the column `first_end` on, where a path may start in any of the first columns,
    /// with its gain in `starts`. Those are first moved to the nearest that the lanes can take. Gains are in units of
    /// cost here. The band of `shape` must hold the starts and those ends, and paths outside it may be missed.
    pub fn sweep(
        &mut self,
        task: Task,
        shape: BandedTable,
        starts: &mut [i64],
        first_end: usize,
    ) -> Result<Vec<i64>, BadSymbol> {
        at_width!(&mut self.0, |solver| solver.single.sweep(&solver.setup, task, shape, starts, first_end))
    }
}
