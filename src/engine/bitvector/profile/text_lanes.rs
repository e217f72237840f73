//! The global distances from a few patterns to texts that are read where they lie, with a text in each byte of a vector.
//!
//! A step takes about twice as long as with a profile of the texts, but nothing is prepared for them. The pattern's rows
//! that match a byte are those that match both its halves, so two shuffles of 16 entries give eight rows for every
//! lane, whatever the alphabet. That holds for a letter of either case too, since its two bytes share their low half.
//! The 16 lanes that a shuffle stays within are a *party*, and have one pattern.
//!
//! As in `distances`, the cells outside the band are too high, never too low. A few texts that outlast their group
//! would keep all its lanes busy, so they are [left](LEFT) to the caller.

use std::ops::Range;

use super::distances::Band;
use crate::engine::UnitSetup;
use crate::engine::bitvector::step::{Carry, Deltas, Step, with_step};
use crate::simd::transpose::{Square, transpose};
use crate::simd::{Backend, Bits, Block, Buffer, Cpu, Lanes, dispatch, enter, words};

/// The cost of a pair that has not been measured.
pub const LEFT: u32 = u32::MAX;

/// The bytes of rows that are held in registers, and those rows.
const STRIP: usize = 4;
const STRIP_ROWS: usize = 8 * STRIP;
/// The lanes of a party, and the most parties of a vector.
const PARTY: usize = size_of::<Block>();
const MOST_PARTIES: usize = 4;
/// The columns that are transposed and taken through all strips at a time.
const CHUNK: usize = size_of::<Block>();
/// What follows a sequence. It is no symbol.
const END: u8 = 0;

/// A sweep counts the texts that are still open after each of its first chunks, and later at this interval.
const CHECK_EVERY: usize = 8 * CHUNK;

// In nanoseconds. No benchmark row covers these. They matter for a few queries in one call from Python.
/// A column of one strip, for all lanes.
const STEP_TIME: usize = 6;
/// What a batch of the planner takes, each of its pairs, and a column of one strip for as many pairs as here have lanes.
const BATCH_TIME: usize = 400;
const PAIR_TIME: usize = 40;
const PAIRS_STEP_TIME: usize = 20;
/// Texts that are unrelated to the pattern pass a limit within about so many columns for each edit.
const COLUMNS_FOR_AN_EDIT: usize = 4;

/// The engine's memory.
#[derive(Debug, Default)]
pub struct TextLanes {
    vectors: Buffer,
    /// For each pattern, the places of the texts whose lengths are within its limit.
    reachable: Vec<u32>,
    /// The length of each of those, and room for a party more.
    lengths: Vec<i32>,
    parties: Vec<Party>,
}

/// One call's sequences. Their symbols have been checked, and only their case is folded.
#[derive(Clone, Copy)]
pub struct Comparison<'a> {
    /// The sequences that give the rows.
    pub patterns: &'a [&'a [u8]],
    /// The largest distance that is wanted of each pattern.
    pub limits: &'a [u32],
    /// The sequences that each pattern meets. There is at least one.
    pub texts: &'a [&'a [u8]],
}

#[derive(Debug)]
struct Party {
    pattern: usize,
    /// Its part of [`TextLanes::reachable`].
    members: Range<usize>,
}

/// The part of a table that is computed.
#[derive(Clone, Copy)]
struct Area {
    strips: usize,
    columns: usize,
}

impl Area {
    /// The part for a pattern of so many `rows`, a `limit` and so many `columns`.
    #[inline(always)]
    fn new(rows: usize, limit: usize, columns: usize) -> Self {
        Self { strips: rows.min(2 * limit + CHUNK + STRIP_ROWS).div_ceil(STRIP_ROWS).max(1), columns }
    }

    /// About how long it takes for so many `parties`.
    #[inline(always)]
    fn time_in_lanes<B: Backend>(self, parties: usize) -> usize {
        // With no shuffle of bytes, a look-up is a loop.
        let slowness = if B::PICKED == 0 { 8 } else { 1 };
        self.strips * self.columns * STEP_TIME * slowness * parties * PARTY / B::Lanes::<u8>::COUNT
    }

    /// About how long it takes the planner for so many `texts`.
    #[inline(always)]
    fn time_as_pairs<B: Backend>(self, texts: usize) -> usize {
        BATCH_TIME + texts * (PAIR_TIME + self.strips * self.columns * PAIRS_STEP_TIME / B::Lanes::<u8>::COUNT)
    }
}

