//! References that are prepared once, for `cross` and the matrices.

use std::process;
use std::sync::{Arc, Mutex, PoisonError};

use pairlane::Config;
use pairlane::References;
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;

use crate::errors::{afford, raise, reserve};
use crate::scorer::Scorer;
use crate::sequences::Sequences;
use crate::work::Work;

#[pyclass(frozen, module = "pairlane._native")]
pub struct Prepared {
    config: Config,
    /// Locked only under the interpreter lock, so never during a fork.
    made: Mutex<Made>,
}

struct Made {
    /// The process that last used the references.
    maker: u32,
    references: Arc<References>,
}

impl Prepared {
    /// The references, for one call.
    pub fn share(&self) -> PyResult<Arc<References>> {
        let Made { maker, references } = &mut *self.made.lock().unwrap_or_else(PoisonError::into_inner);
        // A call that was under way at a fork may have left a profile half made, which no thread here would finish.
        if *maker != process::id() && Arc::strong_count(references) > 1 {
            *references = Arc::new(References::of(&self.config, &slices(references)?).map_err(raise)?);
        }
        *maker = process::id();
        Ok(Arc::clone(references))
    }
}

/// Each of `prepared`.
pub fn slices(prepared: &References) -> PyResult<Vec<&[u8]>> {
    let mut slices = Vec::new();
    reserve(&mut slices, prepared.len())?;
    slices.extend((0..).map_while(|index| prepared.get(index)));
    Ok(slices)
}

#[pymethods]
impl Prepared {
    /// Errors call one of the `sequences` `what`.
    #[new]
    fn new(py: Python, scorer: &Scorer, sequences: Py<Sequences>, what: String) -> PyResult<Self> {
        let bytes = sequences.get().symbol_count().saturating_add(8 * sequences.get().slices().len());
        let config = scorer.config().clone();
        Work { nanoseconds: bytes as f64, threads: 1 }.run(py, move |_| {
            // The copy grows by doubling.
            afford(bytes.saturating_mul(2))?;
            let references = References::of(&config, sequences.get().slices())
                .map_err(|error| PyValueError::new_err(error.to_string().replacen("reference", &what, 1)))?;
            Ok(Self { config, made: Mutex::new(Made { maker: process::id(), references: Arc::new(references) }) })
        })
    }

    fn __len__(&self) -> PyResult<usize> {
        Ok(self.share()?.len())
    }

    fn get(&self, index: usize) -> PyResult<String> {
        let sequence = self.share()?.get(index).map(|bytes| String::from_utf8_lossy(bytes).into());
        sequence.ok_or_else(|| PyIndexError::new_err("no reference has this index"))
    }
}
