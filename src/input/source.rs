//! Opens files, standard input and FIFOs.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::error::{Cause, InputError};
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
        let consumed = Arc::default();
        let opened = open(path, inflaters, &consumed);
        let (bytes, size) = opened.map_err(|cause| InputError { place: name.clone(), cause })?;
        sources.push(Source { name, size, consumed, bytes });
    }
    if let [first, second] = &mut sources[..]
        && first.size.is_none()
        && second.size.is_none()
    {
        pipes::drain_side_by_side([&mut first.bytes, &mut second.bytes]);
    }
    Ok(sources)
}

fn open(path: &Path, inflaters: usize, consumed: &Arc<AtomicU64>) -> Result<(Bytes, Option<u64>), Cause> {
    let counted = |bytes: Bytes| -> Bytes { Box::new(Counted(bytes, Arc::clone(consumed))) };
    if path == "-" {
        return Ok((counted(Box::new(io::stdin())), None));
    }
    let metadata = fs::metadata(path)?;
    if metadata.is_dir() {
        Err(Cause::Foreign("this is a folder; name a file in it"))
    } else if metadata.is_file() {
        let file = File::open(path)?;
        let is_shared = gzip::suits(&file, inflaters);
        let bytes = if is_shared { gzip::open(file, inflaters, Arc::clone(consumed)) } else { counted(Box::new(file)) };
        Ok((bytes, Some(metadata.len())))
    } else {
        Ok((counted(Box::new(Fifo::Closed(path.to_owned()))), None))
    }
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
