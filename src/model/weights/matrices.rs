//! The named substitution matrices, from `data/matrices/`.

use super::parse::Kind;
use super::table::WeightTable;
use crate::model::error::Error;

macro_rules! embed {
    ($($name:literal),+) => {
        &[$(($name, include_bytes!(concat!("../../../data/matrices/", $name, ".txt")))),+]
    };
}

/// Each name, and its matrix in NCBI's format: those of `bio`, then those of BLAST, then that for nucleotides.
const MATRICES: &[(&str, &[u8])] = embed!(
    "blosum30", "blosum45", "blosum62", "pam40", "pam120", "pam200", "pam250", "blosum50", "blosum80", "blosum90",
    "pam30", "pam70", "ednafull"
);

/// The matrices' names.
pub fn names() -> impl Iterator<Item = &'static str> {
    MATRICES.iter().map(|(name, _)| *name)
}

/// The matrix called `name`, in any case. Its scores are whole.
pub fn named(name: &str) -> Result<WeightTable, Error> {
    let (name, text) = MATRICES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).ok_or_else(|| {
        Error::Weights(format!("there is no matrix {name:?}; choose one of {}", Vec::from_iter(names()).join(", ")))
    })?;
    let (table, _) = WeightTable::parse(text, Kind::Scores)?;
    // The rare amino acids, and the no-calls and masks of reads, score as the unknown symbol.
    let (others, unknown) = if table.is_for_proteins() { (b"OU", b'X') } else { (b".X", b'N') };
    let place = |symbol| table.place(|label| label == symbol);
    let symbols = table.labels.iter().chain(others.iter().filter(|&&other| place(other).is_none()));
    let place = |symbol| place(symbol).or_else(|| place(unknown)).expect("each matrix has an unknown symbol");
    Ok(WeightTable::from_fn(&Vec::from_iter(symbols.copied()), |a, b| table.rows[place(a)][place(b)], name))
}
