//! The canonical alignments of pairs that have a bit each.
//!
//! Each pair's cell is one set bit among the band's diagonals, so all go back together. No two moves of a path leave the same
//! anti-diagonal, so its moves are *noted* by the anti-diagonal that they leave: the row plus the column. A match notes
//! nothing. Transposed back, a pair's notes are a few words, with a bit for each edit.

use std::hint::select_unpredictable;

use super::{Vector, cells_in};
use crate::engine::bitvector::gaps;
use crate::engine::bitvector::lanes::pair::{Diagonals, LanePair, PassResult};
use crate::engine::bitvector::sums::MOST_ROWS;
use crate::engine::bitvector::tile::Moves;
use crate::engine::bitvector::transpose::transpose_bits;
use crate::model::cigar::{Op, Run, run_of};
use crate::model::task::Outcomes;
use crate::simd::{Backend, Buffer, Lanes, ternary};

/// The most words of a pair's notes.
const MOST_WORDS: usize = (2 * MOST_ROWS + 1).div_ceil(64);

/// The notes of 64 anti-diagonals: a vector for each of them, or a lane for each pair once they are transposed.
type Notes<V> = [Moves<V>; 64];

/// Follows the `moves` back from the `cells` on the band's diagonals and one more, and gives the transposed notes.
#[inline(always)]
pub fn note_edits<'a, B: Backend>(
    backend: B,
    band: Diagonals,
    moves: &[Moves<Vector<B>>],
    cells: &mut [Vector<B>],
    buffer: &'a mut Buffer,
) -> &'a [Notes<B::Lanes<u64>>] {
    let zero = Vector::<B>::of(backend, 0);
    let side = moves.len() / band.width();
    let vectors = 2 * (2 * side + 1).next_multiple_of(64);
    let notes: &mut [Moves<Vector<B>>] = buffer.vectors(backend, vectors).as_chunks_mut().0;
    notes.fill([zero; 2]);
    for (column, moves) in moves.chunks_exact(band.width()).enumerate().rev() {
        let [rows, places] = cells_in(band, column, side);
        let notes = &mut notes[column + 1..];
        // A move left leads to the next diagonal down, so a diagonal's cell is stored one step late.
        let mut from_below = zero;
        let mut below = zero;
        let own_cells = &mut cells[places.start..=places.end];
        let own_notes = &mut notes[rows.start + 1..=rows.end];
        for (at, (&[low, high], note)) in moves[places.clone()].iter().zip(own_notes).enumerate().rev() {
            let here = own_cells[at] | from_below;
            let [noted_low, noted_high] = *note;
            *note = [
                ternary!(|noted_low, here, low| noted_low | (here & low)),
                ternary!(|noted_high, here, high| noted_high | (here & high)),
            ];
            let gap = here & high;
            own_cells[at + 1] = ternary!(|below, gap, low| below | (gap & low));
            below = here ^ gap;
            from_below = gap & !low;
        }
        cells[places.start] = below;
        // Along the first row, every move is to the left.
        if let Some(place) = places.start.checked_sub(1) {
            let on_border = std::mem::replace(&mut cells[place], zero) | from_below;
            notes[0] = [notes[0][0] | on_border, notes[0][1] | on_border];
            cells[place + 1] = below | on_border;
        }
    }
    // Along the first column, every move is up.
    let mut on_border = zero;
    for row in (1..=band.below.min(side)).rev() {
        on_border = on_border | cells[band.above + row];
        notes[row][1] = notes[row][1] | on_border;
    }
    let notes = buffer.vectors(backend, vectors).as_chunks_mut().0.as_chunks_mut().0;
    for block in &mut *notes {
        transpose_bits(block);
    }
    notes
}

/// Gives `outcomes` the alignment of each of `pairs` that is solved. `runs` is scratch space.
#[inline(always)]
pub fn spell<V: Lanes<Word = u64>>(
    notes: &[Notes<V>],
    pairs: &[LanePair],
    results: &[PassResult],
    runs: &mut Vec<Run>,
    outcomes: &mut Outcomes,
) {
    let notes = &notes[..notes.len().min(MOST_WORDS)];
    let mut noted = [[0; 2]; MOST_WORDS];
    let mut edited = [0; MOST_WORDS];
    let mut spans = Vec::with_capacity(pairs.len());
    let mut count = 0;
    for (index, (pair, result)) in pairs.iter().zip(results).enumerate() {
        if !result.solves(pair) {
            continue;
        }
        let lane = index % V::COUNT;
        // A bit for each word that has an edit left, so that no branch looks for the next.
        let mut words = 0_u32;
        for (word, notes) in notes.iter().enumerate() {
            let [low, high] = &notes[index / V::COUNT % 64];
            noted[word] = [low.lanes()[lane], high.lanes()[lane]];
            edited[word] = noted[word][0] | noted[word][1];
            words |= u32::from(edited[word] != 0) << word;
        }
        let edits = result.upper_bound as usize;
        debug_assert_eq!(
            edited.iter().map(|word| word.count_ones()).sum::<u32>(),
            result.upper_bound,
            "a path has its cost"
        );
        runs.resize(runs.len().max(count + 2 * edits + 1), 0);
        let runs = &mut runs[..];
        let first = count;
        let (up, left) = gaps(pair.swapped);
        let ops = [0, run_of(Op::Mismatch, 1), run_of(up, 1), run_of(left, 1)];
        // The runs are written ahead and kept by counting them, so that no branch depends on them.
        let mut reached = 0;
        let mut run = 0;
        for _ in 0..edits {
            let word = words.trailing_zeros() as usize % MOST_WORDS;
            let bit = edited[word].trailing_zeros() as usize % 64;
            edited[word] &= edited[word].wrapping_sub(1);
            words ^= u32::from(edited[word] == 0) << word;
            let [low, high] = noted[word];
            let high = (high >> bit & 1) as usize;
            let edit = ops[2 * high + (low >> bit & 1) as usize];
            // A gap passes one anti-diagonal, and a mismatch two, as each match does.
            let matches = (64 * word + bit + high - 2 - reached) / 2;
            reached = 64 * word + bit;
            let goes_on = (matches == 0) & ((run ^ edit) & 3 == 0);
            runs[count] = run_of(Op::Match, matches);
            count = count + usize::from(matches > 0) - usize::from(goes_on);
            run = select_unpredictable(goes_on, run + run_of(Op::Match, 1), edit);
            runs[count] = run;
            count += 1;
        }
        let matches = ((pair.rows + pair.columns) as usize - reached) / 2;
        runs[count] = run_of(Op::Match, matches);
        count += usize::from(matches > 0);
        spans.push((pair.task as usize, first..count));
    }
    outcomes.set_traces(&runs[..count], spans);
}
