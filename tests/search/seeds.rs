//! The seed index gives the rows that the pairs get one by one, and a query that repeats gets its own again.

use std::num::NonZeroUsize;

use pairlane::{Aligner, Bound, Config, Engine, Mode, References, Results, Scores, Scoring, Selection, Strands};

use crate::common::*;
use crate::cross::check;
use crate::index::rows;

/// Enough queries for the index to be built, also where profiles or the filter could sweep.
const QUERIES: usize = 130;

fn top(count: usize, ties: bool) -> Selection {
    let mut selection = Selection::default();
    selection.top = NonZeroUsize::new(count);
    selection.ties = ties;
    selection
}

/// Queries, and so many `references` in a few families, with copies, low complexity, short ones and unrelated ones.
fn genes(rng: &mut Rng, config: &Config, alphabet: &[u8], length: usize, references: usize) -> [Vec<Vec<u8>>; 2] {
    let founders = Vec::from_iter((0..references / 12).map(|_| random(rng, alphabet, length)));
    let gene = |_| {
        let founder = &founders[rng.usize(..founders.len())];
        let rate = pick(rng, &[0.0, 0.01, 0.03, 0.1]);
        let mut gene = mutate(rng, alphabet, founder, rate);
        match rng.u8(..30) {
            0 => gene.truncate(rng.usize(..12)),
            1 => gene = random(rng, &alphabet[..2], length),
            2 => gene.fill(alphabet[0]),
            3 => drop(gene.drain(gene.len() / 3..gene.len() / 2)),
            _ => {}
        }
        gene
    };
    let genes = Vec::from_iter((0..references).map(gene));
    let read = |_| {
        let gene = &genes[rng.usize(..references)];
        let start = if config.mode == Mode::Infix { rng.usize(..=gene.len() / 3) } else { 0 };
        let end = if config.mode == Mode::Global { gene.len() } else { start + gene.len() * 2 / 3 };
        let rate = pick(rng, &[0.0, 0.0, 0.02, 0.05, 0.7]);
        let read = mutate(rng, alphabet, &gene[start..end], rate);
        if config.strands != Strands::Forward && rng.bool() { reverse_complement(&read) } else { read }
    };
    [(0..QUERIES).map(read).collect(), genes]
}

/// Any scoring, in a mode that aligns the whole query.
fn any_config(rng: &mut Rng) -> (Config, &'static [u8]) {
    let (oracle, alphabet) = std::iter::repeat_with(|| any_settings(rng))
        .find(|(oracle, _)| {
            let config = &oracle.config;
            matches!(config.mode, Mode::Global | Mode::Prefix | Mode::Infix) && config.free_ends == Default::default()
        })
        .unwrap();
    (oracle.config.with_mode(pick(rng, &[Mode::Global, Mode::Prefix, Mode::Infix, Mode::Infix])), alphabet)
}

fn has_seed_index(config: &Config, queries: &[Vec<u8>], references: &[Vec<u8>]) -> bool {
    let prepared = References::of(config, references).unwrap();
    (0..3).for_each(|count| drop(rows(config, queries, &prepared, &top(count + 1, true))));
    format!("{prepared:?}").contains("has_seed_index: true")
}

#[test]
fn any_weights_mode_and_strand() {
    let rng = &mut Rng::with_seed(1);
    let mut indexed = 0;
    for _ in 0..24 {
        let (config, alphabet) = any_config(rng);
        let [queries, references] = genes(rng, &config, alphabet, 70, 40);
        let scores = Vec::from_iter(rows(
            &config,
            &queries[..9],
            &References::of(&config, &references).unwrap(),
            &top(2, false),
        ));
        let bound = if rng.bool() { Bound::None } else { bound_at(&config, scores[rng.usize(..scores.len())].2.score) };
        let config = config.with_bound(bound);
        check(rng, &config, &queries, &references);
        indexed += usize::from(has_seed_index(&config, &queries, &references));
    }
    assert!(indexed >= 12, "{indexed}");
}

#[test]
fn ambiguous_codes_in_queries_and_references() {
    let rng = &mut Rng::with_seed(2);
    let seldom_ambiguous = [DNA.repeat(12), b"NRUa".to_vec()].concat();
    let presets = ["bwa", "blastn", "map-ont", "emboss"].map(|name| Scores::preset(name).unwrap().into());
    for scoring in [Scoring::Edit, Scoring::Edit, Scoring::Hamming].into_iter().chain(presets) {
        for [iupac, pattern_codes] in [[false, false], [true, false], [false, true]] {
            let config = Config::new().with_scoring(scoring.clone()).with_mode(Mode::Infix);
            let config = config.with_iupac(iupac).with_pattern_codes(pattern_codes);
            let [queries, references] = genes(rng, &config, &seldom_ambiguous, 70, 36);
            assert!(has_seed_index(&config, &queries, &references));
            check(rng, &config, &queries[..40], &references);
        }
    }
}

#[test]
fn a_gap_may_take_many_seeds_at_one_opening() {
    let rng = &mut Rng::with_seed(3);
    let gene = random(rng, DNA, 200);
    let lacking = |gap: usize| [&gene[..47], &gene[47 + gap..]].concat();
    let references = Vec::from_iter((0..100).map(lacking).map(|reference| mutate(rng, DNA, &reference, 0.004)));
    for [mismatch, open] in [[-9, 2], [-9, 30], [-40, 9]] {
        let scores = Scores::uniform(0, mismatch, -1).unwrap().with_gap_open(open as u32).unwrap();
        let config = Config::new().with_scoring(scores).with_bound(Bound::MinScore(-i64::from(open) - 20));
        check(rng, &config, &vec![gene.clone(); 10], &references);
    }
}

