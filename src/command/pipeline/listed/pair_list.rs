//! The pairs of a list by their query, checked against the references and, as those stream, against the queries.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use anyhow::{Result, anyhow, bail, ensure};

use super::names::{ReferenceNames, ambiguity};
use crate::command::input::{List, Mapping, Record, Records, as_dna, locate};
use crate::command::output::{Purpose, without_apostrophe};
use crate::command::summary::{digest, hash};

const OTHER_FILES: &str = "was the list made from other files?";
const MATES: &str = "this read has two primary mappings of one range, as when mates share a name, \
                     and both would be scored on one sequence; end the names of mates in /1 and /2";

/// A listed pair, but for its query.
#[derive(Clone, Copy)]
pub struct Entry {
    pub line: u64,
    /// Its place among the references.
    pub reference: usize,
    pub mapping: Option<Mapping>,
    /// The query's place among those of the list.
    query: usize,
    /// Whether the line starts as a comment does. It is a pair only if a query has that name, mark and all.
    may_be_comment: bool,
}

impl Entry {
    pub fn is_reverse(&self) -> bool {
        self.mapping.is_some_and(|mapping| mapping.is_reverse)
    }

    /// The ranges to compare, in the query and in the reference.
    #[inline]
    pub fn ranges(&self, query: Record, reference: Record) -> [Range<usize>; 2] {
        let listed = |mapping: Mapping| mapping.ranges.map(|own| own.start as usize..own.end as usize);
        self.mapping.map_or([0..query.sequence.len(), 0..reference.sequence.len()], listed)
    }
}

/// The pairs of one record of the queries.
pub struct Found<'a> {
    /// The record's name, or the list's if only that tells it from its mate.
    pub name: &'a [u8],
    pub entries: &'a [Entry],
}

/// Names are looked up [without the apostrophe](without_apostrophe) that a table may have given them.
pub struct PairList {
    pub references: Records,
    /// What messages call the list.
    name: String,
    queries: HashMap<Box<[u8]>, usize>,
    /// By query, and then in the list's order.
    entries: Vec<Entry>,
    /// Where each query's entries start, and where the last end.
    starts: Vec<usize>,
    /// For each query of the list that is a mate, the first record to have its name without the `/1` or `/2`. Empty if none is.
    first_namesakes: Vec<AtomicU64>,
    /// With T for U, those references that have a U and a pair on the reverse strand.
    as_dna: HashMap<usize, Vec<u8>>,
    /// Stands for the list in a summary.
    pub digest: String,
}

impl PairList {
    /// `file` is what messages call the file of `references`.
    pub fn new(mut list: List, references: Records, file: &str) -> Result<Self> {
        let name = list.name().to_owned();
        let _purpose = Purpose::new(format!("holding all the pairs of {name}"));
        let names = ReferenceNames::new(&references, file);
        let mut queries = HashMap::new();
        let mut entries = Vec::new();
        let mut sum = 0;
        while let Some(listed) = list.read()? {
            let line = listed.line;
            let reference =
                match names.find(listed.reference).map_err(|fault| anyhow!("{name}: line {line}: {fault}"))? {
                    Some(reference) => reference,
                    None if listed.is_comment || listed.may_be_header => continue,
                    None => {
                        let is_first = entries.is_empty() && listed.mapping.is_none();
                        let hint = if is_first { " A header calls its columns `query` and `reference`" } else { "" };
                        let shown = String::from_utf8_lossy(listed.reference);
                        bail!("{name}: line {line}: {file} has no record '{shown}'; {OTHER_FILES}{hint}")
                    }
                };
            let query_name = without_apostrophe(listed.query);
            let query = queries.get(query_name).copied().unwrap_or_else(|| {
                queries.insert(Box::from(query_name), queries.len());
                queries.len() - 1
            });
            let entry = Entry { line, reference, mapping: listed.mapping, query, may_be_comment: listed.is_comment };
            check_length(&entry, 1, references.get(reference), file, &name)?;
            sum = checksum(sum, listed.query, &entry);
            entries.push(entry);
        }
        entries.sort_by_key(|entry| entry.query);
        if let Some(second) = entries.chunk_by(|a, b| a.query == b.query).find_map(second_primary) {
            bail!("{name}: line {}: {MATES}", second.line);
        }
        let starts = (0..=queries.len()).map(|query| entries.partition_point(|entry| entry.query < query)).collect();
        let mates = if queries.keys().any(|name| mate_suffix(name).is_some()) { queries.len() } else { 0 };
        let first_namesakes = (0..mates).map(|_| AtomicU64::new(u64::MAX)).collect();
        let as_dna = reversed_rna(&references, &entries);
        Ok(Self {
            references,
            name,
            queries,
            entries,
            starts,
            first_namesakes,
            as_dna,
            digest: digest(&sum.to_le_bytes()),
        })
    }

    /// The symbols that `entry` is aligned to. On the reverse strand U is T, since the complement of A is.
    pub fn reference_symbols(&self, entry: &Entry) -> &[u8] {
        let as_dna = self.as_dna.get(&entry.reference).filter(|_| entry.is_reverse());
        as_dna.map_or(self.references.get(entry.reference).sequence, Vec::as_slice)
    }

