//! Clusters of sequences that a chain of near pairs links.
//!
//! ```text
//! sequences ─ equal ones merged ─▶ Nodes, by rank ─ near pairs ─▶ Forest ─▶ Clusters
//! ```
//!
//! A *node* is a distinct sequence of a group, with the sum of its counts. A group's nodes *rank* by falling count, and
//! then by their first sequence. Under every method, a node belongs to the first in rank that has a path to it.

mod forest;
mod nodes;
mod one_edit;

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use self::forest::Forest;
use self::nodes::Node;
#[cfg(feature = "cli")]
pub(crate) use self::nodes::{Keyed, first_equal};
use super::memory::Runner;
use crate::engine::one_edit::CAPACITY;
use crate::model::config::{Bound, Config, Strands};
use crate::model::error::{Error, Side};
use crate::options::{ClusterMethod, check_clustering};
use crate::plan::cross::References;
use crate::plan::rules::Rules;

// These matter for many groups under a bound of over one edit.
/// In a group of up to so many nodes, to align every pair is quicker than to prepare a search.
const SMALL_GROUP: usize = 96;
/// The pairs of small groups that are aligned together.
const PAIRS_TOGETHER: usize = 1 << 16;
/// A group with fewer symbols is done before other threads have woken.
const SYMBOLS_FOR_THREADS: usize = 1 << 14;

/// How [`cluster`] joins sequences, and what it knows of each.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Clustering<'a> {
    /// Which pairs within the bound are edges.
    pub method: ClusterMethod,
    /// How often each sequence was seen. By default, once.
    pub counts: Option<&'a [u64]>,
    /// A number for each sequence. Only those with the same number can share a cluster.
    pub groups: Option<&'a [usize]>,
}

/// One cluster.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cluster {
    /// The first place of its most abundant sequence. Of equally abundant ones, that is the earliest.
    pub representative: usize,
    /// The sum of its counts.
    pub count: u64,
}

/// What [`cluster`] finds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Clusters {
    /// By falling count, and then in the order of their representatives.
    pub clusters: Vec<Cluster>,
    /// For each sequence, the place of its cluster.
    pub of_sequence: Vec<usize>,
    /// How many sequences are left once the equal ones of each group are merged.
    pub distinct: usize,
}

/// The clusters of `sequences`, in which pairs within the bound of `config` are neighbours.
///
/// Equal sequences add up their counts. With [`Strands::Both`], a sequence equals its reverse complement.
///
/// ```
/// use pairlane::parallel::{ClusterMethod, Clustering, cluster};
/// use pairlane::{Bound, Config};
///
/// let mut clustering = Clustering::default();
/// clustering.method = ClusterMethod::Directional;
/// clustering.counts = Some(&[90, 2, 80]);
/// let found = cluster(&Config::new().with_bound(Bound::MaxDistance(1)), &["ACGT", "ACGA", "TCGT"], &clustering)?;
/// assert_eq!(found.of_sequence, [0, 0, 1]);
/// assert_eq!((found.clusters[0].representative, found.clusters[0].count), (0, 92));
/// # Ok::<(), pairlane::Error>(())
/// ```
///
/// # Errors
///
/// Settings other than a global edit, indel or Hamming distance with a bound; counts or groups that are not one for each
/// sequence; and a symbol that cannot be scored, which is reported as a query's.
pub fn cluster<S: AsRef<[u8]>>(config: &Config, sequences: &[S], clustering: &Clustering) -> Result<Clusters, Error> {
    let stop = &AtomicBool::new(false);
    let mut runner = Runner { config, threads: rayon::current_num_threads(), stop, aligners: Vec::new() };
    runner.cluster(&Vec::from_iter(sequences.iter().map(S::as_ref)), clustering)
}

impl Clustering<'_> {
    fn check(&self, sequences: usize) -> Result<(), Error> {
        let refuse = |problem| Err(Error::Unsupported(problem));
        for (what, length) in [("counts", self.counts.map(<[_]>::len)), ("groups", self.groups.map(<[_]>::len))] {
            if let Some(length) = length.filter(|&length| length != sequences) {
                return refuse(format!("there are {length} {what} for {sequences} sequences; give one for each"));
            }
        }
        let total: u128 = self.counts.unwrap_or_default().iter().copied().map(u128::from).sum();
        if i64::try_from(total).is_err() {
            return refuse(format!("the counts add up to {total}, which is over {}", i64::MAX));
        }
        if sequences > CAPACITY {
            return refuse(format!("at most {CAPACITY} sequences can be clustered at once"));
        }
        Ok(())
    }
}

