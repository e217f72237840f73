//! A regular file that must not change while it is read, by one thread in order or by several at places of their own.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::SystemTime;

use rapidgzip_core::ReadAt;

use super::decode::decode;
use super::text::Bytes;

#[derive(Debug, thiserror::Error)]
#[error("the file changed while it was read; run again once it is complete")]
pub struct Changed;

#[derive(Clone)]
pub struct SharedFile {
    pub file: Arc<File>,
    /// The size and the time of the last write, when it was opened.
    pub size: u64,
    modified: Option<SystemTime>,
    /// Told how far the file has been read at places.
    pub consumed: Arc<AtomicU64>,
}

/// The plain bytes of the file or the pipe at `path`, whatever its compression.
pub fn read_file(path: &Path) -> io::Result<Bytes> {
    decode(watched(File::open(path)?)?)
}

/// The bytes of `file`, which fail if it is a regular one and changes.
pub fn watched(file: File) -> io::Result<Bytes> {
    Ok(if file.metadata()?.is_file() { Box::new(SharedFile::new(file)?) } else { Box::new(file) })
}

impl SharedFile {
    pub fn new(file: File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        Ok(Self {
            file: file.into(),
            size: metadata.len(),
            modified: metadata.modified().ok(),
            consumed: Arc::default(),
        })
    }

    /// Follows every read, so that no byte of another version of the file is ever parsed.
    fn check(&self) -> io::Result<()> {
        let now = self.file.metadata()?;
        if now.len() == self.size && now.modified().ok() == self.modified {
            Ok(())
        } else {
            Err(io::Error::other(Changed))
        }
    }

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

impl Read for SharedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer).and_then(|count| self.check().map(|()| count))
    }
}

impl ReadAt for SharedFile {
    fn len(&self) -> io::Result<u64> {
        Ok(self.size)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read_at(offset, buffer)?;
        self.consumed.fetch_max(offset + count as u64, Ordering::Relaxed);
        self.check().map(|()| count)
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
