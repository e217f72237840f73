//! The two kernels for what lies between the common ends of a pair.
//!
//! A column's mismatches come from comparing its symbol with the rows a vector at a time. That is off the chain of
//! steps that sets the pace, and spares a table of masks. The step is from Myers 1999, the band from Hyyrö 2003.

use super::compare::{Comparer, WORD};
use crate::engine::bitvector::step::{Carry, Deltas, Step, Stepped};
use crate::simd::{Backend, Lanes};

/// The columns between two decisions on whether a band goes on.
const STRIDE: usize = 32;

/// A pattern, a text that is no longer, and the part of their table that is computed.
pub struct Table<'a, B> {
    pub backend: B,
    pub comparer: Comparer,
    pub pattern: &'a [u8],
    pub text: &'a [u8],
    /// Whether the query is the text.
    pub swapped: bool,
    /// The length of the common prefix.
    pub start: usize,
    /// The columns between that and the common suffix.
    pub width: usize,
}

/// For the rows of a word that mismatch its column, where the canonical traceback goes.
#[derive(Clone, Copy, Debug)]
pub struct MismatchMoves {
    pub diagonal: u64,
    /// Up and not left, if not along the diagonal.
    pub up: u64,
}

/// Which rows the [`MismatchMoves`] of a column are for.
#[derive(Clone, Copy)]
pub enum Layout {
    /// One word, which starts so many rows above the main diagonal.
    Band { above: usize },
    /// So many words, from the first row.
    Whole { words: usize },
}

impl<'a, B: Backend> Table<'a, B> {
    /// Finds the common ends. The suffix comes first, since a traceback takes all of it.
    #[inline(always)]
    pub fn new(backend: B, comparer: Comparer, pattern: &'a [u8], text: &'a [u8], swapped: bool) -> Self {
        let end = text.len() - comparer.common_suffix(backend, pattern, text);
        let start = comparer.common_prefix(backend, pattern, text).min(end);
        Self { backend, comparer, pattern, text, swapped, start, width: end - start }
    }

    /// How many more rows it has than columns.
    #[inline(always)]
    pub fn excess(&self) -> usize {
        self.pattern.len() - self.text.len()
    }

    /// The pattern's symbols from `first` on, padded if it ends within a word.
    #[inline(always)]
    fn word_of_rows(&self, first: usize) -> [u8; WORD] {
        let mut rows = [0; WORD];
        for at in (0..WORD).step_by(B::Lanes::<u8>::COUNT) {
            self.backend.load_padded(&self.pattern[self.pattern.len().min(first + at)..], 0).store(&mut rows[at..]);
        }
        rows
    }

    /// An insertion goes before a deletion, and it is a move up unless the pair is swapped.
    #[inline(always)]
    fn moves(&self, stepped: Stepped<u64>, column: Deltas<u64>) -> MismatchMoves {
        MismatchMoves {
            diagonal: stepped.substitutes,
            up: if self.swapped { stepped.below.not_plus } else { column.plus },
        }
    }

    /// The distance by every word of every column, for up to `MOST` words.
    #[inline(always)]
    pub fn whole<S: Step, const MOST: usize>(&self, mut moves: Option<&mut Vec<MismatchMoves>>) -> usize {
        let height = self.width + self.excess();
        let mut rows = [[0; WORD]; MOST];
        let rows = &mut rows[..if MOST == 1 { 1 } else { height.div_ceil(WORD).min(MOST) }];
        for (word, rows) in rows.iter_mut().enumerate() {
            *rows = self.word_of_rows(self.start + word * WORD);
        }
        let mut column = [Deltas { plus: u64::MAX, minus: 0 }; MOST];
        moves.iter_mut().for_each(|moves| moves.clear());
        for &byte in &self.text[self.start..][..self.width] {
            let symbol = self.comparer.symbol(self.backend, byte);
            let mut carry = Carry { not_plus: 0, minus: 0 };
            for (deltas, rows) in column.iter_mut().zip(&*rows) {
                let stepped = S::advance(deltas, symbol.mismatches(rows), carry);
                carry = stepped.below;
                if let Some(moves) = &mut moves {
                    moves.push(self.moves(stepped, *deltas));
                }
            }
        }
        let mut cost = self.width;
        for (word, deltas) in column[..rows.len()].iter().enumerate() {
            let own = u64::MAX >> ((word + 1) * WORD).saturating_sub(height);
            cost = cost + (deltas.plus & own).count_ones() as usize - (deltas.minus & own).count_ones() as usize;
        }
        cost
    }

    /// The distance if it is within `limit`, which is below a word, and otherwise more than that. Now and then it asks
    /// whether it `goes_on` after so many columns, with so many edits beyond the excess.
    ///
    /// The word slides down a row with each column, and holds every diagonal that such a path can reach. Above its first row
    /// the table goes on as column less row, whatever matches there, and rows below the last change nothing. Costs never
    /// fall along the last cell's diagonal, so that is where it counts.
    #[inline(always)]
    pub fn band<S: Step>(
        &self,
        limit: usize,
        goes_on: impl Fn(usize, usize) -> bool,
        mut moves: Option<&mut Vec<MismatchMoves>>,
    ) -> Option<(usize, Layout)> {
        let excess = self.excess();
        let above = (WORD - 1 - excess) / 2;
        let padded = self.word_of_rows(0);
        let rows = if self.pattern.len() < WORD { &padded } else { self.pattern };
        let last_window = rows.len() - WORD;
        let mut band = Deltas { plus: u64::MAX << above, minus: !(u64::MAX << above) };
        let mut cost = excess;
        let end = self.start + self.width;
        let mut column = self.start;
        moves.iter_mut().for_each(|moves| moves.clear());
        loop {
            for &byte in &self.text[column..end.min(column + STRIDE)] {
                // At either end of the pattern the window stays inside it, and the bits turn to their rows.
                let first = column.saturating_sub(above).min(last_window);
                let window = rows[first..].first_chunk().expect("the window is inside the pattern");
                let differs = self.comparer.symbol(self.backend, byte).mismatches(window);
                let before = band;
                let (stepped, stepped_column) =
                    S::slide(&mut band, differs.rotate_left((first + above).wrapping_sub(column) as u32));
                cost += (S::rises(before, &stepped) >> (above + excess) & 1) as usize * S::RISE;
                if cost > limit {
                    return Some((cost, Layout::Band { above }));
                }
                if let Some(moves) = &mut moves {
                    moves.push(self.moves(stepped, stepped_column));
                }
                column += 1;
            }
            if column == end {
                return Some((cost, Layout::Band { above }));
            }
            if !goes_on(column - self.start, cost - excess) {
                return None;
            }
        }
    }
}
