//! From a graph of the core to a Prolog term.

use crate::host::{dict_name, nil, Functor, OwnedAtom, Res, Stop, Term, Terms, Truth};
use crate::terms::errors::type_error;
use crate::terms::memory::Pace;
use crate::terms::names::{build, NAMES};
use crate::terms::shapes;
use oolong_core::term::{Graph, Node, NodeId, Symbol, ROOT};

/// The term of a graph. With `dicts`, each dict is left as a variable, and
/// `Variable-v(Tag, Value, Key, ...)` is added there for Prolog to put in order.
pub fn export(graph: &Graph, mut dicts: Option<&mut Vec<Term>>) -> Res<Term> {
    let mut pace = Pace::default();
    let mut names = Vec::new();
    for symbol in graph.symbols() {
        pace.step()?;
        names.push(match symbol {
            Symbol::Text(text) => OwnedAtom::new(text)?,
            Symbol::Nil => OwnedAtom::of(nil()),
            Symbol::Dict => OwnedAtom::of(if dicts.is_some() { NAMES.v } else { dict_name()? }),
            Symbol::Blob(_) => return Err(Stop),
        });
    }
    let text = |id| match graph.symbol(id) {
        Symbol::Text(text) => Ok(text),
        _ => Err(Stop),
    };
    let terms = Terms::new(graph.nodes().len())?;
    let mut compounds = Vec::new();
    for (at, &node) in graph.nodes().iter().enumerate() {
        pace.step()?;
        let mut term = terms.get(at);
        match node {
            Node::Variable | Node::Opaque => {}
            Node::Atom(name) => term.put_atom(names[name.0 as usize].0),
            Node::Int(n) => term.put_int(n)?,
            Node::Float(bits) => term.unify_float(f64::from_bits(bits))?,
            Node::Big(digits) => term.put_read(text(digits)?)?,
            Node::String(string) => term.put_string(text(string)?)?,
            Node::Compound { name, arity, .. } => {
                let functor = Functor::new(names[name.0 as usize].0, arity as usize);
                if let (Symbol::Dict, Some(dicts)) = (graph.symbol(name), &mut dicts) {
                    let dict = std::mem::replace(&mut term, Term::new()?);
                    dicts.push(build(NAMES.pair, &[dict, term])?);
                }
                term.unify_compound(functor)?;
                compounds.push((NodeId(at as u32), term));
            }
        }
    }
    for (id, term) in compounds {
        for (at, argument) in (1..).zip(graph.arguments(id)) {
            pace.step()?;
            term.unify_arg(at, terms.get(argument.index()))?;
        }
    }
    Ok(terms.get(0))
}

/// The definition in a slot, with fresh bound variables. One with a body is `Module:Def`.
pub fn definition(slot: Term) -> Res<Term> {
    if slot.is(NAMES.value) {
        return Ok(slot);
    }
    let form = shapes::form(slot).ok_or_else(|| type_error("definition", slot))?;
    let unfolded = export(&form.graph, None)?;
    let capture = Term::new()?;
    for at in 1..=form.graph.arguments(ROOT).len() - 3 {
        slot.get_arg(at, capture).or_stop()?;
        unfolded.unify_arg(3 + at, capture)?;
    }
    match unfolded.args()? {
        [_, module, definition] if module.atom() == Some(NAMES.empty) => Ok(definition),
        [_, module, definition] => build(NAMES.colon, &[module, definition]),
    }
}
