//! UTF-16, as Windows tools save text, turned into UTF-8.

use std::io::{self, Cursor, Read};

use super::text::Bytes;

const PIECE: u64 = 32 << 10;

pub struct Utf16 {
    source: Bytes,
    unit: fn([u8; 2]) -> u16,
    /// The first half of a surrogate pair that the end of a piece cut in two.
    held: Option<u16>,
    decoded: Cursor<String>,
}

impl Utf16 {
    /// `unit` gives the byte order.
    pub fn new(source: Bytes, unit: fn([u8; 2]) -> u16) -> Self {
        Self { source, unit, held: None, decoded: Cursor::default() }
    }

    fn decode_piece(&mut self) -> io::Result<String> {
        let mut raw = Vec::new();
        (&mut self.source).take(PIECE).read_to_end(&mut raw)?;
        let (pairs, []) = raw.as_chunks::<2>() else {
            return Err(io::Error::other("truncated UTF-16 text: it ends in half a character"));
        };
        let mut units = Vec::from_iter(self.held.take());
        units.extend(pairs.iter().copied().map(self.unit));
        if raw.len() as u64 == PIECE {
            self.held = units.pop_if(|unit| (0xD800..0xDC00).contains(unit));
        }
        Ok(String::from_utf16_lossy(&units))
    }
}

impl Read for Utf16 {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.decoded.position() == self.decoded.get_ref().len() as u64 {
            self.decoded = Cursor::new(self.decode_piece()?);
        }
        self.decoded.read(buffer)
    }
}
