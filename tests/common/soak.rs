//! One round of the soak test: seeded settings, pairs that are aimed at the engines' limits, and every check on them.

use pairlane::{Aligner, Bound, Config, Engine, Mode, Results, Scoring};

use super::{
    Baseline, DNA, Hit, Oracle, OwnedPair, PROTEIN, Rng, any_matrix, any_scores, any_settings, any_simd, bounded,
    check_cross, check_rotation, clone_pair, edge_pair, mutate, near_an_edge, pair, pick, random,
};

/// Lengths at which a lane fills up, or another kernel or engine takes over.
const LIMITS: [usize; 12] = [128, 256, 320, 384, 400, 512, 1024, 3000, 8192, 1 << 14, 1 << 15, 1 << 16];

/// The most cells that the plain table fills in a round.
const TABLE_CELLS: usize = 300_000;

/// A round of fewer symbols has no time for the plain tables of pairs that are long enough for seeds.
const FEWEST_FOR_SEEDS: usize = 10_000;
/// The same for a pair that gets seeds under unit costs.
const FEWEST_FOR_BURSTS: usize = 50_000;

/// Runs the round of `seed`, with about so many `symbols` on each side, and gives the number of its pairs.
pub fn soak_round(seed: u64, symbols: usize) -> usize {
    let rng = &mut Rng::with_seed(seed);
    let (oracle, alphabet) = any_settings(rng);
    match rng.u8(..20) {
        0..=2 => cross_round(rng, &oracle.config, alphabet, symbols),
        3 => {
            let length = near_an_edge(rng, 400);
            let mut pair =
                if rng.bool() { edge_pair(rng, alphabet, length) } else { clone_pair(rng, alphabet, length) };
            let start = rng.usize(..=pair.1.len());
            pair.1.rotate_left(start);
            check_rotation(rng, &oracle.config, &pair);
            pair.1.len()
        }
        4 if oracle.config.mode == Mode::Global && matches!(oracle.config.scoring, Scoring::Edit | Scoring::Indel) => {
            let pairs = uneven_pairs(rng, alphabet);
            check_pairs(rng, &oracle, alphabet, &pairs);
            pairs.len()
        }
        5 if symbols >= FEWEST_FOR_SEEDS => seeded_round(rng),
        6 => striped_round(rng),
        17 if symbols >= FEWEST_FOR_SEEDS => legs_round(rng),
        18 if symbols >= FEWEST_FOR_BURSTS && rng.bool() => stream_round(rng),
        18 if symbols >= FEWEST_FOR_BURSTS => bursts_round(rng),
        19 if symbols >= FEWEST_FOR_SEEDS => tight_round(rng),
        7 => super::short_reads_round(rng),
        8 if symbols >= FEWEST_FOR_SEEDS && rng.u8(..8) == 0 => super::probed_round(rng),
        9 if symbols >= FEWEST_FOR_SEEDS => {
            let longest = near_an_edge(rng, 513).max(1);
            super::crowded_round(rng, longest)
        }
        _ => {
            let pairs = soak_pairs(rng, alphabet, symbols);
            check_pairs(rng, &oracle, alphabet, &pairs);
            pairs.len()
        }
    }
}

/// Pairs of about one length, with about so many `symbols` on each side in all.
pub fn soak_pairs(rng: &mut Rng, alphabet: &[u8], symbols: usize) -> Vec<OwnedPair> {
    // A long pair takes long, so the later limits come up less often.
    let limits = LIMITS.partition_point(|&limit| limit <= symbols).max(1);
    let limit = LIMITS[rng.usize(..limits).min(rng.usize(..limits + 2))];
    let lengths = match rng.u8(..8) {
        0 => limit - 2..=limit + 2,
        1 => 0..=limit.min(1024),
        2 | 3 => {
            let longest = rng.usize(64..=700);
            longest * 3 / 4..=longest
        }
        _ => {
            let longest = rng.usize(4..=70);
            rng.usize(..=longest)..=longest
        }
    };
    let count = (symbols / (lengths.end() + 8)).max(1);
    let any_pair = if rng.u8(..4) == 0 { pair } else { edge_pair };
    let mut pairs = Vec::from_iter(
        lengths.cycle().skip(rng.usize(..700)).take(count).map(|length| any_pair(rng, alphabet, length)),
    );
    // Now and then, one side of a short pair lies within a long sequence.
    if let Some((query, reference)) = pairs.first_mut().filter(|pair| pair.0.len() < 70 && rng.u8(..16) == 0) {
        let flanks = [(); 2].map(|()| near_an_edge(rng, 2 * symbols)).map(|length| random(rng, alphabet, length));
        let long = if rng.bool() { query } else { reference };
        *long = [&flanks[0][..], long, &flanks[1]].concat();
    }
    pairs
}

