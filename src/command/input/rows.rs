//! Text cut into rows of cells, one row at a time.

use std::io;

use memchr::memchr;

use super::error::Cause;
use super::text::{BUFFER, MAX_HEADER, Text};
use super::{marks, sniff};
use crate::model::cells::{Cells, SEPARATORS, Splitter};

/// How a table's cells are set apart.
#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub separator: u8,
    /// Whether a run of separators counts as one, as where they line up the columns.
    pub is_padded: bool,
    pub has_quotes: bool,
}

impl Dialect {
    /// As programs write PAF, with names byte for byte.
    pub const VERBATIM: Self = Self { separator: b'\t', is_padded: false, has_quotes: false };

    /// The likeliest first. Spaces are the last resort, since any cell may hold them.
    pub fn all() -> impl Iterator<Item = Self> {
        SEPARATORS.into_iter().chain([b' ']).map(|separator| Self {
            separator,
            is_padded: separator == b' ',
            has_quotes: true,
        })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Row {
    /// The number of the row's first line, from 1.
    pub line: u64,
    pub cells: Cells,
}

impl Row {
    #[inline]
    pub fn cell(&self, column: usize) -> &[u8] {
        self.cells.get(column)
    }

    /// The cells that are not empty.
    pub fn filled(&self) -> impl Iterator<Item = &[u8]> {
        self.cells.iter().filter(|cell| !cell.is_empty())
    }

    /// The only cell that is not empty.
    pub fn lone_cell(&self) -> Option<&[u8]> {
        self.filled().next().filter(|_| self.filled().nth(1).is_none())
    }

    pub fn last_cell(&self) -> &[u8] {
        self.cell(self.cells.len().saturating_sub(1))
    }

    /// Whether it begins as a comment does, but for a `#` that numbers a name.
    #[inline]
    pub fn is_comment(&self) -> bool {
        let is_numbered = || matches!(self.cell(0), [b'#', b'0'..=b'9', ..]) && self.lone_cell().is_none();
        marks::is_comment(self.cell(0)) && !is_numbered()
    }

    pub fn fault(&self, problem: impl std::fmt::Display) -> Cause {
        Cause::Table(format!("line {}: {problem}", self.line))
    }
}

/// The rows that are no comments.
pub fn data(rows: &[Row]) -> impl Iterator<Item = &Row> + Clone {
    rows.iter().filter(|row| !row.is_comment())
}

pub struct Rows {
    dialect: Dialect,
    splitter: Splitter,
    /// The row that was read last, and its text. A line end within quotes is `\n`.
    pub row: Row,
    bytes: Vec<u8>,
    /// How many lines have been read.
    pub lines: u64,
}

impl Rows {
    pub fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            splitter: Splitter::with_quotes(dialect.separator, dialect.has_quotes),
            row: Row::default(),
            bytes: Vec::new(),
            lines: 0,
        }
    }

    /// Reads the next row that is not empty, of up to `limit` bytes. False at the end of `text`.
    #[inline]
    pub fn advance(&mut self, text: &mut Text, limit: usize) -> Result<bool, Cause> {
        loop {
            self.bytes.clear();
            self.row.line = self.lines + 1;
            if !self.append_line(text, limit)? {
                return Ok(false);
            }
            // A comment may hold any quotes.
            while !self.splitter.split(&self.bytes, &mut self.row.cells) && !self.bytes.starts_with(b"#") {
                self.append_to_quote(text)?;
            }
            if self.dialect.is_padded {
                self.row.cells.drop_empty();
            }
            if self.row.filled().next().is_some() {
                return Ok(true);
            }
        }
    }

    #[inline]
    fn append_line(&mut self, text: &mut Text, limit: usize) -> Result<bool, Cause> {
        if text.fill(1)?.is_empty() {
            return Ok(false);
        }
        self.lines += 1;
        self.bytes.extend_from_slice(text.line(limit)?.ok_or_else(|| self.row.fault(Cause::LongLine))?);
        let end = text.fill(2)?;
        let length = if end.starts_with(b"\r\n") { 2 } else { end.len().min(1) };
        text.consume(length);
        Ok(true)
    }

    /// Appends lines up to one that has a quote.
    fn append_to_quote(&mut self, text: &mut Text) -> Result<(), Cause> {
        const MOST_LINES: u64 = 1000;
        let start = self.bytes.len();
        while memchr(b'"', &self.bytes[start..]).is_none() {
            self.bytes.push(b'\n');
            let is_endless = self.bytes.len() > MAX_HEADER || self.lines > self.row.line + MOST_LINES;
            if is_endless || !self.append_line(text, MAX_HEADER)? {
                return Err(self.row.fault("a cell begins with a quote that is never closed"));
            }
        }
        Ok(())
    }
}

/// The first bytes of a file, from which its layout is read.
pub struct Start {
    pub bytes: Vec<u8>,
    /// Whether the file has no more.
    pub is_whole: bool,
}

impl Start {
    /// Takes some rows of `text`, however long, and leaves them unread.
    pub fn of(text: &mut Text) -> io::Result<Self> {
        const FEWEST_LINES: usize = 8;
        const MOST_BYTES: usize = 32 << 20;
        let mut length = BUFFER;
        while length < MOST_BYTES
            && text.peek(length)?.len() == length
            && sniff::lines(text.peek(length)?).nth(FEWEST_LINES).is_none()
        {
            length *= 2;
        }
        text.peek(length).map(|bytes| Self { bytes: bytes.into(), is_whole: bytes.len() < length })
    }

    /// Its rows, without a last one that may be cut.
    pub fn rows(&self, dialect: Dialect) -> Vec<Row> {
        const MOST_ROWS: usize = 1000;
        let mut text = Text::new(Box::new(io::Cursor::new(self.bytes.clone())));
        let mut reader = Rows::new(dialect);
        let mut rows = Vec::new();
        while rows.len() < MOST_ROWS && reader.advance(&mut text, self.bytes.len()).is_ok_and(|found| found) {
            // A sequence that is longer than any sample is known by its start.
            let is_last = text.fill(1).is_ok_and(<[u8]>::is_empty) && reader.bytes.len() < self.bytes.len() / 2;
            rows.extend((self.is_whole || !is_last).then(|| reader.row.clone()));
        }
        rows
    }
}
