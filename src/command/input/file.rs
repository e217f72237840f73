//! A regular file that must not change while it is read, by one thread in order or by several at places of their own.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::SystemTime;

use rapidgzip_core::ReadAt;

use super::decode::decode;
use super::text::Bytes;

#[derive(Debug, thiserror::Error)]
#[error("the file changed while it was read; run again once it is complete")]
pub struct Changed;

#[derive(Clone)]
pub struct SharedFile {
    file: Arc<File>,
    /// Where it is read next. Without one, that is the file's own position, which a shell may have set.
    offset: Option<u64>,
    /// The size and the time of the last write, when it was opened.
    pub size: u64,
    modified: Option<SystemTime>,
    /// How far the file has been read.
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
        let modified = metadata.modified().ok();
        Ok(Self { file: file.into(), offset: None, size: metadata.len(), modified, consumed: Arc::default() })
    }

    /// The same file, read from `offset` on.
    pub fn at(&self, offset: u64) -> Self {
        Self { offset: Some(offset), ..self.clone() }
    }

    /// Whether it is FASTA or FASTQ as it lies: no compression and no byte-order mark begins as a header does.
    pub fn is_plain(&self) -> bool {
        let mut head = [0];
        self.file.read_at(0, &mut head).is_ok() && b">@".contains(&head[0])
    }

    /// Follows every read, so that no byte of another version of the file is ever parsed.
    fn check(&self) -> io::Result<()> {
        let now = self.file.metadata()?;
        let is_same = now.len() == self.size && now.modified().ok() == self.modified;
        if is_same { Ok(()) } else { Err(io::Error::other(Changed)) }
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
}

impl Read for SharedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(offset) = self.offset {
            return self.read_at(offset, buffer).inspect(|&count| self.offset = Some(offset + count as u64));
        }
        let count = self.file.read(buffer)?;
        self.consumed.fetch_add(count as u64, Relaxed);
        self.check().map(|()| count)
    }
}

impl ReadAt for SharedFile {
    fn len(&self) -> io::Result<u64> {
        Ok(self.size)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read_at(offset, buffer)?;
        self.consumed.fetch_max(offset + count as u64, Relaxed);
        self.check().map(|()| count)
    }
}
