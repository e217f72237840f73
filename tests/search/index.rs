//! The index gives the rows of the sweep and of the plain table.

use std::num::NonZeroUsize;

use pairlane::{Aligner, Bound, Config, Engine, Mode, References, Results, Scoring, Selection, Simd, Strands};

use crate::common::*;

/// Enough references and queries for an index to be built.
const REFERENCES: usize = 1200;
const QUERIES: usize = 70;

pub fn rows(config: &Config, queries: &[Vec<u8>], references: &References, selection: &Selection) -> Vec<Found> {
    let (queries, mut results) = (Vec::from_iter(queries.iter().map(Vec::as_slice)), Results::new());
    Aligner::new(config).unwrap().cross(&queries, references, selection, &mut results).unwrap();
    results.iter().map(|row| found(row.query(), row.reference(), row)).collect()
}

/// Compares the index with the sweep for all pairs and some random selections, and gives the number of all rows.
fn check(rng: &mut Rng, config: &Config, queries: &[Vec<u8>], references: &[Vec<u8>]) -> usize {
    let mut selections = vec![Selection::default(); 3];
    for selection in &mut selections[1..] {
        selection.top = NonZeroUsize::new(pick(rng, &[0, 1, 1, 3]));
        (selection.ties, selection.per_reference) = (rng.bool(), rng.u8(..4) == 0);
    }
    selections[2].references = rng.bool().then(|| rng.usize(..300)..references.len() - rng.usize(..300));
    selections[2].after = rng.bool().then(|| queries.iter().map(|_| rng.usize(..references.len())).collect());
    if config.bound == Bound::None {
        selections.iter_mut().for_each(|selection| selection.top = selection.top.or(NonZeroUsize::new(2)));
    }
    let swept = config.clone().with_engine(Engine::Bitvector);
    let unindexed = References::of(&swept, references).unwrap();
    let expected = Vec::from_iter(selections.iter().map(|selection| rows(&swept, queries, &unindexed, selection)));
    assert!(format!("{unindexed:?}").contains("is_indexed: false"));
    for simd in Simd::available() {
        let config = config.clone().with_simd(simd);
        let prepared = References::of(&config, references).unwrap();
        for (selection, expected) in selections.iter().zip(&expected) {
            let rows = rows(&config, queries, &prepared, selection);
            for row in 0..rows.len().max(expected.len()) {
                assert_eq!(rows.get(row), expected.get(row), "row {row}\n{config:?}\n{selection:?}");
            }
        }
        assert!(format!("{prepared:?}").contains("is_indexed: true"), "{config:?}");
    }
    expected[0].len()
}

/// `sequence` after so many random edits.
fn edited(rng: &mut Rng, alphabet: &[u8], sequence: &[u8], edits: usize) -> Vec<u8> {
    let (mut edited, only_substitutes) = (sequence.to_vec(), rng.bool());
    for _ in 0..edits {
        let at = rng.usize(..=edited.len());
        let [dropped, added] = if only_substitutes { [1, 1] } else { pick(rng, &[[1, 1], [0, 1], [1, 0]]) };
        edited.splice(at..edited.len().min(at + dropped), random(rng, alphabet, added));
    }
    edited
}

/// Queries and references of about `length` symbols in small families, with repeats, and short and empty ones.
fn neighbours(rng: &mut Rng, alphabet: &[u8], length: usize, edits: usize) -> [Vec<Vec<u8>>; 2] {
    let (spread, adapter) = (pick(rng, &[0, 0, 2, length / 4]), pick(rng, &[0, 0, length / 2]));
    let shared = random(rng, alphabet, adapter);
    let founder = |_| {
        let own = (length - adapter).saturating_sub(rng.usize(..=spread));
        [shared.clone(), random(rng, alphabet, own)].concat()
    };
    let founders = Vec::from_iter((0..150).map(founder));
    [QUERIES, REFERENCES].map(|count| {
        let member = |_| {
            let (founder, edits) = (&founders[rng.usize(..founders.len())], rng.usize(..=edits));
            let mut member = edited(rng, alphabet, founder, edits);
            match rng.u8(..30) {
                0 => member.truncate(rng.usize(..5)),
                1..4 => member = reverse_complement(&member),
                4 => member.fill(alphabet[0]),
                _ => {}
            }
            member
        };
        (0..count).map(member).collect()
    })
}

