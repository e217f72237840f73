//! The index, and how it is built.

use std::collections::BTreeMap;

use super::class::{Class, ClassKind, Coded, Draft, PartTable, REPEATED};
use super::codes::{AMBIGUOUS, Coder};
use super::verify::{self, Edits};
use crate::engine::threads::on_threads;
use crate::model::alphabet::Matching;
use crate::simd::Cpu;

/// What an index is searched for.
#[derive(Clone, Copy, Debug)]
pub struct IndexKind {
    /// The edits that are counted.
    pub edits: Edits,
    /// Which symbols match. Its query is the index's reference, where that differs.
    pub matching: Matching,
    /// Whether a reference is aligned to a prefix of the query, as a barcode is to a read, and not to all of it.
    pub takes_prefixes: bool,
}

/// The index.
#[derive(Debug)]
pub struct Index {
    pub(super) cpu: Cpu,
    pub(super) edits: Edits,
    pub(super) takes_prefixes: bool,
    pub(super) coder: Coder,
    /// By their lengths.
    pub(super) classes: Vec<Class>,
    /// The most that lengths within the bound differ by.
    pub(super) reach: usize,
    /// The references of the entries that have several, by entry and then in order, and those entries.
    repeats: Vec<u32>,
    repeated: Vec<u32>,
}

impl Index {
    /// The most references that it can hold.
    pub const CAPACITY: usize = REPEATED as usize;

    /// The index of the checked `symbols` between each two of `starts`, built on so many `threads`. `bound` gives the
    /// largest distance that is wanted of a reference of some length, and grows with it.
    pub fn new(
        cpu: Cpu,
        IndexKind { edits, matching, takes_prefixes }: IndexKind,
        symbols: &[u8],
        starts: &[usize],
        bound: impl Fn(usize) -> usize,
        threads: usize,
    ) -> Self {
        let coder = Coder::new(cpu, matching, symbols);
        let mut codes = Vec::new();
        coder.encode(symbols, &mut codes);
        let coded = Coded { codes: &codes, starts };
        let class_of = |reference: u32| {
            let codes = coded.of(reference);
            (lengths_like(codes.len()), coder.is_ambiguous && codes.contains(&AMBIGUOUS))
        };
        let mut short = vec![Vec::new(); verify::LONGEST + 1];
        let mut members = BTreeMap::<_, Vec<u32>>::new();
        for reference in 0..starts.len() as u32 - 1 {
            match class_of(reference) {
                ([length, _], false) if length <= verify::LONGEST => short[length].push(reference),
                class => members.entry(class).or_default().push(reference),
            }
        }
        members.extend(
            short
                .into_iter()
                .enumerate()
                .filter(|class| !class.1.is_empty())
                .map(|(length, own)| (([length; 2], false), own)),
        );
        let kinds = members.into_iter().map(|((lengths, is_ambiguous), members)| {
            let bound = bound(lengths[1]);
            let planes =
                if edits.are_verified(lengths[1], bound) { coder.planes + usize::from(is_ambiguous) } else { 0 };
            (ClassKind { lengths, bound, is_ambiguous, planes }, members)
        });
        let drafts = on_threads(threads, Vec::from_iter(kinds), |(kind, members)| Draft::new(kind, &members, coded));
        let parts = drafts.iter().flat_map(|draft| draft.parts.iter().map(move |part| (draft, part.clone())));
        let tables = on_threads(threads, Vec::from_iter(parts), |(draft, part)| {
            PartTable::new(draft, part, coded, cpu.vector_bytes())
        });
        let mut tables = tables.into_iter();
        let class = |draft: &Draft| Class {
            kind: draft.kind,
            entries: draft.entries.len(),
            tables: Vec::from_iter(tables.by_ref().take(draft.parts.len())),
        };
        let classes = Vec::from_iter(drafts.iter().map(class));
        let mut repeats = Vec::from_iter(drafts.into_iter().flat_map(|draft| draft.repeats));
        repeats.sort_unstable_by_key(|&[entry, reference]| u64::from(entry) << 32 | u64::from(reference));
        let (repeated, repeats) = repeats.into_iter().map(|[entry, reference]| (entry, reference)).unzip();
        let reach =
            if edits == Edits::Hamming { 0 } else { classes.iter().map(|class| class.kind.bound).fold(0, usize::max) };
        Self { cpu, edits, takes_prefixes, coder, classes, reach, repeats, repeated }
    }

    /// How many of a query's first symbols can matter.
    pub fn longest_query(&self) -> usize {
        let longest = self.classes.last().map_or(0, |class| class.kind.lengths[1]);
        if self.takes_prefixes { longest + self.reach } else { usize::MAX }
    }

    /// The references of a hit's `entry`, in order.
    #[inline]
    pub fn references<'a>(&'a self, entry: &'a u32) -> &'a [u32] {
        if entry & REPEATED == 0 {
            return std::slice::from_ref(entry);
        }
        let first = self.repeated.partition_point(|other| other < entry);
        &self.repeats[first..][..self.repeated[first..].partition_point(|other| other == entry)]
    }

    /// The most references that are equal.
    #[cfg(feature = "parallel")]
    pub fn most_equal(&self) -> usize {
        self.repeated.chunk_by(|a, b| a == b).map(<[_]>::len).fold(1, usize::max)
    }
}

/// The least and the largest length of the class of `length`. Long references share one with all within an eighth.
#[inline]
fn lengths_like(length: usize) -> [usize; 2] {
    if length <= verify::LONGEST {
        return [length; 2];
    }
    let spread = (1 << (length.ilog2() - 3)) - 1;
    [(length & !spread).max(verify::LONGEST + 1), length | spread]
}
