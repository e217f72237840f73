//! Warns of names that the output cannot tell apart, or that its readers stumble over.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use pairlane::Side;

use crate::columns::Column;
use crate::command::input::{Record, Records, locate};
use crate::command::output::Layout;
use crate::command::pipeline::feed::Feed;
use crate::command::pipeline::request::{Comparison, Request};
use crate::command::summary::hash;

const SAM_REPEAT: &str = "an earlier query has this name, so SAM gets two primary records for it; rename it, or give the query once, to `pairlane cross`";
const PHYLIP_REPEAT: &str =
    "an earlier record has this name, and tree builders need each once; a name ends at its first blank, so rename it";
const PHYLIP_SYMBOL: &str = "a name with one of ()[]:;,' breaks the tree that is built from PHYLIP; rename it";

/// The query names that are remembered for SAM, so that memory stays bounded.
const RECENT: usize = 1 << 18;
/// Of a side that streams, so many first records are checked for names that only their descriptions tell apart.
const STREAMED: u64 = 1 << 13;

/// Adds the checks of the records that `feed` has for `side`.
pub fn add(request: &Request, side: Side, feed: &mut Feed) {
    let mut add = |records: u64, cause: String, mut is_faulty: Box<dyn FnMut(Record) -> bool + Send>| {
        warn_at_first(request, side, feed, records, cause, move |own| own.iter().position(&mut is_faulty))
    };
    match &request.layout {
        // A list is checked against the names, and may tell two mates of one name apart.
        Layout::Sam { .. } if side == Side::Query && request.comparison.list().is_none() => {
            let mut recent = vec![0; RECENT];
            let first_repeated = move |records: OwnRecords| {
                // A loop with nothing else in it waits for many places of the table at once.
                let hashes = Vec::from_iter(records.iter().map(|record| hash(record.name)));
                hashes.into_iter().position(|hash| std::mem::replace(&mut recent[hash as usize % RECENT], hash) == hash)
            };
            warn_at_first(request, side, feed, u64::MAX, SAM_REPEAT.into(), first_repeated);
        }
        Layout::Phylip if side == Side::Query => {
            let mut names = HashSet::new();
            let is_repeated =
                move |record: Record| !names.insert(String::from_utf8_lossy(record.name).replace(' ', "_"));
            add(u64::MAX, PHYLIP_REPEAT.into(), Box::new(is_repeated));
            add(
                u64::MAX,
                PHYLIP_SYMBOL.into(),
                Box::new(|record| record.name.iter().any(|byte| b"()[]:;,'".contains(byte))),
            );
        }
        _ if needs_descriptions(request, side) => {
            let column = Column::description(side).name();
            let cause = format!(
                "an earlier record has this name too, since a name ends at its first blank; the column {column} has the rest"
            );
            let mut descriptions = HashMap::new();
            let mut is_another = move |record: &Record| {
                let description = hash(record.description);
                *descriptions.entry(hash(record.name)).or_insert(description) != description
            };
            let first_other = move |records: OwnRecords| {
                records.iter().position(|record| !record.description.is_empty() && is_another(&record))
            };
            let is_held =
                matches!(request.comparison, Comparison::Cross { .. }) && side != request.comparison.streamed();
            warn_at_first(request, side, feed, if is_held { u64::MAX } else { STREAMED }, cause, first_other);
        }
        _ => {}
    }
}

/// Whether the descriptions of `side` are checked: its names are shown without them. One file is checked once.
pub fn needs_descriptions(request: &Request, side: Side) -> bool {
    let is_bare = |side| {
        let name = if side == Side::Query { Column::Query } else { Column::Reference };
        request.layout.columns().is_some_and(|columns| columns.contains(&name)) && !request.shows_descriptions(side)
    };
    let is_one_collection = matches!(request.comparison, Comparison::Cross { .. }) && request.inputs.len() == 1;
    is_bare(side) && !(is_one_collection && side == Side::Query && is_bare(Side::Reference))
}

/// The records of a chunk that a check looks at.
#[derive(Clone, Copy)]
struct OwnRecords<'a> {
    chunk: &'a Records,
    /// The index of the first that is left out.
    before: u64,
    /// The only side that counts, where the file has both.
    side: Option<Side>,
}

impl<'a> OwnRecords<'a> {
    #[inline]
    fn iter(self) -> impl Iterator<Item = Record<'a>> {
        let is_own =
            move |record: &Record| self.side.is_none_or(|side| record.index.is_multiple_of(2) == (side == Side::Query));
        self.chunk.iter().take_while(move |record| record.index < self.before).filter(is_own)
    }
}

/// Warns of the first record of `side` that is faulty, among so many first `records`. `first_faulty` gives its place
/// among those of a chunk.
fn warn_at_first(
    request: &Request,
    side: Side,
    feed: &mut Feed,
    mut records: u64,
    cause: String,
    mut first_faulty: impl FnMut(OwnRecords) -> Option<usize> + Send + 'static,
) {
    let warnings = Arc::clone(&request.warnings);
    let file = feed.name().to_owned();
    let is_interleaved = feed.records_per_query == 2;
    feed.add_check(move |chunk, _| {
        let own = OwnRecords { chunk, before: records, side: is_interleaved.then_some(side) };
        let Some(record) = first_faulty(own).and_then(|at| own.iter().nth(at)) else { return Ok(()) };
        records = 0;
        warnings.add(&file, locate(&file, record.index, record.name), &cause)
    });
}
