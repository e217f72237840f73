//! From a batch of pairs to passes: their codes, the cells on their borders, and which of them share the lanes.

use super::order::order;
use super::setup::{LocalPair, LocalPass, LocalSetup, MOST_LANES, PADDING};
use super::single::RowWindow;
use super::sources::ScoreLookup;
use super::tables::Tables;
use super::{banded, group, striped};
use crate::engine::weighted::encode::SymbolCoder;
use crate::engine::weighted::losses::{Losses, PairLosses};
use crate::model::ends::Cell;
use crate::model::error::BadSymbol;
use crate::model::extent::{Overhang, Partial};
use crate::simd::{Backend, Word, kernel};

// Time `memory/nanopore:local` when one of these changes.
/// Seeds are looked up for pairs of at least this length.
const SHORTEST_SEEDED: usize = 1000;
/// Where the start is free, they also need a least score of one part in this many of the highest. Less rules out few starts.
const LEAST_SCORE_FOR_SEEDS: i64 = 8;

/// A pair, and the least score that is wanted of it.
#[derive(Clone, Copy, Debug)]
pub struct Search<'a> {
    /// The columns of the table.
    pub query: &'a [u8],
    /// The rows of the table.
    pub reference: &'a [u8],
    /// A pair that scores less has no cell.
    pub least_score: i64,
    /// For [`Goal::Start`], the pair's [clue](super::clue).
    pub losses: &'a Losses,
}

impl Search<'_> {
    /// A search that costs no work and has no cell, in the place of one that is done otherwise.
    pub const NONE: Self = Self { query: &[], reference: &[], least_score: i64::MAX, losses: Losses::NONE };
}

/// What is wanted of a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The best score, in a cell whose place may be any.
    Score,
    /// The best cell.
    End,
    /// The same, and a [clue](super::clue) to the start.
    EndAndClue,
    /// The start of a best alignment. Both sequences are cut at the end that [`Goal::End`] gave, and `least_score` is its
    /// score. No earlier cell has that score, so on the reversed sequences every path with it starts in the corner.
    Start,
}

/// The engine, for lanes of words `W`.
#[derive(Debug)]
pub struct Solver<W> {
    pub setup: LocalSetup<W>,
    pub tables: Tables,
    window: RowWindow<W>,
    codes: Vec<W>,
    pairs: Vec<LocalPair>,
    /// Scratch space for seeds.
    kmers: Vec<u8>,
}

impl<W: Word> Solver<W> {
    pub fn new(setup: LocalSetup<W>) -> Self {
        Self {
            setup,
            tables: Tables::default(),
            window: RowWindow::default(),
            codes: Vec::new(),
            pairs: Vec::new(),
            kmers: Vec::new(),
        }
    }

