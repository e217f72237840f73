//! The dynamic table.

use pairlane::options::Choice;
use pairlane::{DynamicTable, Edge, Side, TableOptions};
use pyo3::prelude::*;

use crate::errors::{afford, check, raise};
use crate::pair::Pair;
use crate::scorer::Scorer;
use crate::settings::chosen;
use crate::work::Work;

/// Holds the interpreter lock while it edits, so threads take turns.
#[pyclass(module = "pairlane._native")]
pub struct Dynamic(std::sync::Mutex<DynamicTable>);

impl Dynamic {
    fn table(&mut self) -> &mut DynamicTable {
        self.0.get_mut().unwrap_or_else(std::sync::PoisonError::into_inner)
    }
}

fn end(side: &str, edge: &str) -> PyResult<(Side, Edge)> {
    Ok((chosen("side", side)?, chosen("edge", edge)?))
}

fn byte(symbol: &str) -> PyResult<u8> {
    check(symbol.len() != 1, "a symbol is one printable ASCII character").map(|()| symbol.as_bytes()[0])
}

#[pymethods]
impl Dynamic {
    #[new]
    fn new(
        py: Python,
        scorer: &Scorer,
        query: &Bound<PyAny>,
        reference: &Bound<PyAny>,
        form: Option<&str>,
        memory_limit: u64,
    ) -> PyResult<Self> {
        check(scorer.tidies(), "a dynamic table takes its symbols as they are, with no ungap or rna")?;
        let config = scorer.config().clone();
        let mut options = TableOptions::default();
        options.form = form.map(|form| chosen("form", form)).transpose()?;
        options.memory_limit = memory_limit;
        let pair = Pair::of(scorer, query, reference)?;
        Work { nanoseconds: 10.0 * pair.cells(), threads: 1 }.run(py, move |_| {
            let (query, reference) = pair.symbols();
            // With no room at all, the library tells what the smaller form takes. It may choose one four times as large.
            let mut trial = options;
            trial.memory_limit = 0;
            if let Err(pairlane::Error::MemoryLimit { needed, .. }) =
                DynamicTable::new(&config, query, reference, trial)
                && needed <= memory_limit
            {
                afford(needed.saturating_mul(4).min(memory_limit).try_into().unwrap_or(usize::MAX))?;
            }
            DynamicTable::new(&config, query, reference, options).map(|table| Self(table.into())).map_err(raise)
        })
    }

    fn push(&mut self, side: &str, edge: &str, symbol: &str) -> PyResult<()> {
        let (side, edge) = end(side, edge)?;
        self.table().push(side, edge, byte(symbol)?).map_err(raise)
    }

    fn pop(&mut self, side: &str, edge: &str) -> PyResult<Option<char>> {
        let (side, edge) = end(side, edge)?;
        Ok(self.table().pop(side, edge).map(char::from))
    }

    fn substitute(&mut self, side: &str, edge: &str, symbol: &str) -> PyResult<Option<char>> {
        let (side, edge) = end(side, edge)?;
        Ok(self.table().substitute(side, edge, byte(symbol)?).map_err(raise)?.map(char::from))
    }

    fn sequence(&mut self, side: &str) -> PyResult<String> {
        Ok(self.table().sequence(chosen("side", side)?).map(char::from).collect())
    }

    fn distance(&mut self) -> u64 {
        self.table().distance()
    }

    fn form(&mut self) -> &'static str {
        self.table().form().chosen_name()
    }

    fn memory(&mut self) -> u64 {
        self.table().memory()
    }
}
