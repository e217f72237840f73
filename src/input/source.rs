//! Opens files, standard input and FIFOs.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::error::{Cause, InputError};
use super::pipes;
use super::text::Bytes;

pub struct Source {
    /// What messages call the input.
    pub name: String,
    /// The size of a regular file.
    pub size: Option<u64>,
    /// How many bytes have been read, before decompression.
    pub consumed: Arc<AtomicU64>,
    pub bytes: Bytes,
}

/// Opens the inputs of one run, where `-` is standard input. Never waits for a FIFO's writer.
pub fn open_all(paths: &[&Path]) -> Result<Vec<Source>, InputError> {
    let mut sources = Vec::new();
    for &path in paths {
        let name = match path.to_str() {
            Some("-") => "standard input".to_owned(),
            _ => path.display().to_string(),
        };
        let (source, size) = open(path).map_err(|cause| InputError { place: name.clone(), cause })?;
        let consumed = Arc::default();
        let bytes = Box::new(Counted(source, Arc::clone(&consumed)));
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

fn open(path: &Path) -> Result<(Bytes, Option<u64>), Cause> {
    if path == "-" {
        return Ok((Box::new(io::stdin()), None));
    }
    let metadata = fs::metadata(path)?;
    if metadata.is_dir() {
        Err(Cause::Foreign("this is a folder; name a file in it"))
    } else if metadata.is_file() {
        Ok((Box::new(File::open(path)?), Some(metadata.len())))
    } else {
        Ok((Box::new(Fifo::Closed(path.to_owned())), None))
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
