//! The items of a Python list, held for as long as their bytes are read.
//!
//! Each item is a cache miss when it is taken and another when it is let go. Python's own loops, which copy and free a
//! part of the list, overlap those and need no call for each item. That serves the row `pairs` of `scripts/python_benchmark.py`.
#![allow(unsafe_code)]

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyString};

use crate::errors::reserve;

/// The items of a part, which stay in the cache until they are read.
const TOGETHER: usize = 512;
/// The items between two looks at the signals.
const WATCHED: usize = 1 << 20;

/// The bytes of a `str` or `bytes`. They never change or move while the object lives.
#[inline(always)]
pub fn borrowed<'a>(item: &'a Bound<PyAny>) -> Option<&'a [u8]> {
    // The exact type is the usual one, and the only one that the stable ABI can test without a call.
    match item.cast_exact::<PyString>().ok().or_else(|| item.cast::<PyString>().ok()) {
        Some(text) => {
            let mut length = 0;
            // SAFETY: this is a `str`. It keeps the bytes that the call gives, unless that fails and sets an error.
            unsafe {
                let start = ffi::PyUnicode_AsUTF8AndSize(text.as_ptr(), &raw mut length);
                if start.is_null() {
                    ffi::PyErr_Clear();
                    return None;
                }
                Some(std::slice::from_raw_parts(start.cast(), length.cast_unsigned()))
            }
        }
        None => item.cast::<PyBytes>().ok().map(|bytes| bytes.as_bytes()),
    }
}

/// Objects that stay alive, whatever becomes of their list.
#[derive(Default)]
pub struct Held(Vec<Py<PyAny>>);

impl Held {
    /// Holds each of `items`, and gives `take` its bytes. Of one that has none, it holds what `convert` makes of it and
    /// its index.
    #[inline]
    pub fn of<'py>(
        items: &Bound<'py, PyList>,
        mut take: impl FnMut(*const [u8]),
        convert: impl Fn(&Bound<'py, PyAny>, usize) -> PyResult<Bound<'py, PyBytes>>,
    ) -> PyResult<Self> {
        let py = items.py();
        let mut held = Self::default();
        let mut slots = Vec::new();
        for first in (0..items.len()).step_by(TOGETHER) {
            let part = items.get_slice(first, first + TOGETHER);
            // SAFETY: the list is new, and so tracked. Once it is not, no Python code can find it and change it. It is
            // in no cycle that a collection could free, since only this holds it.
            unsafe { ffi::PyObject_GC_UnTrack(part.as_ptr().cast()) };
            // SAFETY: this is a list, and each place is within it.
            let slot = |place: usize| unsafe { ffi::PyList_GetItem(part.as_ptr(), place.cast_signed()) };
            slots.clear();
            slots.extend((0..part.len()).map(slot).inspect(|&slot| prefetch_head(slot)));
            for (place, &slot) in slots.iter().enumerate() {
                // SAFETY: the list keeps its item alive.
                let item = unsafe { Borrowed::from_ptr(py, slot) };
                if let Some(bytes) = borrowed(&item) {
                    take(bytes);
                } else {
                    let converted = convert(&item, first + place)?;
                    take(converted.as_bytes());
                    reserve(&mut held.0, 1)?;
                    held.0.push(converted.into_any().unbind());
                }
            }
            held.0.push(part.into_any().unbind());
            if (first + TOGETHER).is_multiple_of(WATCHED) {
                py.check_signals()?;
            }
        }
        Ok(held)
    }
}

/// Asks for the end of a string's head, which may lie in the cache line after the one that a copy has touched.
#[inline]
fn prefetch_head(object: *mut ffi::PyObject) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 CPU has the instruction, and it reads nothing, so any address will do.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(object.cast::<i8>().wrapping_add(32)) }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = object;
}
