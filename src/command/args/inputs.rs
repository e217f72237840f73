//! The options that say what the inputs are: the columns of tables, and the list of `--from`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use pairlane::Strands;

use super::options::Options;
use super::usage::Usage;
use crate::command::input::{self, List};
use crate::command::pipeline::Comparison;

pub fn is_standard(path: Option<&Path>) -> bool {
    path.is_none_or(|path| path == "-" || path == "/dev/stdout" || path == "/dev/stdin")
}

pub fn check(comparison: &Comparison, inputs: &[PathBuf], options: &Options) -> Result<(), Usage> {
    let (list, paths) = (comparison.list(), inputs.iter().map(PathBuf::as_path));
    let is_interleaved = matches!(comparison, Comparison::Pairs { from: None, .. }) && inputs.len() == 1;
    let (sequences, names) = (options.sequence_column.len(), options.name_column.len());
    Usage::check([
        (
            paths.chain(list).filter(|&path| is_standard(Some(path))).count() > 1,
            "standard input can be only one of the inputs",
        ),
        (
            list.is_some()
                && inputs.len() == 1
                && (is_standard(Some(&inputs[0]))
                    || inputs[0].metadata().is_ok_and(|own| !own.is_file() && !own.is_dir())),
            "--from with one file reads it twice, so it cannot be a pipe; give the references as a second file",
        ),
        (
            sequences.max(names) > 2,
            "--sequence-column and --name-column are each given once, or twice for the queries and the references",
        ),
        (
            inputs.len() == 1
                && list.is_none()
                && if is_interleaved { names > sequences.max(1) } else { sequences.max(names) > 1 },
            "a second --sequence-column or --name-column is for the references; name the table twice",
        ),
    ])
}

/// Opens the list of `--from`, if there is one. A lone input then holds both the queries and the references.
pub fn open_list(comparison: &Comparison, inputs: &mut Vec<PathBuf>, options: &Options) -> Result<Option<List>> {
    let Some(path) = comparison.list() else { return Ok(None) };
    inputs.resize(2, inputs[0].clone());
    // A wrong name should not wait for the mapper.
    let missing = inputs.iter().map(PathBuf::as_path).filter(|&path| !is_standard(Some(path)) && !path.exists());
    input::open_all(&Vec::from_iter(missing), 1)?;
    let source = input::open_all(&[path], 1)?.remove(0);
    let list = List::open(source.name, source.bytes)?;
    Usage::check([(
        list.is_paf() && !list.is_empty() && options.strand != Strands::Forward,
        "PAF gives the strand of each pair, so it cannot go with --strand",
    )])?;
    Ok(Some(list))
}
