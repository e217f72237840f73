//! Gives each query the reference of its name, in the queries' order.
//!
//! The references are read only as far as the next query needs, and those that are passed over wait in memory. That alone
//! would hold a whole file even where the files are in order, since only the end of the references shows that a query has
//! none. So where the wait grows, a file is read once more, for its names alone:
//!
//! | Sign | Names that are looked ahead at | What they save |
//! |---|---|---|
//! | A long run of references that no query at hand wants | The references' | The search for one that is not there |
//! | Many references that wait, though the queries at hand want theirs in order | The queries' | The memory of those that have no query |
//!
//! A pipe cannot be read again, so its references just wait. A look ahead changes the memory and the time, never a row.

use std::collections::VecDeque;
use std::fmt::{self, Display, Formatter};
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, anyhow};

use super::names::{Key, KeyMap, Known, Spelling, TELLING_RECORDS};
use super::waiting::{Place, Shared, Waiting, bytes_of};
use crate::command::input::{self, BLOCK, Columns, ReadOptions, Reader, Record, Records, locate};
use crate::command::output::Purpose;
use crate::command::pipeline::feed::Feed;
use crate::command::pipeline::meter::Meter;
use crate::command::pipeline::request::{Request, Shard};
use crate::parallel::stream::{BATCH_LOAD, RecordBatch, load_of};

// Time `by-name` when one of these changes.
/// After so many bytes of references that no query at hand wants, the next query's is probably missing.
const LONGEST_MISS: usize = 8 << 20;
/// So many bytes of references may wait before it is asked whether they have queries.
const MOST_WAITING: usize = 16 << 20;

/// Consecutive queries, and the references of those that have one.
pub struct NamedPairs {
    queries: RecordBatch<Records>,
    partners: Vec<Partner>,
    references: Shared,
}

#[derive(Clone, Copy)]
enum Partner {
    Found(Place),
    Missing,
    /// The query belongs to another shard.
    Elsewhere,
}

impl NamedPairs {
    /// The queries of this shard, each with its reference.
    pub fn iter(&self) -> impl Iterator<Item = (Record<'_>, Option<Record<'_>>)> {
        self.queries.iter().zip(&self.partners).filter_map(|(query, &partner)| match partner {
            Partner::Found(place) => Some((query, Some(self.references.get(place)))),
            Partner::Missing => Some((query, None)),
            Partner::Elsewhere => None,
        })
    }
}

/// The records that have no partner.
pub struct Unmatched {
    /// Of this shard.
    pub queries: u64,
    /// Of the whole file, since they belong to no shard.
    pub references: u64,
    all_queries: u64,
    all_references: u64,
    files: [String; 2],
}

impl Display for Unmatched {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let Self { queries, references, all_queries, all_references, files: [query_file, reference_file] } = self;
        write!(out, "no partner by name: {queries} of {all_queries} queries in {query_file}, ")?;
        write!(out, "and {references} of {all_references} references in {reference_file}")
    }
}

/// A file that can be read a second time.
struct SecondReading {
    path: PathBuf,
    options: ReadOptions,
    columns: Columns,
    threads: usize,
}

impl SecondReading {
    fn of(request: &Request, input: usize) -> Option<Self> {
        let path = &request.inputs[input];
        (path != "-" && path.is_file()).then(|| Self {
            path: path.clone(),
            options: request.reading,
            columns: request.columns.of_side(input),
            threads: request.threads,
        })
    }

    fn for_each(self, mut take: impl FnMut(Record)) -> Result<()> {
        let source = input::open_all(&[&self.path], self.threads)?.remove(0);
        let mut reader = Reader::open(source, self.options).with_columns(self.columns);
        let mut chunk = Records::default();
        loop {
            let has_more = reader.read(&mut chunk, BLOCK)?;
            chunk.iter().for_each(&mut take);
            if !has_more {
                return Ok(());
            }
        }
    }
}

/// One of the two files.
struct Input {
    /// What messages call it.
    file: String,
    /// `None` for a pipe, and once it has been used.
    second_reading: Option<SecondReading>,
    /// Whether all the file's names are known, by a look ahead.
    is_foreseen: bool,
}

