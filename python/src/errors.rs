//! The library's errors and a lack of memory, as Python exceptions.

use pairlane::options::Mistake;
use pairlane::{Error, ErrorKind};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

/// The exception for `error`.
pub fn raise(error: Error) -> PyErr {
    match error.kind() {
        ErrorKind::Memory => PyMemoryError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}

/// The exception for a mistake in the options.
pub fn refuse(mistake: Mistake) -> PyErr {
    raise(mistake.into())
}

/// Fails with `message` if a call is `mistaken`.
pub fn check(mistaken: bool, message: &'static str) -> PyResult<()> {
    if mistaken { Err(PyValueError::new_err(message)) } else { Ok(()) }
}

/// Makes room for `more` items, where running out of memory must not abort.
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> PyResult<()> {
    items.try_reserve(more).map_err(|_| no_memory(items.len().saturating_add(more).saturating_mul(size_of::<T>())))
}

/// Fails unless `bytes` can be had at once. Linux grants them in parts even where the whole would end the process.
pub fn afford(bytes: usize) -> PyResult<()> {
    let mut probe = Vec::<u8>::new();
    reserve(&mut probe, bytes)?;
    std::hint::black_box(&mut probe);
    Ok(())
}

fn no_memory(bytes: usize) -> PyErr {
    PyMemoryError::new_err(format!(
        "this call needs {:.1} GB, which is not to be had; give a bound, top or fewer columns, or work in parts",
        bytes as f64 / 1e9
    ))
}
