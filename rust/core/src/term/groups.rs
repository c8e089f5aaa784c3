//! Which parts of a term share subterms, so that they must be recorded together.

use super::{Graph, NodeId, ROOT};
use crate::{Poll, Result};

/// A partition of the nodes of a graph.
pub struct Groups(Vec<u32>);

impl Groups {
    /// The node that stands for the group of `node`. Amortised O(log nodes).
    pub fn leader(&mut self, node: NodeId) -> NodeId {
        let mut at = node.index();
        while self.0[at] as usize != at {
            self.0[at] = self.0[self.0[at] as usize];
            at = self.0[at] as usize;
        }
        NodeId(at as u32)
    }

    pub fn join(&mut self, a: NodeId, b: NodeId) {
        let (a, b) = (self.leader(a).0, self.leader(b).0);
        self.0[a.max(b) as usize] = a.min(b);
    }
}

impl Graph {
    /// Each node but the root is in the group of those of its arguments that `bind` it.
    pub fn groups(&self, bind: impl Fn(NodeId) -> bool, poll: Poll) -> Result<Groups> {
        let mut groups = Groups((0..self.nodes().len() as u32).collect());
        for id in (1..self.nodes().len() as u32).map(NodeId) {
            poll()?;
            for &argument in self.arguments(id).iter().filter(|&&argument| bind(argument)) {
                groups.join(id, argument);
            }
        }
        Ok(groups)
    }

    /// The number of nodes of each subterm as a tree, up to `most`. O(nodes).
    pub fn sizes(&self, most: u32, poll: Poll) -> Result<Vec<u32>> {
        let mut sizes = vec![most; self.nodes().len()];
        for id in self.post_order(ROOT, poll)?.0 {
            let parts = self.arguments(id).iter().map(|argument| sizes[argument.index()]);
            sizes[id.index()] = parts.fold(1, u32::saturating_add).min(most);
        }
        Ok(sizes)
    }
}
