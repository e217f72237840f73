//! The formats of a table, and what the ending of a file's name says of them.

use std::path::Path;

use clap::ValueEnum;

use super::encoding::Encoding;
use crate::options::Mistake;

/// The endings of files of sequences.
const FASTA: [&str; 5] = ["fa", "fasta", "fna", "faa", "fas"];
const FASTQ: [&str; 2] = ["fq", "fastq"];

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Tsv,
    Csv,
    Paf,
    Blast6,
    Sam,
    Bam,
    Pretty,
    Phylip,
}

impl Format {
    pub fn name(self) -> String {
        self.to_possible_value().map_or_else(String::new, |value| value.get_name().into())
    }

    /// The format that the ending of `path` names, before any `.gz` or `.zst`. Fails for one that cannot be written.
    pub fn of(path: Option<&Path>) -> Result<Option<Self>, Mistake> {
        let Some(path) = path else { return Ok(None) };
        let is_compressed = !matches!(Encoding::of(Some(path)), Encoding::Plain);
        let problem = match &*ending(path) {
            "csv" => return Ok(Some(Self::Csv)),
            "paf" => return Ok(Some(Self::Paf)),
            "b6" | "blast6" => return Ok(Some(Self::Blast6)),
            "sam" => return Ok(Some(Self::Sam)),
            "bam" if !is_compressed => return Ok(Some(Self::Bam)),
            "phy" | "phylip" => return Ok(Some(Self::Phylip)),
            "bam" => "BAM is compressed already; end its name in .bam",
            "cram" => "CRAM cannot be written; write .bam, which `samtools view -C` converts",
            "xz" | "bz2" | "bgz" | "bgzf" | "gzip" | "zstd" | "lzma" | "lz4" | "zip" | "7z" | "tar" | "tgz" => {
                "output is compressed as gzip or zstd only; end its name in .gz or .zst"
            }
            ending if FASTA.contains(&ending) || FASTQ.contains(&ending) => {
                "this output is a table, not sequences; write .tsv or .csv"
            }
            "xls" | "xlsx" | "ods" => "a workbook cannot be written; spreadsheets read .csv",
            "parquet" | "feather" | "arrow" | "h5" | "hdf5" | "npy" | "npz" | "rds" => {
                "this binary format cannot be written; write .tsv or .csv"
            }
            _ => return Ok(None),
        };
        Err(Mistake::new(format!("{}: {problem}", path.display())))
    }

    /// The format of the table at `path`: the one that is `given`, or else that of its ending.
    pub fn choose(given: Option<Self>, path: Option<&Path>) -> Result<Self, Mistake> {
        let named = Self::of(path)?;
        let format = given.or(named).unwrap_or(Self::Tsv);
        let is_compressed = !matches!(Encoding::of(path), Encoding::Plain);
        let problem = match (format, named) {
            (Self::Bam, None | Some(Self::Bam)) if !is_compressed => return Ok(format),
            (Self::Bam, _) => "BAM is not what this name says; end it in .bam",
            (_, Some(Self::Bam)) => "this name says BAM, which is not text; leave --format out, or choose another name",
            _ => return Ok(format),
        };
        Err(Mistake::new(format!("{}: {problem}", path.unwrap_or(Path::new("-")).display())))
    }

    /// Fails if the name of a file that can only hold `content` says that it holds something else.
    pub fn refuse_other_ending(path: Option<&Path>, content: &str) -> Result<(), Mistake> {
        let Some((path, named)) = path.zip(Self::of(path)?) else { return Ok(()) };
        let named = named.name().to_uppercase();
        Err(Mistake::new(format!("{}: this file gets {content}, not {named}; choose another name", path.display())))
    }

    /// The same for a file that gets FASTA.
    pub fn refuse_other_than_fasta(path: Option<&Path>) -> Result<(), Mistake> {
        if let Some(path) = path.filter(|path| FASTQ.contains(&&*ending(path))) {
            return Err(Mistake::new(format!(
                "{}: this file gets FASTA, not FASTQ; end its name in .fa",
                path.display()
            )));
        }
        Self::refuse_other_ending(path.filter(|path| !FASTA.contains(&&*ending(path))), "FASTA")
    }

    /// Whether the ending of a file of reads asks for FASTQ, and not for FASTA.
    pub fn is_fastq(path: &Path) -> Result<bool, Mistake> {
        match &*ending(path) {
            ending if FASTA.contains(&ending) || FASTQ.contains(&ending) => Ok(FASTQ.contains(&ending)),
            _ => Err(Mistake::new(format!(
                "{}: reads are written as FASTQ or FASTA; end the name in .fq or .fa, before any .gz or .zst",
                path.display()
            ))),
        }
    }
}

/// The ending of `path` before any `.gz` or `.zst`, in lower case.
fn ending(path: &Path) -> String {
    let is_plain = matches!(Encoding::of(Some(path)), Encoding::Plain);
    let uncompressed = if is_plain { path.into() } else { path.with_extension("") };
    uncompressed.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
