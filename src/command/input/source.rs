//! Opens files, standard input and FIFOs.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use super::error::{Cause, InputError};
use super::file::{SharedFile, watched};
use super::text::Bytes;
use super::{gzip, pipes};

pub struct Source {
    /// What messages call the input.
    pub name: String,
    pub bytes: Bytes,
    /// The regular file behind the bytes, if the input names one.
    pub file: Option<SharedFile>,
}

/// Opens the inputs of one run on so many `threads`, where `-` is standard input. Never waits for a FIFO's writer.
pub fn open_all(paths: &[&Path], threads: usize) -> Result<Vec<Source>, InputError> {
    // Inflating is at most about this share of a run's work.
    let large = paths.iter().filter(|path| fs::metadata(path).is_ok_and(|file| file.len() >= gzip::LEAST_BYTES));
    let inflaters = threads * 3 / 4 / large.count().max(1);
    let mut sources = Vec::new();
    for &path in paths {
        let name = if path == "-" { "standard input".to_owned() } else { path.display().to_string() };
        sources.push(open(name.clone(), path, inflaters).map_err(|cause| InputError { place: name, cause })?);
    }
    if let [Source { bytes: first, file: None, .. }, Source { bytes: second, file: None, .. }] = &mut sources[..] {
        pipes::drain_side_by_side([first, second]);
    }
    Ok(sources)
}

fn open(name: String, path: &Path, inflaters: usize) -> Result<Source, Cause> {
    let path = path.to_owned();
    match (path != *"-").then(|| fs::metadata(&path)).transpose()? {
        // A shell may have made it a regular file.
        None => {
            let bytes = watched(std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned()?.into())?;
            Ok(Source { name, bytes, file: None })
        }
        Some(metadata) if metadata.is_dir() => Err(Cause::Foreign("this is a folder; name a file in it")),
        Some(metadata) if metadata.is_file() => {
            let file = SharedFile::new(File::open(path)?)?;
            Ok(Source { name, file: Some(file.clone()), bytes: lazy(move || gzip::open(file, inflaters)) })
        }
        Some(_) => Ok(Source { name, bytes: lazy(|| watched(File::open(path)?)), file: None }),
    }
}

/// The bytes that `open` gives. It is called at the first read, since it may wait for a writer, or start threads.
pub fn lazy(open: impl FnOnce() -> io::Result<Bytes> + Send + 'static) -> Bytes {
    struct Lazy<F>(Option<F>, Bytes);

    impl<F: FnOnce() -> io::Result<Bytes>> Read for Lazy<F> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            if let Some(open) = self.0.take() {
                self.1 = open()?;
            }
            self.1.read(buffer)
        }
    }
    Box::new(Lazy(Some(open), Box::new(io::empty())))
}
