//! The calls that give rows: pairs, cross and all rotations.

use std::sync::atomic::Ordering;

use pairlane::columns;
use pairlane::internals::parallel::{Take, Wanted};
use pairlane::options::{CrossOptions, Per};
use pairlane::{Alignment, Error, Results, Rotator};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrow_export::Parts;
use crate::errors::{raise, refuse};
use crate::hit::ROTATION_FACTOR;
use crate::pair::Pair;
use crate::references::Prepared;
use crate::scorer::{Scorer, cells};
use crate::sequences::Sequences;
use crate::settings;
use crate::table::{IndexedRow, Table};
use crate::work::{Work, Workers};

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
) -> PyResult<(usize, Vec<Parts>)> {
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
    work.run(py, job)?.finish(py)
}

/// The number of pairs and the size of a call for `queries` against `references`, or for those among themselves.
pub fn crossing(scorer: &Scorer, queries: Option<&Sequences>, references: &pairlane::References) -> (usize, Work) {
    let count = references.len();
    let symbols = references.symbol_count() as f64;
    let (pairs, cells) = match queries {
        Some(queries) => (queries.slices().len().saturating_mul(count), queries.symbol_count() as f64 * symbols),
        None => (count.saturating_mul(count.saturating_sub(1)) / 2, symbols * symbols / 2.0),
    };
    // The first use of references makes their profiles.
    (pairs, scorer.work(pairs as f64, cells + 16.0 * symbols))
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

/// A table of each of `streamed` with each of `held`, or with no `streamed` of each two of those. The references are
/// held, unless the rows are per reference.
#[pyfunction]
pub fn cross(
    py: Python,
    scorer: &Scorer,
    streamed: Option<Py<Sequences>>,
    held: &Prepared,
    ranking: &Ranking,
    columns: Option<Vec<String>>,
) -> PyResult<(usize, Vec<Parts>)> {
    let CrossOptions { top, ties, per } = ranking.0;
    let per_reference = per == Per::Reference;
    let wanted = Wanted { top, ties, per_reference, ..Wanted::default() };
    let columns = scorer.columns(columns, false)?;
    let variant = scorer.variant_for(&columns);
    let mut table = Table::new(scorer, &columns, false);
    let prepared = held.share()?;
    let (pairs, work) = crossing(scorer, streamed.as_ref().map(Py::get), &prepared);
    if top.is_none() && !scorer.drops_pairs() {
        table.expect(pairs)?;
    }
    let job = move |workers: Workers| {
        let streamed = streamed.as_ref().map(|streamed| streamed.get().slices());
        let held = &*prepared;
        let sequence = |index: usize, is_held: bool| match streamed {
            Some(streamed) if !is_held => streamed[index],
            _ => held.get(index).unwrap_or_default(),
        };
        let keep = |results: &Results| {
            table.extend(results.iter().map(|hit| {
                let pair = (sequence(hit.query(), per_reference), sequence(hit.reference(), !per_reference));
                IndexedRow { query: hit.query(), reference: hit.reference(), ..only_row(pair, 0, Some(hit)) }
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
