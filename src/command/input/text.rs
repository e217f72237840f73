//! A buffer over bytes that yields lines and symbols, whatever the line ends.

use std::io::{self, BufRead, ErrorKind, Read};
use std::mem;

use memchr::memchr2;
use wide::i8x16;

use super::blocks::Blocks;
use super::clean::Parser;
use super::error::Cause;
use super::file::SharedFile;
use super::records::Records;
use super::scan;

/// A stream of bytes that any thread may read.
pub type Bytes = Box<dyn Read + Send>;

pub const BUFFER: usize = 64 << 10;
pub const MAX_HEADER: usize = 1 << 20;
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";
/// The bytes after a buffer's window, so that the widest vector can be loaded from anywhere in it.
const PADDING: usize = 64;

/// The bytes that are read but not yet consumed: a *window* in memory that is used again without being zeroed.
#[derive(Default)]
pub struct Buffer {
    bytes: Vec<u8>,
    start: usize,
    end: usize,
}

impl Buffer {
    #[inline]
    pub fn window(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    /// The window, and then bytes of no meaning.
    pub fn padded(&self) -> &[u8] {
        &self.bytes[self.start..self.end + PADDING]
    }

    pub fn truncate(&mut self, length: usize) {
        self.end = self.end.min(self.start + length);
    }

    /// Lengthens the window by `count` bytes, and gives them to be filled.
    pub fn grow(&mut self, count: usize) -> &mut [u8] {
        let length = self.end - self.start;
        if self.start > 0 {
            self.bytes.copy_within(self.start..self.end, 0);
        }
        self.start = 0;
        self.end = length + count;
        self.bytes.resize(self.bytes.len().max(self.end + PADDING), 0);
        &mut self.bytes[length..self.end]
    }

    /// Reads until the window has `count` bytes. False if the `source` ends first.
    pub fn fill(&mut self, source: &mut dyn Read, count: usize) -> io::Result<bool> {
        while let length = self.window().len()
            && length < count
        {
            let read = source.read(self.grow((count - length).max(BUFFER / 2)));
            self.truncate(length + read.as_ref().unwrap_or(&0));
            match read {
                Ok(0) => return Ok(false),
                Err(error) if error.kind() != ErrorKind::Interrupted => return Err(error),
                _ => {}
            }
        }
        Ok(true)
    }
}

pub struct Text {
    source: Bytes,
    /// Once set, the source is read through these.
    blocks: Option<Box<Blocks>>,
    buffer: Buffer,
    /// How many bytes of the source lie before the end of the window.
    offset: u64,
    has_more: bool,
}

impl Text {
    pub fn new(source: Bytes) -> Self {
        Self { source, blocks: None, buffer: Buffer::default(), offset: 0, has_more: true }
    }

    /// From here on, has the text cut into blocks of this `size`, which may be read from the source's `file`.
    pub fn cut_blocks(&mut self, parser: Parser, size: usize, file: Option<SharedFile>) {
        if self.has_more {
            let start = mem::take(&mut self.buffer);
            self.offset -= start.window().len() as u64;
            self.blocks = Some(Box::new(Blocks::new(parser, size, file, self.offset, start.window())));
        }
    }

    /// Between two records, tells whether the clean records of a block begin here, as the `parser` would read them.
    #[inline]
    pub fn is_at_block(&mut self, parser: Parser) -> io::Result<bool> {
        let Some(blocks) = &mut self.blocks else { return Ok(false) };
        blocks.parser = parser;
        while let [b'\n' | b'\r', ..] = self.fill(1)? {
            self.consume(1);
        }
        let position = self.offset - self.window().len() as u64;
        Ok(self.blocks.as_mut().is_some_and(|blocks| blocks.has_records_at(position)))
    }

    /// Swaps `out` for those records, and consumes their text.
    pub fn take_block(&mut self, out: &mut Records) {
        self.buffer.start += self.blocks.as_mut().map_or(0, |blocks| blocks.take_records(out));
    }

    #[inline]
    pub fn window(&self) -> &[u8] {
        self.buffer.window()
    }

    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.buffer.start += count;
    }

