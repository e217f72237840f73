//! Global distances and CIGARs of batches, where pairs share the lanes.

use pairlane::{Aligner, Bound, Config, Results, Scoring, Simd};

use crate::common::*;

fn oracles() -> impl Iterator<Item = Oracle> {
    let oracle = |(scoring, cigar)| Oracle::new(&config(|config| (config.scoring, config.cigar) = (scoring, cigar)));
    [(Scoring::Edit, false), (Scoring::Edit, true), (Scoring::Indel, false), (Scoring::Indel, true)]
        .into_iter()
        .map(oracle)
}

fn similar(rng: &mut Rng, count: usize, length: usize, rate: f64) -> Vec<OwnedPair> {
    let pair = |_| {
        let reference = random(rng, DNA, length);
        (mutate(rng, DNA, &reference, rate), reference)
    };
    (0..count).map(pair).collect()
}

#[test]
fn every_two_lengths_around_the_word_widths() {
    let rng = &mut Rng::with_seed(2);
    let mut pairs = Vec::new();
    for (query, reference) in
        EDGE_LENGTHS.into_iter().flat_map(|query| EDGE_LENGTHS.map(|reference| (query, reference)))
    {
        let source = random(rng, DNA, 400);
        pairs.push((mutate(rng, DNA, &source, 0.1)[..query].to_vec(), source[..reference].to_vec()));
    }
    oracles().for_each(|oracle| oracle.check(&pairs));
}

#[test]
fn batch_sizes_around_the_lane_counts() {
    let rng = &mut Rng::with_seed(3);
    let batches = [0, 1, 2, 3, 4, 5, 8, 9, 16, 17, 32, 33, 65].map(|count| similar(rng, count, 70, 0.05));
    oracles().for_each(|oracle| oracle.check_batches(&batches));
}

#[test]
fn one_aligner_takes_unlike_batches() {
    let rng = &mut Rng::with_seed(4);
    let shapes = [(150, 0.01), (150, 0.15), (150, 0.01), (150, 0.9), (600, 0.003), (600, 0.3), (20, 0.5), (150, 0.07)];
    let mut batches = shapes.map(|(length, rate)| similar(rng, 10_000 / length + 20, length, rate)).to_vec();
    for (alphabet, longest) in [(PROTEIN, 700), (PRINTABLE, 100), (b"AC", 300), (b"A", 200), (NUCLEOTIDES[3], 500)] {
        let any_pair = |_| {
            let length = rng.usize(..longest);
            pair(rng, alphabet, length)
        };
        batches.push((0..70).map(any_pair).collect());
    }
    oracles().for_each(|oracle| oracle.check_batches(&batches));
}

#[test]
fn paths_at_the_edge_of_a_narrow_band() {
    let rng = &mut Rng::with_seed(5);
    // Each shifted pair sits among similar ones, which keep the band narrow.
    let mut pairs = Vec::new();
    for (rate, shifts) in [(0.02, 5..11), (0.15, 13..19)] {
        for (shift, extra, alphabet) in
            shifts.flat_map(|shift| (0..12).map(move |turn| (shift, turn % 3, [DNA, b"AC"][turn % 2])))
        {
            pairs.extend(similar(rng, 5, 100, rate));
            let source = random(rng, alphabet, 100 + shift);
            let (a, b) = (source[..100].to_vec(), source[shift + extra..].to_vec());
            pairs.push(if rng.bool() { (a, b) } else { (b, a) });
        }
    }
    oracles().for_each(|oracle| oracle.check(&pairs));
}

#[test]
fn a_bound_is_inclusive() {
    let rng = &mut Rng::with_seed(6);
    let mut results = Results::new();
    for oracle in oracles() {
        for length in [1, 16, 64, 65, 150, 150, 150, 500, 500, 1100] {
            let (query, reference) = pair(rng, DNA, length);
            let distance = oracle.score(&query, &reference).unsigned_abs();
            for (bound, simd) in (distance.saturating_sub(1)..=distance + 1)
                .flat_map(|bound| Simd::available().map(move |simd| (bound, simd)))
            {
                let mut config: Config = oracle.config.clone();
                (config.bound, config.simd) = (Bound::MaxDistance(bound), simd);
                Aligner::new(&config)
                    .unwrap()
                    .align_batch(&[(query.as_slice(), reference.as_slice()); 33], &mut results)
                    .unwrap();
                let expected = vec![Some(distance); if bound < distance { 0 } else { 33 }];
                assert_eq!(results.iter().map(|row| row.distance()).collect::<Vec<_>>(), expected, "{config:?}");
            }
        }
    }
}

