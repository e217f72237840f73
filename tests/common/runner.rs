//! The soak test's rounds for the routes of `pairlane::parallel`. They need that feature, so they are no part of `mod.rs`.
#![allow(dead_code, reason = "each test binary uses a part")]

use std::num::NonZeroUsize;

use pairlane::internals::parallel::{Borrowed, Runner, Wanted};
use pairlane::{Aligner, Bound, Config, Engine, Results, Scoring, Selection, parallel};

use crate::common::*;

/// Compares the rows and the matrix of a call whose references are not prepared, where that is the quicker way. Tells
/// whether it is.
pub fn check_borrowed(
    config: &Config,
    [queries, references]: &[Vec<&[u8]>; 2],
    selection: &Selection,
    expected: &[Found],
) -> bool {
    let mut runner = Runner { config, threads: 1, stop: &false.into(), aligners: Vec::new() };
    let borrowed = Borrowed { queries, references };
    if runner.borrowed_time(borrowed).unwrap().is_none() {
        return false;
    }
    let mut rows = Vec::new();
    let wanted = Wanted { top: selection.top, ties: selection.ties, ..Wanted::default() };
    let mut take = |results: &Results| rows.extend(results.iter().map(|row| found(row.query(), row.reference(), row)));
    runner.cross_borrowed(borrowed, wanted, &mut take).unwrap();
    assert_eq!(rows, expected, "{config:?}\n{selection:?}");
    let cells = std::cell::RefCell::new(vec![vec![u32::MAX; references.len()]; queries.len()]);
    let write = |query: usize, first: usize, distances: &[u32]| {
        cells.borrow_mut()[query][first..][..distances.len()].copy_from_slice(distances);
    };
    if selection.top.is_none() && runner.distances_borrowed(borrowed, &write).unwrap() {
        let beyond = if let Bound::MaxDistance(most) = config.bound { most as u32 + 1 } else { 0 };
        let mut matrix = vec![vec![beyond; references.len()]; queries.len()];
        expected.iter().for_each(|row| matrix[row.0][row.1] = -row.2.score as u32);
        assert_eq!(cells.into_inner(), matrix, "{config:?}");
    }
    true
}

/// A few queries against references that are left where they lie. Gives the number of pairs, or 0 if the call is too large.
pub fn borrowed_round(seed: u64) -> usize {
    let rng = &mut Rng::with_seed(seed);
    let (oracle, alphabet) = any_settings(rng);
    // Global unit costs have a kernel of their own here.
    let unit_costs = Config::new().with_scoring(if rng.bool() { Scoring::Edit } else { Scoring::Indel });
    let config = if rng.bool() { unit_costs } else { oracle.config }.with_cigar(rng.u8(..4) == 0);
    let length = near_an_edge(rng, 300);
    let queries = Vec::from_iter((0..rng.usize(1..=3)).map(|_| edge_pair(rng, alphabet, length).0));
    let references = Vec::from_iter((0..pick(rng, &[1, 9, 33, 65, 300])).map(|index| {
        let rate = pick(rng, &[0.0, 0.02, 0.15, 0.9]);
        mutate(rng, alphabet, &queries[index % queries.len()], rate)
    }));
    let sides = [&queries, &references].map(|side| Vec::from_iter(side.iter().map(Vec::as_slice)));
    let all = every_row(&config, &sides[0], &sides[1]);

    let score = all[rng.usize(..all.len())].2.score + rng.i64(0..=1);
    let bound = if rng.u8(..4) == 0 { Bound::None } else { bound_at(&config, score) };
    let mut selection = Selection::default();
    selection.top = NonZeroUsize::new(pick(rng, &[0, 0, 1, 3]));
    let expected =
        Vec::from_iter(all.chunks(references.len()).flat_map(|rows| selected_rows(rows, bound, selection.top)));
    let config = config.with_bound(bound).with_simd(any_simd(rng));
    if check_borrowed(&config, &sides, &selection, &expected) { all.len() } else { 0 }
}

/// One long pair, with idle threads to share its anchors, its upper bound and its pass.
pub fn team_round(seed: u64) -> usize {
    let rng = &mut Rng::with_seed(seed);
    let (scoring, (query, reference)) = bursts_pair(rng);
    let config = Config::new().with_scoring(scoring).with_cigar(rng.bool());
    let mut alone = Aligner::new(&config.clone().with_engine(Engine::Wavefront)).unwrap();
    let expected = alone.align(&query, &reference).unwrap().map(Hit::from);
    let config = config.with_engine(Engine::Bitvector).with_simd(any_simd(rng));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(rng.usize(2..=4)).build().unwrap();
    let results = pool.install(|| parallel::pairs(&config, &[query], &[reference])).unwrap();
    assert_eq!(results.get(0).map(Hit::from), expected, "{config:?}");
    1
}