impl TextLanes {
    /// About how many nanoseconds a pattern of so many `rows` takes with so many unrelated `texts` of a mean `length`,
    /// those that are left included.
    pub fn time(cpu: Cpu, rows: usize, texts: usize, length: usize, limit: u32) -> usize {
        fn time<B: Backend>(_: B, area: Area, texts: usize) -> usize {
            area.time_in_lanes::<B>(texts.div_ceil(PARTY)).min(area.time_as_pairs::<B>(texts))
        }
        let limit = (limit as usize).min(rows + length);
        let area = Area::new(rows, limit, length.min(COLUMNS_FOR_AN_EDIT * limit + CHUNK));
        dispatch!(cpu, |backend| time(backend, area, texts))
    }

    /// Sets the `costs` of each pattern in turn with each text: the distance if it is within the limit, else the limit
    /// and 1, or [`LEFT`]. Tells whether any is left.
    pub fn measure(&mut self, setup: UnitSetup, comparison: Comparison, costs: &mut [u32]) -> bool {
        debug_assert!(!(setup.matching.iupac || setup.matching.uracil), "the halves of a byte tell what it matches");
        let Comparison { patterns, limits, texts } = comparison;
        self.reachable.resize(costs.len(), 0);
        self.lengths.resize(costs.len() + PARTY, 0);
        self.parties.clear();
        let reachable = &mut self.reachable[..];
        let lengths = &mut self.lengths[..];
        let mut count = 0;
        for (pattern, costs) in costs.chunks_mut(texts.len()).enumerate() {
            let rows = patterns[pattern].len();
            let limit = limits[pattern];
            debug_assert!(limit + 1 < LEFT);
            costs.fill(limit + 1);
            let first = count;
            for (place, text) in texts.iter().enumerate() {
                reachable[count] = place as u32;
                lengths[count] = text.len() as i32;
                count += usize::from(text.len().abs_diff(rows) <= limit as usize);
            }
            let party = |start: usize| Party { pattern, members: start..count.min(start + PARTY) };
            self.parties.extend((first..count).step_by(PARTY).map(party));
        }
        let mut any_left = false;
        for parties in self.parties.chunks(setup.cpu.vector_bytes() / PARTY) {
            let group = TextGroup { setup, comparison, parties, reachable, lengths };
            any_left |= dispatch!(setup.cpu, |backend| with_step!(setup.metric, |S| enter!(
                backend,
                group.sweep::<_, S>(backend, &mut self.vectors, costs)
            )));
        }
        any_left
    }
}

/// The parties that share a vector.
#[derive(Clone, Copy)]
struct TextGroup<'a> {
    setup: UnitSetup,
    comparison: Comparison<'a>,
    parties: &'a [Party],
    reachable: &'a [u32],
    lengths: &'a [i32],
}

/// A number for each lane of each party.
type PerLane = [[i32; PARTY]; MOST_PARTIES];

/// Eight rows. The places of their vectors are named below.
type Byte<V> = [V; 5];
/// The rows that mismatch each low half of a symbol, and each high half.
const LOW: usize = 0;
const HIGH: usize = 1;
/// The rows that the pattern has.
const OWN: usize = 2;
/// The rows of +1 and of −1 in the latest column.
const PLUS: usize = 3;
const MINUS: usize = 4;

