//! Pairs on the bit-vector engine, long enough for its stripes, bounds and checkpoints.

mod common;

use common::*;
use pairlane::{Aligner, Bound, Config, Engine, Results, Scoring, Simd};

fn traced(scoring: &Scoring, change: impl FnOnce(&mut Config)) -> Oracle {
    Oracle::new(&config(|config| {
        (config.engine, config.scoring, config.cigar) = (Engine::Bitvector, scoring.clone(), true);
        change(config);
    }))
}

fn check_alone(oracle: &Oracle, pairs: &[OwnedPair]) {
    oracle.check_batches(&pairs.chunks(1).collect::<Vec<_>>());
}

const METRICS: [Scoring; 2] = [Scoring::Edit, Scoring::Indel];

#[test]
fn lengths_around_words_and_stripes() {
    let rng = &mut Rng::with_seed(1);
    for scoring in &METRICS {
        let lengths = EDGE_LENGTHS.iter().chain(&EDGE_LENGTHS).chain(&[511, 512, 513, 1023, 1024, 1025, 2049]);
        let pairs: Vec<_> = lengths.map(|&length| pair(rng, DNA, length)).collect();
        check_alone(&traced(scoring, |_| {}), &pairs);
    }
}

#[test]
fn every_alphabet_and_matching_rule() {
    let rng = &mut Rng::with_seed(2);
    for scoring in &METRICS {
        for (iupac, case_sensitive) in [(false, false), (false, true), (true, false), (true, true)] {
            let alphabets = NUCLEOTIDES.into_iter().chain([PROTEIN, PRINTABLE]);
            let pairs: Vec<_> = alphabets.map(|alphabet| pair(rng, alphabet, 700)).collect();
            check_alone(
                &traced(scoring, |config| (config.iupac, config.case_sensitive) = (iupac, case_sensitive)),
                &pairs,
            );
        }
    }
}

#[test]
fn bounds_around_the_distance() {
    let rng = &mut Rng::with_seed(3);
    for scoring in &METRICS {
        for length in [20, 64, 300, 700, 1100, 1500] {
            let pair = pair(rng, DNA, length);
            let distance = traced(scoring, |_| {}).score(&pair.0, &pair.1).unsigned_abs();
            for bound in distance.saturating_sub(1)..=distance + 1 {
                traced(scoring, |config| config.bound = Bound::MaxDistance(bound)).check(std::slice::from_ref(&pair));
            }
        }
    }
}

#[test]
fn uneven_pairs_with_a_band_in_each_lane() {
    let rng = &mut Rng::with_seed(7);
    for scoring in &METRICS {
        for (alphabet, iupac) in [(DNA, false), (b"ACGTACGTacgtNR", false), (b"ACGTACGTNR", true), (PROTEIN, false)] {
            traced(scoring, |config| config.iupac = iupac).check(&uneven_pairs(rng, alphabet));
        }
        let pairs = uneven_pairs(rng, DNA);
        let distances = pairs[256..].iter().map(|pair| traced(scoring, |_| {}).score(&pair.0, &pair.1).unsigned_abs());
        let largest = distances.max().unwrap();
        for bound in [largest - 1, largest] {
            traced(scoring, |config| config.bound = Bound::MaxDistance(bound)).check(&pairs);
        }
    }
}

#[test]
fn every_symbol_among_bases() {
    let rng = &mut Rng::with_seed(8);
    for case_sensitive in [false, true] {
        let oracle = traced(&Scoring::Edit, |config| config.case_sensitive = case_sensitive);
        for &symbol in PRINTABLE {
            let query = [random(rng, DNA, 30), vec![symbol; 6]].concat();
            let pairs = b"ACGTNU".map(|base| (query.clone(), [&query[..30], &[base; 6]].concat()));
            pairs.iter().for_each(|pair| oracle.check(&[pair.clone(), pair.clone()]));
        }
    }
}

#[test]
fn bursts_of_errors_in_a_pair_that_gets_seeds() {
    let rng = &mut Rng::with_seed(9);
    let reference = random(rng, DNA, 120_000);
    let mut query = mutate(rng, DNA, &reference, 0.04);
    for (start, removed, added) in [(30_000, 2500, 2500), (60_000, 0, 1500), (80_000, 1500, 0), (110_000, 3000, 4000)] {
        query.splice(start..start + removed, random(rng, DNA, added));
    }
    let alignment = |engine, simd| {
        let config = config(|config| (config.engine, config.simd, config.cigar) = (engine, simd, true));
        let mut results = Results::new();
        Aligner::new(&config).unwrap().align_batch(&[(&query[..], &reference[..])], &mut results).unwrap();
        Vec::from_iter(results.iter().map(Hit::from))
    };
    let expected = alignment(Engine::Wavefront, Simd::Auto);
    Simd::available().for_each(|simd| assert_eq!(alignment(Engine::Bitvector, simd), expected));
}

