//! Lifting a definition into its *form* and what that *captures*.
//!
//! The form is the definition with its quantified variables numbered, and with a hole for each
//! largest argument that mentions none of them. Its *key* spells it out, so definitions that
//! differ by renaming or in captured values have one key, in any process. A key is a prefix,
//! then the label, the module and the form in prefix order, each token ending in a space:
//!
//! ```text
//! symbol = length ' bytes | [ (the empty list) | { (the name of dicts)
//! token  = symbol | symbol / arity | v number | _ (a hole)
//! ```

use super::{Graph, Node, NodeId, Symbol, SymbolId, ROOT};
use crate::{Error, Malformed, Poll, Result};
use rustc_hash::FxHashMap;

const PREFIX: &[u8] = b"$method:";
/// A form is a tree, so sharing in a definition could otherwise make it exponential.
const LONGEST_KEY: usize = 1 << 24;

pub struct Lifted {
    pub key: Vec<u8>,
    pub captures: Vec<NodeId>,
}

enum Task {
    Definition(NodeId),
    Rule(NodeId),
    Head(NodeId),
    Goal(NodeId),
    Argument(NodeId),
    /// End the scope of these variables, and say whether we are then in an inner binder.
    Leave(Vec<NodeId>, bool),
}

struct Lifter<'a> {
    graph: &'a Graph,
    label: &'a [u8],
    /// Whether each node mentions a variable that the definition quantifies.
    quantified: Vec<bool>,
    /// The same, counting the variables of binders inside arguments too.
    bound: Vec<bool>,
    in_inner_binder: bool,
    numbers: FxHashMap<NodeId, Vec<u32>>,
    variables: u32,
    has_body: bool,
    tasks: Vec<Task>,
    tokens: Vec<u8>,
    captures: Vec<NodeId>,
}

/// Lift the definition at `root`. `all/1` leaves the `shared` variables alone.
pub fn lift(
    graph: &Graph,
    root: NodeId,
    (label, module): (&[u8], &[u8]),
    shared: &[NodeId],
    poll: Poll,
) -> Result<Lifted> {
    let order = graph.finite_order(root, poll)?;
    let implicit = |id, poll: Poll| -> Result<Vec<NodeId>> {
        let mut nodes = graph.finite_order(id, poll)?;
        nodes.retain(|node| graph.node(*node) == Node::Variable && !shared.contains(node));
        Ok(nodes)
    };
    let mut quantified = vec![false; graph.nodes().len()];
    let mut definitions = vec![root];
    while let Some(id) = definitions.pop() {
        poll()?;
        let (variables, inside) = match graph.callable(id) {
            Some((b"&", inside @ [_, _])) => (Vec::new(), inside),
            Some((b"all", inside @ [body])) => (implicit(*body, poll)?, inside),
            Some((b"all", [list, inside @ ..])) => {
                (graph.variable_list(*list).unwrap_or_default(), inside)
            }
            _ => continue,
        };
        variables.iter().for_each(|variable| quantified[variable.index()] = true);
        definitions.extend(inside);
    }
    let mut bound = quantified.clone();
    for variable in order.iter().filter_map(|&id| graph.binder(id)).flat_map(|binder| binder.0) {
        bound[variable.index()] = true;
    }
    graph.spread(&order, &mut quantified);
    graph.spread(&order, &mut bound);

    let mut lifter = Lifter {
        graph,
        label,
        quantified,
        bound,
        in_inner_binder: false,
        numbers: FxHashMap::default(),
        variables: 0,
        has_body: false,
        tasks: vec![Task::Definition(root)],
        tokens: Vec::new(),
        captures: Vec::new(),
    };
    while let Some(task) = lifter.tasks.pop() {
        poll()?;
        match task {
            Task::Definition(id) => match graph.callable(id) {
                Some((b"all", &[body])) => lifter.quantify(implicit(body, poll)?, true, body),
                _ => lifter.definition(id)?,
            },
            Task::Rule(id) => lifter.rule(id)?,
            Task::Head(id) => lifter.head(id)?,
            Task::Goal(id) => lifter.goal(id)?,
            Task::Argument(id) => lifter.argument(id)?,
            Task::Leave(variables, inner) => lifter.leave(&variables, inner),
        }
        if lifter.tokens.len() > LONGEST_KEY {
            return Err(Error::TooLarge("oolong_definition_size"));
        }
    }
    let mut key = PREFIX.to_vec();
    // Facts mean the same in every module.
    for text in [label, if lifter.has_body { module } else { b"" }] {
        write_text(&mut key, text);
        key.push(b' ');
    }
    key.extend(lifter.tokens);
    Ok(Lifted { key, captures: lifter.captures })
}

