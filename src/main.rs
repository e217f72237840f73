//! The `pairlane` command: options, output formats, and runs from files to files.

mod cli;
mod gather;
mod output;
mod pipeline;

use pairlane::internals::{input, summary};

fn main() {
    cli::main()
}
