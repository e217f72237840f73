//! The call that gives clusters.

use pairlane::options::{ClusterOptions, check_clustering};
use pairlane::parallel::{Clustering, Clusters};
use pairlane::{Error, ErrorKind};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrow_export::{Buffer, Parts};
use crate::errors::{afford, raise, refuse};
use crate::scorer::Scorer;
use crate::sequences::Sequences;
use crate::settings;
use crate::work::Workers;

/// More than a call holds for each sequence, beside a copy of its symbols.
const BYTES_FOR_A_SEQUENCE: usize = 200;

/// A table with a row for each of `sequences`. `keywords` has the method.
#[pyfunction]
pub fn cluster(
    py: Python,
    scorer: &Scorer,
    sequences: Py<Sequences>,
    counts: Option<Vec<u64>>,
    groups: Option<Vec<usize>>,
    keywords: &Bound<PyDict>,
) -> PyResult<(usize, Vec<Parts>)> {
    let ClusterOptions { method } = settings::read(keywords, settings::no_table)?;
    check_clustering(scorer.config()).map_err(refuse)?;
    let variant = scorer.variant_for(&[]);
    let rows = sequences.get().slices().len();
    let symbols = sequences.get().symbol_count();
    afford(rows.saturating_mul(BYTES_FOR_A_SEQUENCE).saturating_add(symbols))?;
    let work = scorer.work((rows as f64).powi(2) / 2.0, (symbols as f64).powi(2) / 2.0);
    let job = move |workers: Workers| {
        let mut clustering = Clustering::default();
        clustering.method = method;
        clustering.counts = counts.as_deref();
        clustering.groups = groups.as_deref();
        let found = variant.with_runner(work, &workers, |runner| runner.cluster(sequences.get().slices(), &clustering));
        let Clusters { clusters, of_sequence, .. } = found.map_err(explain)?;
        let column = |value: &dyn Fn(usize) -> u64| Vec::from_iter(of_sequence.iter().copied().map(value));
        Ok([
            ("cluster", column(&|cluster| cluster as u64)),
            ("representative", column(&|cluster| clusters[cluster].representative as u64)),
            ("count", counts.unwrap_or_else(|| vec![1; rows])),
            ("cluster_count", column(&|cluster| clusters[cluster].count)),
        ])
    };
    // The library has checked that the counts fit a signed number.
    let parts = |(name, values): (&str, Vec<u64>)| {
        Ok((name.into(), "int64".into(), vec![Py::new(py, Buffer(arrow_buffer::Buffer::from_vec(values)))?], None))
    };
    Ok((rows, work.run(py, job)?.into_iter().map(parts).collect::<PyResult<_>>()?))
}

fn explain(error: Error) -> PyErr {
    match error.kind() {
        ErrorKind::Sequence(..) => PyValueError::new_err(error.to_string().replacen("query", "sequence", 1)),
        _ => raise(error),
    }
}
