//! BGZF: gzip members of up to 64 KiB that state their size, and so can be inflated side by side.
//!
//! The reading thread cuts blocks ahead of need and queues them. Idle threads of the rayon pool
//! take blocks from the queue, and so does the reading thread while its next block is not done.

use std::collections::VecDeque;
use std::io::{self, Cursor, ErrorKind, Read};
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, bounded, unbounded};
use flate2::{Decompress, FlushDecompress, Status};

use super::text::Text;

/// The length of a block's header.
pub const HEADER: usize = 18;
const TRAILER: usize = 8;
const MAX_INFLATED: usize = 1 << 16;
const MAX_HELPERS: usize = 15;
const BLOCKS_PER_THREAD: usize = 8;

/// The size of the block that begins with `header`, if it is a BGZF block.
pub fn block_size(header: &[u8]) -> Option<usize> {
    match *header {
        [0x1F, 0x8B, 8, 4, _, _, _, _, _, _, 6, 0, b'B', b'C', 2, 0, low, high, ..] => {
            Some(usize::from(u16::from_le_bytes([low, high])) + 1).filter(|&size| size >= HEADER + TRAILER)
        }
        _ => None,
    }
}

/// A cut between two blocks leaves no other trace.
#[derive(Debug, thiserror::Error)]
#[error("the end-of-file block is missing")]
pub struct NoEndBlock;

type Inflated = io::Result<Vec<u8>>;

struct Block {
    compressed: Vec<u8>,
    done: Sender<Inflated>,
}

impl Block {
    fn inflate(self) {
        let mut plain = Vec::with_capacity(MAX_INFLATED + 1);
        let mut inflater = Decompress::new_gzip(15);
        let status = inflater.decompress_vec(&self.compressed, &mut plain, FlushDecompress::Finish);
        let whole = inflater.total_in() == self.compressed.len() as u64;
        // Sending fails only when the reader is gone, and then nobody wants the block.
        let _ = self.done.send(match status {
            Ok(Status::StreamEnd) if whole => Ok(plain),
            Ok(_) => Err(io::Error::other("a block is not of its stated size")),
            Err(error) => Err(error.into()),
        });
    }
}

pub struct Decoder {
    source: Text,
    queue: Sender<Block>,
    /// Each helper holds a clone, so the count of clones is the count of helpers.
    waiting: Arc<Receiver<Block>>,
    ahead: VecDeque<Receiver<Inflated>>,
    current: Cursor<Vec<u8>>,
    /// Whether the last block cut was the empty one that ends every BGZF file.
    at_end_marker: bool,
}

impl Decoder {
    pub fn new(source: Text) -> Self {
        let (queue, waiting) = unbounded();
        Self {
            source,
            queue,
            waiting: Arc::new(waiting),
            ahead: VecDeque::new(),
            current: Cursor::default(),
            at_end_marker: false,
        }
    }

    /// What follows the blocks.
    pub fn into_inner(self) -> Text {
        self.source
    }

    /// False after the last block.
    fn cut_block(&mut self) -> io::Result<bool> {
        let ahead = self.source.fill(HEADER)?;
        let Some(size) = block_size(ahead) else {
            if !self.at_end_marker && ahead.first().is_none_or(|&byte| byte == 0) {
                return Err(io::Error::new(ErrorKind::UnexpectedEof, NoEndBlock));
            }
            return Ok(false);
        };
        let mut compressed = vec![0; size];
        self.source.read_exact(&mut compressed)?;
        self.at_end_marker = compressed.ends_with(&[0; TRAILER]);
        let (done, inflated) = bounded(1);
        self.ahead.push_back(inflated);
        self.queue.send(Block { compressed, done }).map(|()| true).map_err(io::Error::other)
    }

    fn cut_ahead(&mut self) -> io::Result<()> {
        let helpers = match rayon::current_thread_index() {
            Some(_) => MAX_HELPERS.min(rayon::current_num_threads() - 1),
            None => 0,
        };
        while self.ahead.len() <= helpers * BLOCKS_PER_THREAD && self.cut_block()? {}
        for _ in Arc::strong_count(&self.waiting)..=helpers {
            let waiting = Arc::clone(&self.waiting);
            rayon::spawn(move || waiting.try_iter().for_each(Block::inflate));
        }
        Ok(())
    }

    fn await_block(&self, inflated: &Receiver<Inflated>) -> Inflated {
        while inflated.is_empty()
            && let Ok(block) = self.waiting.try_recv()
        {
            block.inflate();
        }
        inflated.recv().map_err(io::Error::other)?
    }
}

impl Read for Decoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.current.position() == self.current.get_ref().len() as u64 {
            self.cut_ahead()?;
            let Some(inflated) = self.ahead.pop_front() else {
                return Ok(0);
            };
            self.current = Cursor::new(self.await_block(&inflated)?);
        }
        self.current.read(buffer)
    }
}
