//! A window in each lane, all advanced by a tile's columns at a time.
//!
//! ```text
//!   ▓▓▓▓▓▓▓▓▓▓▓▓····     A word is live while, in some lane, a cell of it may lie on an alignment
//!   ▓▓▓▓▓▓▓▓▓▓▓▓▓▓··     within the limit. Costs never fall along a diagonal, so the next tiles
//!   ······▓▓▓▓▓▓▓▓▓▓     need only the live words and one more below them.
//!   ··········▓▓▓▓▓▓
//! ```

use std::ops::Range;

use super::tile::{MOST_PLANES, SIDE, Stretch, Table, Tiles, plane_words};
use super::{Round, Scratch, Window};
use crate::engine::bitvector::planes::Encoded;
use crate::engine::bitvector::step::Carry;
use crate::simd::{Backend, Lanes, words_mut};

/// The lanes of the widest vector.
pub const MOST_LANES: usize = 16;

/// Offers the last rows of `windows`, which are at most one for each lane, to their trials.
pub fn search<B: Backend>(backend: B, scratch: &mut Scratch, round: &mut Round, windows: &[Window]) {
    backend.enter(
        #[inline(always)]
        || search_in::<B::Lanes<u32>>(backend, scratch, round, windows),
    );
}

/// The sizes and limits of the lanes. They are all below 2³¹, so the top bit of a difference is its sign.
struct Sizes<V> {
    rows: V,
    columns: V,
    lead: V,
    limit: V,
}

#[inline(always)]
fn search_in<V: Lanes<Word = u32>>(backend: V::Backend, scratch: &mut Scratch, round: &mut Round, windows: &[Window]) {
    let (zero, ones) = (V::of(backend, 0), V::of(backend, u64::MAX));
    let mut sizes = Sizes { rows: zero, columns: zero, lead: zero, limit: zero };
    let mut encoded = [[Encoded::default(); 2]; MOST_LANES];
    let (mut planes, mut words, mut chunks, mut largest_limit) = (0, 0, 0, 0);
    for (lane, window) in windows.iter().enumerate() {
        let (query, text) = round.sequences(window);
        let limit = round.trials[window.trial].picker.limit() as usize;
        encoded[lane] = [scratch.encode(query), scratch.encode(text)];
        planes = planes.max(encoded[lane][0].planes()).max(encoded[lane][1].planes());
        (words, chunks) = (words.max(window.size.0), chunks.max(text.len().div_ceil(SIDE)));
        largest_limit = largest_limit.max(limit);
        sizes.rows.lanes_mut()[lane] = query.len() as u32;
        sizes.columns.lanes_mut()[lane] = text.len() as u32;
        sizes.lead.lanes_mut()[lane] = window.lead as u32;
        sizes.limit.lanes_mut()[lane] = limit as u32;
        scratch.rows[lane].clear();
    }

    let vectors = scratch.vectors.vectors::<V>(backend, (words + chunks) * planes + 4 * words + 1);
    vectors.fill(zero);
    let (patterns, rest) = vectors.split_at_mut(words * planes);
    let (texts, rest) = rest.split_at_mut(chunks * planes);
    let (last_rows, rest) = rest.split_at_mut(words);
    let (tops, columns) = rest.split_at_mut(words + 1);
    for (lane, &[query, text]) in encoded[..windows.len()].iter().enumerate() {
        for (sequence, target) in [(query, words_mut(patterns)), (text, words_mut(texts))] {
            for plane in 0..sequence.planes() {
                plane_words(&scratch.planes, sequence, plane).enumerate().for_each(|(word, bits)| {
                    if let Some(slot) = target.get_mut((word * planes + plane) * V::COUNT + lane) {
                        *slot = bits;
                    }
                });
            }
        }
        last_rows[(query.length() - 1) / SIDE].lanes_mut()[lane] = 1 << ((query.length() - 1) % SIDE);
    }

    let tiles = Tiles::<V>::new(scratch.metric, planes);
    let flat = Carry { not_plus: ones, minus: zero };
    let columns = columns.as_chunks_mut().0;
    let mut table = Table { patterns, columns, text: [zero; MOST_PLANES], carry: flat, watched: flat };
    let mut band = 0..words.min(largest_limit / SIDE + 1);
    table.columns[band.clone()].fill([ones, zero]);
    let one_trial = windows.len() > 1 && windows[0].trial == windows[windows.len() - 1].trial;
    for (chunk, text) in texts.chunks_exact(planes).enumerate() {
        let position = V::of(backend, (chunk * SIDE) as u64);
        let Some(live) = live_words(table.columns, tops, band.clone(), &sizes, position) else { break };
        if live.end == band.end && band.end < words {
            table.columns[band.end] = [ones, zero];
        }
        band = live.start..words.min(live.end + 1);
        for (reversed, &plane) in table.text.iter_mut().zip(text) {
            *reversed = reverse_bits(plane);
        }
        table.carry = flat;
        if !round.free_start || band.start > 0 {
            table.carry.not_plus = zero;
        }

        let (mut next, mut cost, mut last_row, mut reached) = (band.start, zero, Carry { minus: ones, ..flat }, zero);
        for word in band.start.max(windows[windows.len() - 1].size.0 - 1)..band.end {
            let (watch, [plus, minus]) = (last_rows[word], table.columns[word]);
            let here = !watch.equals(zero);
            if here.top_bits() != 0 {
                let rows = watch.add(watch).add(ones);
                cost = here.select(tops[word].add((plus & rows).count_ones()).sub((minus & rows).count_ones()), cost);
                tiles.advance(&mut table, next..word + 1, Some(watch));
                last_row.not_plus = last_row.not_plus & table.watched.not_plus;
                last_row.minus = last_row.minus & table.watched.minus;
                (next, reached) = (word + 1, reached | here);
            }
        }
        tiles.advance(&mut table, next..band.end, None);
        if !round.free_start || band.start > 0 {
            tops[band.start] = tops[band.start].add(V::of(backend, SIDE as u64));
        }

        let counts = reached & position.sub(sizes.columns).spread_top() & !position.sub(sizes.lead).spread_top();
        let (rises, falls) = (!last_row.not_plus, last_row.minus);
        if counts.top_bits() & cost.at_most(sizes.limit.add(falls.count_ones())) == 0 {
            continue;
        }
        let least = least_cost(cost, rises, falls, sizes.columns.sub(position)) | !counts;
        let (mut within, unimproved) = (least.at_most(sizes.limit), sizes.limit.at_most(least));
        if round.pick.wants_only_best() && within != 0 {
            sizes.limit = sizes.limit.min(least);
            if one_trial {
                let best = sizes.limit.lanes()[..windows.len()].iter().fold(u32::MAX, |best, &limit| best.min(limit));
                sizes.limit = V::splat(backend, best);
            }
        }
        while within != 0 {
            let lane = within.trailing_zeros() as usize;
            within &= within - 1;
            if round.pick.wants_only_best() && unimproved >> lane & 1 == 0 {
                scratch.rows[lane].clear();
            }
            let (cost, rises, falls) = (cost.lanes()[lane], rises.lanes()[lane], falls.lanes()[lane]);
            scratch.rows[lane].push(Stretch { position: (chunk * SIDE) as u32, cost, rises, falls });
        }
    }

    for ((window, row), &limit) in windows.iter().zip(&scratch.rows).zip(sizes.limit.lanes()) {
        for stretch in row {
            stretch.offer(&window.columns, limit, &mut round.trials[window.trial].picker, round.ends);
        }
    }
}

