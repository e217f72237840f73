//! The engines against the plain table: every scoring, gap model, mode, bound, strand, engine and back end, in
//! batches and in `cross`.
//!
//! The first bytes choose the settings and the shapes of the batches. The rest become one more pair,
//! which the fuzzer can shape symbol by symbol.
#![no_main]

#[path = "../../tests/common/mod.rs"]
mod common;
mod tables;

use std::num::NonZeroUsize;

use common::{DNA, EDGE_LENGTHS, Hit, NUCLEOTIDES, Oracle, OwnedPair, PRINTABLE, PROTEIN, Rng, pair, pick};
use libfuzzer_sys::arbitrary::{Result, Unstructured};
use pairlane::{
    Aligner, Bound, Config, Costs, Engine, FreeEnds, Mode, References, Results, Scores, Scoring, Selection, Simd,
    Strands,
};
use tables::Table;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let _ = run(Unstructured::new(data));
});

fn run(mut choices: Unstructured) -> Result<()> {
    let rng = &mut Rng::with_seed(choices.arbitrary::<u32>()?.into());
    let Some((mut oracle, alphabet)) = settings(&mut choices, rng)? else { return Ok(()) };
    let mut batches = [batch(&mut choices, rng, alphabet)?, batch(&mut choices, rng, alphabet)?];
    let (bound_kind, is_cross) = (choices.int_in_range(0..=3)?, choices.ratio(1, 4)?);
    let symbols: Vec<u8> =
        choices.take_rest().iter().map(|&byte| alphabet[usize::from(byte) % alphabet.len()]).collect();
    let (query, reference) = symbols.split_at(rng.usize(..=symbols.len()));
    batches[1].push((query.to_vec(), reference.to_vec()));

    if bound_kind > 1 || oracle.config.all_hits {
        let near = &batches[1][rng.usize(..batches[1].len())];
        oracle.config.bound = bound_near(&oracle, rng, near, bound_kind == 3);
    }
    if Aligner::new(&oracle.config).is_err() {
        // Only a forced engine may refuse these settings.
        assert_ne!(oracle.config.engine, Engine::Auto, "{:?}", oracle.config);
    } else if is_cross {
        check_cross(&oracle, rng, &batches[1]);
    } else {
        oracle.check_batches(&batches);
    }
    Ok(())
}

/// Settings without a bound, and symbols that they can score.
fn settings(choices: &mut Unstructured, rng: &mut Rng) -> Result<Option<(Oracle, &'static [u8])>> {
    let mut config = Config::default();
    let modes = [Mode::Global, Mode::Global, Mode::Prefix, Mode::Infix, Mode::Local, Mode::Overlap, Mode::Extend];
    config.mode = *choices.choose(&modes)?;
    if config.mode == Mode::Global && choices.ratio(1, 3)? {
        let [query_start, query_end, reference_start, reference_end] = choices.arbitrary()?;
        config.free_ends = FreeEnds { query_start, query_end, reference_start, reference_end };
    }
    let needs_score = modes[4..].contains(&config.mode) || config.free_ends != FreeEnds::default();
    config.score_only = choices.ratio(1, 4)?;
    config.strands = *choices.choose(&[Strands::Forward, Strands::Forward, Strands::Reverse, Strands::Both])?;
    config.engine = if choices.arbitrary()? { *choices.choose(Engine::FORCED)? } else { Engine::Auto };
    config.cigar = choices.arbitrary()?;
    config.all_hits = config.mode == Mode::Infix && choices.arbitrary()?;
    let scoring = if needs_score { 4 } else { choices.int_in_range(0..=6)? };
    if scoring == 6 {
        let table = Table::random(rng, DNA);
        config.scoring = Scoring::Costs(table.parsed(rng));
        return Ok(Some((with_any_gaps(choices, rng, table.oracle(&config), 12)?, DNA)));
    }

    (config.iupac, config.case_sensitive) = (choices.ratio(1, 4)?, choices.ratio(1, 4)?);
    let needs_nucleotides = config.iupac || config.strands != Strands::Forward;
    let others: &[&[u8]] = if needs_nucleotides { &[] } else { &[PROTEIN, PRINTABLE] };
    let alphabet = *choices.choose(&[&NUCLEOTIDES, others].concat())?;
    let most = *choices.choose(&[2, 6, 12, 60, 300, 70_000])?;
    let [a, b, c] = [(); 3].map(|()| rng.u32(1..=most));
    let [x, y, z] = [a, b, c].map(u32::cast_signed);
    let (scoring, values) = match scoring {
        0..=1 => (Ok(Scoring::Edit), [0, -1, -1, -1]),
        2 => (Ok(Scoring::Indel), [0, -3, -1, -1]),
        3 => (Costs::uniform(a, b, c).map(Scoring::Costs), [0, -x, -y, -z]),
        _ => (Scores::uniform(x - 1, -y, -z).map(Scoring::Scores), [x - 1, -y, -z, -z]),
    };
    // Forced onto the indel kernel, a mismatch that ties with two gaps may give another optimal CIGAR.
    config.cigar &= config.engine == Engine::Auto || values[1] != values[2] + values[3];
    let Ok(scoring) = scoring else { return Ok(None) };
    config.scoring = scoring;
    Ok(Some((with_any_gaps(choices, rng, Oracle::uniform(&config, values.map(i64::from)), most)?, alphabet)))
}

