//! One short pair at a time: the plain table's result on every back end, with no allocation.
#![allow(unsafe_code, reason = "an allocator that counts")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use pairlane::{Aligner, Bound, Config, ErrorKind, Mode, Scoring, Side, Simd, Strands};

use crate::common::*;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: every request goes to the system's allocator as it is, and the counter itself never allocates.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are those that `System` asks for.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the pointer came from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn aligners(config: &Config) -> Vec<Aligner> {
    Simd::available().map(|simd| Aligner::new(&config.clone().with_simd(simd)).unwrap()).collect()
}

fn check(config: &Config, pairs: &[OwnedPair]) {
    let (oracle, mut aligners) = (Oracle::new(config), aligners(config));
    let batch = aligners[0].pairs(borrowed(pairs)).unwrap();
    for (index, pair) in borrowed(pairs).into_iter().enumerate() {
        let alone = aligners[0].pairs([pair]).unwrap();
        assert_eq!(alone.get(0).map(Hit::from), batch.best_of(index).map(Hit::from));
    }
    for (index, (query, reference)) in pairs.iter().enumerate() {
        let similarity = batch.best_of(index).and_then(|hit| hit.similarity());
        let expected = oracle.hits(query, reference).pop().map(|hit| (hit, 0..query.len(), similarity));
        for aligner in &mut aligners {
            let simd = aligner.simd();
            let found = aligner.align(query, reference).unwrap();
            let found = found.map(|hit| (Hit::from(hit), hit.query_range(), hit.similarity()));
            assert_eq!(found, expected, "{simd}\n{}\n{}\n{config:?}", query.escape_ascii(), reference.escape_ascii());
        }
    }
}

#[test]
fn a_lone_pair_has_the_result_of_the_plain_table() {
    let rng = &mut Rng::with_seed(1);
    let alphabets = [DNA, b"TU", b"ACGTacgtn", b"@AZ[`az{", PRINTABLE];
    for scoring in [Scoring::Edit, Scoring::Indel, Scoring::Hamming] {
        let bounds = [0, 5, 62, 63, 64].map(Bound::MaxDistance);
        for bound in [Bound::None, Bound::None, Bound::MinSimilarity(0.8)].into_iter().chain(bounds) {
            let mut pairs = Vec::new();
            for length in EDGE_LENGTHS.into_iter().chain([100, 150, 319, 320, 321]) {
                pairs.extend(alphabets.map(|alphabet| pair(rng, alphabet, length)));
            }
            if matches!(scoring, Scoring::Hamming) {
                pairs.iter_mut().skip(9).for_each(|(query, reference)| query.resize(reference.len(), b'T'));
            }
            let config = Config::new().with_scoring(scoring.clone()).with_bound(bound);
            check(&config.clone().with_case_sensitive(rng.bool()), &pairs);
            check(&config.with_cigar(true), &pairs);
        }
    }
    check(&Config::new().with_iupac(true), &[(b"ACNT".into(), b"RCGU".into())]);
}

#[test]
fn a_path_along_either_edge_of_the_band_is_found() {
    let rng = &mut Rng::with_seed(2);
    let mut pairs = Vec::new();
    for excess in [0, 1, 2, 31, 60, 61, 62, 63, 64] {
        let reach = 63usize.saturating_sub(excess) / 2;
        for shift in reach.saturating_sub(1)..reach + 3 {
            let shared = random(rng, PROTEIN, 150);
            let (short, long) = (vec![b'1'; shift], vec![b'2'; shift + excess]);
            pairs.push(([&short[..], &shared].concat(), [&shared[..], &long].concat()));
            pairs.push(([&long[..], &shared].concat(), [&shared[..], &short].concat()));
        }
    }
    check(&Config::new().with_cigar(true), &pairs);
    check(&Config::new().with_scoring(Scoring::Indel).with_cigar(true), &pairs);
}

