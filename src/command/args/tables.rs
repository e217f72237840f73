//! Cost tables and matrices, from files or by name.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use pairlane::{Error, Scores};
use serde_json::Value;

use super::usage::Usage;
use crate::command::summary;

/// Far more than a table of all 94 symbols takes.
pub const MAX_TABLE: u64 = 4 << 20;

/// The table in a file, and a digest of its text. Messages call it `what`.
pub fn read_table<T>(path: &Path, what: &str, parse: impl Fn(&[u8]) -> Result<T, Error>) -> Result<(T, Value)> {
    let read = || {
        let mut text = Vec::new();
        let file = File::open(path).with_context(|| format!("cannot open the {what}"))?;
        crate::command::input::decode(Box::new(file))?.take(MAX_TABLE).read_to_end(&mut text)?;
        ensure!((text.len() as u64) < MAX_TABLE, "this file is too large to be a {what}");
        Ok((parse(&text)?, summary::digest(&text).into()))
    };
    read().with_context(|| path.display().to_string())
}

pub fn read_matrix(path: &Path) -> Result<(Scores, Value)> {
    if path.try_exists().is_ok_and(|exists| !exists) {
        bail!(Usage(format!(
            "--matrix: there is no file or matrix {:?}{}",
            path.display().to_string(),
            listed_names()
        )));
    }
    read_table(path, "matrix", |text| Scores::parse_matrix(text, 0))
}

pub fn matrix_help() -> String {
    format!("A score from a substitution matrix, with --gap: a file in NCBI's format{}", listed_names())
}

fn listed_names() -> String {
    let names = matrix_names().join(", ");
    if names.is_empty() { names } else { format!("; the named ones are {names}") }
}

pub fn matrix_names() -> Vec<&'static str> {
    #[cfg(feature = "matrices")]
    return Scores::matrix_names().collect();
    #[cfg(not(feature = "matrices"))]
    Vec::new()
}

#[cfg(feature = "matrices")]
pub fn named_matrix(name: &str) -> Result<Scores, Error> {
    Scores::matrix(name, 0)
}

#[cfg(not(feature = "matrices"))]
pub fn named_matrix(_: &str) -> Result<Scores, Error> {
    Err(Error::Unsupported("this build lacks the feature `matrices`".into()))
}