/// Short pairs that teach the lanes to expect uneven errors, and then long ones, which therefore get a band each.
/// Some have a long gap, and some a clean start that makes the first guess too low.
pub fn uneven_pairs(rng: &mut Rng, alphabet: &[u8]) -> Vec<OwnedPair> {
    let mut pairs = Vec::new();
    for index in 0..256 {
        let reference = random(rng, alphabet, 100);
        let query = if index % 8 == 0 { random(rng, alphabet, 100) } else { reference.clone() };
        pairs.push((query, reference));
    }
    for _ in 0..12 {
        let length = pick(rng, &[1100, 1279, 1280, 1281, 1536, 1700]);
        let first = random(rng, alphabet, length);
        let rate = pick(rng, &[0.0, 0.05, 0.2, 0.6]);
        let mut second = mutate(rng, alphabet, &first, rate);
        let [kept, cut] = [rng.usize(..=second.len()), rng.usize(..second.len() / 2)];
        match rng.u8(..4) {
            0 => drop(second.splice(kept..kept, random(rng, alphabet, cut))),
            1 => drop(second.splice(second.len() - cut.., random(rng, alphabet, cut))),
            2 => second.rotate_left(cut / 4),
            _ => {}
        }
        pairs.push(if rng.bool() { (first, second) } else { (second, first) });
    }
    pairs
}

/// A noisy pair of bases. Long gaps, unrelated parts and repeats take its best path away from the peaks of its rows.
pub fn noisy_pair(rng: &mut Rng, length: usize) -> OwnedPair {
    let (query, reference) = edge_pair(rng, DNA, length);
    let rate = pick(rng, &[0.05, 0.15, 0.25]);
    (mutate(rng, DNA, &query, rate), reference)
}

/// A pair that shares two short parts, often with a gap between them that is wider than a lane's share of the columns.
pub fn two_shared_parts(rng: &mut Rng, alphabet: &[u8]) -> OwnedPair {
    let [first, second] = [(); 2].map(|()| {
        let length = rng.usize(..50);
        random(rng, alphabet, length)
    });
    let [query, reference] = [(); 2].map(|()| {
        let [head, gap] =
            [rng.usize(..200), pick(rng, &[0, 0, 1, 9, 40, 130])].map(|length| random(rng, alphabet, length));
        [&head[..], &first, &gap, &second].concat()
    });
    (query, reference)
}

/// Pairs that seeds and peaks prune. The plain table judges them all, since every route may share a bound that is unsound.
fn seeded_round(rng: &mut Rng) -> usize {
    let mode = pick(rng, &[Mode::Global, Mode::Local, Mode::Overlap, Mode::Extend]);
    let oracle = any_scores(rng, 5, Config::new().with_mode(mode));
    let pairs = [1100, 1200, 1300].map(|length| noisy_pair(rng, length));
    oracle.check(&pairs);
    bounded(rng, oracle, &pairs).check(&pairs);
    pairs.len()
}

/// Checks that the wavefront and the bit vectors, which share no bound, give `pair` one distance and one alignment.
pub fn check_both_engines(rng: &mut Rng, scoring: Scoring, (query, reference): &OwnedPair) {
    let hit = |engine, simd, cigar| {
        let config = Config::new().with_scoring(scoring.clone()).with_engine(engine).with_simd(simd).with_cigar(cigar);
        let mut results = Results::new();
        Aligner::new(&config).unwrap().align_batch(&[(&query[..], &reference[..])], &mut results).unwrap();
        Hit::from(results.iter().next().unwrap())
    };
    let expected = hit(Engine::Wavefront, any_simd(rng), true);
    assert_eq!(hit(Engine::Bitvector, any_simd(rng), true), expected);
    assert_eq!(hit(Engine::Bitvector, any_simd(rng), false).score, expected.score);
}