fn write_number(tokens: &mut Vec<u8>, n: usize) {
    let digits = (0..=n.checked_ilog10().unwrap_or(0)).rev();
    tokens.extend(digits.map(|place| b'0' + (n / 10usize.pow(place) % 10) as u8));
}

fn write_text(tokens: &mut Vec<u8>, text: &[u8]) {
    write_number(tokens, text.len());
    tokens.push(b'\'');
    tokens.extend(text);
}

impl Lifter<'_> {
    fn malformed(&self, wanted: Malformed, id: NodeId) -> Error {
        match self.graph.node(id) {
            Node::Variable => Error::Malformed(Malformed::Unbound, id),
            _ => Error::Malformed(wanted, id),
        }
    }

    fn definition(&mut self, id: NodeId) -> Result<()> {
        match self.graph.callable(id) {
            Some((b"value", [_])) => self.structure(id, Task::Argument),
            Some((b"&", [_, _])) => self.structure(id, Task::Definition),
            Some((b":-", &[rule, body])) => {
                self.has_body = true;
                self.tasks.extend([Task::Goal(body), Task::Rule(rule)]);
                self.token(id)
            }
            Some((b"all", &[list, body])) => {
                let variables = self.graph.variable_list(list);
                let variables = variables.ok_or(Error::Malformed(Malformed::Variables, list))?;
                self.quantify(variables, self.graph.node(list) != Node::Variable, body);
                Ok(())
            }
            _ => self.rule(id),
        }
    }

    fn quantify(&mut self, variables: Vec<NodeId>, as_list: bool, body: NodeId) {
        self.enter(variables.clone());
        self.tokens.extend(b"3'all/2 ");
        for variable in variables {
            if as_list {
                self.tokens.extend(b"3'[|]/2 ");
            }
            self.variable(variable);
        }
        if as_list {
            self.tokens.extend(b"[ ");
        }
        self.tasks.push(Task::Definition(body));
    }

    fn rule(&mut self, id: NodeId) -> Result<()> {
        let Some((b"::", &[receiver, head])) = self.graph.callable(id) else {
            return Err(self.malformed(Malformed::Definition, id));
        };
        self.tasks.extend([Task::Head(head), Task::Argument(receiver)]);
        self.token(id)
    }

    fn head(&mut self, id: NodeId) -> Result<()> {
        match self.graph.callable(id) {
            Some((name, _)) if name == self.label => self.structure(id, Task::Argument),
            Some(_) => Err(Error::Malformed(Malformed::Label, id)),
            None => Err(self.malformed(Malformed::Head, id)),
        }
    }

    /// A goal is never captured whole, so that it compiles and a cut in it is the clause's.
    fn goal(&mut self, id: NodeId) -> Result<()> {
        match self.graph.callable(id) {
            Some((b"," | b";" | b"|" | b"->" | b"*->", [_, _]) | (b"\\+", [_])) => {
                self.structure(id, Task::Goal)
            }
            Some(_) => self.compound(id),
            None if self.graph.node(id) == Node::Variable => self.argument(id),
            None => Err(Error::Malformed(Malformed::Goal, id)),
        }
    }

    fn argument(&mut self, id: NodeId) -> Result<()> {
        let mentions = if self.in_inner_binder { &self.bound } else { &self.quantified };
        match self.graph.node(id) {
            Node::Compound { .. } if mentions[id.index()] => return self.compound(id),
            Node::Variable if self.variable(id) => {}
            _ => {
                self.tokens.extend(b"_ ");
                self.captures.push(id);
            }
        }
        Ok(())
    }

    /// A binder inside an argument gets variables of its own, since it shadows.
    fn compound(&mut self, id: NodeId) -> Result<()> {
        if let Some((variables, _)) = self.graph.binder(id) {
            self.enter(variables);
            self.in_inner_binder = true;
        }
        self.structure(id, Task::Argument)
    }

    fn structure(&mut self, id: NodeId, task: fn(NodeId) -> Task) -> Result<()> {
        self.tasks.extend(self.graph.arguments(id).iter().rev().copied().map(task));
        self.token(id)
    }

    fn token(&mut self, id: NodeId) -> Result<()> {
        let (name, arity) = match self.graph.node(id) {
            Node::Compound { name, arity, .. } => (name, Some(arity)),
            Node::Atom(name) => (name, None),
            _ => return Err(Error::Unportable(id)),
        };
        match self.graph.symbol(name) {
            Symbol::Text(text) => write_text(&mut self.tokens, text),
            Symbol::Nil => self.tokens.push(b'['),
            Symbol::Dict => self.tokens.push(b'{'),
            Symbol::Blob(_) => return Err(Error::Unportable(id)),
        }
        if let Some(arity) = arity {
            self.tokens.push(b'/');
            write_number(&mut self.tokens, arity as usize);
        }
        self.tokens.push(b' ');
        Ok(())
    }

    /// Write a variable if it is in scope.
    fn variable(&mut self, id: NodeId) -> bool {
        let Some(&number) = self.numbers.get(&id).and_then(|numbers| numbers.last()) else {
            return false;
        };
        self.tokens.push(b'v');
        write_number(&mut self.tokens, number as usize);
        self.tokens.push(b' ');
        true
    }

    fn enter(&mut self, variables: Vec<NodeId>) {
        for &variable in &variables {
            self.numbers.entry(variable).or_default().push(self.variables);
            self.variables += 1;
        }
        self.tasks.push(Task::Leave(variables, self.in_inner_binder));
    }

    fn leave(&mut self, variables: &[NodeId], in_inner_binder: bool) {
        for variable in variables {
            self.numbers.entry(*variable).or_default().pop();
        }
        self.in_inner_binder = in_inner_binder;
    }
}

