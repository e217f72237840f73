//! The built-in substitution matrices, from `data/matrices/`.

use std::sync::OnceLock;

use super::parse::Kind;
use super::table::WeightTable;
use crate::model::error::Error;

macro_rules! embed {
    ($name:literal) => {
        include_bytes!(concat!("../../../data/matrices/", $name, ".txt"))
    };
    ($($name:literal),+) => {
        &[$(($name, embed!($name))),+]
    };
}

/// Each name, and its matrix in NCBI's format.
const MATRICES: &[(&str, &[u8])] = embed!(
    "blosum30", "blosum45", "blosum50", "blosum62", "blosum80", "blosum90", "pam30", "pam40", "pam70", "pam120",
    "pam200", "pam250", "ednafull"
);

/// The matrices' names.
pub fn names() -> impl Iterator<Item = &'static str> {
    MATRICES.iter().map(|(name, _)| *name)
}

/// The matrix called `name`, in any case. Its scores are whole.
pub fn named(name: &str) -> Result<WeightTable, Error> {
    // Parsing would be much of the time that a new aligner takes.
    static PARSED: [OnceLock<WeightTable>; MATRICES.len()] = [const { OnceLock::new() }; MATRICES.len()];
    let place = names().position(|known| known.eq_ignore_ascii_case(name)).ok_or_else(|| {
        Error::Weights(format!("there is no matrix {name:?}; choose one of {}", Vec::from_iter(names()).join(", ")))
    })?;
    let parse = || {
        let (name, text) = MATRICES[place];
        let (table, _) = WeightTable::parse(text, Kind::Scores).expect("a built-in matrix is well formed");
        // The rare amino acids, and the no-calls and masks of reads, score as the unknown symbol.
        if table.is_for_proteins() {
            with_aliases(&table, b"OU", b"XX", name)
        } else {
            with_aliases(&table, b".X", b"NN", name)
        }
    };
    Ok(PARSED[place].get_or_init(parse).clone())
}

/// BLAST's own BLOSUM62, which differs from the named one in B, J, Z and X. It scores U as C and O as X
/// (`BlastScoreBlkProteinMatrixLoad` in `blast_stat.c`).
pub fn of_blastp() -> Result<WeightTable, Error> {
    let (table, _) = WeightTable::parse(embed!("blosum62-blast"), Kind::Scores)?;
    Ok(with_aliases(&table, b"OU", b"XC", "blastp"))
}

/// EMBOSS's BLOSUM62 lacks J, O and U, and EMBOSS scores a letter that its matrix lacks 0 against everything.
pub fn of_emboss_protein() -> Result<WeightTable, Error> {
    let table = named("blosum62")?;
    let score = |a, b| if b"JOU".contains(&a) || b"JOU".contains(&b) { 0 } else { cell(&table, a, b) };
    Ok(WeightTable::from_fn(&table.labels, score, "emboss-protein"))
}

/// `table`, in which each of `aliases` scores as the symbol at its place in `meanings`.
fn with_aliases(table: &WeightTable, aliases: &[u8], meanings: &[u8], name: &str) -> WeightTable {
    let own = table.labels.iter().filter(|label| !aliases.contains(label));
    let meaning = |symbol| aliases.iter().position(|&alias| alias == symbol).map_or(symbol, |place| meanings[place]);
    WeightTable::from_fn(&Vec::from_iter(own.chain(aliases).copied()), |a, b| cell(table, meaning(a), meaning(b)), name)
}

fn cell(table: &WeightTable, query: u8, reference: u8) -> i32 {
    let place = |symbol| table.place(|label| label == symbol).expect("a built-in matrix has the symbol");
    table.rows[place(query)][place(reference)]
}
