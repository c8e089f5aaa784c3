//! Unification up to the renaming of `all/2` binders, with the occurs and scope checks.
//!
//! Bound variables become de Bruijn indices. What remains is first-order unification in which
//! a variable may not take a term with a loose index. Nearly linear in the size of the graph.

use super::{Graph, Node, NodeId, ROOT};
use crate::{Poll, Result};
use rustc_hash::FxHashMap;

/// What a variable must be bound to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binding {
    Node(NodeId),
    /// The binder at this node, without its first so many variables.
    Inner(NodeId, usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// As its origin in the graph.
    Plain,
    Index(u32),
    /// Binds one variable.
    Binder,
}

struct Nameless {
    kind: Kind,
    origin: Binding,
    arguments: std::ops::Range<usize>,
    /// How many enclosing binders it refers to.
    loose: u32,
    /// Whether it has a free variable that is a bound one elsewhere.
    exposed: bool,
}

struct Unifier<'a> {
    graph: &'a Graph,
    terms: Vec<Nameless>,
    arguments: Vec<usize>,
    /// The union-find forest over `terms`.
    parents: Vec<usize>,
}

/// The most general unifier of the two arguments of the root, or `None` if there is none.
pub fn unify(graph: &Graph, poll: Poll) -> Result<Option<Vec<(NodeId, Binding)>>> {
    let mut unifier =
        Unifier { graph, terms: Vec::new(), arguments: Vec::new(), parents: Vec::new() };
    let root = unifier.convert(poll)?;
    unifier.parents = (0..unifier.terms.len()).collect();
    let first = unifier.terms[root].arguments.start;
    let (left, right) = (unifier.arguments[first], unifier.arguments[first + 1]);
    if !unifier.merge(left, right, poll)? || unifier.is_cyclic(left, poll)? {
        return Ok(None);
    }
    let bindings = (0..unifier.terms.len()).filter_map(|term| {
        let (variable, value) = (unifier.variable(term)?, unifier.find(term));
        (value != term).then(|| (variable, unifier.terms[value].origin))
    });
    Ok(Some(bindings.collect()))
}

enum Task {
    Enter(NodeId),
    Compound(NodeId),
    /// A binder, its variables, and the scope outside it.
    Binder(NodeId, Vec<NodeId>, u32),
}

