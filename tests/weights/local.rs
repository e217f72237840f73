//! The local, overlap and extend modes, and free ends.

use std::num::NonZeroUsize;

use pairlane::{
    Aligner, Bound, Config, Engine, ErrorKind, FreeEnds, Mode, References, Results, Scores, Selection, Side, Simd,
    Strands,
};

use crate::common::*;
use crate::support::*;

/// A mode, more often one of the three, with anything wanted of it.
fn any_mode(rng: &mut Rng) -> Config {
    let among = pick(rng, &[1, 3, 18]);
    partial_modes().swap_remove(rng.usize(..among)).with_cigar(rng.bool()).with_score_only(rng.u8(..4) == 0)
}

/// A pair that shares a stretch of about `length`: at their ends, within both, or as the whole of one.
fn sharing(rng: &mut Rng, alphabet: &[u8], length: usize) -> OwnedPair {
    let (query, reference) = pair(rng, alphabet, length);
    let mut flank = || {
        let length = if rng.bool() { 0 } else { rng.usize(..=length / 2 + 3) };
        random(rng, alphabet, length)
    };
    ([flank(), query, flank()].concat(), [flank(), reference, flank()].concat())
}

/// Many short pairs, so that lanes take new ones, or a few that go alone.
fn batch(rng: &mut Rng, alphabet: &[u8]) -> Vec<OwnedPair> {
    let (count, lengths) = pick(rng, &[(2, 21), (20, 15), (70, 12), (200, 9)]);
    let any_pair = |_| {
        let length = pick(rng, &EDGE_LENGTHS[..lengths]);
        sharing(rng, alphabet, length)
    };
    (0..count).map(any_pair).collect()
}

#[test]
fn small_pairs_have_these_rows() {
    let row = |config: Config, query: &str, reference: &str| {
        let config =
            config.with_scoring(Scores::uniform(2, -3, -2).unwrap().with_gap_open(1).unwrap()).with_cigar(true);
        let hit = pairlane::align(query, reference, &config).unwrap().unwrap();
        (hit.score(), hit.query_range(), hit.reference_range(), hit.cigar().unwrap().to_string())
    };
    let [local, overlap, extend] = [Mode::Local, Mode::Overlap, Mode::Extend].map(|mode| Config::new().with_mode(mode));
    assert_eq!(row(local.clone(), "CCGATTACACC", "TTTGATACATT"), (9, 2..9, 3..9, "2=1I4=".into()));
    assert_eq!(row(local.clone(), "ACGGAC", "TTACTTAC"), (4, 0..2, 2..4, "2=".into()));
    assert_eq!(row(local.clone(), "AAAA", "CCCC"), (0, 0..0, 0..0, "*".into()));
    assert_eq!(row(local.with_strands(Strands::Both), "CTGTAATCCC", "AGATTACAT"), (14, 1..8, 1..8, "7=".into()));
    assert_eq!(row(overlap.clone(), "GATTACCCC", "TTTTGATTA"), (10, 0..5, 4..9, "5=".into()));
    assert_eq!(row(overlap, "AAAA", "CCCC"), (0, 0..0, 0..0, "*".into()));
    assert_eq!(row(extend, "GATTACCCC", "GCTTATTTT"), (5, 0..5, 0..5, "1=1X3=".into()));
    let ends = Config::new().with_free_ends(FreeEnds { query_start: true, ..FreeEnds::default() });
    assert_eq!(row(ends, "CCCGATT", "GATTAA"), (3, 3..7, 0..6, "4=2D".into()));
}

