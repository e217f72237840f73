//! The table of a pair whose sequences are edited at their ends.
//!
//! Hyyrö and Inenaga, "Dynamic RLE-compressed edit distance tables under general weighted cost functions",
//! 2018, doi:10.1142/S0129054118410083. Here the table holds [gains](crate::model::weights::Gains), whose
//! differences are never negative, and whose boxes need no triangle inequality.
//!
//! Invariant: after each edit, a store holds the differences that a new table of the two sequences would.

mod full;
mod lines;
mod repair;
mod sparse;
pub mod store;

use crate::model::weights::Gains;
use full::Full;
use sparse::Sparse;
use store::Store;

/// How a [`DynamicTable`](crate::DynamicTable) is stored, for sequences of m and n symbols in M and N runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableForm {
    /// Every cell: mn bytes for small costs. The quicker form.
    Full,
    /// Only the boundaries between runs: mN + Mn bytes. The smaller form where runs average more than two symbols.
    Sparse,
}

/// An empty store with the narrowest cells that hold every difference.
pub fn empty_store(form: TableForm, gains: &Gains) -> Box<dyn Store> {
    match (form, gains.largest) {
        (TableForm::Full, ..16) => Box::new(Full::<u8>::default()),
        (TableForm::Full, ..256) => Box::new(Full::<u16>::default()),
        (TableForm::Full, _) => Box::new(Full::<u64>::default()),
        (TableForm::Sparse, ..256) => Box::new(Sparse::<u8>::default()),
        (TableForm::Sparse, _) => Box::new(Sparse::<u32>::default()),
    }
}
