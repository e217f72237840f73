//! One ordinary gzip file on several threads, by rapidgzip's method (Knespel and Brunst 2023).
//!
//! The crate takes only plain gzip members. At its first error the file is read again by the one-thread decoder, from the
//! same place on. So what is accepted, and how a fault is worded, do not depend on the threads.

use std::fs::File;
use std::io::{self, Read, Seek};

use rapidgzip_core::{Decoder, DecoderReader, ReadAt};

use super::bgzf;
use super::decode::gunzip;
use super::file::{Rest, SharedFile};
use super::text::Bytes;

/// A thread that starts in the middle of a stream is about half as fast as one that starts at its beginning.
const FEWEST_THREADS: usize = 3;
/// Each holds some megabytes, and the thread that cuts their output into blocks could not keep up with more.
const MOST_THREADS: usize = 16;
/// The crate does not divide a smaller file.
pub const LEAST_BYTES: u64 = 16 << 20;

/// Whether `file` is worth so many `threads`.
pub fn suits(file: &File, threads: usize) -> bool {
    let mut head = [0; bgzf::HEADER];
    threads >= FEWEST_THREADS
        && ReadAt::len(file).is_ok_and(|size| size >= LEAST_BYTES)
        && file.read_at(0, &mut head).is_ok()
        // On Windows, that has moved the file's position.
        && { file }.rewind().is_ok()
        && head.starts_with(b"\x1F\x8B")
        && bgzf::block_size(&head).is_none()
}

/// The inflated bytes of `file`.
pub fn open(file: SharedFile, threads: usize) -> Bytes {
    Box::new(Inflated { file, state: State::Unread(threads), delivered: 0 })
}

enum State {
    /// So many threads start at the first read.
    Unread(usize),
    Parallel(Box<DecoderReader>),
    Failed,
    Serial(Bytes),
}

struct Inflated {
    file: SharedFile,
    state: State,
    delivered: u64,
}

impl Read for Inflated {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            self.state = match &mut self.state {
                State::Unread(threads) => {
                    let decoder = Decoder::builder().decoder_threads(MOST_THREADS.min(*threads)).build();
                    let reader = decoder.map_err(io::Error::other)?.reader(self.file.clone());
                    reader.map_or(State::Failed, |reader| State::Parallel(Box::new(reader)))
                }
                State::Parallel(reader) => match reader.read(buffer) {
                    Ok(count) => {
                        self.delivered += count as u64;
                        return Ok(count);
                    }
                    Err(_) => State::Failed,
                },
                State::Failed => {
                    let mut serial = gunzip(Box::new(Rest { file: self.file.clone(), offset: 0 }))?;
                    io::copy(&mut (&mut serial).take(self.delivered), &mut io::sink())?;
                    State::Serial(serial)
                }
                State::Serial(serial) => return serial.read(buffer),
            }
        }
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
            let found = outcome(open(SharedFile::new(file).unwrap(), 4));
            assert_eq!(found.as_ref().ok().map(Vec::len), length);
            assert!(found == outcome(gunzip(Box::new(io::Cursor::new(content))).unwrap()));
        }
    }
}
