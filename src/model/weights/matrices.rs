//! The named substitution matrices, from `data/matrices/`.

use super::{Best, NO_SYMBOL, Weights};
use crate::model::alphabet::Matching;
use crate::model::error::Error;

/// The text of a matrix in NCBI's format, with every upper-case letter and `*`.
pub type Matrix = &'static str;

macro_rules! embed {
    ($($name:literal),+) => {
        [$(($name, include_str!(concat!("../../../data/matrices/", $name, ".txt")))),+]
    };
}

const MATRICES: [(&str, Matrix); 7] = embed!("blosum30", "blosum45", "blosum62", "pam40", "pam120", "pam200", "pam250");

/// The matrices' names.
pub fn names() -> impl Iterator<Item = &'static str> {
    MATRICES.into_iter().map(|(name, _)| name)
}

/// The matrix called `name`, in any case.
pub fn named(name: &str) -> Result<Matrix, Error> {
    let found = MATRICES.into_iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    found.map(|(_, matrix)| matrix).ok_or_else(|| {
        Error::Weights(format!("there is no matrix {name:?}; choose one of {}", Vec::from_iter(names()).join(", ")))
    })
}

/// The score of each query byte and reference byte that the matrix has.
fn scores(matrix: Matrix) -> Vec<[i32; 128]> {
    let mut lines = matrix.lines().filter(|line| !line.starts_with('#')).map(str::split_ascii_whitespace);
    let byte = |label: &str| usize::from(label.as_bytes()[0]);
    let columns: Vec<_> = lines.next().expect("a matrix has a header").map(byte).collect();
    let mut scores = vec![[0; 128]; 128];
    for mut cells in lines {
        let row = byte(cells.next().expect("a row has a label"));
        for (&column, cell) in columns.iter().zip(cells) {
            scores[row][column] = cell.parse().expect("a score is a whole number");
        }
    }
    scores
}

/// The matrix as costs. Each query symbol has its own best score, so that alike proteins cost little
/// and bands stay narrow.
pub fn weights(matrix: Matrix, gap: i32, matching: Matching) -> Result<Weights, Error> {
    if matching.iupac {
        return Err(Error::Unsupported("IUPAC matching is for nucleotides, and a named matrix for proteins".into()));
    }
    let is_known = |symbol: u8| matching.fold(symbol).is_ascii_uppercase() || symbol == b'*';
    let scores = scores(matrix);
    let score = |query, reference| scores[usize::from(matching.fold(query))][usize::from(matching.fold(reference))];
    let best_of = |query| (b'A'..=b'Z').chain([b'*']).map(|reference| score(query, reference)).fold(gap, i32::max);
    let best = Box::new(std::array::from_fn(|byte| if is_known(byte as u8) { best_of(byte as u8) as i16 } else { 0 }));
    let cost = |query, reference| match (query, reference) {
        (NO_SYMBOL, _) => gap.unsigned_abs(),
        (_, NO_SYMBOL) => i32::from(best[usize::from(query)]).abs_diff(gap),
        _ => i32::from(best[usize::from(query)]).abs_diff(score(query, reference)),
    };
    let weights = Weights::new(matching, is_known, cost);
    Ok(Weights { best: Best::BySymbol(best), ..weights })
}
