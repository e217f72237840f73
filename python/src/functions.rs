//! `pairlane.distance`, `score` and `align`, where the call itself takes as long as a short pair does.
//!
//! PyO3 packs the arguments of a function that takes any keywords into a tuple and a dict. So these are entered by
//! Python's vector call, and pack only a call whose keywords differ from the last one's.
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

use crate::hit;
use crate::items::borrowed;
use crate::scorer::Scorer;
use crate::settings::has_the_objects;

/// The functions, as constants that [`enter`] can be generic over.
const DISTANCE: u8 = 0;
const SCORE: u8 = 1;
const ALIGN: u8 = 2;

const DISTANCE_DOC: &CStr = cr#"distance(query, reference, **options)
--

The edit distance of two sequences, or another by `options`. None beyond a bound.

Case is ignored. For many pairs, `pairs`, `cross` and `cdist` are several times faster.

>>> import pairlane
>>> pairlane.distance("GATTACA", "GATACA")
1
>>> pairlane.distance("GATTACA", "CAT", max_distance=2) is None
True"#;

const SCORE_DOC: &CStr = cr#"score(query, reference, **options)
--

The best score under `scores`, `matrix` or `preset`, with no alignment. None beyond a bound.

It is an int unless a weight has decimals.

>>> import pairlane
>>> pairlane.score("HEAGAWGHEE", "PAWHEAE", matrix="blosum50", gap=-8, mode="local")
28"#;

const ALIGN_DOC: &CStr = cr#"align(query, reference, **options)
--

The best alignment of two sequences. None beyond a bound.

>>> import pairlane
>>> hit = pairlane.align("CCGATTACACC", "TGATTACATT", mode="local", preset="blastn")
>>> hit.score, hit.cigar, hit.query_start, hit.identity
(14, '7=', 2, 1.0)"#;

const NAMES: [&CStr; 3] = [c"distance", c"score", c"align"];

/// Adds the functions to `module`.
pub fn add_to(module: &Bound<PyModule>) -> PyResult<()> {
    add::<DISTANCE>(module, DISTANCE_DOC)?;
    add::<SCORE>(module, SCORE_DOC)?;
    add::<ALIGN>(module, ALIGN_DOC)
}

fn add<const FUNCTION: u8>(module: &Bound<PyModule>, doc: &'static CStr) -> PyResult<()> {
    let name = NAMES[usize::from(FUNCTION)];
    let definition = Box::leak(Box::new(ffi::PyMethodDef {
        ml_name: name.as_ptr(),
        ml_meth: ffi::PyMethodDefPointer { PyCFunctionFastWithKeywords: enter::<FUNCTION> },
        ml_flags: ffi::METH_FASTCALL | ffi::METH_KEYWORDS,
        ml_doc: doc.as_ptr(),
    }));
    let owner = module.name()?;
    // SAFETY: the definition is never freed, and its flags are its function's. The call gives a new reference or null.
    let function = unsafe {
        Bound::from_owned_ptr_or_err(module.py(), ffi::PyCFunction_NewEx(definition, module.as_ptr(), owner.as_ptr()))
    };
    module.add(name.to_string_lossy(), function?)
}

unsafe extern "C" fn enter<const FUNCTION: u8>(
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
        if FUNCTION == DISTANCE
            && let Some(found) = directly(arguments, keywords.as_deref(), options)
        {
            return found.into_bound_py_any(py);
        }
        // PyO3 puts off freeing objects unless it knows that the lock is held.
        Python::attach(|_| by_aligner::<FUNCTION>(py, arguments, keywords.as_deref(), options))
    };
    let outcome =
        catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|_| Err(PanicException::new_err("a bug in pairlane")));
    outcome.map(Bound::into_ptr).unwrap_or_else(|error| {
        error.restore(py);
        null_mut()
    })
}

/// The distance of a short pair with no option but perhaps `max_distance`. Errors are left to the aligner.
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

fn by_aligner<'py, const FUNCTION: u8>(
    py: Python<'py>,
    arguments: &[Bound<'py, PyAny>],
    keywords: Option<&Bound<'py, PyTuple>>,
    options: &[Bound<'py, PyAny>],
) -> PyResult<Bound<'py, PyAny>> {
    static DEFAULT: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let aligner = DEFAULT.import(py, "pairlane._aligner", "DEFAULT")?;
    let given = || keywords.into_iter().flatten().zip(options);
    // As `Aligner._with` does, but with no dict and no Python code.
    let scorer = if options.is_empty() {
        Some(aligner.cast::<Scorer>()?.clone())
    } else {
        let recent: Option<(Bound<PyDict>, Bound<Scorer>)> = aligner.getattr(intern!(py, "_recent"))?.extract()?;
        recent.filter(|(known, _)| has_the_objects(known, options.len(), given())).map(|(_, scorer)| scorer)
    };
    if let ([query, reference], Some(scorer)) = (arguments, scorer) {
        return match FUNCTION {
            DISTANCE => scorer.get().value(query, reference, Column::Distance),
            SCORE => scorer.get().value(query, reference, Column::Score),
            _ => hit::align(scorer.get(), query, reference)?.into_bound_py_any(py),
        };
    }
    let named = PyDict::new(py);
    given().try_for_each(|(name, value)| named.set_item(name, value))?;
    aligner.call_method(NAMES[usize::from(FUNCTION)].to_string_lossy(), PyTuple::new(py, arguments)?, Some(&named))
}
