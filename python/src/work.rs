//! Where a call runs: with the interpreter lock, without it, or on threads of its own while the caller watches for Ctrl-C.
//!
//! No thread outlives its call's work, so there is no pool that a `fork` could leave without its threads.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// Below this many nanoseconds, giving up the lock and waiting for it again costs more than it gains.
const WITH_LOCK: f64 = 2e4;
/// The nanoseconds of work that repay the start of a thread.
const FOR_A_THREAD: f64 = 5e5;
/// The nanoseconds that may pass with no look at the signals.
const UNWATCHED: f64 = 2e8;
const BETWEEN_LOOKS: Duration = Duration::from_millis(50);

/// The size of a call.
#[derive(Clone, Copy)]
pub struct Work {
    /// A generous guess at its time on one thread.
    pub nanoseconds: f64,
    /// The most threads that it may use, or 0 for the cores that the process may.
    pub threads: usize,
}

/// What a job is told of its run.
pub struct Workers<'a> {
    /// The threads of the current rayon pool, or 1 where there is none.
    pub threads: usize,
    /// Set once nobody waits for the result.
    pub stop: &'a AtomicBool,
}

impl Work {
    /// Whether the call is sure to end soon.
    pub fn is_brief(self) -> bool {
        self.nanoseconds < UNWATCHED
    }

    /// The threads that the call may use and repays.
    pub fn useful_threads(self) -> usize {
        match ((self.nanoseconds / FOR_A_THREAD) as usize, self.threads) {
            (0 | 1, _) => 1,
            (useful, 0) => useful.min(thread::available_parallelism().map_or(1, usize::from)),
            (useful, most) => useful.min(most),
        }
    }

    /// Runs a job that [is brief](Self::is_brief) on the caller's thread.
    #[inline]
    pub fn here<T: Send>(self, py: Python, job: impl FnOnce() -> T + Send) -> T {
        if self.nanoseconds < WITH_LOCK { job() } else { py.detach(job) }
    }

    /// Runs `job`. A signal that raises ends the call at once; the job is then left to stop when it can, so it owns its inputs.
    pub fn run<T: Send + 'static>(
        self,
        py: Python,
        job: impl FnOnce(Workers) -> PyResult<T> + Send + 'static,
    ) -> PyResult<T> {
        let threads = self.useful_threads();
        if threads == 1 && self.is_brief() {
            return self.here(py, || job(Workers { threads, stop: &AtomicBool::new(false) }));
        }
        let stop = Arc::new(AtomicBool::new(false));
        let (running, mut ended) = mpsc::channel::<()>();
        let watched = Arc::clone(&stop);
        let leader = thread::Builder::new().name("pairlane".into()).spawn(move || {
            let _running = running;
            let workers = Workers { threads, stop: &watched };
            if threads == 1 {
                return job(workers);
            }
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
            pool.build_scoped(|thread| thread.run(), |pool| pool.install(|| job(workers))).map_err(no_thread)?
        });
        let leader = leader.map_err(no_thread)?;
        loop {
            let ended = &mut ended;
            if py.detach(move || ended.recv_timeout(BETWEEN_LOOKS)) != Err(mpsc::RecvTimeoutError::Timeout) {
                return py.detach(|| leader.join()).unwrap_or_else(|panic| resume_unwind(panic));
            }
            py.check_signals().inspect_err(|_| stop.store(true, Ordering::Relaxed))?;
        }
    }
}

fn no_thread(error: impl std::error::Error) -> PyErr {
    PyRuntimeError::new_err(format!("cannot start a thread: {error}"))
}
