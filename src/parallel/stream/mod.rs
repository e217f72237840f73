//! The scheduler of a run whose records stream in, and the batches of `pairs` and `cross`.
//!
//! | Word | Meaning |
//! |---|---|
//! | Chunk | The records that one read of an input gives |
//! | Batch | What a thread takes at a time. A [`Batcher`] makes batches of the queued records |
//! | Job | What is done with each batch |
//! | Tile | The batch of `cross`: a group of queries against a range of the references |

mod groups;
mod pairing;
mod queue;
mod schedule;
mod tiles;

pub use pairing::{OneReferenceBatcher, PairBatcher, Pairs, RecordPair};
pub use queue::{BATCH_LOAD, Chunk, Delivery, Queue, Record, RecordBatch, Tail, load_of};
pub use schedule::{Batcher, Demand, Io, Job, Next, Parts, run};
pub use tiles::{Meets, Tile, TileBatcher, TileEnd, Wanted};
