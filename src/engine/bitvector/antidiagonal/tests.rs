//! The engine against the plain table, with thresholds so low that short pairs take every step of the method.

use std::sync::Arc;

use fastrand::Rng;

use super::boundary::Boundary;
use super::seeds::Seeds;
use super::stripe::Stripe;
use super::*;
use crate::engine::team;
use crate::model::alphabet::Matching;
use crate::model::cigar::{Cigar, Op};
use crate::model::task::{Metric, UNBOUNDED};
use crate::simd::Cpu;

/// Always anchors and seeds, with no memory to spare.
const SEEDED: Thresholds = Thresholds {
    plain_slack: 0,
    sampled_rows: 64,
    least_margin: 2,
    largest_guess: 0,
    seeded_slack: 0,
    seeded_spacing: 0,
    segment: 128,
    part_rows: 64,
    shared_rows: 64,
    relayed_width: 0,
    checkpoint_bytes: 0,
    recorded_blocks: 1,
};

/// Guesses that are often too low.
const GUESSED: Thresholds = Thresholds { largest_guess: 400, recorded_blocks: 3, ..SEEDED };

fn random(rng: &mut Rng, alphabet: &[u8], length: usize) -> Vec<u8> {
    (0..length).map(|_| alphabet[rng.usize(..alphabet.len())]).collect()
}

/// A sequence, plain or repetitive, and a copy with small edits and a few long ones.
fn related(rng: &mut Rng, alphabet: &[u8], length: usize) -> (Vec<u8>, Vec<u8>) {
    let period = [1, 3, 170, length, length, length][rng.usize(..6)];
    let first: Vec<u8> = random(rng, alphabet, period).into_iter().cycle().take(length).collect();
    let mut second = first.clone();
    for (count, longest) in [(length / [8, 20, 200][rng.usize(..3)], 1), (rng.usize(..3), length / 4)] {
        for _ in 0..count {
            let (at, removed, added) = (rng.usize(..second.len()), rng.usize(..=longest), rng.usize(..=longest));
            second.splice(at..second.len().min(at + removed), random(rng, alphabet, added));
        }
    }
    if rng.u8(..4) == 0 {
        second[length / 8..length / 3].rotate_left(length / 16);
    }
    if rng.bool() { (first, second) } else { (second, first) }
}

fn setups(metric: Metric, iupac: bool) -> Vec<UnitSetup> {
    Cpu::available().map(|cpu| UnitSetup { cpu, metric, matching: Matching { iupac, ..Matching::default() } }).collect()
}

/// The distance and the canonical alignment, by the whole table.
fn plain(setup: UnitSetup, query: &[u8], reference: &[u8]) -> (u64, Trace) {
    let mismatch = if setup.metric == Metric::Edit { 1 } else { 3 };
    let cost = |a, b| if setup.matching.matches(a, b) { 0 } else { mismatch };
    let pairs: Vec<[u16; 128]> = (0..128).map(|a| std::array::from_fn(|b| cost(a, b as u8))).collect();
    let pair = |row: usize, column: usize| pairs[usize::from(query[row - 1])][usize::from(reference[column - 1])];
    let width = reference.len() + 1;
    let mut costs: Vec<u16> = (0..width as u16).collect();
    for row in 1..=query.len() {
        costs.push(row as u16);
        for column in 1..width {
            let at = costs.len();
            costs.push((costs[at - width - 1] + pair(row, column)).min(costs[at - width].min(costs[at - 1]) + 1));
        }
    }
    let (mut at, mut trace) = (costs.len() - 1, Trace::default());
    while at > 0 {
        let (row, column) = (at / width, at % width);
        let (op, back) = if row > 0 && column > 0 && costs[at] == costs[at - width - 1] + pair(row, column) {
            (if pair(row, column) == 0 { Op::Match } else { Op::Mismatch }, width + 1)
        } else if row > 0 && costs[at] == costs[at - width] + 1 {
            (Op::Insertion, width)
        } else {
            (Op::Deletion, 1)
        };
        trace.prepend(op, 1);
        at -= back;
    }
    (costs[costs.len() - 1].into(), trace)
}

fn with_table(setup: UnitSetup, query: &[u8], reference: &[u8], check: impl FnOnce(&PairTable)) {
    let mut table = PairTable::new(setup);
    table.load(query, reference).unwrap();
    check(&table);
}

