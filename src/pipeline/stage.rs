//! What `pairs`, `cross` and `rotate` are handed, and what they hand back.

use anyhow::{Context, Result};

use super::emit::Emitter;
use super::feed::Feed;
use super::request::Request;
use super::schedule::Parts;
use crate::output::{Dictionary, Layout, Sink};
use crate::summary::Tally;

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
}

impl Done {
    pub fn new<W>(parts: Parts<W>, tally: impl Fn(W) -> Option<Tally>) -> Result<Self> {
        Ok(Self {
            feeds: parts.feeds.into_iter().flatten().collect(),
            sink: parts.sink.context("the writer stopped early")?,
            tallies: parts.workers.into_iter().filter_map(tally).collect(),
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