fn any_config(rng: &mut Rng, bound: Bound) -> (Config, &'static [u8]) {
    let config = config(|config| {
        config.scoring = [Scoring::Edit, Scoring::Edit, Scoring::Indel, Scoring::Hamming][rng.usize(..4)].clone();
        config.strands = pick(rng, &[Strands::Forward, Strands::Forward, Strands::Reverse, Strands::Both]);
        (config.bound, config.iupac, config.case_sensitive) = (bound, rng.u8(..3) == 0, rng.bool());
        config.cigar = rng.u8(..5) == 0;
    });
    let seldom_ambiguous = b"ACGTACGTACGTACGTACGTACGTACGTACGTACGTACGTACGTACGUNR";
    let alphabet = match rng.u8(..4) {
        0 if config.strands == Strands::Forward => pick(rng, &[PROTEIN, PRINTABLE]),
        1 => seldom_ambiguous,
        _ => pick(rng, &NUCLEOTIDES),
    };
    (config, alphabet)
}

#[test]
fn short_sequences_within_a_few_edits() {
    let rng = &mut Rng::with_seed(1);
    for bound in 0..=4 {
        for length in [3, 8, 12, 15, 16, 17, 24, 31, 32, 33, 48, 54, 56, 58] {
            let (config, alphabet) = any_config(rng, Bound::MaxDistance(bound));
            let [queries, references] = neighbours(rng, alphabet, length, bound as usize + 1);
            assert!(check(rng, &config, &queries, &references) > 0);
        }
    }
}

#[test]
fn a_least_similarity_and_longer_sequences() {
    let rng = &mut Rng::with_seed(2);
    for (length, least) in [(10, 1.0), (10, 0.9), (16, 0.875), (20, 0.9), (40, 0.95), (60, 0.97), (250, 0.99)] {
        for bound in [Bound::MinSimilarity(least), Bound::MinSimilarity(least), Bound::MaxDistance(3)] {
            let (config, alphabet) = any_config(rng, bound);
            let [queries, references] = neighbours(rng, alphabet, length, 3);
            assert!(check(rng, &config, &queries, &references) > 0);
        }
    }
}

#[test]
fn the_best_references_with_no_bound() {
    let rng = &mut Rng::with_seed(3);
    for length in [6, 12, 16, 20, 30, 50].repeat(3) {
        let (config, alphabet) = any_config(rng, Bound::None);
        let [queries, references] = neighbours(rng, alphabet, length, 4);
        assert!(check(rng, &config, &queries, &references) > 0);
    }
}

#[test]
fn barcodes_at_the_start_of_reads() {
    let rng = &mut Rng::with_seed(7);
    for turn in 0..120 {
        let length = pick(rng, &[2, 6, 8, 12, 12, 15, 16, 17, 24, 32, 33, 56, 57, 70]);
        let most = rng.u64(..=3);
        let bound =
            pick(rng, &[Bound::MaxDistance(most), Bound::MaxDistance(1), Bound::MinSimilarity(0.85), Bound::None]);
        let (mut config, alphabet) = any_config(rng, bound);
        config.mode = Mode::Prefix;
        config.pattern_codes = rng.bool();
        if turn % 4 == 0 {
            config.exact_prefix = rng.usize(..3);
            config.exact_suffix = rng.usize(..3);
        }
        let count = pick(rng, &[1, 5, 40, 130]);
        let [_, mut barcodes] = neighbours(rng, alphabet, length, 2);
        barcodes.truncate(count);
        let read = |_| {
            let barcode = &barcodes[rng.usize(..count)];
            let barcode = if rng.u8(..3) == 0 { &reverse_complement(barcode) } else { barcode };
            let edits = rng.usize(..4);
            let insert = pick(rng, &[0, 1, 2, 90]);
            [edited(rng, alphabet, barcode, edits), random(rng, alphabet, insert)].concat()
        };
        let reads = Vec::from_iter((0..QUERIES).map(read));
        crate::cross::check(rng, &config, &barcodes, &reads);
    }
    let config = Config::new().with_mode(Mode::Prefix).with_bound(Bound::MaxDistance(1));
    let barcodes = References::of(&config, ["GATTACAG", "CCGGTTAA"]).unwrap();
    let mut per_read = Selection::default();
    per_read.per_reference = true;
    assert_eq!(rows(&config, &vec![b"GATACAGTTTT".to_vec(); QUERIES], &barcodes, &per_read).len(), QUERIES);
    assert!(format!("{barcodes:?}").contains("is_indexed: true"));
}

