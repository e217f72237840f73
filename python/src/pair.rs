//! The two sequences of a call for one pair.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyString};

use crate::errors::reserve;
use crate::scorer::{Scorer, Variant, cells};
use crate::work::Work;

/// Symbols that never change, and that any thread can read without the interpreter lock.
enum Sequence {
    Text(PyBackedStr),
    Bytes(PyBackedBytes),
    Tidied(Vec<u8>),
}

impl Sequence {
    /// `item`, as `scorer` wants it. Errors call it `what`.
    #[inline]
    fn of(scorer: &Scorer, item: &Bound<PyAny>, what: &str) -> PyResult<Self> {
        let text = item.cast::<PyString>().ok().and_then(|text| text.clone().try_into().ok());
        let given = match text {
            Some(text) => Self::Text(text),
            None => Self::Bytes(as_bytes(item, what)?.into()),
        };
        if !scorer.tidies() {
            return Ok(given);
        }
        let mut symbols = Vec::new();
        reserve(&mut symbols, given.symbols().len())?;
        scorer.tidy(given.symbols(), &mut symbols);
        Ok(Self::Tidied(symbols))
    }

    #[inline]
    fn symbols(&self) -> &[u8] {
        match self {
            Self::Text(text) => text.as_bytes(),
            Self::Bytes(bytes) => bytes,
            Self::Tidied(symbols) => symbols,
        }
    }
}

/// The package converts whatever is not `bytes` already.
fn as_bytes<'py>(item: &Bound<'py, PyAny>, what: &str) -> PyResult<Bound<'py, PyBytes>> {
    static CONVERT: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    match item.cast::<PyBytes>() {
        Ok(bytes) => Ok(bytes.clone()),
        Err(_) => Ok(CONVERT.import(item.py(), "pairlane._inputs", "as_bytes")?.call1((item, what))?.cast_into()?),
    }
}

pub struct Pair {
    query: Sequence,
    reference: Sequence,
}

impl Pair {
    #[inline]
    pub fn of(scorer: &Scorer, query: &Bound<PyAny>, reference: &Bound<PyAny>) -> PyResult<Self> {
        Ok(Self {
            query: Sequence::of(scorer, query, "query")?,
            reference: Sequence::of(scorer, reference, "reference")?,
        })
    }

    /// The query and the reference, as the library takes them.
    #[inline]
    pub fn symbols(&self) -> (&[u8], &[u8]) {
        (self.query.symbols(), self.reference.symbols())
    }

    /// The cells of the pair's table.
    #[inline]
    pub fn cells(&self) -> f64 {
        cells(self.symbols())
    }

    /// Does `job`, and gives the pair back with its outcome.
    #[inline]
    pub fn run<T: Send + 'static>(
        self,
        py: Python,
        work: Work,
        variant: &Arc<Variant>,
        job: impl FnOnce(&Variant, &Self) -> PyResult<T> + Send + 'static,
    ) -> PyResult<(T, Self)> {
        if work.is_brief() {
            return Ok((work.here(py, || job(variant, &self))?, self));
        }
        let variant = Arc::clone(variant);
        work.run(py, move |_| Ok((job(&variant, &self)?, self)))
    }
}
