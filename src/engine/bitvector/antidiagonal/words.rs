//! The kernel for narrow stripes, short ones and those that the walk crosses: a word of rows in each lane.
//!
//! ```text
//!        top edge ─────────────────────►
//! lane 0            ░░░░░░░█          One step computes the words █, which do not depend on each
//! lane 1           ░░░░░░░█           other, and then moves each carry to the next lane.
//! lane 2          ░░░░░░░█
//!     bottom edge ────────────────►
//! ```

use std::ops::Range;

use super::edge::{Block, Edge, RISING, rise};
use super::table::{Table, WORD, Words, window, word_at};
use crate::engine::bitvector::planes::{differs, with_planes};
use crate::engine::bitvector::step::{Carry, Deltas, Step, with_step};
use crate::simd::{Backend, Bits, Buffer, Lanes, dispatch};

/// Fills `bottom` with the edge `words` words below `top`, and gives the sum of its differences.
pub fn sweep<B: Backend, S: Step, const PLANES: usize>(
    backend: B,
    table: &Table,
    top: &Edge,
    words: usize,
    bottom: &mut [Block],
) -> i64 {
    backend.enter(
        #[inline(always)]
        || {
            let mut stripe = Stripe::<B, PLANES>::new(backend, table, top, 0, &UNSTARTED);
            let mut total = 0;
            for (index, block) in bottom.iter_mut().enumerate() {
                let below = stripe.advance_block::<S>(
                    index,
                    #[inline(always)]
                    |_, _| {},
                );
                let minus = below.minus.lanes()[words - 1].reverse_bits();
                let not_plus = if S::SUBSTITUTES { below.not_plus.lanes()[words - 1].reverse_bits() } else { minus };
                *block = Block { not_plus, minus };
                total += rise(*block, WORD);
            }
            total
        },
    )
}

/// The state of a stripe between two blocks: its differences and its carries.
pub type Paused = [[u64; 8]; 4];

/// The state before the first block.
pub const UNSTARTED: Paused = [[u64::MAX; 8], [0; 8], [u64::MAX; 8], [u64::MAX; 8]];

/// Computes some `blocks` of the stripe below `top`, and keeps two vectors for each step:
/// the cells that a substitution reaches at their cost, and those that an insertion does.
pub fn record<'a>(
    table: &Table,
    top: &Edge,
    blocks: Range<usize>,
    paused: &mut Paused,
    moves: &'a mut Buffer,
) -> &'a [u64] {
    dispatch!(table.setup.cpu, |backend| with_step!(table.setup.metric, |S| {
        with_planes!(table.plane_count(), |PLANES| record_with::<_, S, PLANES>(
            backend, table, top, blocks, paused, moves
        ))
    }))
}

fn record_with<'a, B: Backend, S: Step, const PLANES: usize>(
    backend: B,
    table: &Table,
    top: &Edge,
    blocks: Range<usize>,
    paused: &mut Paused,
    moves: &'a mut Buffer,
) -> &'a [u64] {
    let moves = moves.vectors::<Words<B>>(backend, blocks.len() * 2 * WORD as usize);
    backend.enter(
        #[inline(always)]
        || {
            let mut stripe = Stripe::<B, PLANES>::new(backend, table, top, blocks.start, paused);
            for (index, steps) in blocks.zip(moves.as_chunks_mut::<2>().0.as_chunks_mut::<{ WORD as usize }>().0) {
                stripe.advance_block::<S>(
                    index,
                    #[inline(always)]
                    |step, found| steps[step] = found,
                );
            }
            let Stripe { deltas, carry, .. } = stripe;
            for (vector, words) in [deltas.plus, deltas.minus, carry.not_plus, carry.minus].iter().zip(paused) {
                vector.store(words);
            }
        },
    );
    crate::simd::words(moves)
}

/// A stripe in flight.
struct Stripe<'a, B: Backend, const PLANES: usize> {
    backend: B,
    top: &'a Edge,
    text: [&'a [u64]; PLANES],
    /// The text of the block before, its first symbol in the top bit.
    text_before: [u64; PLANES],
    pattern: [Words<B>; PLANES],
    deltas: Deltas<Words<B>>,
    /// What the last step left for the word below.
    carry: Carry<Words<B>>,
}

impl<'a, B: Backend, const PLANES: usize> Stripe<'a, B, PLANES> {
    #[inline(always)]
    fn new(backend: B, table: &Table<'a>, top: &'a Edge, block: usize, paused: &Paused) -> Self {
        let mut stripe = Self {
            backend,
            top,
            text: table.planes(table.reference),
            text_before: [0; PLANES],
            pattern: [Words::<B>::of(backend, 0); PLANES],
            deltas: Deltas { plus: Lanes::load(backend, &paused[0]), minus: Lanes::load(backend, &paused[1]) },
            carry: Carry { not_plus: Lanes::load(backend, &paused[2]), minus: Lanes::load(backend, &paused[3]) },
        };
        for (plane, query) in table.planes::<PLANES>(table.query).into_iter().enumerate() {
            let before = window(stripe.text[plane], top.start.column + (block as i64 - 1) * WORD);
            stripe.text_before[plane] = before.reverse_bits();
            for (lane, word) in stripe.pattern[plane].lanes_mut().iter_mut().enumerate() {
                *word = word_at(query, top.start.row / WORD + lane as i64);
            }
        }
        stripe
    }

    /// The next 64 symbols of each lane, the first in the top bit.
    #[inline(always)]
    fn read_text(&mut self, block: usize) -> [Words<B>; PLANES] {
        let mut text = self.pattern;
        for (plane, text) in text.iter_mut().enumerate() {
            let next = window(self.text[plane], self.top.start.column + block as i64 * WORD).reverse_bits();
            let before = std::mem::replace(&mut self.text_before[plane], next);
            for (lane, word) in text.lanes_mut().iter_mut().enumerate() {
                *word = next >> lane | before << 1 << (63 - lane);
            }
        }
        text
    }

    /// Takes the 64 steps of a block. Gives the differences along the bottom of each word, the first in the top bit.
    #[inline(always)]
    fn advance_block<S: Step>(&mut self, block: usize, mut keep: impl FnMut(usize, [Words<B>; 2])) -> Carry<Words<B>> {
        let backend = self.backend;
        let mut text = self.read_text(block);
        let top = self.top.blocks.get(block).copied().unwrap_or(RISING);
        let mut top = Carry {
            not_plus: Words::<B>::of(backend, top.not_plus.reverse_bits()),
            minus: Words::<B>::of(backend, top.minus.reverse_bits()),
        };
        let mut bottom = top;
        for step in 0..WORD as usize {
            let above = Carry {
                not_plus: backend.next_lane(self.carry.not_plus, top.not_plus),
                minus: backend.next_lane(self.carry.minus, top.minus),
            };
            top = Carry { not_plus: top.not_plus.add(top.not_plus), minus: top.minus.add(top.minus) };
            let mut symbols = text;
            for plane in 0..PLANES {
                symbols[plane] = text[plane].spread_top();
                text[plane] = text[plane].add(text[plane]);
            }
            let stepped = S::advance(&mut self.deltas, differs(&self.pattern, &symbols), above);
            keep(step, [stepped.substitutes, self.deltas.plus]);
            self.carry = stepped.below;
            bottom.not_plus = bottom.not_plus.shift_up(self.carry.not_plus);
            bottom.minus = bottom.minus.shift_up(self.carry.minus);
        }
        bottom
    }
}