impl Runner<'_> {
    /// As [`cluster`].
    pub fn cluster(&mut self, sequences: &[&[u8]], clustering: &Clustering) -> Result<Clusters, Error> {
        check_clustering(self.config)?;
        clustering.check(sequences.len())?;
        let rules = Rules::new(self.config)?;
        rules.diagnose_all(Side::Query, sequences)?;
        let mut symbols = Vec::new();
        let sequences = nodes::canonical(&rules, sequences, &mut symbols);
        let group_of = |place: usize| clustering.groups.map_or(0, |groups| groups[place]);
        let first_equal = nodes::first_equal(sequences.len(), |place| (group_of(place), sequences[place]));
        let nodes = nodes::ranked(&sequences, &first_equal, clustering);
        let mut forest = Forest::new(&nodes, clustering.method);
        self.link(&rules, &nodes, &mut forest)?;
        Ok(numbered(&nodes, &mut forest, &first_equal))
    }

    /// Gives `forest` every pair of `nodes` that is of one group and within the bound.
    fn link(&mut self, rules: &Rules, nodes: &[Node], forest: &mut Forest) -> Result<(), Error> {
        let Config { bound, iupac, strands, .. } = *self.config;
        let mut one_edit = one_edit::Search::new(nodes, rules, self.stop);
        let mut pairs = Vec::new();
        let mut group = 0..0;
        for members in nodes.chunk_by(|one, other| one.group == other.group) {
            group = group.end..group.end + members.len();
            if self.stop.load(Ordering::Relaxed) {
                break;
            }
            // Codes match symbols that they do not equal, which only an aligner knows.
            match bound {
                Bound::MaxDistance(0) if !iupac => break,
                Bound::MaxDistance(1) if !iupac && strands == Strands::Forward => one_edit.link(group.clone(), forest),
                _ if group.len() > SMALL_GROUP => self.link_by_search(nodes, group.clone(), forest)?,
                _ => pairs.extend(group.clone().flat_map(|later| (group.start..later).map(move |node| [node, later]))),
            }
            if pairs.len() >= PAIRS_TOGETHER || group.end == nodes.len() {
                self.link_pairs(nodes, &pairs, forest)?;
                pairs.clear();
            }
        }
        Ok(())
    }

    fn link_pairs(&mut self, nodes: &[Node], pairs: &[[usize; 2]], forest: &mut Forest) -> Result<(), Error> {
        let side = |side: usize| Vec::from_iter(pairs.iter().map(|pair| nodes[pair[side]].symbols));
        self.pairs(&side(0), &side(1), &mut |results| results.iter().for_each(|hit| forest.link(pairs[hit.query()])))
    }

    fn link_by_search(&mut self, nodes: &[Node], group: Range<usize>, forest: &mut Forest) -> Result<(), Error> {
        // A query meets the references after it. So they are held last first, and it meets those that rank before it.
        let held = References::of(self.config, nodes[group.clone()].iter().rev().map(|node| node.symbols))?;
        let node_at = |place: usize| group.end - 1 - place;
        let threads = self.threads;
        if held.symbol_count() < SYMBOLS_FOR_THREADS {
            self.threads = 1;
        }
        let searched = self.cross_within_backwards(&held, &mut |results| {
            results.iter().for_each(|hit| forest.link([node_at(hit.reference()), node_at(hit.query())]));
        });
        self.threads = threads;
        searched
    }
}

/// The clusters of a `forest` that has all its edges.
fn numbered(nodes: &[Node], forest: &mut Forest, first_equal: &[usize]) -> Clusters {
    let mut clusters = Vec::new();
    // At first this has places among the unsorted clusters, and only for the first sequence of each node.
    let mut of_sequence = vec![0; first_equal.len()];
    for (place, node) in nodes.iter().enumerate() {
        let leader = forest.leader(place);
        if leader == place {
            of_sequence[node.first] = clusters.len();
            clusters.push(Cluster { representative: node.first, count: node.count });
        } else {
            of_sequence[node.first] = of_sequence[nodes[leader].first];
            clusters[of_sequence[node.first]].count += node.count;
        }
    }
    clusters.sort_unstable_by_key(|cluster| (Reverse(cluster.count), cluster.representative));
    let mut numbers = vec![0; clusters.len()];
    for (number, cluster) in clusters.iter().enumerate() {
        numbers[of_sequence[cluster.representative]] = number;
    }
    for (place, &first) in first_equal.iter().enumerate() {
        of_sequence[place] = if first == place { numbers[of_sequence[place]] } else { of_sequence[first] };
    }
    Clusters { clusters, of_sequence, distinct: nodes.len() }
}