/// Edits near the ends decide where an alignment starts and stops, and repeats make ties there.
#[test]
fn the_wavefront_equals_the_table_in_every_mode() {
    let rng = &mut Rng::with_seed(11);
    for config in partial_modes() {
        for (preset, ..) in PRESETS {
            let alphabet = pick(rng, &[DNA, DNA, DNA, b"AC"]);
            let near_identical = |_| {
                let lengths = [rng.usize(..12), rng.usize(..260), rng.usize(..12)];
                let [head, middle, tail] = lengths.map(|length| random(rng, alphabet, length));
                let rates = [pick(rng, &[0.0, 0.2, 0.7]), pick(rng, &[0.0, 0.02]), pick(rng, &[0.0, 0.2, 0.7])];
                let parts = [&head, &middle, &tail].into_iter().zip(rates);
                let other = Vec::from_iter(parts.flat_map(|(part, rate)| mutate(rng, alphabet, part, rate)));
                ([head, middle, tail].concat(), other)
            };
            let mut pairs = Vec::from_iter((0..8).map(near_identical));
            pairs.push(sharing(rng, alphabet, 30));
            let oracle = with_preset(preset, config.clone().with_engine(Engine::Wavefront).with_cigar(rng.bool()));
            oracle.check(&pairs);
            bounded(rng, oracle, &pairs).check(&pairs);
        }
    }
}

/// Such pairs get a band from a guess at their scores. A long gap makes the guess too low.
#[test]
fn lanes_of_similar_pairs_equal_the_table() {
    let rng = &mut Rng::with_seed(12);
    for (round, config) in
        partial_modes().into_iter().chain(partial_modes().into_iter().take(3).cycle().take(9)).enumerate()
    {
        let config = config.with_engine(Engine::Bytes).with_score_only(round % 4 == 3);
        let [mismatched, gap] = [(); 2].map(|()| -rng.i32(1..=4));
        let oracle = match round % 3 {
            0 => with_scores([rng.i32(1..=3), mismatched, gap], config).with_gaps(rng.u32(..6), None),
            _ => with_preset(pick(rng, &PRESETS).0, config),
        };
        let alphabet = pick(rng, &[DNA, DNA, b"AC"]);
        let length = pick(rng, &[70, 150, 280]);
        let similar = |_| {
            let reference = random(rng, alphabet, length);
            let rate = pick(rng, &[0.0, 0.01, 0.03]);
            let mut query = mutate(rng, alphabet, &reference, rate);
            let start = pick(rng, &[0, length / 2, query.len() - 9]);
            query.drain(start..start + pick(rng, &[0, 0, 0, 2, 9]));
            if rng.bool() { (query, reference) } else { (reference, query) }
        };
        let pairs = Vec::from_iter((0..40).map(similar));
        oracle.check(&pairs);
        bounded(rng, oracle, &pairs).check(&pairs);
    }
}

/// A handicap on the corner proves the start of such pairs. Edits and repeats near the ends make other starts and ends tie with it.
#[test]
fn nearly_identical_pairs_of_every_length_have_the_starts_of_the_table() {
    let rng = &mut Rng::with_seed(14);
    for (round, config) in
        partial_modes().into_iter().chain(partial_modes().into_iter().take(2).cycle().take(14)).enumerate()
    {
        let oracle = match round % 3 {
            0 => with_scores([1, -1, -1], config).with_gaps(rng.u32(..2), None),
            1 => any_scores(rng, 4, config),
            _ => with_preset(pick(rng, &PRESETS).0, config),
        };
        let nearly_identical = |length: usize| {
            let [head, tail] = [(); 2].map(|()| {
                let letters = pick(rng, &[b"A", &b"AC"[..], DNA]);
                random(rng, letters, 8)
            });
            let middle = random(rng, DNA, length);
            let rates = [pick(rng, &[0.0, 0.2]), pick(rng, &[0.0, 0.02]), pick(rng, &[0.0, 0.2])];
            let parts = [&head, &middle, &tail].into_iter().zip(rates);
            let other = Vec::from_iter(parts.flat_map(|(part, rate)| mutate(rng, DNA, part, rate)));
            let own = [head, middle, tail].concat();
            if rng.bool() { (own, other) } else { (other, own) }
        };
        let pairs = Vec::from_iter((round % 3..270).step_by(3).map(nearly_identical));
        oracle.check(&pairs);
    }
}

