//! Exact ends against a loop over every substring of the reference.

use pairlane::{Aligner, Config, Mode, Op, Scoring, Simd, Strands};

use crate::common::*;

/// The best score of all of `query` with all of `reference`, where so many of its first and last symbols must match.
fn exact_score(oracle: &Oracle, query: &[u8], reference: &[u8], [prefix, suffix]: [usize; 2]) -> Option<i64> {
    let overlap = prefix + suffix > query.len();
    let prefix = prefix.min(query.len());
    let suffix = suffix.min(query.len() - prefix);
    if reference.len() < prefix + suffix || (overlap && reference.len() != query.len()) {
        return None;
    }
    let first = query.iter().zip(reference).take(prefix);
    let last = query.iter().rev().zip(reference.iter().rev()).take(suffix);
    let column = |(&a, &b): (&u8, &u8)| symbols_match(&oracle.config, a, b).then(|| oracle.value(a, b));
    let ends: i64 = first.chain(last).map(column).sum::<Option<i64>>()?;
    let middle = oracle.score(&query[prefix..query.len() - suffix], &reference[prefix..reference.len() - suffix]);
    // Under Hamming distance, the table gives a gap a value far below any other.
    Some(ends + middle).filter(|&score| score > -1 << 30)
}

/// The rows of one strand, with no CIGARs.
fn strand_hits(oracle: &Oracle, query: &[u8], reference: &[u8], reverse: bool) -> Vec<Hit> {
    let config = &oracle.config;
    let mut exact = [config.exact_prefix, config.exact_suffix];
    let turned = reverse_complement(query);
    let query = if reverse { &turned } else { query };
    exact.rotate_left(usize::from(reverse));
    let best_at = |end: usize| {
        let starts = 0..=if config.mode == Mode::Infix { end } else { 0 };
        let hit = |start| {
            let score = exact_score(oracle, query, &reference[start..end], exact)?;
            Some(Hit { score, reverse, start, end, in_query: 0..query.len(), cigar: None })
        };
        starts.filter_map(hit).min_by_key(|hit| -hit.score)
    };
    let row = Vec::from_iter((0..=reference.len()).map(best_at));
    let score = |hit: &Option<Hit>| hit.as_ref().map(|hit| hit.score);
    let runs = Vec::from_iter(row.chunk_by(|a, b| score(a) == score(b)).map(|run| run[run.len() - 1].clone()));
    let is_peak = |&place: &usize| {
        let neighbours = [place.wrapping_sub(1), place + 1].map(|other| runs.get(other).and_then(score));
        neighbours.iter().all(|&other| other < score(&runs[place]))
    };
    let peaks = (0..runs.len()).filter(is_peak).filter_map(|place| runs[place].clone());
    peaks.filter(|hit| is_within(config.bound, hit.score)).collect()
}

fn any_oracle(rng: &mut Rng) -> Oracle {
    let config = config(|config| {
        config.mode = pick(rng, &[Mode::Prefix, Mode::Infix, Mode::Infix]);
        config.strands = pick(rng, &[Strands::Forward, Strands::Reverse, Strands::Both]);
        config.gaps = pick(rng, &[pairlane::GapPlace::Left, pairlane::GapPlace::Right]);
        config.exact_prefix = pick(rng, &[0, 0, 1, 2, 5]);
        config.exact_suffix = pick(rng, &[usize::from(config.exact_prefix == 0), 1, 2, 3, 9]);
        config.pattern_codes = rng.bool();
        config.cigar = true;
    });
    let mut oracle = match rng.u8(..6) {
        0 => Oracle::new(&config.with_scoring(Scoring::Hamming)),
        1 => Oracle::new(&config.with_scoring(Scoring::Indel)),
        2 => with_any_gaps(rng, with_scores([2, -3, -1], config), 3),
        3 => {
            let costs = [3, 2, rng.u32(..2)];
            with_any_gaps(rng, with_costs(costs, config), 3)
        }
        _ => Oracle::new(&config),
    };
    if rng.bool() {
        oracle.config.bound = bound_at(&oracle.config, -rng.i64(0..5));
        oracle.config.all_hits = oracle.config.mode == Mode::Infix && rng.bool();
    }
    oracle
}

#[test]
fn every_scoring_strand_and_bound() {
    let rng = &mut Rng::with_seed(1);
    let mut rows = 0;
    for _ in 0..250 {
        let oracle = any_oracle(rng);
        let config = &oracle.config;
        let pair = |_| {
            let length = rng.usize(1..10);
            let query = random(rng, b"AAATTTCN", length);
            let site = if rng.bool() { query.clone() } else { reverse_complement(&query) };
            let [before, after] = [(); 2].map(|()| pick(rng, &[0, 1, 6]));
            let reference = [random(rng, b"AT", before), mutate(rng, DNA, &site, 0.15), random(rng, b"AT", after)];
            (query, reference.concat())
        };
        let pairs = Vec::from_iter((0..10).map(pair));
        let simd = pick(rng, &Vec::from_iter(Simd::available()));
        let results = Aligner::new(&config.clone().with_simd(simd)).unwrap().pairs(borrowed(&pairs)).unwrap();
        for (index, (query, reference)) in pairs.iter().enumerate() {
            let strands = [(false, Strands::Reverse), (true, Strands::Forward)].into_iter();
            let strands = strands.filter(|&(_, other)| config.strands != other);
            let mut expected =
                Vec::from_iter(strands.flat_map(|(reverse, _)| strand_hits(&oracle, query, reference, reverse)));
            if config.all_hits {
                expected.sort_by_key(|hit| hit.end);
            } else {
                expected = expected.into_iter().min_by_key(|hit| -hit.score).into_iter().collect();
            }
            let found = Vec::from_iter(results.of_query(index).map(|row| Hit { cigar: None, ..row.into() }));
            assert_eq!(found, expected, "{}\n{}\n{config:?}", query.escape_ascii(), reference.escape_ascii());
            for row in results.of_query(index) {
                let mut columns = Vec::from_iter(row.cigar().unwrap().runs().flat_map(|(op, length)| vec![op; length]));
                if row.is_reverse() {
                    columns.reverse();
                }
                let first = columns.iter().take(config.exact_prefix);
                assert!(
                    first.chain(columns.iter().rev().take(config.exact_suffix)).all(|&op| op == Op::Match),
                    "{row:?}"
                );
                oracle.replay(query, reference, row);
                rows += 1;
            }
        }
    }
    assert!(rows > 1000);
}

#[test]
fn a_worse_site_with_its_pam_beats_a_better_one_without() {
    let config = Config::new().with_mode(Mode::Infix).with_pattern_codes(true).with_exact_suffix(3);
    for scoring in [Scoring::Edit, Scoring::Hamming] {
        let config = config.clone().with_scoring(scoring);
        let hit = pairlane::align("GATTACACNGG", "GATTACACTGATTTGTTTAGACTGG", &config).unwrap().unwrap();
        assert_eq!((hit.distance(), hit.reference_range()), (Some(2), 14..25));
        assert!(pairlane::align("GATTACACNGG", "GATTACACTGATTT", &config).unwrap().is_none());
    }
    assert!(Aligner::new(&config.with_mode(Mode::Global)).is_err());
}
