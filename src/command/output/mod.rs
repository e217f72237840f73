//! Results to text, and text to files.
//!
//! ```text
//! Row ──Layout──> Parcel ──> Sink ──Encoding──> Destination
//!     in a worker          in input order
//! ```

mod bgzf;
mod blast6;
mod circles;
mod destination;
mod encoding;
mod format;
mod memory;
mod number;
mod paf;
mod phylip;
mod pretty;
mod row;
mod sam;
mod sink;
mod system;
mod table;
mod unfinished;
mod warnings;

pub use circles::Circles;
pub use destination::{Closed, Destination, is_same_file};
pub use encoding::Encoding;
pub use format::Format;
pub use memory::{Allocator, Purpose, watch_memory};
pub use phylip::Matrix;
pub use pretty::Style;
pub use row::{Hit, Role, Row, Unwritable};
pub use sam::{Content, Dictionary, SamReference};
pub use sink::{Parcel, Part, Sink};
pub use system::prefer_huge_pages;
pub use table::{Table, without_apostrophe, write_cell};
pub use unfinished::{create_folders, discard_unfinished_and};
pub use warnings::Warnings;

/// A format with its settings.
#[derive(Clone, Debug)]
pub enum Layout {
    Tsv(Table),
    Csv(Table),
    Paf,
    Blast6,
    /// The text of BAM is SAM too, until it is [encoded](Encoding::Bam).
    Sam {
        is_bam: bool,
    },
    Pretty(Style),
    /// Bare distances, of which a [`Matrix`] makes its text.
    Phylip,
}

impl Layout {
    /// Appends `row`. Its score is written divided by `scale`.
    #[inline(always)]
    pub fn write(&self, row: &Row, scale: u32, out: &mut Vec<u8>) -> Result<(), Unwritable> {
        // Only TSV is inlined. The others get a copy, so that the row itself can stay in registers.
        match self {
            Self::Tsv(table) => table.write_tsv(row, scale, out),
            Self::Csv(table) => table.write::<b','>(&{ *row }, scale, out),
            Self::Paf => paf::write(&{ *row }, scale, out),
            Self::Blast6 => blast6::write(&{ *row }, out),
            Self::Sam { is_bam } => sam::write(&{ *row }, scale, *is_bam, out)?,
            Self::Pretty(style) => pretty::write(&{ *row }, scale, *style, out)?,
            Self::Phylip => row.hit.iter().for_each(|hit| out.extend_from_slice(&hit.value.to_ne_bytes())),
        }
        Ok(())
    }

    /// The line above the rows, in a format that is a table.
    pub fn header(&self) -> Option<Vec<u8>> {
        match self {
            Self::Tsv(table) => Some(table.header("\t")),
            Self::Csv(table) => Some(table.header(",")),
            _ => None,
        }
    }

    /// The columns, in a format that is a table.
    pub fn columns(&self) -> Option<&[crate::columns::Column]> {
        match self {
            Self::Tsv(table) | Self::Csv(table) => Some(&table.columns),
            _ => None,
        }
    }

    pub fn is_sam(&self) -> bool {
        matches!(self, Self::Sam { .. })
    }
}
