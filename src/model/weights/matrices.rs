//! The named substitution matrices, from `data/matrices/`.

use super::table::Table;
use crate::model::error::Error;

macro_rules! embed {
    ($($name:literal),+) => {
        &[$(($name, include_str!(concat!("../../../data/matrices/", $name, ".txt")))),+]
    };
}

/// Each name, and its matrix in NCBI's format.
const MATRICES: &[(&str, &str)] = embed!("blosum30", "blosum45", "blosum62", "pam40", "pam120", "pam200", "pam250");

/// The matrices' names.
pub fn names() -> impl Iterator<Item = &'static str> {
    MATRICES.iter().map(|(name, _)| *name)
}

/// The matrix called `name`, in any case.
pub fn named(name: &str) -> Result<Table, Error> {
    let (name, text) = MATRICES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).ok_or_else(|| {
        Error::Weights(format!("there is no matrix {name:?}; choose one of {}", Vec::from_iter(names()).join(", ")))
    })?;
    let mut lines = text.lines().filter(|line| !line.starts_with('#')).map(str::split_ascii_whitespace);
    let labels = lines.next().into_iter().flatten().flat_map(str::bytes).collect();
    let rows = lines.map(|cells| cells.skip(1).map(|cell| cell.parse().expect("a whole number")).collect()).collect();
    Ok(Table { labels, rows, name: (*name).into() })
}
