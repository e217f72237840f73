//! What `pairs`, `cross` and `rotate` are handed, and what they hand back.

use std::sync::{Arc, mpsc};

use anyhow::{Context, Result};

use super::emit::Emitter;
use super::feed::Feed;
use super::request::Request;
use crate::command::input::{Record, Records};
use crate::command::output::{Dictionary, Layout, Piece, Sink};
use crate::command::summary::Tally;
use crate::parallel::stream::{self, Cutter, InputEnd, Io, Parts, Work};

/// What the three comparisons start from.
pub struct Stage<'a> {
    pub request: &'a Request,
    pub feeds: Vec<Feed>,
    pub emitter: Emitter,
    pub sink: Sink,
    pub pool: rayon::ThreadPool,
}

/// What the three comparisons end with.
pub struct Done {
    pub feeds: Vec<Feed>,
    pub sink: Sink,
    pub tallies: Vec<Tally>,
    /// The digest of the list of `--from`.
    pub list: Option<String>,
}

impl Done {
    pub fn new<W>(parts: Parts<Files, W>, tally: impl Fn(W) -> Option<Tally>) -> Result<Self> {
        Ok(Self {
            feeds: parts.sources.into_iter().flatten().collect(),
            sink: parts.sink.context("the writer stopped early")?,
            tallies: parts.workers.into_iter().filter_map(tally).collect(),
            list: None,
        })
    }
}

impl Stage<'_> {
    /// Whether SAM's header is wanted. The references that it lists are known only once read.
    pub fn sam_dictionary(&self) -> Option<Dictionary> {
        let wanted = matches!(self.request.layout, Layout::Sam) && self.request.header;
        wanted.then(|| Dictionary::new(self.emitter.file(pairlane::Side::Reference)))
    }
}

/// The ends of the command's runs.
pub struct Files;

impl Io for Files {
    type Chunk = Records;
    type Source = Feed;
    type Piece = Piece;
    type Sink = Sink;
    type Error = anyhow::Error;

    fn count(chunk: &Records) -> usize {
        chunk.len()
    }

    #[inline(always)]
    fn record(chunk: &Records, at: usize) -> Record<'_> {
        chunk.get(at)
    }

    fn read(feed: &mut Feed) -> (Arc<Records>, Option<InputEnd<Self>>) {
        feed.read()
    }

    fn size(piece: &Piece) -> usize {
        piece.bytes()
    }

    fn write(sink: &mut Sink, piece: &mut Piece) -> Result<()> {
        sink.write(piece).map(|()| piece.clear())
    }
}

/// Does all the jobs on `pool`. Returns at the first error in output order, without waiting for later jobs or reads.
pub fn schedule<T: Work<Files> + Send + 'static>(
    pool: &rayon::ThreadPool,
    task: T,
    cutter: impl Cutter<Files, T::Job> + 'static,
    parts: Parts<Files, T::Worker>,
) -> Result<Parts<Files, T::Worker>> {
    let (outcome, finished) = mpsc::channel();
    pool.spawn(move || {
        // The receiver waits for one message alone.
        if let Some(parts) =
            stream::run(rayon::current_num_threads(), &task, cutter, parts, &|error| drop(outcome.send(Err(error))))
        {
            drop(outcome.send(Ok(parts)));
        }
    });
    finished.recv().context("the workers stopped early")?
}
