//! Text cut into rows of cells, one row at a time.

use std::io::{self, Read};
use std::ops::Range;

use memchr::{memchr, memchr_iter};

use super::error::Cause;
use super::text::{BUFFER, BYTE_ORDER_MARK, MAX_HEADER, Text};
use crate::model::cells::unquote;

/// One row, and where the next begins.
#[derive(Clone, Debug, Default)]
pub struct Row {
    /// A space stands for any run of them.
    separator: u8,
    /// The number of the row's first line, from 1, and of its last.
    pub line: u64,
    last_line: u64,
    /// Without its quotes. A line end within them is `\n`.
    bytes: Vec<u8>,
    cells: Vec<Range<usize>>,
}

impl Row {
    pub fn new(separator: u8) -> Self {
        Self { separator, ..Self::default() }
    }

    /// Reads the next row that is not empty, of up to `limit` bytes. False at the end of `text`.
    #[inline]
    pub fn read(&mut self, text: &mut Text, limit: usize) -> Result<bool, Cause> {
        loop {
            self.bytes.clear();
            self.line = self.last_line + 1;
            if !self.append_line(text, limit)? {
                return Ok(false);
            }
            if self.bytes.starts_with(BYTE_ORDER_MARK) {
                self.bytes.drain(..BYTE_ORDER_MARK.len());
            }
            self.cells.clear();
            if memchr(b'"', &self.bytes).is_some() {
                self.split_quoted(text)?;
            } else {
                split(&self.bytes, memchr_iter(self.separator, &self.bytes), &mut self.cells);
            }
            if self.separator == b' ' {
                self.cells.retain(|cell| !cell.is_empty());
            }
            if self.filled() > 0 {
                return Ok(true);
            }
        }
    }

    #[inline]
    fn append_line(&mut self, text: &mut Text, limit: usize) -> Result<bool, Cause> {
        if text.fill(1)?.is_empty() {
            return Ok(false);
        }
        self.last_line += 1;
        if !text.line(limit, |piece| self.bytes.extend_from_slice(piece))? {
            return Err(self.fault("the line is too long; if it holds a sequence, raise --max-length"));
        }
        let end = text.fill(2)?;
        let length = if end.starts_with(b"\r\n") { 2 } else { end.len().min(1) };
        text.consume(length);
        Ok(true)
    }

    fn split_quoted(&mut self, text: &mut Text) -> Result<(), Cause> {
        let separator = self.separator;
        let found = loop {
            let (found, is_open) = unquote(self.bytes.iter().copied(), |byte| byte == separator);
            // A comment may hold anything.
            if !is_open || self.bytes.starts_with(b"#") {
                break found;
            }
            let start = self.bytes.len();
            while memchr(b'"', &self.bytes[start..]).is_none() {
                self.bytes.push(b'\n');
                if self.bytes.len() > MAX_HEADER
                    || self.last_line > self.line + 1000
                    || !self.append_line(text, MAX_HEADER)?
                {
                    return Err(self.fault("a cell begins with a quote that is never closed"));
                }
            }
        };
        self.bytes = found.iter().map(|&(byte, _)| byte).collect();
        split(&self.bytes, (0..found.len()).filter(|&at| found[at] == (separator, false)), &mut self.cells);
        Ok(())
    }

    /// A cell without its padding. Those beyond the row's end are empty.
    #[inline]
    pub fn cell(&self, column: usize) -> &[u8] {
        self.cells.get(column).map_or(&[], |cell| self.bytes[cell.clone()].trim_ascii())
    }

    pub fn cells(&self) -> impl Iterator<Item = &[u8]> + Clone {
        (0..self.width()).map(|column| self.cell(column))
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// How many cells are not empty.
    pub fn filled(&self) -> usize {
        self.cells().filter(|cell| !cell.is_empty()).count()
    }

    /// Whether it begins with `;`, or with a `#` that numbers no name.
    #[inline]
    pub fn is_comment(&self) -> bool {
        match self.cell(0) {
            [b'#', rest @ ..] => !(rest.first().is_some_and(u8::is_ascii_digit) && self.filled() > 1),
            cell => cell.starts_with(b";"),
        }
    }

    /// Its quoted cells that hold both a line end and the separator, and so may be rows that a stray quote has joined.
    pub fn joined_cells(&self) -> impl Iterator<Item = &[u8]> {
        let cells = if self.last_line > self.line { &self.cells[..] } else { &[] };
        let cells = cells.iter().map(|cell| &self.bytes[cell.clone()]);
        cells.filter(|cell| cell.contains(&b'\n') && cell.contains(&self.separator))
    }

    pub fn fault(&self, problem: impl Into<String>) -> Cause {
        Cause::Line { line: self.line, problem: problem.into() }
    }
}

#[inline]
fn split(bytes: &[u8], separators: impl Iterator<Item = usize>, cells: &mut Vec<Range<usize>>) {
    let mut start = 0;
    for end in separators.chain([bytes.len()]) {
        cells.push(start..end);
        start = end + 1;
    }
}

/// The first bytes of `text`, which stay unread, and whether they are all. They hold some rows, however long.
pub fn start_of(text: &mut Text) -> io::Result<(Vec<u8>, bool)> {
    const LINES: usize = 8;
    const MOST: usize = 32 << 20;
    let (mut start, mut lines, mut is_whole) = (Vec::new(), 0, false);
    while !is_whole && lines < LINES && start.len() < MOST {
        let window = text.fill(BUFFER)?;
        let has_more = |line: &&[u8]| !line.is_empty();
        lines += window.split(|byte| b"\n\r".contains(byte)).skip(1).filter(has_more).count();
        start.extend_from_slice(window);
        let length = window.len();
        text.consume(length);
        is_whole = length < BUFFER;
    }
    let rest = std::mem::replace(text, Text::new(Box::new(io::empty())));
    *text = Text::new(Box::new(io::Cursor::new(start.clone()).chain(rest)));
    Ok((start, is_whole))
}

/// The rows in the first bytes of a file. Unless those are `whole`, the last row may be cut and is left out.
pub fn sample(start: &[u8], is_whole: bool, separator: u8) -> Vec<Row> {
    const MOST: usize = 1000;
    let (mut text, mut row) = (Text::new(Box::new(io::Cursor::new(start.to_vec()))), Row::new(separator));
    let mut rows = Vec::new();
    while rows.len() < MOST && row.read(&mut text, start.len()).is_ok_and(|found| found) {
        // A sequence that is longer than any sample is known by its start.
        let is_cut = !is_whole && text.fill(1).is_ok_and(<[u8]>::is_empty) && row.bytes.len() < start.len() / 2;
        rows.extend((!is_cut).then(|| row.clone()));
    }
    rows
}