/// The words of `band` from the first live one to the last. Sets the cost above each word from that above the first.
#[inline(always)]
fn live_words<V: Lanes<Word = u32>>(
    columns: &[[V; 2]],
    tops: &mut [V],
    band: Range<usize>,
    sizes: &Sizes<V>,
    position: V,
) -> Option<Range<usize>> {
    let backend = position.backend();
    let columns_left = sizes.columns.sub(position);
    let running = position.sub(sizes.columns);
    let mut live: Option<Range<usize>> = None;
    for word in band {
        let [plus, minus] = columns[word];
        let floor = tops[word].sub(minus.count_ones());
        tops[word + 1] = floor.add(plus.count_ones());
        let first_row = V::of(backend, (word * SIDE) as u64);
        // The rows that the rest of the text is too short for must be inserted.
        let rows_left = sizes.rows.sub(first_row).sub(V::of(backend, SIDE as u64));
        let at_end = tops[word + 1].add(rows_left).sub(columns_left);
        let beyond = sizes.limit.sub(floor) | sizes.limit.sub(at_end);
        if (running & first_row.sub(sizes.rows) & !beyond).top_bits() != 0 {
            live = Some(live.map_or(word, |live| live.start)..word + 1);
        }
    }
    live
}

/// The least cost in the first `columns` of a stretch.
#[inline(always)]
fn least_cost<V: Lanes<Word = u32>>(mut cost: V, mut rises: V, mut falls: V, columns: V) -> V {
    let backend = cost.backend();
    let mut past_end = V::of(backend, u64::MAX);
    for bit in 0..=SIDE.ilog2() {
        let shift = columns.min(V::of(backend, SIDE as u64)).shl(SIDE - 1 - bit as usize).spread_top();
        past_end = shift.select(past_end.shr((1 << bit) - 1).shr(1), past_end);
    }
    falls = falls & !past_end;
    let mut least = V::of(backend, u64::MAX);
    for _ in 0..SIDE {
        cost = cost.add(rises.top_bit()).sub(falls.top_bit());
        (least, rises, falls) = (least.min(cost), rises.add(rises), falls.add(falls));
    }
    least
}

#[inline(always)]
fn reverse_bits<V: Lanes<Word = u32>>(mut bits: V) -> V {
    for (shift, low) in [(1, 0x5555_5555), (2, 0x3333_3333), (4, 0x0F0F_0F0F), (8, 0x00FF_00FF), (16, 0xFFFF)] {
        bits = V::of(bits.backend(), low).select(bits.shr(shift), bits.shl(shift));
    }
    bits
}