#[test]
fn several_segments_and_long_queries_give_the_rows_of_the_sweep() {
    let rng = &mut Rng::with_seed(4);
    for (mode, length, count, used) in
        [(Mode::Infix, 60, 8300, 9), (Mode::Global, 90, 600, QUERIES), (Mode::Prefix, 3800, 36, 9)]
    {
        let config = Config::new().with_mode(mode).with_strands(Strands::Both);
        let [mut queries, references] = genes(rng, &config, DNA, length, count);
        queries.truncate(used);
        let swept = config.clone().with_engine(Engine::Bitvector);
        let unindexed = References::of(&swept, &references).unwrap();
        let mut within = top(2, false);
        within.references = Some(count / 3..count - 7);
        let selections = [top(1, true), within, top(3, false)];
        let expected = selections.each_ref().map(|selection| rows(&swept, &queries, &unindexed, selection));
        assert!(format!("{unindexed:?}").contains("has_seed_index: false"));
        for simd in pairlane::Simd::available() {
            let config = config.clone().with_simd(simd);
            let prepared = References::of(&config, &references).unwrap();
            for (selection, expected) in selections.iter().zip(&expected).cycle().take(5) {
                assert_eq!(&rows(&config, &queries, &prepared, selection), expected, "{config:?}");
            }
            assert!(format!("{prepared:?}").contains("has_seed_index: true"), "{config:?}");
        }
    }
}

#[test]
fn queries_that_are_far_from_all_references_are_placed_by_short_seeds() {
    let rng = &mut Rng::with_seed(6);
    let scorings =
        [Scoring::Edit, Scoring::Edit, Scoring::Indel, Scoring::Hamming, Scores::preset("blastn").unwrap().into()];
    let mut back_ends = Vec::from_iter(pairlane::Simd::available()).into_iter().cycle();
    for (turn, scoring) in scorings.into_iter().enumerate() {
        let config = Config::new().with_mode(Mode::Infix).with_scoring(scoring).with_iupac(turn == 1);
        let config = config.with_strands(if turn % 2 == 0 { Strands::Both } else { Strands::Forward });
        let founder = random(rng, DNA, 150);
        let relative = |rng: &mut Rng| {
            let mut relative = founder.clone();
            (0..rng.usize(5..15)).for_each(|_| relative[rng.usize(..150)] = pick(rng, b"ACGTACGTN"));
            // One long gap takes an alignment as far from its start as the bound allows.
            let place = rng.usize(..140);
            let gap = if turn == 3 { 0 } else { pick(rng, &[0, 0, 3, 9]) };
            let (dropped, added) = if rng.bool() { (gap, 0) } else { (0, gap) };
            relative.splice(place..place + dropped, random(rng, DNA, added));
            relative
        };
        let gene = |index| {
            let [before, after] = [(); 2].map(|()| near_an_edge(rng, 300));
            let copies = Vec::from_iter((0..pick(rng, &[1, 1, 1, 2])).flat_map(|_| relative(rng)));
            let gene = [random(rng, DNA, before), copies, random(rng, DNA, after)].concat();
            if index % 50 == 49 { Vec::new() } else { gene }
        };
        let references = Vec::from_iter((0..200).map(gene));
        let queries = Vec::from_iter((0..if turn == 4 { 20 } else { 100 }).map(|_| relative(rng)));
        let least = if turn == 4 { 200 } else { -16 };
        for config in [config.clone(), config.clone().with_bound(bound_at(&config, least)).with_all_hits(true)] {
            let prepared = References::of(&config, &references).unwrap();
            let selection = top(usize::from(!config.all_hits), true);
            let swept = config.clone().with_engine(if turn == 4 { Engine::Bytes } else { Engine::Bitvector });
            let expected = rows(&swept, &queries, &prepared, &selection);
            assert!(!expected.is_empty());
            let config = config.with_simd(back_ends.next().unwrap());
            let prepared = References::of(&config, &references).unwrap();
            (0..2).for_each(|_| assert_eq!(rows(&config, &queries, &prepared, &selection), expected, "{config:?}"));
            assert!(format!("{prepared:?}").contains("has_places: true"), "{config:?}");
        }
    }
}

#[test]
fn a_query_that_repeats_gets_the_rows_of_the_references_as_they_are_now() {
    let rng = &mut Rng::with_seed(5);
    let config = Config::new().with_mode(Mode::Infix).with_cigar(true);
    let [reads, genes] = genes(rng, &config, DNA, 300, 150);
    let mut aligner = Aligner::new(&config).unwrap();
    let mut results = Results::new();
    let mut references = [&genes[..140], &genes[10..]].map(|genes| References::of(&config, genes).unwrap());
    for call in 0..24 {
        let queries = Vec::from_iter((0..12).map(|_| reads[rng.usize(..8)].clone()));
        let references = &mut references[call / 12];
        if call % 6 == 5 {
            references.push(&queries[0]).unwrap();
        }
        let selection = top(1 + call % 6 / 3, true);
        aligner
            .cross(&Vec::from_iter(queries.iter().map(Vec::as_slice)), references, &selection, &mut results)
            .unwrap();
        for (index, query) in queries.iter().enumerate() {
            let alone = rows(&config, std::slice::from_ref(query), references, &selection);
            let found = results.of_query(index).map(|row| found(0, row.reference(), row));
            assert_eq!(Vec::from_iter(found), alone);
        }
    }
}
