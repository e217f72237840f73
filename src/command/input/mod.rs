//! Bytes to records.
//!
//! ```text
//! source ──> decode ──> blocks ──> clean (needletail, on any thread) ──────────> letters ──> Records
//! file,      gzip, BGZF,  │                                                   │
//! pipe       zstd, bzip2, └─> text ──> reader ──> fasta, fastq, with marks ───┤
//!            xz, UTF-16                           table, by its layout ───────┘
//!                                                 sam (noodles) ────────────────────────────> Records
//! ```

mod ahead;
mod alphabet;
mod bgzf;
mod blocks;
mod cell;
mod clean;
mod decode;
mod error;
mod fasta;
mod fastq;
mod file;
mod foreign;
mod gzip;
mod layout;
mod letters;
mod list;
mod marks;
mod names;
mod options;
mod pipes;
mod reader;
mod records;
mod rows;
mod sam;
pub(super) mod scan;
mod sheet;
mod sniff;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod text;

pub use alphabet::{as_dna, is_nucleotides};
pub use blocks::BLOCK;
pub use decode::decode;
pub use error::locate;
pub use file::read_file;
pub use list::{List, ListFile, MapperFields, Mapping};
pub use names::stem;
pub use options::{Columns, ReadOptions};
pub use reader::Reader;
pub use records::{Record, Records};
pub use sam::{mate, unpack_bases};
pub use source::{Source, open_all};
