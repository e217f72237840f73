//! Finds for each node the first in rank that has a path to it, in one pass over the edges and without keeping them.
//!
//! Nodes that reach each other form a set of a union–find forest, and share a *leader*. An edge that goes one way always
//! goes to a lower count. So if the edges come in the order of their later nodes, the leader at the start of such an edge
//! is final, and can be handed on.

use super::nodes::Node;
use crate::options::ClusterMethod;

/// What a method makes of two neighbours.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Link {
    None,
    /// An edge from the earlier in rank to the later.
    OneWay,
    BothWays,
}

pub struct Forest<'a> {
    nodes: &'a [Node<'a>],
    method: ClusterMethod,
    /// A set's root is its first node, and its own parent.
    parents: Vec<u32>,
    /// For each root, the first node that is known to reach its set.
    leaders: Vec<u32>,
}

impl<'a> Forest<'a> {
    pub fn new(nodes: &'a [Node<'a>], method: ClusterMethod) -> Self {
        let themselves = Vec::from_iter(0..nodes.len() as u32);
        Self { nodes, method, parents: themselves.clone(), leaders: themselves }
    }

    pub fn link_between(&self, [earlier, later]: [usize; 2]) -> Link {
        let greater = self.nodes[earlier].count;
        let lesser = self.nodes[later].count;
        debug_assert!(earlier < later && greater >= lesser, "nodes are in the order of their ranks");
        match self.method {
            ClusterMethod::Connected => Link::BothWays,
            ClusterMethod::Directional if greater + 1 < 2 * lesser => Link::None,
            ClusterMethod::Directional | ClusterMethod::Swarm if greater > lesser => Link::OneWay,
            ClusterMethod::Directional | ClusterMethod::Swarm => Link::BothWays,
        }
    }

    /// Takes two neighbours, the earlier first. Before a [one-way](Link::OneWay) pair, all the pairs must have come
    /// whose later node has a greater count than this one's.
    pub fn link(&mut self, pair: [usize; 2]) {
        let link = self.link_between(pair);
        if link == Link::None {
            return;
        }
        let [from, mut to] = pair.map(|node| self.root(node));
        let leader = self.leaders[from].min(self.leaders[to]);
        if link == Link::BothWays {
            self.parents[from.max(to)] = from.min(to) as u32;
            to = from.min(to);
        }
        self.leaders[to] = leader;
    }

    pub fn leader(&mut self, node: usize) -> usize {
        let root = self.root(node);
        self.leaders[root] as usize
    }

    /// Halves the path on its way, which keeps the trees flat.
    fn root(&mut self, mut node: usize) -> usize {
        while self.parents[node] as usize != node {
            self.parents[node] = self.parents[self.parents[node] as usize];
            node = self.parents[node] as usize;
        }
        node
    }
}
