//! `pairlane._native`: the library, for the Python package around it.
//!
//! The package turns what users pass into [`Sequences`](sequences::Sequences) and a [`Scorer`](scorer::Scorer), and
//! wraps the buffers that come back. `pairlane/_native.pyi` has the signatures.

mod arrow_export;
mod arrow_import;
mod calls;
mod cells;
mod cluster;
mod dynamic;
mod errors;
mod functions;
mod hit;
mod items;
mod matrix;
mod number;
mod pair;
mod references;
mod scorer;
mod sequences;
mod settings;
mod table;
mod work;

use pyo3::prelude::*;

// It changes nothing until the command starts.
#[global_allocator]
static ALLOCATOR: pairlane::internals::Allocator = pairlane::internals::Allocator;

/// Runs the command, and ends the process.
#[pyfunction]
fn command(arguments: Vec<std::ffi::OsString>) {
    pairlane::internals::command(arguments)
}

#[pyfunction]
fn reverse_complement(sequence: &str) -> PyResult<String> {
    let mut reverse = Vec::new();
    pairlane::reverse_complement(sequence.as_bytes(), &mut reverse).map_err(errors::raise)?;
    Ok(String::from_utf8_lossy(&reverse).into())
}

#[pymodule(gil_used = true)]
mod _native {
    use pairlane::options::{OptionSet, Options};
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        arrow_export::{Buffer, array_capsules, stream_capsule},
        calls::{Ranking, all_rotations, cross, pairs},
        cluster::cluster,
        command,
        dynamic::Dynamic,
        hit::{Field, rotate},
        matrix::{cdist, pdist},
        references::Prepared,
        reverse_complement,
        scorer::Scorer,
        sequences::Sequences,
        settings::are_identical,
        table::Columns,
    };

    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        // The table of complements is made on first use. A fork in the midst of that would leave the child waiting.
        reverse_complement("A")?;
        crate::functions::add_to(module)?;
        module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
        module.add("OPTIONS", Vec::from_iter(Options::SPECS.iter().map(|spec| spec.name)))?;
        module.add("MATRICES", Vec::from_iter(pairlane::Scores::matrix_names()))
    }
}
