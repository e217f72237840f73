//! Runs any job from files to files: batches of whole records in, and bytes for a list of outputs out.

use std::sync::{Arc, mpsc};

use anyhow::{Context, Result};

use super::feed::Feed;
use crate::command::input::{Record, Records};
use crate::command::output::{Parcel, Purpose, Sink};
use crate::parallel::stream::{self, Batcher, Chunk, Io, Job, Parts};

/// The two ends of the command's runs.
pub struct Files;

impl Chunk for Records {
    fn count(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn record(&self, at: usize) -> Record<'_> {
        self.get(at)
    }

    #[inline]
    fn load(&self, at: usize) -> u64 {
        self.load_of(at)
    }
}

impl Io for Files {
    type Source = Feed;
    type Chunk = Records;
    type Output = Parcel;
    type Sink = Sink;
    type Error = anyhow::Error;

    fn read(feed: &mut Feed) -> (Arc<Records>, Result<bool>) {
        feed.read()
    }

    fn size(parcel: &Parcel) -> usize {
        parcel.size()
    }

    fn write(sink: &mut Sink, parcel: Parcel) -> Result<()> {
        let _purpose = Purpose::new("writing the output".into());
        sink.write(parcel)
    }
}

/// The threads, inputs and outputs of a run.
pub struct Pipeline {
    pub pool: rayon::ThreadPool,
    pub feeds: Vec<Feed>,
    pub sink: Sink,
}

impl Pipeline {
    pub fn new(threads: usize, feeds: Vec<Feed>, sink: Sink) -> Result<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(8 << 20).build();
        Ok(Self { pool: pool.context("cannot start the threads; try fewer --threads")?, feeds, sink })
    }

    /// Does `job` with all the batches, and gives its workers too. Returns at the first error in output order, without
    /// waiting for later batches or reads.
    pub fn run<B, J>(self, batcher: B, job: J) -> Result<(Self, Vec<J::Worker>)>
    where
        B: Batcher<Records> + 'static,
        J: Job<Files, B::Batch> + Send + 'static,
        J::Worker: 'static,
    {
        let Self { pool, feeds, sink } = self;
        let (outcome, finished) = mpsc::channel();
        pool.spawn(move || {
            // The receiver waits for one message alone.
            let fail = |error| drop(outcome.send(Err(error)));
            let parts = Parts::<Files, _> { sources: feeds, sink, workers: Vec::new() };
            if let Some(parts) = stream::run(rayon::current_num_threads(), &job, batcher, parts, &fail) {
                drop(outcome.send(Ok(parts)));
            }
        });
        let Parts { sources, sink, workers } = finished.recv().context("the workers stopped early")??;
        Ok((Self { pool, feeds: sources, sink }, workers))
    }
}
