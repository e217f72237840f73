//! The canonical alignments of a stream.
//!
//! The table is turned, so that the longer sequence lies along the words. A traceback then crosses a whole gap in it by
//! counting zeros, and takes one step for each symbol of the shorter sequence.
//!
//! In a *round*, each lane sweeps one strip of its rows over all its columns, and records the moves. A strip's mismatches
//! with each symbol are looked up, as in Myers (1999), since planes would take more operations than the step has.

use std::collections::VecDeque;
use std::hint::select_unpredictable;

use super::{LONGEST, LONGEST_TRACED, Stream};
use crate::engine::bitvector::gaps;
use crate::engine::bitvector::lanes::pair::LanePair;
use crate::engine::bitvector::planes::{Planes, differs, with_planes, word_at};
use crate::engine::bitvector::step::{Carry, Deltas, Step};
use crate::engine::bitvector::tile::{Moves, moves};
use crate::model::cigar::{Op, Run, Trace, run_of};
use crate::model::task::Outcomes;
use crate::simd::{Backend, Buffer, Lanes, enter, prefetch, words, words_mut};

// Tuned on `cigar/protein`.
/// The words of a strip.
const WORDS: usize = 4;
/// The columns by which a traceback fetches its moves ahead.
const FETCH_AHEAD: usize = 12;

/// The lanes of the widest vector, in 64-bit words.
const MOST_WORD_LANES: usize = 8;
/// The values of a byte, so that any code can be looked up.
const CODES: usize = 256;

type Vector<B> = <B as Backend>::Lanes<u64>;

/// The memory of a run.
#[derive(Debug, Default)]
pub struct TracedMemory {
    lanes: [LaneSequences; MOST_WORD_LANES],
    /// For each lane, the codes of its shorter sequence, and then whatever was there.
    codes: Vec<[u8; LONGEST_TRACED]>,
    /// For each code, the mismatches of the strips: the words of one lane, and then those of the next.
    mismatches: Buffer,
    /// For each column, the [`Carry`] below the last strip.
    carries: Buffer,
    /// The latest rounds.
    rounds: VecDeque<Round>,
    /// The memory of older rounds. What was freed last is used first, since it is still in the cache.
    spare: Vec<Buffer>,
    /// The traceback at hand, for each column and as runs.
    crossings: Vec<Crossing>,
    runs: Vec<Run>,
    trace: Trace,
}

/// The pair in a lane.
#[derive(Debug, Default)]
struct LaneSequences {
    pair: Option<LanePair>,
    longer: Planes,
    /// The strips that it has swept.
    strips: usize,
}

/// The moves of each of the `columns` of one word, and then those of the next word.
#[derive(Debug)]
struct Round {
    moves: Buffer,
    columns: usize,
}

/// Records the distance and the alignment of each pair of `stream`.
pub fn run<B: Backend, S: Step>(backend: B, stream: &mut Stream, outcomes: &mut Outcomes, memory: &mut TracedMemory) {
    let Stream { cpu, encoder, planes, .. } = *stream;
    memory.codes.resize(MOST_WORD_LANES, [0; _]);
    memory.crossings.resize(LONGEST_TRACED, Crossing::default());
    loop {
        for lane in 0..Vector::<B>::COUNT {
            let LaneSequences { pair, strips, .. } = &mut memory.lanes[lane];
            if let Some(pair) = pair.take_if(|pair| *strips * WORDS * 64 >= pair.columns as usize) {
                let crossings = &mut memory.crossings[..pair.rows as usize];
                let edge = enter!(backend, trace_back(backend, &memory.rounds, &pair, lane, crossings));
                let distance = spell(&pair, &crossings[edge..], &mut memory.runs, &mut memory.trace);
                if distance <= pair.limit {
                    outcomes.set(pair.task as usize, distance.into(), &memory.trace);
                }
            }
            let LaneSequences { pair, longer, strips } = &mut memory.lanes[lane];
            if pair.is_none() {
                *pair = stream.next(|text| longer.load(cpu, encoder, text).is_ok() && longer.count <= planes).copied();
                *strips = 0;
                memory.codes[lane][..stream.codes.len()].copy_from_slice(&stream.codes);
            }
        }
        let running = memory.lanes.iter().filter_map(|lane| lane.pair);
        let Some(columns) = running.map(|pair| pair.rows as usize).max() else { return };
        let needed = memory.lanes.iter().map(|lane| lane.strips).max().unwrap_or(0);
        memory.spare.extend(memory.rounds.drain(..memory.rounds.len() - needed).map(|round| round.moves));
        with_planes!(planes, |PLANES| enter!(backend, memory.find_mismatches::<B, PLANES>(backend)));
        let mut round = Round { moves: memory.spare.pop().unwrap_or_default(), columns };
        enter!(backend, memory.sweep::<B, S>(backend, &mut round));
        memory.rounds.push_back(round);
        memory.lanes.iter_mut().for_each(|lane| lane.strips += usize::from(lane.pair.is_some()));
    }
}

