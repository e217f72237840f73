//! The sweep through the tables of one group of pairs, a pair in each lane.
//!
//! A row is a symbol of the text, and a bit a symbol of the pattern. The state is the last row's differences,
//! as some vectors for each word of the pattern. A lane's total is read when its text ends.

use crate::engine::bitvector::planes::{differs, with_planes};
use crate::engine::bitvector::transpose::{Sequences, Transposed, Transposer, stacks};
use crate::model::error::BadSymbol;
use crate::simd::{Backend, Bits, Buffer, Lanes, enter, ternary};

/// The most vectors of pairs in a group. They take turns, since a step is one long chain of operations.
/// Tuned on `pairlane bench`.
pub const STACKS: usize = 4;

/// About how many vectors of matches are made at a time: they stay in the first-level cache.
const MATCHES: usize = 128;

/// A vector of 64-bit words.
pub type Words<B> = <B as Backend>::Lanes<u64>;

/// A way to hold differences in bit vectors, and the step for it.
pub trait Form {
    /// What a set bit adds to a difference, for each of the vectors that make a word's state. All clear is 0.
    fn values(&self) -> &[u64];

    /// Calls [`BitpalGroup::sweep`] with the step.
    fn sweep<B: Backend>(&self, group: &mut BitpalGroup<B>);
}

/// The tables of up to [`STACKS`] pairs for each lane. The pairs are dealt to the stacks in turn,
/// and every slice holds one stack after the other.
pub struct BitpalGroup<'a, B: Backend> {
    backend: B,
    sequences: Transposed<'a, Words<B>>,
    /// The words of a pattern: at least 1.
    words: usize,
    values: &'a [u64],
    /// For each word, the bits that are within the pattern.
    within: &'a [Words<B>],
    text_lengths: &'a [Words<B>],
    state: &'a mut [Words<B>],
    totals: &'a mut [Words<B>],
    /// For some rows, the matches of each word.
    matches: &'a mut [Words<B>],
}

impl<'a, B: Backend> BitpalGroup<'a, B> {
    /// Checks `pairs`, of which there is at least one, and makes their group.
    #[inline(always)]
    pub fn new(
        backend: B,
        pairs: &[Sequences],
        form: &'a impl Form,
        transposer: &'a mut Transposer,
        buffer: &'a mut Buffer,
    ) -> Result<Self, BadSymbol> {
        let lengths = [0, 1].map(|side| pairs.iter().map(|pair| pair[side].len()).fold(1, usize::max));
        let sequences = transposer.transpose(backend, (pairs, Clone::clone), pairs.len(), lengths)?;
        let words = lengths[0].div_ceil(64);
        let values = form.values();
        let stacks = stacks::<Words<B>>(pairs.len());
        let cleared = stacks * (words * (1 + values.len()) + 2);
        let vectors = buffer.vectors(backend, cleared + MATCHES.next_multiple_of(stacks * words));
        let (vectors, matches) = vectors.split_at_mut(cleared);
        vectors.fill(Words::<B>::of(backend, 0));
        let (within, vectors) = vectors.split_at_mut(stacks * words);
        let (text_lengths, vectors) = vectors.split_at_mut(stacks);
        let (totals, state) = vectors.split_at_mut(stacks);
        for (index, &[pattern, text]) in pairs.iter().enumerate() {
            let stack = index % stacks;
            let lane = index / stacks;
            for word in 0..pattern.len().div_ceil(64) {
                within[stack * words + word].lanes_mut()[lane] =
                    u64::MAX >> (64 * word + 64).saturating_sub(pattern.len());
            }
            text_lengths[stack].lanes_mut()[lane] = text.len() as u64;
        }
        Ok(Self { backend, sequences, words, values, within, text_lengths, state, totals, matches })
    }

    /// The back end.
    #[inline(always)]
    pub fn backend(&self) -> B {
        self.backend
    }

    /// The best sum of gains of the pair `index`, once the group has been swept.
    pub fn total(&self, index: usize) -> u64 {
        self.totals[index % self.totals.len()].lanes()[index / self.totals.len()]
    }

