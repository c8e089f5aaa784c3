//! Terms as flat graphs, and the algorithms on them. None recurses, and all but the lifting of
//! definitions visit a shared subterm once.

pub mod alpha;
pub mod file;
pub mod form;
pub mod groups;
pub mod hash;
pub mod labelling;
pub mod scope;

pub use crate::value::NodeId;
use crate::{Error, Poll, Result};
use rustc_hash::FxHashMap;

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SymbolId(pub u32);

/// An atom, or the name of a compound. Text is UTF-8.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Text(Box<[u8]>),
    /// `[]`, which is not the atom `'[]'`.
    Nil,
    /// The name of dicts, whose arguments are a tag and then each value and its key.
    Dict,
    /// A handle that means something in this process only.
    Blob(u64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Node {
    /// Each variable is one node.
    Variable,
    Atom(SymbolId),
    Int(i64),
    /// The bits of the float.
    Float(u64),
    /// A larger integer or a rational, as its text: `-12` or `1r3`.
    Big(SymbolId),
    String(SymbolId),
    Compound {
        name: SymbolId,
        first: u32,
        arity: u32,
    },
    /// A term that was not looked into.
    Opaque,
}

/// A term whose root is node 0. It may share subterms and may be cyclic.
#[derive(Default, Debug)]
pub struct Graph {
    nodes: Vec<Node>,
    arguments: Vec<NodeId>,
    symbols: Vec<Symbol>,
    interned: FxHashMap<Symbol, SymbolId>,
}

pub const ROOT: NodeId = NodeId(0);

impl Graph {
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id.index()]
    }

    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    pub fn text_bytes(&self) -> usize {
        self.symbols
            .iter()
            .map(|symbol| if let Symbol::Text(text) = symbol { text.len() } else { 0 })
            .sum()
    }

    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0 as usize]
    }

    pub fn arguments(&self, id: NodeId) -> &[NodeId] {
        match self.node(id) {
            Node::Compound { first, arity, .. } => {
                &self.arguments[first as usize..][..arity as usize]
            }
            _ => &[],
        }
    }

    /// The name and arguments of an atom or compound whose name is text.
    pub fn callable(&self, id: NodeId) -> Option<(&[u8], &[NodeId])> {
        match self.node(id) {
            Node::Atom(name) | Node::Compound { name, .. } => match self.symbol(name) {
                Symbol::Text(text) => Some((text, self.arguments(id))),
                _ => None,
            },
            _ => None,
        }
    }

    pub fn intern(&mut self, symbol: Symbol) -> SymbolId {
        *self.interned.entry(symbol).or_insert_with_key(|symbol| {
            self.symbols.push(symbol.clone());
            SymbolId(self.symbols.len() as u32 - 1)
        })
    }

    pub fn text(&mut self, text: &[u8]) -> SymbolId {
        self.intern(Symbol::Text(text.into()))
    }

    pub fn push(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// Turn a node into a compound.
    pub fn define(&mut self, id: NodeId, name: SymbolId, arguments: &[NodeId]) {
        let (first, arity) = (self.arguments.len() as u32, arguments.len() as u32);
        self.arguments.extend_from_slice(arguments);
        self.nodes[id.index()] = Node::Compound { name, first, arity };
    }

    /// The nodes under `root`, each once and, cycles apart, after its arguments; and whether
    /// there is a cycle. Variables come in the order of their first occurrence.
    pub fn post_order(&self, root: NodeId, poll: Poll) -> Result<(Vec<NodeId>, bool)> {
        #[derive(Clone, Copy, PartialEq)]
        enum Visit {
            New,
            Open,
            Done,
        }
        let mut visits = vec![Visit::New; self.nodes.len()];
        let (mut order, mut cyclic) = (Vec::new(), false);
        let mut stack = vec![(root, 0)];
        visits[root.index()] = Visit::Open;
        while let Some((id, next)) = stack.pop() {
            poll()?;
            let Some(&argument) = self.arguments(id).get(next) else {
                visits[id.index()] = Visit::Done;
                order.push(id);
                continue;
            };
            stack.push((id, next + 1));
            match visits[argument.index()] {
                Visit::New => {
                    visits[argument.index()] = Visit::Open;
                    stack.push((argument, 0));
                }
                Visit::Open => cyclic = true,
                Visit::Done => {}
            }
        }
        Ok((order, cyclic))
    }

    /// [`Graph::post_order`] of a term that must be finite.
    pub fn finite_order(&self, root: NodeId, poll: Poll) -> Result<Vec<NodeId>> {
        match self.post_order(root, poll)? {
            (order, false) => Ok(order),
            (_, true) => Err(Error::Cyclic),
        }
    }
}
