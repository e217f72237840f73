//! Bytes to records.
//!
//! ```text
//! source ──> decode ──────> text ──────> reader ──────────────> Records
//! file,      gzip, BGZF,    lines and    clean (needletail),    and Findings
//! pipe       zstd, bzip2,   symbols      else fasta or fastq,
//!            xz, UTF-16                  with marks
//! ```

mod bgzf;
mod biology;
mod clean;
mod decode;
mod error;
mod fasta;
mod fastq;
mod findings;
mod marks;
mod names;
mod options;
mod pipes;
mod reader;
mod records;
mod scan;
mod sniff;
mod source;
mod text;
mod utf16;

pub use biology::{as_dna, is_nucleotides};
pub use decode::decode;
pub use error::locate;
pub use names::stem;
pub use options::{Extra, ReadOptions};
pub use reader::Reader;
pub use records::{Record, Records};
pub use source::{Source, open_all};
