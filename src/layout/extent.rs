//! How large each subtree of a forest is once it is unfolded: what a map of it, and a node's number
//! in reading order, are made from.

use crate::proof::{Forest, NodeId};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    /// Open goals and failed nodes count too. It stays at `u128::MAX` once that is reached.
    pub nodes: u128,
    pub leaves: f64,
    pub levels: u32,
}

#[derive(Default)]
pub(crate) struct Extents(Vec<Extent>);

impl Extents {
    /// Takes in the nodes up to `root` that are new. Nodes never change, so each is looked at once.
    pub fn reach(&mut self, forest: &Forest, root: NodeId) {
        for node in forest.nodes_between(self.0.len(), root) {
            let mut extent = Extent { nodes: 1, leaves: 0.0, levels: 1 };
            for above in forest.premises(node).iter().map(|&premise| self.of(premise)) {
                extent.nodes = extent.nodes.saturating_add(above.nodes);
                extent.leaves += above.leaves;
                extent.levels = extent.levels.max(above.levels + 1);
            }
            // The bound leaves room to add and scale.
            self.0.push(Extent { leaves: extent.leaves.clamp(1.0, 1e280), ..extent });
        }
    }

    pub fn of(&self, node: NodeId) -> Extent {
        self.0[node.index()]
    }
}
