//! The inner loop for a pair in each lane: 32 columns, down any number of words.
//!
//! ```text
//!              top row
//!            ┌──────────┐
//!   column   │  strip   │  column      A strip is a few words that stay in registers. It hands
//!     in     ├──────────┤   out        the next strip a carry for each column.
//!            │  strip   │
//!            └──────────┘
//!             bottom row
//! ```

use std::ops::Range;

use super::planes::{differs, with_planes};
use super::step::{Carry, Deltas, Step, Stepped};
use super::transpose::Transposed;
use crate::simd::{Backend, Buffer, Lanes, enter, ternary};

/// The columns of a whole tile.
pub const COLUMNS: usize = 32;

/// The rows of a word in the lanes of 32 bits that most tiles have.
pub const LANE_WORD: usize = 32;

/// Several words in flight hide the step's latency and share the loads. That pays even where the 16 registers of AVX2
/// cannot hold their patterns. The most planes for a strip of 3 or 4 words, which serves `edit/unrelated` and `edit/rrna`.
const PLANES_FOR_TALL_STRIPS: usize = 5;

/// The `plus` and `minus` of a word's [`Deltas`].
pub type Stored<V> = [V; 2];

/// The value at the last row of a word, from the value `above` it.
#[inline(always)]
pub fn value_below<V: Lanes>([plus, minus]: Stored<V>, above: V) -> V {
    above.add(plus.count_ones()).sub(minus.count_ones())
}

/// For each cell of a word, the low and high bit of its traceback: 0 a match, 1 a mismatch, 2 up, 3 left.
pub type Moves<V> = [V; 2];

/// The moves of one word in each column of a tile.
pub type WordMoves<V> = [Moves<V>; COLUMNS];

/// The moves of a word that was just stepped into `column`. An insertion goes before a deletion, and it is
/// a move up, except in the lanes whose sequences are `swapped`.
#[inline(always)]
pub fn moves<V: Lanes>(differs: V, stepped: &Stepped<V>, column: &Deltas<V>, swapped: V) -> Moves<V> {
    let gap = differs & !stepped.substitutes;
    let not_left = swapped.select(stepped.below.not_plus, column.plus);
    [ternary!(|differs, gap, not_left| differs ^ (gap & not_left)), gap]
}

/// Room for the moves of a tile that is `words` high.
#[inline(always)]
pub fn moves_in<V: Lanes>(buffer: &mut Buffer, backend: V::Backend, words: usize) -> &mut [WordMoves<V>] {
    buffer.vectors(backend, 2 * COLUMNS * words).as_chunks_mut().0.as_chunks_mut().0
}

/// The memory of a sweep.
#[derive(Debug, Default)]
pub struct TileMemory {
    symbols: Buffer,
    rows: Buffer,
}

impl TileMemory {
    /// The `not_plus` and `minus` of each column's [`Carry`]: [`COLUMNS`] for the bottom row of the last sweep,
    /// and as many for the top row. The top row starts as zeros, which mean +1 in each column, as in the first
    /// row of a global table.
    #[inline(always)]
    pub fn rows<V: Lanes>(&mut self, backend: V::Backend) -> &mut [[V; 2]] {
        self.rows.vectors(backend, 4 * COLUMNS).as_chunks_mut().0
    }
}

/// Some columns, and the words of them that are computed.
#[derive(Clone, Debug)]
pub struct LaneTile {
    /// The symbols of the text, starting at a multiple of [`COLUMNS`].
    pub columns: Range<usize>,
    /// The words of the pattern.
    pub words: Range<usize>,
    /// Whether it lies below the bottom row of the last sweep, and not below the top row.
    pub resumes: bool,
}

impl LaneTile {
    /// Advances `column`, which holds the tile's words. `record` gets the [`moves`] of each word,
    /// and has the mask of swapped lanes.
    #[inline(always)]
    pub fn sweep<V: Lanes, S: Step>(
        &self,
        backend: V::Backend,
        sequences: &Transposed<V>,
        column: &mut [Stored<V>],
        record: Option<(&mut [WordMoves<V>], V)>,
        memory: &mut TileMemory,
    ) {
        debug_assert!(self.columns.start.is_multiple_of(COLUMNS) && self.columns.len() <= COLUMNS);
        with_planes!(sequences.planes, |PLANES| enter!(
            backend,
            self.sweep_planes::<V, S, PLANES>(backend, sequences, column, record, memory)
        ));
    }

