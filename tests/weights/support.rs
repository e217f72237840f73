//! Random weights, settings and batches.

use pairlane::{Aligner, Bound, Config, Costs, Engine, Mode, Results, Scores, Scoring, Simd};

use crate::common::*;

pub fn with_scores([matched, mismatched, gap]: [i32; 3], mut config: Config) -> Oracle {
    config.scoring = Scoring::Scores(Scores::uniform(matched, mismatched, gap).unwrap());
    Oracle::uniform(&config, [matched, mismatched, gap, gap].map(i64::from))
}

pub fn with_costs([substitution, insertion, deletion]: [u32; 3], mut config: Config) -> Oracle {
    config.scoring = Scoring::Costs(Costs::uniform(substitution, insertion, deletion).unwrap());
    Oracle::uniform(&config, [0, substitution, insertion, deletion].map(|cost| -i64::from(cost)))
}

/// A random cost, up to `largest`, for each two symbols of `alphabet` and each against a gap.
pub fn with_table(rng: &mut Rng, alphabet: &[u8], largest: u32, mut config: Config) -> Oracle {
    let labels = [alphabet, b"-"].concat();
    let mut row = |a: &u8| labels.iter().map(|b| if a == b { 0 } else { rng.u32(..=largest) }).collect();
    let costs: Vec<Vec<u32>> = labels.iter().map(&mut row).collect();
    let mut text: String = labels.iter().flat_map(|&label| ['\t', label.into()]).collect();
    for (&label, row) in labels.iter().zip(&costs) {
        text.extend(['\n', label.into()]);
        text.extend(row.iter().map(|cost| format!("\t{cost}")));
    }
    config.scoring = Scoring::Costs(Costs::parse(text.as_bytes()).unwrap());
    let place = |symbol: Option<u8>| labels.iter().position(|&label| label == symbol.unwrap_or(b'-')).unwrap_or(0);
    Oracle::with(&config, |a, b| -i64::from(costs[place(a)][place(b)]))
}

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
