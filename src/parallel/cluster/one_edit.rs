//! All the pairs of a group that are one edit apart, by halving the range in which the edit can lie.
//!
//! One edit leaves one half of a range unchanged. So the sequences are sorted by each half in turn, and those that agree
//! in it are searched for an edit in the other. The index of `cross` cuts only once, and then has the thousands of
//! variants of an abundant amplicon as each other's candidates.

use std::mem;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::forest::{Forest, Link};
use super::nodes::{Keyed, Node};
use crate::model::config::Scoring;
use crate::plan::rules::Rules;

/// Up to so many sequences are compared pair by pair. Tuned on counted UMIs and on amplicons.
const FEW: usize = 4;

pub struct Search<'a> {
    nodes: &'a [Node<'a>],
    has_substitutions: bool,
    has_gaps: bool,
    stop: &'a AtomicBool,
    /// The length of the shorter node of the pairs that are being looked for.
    length: usize,
    by_length: Vec<Keyed>,
    members: Vec<Keyed>,
    /// The pairs that must wait for their turn in the forest: the later node as the key, and the earlier. A sequence has
    /// only some neighbours for each of its symbols, so these cannot outgrow the input by more than a factor.
    one_way: Vec<Keyed>,
}

impl<'a> Search<'a> {
    pub fn new(nodes: &'a [Node<'a>], rules: &Rules, stop: &'a AtomicBool) -> Self {
        Self {
            nodes,
            has_substitutions: !matches!(rules.config.scoring, Scoring::Indel),
            has_gaps: !matches!(rules.config.scoring, Scoring::Hamming),
            stop,
            length: 0,
            by_length: Vec::new(),
            members: Vec::new(),
            one_way: Vec::new(),
        }
    }

    /// Gives `forest` the pairs of `group`.
    pub fn link(&mut self, group: Range<usize>, forest: &mut Forest) {
        let mut by_length = mem::take(&mut self.by_length);
        let mut members = mem::take(&mut self.members);
        by_length.clear();
        by_length.extend(group.map(|node| Keyed::new(self.nodes[node].symbols.len() as u32, node)));
        by_length.sort_unstable();
        let mut runs = by_length.chunk_by(Keyed::have_one_key).peekable();
        while let Some(run) = runs.next() {
            let longer = runs.peek().filter(|next| self.has_gaps && next[0].key() == run[0].key() + 1);
            members.clear();
            members.extend(run.iter().chain(longer.copied().unwrap_or_default()));
            self.length = run[0].key() as usize;
            self.halve(&mut members, 0..self.length, forest);
        }
        self.one_way.sort_unstable();
        self.one_way.drain(..).for_each(|pair| forest.link([pair.place(), pair.key() as usize]));
        self.by_length = by_length;
        self.members = members;
    }

    /// Finds the pairs of `members` whose edit is in `range` of the shorter one, or for an insertion at its edge.
    ///
    /// What lies before an edit has the same places in both sequences, and what lies after it has the same places from
    /// the end. Members whose halves differ may share a hash, which costs only time: each pair is verified whole.
    fn halve(&mut self, members: &mut [Keyed], range: Range<usize>, forest: &mut Forest) {
        let Self { nodes, length, .. } = *self;
        if members.len() <= FEW || range.len() <= 1 {
            return self.compare_all(members, forest);
        }
        let is_longer = |member: &Keyed| nodes[member.place()].symbols.len() > length;
        if members.iter().all(is_longer) || self.stop.load(Ordering::Relaxed) {
            return;
        }
        let middle = range.start.midpoint(range.end);
        for edit_is_right in [true, false] {
            for member in &mut *members {
                let symbols = nodes[member.place()].symbols;
                let unchanged = match edit_is_right {
                    true => &symbols[range.start..middle],
                    false => &symbols[symbols.len() - length..][middle..range.end],
                };
                *member = Keyed::hashed(0, unchanged, member.place());
            }
            members.sort_unstable();
            for run in members.chunk_by_mut(Keyed::have_one_key).filter(|run| run.len() > 1) {
                self.halve(run, if edit_is_right { middle..range.end } else { range.start..middle }, forest);
            }
        }
    }

    fn compare_all(&mut self, members: &[Keyed], forest: &mut Forest) {
        for (at, one) in members.iter().enumerate() {
            for other in &members[..at] {
                let earlier = one.place().min(other.place());
                let later = one.place().max(other.place());
                if !self.are_neighbours(self.nodes[earlier].symbols, self.nodes[later].symbols) {
                    continue;
                }
                match forest.link_between([earlier, later]) {
                    Link::OneWay => self.one_way.push(Keyed::new(later as u32, earlier)),
                    Link::BothWays => forest.link([earlier, later]),
                    Link::None => {}
                }
            }
        }
    }

    /// Whether two distinct sequences are one edit apart, and the shorter has the length that is being searched.
    #[inline]
    fn are_neighbours(&self, one: &[u8], other: &[u8]) -> bool {
        let [shorter, longer] = if one.len() <= other.len() { [one, other] } else { [other, one] };
        let is_substitution = shorter.len() == longer.len();
        debug_assert!(one != other && longer.len() - shorter.len() <= usize::from(self.has_gaps));
        if shorter.len() != self.length || (is_substitution && !self.has_substitutions) {
            return false;
        }
        let edit = common_prefix(shorter, longer);
        shorter[edit + usize::from(is_substitution)..] == longer[edit + 1..]
    }
}

#[inline]
fn common_prefix(one: &[u8], other: &[u8]) -> usize {
    let words = one.as_chunks::<8>().0.iter().zip(other.as_chunks().0);
    let whole = 8 * words.take_while(|(one, other)| one == other).count();
    whole + one[whole..].iter().zip(&other[whole..]).take_while(|(one, other)| one == other).count()
}