impl Input {
    fn repeat(&self, record: Record) -> anyhow::Error {
        let place = locate(&self.file, record.index, record.name);
        anyhow!("{place}: an earlier record has this name, and --by-name needs each once; rename or drop one of them")
    }

    /// Reads all the names ahead of the run, if that can be done and has not been. `note` gets each record.
    fn foresee(&mut self, note: impl FnMut(Record)) -> Result<()> {
        let Some(reading) = self.second_reading.take() else { return Ok(()) };
        reading.for_each(note)?;
        self.is_foreseen = true;
        Ok(())
    }
}

pub struct Join {
    queries: Input,
    references: Input,
    feed: Feed,
    has_more_references: bool,
    shard: Option<Shard>,
    meter: Option<Arc<Meter>>,
    spelling: Spelling,
    names: KeyMap<Known>,
    waiting: Waiting,
    /// The queries that have been offered, and are in no batch yet.
    offered: Option<RecordBatch<Records>>,
    /// Their keys, once they have been looked at. `None` stands for a query of another shard.
    keys: VecDeque<Option<Key>>,
    /// The bytes of references that have been read since one was wanted by an offered query.
    missed: usize,
    /// Whether the queries want the references in no order. Most of the file then waits, whatever is done.
    is_shuffled: bool,
    own_queries: u64,
    unmatched_queries: u64,
}

impl Join {
    pub fn new(request: &Request, queries: &mut Feed, references: Feed) -> Self {
        let input = |input, feed: &Feed| Input {
            file: feed.name().into(),
            second_reading: SecondReading::of(request, input),
            is_foreseen: false,
        };
        Self {
            queries: input(0, queries),
            references: input(1, &references),
            feed: references,
            has_more_references: true,
            shard: request.shard,
            meter: queries.meter.take(),
            spelling: Spelling::default(),
            names: KeyMap::default(),
            waiting: Waiting::default(),
            offered: None,
            keys: VecDeque::new(),
            missed: 0,
            is_shuffled: false,
            own_queries: 0,
            unmatched_queries: 0,
        }
    }

    /// Whether all the queries that were offered are in batches.
    pub fn is_idle(&self) -> bool {
        self.offered.is_none()
    }

    /// Takes the next queries of the file, when it [is idle](Self::is_idle). The first call has the telling records.
    pub fn offer(&mut self, queries: RecordBatch<Records>) {
        self.offered = Some(queries);
    }

    /// The first of the offered queries, as many as make a batch with their references.
    pub fn next_pairs(&mut self) -> Result<NamedPairs> {
        let _purpose = Purpose::new(format!("holding the records of {} until their queries come", self.feed.name()));
        let mut offered = self.offered.take().expect("queries are offered first");
        if self.keys.is_empty() {
            self.expect(&offered)?;
        }
        if self.has_more_references {
            self.waiting.compact();
        }
        let mut partners = Vec::with_capacity(self.keys.len());
        let mut load = 0;
        while load < 2 * BATCH_LOAD
            && let Some(key) = self.keys.pop_front()
        {
            let partner = key.map_or(Ok(Partner::Elsewhere), |key| self.find(key))?;
            match partner {
                Partner::Found(place) => load += load_of(self.waiting.get(place).sequence.len(), 0),
                Partner::Missing => self.unmatched_queries += 1,
                Partner::Elsewhere => {}
            }
            partners.push(partner);
        }
        let queries = offered.take(partners.len());
        self.offered = (!self.keys.is_empty()).then_some(offered);
        Ok(NamedPairs { queries, partners, references: self.waiting.share() })
    }

    /// Notes the names of the next `queries`.
    fn expect(&mut self, queries: &RecordBatch<Records>) -> Result<()> {
        if self.names.is_empty() {
            self.start(queries)?;
        }
        let earlier = self.own_queries;
        for query in queries.iter() {
            let key = self.spelling.key(query.name);
            let known = self.names.entry(key).or_default();
            if known.has_query {
                return Err(self.queries.repeat(query));
            }
            known.has_query = true;
            known.is_wanted = is_own(self.shard, query.index);
            if !known.is_wanted {
                self.waiting.take(key);
            }
            self.own_queries += u64::from(known.is_wanted);
            self.keys.push_back(known.is_wanted.then_some(key));
        }
        self.meter.iter().for_each(|meter| meter.add_read(self.own_queries - earlier));
        Ok(())
    }

