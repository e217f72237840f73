//! `pairlane.distance`, where the call itself takes as long as a short pair does.
//!
//! PyO3 packs the arguments of a function that takes any keywords into a tuple and a dict. So this one is entered by
//! Python's vector call, answers a plain short pair there, and packs only the other calls.
#![allow(unsafe_code)]

use std::ffi::CStr;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::null_mut;

use pairlane::columns::Column;
use pyo3::panic::PanicException;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyDict, PyTuple};
use pyo3::{IntoPyObjectExt, ffi, intern};

use crate::items::borrowed;
use crate::scorer::Scorer;

const DOC: &CStr = cr#"distance(query, reference, **options)
--

The edit distance of two sequences, or another by `options`. None beyond a bound.

Case is ignored. For many pairs, `pairs`, `cross` and `cdist` are several times faster.

>>> import pairlane
>>> pairlane.distance("GATTACA", "GATACA")
1
>>> pairlane.distance("GATTACA", "CAT", max_distance=2) is None
True"#;

/// The function, as one of `module`.
pub fn function<'py>(module: &Bound<'py, PyModule>) -> PyResult<Bound<'py, PyAny>> {
    let definition = Box::leak(Box::new(ffi::PyMethodDef {
        ml_name: c"distance".as_ptr(),
        ml_meth: ffi::PyMethodDefPointer { PyCFunctionFastWithKeywords: enter },
        ml_flags: ffi::METH_FASTCALL | ffi::METH_KEYWORDS,
        ml_doc: DOC.as_ptr(),
    }));
    let name = module.name()?;
    // SAFETY: the definition is never freed, and its flags are its function's. The call gives a new reference or null.
    unsafe {
        Bound::from_owned_ptr_or_err(module.py(), ffi::PyCFunction_NewEx(definition, module.as_ptr(), name.as_ptr()))
    }
}

unsafe extern "C" fn enter(
    _module: *mut ffi::PyObject,
    values: *const *mut ffi::PyObject,
    count: ffi::Py_ssize_t,
    keywords: *mut ffi::PyObject,
) -> *mut ffi::PyObject {
    // SAFETY: Python calls with its lock held. `keywords` is null or a tuple of names, and it keeps `count` values alive
    // for the call, and after them one for each name. A `Bound` is laid out as its pointer, and these are never dropped.
    let (py, keywords, values) = unsafe {
        let py = Python::assume_attached();
        let keywords = Borrowed::from_ptr_or_opt(py, keywords).map(|names| names.cast_unchecked::<PyTuple>());
        let total = count.cast_unsigned() + keywords.map_or(0, |names| names.len());
        let values: &[Bound<PyAny>] = if total == 0 { &[] } else { std::slice::from_raw_parts(values.cast(), total) };
        (py, keywords, values)
    };
    let (arguments, options) = values.split_at(count.cast_unsigned());
    let call = || {
        if let Some(found) = directly(arguments, keywords.as_deref(), options) {
            return found.into_bound_py_any(py);
        }
        // PyO3 puts off freeing objects unless it knows that the lock is held.
        Python::attach(|_| by_aligner(py, arguments, keywords.as_deref(), options))
    };
    let outcome =
        catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|_| Err(PanicException::new_err("a bug in pairlane")));
    outcome.map(Bound::into_ptr).unwrap_or_else(|error| {
        error.restore(py);
        null_mut()
    })
}

/// The answer for a short pair with no option but perhaps `max_distance`. Errors are left to the aligner.
#[inline]
fn directly(
    arguments: &[Bound<PyAny>],
    keywords: Option<&Bound<PyTuple>>,
    options: &[Bound<PyAny>],
) -> Option<Option<u64>> {
    let [query, reference] = arguments else { return None };
    let most = match options {
        [] => u64::MAX,
        // `True` would be extracted as 1, and is no bound to the aligner.
        [most] if most.is_instance_of::<PyBool>() => return None,
        [most] if keywords?.get_borrowed_item(0).ok()?.is(intern!(most.py(), "max_distance")) => most.extract().ok()?,
        _ => return None,
    };
    pairlane::internals::short_distance(borrowed(query)?, borrowed(reference)?, most)
}

fn by_aligner<'py>(
    py: Python<'py>,
    arguments: &[Bound<'py, PyAny>],
    keywords: Option<&Bound<'py, PyTuple>>,
    options: &[Bound<'py, PyAny>],
) -> PyResult<Bound<'py, PyAny>> {
    static DEFAULT: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let aligner = DEFAULT.import(py, "pairlane._aligner", "DEFAULT")?;
    let given = || keywords.into_iter().flatten().zip(options);
    // As `Aligner._with` does, but with no dict and no Python code.
    if let [query, reference] = arguments
        && let Some((recent, scorer)) =
            aligner.getattr(intern!(py, "_recent"))?.extract::<Option<(Bound<PyDict>, Bound<Scorer>)>>()?
        && recent.len() == options.len()
        && given().zip(&recent).all(|((name, value), (known, its_value))| name.is(known) && value.is(its_value))
    {
        return scorer.get().value(query, reference, Column::Distance);
    }
    let named = PyDict::new(py);
    given().try_for_each(|(name, value)| named.set_item(name, value))?;
    aligner.call_method(intern!(py, "distance"), PyTuple::new(py, arguments)?, Some(&named))
}
