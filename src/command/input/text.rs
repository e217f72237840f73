//! A buffer over bytes that yields lines and symbols, whatever the line ends.
//!
//! Lines are copied out piece by piece, so the buffer never grows and limits apply while reading.

use std::io::{self, BufRead, ErrorKind, Read};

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

pub struct Text {
    source: Bytes,
    buffer: Box<[u8]>,
    start: usize,
    end: usize,
    exhausted: bool,
    /// The file that is the source, if blocks may be read straight from it.
    pub plain: Option<SharedFile>,
    /// Once set, the source is read through these.
    blocks: Option<Box<Blocks>>,
}

impl Text {
    pub fn new(source: Bytes) -> Self {
        Self { source, buffer: vec![0; BUFFER].into(), start: 0, end: 0, exhausted: false, plain: None, blocks: None }
    }

    /// Tells whether a block of clean records may begin here, between two records. The first call starts to cut blocks
    /// of this `size`.
    #[inline]
    pub fn is_near_block(&mut self, parser: Parser, size: usize) -> bool {
        while let [b'\n' | b'\r', ..] = self.window() {
            self.consume(1);
        }
        if self.blocks.is_none() && !self.exhausted {
            let file = self.plain.take().and_then(|file| file.unread().ok());
            self.blocks = Some(Box::new(Blocks::new(parser, self.window(), size, file)));
            self.start = self.end;
        }
        self.blocks.as_mut().is_some_and(|blocks| {
            blocks.parser = parser;
            blocks.is_near_records(self.end - self.start)
        })
    }

    /// Swaps `out` for the records of the block that begins here, if it has any.
    pub fn take_block(&mut self, out: &mut Records) -> bool {
        let unread = self.end - self.start;
        let is_taken = self.blocks.as_mut().is_some_and(|blocks| blocks.take(&mut self.source, unread, out));
        if is_taken {
            self.start = self.end;
            self.exhausted = false;
        }
        is_taken
    }

    /// The bytes that are read but not yet consumed.
    #[inline]
    pub fn window(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.start += count;
    }

    /// The window, with at least `count` bytes unless the input ends first.
    #[inline(always)]
    pub fn fill(&mut self, count: usize) -> io::Result<&[u8]> {
        if self.end - self.start < count {
            self.refill(count)?;
        }
        Ok(self.window())
    }

    #[cold]
    fn refill(&mut self, count: usize) -> io::Result<()> {
        self.buffer.copy_within(self.start..self.end, 0);
        self.end -= self.start;
        self.start = 0;
        while self.end < count && !self.exhausted {
            let room = &mut self.buffer[self.end..];
            let read = match &mut self.blocks {
                Some(blocks) => blocks.read(&mut self.source, room),
                None => self.source.read(room),
            };
            match read {
                Ok(0) => self.exhausted = true,
                Ok(read) => self.end += read,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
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

    /// Passes the rest of the line to `take` in pieces. False if it is longer than `limit`.
    #[inline]
    pub fn line(&mut self, limit: usize, mut take: impl FnMut(&[u8])) -> Result<bool, Cause> {
        let mut length = 0;
        loop {
            let window = self.fill(1)?;
            let end = memchr2(b'\n', b'\r', window);
            let piece = end.unwrap_or(window.len());
            take(&window[..piece]);
            self.consume(piece);
            length += piece;
            if length > limit {
                return Ok(false);
            }
            if end.is_some() || piece == 0 {
                return Ok(true);
            }
        }
    }

    /// Appends the rest of a header, or of a comment, to `out`.
    #[inline]
    pub fn header_line(&mut self, out: &mut Vec<u8>) -> Result<(), Cause> {
        if self.line(MAX_HEADER, |piece| out.extend_from_slice(piece))? { Ok(()) } else { Err(Cause::LongHeader) }
    }

    /// The next `count` bytes, or all that are left.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        self.fill(count).map(|window| &window[..window.len().min(count)])
    }

    /// Consumes the bytes of `class` that come next, appends them to `out`, and shows the byte after them. Stops early
    /// once `out` is longer than `limit`.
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
        self.start += count;
    }
}

impl Read for Text {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill(1)?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
