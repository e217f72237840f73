//! The choice of engine, which must change nothing but the speed.

use pairlane::{Aligner, Bound, Config, Costs, Engine, Mode, Results, Scoring, Strands};

use crate::common::*;

fn long_pairs(rng: &mut Rng, count: usize, length: usize, rate: f64, cut: usize) -> Vec<OwnedPair> {
    let pair = |_| {
        let (reference, at) = (random(rng, DNA, length), rng.usize(..length - cut));
        (mutate(rng, DNA, &[&reference[..at], &reference[at + cut..]].concat(), rate), reference)
    };
    (0..count).map(pair).collect()
}

#[test]
fn each_kind_of_pair_goes_to_its_engine() {
    let rng = &mut Rng::with_seed(10);
    let mut results = Results::new();
    for (engine, rate, cut) in
        [(Engine::Wavefront, 0.001, 0), (Engine::Onp, 0.0001, 5_000), (Engine::Bitvector, 0.2, 0)]
    {
        let pairs = long_pairs(rng, 8, 20_000, rate, cut);
        Aligner::new(&Config::default()).unwrap().align_batch(&borrowed(&pairs), &mut results).unwrap();
        assert_eq!(results.engine_counts().filter(|count| count.1 > 0).collect::<Vec<_>>(), [(engine, 8)]);
    }
}

#[test]
fn short_pairs_leave_their_lanes_only_while_they_are_nearly_identical() {
    let rng = &mut Rng::with_seed(14);
    for (engine, rate, cut) in
        [(Engine::Wavefront, 0.0003, 0), (Engine::Onp, 0.0003, 200), (Engine::Bitvector, 0.05, 0)]
    {
        let pairs = long_pairs(rng, 20, 900, rate, cut);
        let results = Aligner::new(&Config::new()).unwrap().pairs(pairs.clone()).unwrap();
        assert!(results.engine_counts().any(|count| count.0 == engine && count.1 >= 18), "{engine}");
        Oracle::new(&Config::new().with_cigar(true)).check(&pairs);
    }
    // Some of these are just within the cap of a try, and some just beyond it.
    let pairs = long_pairs(rng, 60, 500, 0.003, 0);
    for bound in [Bound::None, Bound::MaxDistance(1), Bound::MaxDistance(3)] {
        Oracle::new(&config(|config| config.bound = bound)).check(&pairs);
    }
}

#[test]
fn a_long_pair_of_few_runs_goes_to_runs() {
    let (query, reference) = ([[b'A'; 60_000], [b'C'; 60_000]].concat(), [[b'c'; 50_000], [b'G'; 50_000]].concat());
    let mut results = Results::new();
    let mut aligner = Aligner::new(&config(|config| config.scoring = Scoring::Indel)).unwrap();
    aligner.align_batch(&[(&query, &reference)], &mut results).unwrap();
    assert_eq!(results.get(0).unwrap().distance(), Some(220_000 - 2 * 50_000));
    assert!(results.engine_counts().any(|count| count == (Engine::Runs, 1)));
}

#[test]
fn a_short_query_in_a_long_reference_is_not_tried_on_onp() {
    let reference = random(&mut Rng::with_seed(12), DNA, 200_000);
    let mut results = Results::new();
    let mut aligner = Aligner::new(&config(|config| config.cigar = true)).unwrap();
    aligner.align_batch(&[(&reference[500..524], &reference)], &mut results).unwrap();
    assert_eq!(results.get(0).unwrap().distance(), Some(200_000 - 24));
    assert!(results.engine_counts().any(|count| count == (Engine::Bitvector, 1)));
}

