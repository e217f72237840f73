//! What the planner asks of the engines of one kind of scoring.

use crate::model::choice::Engine;
use crate::model::ends::{End, SemiGlobal};
use crate::model::error::BadSymbol;
use crate::model::task::{Outcomes, Task};

/// The engines of one kind of scoring, and the choice among them.
pub trait Scorer: std::fmt::Debug + Send {
    /// Fills in the global cost of each task that is within its bound, and its alignment if `outcomes` is traced.
    /// Checks every symbol, and counts each task for one engine.
    fn global(&mut self, tasks: &[Task], outcomes: &mut Outcomes) -> Result<(), BadSymbol>;

    /// Appends the ends of each task, ordered by task and then position, and names the engine that found them.
    /// The symbols have been checked.
    fn ends(&mut self, tasks: &[Task], search: SemiGlobal, ends: &mut Vec<End>) -> Engine;
}
