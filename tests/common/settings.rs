//! Weights with their oracles, and seeded settings of every kind.

use pairlane::{Bound, Config, Costs, FreeEnds, GapPlace, Mode, Scores, Scoring, Strands};

use super::{DNA, NUCLEOTIDES, Oracle, OwnedPair, PRINTABLE, PROTEIN, Rng, pick};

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

/// Linear, affine or two-piece gaps, with penalties of about `size`.
pub fn with_any_gaps(rng: &mut Rng, oracle: Oracle, size: u32) -> Oracle {
    let long = (rng.u32(..=size.saturating_mul(4).min(1 << 28)), rng.u32(..=size) >> rng.u32(..3));
    match rng.u8(..4) {
        0 => oracle,
        pieces => oracle.with_gaps(rng.u32(..=size), (pieces == 1).then_some(long)),
    }
}

/// A score up to `size` for each two symbols of `alphabet`, mostly above 0 for equal ones.
pub fn any_matrix(rng: &mut Rng, alphabet: &[u8], size: u32, config: Config) -> Oracle {
    let most = size as i32;
    let mut row =
        |a| Vec::from_iter((0..128).map(|b| if a == b { rng.i32(0..=most) } else { rng.i32(-most..=most / 3) }));
    let (scores, gap) = (Vec::from_iter((0..128).map(&mut row)), rng.i32(-most..=0));
    let score = |a: u8, b: u8| scores[usize::from(a)][usize::from(b)];
    let config = config.with_case_sensitive(true).with_scoring(Scores::from_fn(alphabet, score, gap).unwrap());
    with_any_gaps(rng, Oracle::with(&config, |a, b| a.zip(b).map_or(gap, |(a, b)| score(a, b)).into()), size)
}

/// Uniform scores up to `size`, at times with none above 0 or with a mismatch that is.
pub fn any_scores(rng: &mut Rng, size: u32, config: Config) -> Oracle {
    let most = size as i32;
    let least_match = if rng.u8(..8) == 0 { -most } else { 1 };
    let best_mismatch = if rng.u8(..8) == 0 { most } else { 0 };
    let oracle = with_scores([rng.i32(least_match..=most), rng.i32(-most..=best_mismatch), rng.i32(-most..=0)], config);
    with_any_gaps(rng, oracle, size)
}

/// Bounds `oracle` by a score that one of `pairs` just meets or just misses.
pub fn bounded(rng: &mut Rng, mut oracle: Oracle, pairs: &[OwnedPair]) -> Oracle {
    let (query, reference) = &pairs[rng.usize(..pairs.len())];
    oracle.config.bound = Bound::MinScore(oracle.hits(query, reference)[0].score + rng.i64(0..=1));
    oracle
}

/// The local, overlap and extend modes, and the fifteen sets of free ends.
pub fn partial_modes() -> Vec<Config> {
    let free = |set: u8| {
        let [query_start, query_end, reference_start, reference_end] = [1, 2, 4, 8].map(|end| set & end != 0);
        Config::new().with_free_ends(FreeEnds { query_start, query_end, reference_start, reference_end })
    };
    let modes = [Mode::Local, Mode::Overlap, Mode::Extend].map(|mode| Config::new().with_mode(mode));
    modes.into_iter().chain((1..16).map(free)).collect()
}

/// The presets of nucleotides, with their weights for A, C, G and T: match, mismatch, gap, opening and long gap.
#[allow(clippy::type_complexity, reason = "a table")]
pub const PRESETS: [(&str, [i64; 3], u32, Option<(u32, u32)>); 6] = [
    ("blastn", [2, -3, -2], 5, None),
    ("bwa", [1, -4, -1], 6, None),
    ("map-ont", [2, -4, -2], 4, Some((24, 1))),
    ("map-hifi", [1, -4, -2], 6, Some((26, 1))),
    ("sr", [2, -8, -2], 12, Some((24, 1))),
    ("asm5", [1, -19, -3], 39, Some((81, 1))),
];

/// One of [`PRESETS`], for sequences of [`DNA`].
pub fn with_preset(name: &str, config: Config) -> Oracle {
    let (_, [matched, mismatched, gap], open, long) = PRESETS.into_iter().find(|preset| preset.0 == name).unwrap();
    let config = config.with_scoring(Scores::preset(name).unwrap());
    Oracle::uniform(&config, [matched, mismatched, gap, gap]).with_gaps(open, long)
}

/// Sizes of weights on both sides of what lanes of 8 and 16 bits hold.
const WEIGHT_SIZES: [u32; 12] = [2, 3, 5, 9, 16, 30, 64, 130, 2_000, 9_000, 70_000, 1 << 28];

/// Any scoring, mode and strands, with no bound, and the symbols that they can score.
pub fn any_settings(rng: &mut Rng) -> (Oracle, &'static [u8]) {
    let is_partial = rng.u8(..5) < 2;
    let config = if is_partial {
        let among = pick(rng, &[1, 3, 3, 18]);
        partial_modes().swap_remove(rng.usize(..among))
    } else {
        Config::new().with_mode(pick(rng, &[Mode::Global, Mode::Global, Mode::Global, Mode::Prefix, Mode::Infix]))
    };
    let config = config.with_gaps(if rng.u8(..8) == 0 { GapPlace::Right } else { GapPlace::Left });
    let stranded = config.clone().with_strands(pick(rng, &[Strands::Reverse, Strands::Both]));
    let (config, alphabet) = match rng.u8(..12) {
        0 => (stranded.with_iupac(rng.bool()).with_case_sensitive(rng.bool()), pick(rng, &NUCLEOTIDES)),
        1 => (config.with_iupac(rng.bool()), pick(rng, &NUCLEOTIDES)),
        2 => (config, pick(rng, &[PROTEIN, PROTEIN, PRINTABLE])),
        _ => (config, DNA),
    };
    let size = pick(rng, &WEIGHT_SIZES);
    let [a, b, c] = [(); 3].map(|()| rng.u32(1..=size));
    let takes_tables = config.strands == Strands::Forward && [DNA, PROTEIN].contains(&alphabet) && !config.iupac;
    let oracle = match rng.u8(..if is_partial { 6 } else { 14 }) {
        0..=1 if alphabet == DNA => with_preset(pick(rng, &PRESETS).0, config),
        2 if takes_tables => any_matrix(rng, alphabet, size, config),
        0..=5 => {
            let matched = if rng.u8(..8) == 0 { 0 } else { a as i32 };
            with_any_gaps(rng, with_scores([matched, -(b as i32), -(c as i32)], config), size)
        }
        6 if takes_tables => {
            let oracle = with_table(rng, alphabet, size, config);
            with_any_gaps(rng, oracle, size)
        }
        6..=7 => with_any_gaps(rng, with_costs([a, b, c], config), size),
        8..=9 => Oracle::new(&config.with_scoring(Scoring::Indel)),
        _ => Oracle::new(&config),
    };
    (oracle, alphabet)
}
