//! Binders, and which variables they leave free.

use super::{Graph, Node, NodeId, Symbol, ROOT};
use crate::{Poll, Result};

impl Graph {
    /// The variables of a node that is a variable or a list of them. The graph must be finite.
    pub fn variable_list(&self, mut id: NodeId) -> Option<Vec<NodeId>> {
        if self.node(id) == Node::Variable {
            return Some(vec![id]);
        }
        let mut variables = Vec::new();
        while let Some((b"[|]", &[head, tail])) = self.callable(id) {
            if self.node(head) != Node::Variable {
                return None;
            }
            variables.push(head);
            id = tail;
        }
        matches!(self.node(id), Node::Atom(name) if *self.symbol(name) == Symbol::Nil)
            .then_some(variables)
    }

    /// The variables and body of `all(Vars, Body)`.
    pub fn universal(&self, id: NodeId) -> Option<(Vec<NodeId>, NodeId)> {
        match self.callable(id)? {
            (b"all", &[variables, body]) => Some((self.variable_list(variables)?, body)),
            _ => None,
        }
    }

    /// The variables and body of `all(Vars, Body)` or `some(Vars, Body)`.
    pub fn binder(&self, id: NodeId) -> Option<(Vec<NodeId>, NodeId)> {
        match self.callable(id)? {
            (b"some", &[variables, body]) => Some((self.variable_list(variables)?, body)),
            _ => self.universal(id),
        }
    }

    /// For each node, one bit for each of at most 64 `variables` that is free in it. O(nodes).
    pub fn free(&self, variables: &[NodeId], poll: Poll) -> Result<Vec<u64>> {
        let mut free = vec![0; self.nodes().len()];
        for (bit, variable) in variables.iter().enumerate() {
            free[variable.index()] |= 1 << bit;
        }
        for id in self.finite_order(ROOT, poll)? {
            let union = |ids: &[NodeId]| ids.iter().fold(0, |all, id| all | free[id.index()]);
            let bound = self.binder(id).map_or(0, |(bound, _)| union(&bound));
            free[id.index()] |= union(self.arguments(id)) & !bound;
        }
        Ok(free)
    }

    /// For each node, whether it holds a node that is marked on entry. `order` is a post-order.
    pub fn spread(&self, order: &[NodeId], marks: &mut [bool]) {
        for &id in order {
            marks[id.index()] |= self.arguments(id).iter().any(|argument| marks[argument.index()]);
        }
    }
}
