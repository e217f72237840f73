//! The parallel functions give the rows of one aligner, on any number of threads.

use std::num::NonZeroUsize;

use pairlane::{Aligner, Bound, Config, ErrorKind, Mode, References, Results, Selection, Side, Strands, parallel};

use crate::common::*;
use crate::runner::{borrowed_round, team_round};

fn rows(results: &Results) -> Vec<(usize, usize, Hit)> {
    results.iter().map(|row| (row.query(), row.reference(), row.into())).collect()
}

fn on_threads(mut check: impl FnMut() + Send) {
    for threads in [1, 2, 5] {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(&mut check);
    }
}

fn sequences(rng: &mut Rng, count: usize) -> Vec<Vec<u8>> {
    (0..count).map(|index| random(rng, DNA, 8 + index % 9)).collect()
}

#[test]
fn pairs_keep_their_order_and_their_numbers() {
    let rng = &mut Rng::with_seed(1);
    let config = Config::new().with_bound(Bound::MaxDistance(7)).with_cigar(true);
    for count in [0, 1, 4096, 9000] {
        let (queries, references) = (sequences(rng, count), sequences(rng, count));
        let expected = rows(&Aligner::new(&config).unwrap().pairs(queries.iter().zip(&references)).unwrap());
        on_threads(|| assert_eq!(rows(&parallel::pairs(&config, &queries, &references).unwrap()), expected));
    }
}

#[test]
fn tiles_merge_to_the_rows_of_one_call() {
    let rng = &mut Rng::with_seed(2);
    let search = Config::new().with_mode(Mode::Infix).with_bound(Bound::MaxDistance(3)).with_all_hits(true);
    for config in [Config::new(), Config::new().with_strands(Strands::Both).with_cigar(true), search] {
        for (queries, references, top) in [(1, 700, 0), (2, 700, 3), (300, 40, 2), (3, 0, 0), (0, 5, 1)] {
            let (queries, own) = (sequences(rng, queries), sequences(rng, references.min(90)));
            let references = References::of(&config, sequences(rng, references)).unwrap();
            let (mut aligner, mut selection, mut results) =
                (Aligner::new(&config).unwrap(), Selection::default(), Results::new());
            selection.top = NonZeroUsize::new(top);
            aligner
                .cross(&Vec::from_iter(queries.iter().map(Vec::as_slice)), &references, &selection, &mut results)
                .unwrap();
            on_threads(|| {
                assert_eq!(
                    rows(&parallel::cross(&config, &queries, &references, selection.top).unwrap()),
                    rows(&results)
                )
            });

            let references = References::of(&config, &own).unwrap();
            *(if top == 0 { &mut selection.after } else { &mut selection.itself }) = Some((0..own.len()).collect());
            aligner
                .cross(&Vec::from_iter(own.iter().map(Vec::as_slice)), &references, &selection, &mut results)
                .unwrap();
            on_threads(|| {
                assert_eq!(rows(&parallel::cross_within(&config, &references, selection.top).unwrap()), rows(&results))
            });
        }
    }
}

#[test]
fn an_error_names_the_first_bad_sequence_of_all() {
    let (config, good) = (Config::new(), vec!["ACGT"; 9000]);
    let mut bad = good.clone();
    (bad[5000], bad[8000]) = ("AC T", "\n");
    let references = References::of(&config, ["A"]).unwrap();
    on_threads(|| {
        assert_eq!(
            parallel::pairs(&config, &good, &bad).unwrap_err().kind(),
            ErrorKind::Sequence(Side::Reference, 5000)
        );
        let error = parallel::cross(&config, &bad, &references, None).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Sequence(Side::Query, 5000));
        assert_eq!(parallel::pairs(&config, &good, &good[1..]).unwrap_err().kind(), ErrorKind::Settings);
    });
}

#[test]
fn soak_rounds_of_borrowed_references_and_of_a_team_pass() {
    assert!((0..60).filter(|&seed| borrowed_round(seed) > 0).count() >= 30);
    for seed in 0..4 {
        team_round(seed);
    }
}
