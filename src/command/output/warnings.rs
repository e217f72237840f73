//! Warnings: one line each on standard error, once for each file and cause.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, ensure};

/// By file and cause: the message, until it is shown.
type Messages = BTreeMap<(String, String), Option<String>>;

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
    pub fn add(&self, file: &str, place: impl Display, cause: &str) -> Result<()> {
        ensure!(!self.strict, "{place}: {cause} (an error under --strict)");
        self.messages().entry((file.into(), cause.into())).or_insert_with(|| Some(format!("{place}: {cause}")));
        Ok(())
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
