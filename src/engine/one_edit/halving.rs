//! The search of one class.
//!
//! A pair's *edit* is the place where its common prefix ends. What lies before it has the same places in both sequences,
//! and what lies after it has the same places from the end.
//!
//! Invariant: a pair is in one group for every range that has its edit, and is reported only for such a range, so just
//! once. Members may also share a group by chance, which costs only time, since each pair is verified whole.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::classes::{Class, common_prefix};
use super::groups::Groups;
use crate::engine::index::{Edits, hash, word_at};
use crate::simd::{Backend, Bits, Cpu, Lanes, kernel, lanes_of};

// Tuned on `small/cdr3:1`, `small/umis:1` and `groups/otus`.
/// In a range of up to so many symbols, its first word rules out most pairs.
const SHORT_RANGE: usize = 12;
/// The most members whose pairs are all compared: in such a range, and in any other.
const MANY: usize = 128;
const FEW: usize = 6;

/// The words of the widest vector.
const MOST_LANES: usize = 8;

/// The part of a class that one thread searches.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    /// Which part it is.
    pub index: usize,
    /// How many there are.
    pub count: usize,
}

impl Share {
    /// The whole class.
    #[cfg(feature = "parallel")]
    pub const ALL: Self = Self { index: 0, count: 1 };

    /// The hash is mixed again, or the members of a share would leave most buckets empty.
    fn has(self, hash: u64) -> bool {
        ((hash.wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32) * self.count as u64) >> 32 == self.index as u64
    }
}

/// Where an edit may lie, and which symbols it then leaves unchanged.
struct Half {
    edited: Range<usize>,
    unchanged: Range<usize>,
}

impl Half {
    fn both(range: Range<usize>) -> [Self; 2] {
        let middle = range.start.midpoint(range.end);
        let left = range.start..middle;
        let right = middle..range.end;
        [Self { edited: left.clone(), unchanged: right.clone() }, Self { edited: right, unchanged: left }]
    }

    #[inline(always)]
    fn hash(&self, class: Class, member: u32) -> u64 {
        let Range { start, end } = self.unchanged;
        let is_after_edit = start > self.edited.start;
        hash(if is_after_edit { class.behind(member, start) } else { class.from(member, start) }, end - start)
    }
}

/// Takes the numbers of a pair, in either order.
type Visit<'a> = &'a mut dyn FnMut([u32; 2]);

/// The search, and its memory.
pub struct Halving<'a> {
    cpu: Cpu,
    edits: Edits,
    /// Once it is set the search ends soon, with only some of the pairs.
    stop: &'a AtomicBool,
    groups: Groups,
    /// The first word of the range for each member of some groups, and the same counted from the end.
    fronts: Vec<u64>,
    backs: Vec<u64>,
}

impl<'a> Halving<'a> {
    /// A search with no memory in use yet.
    pub fn new(cpu: Cpu, edits: Edits, stop: &'a AtomicBool) -> Self {
        Self { cpu, edits, stop, groups: Groups::default(), fronts: Vec::new(), backs: Vec::new() }
    }

    /// Gives `visit` a `share` of the pairs among some distinct `members` of `class`, which are in order.
    pub fn search(&mut self, class: Class, members: impl Iterator<Item = u32> + Clone, share: Share, visit: Visit) {
        if share.count > 1 && class.length > 1 {
            for half in Half::both(0..class.length) {
                let places = self.groups.start(members.clone().filter(|&member| share.has(half.hash(class, member))));
                self.split(class, places, half, visit);
            }
        } else if share.index == 0 {
            self.groups.start(members);
            self.search_groups(class, 0..1, 0..class.length, visit);
        }
    }

