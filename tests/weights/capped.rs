//! Batches of short pairs whose losses fit a byte, or nearly do.

use pairlane::{Aligner, Bound, Config, ErrorKind, Mode, Results, Scores, Side};

use crate::common::*;

#[test]
fn every_mode_equals_the_table() {
    let rng = &mut Rng::with_seed(1);
    let modes = partial_modes().into_iter().chain(partial_modes().into_iter().take(2).cycle().take(12));
    for config in modes.chain(std::iter::repeat_n(Config::new(), 14)) {
        check_short_reads(rng, config);
    }
}

#[test]
fn unequal_costs_of_gaps_equal_the_table() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..20 {
        check_short_reads_by_costs(rng);
    }
}

/// The query is a short part of the reference, so that the cells are few enough to be kept. Each row that it leaves out loses 1.
/// The bound gives the second try its limit: 126 is the last with a handicap, and 254 the last of all.
#[test]
fn losses_around_the_cap_equal_the_table() {
    let rng = &mut Rng::with_seed(3);
    for limit in [126, 127, 254, 255] {
        let rows = limit + 20;
        let reference = random(rng, DNA, rows);
        let with_loss = |loss: usize| {
            [&reference[loss..], &reference[..rows - loss]].map(|query| (query.to_vec(), reference.clone()))
        };
        let pairs = Vec::from_iter((limit - 2..=limit + 2).flat_map(with_loss));
        for mode in [Mode::Local, Mode::Overlap] {
            for score_only in [false, true] {
                let config = Config::new().with_mode(mode).with_score_only(score_only);
                let mut oracle = with_scores([1, -1, -1], config).with_gaps(3, None);
                oracle.check(&pairs);
                oracle.config.bound = Bound::MinScore((rows - limit) as i64);
                oracle.check_batches(&[&pairs, &pairs]);
            }
        }
    }
}

/// The gap loses 3 and 3 for each symbol, and each mismatch 2, so the losses run from 246 to 259.
#[test]
fn global_losses_around_the_cap_equal_the_table() {
    let reference = random(&mut Rng::with_seed(5), b"AC", 104);
    let edited = |index: usize| {
        let mut query = reference[..104 - 81 - index / 3].to_vec();
        query[5..5 + index % 3].fill(b'G');
        (query, reference.clone())
    };
    let pairs = Vec::from_iter((0..12).map(edited));
    for cigar in [false, true] {
        with_scores([1, -1, -1], Config::new().with_cigar(cigar)).with_gaps(3, None).check_batches(&[&pairs, &pairs]);
    }
}

#[test]
fn a_symbol_of_other_weights_is_left_to_the_other_engines() {
    let symbols = random(&mut Rng::with_seed(4), DNA, 100);
    let mut pairs = vec![(symbols.clone(), symbols); 9];
    pairs[3].0[50] = b'N';
    pairs[5].1[50] = b'N';
    pairs[7].0.make_ascii_lowercase();
    for mode in [Mode::Global, Mode::Local, Mode::Overlap] {
        let config = Config::new().with_mode(mode).with_scoring(Scores::preset("bwa").unwrap());
        assert_eq!(crate::support::scores_of(&config, &pairs), [100, 100, 100, 98, 100, 98, 100, 100, 100]);
        let mut faulty = pairs.clone();
        faulty[6].1[99] = b'\t';
        let error = Aligner::new(&config).unwrap().align_batch(&borrowed(&faulty), &mut Results::new()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Sequence(Side::Reference, 6));
    }
}
