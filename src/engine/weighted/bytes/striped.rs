//! The whole table of one short pair, a row at a time, with the reference striped over lanes of 16 bits (Farrar 2007).
//!
//! ```text
//!   lane       3   2   1   0        Each lane has a share of the columns, and holds whole gains. A gap loses no gain as it
//!   vector 0   0   3   6   9        grows, so the best one that enters a share from the left, its *carry*, is the same for all
//!   vector 1   1   4   7  10        its cells. It is spread over the lanes once a row has ended, and raises the row's cells as
//!   vector 2   2   5   8  11        they are read.
//! ```
//!
//! An anti-diagonal of strips takes a step for each lane to start, and a short pair leaves most of its lanes idle.

use super::gains::LaneGains;
use super::setup::ByteSetup;
use crate::engine::weighted::encode::SymbolCoder;
use crate::engine::weighted::pack::{BandedTable, Packing};
use crate::engine::weighted::profiles::{WeightRows, striped_profile, weight_rows};
use crate::model::cigar::{Op, Trace};
use crate::model::error::BadSymbol;
use crate::model::task::Task;
use crate::simd::{Backend, Bits, Buffer, Lanes, Word, kernel, words};

/// The most cells of a table, which bounds the memory of a traceback.
const MOST_CELLS: usize = 1 << 22;

/// The work of a row besides its vectors, which is to wait for the carry.
const ROW_WORK: usize = 16;
/// So many striped vectors take as long as a step of an anti-diagonal, with its share of a probe: for nucleotides, and
/// for proteins.
const VECTORS_A_STEP: [u64; 2] = [2, 6];

/// The memory of the method.
#[derive(Debug, Default)]
pub struct StripedPair {
    /// For each code of a reference, its gain against each of a query. It is made when a pair first needs it.
    weights: Option<WeightRows<u16>>,
    query: Vec<u8>,
    reference: Vec<u8>,
    profile: Buffer,
    downs: Buffer,
    /// For the last two rows, or for all where there is a traceback: the vectors of the cells, and the carry.
    rows: Buffer,
}

/// Whether the method takes `task`, and is quicker than an anti-diagonal over the band of `shape`.
///
/// Weights that fit bytes and have one piece open every gap for one small cost, so no gain comes near the lower limit of 16 bits.
pub fn pays<W: Word>(setup: &ByteSetup<W>, packing: Packing, task: Task, shape: BandedTable) -> bool {
    let work = task.query.len() * (task.reference.len().div_ceil(setup.lanes / 2) + ROW_WORK);
    W::BITS == 8
        && setup.pieces < 2
        && (1..=MOST_CELLS).contains(&task.query.len().saturating_mul(task.reference.len()))
        && setup.gains.largest * task.shorter() as i64 <= i16::MAX.into()
        && work as u64 <= VECTORS_A_STEP[usize::from(setup.gains.is_for_proteins())] * packing.single_work(shape)
}

impl StripedPair {
    /// The best gain of `task`, for which the method [pays](pays). Replaces any `trace` with its canonical alignment.
    pub fn global<W>(&mut self, setup: &ByteSetup<W>, task: Task, trace: Option<&mut Trace>) -> Result<i64, BadSymbol> {
        kernel!(setup.cpu, |backend| self.global_with(backend, &setup.gains, task, trace))
    }

