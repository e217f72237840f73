//! One of the two files, as far as the join needs it besides its feed: its name, and a way to read ahead in it.

use std::path::PathBuf;

use anyhow::{Result, anyhow};

use crate::command::input::{self, BLOCK, Columns, ReadOptions, Reader, Record, Records, locate};
use crate::command::pipeline::feed::Feed;
use crate::command::pipeline::request::Request;

pub struct File {
    /// What messages call it.
    pub name: String,
    /// `None` for a pipe.
    path: Option<PathBuf>,
    options: ReadOptions,
    columns: Columns,
    threads: usize,
    /// Whether all its names are known, by a look ahead.
    pub is_foreseen: bool,
}

impl File {
    /// The `input` of `request` that `feed` reads.
    pub fn new(request: &Request, input: usize, feed: &Feed) -> Self {
        let path = &request.inputs[input];
        Self {
            name: feed.name().into(),
            path: (path != "-" && path.is_file()).then(|| path.clone()),
            options: feed.options(),
            columns: request.columns.of_side(input),
            threads: request.threads,
            is_foreseen: false,
        }
    }

    pub fn can_foresee(&self) -> bool {
        self.path.is_some() && !self.is_foreseen
    }

    /// Gives `take` all the records, from the first, without moving the feed. A pipe has none to give.
    pub fn read_again(&mut self, mut take: impl FnMut(Record)) -> Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        let source = input::open_all(&[path], self.threads)?.remove(0);
        let mut reader = Reader::open(source, self.options).with_columns(self.columns.clone());
        let mut chunk = Records::default();
        let mut has_more = true;
        while has_more {
            has_more = reader.read(&mut chunk, BLOCK)?;
            chunk.iter().for_each(&mut take);
        }
        self.is_foreseen = true;
        Ok(())
    }

    /// The error for a `record` whose name has come before.
    pub fn repeat(&self, record: Record) -> anyhow::Error {
        let place = locate(&self.name, record.index, record.name);
        anyhow!("{place}: an earlier record has this name, and --by-name needs each once; rename or drop one of them")
    }
}