#[test]
fn every_step_gives_the_plain_alignment_at_bounds_around_the_distance() {
    let rng = &mut Rng::with_seed(1);
    let alphabets: [&[u8]; 5] = [b"ACGT", b"ACGT", b"AC", b"ACGTACGTACGTNR", b"ACDEFGHIKLMNPQRSTVWY"];
    for round in 0..120 {
        let length = if round % 16 < 2 { rng.usize(2500..3500) } else { rng.usize(130..1200) };
        let (query, reference) = &related(rng, alphabets[round % alphabets.len()], length);
        let setups = setups([Metric::Edit, Metric::Indel][round % 2], round % 3 == 0);
        let (distance, expected) = plain(setups[0], query, reference);
        for (&setup, thresholds) in setups.iter().flat_map(|setup| [(setup, SEEDED), (setup, GUESSED)]) {
            let mut engine = AntiDiagonal { thresholds, ..AntiDiagonal::new(setup) };
            for bound in [UNBOUNDED, distance.saturating_sub(1), distance, distance + 1] {
                let mut trace = Trace::default();
                let solve = || engine.solve(Task { query, reference, bound }, Some(&mut trace)).unwrap();
                let found = team::lend(&Arc::new((round / 4 % 3).into()), solve);
                let case = format!("round {round}, bound {bound}, {setup:?}, {thresholds:?}");
                assert_eq!(found, (distance <= bound).then_some(distance), "{case}");
                let untraced = || engine.solve(Task { query, reference, bound }, None).unwrap();
                assert!(team::lend(&Arc::new(1.into()), untraced) == found, "{case}");
                assert!(found.is_none() || trace.runs().eq(expected.runs()), "{case}");
            }
        }
    }
}

#[test]
fn every_kind_of_stripe_gives_the_same_row() {
    let rng = &mut Rng::with_seed(2);
    for (metric, alphabet) in [(Metric::Edit, &b"ACGT"[..]), (Metric::Indel, b"ACGT"), (Metric::Edit, b"ACGTNEF*")] {
        let (query, reference) = (random(rng, alphabet, 4096), random(rng, alphabet, 2500));
        let setups = setups(metric, false);
        let expected = plain(setups[0], &query, &reference).0 as i64;
        for setup in setups {
            for stripe in [Stripe::Words(64), Stripe::Words(128), Stripe::BitSliced] {
                with_table(setup, &query, &reference, |table| {
                    let mut boundary = Boundary::default();
                    while boundary.start.row < table.rows() {
                        stripe.sweep(table, &boundary.clone(), table.columns(), &mut boundary);
                    }
                    assert_eq!(boundary.cost_at(table.columns()), expected, "{stripe:?}, {setup:?}");
                });
            }
        }
    }
}

#[test]
fn stripes_in_a_relay_give_the_plain_distance() {
    let rng = &mut Rng::with_seed(5);
    for metric in [Metric::Edit, Metric::Indel] {
        let (query, reference) = (random(rng, b"ACGT", 6144), random(rng, b"ACGT", 2500));
        let expected = plain(setups(metric, false)[0], &query, &reference).0 as i64;
        for setup in setups(metric, false) {
            with_table(setup, &query, &reference, |table| {
                let columns = vec![table.columns(); (table.rows() / Stripe::BitSliced.rows(table)) as usize];
                let bottom = relay::sweep(table, &Boundary::default(), &columns);
                assert_eq!(bottom.cost_at(table.columns()), expected, "{setup:?}");
            });
        }
    }
}

#[test]
fn seeds_count_nearly_all_scattered_edits_and_never_more_than_the_rest_of_the_best_path() {
    let rng = &mut Rng::with_seed(3);
    for round in 0..60 {
        let (mut query, reference) = related(rng, b"ACGT", 1600);
        let is_scattered = round < 4;
        let reference = if is_scattered { random(rng, b"ACGT", 3072) } else { reference };
        if is_scattered {
            query = reference.clone();
            (0..150).for_each(|_| query[rng.usize(..3072)] ^= b'A' ^ b'C');
            query.iter_mut().filter(|base| !b"ACGT".contains(base)).for_each(|base| *base = b'A');
        }
        let setups = setups([Metric::Edit, Metric::Indel][round % 2], round % 4 < 2);
        let (distance, trace) = plain(setups[0], &query, &reference);
        // For each row, the cost of the path from its last cell in that row.
        let (mut rest, mut spent) = (Vec::new(), 0);
        let runs = Vec::from_iter(trace.runs());
        for op in Cigar(&runs).runs().flat_map(|(op, length)| std::iter::repeat_n(op, length)) {
            rest.extend((op != Op::Deletion).then_some(distance as i64 - spent));
            spent += i64::from(op != Op::Match);
        }
        // In the first row, the bound is for the first cell.
        rest[0] = distance as i64;
        for setup in setups {
            with_table(setup, &query, &reference, |table| {
                let chain = anchors::Anchors::default().chain(table, 1).to_vec();
                let task = Task { query: &query, reference: &reference, bound: UNBOUNDED };
                let seeds = Seeds::new(
                    table,
                    &chain,
                    &upper_bound::whole(table, task, &chain, &SEEDED),
                    distance as i64,
                    if is_scattered { 1024 } else { 64 << (round % 3) },
                );
                let goal = pass::PassGoal { cell: table.corner(), bound: distance as i64, seeds: &seeds };
                assert_eq!(halves::distance(table, &goal, &SEEDED), Some(distance as i64), "round {round}, {setup:?}");
                assert!((0..).zip(&rest).all(|(row, &rest)| seeds.below(row) <= rest), "round {round}, {setup:?}");
                assert!(
                    !is_scattered || seeds.below(0) * 100 >= distance as i64 * 96,
                    "{} of {distance}",
                    seeds.below(0)
                );
            });
        }
    }
}

