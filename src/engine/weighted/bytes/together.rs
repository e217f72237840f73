//! The tracebacks of a group, all together: each is a bit, and they go up the table a row at a time.
//!
//! Only the cells between the leftmost and the rightmost path are visited. Most moves are matches, which need no
//! note; the other moves are noted as they come, and handed to their lanes now and then.

use std::cmp::Reverse;

use super::gains::LaneGains;
use super::moves::{self, Moves};
use super::strips::{Span, Vectors};
use super::traceback::Traceback;
use crate::model::cigar::Op;
use crate::simd::{Lanes, prefetch};

/// How many cells with edits are noted before they are handed on, so that the notes stay in the first-level cache.
const NOTED: usize = 512;

/// How many cells up its diagonal a path's record is fetched. Set by `affine-cigar/rrna`.
const FETCHED_AHEAD: usize = 6;

/// The lanes that leave one cell of `row` by unequal symbols, by an insertion and by a deletion.
#[derive(Clone, Copy, Debug, Default)]
struct Edits {
    row: usize,
    lanes: [u64; 3],
}

/// The moves of a group.
#[derive(Clone, Copy)]
pub struct GroupRecord<'a> {
    pub bytes: &'a [u8],
    pub vectors: &'a Vectors,
    pub spans: &'a [Span],
    pub strip_rows: usize,
}

impl GroupRecord<'_> {
    /// Where the cell of each column of `row` lies, given the `size` of a vector's record.
    #[inline(always)]
    fn cells_of(self, row: usize, size: usize) -> impl Fn(usize) -> usize {
        let ((columns, start), rows) = (&self.spans[(row - 1) >> self.strip_rows.ilog2()], self.strip_rows);
        let first = (start + ((row - 1) & (rows - 1)) * size).wrapping_sub((columns.start + 1) * rows * size);
        move |column| first.wrapping_add(column.wrapping_mul(rows * size))
    }
}

/// The memory of the tracebacks.
#[derive(Debug, Default)]
pub struct Together {
    /// For each column, the lanes that reach its cell of the row at hand by the diagonal, and by each piece's insertion.
    arrivals: Vec<[u64; 3]>,
    edits: Vec<Edits>,
}

impl Together {
    /// Takes the `tracebacks` of the lanes that are `wanted` to the table's first cell.
    #[inline(always)]
    pub fn run<V: Lanes, const P: usize>(
        &mut self,
        backend: V::Backend,
        gains: &LaneGains,
        record: GroupRecord,
        tracebacks: &mut [Traceback],
        wanted: u64,
    ) {
        let (size, plane_size) = (moves::vector_bytes(V::COUNT, P), V::COUNT.div_ceil(8));
        let (rows, columns) =
            (record.vectors.rows.as_vectors::<V>(backend), record.vectors.columns.as_vectors::<V>(backend));
        let mut waiting: Vec<usize> = lanes_of(wanted).collect();
        waiting.sort_unstable_by_key(|&lane| Reverse(tracebacks[lane].row));
        let width = waiting.iter().map(|&lane| tracebacks[lane].column).max().unwrap_or(0);
        self.arrivals.clear();
        self.arrivals.resize(width + 1, [0; 3]);
        self.edits.resize(self.edits.len().max(NOTED + width), Edits::default());
        let (mut waiting, mut noted, mut first, mut last) = (waiting.as_slice(), 0, usize::MAX, 0);
        for row in (1..=waiting.first().map_or(0, |&lane| tracebacks[lane].row)).rev() {
            while let Some(&lane) = waiting.first().filter(|&&lane| tracebacks[lane].row == row) {
                let column = tracebacks[lane].column;
                self.arrivals[column][0] |= 1 << lane;
                (first, last, waiting) = (first.min(column), last.max(column), &waiting[1..]);
            }
            let [cells, ahead] = [row, row.saturating_sub(FETCHED_AHEAD).max(1)].map(|row| record.cells_of(row, size));
            let (mut column, mut before) = (last, Moves::default());
            while column > 0 && (column >= first || before.gaps()[1] != 0) {
                let [diagonal, by_first, by_second] = self.arrivals[column];
                if diagonal | by_first | by_second | before.gaps()[1] == 0 {
                    self.arrivals[column][0] = std::mem::take(&mut before).diagonal;
                    column -= 1;
                    continue;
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
                        lanes
                            ^ u64::from(gains.pairing(task.query[row - 1], task.reference[column - 1]).is_none())
                                << lane
                    }),
                };
                let moves = Moves { diagonal, insertions: [by_first, by_second], ..before }.next::<P>(plane, may_pair);
                self.arrivals[column] = [before.diagonal, moves.insertions[0], moves.insertions[1]];
                let ([insertions, deletions], equal) =
                    (moves.gaps(), rows[row - 1].equals(columns[column - 1]).top_bits());
                self.edits[noted] = Edits { row, lanes: [moves.diagonal & !equal, insertions, deletions] };
                noted += usize::from(moves.diagonal & !equal | insertions | deletions != 0);
                (column, before) = (column - 1, moves);
            }
            self.arrivals[column][0] = before.diagonal;
            first = column.max(1);
            while first <= last && self.arrivals[first] == [0; 3] {
                first += 1;
            }
            while last >= first && self.arrivals[last] == [0; 3] {
                last -= 1;
            }
            if first > last {
                (first, last) = (usize::MAX, 0);
            }
            if noted >= NOTED || row == 1 {
                hand_on(gains, &self.edits[..std::mem::take(&mut noted)], tracebacks);
            }
        }
        lanes_of(wanted).for_each(|lane| tracebacks[lane].finish());
    }
}

#[inline(always)]
fn hand_on(gains: &LaneGains, edits: &[Edits], tracebacks: &mut [Traceback]) {
    for &Edits { row, lanes: [unequal, insertions, deletions] } in edits {
        for lane in lanes_of(unequal | insertions | deletions) {
            let (traceback, kind) = (&mut tracebacks[lane], (insertions >> lane & 1) + 2 * (deletions >> lane & 1));
            // Only by IUPAC's rule do unequal symbols match.
            let pairing = if gains.weights.matching.iupac { traceback.pairing(gains, row) } else { None };
            traceback.edit(row, [pairing.unwrap_or(Op::Mismatch), Op::Insertion, Op::Deletion][kind as usize % 3]);
        }
    }
}

/// The lanes that have a bit in `lanes`.
#[inline(always)]
pub fn lanes_of(mut lanes: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (lanes != 0).then_some(lanes.trailing_zeros() as usize)?;
        lanes &= lanes - 1;
        Some(lane)
    })
}