#[test]
fn soak_rounds_of_bursts_and_of_legs_pass() {
    let rng = &mut Rng::with_seed(10);
    assert_eq!((0..4).map(|_| bursts_round(rng)).sum::<usize>(), 4);
    assert_eq!((0..40).map(|_| legs_round(rng)).sum::<usize>(), 320);
}

#[test]
fn hundreds_of_short_pairs_with_a_bit_each() {
    let rng = &mut Rng::with_seed(14);
    let short = [1, 2, 3, 5, 9, 16, 31, 32, 33, 40, 63, 64, 65].repeat(5);
    for longest in short.into_iter().chain([128, 150, 256, 511, 512]) {
        crowded_round(rng, longest);
    }
    for (scoring, longest) in [(Scoring::Edit, 150), (Scoring::Indel, 200), (Scoring::Edit, 511)] {
        traced(&scoring, |_| {}).check(&crowded_pairs(rng, DNA, longest, 330));
    }
}

#[test]
fn pairs_with_a_bit_each_refuse_a_bad_symbol() {
    let mut pairs = crowded_pairs(&mut Rng::with_seed(15), DNA, 100, 512);
    pairs[400].1[70] = b' ';
    assert!(Aligner::new(&Config::new()).unwrap().pairs(pairs).is_err());
}

#[test]
fn streams_of_divergent_pairs() {
    let rng = &mut Rng::with_seed(11);
    for scoring in &METRICS {
        for (alphabet, iupac) in
            [(DNA, false), (b"ACGTN", false), (b"ACGTNR", true), (PROTEIN, false), (PRINTABLE, false)]
        {
            let pairs = divergent_pairs(rng, alphabet);
            for cigar in [false, true] {
                let bound = pick(rng, &[Bound::None, Bound::MaxDistance(490)]);
                traced(scoring, |config| (config.iupac, config.cigar, config.bound) = (iupac, cigar, bound))
                    .check(&pairs);
            }
        }
    }
}

#[test]
fn a_soak_round_of_a_stream_at_its_limits_passes() {
    assert!(stream_round(&mut Rng::with_seed(13)) > 200);
}

#[test]
fn a_stream_refuses_a_bad_symbol_in_either_sequence() {
    let rng = &mut Rng::with_seed(12);
    for (cigar, length) in [(false, 20), (false, 400), (true, 20), (true, 400)] {
        let mut pairs = divergent_pairs(rng, PROTEIN);
        pairs[100] = (vec![b' '; length], random(rng, PROTEIN, 420 - length));
        let pairs = Vec::from_iter(pairs.iter().map(|pair| (&pair.0[..], &pair.1[..])));
        let mut aligner = Aligner::new(&config(|config| config.cigar = cigar)).unwrap();
        assert!(aligner.align_batch(&pairs, &mut Results::new()).is_err());
    }
}

#[test]
fn lopsided_pairs_either_way_round() {
    let rng = &mut Rng::with_seed(4);
    let long = random(rng, DNA, 12_000);
    let shorts = [Vec::new(), random(rng, DNA, 1), mutate(rng, DNA, &long[7000..7130], 0.1), vec![b'N'; 130]];
    let pairs: Vec<_> =
        shorts.into_iter().flat_map(|short| [(short.clone(), long.clone()), (long.clone(), short)]).collect();
    METRICS.iter().for_each(|scoring| check_alone(&traced(scoring, |_| {}), &pairs));
}

#[test]
fn long_gaps_and_unrelated_stretches() {
    let rng = &mut Rng::with_seed(5);
    let [left, right, extra, other] = [900, 900, 2500, 1500].map(|length| random(rng, DNA, length));
    let query = mutate(rng, DNA, &[&left[..], &extra, &right].concat(), 0.05);
    let pairs = [(query.clone(), [&left[..], &right].concat()), ([other, left, right].concat(), query)];
    METRICS.iter().for_each(|scoring| check_alone(&traced(scoring, |_| {}), &pairs));
}

#[test]
fn noise_between_a_tandem_repeat_and_a_homopolymer() {
    let rng = &mut Rng::with_seed(6);
    let repeat: Vec<u8> = random(rng, DNA, 37).into_iter().cycle().take(900).collect();
    let mut side = || {
        let plain = [&repeat[..], &random(rng, DNA, 1500), &[b'A'; 700]].concat();
        mutate(rng, DNA, &plain, 0.03)
    };
    let pairs = [(side(), side())];
    METRICS.iter().for_each(|scoring| check_alone(&traced(scoring, |_| {}), &pairs));
}
