//! Checked settings with their idle aligners, and the calls for one pair that never enter Python code.

use std::sync::{Arc, Mutex};

use pairlane::internals::MAX_THREADS;
use pairlane::internals::parallel::Runner;
use pairlane::{Aligner, Config, Error, Scoring};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{check, raise};
use crate::items::borrowed;
use crate::settings::Keywords;
use crate::work::{Work, Workers};

/// How much of an alignment is wanted.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Score,
    Ranges,
    Cigar,
}

/// The settings for one [`Detail`].
pub struct Variant {
    pub config: Config,
    /// Never waited for, so that a fork cannot leave it locked against the child.
    idle: Mutex<Vec<Aligner>>,
}

impl Variant {
    /// Lends `job` the idle aligners, or none where another thread has them. Those of long work are too large to keep.
    #[inline]
    fn lend<T>(&self, work: Work, job: impl FnOnce(&mut Vec<Aligner>) -> T) -> T {
        let mut aligners = self.idle.try_lock().map(|mut idle| std::mem::take(&mut *idle)).unwrap_or_default();
        let outcome = job(&mut aligners);
        aligners.truncate(work.is_brief().into());
        if let Ok(mut idle) = self.idle.try_lock() {
            *idle = aligners;
        }
        outcome
    }

    /// Does `job` with an aligner.
    #[inline]
    pub fn with_aligner<T>(&self, work: Work, job: impl FnOnce(&mut Aligner) -> Result<T, Error>) -> PyResult<T> {
        let outcome = self.lend(work, |aligners| {
            if aligners.is_empty() {
                aligners.push(Aligner::new(&self.config)?);
            }
            job(&mut aligners[0])
        });
        outcome.map_err(raise)
    }

    /// Does `job` with the threads of `workers`.
    pub fn with_runner<T>(&self, work: Work, workers: &Workers, job: impl FnOnce(&mut Runner) -> T) -> T {
        self.lend(work, |aligners| {
            let (config, threads, stop) = (&self.config, workers.threads, workers.stop);
            let mut runner = Runner { config, threads, stop, aligners: std::mem::take(aligners) };
            let outcome = job(&mut runner);
            *aligners = runner.aligners;
            outcome
        })
    }
}

/// The base of `pairlane.Aligner`, whose method `_value` takes over where a call is not plain.
#[pyclass(frozen, subclass, module = "pairlane._native")]
pub struct Scorer {
    variants: [Arc<Variant>; 3],
    /// For scores, what they have been multiplied by.
    pub scale: Option<u32>,
    pub cigar: Option<bool>,
    pub ungap: bool,
    pub rna: bool,
    threads: usize,
}

impl Scorer {
    pub fn variant(&self, detail: Detail) -> &Arc<Variant> {
        &self.variants[detail as usize]
    }

    pub fn config(&self) -> &Config {
        &self.variant(Detail::Ranges).config
    }

    pub fn has_similarity(&self) -> bool {
        matches!(self.config().scoring, Scoring::Edit | Scoring::Indel | Scoring::Hamming)
    }

    /// Whether a pair can be beyond the bound, as one of unequal lengths is under the Hamming distance.
    pub fn drops_pairs(&self) -> bool {
        self.config().bound != pairlane::Bound::None || matches!(self.config().scoring, Scoring::Hamming)
    }

    /// The size of a call for so many `pairs`, whose tables have so many `cells` together.
    #[inline]
    pub fn work(&self, pairs: f64, cells: f64) -> Work {
        let config = self.config();
        let by_bits = self.has_similarity() && config.engine == pairlane::Engine::Auto;
        let threads = if pairs <= 1.0 { 1 } else { self.threads };
        Work { nanoseconds: 10.0 * pairs + cells * if by_bits { 0.05 } else { 1.0 }, threads }
    }

    /// The distance, or if `is_score` the score, of a plain and brief call.
    #[inline]
    fn value<'py>(
        this: &Bound<'py, Self>,
        [query, reference]: [&Bound<'py, PyAny>; 2],
        options: Option<&Bound<'py, PyDict>>,
        is_score: bool,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, scorer) = (this.py(), this.get());
        let is_plain = options.is_none() && scorer.scale.is_some() == is_score && !(scorer.ungap || scorer.rna);
        if is_plain
            && let (Some(query), Some(reference)) = (borrowed(query), borrowed(reference))
            && let work = scorer.work(1.0, (query.len() + 64) as f64 * (reference.len() + 64) as f64)
            && work.is_brief()
        {
            let align = |aligner: &mut Aligner| Ok(aligner.align(query, reference)?.map(|hit| hit.score()));
            let score = work.here(py, || scorer.variant(Detail::Score).with_aligner(work, align))?;
            return match scorer.scale {
                None => score.map(i64::unsigned_abs).into_bound_py_any(py),
                Some(1) => score.into_bound_py_any(py),
                Some(scale) => score.map(|score| score as f64 / f64::from(scale)).into_bound_py_any(py),
            };
        }
        this.call_method("_value", (query, reference, if is_score { "score" } else { "distance" }), options)
    }
}

#[pymethods]
impl Scorer {
    #[new]
    fn new(options: &Bound<PyDict>) -> PyResult<Self> {
        let keywords = Keywords(options);
        let config = keywords.config()?;
        let threads = keywords.get("threads", "a whole number from 1, or None for all cores")?;
        check([(
            threads.is_some_and(|threads| !(1..=MAX_THREADS).contains(&threads)),
            "threads takes a whole number from 1 to 1024, or None for all cores",
        )])?;
        let scale = if let Scoring::Scores(scores) = &config.scoring { Some(scores.scale()) } else { None };
        let variant = |config, idle| Arc::new(Variant { config, idle: Mutex::new(idle) });
        let score_only = config.clone().with_score_only(true);
        let checked = vec![Aligner::new(&score_only).map_err(raise)?];
        Ok(Self {
            variants: [
                variant(score_only, checked),
                variant(config.clone(), vec![]),
                variant(config.with_cigar(true), vec![]),
            ],
            scale,
            cigar: keywords.get("cigar", "True or False")?,
            ungap: keywords.flag("ungap")?,
            rna: keywords.flag("rna")?,
            threads: threads.unwrap_or(0),
        })
    }

    /// As `pairlane.distance`, with this aligner's options.
    #[pyo3(signature = (query, reference, **options))]
    fn distance<'py>(
        this: &Bound<'py, Self>,
        query: &Bound<'py, PyAny>,
        reference: &Bound<'py, PyAny>,
        options: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        Self::value(this, [query, reference], options, false)
    }

    /// As `pairlane.score`, with this aligner's options.
    #[pyo3(signature = (query, reference, **options))]
    fn score<'py>(
        this: &Bound<'py, Self>,
        query: &Bound<'py, PyAny>,
        reference: &Bound<'py, PyAny>,
        options: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        Self::value(this, [query, reference], options, true)
    }

    /// The instruction set in use: "avx512", "avx2" or "portable".
    #[getter]
    fn simd(&self) -> PyResult<&'static str> {
        self.variant(Detail::Score).with_aligner(self.work(0.0, 0.0), |aligner| Ok(aligner.simd().name()))
    }
}
