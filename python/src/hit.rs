//! The alignment of one pair, behind a `pairlane.Alignment`.
//!
//! Making the objects of all its attributes takes longer than aligning a short pair, so each is made when it is read.

use pairlane::columns::{Cell, Column, Needs, Scope, ScoredPair};
use pairlane::{Results, Rotator, Side};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyString, PyType};
use pyo3::{IntoPyObjectExt, intern};

use crate::errors::raise;
use crate::number::Number;
use crate::pair::Pair;
use crate::scorer::Scorer;
use crate::settings::chosen;

/// A rotation takes at most about this many times as long as an alignment with bit vectors.
pub const ROTATION_FACTOR: f64 = 100.0;
/// A longer text is kept once it is made, so that a loop over its symbols does not make it again for each.
const SHORT_TEXT: usize = 64;

/// The columns for which an alignment has a value, a bit each.
#[derive(Clone, Copy)]
pub struct ColumnSet(u64);

const _: () = assert!(Column::ALL.len() <= u64::BITS as usize);

impl ColumnSet {
    /// Those of `scope`, with this keyword `cigar`.
    pub fn of(scope: Scope, cigar: Option<bool>) -> Self {
        let known = if cigar == Some(false) { Needs::Ranges } else { Needs::Cigar };
        let columns = Column::ALL.iter().filter(|column| column.needs() <= known && scope.can_have(**column));
        Self(columns.map(|&column| 1 << column as u32).sum())
    }

    fn contains(self, column: Column) -> bool {
        self.0 >> column as u32 & 1 == 1
    }
}

#[pyclass(frozen)]
struct Hit {
    pair: Pair,
    /// One alignment.
    results: Results,
    columns: ColumnSet,
    scale: u32,
}

impl Hit {
    /// The `pairlane.Alignment` of this, or `None` where the pair is beyond the bound.
    fn into_alignment(self, py: Python) -> PyResult<Option<Bound<PyAny>>> {
        static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        static NEW: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        if self.results.is_empty() {
            return Ok(None);
        }
        let class = CLASS.import(py, "pairlane._alignment", "Alignment")?;
        let alignment =
            NEW.get_or_try_init(py, || class.getattr("__new__").map(Bound::unbind))?.bind(py).call1((class,))?;
        alignment.setattr(intern!(py, "_hit"), self)?;
        Ok(Some(alignment))
    }

    fn value<'py>(&self, py: Python<'py>, column: Column) -> PyResult<Bound<'py, PyAny>> {
        let (query, reference) = self.pair.symbols();
        let hit = self.results.get(0);
        let row = ScoredPair { query, reference, rotation: hit.map(|hit| hit.rotation()), hit };
        let cell = if self.columns.contains(column) { column.cell(&row) } else { Cell::Missing };
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_bound_py_any(py);
        match cell {
            Cell::Record(Side::Query) => text(query),
            Cell::Record(Side::Reference) => text(reference),
            Cell::Text => {
                let mut bytes = Vec::new();
                column.write_text(&row, &mut bytes);
                text(&bytes)
            }
            _ => match Number::of(cell, self.scale, |_| 0) {
                Some(Number::Whole(whole)) => whole.into_bound_py_any(py),
                Some(Number::Real(real)) => real.into_bound_py_any(py),
                None => Ok(py.None().into_bound(py)),
            },
        }
    }
}

/// The attribute of `pairlane.Alignment` that has a column's name. A value that is set on an instance hides it.
#[pyclass(frozen, module = "pairlane._native")]
pub struct Field(Column);

#[pymethods]
impl Field {
    #[new]
    fn new(name: &str) -> PyResult<Self> {
        chosen("a column", name).map(Self)
    }

    fn __get__<'py>(
        this: Bound<'py, Self>,
        alignment: &Bound<'py, PyAny>,
        _class: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        if alignment.is_none() {
            return Ok(this.into_any());
        }
        let py = this.py();
        let column = this.get().0;
        let value = alignment.getattr(intern!(py, "_hit"))?.cast::<Hit>()?.get().value(py, column)?;
        if value.is_exact_instance_of::<PyString>() && value.len()? > SHORT_TEXT {
            alignment.setattr(column.name(), &value)?;
        }
        Ok(value)
    }
}

/// The `pairlane.Alignment` of a pair.
pub fn align<'py>(
    scorer: &Scorer,
    query: &Bound<'py, PyAny>,
    reference: &Bound<PyAny>,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    let py = query.py();
    scorer.require_one_row()?;
    let pair = Pair::of(scorer, query, reference)?;
    let work = scorer.work(1.0, pair.cells());
    let (results, pair) = pair.run(py, work, scorer.variant_for_alignments(), move |variant, pair| {
        let mut results = Results::new();
        variant.with_aligner(work, |aligner| aligner.align_batch(&[pair.symbols()], &mut results))?;
        Ok(results)
    })?;
    Hit { pair, results, columns: scorer.alignment_columns, scale: scorer.scale.unwrap_or(1) }.into_alignment(py)
}

/// The `pairlane.Alignment` of a query with the best rotation of a circle.
#[pyfunction]
pub fn rotate<'py>(
    scorer: &Scorer,
    query: &Bound<'py, PyAny>,
    circle: &Bound<PyAny>,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    let py = query.py();
    scorer.require_one_row()?;
    let pair = Pair::of(scorer, query, circle)?;
    let variant = scorer.variant_for_alignments();
    let columns = ColumnSet::of(scorer.scope(true), scorer.cigar);
    let work = scorer.work(1.0, pair.cells() * ROTATION_FACTOR);
    let (results, pair) = pair.run(py, work, variant, move |variant, pair| {
        let pairs = [pair.symbols()];
        let mut results = Results::new();
        let mut rotator = Rotator::new(&variant.config).map_err(raise)?;
        rotator.rotate_batch(&pairs, &mut results).map_err(raise)?;
        if columns.contains(Column::Mutations) {
            rotator.list_mutations(&pairs, &mut results);
        }
        Ok(results)
    })?;
    Hit { pair, results, columns, scale: scorer.scale.unwrap_or(1) }.into_alignment(py)
}
