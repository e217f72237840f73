//! The global distances from one text to short patterns of like lengths, with a pattern in each *bit* of a vector.
//!
//! ```text
//!   ▓▓▓▓▓▓······     A vector then is one cell of hundreds of tables. Nothing is shifted or added, so a cell takes
//!   ··▓▓▓▓▓▓····     about half the operations that it does in a word, and the band follows its diagonals to within
//!   ····▓▓▓▓▓▓··     a strip of four rows. As in `distances`, the cells outside it are too high, never too low.
//! ```

use std::ops::Range;

use super::distances::{Band, BlockCosts, GUESS_MARGIN};
use super::masks::{Alphabet, distinct_rows, symbols_of};
use crate::engine::bitvector::antidiagonal::bit_sliced::cell;
use crate::engine::bitvector::step::{Deltas, Step, with_step};
use crate::engine::bitvector::sums::ColumnSums;
use crate::engine::estimate::BandEstimate;
use crate::model::task::Metric;
use crate::simd::{Backend, Buffer, Cpu, Lanes, dispatch, enter};

// Tuned on `cross/cross63`, `cross/cross150` and `cross/cross1k`.
/// The rows that are held in registers.
const STRIP: usize = 4;
/// The longest pattern or text. Longer ones gain more from a band that narrows as it goes.
const LONGEST: usize = 500;
/// Up to this length, a guessed band saves too little.
const UNGUESSED: usize = 32;
/// Unrelated pairs leave a band early, and only words notice that. They win where the text is over so many bands long.
const MOST_BANDS: usize = 16;
/// The fewest patterns that repay a vector of bits.
const FEWEST_WANTED: usize = 96;

/// The patterns that share a vector of 32-bit lanes. Of `n` lanes, number `i` has bit `i / n` of lane `i % n`.
#[derive(Debug)]
struct SlicedGroup {
    numbers: Range<usize>,
    shortest: usize,
    longest: usize,
    /// For each strip, for each row of masks, a vector for each of its rows. The first row of masks tells which patterns
    /// are that long.
    masks: Buffer,
}

/// Patterns that are ready for any text that they [suit](Self::suit).
#[derive(Debug)]
pub struct Slices {
    groups: Vec<SlicedGroup>,
    /// The row of masks of each byte of a text, and how many there are.
    rows: [u8; 256],
    row_count: usize,
}

impl Slices {
    /// Whether slices are the quicker way to so many `wanted` patterns, where no sequence is longer than `longest`.
    pub fn suit(wanted: usize, longest: usize, limit: u32) -> bool {
        wanted >= FEWEST_WANTED && longest <= LONGEST.min(MOST_BANDS * (STRIP + LONGEST.min(limit as usize)))
    }

    /// The slices of `patterns`, unless too many bits would be idle. The symbols have been checked.
    pub fn new(cpu: Cpu, alphabet: &Alphabet, patterns: &[&[u8]]) -> Option<Self> {
        let lanes = cpu.vector_bytes() / size_of::<u32>();
        let width = 32 * lanes;
        let longest_of = |patterns: &[&[u8]]| patterns.iter().map(|pattern| pattern.len()).max().unwrap_or(0);
        let sliced_bits: usize = patterns.chunks(width).map(|own| width * longest_of(own)).sum();
        let word_bits: usize = patterns.iter().map(|pattern| pattern.len().next_multiple_of(16)).sum();
        if sliced_bits > 2 * word_bits {
            return None;
        }
        let present = symbols_of(patterns.iter().copied());
        let (rows, partners) = distinct_rows(alphabet, present);
        let symbols = Vec::from_iter((0..128).filter(|symbol| present >> symbol & 1 == 1));
        let ranks_in = |set: &u128| Vec::from_iter((0..symbols.len()).filter(|&rank| set >> symbols[rank] & 1 == 1));
        let matched = Vec::from_iter(partners.iter().map(ranks_in));
        let group = |(index, patterns): (usize, &[&[u8]])| {
            let longest = longest_of(patterns);
            SlicedGroup {
                numbers: index * width..index * width + patterns.len(),
                shortest: patterns.iter().map(|pattern| pattern.len()).fold(longest, usize::min),
                longest,
                masks: masks(patterns, longest.div_ceil(STRIP), lanes, &symbols, &matched),
            }
        };
        Some(Self { groups: patterns.chunks(width).enumerate().map(group).collect(), rows, row_count: partners.len() })
    }
}

/// The masks of a group of `patterns`, which have these `symbols`. For each row of masks, `matched` has the ranks among
/// those of the ones that it matches.
fn masks(patterns: &[&[u8]], strips: usize, lanes: usize, symbols: &[usize], matched: &[Vec<usize>]) -> Buffer {
    let size = STRIP * lanes;
    let mut starts = [0; 256];
    symbols.iter().enumerate().for_each(|(rank, &symbol)| starts[symbol] = rank * size);
    // For a strip, for each symbol, for each row, the patterns that have it there.
    let mut occurrences = vec![0_u32; symbols.len() * size];
    let mut masks = Buffer::default();
    for (strip, masks) in masks.words::<u32>(strips * matched.len() * size).chunks_mut(matched.len() * size).enumerate()
    {
        occurrences.fill(0);
        for (bit, patterns) in patterns.chunks(lanes).enumerate() {
            for (lane, pattern) in patterns.iter().enumerate() {
                let rows = pattern.get(strip * STRIP..).unwrap_or_default().iter().take(STRIP);
                for (row, &symbol) in rows.enumerate() {
                    occurrences[starts[usize::from(symbol)] + row * lanes + lane] |= 1 << bit;
                }
            }
        }
        let (own, others) = masks.split_at_mut(size);
        occurrences.chunks(size).for_each(|some| own.iter_mut().zip(some).for_each(|(own, some)| *own |= some));
        for (mask, ranks) in others.chunks_mut(size).zip(&matched[1..]) {
            mask.copy_from_slice(own);
            for rank in ranks {
                mask.iter_mut().zip(&occurrences[rank * size..]).for_each(|(mask, matching)| *mask &= !matching);
            }
        }
    }
    masks
}

