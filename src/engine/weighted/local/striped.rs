//! One pair in local mode, a row at a time, with the query striped over the lanes (Farrar 2007).
//!
//! ```text
//!   lane       3   2   1   0        Each lane has a share of the columns. All lanes are in one row, so a vector of
//!   vector 0   0   3   6   9        scores is one load from the query's profile, whatever the alphabet.
//!   vector 1   1   4   7  10
//!   vector 2   2   5   8  11
//! ```
//!
//! A gap that runs on from one share into the next is the *carry*. It is spread over the lanes once a row has ended, and
//! raises the row's cells as the next row reads them (Snytsar 2019). No gap opens downwards from a gap to the right, since the
//! two score the same in the other order. All cells are bytes above the table's 0, so a pair that reaches the ceiling is given up.

use std::ops::Range;

use super::height::{ceiling, height, higher, low_bits, plus, reaches, word};
use super::setup::{LocalPair, LocalPass, LocalSetup};
use super::sources::ScoreLookup;
use super::tables::Tables;
use crate::engine::weighted::profiles::striped_profile;
use crate::model::ends::Cell;
use crate::model::extent::{Overhang, Partial};
use crate::simd::{Backend, Lanes, Word, kernel};

/// A longer query's profile would not stay in the cache, and a pair that is given up late would have cost too much.
const LONGEST_STRIPED: usize = 8192;

// Tuned on `local/protein`.
/// The work of a row besides its vectors, which is to wait for the carry.
const ROW_WORK: usize = 18;
/// So many striped vectors take as long as one of a pair in each lane, whose scores need a transpose.
const VECTORS_FOR_A_TRANSPOSED: f32 = 3.0;

/// Whether the method takes `pair`, unless its score turns out to be too high.
pub fn suits<W: Word>(setup: &LocalSetup<W>, pass: &LocalPass<W>, pair: &LocalPair) -> bool {
    W::BITS == 8
        && pass.extent == Partial { start: Overhang::Both, end: Overhang::Both }
        && setup.scores.pieces.len() == 1
        && pair.least < ceiling::<W>()
        && pair.query.len() <= LONGEST_STRIPED
}

/// Whether the query gives the rows. Fewer rows are quicker, but a search for a start ends at the first row that has one.
#[inline]
fn swaps<W: Word>(setup: &LocalSetup<W>, pass: &LocalPass<W>, pair: &LocalPair) -> bool {
    !pass.knows_score
        && setup.scores.is_symmetric
        && (pair.query.len()..=LONGEST_STRIPED).contains(&pair.reference.len())
}

/// The places of the columns of `pair` and of its rows.
#[inline]
fn sides<W: Word>(setup: &LocalSetup<W>, pass: &LocalPass<W>, pair: &LocalPair) -> [Range<usize>; 2] {
    let LocalPair { query, reference, .. } = pair.clone();
    if swaps(setup, pass, pair) { [reference, query] } else { [query, reference] }
}

/// About the work of `pair`, in the vectors of a pair in each lane.
pub fn work<W: Word>(setup: &LocalSetup<W>, pass: &LocalPass<W>, pair: &LocalPair) -> f32 {
    let [columns, rows] = sides(setup, pass, pair);
    let vectors = (rows.len() * (columns.len().div_ceil(setup.lanes) + ROW_WORK)) as f32;
    match pass.lookup {
        ScoreLookup::Grid | ScoreLookup::QueryProfiles => vectors / VECTORS_FOR_A_TRANSPOSED,
        ScoreLookup::Keys | ScoreLookup::RowProfile => vectors,
    }
}

/// Finds the `best` cell of `pair`, if this method suits it. Tells whether it did.
pub fn run<W: Word>(
    setup: &LocalSetup<W>,
    tables: &mut Tables,
    pass: &LocalPass<W>,
    pair: &LocalPair,
    best: &mut Option<Cell>,
) -> bool {
    if const { W::BITS == 8 } && suits(setup, pass, pair) {
        if pass.notes_peaks(pair) {
            // A band that has failed may have left peaks that are too low.
            tables.clues[pair.index] = Default::default();
        }
        return kernel!(setup.cpu, |backend| search::<_, W>(backend, setup, tables, pass, pair, best));
    }
    false
}

