//! The work on a file that only one thread can do, which limits how many cores the file can feed.
//!
//! The command's reader runs with one helper, and pauses after each block until the helper has surely read, parsed and
//! inflated all that it was given. The reading thread's time between the pauses is what no number of cores takes from it.
//! The helper stays awake, as it does in a run that waits for its reader.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use pairlane::internals::input::{BLOCK, ReadOptions, Reader, Records, open_all};
use pairlane::internals::parallel::{Delivery, Queue};

use crate::Fallible;

/// Several times what a block takes to inflate and parse.
const PAUSE: Duration = Duration::from_millis(1);

/// The time for reading, cutting and queueing the records of `path`, and how many they are.
fn serial_time(path: &Path) -> Result<(Duration, u64), String> {
    let source = open_all(&[path], 2).map_err(|error| error.to_string())?.remove(0);
    let options = ReadOptions { max_length: 1 << 30, ..ReadOptions::default() };
    let (mut reader, mut queue) = (Reader::open(source, options), Queue::default());
    let (mut chunk, mut busy, mut has_more) = (Arc::new(Records::default()), Duration::ZERO, true);
    while has_more {
        let start = Instant::now();
        let records = Arc::get_mut(&mut chunk).ok_or("the queue still holds the chunk")?;
        has_more = reader.read(records, BLOCK).map_err(|error| error.to_string())?;
        queue.add(Delivery::new(Arc::clone(&chunk)));
        queue.take(chunk.len());
        busy += start.elapsed();
        let paused = Instant::now();
        while paused.elapsed() < PAUSE {}
    }
    Ok((busy, reader.count()))
}

pub fn report(path: &Path, runs: usize) -> Fallible<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build()?;
    let is_done = AtomicBool::new(false);
    let read = || {
        let times = (0..runs).map(|_| serial_time(path)).collect::<Result<Vec<_>, _>>();
        is_done.store(true, Relaxed);
        times
    };
    let help = || {
        while !is_done.load(Relaxed) {
            rayon::yield_now();
        }
    };
    let mut times = pool.join(read, help).0?;
    times.sort();
    let (seconds, count) = (times[runs / 2].0.as_secs_f64(), times[0].1);
    println!("count={count} sum=0 wall={seconds:.6} cpu={seconds:.6}");
    Ok(())
}