#[test]
fn edit_distances_equal_those_of_bio() {
    let rng = &mut Rng::with_seed(7);
    let pairs: Vec<OwnedPair> = (0..300).map(|index| pair(rng, [DNA, PROTEIN][index % 2], index * 5)).collect();
    let expected: Vec<_> =
        pairs.iter().map(|pair| Some(bio::alignment::distance::levenshtein(&pair.0, &pair.1).into())).collect();
    let mut results = Results::new();
    for simd in Simd::available() {
        Aligner::new(&config(|config| config.simd = simd))
            .unwrap()
            .align_batch(&borrowed(&pairs), &mut results)
            .unwrap();
        assert_eq!(results.iter().map(|row| row.distance()).collect::<Vec<_>>(), expected, "{simd}");
    }
}

#[test]
fn many_unlike_pairs_follow_each_other_through_the_lanes() {
    let rng = &mut Rng::with_seed(8);
    let mut unlike = |index: usize| {
        let alphabet = if index % 50 == 49 { PRINTABLE } else { PROTEIN };
        let lengths = [
            pick(rng, &EDGE_LENGTHS[..18]),
            if index.is_multiple_of(100) { rng.usize(8_190..8_195) } else { rng.usize(..300) },
        ];
        (random(rng, alphabet, lengths[0]), random(rng, alphabet, lengths[1]))
    };
    let batches = [0..600, 600..900].map(|batch| batch.map(&mut unlike).collect::<Vec<_>>());
    oracles().for_each(|oracle| oracle.check_batches(&batches));
    Oracle::new(&config(|config| config.bound = Bound::MinSimilarity(0.1))).check_batches(&batches);
}

#[test]
fn unlike_pairs_of_uneven_lengths_have_gaps_of_whole_words_in_both_sequences() {
    let rng = &mut Rng::with_seed(9);
    let (ours, theirs) = PROTEIN.split_at(PROTEIN.len() / 2);
    let gapped = |index: usize| {
        let [shared, before, after] =
            [40, 130, if index.is_multiple_of(20) { 1500 } else { 130 }].map(|most| rng.usize(..most));
        let shared = random(rng, PROTEIN, shared);
        let (a, b) =
            ([random(rng, ours, before), shared.clone()].concat(), [shared, random(rng, theirs, after)].concat());
        if rng.bool() { (a, b) } else { (b, a) }
    };
    let pairs: Vec<_> = (0..600).map(gapped).collect();
    oracles().for_each(|oracle| oracle.check(&pairs));
}

#[test]
fn tall_and_ambiguous_pairs_follow_each_other_through_the_lanes() {
    let rng = &mut Rng::with_seed(10);
    // Any pair that is three times as wide as tall fills its table. The lengths are uneven, with no outlier.
    let mut wide = |alphabet, rows| (random(rng, alphabet, rows), random(rng, alphabet, 3 * rows + 40));
    let short =
        Vec::from_iter((1..300).map(|index| wide(b"ACGTNRY", if index % 4 == 0 { 150 } else { index % 30 + 1 })));
    let mixed = Vec::from_iter((0..200).map(|index| wide(DNA, if index % 5 == 0 { 520 + index / 5 } else { index })));
    Oracle::new(&config(|config| (config.iupac, config.cigar) = (true, true))).check(&short);
    Oracle::new(&config(|config| config.cigar = true)).check(&mixed);
}

#[test]
fn a_batch_of_many_thousands_has_the_rows_of_its_pairs() {
    let rng = &mut fastrand::Rng::with_seed(4);
    let sequences =
        Vec::from_iter((0..9000).map(|_| Vec::from_iter((0..rng.usize(..6)).map(|_| b"AC"[rng.usize(..2)]))));
    let mut aligner = Aligner::new(&Config::new().with_cigar(true).with_bound(Bound::MaxDistance(2))).unwrap();
    let results = aligner.pairs(sequences.iter().zip(&sequences[1..])).unwrap();
    assert!(results.iter().all(|hit| hit.query() == hit.reference()));
    for (index, [query, reference]) in sequences.array_windows().enumerate() {
        let row = |hit: pairlane::Alignment| (hit.score(), hit.cigar().unwrap().to_string());
        assert_eq!(results.best_of(index).map(row), aligner.align(query, reference).unwrap().map(row), "{index}");
    }
}
