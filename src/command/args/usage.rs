//! Mistakes on the command line: one line each, and exit code 2.

use clap::error::{ContextKind, ContextValue, ErrorKind};

use crate::options::Mistake;

/// Clap's message on one line. Where help or the version was asked for, prints that and exits.
pub fn mistake(error: &clap::Error, cli: &clap::Command) -> Mistake {
    if !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand {
        error.exit();
    }
    if let Some(reason) = misplaced(error, cli) {
        return Mistake::new(reason);
    }
    let text = error.to_string();
    let paragraphs = text.trim_start_matches("error: ").split("\n\n");
    let telling = paragraphs.filter(|text| {
        !["Usage:", "For more information", "tip: to pass"].iter().any(|start| text.trim().starts_with(start))
    });
    let lines: Vec<_> = telling.map(|text| text.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    Mistake::new(lines.join("; "))
}

/// Says which subcommands have an option that this one lacks, or what stands for another tool's.
fn misplaced(error: &clap::Error, cli: &clap::Command) -> Option<String> {
    let (ErrorKind::UnknownArgument, ContextValue::String(option)) =
        (error.kind(), error.get(ContextKind::InvalidArg)?)
    else {
        return None;
    };
    let long = option.strip_prefix("--")?;
    if ["gap-extend", "gap-extension", "gapextend"].contains(&long) {
        let right =
            "a gap's extension is the last number of --scores, or --gap with --matrix; --gap-open adds its opening";
        return Some(format!("there is no {option}: {right}"));
    }
    let owners: Vec<_> = cli
        .get_subcommands()
        .filter(|command| command.get_arguments().any(|argument| argument.get_long() == Some(long)))
        .map(|command| format!("`pairlane {}`", command.get_name()))
        .collect();
    (!owners.is_empty()).then(|| format!("{option} is an option only of {}", owners.join(", ")))
}
