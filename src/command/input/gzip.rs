//! One ordinary gzip file on several threads, by rapidgzip's method (Knespel and Brunst 2023).
//!
//! The crate takes only plain gzip members. At its first error the file is read again by the one-thread decoder, from the
//! same place on. So what is accepted, and how a fault is worded, do not depend on the threads.

use std::io::{self, Read};

use rapidgzip_core::Decoder;

use super::bgzf;
use super::decode::gunzip;
use super::file::SharedFile;
use super::text::Bytes;

/// A thread that starts in the middle of a stream is about half as fast as one that starts at its beginning.
const FEWEST_THREADS: usize = 3;
/// Each holds some megabytes, and the thread that cuts their output into blocks could not keep up with more.
const MOST_THREADS: usize = 16;
/// The crate does not divide a smaller file.
pub const LEAST_BYTES: u64 = 16 << 20;

/// The bytes of `file`: inflated if it is worth so many `threads`, and otherwise as they are.
pub fn open(file: SharedFile, threads: usize) -> io::Result<Bytes> {
    if threads < FEWEST_THREADS || file.size < LEAST_BYTES {
        return Ok(Box::new(file));
    }
    let mut head = [0; bgzf::HEADER];
    file.at(0).read_exact(&mut head)?;
    let is_ordinary = head.starts_with(b"\x1F\x8B") && bgzf::block_size(&head).is_none();
    if is_ordinary { inflate(file.at(0), threads) } else { Ok(Box::new(file.at(0))) }
}

fn inflate(file: SharedFile, threads: usize) -> io::Result<Bytes> {
    let decoder = Decoder::builder().decoder_threads(threads.min(MOST_THREADS)).build().map_err(io::Error::other)?;
    let Ok(reader) = decoder.reader(file.clone()) else { return gunzip(Box::new(file)) };
    Ok(Box::new(Inflated { bytes: Box::new(reader), delivered: 0, unread: Some(file) }))
}

struct Inflated {
    bytes: Bytes,
    delivered: u64,
    /// For the one-thread decoder, until that has taken over.
    unread: Option<SharedFile>,
}

impl Read for Inflated {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.bytes.read(buffer).inspect(|&count| self.delivered += count as u64);
        let Some(file) = self.unread.take_if(|_| read.is_err()) else { return read };
        self.bytes = gunzip(Box::new(file))?;
        io::copy(&mut (&mut self.bytes).take(self.delivered), &mut io::sink())?;
        self.bytes.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use flate2::{Compression, write::GzEncoder};

    use super::*;

    fn outcome(mut bytes: Bytes) -> Result<Vec<u8>, String> {
        let mut all = Vec::new();
        bytes.read_to_end(&mut all).map(|_| all).map_err(|error| error.to_string())
    }

    #[test]
    fn threads_change_neither_the_bytes_nor_the_errors() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let text = Vec::from_iter((0..5 << 20).map(|_| b"ACGT\n"[rng.usize(..5)]));
        let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(&text).unwrap();
        let whole = encoder.finish().unwrap();
        let mut corrupt = whole.clone();
        corrupt[whole.len() - 6] ^= 1;
        let zstd = zstd::encode_all(&b"more"[..], 1).unwrap();
        for (content, length) in [
            (whole.clone(), Some(text.len())),
            ([&whole[..], &[0; 100], &whole, &zstd].concat(), Some(2 * text.len() + 4)),
            ([&whole[..], b"appended"].concat(), None),
            (whole[..whole.len() - 1000].to_vec(), None),
            (corrupt, None),
        ] {
            let mut file = tempfile::tempfile().unwrap();
            file.write_all(&content).unwrap();
            let found = outcome(inflate(SharedFile::new(file).unwrap().at(0), 4).unwrap());
            assert_eq!(found.as_ref().ok().map(Vec::len), length);
            assert!(found == outcome(gunzip(Box::new(io::Cursor::new(content))).unwrap()));
        }
    }
}