    /// The pairs of `query`. The first call for each record must come in the order of the file, as [`QueryCheck`]'s does.
    #[inline]
    pub fn find<'a>(&'a self, query: Record<'a>) -> Found<'a> {
        let name = without_apostrophe(query.name);
        let own = self.queries.get(name).map(|&listed| (query.name, listed));
        match own.or_else(|| self.find_mate(query)) {
            Some((name, listed)) => {
                Found { name, entries: &self.entries[self.starts[listed]..self.starts[listed + 1]] }
            }
            None => Found { name: query.name, entries: &[] },
        }
    }

    /// From version 2.29, minimap2 adds `/1` and `/2` to the names of mates, even to those that end so. Of two records
    /// with one name, the earlier is mate 1.
    fn find_mate<'a>(&'a self, query: Record<'a>) -> Option<(&'a [u8], usize)> {
        if self.first_namesakes.is_empty() {
            return None;
        }
        let listed = |suffix: &[u8]| self.queries.get_key_value(&[query.name, suffix].concat()[..]);
        if let Some(suffix) = mate_suffix(query.name) {
            return listed(suffix).map(|(_, &place)| (query.name, place));
        }
        let [first, second] = [b"/1", b"/2"].map(|suffix| listed(suffix));
        let earliest = self.first_namesakes[*first.or(second)?.1].fetch_min(query.index, Relaxed);
        let (name, &place) = if query.index <= earliest { first } else { second }?;
        Some((name, place))
    }
}

fn mate_suffix(name: &[u8]) -> Option<&[u8]> {
    name.last_chunk().filter(|&suffix| [b"/1", b"/2"].contains(&suffix)).map(|suffix| &suffix[..])
}

/// Copies as DNA of the references that have a U, which only `--raw` leaves, and an entry on the reverse strand.
fn reversed_rna(references: &Records, entries: &[Entry]) -> HashMap<usize, Vec<u8>> {
    let reversed =
        HashSet::<usize>::from_iter(entries.iter().filter(|entry| entry.is_reverse()).map(|entry| entry.reference));
    let copy = |reference: usize| {
        let sequence = references.get(reference).sequence;
        memchr::memchr2(b'U', b'u', sequence)?;
        let mut copy = sequence.to_vec();
        as_dna(&mut copy);
        Some((reference, copy))
    };
    reversed.into_iter().filter_map(copy).collect()
}

/// Among the `entries` of a query, one that is tagged as primary for nearly the same range as the one before it.
fn second_primary(entries: &[Entry]) -> Option<&Entry> {
    let primaries = entries.iter().filter_map(|entry| {
        let [in_query, _] = entry.mapping.filter(|mapping| mapping.is_secondary() == Some(false))?.ranges;
        Some((entry, in_query))
    });
    primaries.clone().zip(primaries.skip(1)).find_map(|((_, a), (second, b))| {
        let shared = a.end.min(b.end).saturating_sub(a.start.max(b.start));
        let spanned = a.end.max(b.end) - a.start.min(b.start);
        (shared > spanned / 4 * 3).then_some(second)
    })
}

/// Adds to `sum` all that `entry` changes in the output.
fn checksum(sum: u64, query: &[u8], entry: &Entry) -> u64 {
    let Mapping { ranges: [a, b], is_reverse, is_aligned, .. } = entry.mapping.unwrap_or_default();
    let places = [a.start, a.end, b.start, b.end, is_reverse.into(), is_aligned.into()].map(u64::from);
    let words = [sum, hash(query), entry.reference as u64].into_iter().chain(places);
    words.fold(0, |sum, word| hash((u128::from(sum) << 64 | u128::from(word)).to_le_bytes().as_slice()))
}

/// Fails unless `record` of `file` is as long as `entry` of the `list` says of its `side`.
fn check_length(entry: &Entry, side: usize, record: Record, file: &str, list: &str) -> Result<()> {
    let found = record.sequence.len();
    let line = entry.line;
    let listed = entry.mapping.map_or(found, |mapping| mapping.ranges[side].length as usize);
    let place = || locate(file, record.index, record.name);
    ensure!(listed == found, "{list}: line {line}: the length is {listed}, but {} has {found}; {OTHER_FILES}", place());
    Ok(())
}

/// Checks that each listed query comes once, and with the length that the list says.
pub struct QueryCheck {
    list: Arc<PairList>,
    /// What messages call the file of queries.
    file: String,
    /// For each query of the list, its record's index once it has come.
    seen: Vec<Option<u64>>,
}

impl QueryCheck {
    pub fn new(list: Arc<PairList>, file: &str) -> Self {
        Self { seen: vec![None; list.queries.len()], list, file: file.into() }
    }

    /// Takes the next `queries`, which may be the last.
    pub fn take(&mut self, queries: &Records, is_last: bool) -> Result<()> {
        let Self { list, file, seen } = self;
        for query in queries.iter() {
            let entries = list.find(query).entries;
            let Some(first) = entries.first() else { continue };
            if let Some(earlier) = seen[first.query].replace(query.index) {
                bail!("{}: line {}: {}", list.name, first.line, ambiguity(query.name, [earlier, query.index], file));
            }
            entries.iter().try_for_each(|entry| check_length(entry, 0, query, file, &list.name))?;
        }
        let is_missing = |entry: &&Entry| seen[entry.query].is_none() && !entry.may_be_comment;
        if is_last && let Some(entry) = list.entries.iter().find(is_missing) {
            let name = list.queries.iter().find(|&(_, &query)| query == entry.query).map_or(&[][..], |(name, _)| name);
            let name = String::from_utf8_lossy(name);
            bail!("{}: line {}: {file} has no record '{name}'; {OTHER_FILES}", list.name, entry.line);
        }
        Ok(())
    }
}
