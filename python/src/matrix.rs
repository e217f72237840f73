//! `cdist` and `pdist`: one value for each pair, written into the caller's array.
#![allow(unsafe_code)]

use std::borrow::Cow;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{OnceLock, PoisonError};

use pairlane::columns::{Column, Kind, ScoredPair, global_similarity};
use pairlane::internals::parallel::{Borrowed, Wanted};
use pairlane::{Alignment, Results, Side};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyTuple;

use crate::calls::{gather, run_cross};
use crate::cells::{Cells, Loan, lend};
use crate::errors::{check, raise};
use crate::number::{Dtype, Number};
use crate::references::{HeldSide, QUERY, REFERENCE};
use crate::scorer::Scorer;
use crate::sequences::Sequences;
use crate::work::Workers;

/// The cells beyond the bound that are written between two looks at the stop flag.
const WATCHED: usize = 1 << 20;

/// What the cells hold.
#[derive(Clone, Copy)]
struct Content {
    column: Column,
    scale: u32,
    /// The value of a pair beyond the bound, if there is a bound.
    beyond: Option<Number>,
}

impl Content {
    fn new(scorer: &Scorer, name: Option<&str>) -> PyResult<Self> {
        let column = match name {
            Some(name) => scorer.columns(Some(vec![name.into()]), false)?[0],
            None if scorer.scale.is_some() => Column::Score,
            None => Column::Distance,
        };
        check(column.kind() == Kind::Text, "a matrix holds numbers; cross gives the columns of text")?;
        scorer.require_one_row()?;
        let beyond = match scorer.config().bound {
            _ if !scorer.drops_pairs() => None,
            pairlane::Bound::MaxDistance(most) if column == Column::Distance => {
                Some(Number::Whole(most.saturating_add(1).try_into().unwrap_or(i64::MAX)))
            }
            _ => Some(Number::Real(f64::NAN)),
        };
        Ok(Self { column, scale: scorer.scale.unwrap_or(1), beyond })
    }

    fn of(self, hit: Alignment, query: &[u8], reference: &[u8]) -> Number {
        let cell = self.column.cell(&ScoredPair { query, reference, rotation: None, hit: Some(hit) });
        let index = |side| if side == Side::Query { hit.query() } else { hit.reference() };
        Number::of(cell, self.scale, index).unwrap_or(Number::Real(f64::NAN))
    }

    fn misfit(self, value: Number, query: usize, reference: usize) -> PyErr {
        PyValueError::new_err(format!(
            "the {} of query {query} and reference {reference} is {value}, which does not fit the dtype; choose a wider one",
            self.column.name()
        ))
    }
}

/// The dtype that a matrix of this `content` has by default.
fn default_dtype(
    py: Python,
    scorer: &Scorer,
    content: Content,
    queries: Option<&Sequences>,
    references: &HeldSide,
) -> PyResult<&'static Py<PyAny>> {
    static INT32: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    static FLOAT64: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let mut has_nan = matches!(content.beyond, Some(Number::Real(_)));
    // With no conditions, only a Hamming distance is missing, where the lengths would need a gap.
    if has_nan && !scorer.has_conditions() {
        let held = references.slices()?;
        let queries = queries.map_or(&held[..], Sequences::slices);
        let has_longer = |these: &[&[u8]], those: &[&[u8]]| {
            let shortest = those.iter().map(|sequence| sequence.len()).min();
            shortest.is_some_and(|shortest| these.iter().any(|sequence| sequence.len() > shortest))
        };
        let is_global = scorer.config().mode == pairlane::Mode::Global;
        has_nan = has_longer(queries, &held) || (is_global && has_longer(&held, queries));
    }
    let is_real = Dtype::of(content.column, content.scale) == Dtype::Float64 || has_nan;
    let (known, name) = if is_real { (&FLOAT64, "float64") } else { (&INT32, "int32") };
    known.get_or_try_init(py, || Ok(py.import("numpy")?.call_method1("dtype", (name,))?.unbind()))
}

