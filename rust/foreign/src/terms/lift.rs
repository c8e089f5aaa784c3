//! From a definition to the slot of a value object.

use crate::host::{interruptible, Functor, OwnedAtom, Res, Stop, Term};
use crate::terms::errors::core_error;
use crate::terms::import::{Imported, Objects};
use crate::terms::memory::poll;
use crate::terms::names::{build, tuple, NAMES};
use crate::terms::shapes::{is_slot, label_text};
use oolong_core::term::{form, NodeId, ROOT};
use oolong_core::Atom;

/// The slot for a definition, which may be a slot already.
#[inline]
pub fn slot(module: Term, label: Atom, definition: Term) -> Res<Term> {
    match is_slot(definition, label) {
        true => Ok(definition),
        false => lift(module, label, definition, &[]),
    }
}

/// The slot for a definition. `all/1` leaves the `shared` variables alone.
pub fn lift(module: Term, label: Atom, definition: Term, shared: &[Term]) -> Res<Term> {
    let (mut module, mut definition) = (module, definition);
    if definition.is(NAMES.colon) && definition.arg(1)?.is_text_atom() {
        [module, definition] = definition.args()?;
    }
    if definition.is(NAMES.value) {
        return Ok(definition);
    }
    interruptible(|| lift_method(module, label, definition, shared))
}

fn lift_method(module: Term, label: Atom, definition: Term, shared: &[Term]) -> Res<Term> {
    let imported = Imported::new(tuple(&[&[definition], shared].concat())?, Objects::Opaque)?;
    let (root, shared): (&NodeId, _) = imported.graph.arguments(ROOT).split_first().ok_or(Stop)?;
    let names = (&label_text(label)[..], &label_text(module.need_atom()?)[..]);
    let lifted = form::lift(&imported.graph, *root, names, shared, &mut poll())
        .map_err(|error| core_error(error, definition, |node| imported.term(node)))?;
    let captures =
        lifted.captures.iter().map(|&node| imported.term(node)).collect::<Res<Vec<_>>>()?;
    build(Functor::new(OwnedAtom::new(&lifted.key)?.0, captures.len()), &captures)
}
