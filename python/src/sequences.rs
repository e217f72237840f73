//! Sequences that are read where they lie, in Python objects or Arrow buffers, with no need of the interpreter lock.
#![allow(unsafe_code)]

use std::any::Any;

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyCapsule, PyList};

use crate::arrow_import;
use crate::errors::reserve;
use crate::items::Held;
use crate::scorer::Scorer;

#[pyclass(frozen, module = "pairlane._native")]
pub struct Sequences {
    /// They live as long as `_owner` and no longer, which `slices` keeps to.
    views: Vec<&'static [u8]>,
    _owner: Box<dyn Any + Send + Sync>,
}

impl Sequences {
    pub fn slices(&self) -> &[&[u8]] {
        &self.views
    }

    pub fn symbol_count(&self) -> usize {
        self.views.iter().map(|view| view.len()).sum()
    }

    /// The sequences as `scorer` wants them: a copy if it drops gaps or reads U as T, or if one `must_copy`.
    fn tidied(self, scorer: &Scorer, must_copy: bool) -> PyResult<Self> {
        if !(scorer.tidies() || must_copy) {
            return Ok(self);
        }
        let mut symbols = Vec::new();
        let mut views = Vec::new();
        reserve(&mut symbols, self.symbol_count())?;
        reserve(&mut views, self.views.len())?;
        for sequence in self.slices() {
            let start = symbols.len();
            scorer.tidy(sequence, &mut symbols);
            // SAFETY: `symbols` has room for all, so it never moves; these bytes do not change, and it becomes the owner.
            views.push(unsafe { std::slice::from_raw_parts(symbols.as_ptr().add(start), symbols.len() - start) });
        }
        Ok(Self { views, _owner: Box::new(symbols) })
    }
}

#[pymethods]
impl Sequences {
    /// The `items` of a list. Errors call one `what`.
    #[staticmethod]
    pub fn of_items(scorer: &Scorer, items: &Bound<PyList>, what: &str) -> PyResult<Self> {
        static AS_BYTES: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        let mut views = Vec::new();
        reserve(&mut views, items.len())?;
        let held = Held::of(
            items,
            // SAFETY: the bytes are those of an immutable object, which goes to the owner. After an error no view is read.
            |bytes| views.push(unsafe { &*bytes }),
            |item, index| {
                let as_bytes = AS_BYTES.import(item.py(), "pairlane._inputs", "as_bytes")?;
                Ok(as_bytes.call1((item, what, index))?.cast_into()?)
            },
        )?;
        Self { views, _owner: Box::new(held) }.tidied(scorer, false)
    }

    /// The column in an Arrow stream, or in an array with its `schema`. One that `may_change` during the call is copied.
    #[staticmethod]
    #[pyo3(signature = (scorer, what, may_change, data, schema = None))]
    fn of_arrow(
        scorer: &Scorer,
        what: &str,
        may_change: bool,
        data: &Bound<PyCapsule>,
        schema: Option<&Bound<PyCapsule>>,
    ) -> PyResult<Self> {
        let column = arrow_import::take(data, schema)?;
        let views = arrow_import::strings(&column, what)?;
        // SAFETY: only the lifetime changes. The bytes are the producer's, and stay until the column, now the owner, is dropped.
        let views = unsafe { std::mem::transmute::<Vec<&[u8]>, Vec<&'static [u8]>>(views) };
        Self { views, _owner: Box::new(column) }.tidied(scorer, may_change)
    }

    fn __len__(&self) -> usize {
        self.views.len()
    }
}
