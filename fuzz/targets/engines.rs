//! The engines against the plain table and against each other: every scoring, gap model, mode, bound, strand, engine
//! and back end, in batches and in `cross`.
//!
//! The first bytes seed the settings, a batch that is aimed at the engines' limits, and the checks. The rest become one
//! more pair, which the fuzzer can shape symbol by symbol.
#![no_main]

#[path = "../../tests/common/mod.rs"]
mod common;

use common::{Rng, any_settings, bound_at, check_cross, check_pairs, soak_pairs};
use libfuzzer_sys::arbitrary::{Result, Unstructured};
use pairlane::{Bound, Mode, Scoring};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let _ = run(Unstructured::new(data));
});

fn run(mut choices: Unstructured) -> Result<()> {
    // With a seed for each, the fuzzer can change one and keep the others.
    let [settings, batch, rng] = &mut choices.arbitrary::<[u16; 3]>()?.map(|seed| Rng::with_seed(seed.into()));
    let (mut oracle, alphabet) = any_settings(settings);
    let mut pairs = soak_pairs(batch, alphabet, *choices.choose(&[100, 1000, 4000])?);
    let (kind, shared) = (choices.int_in_range(0..=5)?, choices.arbitrary::<bool>()?);
    let symbols = Vec::from_iter(choices.take_rest().iter().map(|&byte| alphabet[usize::from(byte) % alphabet.len()]));
    // The two sides are two parts of the symbols, or all of them and all but a few.
    let (head, tail) = symbols.split_at(rng.usize(..=symbols.len()));
    let shaped = if shared {
        (symbols.clone(), [head, &tail[tail.len().min(rng.usize(..3))..]].concat())
    } else {
        (head.to_vec(), tail.to_vec())
    };
    pairs.insert(0, shaped);

    match kind {
        0 => {
            let queries = Vec::from_iter(pairs.iter().take(rng.usize(1..10)).map(|pair| &pair.0[..]));
            let references = Vec::from_iter(pairs.iter().map(|pair| &pair.1[..]));
            check_cross(rng, &oracle.config, &queries, &references);
        }
        // The rows that the invariants leave out: canonical CIGARs, all hits, and bounds on the similarity.
        1 => {
            let score = oracle.hits(&pairs[0].0, &pairs[0].1)[0].score + rng.i64(-3..=1);
            let config = &mut oracle.config;
            config.bound = match config.scoring {
                Scoring::Edit | Scoring::Indel if rng.bool() => Bound::MinSimilarity(f64::from(rng.u8(..=20)) / 20.0),
                _ => bound_at(config, score),
            };
            config.all_hits = config.mode == Mode::Infix && rng.bool();
            config.cigar = true;
            pairs.truncate(20);
            pairs.retain(|pair| pair.0.len() * pair.1.len() < 100_000);
            oracle.check(&pairs);
        }
        _ => check_pairs(rng, &oracle, alphabet, &pairs),
    }
    Ok(())
}