    /// Settles how names are spelt, from the first `queries` and the first references.
    fn start(&mut self, queries: &RecordBatch<Records>) -> Result<()> {
        let mut chunks = Vec::new();
        while self.has_more_references && self.feed.count() < TELLING_RECORDS as u64 {
            chunks.push(self.read_chunk()?);
        }
        let first_queries = Vec::from_iter(queries.iter().take(TELLING_RECORDS));
        let first_references = Vec::from_iter(chunks.iter().flat_map(|chunk| chunk.iter()).take(TELLING_RECORDS));
        self.spelling = Spelling::of(&first_queries, &first_references);
        chunks.iter().try_for_each(|chunk| self.add_references(chunk))
    }

    /// Lets go of the references that have no query in this shard, unless the files turn out to be shuffled.
    fn drop_unwanted(&mut self) -> Result<()> {
        let upcoming =
            Vec::from_iter(self.keys.iter().flatten().filter_map(|&key| Some(self.waiting.peek(key)?.index)));
        // In a random order, over a quarter of the steps go back this far. In files that are nearly in order, next to none do.
        let steps_back = upcoming.windows(2).filter(|step| step[1] + self.feed.count() / 4 < step[0]).count();
        self.is_shuffled = steps_back > upcoming.len() / 10;
        if !self.is_shuffled {
            self.queries.foresee(|query| {
                self.names.entry(self.spelling.key(query.name)).or_default().is_wanted |=
                    is_own(self.shard, query.index);
            })?;
            self.waiting.retain(|key| self.names[key].is_wanted);
        }
        Ok(())
    }

    /// Reads references until that of `key` is there, or is known not to come.
    #[inline]
    fn find(&mut self, key: Key) -> Result<Partner> {
        loop {
            if let Some(place) = self.waiting.take(key) {
                return Ok(Partner::Found(place));
            }
            if self.has_more_references && self.missed > LONGEST_MISS {
                self.references.foresee(|reference| {
                    self.names.entry(self.spelling.key(reference.name)).or_default().is_coming = true;
                })?;
            }
            if !self.has_more_references || self.references.is_foreseen && !self.names[&key].is_coming {
                return Ok(Partner::Missing);
            }
            if self.waiting.bytes() > MOST_WAITING && !self.is_shuffled && self.queries.second_reading.is_some() {
                self.drop_unwanted()?;
            }
            let chunk = self.read_chunk()?;
            self.add_references(&chunk)?;
        }
    }

    fn read_chunk(&mut self) -> Result<Arc<Records>> {
        let (chunk, has_more) = self.feed.read();
        self.has_more_references = has_more?;
        Ok(chunk)
    }

    /// Notes the names of the next references, and keeps those that a query may want.
    fn add_references(&mut self, chunk: &Records) -> Result<()> {
        for reference in chunk.iter() {
            let key = self.spelling.key(reference.name);
            let known = self.names.entry(key).or_default();
            if known.has_reference {
                return Err(self.references.repeat(reference));
            }
            known.has_reference = true;
            self.missed = if known.has_query { 0 } else { self.missed + bytes_of(reference) };
            if known.is_wanted || !(known.has_query || self.queries.is_foreseen) {
                self.waiting.add(key, reference);
            }
        }
        Ok(())
    }

    /// Reads the references that are left after the last query, and gives their feed back.
    pub fn finish(mut self) -> Result<(Feed, Unmatched)> {
        self.queries.is_foreseen = true;
        while self.has_more_references {
            let chunk = self.read_chunk()?;
            self.add_references(&chunk)?;
        }
        let unmatched = Unmatched {
            queries: self.unmatched_queries,
            references: self.names.values().filter(|known| known.has_reference && !known.has_query).count() as u64,
            all_queries: self.own_queries,
            all_references: self.feed.count(),
            files: [self.queries.file, self.references.file],
        };
        Ok((self.feed, unmatched))
    }
}

fn is_own(shard: Option<Shard>, query: u64) -> bool {
    shard.is_none_or(|shard| shard.holds(query))
}