/// A pair with enough edits for seeds. Bursts of errors, long gaps and copies take its lower bound to all diagonals. With
/// none of them, the two bounds mostly meet.
pub fn bursts_pair(rng: &mut Rng) -> (Scoring, OwnedPair) {
    let length = rng.usize(90_000..100_000);
    let mut reference = random(rng, DNA, length);
    for _ in 0..rng.u8(..3) {
        let from = rng.usize(..length - 6000);
        reference.copy_within(from..from + 2500, from + rng.usize(300..3000));
    }
    let mut query = mutate(rng, DNA, &reference, 0.065);
    for _ in 0..pick(rng, &[0, 1, 3, 6]) {
        let [removed, added] = [(); 2].map(|()| pick(rng, &[0, 3, 400, 1500]));
        let room = query.len() - removed;
        let start = [0, room, rng.usize(..room), rng.usize(..room)][rng.usize(..4)];
        query.splice(start..start + removed, random(rng, DNA, added));
    }
    let pair = if rng.bool() { (query, reference) } else { (reference, query) };
    (if rng.u8(..4) == 0 { Scoring::Indel } else { Scoring::Edit }, pair)
}

pub fn bursts_round(rng: &mut Rng) -> usize {
    let (scoring, pair) = bursts_pair(rng);
    check_both_engines(rng, scoring, &pair);
    1
}

/// Enough unrelated pairs of unequal lengths for a stream. A few are related, or have other symbols than the rest.
pub fn divergent_pairs(rng: &mut Rng, alphabet: &[u8]) -> Vec<OwnedPair> {
    let any_pair = |index: usize| {
        let lengths = [1 + index % 70, pick(rng, &[300, 383, 511, 512, 513, 700])];
        let [mut shorter, mut longer] = lengths.map(|length| random(rng, alphabet, length));
        match rng.u8(..40) {
            0 => shorter[0] = b'~',
            1 => longer[299] = b'~',
            2 => longer = mutate(rng, alphabet, &shorter, 0.2),
            3 => longer[..shorter.len()].copy_from_slice(&shorter),
            _ => {}
        }
        if rng.bool() { (shorter, longer) } else { (longer, shorter) }
    };
    Vec::from_iter((0..230).map(any_pair))
}

/// A stream with pairs at its limits, and enough tall ones that those are no outliers. Each pair alone gets another kernel.
pub fn stream_round(rng: &mut Rng) -> usize {
    let alphabet = pick(rng, &[DNA, PROTEIN]);
    let mut pairs = divergent_pairs(rng, alphabet);
    for (index, shorter) in [255, 257, 513, 1535, 1536, 1537, 1536, 1536].into_iter().cycle().take(80).enumerate() {
        pairs.push((random(rng, alphabet, shorter), random(rng, alphabet, 8191 + index % 5 / 2)));
    }
    let config = Config::new().with_scoring(if rng.bool() { Scoring::Edit } else { Scoring::Indel });
    for cigar in [false, true] {
        let config = config.clone().with_engine(Engine::Bitvector).with_simd(any_simd(rng)).with_cigar(cigar);
        let hits = |pairs: &[OwnedPair]| {
            let pairs = Vec::from_iter(pairs.iter().map(|pair| (&pair.0[..], &pair.1[..])));
            let mut results = Results::new();
            Aligner::new(&config).unwrap().align_batch(&pairs, &mut results).unwrap();
            Vec::from_iter(results.iter().map(Hit::from))
        };
        assert_eq!(hits(&pairs), Vec::from_iter(pairs.chunks(1).flat_map(hits)));
    }
    pairs.len()
}

