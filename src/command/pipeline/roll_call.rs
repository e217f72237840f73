//! The pairs of a list by their query, checked against the references, and the roll call of the queries.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use anyhow::{Result, anyhow, bail, ensure};

use crate::command::input::{List, Mapping, Record, Records, Stretch, locate};
use crate::command::output::Warnings;
use crate::command::summary::{digest, hash};

const OTHER_FILES: &str = "was the list made from other files?";
const COMMENT: &str = "this row names a reference, but is skipped as a comment; remove the row or its mark";
const MATES: &str = "this read has two primary mappings of one stretch, as when mates share a name, \
                     and both are scored on one sequence; end the names of mates in /1 and /2";

/// A listed pair, but for its query.
#[derive(Clone, Copy)]
pub struct Entry {
    pub line: u64,
    /// Its place among the references.
    pub reference: usize,
    pub mapping: Option<Mapping>,
    /// The query's place among those of the list.
    query: usize,
}

impl Entry {
    /// The stretches to compare, of a query and a reference of these lengths.
    #[inline]
    pub fn stretches(&self, lengths: [usize; 2]) -> [Range<usize>; 2] {
        let listed = |mapping: Mapping| mapping.stretches.map(|own| own.start as usize..own.end as usize);
        self.mapping.map_or(lengths.map(|length| 0..length), listed)
    }
}

pub struct Plan {
    pub references: Records,
    /// What messages call the list.
    name: String,
    queries: HashMap<Box<[u8]>, usize>,
    /// By query, and then in the list's order.
    entries: Vec<Entry>,
    /// Where each query's entries start, and where the last end.
    starts: Vec<usize>,
    /// Stands for the list in a summary.
    pub digest: String,
}

impl Plan {
    /// `file` is what messages call the file of `references`.
    pub fn new(mut list: List, references: Records, file: &str, warnings: &Warnings) -> Result<Self> {
        // Each name's record, and another of that name.
        let mut places = HashMap::<&[u8], (usize, Option<usize>)>::with_capacity(references.len());
        for (at, reference) in references.iter().enumerate() {
            places.entry(reference.name).and_modify(|place| place.1 = place.1.or(Some(at))).or_insert((at, None));
        }
        let (name, mut queries, mut entries, mut sum) = (list.name().to_owned(), HashMap::new(), Vec::new(), 0);
        while let Some(listed) = list.read()? {
            let (line, shown) = (listed.line, || String::from_utf8_lossy(listed.reference));
            let reference = match places.get(listed.reference) {
                found if listed.is_comment => {
                    found.map_or(Ok(()), |_| warnings.add(&name, format_args!("{name}: line {line}"), COMMENT))?;
                    continue;
                }
                Some(&(reference, None)) => reference,
                Some(&(first, Some(second))) => {
                    let (first, second) = (first + 1, second + 1);
                    bail!(
                        "{name}: line {line}: '{}' is ambiguous: records {first} and {second} of {file} have that name",
                        shown()
                    )
                }
                None if listed.may_be_header => continue,
                None => {
                    let is_first = entries.is_empty() && listed.mapping.is_none();
                    let hint = if is_first { " A header calls its columns `query` and `reference`" } else { "" };
                    bail!("{name}: line {line}: {file} has no record '{}'; {OTHER_FILES}{hint}", shown())
                }
            };
            let query = queries.get(listed.query).copied().unwrap_or_else(|| {
                queries.insert(Box::from(listed.query), queries.len());
                queries.len() - 1
            });
            let entry = Entry { line, reference, mapping: listed.mapping, query };
            check_length(&entry, 1, references.get(reference), file, &name)?;
            sum = checksum(sum, listed.query, &entry);
            entries.push(entry);
        }
        entries.sort_by_key(|entry| entry.query);
        if let Some(second) = entries.chunk_by(|a, b| a.query == b.query).find_map(second_primary) {
            warnings.add(&name, format_args!("{name}: line {}", second.line), MATES)?;
        }
        let starts = (0..=queries.len()).map(|query| entries.partition_point(|entry| entry.query < query)).collect();
        Ok(Self { references, name, queries, entries, starts, digest: digest(&sum.to_le_bytes()) })
    }

