//! The scheduler of a run whose records stream in, and the jobs of `pairs` and `cross`.

mod io;
mod pairing;
mod queue;
mod schedule;
mod tiles;

pub use io::{End, Io, Record};
pub use pairing::{Pair, PairCutter, Pairs};
pub use queue::{Batch, Delivery, JOB_LOAD, Queue, Tail, load_of};
pub use schedule::{Cutter, Parts, Task, run, run_on};
pub use tiles::{Tile, TileCutter, Wanted};
