//! The memory of a table's columns, shared with NumPy and through the Arrow C interfaces.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::sync::Arc;

use arrow_array::ffi::to_ffi;
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{
    Array, ArrayRef, Float64Array, Int64Array, LargeStringArray, RecordBatch, RecordBatchIterator, StructArray,
};
use arrow_buffer::{BooleanBuffer, OffsetBuffer};
use arrow_schema::ArrowError;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyCapsule, PyType};

use crate::errors::afford;

/// Bytes that never change. Arrow's consumers can free them on any thread, with no interpreter lock.
#[pyclass(frozen, module = "pairlane._native")]
pub struct Buffer(pub arrow_buffer::Buffer);

#[pymethods]
impl Buffer {
    #[new]
    fn new(data: &[u8]) -> PyResult<Self> {
        afford(data.len())?;
        Ok(Self(arrow_buffer::Buffer::from_slice_ref(data)))
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> PyResult<(Bound<'py, PyType>, (Bound<'py, PyAny>,))> {
        Ok((this.get_type(), (this.py().get_type::<PyBytes>().call1((this,))?,)))
    }

    /// # Safety
    ///
    /// `view` is one that Python asks to have filled.
    unsafe fn __getbuffer__(this: Bound<Self>, view: *mut pyo3::ffi::Py_buffer, flags: c_int) -> PyResult<()> {
        let bytes = this.get().0.as_ptr().cast_mut().cast();
        let length = this.get().0.len().cast_signed();
        // SAFETY: the view is marked read-only and gets a reference to `this`, which keeps the bytes.
        let code = unsafe { pyo3::ffi::PyBuffer_FillInfo(view, this.as_ptr(), bytes, length, 1, flags) };
        if code == 0 { Ok(()) } else { Err(PyErr::fetch(this.py())) }
    }
}

/// A column: its name, its type, its buffers, and a bit for each value that is there if some may not be.
pub type Parts = (String, String, Vec<Py<Buffer>>, Option<Py<Buffer>>);

fn batch(rows: usize, columns: Vec<Parts>) -> Result<RecordBatch, ArrowError> {
    let shared = |buffer: &Py<Buffer>| buffer.get().0.clone();
    let mut arrays = Vec::new();
    for (name, dtype, buffers, present) in columns {
        let nulls = present.map(|present| BooleanBuffer::new(shared(&present), 0, rows).into());
        let array: ArrayRef = match (&*dtype, &buffers[..]) {
            ("int64", [values]) => Arc::new(Int64Array::try_new(shared(values).into(), nulls)?),
            ("float64", [values]) => Arc::new(Float64Array::try_new(shared(values).into(), nulls)?),
            ("str", [ends, text]) => {
                Arc::new(LargeStringArray::try_new(OffsetBuffer::new(shared(ends).into()), shared(text), nulls)?)
            }
            _ => return Err(ArrowError::InvalidArgumentError(format!("no column is of the type {dtype}"))),
        };
        arrays.push((name, array, true));
    }
    RecordBatch::try_from_iter_with_nullable(arrays)
}

fn invalid(error: ArrowError) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// The capsules of `__arrow_c_array__`.
#[pyfunction]
pub fn array_capsules(
    py: Python<'_>,
    rows: usize,
    columns: Vec<Parts>,
) -> PyResult<(Bound<'_, PyCapsule>, Bound<'_, PyCapsule>)> {
    let table = StructArray::from(batch(rows, columns).map_err(invalid)?);
    let (array, schema) = to_ffi(&table.into_data()).map_err(invalid)?;
    Ok((PyCapsule::new_with_value(py, schema, c"arrow_schema")?, PyCapsule::new_with_value(py, array, c"arrow_array")?))
}

/// The capsule of `__arrow_c_stream__`.
#[pyfunction]
pub fn stream_capsule(py: Python<'_>, rows: usize, columns: Vec<Parts>) -> PyResult<Bound<'_, PyCapsule>> {
    let batch = batch(rows, columns).map_err(invalid)?;
    let schema = batch.schema();
    let stream = FFI_ArrowArrayStream::new(Box::new(RecordBatchIterator::new([Ok(batch)], schema)));
    PyCapsule::new_with_value(py, stream, c"arrow_array_stream")
}
