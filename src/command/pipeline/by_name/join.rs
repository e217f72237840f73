//! Gives each query the reference of its name, in the queries' order.
//!
//! The references are read only as far as the next query needs, and those that are passed over wait in memory. That alone
//! would hold a whole file even where the files are in order, since only the end of the references shows that a query has
//! none. So where the wait grows, the join looks ahead by reading a file again, once for each of these signs:
//!
//! | Sign | What it looks for | What that saves |
//! |---|---|---|
//! | A long run of references that no query at hand wants | The names of the references | The search for one that is not there |
//! | Many references wait | The names of the queries | The memory of those that have no query |
//! | Many still wait | The references that come far too late | The memory of all that lie before them |
//!
//! The last two are of no use for shuffled files, and are left out once the queries at hand show those.
//! A pipe cannot be read again, so its references just wait. A look ahead changes the memory and the time, never a row.

use std::collections::VecDeque;
use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use anyhow::Result;

use super::file::File;
use super::names::{Key, KeyMap, Known, Spelling, TELLING_RECORDS};
use super::waiting::{Place, Shared, Waiting, bytes_of};
use crate::command::input::{Record, Records};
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

pub struct Join {
    queries: File,
    references: File,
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
    has_fetched_late: bool,
    own_queries: u64,
    unmatched_queries: u64,
}

impl Join {
    pub fn new(request: &Request, queries: &mut Feed, references: Feed) -> Self {
        Self {
            queries: File::new(request, 0, queries),
            references: File::new(request, 1, &references),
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
            has_fetched_late: false,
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

    /// Reads references until that of `key` is there, or is known not to come.
    #[inline]
    fn find(&mut self, key: Key) -> Result<Partner> {
        loop {
            if let Some(place) = self.waiting.take(key) {
                return Ok(Partner::Found(place));
            }
            if !self.has_more_references || self.references.is_foreseen && !self.names[&key].is_coming {
                return Ok(Partner::Missing);
            }
            let is_crowded = self.waiting.bytes() > MOST_WAITING && !self.is_shuffled;
            if self.missed > LONGEST_MISS && self.references.can_foresee() {
                self.foresee_references()?;
            } else if is_crowded && self.queries.can_foresee() {
                self.drop_unwanted()?;
            } else if is_crowded && self.queries.is_foreseen && self.references.is_foreseen && !self.has_fetched_late {
                self.fetch_late()?;
            } else {
                let chunk = self.read_chunk()?;
                self.add_references(&chunk)?;
            }
        }
    }

    /// Notes which names the references have.
    fn foresee_references(&mut self) -> Result<()> {
        let mut indexes = KeyMap::default();
        self.references.read_again(|reference| {
            let key = self.spelling.key(reference.name);
            let known = self.names.entry(key).or_default();
            known.is_coming = true;
            if known.has_query && !known.has_reference {
                indexes.insert(key, reference.index);
            }
        })?;
        self.is_shuffled |= self.are_in_no_order(|key| indexes.get(&key).copied());
        Ok(())
    }

    /// Whether the queries at hand want their references in no order, as far as `index_of` knows where those are.
    fn are_in_no_order(&self, index_of: impl Fn(Key) -> Option<u64>) -> bool {
        let indexes = Vec::from_iter(self.keys.iter().flatten().filter_map(|&key| index_of(key)));
        // In a random order, over a quarter of the steps go back this far. In files that are nearly in order, few do.
        let far = indexes.iter().copied().fold(self.feed.count(), u64::max) / 4;
        indexes.windows(2).filter(|step| step[1] + far < step[0]).count() > (indexes.len() / 8).max(2)
    }

    /// Lets go of the references that have no query in this shard, unless the files turn out to be shuffled.
    fn drop_unwanted(&mut self) -> Result<()> {
        self.is_shuffled = self.are_in_no_order(|key| Some(self.waiting.peek(key)?.index));
        if !self.is_shuffled {
            self.queries.read_again(|query| {
                let known = self.names.entry(self.spelling.key(query.name)).or_default();
                known.is_wanted |= is_own(self.shard, query.index);
            })?;
            self.waiting.retain(|key| self.names[key].is_wanted);
        }
        Ok(())
    }

    /// Makes the references that come far later than their queries wait from now on, so that no search reaches for them.
    fn fetch_late(&mut self) -> Result<()> {
        self.has_fetched_late = true;
        let mut query_indexes = KeyMap::default();
        self.queries.read_again(|query| _ = query_indexes.insert(self.spelling.key(query.name), query.index))?;
        let slack = self.waiting.count() as u64 / 2;
        let mut previous = 0;
        let mut reached = 0;
        self.references.read_again(|reference| {
            let key = self.spelling.key(reference.name);
            let Some(&query) = query_indexes.get(&key) else { return };
            // It takes two in a row to move on, so that one that comes early does not make all the rest late.
            reached = query.min(std::mem::replace(&mut previous, query)).max(reached);
            let known = self.names.entry(key).or_default();
            if query + slack < reached && known.is_wanted && known.is_coming && !known.has_reference {
                known.is_coming = false;
                self.waiting.add(key, reference);
            }
        })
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
            let was_fetched = self.references.is_foreseen && !known.is_coming;
            if !was_fetched && (known.is_wanted || !(known.has_query || self.queries.is_foreseen)) {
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
            files: [self.queries.name, self.references.name],
        };
        Ok((self.feed, unmatched))
    }
}

fn is_own(shard: Option<Shard>, query: u64) -> bool {
    shard.is_none_or(|shard| shard.holds(query))
}