    #[inline(always)]
    fn global_with<B: Backend>(
        &mut self,
        backend: B,
        gains: &LaneGains,
        task: Task,
        trace: Option<&mut Trace>,
    ) -> Result<i64, BadSymbol> {
        let lanes = B::Lanes::<u16>::COUNT;
        let share = task.reference.len().div_ceil(lanes);
        let mut coder = SymbolCoder::new(backend, &gains.codes);
        for (symbols, codes) in [(task.query, &mut self.query), (task.reference, &mut self.reference)] {
            codes.resize(symbols.len().next_multiple_of(B::Lanes::<u8>::COUNT), 0);
            coder.encode(symbols, codes);
        }
        let code_count = usize::from(coder.last_code()?) + 1;
        let weights = self.weights.get_or_insert_with(|| {
            weight_rows(|reference, query| gains.known_gain(query, reference).unwrap_or(0) as u16)
        });
        let profile = self.profile.vectors::<B::Lanes<u16>>(backend, code_count * share);
        let downs = self.downs.vectors::<B::Lanes<u16>>(backend, share);
        striped_profile(weights, code_count, &self.reference, downs, profile);

        let open = gains.openings.most(1);
        let opening = B::Lanes::<u16>::of(backend, open as u64);
        let on_border = B::Lanes::<u16>::of(backend, -open as u64);
        // Two gaps reach any cell.
        let floor = on_border.sub(opening);
        let row_mask = if trace.is_some() { usize::MAX } else { 1 };
        let stride = share + 1;
        let rows = self.rows.vectors::<B::Lanes<u16>>(backend, (task.query.len().min(row_mask) + 1) * stride);
        rows[..stride].fill(on_border);
        downs.fill(floor);
        let mut corner = B::Lanes::<u16>::of(backend, 0);
        let mut carry = floor;
        for (row, &code) in self.query[..task.query.len()].iter().enumerate() {
            let places = [row, row + 1].map(|row| (row & row_mask) * stride..(row & row_mask) * stride + stride);
            let [above, cells] = rows.get_disjoint_mut(places).expect("two rows lie apart");
            let pair_gains = &profile[usize::from(code) * share..][..share];
            let mut diagonal = backend.previous_lane(above[share - 1].max_signed(carry), corner);
            let mut across = floor;
            for (((cell, &above), down), &gain) in cells.iter_mut().zip(&*above).zip(downs.iter_mut()).zip(pair_gains) {
                // No gap opens downwards from a gap to the right, since the two gain the same in the other order.
                let entered = diagonal.add(gain).max_signed(*down);
                let opened = entered.sub(opening);
                diagonal = above.max_signed(carry);
                *cell = entered.max_signed(across);
                *down = down.max_signed(opened);
                across = across.max_signed(opened);
            }
            carry = spread::<B>(backend, backend.previous_lane(across, floor), floor);
            cells[share] = carry;
            corner = on_border;
        }
        let table = Table { words: words(rows), lanes, share, row_mask, open };
        let gain = table.gain(task.query.len(), task.reference.len());
        debug_assert!((-2 * open..=gains.largest * task.shorter() as i64).contains(&gain), "no gain has wrapped");
        if let Some(trace) = trace {
            let codes = [&self.query[..], &self.reference[..]];
            table.trace_back(gains, weights, task, codes, trace);
        }
        Ok(gain)
    }
}

/// For each lane, the best of `gaps` in it and in those of the shares to its left.
#[inline(always)]
fn spread<B: Backend>(backend: B, mut gaps: B::Lanes<u16>, floor: B::Lanes<u16>) -> B::Lanes<u16> {
    gaps = gaps.max_signed(backend.previous_lane(gaps, floor));
    gaps = gaps.max_signed(backend.previous_lane::<u32>(gaps.cast(), floor.cast()).same_bits());
    for words in [1, 2, 4] {
        if words < B::Lanes::<u64>::COUNT {
            let mut moved = gaps.cast::<u64>();
            for _ in 0..words {
                moved = backend.previous_lane(moved, floor.cast());
            }
            gaps = gaps.max_signed(moved.same_bits());
        }
    }
    gaps
}

/// The rows that are kept.
struct Table<'a> {
    words: &'a [u16],
    lanes: usize,
    share: usize,
    /// The bits of a row's number that give its place.
    row_mask: usize,
    open: i64,
}

impl Table<'_> {
    /// The gain of a cell.
    #[inline(always)]
    fn gain(&self, row: usize, column: usize) -> i64 {
        if row == 0 || column == 0 {
            return if row == column { 0 } else { -self.open };
        }
        let shares_before = ((column - 1) as u32 / self.share as u32) as usize;
        let first = (row & self.row_mask) * (self.share + 1) * self.lanes + self.lanes - 1 - shares_before;
        let word = |vector: usize| self.words[first + vector * self.lanes] as i16;
        word(column - 1 - shares_before * self.share).max(word(self.share)).into()
    }

    /// Replaces `trace` with the canonical alignment of `task`, which has these `codes`.
    #[inline(always)]
    fn trace_back(
        &self,
        gains: &LaneGains,
        weights: &WeightRows<u16>,
        task: Task,
        codes: [&[u8]; 2],
        trace: &mut Trace,
    ) {
        let mut row = task.query.len();
        let mut column = task.reference.len();
        let mut gain = self.gain(row, column);
        trace.clear();
        while row > 0 && column > 0 {
            let paired = weights[usize::from(codes[1][column - 1])][usize::from(codes[0][row - 1])] as i16;
            if self.gain(row - 1, column - 1) == gain - i64::from(paired)
                && let Some(op) = gains.pairing(task.query[row - 1], task.reference[column - 1])
            {
                trace.prepend(op, 1);
                gain -= i64::from(paired);
                row -= 1;
                column -= 1;
                continue;
            }
            // A gap runs only through cells that gain as much as it does.
            let above = (0..row).rev().map(|row| self.gain(row, column));
            let insertion = above.take_while(|&cell| cell >= gain).position(|cell| cell == gain + self.open);
            gain += self.open;
            if let Some(passed) = insertion {
                trace.prepend(Op::Insertion, passed + 1);
                row -= passed + 1;
            } else {
                let from = (0..column).rfind(|&column| self.gain(row, column) == gain);
                let from = from.expect("some move leads to every cell");
                trace.prepend(Op::Deletion, column - from);
                column = from;
            }
        }
        trace.prepend(Op::Insertion, row);
        trace.prepend(Op::Deletion, column);
    }
}
