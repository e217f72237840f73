//! Sorts any number of records in a fixed amount of memory: a merge sort whose runs lie in nameless temporary files.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result};

/// The bytes of records that are sorted in memory.
const RUN_BYTES: usize = 4 << 20;
/// So many runs are merged into one of the next level. Each has an open file and some 300 kB of buffers.
const FAN_IN: usize = 24;
/// The binary logarithm of the compression's window, which the reader of each run holds.
const WINDOW_LOG: u32 = 15;
const BUFFER: usize = 16 << 10;

/// No two records have the same.
pub type Key = u128;

pub struct Sorter {
    folder: PathBuf,
    run_bytes: usize,
    bytes: Vec<u8>,
    held: Vec<(Key, Range<usize>)>,
    /// The runs of each level.
    levels: Vec<Vec<File>>,
}

impl Sorter {
    /// A sorter that keeps its files in `folder`.
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, run_bytes: RUN_BYTES, bytes: Vec::new(), held: Vec::new(), levels: Vec::new() }
    }

    /// Adds the record that these `parts` make.
    pub fn push(&mut self, key: Key, parts: &[&[u8]]) -> Result<()> {
        let start = self.bytes.len();
        parts.iter().for_each(|part| self.bytes.extend_from_slice(part));
        self.held.push((key, start..self.bytes.len()));
        if self.bytes.len() >= self.run_bytes {
            self.spill().with_context(|| self.fault())?;
        }
        Ok(())
    }

    /// Gives `take` all the records, by rising key.
    pub fn drain(mut self, mut take: impl FnMut(Key, &[u8]) -> Result<()>) -> Result<()> {
        let fault = self.fault();
        if self.levels.is_empty() {
            self.held.sort_unstable_by_key(|&(key, _)| key);
            return self.held.into_iter().try_for_each(|(key, range)| take(key, &self.bytes[range]));
        }
        self.spill().with_context(|| fault.clone())?;
        drop((self.bytes, self.held));
        let mut merge = Merge::new(self.levels.into_iter().flatten()).with_context(|| fault.clone())?;
        while let Some((key, record)) = merge.next().with_context(|| fault.clone())? {
            take(key, record)?;
        }
        Ok(())
    }

    fn fault(&self) -> String {
        let folder = self.folder.display();
        format!("{folder}: cannot hold the records while they are sorted (-o or TMPDIR names another folder)")
    }

    /// Writes the records that are held as a run, and merges each level that is full.
    fn spill(&mut self) -> io::Result<()> {
        self.held.sort_unstable_by_key(|&(key, _)| key);
        let mut run = RunWriter::new(&self.folder)?;
        self.held.drain(..).try_for_each(|(key, range)| run.write(key, &self.bytes[range]))?;
        self.bytes.clear();
        for level in 0.. {
            self.levels.resize_with(self.levels.len().max(level + 1), Vec::new);
            self.levels[level].push(run.finish()?);
            if self.levels[level].len() < FAN_IN {
                break;
            }
            let mut merge = Merge::new(self.levels[level].drain(..))?;
            run = RunWriter::new(&self.folder)?;
            while let Some((key, record)) = merge.next()? {
                run.write(key, record)?;
            }
        }
        Ok(())
    }
}

/// Writes each record after its key and its size.
struct RunWriter(BufWriter<zstd::Encoder<'static, File>>);

impl RunWriter {
    fn new(folder: &std::path::Path) -> io::Result<Self> {
        // The negative levels leave out the entropy coder, which takes most of the time.
        let mut encoder = zstd::Encoder::new(tempfile::tempfile_in(folder)?, -1)?;
        encoder.window_log(WINDOW_LOG)?;
        Ok(Self(BufWriter::with_capacity(BUFFER, encoder)))
    }

    fn write(&mut self, key: Key, record: &[u8]) -> io::Result<()> {
        self.0.write_all(&key.to_ne_bytes())?;
        self.0.write_all(&record.len().to_ne_bytes())?;
        self.0.write_all(record)
    }

    fn finish(self) -> io::Result<File> {
        let mut file = self.0.into_inner().map_err(io::IntoInnerError::into_error)?.finish()?;
        file.rewind()?;
        Ok(file)
    }
}

/// Reads runs side by side.
struct Merge {
    runs: Vec<BufReader<zstd::Decoder<'static, BufReader<File>>>>,
    /// The next key of each run that has one, with the run's number.
    heads: BinaryHeap<Reverse<(Key, usize)>>,
    record: Vec<u8>,
}

impl Merge {
    fn new(files: impl Iterator<Item = File>) -> io::Result<Self> {
        let mut merge = Self { runs: Vec::new(), heads: BinaryHeap::new(), record: Vec::new() };
        for file in files {
            let decoder = zstd::Decoder::with_buffer(BufReader::with_capacity(BUFFER, file))?;
            merge.runs.push(BufReader::with_capacity(BUFFER, decoder));
            merge.read_key(merge.runs.len() - 1)?;
        }
        Ok(merge)
    }

    fn read_key(&mut self, run: usize) -> io::Result<()> {
        if !self.runs[run].fill_buf()?.is_empty() {
            let mut key = [0; size_of::<Key>()];
            self.runs[run].read_exact(&mut key)?;
            self.heads.push(Reverse((Key::from_ne_bytes(key), run)));
        }
        Ok(())
    }

    fn next(&mut self) -> io::Result<Option<(Key, &[u8])>> {
        let Some(Reverse((key, run))) = self.heads.pop() else { return Ok(None) };
        let mut size = [0; size_of::<usize>()];
        self.runs[run].read_exact(&mut size)?;
        self.record.resize(usize::from_ne_bytes(size), 0);
        self.runs[run].read_exact(&mut self.record)?;
        self.read_key(run)?;
        Ok(Some((key, &self.record)))
    }
}

#[cfg(test)]
mod tests {
    use super::{Key, Sorter};

    #[test]
    fn records_come_back_in_order_through_every_number_of_levels() {
        let folder = tempfile::tempdir().unwrap();
        for count in [0, 3, 100, 9000] {
            let mut sorter = Sorter { run_bytes: 100, ..Sorter::new(folder.path().into()) };
            let record = |key: Key| vec![key as u8; key as usize % 20];
            let mut keys = Vec::from_iter(0..count);
            fastrand::Rng::with_seed(1).shuffle(&mut keys);
            keys.into_iter().for_each(|key| sorter.push(key, &[&record(key)]).unwrap());
            assert_eq!(sorter.levels.len() == 3, count == 9000);
            let mut sorted = Vec::new();
            let take = |key, bytes: &[u8]| {
                sorted.push((key, bytes.to_vec()));
                Ok(())
            };
            sorter.drain(take).unwrap();
            assert!(sorted.into_iter().eq((0..count).map(|key| (key, record(key)))));
        }
    }
}
