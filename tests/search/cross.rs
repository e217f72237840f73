//! `cross` gives the rows that the expanded list of pairs gives, by every route.

use std::num::NonZeroUsize;

use pairlane::{
    Aligner, Bound, Config, Costs, Engine, Error, Mode, References, Results, Scores, Scoring, Selection, Side, Simd,
    Strands,
};

use crate::common::*;
use crate::modes::planted;

fn prepared(config: &Config, sequences: &[Vec<u8>]) -> References {
    let mut references = References::new(config).unwrap();
    sequences.iter().for_each(|sequence| references.push(sequence).unwrap());
    references
}

/// The rows of each query with each reference, from batches of pairs.
fn expanded(config: &Config, queries: &[&[u8]], references: &[Vec<u8>]) -> Vec<Vec<Found>> {
    let (mut aligner, mut results) = (Aligner::new(config).unwrap(), Results::new());
    let rows_of = |(index, &query)| {
        let pairs: Vec<_> = references.iter().map(|reference| (query, reference.as_slice())).collect();
        aligner.align_batch(&pairs, &mut results).unwrap();
        results.iter().map(|row| found(index, row.query(), row)).collect()
    };
    queries.iter().enumerate().map(rows_of).collect()
}

/// The rows that `selection` wants, of `all` those of each query with so many `references`.
fn selected(all: &[Vec<Found>], references: usize, selection: &Selection) -> Vec<Found> {
    let sides = |row: &Found| if selection.per_reference { [row.1, row.0] } else { [row.0, row.1] };
    let mut selected = Vec::new();
    for streamed in 0..if selection.per_reference { references } else { all.len() } {
        let candidates = if selection.per_reference { all } else { &all[streamed..=streamed] };
        let mut pairs = Vec::from_iter(candidates.iter().flat_map(|rows| rows.chunk_by(|a, b| a.1 == b.1)));
        pairs.retain(|rows| {
            let [own, held] = sides(&rows[0]);
            own == streamed
                && selection.references.as_ref().is_none_or(|range| range.contains(&held))
                && selection.after.as_ref().is_none_or(|after| held > after[streamed])
                && selection.itself.as_ref().is_none_or(|itself| held != itself[streamed])
        });
        if let Some(top) = selection.top {
            let loss = |rows: &&[Found]| rows.iter().map(|row| -row.2.score).min();
            pairs.sort_by_key(loss);
            let last = pairs.get(top.get() - 1).filter(|_| selection.ties).map(loss);
            pairs.truncate(last.map_or(top.get(), |last| pairs.partition_point(|rows| loss(rows) <= last)));
        }
        selected.extend(pairs.concat());
    }
    selected
}

/// Compares all pairs and a few random selections, on every back end.
pub fn check(rng: &mut Rng, config: &Config, queries: &[Vec<u8>], references: &[Vec<u8>]) {
    let sides = [queries, references].map(|side| Vec::from_iter(side.iter().map(Vec::as_slice)));
    let all = expanded(config, &sides[0], references);
    let count = references.len();
    let mut selections = vec![Selection::default(); 4];
    selections[1].top = NonZeroUsize::new(pick(rng, &[1, 1, 2, 9, usize::MAX]));
    selections[1].ties = rng.bool();
    selections[3].per_reference = true;
    for (selection, [streamed, held]) in
        selections[2..].iter_mut().zip([[queries.len(), count], [count, queries.len()]])
    {
        let start = rng.usize(..=held / 2);
        selection.references = rng.bool().then(|| start..rng.usize(start..=held));
        selection.after = (held > 0 && rng.bool()).then(|| (0..streamed).map(|_| rng.usize(..held)).collect());
        selection.itself = (held > 0 && rng.bool()).then(|| (0..streamed).map(|_| rng.usize(..held)).collect());
        (selection.top, selection.ties) = (NonZeroUsize::new(pick(rng, &[0, 0, 1, 3])), rng.bool());
    }
    let mut results = Results::new();
    for simd in Simd::available() {
        let mut config = config.clone();
        config.simd = simd;
        let (mut aligner, prepared) =
            (Aligner::new(&config).unwrap(), [references, queries].map(|side| prepared(&config, side)));
        for (index, selection) in selections.iter().enumerate() {
            let streamed = usize::from(selection.per_reference);
            aligner.cross(&sides[streamed], &prepared[streamed], selection, &mut results).unwrap();
            let rows: Vec<_> = results.iter().map(|row| found(row.query(), row.reference(), row)).collect();
            let expected = selected(&all, count, selection);
            for row in 0..rows.len().max(expected.len()) {
                assert_eq!(rows.get(row), expected.get(row), "row {row}\n{config:?}\n{selection:?}");
            }
            #[cfg(feature = "parallel")]
            if index < 2 {
                crate::runner::check_borrowed(&config, &sides, selection, &expected);
            }
            if index == 0 {
                let tasks = queries.len() * count * if config.strands == Strands::Both { 2 } else { 1 };
                assert_eq!(results.engine_counts().map(|(_, count)| count).sum::<u64>(), tasks as u64, "{config:?}");
            }
        }
    }
}

