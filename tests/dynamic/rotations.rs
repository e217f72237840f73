//! Rotations, against trying each.

use pairlane::{Aligner, Bound, Config, Costs, Engine, Error, Mode, Results, Rotator, Scoring, Simd, Strands};

use crate::common::{
    DNA, Hit, Oracle, OwnedPair, PRESETS, Rng, any_settings, borrowed, check_rotation, clone_pair, config, mutate,
    pair, pick, random, reverse_complement, with_any_gaps, with_costs, with_preset,
};
use crate::generate::{random_distance, runny};

fn rotated(reference: &[u8], rotation: usize) -> Vec<u8> {
    [&reference[rotation..], &reference[..rotation]].concat()
}

/// A pair that is alike, unrelated, periodic, nearly periodic or in runs, cut open anywhere, on either strand.
fn circle(rng: &mut Rng, most: usize) -> OwnedPair {
    let (length, unit) = (rng.usize(..=most), rng.usize(1..8));
    let repeats = random(rng, DNA, unit).repeat(length / unit);
    let (query, reference) = match rng.u8(..8) {
        6.. => clone_pair(rng, DNA, length),
        0 => (mutate(rng, DNA, &repeats, 0.05), repeats),
        1 => (mutate(rng, DNA, &repeats, 0.02), mutate(rng, DNA, &repeats, 0.02)),
        2 => (runny(rng, most, most / 2), runny(rng, most, most / 2)),
        _ => pair(rng, DNA, length),
    };
    (
        if rng.u8(..3) == 0 { reverse_complement(&query) } else { query },
        rotated(&reference, rng.usize(..=reference.len())),
    )
}

fn rows(results: &Results) -> Vec<(usize, usize, Hit)> {
    results.iter().map(|row| (row.query(), row.rotation(), row.into())).collect()
}

fn best_of_each(all: &[(usize, usize, Hit)]) -> Vec<(usize, usize, Hit)> {
    let preference = |row: &&(usize, usize, Hit)| (-row.2.score, row.2.reverse, row.1);
    all.chunk_by(|a, b| a.0 == b.0).filter_map(|rows| rows.iter().min_by_key(preference).cloned()).collect()
}

fn vary(rng: &mut Rng, oracle: &mut Oracle, pairs: &[OwnedPair]) {
    let typical = oracle.score(&pairs[0].0, &pairs[0].1);
    let bound = match oracle.config.scoring {
        Scoring::Scores(_) => Bound::MinScore(typical + rng.i64(0..40)),
        _ => Bound::MaxDistance(rng.u64(..=typical.unsigned_abs())),
    };
    oracle.config.strands = pick(rng, &[Strands::Forward, Strands::Reverse, Strands::Both]);
    oracle.config.bound = if rng.bool() { Bound::None } else { bound };
    oracle.config.simd = pick(rng, &Vec::from_iter(Simd::available()));
}

#[test]
fn small_circles_equal_brute_force() {
    let mut results = Results::new();
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let pairs: Vec<OwnedPair> = (0..6).map(|_| circle(rng, 40)).collect();
        let mut oracle = random_distance(rng, false);
        if matches!(oracle.config.scoring, Scoring::Costs(_)) {
            oracle = with_any_gaps(rng, oracle, 9);
        } else if rng.bool() {
            oracle = with_preset(pick(rng, &PRESETS).0, Config::new());
        }
        vary(rng, &mut oracle, &pairs);
        oracle.config.cigar = rng.bool();
        let mut all = Vec::new();
        for (index, (query, reference)) in pairs.iter().enumerate() {
            for rotation in 0..reference.len().max(1) {
                all.extend(oracle.hits(query, &rotated(reference, rotation)).pop().map(|hit| (index, rotation, hit)));
            }
        }
        let mut rotator = Rotator::new(&oracle.config).unwrap();
        rotator.rotate_batch(&borrowed(&pairs), &mut results).unwrap();
        assert_eq!(rows(&results), best_of_each(&all), "seed {seed}");
        for memory_limit in [1 << 20, 0] {
            rotator.set_memory_limit(memory_limit);
            rotator.all_rotations(&borrowed(&pairs), &mut results).unwrap();
            assert_eq!(rows(&results), all, "seed {seed}, limit {memory_limit}");
        }
    }
}

#[test]
fn the_search_finds_the_best_of_the_profile() {
    let mut results = Results::new();
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let pairs = [circle(rng, 900)];
        let mut oracle = random_distance(rng, false);
        vary(rng, &mut oracle, &pairs);
        Rotator::new(&oracle.config).unwrap().all_rotations(&borrowed(&pairs), &mut results).unwrap();
        let expected = best_of_each(&rows(&results));
        // A forced engine never hands over to the comb.
        let forced = if matches!(oracle.config.scoring, Scoring::Costs(_)) { Engine::Bytes } else { Engine::Bitvector };
        for engine in [Engine::Auto, forced] {
            oracle.config.engine = engine;
            Rotator::new(&oracle.config).unwrap().rotate_batch(&borrowed(&pairs), &mut results).unwrap();
            assert_eq!(rows(&results), expected, "seed {seed} on {engine}");
        }
    }
}

/// How many seeds a test takes. `ROUNDS` asks for more.
fn rounds(usual: u64) -> u64 {
    std::env::var("ROUNDS").map_or(usual, |rounds| rounds.parse().unwrap())
}

#[test]
fn clones_equal_a_loop_over_the_rotations() {
    for seed in 0..rounds(600) {
        let rng = &mut Rng::with_seed(seed);
        let (oracle, alphabet) = any_settings(rng);
        let length = rng.usize(..160);
        let (clone, design) = clone_pair(rng, alphabet, length);
        let design = rotated(&design, rng.usize(..=design.len()));
        check_rotation(rng, &oracle.config, &(clone, design));
    }
}

