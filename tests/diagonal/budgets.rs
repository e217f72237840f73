//! What the planner relies on: giving up, and O(NP)'s canonical alignment.

use pairlane::internals::engine::UnitSetup;
use pairlane::internals::engine::diagonal::{Onp, Wavefront};
use pairlane::internals::model::cigar::Trace;
use pairlane::internals::model::task::{Attempt, Metric, Task, UNBOUNDED};
use pairlane::internals::simd::Cpu;
use pairlane::{Scoring, Simd};

use crate::common::*;

fn setup(metric: Metric) -> UnitSetup {
    UnitSetup { cpu: Cpu::new(Simd::Auto).unwrap(), metric, matching: Default::default() }
}

fn task((query, reference): &OwnedPair) -> Task<'_> {
    Task { query, reference, bound: UNBOUNDED }
}

fn cigar(trace: &Trace) -> String {
    let runs = trace.runs().map(|run| format!("{}{}", run >> 2, char::from(b"=XID"[run as usize & 3])));
    runs.reduce(|cigar, run| cigar + &run).unwrap_or("*".into())
}

#[test]
fn onp_can_give_the_canonical_alignment() {
    let rng = &mut Rng::with_seed(8);
    for (metric, scoring) in [(Metric::Edit, Scoring::Edit), (Metric::Indel, Scoring::Indel)] {
        let (mut onp, oracle) = (Onp::new(setup(metric)), Oracle::new(&config(|config| config.scoring = scoring)));
        let too_large_to_store = (random(rng, PROTEIN, 3900), random(rng, PROTEIN, 2300));
        let random_pairs = (0..600).map(|index| pair(rng, [DNA, b"AC"][index % 2], index / 3));
        for pair in crate::engines::short_binary_pairs().into_iter().chain(random_pairs).chain([too_large_to_store]) {
            let mut trace = Trace::default();
            onp.run(task(&pair), u64::MAX, Some(&mut trace), false).unwrap();
            assert_eq!(
                cigar(&trace),
                oracle.cigar(&pair.0, &pair.1),
                "{} {}",
                pair.0.escape_ascii(),
                pair.1.escape_ascii()
            );
        }
    }
}

#[test]
fn a_small_budget_gives_up_and_a_large_one_gives_the_distance() {
    let rng = &mut Rng::with_seed(9);
    let (mut wavefront, mut onp) = (Wavefront::new(setup(Metric::Edit)), Onp::new(setup(Metric::Edit)));
    for rate in [0.02, 0.1, 0.3] {
        let reference = random(rng, DNA, 50_000);
        let pair = (mutate(rng, DNA, &reference, rate), reference);
        let Ok(Attempt::Exact(distance)) = onp.solve(task(&pair), u64::MAX, None) else { panic!("no distance") };
        let points = distance * distance;
        assert_eq!(wavefront.solve(task(&pair), points, None).unwrap(), Attempt::Exact(distance));
        for attempt in [wavefront.solve(task(&pair), points / 10, None), onp.solve(task(&pair), points / 10, None)] {
            assert_eq!(attempt, Ok(Attempt::GaveUp), "at a rate of {rate}");
        }
    }
}

#[test]
fn long_extensions_on_many_diagonals_count_against_the_budget() {
    let rng = &mut Rng::with_seed(10);
    let mut island = || [random(rng, b"CGT", 60), vec![b'A'; 100_000]].concat();
    let pair = ([island(), island(), island()].concat(), [island(), island(), island()].concat());
    let mut wavefront = Wavefront::new(setup(Metric::Edit));
    let Ok(Attempt::Exact(distance)) = wavefront.solve(task(&pair), u64::MAX, None) else { panic!("no distance") };
    assert!(matches!(wavefront.solve(task(&pair), distance * distance, None), Ok(Attempt::GaveUp)));
}
