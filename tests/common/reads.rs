//! Reads that are aimed at the engine of capped bytes, at the band with a bit for each pair, and at the probe of the local engine.

use pairlane::{Bound, Config, Mode, Scoring};

use super::{
    DNA, NUCLEOTIDES, Oracle, OwnedPair, PRESETS, PRINTABLE, PROTEIN, Rng, any_scores, bounded, check_pairs, edge_pair,
    mutate, partial_modes, pick, random, with_costs, with_preset,
};

/// Pairs of about one length: alike, with long gaps or repeats, overlapping, or unrelated.
pub fn short_reads(rng: &mut Rng, alphabet: &[u8]) -> Vec<OwnedPair> {
    let is_long = rng.u8(..16) == 0;
    let longest = if is_long { pick(rng, &[300, 1023]) } else { pick(rng, &[5, 20, 66, 100, 130]) };
    let rate = if is_long { 0.005 } else { pick(rng, &[0.01, 0.04, 0.15]) };
    let count = if is_long { 6 } else { pick(rng, &[5, 17, 70]) };
    let any_pair = |_| {
        let length = rng.usize(longest * 7 / 8..=longest);
        let reference = random(rng, alphabet, length);
        let shift = rng.usize(..length);
        let (first, second) = match rng.u8(..8) {
            0 => edge_pair(rng, alphabet, length),
            1 => ([&reference[shift..], &random(rng, alphabet, shift)].concat(), reference),
            _ => (reference.clone(), reference),
        };
        let first = mutate(rng, alphabet, &first, rate);
        if rng.bool() { (first, second) } else { (second, first) }
    };
    Vec::from_iter((0..count).map(any_pair))
}

/// A pair that is just long enough for a probe and too noisy for a greedy path, at times shifted or with a long gap.
pub fn distant_pair(rng: &mut Rng) -> OwnedPair {
    let reference = random(rng, DNA, 1070);
    let mut query = mutate(rng, DNA, &reference, 0.22);
    let place = pick(rng, &[0, 500, 800]);
    let gap = pick(rng, &[0, 0, 0, 95, 120]);
    query.splice(place..place, random(rng, DNA, gap));
    if rng.bool() { (query, reference) } else { (reference, query) }
}

/// Checks batches of [`short_reads`] in the mode of `config` against the plain table, and gives the number of their pairs. The second has the
/// limit that the first has taught.
pub fn check_short_reads(rng: &mut Rng, config: Config) -> usize {
    let config = config.with_cigar(rng.bool()).with_score_only(rng.u8(..4) == 0);
    let oracle = if rng.bool() { with_preset(pick(rng, &PRESETS).0, config) } else { any_scores(rng, 4, config) };
    let alphabet = pick(rng, &[DNA, DNA, b"AC"]);
    let batches = [short_reads(rng, alphabet), short_reads(rng, alphabet)];
    oracle.check_batches(&batches);
    bounded(rng, oracle, &batches[0]).check(&batches[0]);
    batches[0].len() + batches[1].len()
}

/// The same for one batch of global alignments, under costs that differ for insertions and deletions.
pub fn check_short_reads_by_costs(rng: &mut Rng) -> usize {
    let oracle = with_costs([(); 3].map(|()| rng.u32(..6)), Config::new().with_cigar(true));
    let long = (rng.u32(..9), rng.u32(..4));
    let pairs = short_reads(rng, DNA);
    oracle.with_gaps(rng.u32(..9), rng.bool().then_some(long)).check(&pairs);
    pairs.len()
}

/// A round of the soak test on short reads, in global mode or in any with overhangs.
pub fn short_reads_round(rng: &mut Rng) -> usize {
    if rng.u8(..8) == 0 {
        return check_short_reads_by_costs(rng);
    }
    let among = pick(rng, &[2, 18]);
    let config = if rng.u8(..3) == 0 { Config::new() } else { partial_modes().swap_remove(rng.usize(..among)) };
    check_short_reads(rng, config)
}

/// A round of the soak test with enough distant pairs for a probe in 256-bit vectors.
pub fn probed_round(rng: &mut Rng) -> usize {
    let config = Config::new().with_mode(pick(rng, &[Mode::Local, Mode::Extend])).with_score_only(rng.bool());
    let pairs = Vec::from_iter((0..17).map(|_| distant_pair(rng)));
    any_scores(rng, 3, config).check(&pairs);
    pairs.len()
}

/// So many pairs with lengths from seven eighths of `longest`, which is alike enough for a bit each. Most have one rate of
/// errors. In the others, a shift takes the best path to any diagonal, and repeats give it ties.
pub fn crowded_pairs(rng: &mut Rng, alphabet: &[u8], longest: usize, count: usize) -> Vec<OwnedPair> {
    let rate = pick(rng, &[0.0, 0.02, 0.15, 0.9]);
    let lengths = longest - longest / 8..=longest;
    let any_pair = |_| {
        let length = rng.usize(lengths.clone());
        let reference = random(rng, alphabet, length);
        let shift = rng.usize(..length.min(12));
        let mut pair = match rng.u8(..16) {
            0 => edge_pair(rng, alphabet, length),
            1 | 2 => ([&reference[shift..], &random(rng, alphabet, shift)].concat(), reference),
            _ => (mutate(rng, alphabet, &reference, rate), reference),
        };
        for sequence in [&mut pair.0, &mut pair.1] {
            sequence.resize(sequence.len().clamp(*lengths.start(), longest), alphabet[0]);
        }
        if rng.bool() { pair } else { (pair.1, pair.0) }
    };
    Vec::from_iter((0..count).map(any_pair))
}

/// A round of the soak test on [`crowded_pairs`]. The plain table judges all that are short, and some of the others.
pub fn crowded_round(rng: &mut Rng, longest: usize) -> usize {
    let nucleotides = pick(rng, &NUCLEOTIDES);
    let alphabet = pick(rng, &[DNA, DNA, b"AC", nucleotides, PROTEIN, PRINTABLE]);
    let config = Config::new().with_scoring(if rng.bool() { Scoring::Edit } else { Scoring::Indel });
    let config = config.with_iupac(alphabet == nucleotides && rng.bool());
    let count = rng.usize(330..700);
    let pairs = crowded_pairs(rng, alphabet, longest, count);
    if longest <= 70 {
        let bound = if rng.u8(..3) == 0 { Bound::MaxDistance(rng.u64(..12)) } else { Bound::None };
        Oracle::new(&config.with_cigar(rng.bool()).with_bound(bound)).check(&pairs);
    } else {
        check_pairs(rng, &Oracle::new(&config), alphabet, &pairs);
    }
    count
}
