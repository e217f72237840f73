//! The tracebacks of a group, all together: each is a bit, and they go up the table a row at a time.
//!
//! Only the cells that a path reaches are visited. Most moves are matches, which need no
//! note; the other moves are noted as they come, and handed to their lanes now and then.

use std::cmp::Reverse;

use super::gains::LaneGains;
use super::moves::{self, MoveMasks};
use super::strips::{StripColumns, Vectors};
use super::traceback::Traceback;
use crate::model::cigar::Op;
use crate::simd::{Lanes, lanes_of, prefetch};

/// How many cells with edits are noted before they are handed on, so that the notes stay in the first-level cache.
const NOTED: usize = 512;

/// How many cells up its diagonal a path's record is fetched. Tuned on `affine-cigar/rrna`.
const FETCHED_AHEAD: usize = 6;

/// The lanes that leave one cell of `row` by unequal symbols, by an insertion and by a deletion.
#[derive(Clone, Copy, Debug, Default)]
struct EditedLanes {
    row: usize,
    lanes: [u64; 3],
}

/// The lanes that reach the cell of a `column` by the diagonal, and by each piece's insertion.
#[derive(Clone, Copy, Debug, Default)]
struct Arrival {
    column: usize,
    diagonal: u64,
    insertions: [u64; 2],
}

/// The moves of a group.
#[derive(Clone, Copy)]
pub struct GroupRecord<'a> {
    pub bytes: &'a [u8],
    pub vectors: &'a Vectors,
    pub spans: &'a [StripColumns],
    pub strip_rows: usize,
}

impl<'a> GroupRecord<'a> {
    #[inline(always)]
    fn span_of(self, row: usize) -> &'a StripColumns {
        &self.spans[(row - 1) >> self.strip_rows.ilog2()]
    }

    /// Where the cell of each column of `row` lies, given the `size` of a vector's record.
    #[inline(always)]
    fn cells_of(self, row: usize, size: usize) -> impl Fn(usize) -> usize {
        let StripColumns { recorded, start, .. } = self.span_of(row);
        let rows = self.strip_rows;
        let first = (start + ((row - 1) & (rows - 1)) * size).wrapping_sub((recorded.start + 1) * rows * size);
        move |column| first.wrapping_add(column.wrapping_mul(rows * size))
    }
}

/// The memory of the tracebacks.
#[derive(Debug, Default)]
pub struct GroupTraceback {
    /// The arrivals in the row at hand and in the row above, from right to left.
    here: Vec<Arrival>,
    above: Vec<Arrival>,
    edits: Vec<EditedLanes>,
}