/// The term `form(Label, Module, Definition, Hole...)` that a key spells, if it spells one.
/// Module is `''` when the definition has no body.
pub fn unfold(key: &[u8]) -> Option<Graph> {
    let mut reader = Reader { rest: key.strip_prefix(PREFIX)?, graph: Graph::default() };
    reader.graph.push(Node::Opaque);
    let mut variables = FxHashMap::default();
    let mut holes = Vec::new();
    // Each unfinished compound: its node, its name, its arity and its arguments so far.
    let form = reader.graph.text(b"form");
    let mut open = vec![(ROOT, form, 3, Vec::new())];
    loop {
        while open.last().is_some_and(|last| last.3.len() == last.2) {
            let (id, name, _, mut arguments) = open.pop()?;
            if id == ROOT {
                arguments.extend(holes);
                reader.graph.define(id, name, &arguments);
                return reader.rest.is_empty().then_some(reader.graph);
            }
            reader.graph.define(id, name, &arguments);
        }
        let mut compound = None;
        let id = if reader.skip(b'_') {
            holes.push(reader.graph.push(Node::Variable));
            *holes.last()?
        } else if reader.skip(b'v') {
            *variables.entry(reader.number()?).or_insert_with(|| reader.graph.push(Node::Variable))
        } else {
            let name = reader.symbol()?;
            let id = reader.graph.push(Node::Atom(name));
            if reader.skip(b'/') {
                compound = Some((id, name, reader.number()?, Vec::new()));
            }
            id
        };
        reader.skip(b' ').then_some(())?;
        open.last_mut()?.3.push(id);
        open.extend(compound);
    }
}

struct Reader<'a> {
    rest: &'a [u8],
    graph: Graph,
}

impl Reader<'_> {
    fn skip(&mut self, byte: u8) -> bool {
        self.rest.strip_prefix(&[byte]).map(|rest| self.rest = rest).is_some()
    }

    fn number(&mut self) -> Option<usize> {
        let length = self.rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let (digits, rest) = self.rest.split_at(length);
        self.rest = rest;
        std::str::from_utf8(digits).ok()?.parse().ok()
    }

    fn symbol(&mut self) -> Option<SymbolId> {
        if self.skip(b'[') {
            return Some(self.graph.intern(Symbol::Nil));
        } else if self.skip(b'{') {
            return Some(self.graph.intern(Symbol::Dict));
        }
        let length = self.number()?;
        self.skip(b'\'').then_some(())?;
        let (text, rest) = self.rest.split_at_checked(length)?;
        self.rest = rest;
        std::str::from_utf8(text).ok()?;
        Some(self.graph.text(text))
    }
}
