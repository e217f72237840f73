//! Clusters, against a plain walk over the plain table's edges.

use pairlane::parallel::{Clustering, cluster};
use pairlane::{Bound, Config, Mode, Scoring, Strands};

use crate::clusters::{Case, METHODS, cluster_round};
use crate::common::Rng;

fn within(distance: u64) -> Config {
    Config::new().with_bound(Bound::MaxDistance(distance))
}

#[test]
fn each_method_equals_a_plain_walk() {
    for seed in 0..60 {
        cluster_round(seed);
    }
}

#[test]
fn codes_strands_and_similarity_equal_a_plain_walk() {
    let rng = &mut Rng::with_seed(34);
    let similar = Config::new().with_bound(Bound::MinSimilarity(0.9));
    let hamming = within(1).with_scoring(Scoring::Hamming);
    for config in [within(0), within(1), hamming, similar] {
        for groups in [1, 9] {
            Case::new(rng, b"ACGTACGTNR", 12, 200, groups).check(&config.clone().with_iupac(true));
            Case::new(rng, b"ACGT", 19, 200, groups).check(&config.clone().with_strands(Strands::Both));
        }
    }
}

/// A similarity of 0.97 allows these lengths one edit too, but goes through the index in several tiles.
#[test]
fn a_large_group_has_the_same_clusters_by_either_search() {
    let mut case = Case::new(&mut Rng::with_seed(35), b"ACGT", 50, 9000, 1);
    case.sequences.iter_mut().for_each(|sequence| sequence.resize(sequence.len().clamp(40, 60), b'A'));
    for method in METHODS {
        let mut clustering = Clustering::default();
        clustering.method = method;
        clustering.counts = Some(&case.counts);
        let found = cluster(&within(1), &case.sequences, &clustering).unwrap();
        assert!(found.clusters.len() + 1000 < found.distinct);
        let expected = Vec::from_iter(found.of_sequence.iter().map(|&number| found.clusters[number].representative));
        case.check_method(&Config::new().with_bound(Bound::MinSimilarity(0.97)), method, &expected);
    }
}

#[test]
fn mistakes_are_errors() {
    let message = |config: &Config, counts: &[u64]| {
        let mut clustering = Clustering::default();
        clustering.counts = Some(counts);
        cluster(config, &["ACGT", "AC T"], &clustering).unwrap_err().to_string()
    };
    assert!(message(&Config::new(), &[1, 1]).contains("needs a bound"));
    assert!(message(&within(1).with_mode(Mode::Infix), &[1, 1]).contains("whole sequences"));
    assert!(message(&within(1), &[1]).contains("1 counts for 2 sequences"));
    assert!(message(&within(1), &[u64::MAX, 1]).contains("add up to"));
    assert!(message(&within(1), &[1, 1]).contains("query 1, position 2"));
}
