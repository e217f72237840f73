//! A pair in each lane, within the band that a high score allows. The band narrows as the lanes spend their slack.
//!
//! ```text
//!   ████████░░░░░░░░       The score is one that is wanted, known or guessed. A cell is *dead* once the highest score for
//!   ░██████████░░░░░       each diagonal move still to come could not lift it to that. Down a diagonal a cell rises by no
//!   ░░░░░█████░░░░░░       more, so a diagonal that is dead stays so. After each step, the lanes drop the columns that
//!   ░░░░░░░░████░░░░       are dead in all of them.
//! ```
//!
//! A guess comes from a greedy path or from a probe. One that was too high gives no cell, and its pair is left to the
//! other methods.

use std::cmp::Reverse;

use super::follow::Band;
use super::group::{Group, STRIPS_TO_START, first_row};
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

/// Scores are guessed for so many pairs at a time, until fewer than one in so many gets a band. Tuned as in `guess`.
const GUESSED_TOGETHER: usize = 32;
const GUESSES_FOR_A_BAND: usize = 4;

/// From this many columns on, an extension's best score so far rules out enough. No benchmark covers this.
const SHORTEST_EXTENDED: usize = 128;

// Tuned on `local/rrna`.
/// A *probe* takes so many diagonals on either side of the main one, only for a guess. It pays from this length on.
const PROBED_DIAGONALS: usize = 96;
const SHORTEST_PROBED: usize = 1024;
/// It takes pairs whose lengths differ by at most one part in this many, and its guess must be that part of the highest score.
const PROBED_PARTS: usize = 8;

/// Sliding lanes beat single pairs once their rows add up to this many times the longest's. It matters for `memory/nanopore:local`.
const FEWEST_SLIDING: usize = 2;

/// The band that holds every path that scores `least`, if it is narrow enough to pay, or `narrows` soon enough.
///
/// A path that is ever `d` columns ahead has at most `min(columns − d, rows)` diagonal moves. Unless it may start there, it
/// also has gaps of `d` symbols in all, which cost no less than one gap of `d`. Each of the two limits on its moves bounds `d`.
/// With losses, the diagonals are only those that are live at first.
#[inline]
fn band_of<W: Word>(
    scores: &UnitScores,
    pass: &LocalPass<W>,
    pair: &LocalPair,
    least: i64,
    narrows: bool,
) -> Option<BandedTable> {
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
    if below + above + 2 * STEP_ROWS >= columns && !narrows && !is_extension && !losses.any() {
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
        if let Some(guesser) = &setup.guesser
            && !pass.knows_score
            && GUESSES_FOR_A_BAND * members.len() >= first
        {
            kernel!(setup.cpu, |backend| guesser.guess_all(backend, &setup.scores, pass, some, &mut guesses));
        }
        guesses.resize(first + some.len(), NO_SCORE);
        for (index, pair) in (first..).zip(some) {
            let least = pair.least_after(0, cells[pair.index]).max(guesses[index]);
            members.extend(band_of(&setup.scores, pass, pair, least, false).map(|shape| Member { index, shape }));
        }
    }
    let mut probed = Vec::new();
    if pass.extent.end == Overhang::Both && pass.lookup == ScoreLookup::Keys && !pass.knows_score {
        probed = probe(setup, tables, pass, pairs, cells, &mut guesses, &members);
    }
    // Such bands start as wide as their tables, so `pack` would take them all for alike.
    probed.sort_unstable_by_key(|member| member.shape.below + member.shape.above);
    let mut is_done = vec![false; pairs.len()];
    let mut tried = Vec::new();
    let mut on_borders = Vec::new();
    let packing = Packing { lanes: setup.lanes, strip_rows: ROWS, record_bytes: 0 };
    let packed = pack(&mut members, packing).into_iter().filter(|part| part.len() > 1);
    for part in packed.chain(probed.chunks(setup.lanes).filter(|part| 2 * part.len() >= setup.lanes)) {
        tried.clear();
        on_borders.clear();
        for &Member { index, .. } in part {
            let pair = &pairs[index];
            tried.push(LocalPair { least: pair.least.max(guesses[index]), ..pair.clone() });
            on_borders.push(cells[pair.index].take_if(|cell| cell.score < guesses[index]));
        }
        let shape = BandedTable::around(part);
        let first_columns = shape.columns_of(0..STEP_ROWS).end;
        let start = BandStart { first_columns, columns: shape.columns as usize, course: Course::Narrows };
        descend(setup, tables, pass, start, &tried, cells);
        for (&Member { index, .. }, &on_border) in part.iter().zip(&on_borders) {
            let best = &mut cells[pairs[index].index];
            is_done[index] = best.is_some() || guesses[index] <= pairs[index].least;
            *best = best.or(on_border);
        }
    }
    let mut is_done = is_done.into_iter();
    pairs.retain(|_| is_done.next() == Some(false));
}