/// Edit or indel distance in `mode`, with all else at random and a bound that suits sequences of `length`.
fn any_unit_config(rng: &mut Rng, mode: Mode, length: usize) -> Config {
    config(|config| {
        config.scoring = if rng.bool() { Scoring::Edit } else { Scoring::Indel };
        config.strands = pick(rng, &[Strands::Forward, Strands::Reverse, Strands::Both]);
        let (distance, similarity) = (rng.u64(..=length as u64 / 3), f64::from(rng.u8(10..=20)) / 20.0);
        config.bound = pick(rng, &[Bound::None, Bound::MaxDistance(distance), Bound::MinSimilarity(similarity)]);
        (config.mode, config.iupac, config.case_sensitive) = (mode, rng.bool(), rng.bool());
        config.cigar = length < 100 && rng.u8(..3) == 0;
        config.all_hits = mode == Mode::Infix && config.bound != Bound::None && rng.bool();
    })
}

fn any_alphabet(rng: &mut Rng, config: &Config) -> &'static [u8] {
    let forward = config.strands == Strands::Forward;
    if forward && rng.bool() { pick(rng, &[PROTEIN, PRINTABLE]) } else { pick(rng, &NUCLEOTIDES) }
}

/// Queries and references of up to `length` symbols, most of them related on one strand or the other.
fn families(rng: &mut Rng, alphabet: &[u8], length: usize, counts: [usize; 2]) -> [Vec<Vec<u8>>; 2] {
    let (ancestors, uneven) = ([(); 2].map(|()| random(rng, alphabet, length)), rng.bool());
    counts.map(|count| {
        let member = |_| {
            let (rate, ancestor) = (pick(rng, &[0.0, 0.02, 0.1, 0.3]), &ancestors[rng.usize(..2)]);
            let mut member = mutate(rng, alphabet, ancestor, rate);
            member.truncate(length);
            match rng.u8(..8) {
                0 if uneven => member.truncate(rng.usize(..=length)),
                1 if uneven => drop(member.drain(..rng.usize(..=member.len()))),
                2 => member.rotate_left(usize::from(length > 60) * length / 8),
                3 => member = reverse_complement(&member),
                _ => {}
            }
            member
        };
        (0..count).map(member).collect()
    })
}

#[test]
fn global_distances_with_either_side_in_the_lanes() {
    let rng = &mut Rng::with_seed(1);
    for length in [0, 1, 15, 16, 17, 32, 33, 64, 65, 97, 150, 161, 200, 290, 450] {
        for counts in [[2, 300], [270, 2], [13, 33], [40, 13], [1, 1], [0, 20], [20, 0]] {
            let config = any_unit_config(rng, Mode::Global, length);
            let alphabet = any_alphabet(rng, &config);
            let [queries, references] = families(rng, alphabet, length, counts);
            check(rng, &config, &queries, &references);
        }
    }
}

