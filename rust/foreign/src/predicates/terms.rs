//! Predicates on plain terms: binders, and the container of world files.

use crate::host::{define, interruptible, Call, Res, Stop, Term, Truth};
use crate::terms::errors::{core_error, plain_error};
use crate::terms::export::export;
use crate::terms::import::{Imported, Objects};
use crate::terms::memory::{poll, Pace};
use crate::terms::names::{list, tuple};
use crate::terms::unify;
use crate::world::snapshot::SNAPSHOT_NAME;
use oolong_core::term::{file, Node, ROOT};
use rustc_hash::FxHashMap;

pub fn install() {
    define(c"unify_binders", 2, |call: &Call| interruptible(|| unify_binders(call)));
    define(c"match_head", 2, |call: &Call| interruptible(|| match_head(call)));
    define(c"substitute", 4, |call: &Call| interruptible(|| substitute(call)));
    define(c"mentions_any", 2, |call: &Call| interruptible(|| mentions_any(call)));
    define(c"is_closed", 1, |call: &Call| interruptible(|| is_closed(call)));
    define(c"write_term_file", 2, |call: &Call| interruptible(|| write_term_file(call)));
    define(c"read_term_file", 3, |call: &Call| interruptible(|| read_term_file(call)));
    define(c"term_saved_form", 2, |call: &Call| interruptible(|| term_saved_form(call)));
}

/// `unify_binders(?A, ?B)`
fn unify_binders(call: &Call) -> Res {
    let [a, b] = call.arguments();
    unify::alpha_unify(a, b)
}

/// `match_head(?Head, ?Goal)`
fn match_head(call: &Call) -> Res {
    let [head, goal] = call.arguments();
    unify::match_head(head, goal)
}

/// `substitute(+Variables, +Values, +Term, -Result)`: replace the free occurrences only.
fn substitute(call: &Call) -> Res {
    let [variables, values, mut term, result] = call.arguments();
    for (variables, values) in variables.items()?.chunks(64).zip(values.items()?.chunks(64)) {
        term = substitute_few(variables, values, term)?;
    }
    result.unify(term)
}

/// Only the parts that change are built again, each once.
fn substitute_few(variables: &[Term], values: &[Term], term: Term) -> Res<Term> {
    let imported = Imported::new(tuple(&[&[term], variables].concat())?, Objects::Plain)?;
    let graph = &imported.graph;
    let (&root, variables) = graph.arguments(ROOT).split_first().ok_or(Stop)?;
    let free = graph.free(variables, &mut poll()).map_err(plain_error(term))?;
    let (result, mut pace) = (Term::new()?, Pace::default());
    let mut built = FxHashMap::default();
    let mut places = vec![(root, u64::MAX, result)];
    while let Some((node, active, place)) = places.pop() {
        pace.step()?;
        let active = active & free[node.index()];
        if active == 0 {
            place.unify(imported.term(node)?)?;
        } else if graph.node(node) == Node::Variable {
            place.unify(values[active.trailing_zeros() as usize])?;
        } else if let Some(&known) = built.get(&(node, active)) {
            place.unify(known)?;
        } else {
            place.unify_compound(imported.term(node)?.functor().ok_or(Stop)?)?;
            built.insert((node, active), place);
            for (at, &argument) in (1..).zip(graph.arguments(node)) {
                places.push((argument, active, place.arg(at)?));
            }
        }
    }
    Ok(result)
}

/// `mentions_any(@Term, +Atoms)`
fn mentions_any(call: &Call) -> Res {
    let [term, atoms] = call.arguments();
    let imported = Imported::new(tuple(&[term])?, Objects::Plain)?;
    let atoms = atoms.items()?.into_iter().map(Term::need_atom).collect::<Res<Vec<_>>>()?;
    atoms.into_iter().any(|atom| imported.has_atom(atom)).or_stop()
}

/// `is_closed(@Term)`: Term is finite, and any variables in it are inside objects.
fn is_closed(call: &Call) -> Res {
    let [term] = call.arguments();
    if term.kind() != crate::host::Kind::Compound {
        return (!term.is_variable()).or_stop();
    } else if crate::terms::shapes::shape(term).is_some() {
        return Ok(());
    }
    let graph = Imported::new(term, Objects::Opaque)?.graph;
    let cyclic = graph.post_order(ROOT, &mut poll()).map_err(plain_error(term))?.1;
    (!cyclic && !graph.nodes().contains(&Node::Variable)).or_stop()
}

/// `write_term_file(+File, +Compound)`
fn write_term_file(call: &Call) -> Res {
    let [name, term] = call.arguments();
    let imported = Imported::new(term, Objects::Portable)?;
    file::save(&name.path()?, &imported.graph, &mut poll())
        .map_err(|error| core_error(error, name, |node| imported.term(node)))
}

/// `term_saved_form(+Compound, -Saved)`: a saved snapshot, with the bytes of that term's file.
fn term_saved_form(call: &Call) -> Res {
    let [term, saved] = call.arguments();
    let (imported, blob) = (Imported::new(term, Objects::Portable)?, Term::new()?);
    let bytes = file::encode(&imported.graph, &mut poll())
        .map_err(|error| core_error(error, term, |node| imported.term(node)))?;
    blob.put_saved(SNAPSHOT_NAME, &bytes);
    saved.unify(blob)
}

/// `read_term_file(+File, -Term, -Dicts)`: File may be a saved snapshot. See [`export`] for Dicts.
fn read_term_file(call: &Call) -> Res {
    let [name, term, unsorted] = call.arguments();
    let graph = match name.saved(call, SNAPSHOT_NAME) {
        Some(bytes) => file::decode(bytes, &mut poll()),
        None => file::load(&name.path()?, &mut poll()),
    };
    let graph = graph.map_err(plain_error(name))?;
    let mut dicts = Vec::new();
    term.unify(export(&graph, Some(&mut dicts))?)?;
    unsorted.unify(list(&dicts)?)
}