impl TracedMemory {
    /// Fills in the mismatches of each lane's next strip.
    #[inline(always)]
    fn find_mismatches<B: Backend, const PLANES: usize>(&mut self, backend: B) {
        let zero = Vector::<B>::of(backend, 0);
        let mut strips = [[zero; WORDS]; PLANES];
        for (plane, strips) in strips.iter_mut().enumerate() {
            for (strip, lane) in words_mut(strips).as_chunks_mut::<WORDS>().0.iter_mut().zip(&self.lanes) {
                for (index, word) in (lane.strips * WORDS..).zip(strip) {
                    *word = word_at(lane.longer.plane(plane), index as i64);
                }
            }
        }
        let mismatches = self.mismatches.vectors(backend, CODES * WORDS).as_chunks_mut::<WORDS>().0;
        for (code, mismatches) in mismatches.iter_mut().enumerate().take(1 << PLANES) {
            let mut symbol = [zero; PLANES];
            let mut pattern = symbol;
            for (vector, mismatches) in mismatches.iter_mut().enumerate() {
                for plane in 0..PLANES {
                    symbol[plane] = Lanes::of(backend, (code as u64 >> plane & 1).wrapping_neg());
                    pattern[plane] = strips[plane][vector];
                }
                *mismatches = differs(&pattern, &symbol);
            }
        }
    }

    /// Sweeps each lane's next strip.
    #[inline(always)]
    fn sweep<B: Backend, S: Step>(&mut self, backend: B, round: &mut Round) {
        let zero = Vector::<B>::of(backend, 0);
        let mut resumes = zero;
        let mut swapped = zero;
        for (index, lane) in self.lanes.iter().enumerate().take(Vector::<B>::COUNT) {
            resumes.lanes_mut()[index] = u64::MAX * u64::from(lane.strips > 0);
            swapped.lanes_mut()[index] = u64::MAX * u64::from(lane.pair.is_some_and(|pair| !pair.swapped));
        }
        let columns = round.columns.min(LONGEST_TRACED);
        let codes = &self.codes[..MOST_WORD_LANES];
        let mismatches = &self.mismatches.as_vectors::<Vector<B>>(backend).as_chunks::<WORDS>().0[..CODES];
        let carries = &mut self.carries.vectors::<Vector<B>>(backend, 2 * columns).as_chunks_mut::<2>().0[..columns];
        let recorded: &mut [Moves<Vector<B>>] = round.moves.vectors(backend, 2 * WORDS * columns).as_chunks_mut().0;
        let mut strip = [Deltas { plus: !zero, minus: zero }; WORDS];
        for column in 0..columns {
            // Zeros mean +1, as in the first row.
            let mut carry = Carry { not_plus: carries[column][0] & resumes, minus: carries[column][1] & resumes };
            for half in 0..WORDS / 2 {
                let two_words = |lane: usize| {
                    let words = words(&mismatches[usize::from(codes[lane][column])]);
                    bytemuck::cast([words[lane * WORDS + 2 * half], words[lane * WORDS + 2 * half + 1]])
                };
                let even = backend.join(
                    #[inline(always)]
                    |block| two_words(2 * block),
                );
                let odd = backend.join(
                    #[inline(always)]
                    |block| two_words(2 * block + 1),
                );
                let both = backend.interleave::<u64>(even, odd);
                for (word, differs) in (2 * half..).zip(both) {
                    let stepped = S::advance(&mut strip[word], differs, carry);
                    recorded[word * columns + column] = moves(differs, &stepped, &strip[word], swapped);
                    carry = stepped.below;
                }
            }
            carries[column] = [carry.not_plus, carry.minus];
        }
    }
}