#[test]
fn global_distances_with_a_reference_in_each_bit() {
    let rng = &mut Rng::with_seed(8);
    for length in [0, 1, 3, 4, 5, 12, 15, 16, 31, 32, 33, 63, 64, 100, 150, 257, 500, 501] {
        for count in if length <= 150 { &[100, 520, 1030][..] } else { &[500] } {
            let config = any_unit_config(rng, Mode::Global, length);
            let config = config.with_engine(pick(rng, &[Engine::Auto, Engine::Bitvector]));
            let alphabet = any_alphabet(rng, &config);
            let [queries, references] = families(rng, alphabet, length, [4, *count]);
            check(rng, &config, &queries, &references);
        }
    }
}

#[test]
fn paths_along_either_edge_of_the_band_of_bits() {
    let rng = &mut Rng::with_seed(9);
    let shared = random(rng, PROTEIN, 60);
    for scoring in [Scoring::Edit, Scoring::Indel] {
        for bound in 4..14 {
            let shifted =
                |before: usize, after: usize| [vec![b'1'; before], shared.clone(), vec![b'2'; after]].concat();
            let references = Vec::from_iter((0..512).map(|index| shifted(index % 8, index / 8 % 8)));
            let config = Config::new().with_scoring(scoring.clone()).with_bound(Bound::MaxDistance(bound));
            let queries = [shifted(0, 7), shifted(7, 0), shifted(0, 0), shifted(7, 7)];
            check(rng, &config.with_engine(Engine::Bitvector), &queries, &references);
        }
    }
}

#[test]
fn many_probes_are_looked_up_in_a_long_text() {
    let rng = &mut Rng::with_seed(10);
    for (length, bound) in [(24, 3), (24, 2), (12, 1), (22, 3), (40, 5), (70, 3), (13, 0)] {
        let mut config = Config::new().with_mode(Mode::Infix).with_bound(Bound::MaxDistance(bound));
        config.scoring = if rng.u8(..4) == 0 { Scoring::Indel } else { Scoring::Edit };
        config.all_hits = true;
        config.pattern_codes = rng.bool();
        let mut probes = Vec::from_iter((0..40).map(|_| random(rng, DNA, length)));
        probes[0].fill(b'A');
        probes[1][length / 2] = b'N';
        probes[2][1] = b'R';
        // Each site has all the edits that are allowed, in any places, and many lie at the ends of a reference.
        let mut references = vec![Vec::new()];
        while references.iter().map(Vec::len).sum::<usize>() < 1 << 20 {
            let text = references.last_mut().unwrap();
            let mut site = probes[rng.usize(..probes.len())].clone();
            for _ in 0..bound {
                let at = rng.usize(..site.len());
                let [dropped, added] = pick(rng, &[[1, 1], [0, 1], [1, 0]]);
                site.splice(at..at + dropped, random(rng, b"ACGTACGTacgtNRU", added));
            }
            text.extend(site);
            let spacer = pick(rng, &[0, 3, 1000]);
            text.extend(random(rng, DNA, spacer));
            references.extend((rng.u8(..4) == 0).then(Vec::new));
        }
        let queries = Vec::from_iter(probes.iter().map(Vec::as_slice));
        let expected = expanded(&config, &queries, &references).concat();
        assert!(expected.len() > 200);
        for simd in Simd::available() {
            let config = config.clone().with_simd(simd).with_engine(Engine::Bitvector);
            let rows = crate::index::rows(&config, &probes, &prepared(&config, &references), &Selection::default());
            assert!(rows == expected, "{config:?}");
        }
    }
}

