//! Linear gaps.

use pairlane::{Aligner, Bound, Config, Costs, Engine, Error, Mode, Results, Scores, Scoring, Simd, Strands};

use crate::common::*;
use crate::support::*;

#[test]
fn uniform_weights_equal_the_plain_table() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..160 {
        let (size, scored) = (pick(rng, &SIZES), rng.bool());
        let mut config = any_config(rng, size, scored);
        config.strands = pick(rng, &[Strands::Forward, Strands::Forward, Strands::Both]);
        (config.iupac, config.case_sensitive) = (rng.u8(..3) == 0, rng.bool());
        let any_symbols = config.strands == Strands::Forward && rng.u8(..4) == 0;
        let alphabet = if any_symbols { PRINTABLE } else { pick(rng, &NUCLEOTIDES) };
        let most = size as i32;
        let oracle = if scored {
            with_scores([rng.i32(-most / 4..=most), rng.i32(-most..=most / 4), rng.i32(-most..=0)], config)
        } else {
            with_costs([(); 3].map(|()| rng.u32(..=size)), config)
        };
        oracle.check_batches(&[any_batch(rng, alphabet), any_batch(rng, alphabet)]);
    }
}

#[test]
fn tables_equal_the_plain_table() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..80 {
        let (size, alphabet) = (pick(rng, &SIZES), pick(rng, &[DNA, b"AC", PROTEIN, b"ACGTN*0123~"]));
        let config = any_config(rng, size, false);
        with_table(rng, alphabet, size, config).check_batches(&[any_batch(rng, alphabet), any_batch(rng, alphabet)]);
    }
}

#[test]
fn long_pairs_equal_the_plain_table() {
    let rng = &mut Rng::with_seed(3);
    for round in 0..36 {
        let size = pick(rng, &SIZES);
        let mut config = any_config(rng, size.saturating_mul(20), round % 3 == 0);
        (config.engine, config.all_hits) = (Engine::Bytes, false);
        let oracle = match round % 3 {
            0 => with_scores(pick(rng, &[[2, -3, -5], [1, -4, -2], [101, -300, -250]]), config),
            1 => with_costs([(); 3].map(|()| rng.u32(..=size)), config),
            _ => with_table(rng, DNA, size, config),
        };
        let length = pick(rng, &[511, 512, 513, 1025, 1600]);
        oracle.check(&[pair(rng, DNA, length)]);
    }
}

#[test]
fn every_lane_width_holds_at_its_limit() {
    let rng = &mut Rng::with_seed(9);
    let pairs = Vec::from_iter((0..20).map(|length| pair(rng, DNA, 3 * length)));
    for gain in [255, 256, 257, 65_535, 65_536, 65_537] {
        let config = Config::new().with_cigar(true).with_engine(Engine::Bytes);
        with_scores([gain - 2, -1, -1], config).check_batches(&[&pairs[..], &pairs[19..]]);
    }
}

#[test]
fn a_wrong_guess_of_the_band_changes_nothing() {
    let rng = &mut Rng::with_seed(4);
    let identical: Vec<OwnedPair> = (0..70).map(|_| random(rng, DNA, 100)).map(|read| (read.clone(), read)).collect();
    let mixed: Vec<OwnedPair> = (0..600).map(|index| pair(rng, DNA, 40 + index % 50)).collect();
    for cigar in [false, true] {
        with_scores([2, -3, -5], config(|config| config.cigar = cigar)).check_batches(&[&mixed, &identical, &mixed]);
    }
}