impl TextGroup<'_> {
    /// Sets the `costs` of the group, and tells whether any is left.
    #[inline(always)]
    fn sweep<B: Backend, S: Step>(self, backend: B, vectors: &mut Buffer, costs: &mut [u32]) -> bool {
        let Self { setup, comparison: Comparison { texts, limits, .. }, parties, reachable, .. } = self;
        let lanes = B::Lanes::<u8>::COUNT;
        // A masked load is slow at an address that is not mapped, as that of `&[]` is not.
        let mut patterns = [self.comparison.patterns[parties[0].pattern]; MOST_PARTIES];
        let mut lengths: PerLane = [[0; PARTY]; MOST_PARTIES];
        let mut ends = [isize::MAX, isize::MIN];
        let mut rows = 0;
        let mut columns = 0;
        let mut limit = 0;
        for ((party, pattern), lengths) in parties.iter().zip(&mut patterns).zip(&mut lengths) {
            *pattern = self.comparison.patterns[party.pattern];
            let own_lengths = &self.lengths[party.members.start..][..PARTY];
            let count = party.members.len() as i32;
            let mut shortest = i32::MAX;
            let mut longest = 0;
            for lane in 0..PARTY {
                let is_member = (lane as i32) < count;
                lengths[lane] = if is_member { own_lengths[lane] } else { 0 };
                shortest = shortest.min(if is_member { own_lengths[lane] } else { i32::MAX });
                longest = longest.max(lengths[lane]);
            }
            let end = |length: i32| pattern.len() as isize - length as isize;
            ends = [ends[0].min(end(longest)), ends[1].max(end(shortest))];
            columns = columns.max(longest as usize);
            rows = rows.max(pattern.len());
            limit = limit.max(limits[party.pattern]);
        }
        let band = setup.metric.largest(rows, columns).min(limit.into()) as usize;
        let [lowest, highest] = Band::between(ends, band).diagonals;

        let strip_count = rows.div_ceil(STRIP_ROWS);
        let count = lanes + strip_count * STRIP * size_of::<Byte<u8>>();
        let (staged, strips) = vectors.vectors::<B::Lanes<u8>>(backend, count).split_at_mut(lanes);
        let strips: &mut [[Byte<_>; STRIP]] = strips.as_chunks_mut().0.as_chunks_mut().0;
        let zero = B::Lanes::<u8>::of(backend, 0);
        // The lengths of the texts that may yet be within their limit, and 0 for the others.
        let mut open = lengths;
        let mut done = 0;
        let mut reached = 0;
        while done < columns {
            if done < CHECK_EVERY || done.is_multiple_of(CHECK_EVERY) {
                if band < 2 * done {
                    let sums = sums(backend, &strips[..reached], done);
                    for ((party, open), sums) in parties.iter().zip(&mut open).zip(&sums) {
                        close_beyond(open, sums, done, self.comparison.patterns[party.pattern], limits[party.pattern]);
                    }
                }
                let count = open.as_flattened().iter().map(|&length| i32::from(length > done as i32)).sum::<i32>();
                let rest = Area::new(rows, band, columns - done);
                if count == 0 || rest.time_as_pairs::<B>(count as usize) < rest.time_in_lanes::<B>(lanes / PARTY) {
                    break;
                }
            }
            if done.is_multiple_of(lanes) {
                for (party, staged) in parties.iter().zip(staged.chunks_mut(PARTY)) {
                    for (staged, &place) in staged.iter_mut().zip(&reachable[party.members.clone()]) {
                        let text = texts[place as usize];
                        *staged = backend.load_padded(&text[done.min(text.len())..], END);
                    }
                }
            }
            let blocks = &words(staged).as_chunks::<CHUNK>().0[done % lanes / CHUNK..];
            let blocks = &blocks[..=(lanes - 1) * (lanes / CHUNK)];
            let chunk: Square<B::Lanes<u8>> = transpose(
                backend,
                #[inline(always)]
                |lane| blocks[lane * (lanes / CHUNK)],
            );
            let chunk = &chunk[..CHUNK.min(columns - done)];
            let first = done.saturating_add_signed(lowest) / STRIP_ROWS;
            done += chunk.len();
            while reached < done.saturating_add_signed(highest).div_ceil(STRIP_ROWS).min(strip_count) {
                start_strip(backend, &mut strips[reached], &patterns, reached, setup.matching.case_sensitive);
                reached += 1;
            }
            let mut carries = [Carry { not_plus: zero, minus: zero }; CHUNK];
            for strip in &mut strips[first.min(reached)..reached] {
                advance::<B, S>(backend, strip, chunk, &mut carries);
            }
        }

        // A text that was closed has a column before its last. To delete the rest of it gives a cost that is too high.
        let sums = sums(backend, &strips[..reached], rows);
        let mut any_left = false;
        for (number, party) in parties.iter().enumerate().take(MOST_PARTIES) {
            let limit = limits[party.pattern];
            let unreached = patterns[number].len().saturating_sub(reached * STRIP_ROWS) as i32;
            let mut found = [0; PARTY];
            for lane in 0..PARTY {
                let is_left = open[number][lane] > done as i32;
                let cost = (lengths[number][lane] + sums[number][lane] + unreached) as u32;
                debug_assert!(
                    is_left || lengths[number][lane] <= done as i32 || cost > limit,
                    "what is closed is beyond"
                );
                found[lane] = if is_left { LEFT } else { cost.min(limit + 1) };
                any_left |= is_left;
            }
            let costs = &mut costs[party.pattern * texts.len()..];
            for (&place, cost) in reachable[party.members.clone()].iter().zip(found) {
                costs[place as usize] = cost;
            }
        }
        any_left
    }
}

