//! The items of a Python list, held for as long as their bytes are read.
//!
//! Each item is a cache miss when it is taken and another when it is let go. Asking for them ahead overlaps those,
//! which serves the row `pairs` of `scripts/python_benchmark.py`.
#![allow(unsafe_code)]

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyString};

use crate::errors::reserve;

/// The items that are asked for at a time.
const AHEAD: usize = 16;
/// The items between two looks at the signals.
const WATCHED: usize = 1 << 20;

/// The bytes of a `str` or `bytes`. They never change or move while the object lives.
#[inline]
pub fn borrowed<'a>(item: &'a Bound<PyAny>) -> Option<&'a [u8]> {
    // The exact type is the usual one, and the only one that the stable ABI can test without a call.
    match item.cast_exact::<PyString>().ok().or_else(|| item.cast::<PyString>().ok()) {
        Some(text) => text.to_str().ok().map(str::as_bytes),
        None => item.cast::<PyBytes>().ok().map(|bytes| bytes.as_bytes()),
    }
}

/// Objects that stay alive, whatever becomes of their list.
pub struct Held(Vec<Py<PyAny>>);

impl Held {
    /// Holds what `take` gives for each of `items` and its index.
    #[inline]
    pub fn of(
        items: &Bound<PyList>,
        mut take: impl FnMut(usize, Bound<PyAny>) -> PyResult<Py<PyAny>>,
    ) -> PyResult<Self> {
        let mut held = Self(Vec::new());
        let count = items.len();
        reserve(&mut held.0, count)?;
        for index in 0..count {
            if index % AHEAD == 0 {
                for later in index + AHEAD..items.len().min(index + 2 * AHEAD) {
                    // SAFETY: this is a list, the place is within its present length, and the item is not used.
                    prefetch(unsafe { ffi::PyList_GetItem(items.as_ptr(), later.cast_signed()) });
                }
            }
            held.0.push(take(index, items.get_item(index)?)?);
            if index % WATCHED == WATCHED - 1 {
                items.py().check_signals()?;
            }
        }
        Ok(held)
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        while self.0.pop().is_some() {
            if let Some(later) = self.0.get(self.0.len().wrapping_sub(2 * AHEAD)) {
                prefetch(later.as_ptr());
            }
        }
    }
}

/// Asks for the head of `object`, which may lie in two cache lines.
#[inline]
fn prefetch(object: *mut ffi::PyObject) {
    #[cfg(target_arch = "x86_64")]
    for offset in [0, 40] {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 CPU has the instruction, and it reads nothing, so any address will do.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(object.cast::<i8>().wrapping_add(offset)) }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = object;
}
