//! The calls that give rows: one alignment, pairs, cross and rotations.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use pairlane::internals::parallel::{Take, Wanted};
use pairlane::{Alignment, Error, Results, Rotator};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrow_export::Parts;
use crate::columns::{self, COLUMNS, Column, Row};
use crate::errors::{check, raise};
use crate::references::Prepared;
use crate::scorer::{Detail, Scorer};
use crate::sequences::Sequences;
use crate::table::Table;
use crate::work::{Work, Workers};

/// A rotation takes at most about so many times as long as an alignment with bit vectors.
const ROTATION_FACTOR: f64 = 100.0;

/// The query and the reference of a call for one pair.
fn only_pair(sequences: &[Py<Sequences>; 2]) -> PyResult<(&[u8], &[u8])> {
    match sequences.each_ref().map(|side| side.get().slices()) {
        [&[query], &[reference]] => Ok((query, reference)),
        _ => Err(PyValueError::new_err("this call takes one query and one reference")),
    }
}

fn cells((query, reference): (&[u8], &[u8])) -> f64 {
    (query.len() + 64) as f64 * (reference.len() + 64) as f64
}

fn lone_row<'a>((query, reference): (&[u8], &[u8]), rotation: usize, hit: Option<Alignment<'a>>) -> Row<'a> {
    Row { indices: [0, 0], lengths: [query.len(), reference.len()], rotation, hit }
}

/// The fields of an `Alignment`, or with `only` that column alone. Nothing beyond the bound.
#[pyfunction]
#[pyo3(signature = (scorer, sequences, rotates, only = None))]
pub fn align<'py>(
    py: Python<'py>,
    scorer: &Scorer,
    sequences: [Py<Sequences>; 2],
    rotates: bool,
    only: Option<String>,
) -> PyResult<Option<Vec<Bound<'py, PyAny>>>> {
    let is_whole = only.is_none();
    check([(is_whole && scorer.config().all_hits, "all_hits can give several rows, so it needs pairs or cross")])?;
    let most = if scorer.cigar == Some(false) { Detail::Ranges } else { Detail::Cigar };
    let fields = || COLUMNS.into_iter().filter(|column| !matches!(column, Column::Query | Column::Reference));
    let applies =
        |&column: &Column| columns::detail_of(column) <= most && columns::obstacle(column, scorer, rotates).is_none();
    let columns = if is_whole {
        fields().filter(applies).collect()
    } else {
        columns::choose(scorer, Some(Vec::from_iter(only)), rotates)?
    };
    let (variant, mut table) =
        (Arc::clone(scorer.variant(columns::detail(&columns))), Table::new(scorer, &columns, false));
    let work = scorer.work(1.0, cells(only_pair(&sequences)?) * if rotates { ROTATION_FACTOR } else { 1.0 });
    let shared = sequences.each_ref().map(|side| side.clone_ref(py));
    let table = work.run(py, move |_| {
        let pair = only_pair(&shared)?;
        let mut keep = |hit: Alignment| table.append(&[lone_row(pair, hit.rotation(), Some(hit))]);
        let kept = if rotates {
            let mut results = Results::new();
            Rotator::new(&variant.config)
                .and_then(|mut rotator| rotator.rotate_batch(&[pair], &mut results))
                .map_err(raise)?;
            results.get(0).map(keep)
        } else {
            variant.with_aligner(work, |aligner| Ok(aligner.align(pair.0, pair.1)?.map(&mut keep)))?
        };
        Ok(kept.transpose()?.map(|()| table))
    })?;
    let Some(table) = table else { return Ok(None) };
    let mut values = table.first_row(py);
    if !is_whole {
        return values.collect::<PyResult<_>>().map(Some);
    }
    let texts =
        <[_; 2]>::from(only_pair(&sequences)?).map(|bytes| String::from_utf8_lossy(bytes).into_bound_py_any(py));
    let rest = fields()
        .map(|column| applies(&column).then(|| values.next()).flatten().unwrap_or(Ok(py.None().into_bound(py))));
    texts.into_iter().chain(rest).collect::<PyResult<_>>().map(Some)
}

/// A table with a row for each rotation.
#[pyfunction]
pub fn all_rotations(
    py: Python,
    scorer: &Scorer,
    sequences: [Py<Sequences>; 2],
    columns: Option<Vec<String>>,
) -> PyResult<(usize, Vec<Parts>)> {
    let columns = columns::choose(scorer, columns, true)?;
    let (detail, mut table) = (columns::detail(&columns), Table::new(scorer, &columns, true));
    let (pair, variant) = (only_pair(&sequences)?, Arc::clone(scorer.variant(detail)));
    let count = pair.1.len().max(1);
    let work =
        scorer.work(1.0, cells(pair) * (ROTATION_FACTOR + if detail == Detail::Cigar { count as f64 } else { 0.0 }));
    let job = move |_: Workers| {
        let (pair, mut results) = (only_pair(&sequences)?, Results::new());
        Rotator::new(&variant.config)
            .and_then(|mut rotator| rotator.all_rotations(&[pair], &mut results))
            .map_err(raise)?;
        let mut hits = results.iter().peekable();
        table.extend(
            (0..count).map(|rotation| lone_row(pair, rotation, hits.next_if(|hit| hit.rotation() == rotation))),
        )?;
        Ok(table)
    };
    work.run(py, job)?.finish(py)
}

