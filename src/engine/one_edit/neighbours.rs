//! For each sequence of a collection, the later ones that are within one edit.
//!
//! Of equal sequences only the last, their *representative*, is searched and listed, since their pairs could fill any memory.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::classes::{Class, Classes, common_prefix};
use super::groups::Groups;
use super::halving::{Halving, Share};
use crate::engine::index::{Edits, hash};
use crate::engine::threads::on_threads;
use crate::model::alphabet::Matching;
use crate::simd::Cpu;

/// The most pairs that are held: so many for each sequence, or so many in all. A collection with more is nearly every
/// string of its length, and its rows take longer to write than to look up.
const PAIRS_FOR_A_SEQUENCE: usize = 8;
const PAIRS_IN_ANY_CASE: usize = 1 << 22;
/// A thread adds its pairs to the count of all so many at a time.
const PAIRS_COUNTED_AT_ONCE: usize = 1 << 12;

/// The most threads that share a class, since each of them hashes all of it.
const MOST_SHARES: usize = 8;

const NONE: u32 = u32::MAX;

/// A sequence's place among those that equal it.
#[derive(Clone, Copy, Debug)]
struct Equals {
    representative: u32,
    /// The one before it, or [`NONE`].
    previous: u32,
}

/// The lists of a collection.
#[derive(Debug)]
pub struct Neighbours {
    equals: Vec<Equals>,
    /// Where the list of each sequence starts, and where the last ends.
    starts: Vec<usize>,
    /// For a representative, those of its neighbours that come after it, or all if it has equals.
    listed: Vec<u32>,
}

impl Neighbours {
    /// The lists for so many sequences, found on so many `threads`, unless they are too long to be held.
    pub fn new<'a>(
        cpu: Cpu,
        edits: Edits,
        matching: Matching,
        count: usize,
        sequence: impl Fn(usize) -> &'a [u8],
        threads: usize,
    ) -> Option<Self> {
        let mut classes = Classes::default();
        classes.fill(0..count, sequence, matching);
        let mut equals = Vec::from_iter((0..count as u32).map(|own| Equals { representative: own, previous: NONE }));
        let mut has_later_equal = vec![false; count];
        for [earlier, later] in on_threads(threads, classes.iter(edits).collect(), equal_pairs).into_iter().flatten() {
            has_later_equal[earlier as usize] = true;
            equals[later as usize].previous = earlier;
            equals[earlier as usize].representative = equals[later as usize].representative;
        }

        let mut tasks = Vec::new();
        for class in classes.iter(edits) {
            let shares = (threads * class.shorter as usize).div_ceil(count).clamp(1, MOST_SHARES);
            tasks.extend((0..shares).map(|index| (class, Share { index, count: shares })));
        }
        let most_pairs = PAIRS_IN_ANY_CASE.max(PAIRS_FOR_A_SEQUENCE * count);
        let counted = AtomicUsize::new(0);
        let are_too_many = AtomicBool::new(false);
        // A search keeps its memory for the next task.
        let idle = Mutex::new(Vec::new());
        let found = on_threads(threads, tasks, |(class, share)| {
            let members = class.members().filter(|&member| !has_later_equal[class.number(member) as usize]);
            let search = idle.lock().ok().and_then(|mut idle| idle.pop());
            let mut search = search.unwrap_or_else(|| Halving::new(cpu, edits, &are_too_many));
            let mut pairs = Vec::new();
            search.search(class, members, share, &mut |pair| {
                pairs.push(pair);
                if pairs.len().is_multiple_of(PAIRS_COUNTED_AT_ONCE)
                    && counted.fetch_add(PAIRS_COUNTED_AT_ONCE, Ordering::Relaxed) > most_pairs
                {
                    are_too_many.store(true, Ordering::Relaxed);
                }
            });
            if let Ok(mut idle) = idle.lock() {
                idle.push(search);
            }
            pairs
        });
        drop(idle);
        drop(classes);
        (!are_too_many.into_inner()).then(|| Self::of_pairs(equals, &found))
    }

    /// Sorts the pairs that were `found` into lists, by counting.
    fn of_pairs(equals: Vec<Equals>, found: &[Vec<[u32; 2]>]) -> Self {
        let entries = found.iter().flatten().flat_map(|&[one, other]| {
            let earlier = one.min(other);
            let later = one.max(other);
            let backwards = (equals[later as usize].previous != NONE).then_some([later, earlier]);
            [[earlier, later]].into_iter().chain(backwards)
        });
        let mut starts = vec![0; equals.len() + 1];
        entries.clone().for_each(|[owner, _]| starts[owner as usize] += 1);
        let mut end = 0;
        for start in &mut starts {
            end += *start;
            *start = end;
        }
        let mut listed = vec![0; end];
        entries.for_each(|[owner, neighbour]| {
            starts[owner as usize] -= 1;
            listed[starts[owner as usize]] = neighbour;
        });
        Self { equals, starts, listed }
    }

    /// Gives `visit` each sequence after the one with this `number` that is within one edit, and the distance, in no order.
    #[inline]
    pub fn for_each_after(&self, number: usize, mut visit: impl FnMut(u32, u8)) {
        let mut visit_equals = |mut other: u32, distance: u8| {
            while other != NONE && other as usize > number {
                visit(other, distance);
                other = self.equals[other as usize].previous;
            }
        };
        let representative = self.equals[number].representative;
        visit_equals(representative, 0);
        let list = self.starts[representative as usize]..self.starts[representative as usize + 1];
        self.listed[list].iter().for_each(|&neighbour| visit_equals(neighbour, 1));
    }

    /// The most sequences that are equal.
    #[cfg(feature = "parallel")]
    pub fn most_equal(&self) -> usize {
        let mut counts = vec![0_u32; self.equals.len()];
        self.equals.iter().for_each(|own| counts[own.representative as usize] += 1);
        counts.into_iter().fold(1, u32::max) as usize
    }
}

/// The numbers of each shorter member of `class` that has a later equal and of the next such, the last ones first.
fn equal_pairs(class: Class) -> Vec<[u32; 2]> {
    let mut groups = Groups::default();
    let all = groups.start(0..class.shorter);
    let mut pairs = Vec::new();
    // The earliest so far of each distinct sequence of a group.
    let mut earliest = Vec::new();
    for group in groups.split(all, |member| hash(class.from(member, 0), class.length)) {
        earliest.clear();
        for &member in groups.members[groups.places(group..group + 1)].iter().rev() {
            let is_equal =
                |other| common_prefix(class.from(member, 0), class.from(other, 0), class.length) == class.length;
            match earliest.iter_mut().find(|other| is_equal(**other)) {
                Some(next) => pairs.push([member, std::mem::replace(next, member)].map(|own| class.number(own))),
                None => earliest.push(member),
            }
        }
    }
    pairs
}
