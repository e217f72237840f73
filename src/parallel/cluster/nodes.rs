//! Merges equal sequences into nodes, and ranks those.

use std::cmp::Reverse;

use super::Clustering;
use crate::model::config::Strands;
use crate::plan::rules::Rules;

/// A distinct sequence of a group.
pub struct Node<'a> {
    pub symbols: &'a [u8],
    pub group: usize,
    /// The sum of the counts of the sequences that it stands for.
    pub count: u64,
    /// The place of the first of those.
    pub first: usize,
}

/// A key of 32 bits above a place. Sorting these brings equal keys together, with their places in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Keyed(u64);

impl Keyed {
    pub fn new(key: u32, place: usize) -> Self {
        Self(u64::from(key) << 32 | place as u64)
    }

    /// The key is a hash of `seed` and `bytes`.
    #[inline]
    pub fn hashed(seed: u64, bytes: &[u8], place: usize) -> Self {
        let mix = |state: u64, word: u64| {
            let product = u128::from(state ^ word) * 0x9E37_79B9_7F4A_7C15;
            product as u64 ^ (product >> 64) as u64
        };
        let (words, tail) = bytes.as_chunks();
        let state = words.iter().map(|&word| u64::from_le_bytes(word)).fold(mix(seed, 0), mix);
        let tail = tail.iter().fold(1, |word, &byte| word << 8 | u64::from(byte));
        Self::new((mix(state, tail) >> 32) as u32, place)
    }

    pub fn key(self) -> u32 {
        (self.0 >> 32) as u32
    }

    pub fn place(self) -> usize {
        self.0 as u32 as usize
    }

    pub fn have_one_key(one: &Self, other: &Self) -> bool {
        one.key() == other.key()
    }
}

/// The checked `sequences`, spelt so that those which count as equal have the same bytes. A new spelling of them goes in
/// the empty `symbols`.
pub fn canonical<'a>(rules: &Rules, sequences: &[&'a [u8]], symbols: &'a mut Vec<u8>) -> Vec<&'a [u8]> {
    let matching = rules.config.matching();
    let has_two_strands = rules.config.strands == Strands::Both;
    // With no early exit, the loop over a sequence is one of vectors.
    let is_folded = |sequence: &&[u8]| sequence.iter().fold(true, |all, &own| all & (matching.fold(own) == own));
    if !has_two_strands && sequences.iter().all(is_folded) {
        return sequences.to_vec();
    }
    let mut reverse = Vec::new();
    for sequence in sequences {
        let start = symbols.len();
        symbols.extend(sequence.iter().map(|&symbol| matching.fold(symbol)));
        if has_two_strands {
            reverse.clear();
            rules.reverse_complement(&symbols[start..], &mut reverse).expect("the sequences have been checked");
            if reverse[..] < symbols[start..] {
                symbols[start..].copy_from_slice(&reverse);
            }
        }
    }
    let mut unused = symbols.as_slice();
    sequences.iter().map(|sequence| unused.split_off(..sequence.len()).unwrap_or_default()).collect()
}

/// For each place below `count`, the first that has the same `value`: a number and some bytes.
pub fn first_equal<'a>(count: usize, value: impl Fn(usize) -> (usize, &'a [u8])) -> Vec<usize> {
    let keyed = |place| {
        let (number, bytes) = value(place);
        Keyed::hashed(number as u64, bytes, place)
    };
    let mut places = Vec::from_iter((0..count).map(keyed));
    places.sort_unstable();
    let mut firsts = Vec::from_iter(0..count);
    let mut distinct = Vec::new();
    for run in places.chunk_by(Keyed::have_one_key).filter(|run| run.len() > 1) {
        distinct.clear();
        for place in run.iter().map(|keyed| keyed.place()) {
            match distinct.iter().find(|&&first| value(first) == value(place)) {
                Some(&first) => firsts[place] = first,
                None => distinct.push(place),
            }
        }
    }
    firsts
}

/// The nodes of `sequences`, by group and then by rank.
pub fn ranked<'a>(sequences: &[&'a [u8]], first_equal: &[usize], clustering: &Clustering) -> Vec<Node<'a>> {
    let mut totals = vec![0; sequences.len()];
    for (place, &first) in first_equal.iter().enumerate() {
        totals[first] += clustering.counts.map_or(1, |counts| counts[place]);
    }
    let node = |first: usize| Node {
        symbols: sequences[first],
        group: clustering.groups.map_or(0, |groups| groups[first]),
        count: totals[first],
        first,
    };
    let mut nodes = Vec::from_iter((0..sequences.len()).filter(|&place| first_equal[place] == place).map(node));
    nodes.sort_unstable_by_key(|node| (node.group, Reverse(node.count), node.first));
    nodes
}
