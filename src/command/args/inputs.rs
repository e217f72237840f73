//! The options that say what the inputs are: the columns of tables, and the list of `--from`.

use std::mem;
use std::path::{Path, PathBuf};

use anyhow::Result;
use pairlane::Strands;

use super::options::CommandOptions;
use crate::command::input::{self, ListFile};
use crate::command::output::Warnings;
use crate::command::pipeline::Comparison;
use crate::options::Mistake;

/// Whether an input or output is standard input or output, as it is with no path.
pub fn is_standard(path: Option<&Path>) -> bool {
    path.is_none_or(|path| path == "-" || path == "/dev/stdout" || path == "/dev/stdin")
}

pub fn check_standard_input<'a>(inputs: impl Iterator<Item = &'a Path>) -> Result<(), Mistake> {
    let standard = inputs.filter(|&path| is_standard(Some(path)));
    Mistake::refuse(standard.count() > 1, "standard input can be only one of the inputs")
}

pub fn check(comparison: &Comparison, inputs: &[PathBuf], own: &CommandOptions) -> Result<(), Mistake> {
    let list = comparison.list();
    check_standard_input(inputs.iter().map(PathBuf::as_path).chain(list))?;
    let sequences = own.files.sequence_column.len();
    let names = own.files.name_column.len();
    Mistake::refuse(
        sequences.max(names) > 2,
        "--sequence-column and --name-column are each given once, or twice for the queries and the references",
    )?;
    let is_interleaved = matches!(comparison, Comparison::Pairs { .. });
    let names_a_second = if is_interleaved { names > sequences.max(1) } else { sequences.max(names) > 1 };
    Mistake::refuse(
        inputs.len() == 1 && list.is_none() && names_a_second,
        "a second --sequence-column or --name-column is for the references; name the table twice",
    )
}

/// Opens the list of `--from`, if there is one, and makes the `inputs` two. SAM or BAM is the first of them. With any
/// other list, a single input holds both the queries and the references.
pub fn open_list(
    comparison: &Comparison,
    inputs: &mut Vec<PathBuf>,
    strands: Strands,
    raw: bool,
    warnings: &Warnings,
) -> Result<Option<ListFile>> {
    let Some(path) = comparison.list() else { return Ok(None) };
    // The list may come from a mapper that is still running, and a misspelt input should not wait for it.
    let missing = inputs.iter().map(PathBuf::as_path).filter(|&path| !is_standard(Some(path)) && !path.exists());
    input::open_all(&Vec::from_iter(missing), 1)?;
    let list = ListFile::open(input::open_all(&[path], 1)?.remove(0), raw)?;
    let has_one_file = inputs.len() == 1;
    inputs.resize(2, inputs[0].clone());
    let format = match &list {
        ListFile::Alignments { .. } => {
            let reads = mem::replace(&mut inputs[0], path.into());
            if !has_one_file && reads != path {
                warnings.add(
                    "",
                    reads.display(),
                    "this file is not read, since SAM and BAM hold their reads; leave it out",
                )?;
            }
            "SAM or BAM"
        }
        ListFile::Pairs(pairs) => {
            let path = &inputs[0];
            let is_pipe = is_standard(Some(path)) || path.metadata().is_ok_and(|own| !own.is_file() && !own.is_dir());
            Mistake::refuse(
                has_one_file && is_pipe,
                "--from with one file reads it twice, so it cannot be a pipe; give the references as a second file",
            )?;
            if pairs.is_empty() {
                return Ok(Some(list));
            }
            "PAF"
        }
    };
    Mistake::refuse(
        list.has_mappings() && strands != Strands::Forward,
        &format!("{format} gives the strand of each pair, so it cannot go with --strand"),
    )?;
    Ok(Some(list))
}
