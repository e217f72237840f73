//! The inner loop of the pruned band: a few columns, down any number of words.

use std::ops::Range;

use super::group::Group;
use super::walk::{self, Moves};
use crate::engine::bitvector::planes::{differs, with_planes};
use crate::engine::bitvector::step::{Carry, Deltas, Step};
use crate::simd::{Backend, Buffer, Lanes};

/// The columns of a whole tile.
pub const COLUMNS: usize = 32;

/// The `plus` and `minus` of a word's [`Deltas`].
pub type Stored<V> = [V; 2];

/// The memory of a sweep.
#[derive(Debug, Default)]
pub struct Buffers {
    symbols_and_carries: Buffer,
    /// The carries into the first word. Never written, so they stay zero.
    rising: Buffer,
}

/// A stretch of columns, and the words of them that are computed. The row above rises by 1 a column.
#[derive(Clone, Debug)]
pub struct Tile {
    /// The symbols of the text, starting at a multiple of [`COLUMNS`].
    pub columns: Range<usize>,
    /// The words of the pattern.
    pub words: Range<usize>,
}

impl Tile {
    /// Advances `column`, which holds the tile's words. Unless `moves` is empty, it gets [`COLUMNS`] for each word.
    #[inline(always)]
    pub fn sweep<V: Lanes, S: Step>(
        &self,
        backend: V::Backend,
        group: &Group<V>,
        column: &mut [Stored<V>],
        moves: &mut [Moves<V>],
        buffers: &mut Buffers,
    ) {
        with_planes!(group.planes, |PLANES| if moves.is_empty() {
            backend.enter(
                #[inline(always)]
                || self.sweep_planes::<V, S, PLANES, false>(backend, group, column, moves, buffers),
            );
        } else {
            backend.enter(
                #[inline(always)]
                || self.sweep_planes::<V, S, PLANES, true>(backend, group, column, moves, buffers),
            );
        });
    }

    #[inline(always)]
    fn sweep_planes<V: Lanes, S: Step, const PLANES: usize, const RECORD: bool>(
        &self,
        backend: V::Backend,
        group: &Group<V>,
        column: &mut [Stored<V>],
        moves: &mut [Moves<V>],
        buffers: &mut Buffers,
    ) {
        let (symbols, carries) =
            buffers.symbols_and_carries.vectors::<V>(backend, COLUMNS * (PLANES + 4)).split_at_mut(COLUMNS * PLANES);
        let symbols = symbols.as_chunks_mut::<PLANES>().0;
        for (word, symbols) in
            (self.columns.start / V::BITS..self.columns.end.div_ceil(V::BITS)).zip(symbols.chunks_exact_mut(V::BITS))
        {
            let mut text = group.text.word::<PLANES>(word);
            for symbol in symbols.iter_mut().rev() {
                for plane in 0..PLANES {
                    symbol[plane] = text[plane].spread_top();
                    text[plane] = text[plane].add(text[plane]);
                }
            }
        }
        let (mut written, mut spare) = carries.as_chunks_mut().0.split_at_mut(COLUMNS);
        let rising = buffers.rising.vectors::<V>(backend, 2 * COLUMNS).as_chunks().0;
        let mut strips = Strips::<V, PLANES> {
            group,
            first_word: self.words.start,
            symbols: &symbols[..self.columns.len()],
            column,
            moves,
        };
        // Several words in flight hide the step's latency and share the loads, as far as the registers go.
        let many_registers = size_of::<V>() == 64 && !RECORD;
        let mut word = 0;
        while word < self.words.len() {
            let above = if word == 0 { rising } else { &*written };
            word += match self.words.len() - word {
                1 => strips.sweep::<S, 1, RECORD>(word, above, spare),
                3 | 6 if many_registers => strips.sweep::<S, 3, RECORD>(word, above, spare),
                5.. if many_registers => strips.sweep::<S, 5, RECORD>(word, above, spare),
                _ => strips.sweep::<S, 2, RECORD>(word, above, spare),
            };
            (written, spare) = (spare, written);
        }
    }
}

/// What the strips of a tile share.
struct Strips<'a, V, const PLANES: usize> {
    group: &'a Group<'a, V>,
    first_word: usize,
    /// For each column, its symbol's planes as masks.
    symbols: &'a [[V; PLANES]],
    column: &'a mut [Stored<V>],
    moves: &'a mut [Moves<V>],
}

impl<V: Lanes, const PLANES: usize> Strips<'_, V, PLANES> {
    /// Sweeps `WORDS` words from the tile's word `first`, held in registers, and gives their number.
    /// `above` and `below` have each column's carry into the strip and out of it.
    #[inline(always)]
    fn sweep<S: Step, const WORDS: usize, const RECORD: bool>(
        &mut self,
        first: usize,
        above: &[[V; 2]],
        below: &mut [[V; 2]],
    ) -> usize {
        let stored = &mut self.column[first..][..WORDS];
        let mut column = [Deltas { plus: stored[0][0], minus: stored[0][1] }; WORDS];
        let mut pattern = [self.symbols[0]; WORDS];
        for word in 0..WORDS {
            column[word] = Deltas { plus: stored[word][0], minus: stored[word][1] };
            pattern[word] = self.group.pattern.word(self.first_word + first + word);
        }
        let moves = if RECORD { &mut self.moves[first * COLUMNS..][..WORDS * COLUMNS] } else { &mut [] };
        let (above, below) = (&above[..COLUMNS], &mut below[..COLUMNS]);
        for at in 0..self.symbols.len().min(COLUMNS) {
            let symbol = &self.symbols[at];
            let mut carry = Carry { not_plus: above[at][0], minus: above[at][1] };
            for word in 0..WORDS {
                let differs = differs(&pattern[word], symbol);
                let stepped = S::advance(&mut column[word], differs, carry);
                if RECORD {
                    moves[word * COLUMNS + at] = walk::moves(differs, &stepped, &column[word], self.group.turned);
                }
                carry = stepped.below;
            }
            if S::SUBSTITUTES {
                below[at][0] = carry.not_plus;
            }
            below[at][1] = carry.minus;
        }
        for word in 0..WORDS {
            stored[word] = [column[word].plus, column[word].minus];
        }
        WORDS
    }
}