/// Seeds and peaks narrow the bands of such pairs, in lanes and alone.
#[test]
fn long_noisy_pairs_equal_the_table() {
    let rng = &mut Rng::with_seed(15);
    for (round, config) in partial_modes().into_iter().take(6).chain(partial_modes().into_iter().take(3)).enumerate() {
        let oracle = if round % 2 == 0 { with_preset("map-ont", config) } else { any_scores(rng, 5, config) };
        let noisy = |index: usize| {
            let length = if index.is_multiple_of(2) { rng.usize(256..400) } else { rng.usize(1100..1300) };
            noisy_pair(rng, length)
        };
        let pairs = Vec::from_iter((0..12).map(noisy));
        oracle.check_batches(&[&pairs[..], &pairs[..1], &pairs[1..2]]);
    }
}

/// A probe guesses the scores of such pairs. A long gap or a late start takes the best path out of its diagonals.
#[test]
fn lanes_of_long_distant_pairs_equal_the_table() {
    let rng = &mut Rng::with_seed(18);
    for (mode, count) in [(Mode::Local, 34), (Mode::Extend, 10)] {
        let pairs = Vec::from_iter((0..count).map(|_| distant_pair(rng)));
        with_scores([2, -3, -2], Config::new().with_mode(mode)).with_gaps(3, None).check(&pairs);
    }
}

/// Such pairs are striped. Cheap gaps cross many lanes, and a score of 255 sends a pair to the tiles.
#[test]
fn local_pairs_with_low_scores_equal_the_table() {
    let rng = &mut Rng::with_seed(16);
    for round in 0..24 {
        let config = Config::new().with_mode(Mode::Local).with_score_only(round % 4 == 3);
        let (oracle, alphabet) = match round % 3 {
            0 => (any_matrix(rng, PROTEIN, 9, config), PROTEIN),
            1 => (any_matrix(rng, PROTEIN, 4, config), PROTEIN),
            _ => (with_scores([3, -4, -rng.i32(0..=2)], config).with_gaps(rng.u32(..9), None), DNA),
        };
        let pairs = Vec::from_iter((0..10).map(|_| two_shared_parts(rng, alphabet)));
        oracle.check_batches(&Vec::from_iter(pairs.chunks(1).chain([&pairs[..]])));
        bounded(rng, oracle, &pairs).check(&pairs);
    }
}

/// Seeds prune the global table of such a pair, once a narrow band or a bound has given it a target.
#[test]
fn seeds_keep_the_best_global_alignment() {
    let rng = &mut Rng::with_seed(17);
    for round in 0..8 {
        let config = Config::new().with_cigar(round % 2 == 0);
        let oracle = if round < 4 { with_preset("map-ont", config) } else { any_scores(rng, 5, config) };
        let (query, reference) = edge_pair(rng, DNA, 1300);
        let rate = pick(rng, &[0.2, 0.3]);
        let pairs = [(mutate(rng, DNA, &query, rate), reference)];
        oracle.check(&pairs);
        // The second batch has learnt that the bound is tight, and goes without a probe.
        bounded(rng, oracle, &pairs).check_batches(&[&pairs, &pairs]);
    }
}

#[test]
fn a_guess_that_is_too_high_costs_no_row() {
    let mut symbols = random(&mut Rng::with_seed(13), DNA, 150);
    symbols[70] = b'N';
    for mode in [Mode::Local, Mode::Overlap, Mode::Extend] {
        let config = Config::new().with_mode(mode).with_scoring(Scores::preset("bwa").unwrap());
        assert_eq!(scores_of(&config, &vec![(symbols.clone(), symbols.clone()); 40]), [148; 40]);
    }
}

#[test]
fn every_mode_equals_the_table() {
    let rng = &mut Rng::with_seed(1);
    for config in partial_modes() {
        for size in [2, 9, 60, 1 << 28] {
            let alphabet = pick(rng, &[DNA, DNA, b"AC", b"A", PROTEIN]);
            any_scores(rng, size, config.clone().with_cigar(true)).check(&batch(rng, alphabet));
        }
    }
}

#[test]
fn bounds_strands_and_codes_equal_the_table() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..60 {
        let config = any_mode(rng).with_strands(pick(rng, &[Strands::Reverse, Strands::Both]));
        let config = config.with_iupac(rng.bool()).with_case_sensitive(rng.u8(..4) == 0);
        let (alphabet, size) = (pick(rng, &NUCLEOTIDES), pick(rng, &SIZES));
        let (oracle, pairs) = (any_scores(rng, size, config), batch(rng, alphabet));
        if rng.bool() { bounded(rng, oracle, &pairs) } else { oracle }.check(&pairs);
    }
}

