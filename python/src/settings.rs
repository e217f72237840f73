//! Keywords, as a [`Config`]. The package has refused unknown ones, and replaced each file by its bytes.

use std::io::{Cursor, Read};

use pairlane::internals::{MAX_TABLE, MODES, SIMDS, STRANDS};
use pairlane::{Bound, Config, Costs, Engine, Error, FreeEnds, Scores, Scoring};
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::errors::check;

/// The keywords of one call. One that is `None` counts as left out.
pub struct Keywords<'a, 'py>(pub &'a pyo3::Bound<'py, PyDict>);

impl<'py> Keywords<'_, 'py> {
    fn value(&self, name: &str) -> Option<pyo3::Bound<'py, PyAny>> {
        self.0.get_item(name).ok().flatten().filter(|value| !value.is_none())
    }

    fn has(&self, name: &str) -> bool {
        self.value(name).is_some()
    }

    /// The value of a keyword, which the error describes as `expected`.
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str, expected: &str) -> PyResult<Option<T>> {
        let Some(value) = self.value(name) else { return Ok(None) };
        value.extract::<T>().map(Some).map_err(|error| {
            let (error, py, message): (PyErr, _, _) =
                (error.into(), value.py(), format!("{name} takes {expected}, not {value:?}"));
            if error.is_instance_of::<PyOverflowError>(py) || error.is_instance_of::<PyValueError>(py) {
                PyValueError::new_err(message)
            } else {
                PyTypeError::new_err(message)
            }
        })
    }

    pub fn flag(&self, name: &str) -> PyResult<bool> {
        Ok(self.get(name, "True or False")?.unwrap_or(false))
    }

    fn choice<T: Clone>(&self, name: &str, choices: &[(&str, T)]) -> PyResult<T> {
        self.get::<String>(name, "a name")?.map_or(Ok(choices[0].1.clone()), |given| one_of(name, &given, choices))
    }

    /// The text of the table that a keyword holds, if it does, which may be compressed.
    fn table(&self, name: &str) -> PyResult<Option<Vec<u8>>> {
        let Some(bytes) = self.value(name).and_then(|value| value.cast_into::<PyBytes>().ok()) else { return Ok(None) };
        let mut text = Vec::new();
        let failed = |cause: String| PyValueError::new_err(format!("{name}: {cause}"));
        let source = pairlane::internals::input::decode(Box::new(Cursor::new(bytes.as_bytes().to_vec())));
        let mut source = source.map_err(|error| failed(error.to_string()))?.take(MAX_TABLE);
        source.read_to_end(&mut text).map_err(|error| failed(error.to_string()))?;
        if source.limit() == 0 { Err(failed("this file is too large to be a table".into())) } else { Ok(Some(text)) }
    }

    /// The settings, with no CIGAR.
    pub fn config(&self) -> PyResult<Config> {
        let scoring = self.scoring()?;
        let engines =
            Vec::from_iter([Engine::Auto].iter().chain(Engine::FORCED).map(|&engine| (engine.name(), engine)));
        let simds = SIMDS.map(|simd| (simd.name(), simd));
        Ok(Config::new()
            .with_bound(self.bound(&scoring)?)
            .with_scoring(scoring)
            .with_mode(self.choice("mode", MODES)?)
            .with_free_ends(self.free_ends()?)
            .with_strands(self.choice("strand", STRANDS)?)
            .with_iupac(self.flag("iupac")?)
            .with_case_sensitive(self.flag("case_sensitive")?)
            .with_all_hits(self.flag("all_hits")?)
            .with_engine(self.choice("engine", &engines)?)
            .with_simd(self.choice("simd", &simds)?))
    }

    fn scoring(&self) -> PyResult<Scoring> {
        let has_weights = ["costs", "scores", "matrix"].iter().any(|name| self.has(name));
        let given = ["metric", "costs", "scores", "matrix", "preset"].iter().filter(|name| self.has(name)).count();
        check([
            (given > 1, "metric, costs, scores, matrix and preset each set the scoring; give one of them"),
            (
                self.has("preset") && ["gap", "gap_open", "long_gap"].iter().any(|name| self.has(name)),
                "a preset sets all the weights; to change one, give them all, as in scores=(2, -4, -2), gap_open=4",
            ),
            (
                self.has("matrix") && !self.has("gap"),
                "matrix needs a gap score, such as gap=-4, or gap=-1 with gap_open=11",
            ),
            (
                self.has("gap") && !self.has("matrix"),
                "gap goes only with matrix; scores and costs hold their own gap weights",
            ),
            (
                self.has("gap_open") && !has_weights,
                "gap_open needs scores, matrix or costs; for edit distance with an opening, add costs=(1, 1, 1)",
            ),
            (
                self.has("long_gap") && !self.has("gap_open"),
                "long_gap is the second piece of a gap's penalty, so it needs gap_open for the first",
            ),
        ])?;
        let open = self.get::<f64>("gap_open", "a number")?;
        let long = self.get::<[f64; 2]>("long_gap", "an opening and a penalty for each symbol, as in (24, 1)")?;
        if let Some(mut scores) = self.scores()? {
            if let Some(open) = open {
                scores = scores.with_gap_open(open).map_err(about("gap_open"))?;
            }
            if let Some([open, extend]) = long {
                scores = scores.with_long_gap(open, extend).map_err(about("long_gap"))?;
            }
            return Ok(scores.into());
        }
        if let Some(costs) = self.costs()? {
            let mut penalties = open.into_iter().chain(long.into_iter().flatten());
            check([(
                penalties.any(|penalty| penalty.fract() != 0.0),
                "with costs, gap penalties are whole numbers; scale all the costs up",
            )])?;
            let whole = |penalty: f64| penalty.abs() as u32;
            let mut costs = costs.with_gap_open(open.map_or(0, whole)).map_err(about("gap_open"))?;
            if let Some([open, extend]) = long {
                costs = costs.with_long_gap(whole(open), whole(extend)).map_err(about("long_gap"))?;
            }
            return Ok(costs.into());
        }
        self.choice("metric", &[("edit", Scoring::Edit), ("indel", Scoring::Indel), ("hamming", Scoring::Hamming)])
    }

    fn scores(&self) -> PyResult<Option<Scores>> {
        if let Some(name) = self.get::<String>("preset", "a name")? {
            return Scores::preset(&name).map(Some).map_err(about("preset"));
        }
        if let Some(gap) = self.get::<f64>("gap", "a number")? {
            let matrix = match self.table("matrix")? {
                Some(text) => Scores::parse_matrix(&text, 0),
                None => {
                    Scores::matrix(&self.get::<String>("matrix", "a name, a file or a mapping")?.unwrap_or_default(), 0)
                }
            };
            return matrix.map_err(about("matrix"))?.with_gap(gap).map(Some).map_err(about("gap"));
        }
        let weights =
            self.get("scores", "a match, a mismatch and a gap, as in (2, -3, -5); gap_open adds an opening")?;
        weights
            .map(|[matched, mismatched, gap]: [f64; 3]| Scores::decimal(matched, mismatched, gap))
            .transpose()
            .map_err(about("scores"))
    }

    fn costs(&self) -> PyResult<Option<Costs>> {
        let costs = match self.table("costs")? {
            Some(text) => Some(Costs::parse(&text)),
            None => self
                .get(
                    "costs",
                    "whole costs from 0 for a substitution, an insertion and a deletion, as in (1, 2, 2), or a file",
                )?
                .map(|[substitution, insertion, deletion]: [u32; 3]| Costs::uniform(substitution, insertion, deletion)),
        };
        costs.transpose().map_err(about("costs"))
    }

    fn bound(&self, scoring: &Scoring) -> PyResult<Bound> {
        let distance = self.get("max_distance", "a whole number from 0")?.map(Bound::MaxDistance);
        let similarity = self.get("min_similarity", "a number from 0 to 1")?.map(Bound::MinSimilarity);
        let least = self.get::<f64>("min_score", "a number")?;
        let scores = if let Scoring::Scores(scores) = scoring { Some(scores) } else { None };
        check([
            (
                [distance.is_some(), similarity.is_some(), least.is_some()].iter().filter(|&&given| given).count() > 1,
                "max_distance, min_similarity and min_score each set the bound; give one of them",
            ),
            (distance.is_some() && scores.is_some(), "max_distance bounds a distance; with a score, give min_score"),
            (
                least.is_some() && scores.is_none(),
                "min_score needs scores, matrix or preset; a distance has max_distance",
            ),
            (least.is_some_and(|least| !least.is_finite()), "min_score takes a finite number"),
        ])?;
        let score = least.zip(scores).map(|(least, scores)| Bound::MinScore(scores.scale_bound(least)));
        Ok(distance.or(similarity).or(score).unwrap_or_default())
    }

    fn free_ends(&self) -> PyResult<FreeEnds> {
        let ends = [("query_start", 0), ("query_end", 1), ("reference_start", 2), ("reference_end", 3)];
        let mut free = [false; 4];
        for name in self.get::<Vec<String>>("free_ends", "the names of ends")?.unwrap_or_default() {
            free[one_of("free_ends", &name.trim().replace('-', "_"), &ends)?] = true;
        }
        let [query_start, query_end, reference_start, reference_end] = free;
        Ok(FreeEnds { query_start, query_end, reference_start, reference_end })
    }
}

/// The one of `choices` that the argument `name` has been `given`.
pub fn one_of<T: Clone>(name: &str, given: &str, choices: &[(&str, T)]) -> PyResult<T> {
    choices.iter().find(|choice| choice.0 == given).map(|choice| choice.1.clone()).ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|choice| choice.0)).join(", ");
        PyValueError::new_err(format!("{name} cannot be '{given}'; choose among {names}"))
    })
}

fn about(name: &str) -> impl Fn(Error) -> PyErr {
    move |error| PyValueError::new_err(format!("{name}: {error}"))
}