/// The place of each pair's cell. In a triangle, a query has only the references after it.
#[derive(Clone, Copy)]
struct Grid {
    references: usize,
    triangular: bool,
}

impl Grid {
    fn place(self, query: usize, reference: usize) -> usize {
        query * self.references + reference - if self.triangular { (query + 1) * (query + 2) / 2 } else { 0 }
    }
}

/// Writes rows that come in order, and between them the pairs that are beyond the bound.
struct Cursor<'a> {
    content: Content,
    grid: Grid,
    queries: &'a [&'a [u8]],
    references: &'a HeldSide,
    stop: &'a AtomicBool,
    next: usize,
}

impl Cursor<'_> {
    fn fill(cells: &dyn Cells, places: Range<usize>, value: Number) -> bool {
        // SAFETY: a call has one cursor, and no other writer while it is in use.
        unsafe { cells.fill(places, value) }
    }

    fn skip_to(&mut self, cells: &dyn Cells, end: usize) -> PyResult<()> {
        while let Some(beyond) = self.content.beyond.filter(|_| self.next < end && !self.stop.load(Ordering::Relaxed)) {
            let places = self.next..end.min(self.next + WATCHED);
            self.next = places.end;
            if !Self::fill(cells, places, beyond) {
                return Err(PyValueError::new_err(format!(
                    "a pair beyond the bound is {beyond}, which does not fit the dtype; \
                     under the Hamming distance, so is one of unequal lengths"
                )));
            }
        }
        Ok(())
    }

    fn write(&mut self, cells: &dyn Cells, results: &Results) -> PyResult<()> {
        for hit in results.iter() {
            let place = self.grid.place(hit.query(), hit.reference());
            let reference = self.references.get(hit.reference());
            let value = self.content.of(hit, self.queries[hit.query()], reference);
            self.skip_to(cells, place)?;
            self.next = place + 1;
            if !Self::fill(cells, place..self.next, value) {
                return Err(self.content.misfit(value, hit.query(), hit.reference()));
            }
        }
        Ok(())
    }
}

/// Does `write` unless the call has ended.
fn with_cells<T: Default>(loan: &Loan, write: impl FnOnce(&dyn Cells) -> PyResult<T>) -> PyResult<T> {
    loan.read().unwrap_or_else(PoisonError::into_inner).as_deref().map_or_else(|| Ok(T::default()), write)
}

/// The matrix of each of `queries` with each of `references`.
#[pyfunction]
pub fn cdist<'py>(
    aligner: &Bound<'py, Scorer>,
    queries: &Bound<PyAny>,
    references: &Bound<PyAny>,
    column: Option<&str>,
    dtype: Option<&Bound<'py, PyAny>>,
    out: Option<&Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyAny>> {
    // An Arrow column may lie in the memory of `out`, or in the file that `out` maps.
    let (queries, held) = HeldSide::of(aligner, Some(queries), references, [QUERY, REFERENCE], out.is_some())?;
    let shape = (queries.as_ref().map_or(0, |queries| queries.get().slices().len()), held.len());
    matrix(aligner, queries, held, column, Target { shape: shape.into_pyobject(aligner.py())?, dtype, out })
}

/// The condensed matrix of each two `sequences`.
#[pyfunction]
pub fn pdist<'py>(
    aligner: &Bound<'py, Scorer>,
    sequences: &Bound<PyAny>,
    column: Option<&str>,
    dtype: Option<&Bound<'py, PyAny>>,
    out: Option<&Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyAny>> {
    let (queries, held) = HeldSide::of(aligner, None, sequences, [QUERY, REFERENCE], out.is_some())?;
    let shape = (held.pair_count(None),).into_pyobject(aligner.py())?;
    matrix(aligner, queries, held, column, Target { shape, dtype, out })
}

/// What a call says of the array that it fills.
struct Target<'a, 'py> {
    shape: Bound<'py, PyTuple>,
    dtype: Option<&'a Bound<'py, PyAny>>,
    out: Option<&'a Bound<'py, PyAny>>,
}