#[test]
fn pairs_may_share_a_sequence() {
    let rng = &mut Rng::with_seed(14);
    let shared = random(rng, DNA, 300);
    let others: Vec<Vec<u8>> = (0..40).map(|_| mutate(rng, DNA, &shared, 0.2)).collect();
    for cigar in [false, true] {
        let oracle = with_scores([2, -3, -5], config(|config| config.cigar = cigar));
        let pairs: Vec<(&[u8], &[u8])> = others.iter().map(|other| (&shared[..], &other[..])).collect();
        let mut results = Results::new();
        Aligner::new(&oracle.config).unwrap().align_batch(&pairs, &mut results).unwrap();
        let expected: Vec<Hit> = pairs.iter().flat_map(|pair| oracle.hits(pair.0, pair.1)).collect();
        assert_eq!(results.iter().map(Hit::from).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn totals_do_not_wrap_on_lopsided_pairs() {
    let rng = &mut Rng::with_seed(5);
    let long = random(rng, DNA, 40_000);
    let short = mutate(rng, DNA, &long[25_000..25_130], 0.1);
    let pairs = [(short.clone(), long.clone()), (long, short)];
    for scores in [[2, -3, -5], [100, -300, -250], [1 << 28, -1, -(1 << 28)]] {
        with_scores(scores, config(|config| config.cigar = scores[0] == 2)).check(&pairs);
    }
}

#[test]
fn a_long_reference_is_searched_in_pieces() {
    let rng = &mut Rng::with_seed(6);
    let query = random(rng, DNA, 20);
    let mut reference = Vec::new();
    while reference.len() < 4000 {
        let spacer = rng.usize(..60);
        reference.extend([random(rng, DNA, spacer), mutate(rng, DNA, &query, 0.15)].concat());
    }
    let pairs = [(query, reference), (vec![b'A'; 9], vec![b'A'; 3000]), (b"ACAC".to_vec(), b"AC".repeat(500))];
    for (costs, all_hits) in [([3, 2, 4], false), ([3, 2, 4], true), ([1, 2, 0], false), ([1, 0, 2], false)] {
        let infix = |config: &mut Config| {
            (config.mode, config.bound, config.all_hits) = (Mode::Infix, Bound::MaxDistance(9), all_hits);
        };
        with_costs(costs, config(infix)).check(&pairs);
    }
}

#[test]
fn the_bound_is_inclusive() {
    let rng = &mut Rng::with_seed(7);
    for scores in [[2, -3, -5], [0, -1, -1], [2, -1, -2], [1, -9, -1]].repeat(4) {
        let one = pair(rng, DNA, 70);
        let score = with_scores(scores, Config::default()).score(&one.0, &one.1);
        for least in [score - 1, score, score + 1] {
            let oracle = with_scores(scores, config(|config| config.bound = Bound::MinScore(least)));
            oracle.check_batches(&[vec![one.clone()], vec![one.clone(); 20]]);
        }
    }
}

fn scores_of_bio(mode: Mode, gap: i32, score: impl Fn(u8, u8) -> i32, pairs: &[OwnedPair]) -> Vec<i64> {
    let mut aligner = bio::alignment::pairwise::Aligner::new(gap, gap, score);
    let mut align = |(query, reference): &OwnedPair| match mode {
        Mode::Infix => aligner.semiglobal(query, reference),
        _ => aligner.global(query, reference),
    };
    pairs.iter().map(|pair| align(pair).score.into()).collect()
}

#[test]
fn random_scores_equal_those_of_bio() {
    let rng = &mut Rng::with_seed(8);
    for _ in 0..60 {
        let (most, mode) = (pick(rng, &[3, 12, 300, 70_000]), pick(rng, &[Mode::Global, Mode::Infix]));
        let [matched, mismatched, gap] = [rng.i32(0..=most), rng.i32(-most..=0), rng.i32(-most..=0)];
        let config = with_scores([matched, mismatched, gap], config(|config| config.mode = mode)).config;
        let pairs = any_batch(rng, DNA);
        let expected = scores_of_bio(mode, gap, |a, b| if a == b { matched } else { mismatched }, &pairs);
        assert_eq!(scores_of(&config, &pairs), expected, "{config:?}");
    }
}

#[cfg(feature = "matrices")]
#[test]
fn blosum62_equals_that_of_bio() {
    let rng = &mut Rng::with_seed(9);
    for (mode, gap) in [(Mode::Global, -4), (Mode::Infix, -4), (Mode::Global, 0), (Mode::Global, -200)] {
        let scoring = Scoring::Scores(Scores::matrix("blosum62", gap).unwrap());
        let pairs: Vec<OwnedPair> = (0..70).chain([1100]).map(|length| pair(rng, PROTEIN, length)).collect();
        let found = scores_of(&config(|config| (config.scoring, config.mode) = (scoring, mode)), &pairs);
        assert_eq!(found, scores_of_bio(mode, gap, bio::scores::blosum62, &pairs));
    }
}

#[test]
fn a_cigar_through_many_checkpoints_is_that_of_the_bit_vectors() {
    let rng = &mut Rng::with_seed(10);
    // The long deletion makes the rows wide, so that they do not all fit as checkpoints.
    let query = random(rng, DNA, 6000);
    let reference = [mutate(rng, DNA, &query[..3000], 0.1), vec![b'N'; 50_000], query[3000..].to_vec()].concat();
    let cigar_of = |oracle: Oracle| {
        let mut aligner = Aligner::new(&oracle.config).unwrap();
        aligner.align(&query, &reference).unwrap().unwrap().cigar().unwrap().to_string()
    };
    let traced = |engine, simd| config(|config| (config.cigar, config.engine, config.simd) = (true, engine, simd));
    let expected = cigar_of(Oracle::new(&traced(Engine::Auto, Simd::Auto)));
    for simd in Simd::available() {
        assert_eq!(cigar_of(Oracle::new(&traced(Engine::Bytes, simd))), expected);
    }
}

#[test]
fn bytes_takes_edit_and_indel_distance() {
    let rng = &mut Rng::with_seed(11);
    for scoring in [Scoring::Edit, Scoring::Indel].iter().cycle().take(20) {
        let mut config = any_config(rng, 1, false);
        (config.scoring, config.engine) = (scoring.clone(), Engine::Bytes);
        Oracle::new(&config).check(&any_batch(rng, DNA));
    }
}

#[test]
fn unit_cost_engines_take_weights_that_reduce_to_a_distance() {
    let rng = &mut Rng::with_seed(12);
    let pairs: Vec<OwnedPair> = (0..30).map(|length| pair(rng, DNA, 2 * length)).collect();
    for engine in [Engine::Auto, Engine::Bitvector, Engine::Wavefront, Engine::Onp] {
        let forced = |bound| config(|config| (config.engine, config.cigar, config.bound) = (engine, true, bound));
        for scores in [[0, -1, -1], [2, -1, -2], [4, 1, -1], [1, -9, -1]] {
            with_scores(scores, forced(Bound::MinScore(-3))).check(&pairs);
        }
        for costs in [[7, 7, 7], [3, 1, 5], [9, 0, 3]] {
            with_costs(costs, forced(Bound::MaxDistance(40))).check(&pairs);
        }
    }
    // A mismatch ties with two gaps here, so the CIGAR differs from that of indel distance.
    with_costs([2, 1, 1], config(|config| config.cigar = true)).check(&pairs);
    with_costs([3, 3, 3], config(|config| (config.engine, config.mode) = (Engine::Bitvector, Mode::Infix)))
        .check(&pairs);
}

#[test]
fn pairs_of_long_runs_keep_their_places_among_others() {
    let rng = &mut Rng::with_seed(13);
    let runs = |lengths: [usize; 2]| [vec![b'A'; lengths[0]], vec![b'C'; lengths[1]]].concat();
    let pairs = [pair(rng, DNA, 50), (runs([600, 100]), runs([400, 2200])), pair(rng, DNA, 500)];
    with_costs([3, 2, 2], Config::default()).check(&pairs);
}

#[test]
fn unit_cost_engines_refuse_other_weights() {
    for (scores, mode) in [([2, -3, -5], Mode::Global), ([2, -1, -2], Mode::Infix)] {
        let oracle = with_scores(scores, config(|config| (config.engine, config.mode) = (Engine::Bitvector, mode)));
        let error = Aligner::new(&oracle.config).unwrap_err();
        assert!(error.to_string().contains("reduce to edit or indel distance"), "{error}");
    }
}

#[test]
fn a_symbol_without_weights_is_an_error_on_every_path() {
    let tables = ["\tA\tC\t-\nA\t0\t1\t1\nC\t1\t0\t1\n-\t1\t1\t0", "\tA\tC\t-\nA\t0\t1\t2\nC\t4\t0\t3\n-\t5\t1\t0"];
    for (table, simd) in tables.iter().flat_map(|table| Simd::available().map(move |simd| (table, simd))) {
        for (count, length, bound) in [(1, 70, Bound::None), (40, 5, Bound::None), (40, 300, Bound::MaxDistance(0))] {
            let scoring = Scoring::Costs(Costs::parse(table.as_bytes()).unwrap());
            let config = config(|config| (config.scoring, config.simd, config.bound) = (scoring, simd, bound));
            let mut pairs = vec![(vec![b'A'; length], vec![b'C'; length]); count];
            pairs[count - 1].1.push(b'G');
            let found = Aligner::new(&config).unwrap().align_batch(&borrowed(&pairs), &mut Results::new());
            assert!(matches!(found, Err(Error::Symbol { byte: b'G', .. })), "{found:?}");
        }
    }
}

/// Unit costs, but N matches anything and is free against a gap.
fn with_free_n(config: Config) -> Oracle {
    let table =
        ",A,C,G,T,N,-\nA,0,1,1,1,0,1\nC,1,0,1,1,0,1\nG,1,1,0,1,0,1\nT,1,1,1,0,0,1\nN,0,0,0,0,0,0\n-,1,1,1,1,0,0";
    let config = config.with_scoring(Costs::parse(table.as_bytes()).unwrap());
    Oracle::with(&config, |a, b| -i64::from(a != b && a != Some(b'N') && b != Some(b'N')))
}

#[test]
fn a_start_lies_before_the_deletions_that_are_free() {
    let rng = &mut Rng::with_seed(15);
    let infix = Config::new().with_mode(Mode::Infix).with_bound(Bound::MaxDistance(2)).with_cigar(true);
    for alphabet in [DNA, b"ACGTN", b"ACNNNNNNNNNNNNNNNNNN"] {
        let pairs: Vec<OwnedPair> = (0..12).map(|_| (random(rng, DNA, 6), random(rng, alphabet, 150))).collect();
        for all_hits in [false, true] {
            with_free_n(infix.clone().with_all_hits(all_hits)).check(&pairs);
            with_costs([1, 1, 0], infix.clone().with_all_hits(all_hits)).check(&pairs);
        }
    }
}

/// A search for each start through the whole reference before it would copy tens of gigabytes here.
#[test]
fn a_free_symbol_that_a_long_reference_lacks_changes_no_hit() {
    let reference = random(&mut Rng::with_seed(16), DNA, 2_000_000);
    let all_hits = Config::new().with_mode(Mode::Infix).with_bound(Bound::MaxDistance(2)).with_all_hits(true);
    let [free, plain] = [with_free_n(all_hits.clone()).config, all_hits].map(|config| {
        let results = Aligner::new(&config).unwrap().pairs([("GATTACAG", &reference)]).unwrap();
        Vec::from_iter(results.iter().map(Hit::from))
    });
    assert!(free.len() > 10_000 && free == plain);
}

#[test]
fn a_matrix_of_the_caller_s_own_equals_the_plain_table() {
    let rng = &mut Rng::with_seed(17);
    for _ in 0..30 {
        let (size, alphabet) = (pick(rng, &SIZES), pick(rng, &[DNA, PROTEIN]));
        let scores: Vec<i32> = (0..128 * 128).map(|_| rng.i32(-(size as i32)..=size as i32)).collect();
        let (score, gap) = (|a: u8, b: u8| scores[usize::from(a) * 128 + usize::from(b)], -rng.i32(0..=size as i32));
        let config = any_config(rng, size, true).with_scoring(Scores::from_fn(alphabet, score, gap).unwrap());
        let config = config.with_strands(if alphabet == DNA { Strands::Both } else { Strands::Forward });
        Oracle::with(&config, |a, b| a.zip(b).map_or(gap, |(a, b)| score(a, b)).into())
            .check(&any_batch(rng, alphabet));
    }
}
