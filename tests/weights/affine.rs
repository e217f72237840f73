//! Affine and two-piece gaps.

use pairlane::{Aligner, Bound, Config, Engine, Mode, References, Results, Scores, Selection, Simd, Strands};

use crate::common::*;
use crate::support::*;

/// Scores, an opening, and a second piece.
type Weights = ([i32; 3], u32, Option<(u32, u32)>);

/// The weights of minimap2's `map-ont`, `asm5` and `sr`, of bwa and of WFA2, and some with one piece.
const USUAL: [Weights; 7] = [
    ([2, -4, -2], 4, Some((24, 1))),
    ([1, -19, -3], 39, Some((81, 1))),
    ([2, -8, -2], 12, Some((24, 1))),
    ([1, -4, -1], 6, None),
    ([0, -4, -2], 6, None),
    ([2, -4, -2], 4, None),
    ([10, -8, -1], 19, None),
];

fn usual(rng: &mut Rng, config: Config) -> Oracle {
    let (scores, open, long) = pick(rng, &USUAL);
    with_scores(scores, config).with_gaps(open, long)
}

/// Any opening up to `size`, with or without a second piece, which need not be the one that extends cheaper.
fn any_gaps(rng: &mut Rng, size: u32, oracle: Oracle) -> Oracle {
    let open = [0, rng.u32(..=size), rng.u32(..=size)][rng.usize(..3)];
    let long = (rng.u32(..=size), rng.u32(..=size) >> rng.u32(..4));
    oracle.with_gaps(open, rng.bool().then_some(long))
}

/// A pair with scattered edits at `rate`, and a few gaps of up to `longest`, some at the ends and some side by side.
fn gapped(rng: &mut Rng, length: usize, rate: f64, longest: usize) -> OwnedPair {
    let first = random(rng, DNA, length);
    let mut second = mutate(rng, DNA, &first, rate);
    for _ in 0..rng.usize(..4) {
        let at = [0, second.len(), rng.usize(..=second.len()), rng.usize(..=second.len())][rng.usize(..4)];
        let [removed, added] = [(); 2].map(|()| rng.usize(..=longest) * rng.usize(..2));
        second.splice(at..second.len().min(at + removed), random(rng, DNA, added));
    }
    if rng.bool() { (first, second) } else { (second, first) }
}

#[test]
fn uniform_weights_equal_the_plain_table() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..200 {
        let (size, scored) = (pick(rng, &SIZES), rng.bool());
        let mut config = any_config(rng, size, scored);
        config.strands = pick(rng, &[Strands::Forward, Strands::Forward, Strands::Both]);
        (config.iupac, config.case_sensitive) = (rng.u8(..3) == 0, rng.bool());
        let (alphabet, most) = (pick(rng, &NUCLEOTIDES), size as i32);
        let oracle = if scored {
            with_scores([rng.i32(-most / 4..=most), rng.i32(-most..=most / 4), rng.i32(-most..=0)], config)
        } else {
            with_costs([(); 3].map(|()| rng.u32(..=size)), config)
        };
        any_gaps(rng, size, oracle).check_batches(&[any_batch(rng, alphabet), any_batch(rng, alphabet)]);
    }
}

#[test]
fn tables_equal_the_plain_table() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..120 {
        let (size, alphabet) = (pick(rng, &SIZES), pick(rng, &[DNA, b"AC", PROTEIN]));
        let config = any_config(rng, size, false);
        let oracle = with_table(rng, alphabet, size, config);
        any_gaps(rng, size, oracle).check_batches(&[any_batch(rng, alphabet), any_batch(rng, alphabet)]);
    }
}

