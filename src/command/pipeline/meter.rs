//! How far a run has come.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::command::input::Source;

pub struct Meter {
    size: Option<u64>,
    consumed: Arc<AtomicU64>,
    read: AtomicU64,
    done: AtomicU64,
}

impl Meter {
    pub(super) fn new(queries: &Source) -> Self {
        let size = queries.file.as_ref().map(|file| file.size);
        let consumed = queries.file.as_ref().map(|file| Arc::clone(&file.consumed)).unwrap_or_default();
        Self { size, consumed, read: 0.into(), done: 0.into() }
    }

    pub(super) fn add_read(&self, queries: u64) {
        self.read.fetch_add(queries, Relaxed);
    }

    pub(super) fn add_done(&self, queries: u64) {
        self.done.fetch_add(queries, Relaxed);
    }

    pub fn queries_done(&self) -> u64 {
        self.done.load(Relaxed)
    }

    /// The share of the run that is done, unless the queries come through a pipe.
    pub fn fraction(&self) -> Option<f64> {
        let of_file = self.consumed.load(Relaxed) as f64 / self.size?.max(1) as f64;
        let of_read = self.queries_done() as f64 / self.read.load(Relaxed).max(1) as f64;
        Some((of_file * of_read).min(1.0))
    }
}
