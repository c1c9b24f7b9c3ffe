//! A union-find over a few nodes, for use within one check.

use tertium_terms::Map;

use crate::Node;

/// Groups of nodes. A node that was never joined is alone.
#[derive(Default)]
pub(crate) struct Partition(Map<Node, Node>);

impl Partition {
    /// The node that names the group.
    pub(crate) fn find(&mut self, node: Node) -> Node {
        let mut leader = node;
        while let Some(&next) = self.0.get(&leader) {
            leader = next;
        }
        let mut member = node;
        while member != leader {
            member = self.0.insert(member, leader).unwrap_or(leader);
        }
        leader
    }

    pub(crate) fn join(&mut self, left: Node, right: Node) {
        let (left, right) = (self.find(left), self.find(right));
        if left != right {
            self.0.insert(left, right);
        }
    }
}