#[test]
fn repeats_dimers_and_unrelated_circles_equal_a_loop_over_the_rotations() {
    for seed in 0..rounds(1200) / 20 {
        let rng = &mut Rng::with_seed(seed);
        let oracle = random_distance(rng, false);
        let oracle = match oracle.config.scoring {
            Scoring::Costs(_) => with_any_gaps(rng, oracle, 9),
            _ if rng.bool() => oracle,
            _ => with_preset(pick(rng, &PRESETS).0, Config::new()),
        };
        let (mut query, reference) = circle(rng, 600);
        match rng.u8(..4) {
            0 => query = query.repeat(2),
            1 => query.truncate(query.len() / 3),
            _ => {}
        }
        check_rotation(rng, &oracle.config.with_strands(Strands::Both), &(query, reference));
    }
}

/// A sequence that is mostly one short unit has seeds that occur once, yet ways round them that cost little. So paths
/// often tie with the chain of anchors, and a seed often costs just its price.
#[test]
fn clones_of_rough_repeats_equal_a_loop_over_the_rotations() {
    for seed in 0..rounds(1500) {
        let rng = &mut Rng::with_seed(seed);
        let oracle = match rng.u8(..3) {
            0 => Oracle::new(&Config::new().with_iupac(true)),
            1 => with_costs([9, 1, 9], Config::new().with_iupac(true)).with_gaps(rng.u32(..12), None),
            _ => with_preset("map-ont", Config::new()),
        };
        let unit = rng.usize(4..14);
        let repeat = random(rng, DNA, unit).repeat(rng.usize(2..7));
        let design = mutate(rng, b"ACGTACGTN", &repeat, 0.12);
        let mut clone = mutate(rng, DNA, &rotated(&design, design.len() / 3), 0.06);
        let place = rng.usize(..=clone.len());
        let inserted = pick(rng, &[0, 0, 0, 2, 9, 20, 120]);
        clone.splice(place..place, random(rng, DNA, inserted));
        clone.iter_mut().filter(|symbol| **symbol == b'N').for_each(|symbol| *symbol = b'A');
        check_rotation(rng, &oracle.config, &(clone, design));
    }
}

#[test]
fn a_gap_may_span_either_origin() {
    let design = random(&mut Rng::with_seed(1), DNA, 150);
    let oracle = with_preset("map-ont", Config::new());
    let mut rotator = Rotator::new(&oracle.config).unwrap();
    let mut results = Results::new();
    let deleted = design[12..132].to_vec();
    let inserted = [&design[..], b"GGGGGGGGGGGG"].concat();
    for clone in [deleted, inserted] {
        for query in (0..clone.len()).step_by(5).map(|cut| rotated(&clone, cut)) {
            let scores = (0..design.len()).map(|rotation| oracle.score(&query, &rotated(&design, rotation)));
            rotator.rotate_batch(&[(&query, &design)], &mut results).unwrap();
            let found = results.get(0).map(|row| (row.rotation(), row.score()));
            assert_eq!(found, scores.enumerate().min_by_key(|&(_, score)| -score));
        }
    }
}

#[test]
fn a_table_for_rna_serves_both_strands() {
    let table = "A C G U -\nA 0 1 1 1 1\nC 1 0 1 1 1\nG 1 1 0 1 1\nU 1 1 1 0 1\n- 1 1 1 1 0\n";
    let config = Config::new().with_scoring(Costs::parse(table.as_bytes()).unwrap()).with_strands(Strands::Both);
    let rng = &mut Rng::with_seed(1);
    let reference = random(rng, b"ACGU", 300);
    let query = mutate(rng, b"ACGU", &rotated(&reference, 70), 0.03);
    check_rotation(rng, &config, &(query, reference));
}

#[test]
fn as_many_columns_as_ranks_are_combed_in_tiles() {
    let mut rotator = Rotator::new(&Config::default()).unwrap();
    let mut results = Results::new();
    rotator.set_memory_limit(0);
    rotator.all_rotations(&[(b"AC", &[b'A'; 1 << 16])], &mut results).unwrap();
    assert_eq!(results.get(0).unwrap().distance(), Some((1 << 16) - 1));
}

#[test]
fn a_circle_beyond_16_bit_labels_is_combed() {
    let rng = &mut Rng::with_seed(1);
    let query = random(rng, DNA, 400);
    let reference = [vec![b'A'; 33_000], random(rng, DNA, 300)].concat();
    let (mut rotator, mut results) = (Rotator::new(&Config::default()).unwrap(), Results::new());
    rotator.set_memory_limit(0);
    rotator.all_rotations(&[(&query, &reference)], &mut results).unwrap();
    let mut aligner = Aligner::new(&Config::default()).unwrap();
    for row in results.iter().rev().step_by(97).take(8) {
        let expected = aligner.align(&query, &rotated(&reference, row.rotation())).unwrap().unwrap();
        assert_eq!(row.distance(), expected.distance());
    }
    assert_eq!(results.len(), reference.len());
}

#[test]
fn bad_input_is_an_error() {
    assert!(matches!(Rotator::new(&config(|config| config.mode = Mode::Infix)), Err(Error::Unsupported(_))));
    let mut rotator = Rotator::new(&config(|config| config.strands = Strands::Both)).unwrap();
    let refused = rotator.rotate_batch(&[(b"AC", b"CA"), (b"ACE", b"CA")], &mut Results::new());
    assert!(matches!(refused, Err(Error::Symbol { index: 1, position: 2, .. })));
}
