//! Rows, gathered as columns in Arrow's layout.

use arrow_buffer::BooleanBufferBuilder;
use pairlane::columns::{self, Column, Needs};
use pairlane::{Alignment, Side};
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyList};

use crate::arrow_export::{Buffer, Parts};
use crate::errors::{afford, reserve};
use crate::number::{Dtype, Number};
use crate::scorer::Scorer;

/// The rows that are turned into columns at a time, which stay in the cache meanwhile.
const CHUNK: usize = 512;
/// A smaller table is not worth asking the system about.
const SMALL_BYTES: usize = 64 << 20;

/// A pair with its place in the lists, and its alignment unless it is beyond the bound.
#[derive(Clone, Copy)]
pub struct IndexedRow<'a> {
    pub query: usize,
    pub reference: usize,
    pub pair: columns::ScoredPair<'a, Alignment<'a>>,
}

struct Values {
    column: Column,
    dtype: Dtype,
    /// The bits of each number, or where each text starts and the last one ends.
    words: Vec<u64>,
    text: Vec<u8>,
}

impl Values {
    fn new(column: Column, scale: u32) -> Self {
        let dtype = Dtype::of(column, scale);
        Self { column, dtype, words: Vec::from_iter((dtype == Dtype::Text).then_some(0)), text: Vec::new() }
    }

    /// There is room in `words` already.
    fn append_numbers(&mut self, rows: &[IndexedRow], scale: u32) {
        let missing = if self.dtype == Dtype::Float64 { f64::NAN.to_bits() } else { 0 };
        let bits = |cell, row: &IndexedRow| match Number::of(cell, scale, |side| {
            if side == Side::Query { row.query } else { row.reference }
        }) {
            Some(Number::Whole(whole)) => whole.cast_unsigned(),
            Some(Number::Real(real)) => real.to_bits(),
            None => missing,
        };
        self.column.extend(&mut self.words, rows, |row| row.pair, bits);
    }

    fn append_texts(&mut self, rows: &[IndexedRow]) -> PyResult<()> {
        // The texts pass through a buffer, so that the column's own growth can fail without ending the process.
        let mut texts = Vec::new();
        for row in rows {
            self.column.write_text(&row.pair, &mut texts);
            self.words.push((self.text.len() + texts.len()) as u64);
        }
        reserve(&mut self.text, texts.len())?;
        self.text.extend(texts);
        Ok(())
    }
}

pub struct Table {
    columns: Vec<Values>,
    scale: u32,
    rows: usize,
    room: usize,
    /// Which rows have an alignment, where some may not.
    present: Option<BooleanBufferBuilder>,
}

impl Table {
    /// An empty table. If it `keeps_every_pair`, those beyond the bound get rows too.
    pub fn new(scorer: &Scorer, columns: &[Column], keeps_every_pair: bool) -> Self {
        let scale = scorer.scale.unwrap_or(1);
        let columns = columns.iter().map(|&column| Values::new(column, scale)).collect();
        let present = (keeps_every_pair && scorer.drops_pairs()).then(|| BooleanBufferBuilder::new(0));
        Self { columns, scale, rows: 0, room: 0, present }
    }

    /// Makes room for this many `rows` in all.
    pub fn expect(&mut self, rows: usize) -> PyResult<()> {
        if rows > self.room {
            self.room = rows.max(self.room + self.room / 2);
            let bytes = self.room.saturating_mul(size_of::<u64>() * self.columns.len());
            if bytes > SMALL_BYTES {
                afford(bytes)?;
            }
            self.columns.iter_mut().try_for_each(|values| reserve(&mut values.words, self.room - self.rows))?;
        }
        Ok(())
    }

    pub fn extend<'a>(&mut self, mut rows: impl Iterator<Item = IndexedRow<'a>>) -> PyResult<()> {
        let mut chunk = Vec::with_capacity(rows.size_hint().1.map_or(CHUNK, |most| most.min(CHUNK)));
        loop {
            chunk.clear();
            chunk.extend(rows.by_ref().take(CHUNK));
            self.append(&chunk)?;
            if chunk.len() < CHUNK {
                return Ok(());
            }
        }
    }

    fn append(&mut self, rows: &[IndexedRow]) -> PyResult<()> {
        self.expect(self.rows + rows.len())?;
        self.rows += rows.len();
        for values in &mut self.columns {
            match values.dtype {
                Dtype::Text => values.append_texts(rows)?,
                Dtype::Int64 | Dtype::Float64 => values.append_numbers(rows, self.scale),
            }
        }
        if let Some(present) = &mut self.present {
            rows.iter().for_each(|row| present.append(row.pair.hit.is_some()));
        }
        Ok(())
    }

    /// The number of rows, and the columns.
    pub fn finish(self) -> (usize, Columns) {
        let present = self.present.map(|mut present| present.finish().into_inner());
        let finished = |Values { column, dtype, words, text }| Finished {
            column,
            dtype,
            words: arrow_buffer::Buffer::from_vec(words),
            text: (dtype == Dtype::Text).then(|| arrow_buffer::Buffer::from_vec(text)),
            present: present.clone().filter(|_| column.needs() > Needs::Pair),
        };
        (self.rows, Columns(self.columns.into_iter().map(finished).collect()))
    }
}

/// A column that is complete.
struct Finished {
    column: Column,
    dtype: Dtype,
    words: arrow_buffer::Buffer,
    text: Option<arrow_buffer::Buffer>,
    present: Option<arrow_buffer::Buffer>,
}

/// The columns of a table, by name. Each gets its Python objects only when it is asked for, since those of all would
/// take as long as the rest of a small call.
#[pyclass(frozen, mapping, module = "pairlane._native")]
pub struct Columns(Vec<Finished>);

#[pymethods]
impl Columns {
    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        PyList::new(py, self.0.iter().map(|own| own.column.name()))?.try_iter()
    }

    fn __getitem__(&self, py: Python, name: String) -> PyResult<Parts> {
        let Some(own) = self.0.iter().find(|own| own.column.name() == name) else {
            return Err(PyKeyError::new_err(name));
        };
        let share = |buffer: &arrow_buffer::Buffer| Py::new(py, Buffer(buffer.clone()));
        let dtype = match own.dtype {
            Dtype::Int64 => "int64",
            Dtype::Float64 => "float64",
            Dtype::Text => "str",
        };
        let buffers = [&own.words].into_iter().chain(&own.text).map(share).collect::<PyResult<_>>()?;
        Ok((name, dtype.into(), buffers, own.present.as_ref().map(share).transpose()?))
    }
}
