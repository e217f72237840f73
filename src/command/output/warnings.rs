//! Warnings: one line each on standard error, once for each file and kind.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, ensure};

use super::compression::Compression;

/// By file and kind: the message, until it is shown.
type Messages = BTreeMap<(String, &'static str), Option<String>>;

#[derive(Default)]
pub struct Warnings {
    strict: bool,
    messages: Mutex<Messages>,
}

impl Warnings {
    /// With `strict`, a warning is an error.
    pub fn new(strict: bool) -> Self {
        Self { strict, ..Self::default() }
    }

    /// `place` is `file`, or a record in it.
    pub fn add(&self, file: &str, place: impl Display, cause: &'static str) -> Result<()> {
        ensure!(!self.strict, "{place}: {cause} (an error under --strict)");
        self.messages().entry((file.into(), cause)).or_insert_with(|| Some(format!("{place}: {cause}")));
        Ok(())
    }

    /// Warns if the name of an output promises what it will not hold. `format` is as `--format` names it.
    pub fn check_name(&self, path: Option<&Path>, format: &str) -> Result<()> {
        let Some(path) = path else { return Ok(()) };
        let unpacked =
            if Compression::of(Some(path)) == Compression::Plain { path.into() } else { path.with_extension("") };
        let extension = unpacked.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let cause = match &*extension {
            same if same == format => return Ok(()),
            "bam" | "cram" => "this file gets text, not BAM or CRAM; pipe --format sam into `samtools view`",
            "xz" | "bz2" | "bgz" | "bgzf" | "gzip" | "zstd" | "lzma" | "lz4" | "zip" | "7z" => {
                "this file gets plain text; to compress it, end its name in .gz or .zst"
            }
            "xls" | "xlsx" | "ods" => "this file gets text, not a workbook; spreadsheets read --format csv",
            "csv" | "sam" | "paf" => {
                "this file does not get the format that its name says; rename it, or give --format to pairs, cross or rotate"
            }
            _ => return Ok(()),
        };
        self.add(&path.to_string_lossy(), path.display(), cause)
    }

    /// Shows the new warnings. They wait for rows, so that a run that fails at once gives only its error.
    pub fn show(&self) {
        for message in self.messages().values_mut().filter_map(Option::take) {
            let clear_bar = if io::stderr().is_terminal() { "\r\x1B[K" } else { "" };
            let line = format!("{clear_bar}pairlane: warning: {}\n", message.replace(char::is_control, " "));
            // With standard error closed, the summary still counts it.
            let _ = io::stderr().write_all(line.as_bytes());
        }
    }

    pub fn count(&self) -> u64 {
        self.messages().len() as u64
    }

    fn messages(&self) -> MutexGuard<'_, Messages> {
        self.messages.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