/// Gives `keep` the results of each job of `run`. Its first failure stops the run.
pub fn gather(
    workers: &Workers,
    run: impl FnOnce(Take) -> Result<(), Error>,
    mut keep: impl FnMut(&Results) -> PyResult<()> + Send,
) -> PyResult<()> {
    let mut kept = Ok(());
    let ran = run(&mut |results| {
        if !workers.stop.load(Ordering::Relaxed) {
            kept = keep(results).inspect_err(|_| workers.stop.store(true, Ordering::Relaxed));
        }
    });
    kept.and(ran.map_err(raise))
}

/// A table with a row for each query and the reference at its place, or with all hits perhaps several.
#[pyfunction]
pub fn pairs(
    py: Python,
    scorer: &Scorer,
    sequences: [Py<Sequences>; 2],
    columns: Option<Vec<String>>,
) -> PyResult<(usize, Vec<Parts>)> {
    let [queries, references] = sequences.each_ref().map(|side| side.get().slices());
    if queries.len() != references.len() {
        let (queries, references) = (queries.len(), references.len());
        return Err(PyValueError::new_err(format!(
            "{queries} queries cannot be paired with {references} references; cross compares each with each"
        )));
    }
    let columns = columns::choose(scorer, columns, false)?;
    let (variant, mut table) =
        (Arc::clone(scorer.variant(columns::detail(&columns))), Table::new(scorer, &columns, true));
    let work =
        scorer.work(queries.len() as f64, queries.iter().copied().zip(references.iter().copied()).map(cells).sum());
    let job = move |workers: Workers| {
        let [queries, references] = sequences.each_ref().map(|side| side.get().slices());
        let row = |index: usize| Row { indices: [index; 2], ..lone_row((queries[index], references[index]), 0, None) };
        let mut next = 0;
        table.expect(queries.len())?;
        variant.with_runner(work, &workers, |runner| {
            gather(
                &workers,
                |take| runner.pairs(queries, references, take),
                |results| {
                    let mut hits = results.iter().peekable();
                    table.extend(std::iter::from_fn(|| {
                        // The pairs before the next hit are beyond the bound.
                        let index = hits.peek()?.query().min(next);
                        next = index + 1;
                        Some(Row { hit: hits.next_if(|hit| hit.query() == index), ..row(index) })
                    }))
                },
            )
        })?;
        table.extend((next..queries.len()).map(row).take_while(|_| !workers.stop.load(Ordering::Relaxed)))?;
        Ok(table)
    };
    work.run(py, job)?.finish(py)
}

/// The number of pairs and the size of a call for `queries` against `references`, or for those among themselves.
pub fn crossing(scorer: &Scorer, queries: Option<&Sequences>, references: &pairlane::References) -> (usize, Work) {
    let (count, symbols) = (references.len(), references.symbol_count() as f64);
    let (pairs, cells) = match queries {
        Some(queries) => (queries.slices().len().saturating_mul(count), queries.symbol_count() as f64 * symbols),
        None => (count.saturating_mul(count.saturating_sub(1)) / 2, symbols * symbols / 2.0),
    };
    // The first use of references makes their profiles.
    (pairs, scorer.work(pairs as f64, cells + 16.0 * symbols))
}

/// A table of each of `streamed` with each of `held`, or with no `streamed` of each two of those. The references are
/// held, unless the rows are `per_reference`.
#[pyfunction]
pub fn cross(
    py: Python,
    scorer: &Scorer,
    streamed: Option<Py<Sequences>>,
    held: &Prepared,
    ranking: (Option<NonZeroUsize>, bool),
    per_reference: bool,
    columns: Option<Vec<String>>,
) -> PyResult<(usize, Vec<Parts>)> {
    let (top, ties) = ranking;
    let wanted = Wanted { top, ties, per_reference, ..Wanted::default() };
    let (columns, prepared) = (columns::choose(scorer, columns, false)?, held.share()?);
    let (variant, mut table) =
        (Arc::clone(scorer.variant(columns::detail(&columns))), Table::new(scorer, &columns, false));
    let (pairs, work) = crossing(scorer, streamed.as_ref().map(Py::get), &prepared.references);
    if top.is_none() && !scorer.drops_pairs() {
        table.expect(pairs)?;
    }
    let job = move |workers: Workers| {
        let (streamed, held) = (streamed.as_ref().map(|streamed| streamed.get().slices()), &prepared.references);
        let length = |index: usize, is_held: bool| match streamed {
            Some(streamed) if !is_held => streamed[index].len(),
            _ => held.get(index).map_or(0, <[u8]>::len),
        };
        let keep = |results: &Results| {
            table.extend(results.iter().map(|hit| Row {
                indices: [hit.query(), hit.reference()],
                lengths: [length(hit.query(), per_reference), length(hit.reference(), !per_reference)],
                rotation: 0,
                hit: Some(hit),
            }))
        };
        variant.with_runner(work, &workers, |runner| match streamed {
            Some(streamed) => gather(&workers, |take| runner.cross(streamed, held, wanted, take), keep),
            None => gather(&workers, |take| runner.cross_within(held, wanted, take), keep),
        })?;
        Ok(table)
    };
    work.run(py, job)?.finish(py)
}
