//! Pairs that are aimed at the limits of lanes, tiles and bands, which random pairs seldom reach.

mod common;

use common::*;
use pairlane::{Bound, Config, Engine, FreeEnds, Mode, Simd};

const MODES: [Mode; 6] = [Mode::Global, Mode::Prefix, Mode::Infix, Mode::Local, Mode::Overlap, Mode::Extend];

/// Asserts that `pairs` get these `scores` on every back end: alone, with lanes left empty, and in one batch.
fn check_scores(oracle: &Oracle, pairs: &[OwnedPair], scores: impl IntoIterator<Item = i64>) {
    let baseline = Baseline::new(oracle, pairs, Simd::Auto);
    assert_eq!(
        Vec::from_iter(baseline.rows.iter().map(|row| row.score)),
        Vec::from_iter(scores),
        "{:?}",
        oracle.config
    );
    for simd in Simd::available() {
        for (at_a_time, score_only) in [(1, true), (1, false), (7, false), (pairs.len(), true)] {
            baseline.is_repeated_by(&oracle.config.clone().with_simd(simd).with_score_only(score_only), at_a_time);
        }
    }
}

/// A lone pair's diagonal passes a tile's corner at some of these lengths just as its score passes a byte.
#[test]
fn identical_pairs_of_every_length_score_all_their_matches() {
    let symbols = random(&mut Rng::with_seed(1), DNA, 530);
    let pairs =
        Vec::from_iter((0..=symbols.len()).map(|length| (symbols[..length].to_vec(), symbols[..length].to_vec())));
    for mode in MODES {
        for (preset, matched) in [("blastn", 2), ("map-hifi", 1)] {
            // The wavefront would take a lone pair.
            let oracle = with_preset(preset, Config::new().with_mode(mode).with_engine(Engine::Bytes));
            check_scores(&oracle, &pairs, (0..pairs.len() as i64).map(|length| matched * length));
        }
    }
}

#[test]
fn one_substitution_at_any_place_costs_just_that() {
    let symbols = random(&mut Rng::with_seed(2), DNA, 290);
    let with_substitution = |place: usize| {
        let mut other = symbols.clone();
        other[place] = if other[place] == b'A' { b'C' } else { b'A' };
        (symbols.clone(), other)
    };
    // Nearer to an end, the modes that may leave it out would.
    let pairs = Vec::from_iter((3..symbols.len() - 3).map(with_substitution));
    for mode in MODES {
        for engine in [Engine::Auto, Engine::Bytes] {
            let oracle = with_preset("blastn", Config::new().with_mode(mode).with_engine(engine));
            check_scores(&oracle, &pairs, vec![2 * 289 - 3; pairs.len()]);
        }
    }
}

/// Such a pair's search starts from the score of a global alignment, so that a score too low would leave it with no row at all.
#[test]
fn long_pairs_that_are_alike_have_their_rows() {
    let rng = &mut Rng::with_seed(3);
    let mut with_substitution = |length: usize| {
        let [left, right] = [length / 2, length - length / 2 - 1].map(|length| random(rng, DNA, length));
        ([&left[..], b"A", &right].concat(), [&left[..], b"C", &right].concat())
    };
    let pairs = Vec::from_iter((3000..3012).map(&mut with_substitution));
    for mode in [Mode::Local, Mode::Overlap, Mode::Extend] {
        for engine in [Engine::Auto, Engine::Bytes] {
            let oracle = with_preset("blastn", Config::new().with_mode(mode).with_engine(engine));
            check_scores(&oracle, &pairs, (3000..3012).map(|n| 2 * n - 5));
        }
    }
}