/// Gives weights linear gaps, affine ones or two pieces, with costs of about `most` or less.
fn with_any_gaps(choices: &mut Unstructured, rng: &mut Rng, oracle: Oracle, most: u32) -> Result<Oracle> {
    let pieces = choices.int_in_range(0..=2)?;
    if pieces == 0 || matches!(oracle.config.scoring, Scoring::Edit | Scoring::Indel) {
        return Ok(oracle);
    }
    let long = (rng.u32(..=4 * most), rng.u32(..=most) >> rng.u32(..4));
    Ok(oracle.with_gaps(rng.u32(..=most), (pieces == 2).then_some(long)))
}

/// Many short pairs or a few long ones, of like or of mixed lengths.
fn batch(choices: &mut Unstructured, rng: &mut Rng, alphabet: &[u8]) -> Result<Vec<OwnedPair>> {
    let shapes = [(0, 0), (3, 20), (130, 16), (70, 40), (34, 70), (18, 150), (9, 270), (2, 600), (1, 1200)];
    let &(count, longest) = choices.choose(&shapes)?;
    let common_length = choices.arbitrary::<bool>()?.then(|| rng.usize(longest / 2..=longest));
    let count = rng.usize(count / 2..=count);
    let one = |_| {
        let length = if rng.bool() { pick(rng, &EDGE_LENGTHS).min(longest) } else { rng.usize(..=longest) };
        pair(rng, alphabet, common_length.unwrap_or(length))
    };
    Ok((0..count).map(one).collect())
}

/// A bound that `pair` just meets or just misses.
fn bound_near(oracle: &Oracle, rng: &mut Rng, (query, reference): &OwnedPair, by_similarity: bool) -> Bound {
    let best = oracle.hits(query, reference).iter().map(|hit| hit.score).max();
    let score = best.unwrap_or(0) + rng.i64(-1..=1);
    match oracle.config.scoring {
        Scoring::Scores(_) => Bound::MinScore(score),
        Scoring::Edit | Scoring::Indel if by_similarity => Bound::MinSimilarity(f64::from(rng.u8(..=20)) / 20.0),
        _ => Bound::MaxDistance(score.unsigned_abs()),
    }
}

fn check_cross(oracle: &Oracle, rng: &mut Rng, pairs: &[OwnedPair]) {
    // Keeps the number of pairs near the batch's, with few queries or with few references.
    let mut counts = [pairs.len(), rng.usize(1..=3)];
    rng.shuffle(&mut counts);
    let queries: Vec<&[u8]> = pairs.iter().take(counts[0]).map(|pair| pair.0.as_slice()).collect();
    let sequences: Vec<&[u8]> = pairs.iter().take(counts[1]).map(|pair| pair.1.as_slice()).collect();
    let mut selection = Selection::default();
    selection.top = NonZeroUsize::new(rng.usize(..4)).filter(|_| !oracle.config.all_hits);

    // A forced engine may give another optimal alignment, so those are replayed and not compared.
    let is_canonical = oracle.config.engine == Engine::Auto;
    let comparable = |hit: Hit| Hit { cigar: hit.cigar.filter(|_| is_canonical), ..hit };
    let mut expected = Vec::new();
    for (query, symbols) in queries.iter().enumerate() {
        let hits = |(reference, sequence): (usize, &&[u8])| {
            oracle.hits(symbols, sequence).into_iter().map(move |hit| (query, reference, comparable(hit)))
        };
        let mut rows: Vec<_> = sequences.iter().enumerate().flat_map(hits).collect();
        if let Some(top) = selection.top {
            rows.sort_by_key(|row| -row.2.score);
            rows.truncate(top.get());
        }
        expected.extend(rows);
    }

    let mut results = Results::new();
    for simd in Simd::available() {
        let mut config = oracle.config.clone();
        config.simd = simd;
        let mut references = References::new(&config).unwrap();
        sequences.iter().for_each(|sequence| references.push(sequence).unwrap());
        Aligner::new(&config).unwrap().cross(&queries, &references, &selection, &mut results).unwrap();
        let found: Vec<_> = results.iter().map(|row| (row.query(), row.reference(), comparable(row.into()))).collect();
        assert_eq!(found, expected, "{config:?} {selection:?}");
        for row in results.iter().filter(|_| config.cigar) {
            oracle.replay(queries[row.query()], sequences[row.reference()], row);
        }
    }
}
