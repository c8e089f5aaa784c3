//! From a Prolog term to a graph of the core, in a loop that is linear in the size of the term as
//! it is stored.

use crate::host::{dict_name, nil, with_text, Kind, Res, Stop, Term, Truth};
use crate::terms::export::definition;
use crate::terms::memory::Pace;
use crate::terms::names::NAMES;
use crate::terms::shapes;
use oolong_core::term::{Graph, Node, NodeId, Symbol, SymbolId};
use oolong_core::Atom;
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::collections::BTreeMap;

/// How to import value objects.
#[derive(Clone, Copy, PartialEq)]
pub enum Objects {
    /// As the terms that they are.
    Plain,
    /// Likewise, and with the pairs of each dict in an order that every process agrees on.
    Portable,
    Opaque,
    /// As their definitions, in the order of their labels.
    Unfolded,
}

/// Garbage collection moves variables but keeps their order.
#[derive(Clone, Copy)]
struct Variable(Term);

impl Ord for Variable {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.compare(other.0)
    }
}

impl PartialOrd for Variable {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Variable {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Variable {}

pub struct Imported {
    pub graph: Graph,
    /// Whether it has an object or a term `all/2`.
    pub has_binders: bool,
    /// The term of each node that is not an atom or a small integer.
    terms: Vec<Option<Term>>,
    /// Each attributed variable with its attributes, if those were asked for.
    pub attributes: Vec<(NodeId, NodeId)>,
    atoms: Vec<Option<Atom>>,
    symbols: FxHashMap<Atom, SymbolId>,
    variables: BTreeMap<Variable, NodeId>,
    compounds: FxHashMap<u64, NodeId>,
}

impl Imported {
    /// `root` must be a compound, so that its variables are on the global stack.
    pub fn new(root: Term, objects: Objects) -> Res<Imported> {
        Imported::walk(root, objects, false)
    }

    /// The graph also has all that the attributes of its variables hold.
    pub fn with_attributes(root: Term) -> Res<Imported> {
        Imported::walk(root, Objects::Plain, true)
    }

    fn walk(root: Term, objects: Objects, attributes: bool) -> Res<Imported> {
        let mut imported = Imported {
            graph: Graph::default(),
            has_binders: false,
            terms: Vec::new(),
            attributes: Vec::new(),
            atoms: Vec::new(),
            symbols: FxHashMap::default(),
            variables: BTreeMap::new(),
            compounds: FxHashMap::default(),
        };
        imported.node(root)?;
        let (scratch, mut pace, mut arguments) = (Term::new()?, Pace::default(), Vec::new());
        let mut next = 0;
        while let Some(&node) = imported.graph.nodes().get(next) {
            let (id, term) = (NodeId(next as u32), imported.terms[next]);
            next += 1;
            if let (true, Node::Variable, Some(variable)) = (attributes, node, term) {
                if variable.get_attributes(scratch) {
                    let held = imported.node(scratch)?;
                    imported.attributes.push((id, held));
                }
            }
            let (Node::Opaque, Some(term)) = (node, term) else { continue };
            let mut functor = term.functor().ok_or(Stop)?;
            let looks = matches!(objects, Objects::Opaque | Objects::Unfolded);
            let shape = looks.then(|| shapes::shape_of(functor)).flatten();
            imported.has_binders |= shape.is_some() || functor == NAMES.all;
            arguments.clear();
            match shape {
                Some(_) if objects == Objects::Opaque => continue,
                Some(shape) => {
                    let sorted = shapes::sorted(shape)?;
                    for &label in &sorted.labels {
                        pace.step()?;
                        let slot = term.arg(shape.argument(label).ok_or(Stop)?)?;
                        arguments.push(imported.node(definition(slot)?)?);
                    }
                    functor = sorted.functor;
                }
                None => {
                    for at in 1..=functor.arity() {
                        pace.step()?;
                        term.get_arg(at, scratch).or_stop()?;
                        arguments.push(imported.node(scratch)?);
                    }
                }
            }
            let name = imported.symbol(functor.name())?;
            if objects == Objects::Portable && *imported.graph.symbol(name) == Symbol::Dict {
                imported.sort_pairs(&mut arguments);
            }
            imported.graph.define(id, name, &arguments);
        }
        Ok(imported)
    }

