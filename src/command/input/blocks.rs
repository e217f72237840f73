//! Cuts FASTA or FASTQ into raw blocks at record ends, so that any thread can parse one.
//!
//! A cut is only a guess, from the last lines of a block. It is proved by the records before it: the reader takes a block's
//! records only if the last record that it has read ended exactly where the block begins. All other bytes are handed on
//! as plain text. So the records never depend on where the cuts fall.
//!
//! Where the system has a plain file in memory, the reading thread looks only at those last lines, and the thread that
//! parses a block also reads it. From a disk or a network the blocks are read in order, which is what those are fast at.

use std::io::{self, ErrorKind, Read};
use std::mem;

use super::ahead::Ahead;
use super::clean::Parser;
use super::file::Rest;
use super::records::Records;

/// Long enough that a read and a hand-over cost little, and short enough to be parsed from the cache (`command/short`).
pub const BLOCK: usize = 128 << 10;
const BLOCKS_PER_THREAD: usize = 4;
/// The most bytes at the end of an unread block that are searched for a cut. Serves `feeding/short:plain`.
const TAIL: usize = 4 << 10;

#[derive(Default)]
struct Block {
    /// The clean records at its start. Their buffer begins with the raw text.
    records: Records,
    is_fastq: bool,
    /// The lengths of the raw text, and of the part that the records span.
    length: usize,
    clean: usize,
}

impl Block {
    /// The first `length` bytes of the buffer of `records`, which are parsed only if they end at a cut.
    fn new(parser: Parser, mut records: Records, length: usize, is_cut: bool) -> Self {
        let clean = if is_cut { parser.parse(&mut records, length) } else { 0 };
        Self { records, is_fastq: parser.is_fastq, length, clean }
    }
}

pub struct Blocks {
    /// For the blocks that are cut from now on.
    pub parser: Parser,
    size: usize,
    /// Stands in for the source.
    file: Option<Rest>,
    ahead: Ahead<io::Result<Block>>,
    /// The bytes after the last cut.
    carry: Vec<u8>,
    /// Set once the source has ended, and to a fault until that has been reported.
    end: Option<io::Result<()>>,
    current: Block,
    /// How much of the current block has been read as text.
    handed: usize,
    spare: Vec<Records>,
}

impl Blocks {
    /// The first block begins with `start`, and each takes `size` bytes from the source, or from its `file`.
    pub fn new(parser: Parser, start: &[u8], size: usize, file: Option<Rest>) -> Self {
        // To wait for more of one pipe than is needed would fill the other, which its writer may be waiting on.
        let size = if parser.options.shares_writer { size.min(BLOCK / 2) } else { size };
        let ahead = Ahead::new(if parser.options.shares_writer { 0 } else { BLOCKS_PER_THREAD });
        let current = Block::default();
        Self { parser, size, file, ahead, carry: start.into(), end: None, current, handed: 0, spare: Vec::new() }
    }

    /// Whether [`take`](Self::take) is worth a try when so many bytes of the text that was handed on are `unread`.
    #[inline]
    pub fn is_near_records(&self, unread: usize) -> bool {
        self.is_between(unread)
            || unread == self.handed && self.current.clean > 0 && self.current.is_fastq == self.parser.is_fastq
    }

    #[inline]
    fn is_between(&self, unread: usize) -> bool {
        unread == 0 && self.handed == self.current.length
    }

    /// Swaps `out` for the records of a block, if one begins with the `unread` bytes. The text then goes on after them.
    pub fn take(&mut self, source: &mut dyn Read, unread: usize, out: &mut Records) -> bool {
        if self.is_between(unread) {
            self.advance(source);
        }
        if self.current.clean == 0 || !self.is_near_records(unread) {
            return false;
        }
        let Block { records, length, clean, .. } = mem::take(&mut self.current);
        let mut spent = mem::replace(out, records);
        self.current.length = length - clean;
        self.handed = 0;
        if clean < length {
            spent.buffer(length - clean).copy_from_slice(&out.raw()[clean..length]);
            self.current.records = spent;
        } else {
            self.keep(spent);
        }
        true
    }

    /// The text that is not taken as records.
    pub fn read(&mut self, source: &mut dyn Read, buffer: &mut [u8]) -> io::Result<usize> {
        while self.handed == self.current.length {
            if !self.advance(source) {
                return self.end.replace(Ok(())).unwrap_or(Ok(())).map(|()| 0);
            }
        }
        let count = (&self.current.records.raw()[self.handed..self.current.length]).read(buffer)?;
        self.handed += count;
        Ok(count)
    }

    /// Makes the next block the current one. After the last, that is an empty one and the answer is false.
    fn advance(&mut self, source: &mut dyn Read) -> bool {
        let old = mem::take(&mut self.current);
        self.keep(old.records);
        self.handed = 0;
        while self.end.is_none() && self.ahead.has_room() {
            if self.step_over().is_none() {
                self.cut(source);
            }
        }
        match self.ahead.pop().and_then(Option::transpose) {
            Ok(Some(block)) => self.current = block,
            Ok(None) => return false,
            Err(fault) => {
                self.ahead.clear();
                self.end = Some(Err(fault));
                return false;
            }
        }
        self.current.length > 0 || self.advance(source)
    }

    fn keep(&mut self, spent: Records) {
        if !spent.raw().is_empty() && self.spare.len() < BLOCKS_PER_THREAD {
            self.spare.push(spent);
        }
    }

    /// A buffer that begins with the carry, which is then empty, and the carry's length.
    fn begin(&mut self) -> (Records, usize) {
        let mut records = self.spare.pop().unwrap_or_default();
        let carried = self.carry.len();
        records.buffer(carried + self.size)[..carried].copy_from_slice(&self.carry);
        self.carry.clear();
        (records, carried)
    }

    /// Cuts a block without reading it, if its last lines are in memory and have a cut.
    fn step_over(&mut self) -> Option<()> {
        let file = self.file.as_mut()?;
        let parser = self.parser;
        let before_tail = self.size.saturating_sub(TAIL);
        let tail = &mut [0; TAIL][..self.size - before_tail];
        file.file.read_cached(file.offset + before_tail as u64, tail).then_some(())?;
        let count = before_tail + parser.last_start(tail)?;
        let mut unread = file.clone();
        file.offset += count as u64;
        let (mut records, carried) = self.begin();
        self.ahead.push(move || {
            unread.read_exact(&mut records.buffer(carried + count)[carried..])?;
            Ok(Block::new(parser, records, carried + count, true))
        });
        Some(())
    }

    /// Reads a block, and cuts it.
    fn cut(&mut self, source: &mut dyn Read) {
        let parser = self.parser;
        let (mut records, mut filled) = self.begin();
        let raw = records.buffer(filled + self.size);
        let source = self.file.as_mut().map_or(source, |file| file);
        while filled < raw.len() && self.end.is_none() {
            match source.read(&mut raw[filled..]) {
                Ok(0) => self.end = Some(Ok(())),
                Ok(count) => filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => self.end = Some(Err(error)),
            }
        }
        let cut = match self.end {
            None => parser.last_start(&raw[..filled]).filter(|cut| filled - cut <= self.size),
            Some(Ok(())) => Some(filled),
            Some(Err(_)) => None,
        };
        let length = cut.unwrap_or(filled);
        self.carry.extend_from_slice(&raw[length..filled]);
        self.ahead.push(move || Ok(Block::new(parser, records, length, cut.is_some())));
    }
}
