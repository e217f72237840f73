//! BGZF: gzip members of up to 64 KiB that state their size, and so can be inflated side by side.

use std::io::{self, Cursor, ErrorKind, Read};

use libdeflater::Decompressor;

use super::ahead::Ahead;
use super::text::Text;

/// The length of a block's header.
pub const HEADER: usize = 18;
const TRAILER: usize = 8;
const MAX_INFLATED: usize = 1 << 16;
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

fn inflate(block: &[u8]) -> io::Result<Vec<u8>> {
    let size = block.last_chunk().map_or(0, |&size| u32::from_le_bytes(size) as usize);
    let mut plain = vec![0; size.min(MAX_INFLATED)];
    // This checks the block's checksum and its stated size too.
    let inflated = Decompressor::new().gzip_decompress(block, &mut plain).map_err(io::Error::other)?;
    if inflated == size { Ok(plain) } else { Err(io::Error::other("a block is not of its stated size")) }
}

pub struct Decoder {
    /// At the end, what follows the blocks.
    pub source: Text,
    ahead: Ahead<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
    /// Whether the last block cut was the empty one that ends every BGZF file.
    at_end_marker: bool,
    has_ended: bool,
}

impl Decoder {
    pub fn new(source: Text) -> Self {
        Self {
            source,
            ahead: Ahead::new(BLOCKS_PER_THREAD),
            current: Cursor::default(),
            at_end_marker: false,
            has_ended: false,
        }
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
        self.ahead.push(move || inflate(&compressed));
        Ok(true)
    }
}

impl Read for Decoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.current.position() == self.current.get_ref().len() as u64 {
            while !self.has_ended && self.ahead.has_room() {
                // A fault waits its turn behind the blocks before it.
                let is_cut = self.cut_block().map_err(|fault| self.ahead.push(move || Err(fault)));
                self.has_ended = is_cut != Ok(true);
            }
            let Some(inflated) = self.ahead.pop()? else { return Ok(0) };
            self.current = Cursor::new(inflated?);
        }
        self.current.read(buffer)
    }
}
