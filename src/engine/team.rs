//! The idle threads that may help with one long pair.
//!
//! Only the scheduler of `parallel` lends threads. An aligner that is called in any other way stays on its caller's.
//! A thread that waits for its helpers may take up other work of the pool, which can delay its pair but not block it.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

thread_local! {
    static IDLE: RefCell<Option<Arc<AtomicUsize>>> = const { RefCell::new(None) };
}

/// Does `work`, during which the threads of the current pool that `idle` counts may help this one.
#[cfg(any(test, feature = "parallel"))]
pub fn lend<R>(idle: &Arc<AtomicUsize>, work: impl FnOnce() -> R) -> R {
    with_idle(Some(Arc::clone(idle)), work)
}

fn with_idle<R>(idle: Option<Arc<AtomicUsize>>, work: impl FnOnce() -> R) -> R {
    struct Restore(Option<Arc<AtomicUsize>>);
    impl Drop for Restore {
        fn drop(&mut self) {
            IDLE.set(self.0.take());
        }
    }
    let _earlier = Restore(IDLE.replace(idle));
    work()
}

/// This thread and those that could help it now.
pub fn size() -> usize {
    1 + IDLE.with_borrow(|idle| idle.as_ref().map_or(0, |idle| idle.load(Relaxed)))
}

/// What `work` makes of each number below `count`, side by side. A number may wait for a smaller one, which has begun.
pub fn map<R: Send>(count: usize, work: impl Fn(usize) -> R + Sync) -> Vec<R> {
    let mut made = Vec::from_iter((0..count).map(|_| None));
    with_idle(None, || fill(0, &mut made, &work));
    made.into_iter().flatten().collect()
}

/// The same on `threads` threads, each of which takes the next number when it is free.
pub fn share<R: Send>(threads: usize, count: usize, work: impl Fn(usize) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let numbers = || std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&number| number < count);
    let own = map(threads, |_| Vec::from_iter(numbers().map(|number| (number, work(number)))));
    let mut made = Vec::from_iter(own.into_iter().flatten());
    made.sort_by_key(|&(number, _)| number);
    made.into_iter().map(|(_, made)| made).collect()
}

fn fill<R: Send>(number: usize, made: &mut [Option<R>], work: &(dyn Fn(usize) -> R + Sync)) {
    match made {
        [] => {}
        #[cfg(feature = "parallel")]
        [first, rest @ ..] if !rest.is_empty() => {
            rayon::join(|| *first = Some(work(number)), || fill(number + 1, rest, work));
        }
        [first, rest @ ..] => {
            *first = Some(work(number));
            fill(number + 1, rest, work);
        }
    }
}
