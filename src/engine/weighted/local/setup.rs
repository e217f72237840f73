//! What stays the same while the lanes work: for an engine, and for one pass over some pairs.

use std::ops::Range;

use super::grid::{Grid, has_grid};
use super::guess::Guesser;
use super::height::low_bits;
use super::kernel::GapScores;
use super::scores::{Tiling, UnitScores};
use super::sources::ScoreLookup;
use crate::engine::weighted::keys::{Keys, PICKED_CODES};
use crate::engine::weighted::losses::{LAST_BASE, PairLosses};
use crate::engine::weighted::profiles::{WeightRows, weight_rows};
use crate::model::ends::Cell;
use crate::model::extent::{Overhang, Partial};
use crate::simd::{Backend, Cpu, Lanes, Word, dispatch};

/// The lanes of the widest vector.
pub const MOST_LANES: usize = 64;

/// The codes of 0 after each sequence, so that a block can be read from any place up to its end.
pub const PADDING: usize = 16;

/// For a shorter pair, the score alone gives the way back a narrow band. Time `local/protein` when it changes.
const SHORTEST_NOTED: usize = 256;

/// The back end, and the weights in words `W`.
#[derive(Debug)]
pub struct LocalSetup<W> {
    pub cpu: Cpu,
    /// The lanes of a vector.
    pub lanes: usize,
    pub scores: UnitScores,
    pub tiling: Tiling,
    /// For each code of a query, its score against each of a reference.
    pub code_scores: WeightRows<W>,
    /// Each is set where the back end can use it.
    pub keys: Option<Keys>,
    pub grid: Option<Grid>,
    pub guesser: Option<Guesser>,
}

impl<W: Word> LocalSetup<W> {
    pub fn new(cpu: Cpu, scores: UnitScores, tiling: Tiling) -> Self {
        fn uses_grid<B: Backend, W: Word>(_: B) -> bool {
            has_grid::<B, W>()
        }
        let keys = Keys::new::<W>(cpu, |row, column| scores.of(row, column));
        let grid = dispatch!(cpu, |backend| uses_grid::<_, W>(backend)).then(|| Grid::new(&scores));
        let code_scores = weight_rows(|query, reference| low_bits(scores.of(reference, query).unwrap_or(0)));
        let guesser = Guesser::new(&scores);
        Self { cpu, lanes: cpu.vector_bytes() / size_of::<W>(), scores, tiling, code_scores, keys, grid, guesser }
    }

    /// The vectors of a column's slot.
    #[inline(always)]
    pub fn stride(&self) -> usize {
        1 + self.scores.pieces.len()
    }

    /// What the first piece and the last add to a cell for a gap's first symbol.
    #[inline(always)]
    pub fn first_symbol_scores(&self) -> [W; 2] {
        let pieces = &self.scores.pieces;
        [pieces[0], pieces[pieces.len() - 1]].map(|piece| low_bits(-piece.open - piece.extend))
    }

    /// The gaps' scores in all lanes. One piece stands twice.
    #[inline(always)]
    pub fn gap_scores<V: Lanes<Word = W>>(&self, backend: V::Backend) -> GapScores<V> {
        let pieces = &self.scores.pieces;
        let open = self.first_symbol_scores();
        let extend = [pieces[0], pieces[pieces.len() - 1]].map(|piece| low_bits(-piece.extend));
        GapScores {
            first_symbol: [V::splat(backend, open[0]), V::splat(backend, open[1])],
            extend: [V::splat(backend, extend[0]), V::splat(backend, extend[1])],
        }
    }
}

/// What the pairs of one pass share.
#[derive(Clone, Copy, Debug)]
pub struct LocalPass<'a, W> {
    /// The codes of all sequences, each with its padding.
    pub codes: &'a [W],
    /// No code is as large.
    pub code_count: usize,
    pub extent: Partial,
    /// Whether the best cell's place is wanted.
    pub locates: bool,
    /// Whether no cell scores more than the least that is wanted, so that the first row to do so ends the search.
    pub knows_score: bool,
    /// Whether the search for each start follows, and is to get a [clue](super::clue).
    pub leaves_clues: bool,
    /// Those of each pair of the batch, as far as any has some.
    pub losses: &'a [PairLosses],
    pub lookup: ScoreLookup,
    /// Where scores are [by rows](ScoreLookup::RowProfile): the codes of the query, and a bit for each that it has.
    pub shared_query: &'a [u8],
    pub shared_codes: u64,
}

impl<'a, W: Word> LocalPass<'a, W> {
    /// The losses of `pair`.
    #[inline]
    pub fn losses_of(&self, pair: &LocalPair) -> &'a PairLosses {
        self.losses.get(pair.index).unwrap_or(PairLosses::NONE)
    }

    /// Whether the peaks of `pair` are noted for the way back.
    #[inline]
    pub fn notes_peaks(&self, pair: &LocalPair) -> bool {
        self.leaves_clues && pair.query.len().min(pair.reference.len()) >= SHORTEST_NOTED
    }

    /// Whether no code of `pair` is above `most`.
    #[inline(always)]
    pub fn is_within(&self, pair: &LocalPair, most: u8) -> bool {
        let largest = |sequence: &Range<usize>| self.codes[sequence.clone()].iter().copied().fold(W::default(), W::max);
        self.code_count <= usize::from(most) + 1
            || largest(&pair.query).max(largest(&pair.reference)).into() <= most.into()
    }

    /// Whether `pair` has only the four bases.
    #[inline(always)]
    pub fn has_only_bases(&self, pair: &LocalPair) -> bool {
        self.is_within(pair, LAST_BASE)
    }

    /// Whether the highest cell is the answer, wherever it is.
    #[inline(always)]
    pub fn takes_peak(&self) -> bool {
        !self.locates && self.extent.end == Overhang::Both
    }

    /// The same pass for [`Goal::Start`](super::Goal::Start), whose paths all start in the corner. Cells off them then
    /// fall, and can be dropped.
    pub fn anchored(self) -> Self {
        Self { extent: Partial { start: Overhang::Neither, ..self.extent }, ..self }
    }

    /// Whether shuffles can look up all its codes.
    #[inline(always)]
    pub fn are_picked(&self) -> bool {
        self.code_count <= PICKED_CODES
    }
}

/// An encoded search. Empty ones are removed before any pass.
#[derive(Clone, Debug)]
pub struct LocalPair {
    /// Its place in the batch.
    pub index: usize,
    /// The places of its sequences among the codes.
    pub query: Range<usize>,
    pub reference: Range<usize>,
    /// The least score that is wanted, in units.
    pub least: i64,
}

impl LocalPair {
    /// Lets `cell`, whose place is among the codes, replace a worse `best`.
    #[inline]
    pub fn offer(&self, cell: Cell, best: &mut Option<Cell>) {
        let cell =
            Cell { reference: cell.reference - self.reference.start, query: cell.query - self.query.start, ..cell };
        if best.is_none_or(|best| cell.preference() < best.preference()) {
            *best = Some(cell);
        }
    }

    /// The least score that can replace `best` in the rows after the first `rows`.
    #[inline]
    pub fn least_after(&self, rows: usize, best: Option<Cell>) -> i64 {
        best.map_or(self.least, |best| best.score + i64::from(best.reference <= rows))
    }
}
