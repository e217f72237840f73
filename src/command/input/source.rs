//! Opens files, standard input and FIFOs.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::error::{Cause, InputError};
use super::file::{SharedFile, watched};
use super::text::Bytes;
use super::{gzip, pipes};

pub struct Source {
    /// What messages call the input.
    pub name: String,
    /// The size of a regular file.
    pub size: Option<u64>,
    /// How many bytes have been read, before decompression.
    pub consumed: Arc<AtomicU64>,
    pub bytes: Bytes,
    /// The file behind the bytes, where it is plain text that other threads may read too.
    pub plain: Option<SharedFile>,
}

/// Opens the inputs of one run on so many `threads`, where `-` is standard input. Never waits for a FIFO's writer.
pub fn open_all(paths: &[&Path], threads: usize) -> Result<Vec<Source>, InputError> {
    // Inflating is at most about this share of a run's work.
    let large = paths.iter().filter(|path| fs::metadata(path).is_ok_and(|file| file.len() >= gzip::LEAST_BYTES));
    let inflaters = threads * 3 / 4 / large.count().max(1);
    let mut sources = Vec::new();
    for &path in paths {
        let name = match path.to_str() {
            Some("-") => "standard input".to_owned(),
            _ => path.display().to_string(),
        };
        sources.push(open(name.clone(), path, threads, inflaters).map_err(|cause| InputError { place: name, cause })?);
    }
    if let [first, second] = &mut sources[..]
        && first.size.is_none()
        && second.size.is_none()
    {
        pipes::drain_side_by_side([&mut first.bytes, &mut second.bytes]);
    }
    Ok(sources)
}

fn open(name: String, path: &Path, threads: usize, inflaters: usize) -> Result<Source, Cause> {
    let consumed = Arc::<AtomicU64>::default();
    let counted = |bytes: Bytes| -> Bytes { Box::new(Counted(bytes, Arc::clone(&consumed))) };
    let mut size = None;
    let mut plain = None;
    let bytes = match (path != "-").then(|| fs::metadata(path)).transpose()? {
        None => counted(standard_input()?),
        Some(metadata) if metadata.is_dir() => return Err(Cause::Foreign("this is a folder; name a file in it")),
        Some(metadata) if metadata.is_file() => {
            let mut file = SharedFile::new(File::open(path)?)?;
            let mut head = [0];
            file.consumed = Arc::clone(&consumed);
            size = Some(file.size);
            // No compression and no byte-order mark begins as a header does.
            plain = (threads > 1 && file.read_cached(0, &mut head) && b">@".contains(&head[0])).then(|| file.clone());
            if gzip::suits(&file.file, inflaters) { gzip::open(file, inflaters) } else { counted(Box::new(file)) }
        }
        Some(_) => counted(Box::new(Fifo::Closed(path.to_owned()))),
    };
    Ok(Source { name, size, consumed, bytes, plain })
}

/// A shell may have made it a regular file.
fn standard_input() -> io::Result<Bytes> {
    #[cfg(unix)]
    return watched(std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned()?.into());
    #[cfg(not(unix))]
    Ok(Box::new(io::stdin()))
}

/// Opened at the first read, because opening waits for the writer.
enum Fifo {
    Closed(PathBuf),
    Open(File),
}

impl Read for Fifo {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self {
                Self::Closed(path) => *self = Self::Open(File::open(path)?),
                Self::Open(file) => return file.read(buffer),
            }
        }
    }
}

struct Counted(Bytes, Arc<AtomicU64>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.0.read(buffer)?;
        self.1.fetch_add(read as u64, Ordering::Relaxed);
        Ok(read)
    }
}