/// Gives the `strip` of this `number` the tables of each party's pattern, and its first column.
#[inline(always)]
fn start_strip<B: Backend>(
    backend: B,
    strip: &mut [Byte<B::Lanes<u8>>; STRIP],
    patterns: &[&[u8]; MOST_PARTIES],
    number: usize,
    is_case_sensitive: bool,
) {
    let zero = B::Lanes::<u8>::of(backend, 0);
    let halves: B::Lanes<u8> = backend.join(|_| std::array::from_fn(|half| half as u8));
    let case = B::Lanes::<u8>::of(backend, if is_case_sensitive { 0 } else { 0x20 });
    for (part, bytes) in strip.as_chunks_mut::<2>().0.iter_mut().enumerate() {
        let first = number * STRIP_ROWS + part * PARTY;
        if patterns.iter().all(|pattern| pattern.len() <= first) {
            *bytes = [[!zero, !zero, zero, !zero, zero]; 2];
            continue;
        }
        let symbols: B::Lanes<u8> = backend.join(
            #[inline(always)]
            |party| {
                let pattern = patterns[party];
                let symbols = backend.load_padded(&pattern[first.min(pattern.len())..], END);
                symbols.lanes().as_chunks().0[0]
            },
        );
        let letters = (symbols | Lanes::of(backend, 0x20)).sub(Lanes::splat(backend, b'a'));
        let is_letter = letters.min(Lanes::splat(backend, b'z' - b'a')).equals(letters);
        let low = symbols & Lanes::of(backend, 0xF);
        let high = symbols.shr(4);
        let other_high = (symbols ^ (is_letter & case)).shr(4);
        let mut place = zero;
        for byte in bytes {
            let mut low_matches = zero;
            let mut high_matches = zero;
            let mut bit = B::Lanes::<u8>::of(backend, 1);
            for _ in 0..8 {
                low_matches = low_matches | (backend.shuffle(low, place).equals(halves) & bit);
                high_matches = high_matches | (backend.shuffle(high, place).equals(halves) & bit);
                high_matches = high_matches | (backend.shuffle(other_high, place).equals(halves) & bit);
                bit = bit.add(bit);
                place = place.add(Lanes::of(backend, 1));
            }
            // No symbol has the high half of `END`.
            let own = !backend.shuffle(high_matches, zero);
            *byte = [!low_matches, !high_matches, own, !zero, zero];
        }
    }
}

/// Advances a `strip` over the columns of a `chunk`. A lane whose text has ended keeps its last column.
#[inline(always)]
fn advance<B: Backend, S: Step>(
    backend: B,
    strip: &mut [Byte<B::Lanes<u8>>; STRIP],
    chunk: &[B::Lanes<u8>],
    carries: &mut [Carry<B::Lanes<u8>>; CHUNK],
) {
    let mut column = [Deltas { plus: strip[0][PLUS], minus: strip[0][MINUS] }; STRIP];
    for (deltas, byte) in column.iter_mut().zip(&*strip) {
        *deltas = Deltas { plus: byte[PLUS], minus: byte[MINUS] };
    }
    for (&symbols, stored) in chunk.iter().zip(carries) {
        let has_ended = symbols.equals(Lanes::splat(backend, END));
        let low = symbols & Lanes::of(backend, 0xF);
        let high = symbols.shr(4);
        let mut carry = *stored;
        for (deltas, byte) in column.iter_mut().zip(&*strip) {
            let Deltas { plus, minus } = *deltas;
            carry =
                S::advance(deltas, backend.shuffle(byte[LOW], low) | backend.shuffle(byte[HIGH], high), carry).below;
            // Without substitutions, a column that matches nothing leaves the differences as they are.
            if S::SUBSTITUTES {
                deltas.plus = has_ended.select(plus, deltas.plus);
                deltas.minus = has_ended.select(minus, deltas.minus);
            }
        }
        *stored = carry;
    }
    for (deltas, byte) in column.iter().zip(strip) {
        byte[PLUS] = deltas.plus;
        byte[MINUS] = deltas.minus;
    }
}

/// The sum of each lane's differences in its own among the first so many `rows`, rounded up to a byte, of `strips`.
#[inline(always)]
fn sums<B: Backend>(backend: B, strips: &[[Byte<B::Lanes<u8>>; STRIP]], rows: usize) -> PerLane {
    let mut sums = [[0; PARTY]; MOST_PARTIES];
    let bytes = strips.as_flattened();
    // The sum of a strip fits a signed byte.
    for strip in bytes[..rows.div_ceil(8).min(bytes.len())].chunks(STRIP) {
        let mut sum = B::Lanes::<u8>::of(backend, 0);
        for byte in strip {
            sum = sum.add((byte[PLUS] & byte[OWN]).count_ones()).sub((byte[MINUS] & byte[OWN]).count_ones());
        }
        for (total, &sum) in sums.as_flattened_mut().iter_mut().zip(sum.lanes()) {
            *total += i32::from(sum.cast_signed());
        }
    }
    sums
}

/// Closes the `open` texts that are beyond the `limit` of a `pattern`, by the `sums` down to the main diagonal of column
/// `done`, or to the pattern's last row.
///
/// Costs never fall along a text's last diagonal, and change by at most 1 a row. So the cost of that cell is at most the
/// distance and the rows from there to the last diagonal.
#[inline(always)]
fn close_beyond(open: &mut [i32; PARTY], sums: &[i32; PARTY], done: usize, pattern: &[u8], limit: u32) {
    // The length of a text whose last diagonal has that cell.
    let level_length = pattern.len().max(done) as i32;
    for (length, &sum) in open.iter_mut().zip(sums) {
        let is_beyond = done as i32 + sum - (*length - level_length).abs() > limit as i32;
        *length = if is_beyond { 0 } else { *length };
    }
}
