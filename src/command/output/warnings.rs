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
    /// What a run has to say that is no warning, until it is shown.
    notes: Mutex<Vec<String>>,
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

    /// Adds a line that is neither counted nor an error under `strict`.
    pub fn note(&self, note: String) {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).push(note);
    }

    /// Shows the new warnings and notes. They wait for rows, so that a run that fails at once gives only its error.
    pub fn show(&self) {
        let mut messages = self.messages();
        let mut notes = self.notes.lock().unwrap_or_else(PoisonError::into_inner);
        let warnings = messages.values_mut().filter_map(Option::take).map(|message| format!("warning: {message}"));
        for message in warnings.chain(notes.drain(..)) {
            let clear_bar = if io::stderr().is_terminal() { "\r\x1B[K" } else { "" };
            let line = format!("{clear_bar}pairlane: {}\n", message.replace(char::is_control, " "));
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
