//! Stops a run whose records are paired by position, where their names show that they are out of step.
//!
//! Two names that differ prove nothing, since a read and its reference may be called anything. But where a query of such
//! a pair has the name of the reference of another such pair, the two belong together, and are not being compared.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Result, bail, ensure};

use crate::command::input::{Record, Records, locate, stem};
use crate::command::pipeline::feed::Feed;
use crate::command::pipeline::request::{NameRule, Request};
use crate::command::summary::{Key, KeyMap};

/// Every pair is looked at until so many in a row have had names that differ. The files' names are then unrelated or far
/// apart, and a sample is enough: it meets some of those first names, wherever the other file has them. Where the sample
/// finds names that are alike, every pair is looked at again.
const UNLIKE_RUN: usize = 4096;
/// The sample is a run of so many pairs in each so many, so that it also shows a shift by a few records.
const SAMPLED: u64 = 16;
const SAMPLE_PERIOD: u64 = 2048;
/// The most names that are remembered of each side. The first of them stay, and the others make room for later ones.
const REMEMBERED: usize = 1 << 16;
/// A shard may read far ahead in one input for its few records. Beyond so many chunks, only their names wait.
const WHOLE_CHUNKS: usize = 8;

#[derive(Default)]
struct SideNames {
    file: String,
    /// The chunks that the other side has not caught up with.
    waiting: VecDeque<Arc<Records>>,
    /// The index of each record whose partner had another name, by its own.
    unmatched: KeyMap<u64>,
    /// The index of the last of them that stays.
    last_kept: u64,
}

impl SideNames {
    fn remember(&mut self, key: Key, index: u64) {
        if self.unmatched.len() < UNLIKE_RUN {
            self.last_kept = index;
        } else if self.unmatched.len() == REMEMBERED {
            self.unmatched.retain(|_, index| *index <= self.last_kept);
        }
        self.unmatched.entry(key).or_insert(index);
    }
}

struct InStep {
    rule: NameRule,
    is_interleaved: bool,
    sides: [SideNames; 2],
    next_pair: u64,
    /// How many of the pairs that were looked at last have had names that differ.
    differing: usize,
}

/// Adds the check to the two `feeds` of a run, or to its one interleaved.
pub fn add(request: &Request, feeds: &mut [Feed]) {
    let rule = request.comparison.name_rule();
    if rule == NameRule::Ignored {
        return;
    }
    let is_interleaved = feeds.len() == 1;
    let sides =
        [0, feeds.len() - 1].map(|input| SideNames { file: feeds[input].name().into(), ..SideNames::default() });
    let shared = Arc::new(Mutex::new(InStep { rule, is_interleaved, sides, next_pair: 0, differing: 0 }));
    for (input, feed) in feeds.iter_mut().enumerate() {
        let shared = Arc::clone(&shared);
        let is_shard = feed.shard.is_some();
        feed.add_check(move |chunk, _| {
            let mut check = shared.lock().unwrap_or_else(PoisonError::into_inner);
            let is_far_ahead = is_shard && check.sides[input].waiting.len() >= WHOLE_CHUNKS;
            let chunk = if is_far_ahead { Arc::new(names_of(chunk)) } else { Arc::clone(chunk) };
            let sides = if is_interleaved { &mut check.sides[..] } else { &mut check.sides[input..=input] };
            sides.iter_mut().filter(|_| !chunk.is_empty()).for_each(|side| side.waiting.push_back(Arc::clone(&chunk)));
            check.advance()
        });
    }
}

/// The records without their sequences, but for those that may be their own names.
fn names_of(chunk: &Records) -> Records {
    let mut names = Records::default();
    for Record { index, name, sequence, .. } in chunk.iter() {
        names.push(Record {
            index,
            name,
            sequence: if sequence.len() <= name.len() { sequence } else { &[] },
            ..Record::default()
        });
    }
    names
}