/// Past the match, the window of a lone pair grows along gaps, and scores fall as steeply as they can.
#[test]
fn an_unrelated_tail_keeps_no_row_below_the_bound() {
    let rng = &mut Rng::with_seed(4);
    let oracle = with_scores([1, -9, -2], Config::new().with_mode(Mode::Extend)).with_gaps(16, Some((41, 1)));
    for (length, tail) in [(7000, 2182), (7000, 2300), (5000, 1500), (2500, 2182)] {
        let shared = random(rng, DNA, length);
        let pairs = [([shared.clone(), vec![b'A'; tail]].concat(), [shared, vec![b'C'; tail]].concat())];
        let baseline = Baseline::new(&oracle, &pairs, Simd::Auto);
        assert_eq!(baseline.rows[0].score, length as i64);
        for (simd, above) in Simd::available().flat_map(|simd| [(simd, 0), (simd, 1), (simd, 50)]) {
            let config = oracle.config.clone().with_simd(simd).with_bound(Bound::MinScore(length as i64 + above));
            baseline.is_repeated_by(&config, 1);
        }
    }
}

/// With free gaps, a diagonal of matches rises by all that a tile allows for.
#[test]
fn the_widest_tile_holds_a_diagonal_of_matches() {
    let symbols = random(&mut Rng::with_seed(6), DNA, 300);
    let oracle = with_scores([1, -1, 0], Config::new().with_mode(Mode::Extend).with_engine(Engine::Bytes));
    check_scores(&oracle, &vec![(symbols.clone(), symbols); 64], [300; 64]);
}

/// The only best path has all its matches last, so until then it just keeps up with what pruning asks.
#[test]
fn a_path_with_no_gain_to_spare_is_not_pruned() {
    let shared = random(&mut Rng::with_seed(7), b"GT", 100);
    let pair = ([&[b'A'; 400][..], &shared].concat(), [&[b'C'; 400][..], &shared, &[b'C'; 40]].concat());
    check_scores(&with_scores([2, -3, -5], Config::new().with_engine(Engine::Bytes)), &vec![pair; 64], [-1200; 64]);
}

/// The greedy path pays five mismatches. The best one has four edits, and runs on the lowest diagonal that could beat it.
#[test]
fn seeds_are_looked_for_up_to_the_edge_of_the_band() {
    let repeats = |counts: [usize; 6]| {
        let units = ["AC", "AG", "AT", "CT", "GT", "GA"].into_iter().zip(counts);
        Vec::from_iter(units.flat_map(|(unit, count)| unit.repeat(count).into_bytes()))
    };
    let pair = (repeats([10; 6]), repeats([9, 10, 10, 10, 10, 11]));
    check_scores(&Oracle::new(&Config::new().with_engine(Engine::Wavefront)), &[pair], [-4]);
}

/// The long side is searched in windows. The short one lies across each of some cuts, or hangs over an end.
#[test]
fn a_short_sequence_in_a_very_long_one_equals_the_table() {
    let rng = &mut Rng::with_seed(5);
    let long = random(rng, DNA, 66_000);
    let free_query_start = Config::new().with_free_ends(FreeEnds { query_start: true, ..FreeEnds::default() });
    for (round, config) in partial_modes().into_iter().chain([free_query_start]).enumerate() {
        let with_gap = |start: usize| [&long[start..][..6], &long[start + 9..][..6]].concat();
        let shorts = [
            with_gap(4096 * (1 + round % 3) - rng.usize(..16)),
            [&random(rng, DNA, 3), &long[..12]].concat(),
            [&long[long.len() - 12..], &random(rng, DNA, 3)].concat(),
        ];
        let short = shorts[round / 3 % 3].clone();
        let oracle = with_scores([5, -4, -1], config.with_cigar(true)).with_gaps(2, None);
        oracle.check(&[(long.clone(), short.clone()), (short, long.clone())]);
        if round < 3 {
            oracle.check(&Vec::from_iter(shorts[1..].iter().map(|short| (long.clone(), short.clone()))));
        }
    }
}

#[test]
fn soak_rounds_of_short_pairs_pass() {
    assert!((0..400).map(|seed| soak_round(seed, 3000)).sum::<usize>() > 100_000);
}

#[test]
fn soak_rounds_of_longer_pairs_pass() {
    assert!((1000..1100).map(|seed| soak_round(seed, 20_000)).sum::<usize>() > 50_000);
}