/// Such pairs are striped. Their gaps cross many lanes, and with a match of 120 their gains reach the limit of 16 bits.
#[test]
fn short_pairs_alone_equal_the_plain_table() {
    let rng = &mut Rng::with_seed(21);
    for round in 0..40 {
        let config = Config::new().with_cigar(round % 4 > 0).with_engine(Engine::Bytes);
        let (oracle, alphabet) = match round % 3 {
            0 => (any_matrix(rng, PROTEIN, 9, config), PROTEIN),
            _ => (any_scores(rng, 9, config), pick(rng, &[DNA, b"AC"])),
        };
        let pairs = [1, 17, 33, 64].map(|length| pair(rng, alphabet, length));
        let pairs = [&pairs[..], &[two_shared_parts(rng, alphabet)]].concat();
        oracle.check_batches(&Vec::from_iter(pairs.chunks(1)));
        bounded(rng, oracle, &pairs).check_batches(&Vec::from_iter(pairs.chunks(1)));
    }
    let same = [272, 273, 274].map(|length| [(vec![b'A'; length], vec![b'A'; length])]);
    let config = Config::new().with_cigar(true).with_engine(Engine::Bytes);
    with_scores([118, -3, -1], config).with_gaps(1, None).check_batches(&same);
}

/// Each weight in turn grows past what 8 and 16 bits hold.
#[test]
fn every_lane_width_holds_at_its_limit() {
    let rng = &mut Rng::with_seed(3);
    let pairs: Vec<OwnedPair> = (0..20).map(|length| gapped(rng, 3 * length, 0.2, 20)).collect();
    for limit in [128, 32_768] {
        for size in (limit - 14..limit + 2).chain(limit / 2 - 6..limit / 2 + 2).chain(limit / 3 - 3..limit / 3 + 2) {
            let mode = pick(rng, &[Mode::Global, Mode::Global, Mode::Prefix, Mode::Infix]);
            let weights = [
                ([size as i32, -3, -1], 2, None),
                ([2, -3, -1], size, None),
                ([1, -2 * size as i32, -1], size, None),
                ([2, -3, -2], 3, Some((size, 1))),
                ([2, -3, -(size as i32)], 1, Some((7, 1))),
            ];
            for (scores, open, long) in weights {
                let config = Config::new().with_mode(mode).with_cigar(true).with_engine(Engine::Bytes);
                with_scores(scores, config).with_gaps(open, long).check_batches(&[&pairs[..], &pairs[19..]]);
            }
        }
    }
}

/// Where a gap's opening depends on its symbols, a cell can gain much more than the one to its left. Pruning then ends
/// right beside the best path, and a gap on that path must stay one gap from stripe to stripe.
#[test]
fn a_gap_across_two_stripes_stays_whole_under_a_table_with_two_pieces() {
    let rng = &mut Rng::with_seed(8);
    for _ in 0..40 {
        let config = Config::new().with_cigar(true).with_engine(Engine::Bytes);
        let oracle = with_table(rng, DNA, 9000, config).with_gaps(1380, Some((22_508, 674)));
        let batches = [14, 15, 31, 63, 127].repeat(4).into_iter().map(|before| {
            let [head, gap, tail] = [before, 3, 12].map(|length| random(rng, DNA, length));
            [([&head[..], &gap, &tail].concat(), [head, tail].concat())]
        });
        oracle.check_batches(&Vec::from_iter(batches));
    }
}

#[test]
fn gaps_around_the_length_where_the_second_piece_takes_over() {
    let rng = &mut Rng::with_seed(4);
    let [left, right] = [(); 2].map(|()| random(rng, DNA, 60));
    let with_gap = |length| {
        let (whole, gap) = ([&left[..], &right].concat(), random(rng, b"N", length));
        [[&gap[..], &whole].concat(), [&left[..], &gap, &right].concat(), [whole.clone(), gap].concat()]
            .map(|longer| [(whole.clone(), longer.clone()), (longer, whole.clone())])
    };
    let pairs: Vec<OwnedPair> = (17..=23).flat_map(with_gap).flatten().collect();
    let oracle = with_scores([2, -4, -2], Config::new().with_cigar(true)).with_gaps(4, Some((24, 1)));
    let expected = (17..=23).flat_map(|length| [240 - (4 + 2 * length).min(24 + length); 6]);
    assert!(scores_of(&oracle.config, &pairs).into_iter().eq(expected));
    oracle.check(&pairs);
    oracle.check_batches(&Vec::from_iter(pairs.chunks(1)));
}

#[test]
fn an_insertion_may_lie_beside_a_deletion() {
    let config =
        Config::new().with_cigar(true).with_scoring(Scores::uniform(1, -9, -1).unwrap().with_gap_open(3).unwrap());
    let found = pairlane::align("GGGAAAATTT", "GGGCCTTT", &config).unwrap().unwrap();
    assert_eq!((found.score(), found.cigar().unwrap().to_string().as_str()), (-6, "3=2D4I3="));
}