impl InStep {
    /// Looks at the pairs of which both records have been read.
    fn advance(&mut self) -> Result<()> {
        // Pair i has the records `stride` × i + `offset`.
        let stride = if self.is_interleaved { 2 } else { 1 };
        let offsets = [0, stride - 1];
        loop {
            let end_of =
                |chunk: &Records, side: usize| (chunk.get(chunk.len() - 1).index + stride - offsets[side]) / stride;
            let fronts = [0, 1].map(|side| {
                let waiting = &mut self.sides[side].waiting;
                while waiting.pop_front_if(|chunk| end_of(chunk, side) <= self.next_pair).is_some() {}
                waiting.front().cloned()
            });
            let [Some(queries), Some(references)] = fronts else { return Ok(()) };
            let end = end_of(&queries, 0).min(end_of(&references, 1));
            let first_query = queries.get(0).index;
            let first_reference = references.get(0).index;
            let mut pair = self.next_pair;
            while pair < end {
                if self.differing >= UNLIKE_RUN && pair % SAMPLE_PERIOD >= SAMPLED {
                    pair = pair.next_multiple_of(SAMPLE_PERIOD);
                    continue;
                }
                let query = (stride * pair - first_query) as usize;
                let reference = (stride * pair + offsets[1] - first_reference) as usize;
                if are_alike(queries.get(query).name, references.get(reference).name) {
                    self.differing = 0;
                } else {
                    self.note_difference([queries.get(query), references.get(reference)])?;
                }
                pair += 1;
            }
            self.next_pair = end;
        }
    }

    #[inline(never)]
    fn note_difference(&mut self, pair: [Record; 2]) -> Result<()> {
        let place = |side: usize| locate(&self.sides[side].file, pair[side].index, pair[side].name);
        if self.rule == NameRule::Equal {
            // A record with no name is called by its number, which differs within an interleaved pair.
            let are_nameless = pair.iter().all(|record| record.name == (record.index + 1).to_string().as_bytes());
            ensure!(
                are_nameless,
                "{} is paired with {}, but the names differ; the files may be out of step",
                place(0),
                place(1)
            );
            return Ok(());
        }
        self.differing += 1;
        // One file may list any pairs of a collection, so only the names of mates count there.
        let counts = |record: Record| {
            !is_own_name(record) && (!self.is_interleaved || matches!(record.name, [.., b'/', b'1' | b'2']))
        };
        let keys = pair.map(|record| counts(record).then(|| Key::of(stem(record.name))));
        for (side, other) in [(0, 1), (1, 0)] {
            if let Some(index) = keys[side].and_then(|key| self.sides[other].unmatched.get(&key)) {
                let remedy = if self.is_interleaved {
                    "--by-name pairs mates that are in two files"
                } else {
                    "`pairlane pairs --by-name` pairs them by their names"
                };
                bail!(
                    "{} is paired with {}, but record {} of {} has its name: the records are out of step, as after a \
                     dropped read or in another order; {remedy}, and --by-position pairs them as they stand",
                    place(side),
                    place(other),
                    index + 1,
                    self.sides[other].file
                );
            }
        }
        for ((side, record), key) in self.sides.iter_mut().zip(pair).zip(keys) {
            key.into_iter().for_each(|key| side.remember(key, record.index));
        }
        Ok(())
    }
}

/// Whether two names are the same, but for the suffixes of mates.
#[inline]
fn are_alike(query: &[u8], reference: &[u8]) -> bool {
    match (query, reference) {
        ([query @ .., b'/', b'1'], [reference @ .., b'/', b'2']) if query == reference => true,
        _ => query == reference || stem(query) == stem(reference),
    }
}

/// Whether a record is called by its sequence, as in a list with no names. Such a name says nothing of a partner.
fn is_own_name(Record { name, sequence, .. }: Record) -> bool {
    fn letters(text: &[u8]) -> impl Iterator<Item = u8> {
        text.iter().filter(|byte| byte.is_ascii_alphabetic()).map(|&byte| byte - u8::from(matches!(byte, b'U' | b'u')))
    }
    (1..=name.len()).contains(&sequence.len()) && letters(name).eq(letters(sequence))
}
