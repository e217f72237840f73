//! A band of one word that slides down a row with each column (Hyyrö 2003), for pairs with few edits.
//!
//! ```text
//! column  j   j+1
//!         ┌┐             Bit b of column j is row j + b + 1 − `above`.
//!         ││  ┌┐         The rows above the table start at their distance from row 0,
//!         └┘  ││         which leaves the table's own cells as they should be.
//!             └┘
//! ```

use super::group::{self, Group};
use super::walk::{self, Moves};
use super::{Found, Job, Scratch};
use crate::engine::bitvector::planes::{differs, with_planes};
use crate::engine::bitvector::step::{Carry, Deltas, Step};
use crate::model::task::Task;
use crate::simd::{Backend, Lanes, Word};

/// The columns that share one shift of the planes. The last ones may be padding.
const STRIDE: usize = 4;

/// The band's diagonals down to the main one: a little over half, since no end diagonal is below it.
const fn above(bits: usize) -> usize {
    bits / 2 + bits / 16 + 1
}

/// The batch, and the jobs of the next groups. The sweep leaves the memory idle, so it fetches them meanwhile.
pub type Upcoming<'a> = (&'a [Task<'a>], &'a [Job]);

/// The words of the pattern that the band reads.
pub fn pattern_words<V: Lanes>(columns: usize) -> usize {
    columns.div_ceil(V::BITS) + 1
}

/// Fills in what the band finds of each lane. If `traced`, it also walks the lanes that it solves.
#[inline(always)]
pub fn run<V: Lanes, S: Step>(
    backend: V::Backend,
    group: &Group<V>,
    upcoming: Upcoming,
    traced: bool,
    scratch: &mut Scratch,
) {
    let recorded = if traced { group.columns.next_multiple_of(STRIDE) } else { 0 };
    let moves = scratch.moves.vectors::<V>(backend, 2 * recorded).as_chunks_mut().0;
    let (top, column) = with_planes!(group.planes, |PLANES| match traced {
        true => backend.enter(
            #[inline(always)]
            || sweep::<V, S, PLANES, true>(backend, group, upcoming, moves)
        ),
        false => backend.enter(
            #[inline(always)]
            || sweep::<V, S, PLANES, false>(backend, group, upcoming, moves)
        ),
    });
    for (lane, (job, found)) in group.jobs.iter().zip(&mut scratch.found).enumerate() {
        let word = |vector: &V| -> u64 { vector.lanes()[lane].into() };
        *found = read_lane(
            job,
            V::BITS,
            word(&top),
            Deltas { plus: word(&column.plus), minus: word(&column.minus) },
            traced,
        );
    }
    if traced {
        let mut cell = [V::of(backend, 0)];
        for (lane, (job, found)) in group.jobs.iter().zip(&scratch.found).enumerate() {
            scratch.walks[lane].start(job, found);
            if found.solves(job) {
                cell[0].lanes_mut()[lane] = Word::truncate(1 << (job.end_diagonal() + above(V::BITS) as i32 - 1));
            }
        }
        for (word, moves) in moves.chunks(V::BITS).enumerate().rev() {
            walk::back::<V, true>(word * V::BITS, moves.len(), &mut cell, moves, &mut scratch.walks);
        }
    }
}

/// What the last column, of `bits` cells from the value `top` down, tells of a job.
#[inline(always)]
fn read_lane(job: &Job, bits: usize, top: u64, column: Deltas<u64>, traced: bool) -> Found {
    let end_bit = job.end_diagonal() + above(bits) as i32 - 1;
    let margin = end_bit.min((bits - above(bits)) as i32);
    if margin < 0 {
        return Found { reach: job.gap() - 1, at_most: u32::MAX, estimate: job.gap() };
    }
    let above_end = (2 << end_bit) - 2;
    let at_most = top as u32 + (column.plus & above_end).count_ones() - (column.minus & above_end).count_ones();
    // A path that leaves the band costs this much. The canonical walk needs *every* optimal path inside.
    let leaving = job.gap() + 2 * (margin as u32 + 1);
    Found { reach: leaving - u32::from(traced || at_most != leaving), at_most, estimate: at_most }
}

/// The last column: the value of its first cell, and its differences.
#[inline(always)]
fn sweep<V: Lanes, S: Step, const PLANES: usize, const RECORD: bool>(
    backend: V::Backend,
    group: &Group<V>,
    (tasks, upcoming): Upcoming,
    moves: &mut [Moves<V>],
) -> (V, Deltas<V>) {
    let (above, below) = (above(V::BITS), V::BITS - above(V::BITS));
    let (zero, one) = (V::of(backend, 0), V::of(backend, 1));
    let mut column = Deltas { plus: (!zero).shl(above), minus: (!zero).shr(below) };
    let mut rises = zero;
    let mut window = group.pattern.word::<PLANES>(0);
    for plane in &mut window {
        *plane = plane.shl(above);
    }
    for word in 0..group.columns.div_ceil(V::BITS) {
        let mut text = group.text.word::<PLANES>(word);
        let (mut incoming, after) = (group.pattern.word::<PLANES>(word), group.pattern.word::<PLANES>(word + 1));
        for plane in 0..PLANES {
            incoming[plane] = incoming[plane].shr(below) | after[plane].shl(above);
        }
        let first = word * V::BITS;
        for first in (first..group.columns.min(first + V::BITS)).step_by(STRIDE) {
            group::fetch(tasks, upcoming.get(first / STRIDE));
            let before = window;
            for at in 0..STRIDE {
                let mut symbol = text;
                for plane in 0..PLANES {
                    window[plane] = before[plane].shr(at + 1) | incoming[plane].shl(V::BITS - 1 - at);
                    symbol[plane] = text[plane].shl(V::BITS - 1 - at).spread_top();
                }
                // The cell left of the new last row may equal the one above it: a substitution is then no worse.
                let plus = if S::SUBSTITUTES { column.plus.shr(1) } else { column.plus.shift_down(one) };
                column = Deltas { plus, minus: column.minus.shr(1) };
                let (differs, plus_before) = (differs(&window, &symbol), column.plus);
                let stepped = S::advance(&mut column, differs, Carry { not_plus: zero, minus: zero });
                rises = rises
                    .add(if S::SUBSTITUTES { stepped.substitutes } else { plus_before & !stepped.below.minus } & one);
                if RECORD {
                    moves[first + at] = walk::moves(differs, &stepped, &column, group.turned);
                }
            }
            for plane in 0..PLANES {
                (incoming[plane], text[plane]) = (incoming[plane].shr(STRIDE), text[plane].shr(STRIDE));
            }
        }
    }
    // Without substitutions, a diagonal rises by 2 at a time.
    let rise = if S::SUBSTITUTES { rises } else { rises.add(rises) };
    (rise.add(V::of(backend, above as u64 - 1)), column)
}
