//! Metrics, modes, strands, matching rules and bounds, in every combination.

use pairlane::{Bound, Config, Engine, GapPlace, Mode, Scores, Scoring, Strands};

use crate::common::*;

#[test]
fn random_combinations_equal_the_plain_table() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..400 {
        let config = config(|config| {
            config.scoring = if rng.bool() { Scoring::Edit } else { Scoring::Indel };
            config.mode = pick(rng, &[Mode::Global, Mode::Global, Mode::Prefix, Mode::Infix]);
            config.strands = pick(rng, &[Strands::Forward, Strands::Forward, Strands::Reverse, Strands::Both]);
            let bounds =
                [Bound::None, Bound::MaxDistance(rng.u64(..40)), Bound::MinSimilarity(f64::from(rng.u8(..=20)) / 20.0)];
            config.bound = pick(rng, &bounds);
            (config.iupac, config.case_sensitive, config.cigar) = (rng.bool(), rng.bool(), rng.bool());
            config.all_hits = config.mode == Mode::Infix && config.bound != Bound::None && rng.bool();
        });
        let alphabet = if config.strands == Strands::Forward && rng.bool() {
            pick(rng, &[PROTEIN, PRINTABLE])
        } else {
            pick(rng, &NUCLEOTIDES)
        };
        let any_pair = |_| {
            let length = pick(rng, &EDGE_LENGTHS[..18]);
            pair(rng, alphabet, length)
        };
        Oracle::new(&config).check(&(0..20).map(any_pair).collect::<Vec<_>>());
    }
}

#[test]
fn gaps_lie_left_or_right_as_asked() {
    let config = Config::new().with_scoring(Scores::preset("blastn").unwrap()).with_cigar(true);
    let cigar =
        |config: &Config| pairlane::align("CAGGGGT", "CAGGGT", config).unwrap().unwrap().cigar().unwrap().to_string();
    assert_eq!([cigar(&config), cigar(&config.with_gaps(GapPlace::Right))], ["2=1I4=", "5=1I1="]);
    let rng = &mut Rng::with_seed(2);
    for _ in 0..60 {
        let (mut oracle, alphabet) = any_settings(rng);
        oracle.config = oracle.config.with_cigar(true).with_gaps(GapPlace::Right);
        oracle.check(&Vec::from_iter((0..20).map(|length| edge_pair(rng, alphabet, 3 * length))));
    }
}

#[test]
fn u_is_t_with_a_strand_or_a_preset_of_nucleotides_and_nowhere_else() {
    let rna = b"ACGUuGGCAU".repeat(150);
    let dna = b"ACGTTGGCAT".repeat(150);
    let stranded = Config::new().with_strands(Strands::Both);
    let mut configs = Vec::from_iter(Engine::FORCED.iter().map(|&engine| stranded.clone().with_engine(engine)));
    configs.push(stranded.with_scoring(Scoring::Hamming));
    configs.extend(
        ["blastn", "bwa", "sr", "emboss", "wfa"].map(|name| Config::new().with_scoring(Scores::preset(name).unwrap())),
    );
    for config in configs {
        let row = |query| pairlane::align(query, &dna, &config.clone().with_cigar(true)).unwrap().unwrap();
        assert_eq!(
            (row(&rna).score(), row(&rna).cigar().unwrap().to_string()),
            (row(&dna).score(), "1500=".into()),
            "{config:?}"
        );
    }
    assert_eq!(pairlane::distance(&rna, &dna), Ok(450));
}

#[test]
fn a_patterns_codes_match_their_bases_and_those_of_a_reference_do_not() {
    let config = Config::new().with_mode(Mode::Infix).with_pattern_codes(true);
    let distance =
        |query: &str, reference: &str| pairlane::align(query, reference, &config).unwrap().unwrap().distance();
    assert_eq!(distance("GAYTANA", "CCGACTAGACC"), Some(0));
    assert_eq!(distance("GAYTANA", "CCGAYTARACC"), Some(0));
    assert_eq!(distance("GAYTANA", "NNNNNNNNNNN"), Some(6));
    // Neither a peptide nor a long read is a pattern.
    assert_eq!(distance("MKRSA", "AGGGA"), Some(4));
    for (length, expected) in [(100, 0), (101, 1)] {
        assert_eq!(distance(&format!("N{}", "A".repeat(length - 1)), &"A".repeat(200)), Some(expected));
    }
    let blastn = config.clone().with_scoring(Scores::preset("blastn").unwrap());
    assert_eq!(pairlane::align("GAYTANA", "CCGACTAGACC", &blastn).unwrap().unwrap().score(), 14);

    let rng = &mut Rng::with_seed(3);
    for round in 0..40 {
        let config = config.clone().with_mode(pick(rng, &[Mode::Prefix, Mode::Infix])).with_cigar(true);
        let config = config.with_strands(pick(rng, &[Strands::Forward, Strands::Both]));
        let oracle = match round % 3 {
            0 => with_any_gaps(rng, with_scores([2, -3, -2], config), 5),
            _ => Oracle::new(&config.with_scoring([Scoring::Edit, Scoring::Indel][round % 2].clone())),
        };
        let with_codes = |rng: &mut Rng, mut symbols: Vec<u8>| {
            (0..rng.usize(..4)).for_each(|_| symbols[rng.usize(..18)] = pick(rng, b"NRYSWKMBDHV"));
            symbols
        };
        let pairs = Vec::from_iter((0..30).map(|_| {
            let site = random(rng, DNA, 20);
            let reference = [with_codes(rng, site.clone()), random(rng, b"ACGTACGTN", 60)].concat();
            (with_codes(rng, site), reference)
        }));
        oracle.check(&pairs);
        let (queries, references): (Vec<_>, Vec<_>) = borrowed(&pairs).into_iter().unzip();
        check_cross(rng, &oracle.config, &queries, &references);
    }
}
