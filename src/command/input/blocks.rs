//! Cuts FASTA or FASTQ into raw blocks at record ends, so that any thread can parse one.
//!
//! A cut is only a guess, from the last lines of a block. It is proved by the records before it: every block is handed on
//! as text, and the reader takes its records in place of that text only if the last record that it has read ended exactly
//! where the block begins. So the records never depend on where the cuts fall.
//!
//! Where the system has a plain file in memory, the reading thread looks only at those last lines, and the thread that
//! parses a block also reads it. From a disk or a network the blocks are read in order, which is what those are fast at.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::mem;

use super::ahead::Ahead;
use super::clean::Parser;
use super::file::SharedFile;
use super::records::Records;
use super::text::{Buffer, Bytes};

/// Long enough that a read and a hand-over cost little, and short enough to be parsed from the cache (`command/short`).
pub const BLOCK: usize = 128 << 10;
const BLOCKS_PER_THREAD: usize = 4;
/// The most bytes at the end of an unread block that are searched for a cut. Serves `feeding/short:plain`.
const TAIL: usize = 4 << 10;

/// The clean records at the start of a block.
struct Parsed {
    records: Records,
    is_fastq: bool,
    /// Where their text begins in the input, and its length.
    offset: u64,
    length: usize,
}

pub struct Blocks {
    /// For the blocks that are cut from now on.
    pub parser: Parser,
    size: usize,
    file: Option<SharedFile>,
    /// Where the next block begins, and the bytes of it that have been read.
    offset: u64,
    carry: Vec<u8>,
    has_more: bool,
    ahead: Ahead<io::Result<(Buffer, Parsed)>>,
    /// Of the blocks that have been handed on.
    parsed: VecDeque<Parsed>,
    spare_texts: Vec<Buffer>,
    spare_records: Vec<Records>,
}

impl Blocks {
    /// Blocks of about `size` bytes. The first is at `offset` of the input, and begins with `start`.
    pub fn new(parser: Parser, size: usize, file: Option<SharedFile>, offset: u64, start: &[u8]) -> Self {
        // To wait for more of one pipe than is needed would fill the other, which its writer may be waiting on.
        let shares_writer = parser.options.shares_writer;
        Self {
            parser,
            size: if shares_writer { size.min(BLOCK / 2) } else { size },
            file,
            offset,
            carry: start.into(),
            has_more: true,
            ahead: Ahead::new(if shares_writer { 0 } else { BLOCKS_PER_THREAD }),
            parsed: VecDeque::new(),
            spare_texts: Vec::new(),
            spare_records: Vec::new(),
        }
    }

    /// Whether clean records of the parser's format begin at this `position` of the input. Forgets those before it.
    #[inline]
    pub fn has_records_at(&mut self, position: u64) -> bool {
        while self.parsed.pop_front_if(|parsed| parsed.offset < position).is_some() {}
        self.parsed.front().is_some_and(|parsed| parsed.offset == position && parsed.is_fastq == self.parser.is_fastq)
    }

    /// Swaps `out` for those records, and gives the length of their text.
    pub fn take_records(&mut self, out: &mut Records) -> usize {
        let Some(Parsed { records, length, .. }) = self.parsed.pop_front() else { return 0 };
        self.spare_records.push(mem::replace(out, records));
        length
    }

    /// Hands blocks on to `text` until it has `count` bytes. False if the `source` ends first.
    pub fn fill(&mut self, text: &mut Buffer, source: &mut Bytes, count: usize) -> io::Result<bool> {
        while text.window().len() < count {
            // The memory of the last block is still in the cache, so the next one is read into it.
            self.spare_texts.extend(text.window().is_empty().then(|| mem::take(text)));
            while self.has_more && self.ahead.has_room() {
                if self.step_over(source).is_none() {
                    self.cut(source);
                }
            }
            let Some((block, parsed)) = self.ahead.pop()?.transpose()? else { return Ok(false) };
            self.parsed.extend((parsed.length > 0).then_some(parsed));
            if text.window().is_empty() {
                *text = block;
            } else {
                text.grow(block.window().len()).copy_from_slice(block.window());
                self.spare_texts.push(block);
            }
        }
        Ok(true)
    }

    /// Cuts a block without reading it, if its last lines are in memory and have a cut.
    fn step_over(&mut self, source: &mut Bytes) -> Option<()> {
        let file = self.file.as_ref()?;
        let before_tail = self.size.saturating_sub(TAIL);
        let tail = &mut [0; TAIL][..self.size - before_tail];
        file.read_cached(self.offset + before_tail as u64, tail).then_some(())?;
        let length = before_tail + self.parser.last_start(tail)?;
        let mut unread = file.at(self.offset);
        *source = Box::new(file.at(self.offset + length as u64));
        self.carry.clear();
        let mut text = self.spare_text();
        self.queue(length, true, move || unread.read_exact(text.grow(length)).map(|()| text));
        Some(())
    }

    /// Reads a block, and cuts it. A fault waits its turn behind the bytes before it.
    fn cut(&mut self, source: &mut Bytes) {
        let mut text = self.spare_text();
        text.grow(self.carry.len()).copy_from_slice(&self.carry);
        let filled = text.fill(source, self.size);
        self.has_more = matches!(filled, Ok(true));
        let raw = if self.has_more { &text.window()[..self.size] } else { text.window() };
        let cut = if self.has_more { self.parser.last_start(raw) } else { filled.is_ok().then_some(raw.len()) };
        let length = cut.unwrap_or(raw.len());
        text.window()[length..].clone_into(&mut self.carry);
        text.truncate(length);
        self.queue(length, cut.is_some(), move || Ok(text));
        filled.err().into_iter().for_each(|fault| self.ahead.push(move || Err(fault)));
    }

    fn spare_text(&mut self) -> Buffer {
        let mut text = self.spare_texts.pop().unwrap_or_default();
        text.truncate(0);
        text
    }

    /// Queues the block of this `length` that `read` gives. It is parsed only if it ends at a cut.
    fn queue(&mut self, length: usize, is_cut: bool, read: impl FnOnce() -> io::Result<Buffer> + Send + 'static) {
        let Self { parser, offset, .. } = *self;
        let mut records = self.spare_records.pop().unwrap_or_default();
        self.offset += length as u64;
        self.ahead.push(move || {
            let text = read()?;
            let length = if is_cut { parser.parse(&text, &mut records) } else { 0 };
            Ok((text, Parsed { records, is_fastq: parser.is_fastq, offset, length }))
        });
    }
}
