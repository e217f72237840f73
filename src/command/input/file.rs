//! A regular file that several threads read, each at a place of its own.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rapidgzip_core::ReadAt;

#[derive(Clone)]
pub struct SharedFile {
    pub file: Arc<File>,
    /// Told how far the file has been read.
    pub consumed: Arc<AtomicU64>,
}

impl SharedFile {
    /// Fills `buffer` from `offset` on, if the system has all of that in memory.
    #[cfg(target_os = "linux")]
    pub fn read_cached(&self, offset: u64, buffer: &mut [u8]) -> bool {
        use rustix::io::{ReadWriteFlags, preadv2};
        preadv2(&self.file, &mut [io::IoSliceMut::new(buffer)], offset, ReadWriteFlags::NOWAIT) == Ok(buffer.len())
    }

    /// Other systems cannot tell.
    #[cfg(not(target_os = "linux"))]
    pub fn read_cached(&self, _offset: u64, _buffer: &mut [u8]) -> bool {
        false
    }

    /// What has not been read in order yet.
    pub fn unread(self) -> io::Result<Rest> {
        Ok(Rest { offset: (&*self.file).stream_position()?, file: self })
    }
}

impl ReadAt for SharedFile {
    fn len(&self) -> io::Result<u64> {
        ReadAt::len(&self.file)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read_at(offset, buffer)?;
        self.consumed.fetch_max(offset + count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

/// A file from some byte on.
#[derive(Clone)]
pub struct Rest {
    pub file: SharedFile,
    pub offset: u64,
}

impl Read for Rest {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read_at(self.offset, buffer).inspect(|&count| self.offset += count as u64)
    }
}

/// The fault of a file that no longer has bytes that it had.
pub fn changed() -> io::Error {
    io::Error::other("the file changed while it was read")
}