#[test]
fn matrices_equal_the_table() {
    let rng = &mut Rng::with_seed(3);
    for _ in 0..50 {
        let (alphabet, size) = (pick(rng, &[DNA, b"ACGTN", PROTEIN, PRINTABLE]), pick(rng, &[4, 9, 9, 60, 100_000]));
        let config = any_mode(rng);
        any_matrix(rng, alphabet, size, config).check_batches(&[batch(rng, alphabet), batch(rng, alphabet)]);
    }
}

/// A batch has pairs with up to 24 of the matrix's symbols, which permutes can score, and pairs with more.
#[test]
fn the_rarest_letters_of_a_matrix_equal_the_table() {
    const LETTERS: &[u8] = b"ACDEFGHIKLMNPQRSTVWYBUXZJO*";
    let rng = &mut Rng::with_seed(20);
    for _ in 0..6 {
        let config = any_mode(rng).with_cigar(false);
        let pairs = Vec::from_iter((0..160).map(|index| sharing(rng, &LETTERS[..20 + index % 8], 40 + index / 2)));
        any_matrix(rng, LETTERS, 9, config).check(&pairs);
    }
}

#[test]
fn long_pairs_alone_equal_the_table() {
    let rng = &mut Rng::with_seed(4);
    for _ in 0..40 {
        let (config, size, length) =
            (any_mode(rng).with_cigar(false), pick(rng, &[2, 4, 9, 60, 100_000]), rng.usize(500..1500));
        let (oracle, pairs) = match rng.u8(..4) {
            0 => (any_matrix(rng, PROTEIN, size, config), [sharing(rng, PROTEIN, length)]),
            _ => (any_scores(rng, size, config), [sharing(rng, DNA, length)]),
        };
        if rng.bool() { bounded(rng, oracle, &pairs) } else { oracle }.check(&pairs);
    }
}

#[test]
fn long_pairs_that_are_alike_equal_the_table() {
    let rng = &mut Rng::with_seed(9);
    for (config, rate) in partial_modes().into_iter().zip([0.002, 0.15, 0.05, 0.1]) {
        let shared = random(rng, DNA, 3000);
        let pair = (
            [mutate(rng, DNA, &shared, rate), random(rng, DNA, 200)].concat(),
            [random(rng, DNA, 100), shared].concat(),
        );
        with_scores([2, -4, -2], config.with_strands(Strands::Both)).with_gaps(4, Some((24, 1))).check(&[pair]);
    }
}

/// A long match, and then nothing in common, makes cells rise and fall as steeply as they can.
#[test]
fn scores_pass_the_limits_of_each_width() {
    let rng = &mut Rng::with_seed(5);
    let steps = (1..=32).step_by(3).chain([200, 2_000, 3_500, 4_000, 7_000, 8_200]);
    for (matched, config) in steps.zip(partial_modes()[..3].iter().cycle()) {
        for open in [0, 1, 11, 31, 5 * matched as u32] {
            let oracle = with_scores([matched, -matched - 1, -1], config.clone()).with_gaps(open, None);
            let limit = if matched < 100 { 256 } else { 65_536 } / matched as usize;
            let around_the_limit = |length: usize| {
                let shared = random(rng, b"AC", length.min(limit + 2));
                ([&shared, &b"GGGGGGGGG"[..]].concat(), [&shared, &b"TTTTTTTTTTTTTTTTT"[..]].concat())
            };
            let lengths = (0..if limit < 100 { 70 } else { 5 }).map(|pair| limit + pair % 5 - 2);
            oracle.check(&Vec::from_iter(lengths.map(around_the_limit)));
        }
    }
}

#[test]
fn lanes_with_high_scores_equal_the_table() {
    let rng = &mut Rng::with_seed(6);
    for _ in 0..8 {
        let (config, alphabet) = (any_mode(rng).with_cigar(false), pick(rng, &[DNA, PROTEIN]));
        let oracle = with_scores([rng.i32(3..12), -4, -1], config).with_gaps(rng.u32(..12), None);
        oracle.check(&Vec::from_iter((0..70).map(|pair| sharing(rng, alphabet, 150 + pair))));
    }
}

