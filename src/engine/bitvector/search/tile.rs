//! The kernel of a search: 32 columns of a few words, with a pattern and a text of its own in each lane.
//!
//! ```text
//!              carry in             A row's differences over the 32 columns are packed into one
//!            ┌──────────┐           word, the first column in the top bit. So is each plane of the
//!   columns  │          │  columns  text. The row that is watched may be another in each lane.
//!       in   │ ·watched·│  out
//!            └──────────┘
//!              carry out
//! ```

use std::ops::Range;

use crate::engine::bitvector::planes::{Encoded, Planes, differs, with_planes};
use crate::engine::bitvector::step::{Carry, Deltas, Edit, Step, Stepped};
use crate::model::ends::{End, EndPicker};
use crate::model::task::Metric;
use crate::simd::{Backend, Bits, Lanes, ternary};

/// The rows of a word, and the columns of a tile.
pub const SIDE: usize = 32;

/// The most planes that a sequence has.
pub const MOST_PLANES: usize = 11;

/// Indel distance where neighbouring cells can be equal, as they are below a row of free starts.
///
/// The step for the longest common subsequence knows only differences of ±1. This one is Myers's with
/// a second chain of carries: a mismatch in a row of +1 hands down the difference from above.
#[derive(Clone, Copy, Debug)]
struct FreeIndel;

impl Step for FreeIndel {
    const SUBSTITUTES: bool = true;

    #[inline(always)]
    fn advance<V: Bits>(column: &mut Deltas<V>, differs: V, above: Carry<V>) -> Stepped<V> {
        let Deltas { plus, minus } = *column;
        let falls = handed_down(!differs & plus, plus, above.minus);
        let falls_above = falls.shift_up(above.minus);
        let level = ternary!(|differs, minus, falls_above| !differs | minus | falls_above);
        let not_rises = handed_down(!minus & level, plus, above.not_plus);
        let not_rises_above = not_rises.shift_up(above.not_plus);
        *column = Deltas { plus: falls_above | (!level & (not_rises_above | plus)), minus: !not_rises_above & level };
        Stepped { below: Carry { not_plus: not_rises, minus: falls }, substitutes: !plus & plus }
    }
}

/// The rows of `sources`, and those that they or the top bit of `above` reach through rows of `through`.
#[inline(always)]
fn handed_down<V: Bits>(sources: V, through: V, above: V) -> V {
    let sum = (sources | through).add(sources).add(above.top_bit());
    ternary!(|sources, through, sum| sources | (through & !sum))
}

/// The cells of one row over the columns of a tile.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    /// The column before the first.
    pub position: u32,
    /// The cost in that column.
    pub cost: u32,
    /// The columns that cost one more than the one before, the first in the top bit.
    pub rises: u32,
    /// The columns that cost one less.
    pub falls: u32,
}

impl Stretch {
    /// The stretch after this one, with these differences.
    #[inline(always)]
    pub fn next(self, rises: u32, falls: u32) -> Self {
        let cost = self.cost + self.rises.count_ones() - self.falls.count_ones();
        Self { position: self.position + SIDE as u32, cost, rises, falls }
    }

    /// No cell costs less.
    #[inline(always)]
    pub fn floor(self) -> u32 {
        self.cost.saturating_sub(self.falls.count_ones())
    }

    /// Offers the cells that cost at most `limit`, of a text that is the `columns` of its reference.
    #[inline(always)]
    pub fn offer(self, columns: &Range<usize>, limit: u32, picker: &mut EndPicker, ends: &mut Vec<End>) {
        let (first, mut cost) = (columns.start + self.position as usize + 1, self.cost);
        for (position, bit) in (first..=columns.end).zip((0..SIDE).rev()) {
            cost = cost + (self.rises >> bit & 1) - (self.falls >> bit & 1);
            if cost <= limit {
                picker.offer(position, cost.into(), ends);
            }
        }
    }
}

