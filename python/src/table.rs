//! Rows, gathered as columns in Arrow's layout.

use arrow_buffer::BooleanBufferBuilder;
use pairlane::Alignment;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::arrow_export::{Buffer, Parts};
use crate::columns::{self, Column, Kind, Row};
use crate::errors::{afford, reserve};
use crate::scorer::Scorer;

/// The rows that are turned into columns at a time, which stay in the cache meanwhile.
const CHUNK: usize = 512;
/// A smaller table is not worth asking the system about.
const SMALL_BYTES: usize = 64 << 20;

struct Values {
    column: Column,
    /// Each number, or where each text starts and the last one ends.
    words: Vec<u64>,
    text: Vec<u8>,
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
    /// An empty table. If it `has_gaps`, pairs beyond the bound get rows too.
    pub fn new(scorer: &Scorer, columns: &[Column], has_gaps: bool) -> Self {
        let scale = scorer.scale.unwrap_or(1);
        let values = |&column: &Column| Values {
            column,
            words: Vec::from_iter((columns::kind(column, scale) == Kind::Text).then_some(0)),
            text: Vec::new(),
        };
        let present = (has_gaps && scorer.drops_pairs()).then(|| BooleanBufferBuilder::new(0));
        Self { columns: columns.iter().map(values).collect(), scale, rows: 0, room: 0, present }
    }

    /// Makes room for so many rows in all.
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

    pub fn extend<'a>(&mut self, mut rows: impl Iterator<Item = Row<'a>>) -> PyResult<()> {
        let mut chunk = Vec::with_capacity(CHUNK);
        loop {
            chunk.clear();
            chunk.extend(rows.by_ref().take(CHUNK));
            self.append(&chunk)?;
            if chunk.len() < CHUNK {
                return Ok(());
            }
        }
    }

    pub fn append(&mut self, rows: &[Row]) -> PyResult<()> {
        self.expect(self.rows + rows.len())?;
        self.rows += rows.len();
        for Values { column, words, text } in &mut self.columns {
            if columns::kind(*column, self.scale) != Kind::Text {
                columns::append(*column, rows, self.scale, words);
                continue;
            }
            for row in rows {
                row.hit.map_or(Ok(()), |hit| write_text(*column, hit, text))?;
                words.push(text.len() as u64);
            }
        }
        if let Some(present) = &mut self.present {
            rows.iter().for_each(|row| present.append(row.hit.is_some()));
        }
        Ok(())
    }

    /// The value of each column in the first row, which has an alignment.
    pub fn first_row<'py>(&self, py: Python<'py>) -> impl Iterator<Item = PyResult<Bound<'py, PyAny>>> {
        self.columns.iter().map(move |Values { column, words, text }| match columns::kind(*column, self.scale) {
            Kind::Whole => words[0].cast_signed().into_bound_py_any(py),
            Kind::Real => f64::from_bits(words[0]).into_bound_py_any(py),
            Kind::Text => String::from_utf8_lossy(&text[..words[1] as usize]).into_bound_py_any(py),
        })
    }

    /// The number of rows, and the columns.
    pub fn finish(self, py: Python) -> PyResult<(usize, Vec<Parts>)> {
        let share = |buffer| Py::new(py, Buffer(buffer));
        let present = self.present.map(|mut present| share(present.finish().into_inner())).transpose()?;
        let parts = |Values { column, words, text }| {
            let mut buffers = vec![share(arrow_buffer::Buffer::from_vec(words))?];
            let kind = match columns::kind(column, self.scale) {
                Kind::Whole => "int64",
                Kind::Real => "float64",
                Kind::Text => {
                    buffers.push(share(arrow_buffer::Buffer::from_vec(text))?);
                    "str"
                }
            };
            let present = present.as_ref().filter(|_| columns::needs_hit(column)).map(|present| present.clone_ref(py));
            Ok((column.name().into(), kind.into(), buffers, present))
        };
        Ok((self.rows, self.columns.into_iter().map(parts).collect::<PyResult<_>>()?))
    }
}

fn write_text(column: Column, hit: Alignment, text: &mut Vec<u8>) -> PyResult<()> {
    /// A run's length has at most ten digits.
    const RUN_BYTES: usize = 11;
    let cigar = hit.cigar().filter(|_| column == Column::Cigar);
    reserve(text, 1 + RUN_BYTES * cigar.map_or(0, |cigar| cigar.runs().len()))?;
    match cigar.map(pairlane::Cigar::runs) {
        None => text.push(if hit.is_reverse() { b'-' } else { b'+' }),
        Some(runs) if runs.len() == 0 => text.push(b'*'),
        Some(runs) => runs.for_each(|(op, length)| {
            text.extend_from_slice(itoa::Buffer::new().format(length).as_bytes());
            text.push(op.symbol());
        }),
    }
    Ok(())
}