impl Unifier<'_> {
    fn convert(&mut self, poll: Poll) -> Result<usize> {
        let graph = self.graph;
        // For each variable that some binder binds, the depths at which it is now bound.
        let mut depths: FxHashMap<NodeId, Vec<u32>> = FxHashMap::default();
        for id in graph.finite_order(ROOT, poll)? {
            let variables = graph.universal(id).into_iter().flat_map(|binder| binder.0);
            depths.extend(variables.map(|variable| (variable, Vec::new())));
        }
        let mut anywhere = vec![None; graph.nodes().len()];
        let mut in_scope = FxHashMap::default();
        let (mut scope, mut scopes, mut depth) = (0, 0, 0);
        let (mut tasks, mut done) = (vec![Task::Enter(ROOT)], Vec::new());
        while let Some(task) = tasks.pop() {
            poll()?;
            let (id, term) = match task {
                Task::Enter(id) if graph.node(id) == Node::Variable => {
                    done.push(match depths.get(&id).and_then(|depths| depths.last()) {
                        Some(bound_at) => self.index(id, depth - bound_at),
                        None => *anywhere[id.index()].get_or_insert_with(|| {
                            let term = self.add(Kind::Plain, Binding::Node(id), &[]);
                            self.terms[term].exposed = depths.contains_key(&id);
                            term
                        }),
                    });
                    continue;
                }
                Task::Enter(id) => {
                    if let Some(term) = anywhere[id.index()].or(in_scope.get(&(id, scope)).copied())
                    {
                        done.push(term);
                    } else if let Some((variables, body)) = graph.universal(id) {
                        for variable in &variables {
                            depth += 1;
                            depths.entry(*variable).or_default().push(depth);
                        }
                        tasks.extend([Task::Binder(id, variables, scope), Task::Enter(body)]);
                        scopes += 1;
                        scope = scopes;
                    } else {
                        tasks.push(Task::Compound(id));
                        tasks.extend(graph.arguments(id).iter().rev().copied().map(Task::Enter));
                    }
                    continue;
                }
                Task::Compound(id) => {
                    let first = done.len() - graph.arguments(id).len();
                    let term = self.add(Kind::Plain, Binding::Node(id), &done[first..]);
                    done.truncate(first);
                    (id, term)
                }
                Task::Binder(id, variables, outside) => {
                    let mut term = done.pop().expect("a binder has a body");
                    for (skipped, variable) in variables.iter().enumerate().rev() {
                        depth -= 1;
                        depths.entry(*variable).or_default().pop();
                        let origin = if skipped == 0 {
                            Binding::Node(id)
                        } else {
                            Binding::Inner(id, skipped)
                        };
                        term = self.add(Kind::Binder, origin, &[term]);
                    }
                    scope = outside;
                    (id, term)
                }
            };
            if self.terms[term].loose == 0 && !self.terms[term].exposed {
                anywhere[id.index()] = Some(term);
            } else {
                in_scope.insert((id, scope), term);
            }
            done.push(term);
        }
        Ok(done[0])
    }

    fn index(&mut self, origin: NodeId, index: u32) -> usize {
        let term = self.add(Kind::Index(index), Binding::Node(origin), &[]);
        self.terms[term].loose = index + 1;
        term
    }

    fn add(&mut self, kind: Kind, origin: Binding, arguments: &[usize]) -> usize {
        let inside = || arguments.iter().map(|&term| &self.terms[term]);
        let loose = inside().map(|term| term.loose).max().unwrap_or(0);
        let loose = loose.saturating_sub((kind == Kind::Binder).into());
        let exposed = inside().any(|term| term.exposed);
        let first = self.arguments.len();
        self.arguments.extend_from_slice(arguments);
        let arguments = first..self.arguments.len();
        self.terms.push(Nameless { kind, origin, arguments, loose, exposed });
        self.terms.len() - 1
    }

    fn plain(&self, term: usize) -> Option<NodeId> {
        match self.terms[term] {
            Nameless { kind: Kind::Plain, origin: Binding::Node(id), .. } => Some(id),
            _ => None,
        }
    }

    fn variable(&self, term: usize) -> Option<NodeId> {
        self.plain(term).filter(|&id| self.graph.node(id) == Node::Variable)
    }

    fn find(&mut self, mut term: usize) -> usize {
        while self.parents[term] != term {
            self.parents[term] = self.parents[self.parents[term]];
            term = self.parents[term];
        }
        term
    }

    fn alike(&self, a: usize, b: usize) -> bool {
        let node = |term| self.plain(term).map(|id| self.graph.node(id));
        match (node(a), node(b)) {
            (
                Some(Node::Compound { name, arity, .. }),
                Some(Node::Compound { name: other_name, arity: other_arity, .. }),
            ) => (name, arity) == (other_name, other_arity),
            (Some(a), Some(b)) => a == b,
            _ => self.terms[a].kind == self.terms[b].kind,
        }
    }

    fn merge(&mut self, left: usize, right: usize, poll: Poll) -> Result<bool> {
        let mut pairs = vec![(left, right)];
        while let Some((a, b)) = pairs.pop() {
            poll()?;
            let (a, b) = (self.find(a), self.find(b));
            let (a, b) = if self.variable(b).is_some() { (b, a) } else { (a, b) };
            if a == b {
                continue;
            } else if self.variable(a).is_some() {
                if self.terms[b].loose > 0 {
                    return Ok(false);
                }
            } else if self.alike(a, b) {
                let arguments =
                    |term: usize| self.arguments[self.terms[term].arguments.clone()].iter();
                pairs.extend(arguments(a).copied().zip(arguments(b).copied()));
            } else {
                return Ok(false);
            }
            self.parents[a] = b;
        }
        Ok(true)
    }

    /// The occurs check, for all the bindings at once.
    fn is_cyclic(&mut self, root: usize, poll: Poll) -> Result<bool> {
        let mut finished = vec![None; self.terms.len()];
        let mut stack = vec![(root, false)];
        while let Some((term, leaving)) = stack.pop() {
            poll()?;
            let term = self.find(term);
            match finished[term] {
                _ if leaving => finished[term] = Some(true),
                Some(true) => {}
                Some(false) => return Ok(true),
                None => {
                    finished[term] = Some(false);
                    stack.push((term, true));
                    let arguments = &self.arguments[self.terms[term].arguments.clone()];
                    stack.extend(arguments.iter().map(|&argument| (argument, false)));
                }
            }
        }
        Ok(false)
    }
}
