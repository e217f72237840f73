//! Cost tables and matrices from files.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use pairlane::Error;

use crate::command::input::read_file;
use crate::command::summary::digest;
use crate::options::{Options, Setting};

/// Far more than a table of all 94 symbols takes.
const MAX_BYTES: u64 = 4 << 20;

/// A file of weights that has been read.
pub struct TableFile {
    pub path: PathBuf,
    /// The name and the digest by which a summary records it.
    pub setting: (&'static str, Setting),
}

/// Reads the file that `--costs` or `--matrix` names, if either does, into `options`.
pub fn load(options: &mut Options) -> Result<Option<TableFile>> {
    options.check_matrix_name()?;
    if let Some(path) = options.cost_file().map(Path::to_owned) {
        return read(path, "cost_table", |text| options.set_cost_table(text)).map(Some);
    }
    // Where there is no such file, the name of a matrix is misspelt, which the library says.
    let matrix = options.matrix_file().filter(|path| path.try_exists().unwrap_or(true)).map(Path::to_owned);
    matrix.map(|path| read(path, "matrix_table", |text| options.set_matrix_table(text))).transpose()
}

fn read(path: PathBuf, name: &'static str, set: impl FnOnce(&[u8]) -> Result<(), Error>) -> Result<TableFile> {
    let place = || path.display().to_string();
    let file = read_file(&path).context("cannot open the table of weights").with_context(place)?;
    let text = weights_text(file).with_context(place)?;
    set(&text).with_context(place)?;
    Ok(TableFile { path, setting: (name, Setting::Name(digest(&text))) })
}

/// The text of a file of weights.
pub fn weights_text(file: impl Read) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    file.take(MAX_BYTES).read_to_end(&mut text)?;
    ensure!((text.len() as u64) < MAX_BYTES, "this file is too large to be a table of weights");
    Ok(text)
}
