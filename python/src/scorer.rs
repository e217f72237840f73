//! Checked settings with their idle aligners, and the calls for one pair, which as a rule enter no Python code.

use std::sync::{Arc, Mutex};

use pairlane::columns::{self, Column, Needs, Scope};
use pairlane::internals::parallel::Runner;
use pairlane::{Aligner, Config, Error, Scoring};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use pyo3::{IntoPyObjectExt, intern};

use crate::errors::{check, raise, refuse};
use crate::hit::{self, ColumnSet};
use crate::items::borrowed;
use crate::pair::Pair;
use crate::settings;
use crate::work::{Work, Workers};

/// The cells of a pair's table, with a margin for what each symbol costs by itself.
#[inline]
pub fn cells((query, reference): (&[u8], &[u8])) -> f64 {
    (query.len() + 64) as f64 * (reference.len() + 64) as f64
}

/// The settings that find the score alone, the ranges too, or the whole alignment.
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

    /// The score of a pair, or minus its distance.
    #[inline]
    fn score(&self, work: Work, (query, reference): (&[u8], &[u8])) -> PyResult<Option<i64>> {
        self.with_aligner(work, |aligner| Ok(aligner.align(query, reference)?.map(|hit| hit.score())))
    }

    /// Does `job` with the threads of `workers`.
    pub fn with_runner<T>(&self, work: Work, workers: &Workers, job: impl FnOnce(&mut Runner) -> T) -> T {
        self.lend(work, |aligners| {
            let Workers { threads, stop } = *workers;
            let mut runner = Runner { config: &self.config, threads, stop, aligners: std::mem::take(aligners) };
            let outcome = job(&mut runner);
            *aligners = runner.aligners;
            outcome
        })
    }
}

/// The base of `pairlane.Aligner`, whose method `_with` gives the scorer for a call with more options.
#[pyclass(frozen, subclass, module = "pairlane._native")]
pub struct Scorer {
    score_only: Arc<Variant>,
    with_ranges: Arc<Variant>,
    with_cigar: Arc<Variant>,
    /// For scores, what they have been multiplied by.
    pub scale: Option<u32>,
    pub cigar: Option<bool>,
    /// The attributes of `align`'s result that are not `None`.
    pub alignment_columns: ColumnSet,
    ungap: bool,
    rna: bool,
    threads: usize,
}

impl Scorer {
    /// The variant that finds what `columns` need.
    pub fn variant_for(&self, columns: &[Column]) -> Arc<Variant> {
        Arc::clone(match columns::needs(columns) {
            Needs::Cigar => &self.with_cigar,
            Needs::Ranges => &self.with_ranges,
            _ => &self.score_only,
        })
    }

    /// The variant for a `pairlane.Alignment`, which has a CIGAR unless it is told not to.
    pub fn variant_for_alignments(&self) -> &Arc<Variant> {
        if self.cigar == Some(false) { &self.with_ranges } else { &self.with_cigar }
    }

    /// Whether it drops gaps or reads U as T.
    #[inline]
    pub fn tidies(&self) -> bool {
        self.ungap || self.rna
    }

    /// Appends `sequence` as it is to be scored, which is no longer.
    pub fn tidy(&self, sequence: &[u8], symbols: &mut Vec<u8>) {
        let kept = sequence.iter().filter(|symbol| !(self.ungap && matches!(symbol, b'-' | b'.')));
        symbols.extend(kept.map(|&symbol| match symbol {
            b'U' if self.rna => b'T',
            b'u' if self.rna => b't',
            other => other,
        }));
    }

    /// The settings as they were given.
    pub fn config(&self) -> &Config {
        if self.cigar == Some(true) { &self.with_cigar.config } else { &self.with_ranges.config }
    }