/// Pairs that are long and unlike enough for the band to be pruned, in batches that mislead its estimate.
#[test]
fn a_pruned_band_loses_no_path() {
    let rng = &mut Rng::with_seed(5);
    for round in 0..10 {
        let bound = if round % 3 == 2 { Bound::MinScore(rng.i64(-300..100)) } else { Bound::None };
        let config = Config::new().with_cigar(round % 2 == 0).with_bound(bound).with_engine(Engine::Bytes);
        let oracle = if round < 2 { with_scores([2, -3, -5], config) } else { usual(rng, config) };
        let mut batch =
            |rate, length: usize| Vec::from_iter((0..40).map(|more| gapped(rng, length + 2 * more, rate, 40)));
        oracle.check_batches(&[batch(0.2, 200), batch(0.3, 200), batch(0.1, 170), batch(0.6, 180)]);
    }
}

/// A group keeps its moves only near the main diagonals, so these tracebacks must be made again.
#[test]
fn a_path_may_stray_far_from_the_main_diagonals() {
    let rng = &mut Rng::with_seed(15);
    let config = Config::new().with_cigar(true).with_engine(Engine::Bytes);
    let linear = with_scores([2, -3, -2], config.clone());
    for oracle in [linear, usual(rng, config.clone()), with_scores([2, -4, -2], config).with_gaps(4, None)] {
        let pair = |index| {
            let (shared, shift) = (random(rng, DNA, 300), if index % 8 == 0 { 60 } else { 0 });
            let moved = [mutate(rng, DNA, &shared[shift..], 0.2), random(rng, DNA, shift)].concat();
            if index % 16 == 0 { (shared, moved) } else { (moved, shared) }
        };
        oracle.check(&Vec::from_iter((0..64).map(pair)));
    }
}

#[test]
fn long_pairs_equal_the_plain_table() {
    let rng = &mut Rng::with_seed(6);
    for round in 0..45 {
        let size = pick(rng, &SIZES);
        let config =
            any_config(rng, size.saturating_mul(20), round % 3 < 2).with_all_hits(false).with_engine(Engine::Bytes);
        let oracle = match round % 3 {
            0 | 1 => usual(rng, config),
            _ => {
                let oracle = with_table(rng, DNA, size, config);
                any_gaps(rng, size, oracle)
            }
        };
        let (length, rate) = (pick(rng, &[511, 512, 513, 1025, 1600]), pick(rng, &[0.0, 0.05, 0.3]));
        oracle.check(&[gapped(rng, length, rate, 700)]);
    }
}

#[test]
fn a_gap_runs_through_checkpoints_and_recorded_parts() {
    let rng = &mut Rng::with_seed(7);
    let short = random(rng, DNA, 300);
    let long = [&short[..140], &random(rng, DNA, 12_000), &mutate(rng, DNA, &short[140..], 0.1)].concat();
    for (scores, open, second) in [USUAL[0], USUAL[3]] {
        let oracle = with_scores(scores, Config::new().with_cigar(true)).with_gaps(open, second);
        oracle.check_batches(&[[(short.clone(), long.clone())], [(long.clone(), short.clone())]]);
    }
}

#[test]
fn near_identical_pairs_equal_the_plain_table_on_the_wavefront() {
    let rng = &mut Rng::with_seed(8);
    for round in 0..60 {
        let config = Config::new().with_cigar(round % 4 > 0).with_engine(Engine::Wavefront);
        let oracle = match round % 3 {
            _ if round % 5 == 0 => with_scores([rng.i32(1..5), rng.i32(-9..0), rng.i32(-9..-4)], config),
            0 => {
                let costs = [(); 3].map(|()| rng.u32(1..12));
                with_costs(costs, config).with_gaps(rng.u32(1..12), Some((rng.u32(..30), rng.u32(1..5))))
            }
            _ => usual(rng, config),
        };
        let any_pair = |index: usize| {
            let (length, rate) = (pick(rng, &[0, 1, 9, 70, 300, 700]), pick(rng, &[0.0, 0.005, 0.02, 0.3]));
            if index.is_multiple_of(3) { pair(rng, DNA, length.min(300)) } else { gapped(rng, length, rate, 3 * index) }
        };
        oracle.check(&Vec::from_iter((0..10).map(any_pair)));
    }
}

