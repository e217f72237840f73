//! The references of `cross` and the matrices: prepared once, for one call, or not at all.

use std::borrow::Cow;
use std::process;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use pairlane::Config;
use pairlane::References;
use pairlane::internals::parallel::Borrowed;
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::errors::{afford, raise, reserve};
use crate::scorer::{Scorer, Variant};
use crate::sequences::Sequences;
use crate::work::{Work, Workers};

/// What errors call a sequence of each side.
pub const QUERY: &str = "query";
pub const REFERENCE: &str = "reference";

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

/// The side that a call holds.
pub enum HeldSide {
    Prepared(Arc<References>),
    /// The caller's own, where the call does not repay a copy.
    Borrowed(Py<Sequences>),
}

impl HeldSide {
    /// The side that streams, if there are two, and the one that is held. Errors call their sequences by `names`, and
    /// they are safe from writes if they `may_change`.
    ///
    /// Two lists need no Python code, which would take as long as the rest of a small call.
    pub fn of(
        aligner: &Bound<Scorer>,
        streamed: Option<&Bound<PyAny>>,
        held: &Bound<PyAny>,
        names: [&str; 2],
        may_change: bool,
    ) -> PyResult<(Option<Py<Sequences>>, Self)> {
        let py = aligner.py();
        let Some(streamed) = streamed else {
            let prepared = aligner.call_method1(intern!(py, "_prepared"), (held, "sequence"))?;
            return Ok((None, Self::Prepared(prepared.cast::<Prepared>()?.get().share()?)));
        };
        if let (Ok(first), Ok(second)) = (streamed.cast::<PyList>(), held.cast::<PyList>()) {
            let read = |items, what| Py::new(py, Sequences::of_items(aligner.get(), items, what)?);
            return Ok((Some(read(first, names[0])?), Self::Borrowed(read(second, names[1])?)));
        }
        let sides = aligner.call_method1(intern!(py, "_sides"), (streamed, held, names, may_change))?;
        let (streamed, held): (Py<Sequences>, Bound<PyAny>) = sides.extract()?;
        let held = match held.cast::<Prepared>() {
            Ok(prepared) => Self::Prepared(prepared.get().share()?),
            Err(_) => Self::Borrowed(held.extract()?),
        };
        Ok((Some(streamed), held))
    }

    /// The same as it suits a call of `variant` with the `streamed` side, or with none of these among themselves, and
    /// the size of that call. They stay borrowed only where `what` they are is the reference.
    pub fn for_call(
        self,
        py: Python,
        scorer: &Scorer,
        variant: &Variant,
        streamed: Option<&Sequences>,
        what: &str,
    ) -> PyResult<(Self, Work)> {
        let queries = streamed.filter(|_| what == REFERENCE);
        let prepared = match self {
            Self::Prepared(prepared) => prepared,
            Self::Borrowed(held) => match borrowed_work(scorer, variant, queries, held.get())? {
                Some(work) => return Ok((Self::Borrowed(held), work)),
                None => Prepared::new(py, scorer, held, what.into())?.share()?,
            },
        };
        let symbols = prepared.symbol_count() as f64;
        let cells = streamed.map_or(symbols / 2.0, |streamed| streamed.symbol_count() as f64) * symbols;
        let held = Self::Prepared(prepared);
        // The first use of references makes their profiles.
        let work = scorer.work(held.pair_count(streamed) as f64, cells + 16.0 * symbols);
        Ok((held, work))
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Prepared(prepared) => prepared.len(),
            Self::Borrowed(sequences) => sequences.get().slices().len(),
        }
    }

    /// The pairs that these make with the `streamed` side, or with none among themselves.
    pub fn pair_count(&self, streamed: Option<&Sequences>) -> usize {
        match streamed {
            Some(streamed) => streamed.slices().len().saturating_mul(self.len()),
            None => self.len().saturating_mul(self.len().saturating_sub(1)) / 2,
        }
    }

    #[inline]
    pub fn get(&self, index: usize) -> &[u8] {
        match self {
            Self::Prepared(prepared) => prepared.get(index).unwrap_or_default(),
            Self::Borrowed(sequences) => sequences.get().slices()[index],
        }
    }

    pub fn slices(&self) -> PyResult<Cow<'_, [&[u8]]>> {
        match self {
            Self::Prepared(prepared) => slices(prepared).map(Cow::Owned),
            Self::Borrowed(sequences) => Ok(Cow::Borrowed(sequences.get().slices())),
        }
    }
}

/// The size of a call with `references` where they lie, if that is the quicker way. Such a call has one thread, and
/// cannot be stopped.
fn borrowed_work(
    scorer: &Scorer,
    variant: &Variant,
    queries: Option<&Sequences>,
    references: &Sequences,
) -> PyResult<Option<Work>> {
    let Some(queries) = queries else { return Ok(None) };
    let borrowed = Borrowed { queries: queries.slices(), references: references.slices() };
    let workers = Workers { threads: 1, stop: &AtomicBool::new(false) };
    let time = variant.with_runner(scorer.work(0.0, 0.0), &workers, |runner| runner.borrowed_time(borrowed));
    let Some(nanoseconds) = time.map_err(raise)? else { return Ok(None) };
    let work = Work { nanoseconds, ..scorer.work(f64::INFINITY, 0.0) };
    // One thread would make the copy, however many then share the pairs.
    let is_quicker = || work.useful_threads() == 1 || nanoseconds < copy_bytes(references) as f64;
    Ok((work.is_brief() && is_quicker()).then_some(Work { threads: 1, ..work }))
}

/// The bytes of a prepared copy of `sequences`. It takes about as many nanoseconds.
fn copy_bytes(sequences: &Sequences) -> usize {
    sequences.symbol_count().saturating_add(8 * sequences.slices().len())
}

/// Each of `prepared`.
fn slices(prepared: &References) -> PyResult<Vec<&[u8]>> {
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
        let bytes = copy_bytes(sequences.get());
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
