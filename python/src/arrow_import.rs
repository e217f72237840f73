//! A column of strings from the Arrow C data interface, read in place.
//!
//! The interface has no way to check a producer. A capsule with one of its names is taken to keep its rules.
#![allow(unsafe_code)]

use arrow_array::cast::AsArray;
use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi};
use arrow_array::ffi_stream::ArrayStreamReader;
use arrow_array::{Array, ArrayRef, make_array};
use arrow_schema::{ArrowError, DataType};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::errors::{check, reserve};

/// The chunks of a column: those of the stream in `data`, or the array there if it comes with a `schema`.
pub fn take(data: &Bound<PyCapsule>, schema: Option<&Bound<PyCapsule>>) -> PyResult<Vec<ArrayRef>> {
    let unreadable = |error: ArrowError| PyValueError::new_err(format!("cannot read the Arrow column: {error}"));
    let Some(schema) = schema else {
        let stream = data.pointer_checked(Some(c"arrow_array_stream"))?;
        // SAFETY: a capsule of this name holds this structure, and a consumer may move it out.
        let reader = unsafe { ArrayStreamReader::from_raw(stream.as_ptr().cast()) };
        return reader.and_then(Iterator::collect).map_err(unreadable);
    };
    let schema = schema.pointer_checked(Some(c"arrow_schema"))?;
    let array = data.pointer_checked(Some(c"arrow_array"))?;
    // SAFETY: as for the stream.
    let schema = unsafe { FFI_ArrowSchema::from_raw(schema.as_ptr().cast()) };
    // SAFETY: as for the stream.
    let array = unsafe { FFI_ArrowArray::from_raw(array.as_ptr().cast()) };
    check(schema.release().is_none() || array.is_released(), "this Arrow column has been consumed")?;
    // SAFETY: neither has been released, and their producer made the one to describe the other.
    Ok(vec![make_array(unsafe { from_ffi(array, &schema) }.map_err(unreadable)?)])
}

/// Each string of `chunks`. Errors call one `what`.
pub fn strings<'a>(chunks: &'a [ArrayRef], what: &str) -> PyResult<Vec<&'a [u8]>> {
    let mut strings = Vec::new();
    reserve(&mut strings, chunks.iter().map(Array::len).sum())?;
    for chunk in chunks.iter().filter(|chunk| !chunk.is_empty()) {
        if let Some(index) = chunk.logical_nulls().and_then(|nulls| nulls.iter().position(|is_valid| !is_valid)) {
            return Err(PyValueError::new_err(format!("{what} {} is missing (null)", strings.len() + index)));
        }
        match chunk.as_any_dictionary_opt() {
            Some(dictionary) => append(dictionary.values(), dictionary.normalized_keys(), &mut strings, what),
            None => append(chunk, 0..chunk.len(), &mut strings, what),
        }?;
    }
    Ok(strings)
}

/// Appends the strings at `indices` of `array`.
fn append<'a>(
    array: &'a ArrayRef,
    indices: impl IntoIterator<Item = usize>,
    strings: &mut Vec<&'a [u8]>,
    what: &str,
) -> PyResult<()> {
    macro_rules! append_from {
        ($typed:expr) => {{
            let typed = $typed;
            strings.extend(indices.into_iter().map(|index| AsRef::<[u8]>::as_ref(typed.value(index))));
        }};
    }
    match array.data_type() {
        DataType::Utf8 => append_from!(array.as_string::<i32>()),
        DataType::LargeUtf8 => append_from!(array.as_string::<i64>()),
        DataType::Utf8View => append_from!(array.as_string_view()),
        DataType::Binary => append_from!(array.as_binary::<i32>()),
        DataType::LargeBinary => append_from!(array.as_binary::<i64>()),
        DataType::BinaryView => append_from!(array.as_binary_view()),
        DataType::FixedSizeBinary(_) => append_from!(array.as_fixed_size_binary()),
        DataType::Struct(_) => {
            let cause = format!("a whole table was given for the {what} column; give one of its columns");
            return Err(PyTypeError::new_err(cause));
        }
        other => return Err(PyTypeError::new_err(format!("the {what} column holds no strings, but {other}"))),
    }
    Ok(())
}
