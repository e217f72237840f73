//! What the library refuses, and how it says so.

use pairlane::{
    Aligner, Bound, Config, Costs, Engine, Error, ErrorKind, Mode, References, Results, Scores, Scoring, Selection,
    Side, Simd, Strands, SymbolProblem,
};

use crate::common::*;

#[test]
fn a_bad_byte_is_found_on_every_route() {
    let rng = &mut Rng::with_seed(9);
    let mut results = Results::new();
    for turn in 0..300 {
        let config = config(|config| {
            config.simd = pick(rng, &Simd::available().collect::<Vec<_>>());
            config.engine = pick(
                rng,
                &[Engine::Auto, Engine::Auto, Engine::Bitvector, Engine::Wavefront, Engine::Onp, Engine::Bytes],
            );
            if config.engine == Engine::Auto {
                (config.mode, config.iupac) = (pick(rng, &[Mode::Global, Mode::Global, Mode::Infix]), rng.bool());
            }
            (config.bound, config.cigar) = (pick(rng, &[Bound::None, Bound::MaxDistance(2)]), rng.bool());
        });
        let (count, longest) = pick(rng, &[(1, 2_000), (3, 70), (40, 150), (10, 1_500), (600, 100)]);
        let alphabet = pick(rng, &[DNA, PROTEIN]);
        let any_pair = |_| {
            let lengths = [rng.usize(1..longest), rng.usize(1..longest)];
            (random(rng, alphabet, lengths[0]), random(rng, alphabet, lengths[1]))
        };
        let mut pairs: Vec<OwnedPair> = (0..count).map(any_pair).collect();
        let (index, side, byte) =
            (rng.usize(..count), pick(rng, &[Side::Query, Side::Reference]), pick(rng, b"\0\n \x7F\x80\xC1\xFF"));
        let sequence = if side == Side::Query { &mut pairs[index].0 } else { &mut pairs[index].1 };
        let position = [0, sequence.len() - 1, rng.usize(..sequence.len())][turn % 3];
        sequence[position] = byte;

        let mut aligner = Aligner::new(&config).unwrap();
        match aligner.align_batch(&borrowed(&pairs), &mut results) {
            Err(Error::Symbol {
                side: s,
                index: i,
                position: p,
                byte: b,
                problem: SymbolProblem::NotPrintable,
                ..
            }) => {
                assert_eq!((s, i, p, b), (side, index, position, byte), "{config:?}");
            }
            other => panic!("{other:?} for {config:?}"),
        }
        assert!(results.is_empty());
        assert_eq!(aligner.align(b"ACGT", b"ACCT").unwrap().unwrap().distance(), Some(1), "{config:?}");
    }
}

#[test]
fn a_protein_has_no_reverse_strand() {
    let mut aligner = Aligner::new(&config(|config| config.strands = Strands::Both)).unwrap();
    let message = aligner.align(b"ACGEL", b"ACGT").unwrap_err().to_string();
    assert_eq!(message, "query 0, position 3: 'E' is not a nucleotide code, so the sequence has no reverse strand");
}

#[test]
fn contradictory_settings_are_refused() {
    let scores = || Scoring::Scores(Scores::uniform(2, -3, -5).unwrap());
    for config in [
        config(|config| config.all_hits = true),
        config(|config| (config.all_hits, config.bound) = (true, Bound::MaxDistance(1))),
        config(|config| config.bound = Bound::MinScore(0)),
        config(|config| config.bound = Bound::MinSimilarity(1.5)),
        config(|config| config.bound = Bound::MinSimilarity(f64::NAN)),
        config(|config| (config.scoring, config.bound) = (scores(), Bound::MaxDistance(1))),
        config(|config| (config.scoring, config.engine) = (scores(), Engine::Bitvector)),
        config(|config| (config.engine, config.mode) = (Engine::Onp, Mode::Infix)),
    ] {
        assert!(matches!(Aligner::new(&config), Err(Error::Unsupported(_))), "{config:?}");
    }
}

#[test]
fn references_need_weights_in_the_table_of_the_aligner_that_takes_them() {
    let table = Costs::parse(b",A,C,-\nA,0,1,1\nC,1,0,1\n-,1,1,0").unwrap();
    let mut aligner = Aligner::new(&Config::new().with_scoring(table)).unwrap();
    let mut cross = |last: &str| {
        let references = References::of(&Config::new(), ["ACCA"; 20].into_iter().chain([last])).unwrap();
        aligner.cross(&[b"ACA"], &references, &Selection::default(), &mut Results::new())
    };
    assert_eq!(cross("CAAC"), Ok(()));
    assert_eq!(cross("ACNA").map_err(|error| error.kind()), Err(ErrorKind::Settings));
}

#[test]
fn the_kind_of_an_error_says_whose_fault_it_is() {
    let bad_pair = Aligner::new(&Config::new()).unwrap().pairs([("A", "C"), ("A", "C C")]).unwrap_err();
    assert_eq!(bad_pair.kind(), ErrorKind::Sequence(Side::Reference, 1));
    assert_eq!(Scores::uniform(1, -1, 1).unwrap_err().kind(), ErrorKind::Weights);
    assert_eq!(Aligner::new(&Config::new().with_all_hits(true)).unwrap_err().kind(), ErrorKind::Settings);
}

#[test]
fn a_query_that_is_scored_reversed_is_not_blamed_for_a_later_pair() {
    let scores = pairlane::Scores::from_fn(b"ACGT", |a, b| if a == b { 1 } else { -1 }, -2).unwrap();
    let config = Config::new().with_scoring(scores).with_strands(pairlane::Strands::Reverse);
    let mut aligner = pairlane::Aligner::new(&config).unwrap();
    assert!(aligner.pairs([("ACGU", "ACGT")]).is_ok());
    let error = aligner.pairs([("ACGU", "ACGT"), ("ACGT", "ACNT")]).unwrap_err();
    assert!(matches!(error, pairlane::Error::Symbol { side: pairlane::Side::Reference, index: 1, position: 2, .. }));
}

#[test]
fn a_complement_that_the_table_lacks_is_named() {
    let costs = Costs::parse(b",A,G,-\nA,0,1,3\nG,1,0,3\n-,4,4,0\n").unwrap();
    let config = Config::new().with_scoring(costs).with_strands(Strands::Both);
    let error = pairlane::align("A", "A", &config).unwrap_err();
    assert!(matches!(error, Error::Symbol { byte: b'A', problem: SymbolProblem::ComplementNotInTable, .. }));
}

#[test]
fn an_instruction_set_is_used_or_refused() {
    for simd in [Simd::Avx512, Simd::Avx2, Simd::Portable] {
        let is_available = Simd::available().any(|available| available == simd);
        let used = Aligner::new(&Config::new().with_simd(simd)).map(|aligner| aligner.simd());
        assert_eq!(used, if is_available { Ok(simd) } else { Err(Error::MissingSimd(simd)) });
    }
}
