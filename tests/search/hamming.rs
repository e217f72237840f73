//! Hamming distance against the plain table and `bio`.

use pairlane::{Aligner, Bound, Config, Engine, Error, Mode, Rotator, Scoring, Side, Simd, Strands};

use crate::common::*;

/// A pair that differs in about one place in eight, and is seldom of unequal lengths.
fn substituted(rng: &mut Rng, alphabet: &[u8], length: usize) -> OwnedPair {
    let query = random(rng, alphabet, length);
    let mut reference =
        Vec::from_iter(query.iter().map(|&own| if rng.u8(..8) == 0 { pick(rng, alphabet) } else { own }));
    match rng.u8(..8) {
        0 => drop(reference.pop()),
        1 => reference = reverse_complement(&reference),
        _ => {}
    }
    (query, reference)
}

#[test]
fn every_length_strand_and_bound() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..40 {
        let config = config(|config| {
            config.scoring = Scoring::Hamming;
            config.strands = pick(rng, &[Strands::Forward, Strands::Reverse, Strands::Both]);
            config.bound = pick(rng, &[Bound::None, Bound::MaxDistance(3), Bound::MinSimilarity(0.9)]);
            (config.iupac, config.case_sensitive, config.cigar) = (rng.bool(), rng.bool(), rng.bool());
        });
        let alphabet = if config.strands == Strands::Forward { PRINTABLE } else { pick(rng, &NUCLEOTIDES) };
        Oracle::new(&config).check(&EDGE_LENGTHS.map(|length| substituted(rng, alphabet, length)));
    }
}

#[test]
fn a_query_at_the_start_of_a_reference_or_anywhere_in_it() {
    let rng = &mut Rng::with_seed(3);
    for _ in 0..40 {
        let config = config(|config| {
            config.scoring = Scoring::Hamming;
            config.mode = pick(rng, &[Mode::Prefix, Mode::Infix, Mode::Infix]);
            config.strands = pick(rng, &[Strands::Forward, Strands::Reverse, Strands::Both]);
            config.bound = pick(rng, &[Bound::None, Bound::MaxDistance(3), Bound::MinSimilarity(0.7)]);
            config.all_hits = config.mode == Mode::Infix && config.bound != Bound::None && rng.bool();
            config.iupac = rng.u8(..3) == 0;
            config.pattern_codes = rng.bool();
            config.case_sensitive = rng.bool();
            config.cigar = rng.bool();
        });
        let alphabet = if config.pattern_codes { b"ACGTacgtNNR" } else { pick(rng, &NUCLEOTIDES) };
        let lengths: &[usize] = if config.pattern_codes { &[16, 17, 33, 100] } else { &[0, 1, 15, 16, 17, 65, 290] };
        let pair = |&length: &usize| {
            let (query, site) = substituted(rng, alphabet, length);
            let [before, after] = [(); 2].map(|()| pick(rng, &[0, 0, 1, 15, 31, 63, 64, 130]));
            (query, [random(rng, alphabet, before), site, random(rng, alphabet, after)].concat())
        };
        Oracle::new(&config).check(&Vec::from_iter(lengths.iter().map(pair)));
    }
}

#[test]
fn it_equals_that_of_bio() {
    let rng = &mut Rng::with_seed(2);
    let mut aligner = Aligner::new(&Config::new().with_scoring(Scoring::Hamming)).unwrap();
    for length in [1, 31, 100, 70_000] {
        let (query, reference) = (random(rng, DNA, length), random(rng, DNA, length));
        let found = aligner.align(&query, &reference).unwrap().and_then(|hit| hit.distance());
        assert_eq!(found, Some(bio::alignment::distance::hamming(&query, &reference)));
    }
}

#[test]
fn a_bad_symbol_is_found_anywhere() {
    for simd in Simd::available() {
        let mut aligner = Aligner::new(&Config::new().with_scoring(Scoring::Hamming).with_simd(simd)).unwrap();
        for (length, at, other) in [(1, 0, 1), (40, 39, 40), (130, 64, 130), (130, 129, 130), (9, 3, 8)] {
            for bad in [b' ', 0, 0x7F, 0xC3] {
                let mut reference = vec![b'A'; length];
                reference[at] = bad;
                let error = aligner.align(&vec![b'A'; other], &reference).map(drop).unwrap_err();
                assert!(matches!(error, Error::Symbol { side: Side::Reference, position, .. } if position == at));
            }
        }
    }
}

#[test]
fn what_needs_gaps_is_refused() {
    let hamming = Config::new().with_scoring(Scoring::Hamming);
    assert!(Aligner::new(&hamming.clone().with_engine(Engine::Wavefront)).is_err());
    assert!(Rotator::new(&hamming).is_err());
}