#[test]
fn weights_that_reduce_to_a_distance() {
    let rng = &mut Rng::with_seed(41);
    for turn in 0..60 {
        let config = config(|config| {
            let ([a, b, c], limit) = (pick(rng, &[[0, -1, -1], [2, -1, -2], [2, -9, -3], [0, -3, -3]]), rng.u64(..90));
            let [x, y, z] = pick(rng, &[[2, 3, 1], [2, 1, 3], [9, 2, 5]]);
            (config.scoring, config.bound) = if turn % 2 == 0 {
                (Scoring::Scores(Scores::uniform(a, b, c).unwrap()), Bound::MinScore(limit as i64 - 50))
            } else {
                (Scoring::Costs(Costs::uniform(x, y, z).unwrap()), Bound::MaxDistance(limit))
            };
            config.bound = pick(rng, &[config.bound, config.bound, Bound::None]);
            (config.strands, config.cigar) = (pick(rng, &[Strands::Forward, Strands::Both]), rng.bool());
        });
        let counts = pick(rng, &[[3, 70], [40, 4]]);
        let [queries, references] = families(rng, DNA, 50, counts);
        check(rng, &config, &queries, &references);
    }
}

#[test]
fn sequences_too_long_for_a_profile_among_short_ones() {
    let rng = &mut Rng::with_seed(2);
    for counts in [[3, 20], [20, 3]] {
        let [mut queries, mut references] = families(rng, DNA, 40, counts);
        (queries[1], references[1]) = (random(rng, DNA, 8193), random(rng, DNA, 8193));
        references[2] = references[1][1..].to_vec();
        check(rng, &Config::default(), &queries, &references);
    }
}

#[test]
fn probes_in_reads() {
    let rng = &mut Rng::with_seed(3);
    for (length, distance) in [(8, 0), (12, 1), (16, 3), (24, 3), (24, 5), (33, 8), (40, 5), (70, 2), (20, 9)] {
        for count in [8, 8, 40, 100] {
            let mut config = any_unit_config(rng, Mode::Infix, length);
            config.bound = if rng.u8(..4) == 0 { Bound::MinSimilarity(0.88) } else { Bound::MaxDistance(distance) };
            config.all_hits = rng.bool();
            config.pattern_codes = rng.bool();
            if rng.bool() {
                config.scoring = Scoring::Hamming;
            }
            if rng.u8(..3) == 0 {
                config.exact_prefix = rng.usize(..3);
                config.exact_suffix = rng.usize(..4);
            }
            let alphabet = if rng.bool() { DNA } else { any_alphabet(rng, &config) };
            let [probes, sources] = families(rng, alphabet, length, [count, 6]);
            let mut reads: Vec<_> = sources.iter().map(|source| planted(rng, alphabet, source, 500, 4)).collect();
            reads.extend([Vec::new(), probes[0].clone(), probes[1].repeat(3)]);
            check(rng, &config, &probes, &reads);
        }
    }
}

#[test]
fn probes_all_along_a_long_reference() {
    let rng = &mut Rng::with_seed(4);
    let probe = random(rng, DNA, 20);
    let probes: Vec<_> = (0..9).map(|_| mutate(rng, DNA, &probe, 0.04)).collect();
    let mut reference = planted(rng, DNA, &probe, 140_000, 900);
    reference.splice(65_525..65_525, probe);
    for (all_hits, scoring) in [(false, Scoring::Edit), (true, Scoring::Edit), (true, Scoring::Hamming)] {
        let config = config(|config| {
            config.scoring = scoring;
            (config.mode, config.bound, config.all_hits) = (Mode::Infix, Bound::MaxDistance(2), all_hits);
        });
        check(rng, &config, &probes, &[reference.clone(), probes[0].clone()]);
    }
}