    /// Replaces `cells` with the best cell of each search, from its whole table.
    pub fn run_whole(
        &mut self,
        extent: Partial,
        goal: Goal,
        searches: &[Search],
        cells: &mut Vec<Option<Cell>>,
    ) -> Result<(), BadSymbol> {
        let last_code = kernel!(self.setup.cpu, |backend| self.encode(backend, searches, goal == Goal::Start))?;
        let Self { setup, tables, window, codes, pairs, kmers } = self;
        let knows_score = goal == Goal::Start;
        cells.clear();
        pairs.retain(|pair| {
            let best = on_border(setup, extent, pair);
            cells.push(best);
            let least = pair.least_after(0, best);
            let shorter = pair.query.len().min(pair.reference.len());
            // An alignment has no more diagonal moves than the shorter sequence has symbols.
            shorter > 0 && least <= setup.scores.highest * shorter as i64 && !(knows_score && least > pair.least)
        });
        if goal == Goal::EndAndClue {
            tables.clues.clear();
            tables.clues.resize_with(searches.len(), Losses::default);
        }
        let pass = LocalPass {
            codes,
            code_count: usize::from(last_code) + 1,
            extent,
            locates: goal != Goal::Score,
            knows_score,
            leaves_clues: goal == Goal::EndAndClue,
            losses: &[],
            lookup: ScoreLookup::QueryProfiles,
            shared_query: &[],
            shared_codes: 0,
        };
        let losses = &find_losses(setup, &pass, searches, pairs, kmers);
        let pass = LocalPass { losses, ..pass };
        let allow = |pair: &LocalPair, score: i64| {
            pass.losses_of(pair).allow(score, setup.scores.highest, pair.reference.len(), pair.query.len())
        };
        debug_assert!(
            !knows_score || pairs.iter().all(|pair| allow(pair, pair.least)),
            "the first part of a best alignment scores no more than the peak of its last row"
        );
        // The ways to score a pair by itself, the quickest first, each with the largest code that it takes.
        let mut ways = [
            (ScoreLookup::Keys, setup.keys.as_ref().map(|keys| keys.last_code)),
            (ScoreLookup::Grid, setup.grid.as_ref().map(|grid| grid.last_code)),
            (ScoreLookup::QueryProfiles, Some(u8::MAX)),
        ]
        .map(|(lookup, most)| (lookup, most, Vec::new()));
        for alike in pairs.chunk_by_mut(|a, b| a.query == b.query) {
            let mut grouped = 0;
            if setup.keys.is_some() && pass.are_picked() && alike.len() >= 2 * setup.lanes {
                grouped = order(setup, &pass, alike, false);
                let shared_query: &[u8] = bytemuck::cast_slice(&codes[alike[0].query.clone()]);
                let shared_codes = shared_query.iter().fold(0, |codes, code| codes | 1 << code);
                group::run(
                    setup,
                    tables,
                    &LocalPass { lookup: ScoreLookup::RowProfile, shared_query, shared_codes, ..pass },
                    &alike[..grouped],
                    cells,
                );
            }
            for pair in &alike[grouped..] {
                let way = ways.iter_mut().find(|(_, most, _)| most.is_some_and(|most| pass.is_within(pair, most)));
                way.expect("profiles take all codes").2.push(pair.clone());
            }
        }
        for (lookup, _, pairs) in &mut ways {
            let pass = LocalPass { lookup: *lookup, ..pass };
            banded::run_sliding(setup, tables, &pass, pairs, cells);
            banded::run(setup, tables, &pass, pairs, cells);
            let mut grouped = order(setup, &pass, pairs, true);
            for pair in pairs.split_off(grouped) {
                if !striped::run(setup, tables, &pass, &pair, &mut cells[pair.index]) {
                    pairs.push(pair);
                }
            }
            if pairs.len() > grouped {
                grouped = order(setup, &pass, pairs, false);
            }
            group::run(setup, tables, &pass, &pairs[..grouped], cells);
            pairs[grouped..].iter().for_each(|pair| window.run(setup, tables, &pass, pair, &mut cells[pair.index]));
        }
        debug_assert!(
            pairs.iter().all(|pair| cells[pair.index].is_none_or(|cell| allow(pair, cell.score))),
            "each absent seed costs a path its price"
        );
        cells.iter_mut().flatten().for_each(|cell| cell.score *= setup.scores.unit);
        let is_possible = |(cell, search): (&Option<Cell>, &Search)| {
            let most = setup.scores.unit * setup.scores.highest * search.query.len().min(search.reference.len()) as i64;
            cell.is_none_or(|cell| {
                (search.least_score..=if knows_score { search.least_score } else { most }).contains(&cell.score)
            })
        };
        debug_assert!(
            cells.iter().zip(searches).all(is_possible),
            "a cell is wanted, and no pair scores above the highest"
        );
        Ok(())
    }

