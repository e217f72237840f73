//! Gives the forest all the pairs of a group that are one edit apart.

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use super::forest::{Forest, Link};
use super::nodes::{Keyed, Node};
use crate::engine::index::Edits;
use crate::engine::one_edit::{Classes, Halving, Share};
use crate::model::alphabet::Matching;
use crate::plan::rules::Rules;

pub struct Search<'a> {
    nodes: &'a [Node<'a>],
    edits: Edits,
    matching: Matching,
    classes: Classes,
    halving: Halving<'a>,
    /// The pairs that must wait for their turn in the forest: the later node as the key, and the earlier. A sequence has
    /// only some neighbours for each of its symbols, so these cannot outgrow the input by more than a factor.
    one_way: Vec<Keyed>,
}

impl<'a> Search<'a> {
    pub fn new(nodes: &'a [Node<'a>], rules: &Rules, stop: &'a AtomicBool) -> Self {
        let edits = rules.edits().expect("a clustering has unit costs");
        Self {
            nodes,
            edits,
            matching: rules.config.matching(),
            classes: Classes::default(),
            halving: Halving::new(rules.cpu, edits, stop),
            one_way: Vec::new(),
        }
    }

    /// Gives `forest` the pairs of `group`.
    pub fn link(&mut self, group: Range<usize>, forest: &mut Forest) {
        if group.len() < 2 {
            return;
        }
        self.classes.fill(group, |node| self.nodes[node].symbols, self.matching);
        for class in self.classes.iter(self.edits) {
            self.halving.search(class, class.members(), Share::ALL, &mut |[one, other]| {
                let earlier = one.min(other) as usize;
                let later = one.max(other) as usize;
                match forest.link_between([earlier, later]) {
                    Link::OneWay => self.one_way.push(Keyed::new(later as u32, earlier)),
                    Link::BothWays => forest.link([earlier, later]),
                    Link::None => {}
                }
            });
        }
        self.one_way.sort_unstable();
        self.one_way.drain(..).for_each(|pair| forest.link([pair.place(), pair.key() as usize]));
    }
}