/// Near-identical pairs that are long enough for the legs of a greedy path. Repeats give a leg a false start, and an edit
/// several places.
pub fn legs_round(rng: &mut Rng) -> usize {
    for _ in 0..8 {
        let mut first = random(rng, DNA, 40);
        let plain = pick(rng, &[20, 200, 2000]);
        while first.len() < 5000 {
            let [period, repeated, fresh] =
                [rng.usize(1..=40).min(rng.usize(1..=40)), rng.usize(..80), rng.usize(..plain)];
            (0..repeated).for_each(|_| first.push(first[first.len() - period]));
            first.extend(random(rng, DNA, fresh));
        }
        let rate = pick(rng, &[0.004, 0.01, 0.02]);
        let second = mutate(rng, DNA, &first, rate);
        let scoring = if rng.u8(..4) == 0 { Scoring::Indel } else { Scoring::Edit };
        let pair = if rng.bool() { (first, second) } else { (second, first) };
        check_both_engines(rng, scoring, &pair);
    }
    8
}

/// Proteins whose local scores lie on both sides of a byte's ceiling. Those below it are striped.
fn striped_round(rng: &mut Rng) -> usize {
    let size = pick(rng, &[4, 9]);
    let config = Config::new().with_mode(Mode::Local).with_score_only(rng.bool());
    let oracle = any_matrix(rng, PROTEIN, size, config);
    let pairs = Vec::from_iter((0..10).map(|_| two_shared_parts(rng, PROTEIN)));
    oracle.check(&pairs);
    bounded(rng, oracle, &pairs).check(&pairs);
    pairs.len()
}

/// Pairs on both sides of a bound that one word can hold, in a batch and each alone. Most are far beyond it, so the direct
/// engine keeps its credit.
pub fn tight_round(rng: &mut Rng) -> usize {
    let bound = pick(rng, &[0, 1, 5, 20, 62, 63]);
    let config = Config::new().with_scoring(if rng.bool() { Scoring::Edit } else { Scoring::Indel });
    let config = config.with_bound(Bound::MaxDistance(bound)).with_cigar(rng.bool());
    let alphabet = pick(rng, &[DNA, PROTEIN, b"ACac"]);
    let length = rng.usize(100..600);
    let any_pair = |_| {
        let reference = random(rng, alphabet, length);
        let rate = pick(rng, &[bound as f64 / length as f64, 0.5, 0.5]);
        let kept = pick(rng, &[0, 0, length / 2]);
        ([&reference[..kept], &mutate(rng, alphabet, &reference[kept..], rate)].concat(), reference)
    };
    let pairs = Vec::from_iter((0..8).map(any_pair));
    Oracle::new(&config).check_batches(&Vec::from_iter(pairs.chunks(1).chain([&pairs[..]])));
    pairs.len()
}

/// Checks the invariants on all of `pairs`, and some of them against the plain table.
pub fn check_pairs(rng: &mut Rng, oracle: &Oracle, alphabet: &[u8], pairs: &[OwnedPair]) {
    let baseline = Baseline::new(oracle, pairs, any_simd(rng));
    baseline.check_invariants(rng, alphabet);
    let mut cells_left = TABLE_CELLS;
    for ((query, reference), row) in pairs.iter().zip(&baseline.rows).take(100) {
        let Some(left) = cells_left.checked_sub((query.len() + 1) * (reference.len() + 1)) else { continue };
        cells_left = left;
        let mut expected = oracle.hits(query, reference).remove(0);
        // The CIGAR has been replayed.
        expected.cigar.clone_from(&row.cigar);
        assert_eq!(*row, expected, "{}\n{}\n{:?}", query.escape_ascii(), reference.escape_ascii(), oracle.config);
    }
}