/// Raises the `guesses` of long `pairs` that are no `members` yet by a probe, which finds most of the score where the greedy
/// path is lost, and gives those that get a band. It stops at the first group where most get none.
fn probe<W: Word>(
    setup: &LocalSetup<W>,
    tables: &mut Tables,
    pass: &LocalPass<W>,
    pairs: &[LocalPair],
    cells: &mut [Option<Cell>],
    guesses: &mut [i64],
    members: &[Member],
) -> Vec<Member> {
    let suits = |&index: &usize| {
        let columns = pairs[index].query.len();
        (SHORTEST_PROBED..=LONGEST_IN_A_LANE).contains(&columns)
            && columns.abs_diff(pairs[index].reference.len()) <= columns / PROBED_PARTS
            && members.binary_search_by_key(&index, |member| member.index).is_err()
    };
    let mut probed = Vec::from_iter((0..pairs.len()).filter(suits));
    probed.sort_unstable_by_key(|&index| pairs[index].query.len());
    let mut banded = Vec::new();
    let score_alone = &LocalPass { locates: false, leaves_clues: false, ..*pass };
    for part in probed.chunks(setup.lanes).filter(|part| 2 * part.len() >= setup.lanes) {
        let tried = Vec::from_iter(part.iter().map(|&index| pairs[index].clone()));
        let on_borders = Vec::from_iter(tried.iter().map(|pair| cells[pair.index]));
        let columns = tried[tried.len() - 1].query.len();
        let start = BandStart { first_columns: PROBED_DIAGONALS + STEP_ROWS, columns, course: Course::Probes };
        descend(setup, tables, score_alone, start, &tried, cells);
        let before = banded.len();
        for ((&index, pair), on_border) in part.iter().zip(&tried).zip(on_borders) {
            let found = std::mem::replace(&mut cells[pair.index], on_border).map_or(NO_SCORE, |cell| cell.score);
            if found >= setup.scores.highest * (pair.query.len() / PROBED_PARTS) as i64 {
                guesses[index] = found;
                banded.extend(band_of(&setup.scores, pass, pair, found, true).map(|shape| Member { index, shape }));
            }
        }
        if 2 * (banded.len() - before) < part.len() {
            break;
        }
    }
    banded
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
        descend(setup, tables, pass, BandStart { first_columns, columns, course: Course::Slides }, part, cells);
        waiting = rest;
    }
}

/// How the lanes of a band begin.
struct BandStart {
    /// The columns of the first step, and the most of any.
    first_columns: usize,
    columns: usize,
    course: Course,
}

/// Which columns a band keeps.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Course {
    /// Those that are live in any lane.
    Narrows,
    /// Each lane's own live ones, as in a [`Band`] that slides.
    Slides,
    /// Those of a probe.
    Probes,
}

/// Gives each of `pairs` a lane, and finds its best cell within a band.
fn descend<W: Word>(
    setup: &LocalSetup<W>,
    tables: &mut Tables,
    pass: &LocalPass<W>,
    BandStart { first_columns, columns, course }: BandStart,
    pairs: &[LocalPair],
    cells: &mut [Option<Cell>],
) {
    let start = pass.extent.start;
    let slides = course == Course::Slides;
    let mut rows_done: usize = 0;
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
        };
        let rows = step.take(setup, pass, tables);
        group.advance(setup, pass, tables, rows, cells);
        rows_done += rows;
        let kept = (course == Course::Probes)
            .then(|| rows_done.saturating_sub(PROBED_DIAGONALS)..rows_done + PROBED_DIAGONALS + 1);
        let band = Band { lanes: group.busy, window, columns, losses: &losses, slides, kept };
        let Some(next) = tables.follow(setup, pass, &band) else { return };
        window = next;
        if slides {
            let columns_left = lanes_of(group.busy).map(|lane| tables.cursors.columns_after(lane, 0) as usize);
            shortest = columns_left.fold(usize::MAX, usize::min);
            tables.load(setup, pass, group.busy, window.end, None);
        }
    }
}