    /// The pairs of the query with this `name`.
    #[inline]
    pub fn entries(&self, name: &[u8]) -> &[Entry] {
        self.queries.get(name).map_or(&[], |&query| &self.entries[self.starts[query]..self.starts[query + 1]])
    }
}

/// Among the `entries` of a query, one that is tagged as primary for nearly the same stretch as the one before it.
fn second_primary(entries: &[Entry]) -> Option<&Entry> {
    let primaries = entries
        .iter()
        .filter_map(|entry| Some((entry, entry.mapping.filter(|own| own.is_secondary == Some(false))?.stretches[0])));
    let is_same = |a: Stretch, b: Stretch| {
        let (shared, spanned) =
            (a.end.min(b.end).saturating_sub(a.start.max(b.start)), a.end.max(b.end) - a.start.min(b.start));
        shared > spanned / 4 * 3
    };
    primaries.clone().zip(primaries.skip(1)).find(|(a, b)| is_same(a.1, b.1)).map(|(_, second)| second.0)
}

/// Adds to `sum` all that `entry` changes in the output.
fn checksum(sum: u64, query: &[u8], entry: &Entry) -> u64 {
    let Mapping { stretches: [a, b], is_reverse, .. } = entry.mapping.unwrap_or_default();
    let places = [a.start, a.end, b.start, b.end, is_reverse.into()].map(u64::from);
    let words = [sum, hash(query), entry.reference as u64].into_iter().chain(places);
    words.fold(0, |sum, word| hash((u128::from(sum) << 64 | u128::from(word)).to_le_bytes().as_slice()))
}

/// Fails unless `record` of `file` is as long as `entry` of the `list` says of its `side`.
fn check_length(entry: &Entry, side: usize, record: Record, file: &str, list: &str) -> Result<()> {
    let (found, line) = (record.sequence.len(), entry.line);
    let listed = entry.mapping.map_or(found, |mapping| mapping.stretches[side].length as usize);
    let place = || locate(file, record.index, record.name);
    ensure!(listed == found, "{list}: line {line}: the length is {listed}, but {} has {found}; {OTHER_FILES}", place());
    Ok(())
}

/// Sees every query of every shard, so that each listed one is known to come once.
pub struct RollCall {
    plan: Arc<Plan>,
    /// For each query of the list, its record's index once it has come.
    seen: Vec<Option<u64>>,
}

impl RollCall {
    pub fn new(plan: Arc<Plan>) -> Self {
        Self { seen: vec![None; plan.queries.len()], plan }
    }

    /// Takes the next `records` of `file`, which may be its last.
    pub fn review(&mut self, file: &str, records: &Records, is_last: bool) -> Result<()> {
        let list = &self.plan.name;
        for record in records.iter() {
            let entries = self.plan.entries(record.name);
            let Some(first) = entries.first() else { continue };
            if let Some(earlier) = self.seen[first.query].replace(record.index) {
                let (name, line) = (String::from_utf8_lossy(record.name), first.line);
                let (first, second) = (earlier + 1, record.index + 1);
                bail!(
                    "{list}: line {line}: '{name}' is ambiguous: records {first} and {second} of {file} have that name"
                );
            }
            entries.iter().try_for_each(|entry| check_length(entry, 0, record, file, list))?;
        }
        let absent = self.plan.queries.iter().filter(|&(_, &query)| self.seen[query].is_none());
        let first = is_last.then(|| absent.min_by_key(|&(_, query)| query)).flatten();
        first.map_or(Ok(()), |(name, &query)| {
            let (name, line) = (String::from_utf8_lossy(name), self.plan.entries[self.plan.starts[query]].line);
            Err(anyhow!("{list}: line {line}: {file} has no record '{name}'; {OTHER_FILES}"))
        })
    }
}
