//! A pair in each lane: the tables of a group, from their codes to their gains and alignments.

use super::pruning::{self, Cutoffs, GroupBand, MOST_LANES, PerLane};
use super::setup::ByteSetup;
use super::strips::{StripColumns, Strips, Vectors};
use super::together::{GroupRecord, GroupTraceback};
use super::traceback::Traceback;
use crate::engine::weighted::encode::SymbolCoder;
use crate::engine::weighted::pack::BandedTable;
use crate::model::error::BadSymbol;
use crate::model::task::Task;
use crate::simd::{Backend, Bits, Block, Buffer, Lanes, Portable, Word, kernel, words, words_mut};

type ByteVector = <Portable as Backend>::Lanes<u8>;

/// The rows between two prunings. Tuned on `affine/short-noisy`.
const PRUNED_EVERY: usize = 32;

/// The tables of up to a vector of pairs.
#[derive(Debug, Default)]
pub struct PairTables<W> {
    shape: BandedTable,
    last_code: u8,
    vectors: Vectors,
    spans: Vec<StripColumns>,
    /// Aligned, so that no cell's moves lie in two cache lines.
    record: Buffer,
    together: GroupTraceback,
    staged: Vec<W>,
    profile: Buffer,
}

impl<W: Word> PairTables<W> {
    /// Takes `tasks`, which lie within `shape`. With `free_start`, alignments start at no cost in the band's first row.
    pub fn load(
        &mut self,
        setup: &ByteSetup<W>,
        tasks: &[Task],
        shape: BandedTable,
        free_start: bool,
    ) -> Result<(), BadSymbol> {
        self.shape = shape;
        self.vectors.pairs = tasks.len();
        self.last_code = kernel!(setup.cpu, |backend| self.load_with(backend, setup, tasks, free_start))?;
        Ok(())
    }

    #[inline(always)]
    fn load_with<B: Backend>(
        &mut self,
        backend: B,
        setup: &ByteSetup<W>,
        tasks: &[Task],
        free_start: bool,
    ) -> Result<u8, BadSymbol> {
        let mut coder = SymbolCoder::new(backend, &setup.gains.codes);
        let Self { shape, vectors, staged, .. } = self;
        for (is_query, buffer, length) in
            [(true, &mut vectors.rows, shape.rows), (false, &mut vectors.columns, shape.columns)]
        {
            let codes = buffer.vectors(backend, (length as usize).next_multiple_of(size_of::<Block>()));
            let sequences = tasks.iter().map(|task| if is_query { task.query } else { task.reference });
            coder.encode_lanes(sequences, staged, codes);
        }
        let stride = 1 + setup.pieces;
        let zero = B::Lanes::<W>::of(backend, 0);
        let first_row = shape.columns_of(0..1).end;
        let opens: [B::Lanes<W>; 2] = setup.gaps.opens(backend);
        let slots = vectors.slots.vectors::<B::Lanes<W>>(backend, (shape.columns as usize + 1) * stride);
        if setup.pieces == 0 {
            slots.fill(zero);
        }
        vectors.filled = if free_start { first_row } else { 0 };
        for (column, slot) in slots.chunks_exact_mut(stride).take(vectors.filled + 1).enumerate() {
            slot[0] =
                if column == 0 { zero } else { setup.deletions.of(vectors.columns.as_vectors(backend)[column - 1]) };
            for piece in 0..setup.pieces {
                slot[1 + piece] = slot[0].sub(opens[piece]);
            }
        }
        vectors.border.vectors(backend, 2).copy_from_slice(&[zero.sub(opens[0]), zero.sub(opens[1])]);
        // No strip reaches the last cell of an empty query.
        if tasks.iter().any(|task| task.query.is_empty()) {
            match setup.pieces {
                0 => vectors.extend::<B::Lanes<W>, 0>(backend, &setup.gaps, first_row),
                1 => vectors.extend::<B::Lanes<W>, 1>(backend, &setup.gaps, first_row),
                _ => vectors.extend::<B::Lanes<W>, 2>(backend, &setup.gaps, first_row),
            }
        }
        coder.last_code()
    }

