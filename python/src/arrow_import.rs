//! A column of strings from the Arrow C data interface, read in place.
//!
//! The interface has no way to check a producer. A capsule with one of its names is taken to keep its rules.
#![allow(unsafe_code)]

use std::ffi::CStr;

use arrow_data::ffi::FFI_ArrowArray;
use arrow_schema::ffi::FFI_ArrowSchema;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::arrow_export::Stream;
use crate::errors::{check, reserve};

/// The most bytes that a string view holds itself.
const INLINE: usize = 12;

/// The chunks of a column. Dropping it hands them back to their producer.
pub struct Column {
    /// The format of the strings, and that of the keys where they are in a dictionary.
    formats: (String, Option<String>),
    chunks: Vec<FFI_ArrowArray>,
}

impl Column {
    /// Takes over the stream in `data`, or the array there if it comes with a `schema`.
    pub fn take(data: &Bound<PyCapsule>, schema: Option<&Bound<PyCapsule>>) -> PyResult<Self> {
        let (schema, chunks) = match schema {
            Some(schema) => {
                let (schema, array) =
                    (schema.pointer_checked(Some(c"arrow_schema"))?, data.pointer_checked(Some(c"arrow_array"))?);
                // SAFETY: capsules of these names hold these structures, and a consumer may move them out.
                unsafe {
                    (
                        FFI_ArrowSchema::from_raw(schema.as_ptr().cast()),
                        vec![FFI_ArrowArray::from_raw(array.as_ptr().cast())],
                    )
                }
            }
            None => {
                let stream = data.pointer_checked(Some(c"arrow_array_stream"))?;
                // SAFETY: as above. What is left behind counts as released.
                drain(unsafe { stream.cast::<Stream>().replace(Stream::RELEASED) })?
            }
        };
        let is_used = schema.release().is_none() || chunks.iter().any(FFI_ArrowArray::is_released);
        check([(is_used, "this Arrow column has been consumed")])?;
        let formats = match schema.dictionary() {
            Some(values) => (values.format().into(), Some(schema.format().into())),
            None => (schema.format().into(), None),
        };
        Ok(Self { formats, chunks })
    }

    /// Each string. Errors call one `what`.
    pub fn strings(&self, what: &str) -> PyResult<Vec<&[u8]>> {
        let (format, mut strings) = (self.formats.0.as_str(), Vec::new());
        reserve(&mut strings, self.chunks.iter().map(FFI_ArrowArray::len).sum())?;
        let layout = match format {
            "u" | "z" => Layout::Offsets32,
            "U" | "Z" => Layout::Offsets64,
            "vu" | "vz" => Layout::Views,
            "n" => Layout::Nulls,
            "+s" => {
                return Err(PyTypeError::new_err(format!(
                    "a whole table was given for the {what} column; give one of its columns"
                )));
            }
            _ => {
                return Err(PyTypeError::new_err(format!(
                    "the {what} column holds no strings; its Arrow format is '{format}'"
                )));
            }
        };
        for chunk in &self.chunks {
            for index in 0..chunk.len() {
                // SAFETY: the index is within the chunk, a key is within its dictionary, and the formats are the schema's.
                let string = unsafe {
                    match self.formats.1.as_deref().zip(chunk.dictionary()) {
                        Some((keys, values)) => key(chunk, keys, index)
                            .filter(|&key| key < values.len())
                            .and_then(|key| string(values, layout, key)),
                        None => string(chunk, layout, index),
                    }
                };
                let missing = || PyValueError::new_err(format!("{what} {} is missing (null)", strings.len()));
                strings.push(string.ok_or_else(missing)?);
            }
        }
        Ok(strings)
    }
}

