//! Keywords, as the library's options. The package has refused unknown ones, and replaced each file by its bytes.

use std::io::Cursor;

use pairlane::internals::input::decode;
use pairlane::internals::weights_text;
use pairlane::options::{Choice, OptionSet, Options, Shape, Spec};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyFloat, PyTuple};

use crate::errors::refuse;

/// The options that `keywords` give. One that is `None` counts as left out, and `set_table` gets those that are bytes.
pub fn read<T: OptionSet>(
    keywords: &Bound<PyDict>,
    set_table: impl Fn(&mut T, &str, &[u8]) -> Result<(), String>,
) -> PyResult<T> {
    let mut options = T::default();
    for spec in T::SPECS {
        let Some(value) = keywords.get_item(spec.name)?.filter(|value| !value.is_none()) else { continue };
        match value.cast::<PyBytes>() {
            Ok(bytes) => set_table(&mut options, spec.name, bytes.as_bytes())
                .map_err(|cause| PyValueError::new_err(format!("{}: {cause}", spec.name)))?,
            Err(_) => spec.set(&mut options, text(spec, &value)?).map_err(refuse)?,
        }
    }
    Ok(options)
}

/// For [`read`], where no option is a table.
pub fn no_table<T>(_: &mut T, _: &str, _: &[u8]) -> Result<(), String> {
    Err("bytes are no value for this keyword".into())
}

/// For [`read`]: `bytes` are those of a file of weights.
pub fn set_weights(options: &mut Options, name: &str, bytes: &[u8]) -> Result<(), String> {
    let set = match name {
        "costs" => Options::set_cost_table,
        "matrix" => Options::set_matrix_table,
        _ => return no_table(options, name, bytes),
    };
    let file = decode(Box::new(Cursor::new(bytes.to_vec()))).map_err(|error| error.to_string())?;
    let text = weights_text(file).map_err(|error| error.to_string())?;
    set(options, &text).map_err(|error| error.to_string())
}

/// A keyword's value, as the command line has it.
fn text<T>(spec: &Spec<T>, value: &Bound<PyAny>) -> PyResult<String> {
    if spec.usage.shape == Shape::Flag {
        let refusal = |_| PyTypeError::new_err(format!("{} takes True or False, not {value:?}", spec.name));
        return value.extract::<bool>().map(|flag| flag.to_string()).map_err(refusal);
    }
    if let Ok(items) = value.cast::<PyTuple>() {
        return Ok(items.iter().map(|item| text(spec, &item)).collect::<PyResult<Vec<_>>>()?.join(","));
    }
    if let Ok(number) = value.cast::<PyFloat>() {
        // Python would write small and large ones with an exponent, which could be the name of a file.
        return Ok(number.value().to_string());
    }
    // A member of an enum of strings prints as its name, and not as the string that it is.
    value.extract().or_else(|_| Ok(value.str()?.to_string()))
}

/// Whether two calls have the very same objects as their keywords and values, as the calls of a loop tend to.
#[pyfunction]
pub fn are_identical(these: &Bound<PyDict>, those: &Bound<PyDict>) -> bool {
    has_the_objects(those, these.len(), these.iter())
}

/// Whether `known` has just the `count` keywords and values that are `given`, as the same objects in the same order.
#[inline]
pub fn has_the_objects<'py>(
    known: &Bound<'py, PyDict>,
    count: usize,
    given: impl Iterator<Item = (Bound<'py, PyAny>, impl AsRef<Py<PyAny>>)>,
) -> bool {
    known.len() == count && given.zip(known).all(|((name, value), (its_name, its))| name.is(its_name) && its.is(value))
}

/// The value called `name`, which the argument `what` has been given.
pub fn chosen<T: Choice>(what: &str, name: &str) -> PyResult<T> {
    T::named(name).map_err(|problem| PyValueError::new_err(format!("{what} {problem}")))
}