    /// Encodes each search as a pair, and gives the largest code. Neighbours that have one query share its codes.
    #[inline(always)]
    fn encode<B: Backend>(&mut self, backend: B, searches: &[Search], backwards: bool) -> Result<u8, BadSymbol> {
        let mut coder = SymbolCoder::new(backend, &self.setup.scores.codes);
        let mut used = 0;
        let scores = &self.setup.scores;
        let codes = &mut self.codes;
        let mut encode = {
            #[inline(always)]
            |sequence: &[u8]| {
                let place = used..used + sequence.len();
                // The coder writes whole vectors, and a guess reads one from within the padding.
                if codes.len() < place.end + PADDING + MOST_LANES {
                    codes.resize(place.end + PADDING + MOST_LANES, W::default());
                }
                coder.encode(sequence, &mut codes[used..]);
                codes[place.end..][..PADDING].fill(W::default());
                if backwards {
                    codes[place.clone()].reverse();
                }
                used = place.end + PADDING;
                place
            }
        };
        self.pairs.clear();
        let mut query = 0..0;
        for (index, search) in searches.iter().enumerate() {
            if index == 0 || !std::ptr::eq(search.query, searches[index - 1].query) {
                query = encode(search.query);
            }
            let least = scores.units_from(search.least_score);
            self.pairs.push(LocalPair { index, query: query.clone(), reference: encode(search.reference), least });
        }
        coder.last_code()
    }
}

/// The losses of each of `searches`, as far as any has some. `kmers` is scratch space.
fn find_losses<W: Word>(
    setup: &LocalSetup<W>,
    pass: &LocalPass<W>,
    searches: &[Search],
    pairs: &[LocalPair],
    kmers: &mut Vec<u8>,
) -> Vec<PairLosses> {
    let scores = &setup.scores;
    let is_anchored = pass.knows_score || pass.extent.start == Overhang::Neither;
    let suits_seeds = |pair: &LocalPair| {
        let shorter = pair.query.len().min(pair.reference.len());
        shorter >= SHORTEST_SEEDED
            && (is_anchored || pair.least >= scores.highest * shorter as i64 / LEAST_SCORE_FOR_SEEDS)
            && pass.has_only_bases(pair)
    };
    let mut losses = Vec::new();
    if !scores.takes_losses() {
        return losses;
    }
    for pair in pairs {
        let by_peaks = searches[pair.index].losses;
        let own = if !by_peaks.is_empty() {
            PairLosses { rows: by_peaks.clone(), columns: Losses::default() }
        } else if suits_seeds(pair) {
            PairLosses::by_seeds(
                scores.for_seeds(),
                &pass.codes[pair.reference.clone()],
                &pass.codes[pair.query.clone()],
                kmers,
            )
        } else {
            continue;
        };
        losses.resize_with(pair.index, PairLosses::default);
        losses.push(own);
    }
    losses
}

/// The best cell of the first row and the first column where an alignment may end, if it is wanted.
#[inline]
fn on_border<W>(setup: &LocalSetup<W>, Partial { start, end }: Partial, pair: &LocalPair) -> Option<Cell> {
    let gap = |length: usize, is_free: bool| if is_free { 0 } else { -setup.scores.gap(length) };
    let (rows, columns) = (pair.reference.len(), pair.query.len());
    let skips_rows = end.frees_reference() || rows == 0;
    let skips_columns = end.frees_query() || columns == 0;
    let best = if end == Overhang::Both || (skips_rows && columns == 0) || (skips_columns && rows == 0) {
        Some(Cell { score: 0, reference: 0, query: 0 })
    } else {
        let first_row =
            skips_rows.then(|| Cell { score: gap(columns, start.frees_query()), reference: 0, query: columns });
        let first_column =
            skips_columns.then(|| Cell { score: gap(rows, start.frees_reference()), reference: rows, query: 0 });
        let both = first_row.zip(first_column).map(|(a, b)| std::cmp::min_by_key(a, b, |cell| cell.preference()));
        both.or(first_row).or(first_column)
    };
    best.filter(|best| best.score >= pair.least)
}
