//! `cdist` and `pdist`: one value for each pair, written into the caller's array.
#![allow(unsafe_code)]

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{OnceLock, PoisonError};

use pairlane::columns::{Column, Kind, ScoredPair, global_similarity};
use pairlane::internals::parallel::Wanted;
use pairlane::{Alignment, References, Results, Side};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::calls::{crossing, gather};
use crate::cells::{Cells, Loan, lend};
use crate::errors::{check, raise};
use crate::number::{Dtype, Number};
use crate::references::{Prepared, slices};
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
        let name = name.unwrap_or(if scorer.scale.is_some() { "score" } else { "distance" });
        let column = scorer.columns(Some(vec![name.into()]), false)?[0];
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

/// The dtype that a matrix has by default.
#[pyfunction]
pub fn matrix_dtype(
    scorer: &Scorer,
    queries: Option<Py<Sequences>>,
    references: &Prepared,
    column: Option<&str>,
) -> PyResult<&'static str> {
    let content = Content::new(scorer, column)?;
    let mut has_nan = matches!(content.beyond, Some(Number::Real(_)));
    // With no conditions, only a Hamming distance is missing, where the lengths would need a gap.
    if has_nan && !scorer.has_conditions() {
        let prepared = references.share()?;
        let held = slices(&prepared)?;
        let queries = queries.as_ref().map_or(&held[..], |queries| queries.get().slices());
        let has_longer = |these: &[&[u8]], those: &[&[u8]]| {
            let shortest = those.iter().map(|sequence| sequence.len()).min();
            shortest.is_some_and(|shortest| these.iter().any(|sequence| sequence.len() > shortest))
        };
        let is_global = scorer.config().mode == pairlane::Mode::Global;
        has_nan = has_longer(queries, &held) || (is_global && has_longer(&held, queries));
    }
    let is_real = Dtype::of(content.column, content.scale) == Dtype::Float64 || has_nan;
    Ok(if is_real { "float64" } else { "int32" })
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
    references: &'a References,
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
            let reference = self.references.get(hit.reference()).expect("a hit is of one of the references");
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

/// Fills `out` for each query and each reference, or with no `queries` for each two references.
#[pyfunction]
pub fn fill_matrix(
    scorer: &Scorer,
    queries: Option<Py<Sequences>>,
    references: &Prepared,
    column: Option<&str>,
    out: &Bound<PyAny>,
) -> PyResult<()> {
    let content = Content::new(scorer, column)?;
    let prepared = references.share()?;
    let (count, work) = crossing(scorer, queries.as_ref().map(Py::get), &prepared);
    let variant = scorer.variant_for(&[content.column]);
    let grid = Grid { references: prepared.len(), triangular: queries.is_none() };
    let job = move |workers: Workers, loan: Loan| {
        let own = if grid.triangular { slices(&prepared)? } else { Vec::new() };
        let queries = queries.as_ref().map_or(&own[..], |queries| queries.get().slices());
        variant.with_runner(work, &workers, |runner| {
            let densely = |cells: &dyn Cells| {
                let misfit = OnceLock::new();
                let done = runner.distances(queries, &prepared, grid.triangular, &|query, first, distances| {
                    let place = grid.place(query, first);
                    let unfit = if content.column == Column::Distance {
                        // SAFETY: each pair comes once, and has a cell of its own.
                        unsafe { cells.copy(place, distances) }.map(|at| (at, Number::Whole(distances[at].into())))
                    } else {
                        let similarities = Vec::from_iter(distances.iter().enumerate().map(|(at, &distance)| {
                            let length = prepared.get(first + at).map_or(0, <[u8]>::len);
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
                });
                misfit.into_inner().map_or(done.map_err(raise), Err)
            };
            let has_every_similarity = content.column == Column::Similarity && content.beyond.is_none();
            if (content.column == Column::Distance || has_every_similarity) && with_cells(&loan, densely)? {
                return Ok(());
            }
            let mut cursor = Cursor { content, grid, queries, references: &prepared, stop: workers.stop, next: 0 };
            let keep = |results: &Results| with_cells(&loan, |cells| cursor.write(cells, results));
            if grid.triangular {
                gather(&workers, |take| runner.cross_within(&prepared, Wanted::default(), take), keep)?;
            } else {
                gather(&workers, |take| runner.cross(queries, &prepared, Wanted::default(), take), keep)?;
            }
            with_cells(&loan, |cells| cursor.skip_to(cells, count))
        })
    };
    lend(out, count, |loan| work.run(out.py(), move |workers| job(workers, loan)))
}
