//! Sequences in the order of their lengths, and the classes in which their pairs are looked for.

use std::ops::Range;

use crate::engine::index::{Edits, word_at};
use crate::model::alphabet::Matching;

/// The bytes after the last sequence, so that a word can be read from one place past its end.
const PADDING: usize = 16;

/// A copy of some sequences, in which symbols that match are equal.
#[derive(Debug, Default)]
pub struct Classes {
    symbols: Vec<u8>,
    /// By length, and then by number.
    sorted: Vec<Numbered>,
}

#[derive(Clone, Copy, Debug)]
struct Numbered {
    length: u32,
    number: u32,
}

/// The *members* that can make a pair whose shorter sequence has some `length`: those that have it, and after them those
/// that are one symbol longer.
#[derive(Clone, Copy)]
pub struct Class<'a> {
    pub length: usize,
    /// How many have the `length`.
    pub shorter: u32,
    members: &'a [Numbered],
    symbols: &'a [u8],
}

impl Classes {
    /// Replaces the sequences with those that have these `numbers`. The `matching` has no codes.
    pub fn fill<'a>(&mut self, numbers: Range<usize>, sequence: impl Fn(usize) -> &'a [u8], matching: Matching) {
        assert!(numbers.end <= super::CAPACITY && !matching.has_codes());
        let numbered = |number| Numbered { length: sequence(number).len() as u32, number: number as u32 };
        self.sorted.clear();
        self.sorted.extend(numbers.map(numbered));
        self.sorted.sort_by_key(|own| own.length);
        self.symbols.clear();
        self.symbols.reserve(self.sorted.iter().map(|own| own.length as usize).sum::<usize>() + PADDING);
        self.sorted.iter().for_each(|own| self.symbols.extend_from_slice(sequence(own.number as usize)));
        self.symbols.iter_mut().for_each(|symbol| *symbol = matching.fold(*symbol));
        self.symbols.extend([0; PADDING]);
    }

    /// The class of each length that there is.
    pub fn iter(&self, edits: Edits) -> impl Iterator<Item = Class<'_>> {
        let mut sorted = self.sorted.as_slice();
        let mut symbols = self.symbols.as_slice();
        std::iter::from_fn(move || {
            let length = sorted.first()?.length;
            let up_to = |longest| sorted.partition_point(|own| own.length <= longest);
            let shorter = up_to(length);
            let members = &sorted[..if edits == Edits::Hamming { shorter } else { up_to(length + 1) }];
            let class = Class { length: length as usize, shorter: shorter as u32, members, symbols };
            sorted = &sorted[shorter..];
            symbols = &symbols[shorter * class.length..];
            Some(class)
        })
    }
}

impl<'a> Class<'a> {
    pub fn members(self) -> Range<u32> {
        0..self.members.len() as u32
    }

    /// The number that a `member` was given.
    #[inline(always)]
    pub fn number(self, member: u32) -> u32 {
        self.members[member as usize].number
    }

    #[inline(always)]
    pub fn is_longer(self, member: u32) -> bool {
        member >= self.shorter
    }

    /// The symbols of a `member` from some `place` on, and all that follows them.
    #[inline(always)]
    pub fn from(self, member: u32, place: usize) -> &'a [u8] {
        &self.symbols[member as usize * self.length + member.saturating_sub(self.shorter) as usize + place..]
    }

    /// The same, where the `place` has as many symbols after it as it has in a shorter member.
    #[inline(always)]
    pub fn behind(self, member: u32, place: usize) -> &'a [u8] {
        self.from(member, place + usize::from(self.is_longer(member)))
    }
}

/// How many of the first so many symbols two members have in common, at `most`.
#[inline(always)]
pub fn common_prefix(one: &[u8], other: &[u8], most: usize) -> usize {
    let mut place = 0;
    loop {
        let differences = word_at(one, place) ^ word_at(other, place);
        if differences != 0 || place + 8 >= most {
            return most.min(place + differences.trailing_zeros() as usize / 8);
        }
        place += 8;
    }
}