    pub fn term(&self, id: NodeId) -> Res<Term> {
        if let Some(term) = self.terms[id.index()] {
            return Ok(term);
        }
        let term = Term::new()?;
        match self.graph.node(id) {
            Node::Int(n) => term.put_int(n)?,
            Node::Atom(name) => term.put_atom(self.atoms[name.0 as usize].ok_or(Stop)?),
            _ => return Err(Stop),
        }
        Ok(term)
    }

    pub fn has_atom(&self, atom: Atom) -> bool {
        self.symbols.contains_key(&atom)
    }

    /// A compound is opaque until the main loop reaches it.
    fn node(&mut self, term: Term) -> Res<NodeId> {
        let kind = term.kind();
        let node = match kind {
            Kind::Atom => {
                let name = self.symbol(term.need_atom()?)?;
                return Ok(self.push(Node::Atom(name), None));
            }
            Kind::Integer | Kind::Rational => match term.int() {
                Some(n) => return Ok(self.push(Node::Int(n), None)),
                None => Node::Big(self.graph.intern(Symbol::Text(term.text()?))),
            },
            Kind::Float => Node::Float(term.float().ok_or(Stop)?.to_bits()),
            Kind::String => Node::String(self.graph.intern(Symbol::Text(term.text()?))),
            Kind::Variable => match self.variables.get(&Variable(term)) {
                Some(&known) => return Ok(known),
                None => Node::Variable,
            },
            Kind::Compound => match self.known_compound(term) {
                Some(known) => return Ok(known),
                None => Node::Opaque,
            },
        };
        let kept = term.copy()?;
        let id = self.push(node, Some(kept));
        match kind {
            Kind::Variable => self.variables.insert(Variable(kept), id),
            Kind::Compound => self.compounds.insert(kept.address_hint(), id),
            _ => None,
        };
        Ok(id)
    }

    /// If the stacks moved, a shared term is missed once and imported again, which is harmless.
    fn known_compound(&self, term: Term) -> Option<NodeId> {
        let known = *self.compounds.get(&term.address_hint())?;
        self.terms[known.index()]?.is_same_compound(term).then_some(known)
    }

    fn push(&mut self, node: Node, term: Option<Term>) -> NodeId {
        self.terms.push(term);
        self.graph.push(node)
    }

    fn symbol(&mut self, atom: Atom) -> Res<SymbolId> {
        if let Some(&known) = self.symbols.get(&atom) {
            return Ok(known);
        }
        let id = self.graph.intern(match with_text(atom, |text| Symbol::Text(text.into())) {
            Some(text) => text,
            None if atom == nil() => Symbol::Nil,
            None if atom == dict_name()? => Symbol::Dict,
            None => Symbol::Blob(atom.0),
        });
        self.atoms.resize(self.graph.symbols().len(), None);
        self.atoms[id.0 as usize] = Some(atom);
        self.symbols.insert(atom, id);
        Ok(id)
    }

    fn sort_pairs(&self, arguments: &mut [NodeId]) {
        let Some((_, rest)) = arguments.split_first_mut() else { return };
        let mut pairs: Vec<_> = rest.chunks_exact(2).map(|pair| [pair[0], pair[1]]).collect();
        pairs.sort_by_cached_key(|pair| match self.graph.node(pair[1]) {
            Node::Atom(name) => (self.graph.symbol(name).hash(), 0),
            Node::Int(n) => (0, n),
            _ => (0, 0),
        });
        rest[..2 * pairs.len()].copy_from_slice(pairs.as_flattened());
    }
}