/// The engine, with what it has learnt of the data.
#[derive(Debug, Default)]
pub struct SlicedDistances {
    /// For each column, the difference from the one before in the row above a strip: where it is +1, and where −1.
    across: Buffer,
    /// The cost of a group's worst pattern, for each symbol.
    divergence: BandEstimate,
}

impl SlicedDistances {
    /// As [`Distances::measure`](super::Distances::measure).
    pub fn measure(
        &mut self,
        (cpu, metric): (Cpu, Metric),
        (slices, wanted): (&Slices, Range<usize>),
        text: &[u8],
        limit: u32,
        costs: &mut BlockCosts,
    ) -> bool {
        let mut any = false;
        for group in &slices.groups {
            let wanted = wanted.start.max(group.numbers.start)..wanted.end.min(group.numbers.end);
            if wanted.is_empty() {
                continue;
            }
            let limit = metric.largest(group.longest, text.len()).min(limit.into()) as usize;
            let length_difference = text.len().abs_diff(group.shortest).max(text.len().abs_diff(group.longest));
            let symbols = (group.longest + text.len()) as f32;
            let guesses = group.longest > UNGUESSED;
            let mut band = limit;
            if guesses && let Some(rate) = self.divergence.rate(text.len()) {
                band =
                    band.min(length_difference.max(length_difference / 2 + (GUESS_MARGIN * rate * symbols) as usize));
            }
            let mut is_sure = false;
            loop {
                let table = SlicedTable { slices, group, text, band };
                let costs = &mut costs[group.numbers.start..];
                let wanted = wanted.start - group.numbers.start..wanted.end - group.numbers.start;
                let [best, worst] = dispatch!(cpu, |backend| with_step!(metric, |S| enter!(
                    backend,
                    table.sweep::<_, S>(backend, &mut self.across, wanted, costs)
                )));
                let worst = limit.min(worst as usize);
                if worst <= band {
                    if guesses {
                        let rate = (worst.saturating_sub(length_difference / 2) + 2) as f32 / symbols;
                        self.divergence.learn(text.len(), rate);
                    }
                    any |= best as usize <= limit;
                    break;
                }
                debug_assert!(!is_sure, "a band as wide as the cost of a real path holds the best one");
                band = worst;
                is_sure = true;
            }
        }
        any
    }
}

/// The tables of one group, with costs that are exact up to `band`.
#[derive(Clone, Copy)]
struct SlicedTable<'a> {
    slices: &'a Slices,
    group: &'a SlicedGroup,
    text: &'a [u8],
    band: usize,
}

impl SlicedTable<'_> {
    /// Sets the `costs` of the group, and gives the least and the largest of those that are `wanted`.
    #[inline(always)]
    fn sweep<B: Backend, S: Step>(
        self,
        backend: B,
        across: &mut Buffer,
        wanted: Range<usize>,
        costs: &mut [u32],
    ) -> [u32; 2] {
        let Self { slices, group, text, band } = self;
        let zero = B::Lanes::<u32>::of(backend, 0);
        let across: &mut [[B::Lanes<u32>; 2]] = across.vectors(backend, 2 * text.len()).as_chunks_mut().0;
        across.fill([!zero, zero]);
        let [lowest, highest] = Band::new([group.shortest, group.longest], text.len(), band).diagonals;
        let height = group.longest.next_multiple_of(STRIP);
        let mut sums = ColumnSums::new(backend, height);
        let masks = group.masks.as_vectors::<B::Lanes<u32>>(backend).as_chunks::<STRIP>().0;
        for (row, masks) in (0..height).step_by(STRIP).zip(masks.chunks(slices.row_count)) {
            let end = (row + STRIP).saturating_add_signed(-lowest).min(text.len());
            let columns = row.saturating_add_signed(-highest).min(end)..end;
            let mut down = [Deltas { plus: !zero, minus: zero }; STRIP];
            for (&symbol, [plus, minus]) in text[columns.clone()].iter().zip(&mut across[columns]) {
                let differs = &masks[usize::from(slices.rows[usize::from(symbol)])];
                let mut across = Deltas { plus: *plus, minus: *minus };
                for row in 0..STRIP {
                    cell::<S, _>(differs[row], &mut down[row], &mut across);
                }
                *minus = across.minus;
                if S::HAS_ZEROS {
                    *plus = across.plus;
                }
            }
            for (&deltas, &own) in down.iter().zip(&masks[0]) {
                sums.add::<S>(deltas, own);
            }
        }
        sums.write_out(text.len(), costs);
        let mut best = u32::MAX;
        let mut worst = 0;
        for &cost in &costs[wanted] {
            best = best.min(cost);
            worst = worst.max(cost);
        }
        [best, worst]
    }
}