impl GroupTraceback {
    /// Takes the `tracebacks` of the lanes that are `wanted` to the table's first cell. Gives the lanes that stray
    /// from the record on the way.
    #[inline(always)]
    pub fn run<V: Lanes, const P: usize>(
        &mut self,
        backend: V::Backend,
        gains: &LaneGains,
        record: GroupRecord,
        tracebacks: &mut [Traceback],
        wanted: u64,
    ) -> u64 {
        let size = moves::vector_bytes(V::COUNT, P);
        let plane_size = V::COUNT.div_ceil(8);
        let (rows, columns) =
            (record.vectors.rows.as_vectors::<V>(backend), record.vectors.columns.as_vectors::<V>(backend));
        let mut waiting: Vec<usize> = lanes_of(wanted).collect();
        waiting.sort_unstable_by_key(|&lane| Reverse(tracebacks[lane].row));
        let width = waiting.iter().map(|&lane| tracebacks[lane].column).max().unwrap_or(0);
        self.edits.resize(self.edits.len().max(NOTED + width), EditedLanes::default());
        let mut here = &mut self.here;
        let mut above = &mut self.above;
        let edits = self.edits.as_mut_slice();
        let mut waiting = waiting.as_slice();
        let mut noted = 0;
        let mut strays = 0;
        above.clear();
        for row in (1..=waiting.first().map_or(0, |&lane| tracebacks[lane].row)).rev() {
            (here, above) = (above, here);
            above.clear();
            while let Some(&lane) = waiting.first().filter(|&&lane| tracebacks[lane].row == row) {
                let column = tracebacks[lane].column;
                match here.binary_search_by_key(&Reverse(column), |arrival| Reverse(arrival.column)) {
                    Ok(place) => here[place].diagonal |= 1 << lane,
                    Err(place) => here.insert(place, Arrival { column, diagonal: 1 << lane, insertions: [0; 2] }),
                }
                waiting = &waiting[1..];
            }
            let [cells, ahead] = [row, row.saturating_sub(FETCHED_AHEAD).max(1)].map(|row| record.cells_of(row, size));
            let leftmost = record.span_of(row).recorded.start + 1;
            let recorded = record.span_of(row).recorded.len();
            let mut arrivals = here.iter().peekable();
            let codes = rows[row - 1];
            while let Some(&Arrival { mut column, diagonal, insertions }) = arrivals.next() {
                let mut moves = MoveMasks { diagonal, insertions, deletions: [0; 2] };
                // Each turn is a cell. Only deletions lead to another in the same row.
                while column > 0 {
                    if column.wrapping_sub(leftmost) >= recorded {
                        strays |= moves.diagonal | moves.gaps()[0] | moves.gaps()[1];
                        break;
                    }
                    let cell = &record.bytes[cells(column)..][..size];
                    prefetch(record.bytes, ahead(column.wrapping_sub(FETCHED_AHEAD)));
                    let plane = |plane: usize| {
                        let mut bytes = [0; 8];
                        bytes[..plane_size].copy_from_slice(&cell[plane * plane_size..][..plane_size]);
                        u64::from_le_bytes(bytes)
                    };
                    // A gain that was raised may seem to tie.
                    let may_pair = |lanes: u64| match gains.has_raised_gains {
                        false => lanes,
                        true => lanes_of(lanes).fold(lanes, |lanes, lane| {
                            let task = tracebacks[lane].task;
                            let pairing = gains.pairing(task.query[row - 1], task.reference[column - 1]);
                            lanes ^ u64::from(pairing.is_none()) << lane
                        }),
                    };
                    moves = moves.next::<P>(plane, may_pair);
                    let [insertions, deletions] = moves.gaps();
                    let unequal = moves.diagonal & !codes.equals(columns[column - 1]).top_bits();
                    edits[noted] = EditedLanes { row, lanes: [unequal, insertions, deletions] };
                    noted += usize::from(unequal | insertions | deletions != 0);
                    if insertions != 0 {
                        match above.last_mut().filter(|last| last.column == column) {
                            Some(last) => last.insertions = moves.insertions,
                            None => above.push(Arrival { column, diagonal: 0, insertions: moves.insertions }),
                        }
                    }
                    column -= 1;
                    if moves.diagonal != 0 {
                        above.push(Arrival { column, diagonal: moves.diagonal, insertions: [0; 2] });
                    }
                    if deletions == 0 {
                        break;
                    }
                    let joins = arrivals.next_if(|arrival| arrival.column == column).copied().unwrap_or_default();
                    (moves.diagonal, moves.insertions) = (joins.diagonal, joins.insertions);
                }
            }
            if noted >= NOTED || row == 1 {
                hand_on(gains, &edits[..std::mem::take(&mut noted)], tracebacks);
            }
        }
        lanes_of(wanted & !strays).for_each(|lane| tracebacks[lane].finish());
        strays
    }
}

#[inline(always)]
fn hand_on(gains: &LaneGains, edits: &[EditedLanes], tracebacks: &mut [Traceback]) {
    for &EditedLanes { row, lanes: [unequal, insertions, deletions] } in edits {
        for lane in lanes_of(unequal | insertions | deletions) {
            let traceback = &mut tracebacks[lane];
            let kind = (insertions >> lane & 1) + 2 * (deletions >> lane & 1);
            // Only nucleotide codes let unequal symbols match.
            let pairing = if gains.weights.matching.has_codes() { traceback.pairing(gains, row) } else { None };
            traceback.edit(row, [pairing.unwrap_or(Op::Mismatch), Op::Insertion, Op::Deletion][kind as usize % 3]);
        }
    }
}