    pub fn scope(&self, rotates: bool) -> Scope<'_> {
        Scope { config: self.config(), rotates, is_mapped: false }
    }

    /// The columns with these `names`, or else the default ones.
    pub fn columns(&self, names: Option<Vec<String>>, rotates: bool) -> PyResult<Vec<Column>> {
        check(names.as_ref().is_some_and(Vec::is_empty), "columns needs at least one name")?;
        let mut asked = Vec::new();
        for name in names.unwrap_or_default() {
            let column: Column = settings::chosen("a column", &name)?;
            check(column.needs() == Needs::Files, "only the command has this column, since it is about files")?;
            check(asked.contains(&column), "columns has a name twice")?;
            asked.push(column);
        }
        self.scope(rotates).columns(&asked).map_err(refuse)
    }

    pub fn require_one_row(&self) -> PyResult<()> {
        check(self.config().all_hits, "all_hits can give several rows for a pair, so it needs pairs or cross")
    }

    /// Whether a pair can be beyond the bound, as one of unequal lengths is under the Hamming distance.
    pub fn drops_pairs(&self) -> bool {
        self.has_conditions() || matches!(self.config().scoring, Scoring::Hamming)
    }

    /// Whether a bound or exact ends can leave out a pair, whatever its lengths.
    pub fn has_conditions(&self) -> bool {
        let config = self.config();
        config.bound != pairlane::Bound::None || config.exact_prefix > 0 || config.exact_suffix > 0
    }

    /// The size of a call for this many `pairs`, whose tables have this many `cells` together.
    #[inline]
    pub fn work(&self, pairs: f64, cells: f64) -> Work {
        let config = self.config();
        let by_bits = config.scoring.has_similarity() && config.engine == pairlane::Engine::Auto;
        let threads = if pairs <= 1.0 { 1 } else { self.threads };
        Work { nanoseconds: 10.0 * pairs + cells * if by_bits { 0.05 } else { 1.0 }, threads }
    }

    /// Does `call` with `this`, or with the scorer that has more `options`.
    #[inline]
    fn with<T>(
        this: &Bound<Self>,
        options: Option<&Bound<PyDict>>,
        call: impl FnOnce(&Self) -> PyResult<T>,
    ) -> PyResult<T> {
        let Some(options) = options else { return call(this.get()) };
        call(this.call_method1(intern!(this.py(), "_with"), (options,))?.cast::<Self>()?.get())
    }

    /// The distance or the score of a pair, as `column` says.
    #[inline]
    pub fn value<'py>(
        &self,
        query: &Bound<'py, PyAny>,
        reference: &Bound<PyAny>,
        column: Column,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = query.py();
        if self.scale.is_some() != (column == Column::Score) {
            self.scope(false).check(column).map_err(refuse)?;
        }
        // A `Pair` takes references to its objects, which shows in the time of a short pair.
        let score = if !self.tidies()
            && let Some(pair) = borrowed(query).zip(borrowed(reference))
            && let work = self.work(1.0, cells(pair))
            && work.is_brief()
        {
            work.here(py, || self.score_only.score(work, pair))?
        } else {
            let pair = Pair::of(self, query, reference)?;
            let work = self.work(1.0, pair.cells());
            pair.run(py, work, &self.score_only, move |variant, pair| variant.score(work, pair.symbols()))?.0
        };
        match self.scale {
            None => score.map(i64::unsigned_abs).into_bound_py_any(py),
            Some(1) => score.into_bound_py_any(py),
            Some(scale) => score.map(|score| score as f64 / f64::from(scale)).into_bound_py_any(py),
        }
    }
}

#[pymethods]
impl Scorer {
    #[new]
    fn new(keywords: &Bound<PyDict>) -> PyResult<Self> {
        let options = settings::read(keywords, settings::set_weights)?;
        options.check_matrix_name().map_err(refuse)?;
        let config = options.config().map_err(refuse)?.with_cigar(false);
        let variant = |config, idle| Arc::new(Variant { config, idle: Mutex::new(idle) });
        let score_only = config.clone().with_score_only(true);
        let checked = vec![Aligner::new(&score_only).map_err(raise)?];
        Ok(Self {
            scale: if let Scoring::Scores(scores) = &config.scoring { Some(scores.scale()) } else { None },
            alignment_columns: ColumnSet::of(
                Scope { config: &config, rotates: false, is_mapped: false },
                options.cigar,
            ),
            score_only: variant(score_only, checked),
            with_ranges: variant(config.clone(), Vec::new()),
            with_cigar: variant(config.with_cigar(true), Vec::new()),
            cigar: options.cigar,
            ungap: options.ungap,
            rna: options.rna,
            threads: options.threads.map_or(0, usize::from),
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
        Self::with(this, options, |scorer| scorer.value(query, reference, Column::Distance))
    }

    /// As `pairlane.score`, with this aligner's options.
    #[pyo3(signature = (query, reference, **options))]
    fn score<'py>(
        this: &Bound<'py, Self>,
        query: &Bound<'py, PyAny>,
        reference: &Bound<'py, PyAny>,
        options: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        Self::with(this, options, |scorer| scorer.value(query, reference, Column::Score))
    }

    /// As `pairlane.align`, with this aligner's options.
    #[pyo3(signature = (query, reference, **options))]
    fn align<'py>(
        this: &Bound<'py, Self>,
        query: &Bound<'py, PyAny>,
        reference: &Bound<'py, PyAny>,
        options: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        Self::with(this, options, |scorer| hit::align(scorer, query, reference))
    }

    /// The instruction set in use: "avx512", "avx2" or "portable".
    #[getter]
    fn simd(&self) -> PyResult<&'static str> {
        self.score_only.with_aligner(self.work(0.0, 0.0), |aligner| Ok(aligner.simd().name()))
    }
}
