//! Results to text, and text to files.
//!
//! ```text
//! Row ──Layout──> Piece ──────────> Sink ──> Destination
//!     in a worker       in job order
//! ```

mod circles;
mod compression;
mod destination;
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
pub use compression::Compression;
pub use destination::{Closed, Destination};
pub use phylip::Matrix;
pub use pretty::Style;
pub use row::{Hit, Role, Row, Unwritable};
pub use sam::Dictionary;
pub use sink::{Head, Piece, Sink};
pub use unfinished::discard_unfinished_and;
pub use warnings::Warnings;

pub use crate::columns::Column;

/// A format with its settings.
#[derive(Clone, Debug)]
pub enum Layout {
    Tsv(Vec<Column>),
    Csv(Vec<Column>),
    Paf,
    Sam,
    Pretty(Style),
    Phylip,
}

impl Layout {
    /// Appends `row` to `piece`. Its score is written divided by `scale`.
    #[inline(always)]
    pub fn write(&self, row: &Row, scale: u32, piece: &mut Piece) -> Result<(), Unwritable> {
        // Only TSV is inlined. The others get a copy, so that the row itself can stay in registers.
        match self {
            Self::Tsv(columns) => table::write_tsv(columns, row, scale, &mut piece.text),
            Self::Csv(columns) => table::write_each::<b','>(columns, &{ *row }, scale, &mut piece.text),
            Self::Paf => paf::write(&{ *row }, scale, &mut piece.text),
            Self::Sam => sam::write(&{ *row }, scale, &mut piece.text)?,
            Self::Pretty(style) => pretty::write(&{ *row }, scale, *style, &mut piece.text)?,
            Self::Phylip => piece.distances.extend(row.hit.map(|hit| hit.value as u64)),
        }
        Ok(())
    }

    /// The line above the rows, in a format that has one.
    pub fn header(&self) -> Vec<u8> {
        match self {
            Self::Tsv(columns) => table::header(columns, "\t"),
            Self::Csv(columns) => table::header(columns, ","),
            _ => Vec::new(),
        }
    }

    /// The columns, in a format that is a table.
    pub fn columns(&self) -> Option<&[Column]> {
        match self {
            Self::Tsv(columns) | Self::Csv(columns) => Some(columns),
            _ => None,
        }
    }
}