#[test]
fn the_rows_are_those_of_the_plain_table() {
    let rng = &mut Rng::with_seed(4);
    for bound in [0, 1, 1, 2, 2, 3, 4] {
        let (config, alphabet) = any_config(rng, Bound::MaxDistance(bound));
        let [queries, references] = neighbours(rng, alphabet, 12, 3);
        let (oracle, prepared) = (Oracle::new(&config), References::of(&config, &references).unwrap());
        let rows = rows(&config, &queries, &prepared, &Selection::default());
        for (query, sequence) in queries.iter().enumerate().step_by(3) {
            let hits = references.iter().enumerate();
            let expected = hits.filter_map(|(at, reference)| Some((at, oracle.hits(sequence, reference).pop()?)));
            let own = rows.iter().filter(|row| row.0 == query).map(|row| (row.1, row.2.clone()));
            assert_eq!(Vec::from_iter(own), Vec::from_iter(expected), "{config:?}");
        }
    }
}

#[test]
fn one_sequence_that_most_references_are() {
    let rng = &mut Rng::with_seed(5);
    for length in [12, 80] {
        let (config, alphabet) = any_config(rng, Bound::MaxDistance(1));
        let [mut queries, mut references] = neighbours(rng, alphabet, length, 2);
        let common = queries[0].clone();
        references.iter_mut().filter(|_| rng.u8(..4) > 0).for_each(|reference| reference.clone_from(&common));
        queries[7] = reverse_complement(&common);
        assert!(check(rng, &config, &queries, &references) > REFERENCES / 2);
    }
}

/// Compares the pairs of `sequences` within one edit with those of a sweep, and gives how many there are.
fn check_within(rng: &mut Rng, config: &Config, sequences: &[Vec<u8>]) -> usize {
    let mut selections = vec![Selection::default(); 2];
    selections.iter_mut().for_each(|selection| selection.after = Some(Vec::from_iter(0..sequences.len())));
    selections[1].top = NonZeroUsize::new(pick(rng, &[0, 1, 3]));
    selections[1].ties = rng.bool();
    selections[1].references = Some(rng.usize(..50)..sequences.len() - rng.usize(..50));
    let swept = config.clone().with_engine(Engine::Bitvector);
    let unlisted = References::of(&swept, sequences).unwrap();
    let expected = Vec::from_iter(selections.iter().map(|selection| rows(&swept, sequences, &unlisted, selection)));
    assert!(format!("{unlisted:?}").contains("has_neighbours: false"));
    for simd in Simd::available() {
        let config = config.clone().with_simd(simd);
        let prepared = References::of(&config, sequences).unwrap();
        for (selection, expected) in selections.iter().zip(&expected) {
            assert!(rows(&config, sequences, &prepared, selection) == *expected, "{config:?}");
        }
        assert!(format!("{prepared:?}").contains("has_neighbours: true"), "{config:?}");
    }
    // Threads share the lengths that most sequences have.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let prepared = References::of(config, sequences).unwrap();
    let shared = pool.install(|| pairlane::parallel::cross_within(config, &prepared, None)).unwrap();
    assert!(shared.iter().map(|row| found(row.query(), row.reference(), row)).eq(expected[0].iter().cloned()));
    expected[0].len()
}

#[test]
fn a_collection_against_itself_within_one_edit() {
    let rng = &mut Rng::with_seed(8);
    for length in [1, 2, 5, 7, 8, 9, 12, 13, 16, 17, 25, 40, 130] {
        for scoring in [Scoring::Edit, Scoring::Indel, Scoring::Hamming] {
            let config = Config::new().with_scoring(scoring).with_bound(Bound::MaxDistance(1));
            let config = config.with_case_sensitive(rng.bool()).with_cigar(length > 8 && rng.u8(..4) == 0);
            let alphabet = pick(rng, &[DNA, b"AC", b"ACGTacgtn", PROTEIN, PRINTABLE]);
            let [_, mut sequences] = neighbours(rng, alphabet, length, 2);
            // The variants of one abundant sequence stay together through many halvings.
            let abundant = random(rng, alphabet, length);
            for sequence in sequences.iter_mut().step_by(3) {
                let edits = rng.usize(1..=2);
                *sequence = edited(rng, alphabet, &abundant, edits);
            }
            sequences.truncate(if length <= 2 { 300 } else { 900 });
            assert!(check_within(rng, &config, &sequences) > 0);
        }
    }
}