    #[inline(always)]
    fn sweep_planes<V: Lanes, S: Step, const PLANES: usize>(
        &self,
        backend: V::Backend,
        sequences: &Transposed<V>,
        column: &mut [Stored<V>],
        record: Option<(&mut [WordMoves<V>], V)>,
        memory: &mut TileMemory,
    ) {
        let symbols = memory.symbols.vectors::<V>(backend, COLUMNS * PLANES).as_chunks_mut::<PLANES>().0;
        let words = self.columns.start / V::BITS..self.columns.end.div_ceil(V::BITS);
        for (word, symbols) in words.zip(symbols.chunks_exact_mut(V::BITS)) {
            let mut text = sequences.text::<PLANES>(word);
            for symbol in symbols.iter_mut().rev() {
                for plane in 0..PLANES {
                    symbol[plane] = text[plane].spread_top();
                    text[plane] = text[plane].add(text[plane]);
                }
            }
        }
        let rows = memory.rows.vectors(backend, 4 * COLUMNS).as_chunks_mut().0;
        let (moves, swapped) = record.unwrap_or((&mut [], symbols[0][0]));
        let symbols = &symbols[..self.columns.len()];
        let mut strips = TileStrips::<V, PLANES> { tile: self, sequences, symbols, rows, column, moves, swapped };
        let mut word = 0;
        while word < self.words.len() {
            word += match self.words.len() - word {
                1 => strips.sweep::<S, 1, true>(word),
                _ if !strips.moves.is_empty() => strips.sweep::<S, 2, true>(word),
                3 | 5 | 6 if const { is_tall::<V, PLANES>() } => strips.sweep::<S, 3, false>(word),
                4.. if const { is_tall::<V, PLANES>() } => strips.sweep::<S, 4, false>(word),
                _ => strips.sweep::<S, 2, false>(word),
            };
        }
    }
}

/// Whether strips of more than two words are compiled.
const fn is_tall<V, const PLANES: usize>() -> bool {
    size_of::<V>() >= 32 && PLANES <= PLANES_FOR_TALL_STRIPS
}

/// What the strips of a tile share.
struct TileStrips<'a, V, const PLANES: usize> {
    tile: &'a LaneTile,
    sequences: &'a Transposed<'a, V>,
    /// For each column, its symbol's planes as masks.
    symbols: &'a [[V; PLANES]],
    /// As [`TileMemory::rows`].
    rows: &'a mut [[V; 2]],
    column: &'a mut [Stored<V>],
    moves: &'a mut [WordMoves<V>],
    swapped: V,
}

impl<V: Lanes, const PLANES: usize> TileStrips<'_, V, PLANES> {
    /// Sweeps `WORDS` words from the tile's word `first`, and gives their number.
    #[inline(always)]
    fn sweep<S: Step, const WORDS: usize, const MAY_RECORD: bool>(&mut self, first: usize) -> usize {
        let stored = &mut self.column[first..][..WORDS];
        let mut column = [Deltas { plus: stored[0][0], minus: stored[0][1] }; WORDS];
        let mut pattern = [self.symbols[0]; WORDS];
        for word in 0..WORDS {
            column[word] = Deltas { plus: stored[word][0], minus: stored[word][1] };
            pattern[word] = self.sequences.pattern(self.tile.words.start + first + word);
        }
        let rows = &mut self.rows[..2 * COLUMNS];
        let above = if first == 0 && !self.tile.resumes { COLUMNS } else { 0 };
        let mut recorded = self.moves.get_mut(first..).and_then(<[_]>::first_chunk_mut::<WORDS>);
        for at in 0..self.symbols.len().min(COLUMNS) {
            let symbol = &self.symbols[at];
            let mut carry = Carry { not_plus: rows[above + at][0], minus: rows[above + at][1] };
            for word in 0..WORDS {
                let differs = differs(&pattern[word], symbol);
                let stepped = S::advance(&mut column[word], differs, carry);
                if MAY_RECORD && let Some(recorded) = &mut recorded {
                    recorded[word][at] = moves(differs, &stepped, &column[word], self.swapped);
                }
                carry = stepped.below;
            }
            if S::HAS_ZEROS {
                rows[at][0] = carry.not_plus;
            }
            rows[at][1] = carry.minus;
        }
        for word in 0..WORDS {
            stored[word] = [column[word].plus, column[word].minus];
        }
        WORDS
    }
}
