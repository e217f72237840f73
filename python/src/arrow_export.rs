//! The memory of a table's columns, shared with NumPy and through the Arrow C interfaces.
#![allow(unsafe_code)]

use std::ffi::{c_char, c_int, c_void};
use std::ptr::{null, null_mut};

use arrow_data::ArrayData;
use arrow_data::ffi::FFI_ArrowArray;
use arrow_schema::ffi::FFI_ArrowSchema;
use arrow_schema::{ArrowError, DataType, Field};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyCapsule, PyType};

use crate::errors::afford;
use crate::settings::one_of;

const INVALID_ARGUMENT: c_int = 22;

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
        let (bytes, length) = (this.get().0.as_ptr().cast_mut().cast(), this.get().0.len().cast_signed());
        // SAFETY: the view is marked read-only and gets a reference to `this`, which keeps the bytes.
        let code = unsafe { pyo3::ffi::PyBuffer_FillInfo(view, this.as_ptr(), bytes, length, 1, flags) };
        if code == 0 { Ok(()) } else { Err(PyErr::fetch(this.py())) }
    }
}

/// A column: its name, its type, its buffers, and a bit for each value that is there if some may not be.
pub type Parts = (String, String, Vec<Py<Buffer>>, Option<Py<Buffer>>);

/// The columns, as the one array of structures that stands for a table.
fn batch(rows: usize, columns: Vec<Parts>) -> PyResult<ArrayData> {
    let types = [("int64", &DataType::Int64), ("float64", &DataType::Float64), ("str", &DataType::LargeUtf8)];
    let (mut fields, mut children) = (Vec::new(), Vec::new());
    let shared = |buffer: Py<Buffer>| buffer.get().0.clone();
    for (name, kind, buffers, present) in columns {
        let (kind, buffers) = (one_of("a column's type", &kind, &types)?, buffers.into_iter().map(shared).collect());
        fields.push(Field::new(name, kind.clone(), true));
        children
            .push(ArrayData::try_new(kind.clone(), rows, present.map(shared), 0, buffers, vec![]).map_err(invalid)?);
    }
    ArrayData::try_new(DataType::Struct(fields.into()), rows, None, 0, vec![], children).map_err(invalid)
}

fn invalid(error: ArrowError) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// The capsules of `__arrow_c_array__`.
#[pyfunction]
pub fn arrow_array(
    py: Python<'_>,
    rows: usize,
    columns: Vec<Parts>,
) -> PyResult<(Bound<'_, PyCapsule>, Bound<'_, PyCapsule>)> {
    let batch = batch(rows, columns)?;
    let schema = FFI_ArrowSchema::try_from(batch.data_type()).map_err(invalid)?;
    Ok((
        PyCapsule::new_with_value(py, schema, c"arrow_schema")?,
        PyCapsule::new_with_value(py, FFI_ArrowArray::new(&batch), c"arrow_array")?,
    ))
}

/// The capsule of `__arrow_c_stream__`.
#[pyfunction]
pub fn arrow_stream(py: Python<'_>, rows: usize, columns: Vec<Parts>) -> PyResult<Bound<'_, PyCapsule>> {
    let batch = batch(rows, columns)?;
    let stream = Stream {
        get_schema: Some(get_schema),
        get_next: Some(get_next),
        get_last_error: Some(get_last_error),
        release: Some(release),
        private_data: Box::into_raw(Box::<Pending>::new((batch.data_type().clone(), Some(batch)))).cast(),
    };
    PyCapsule::new_with_value(py, stream, c"arrow_array_stream")
}

/// `ArrowArrayStream`. The crate that has it takes several times as long to build as those for the arrays.
#[repr(C)]
pub struct Stream {
    pub get_schema: Option<unsafe extern "C" fn(*mut Self, *mut FFI_ArrowSchema) -> c_int>,
    pub get_next: Option<unsafe extern "C" fn(*mut Self, *mut FFI_ArrowArray) -> c_int>,
    pub get_last_error: Option<unsafe extern "C" fn(*mut Self) -> *const c_char>,
    pub release: Option<unsafe extern "C" fn(*mut Self)>,
    private_data: *mut c_void,
}

impl Stream {
    pub const RELEASED: Self =
        Self { get_schema: None, get_next: None, get_last_error: None, release: None, private_data: null_mut() };
}

// SAFETY: the interface lets any one thread at a time use a stream, and what ours hold is `Send`.
unsafe impl Send for Stream {}

impl Drop for Stream {
    fn drop(&mut self) {
        if let Some(release) = self.release {
            // SAFETY: the stream has not been released, and is not used again.
            unsafe { release(self) }
        }
    }
}

/// The private data of our streams: the type, and the one batch until it has been read.
type Pending = (DataType, Option<ArrayData>);

unsafe extern "C" fn get_schema(stream: *mut Stream, out: *mut FFI_ArrowSchema) -> c_int {
    // SAFETY: a consumer passes one of our streams that is not released, and room for the answer.
    unsafe {
        let pending = &*(*stream).private_data.cast::<Pending>();
        FFI_ArrowSchema::try_from(&pending.0).map(|schema| out.write(schema)).map_or(INVALID_ARGUMENT, |()| 0)
    }
}

unsafe extern "C" fn get_next(stream: *mut Stream, out: *mut FFI_ArrowArray) -> c_int {
    // SAFETY: as in `get_schema`, and no other thread uses the stream meanwhile.
    unsafe {
        let pending = &mut *(*stream).private_data.cast::<Pending>();
        out.write(pending.1.take().as_ref().map_or_else(FFI_ArrowArray::empty, FFI_ArrowArray::new));
    }
    0
}

extern "C" fn get_last_error(_: *mut Stream) -> *const c_char {
    null()
}

unsafe extern "C" fn release(stream: *mut Stream) {
    // SAFETY: the private data is the box from `arrow_stream`, and marking the stream keeps it from being freed again.
    unsafe {
        drop(Box::from_raw((*stream).private_data.cast::<Pending>()));
        stream.write(Stream::RELEASED);
    }
}