#[inline(always)]
fn search<B: Backend, W: Word>(
    backend: B,
    setup: &LocalSetup<W>,
    tables: &mut Tables,
    pass: &LocalPass<W>,
    pair: &LocalPair,
    best: &mut Option<Cell>,
) -> bool {
    let lanes = B::Lanes::<W>::COUNT;
    let [columns, rows] = sides(setup, pass, pair);
    let share = columns.len().div_ceil(lanes);
    let floor = B::Lanes::<W>::splat(backend, word(0));
    let (cells, downs) = tables.slots.vectors::<B::Lanes<W>>(backend, 2 * share).split_at_mut(share);
    let profile = tables.profiles.vectors::<B::Lanes<W>>(backend, pass.code_count * share);
    striped_profile(&setup.code_scores, pass.code_count, &pass.codes[columns], cells, profile);
    cells.fill(floor);
    downs.fill(floor);

    let gaps = setup.gap_scores::<B::Lanes<W>>(backend);
    let [first_symbol, extend] = [gaps.first_symbol[0], gaps.extend[0]];
    let extension = setup.scores.pieces[0].extend;
    let share_fall = extension * share as i64;
    let to_last_column = Fall::by(backend, share_fall - extension);
    let falls = [
        Fall::by(backend, share_fall),
        Fall::by(backend, 2 * share_fall),
        Fall::by(backend, 4 * share_fall),
        Fall::by(backend, 8 * share_fall),
    ];
    let least = pair.least_after(0, *best);
    let mut found = *best;
    let is_swapped = swaps(setup, pass, pair);
    // Ties go to the reference's first end, which may then be in a later row.
    let least_rise = i64::from(!(is_swapped && pass.locates));
    let mut above_peak = B::Lanes::<W>::splat(backend, word(1));
    // The most whole shares that a gap from the peak crosses before it falls to 0.
    let mut crossed = 0;
    let mut carry = floor;
    for (row, &code) in pass.codes[rows].iter().enumerate() {
        let scores = &profile[code.into() as usize * share..][..share];
        let mut diagonal = backend.previous_lane(higher(cells[share - 1], to_last_column.lower(carry)), floor);
        let mut across = floor;
        let mut top = floor;
        for ((cell, down), &score) in cells.iter_mut().zip(downs.iter_mut()).zip(scores) {
            let entered = higher(plus(diagonal, score), *down);
            let opened = plus(entered, first_symbol);
            diagonal = higher(*cell, carry);
            carry = plus(carry, extend);
            top = higher(top, entered);
            *cell = higher(entered, across);
            *down = higher(plus(*down, extend), opened);
            across = higher(plus(across, extend), opened);
        }
        if reaches(top, above_peak).top_bits() != 0 {
            std::hint::cold_path();
            let peak = top.lanes().iter().fold(0, |peak, &word| peak.max(height(word)));
            if peak == ceiling::<W>() {
                return false;
            }
            if peak >= least {
                let column = if pass.locates { first_column_of(cells, word(peak)) } else { 0 };
                let [reference, query] = if is_swapped { [column + 1, row + 1] } else { [row + 1, column + 1] };
                let cell = Cell { score: peak, reference, query };
                found = found.filter(|found| found.preference() < cell.preference()).or(Some(cell));
                if pass.knows_score {
                    break;
                }
            }
            above_peak = Lanes::splat(backend, word(peak + least_rise));
            crossed = (peak - setup.scores.gap(1))
                .max(0)
                .checked_div(share_fall)
                .map_or(lanes, |shares| lanes.min(shares as usize));
        }
        // Each step doubles the shares that the carry has crossed, up to the widest word.
        carry = backend.previous_lane(across, floor);
        if crossed >= 1 {
            carry = falls[0].spread::<u8>(carry);
        }
        if crossed >= 2 {
            carry = falls[1].spread::<u16>(carry);
        }
        if crossed >= 4 {
            carry = falls[2].spread::<u32>(carry);
        }
        for _ in 0..crossed / 8 {
            carry = falls[3].spread::<u64>(carry);
        }
        debug_assert_eq!(falls[0].spread::<u8>(carry).lanes(), carry.lanes(), "the carry crosses no more shares");
    }
    *best = found;
    true
}

/// The first column of striped `cells` that has `wanted`, which one has.
#[inline(always)]
fn first_column_of<V: Lanes>(cells: &[V], wanted: V::Word) -> usize {
    let mut first = usize::MAX;
    for (place, &cell) in cells.iter().enumerate() {
        // Without such a lane, this is a share past the last.
        let lanes = cell.equals(V::splat(cell.backend(), wanted)).top_bits();
        first = first.min((lanes.leading_zeros() as usize - (64 - V::COUNT)) * cells.len() + place);
    }
    first
}

/// What a gap loses over some columns, as two parts, since that may be more than a signed byte.
struct Fall<V>([V; 2]);

impl<V: Lanes> Fall<V> {
    #[inline(always)]
    fn by(backend: V::Backend, penalty: i64) -> Self {
        let penalty = penalty.min(ceiling::<V::Word>());
        Self([V::splat(backend, low_bits(-(penalty / 2))), V::splat(backend, low_bits(penalty / 2 - penalty))])
    }

    /// What is left of `gaps`.
    #[inline(always)]
    fn lower(&self, gaps: V) -> V {
        plus(plus(gaps, self.0[0]), self.0[1])
    }

    /// Lets `gaps` run on over as many shares as `S` has bytes.
    #[inline(always)]
    fn spread<S: Word>(&self, gaps: V) -> V {
        let floor = V::splat(gaps.backend(), word(0));
        higher(gaps, self.lower(gaps.backend().previous_lane::<S>(gaps.cast(), floor.cast()).same_bits()))
    }
}