    /// Takes the state through all rows. `step` gets a word's state, its matches, and the `carries` from the word
    /// before, which are clear at the start of a row.
    #[inline(always)]
    pub fn sweep(
        &mut self,
        carries: &mut [Words<B>],
        mut step: impl FnMut(&mut [Words<B>], Words<B>, &mut [Words<B>]),
    ) {
        let zero = Words::<B>::of(self.backend, 0);
        let size = self.values.len();
        let words = self.words;
        let mut row = 0;
        while let Some(rows) = self.prepare_rows(row) {
            for matches in self.matches.chunks_exact(self.within.len()).take(rows) {
                if words == 1 {
                    // The compiler drops all work on carries from this copy of the step.
                    for (stack, &matches) in matches.iter().enumerate() {
                        carries.fill(zero);
                        step(&mut self.state[stack * size..][..size], matches, carries);
                    }
                    continue;
                }
                for stack in 0..self.totals.len() {
                    carries.fill(zero);
                    for (word, &matches) in matches[stack * words..][..words].iter().enumerate() {
                        step(&mut self.state[(stack * words + word) * size..][..size], matches, carries);
                    }
                }
            }
            row += rows;
        }
    }

    /// Reads the totals of the texts that end before `row`, and finds the matches of the next rows, if there are any.
    /// Gives their number.
    #[inline(never)]
    fn prepare_rows(&mut self, row: usize) -> Option<usize> {
        enter!(self.backend, {
            let mut left = u64::MAX;
            for stack in 0..self.totals.len() {
                let ended = self.text_lengths[stack].equals(Lanes::of(self.backend, row as u64));
                if ended.top_bits() != 0 {
                    self.totals[stack] = ended.select(self.sums(stack), self.totals[stack]);
                }
                for length in self.text_lengths[stack].lanes() {
                    left = left.min(length.wrapping_sub(row as u64 + 1));
                }
            }
            let rows = (u32::try_from(left).ok()? as usize + 1).min(self.matches.len() / self.within.len());
            with_planes!(self.sequences.planes, |PLANES| self.find_matches::<PLANES>(row, rows));
            Some(rows)
        })
    }

    #[inline(always)]
    fn find_matches<const PLANES: usize>(&mut self, first_row: usize, rows: usize) {
        let words = self.words;
        let stacks = self.totals.len();
        let sequences = self.sequences;
        for (row, matches) in (first_row..first_row + rows).zip(self.matches.chunks_exact_mut(self.within.len())) {
            for stack in 0..self.totals.len() {
                let mut symbol = sequences.text::<PLANES>(row / 64 * stacks + stack);
                for plane in &mut symbol {
                    *plane = plane.shl(63 - row % 64).spread_top();
                }
                for word in 0..words {
                    matches[stack * words + word] = !differs(&sequences.pattern(word * stacks + stack), &symbol);
                }
            }
        }
    }

    /// The sum of the differences in each lane of a stack.
    #[inline(always)]
    fn sums(&self, stack: usize) -> Words<B> {
        let mut sums = Words::<B>::of(self.backend, 0);
        for (index, &value) in self.values.iter().enumerate() {
            let mut counts = Words::<B>::of(self.backend, 0);
            for word in stack * self.words..(stack + 1) * self.words {
                counts = counts.add((self.state[word * self.values.len() + index] & self.within[word]).count_ones());
            }
            for bit in 0..64 - value.leading_zeros() as usize {
                if value >> bit & 1 == 1 {
                    sums = sums.add(counts.shl(bit));
                }
            }
        }
        sums
    }
}

/// The places to which a difference is carried: one past each bit of `starts`, and on through the bits of `runs`.
/// `carry` comes from the word before, as 0 or 1, and is replaced.
#[inline(always)]
pub fn carry_through<V: Bits>(starts: V, runs: V, carry: &mut V) -> V {
    let either = starts | runs;
    let sum = either.add(starts).add(*carry);
    let reached = ternary!(|sum, either, starts| sum ^ either ^ starts);
    *carry = ternary!(|starts, runs, reached| starts | (runs & reached)).top_bit();
    reached
}
