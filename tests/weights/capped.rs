//! Batches of short pairs whose losses fit a byte, or nearly do.

use pairlane::{Aligner, Config, ErrorKind, Mode, Results, Scores, Side};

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
        let oracle = with_costs([(); 3].map(|()| rng.u32(..6)), Config::new().with_cigar(true));
        let long = (rng.u32(..9), rng.u32(..4));
        oracle.with_gaps(rng.u32(..9), rng.bool().then_some(long)).check(&short_reads(rng, DNA));
    }
}

/// Each mismatch loses 2, and a last symbol that is left out 1. With a handicap the cap is at half of the usual 255.
#[test]
fn losses_around_the_cap_equal_the_table() {
    let rng = &mut Rng::with_seed(3);
    let reference = random(rng, b"AC", 400);
    let with_loss = |loss: usize| {
        let mut query = reference[..400 - loss % 2].to_vec();
        query.iter_mut().skip(9).step_by(3).take(loss / 2).for_each(|symbol| *symbol = b'G');
        (query, reference.clone())
    };
    let batches = [122..127, 124..131, 250..259].map(|losses| Vec::from_iter(losses.map(with_loss)));
    for mode in [Mode::Local, Mode::Overlap, Mode::Global] {
        let oracle = with_scores([1, -1, -1], Config::new().with_mode(mode).with_cigar(true)).with_gaps(3, None);
        oracle.check_batches(&batches);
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