#[test]
fn the_many_variants_of_a_long_sequence_are_screened() {
    let rng = &mut Rng::with_seed(9);
    for length in [57, 64, 65, 100, 129, 200] {
        for bound in 0..=5 {
            let (config, alphabet) = any_config(rng, Bound::MaxDistance(bound));
            let [mut queries, mut references] = neighbours(rng, alphabet, length, 2);
            let abundant = random(rng, alphabet, length);
            // With more, a query would have too many candidates for the index.
            let variants = 14 + 200 / (1 + bound * bound) as usize;
            for sequence in queries.iter_mut().chain(&mut references[..variants]) {
                let edits = rng.usize(..=bound as usize + 1);
                *sequence = edited(rng, alphabet, &abundant, edits);
            }
            if config.strands != Strands::Forward {
                queries.iter_mut().step_by(2).for_each(|query| *query = reverse_complement(query));
            }
            assert!(check(rng, &config, &queries, &references) > 0);
        }
    }
}

#[test]
fn the_nearest_variants_of_a_long_sequence_are_the_earliest_of_the_closest() {
    let rng = &mut Rng::with_seed(10);
    for round in 0..40 {
        let bounds = [1, 2, 3].map(Bound::MaxDistance);
        let bound = pick(rng, &[&bounds[..], &[Bound::None, Bound::MinSimilarity(0.97)]].concat());
        // At the first length, the index verifies some of the variants.
        let length = pick(rng, &[57, 100, 130]);
        let [mut queries, mut references] = neighbours(rng, DNA, length, 2);
        let abundant = random(rng, DNA, length);
        for sequence in queries.iter_mut().chain(&mut references[..40]) {
            let edits = rng.usize(..=2);
            *sequence = edited(rng, DNA, &abundant, edits);
            if round % 4 == 0 && rng.bool() {
                sequence.make_ascii_lowercase();
            }
        }
        assert!(check(rng, &Config::new().with_bound(bound), &queries, &references) > 0);
    }
}

#[test]
fn an_earlier_reference_wins_a_tie_with_one_that_the_screen_takes_for_equal() {
    let rng = &mut Rng::with_seed(11);
    for (alphabet, [own, alike], case_sensitive) in
        [(PROTEIN, *b"DE", false), (DNA, *b"TU", false), (DNA, *b"Aa", true)]
    {
        let mut queries = Vec::from_iter((0..400).map(|_| random(rng, alphabet, 120)));
        let mut references = Vec::new();
        for query in &mut queries {
            query[110] = own;
            query[115] = own;
            references.extend(
                [(110, b'C'), (115, alike)].map(|(at, symbol)| [&query[..at], &[symbol], &query[at + 1..]].concat()),
            );
        }
        let mut selection = Selection::default();
        selection.top = NonZeroUsize::new(1);
        for bound in [Bound::None, Bound::MaxDistance(1), Bound::MaxDistance(2)] {
            let config = Config::new().with_bound(bound).with_case_sensitive(case_sensitive);
            let prepared = References::of(&config, &references).unwrap();
            let best = rows(&config, &queries, &prepared, &selection);
            assert!(best.iter().map(|row| row.1).eq((0..800).step_by(2)), "{config:?}");
            assert!(format!("{prepared:?}").contains("is_indexed: true"));
        }
    }
}

#[test]
fn a_reference_that_is_added_later_is_found() {
    let rng = &mut Rng::with_seed(6);
    let config = Config::new().with_bound(Bound::MaxDistance(1));
    let mut references = References::of(&config, (0..REFERENCES).map(|_| random(rng, DNA, 30))).unwrap();
    let queries = vec![b"GATTACA".to_vec(); QUERIES];
    assert!(rows(&config, &queries, &references, &Selection::default()).is_empty());
    references.push(b"GATNACA").unwrap();
    assert_eq!(rows(&config, &queries, &references, &Selection::default()).len(), QUERIES);
    // An aligner with a wider bound than the index has still finds all.
    references.push(b"GATNNCA").unwrap();
    let wider = config.clone().with_bound(Bound::MaxDistance(2));
    for (config, count) in [(&config, 1), (&wider, 2)] {
        assert_eq!(rows(config, &queries, &references, &Selection::default()).len(), count * QUERIES);
    }
}