    /// Computes the band of `tasks`, which are loaded, and records the moves within the band `traced`. With `cutoffs`
    /// it is pruned. Meanwhile it fetches the starts of the sequences that are `next`.
    pub fn fill(
        &mut self,
        setup: &ByteSetup<W>,
        tasks: &[Task],
        cutoffs: Option<&Cutoffs>,
        mut next: &[Task],
        traced: Option<BandedTable>,
    ) -> GroupBand {
        let height = setup.strip_rows(self.last_code);
        let count = (self.shape.rows as usize).div_ceil(height);
        // A strip needs no column past the longest reference of the queries that reach it.
        self.spans.clear();
        self.spans.resize(count + 1, StripColumns::default());
        for task in tasks {
            let longest = &mut self.spans[(task.query.len() + height - 1) >> height.ilog2()].columns.end;
            *longest = task.reference.len().max(*longest);
        }
        self.spans.remove(0);
        self.spans.iter_mut().rev().fold(0, |longest, StripColumns { columns, .. }| {
            columns.end = columns.end.max(longest);
            columns.end
        });
        let unpadded = tasks.iter().map(|task| task.query.len()).min().unwrap_or(0);
        let mut band = GroupBand::new(self.shape);
        let mut used = 0;
        let column_bytes = height * setup.record_bytes();
        let step = if cutoffs.is_some() { PRUNED_EVERY / height } else { count.max(1) };
        for (first, spans) in (0..).step_by(step).zip(self.spans.chunks_mut(step)) {
            if let Some(cutoffs) = cutoffs.filter(|_| first > 0) {
                kernel!(setup.cpu, |backend| band.prune(backend, setup, &self.vectors, cutoffs, first, first * height));
            }
            for (strip, span) in (first..).zip(spans.iter_mut()) {
                let rows = strip * height..(strip + 1) * height;
                let columns = band.columns_of(rows.clone(), self.vectors.filled, span.columns.end);
                let wanted = traced.map_or(0..0, |traced| traced.columns_of(rows));
                let [start, end] = [wanted.start, wanted.end].map(|column| column.clamp(columns.start, columns.end));
                *span = StripColumns { columns, recorded: start..end, start: used };
                used += (end - start) * column_bytes;
            }
            let record = words_mut::<ByteVector>(self.record.vectors(Portable, used.div_ceil(ByteVector::COUNT)));
            let next = next.split_off(..(next.len() * spans.len()).div_ceil(count - first)).unwrap_or_default();
            let strips = Strips { vectors: &mut self.vectors, first, spans, unpadded, record, next };
            setup.launch(self.last_code, traced.is_some(), &mut self.profile, strips);
        }
        band
    }

    /// The gain of each lane's last cell.
    pub fn totals(&self, setup: &ByteSetup<W>, band: &mut GroupBand) -> PerLane {
        kernel!(setup.cpu, |backend| band.totals(backend, setup, &self.vectors, self.spans.len()))
    }

    /// Follows the cost along each lane's last row in a band that was not pruned: in units, less the costs of the
    /// query's symbols against a gap. Gives `visit` each lane, position and cost that is at most the lane's limit;
    /// it returns the next limit.
    pub fn scan(
        &self,
        setup: &ByteSetup<W>,
        band: &mut GroupBand,
        limits: &mut PerLane,
        visit: &mut dyn FnMut(usize, usize, i64) -> i64,
    ) {
        kernel!(setup.cpu, |backend| self.scan_with(backend, setup, band, limits, visit));
    }

    #[inline(always)]
    fn scan_with<B: Backend>(
        &self,
        backend: B,
        setup: &ByteSetup<W>,
        band: &mut GroupBand,
        limits: &mut PerLane,
        visit: &mut dyn FnMut(usize, usize, i64) -> i64,
    ) {
        // How far each lane's cost is below its limit: it is wanted from 0 on.
        let mut spare = band.corner(backend, setup, &self.vectors, self.spans.len());
        (0..MOST_LANES).for_each(|lane| spare[lane] += limits[lane]);
        let slots = self.vectors.slots.as_vectors::<B::Lanes<W>>(backend).iter().step_by(1 + setup.pieces);
        let codes = self.vectors.columns.as_vectors::<B::Lanes<W>>(backend);
        for (column, &difference) in slots.take(self.vectors.filled + 1).enumerate() {
            if column > 0 {
                pruning::add(setup, &mut spare, difference);
                for (spare, &deleted) in spare.iter_mut().zip(setup.deletions.of(codes[column - 1]).lanes()) {
                    *spare -= deleted.into() as i64;
                }
            }
            if spare[..B::Lanes::<W>::COUNT].iter().fold(-1, |signs, spare| signs & spare) >= 0 {
                for lane in 0..B::Lanes::<W>::COUNT {
                    if spare[lane] >= 0 {
                        let cost = limits[lane] - spare[lane];
                        limits[lane] = visit(lane, column, cost);
                        spare[lane] = limits[lane] - cost;
                    }
                }
            }
        }
    }

    /// Takes the `tracebacks` of the lanes that are `wanted` through their moves. Gives the lanes that stray from the
    /// record.
    pub fn trace_back(&mut self, setup: &ByteSetup<W>, tracebacks: &mut [Traceback], wanted: u64) -> u64 {
        kernel!(setup.cpu, |backend| self.trace_back_with(backend, setup, tracebacks, wanted))
    }

    #[inline(always)]
    fn trace_back_with<B: Backend>(
        &mut self,
        backend: B,
        setup: &ByteSetup<W>,
        tracebacks: &mut [Traceback],
        wanted: u64,
    ) -> u64 {
        let together = &mut self.together;
        let gains = &setup.gains;
        let strip_rows = setup.strip_rows(self.last_code);
        let record = GroupRecord {
            bytes: words::<ByteVector>(self.record.as_vectors(Portable)),
            vectors: &self.vectors,
            spans: &self.spans,
            strip_rows,
        };
        match setup.pieces {
            0 => together.run::<B::Lanes<W>, 0>(backend, gains, record, tracebacks, wanted),
            1 if const { W::BITS == 8 } => together.run::<B::Lanes<W>, 1>(backend, gains, record, tracebacks, wanted),
            _ => together.run::<B::Lanes<W>, 2>(backend, gains, record, tracebacks, wanted),
        }
    }
}
