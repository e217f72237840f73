//! A query of one or two words, in plain registers: for it, filling a vector costs more than the vector saves.

use super::table::{PairTable, WORD};
use crate::engine::bitvector::planes::{differs, with_planes, word_at};
use crate::engine::bitvector::step::{Carry, Deltas, Step, with_step};

/// The most words of a small query.
pub const WORDS: usize = 2;
/// The longest reference for which all moves are recorded, which makes them 128 kB.
const TRACED_COLUMNS: i64 = 4096;

/// Whether the pair is one for this module.
pub fn suits(table: &PairTable, traced: bool) -> bool {
    table.rows() <= WORDS as i64 * WORD && (!traced || table.columns() <= TRACED_COLUMNS)
}

/// The distance. `moves` gets what [`words`](super::words) would record with vectors of [`WORDS`] lanes.
pub fn distance(table: &PairTable, moves: Option<&mut Vec<u64>>) -> i64 {
    let moves = moves.map_or(&mut [][..], |moves| {
        moves.resize((table.reference.length + WORDS) * 2 * WORDS, 0);
        moves
    });
    with_step!(table.setup.metric, |S| with_planes!(table.plane_count(), |PLANES| if table.rows() <= WORD {
        fill::<S, PLANES, 1>(table, moves)
    } else {
        fill::<S, PLANES, WORDS>(table, moves)
    }))
}

fn fill<S: Step, const PLANES: usize, const USED: usize>(table: &PairTable, moves: &mut [u64]) -> i64 {
    let (query, reference) = (table.query.first::<PLANES>(), table.reference.first::<PLANES>());
    let pattern: [[u64; PLANES]; USED] = std::array::from_fn(|word| query.map(|plane| word_at(plane, word as i64)));
    let mut deltas = [Deltas { plus: u64::MAX, minus: 0 }; USED];
    let steps = moves.as_chunks_mut::<WORDS>().0.as_chunks_mut::<2>().0;
    for first in (0..table.columns()).step_by(WORD as usize) {
        let mut text = reference.map(|plane| word_at(plane, first / WORD));
        for column in first as usize..table.columns().min(first + WORD) as usize {
            let mut symbol = text;
            for plane in 0..PLANES {
                symbol[plane] = (text[plane] & 1).wrapping_neg();
                text[plane] >>= 1;
            }
            let mut carry = Carry { not_plus: 0, minus: 0 };
            for word in 0..USED {
                let stepped = S::advance(&mut deltas[word], differs(&pattern[word], &symbol), carry);
                carry = stepped.below;
                if let Some([substitutes, inserts]) = steps.get_mut(column + word) {
                    substitutes[word] = stepped.substitutes;
                    inserts[word] = deltas[word].plus;
                }
            }
        }
    }
    let rise = |(word, deltas): (usize, &Deltas<u64>)| {
        let rows = (table.rows() - word as i64 * WORD).min(WORD);
        let count = |bits: u64| i64::from(bits.unbounded_shl((WORD - rows) as u32).count_ones());
        count(deltas.plus) - count(deltas.minus)
    };
    table.columns() + deltas.iter().enumerate().map(rise).sum::<i64>()
}
