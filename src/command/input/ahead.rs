//! Work that a reading thread does ahead of need, with the help of the pool's idle threads.
//!
//! The reading thread queues steps and takes their results in order. Idle threads take steps from the queue, and so does
//! the reading thread while its next result is not done. So it never waits for a step that nobody has begun.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, bounded, unbounded};

/// One reading thread cannot keep more than these busy.
const MAX_HELPERS: usize = 15;

type Step = Box<dyn FnOnce() + Send>;

pub struct Ahead<T> {
    queue: Sender<Step>,
    /// Each helper holds a clone, so the count of clones is the count of helpers.
    waiting: Arc<Receiver<Step>>,
    results: VecDeque<Receiver<T>>,
    steps_per_helper: usize,
    /// The steps to queue. It shrinks while no thread helps, since their data would only grow cold.
    depth: usize,
}

/// How many other threads may take steps.
pub fn helpers() -> usize {
    rayon::current_thread_index().map_or(0, |_| MAX_HELPERS.min(rayon::current_num_threads() - 1))
}

/// Overwrites a `buffer` that another thread may have read, before it is filled piece by piece.
///
/// The first store to each cache line waits for the other core to give that line up, which takes some 200 ns between
/// chiplets. Scattered stores wait one after another, and a fill waits for many at once. Serves `compressed/short`, and
/// `command/short` on two threads.
pub fn claim<T: Copy>(buffer: &mut [T], filler: T) {
    if helpers() > 0 {
        buffer.fill(filler);
    }
}

impl<T: Send + 'static> Ahead<T> {
    pub fn new(steps_per_helper: usize) -> Self {
        let (queue, waiting) = unbounded();
        Self { queue, waiting: Arc::new(waiting), results: VecDeque::new(), steps_per_helper, depth: 1 }
    }

    pub fn has_room(&self) -> bool {
        self.results.len() <= self.depth.min(helpers() * self.steps_per_helper)
    }

    pub fn push(&mut self, step: impl FnOnce() -> T + Send + 'static) {
        let (done, result) = bounded(1);
        self.results.push_back(result);
        // The queue's other end is in `self`. A result finds no taker only when the reader is gone.
        drop(self.queue.send(Box::new(move || drop(done.send(step())))));
        if Arc::strong_count(&self.waiting) <= helpers() {
            let waiting = Arc::clone(&self.waiting);
            rayon::spawn(move || waiting.try_iter().for_each(|step| step()));
        }
    }

    /// The result of the oldest step, if there is one.
    pub fn pop(&mut self) -> io::Result<Option<T>> {
        let Some(result) = self.results.pop_front() else { return Ok(None) };
        let mut is_helped = true;
        while result.is_empty()
            && let Ok(step) = self.waiting.try_recv()
        {
            step();
            is_helped &= result.is_empty();
        }
        self.depth = if is_helped { self.depth + 2 } else { self.depth - 1 };
        self.depth = self.depth.min(helpers() * self.steps_per_helper).max(1);
        result.recv().map(Some).map_err(io::Error::other)
    }
}