#[test]
fn an_alignment_with_all_its_gaps_ends_anywhere_in_a_chunk() {
    let rng = &mut Rng::with_seed(6);
    let config = Config::new().with_mode(Mode::Infix).with_bound(Bound::MaxDistance(2));
    // Probes of 24 symbols are filtered by their pieces, and shorter ones by their suffixes.
    for length in [16, 24] {
        let probes = Vec::from_iter((0..8).map(|_| random(rng, b"ACG", length)));
        let (head, tail) = probes[0].split_at(length - 10);
        // Two gaps are all that the bound allows, so a window that started one symbol later would lose the first site.
        let longest = [head, b"T", &tail[..5], b"T", &tail[5..]].concat();
        let shortest = [head, &tail[1..5], &tail[6..]].concat();
        for before in 40..72 {
            for site in [&longest, &shortest] {
                check(rng, &config, &probes, &[[&vec![b'T'; before][..], site, &b"TTTTT"[..before % 2 * 5]].concat()]);
            }
        }
    }
}

#[test]
fn the_best_probes_and_reads_with_no_bound() {
    let rng = &mut Rng::with_seed(7);
    for scoring in [Scoring::Edit, Scoring::Indel, Scoring::Hamming] {
        for length in [10, 24, 40] {
            let config = Config::new().with_mode(Mode::Infix).with_scoring(scoring.clone());
            let config = config.with_strands(pick(rng, &[Strands::Forward, Strands::Both]));
            let probes = Vec::from_iter((0..30).map(|_| random(rng, DNA, length)));
            let reads = Vec::from_iter((0..25).map(|read| planted(rng, DNA, &probes[read % 20], 100, 2)));
            (0..3).for_each(|_| check(rng, &config, &probes, &reads));
        }
    }
}

#[test]
fn other_modes_weights_and_forced_engines() {
    let rng = &mut Rng::with_seed(5);
    for _ in 0..60 {
        let (mode, length) = (pick(rng, &[Mode::Global, Mode::Prefix, Mode::Infix]), pick(rng, &[10, 40]));
        let mut config = any_unit_config(rng, mode, length);
        match rng.u8(..4) {
            0 => {
                config.scoring = Scoring::Scores(Scores::uniform(2, -3, -5).unwrap());
                config.bound = Bound::MinScore(rng.i64(-40..30));
            }
            1 => {
                config.scoring = Scoring::Costs(Costs::uniform(3, 2, 1).unwrap());
                config.bound = Bound::MaxDistance(rng.u64(..30));
            }
            2 if mode == Mode::Global => {
                (config.engine, config.iupac) = (pick(rng, &[Engine::Wavefront, Engine::Bytes]), false);
            }
            3 => config.scoring = Scoring::Hamming,
            _ => {}
        }
        let [queries, mut references] = families(rng, DNA, length, [3, 110]);
        references.iter_mut().step_by(3).for_each(|reference| reference.extend(random(rng, DNA, 2 * length)));
        check(rng, &config, &queries, &references);
    }
}

#[test]
fn references_can_be_added_after_use() {
    let config = Config::default();
    let mut references = prepared(&config, &vec![b"ACGT".to_vec(); 20]);
    let (mut aligner, mut results) = (Aligner::new(&config).unwrap(), Results::new());
    aligner.cross(&[b"ACGNN"], &references, &Selection::default(), &mut results).unwrap();
    references.push(b"acgnn").unwrap();
    aligner.cross(&[b"ACGNN"], &references, &Selection::default(), &mut results).unwrap();
    let distances: Vec<_> = results.iter().filter_map(|row| row.distance()).collect();
    assert_eq!(distances, [[2; 20].as_slice(), &[0]].concat());
    assert_eq!((references.get(20), references.get(21)), (Some(b"acgnn".as_slice()), None));
}