#[test]
fn the_band_around_the_anchors_follows_long_gaps() {
    let rng = &mut Rng::with_seed(4);
    let [start, lost, middle, gained, end] =
        [9000, 3000, 20_000, 2000, 9000].map(|length| random(rng, b"ACGT", length));
    let (query, reference) = ([&start[..], &middle, &gained, &end].concat(), [start, lost, middle, end].concat());
    with_table(setups(Metric::Edit, false)[0], &query, &reference, |table| {
        let (mut anchors, mut pass) = (anchors::Anchors::default(), pass::Pass::default());
        let cost = upper_bound::along(
            table,
            anchors.chain(table, 1),
            [Default::default(), table.corner()],
            i64::MAX,
            &mut pass,
        );
        assert!((4900..5200).contains(&cost), "{cost}");
    });
}

#[test]
fn parts_in_lanes_and_parts_in_a_band_add_up_to_a_close_upper_bound() {
    let rng = &mut Rng::with_seed(6);
    let reference = random(rng, b"ACGT", 40_000);
    let mut query = [&reference[..15_000], &reference[17_000..]].concat();
    for _ in 0..1000 {
        let (at, added) = (rng.usize(..query.len()), rng.usize(..3));
        query.splice(at..=at, random(rng, b"ACGT", added));
    }
    let task = Task { query: &query, reference: &reference, bound: 10_000 };
    for setup in [Metric::Edit, Metric::Indel].into_iter().flat_map(|metric| setups(metric, false)) {
        let anchorless = Thresholds { plain_slack: i64::MAX, ..SEEDED };
        let mut engine = AntiDiagonal { thresholds: anchorless, ..AntiDiagonal::new(setup) };
        let distance = engine.solve(task, None).unwrap().unwrap();
        with_table(setup, &query, &reference, |table| {
            for helpers in 0..2 {
                let chain = anchors::Anchors::default().chain(table, 1 + helpers).to_vec();
                let cost =
                    team::lend(&Arc::new(helpers.into()), || upper_bound::whole(table, task, &chain, &SEEDED).total());
                assert!(
                    (distance..distance + distance / 25).contains(&(cost as u64)),
                    "{cost} for {distance}, {setup:?}"
                );
            }
        });
    }
}

#[test]
fn a_crossing_costs_what_the_plain_table_with_free_ends_says() {
    let rng = &mut Rng::with_seed(7);
    for round in 0..24 {
        let (query, reference) = related(rng, [&b"ACGT"[..], b"ACDEFGHIKLMNPQRSTVWY"][round / 2 % 2], 1400);
        let setups = setups([Metric::Edit, Metric::Indel][round % 2], false);
        let crossings = Vec::from_iter((0..19).map(|_| {
            let diagonals = rng.i64(-150..0)..rng.i64(1..150);
            let row = rng.i64(150..350);
            segments::Crossing { rows: row..row + 128, diagonals, enough: rng.u32(1..90) }
        }));
        // The least cost of the paths on some diagonals, whose rows and columns all lie in the table.
        let least = |row: i64, diagonals: std::ops::Range<i64>| {
            let mut costs = vec![0; diagonals.clone().count()];
            for row in row..row + 128 {
                for (at, diagonal) in diagonals.clone().enumerate() {
                    let differ = u32::from(query[row as usize] != reference[(row + diagonal) as usize]);
                    let gap = [at + 1, at.wrapping_sub(1)].iter().filter_map(|&at| costs.get(at)).min().unwrap() + 1;
                    costs[at] = gap.min(costs[at] + differ * (1 + round as u32 % 2));
                }
            }
            costs.into_iter().min().unwrap()
        };
        for setup in setups {
            with_table(setup, &query, &reference, |table| {
                for (crossing, found) in crossings.iter().zip(segments::least_costs(table, &crossings)) {
                    let most = least(crossing.rows.start, crossing.diagonals.clone()).min(crossing.enough);
                    let fewest = least(crossing.rows.start, -150..400).min(crossing.enough);
                    assert!(
                        found <= most && (found >= fewest || most == crossing.enough),
                        "{found}, {crossing:?}, {setup:?}"
                    );
                }
            });
        }
    }
}
