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
//!
//! The same pass can prove that the start is the table's corner, which spares the way back. The first cell gets a
//! *handicap* of 1, which lowers only paths from the corner. If the best cell is then the guess's end, with 1 less than
//! the guess, no other start reaches the guess and no path from the corner passes it. One from the corner does reach it,
//! since the guess is no more than the score of a real alignment. Otherwise the pair is tried again, with no handicap.

use std::cmp::Reverse;

use super::follow::Band;
use super::group::{Group, STRIPS_TO_START, first_row};
use super::guess::Guess;
use super::order::LONGEST_IN_A_LANE;
use super::scores::{NO_SCORE, ROWS, UnitScores};
use super::setup::{LocalPair, LocalPass, LocalSetup};
use super::sources::ScoreLookup;
use super::step::StripStep;
use super::tables::Tables;
use crate::engine::weighted::losses::{Losses, PairLosses};
use crate::engine::weighted::pack::{BandedTable, Member, Packing, pack};
use crate::model::ends::Cell;
use crate::model::extent::Overhang;
use crate::simd::{Backend, Word, kernel, lanes_of};

/// The rows of a step.
pub const STEP_ROWS: usize = STRIPS_TO_START * ROWS;

/// Scores are guessed for so many pairs at a time, until fewer than one in so many gets a band. Tuned on `local/illumina`.
const GUESSED_TOGETHER: usize = 32;
const GUESSES_FOR_A_BAND: usize = 4;

/// From this many columns on, an extension's best score so far rules out enough. No benchmark covers this.
const SHORTEST_EXTENDED: usize = 128;

/// Sliding lanes beat single pairs once their rows add up to this many times the longest's. It matters for `memory/nanopore:local`.
const FEWEST_SLIDING: usize = 2;

/// The band that holds every path that scores `least`, if it is narrow enough to pay, or is likely to become so.
///
/// A path that is ever `d` columns ahead has at most `min(columns − d, rows)` diagonal moves. Unless it may start there, it
/// also has gaps of `d` symbols in all, which cost no less than one gap of `d`. Each of the two limits on its moves bounds `d`.
/// With losses, the diagonals are only those that are live at first.
#[inline]
fn band_of<W: Word>(scores: &UnitScores, pass: &LocalPass<W>, pair: &LocalPair, least: i64) -> Option<BandedTable> {
    let start = pass.extent.start;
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
    let losses = pass.losses_of(pair);
    let is_extension = start == Overhang::Neither && !pass.knows_score && columns >= SHORTEST_EXTENDED;
    if below + above + 2 * STEP_ROWS >= columns && !is_extension && !losses.any() {
        return None;
    }
    let live = |own: usize, ahead: usize, losses: &Losses| {
        if losses.is_empty() {
            return ahead;
        }
        let rest = |left: usize| scores.highest * left as i64 - losses.with_left(left as i64 - STEP_ROWS as i64);
        // The true rest only falls with the symbols that are left, so no start is live beyond one that is dead.
        (0..ahead).step_by(ROWS).find(|&skipped| rest(own - skipped) < least).unwrap_or(ahead)
    };
    Some(BandedTable {
        rows: rows.min(columns + below) as u32,
        columns: columns.min(rows + above) as u32,
        below: live(rows, below, &losses.rows) as u32,
        above: live(columns, above, &losses.columns) as u32,
    })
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
    let mut guesses = Vec::with_capacity(pairs.len());
    let mut members = Vec::with_capacity(pairs.len());
    for (first, some) in (0..).step_by(GUESSED_TOGETHER).zip(pairs.chunks(GUESSED_TOGETHER)) {
        if !pass.knows_score && GUESSES_FOR_A_BAND * members.len() >= first {
            kernel!(setup.cpu, |backend| guess(backend, setup, pass, some, cells, &mut guesses));
        }
        guesses.resize(first + some.len(), Guess::NONE);
        for (index, pair) in (first..).zip(some) {
            let least = pair.least_after(0, cells[pair.index]).max(guesses[index].score);
            members.extend(band_of(&setup.scores, pass, pair, least).map(|shape| Member { index, shape }));
        }
    }
    let mut is_done = vec![false; pairs.len()];
    let mut tried = Vec::new();
    let mut on_borders = Vec::new();
    let packing = Packing { lanes: setup.lanes, strip_rows: ROWS, record_bytes: 0 };
    while !members.is_empty() {
        let mut again = Vec::new();
        for part in pack(&mut members, packing).into_iter().filter(|part| part.len() > 1) {
            tried.clear();
            on_borders.clear();
            let mut handicapped = 0;
            for (lane, &Member { index, .. }) in part.iter().enumerate() {
                let pair = &pairs[index];
                let guess = guesses[index];
                tried.push(LocalPair { least: pair.least.max(guess.score), ..pair.clone() });
                on_borders.push(cells[pair.index].take_if(|cell| cell.score < guess.score));
                handicapped |= u64::from(guess.end.is_some()) << lane;
            }
            let shape = BandedTable::around(part);
            let first_columns = shape.columns_of(0..STEP_ROWS).end;
            let start = BandStart { first_columns, columns: shape.columns as usize, handicapped, slides: false };
            descend(setup, tables, pass, start, &tried, cells);
            for (member, &on_border) in part.iter().zip(&on_borders) {
                let pair = &pairs[member.index];
                let guess = &mut guesses[member.index];
                let best = &mut cells[pair.index];
                let Some(end) = guess.end.take() else {
                    is_done[member.index] = best.is_some() || guess.score <= pair.least;
                    *best = best.or(on_border);
                    continue;
                };
                let found = best.expect("the guess of a pair of bases is the score of an alignment");
                is_done[member.index] = found == Cell { score: guess.score, ..end };
                if is_done[member.index] {
                    *best = Some(end);
                    tables.clues[pair.index].start = Some(Cell { score: 0, reference: 0, query: 0 });
                } else {
                    *best = on_border;
                    guess.score = found.score;
                    again.push(*member);
                }
            }
        }
        members = again;
    }
    let mut is_done = is_done.into_iter();
    pairs.retain(|_| is_done.next() == Some(false));
}