/// As in minimap2, where N scores −1 against everything. Pairs without it are plain DNA to the wavefront.
#[test]
fn a_symbol_of_other_weights_is_left_to_the_bytes() {
    let rng = &mut Rng::with_seed(13);
    let score = |a: u8, b: u8| {
        if !DNA.contains(&a) || !DNA.contains(&b) {
            -1
        } else if a == b {
            2
        } else {
            -4
        }
    };
    for (engine, rare) in
        [(Engine::Auto, b'N'), (Engine::Wavefront, b'N'), (Engine::Bytes, b'.'), (Engine::Bytes, b'R')]
    {
        let config = Config::new()
            .with_cigar(true)
            .with_engine(engine)
            .with_scoring(Scores::from_fn(b"ACGTN.R", score, -2).unwrap());
        let oracle =
            Oracle::with(&config, |a, b| a.zip(b).map_or(-2, |(a, b)| score(a, b)).into()).with_gaps(4, Some((24, 1)));
        let alphabet = [DNA.repeat(8), vec![rare]].concat();
        let pairs: Vec<OwnedPair> = (0..40).map(|length| pair(rng, &alphabet, 2 * length)).collect();
        oracle.check_batches(&[&pairs[..], &pairs[..5], &pairs[39..]]);
    }
}

#[test]
fn the_wavefront_and_the_bytes_agree_on_long_reads() {
    let rng = &mut Rng::with_seed(9);
    for (scores, open, long) in
        USUAL.into_iter().chain([([2, -3, -5], 0, None), ([1, -3, -2], 0, None), ([1, -5, -1], 1, None)])
    {
        let repeat = [random(rng, DNA, 3000), random(rng, DNA, 7).repeat(200), random(rng, DNA, 3000)].concat();
        let mut pairs: Vec<OwnedPair> = (0..12).map(|more| gapped(rng, 12_000, 0.001 * more as f64, more)).collect();
        pairs.extend((0..4).map(|_| (mutate(rng, DNA, &repeat, 0.005), repeat.clone())));
        let config = with_scores(scores, Config::new().with_cigar(true)).with_gaps(open, long).config;
        let on = |engine, simd| {
            Aligner::new(&config.clone().with_engine(engine).with_simd(simd)).unwrap().pairs(borrowed(&pairs)).unwrap()
        };
        let hits = |results: &Results| Vec::from_iter(results.iter().map(Hit::from));
        let expected = hits(&on(Engine::Bytes, Simd::Auto));
        Simd::available().for_each(|simd| assert_eq!(hits(&on(Engine::Wavefront, simd)), expected, "{config:?}"));
        let chosen = on(Engine::Auto, Simd::Auto);
        assert_eq!(hits(&chosen), expected);
        assert!(chosen.engine_counts().any(|(engine, count)| engine == Engine::Wavefront && count > 0), "{config:?}");
    }
}

/// In short repeats, a gap can often be moved or traded for mismatches, which the wavefront's lower bound must allow for.
#[test]
fn lone_gaps_in_repeats_cost_the_same_on_the_wavefront() {
    let rng = &mut Rng::with_seed(17);
    for (scores, open, long) in USUAL.into_iter().chain([([2, -3, -5], 0, None), ([1, -1, -3], 0, None)]) {
        let mut repetitive = || {
            let repeat = |_| {
                let (period, copies) = (rng.usize(1..4), rng.usize(1..25));
                random(rng, DNA, period).repeat(copies)
            };
            let first = Vec::from_iter((0..12).flat_map(repeat));
            (mutate(rng, DNA, &first, 0.02), first)
        };
        let pairs = Vec::from_iter((0..300).map(|_| repetitive()));
        let config = with_scores(scores, Config::new()).with_gaps(open, long).config;
        let expected = scores_of(&config.clone().with_engine(Engine::Bytes), &pairs);
        for simd in Simd::available() {
            assert_eq!(scores_of(&config.clone().with_engine(Engine::Wavefront).with_simd(simd), &pairs), expected);
        }
    }
}

