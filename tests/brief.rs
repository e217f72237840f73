//! Every engine and mode once against the plain table, quickly enough for an emulated CPU.

mod common;

use common::*;
use pairlane::{Aligner, Config, Engine, Mode, References, Results, Scores, Scoring, Selection, Strands};

const ALL_MODES: [Mode; 6] = [Mode::Global, Mode::Prefix, Mode::Infix, Mode::Local, Mode::Overlap, Mode::Extend];

/// Checks a batch that fills the lanes and a pair alone, with and without a CIGAR.
fn check(alphabet: &[u8], config: Config, oracle: impl Fn(&Config) -> Oracle) {
    let rng = &mut Rng::with_seed(1);
    let batches = [Vec::from_iter((30..66).map(|length| pair(rng, alphabet, length))), vec![pair(rng, alphabet, 340)]];
    for cigar in [false, true] {
        oracle(&config.clone().with_cigar(cigar)).check_batches(&batches);
    }
}

#[test]
fn distances_on_every_engine_and_alphabet() {
    for scoring in [Scoring::Edit, Scoring::Indel] {
        let config = Config::new().with_scoring(scoring);
        for alphabet in [DNA, b"ACGTacgtN", PROTEIN, PRINTABLE] {
            check(alphabet, config.clone(), Oracle::new);
        }
        for engine in [Engine::Bitvector, Engine::Wavefront, Engine::Onp] {
            check(DNA, config.clone().with_engine(engine), Oracle::new);
        }
        Oracle::new(&config.clone().with_cigar(true)).check(&crowded_pairs(&mut Rng::with_seed(2), DNA, 34, 330));
        let ambiguous = config.with_iupac(true).with_strands(Strands::Both).with_mode(Mode::Infix);
        check(b"ACGTACGTNRY", ambiguous, Oracle::new);
    }
}

#[test]
fn uniform_scores_in_every_mode() {
    let linear = Scores::uniform(2, -3, -5).unwrap();
    for engine in [Engine::Bytes, Engine::Bitpal, Engine::Wavefront] {
        let config = Config::new().with_scoring(linear.clone()).with_engine(engine);
        check(DNA, config, |config| Oracle::uniform(config, [2, -3, -5, -5]));
    }
    let by_runs = Config::new().with_scoring(linear).with_engine(Engine::Runs);
    Oracle::uniform(&by_runs, [2, -3, -5, -5]).check_batches(&[vec![pair(&mut Rng::with_seed(3), b"AAAAAAAC", 100)]]);
    let affine = Scores::uniform(2, -4, -2).unwrap().with_gap_open(4).unwrap().with_long_gap(24, 1).unwrap();
    for mode in ALL_MODES {
        let config = Config::new().with_scoring(affine.clone()).with_mode(mode);
        check(b"ACGTACGTN", config, |config| Oracle::uniform(config, [2, -4, -2, -2]).with_gaps(4, Some((24, 1))));
    }
}

#[test]
fn matrices_of_every_size_that_is_looked_up_in_its_own_way() {
    let score = |a: u8, b: u8| if a == b { 5 } else { i32::from(a.wrapping_mul(b) % 7) - 4 };
    for alphabet in [DNA, b"ACGTNRY", PROTEIN, b"ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"] {
        let scores = Scores::from_fn(alphabet, score, -1).unwrap().with_gap_open(6).unwrap();
        let column = |a: Option<u8>, b: Option<u8>| a.zip(b).map_or(-1, |(a, b)| score(a, b).into());
        for mode in [Mode::Global, Mode::Local] {
            let config = Config::new().with_scoring(scores.clone()).with_mode(mode);
            check(alphabet, config, |config| Oracle::with(config, column).with_gaps(6, None));
        }
    }
}

#[test]
fn every_query_against_every_reference() {
    let rng = &mut Rng::with_seed(2);
    let pairs = Vec::from_iter((10..50).map(|length| pair(rng, DNA, length)));
    let (config, mut results) = (Config::new(), Results::new());
    let mut references = References::new(&config).unwrap();
    pairs.iter().for_each(|pair| references.push(&pair.1).unwrap());
    let queries = Vec::from_iter(pairs.iter().map(|pair| &pair.0[..]));
    Aligner::new(&config).unwrap().cross(&queries, &references, &Selection::default(), &mut results).unwrap();
    assert_eq!(results.len(), pairs.len() * pairs.len());
    let oracle = Oracle::new(&config);
    for found in results.iter() {
        assert_eq!(found.score(), oracle.score(queries[found.query()], &pairs[found.reference()].1));
    }
}

#[test]
fn bytes_that_are_no_symbols_are_refused_wherever_they_are() {
    for scoring in [Scoring::Edit, Scores::uniform(2, -3, -5).unwrap().into()] {
        let mut aligner = Aligner::new(&Config::new().with_scoring(scoring)).unwrap();
        for (byte, place, count) in [(0x01, 0, 1), (0x7F, 17, 40), (0x80, 70, 1), (0xC1, 99, 40)] {
            let mut pairs = vec![([b'A'; 100], [b'C'; 100]); count];
            assert!(aligner.pairs(pairs.clone()).is_ok());
            pairs[count / 2].1[place] = byte;
            assert!(aligner.pairs(pairs).is_err(), "{byte:#x}");
        }
    }
}
