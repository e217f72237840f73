//! An index that is built only once the work that it would have saved is as much as building it takes.
//!
//! A run then takes at most about twice as long as with the better choice, however many queries are still to come.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The work of building, in the units in which it is counted.
const WHOLE: usize = 1 << 24;

/// A value that threads share, and the work that has been done without it.
#[derive(Debug)]
pub struct Repaid<T> {
    built: OnceLock<T>,
    unsaved: AtomicUsize,
}

impl<T> Default for Repaid<T> {
    fn default() -> Self {
        Self { built: OnceLock::new(), unsaved: AtomicUsize::new(0) }
    }
}

impl<T> Repaid<T> {
    /// The value, for a caller whom it saves this `share` of the work to `build` it. `None` until the shares add up to 1.
    pub fn get(&self, share: f64, build: impl FnOnce() -> T) -> Option<&T> {
        let work = (share.min(1.0) * WHOLE as f64).ceil() as usize;
        let is_repaid = self.built().is_some() || self.unsaved.fetch_add(work, Ordering::Relaxed) + work >= WHOLE;
        is_repaid.then(|| self.built.get_or_init(build))
    }

    /// The value, if it has been built.
    pub fn built(&self) -> Option<&T> {
        self.built.get()
    }

    /// Drops the value, which must then be repaid anew.
    #[inline]
    pub fn forget(&mut self) {
        if self.built.take().is_some() {
            *self.unsaved.get_mut() = 0;
        }
    }
}
