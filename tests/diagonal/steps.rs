//! The benchmark's bit-parallel steps, scalar and in lanes, against the plain table.

#[path = "../../benches/steps/candidates.rs"]
mod candidates;

use candidates::{Bitpal, Block, Candidate, DiagonalCarry, Myers};
use pairlane::Config;
use pairlane::internals::simd::{Backend, Bits, Cpu, Lanes};

use crate::common::*;

/// The differences down the last column of each pair. The pairs are of one shape, and `pack` gives each a lane.
fn last_columns<C: Candidate, V: Bits>(
    pairs: &[OwnedPair],
    pack: impl Fn(&[u64]) -> V,
    lane: impl Fn(V, usize) -> u64,
) -> Vec<Vec<i64>> {
    let (rows, columns) = (pairs[0].0.len(), pairs[0].1.len());
    // Sliding blocks start above the table, on rows that match nothing and fall towards its first.
    let above = |column: usize| if C::SLIDES { columns - column } else { 0 };
    let word = |block: usize, column: usize, is_set: &dyn Fn(Option<usize>) -> bool| {
        let row = |bit: usize| (block * C::ROWS + bit - C::FIRST_BIT).checked_sub(above(column));
        (C::FIRST_BIT..64).fold(0, |word, bit| word | u64::from(is_set(row(bit))) << bit)
    };
    let count = (rows + above(0)).div_ceil(C::ROWS);
    let start = |block| C::encode(word(block, 0, &|row| row.is_some()), word(block, 0, &|row| row.is_none()));
    let mut blocks: Vec<Block<V>> =
        (0..count).map(|block| start(block).map(|word| pack(&vec![word; pairs.len()]))).collect();
    for column in 0..columns {
        let marks = |block, (query, reference): &OwnedPair| {
            word(block, column, &|row| {
                (row.and_then(|row| query.get(row)) == Some(&reference[column])) == C::MARKS_MATCHES
            })
        };
        let symbols = |block| pack(&pairs.iter().map(|pair| marks(block, pair)).collect::<Vec<_>>());
        C::advance(&mut blocks, &(0..count).map(symbols).collect::<Vec<_>>(), pack(&vec![0; pairs.len()]));
    }
    let difference = |pair: usize, row: usize| {
        let words = C::decode(blocks[row / C::ROWS].map(|words| lane(words, pair)));
        let [plus, minus] = words.map(|word| (word >> (row % C::ROWS + C::FIRST_BIT) & 1) as i64);
        plus - minus
    };
    (0..pairs.len()).map(|pair| (0..rows).map(|row| difference(pair, row)).collect()).collect()
}

fn check_words<C: Candidate, V: Bits>(lanes: usize, pack: impl Fn(&[u64]) -> V, lane: impl Fn(V, usize) -> u64) {
    let example = vec![(b"CCACCACC".to_vec(), b"A".to_vec()); lanes];
    assert_eq!(last_columns::<C, V>(&example, &pack, &lane)[0], [0, 1, 0, 1, 1, 1, 1, 1], "{}", C::NAME);

    let (rng, oracle) = (&mut Rng::with_seed(7), Oracle::new(&Config::default()));
    for rows in
        [1, 2, 31, 62, 63, 64, 65, 126, 127, 128, 129, 200].into_iter().filter(|&rows| !C::ONE_WORD || rows <= C::ROWS)
    {
        for columns in [1, rows, rows + 70] {
            let any_pair = |_| {
                let (query, reference) = pair(rng, DNA, rows);
                let resized =
                    |sequence: Vec<u8>, length| sequence.into_iter().chain([b'A'; 270]).take(length).collect();
                (resized(query, rows), resized(reference, columns))
            };
            let pairs: Vec<OwnedPair> = (0..lanes).map(any_pair).collect();
            for ((query, reference), column) in pairs.iter().zip(last_columns::<C, V>(&pairs, &pack, &lane)) {
                for row in [rows / 2, rows] {
                    let distance = columns as i64 + column[..row].iter().sum::<i64>();
                    assert_eq!(distance, -oracle.score(&query[..row], reference), "{}: {rows} by {columns}", C::NAME);
                }
            }
        }
    }
}

fn check_lanes<C: Candidate, B: Backend>(backend: B) {
    check_words::<C, B::Lanes<u64>>(
        B::Lanes::<u64>::COUNT,
        |words| Lanes::load(backend, words),
        |words, lane| words.lanes()[lane],
    );
}

fn check<C: Candidate>() {
    check_words::<C, u64>(1, |words| words[0], |word, _| word);
    for cpu in Cpu::available() {
        match cpu {
            #[cfg(target_arch = "x86_64")]
            Cpu::Avx512(backend) => check_lanes::<C, _>(backend),
            #[cfg(target_arch = "x86_64")]
            Cpu::Avx2(backend) => check_lanes::<C, _>(backend),
            Cpu::Portable(backend) => check_lanes::<C, _>(backend),
        }
    }
}

#[test]
fn myers_step_equals_the_plain_table() {
    check::<Myers<true>>();
    check::<Myers<false>>();
}

#[test]
fn bitpal_steps_equal_the_plain_table() {
    check::<Bitpal<true>>();
    check::<Bitpal<false>>();
}

#[test]
fn diagonal_carry_equals_the_plain_table() {
    check::<DiagonalCarry>();
}
