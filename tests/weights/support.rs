//! Random weights, settings and batches.

use pairlane::{Aligner, Bound, Config, Engine, Mode, Results, Simd};

use crate::common::*;

/// Sizes of weights that need lanes of 8, 16 and 32 bits.
pub const SIZES: [u32; 7] = [2, 4, 9, 60, 400, 100_000, 1 << 28];

/// Any mode and bound, for weights up to `size`.
pub fn any_config(rng: &mut Rng, size: u32, scored: bool) -> Config {
    config(|config| {
        config.engine = pick(rng, &[Engine::Auto, Engine::Bytes]);
        config.mode = pick(rng, &[Mode::Global, Mode::Global, Mode::Prefix, Mode::Infix]);
        let reach = u64::from(size) * pick(rng, &[1, 8, 40]);
        let (least, most) = (rng.i64(-(reach as i64)..=reach as i64), rng.u64(..=reach));
        let bound = if scored { Bound::MinScore(least) } else { Bound::MaxDistance(most) };
        config.bound = pick(rng, &[Bound::None, bound]);
        config.cigar = rng.bool();
        config.all_hits = config.mode == Mode::Infix && config.bound != Bound::None && rng.u8(..3) == 0;
    })
}

/// A batch that fills some vectors with short pairs, or has a few longer ones that go alone.
pub fn any_batch(rng: &mut Rng, alphabet: &[u8]) -> Vec<OwnedPair> {
    let (count, longest) = pick(rng, &[(1, 24), (2, 24), (17, 15), (33, 12), (65, 12), (140, 9)]);
    let any_pair = |_| {
        let length = pick(rng, &EDGE_LENGTHS[..longest]);
        pair(rng, alphabet, length)
    };
    (0..count).map(any_pair).collect()
}

/// The scores of `pairs`, which every back end must agree on.
pub fn scores_of(config: &Config, pairs: &[OwnedPair]) -> Vec<i64> {
    let on = |simd| {
        let (mut config, mut results) = (config.clone(), Results::new());
        config.simd = simd;
        Aligner::new(&config).unwrap().align_batch(&borrowed(pairs), &mut results).unwrap();
        results.iter().map(|row| row.score()).collect()
    };
    let all: Vec<Vec<i64>> = Simd::available().map(on).collect();
    assert!(all.iter().all(|scores| *scores == all[0]), "{config:?}");
    all[0].clone()
}