/// The words of one plane of a sequence, the first symbol in the lowest bit.
#[inline(always)]
pub fn plane_words(planes: &Planes, sequence: Encoded, plane: usize) -> impl Iterator<Item = u32> {
    planes.plane(sequence, plane).iter().flat_map(|&word| [word as u32, (word >> SIDE) as u32])
}

/// What tiles read and write.
pub struct Table<'a, V> {
    /// The planes of each word of the patterns.
    pub patterns: &'a [V],
    /// The rows of +1 and of −1 in each word of the column that has been reached.
    pub columns: &'a mut [[V; 2]],
    /// The planes of the next columns of the texts.
    pub text: [V; MOST_PLANES],
    /// The row above the next word.
    pub carry: Carry<V>,
    /// The row that was last watched. All ones in a lane that watched none.
    pub watched: Carry<V>,
}

type Tile<V> = fn(&mut Table<V>, usize, &V);

/// The kernels for one metric and number of planes.
pub struct Tiles<V> {
    one_watched: Tile<V>,
    two_watched: Tile<V>,
    four: Tile<V>,
}

impl<V: Lanes<Word = u32>> Tiles<V> {
    /// Chooses the kernels.
    pub fn new(metric: Metric, planes: usize) -> Self {
        with_planes!(planes, |PLANES| match metric {
            Metric::Edit => Self::of::<Edit, PLANES>(),
            Metric::Indel => Self::of::<FreeIndel, PLANES>(),
        })
    }

    fn of<S: Step, const PLANES: usize>() -> Self {
        Self {
            one_watched: tile::<V, S, PLANES, 1, true>,
            two_watched: tile::<V, S, PLANES, 2, true>,
            four: tile::<V, S, PLANES, 4, false>,
        }
    }

    /// Advances `words` over the text, and watches the row of the last one that has its bit in `watch`.
    #[inline(always)]
    pub fn advance(&self, table: &mut Table<V>, mut words: Range<usize>, watch: Option<V>) {
        let row = watch.unwrap_or(table.carry.minus);
        while !words.is_empty() {
            let (tile, height) = match words.len() {
                1 => (self.one_watched, 1),
                left if left < 4 + usize::from(watch.is_some()) => (self.two_watched, 2),
                _ => (self.four, 4),
            };
            tile(table, words.start, &row);
            words.start += height;
        }
    }
}

fn tile<V: Lanes<Word = u32>, S: Step, const PLANES: usize, const WORDS: usize, const WATCH: bool>(
    table: &mut Table<V>,
    first: usize,
    watch: &V,
) {
    watch.backend().enter(
        #[inline(always)]
        || {
            let patterns = &table.patterns.as_chunks::<PLANES>().0[first..][..WORDS];
            let stored = &mut table.columns[first..][..WORDS];
            let (watch, mut carry, mut watched) = (*watch, table.carry, table.watched);
            let mut columns = [Deltas { plus: watch, minus: watch }; WORDS];
            for (column, &[plus, minus]) in columns.iter_mut().zip(&*stored) {
                *column = Deltas { plus, minus };
            }
            let mut text = [watch; PLANES];
            text.copy_from_slice(&table.text[..PLANES]);
            for _ in 0..SIDE {
                let mut symbol = text;
                for plane in 0..PLANES {
                    (symbol[plane], text[plane]) = (text[plane].spread_top(), text[plane].add(text[plane]));
                }
                let mut below = carry;
                for word in 0..WORDS {
                    below = S::advance(&mut columns[word], differs(&patterns[word], &symbol), below).below;
                }
                // The row above leaves at the top of the word as the row below comes in.
                carry = Carry {
                    not_plus: carry.not_plus.shift_up(below.not_plus),
                    minus: carry.minus.shift_up(below.minus),
                };
                if WATCH {
                    watched.not_plus =
                        watched.not_plus.add(watched.not_plus).sub((below.not_plus & watch).equals(watch));
                    watched.minus = watched.minus.add(watched.minus).sub((below.minus & watch).equals(watch));
                }
            }
            for (stored, column) in stored.iter_mut().zip(columns) {
                *stored = [column.plus, column.minus];
            }
            (table.carry, table.watched) = (carry, watched);
        },
    );
}