    /// The window, with at least `count` bytes unless the input ends first.
    #[inline(always)]
    pub fn fill(&mut self, count: usize) -> io::Result<&[u8]> {
        if self.window().len() < count && self.has_more {
            self.refill(count)?;
        }
        Ok(self.window())
    }

    #[cold]
    fn refill(&mut self, count: usize) -> io::Result<()> {
        let length = self.window().len();
        self.has_more = match &mut self.blocks {
            Some(blocks) => blocks.fill(&mut self.buffer, &mut self.source, count)?,
            None => self.buffer.fill(&mut self.source, count)?,
        };
        self.offset += (self.window().len() - length) as u64;
        Ok(())
    }

    /// The next `count` bytes, or all that are left.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        self.fill(count).map(|window| &window[..window.len().min(count)])
    }

    /// Skips line ends, blanks and byte-order marks, and shows the first byte after them.
    #[inline(always)]
    pub fn next_line(&mut self) -> Result<Option<u8>, Cause> {
        loop {
            match self.fill(1)?.first().copied() {
                Some(b'\n' | b'\r' | b' ' | b'\t') => self.consume(1),
                Some(0xEF) if self.fill(3)?.starts_with(BYTE_ORDER_MARK) => self.consume(3),
                other => return Ok(other),
            }
        }
    }

    /// The length of the rest of the line, which the window then holds, unless that is more than `limit`.
    #[inline]
    pub fn line_length(&mut self, limit: usize) -> io::Result<Option<usize>> {
        let mut length = 0;
        loop {
            let unseen = &self.fill(length + 1)?[length..];
            let end = memchr2(b'\n', b'\r', unseen);
            length += end.unwrap_or(unseen.len());
            if end.is_some() || unseen.is_empty() || length > limit {
                return Ok((length <= limit).then_some(length));
            }
        }
    }

    /// Consumes the rest of the line, unless that is longer than `limit`.
    #[inline]
    pub fn line(&mut self, limit: usize) -> io::Result<Option<&[u8]>> {
        let Some(length) = self.line_length(limit)? else { return Ok(None) };
        self.consume(length);
        Ok(Some(&self.buffer.bytes[self.buffer.start - length..self.buffer.start]))
    }

    /// The same for a header or a comment.
    #[inline]
    pub fn header_line(&mut self) -> Result<&[u8], Cause> {
        self.line(MAX_HEADER)?.ok_or(Cause::LongHeader)
    }

    /// Consumes the bytes of `class` that come next, appends them to `out`, and shows the byte after them. Stops early
    /// once `out` is longer than `limit`. The buffer does not grow, so a genome on one line is held only once.
    #[inline(always)]
    pub fn run(&mut self, class: impl Fn(i8x16) -> i8x16, limit: usize, out: &mut Vec<u8>) -> io::Result<Option<u8>> {
        loop {
            let window = self.fill(1)?;
            let run = scan::prefix(window, &class);
            out.extend_from_slice(&window[..run]);
            let stop = window.get(run).copied();
            self.consume(run);
            if stop.is_some() || run == 0 || out.len() > limit {
                return Ok(stop);
            }
        }
    }

    /// Consumes the rest of the line and appends its symbols, without blanks, to `out`. A message calls them `part`.
    #[inline(always)]
    pub fn symbols(&mut self, part: &'static str, limit: usize, out: &mut Vec<u8>) -> Result<(), Cause> {
        loop {
            match self.run(scan::printable, limit, out)? {
                _ if out.len() > limit => return Err(Cause::LongSequence(limit)),
                None | Some(b'\n' | b'\r') => return Ok(()),
                Some(b' ' | b'\t') => self.consume(1),
                Some(byte) => return Err(Cause::Unprintable { byte, position: out.len() + 1, part }),
            }
        }
    }
}

/// For the decompressors, which must leave what follows a stream.
impl BufRead for Text {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.fill(1)
    }

    fn consume(&mut self, count: usize) {
        self.buffer.start += count;
    }
}

impl Read for Text {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill(1)?.read(buffer).inspect(|&count| self.consume(count))
    }
}