#[test]
fn a_lone_pair_has_the_better_strand_and_on_a_tie_the_forward_one() {
    let rng = &mut Rng::with_seed(5);
    for turn in 0..24 {
        let mut pairs = vec![(b"ACGT".to_vec(), b"ACGT".to_vec()), (b"AAAACCCCAAAA".into(), b"TTTTGGGGAAAA".into())];
        for length in [0, 1, 3, 9, 30, 64, 65, 200, 320] {
            let alphabet = pick(rng, &[DNA, b"AT", b"ACGTUacgtuNWV"]);
            let (query, reference) = edge_pair(rng, alphabet, length);
            let mut reverse = Vec::new();
            pairlane::reverse_complement(&query, &mut reverse).unwrap();
            pairs.extend([(query, reference.clone()), (reverse, reference)]);
        }
        let config = Config::new().with_strands(if turn % 4 == 0 { Strands::Reverse } else { Strands::Both });
        let config = config.with_scoring([Scoring::Edit, Scoring::Indel, Scoring::Hamming][turn % 3].clone());
        let config = config.with_bound(pick(rng, &[Bound::None, Bound::MaxDistance(4)])).with_cigar(rng.bool());
        check(&config.with_case_sensitive(rng.bool()), &pairs);
    }
}

#[test]
fn pairs_around_a_tight_bound_have_the_result_of_the_plain_table() {
    (0..12).for_each(|seed| _ = tight_round(&mut Rng::with_seed(seed)));
}

#[test]
fn a_bad_symbol_is_found_wherever_it_is() {
    let bounded = Config::new().with_bound(Bound::MaxDistance(1));
    for mut aligner in [bounded.clone(), bounded.with_cigar(true)].iter().flat_map(aligners) {
        for length in [1, 16, 33, 64, 65, 320, 700] {
            for (position, byte) in (0..length).zip([b' ', 0x7F, 0, 0xE1, b'\n'].into_iter().cycle()) {
                let mut bad = vec![b'A'; length];
                bad[position] = byte;
                assert_eq!(aligner.align(&bad, &bad).unwrap_err().kind(), ErrorKind::Sequence(Side::Query, 0));
                assert_eq!(aligner.align(b"", &bad).unwrap_err().kind(), ErrorKind::Sequence(Side::Reference, 0));
                let far = vec![b'C'; length];
                let mut batch = [(&far[..], &far[..]); 8];
                batch[7].1 = &bad;
                assert_eq!(aligner.pairs(batch).unwrap_err().kind(), ErrorKind::Sequence(Side::Reference, 7));
            }
        }
    }
}

#[test]
fn a_short_pair_allocates_nothing() {
    let rng = &mut Rng::with_seed(3);
    let pairs = [0, 16, 150, 320].map(|length| (random(rng, DNA, length), random(rng, DNA, length)));
    let (mut aligners, before) = (aligners(&Config::new()), ALLOCATIONS.get());
    for (query, reference) in &pairs {
        let distance = pairlane::distance(query, reference).ok();
        for aligner in &mut aligners {
            assert_eq!(aligner.align(query, reference).unwrap().unwrap().distance(), distance);
        }
    }
    assert_eq!(ALLOCATIONS.get(), before);
}

#[test]
fn a_short_query_in_a_read_has_the_result_of_the_plain_table() {
    let rng = &mut Rng::with_seed(4);
    for turn in 0..48 {
        let bound = pick(rng, &[Bound::None, Bound::MaxDistance(turn % 5), Bound::MinSimilarity(0.8)]);
        let config = Config::new().with_mode(pick(rng, &[Mode::Infix, Mode::Infix, Mode::Prefix])).with_bound(bound);
        let config = config.with_cigar(turn % 4 > 0).with_case_sensitive(rng.bool()).with_pattern_codes(turn % 6 == 0);
        let mut pairs = Vec::new();
        for length in [0, 1, 2, 5, 20, 20, 33, 63, 64, 65] {
            let others: &[u8] = if config.pattern_codes { b"ACGTN" } else { b"@AZ[`az{" };
            let alphabet = pick(rng, &[DNA, b"AC", b"ACGTacgt", others]);
            let (mut query, site) = edge_pair(rng, alphabet, length);
            query.truncate(length);
            let [before, after] = [(); 2].map(|()| pick(rng, &[0, 0, 1, 40]));
            pairs.push((query, [random(rng, alphabet, before), site, random(rng, alphabet, after)].concat()));
        }
        check(&config, &pairs);
    }
    let mut aligner = Aligner::new(&Config::new().with_mode(Mode::Infix)).unwrap();
    assert_eq!(aligner.align(b"A C", b"AC").unwrap_err().kind(), ErrorKind::Sequence(Side::Query, 0));
    assert_eq!(aligner.align(b"AC", b"AC\xE1").unwrap_err().kind(), ErrorKind::Sequence(Side::Reference, 0));
}

#[test]
fn a_lone_distance_refuses_a_sequence_that_is_too_long() {
    let error = pairlane::distance(vec![b'A'; 1 << 30], "").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Sequence(Side::Query, 0));
}
