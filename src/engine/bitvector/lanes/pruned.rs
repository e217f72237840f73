//! A band of any width that all lanes share, swept a tile at a time and pruned between tiles.
//!
//! ```text
//!   ┌──┐
//!   │  ├──┐          The band starts as wide as the guess,
//!   │  │  ├──┐       and narrows as the guess is spent.
//!   │  │  │  ├──┐
//!   └──┴──┴──┴──┘
//! ```

use super::band::{PrunedBand, Targets};
use super::memory::LaneMemory;
use super::pair::{LanePair, PairGroup, swapped_lanes};
use super::traceback;
use crate::engine::bitvector::step::Step;
use crate::engine::bitvector::tile::{COLUMNS, LaneTile, Stored, moves_in};
use crate::simd::{Lanes, Word};

/// The columns between two revisions of the guesses. Tuned on `edit/nanopore`.
const REVISE_EVERY: usize = 16 * COLUMNS;

/// The rows that hold each lane's end diagonal, up to the end of its last tile.
pub fn rows(pairs: &[LanePair], columns: usize) -> usize {
    let last_row = |pair: &LanePair| {
        pair.rows as usize + (pair.columns as usize).next_multiple_of(COLUMNS).min(columns) - pair.columns as usize
    };
    pairs.iter().map(last_row).max().unwrap_or(0)
}

/// Fills in what the band finds of each lane. A traced pass keeps the column before each tile as a checkpoint.
#[inline(always)]
pub fn run<V: Lanes, S: Step>(backend: V::Backend, group: &PairGroup<V>, memory: &mut LaneMemory) {
    let (column, values) = memory.column.vectors::<V>(backend, 3 * group.words + 1).split_at_mut(2 * group.words);
    let zero = V::of(backend, 0);
    let mut band = PrunedBand {
        column: column.as_chunks_mut().0,
        words: 0..0,
        top: zero,
        swept: 0,
        targets: Targets::none(backend),
        outside: !zero,
    };
    let mut last_columns = zero;
    for (lane, pair) in group.pairs.iter().enumerate() {
        band.targets.set(lane, pair.guess.into(), pair.end_diagonal().into());
        last_columns.lanes_mut()[lane] = Word::truncate(pair.columns.into());
    }
    let mut running = u64::MAX >> (64 - group.pairs.len());
    let mut saved = 0;
    memory.tiles.clear();
    values[0] = zero;
    while running != 0 {
        let mut retiring = running;
        if band.prune(values[band.words.len()]) {
            let tile = LaneTile {
                columns: band.swept..group.columns.min(band.swept + COLUMNS),
                words: band.words.clone(),
                resumes: false,
            };
            let column = &mut band.column[tile.words.clone()];
            if group.traced {
                let checkpoint =
                    &mut memory.checkpoints.vectors::<V>(backend, 2 * (saved + 1 + column.len()))[2 * saved..];
                checkpoint[0] = band.top;
                checkpoint[2..].copy_from_slice(column.as_flattened());
                saved += 1 + column.len();
                memory.tiles.push(tile.clone());
            }
            tile.sweep::<V, S>(backend, &group.sequences, column, None, &mut memory.tile);
            band.top = band.top.add(V::of(backend, tile.columns.len() as u64));
            band.swept = tile.columns.end;
            band.sum_up(values);
            if band.swept.is_multiple_of(REVISE_EVERY) {
                band.revise_guesses(group.pairs, &values[..=band.words.len()]);
            }
            retiring &= last_columns.at_most(V::of(backend, band.swept as u64));
        }
        running ^= retiring;
        while retiring != 0 {
            let lane = retiring.trailing_zeros() as usize;
            retiring &= retiring - 1;
            memory.results[lane] = band.retire(lane, &group.pairs[lane], values);
        }
    }
    if group.traced {
        trace_back::<V, S>(swapped_lanes(backend, group.pairs), group, saved, memory);
    }
}

/// Traces the solved lanes back, recomputing each tile's moves from its checkpoint: the value on top, and the words.
#[inline(always)]
fn trace_back<V: Lanes, S: Step>(swapped: V, group: &PairGroup<V>, mut saved: usize, memory: &mut LaneMemory) {
    let backend = swapped.backend();
    let tracebacks = &mut memory.tracebacks[..group.pairs.len()];
    for ((traceback, pair), result) in tracebacks.iter_mut().zip(group.pairs).zip(&memory.results) {
        traceback.start(pair, result);
    }
    let checkpoints: &mut [Stored<V>] = memory.checkpoints.vectors::<V>(backend, 2 * saved).as_chunks_mut().0;
    let cells = memory.column.vectors::<V>(backend, group.words);
    for mut tile in memory.tiles.drain(..).rev() {
        saved -= 1 + tile.words.len();
        // Only the optimal paths to the cells that the tracebacks have reached matter, and they are close by.
        let mut targets = Targets::none(backend);
        let mut lowest = 0;
        cells[tile.words.clone()].fill(V::of(backend, 0));
        for (lane, (traceback, pair)) in tracebacks.iter().zip(group.pairs).enumerate() {
            if let Some(row) = traceback.row_in(tile.columns.end).filter(|_| pair.columns as usize > tile.columns.start)
            {
                targets.set(lane, traceback.value.into(), row as i64 - tile.columns.end as i64);
                cells[(row - 1) / V::BITS].lanes_mut()[lane] = Word::truncate(1 << ((row - 1) % V::BITS));
                lowest = lowest.max(row);
            }
        }
        if lowest == 0 {
            continue;
        }
        let mut top = checkpoints[saved][0];
        let column = &mut checkpoints[saved + 1..][..lowest.div_ceil(V::BITS) - tile.words.start];
        let dead = targets.dead_at_top(column, tile.words.start * V::BITS, tile.columns.start, &mut top);
        tile.words = tile.words.start + dead..tile.words.start + column.len();
        let moves = moves_in(&mut memory.moves, backend, tile.words.len());
        tile.sweep::<V, S>(backend, &group.sequences, &mut column[dead..], Some((moves, swapped)), &mut memory.tile);
        for at in (0..tile.columns.len()).step_by(V::BITS).rev() {
            let count = V::BITS.min(tile.columns.len() - at);
            traceback::cross_columns(
                tile.columns.start + at,
                count,
                &mut cells[tile.words.clone()],
                &moves.as_flattened()[at..],
                tracebacks,
            );
        }
    }
}
