//! The search back to the starts of a vector of pairs, within the band that their scores allow.

use super::group::{Group, STRIPS_TO_START};
use super::order::LONGEST_IN_A_LANE;
use super::scores::{ROWS, UnitScores};
use super::setup::{LocalPair, LocalPass, LocalSetup};
use super::step::StripStep;
use super::tables::Tables;
use crate::engine::weighted::pack::{BandedTable, Member, Packing, pack};
use crate::model::ends::Cell;
use crate::simd::Word;

/// A wider band takes more strips in a step, since sliding it costs more. Tuned on `local/short-noisy:cigar`.
const DIAGONALS_FOR_A_STRIP: usize = 64;
const MOST_STRIPS: usize = 8;

/// The band that holds every path from the corner that has the pair's known score.
///
/// A path that is `d` columns ahead has gaps of `d` symbols in all, which cost no less than one gap of `d`. It has at most
/// `min(columns − d, rows)` diagonal moves, and each of those two limits bounds `d`.
#[inline]
fn band_of(scores: &UnitScores, pair: &LocalPair) -> BandedTable {
    let (rows, columns) = (pair.reference.len(), pair.query.len());
    let ahead = |own: usize, other: usize| {
        let by_piece = scores.pieces.iter().map(|piece| {
            let spare = |moves: usize| (scores.highest * moves as i64 - pair.least - piece.open).max(0);
            (spare(own) / (scores.highest + piece.extend))
                .min(spare(other).checked_div(piece.extend).unwrap_or(i64::MAX))
        });
        own.min(by_piece.fold(0, i64::max) as usize)
    };
    let below = ahead(rows, columns);
    let above = ahead(columns, rows);
    let [rows, columns, below, above] =
        [rows.min(columns + below), columns.min(rows + above), below, above].map(|side| side as u32);
    BandedTable { rows, columns, below, above }
}

/// Finds the starts of those `pairs` for which a band pays, and leaves the others.
pub fn run<W: Word>(
    setup: &LocalSetup<W>,
    tables: &mut Tables,
    pass: &LocalPass<W>,
    pairs: &mut Vec<LocalPair>,
    cells: &mut [Option<Cell>],
) {
    let member = |(index, pair): (usize, &LocalPair)| {
        let shape = band_of(&setup.scores, pair);
        let width = (shape.below + shape.above) as usize + 2 * STRIPS_TO_START * ROWS;
        (width < pair.query.len() && pair.query.len() <= LONGEST_IN_A_LANE).then_some(Member { index, shape })
    };
    let mut members = Vec::from_iter(pairs.iter().enumerate().filter_map(member));
    let pass = &pass.anchored();
    let mut is_done = vec![false; pairs.len()];
    let packing = Packing { lanes: setup.lanes, strip_rows: ROWS, record_bytes: 0 };
    for part in pack(&mut members, packing).into_iter().filter(|part| part.len() > 1) {
        let band = BandedTable::around(part);
        let mut group = Group::new(&mut tables.cursors, &pairs[0]);
        for (lane, member) in part.iter().enumerate() {
            group.start(&mut tables.cursors, lane, &pairs[member.index], cells);
            is_done[member.index] = true;
        }
        let shortest = part.iter().map(|member| pairs[member.index].query.len()).fold(usize::MAX, usize::min);
        tables.load(setup, pass, group.busy, band.columns as usize, Some(&[W::default()]));
        let strips = STRIPS_TO_START.max((band.below + band.above) as usize / DIAGONALS_FOR_A_STRIP).min(MOST_STRIPS);
        let mut top = 0;
        let mut window = 0..0;
        while group.busy != 0 {
            // No end is looked for on the border, so that is a column before the band.
            let columns = band.columns_of(top..top + strips * ROWS);
            let columns = columns.start.saturating_sub(1)..columns.end;
            tables.slide(setup, pass, std::mem::replace(&mut window, columns.clone()), columns);
            let lanes = group.busy;
            let left = window.start;
            let right = window.end;
            let step =
                StripStep { lanes, strips, left, right, shortest, floor: None, free_border: false, border_lane: None };
            top += step.take(setup, pass, tables);
            group.advance(setup, pass, &mut tables.cursors, strips * ROWS, cells);
        }
    }
    let mut is_done = is_done.into_iter();
    pairs.retain(|_| is_done.next() == Some(false));
}