/// Fills in the `crossings` of `pair`, which has ended in `lane` with the last of `rounds`. Gives the column at which the
/// traceback meets the table's edge.
#[inline(always)]
fn trace_back<B: Backend>(
    backend: B,
    rounds: &VecDeque<Round>,
    pair: &LanePair,
    lane: usize,
    crossings: &mut [Crossing],
) -> usize {
    let lane = lane % Vector::<B>::COUNT;
    const { assert!(LONGEST <= u16::MAX as usize) };
    let mut row = pair.columns as usize;
    let mut column = pair.rows as usize;
    let first_round = rounds.len() - row.div_ceil(WORDS * 64);
    let moves_of = |word: usize| -> &[Moves<Vector<B>>] {
        let Round { moves, columns } = &rounds[first_round + word / WORDS];
        &moves.as_vectors(backend).as_chunks().0[word % WORDS * columns..]
    };
    while row > 0 && column > 0 {
        let word = (row - 1) / 64;
        let moves = &moves_of(word)[..column];
        let above = moves_of(word.saturating_sub(1));
        let bottom = 64 * (word + 1);
        // The rows of the word that the path has left behind.
        let mut passed = bottom - row;
        while passed < 64 && column > 0 {
            for moves in [moves, above] {
                prefetch(moves.as_flattened(), (2 * column).wrapping_sub(2 * FETCH_AHEAD));
                prefetch(moves.as_flattened(), (2 * column + 1).wrapping_sub(2 * FETCH_AHEAD));
            }
            let [low, high] = &moves[column - 1];
            let low = low.lanes()[lane];
            let high = high.lanes()[lane];
            let not_up = (low | !high) << passed;
            if not_up == 0 {
                passed = 64;
                break;
            }
            passed += not_up.leading_zeros() as usize;
            let is_edit = (low << passed >> 63) as u8;
            let is_diagonal = (!high << passed >> 63) as u8;
            column -= 1;
            crossings[column] = Crossing { row: (bottom - passed) as u16, is_edit, is_diagonal };
            passed += usize::from(is_diagonal);
        }
        row = bottom - passed;
    }
    column
}

/// The move by which a traceback leaves a column.
#[derive(Clone, Copy, Debug, Default)]
struct Crossing {
    /// The row that it starts in.
    row: u16,
    /// Each 0 or 1.
    is_edit: u8,
    is_diagonal: u8,
}

/// Makes `trace` the alignment of `pair` whose last columns have these `crossings`, and gives its cost.
#[inline(never)]
fn spell(pair: &LanePair, crossings: &[Crossing], runs: &mut Vec<Run>, trace: &mut Trace) -> u32 {
    let (up, left) = gaps(!pair.swapped);
    let ops = [left, Op::Match, left, Op::Mismatch].map(|op| run_of(op, 0));
    let first_columns = pair.rows as usize - crossings.len();
    // Each move left takes one more move up.
    let mut distance = pair.length_difference() + 2 * first_columns as u32;
    let mut row = pair.columns as usize;
    runs.resize(2 * LONGEST_TRACED + 2, 0);
    let runs = &mut runs[..];
    // The runs are written ahead and kept by counting them, so that no branch depends on them. The first is empty.
    let mut count = 0;
    let mut run = 0;
    let mut last_op = Run::MAX;
    for &Crossing { row: from, is_edit, is_diagonal } in crossings.iter().rev() {
        let ups = row - usize::from(from);
        let op = ops[usize::from(2 * is_edit + is_diagonal) % 4];
        let opens = (ups > 0) | (op != last_op);
        runs[count..count + 2].copy_from_slice(&[run, run_of(up, ups)]);
        count += usize::from(opens) + usize::from(ups > 0);
        run = select_unpredictable(opens, op, run) + (run_of(Op::Match, 1) - run_of(Op::Match, 0));
        last_op = op;
        distance += u32::from(is_edit + 1 - is_diagonal);
        row = usize::from(from) - usize::from(is_diagonal);
    }
    runs[count] = run;
    trace.clear();
    trace.prepend_runs(&runs[1..=count]);
    trace.prepend(up, row);
    trace.prepend(left, first_columns);
    distance
}