    /// Finds the pairs within each of `groups` whose edit is in `range`.
    fn search_groups(&mut self, class: Class, groups: Range<usize>, range: Range<usize>, visit: Visit) {
        let most_compared = match range.len() {
            0 | 1 => usize::MAX,
            2..=SHORT_RANGE => MANY,
            _ => FEW,
        };
        kernel!(self.cpu, |backend| self.compare(backend, class, groups.clone(), range.clone(), most_compared, visit));
        for group in groups {
            let places = self.groups.places(group..group + 1);
            // The shorter members come first, and every pair has one.
            if places.len() > most_compared && !class.is_longer(self.groups.members[places.start]) {
                Half::both(range.clone()).into_iter().for_each(|half| self.split(class, places.clone(), half, visit));
            }
        }
    }

    /// Finds the pairs among the members at `places` whose edit is in one `half`.
    fn split(&mut self, class: Class, places: Range<usize>, half: Half, visit: Visit) {
        if !self.stop.load(Ordering::Relaxed) {
            let groups = self.groups.split(places, |member| half.hash(class, member));
            self.search_groups(class, groups.clone(), half.edited, visit);
            self.groups.pop(groups.start);
        }
    }

    /// Compares all pairs within those `groups` that have at `most` so many members, a vector of first words at a time.
    ///
    /// Behind an edit, two words agree once one is moved by a symbol: the longer member's, or for a substitution their
    /// difference. So every bit in which they differ then is below the first in which they differ as they stand.
    #[inline(always)]
    fn compare<B: Backend>(
        &mut self,
        backend: B,
        class: Class,
        groups: Range<usize>,
        range: Range<usize>,
        most: usize,
        visit: Visit,
    ) {
        let all = self.groups.places(groups.clone());
        let members = &self.groups.members[all.clone()];
        let in_range = !u64::MAX.unbounded_shl(8 * range.len().min(8) as u32);
        self.fronts.clear();
        self.fronts.extend(members.iter().map(|&member| word_at(class.from(member, range.start), 0) & in_range));
        self.fronts.extend([0; MOST_LANES]);
        self.backs.clear();
        self.backs.extend(members.iter().map(|&member| word_at(class.behind(member, range.start), 0) & in_range));
        let lanes = B::Lanes::<u64>::COUNT;
        let zero = B::Lanes::<u64>::of(backend, 0);
        for group in groups {
            let places = self.groups.places(group..group + 1);
            if places.len() > most {
                continue;
            }
            let start = places.start - all.start;
            // Where the shorter members before the one at hand end.
            let mut end = start;
            for place in start..start + places.len() {
                let is_longer = class.is_longer(members[place]);
                let front = B::Lanes::<u64>::of(backend, self.fronts[place]);
                let back = B::Lanes::<u64>::of(backend, self.backs[place]);
                let mut first = start;
                while first < end {
                    let others = B::Lanes::<u64>::load(backend, &self.fronts[first..]);
                    let before = others ^ front;
                    let behind = (others ^ back).shr(8 * usize::from(!is_longer));
                    let passed = (behind & (before | zero.sub(before))).equals(zero).top_bits();
                    for lane in lanes_of(passed & !(u64::MAX << (end - first).min(lanes))) {
                        let pair = [members[first + lane], members[place]];
                        if self.is_pair(class, pair, &range) {
                            visit(pair.map(|member| class.number(member)));
                        }
                    }
                    first += lanes;
                }
                end += usize::from(!is_longer);
            }
        }
    }

    /// Whether a `shorter` member and an `other` are one edit apart, and the edit is in `range`. One at the very end
    /// counts as being at the last symbol.
    #[inline(always)]
    fn is_pair(&self, class: Class, [shorter, other]: [u32; 2], range: &Range<usize>) -> bool {
        let substituted = usize::from(!class.is_longer(other));
        let edit = common_prefix(class.from(shorter, 0), class.from(other, 0), class.length);
        debug_assert!(!class.is_longer(shorter) && edit + substituted <= class.length, "the members are distinct");
        let rest = class.length - edit - substituted;
        (edit >= range.start)
            & ((edit < range.end) | (range.end == class.length))
            & ((substituted == 0) | (self.edits != Edits::Indel))
            && common_prefix(class.from(shorter, edit + substituted), class.from(other, edit + 1), rest) == rest
    }
}