impl<'py> Target<'_, 'py> {
    /// `out` once it has been checked, or else a new array of `dtype` or the `default` one.
    fn array(self, default: &Py<PyAny>) -> PyResult<Bound<'py, PyAny>> {
        static EMPTY: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        static CHECKED: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        let py = self.shape.py();
        match self {
            Self { shape, dtype: None, out: None } => EMPTY.import(py, "numpy", "empty")?.call1((shape, default)),
            Self { shape, dtype, out } => CHECKED.import(py, "pairlane._matrix", "target")?.call1((shape, dtype, out)),
        }
    }
}

/// Fills the `target` for each query and each reference, or with no `queries` for each two references.
fn matrix<'py>(
    aligner: &Bound<'py, Scorer>,
    queries: Option<Py<Sequences>>,
    references: HeldSide,
    column: Option<&str>,
    target: Target<'_, 'py>,
) -> PyResult<Bound<'py, PyAny>> {
    let py = aligner.py();
    let scorer = aligner.get();
    let content = Content::new(scorer, column)?;
    let variant = scorer.variant_for(&[content.column]);
    let (held, work) = references.for_call(py, scorer, &variant, queries.as_ref().map(Py::get), REFERENCE)?;
    let out = target.array(default_dtype(py, scorer, content, queries.as_ref().map(Py::get), &held)?)?;
    let count = held.pair_count(queries.as_ref().map(Py::get));
    let grid = Grid { references: held.len(), triangular: queries.is_none() };
    let job = move |workers: Workers, loan: Loan| {
        let own = if grid.triangular { held.slices()? } else { Cow::default() };
        let queries = queries.as_ref().map_or(&own[..], |queries| queries.get().slices());
        variant.with_runner(work, &workers, |runner| {
            let densely = |cells: &dyn Cells| {
                let misfit = OnceLock::new();
                let write = |query: usize, first: usize, distances: &[u32]| {
                    let place = grid.place(query, first);
                    let unfit = if content.column == Column::Distance {
                        // SAFETY: each pair comes once, and has a cell of its own.
                        unsafe { cells.copy(place, distances) }.map(|at| (at, Number::Whole(distances[at].into())))
                    } else {
                        let similarities = Vec::from_iter(distances.iter().enumerate().map(|(at, &distance)| {
                            let length = held.get(first + at).len();
                            global_similarity(&variant.config.scoring, distance, queries[query].len(), length)
                        }));
                        // SAFETY: as above.
                        unsafe { cells.copy_fractions(place, &similarities) }
                            .map(|at| (at, Number::Real(similarities[at])))
                    };
                    if let Some((at, value)) = unfit {
                        misfit.get_or_init(|| content.misfit(value, query, first + at));
                        workers.stop.store(true, Ordering::Relaxed);
                    }
                };
                let done = match &held {
                    HeldSide::Prepared(prepared) => runner.distances(queries, prepared, grid.triangular, &write),
                    HeldSide::Borrowed(references) => {
                        runner.distances_borrowed(Borrowed { queries, references: references.get().slices() }, &write)
                    }
                };
                misfit.into_inner().map_or(done.map_err(raise), Err)
            };
            let has_every_similarity = content.column == Column::Similarity && content.beyond.is_none();
            if (content.column == Column::Distance || has_every_similarity) && with_cells(&loan, densely)? {
                return Ok(());
            }
            let mut cursor = Cursor { content, grid, queries, references: &held, stop: workers.stop, next: 0 };
            let keep = |results: &Results| with_cells(&loan, |cells| cursor.write(cells, results));
            let streamed = Some(queries).filter(|_| !grid.triangular);
            gather(&workers, |take| run_cross(runner, streamed, &held, Wanted::default(), take), keep)?;
            with_cells(&loan, |cells| cursor.skip_to(cells, count))
        })
    };
    lend(&out, count, |loan| work.run(py, move |workers| job(workers, loan)))?;
    Ok(out)
}