/// Queries against references that are a few edits from them: enough for the index of parts where they are short, and
/// for that of seeds where they are long.
fn cross_round(rng: &mut Rng, config: &Config, alphabet: &[u8], symbols: usize) -> usize {
    if config.mode == Mode::Infix && alphabet == DNA && rng.u8(..8) == 0 {
        return distant_round(rng, config);
    }
    if config.mode == Mode::Infix && alphabet == DNA && rng.u8(..8) == 0 {
        return probes_round(rng, config);
    }
    if config.mode == Mode::Global && rng.u8(..4) == 0 {
        return within_round(rng, config, alphabet);
    }
    if config.mode == Mode::Global && matches!(config.scoring, Scoring::Edit) && rng.u8(..4) == 0 {
        return amplicons_round(rng, config, alphabet);
    }
    let length = pick(rng, &[8, 12, 16, 17, 24, 32, 33, 56, 57, 64, 100, 160, 400]);
    let query_count = if length <= 33 { pick(rng, &[1, 9, 50]) } else { pick(rng, &[1, 9, 12]) };
    let fewest_references = match query_count {
        50 => 520,
        12 => 34,
        _ => 3,
    };
    let reference_count = (4 * symbols / length / query_count).max(fewest_references);
    let queries = Vec::from_iter((0..query_count).map(|_| edge_pair(rng, alphabet, length).0));
    let any_reference = |index: usize| {
        let rate = pick(rng, &[0.02, 0.06, 0.15, 0.6]);
        let flank = if rng.u8(..4) == 0 { near_an_edge(rng, length) } else { 0 };
        [random(rng, alphabet, flank), mutate(rng, alphabet, &queries[index % query_count], rate)].concat()
    };
    let references = Vec::from_iter((0..reference_count).map(any_reference));
    let [queries, references] = [&queries, &references].map(|side| Vec::from_iter(side.iter().map(Vec::as_slice)));
    check_cross(rng, config, &queries, &references);
    queries.len() * references.len()
}

/// Variants of one sequence against themselves: enough for their groups to be halved.
fn within_round(rng: &mut Rng, config: &Config, alphabet: &[u8]) -> usize {
    let length = rng.usize(1..40);
    let founder = random(rng, alphabet, length);
    let variants = Vec::from_iter((0..150).map(|_| mutate(rng, alphabet, &founder, 1.0 / (length + 1) as f64)));
    let variants = Vec::from_iter(variants.iter().map(Vec::as_slice));
    check_cross(rng, config, &variants, &variants);
    variants.len() * variants.len()
}

/// Variants of a few long sequences against others: enough for the index, and for its candidates to be screened.
fn amplicons_round(rng: &mut Rng, config: &Config, alphabet: &[u8]) -> usize {
    let length = rng.usize(65..200);
    let founders = Vec::from_iter((0..25).map(|_| random(rng, alphabet, length)));
    // The screen takes some neighbouring letters for equal, so such substitutions must tie with the others.
    let variant = |founder: &Vec<u8>| {
        let mut variant = mutate(rng, alphabet, founder, 1.0 / length as f64);
        let at = rng.usize(..variant.len());
        let neighbour = variant[at] ^ 1;
        variant[at] = if alphabet.contains(&neighbour) { neighbour } else { pick(rng, alphabet) };
        variant
    };
    let variants = Vec::from_iter(founders.iter().cycle().take(650).map(variant));
    let variants = Vec::from_iter(variants.iter().map(Vec::as_slice));
    let (queries, references) = variants.split_at(50);
    check_cross(rng, config, queries, references);
    queries.len() * references.len()
}

/// Probes that are a few edits from places in long references: enough, on the narrowest vectors, for a table of their variants.
fn probes_round(rng: &mut Rng, config: &Config) -> usize {
    let probes = Vec::from_iter((0..40).map(|_| random(rng, DNA, 24)));
    let any_reference = |_| {
        let with_spacer = |probe: &Vec<u8>| [mutate(rng, DNA, probe, 0.1), random(rng, DNA, 400)].concat();
        Vec::from_iter(probes.iter().flat_map(with_spacer))
    };
    let references = Vec::from_iter((0..4).map(any_reference));
    let [probes, references] = [&probes, &references].map(|side| Vec::from_iter(side.iter().map(Vec::as_slice)));
    check_cross(rng, config, &probes, &references);
    probes.len() * references.len()
}

/// Queries that are far from all of many references, which are alike: enough for the places of the seeds.
fn distant_round(rng: &mut Rng, config: &Config) -> usize {
    let founder = random(rng, DNA, 100);
    let queries = Vec::from_iter((0..24).map(|_| mutate(rng, DNA, &founder, 0.07)));
    let any_reference = |_| {
        let [before, after] = [(); 2].map(|()| rng.usize(..1000));
        [random(rng, DNA, before), mutate(rng, DNA, &founder, 0.07), random(rng, DNA, after)].concat()
    };
    let references = Vec::from_iter((0..200).map(any_reference));
    let [queries, references] = [&queries, &references].map(|side| Vec::from_iter(side.iter().map(Vec::as_slice)));
    check_cross(rng, config, &queries, &references);
    queries.len() * references.len()
}
