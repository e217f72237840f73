//! The calls that give rows: pairs, cross and all rotations.

use std::sync::atomic::Ordering;

use pairlane::columns;
use pairlane::internals::parallel::{Borrowed, Runner, Take, Wanted};
use pairlane::options::{CrossOptions, Per};
use pairlane::{Alignment, Error, Results, Rotator};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{raise, refuse};
use crate::hit::ROTATION_FACTOR;
use crate::pair::Pair;
use crate::references::{HeldSide, QUERY, REFERENCE};
use crate::scorer::{Scorer, cells};
use crate::sequences::Sequences;
use crate::settings;
use crate::table::{Columns, IndexedRow, Table};
use crate::work::Workers;

/// The row of a call for one pair.
fn only_row<'a>(
    (query, reference): (&'a [u8], &'a [u8]),
    rotation: usize,
    hit: Option<Alignment<'a>>,
) -> IndexedRow<'a> {
    IndexedRow { query: 0, reference: 0, pair: columns::ScoredPair { query, reference, rotation: Some(rotation), hit } }
}

/// A table with a row for each rotation.
#[pyfunction]
pub fn all_rotations(
    py: Python,
    scorer: &Scorer,
    query: &Bound<PyAny>,
    circle: &Bound<PyAny>,
    columns: Option<Vec<String>>,
) -> PyResult<(usize, Columns)> {
    let columns = scorer.columns(columns, true)?;
    let variant = scorer.variant_for(&columns);
    let mut table = Table::new(scorer, &columns, true);
    let pair = Pair::of(scorer, query, circle)?;
    let rotations = pair.symbols().1.len().max(1);
    let tracebacks = if variant.config.cigar { rotations as f64 } else { 0.0 };
    let work = scorer.work(1.0, pair.cells() * (ROTATION_FACTOR + tracebacks));
    let job = move |_: Workers| {
        let pair = pair.symbols();
        let mut results = Results::new();
        Rotator::new(&variant.config).map_err(raise)?.all_rotations(&[pair], &mut results).map_err(raise)?;
        let mut hits = results.iter().peekable();
        let row = |rotation| only_row(pair, rotation, hits.next_if(|hit| hit.rotation() == rotation));
        table.extend((0..rotations).map(row))?;
        Ok(table)
    };
    work.run(py, job).map(Table::finish)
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
) -> PyResult<(usize, Columns)> {
    let [queries, references] = sequences.each_ref().map(|side| side.get().slices());
    if queries.len() != references.len() {
        return Err(PyValueError::new_err(format!(
            "{} queries cannot be paired with {} references; cross compares each with each",
            queries.len(),
            references.len()
        )));
    }
    let columns = scorer.columns(columns, false)?;
    let variant = scorer.variant_for(&columns);
    let mut table = Table::new(scorer, &columns, true);
    let all_cells = queries.iter().copied().zip(references.iter().copied()).map(cells).sum();
    let work = scorer.work(queries.len() as f64, all_cells);
    let job = move |workers: Workers| {
        let [queries, references] = sequences.each_ref().map(|side| side.get().slices());
        let row = |index: usize| IndexedRow {
            query: index,
            reference: index,
            ..only_row((queries[index], references[index]), 0, None)
        };
        let mut next = 0;
        table.expect(queries.len())?;
        let keep = |results: &Results| {
            let mut hits = results.iter().peekable();
            table.extend(std::iter::from_fn(|| {
                // The pairs before the next hit are beyond the bound.
                let index = hits.peek()?.query().min(next);
                next = index + 1;
                let mut row = row(index);
                row.pair.hit = hits.next_if(|hit| hit.query() == index);
                Some(row)
            }))
        };
        variant.with_runner(work, &workers, |runner| {
            gather(&workers, |take| runner.pairs(queries, references, take), keep)
        })?;
        table.extend((next..queries.len()).map(row).take_while(|_| !workers.stop.load(Ordering::Relaxed)))?;
        Ok(table)
    };
    work.run(py, job).map(Table::finish)
}

/// Gives `take` the rows of each of `streamed` with each of `held`, or with no `streamed` of each two of those.
pub fn run_cross(
    runner: &mut Runner,
    streamed: Option<&[&[u8]]>,
    held: &HeldSide,
    wanted: Wanted,
    take: Take,
) -> Result<(), Error> {
    match (streamed, held) {
        (Some(streamed), HeldSide::Prepared(held)) => runner.cross(streamed, held, wanted, take),
        (None, HeldSide::Prepared(held)) => runner.cross_within(held, wanted, take),
        (queries, HeldSide::Borrowed(references)) => {
            let borrowed = Borrowed { queries: queries.unwrap_or_default(), references: references.get().slices() };
            runner.cross_borrowed(borrowed, wanted, take)
        }
    }
}

/// The keywords of `cross`, checked.
#[pyclass(frozen, module = "pairlane._native")]
pub struct Ranking(CrossOptions);

#[pymethods]
impl Ranking {
    #[new]
    fn new(keywords: &Bound<PyDict>, is_one_list: bool) -> PyResult<Self> {
        let options: CrossOptions = settings::read(keywords, settings::no_table)?;
        options.check(is_one_list).map_err(refuse)?;
        Ok(Self(options))
    }
}

/// A table of each of `queries` with each of `references`, or with no `references` of each two of those. The references
/// are held, unless the rows are per reference.
#[pyfunction]
pub fn cross(
    aligner: &Bound<Scorer>,
    queries: &Bound<PyAny>,
    references: Option<&Bound<PyAny>>,
    ranking: &Ranking,
    columns: Option<Vec<String>>,
) -> PyResult<(usize, Columns)> {
    let py = aligner.py();
    let scorer = aligner.get();
    let CrossOptions { top, ties, per } = ranking.0;
    let per_reference = per == Per::Reference;
    let (streamed, held, names) = match references {
        Some(references) if !per_reference => (Some(queries), references, [QUERY, REFERENCE]),
        _ => (references, queries, [REFERENCE, QUERY]),
    };
    let (streamed, held) = HeldSide::of(aligner, streamed, held, names, false)?;
    let wanted = Wanted { top, ties, per_reference, ..Wanted::default() };
    let columns = scorer.columns(columns, false)?;
    let variant = scorer.variant_for(&columns);
    let mut table = Table::new(scorer, &columns, false);
    let (held, work) = held.for_call(py, scorer, &variant, streamed.as_ref().map(Py::get), names[1])?;
    if top.is_none() && !scorer.drops_pairs() {
        table.expect(held.pair_count(streamed.as_ref().map(Py::get)))?;
    }
    let job = move |workers: Workers| {
        let streamed = streamed.as_ref().map(|streamed| streamed.get().slices());
        let sequence = |index: usize, is_held: bool| match streamed {
            Some(streamed) if !is_held => streamed[index],
            _ => held.get(index),
        };
        let keep = |results: &Results| {
            table.extend(results.iter().map(|hit| {
                let pair = (sequence(hit.query(), per_reference), sequence(hit.reference(), !per_reference));
                IndexedRow { query: hit.query(), reference: hit.reference(), ..only_row(pair, 0, Some(hit)) }
            }))
        };
        variant.with_runner(work, &workers, |runner| {
            gather(&workers, |take| run_cross(runner, streamed, &held, wanted, take), keep)
        })?;
        Ok(table)
    };
    work.run(py, job).map(Table::finish)
}
