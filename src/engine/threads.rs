//! The threads that build an index.

use std::sync::Mutex;

/// What `work` makes of each of `items`, on up to so many `threads`.
pub fn on_threads<T: Send, R: Send>(threads: usize, items: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let mut made = Vec::from_iter(items.iter().map(|_| None));
    let helpers = threads.min(items.len()).saturating_sub(1);
    let waiting = Mutex::new(items.into_iter().zip(&mut made));
    let take_turns = || {
        while let Some((item, made)) = waiting.lock().ok().and_then(|mut waiting| waiting.next()) {
            *made = Some(work(item));
        }
    };
    // Threads of its own, since those of a pool may all be waiting for the index. Any that fails to start is not missed.
    std::thread::scope(|scope| {
        (0..helpers).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, take_turns)));
        take_turns();
    });
    drop(waiting);
    made.into_iter().flatten().collect()
}