#[test]
fn what_does_not_fit_is_refused() {
    let plain = Config::default();
    let mut references = prepared(&plain, &[b"AC".to_vec(), b"GT".to_vec()]);
    assert!(matches!(references.push(b"A C"), Err(Error::Symbol { side: Side::Reference, index: 2, position: 1, .. })));
    let refusal = |config: &Config, query: &[u8], change: fn(&mut Selection)| {
        let (mut selection, mut results) = (Selection::default(), Results::new());
        change(&mut selection);
        let error = Aligner::new(config).unwrap().cross(&[query], &references, &selection, &mut results).unwrap_err();
        assert!(results.is_empty());
        error.to_string()
    };
    assert!(refusal(&plain, b"A", |selection| selection.references = Some(1..3)).contains("the 2 references"));
    assert!(refusal(&plain, b"A", |selection| selection.after = Some(vec![0, 1])).contains("2 entries for 1 queries"));
    assert!(refusal(&plain, b"A", |selection| selection.after = Some(vec![usize::MAX])).contains("only 2"));
    assert!(refusal(&config(|config| config.iupac = true), b"A", |_| ()).contains("other settings"));
    assert!(refusal(&plain, b"A\n", |_| ()).contains("query 0, position 1"));
}

#[test]
fn lengths_rule_out_only_pairs_beyond_the_bound() {
    let rng = &mut Rng::with_seed(26);
    let long = random(rng, b"ACGT", 60);
    // Each pair scores just what its lengths allow, so the bounds meet it exactly.
    let parts = Vec::from_iter((0..=60).step_by(5).map(|length| long[..length].to_vec()));
    let scorings = [Scores::uniform(2, -3, -5).unwrap(), Scores::preset("map-ont").unwrap()];
    for mode in [Mode::Global, Mode::Prefix, Mode::Infix, Mode::Local, Mode::Overlap, Mode::Extend] {
        for (scores, least) in scorings.iter().flat_map(|scores| [-25, 0, 20, 55, 120].map(|least| (scores, least))) {
            let config = Config::new().with_scoring(scores.clone()).with_mode(mode).with_bound(Bound::MinScore(least));
            check(rng, &config, &parts, &parts);
        }
    }
    for (mode, most) in [(Mode::Global, 10), (Mode::Prefix, 4), (Mode::Prefix, 5), (Mode::Infix, 15)] {
        let config = Config::new().with_mode(mode).with_bound(Bound::MaxDistance(most));
        check(rng, &config, &parts[..6], &parts[..6]);
        check(rng, &config.with_scoring(Costs::uniform(2, 1, 3).unwrap()), &parts, &parts);
    }
}

#[test]
fn a_few_queries_meet_references_that_are_not_prepared() {
    let rng = &mut Rng::with_seed(64);
    for round in 0..160 {
        let length = pick(rng, &[1, 8, 16, 17, 31, 32, 33, 64, 65, 130, 270, 600]);
        let mut config = any_unit_config(rng, Mode::Global, length);
        config.strands = Strands::Forward;
        config.iupac = false;
        let alphabet = any_alphabet(rng, &config);
        let counts = [rng.usize(1..=3), pick(rng, &[1, 9, 33, 65, if length < 100 { 600 } else { 90 }])];
        let [queries, mut references] = families(rng, alphabet, length, counts);
        // Unrelated references end their sweep early, and leave the related ones behind.
        for reference in references.iter_mut().skip(2).filter(|_| round % 2 == 0) {
            *reference = random(rng, alphabet, reference.len());
        }
        check(rng, &config, &queries, &references);
    }
}

#[cfg(feature = "parallel")]
#[test]
fn a_call_that_similar_sequences_would_make_long_has_prepared_references_and_so_can_be_stopped() {
    use pairlane::internals::parallel::{Borrowed, Runner};
    let config = &Config::new().with_bound(Bound::MaxDistance(3));
    let mut runner = Runner { config, threads: 1, stop: &false.into(), aligners: Vec::new() };
    let sequences = &vec![&[b'A'; 8000][..]; 4000];
    let mut is_borrowed = |queries| {
        runner.borrowed_time(Borrowed { queries: &sequences[..queries], references: sequences }).unwrap().is_some()
    };
    assert_eq!([is_borrowed(1), is_borrowed(300)], [true, false]);
}