#[test]
fn the_bound_is_inclusive() {
    let rng = &mut Rng::with_seed(10);
    for (scores, open, long) in USUAL.repeat(3) {
        let one = gapped(rng, 150, 0.03, 25);
        let score = with_scores(scores, Config::new()).with_gaps(open, long).score(&one.0, &one.1);
        for (least, engine) in
            (score - 1..=score + 1).flat_map(|least| [(least, Engine::Bytes), (least, Engine::Wavefront)])
        {
            let config = Config::new().with_bound(Bound::MinScore(least)).with_engine(engine);
            with_scores(scores, config)
                .with_gaps(open, long)
                .check_batches(&[vec![one.clone()], vec![one.clone(); 20]]);
        }
    }
}

#[test]
fn scores_equal_those_of_bio() {
    let rng = &mut Rng::with_seed(11);
    for _ in 0..60 {
        let (most, mode) = (pick(rng, &[3, 12, 300, 70_000]), pick(rng, &[Mode::Global, Mode::Infix]));
        let [matched, mismatched, gap, open] =
            [rng.i32(0..=most), rng.i32(-most..=0), rng.i32(-most..=0), rng.i32(0..=most)];
        let config =
            with_scores([matched, mismatched, gap], Config::new().with_mode(mode)).with_gaps(open as u32, None).config;
        let mut bio =
            bio::alignment::pairwise::Aligner::new(gap - open, gap, |a, b| if a == b { matched } else { mismatched });
        let pairs = any_batch(rng, DNA);
        let by_bio = |(a, b): &OwnedPair| {
            i64::from(if mode == Mode::Infix { bio.semiglobal(a, b) } else { bio.global(a, b) }.score)
        };
        assert_eq!(scores_of(&config, &pairs), Vec::from_iter(pairs.iter().map(by_bio)), "{config:?}");
    }
}

#[test]
fn cross_keeps_the_best_references() {
    let rng = &mut Rng::with_seed(12);
    let query = random(rng, DNA, 60);
    let sequences: Vec<Vec<u8>> = (0..150).map(|_| mutate(rng, DNA, &query, 0.2)).collect();
    for mode in [Mode::Global, Mode::Prefix, Mode::Infix] {
        let oracle = usual(rng, Config::new().with_mode(mode).with_cigar(true).with_strands(Strands::Both));
        let mut expected =
            Vec::from_iter(sequences.iter().flat_map(|reference| oracle.hits(&query, reference)).enumerate());
        expected.sort_by_key(|(_, hit)| -hit.score);
        let (mut selection, mut results) = (Selection::default(), Results::new());
        selection.top = std::num::NonZeroUsize::new(5);
        let references = References::of(&oracle.config, &sequences).unwrap();
        Aligner::new(&oracle.config).unwrap().cross(&[&query], &references, &selection, &mut results).unwrap();
        assert_eq!(Vec::from_iter(results.iter().map(|row| (row.reference(), Hit::from(row)))), expected[..5]);
    }
}

#[test]
fn engines_for_linear_gaps_refuse_affine_ones() {
    let config = with_costs([1, 1, 1], Config::new()).with_gaps(2, None).config;
    for engine in [Engine::Bitvector, Engine::Onp, Engine::Bitpal, Engine::Runs] {
        let error = Aligner::new(&config.clone().with_engine(engine)).unwrap_err();
        assert!(error.to_string().contains("linear gaps"), "{error}");
    }
    let table = pairlane::DynamicTable::new(&config, b"A", b"C", Default::default());
    assert!(table.unwrap_err().to_string().contains("linear gaps"));
}

#[test]
fn a_lopsided_pair_is_left_to_the_bytes() {
    let reference = random(&mut Rng::with_seed(16), DNA, 200_000);
    let config = with_scores([1, -19, -3], Config::new()).with_gaps(39, Some((81, 1))).config;
    for engine in [Engine::Auto, Engine::Wavefront] {
        let results =
            Aligner::new(&config.clone().with_engine(engine)).unwrap().pairs([(&reference[..20], &reference)]).unwrap();
        assert_eq!(results.best_of(0).unwrap().score(), 20 - 81 - 199_980);
        assert!(results.engine_counts().any(|count| count == (Engine::Bytes, 1)), "{engine}");
    }
}