/// The schema and all the arrays of `stream`.
fn drain(mut stream: Stream) -> PyResult<(FFI_ArrowSchema, Vec<FFI_ArrowArray>)> {
    let (mut schema, mut chunks) = (FFI_ArrowSchema::empty(), Vec::new());
    let (Some(_), Some(get_schema), Some(get_next), Some(get_last_error)) =
        (stream.release, stream.get_schema, stream.get_next, stream.get_last_error)
    else {
        return Ok((schema, chunks));
    };
    // SAFETY: the stream has not been released, and each call gets an empty structure to fill.
    let mut code = unsafe { get_schema(&mut stream, &mut schema) };
    while code == 0 {
        let mut chunk = FFI_ArrowArray::empty();
        // SAFETY: as above.
        code = unsafe { get_next(&mut stream, &mut chunk) };
        if code == 0 && chunk.is_released() {
            return Ok((schema, chunks));
        }
        chunks.push(chunk);
    }
    // SAFETY: the last call failed, so this one is allowed, and gives null or a C string that lasts until the next.
    let cause = unsafe { get_last_error(&mut stream).as_ref().map(|text| CStr::from_ptr(text).to_string_lossy()) };
    Err(PyValueError::new_err(format!("cannot read the Arrow column: {}", cause.unwrap_or_default())))
}

#[derive(Clone, Copy)]
enum Layout {
    Offsets32,
    Offsets64,
    Views,
    Nulls,
}

/// Item `at` of a buffer of `T`.
///
/// # Safety
///
/// `array` has that buffer, and the buffer that item.
#[inline]
unsafe fn item<T>(array: &FFI_ArrowArray, buffer: usize, at: usize) -> T {
    // SAFETY: by the caller's promise.
    unsafe { array.buffer(buffer).cast::<T>().add(at).read_unaligned() }
}

/// The place in its buffers of the value at `index`, unless that is null.
///
/// # Safety
///
/// `array` has a validity buffer, which may be null, and `index` is within its length.
#[inline]
unsafe fn place(array: &FFI_ArrowArray, index: usize) -> Option<usize> {
    let at = array.offset() + index;
    // SAFETY: a validity buffer has a bit for each place.
    (array.buffer(0).is_null() || unsafe { item::<u8>(array, 0, at / 8) } >> (at % 8) & 1 == 1).then_some(at)
}

/// # Safety
///
/// `array` has integers of this `format`, and `index` is within its length.
unsafe fn key(array: &FFI_ArrowArray, format: &str, index: usize) -> Option<usize> {
    // SAFETY: by the caller's promise. No key is negative, so the sign does not matter.
    unsafe {
        let at = place(array, index)?;
        match format {
            "c" | "C" => Some(item::<u8>(array, 1, at).into()),
            "s" | "S" => Some(item::<u16>(array, 1, at).into()),
            "i" | "I" => item::<u32>(array, 1, at).try_into().ok(),
            _ => item::<u64>(array, 1, at).try_into().ok(),
        }
    }
}

/// # Safety
///
/// `array` has this `layout`, and `index` is within its length.
#[inline]
unsafe fn string(array: &FFI_ArrowArray, layout: Layout, index: usize) -> Option<&[u8]> {
    // SAFETY: by the caller's promise the buffers are those of the layout, and offsets and views point within them.
    // They do not change while the array lives.
    unsafe {
        let (buffer, [start, end]) = match layout {
            Layout::Nulls => return None,
            Layout::Offsets32 => {
                let at = place(array, index)?;
                (2, [at, at + 1].map(|at| item::<u32>(array, 1, at) as usize))
            }
            Layout::Offsets64 => {
                let at = place(array, index)?;
                (2, [at, at + 1].map(|at| item::<u64>(array, 1, at) as usize))
            }
            Layout::Views => {
                let at = place(array, index)?;
                let [length, _, buffer, offset] = item::<[u32; 4]>(array, 1, at).map(|word| word as usize);
                let (buffer, start) = if length <= INLINE { (1, 16 * at + 4) } else { (2 + buffer, offset) };
                (buffer, [start, start + length])
            }
        };
        // A buffer of no bytes may be null.
        Some(if end > start { std::slice::from_raw_parts(array.buffer(buffer).add(start), end - start) } else { &[] })
    }
}