#[test]
fn scores_equal_those_of_bio() {
    let rng = &mut Rng::with_seed(7);
    for _ in 0..30 {
        let most = pick(rng, &[3, 12, 300, 70_000]);
        let [matched, mismatched, gap, open] =
            [rng.i32(0..=most), rng.i32(-most..=0), rng.i32(-most..=0), rng.i32(0..=most)];
        let config = with_scores([matched, mismatched, gap], Config::new().with_mode(Mode::Local))
            .with_gaps(open as u32, None)
            .config;
        let mut bio =
            bio::alignment::pairwise::Aligner::new(gap - open, gap, |a, b| if a == b { matched } else { mismatched });
        let pairs = batch(rng, DNA);
        let by_bio = Vec::from_iter(pairs.iter().map(|(a, b)| i64::from(bio.local(a, b).score)));
        assert_eq!(scores_of(&config, &pairs), by_bio, "{config:?}");
    }
}

#[test]
fn cross_keeps_the_best_references() {
    let rng = &mut Rng::with_seed(8);
    for round in 0..16 {
        let (config, alphabet) = (any_mode(rng), [DNA, PROTEIN][round % 2]);
        let oracle = if round % 2 == 0 { any_scores(rng, 4, config) } else { any_matrix(rng, PROTEIN, 9, config) };
        let queries = [random(rng, alphabet, 70), random(rng, alphabet, 9)];
        let any_reference = |index: usize| {
            let (flank, rate) = (random(rng, alphabet, index % 40), pick(rng, &[0.0, 0.2, 0.5, 1.0]));
            [flank, mutate(rng, alphabet, &queries[0][index % 50..], rate)].concat()
        };
        let (sequences, mut selection) = (Vec::from_iter((0..300).map(any_reference)), Selection::default());
        selection.top = NonZeroUsize::new(pick(rng, &[0, 1, 10]));
        let best_of = |query: &Vec<u8>| {
            let mut rows =
                Vec::from_iter(sequences.iter().flat_map(|reference| oracle.hits(query, reference)).enumerate());
            if let Some(top) = selection.top {
                rows.sort_by_key(|(_, hit)| -hit.score);
                rows.truncate(top.get());
            }
            rows
        };
        let (expected, mut results) = (Vec::from_iter(queries.iter().flat_map(best_of)), Results::new());
        for config in Simd::available().map(|simd| oracle.config.clone().with_simd(simd)) {
            let references = References::of(&config, &sequences).unwrap();
            Aligner::new(&config)
                .unwrap()
                .cross(&borrowed_all(&queries), &references, &selection, &mut results)
                .unwrap();
            assert_eq!(
                Vec::from_iter(results.iter().map(|row| (row.reference(), Hit::from(row)))),
                expected,
                "{config:?}"
            );
        }
    }
}

fn borrowed_all(sequences: &[Vec<u8>]) -> Vec<&[u8]> {
    sequences.iter().map(Vec::as_slice).collect()
}

#[test]
fn what_makes_no_sense_is_refused() {
    let scored = Config::new().with_scoring(Scores::uniform(1, -1, -1).unwrap()).with_mode(Mode::Local);
    let refused = [
        (Config::new().with_mode(Mode::Overlap), "needs a score"),
        (scored.clone().with_free_ends(FreeEnds { query_end: true, ..FreeEnds::default() }), "changes global mode"),
        (scored.clone().with_engine(Engine::Onp), "choose auto or bytes"),
        (scored.clone().with_bound(Bound::MinScore(3)).with_all_hits(true), "all_hits needs mode=\"infix\""),
    ];
    for (config, advice) in refused {
        assert!(Aligner::new(&config).unwrap_err().to_string().contains(advice), "{config:?}");
    }
    let error = Aligner::new(&scored).unwrap().pairs([("ACGT", "ACGT"), ("", "AC\tT")]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Sequence(Side::Reference, 1));
}
