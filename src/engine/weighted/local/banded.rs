//! A pair in each lane, within the band that a high score allows. The band narrows as the lanes spend their slack.
//!
//! ```text
//!   ████████░░░░░░░░       The score is one that is wanted, known or guessed. A cell is *dead* once the highest score for
//!   ░██████████░░░░░       each diagonal move still to come could not lift it to that. Down a diagonal a cell rises by no
//!   ░░░░░█████░░░░░░       more, so a diagonal that is dead stays so. After each step, the lanes drop the columns that
//!   ░░░░░░░░████░░░░       are dead in all of them.
//! ```
//!
//! A guess that was too high gives no cell, and its pair is left to the other methods.

use super::group::{Group, STRIPS_TO_START, first_row};
use super::order::LONGEST_IN_A_LANE;
use super::scores::{NO_SCORE, ROWS, UnitScores};
use super::setup::{LocalPair, LocalPass, LocalSetup};
use super::step::StripStep;
use super::tables::Tables;
use crate::engine::weighted::pack::{BandedTable, Member, Packing, pack};
use crate::model::ends::Cell;
use crate::model::extent::Overhang;
use crate::simd::{Backend, Word, kernel};

/// The rows of a step. A gap of as many fits a word, since the tiling allows for two of half that length.
pub const STEP_ROWS: usize = STRIPS_TO_START * ROWS;
const _: () = assert!(STEP_ROWS <= 2 * ROWS);

/// Scores are guessed for so many pairs at a time, until fewer than one in so many gets a band. Tuned on `local/illumina`.
const GUESSED_TOGETHER: usize = 32;
const GUESSES_FOR_A_BAND: usize = 4;

/// The band that holds every path from such a `start` that scores `least`, if it is narrow enough to pay.
///
/// A path that is ever `d` columns ahead has at most `min(columns − d, rows)` diagonal moves. Unless it may start there, it
/// also has gaps of `d` symbols in all, which cost no less than one gap of `d`. Each of the two limits on its moves bounds `d`.
#[inline]
fn band_of(scores: &UnitScores, start: Overhang, pair: &LocalPair, least: i64) -> Option<BandedTable> {
    let (rows, columns) = (pair.reference.len(), pair.query.len());
    if least <= NO_SCORE || columns > LONGEST_IN_A_LANE {
        return None;
    }
    let ahead = |own: usize, other: usize, is_free: bool| {
        let spare = |moves: usize, open: i64| (scores.highest * moves as i64 - least - open).max(0);
        if is_free {
            return own.min((spare(own, 0) / scores.highest) as usize);
        }
        let by_piece = scores.pieces.iter().map(|piece| {
            (spare(own, piece.open) / (scores.highest + piece.extend))
                .min(spare(other, piece.open).checked_div(piece.extend).unwrap_or(i64::MAX))
        });
        own.min(by_piece.fold(0, i64::max) as usize)
    };
    let below = ahead(rows, columns, start.frees_reference());
    let above = ahead(columns, rows, start.frees_query());
    let pays = below + above + 2 * STEP_ROWS < columns;
    let [rows, columns, below, above] =
        [rows.min(columns + below), columns.min(rows + above), below, above].map(|side| side as u32);
    pays.then_some(BandedTable { rows, columns, below, above })
}

/// Finds the best cells of those `pairs` for which a band pays, and leaves the others.
pub fn run<W: Word>(
    setup: &LocalSetup<W>,
    tables: &mut Tables,
    pass: &LocalPass<W>,
    pairs: &mut Vec<LocalPair>,
    cells: &mut [Option<Cell>],
) {
    if pairs.len() < 2 {
        return;
    }
    let pass = &if pass.knows_score { pass.anchored() } else { *pass };
    let mut guesses = Vec::new();
    let mut members = Vec::new();
    for (first, some) in (0..).step_by(GUESSED_TOGETHER).zip(pairs.chunks(GUESSED_TOGETHER)) {
        if !pass.knows_score && GUESSES_FOR_A_BAND * members.len() >= first {
            kernel!(setup.cpu, |backend| guess(backend, setup, pass, some, &mut guesses));
        }
        guesses.resize(first + some.len(), NO_SCORE);
        for (index, pair) in (first..).zip(some) {
            let least = pair.least_after(0, cells[pair.index]).max(guesses[index]);
            members.extend(band_of(&setup.scores, pass.extent.start, pair, least).map(|shape| Member { index, shape }));
        }
    }
    let mut is_done = vec![false; pairs.len()];
    let mut tried = Vec::new();
    let mut found = Vec::new();
    let packing = Packing { lanes: setup.lanes, strip_rows: ROWS, record_bytes: 0 };
    for part in pack(&mut members, packing).into_iter().filter(|part| part.len() > 1) {
        tried.clear();
        found.clear();
        for (lane, &Member { index, .. }) in part.iter().enumerate() {
            let pair = &pairs[index];
            tried.push(LocalPair { index: lane, least: pair.least.max(guesses[index]), ..pair.clone() });
            found.push(cells[pair.index].filter(|cell| cell.score >= guesses[index]));
        }
        descend(setup, tables, pass, BandedTable::around(part), &tried, &mut found);
        for (&Member { index, .. }, &found) in part.iter().zip(&found) {
            let best = &mut cells[pairs[index].index];
            is_done[index] = found.is_some() || guesses[index] <= pairs[index].least;
            *best = found.or(*best);
        }
    }
    let mut is_done = is_done.into_iter();
    pairs.retain(|_| is_done.next() == Some(false));
}

/// Appends the guess for each of `pairs`, if the scores allow for guesses.
#[inline(always)]
fn guess<B: Backend, W: Word>(
    backend: B,
    setup: &LocalSetup<W>,
    pass: &LocalPass<W>,
    pairs: &[LocalPair],
    guesses: &mut Vec<i64>,
) {
    let Some(guesser) = &setup.guesser else { return };
    for pair in pairs {
        guesses.push(guesser.guess::<B::Lanes<W>>(backend, &setup.scores, pass.codes, pair, pass.extent.end));
    }
}

/// Gives each of `pairs` a lane, and finds its best cell within `band`.
fn descend<W: Word>(
    setup: &LocalSetup<W>,
    tables: &mut Tables,
    pass: &LocalPass<W>,
    band: BandedTable,
    pairs: &[LocalPair],
    cells: &mut [Option<Cell>],
) {
    let start = pass.extent.start;
    let mut group = Group::new(&mut tables.cursors, &pairs[0]);
    pairs.iter().enumerate().for_each(|(lane, pair)| group.start(&mut tables.cursors, lane, pair, cells));
    let shortest = pairs.iter().map(|pair| pair.query.len()).fold(usize::MAX, usize::min);
    let mut window = band.columns_of(0..STEP_ROWS);
    tables.load(setup, pass, group.busy, band.columns as usize, Some(&first_row(&setup.scores, start, window.end)));
    loop {
        let step = StripStep {
            lanes: group.busy,
            strips: STRIPS_TO_START,
            left: window.start,
            right: window.end,
            shortest,
            floor: if start == Overhang::Both { group.shared_floor(setup, 0) } else { None },
            free_border: window.start == 0 && start.frees_reference(),
            border_lane: None,
        };
        let rows = step.take(setup, pass, tables);
        group.advance(setup, pass, &mut tables.cursors, rows, cells);
        let Some(next) = tables.follow(setup, pass, group.busy, window, band.columns as usize) else { return };
        window = next;
    }
}
