//! The scheduler of a run whose records stream in, and the jobs of `pairs` and `cross`.

mod io;
mod pairing;
mod queue;
mod schedule;
mod tiles;

pub use io::{InputEnd, Io, Record};
pub use pairing::{PairCutter, Pairs, RecordPair};
pub use queue::{Delivery, JOB_LOAD, Queue, RecordBatch, Tail, load_of};
pub use schedule::{Cutter, Parts, Work, run};
pub use tiles::{TileCutter, TileJob, Wanted};
