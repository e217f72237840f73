//! Clusters by a plain walk over the plain table's edges. It needs the feature `parallel`, so it is no part of `mod.rs`.

use std::cmp::Reverse;

use pairlane::parallel::{ClusterMethod, Clustering, cluster};
use pairlane::{Bound, Config, Scoring, Simd, Strands};

use crate::common::{Oracle, Rng, mutate, pick, random, reverse_complement};

pub const METHODS: [ClusterMethod; 3] = [ClusterMethod::Connected, ClusterMethod::Directional, ClusterMethod::Swarm];

pub struct Case {
    pub sequences: Vec<Vec<u8>>,
    pub counts: Vec<u64>,
    pub groups: Vec<usize>,
}

impl Case {
    /// Each sequence is a changed copy of an earlier one, so that there are long chains with many equal counts.
    pub fn new(rng: &mut Rng, alphabet: &[u8], length: usize, count: usize, groups: usize) -> Self {
        let mut sequences = vec![random(rng, alphabet, length), random(rng, alphabet, length)];
        while sequences.len() < count {
            let earlier = rng.usize(..sequences.len());
            let copy = mutate(rng, alphabet, &sequences[earlier], 1.2 / length as f64);
            sequences.push(if rng.u8(..20) == 0 { reverse_complement(&copy) } else { copy });
        }
        rng.shuffle(&mut sequences);
        let counts = (0..count).map(|_| pick(rng, &[0, 1, 1, 1, 1, 2, 2, 3, 4, 5, 9, 40])).collect();
        Self { sequences, counts, groups: (0..count).map(|_| 7 * rng.usize(..groups)).collect() }
    }

    /// Checks every method on every back end.
    pub fn check(&self, config: &Config) {
        let Self { sequences, counts, groups } = self;
        let upper = Vec::from_iter(sequences.iter().map(|sequence| sequence.to_ascii_uppercase()));
        let are_equal = |one: usize, other: usize| {
            let is_reversed = config.strands == Strands::Both && upper[one] == reverse_complement(&upper[other]);
            groups[one] == groups[other] && (upper[one] == upper[other] || is_reversed)
        };
        let firsts = Vec::from_iter((0..upper.len()).map(|at| (0..).find(|&first| are_equal(first, at)).unwrap()));
        let total = |first: usize| (0..upper.len()).filter(|&at| firsts[at] == first).map(|at| counts[at]).sum::<u64>();
        let totals = Vec::from_iter((0..upper.len()).map(total));
        let mut ranked = Vec::from_iter((0..upper.len()).filter(|&at| firsts[at] == at));
        ranked.sort_by_key(|&node| Reverse(totals[node]));
        let oracle = Oracle::new(config);
        let are_near = |one: usize, other: usize| !oracle.hits(&upper[one], &upper[other]).is_empty();
        let mut neighbours = vec![Vec::new(); upper.len()];
        for (at, &one) in ranked.iter().enumerate() {
            for &other in ranked[..at].iter().filter(|&&other| groups[one] == groups[other] && are_near(one, other)) {
                neighbours[one].push(other);
                neighbours[other].push(one);
            }
        }
        for method in METHODS {
            let is_edge = |from: usize, to: usize| match method {
                ClusterMethod::Directional => totals[from] as i64 >= 2 * totals[to] as i64 - 1,
                ClusterMethod::Swarm => totals[from] >= totals[to],
                _ => true,
            };
            let mut leaders = vec![None; upper.len()];
            for &seed in &ranked {
                let mut reached = vec![seed];
                while let Some(node) = reached.pop() {
                    if leaders[node].is_none() {
                        leaders[node] = Some(seed);
                        reached.extend(neighbours[node].iter().filter(|&&next| is_edge(node, next)));
                    }
                }
            }
            let expected = Vec::from_iter(firsts.iter().map(|&first| leaders[first].unwrap()));
            self.check_method(config, method, &expected);
        }
    }

    pub fn check_method(&self, config: &Config, method: ClusterMethod, representatives: &[usize]) {
        let mut clustering = Clustering::default();
        clustering.method = method;
        clustering.counts = Some(&self.counts);
        clustering.groups = Some(&self.groups);
        for (threads, simd) in (1..).zip(Simd::available()) {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let found =
                pool.install(|| cluster(&config.clone().with_simd(simd), &self.sequences, &clustering)).unwrap();
            let own = Vec::from_iter(found.of_sequence.iter().map(|&number| found.clusters[number].representative));
            assert_eq!(own, representatives, "{method:?} on {simd:?} with {config:?}");
            let mut totals = vec![0; found.clusters.len()];
            found.of_sequence.iter().zip(&self.counts).for_each(|(&number, count)| totals[number] += count);
            assert_eq!(Vec::from_iter(found.clusters.iter().map(|cluster| cluster.count)), totals);
            assert!(found.clusters.is_sorted_by_key(|cluster| (Reverse(cluster.count), cluster.representative)));
        }
    }
}

/// Checks the case of `seed`, and gives the number of its sequences.
pub fn cluster_round(seed: u64) -> usize {
    let rng = &mut Rng::with_seed(seed);
    let scoring = [Scoring::Edit, Scoring::Indel, Scoring::Hamming][rng.usize(..3)].clone();
    let config = Config::new().with_scoring(scoring).with_bound(Bound::MaxDistance(pick(rng, &[0, 1, 1, 1, 2])));
    let alphabet = pick(rng, &[&b"ACGT"[..], b"AT", b"ACGTacgtN"]);
    let length = pick(rng, &[2, 3, 8, 11, 17, 40]);
    let groups = pick(rng, &[1, 1, 2, 20]);
    let case = Case::new(rng, alphabet, length, 220, groups);
    case.check(&config);
    case.sequences.len()
}
