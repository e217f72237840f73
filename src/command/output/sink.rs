//! Takes the pieces of output in order, and writes them to the run's files.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::{env, mem};

use anyhow::{Context, Result};

use super::circles::Circles;
use super::compression::Compression;
use super::destination::Destination;
use super::phylip::Matrix;
use super::sam::{Dictionary, Entry};

/// The output of one job.
#[derive(Default)]
pub struct Piece {
    pub text: Vec<u8>,
    /// FASTA for `--rotated`.
    pub rotated: Vec<u8>,
    /// The job's references, where SAM's header is still to be made, or they are to be named.
    pub references: Vec<Entry>,
    /// The job's cells of a PHYLIP matrix.
    pub distances: Vec<u64>,
}

impl Piece {
    pub fn bytes(&self) -> usize {
        let lists = size_of_val(&self.references[..]) + size_of_val(&self.distances[..]);
        self.text.len() + self.rotated.len() + lists
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.rotated.clear();
        self.references.clear();
        self.distances.clear();
    }
}

/// What goes above the rows.
pub enum Head {
    /// Written with the first rows, so that a run that fails at once prints nothing.
    Text(Vec<u8>),
    /// SAM's header, while its references are still being read. The rows wait in a nameless file.
    Pending { dictionary: Dictionary, rows: File, folder: PathBuf },
}

impl Head {
    pub fn pending(dictionary: Dictionary, table: &Destination) -> Result<Self> {
        let beside_output = table.target().and_then(Path::parent);
        let folder = beside_output.map_or_else(env::temp_dir, Path::to_owned);
        let rows = tempfile::tempfile_in(&folder).with_context(|| spool_fault(&folder))?;
        Ok(Self::Pending { dictionary, rows, folder })
    }
}

fn spool_fault(folder: &Path) -> String {
    let folder = folder.display();
    format!("{folder}: cannot hold the SAM records until their header is known (-o or TMPDIR names another folder)")
}

pub struct Sink {
    pub table: Destination,
    pub compression: Compression,
    pub head: Head,
    pub matrix: Option<Matrix>,
    /// For the SAM of `rotate`.
    pub circles: Option<Circles>,
    pub rotated: Option<(Destination, Compression)>,
}

impl Sink {
    /// The piece's text and FASTA are compressed already, unless it has circles to name.
    pub fn write(&mut self, piece: &mut Piece) -> Result<()> {
        if let Some(matrix) = &mut self.matrix {
            piece.text = self.compression.pack(matrix.advance(&piece.distances))?;
        }
        if let Some(circles) = &mut self.circles {
            circles.rename(&mut piece.references, &mut piece.text, &mut piece.rotated);
            piece.text = self.compression.pack(mem::take(&mut piece.text))?;
            if let Some((_, compression)) = self.rotated {
                piece.rotated = compression.pack(mem::take(&mut piece.rotated))?;
            }
        }
        match &mut self.head {
            Head::Text(text) => {
                if !text.is_empty() {
                    self.table.write_all(&self.compression.pack(mem::take(text))?)?;
                }
                self.table.write_all(&piece.text)?;
            }
            Head::Pending { dictionary, rows, folder } => {
                piece.references.drain(..).try_for_each(|entry| dictionary.add(entry))?;
                rows.write_all(&piece.text).with_context(|| spool_fault(folder))?;
            }
        }
        if let Some((rotated, _)) = &mut self.rotated {
            rotated.write_all(&piece.rotated)?;
        }
        Ok(())
    }

    /// Writes what is left, and gives the files to commit.
    pub fn finish(mut self) -> Result<Vec<Destination>> {
        // Each file gets at least one piece here, so that a compressed one with no rows is valid.
        match self.head {
            Head::Text(text) => self.table.write_all(&self.compression.pack(text)?)?,
            Head::Pending { dictionary, mut rows, .. } => {
                self.table.write_all(&self.compression.pack(dictionary.into_header())?)?;
                rows.rewind()?;
                io::copy(&mut io::BufReader::with_capacity(1 << 20, rows), &mut self.table)?;
            }
        }
        let mut files = vec![self.table];
        if let Some((mut rotated, compression)) = self.rotated {
            rotated.write_all(&compression.pack(Vec::new())?)?;
            files.push(rotated);
        }
        Ok(files)
    }
}
