//! Bytes to records.
//!
//! ```text
//! source ──> decode ──> blocks ──> clean (needletail, on any thread) ──────> Records
//! file,      gzip, BGZF,  │                                                   and Findings
//! pipe       zstd, bzip2, └─> text ──> reader: fasta or fastq, with marks; ──┘
//!            xz, UTF-16                sam (noodles); table, with rows and columns
//! ```

mod ahead;
mod bgzf;
mod biology;
mod blocks;
mod candidate;
mod cell;
mod clean;
mod columns;
mod decode;
mod error;
mod fasta;
mod fastq;
mod file;
mod findings;
mod gzip;
mod list;
mod marks;
mod names;
mod options;
mod pipes;
mod reader;
mod records;
mod rows;
mod sam;
mod scan;
mod sniff;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod utf16;

pub use biology::{as_dna, is_nucleotides};
pub use blocks::BLOCK;
pub use decode::decode;
pub use error::locate;
pub use list::{List, Mapping, Stretch};
pub use names::stem;
pub use options::{Columns, ReadOptions};
pub use reader::Reader;
pub use records::{Record, Records};
pub use source::{Source, open_all};