#[test]
fn the_likelier_strand_of_a_long_pair_need_not_be_the_better() {
    let rng = &mut Rng::with_seed(13);
    let reference = random(rng, DNA, 1_200);
    let (noisy, reverse) = (mutate(rng, DNA, &reference, 0.05), reverse_complement(&reference));
    // No word of this one is intact, but its last part has words of the other strand.
    let mut misleading: Vec<u8> =
        reference.iter().enumerate().map(|(at, &base)| if at % 12 == 0 { b'N' } else { base }).collect();
    misleading[1_000..].copy_from_slice(&reverse[1_000..]);
    let palindrome = [&reference[..600], &reverse[600..]].concat();
    let queries = [
        reverse_complement(&noisy),
        reverse_complement(&misleading),
        noisy,
        misleading,
        reverse,
        random(rng, DNA, 1_100),
    ];
    let mut pairs = queries.map(|query| (query, reference.clone())).to_vec();
    pairs.extend([(mutate(rng, DNA, &palindrome, 0.02), palindrome.clone()), (palindrome.clone(), palindrome)]);
    // Short pairs are judged by their ends, which may be those of the worse strand, or of both.
    let short = &reference[..100];
    let turned = reverse_complement(short);
    let hairpin = [&short[..50], &turned[50..]].concat();
    let queries = [mutate(rng, DNA, short, 0.02), [&short[..8], &turned[8..]].concat(), turned, hairpin.clone()];
    pairs.extend(queries.into_iter().flat_map(|query| [(query.clone(), short.to_vec()), (query, hairpin.clone())]));
    for (mode, bound) in
        [(Mode::Global, Bound::None), (Mode::Global, Bound::MaxDistance(100)), (Mode::Infix, Bound::None)]
    {
        Oracle::new(&config(|config| (config.strands, config.mode, config.bound) = (Strands::Both, mode, bound)))
            .check(&pairs);
    }
}

#[test]
fn a_shuffled_mix_gives_the_plain_table_s_alignments() {
    let rng = &mut Rng::with_seed(11);
    let kinds = [(6, 1_200, 0.002, 0), (6, 1_200, 0.001, 400), (12, 1_200, 0.2, 0), (40, 100, 0.05, 0)];
    let mut pairs: Vec<OwnedPair> =
        kinds.into_iter().flat_map(|(count, length, rate, cut)| long_pairs(rng, count, length, rate, cut)).collect();
    // Similar at first and then unrelated, so that a guess made on the way turns out too low.
    for _ in 0..16 {
        let shared = random(rng, DNA, 700);
        pairs.push(([shared.clone(), random(rng, DNA, 600)].concat(), [shared, random(rng, DNA, 600)].concat()));
    }
    rng.shuffle(&mut pairs);
    for scoring in [Scoring::Edit, Scoring::Indel] {
        Oracle::new(&config(|config| (config.scoring, config.cigar) = (scoring, true)))
            .check_batches(&[&pairs, &pairs]);
    }
}

#[test]
fn each_strand_of_a_long_pair_counts_once_for_the_engine_that_solved_it() {
    let pairs = long_pairs(&mut Rng::with_seed(7), 3, 20_000, 0.001, 0);
    let results = Aligner::new(&Config::new().with_strands(Strands::Both)).unwrap().pairs(pairs).unwrap();
    assert_eq!(results.engine_counts().map(|(_, count)| count).sum::<u64>(), 6);
    let with_long_gap = long_pairs(&mut Rng::with_seed(8), 1, 30_000, 0.0002, 10_000);
    let results = Aligner::new(&Config::new().with_strands(Strands::Both)).unwrap().pairs(with_long_gap).unwrap();
    assert!(results.engine_counts().any(|count| count.0 == Engine::Onp && count.1 > 0));
}

#[test]
fn runs_are_counted_as_the_symbols_match() {
    let pair = [("Aa".repeat(2_000), "aA".repeat(3_000))];
    for (case_sensitive, engine) in [(false, Engine::Runs), (true, Engine::Bytes)] {
        let config = Config::new().with_scoring(Costs::uniform(3, 2, 2).unwrap()).with_case_sensitive(case_sensitive);
        let results = Aligner::new(&config).unwrap().pairs(pair.clone()).unwrap();
        assert!(results.engine_counts().any(|count| count == (engine, 1)), "{case_sensitive}");
    }
}