/// Finds the starts of those `pairs` whose peaks leave them a few diagonals, and leaves the others.
pub fn run_sliding<W: Word>(
    setup: &LocalSetup<W>,
    tables: &mut Tables,
    pass: &LocalPass<W>,
    pairs: &mut Vec<LocalPair>,
    cells: &mut [Option<Cell>],
) {
    // A lane's profile would have to be made anew for each step.
    if pass.losses.is_empty() || pass.lookup == ScoreLookup::QueryProfiles {
        return;
    }
    let pass = &pass.anchored();
    // Seeds would give the columns losses too.
    let are_from_peaks = |losses: &PairLosses| losses.any() && losses.columns.is_empty();
    let mut tight = Vec::from_iter(pairs.extract_if(.., |pair| are_from_peaks(pass.losses_of(pair))));
    tight.sort_unstable_by_key(|pair| Reverse(pair.reference.len()));
    let mut waiting = tight.as_slice();
    while let [longest, others @ ..] = waiting {
        let (part, rest) = waiting.split_at(waiting.len().min(setup.lanes));
        if part.iter().map(|pair| pair.reference.len()).sum::<usize>() < FEWEST_SLIDING * longest.reference.len() {
            pairs.push(longest.clone());
            waiting = others;
            continue;
        }
        let live_in_first_row = |pair: &LocalPair| {
            let rows = pair.reference.len() as i64;
            let rest = setup.scores.highest * rows - pass.losses_of(pair).rows.with_left(rows - STEP_ROWS as i64);
            setup.scores.longest_extension(rest - pair.least).expect("the way back reaches its score")
        };
        let columns = part.iter().map(|pair| pair.query.len()).fold(0, usize::max);
        let first_columns = columns.min(part.iter().map(live_in_first_row).fold(0, usize::max) + STEP_ROWS);
        descend(setup, tables, pass, BandStart { first_columns, columns, handicapped: 0, slides: true }, part, cells);
        waiting = rest;
    }
}

/// Appends the guess for each of `pairs`, if the scores allow for guesses. A guess keeps its end only if the pair is to get
/// a handicap, and then has that taken off its score. `cells` are the best on the borders.
#[inline(always)]
fn guess<B: Backend, W: Word>(
    backend: B,
    setup: &LocalSetup<W>,
    pass: &LocalPass<W>,
    pairs: &[LocalPair],
    cells: &[Option<Cell>],
    guesses: &mut Vec<Guess>,
) {
    let Some(guesser) = &setup.guesser else { return };
    for pair in pairs {
        let guess = guesser.guess::<B::Lanes<W>>(backend, &setup.scores, pass.codes, pair, pass.extent.end);
        // A long pair would lose more by a second try than the way back takes.
        let end = guess.end.filter(|end| {
            pass.leaves_clues
                && !pass.notes_peaks(pair)
                && end.score > pair.least_after(usize::MAX, cells[pair.index])
                && pass.has_only_bases(pair)
        });
        guesses.push(Guess { score: guess.score - i64::from(end.is_some()), end });
    }
}

/// How the lanes of a band begin.
struct BandStart {
    /// The columns of the first step, and the most of any.
    first_columns: usize,
    columns: usize,
    /// The lanes whose first cell has a handicap.
    handicapped: u64,
    /// As in a [`Band`].
    slides: bool,
}

/// Gives each of `pairs` a lane, and finds its best cell within a band.
fn descend<W: Word>(
    setup: &LocalSetup<W>,
    tables: &mut Tables,
    pass: &LocalPass<W>,
    BandStart { first_columns, columns, mut handicapped, slides }: BandStart,
    pairs: &[LocalPair],
    cells: &mut [Option<Cell>],
) {
    let start = pass.extent.start;
    let mut group = Group::new(&mut tables.cursors, &pairs[0]);
    pairs.iter().enumerate().for_each(|(lane, pair)| group.start(pass, tables, lane, pair, cells));
    let mut losses: Vec<&PairLosses> = Vec::new();
    if pairs.iter().any(|pair| pass.losses_of(pair).any()) {
        losses.extend(pairs.iter().map(|pair| pass.losses_of(pair)));
    }
    let mut shortest = pairs.iter().map(|pair| pair.query.len()).fold(usize::MAX, usize::min);
    let mut window = 0..first_columns;
    let loaded = if slides { first_columns } else { columns };
    tables.load(setup, pass, group.busy, loaded, Some(&first_row(&setup.scores, start, window.end)));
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
            handicapped: std::mem::take(&mut handicapped),
        };
        let rows = step.take(setup, pass, tables);
        group.advance(setup, pass, tables, rows, cells);
        let band = Band { lanes: group.busy, window, columns, losses: &losses, slides };
        let Some(next) = tables.follow(setup, pass, &band) else { return };
        window = next;
        if slides {
            let columns_left = lanes_of(group.busy).map(|lane| tables.cursors.columns_after(lane, 0) as usize);
            shortest = columns_left.fold(usize::MAX, usize::min);
            tables.load(setup, pass, group.busy, window.end, None);
        }
    }
}
